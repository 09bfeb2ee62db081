"""Each row's outcome, from all that the row says of it: columns, counts, and a mark as in 1008+.

Then the signs that a table reads one article several times, or hides a failure in a remark.
"""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import Any

from reliabkit.common import checks
from reliabkit.common.display import format_number, listed
from reliabkit.common.errors import InputError, located
from reliabkit.common.outcomes import (
    VOID,
    Doubt,
    is_outcome,
    is_running,
    meanings,
    tells_of_a_failure,
)
from reliabkit.common.units import HOURS, folded
from reliabkit.files.tables.cells import Formatted, cell_name, is_blank, shown_text
from reliabkit.files.tables.grid import Grid
from reliabkit.files.tables.layout import Kind, life_in
from reliabkit.files.tables.reader import Table
from reliabkit.model.record import serial_in

# What a yes says of failure under each header.
_YES_MEANS = {"failed": True, "survived": False, "result": None, "status": None}
_COUNTS = ("count", "demands", "failures", "successes")
_STILL_WORKING = re.compile(r"(?:>=?|≥) ?(.+)|(.+?) ?\+|(.*\d) ?\+( ?[^\W\d]+)")

Said = dict[str, dict[str, bool | str | Doubt | None]]


def take_survival_marks(grid: Grid) -> set[int]:
    """Remove the marks of "1008+" and ">1008", and give the numbers of their rows."""
    marked = set()
    for key in grid.headings.keys() & {"hours", "failed_at"}:
        position = grid.headings[key].position
        for number, cells, cell in zip(grid.rows, grid.cells, grid.column(key), strict=True):
            if isinstance(cell, Formatted) and cell.mark:
                cells[position] = replace(cell, mark=False)
            elif not isinstance(cell, str) or (cell[:1].isdigit() and "+" not in cell):
                continue
            elif cell.startswith(("<", "≤")):
                raise InputError(
                    f"cell {cell_name(number, position)}: {cell!r} does not say when it failed. "
                    "Give the last time at which it was seen working, or 0, and mark it as failed"
                )
            elif found := _STILL_WORKING.fullmatch(cell):
                cells[position] = "".join(filter(None, found.groups()))
            else:
                continue
            marked.add(number)
    return marked


def outcomes_of(grid: Grid, table: Table, marked: set[int]) -> dict[str, list[Any]]:
    """The columns of the results: those of the table, with every word of outcome in `failed`."""
    given = table.columns
    with located(table.source):
        said: Said = {
            key: meanings(grid.headings[key].text, yes, set(given[key]) - {None})
            for key, yes in _YES_MEANS.items()
            if key in given
        }
        if not (said or marked or given.keys() & {"failures", "successes"}):
            raise InputError(
                f"there is no column 'failed': row {grid.header_row} needs a header such as "
                "failed, status, result or censored, or else survivors need a mark, as in 1008+"
            )
    reader = _Rows(grid, said, marks_alone=bool(marked) and not said)
    times = _times(table)
    keys = [key for key in given if key not in ("serial", "hours")]
    # Apart from their times, a long table repeats few rows.
    seen: dict[tuple[Any, ...], dict[str, Any]] = {}
    rows = []
    cells = zip(*(given[key] for key in keys), strict=True)
    for number, time, values in zip(table.rows, times, cells, strict=True):
        if (entry := (number in marked, time is not None, values)) not in seen:
            with located(f"{table.source}, row {number}"):
                named = dict(zip(keys, values, strict=True))
                seen[entry] = reader.row(named, number, marked=entry[0], timed=entry[1])
        rows.append(seen[entry])
    order = (
        "component",
        "hours",
        "failed",
        "count",
        "demands",
        "failures",
        "running",
        "stage",
        "void",
        "mode",
        "revision",
    )
    filled = {key for row in seen.values() for key in row} | given.keys() & {"count", "hours"}
    columns: dict[str, list[Any]] = {
        key: times if key == "hours" else [row.get(key) for row in rows]
        for key in order
        if key in filled
    }
    if "count" in columns:
        columns["count"] = [1 if count is None else count for count in columns["count"]]
    for key in columns.keys() & {"running", "void"}:
        columns[key] = [bool(each) for each in columns[key]]
    # A time of failure that is given as such was not merely found at an inspection.
    if "serial" in given and any(given.get("failed_at", ())):
        columns["since"] = given["failed_at"]
    if "serial" in given:
        serials = {cell: serial_in(cell) and cell for cell in set(given["serial"])}
        columns["serial"] = [serials[cell] for cell in given["serial"]]
    return columns


def _times(table: Table) -> list[float | None]:
    """Each row's time: that of its failure, where the table gives it apart."""
    blank = [None] * len(table.rows)
    ran, failed_at = (table.columns.get(key, blank) for key in ("hours", "failed_at"))
    times = [whole if end is None else end for whole, end in zip(ran, failed_at, strict=True)]
    for number, time in zip(table.rows, times, strict=True):
        if time is not None and time < 0:
            with located(f"{table.source}, row {number}"):
                checks.non_negative("hours" if table.unit in (None, HOURS) else "the time", time)
    return times


class _Rows:
    def __init__(self, grid: Grid, said: Said, *, marks_alone: bool) -> None:
        self.grid, self.said, self.marks_alone = grid, said, marks_alone
        self.told: set[str] = set()
        if marks_alone and not grid.headings.keys() & {"failures", "successes", "failed_at"}:
            grid.note("a time marked + or > was read as a survivor's, and any other as a failure")

    def row(
        self, cells: dict[str, Any], number: int, *, marked: bool, timed: bool
    ) -> dict[str, Any]:
        if cells["component"] is None:
            raise InputError("component is empty")
        row = {"component": self.grid.context.name_of(cells["component"]) or cells["component"]}
        if any(is_running(cells[key] or "") for key in self.said):
            row["running"] = True
        if cells.get("stage") is not None:
            row["stage"] = checks.whole("stage", cells["stage"])
        counts = {
            key: checks.whole(key, cells[key]) for key in _COUNTS if cells.get(key) is not None
        }
        row |= {key: cells[key] for key in ("mode", "revision") if cells.get(key)}
        if any(meaning[cells[key] or ""] == VOID for key, meaning in self.said.items()):
            articles = counts.get("demands", counts.get("count", 1))
            return row | {"failed": False, "void": True} | ({"count": articles} if counts else {})
        failed = self._failed(cells, marked)
        if counts.keys() - {"count"}:
            return row | self._counted(counts, failed, timed=timed, number=number)
        if failed is None and not self.marks_alone:
            raise InputError("the outcome is empty: say whether the article failed or survived")
        if counts.get("count", 1) > 1 and cells.get("failed") in ("1", "1.0"):
            self._once(
                "all",
                f"row {number} was read as {counts['count']} articles that all failed. If 1 of "
                "them did, name the column 'failures'",
            )
        return row | counts | {"failed": failed is not False}

    def _failed(self, cells: dict[str, Any], marked: bool) -> bool | None:
        """What the row's words and marks say, which must agree."""
        opinions = {key: meaning[cells[key] or ""] for key, meaning in self.said.items()}
        settled = {
            f"{cells[key]!r} under {self.grid.headings[key].text!r}": each
            for key, each in opinions.items()
            if isinstance(each, bool)
        }
        if marked:
            settled["the mark on its time"] = False
        elif cells.get("failed_at") is not None:
            settled["its time of failure"] = True
        answered = any(isinstance(opinions.get(key), bool) for key in ("failed", "survived"))
        if len(set(settled.values())) > 1:
            failure, survival = (next(k for k in settled if settled[k] is s) for s in (True, False))
            raise InputError(f"{failure} says that it failed, and {survival} that it did not")
        failed = next(iter(settled.values()), None)
        for doubt in (each for each in opinions.values() if isinstance(each, Doubt)):
            if failed is None or not (failed or answered or doubt.harmless):
                raise InputError(doubt.reason)
        return failed

    def _counted(
        self, counts: dict[str, int], failed: bool | None, *, timed: bool, number: int
    ) -> dict[str, Any]:
        """A row that counts its failures: of so many demands, or among so many articles."""
        if "demands" in counts and (timed or counts.get("count", 1) != 1):
            raise InputError(
                f"it has both demands and {'a time' if timed else 'a count'}: give only one"
            )
        total, failures = counts.get("demands", counts.get("count")), counts.get("failures")
        if (passes := counts.get("successes")) is not None:
            if total is None and failures is None:
                raise InputError("the successes need the number of demands, or of failures")
            total = passes + (failures or 0) if total is None else total
            failures = total - passes if failures is None else failures
            if failures < 0 or failures + passes != total:
                raise InputError(f"the successes and failures do not add up to {total}")
        if total is None and not timed and failures != 1:
            raise InputError("failures needs the number of demands as well")
        total = 1 if total is None else total
        if failures is None and (failed is None or (failed and total > 1)):
            raise InputError(f"failures is empty: say how many of the {total} failed")
        failures = int(bool(failed)) if failures is None else failures
        if failures > total:
            remedy = ". Give each article a row, with its own time" if timed else ""
            what = "articles" if timed else "demands"
            raise InputError(f"there are more failures ({failures}) than {what} ({total}){remedy}")
        if failed and not failures:
            raise InputError("it is marked as failed, but counts no failure")
        if failed is False and failures == total > 0:
            raise InputError("it is marked as a survivor, but counts only failures")
        if not timed:
            return {"demands": total, "failures": failures}
        if failures and total > 1:
            self._once(
                "among",
                f"row {number} does not say when its articles failed, so they count as failing at "
                "its time. If they failed earlier, give each a row",
            )
        return {"count": total, "failures": failures}

    def _once(self, topic: str, caution: str) -> None:
        if topic not in self.told:
            self.told.add(topic)
            self.grid.caution(caution)


Columns = dict[str, list[Any]]
_INSPECTION = re.compile(r"inspect|read|check|week|semaine|releve")
# What many articles have in common.
_SHARED = re.compile(
    r"date|week|day|lot|batch|chamber|oven|rig|bench|temp|volt|load|stress|leg|group|stage|"
    r"part|model|rev|project|test|comment|remark|note|\baf\b|semaine|banc"
)
_CAUSES = re.compile(r"failure (mode|cause|mechanism|date)|(mode|cause) de (defaillance|panne)")
_NO_CAUSE = re.compile(r"(none|no|not|nil|aucune?|sans)\b")
_NO_SERIALS = "If these are readings of the same articles, add a column 'serial'"


def settle_serials(grid: Grid) -> None:
    """A "Unit" or an "ID" may be a serial, and may as well be "cycles" or the row's number."""
    heading = grid.headings.get("serial")
    if not heading or not heading.weak:
        return
    texts = [shown_text(cell) for cell in grid.column("serial") if not is_blank(cell)]
    units = any(life_in(text, Kind.TIME) and (len(text) > 1 or text == "h") for text in set(texts))
    words = not any(len(text) < 3 or re.search(r"\d", text) for text in set(texts))
    counter = folded(heading.text) == "id" and texts == [str(n + 1) for n in range(len(texts))]
    if units or words or counter:
        del grid.headings["serial"]


def confirm_serials(grid: Grid, columns: Columns) -> None:
    """A "Unit" that is on test again after its failure is a rig or a model, and no article."""
    heading = grid.headings.get("serial")
    if not heading or not heading.weak:
        return
    if any(
        serial and count > 1
        for serial, count in zip(columns["serial"], columns.get("count", ()), strict=False)
    ):
        raise InputError(f"a serial under {heading.text!r} is one article, but its count is more")
    if (outliving := _outliving(columns, _failed(grid, columns))) is None:
        grid.note(f"the column {heading.text!r} was read as serial numbers, one for each article")
        return
    del grid.headings["serial"], columns["serial"]
    grid.spent.add(heading.position)
    grid.caution(
        f"ignored the column {heading.text!r}, and took each row for another article, since "
        f"{outliving!r} has a result after its failure. If it holds serials, name it 'serial'"
    )


def _outliving(columns: Columns, failed: list[bool]) -> str | None:
    """A serial with a row at or after its failure, unless the table is an inspection log."""
    if "hours" not in columns or not any(failed):
        return None
    articles = defaultdict(list)
    for name, serial, hours, ended in zip(
        columns["component"], columns["serial"], columns["hours"], failed, strict=True
    ):
        if serial and hours is not None:
            articles[name, serial].append((hours, not ended))
    several = {article: sorted(rows) for article, rows in articles.items() if len(rows) > 1}
    # A log reads its articles at the same times, and may go on listing one that has failed.
    schedules = Counter((a[0], b[0]) for a, b, *_ in several.values() if a[0] < b[0] and a[1])
    if max(schedules.values(), default=0) > 1:
        return None
    outliving = (
        serial for (_, serial), rows in several.items() if not all(ok for _, ok in rows[:-1])
    )
    return next(outliving, None)


def _failed(grid: Grid, columns: Columns) -> list[bool]:
    flags, counts = (columns.get(key, [None] * len(grid.rows)) for key in ("failed", "failures"))
    return [bool(flag or count) for flag, count in zip(flags, counts, strict=True)]


def check_readings(grid: Grid, columns: Columns) -> None:
    failed = _failed(grid, columns)
    others = grid.others()
    # A void test has ended, and a remark may well say what broke.
    failed = [any(row) for row in zip(failed, columns.get("void", failed), strict=True)]
    _check_remarks(grid, list(others), failed)
    _check_footnotes(grid)
    if "hours" not in columns:
        return
    if any(columns.get("serial", ())):
        _check_blank_serials(grid, columns, failed)
        return
    for position in others:
        _check_hidden_serials(grid, position, columns, failed)
    inspected = any(_INSPECTION.search(folded(grid.title(position))) for position in others)
    _check_read_points(grid, columns, failed, fewest=2 if inspected else 3)


def _check_remarks(grid: Grid, positions: list[int], failed: list[bool]) -> None:
    for position in positions:
        cells = grid.at(position)
        of_causes = _CAUSES.search(folded(grid.title(position)))
        alarming = {
            cell
            for cell in set(cells)
            if isinstance(cell, str)
            and (tells_of_a_failure(cell) or (of_causes and _names_a_cause(cell)))
        }
        for number, cell, counted in zip(grid.rows, cells, failed, strict=True) if alarming else ():
            if cell in alarming and not counted:
                grid.caution(
                    f"cell {cell_name(number, position)} says {checks.shown(cell)}, but its row "
                    "counts as a survivor. If the article failed, mark it so"
                )
                break


def _check_footnotes(grid: Grid) -> None:
    for number, cells in grid.asides:
        text = ", ".join(filter(None, map(shown_text, cells)))
        if number > grid.header_row and len(text.split()) > 2 and tells_of_a_failure(text):
            grid.caution(
                f"row {number} says {checks.shown(text)}, and was skipped. If it tells of a "
                "failure that no other row has, give that a row"
            )
            return


def _names_a_cause(text: str) -> bool:
    return not (is_blank(text) or is_outcome(text) or _NO_CAUSE.match(folded(text)))


def _check_blank_serials(grid: Grid, columns: Columns, failed: list[bool]) -> None:
    """A serial that is written once over its readings leaves the others looking like articles."""
    counts = columns.get("count", [1] * len(failed))
    rows = zip(
        grid.rows, *(columns[key] for key in ("component", "serial", "hours")), counts, strict=True
    )
    for (before, row), over in zip(pairwise(rows), failed, strict=False):
        _, name, serial, hours, _ = before
        number, next_name, next_serial, next_hours, count = row
        later = hours is not None and next_hours is not None and next_hours > hours
        if serial and not next_serial and name == next_name and later and count == 1 and not over:
            raise InputError(
                f"row {number} has no serial, and could be a later reading of {serial!r} or "
                "another article: fill in its serial"
            )


def _check_hidden_serials(grid: Grid, position: int, columns: Columns, failed: list[bool]) -> None:
    """Doubt a column whose values are read at several times; refuse it if the times are shared."""
    groups: dict[tuple[str, str], list[float]] = {}
    over = set()
    for name, cell, hours, ended in zip(
        columns["component"], grid.at(position), columns["hours"], failed, strict=True
    ):
        if hours is None:
            continue
        times = groups.setdefault(article := (name, shown_text(cell)), [])
        outlived = article in over and (ended or hours > times[-1])
        if not article[1] or hours in times[-50:] or outlived:
            return
        times.append(hours)
        if ended:
            over.add(article)
    schedules = Counter(tuple(sorted(times)[:2]) for times in groups.values() if len(times) > 1)
    if not schedules:
        return
    (name, value), times = next(each for each in groups.items() if len(each[1]) > 1)
    doubt = (
        f"{grid.place(position)}: the column {grid.title(position)!r} looks like serial numbers: "
        f"{value!r} of {name!r} is read at {_shown(times)}. Name it 'serial', so that each article "
        "counts once; or remove it, if each row is another article"
    )
    if max(schedules.values()) > 1:
        raise InputError(doubt)
    if re.search(r"\d", value) and not _SHARED.search(folded(grid.title(position))):
        grid.caution(doubt)


def _check_read_points(grid: Grid, columns: Columns, failed: list[bool], fewest: int) -> None:
    """Survivors at 336, 672 and 1008 h, never more of them later, are likely the same ones."""
    survivors: dict[str, Counter[float]] = defaultdict(Counter)
    counts = columns.get("count", [1] * len(failed))
    for name, hours, count, ended in zip(
        columns["component"], columns["hours"], counts, failed, strict=True
    ):
        if hours and (not ended or ("failures" in columns and count > 1)):
            survivors[name][hours] += count
    for name, at in survivors.items():
        times = sorted(at)
        thinning = all(at[late] <= at[early] for early, late in pairwise(times))
        even = len({round(late - early, 6) for early, late in pairwise([0, *times])}) == 1
        if len(times) >= fewest and thinning and (even or at[times[-1]] > 1):
            grid.caution(
                f"{name!r} has survivors at {_shown(times)}, and each row was counted as new "
                f"articles. {_NO_SERIALS}, or keep only the last reading"
            )
            return


def _shown(times: list[float]) -> str:
    return listed([format_number(each) for each in times], 4)
