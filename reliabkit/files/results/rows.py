"""Each row's outcome, from all that the row says of it: columns, counts, and a mark as in 1008+."""

import re
from dataclasses import replace
from typing import Any

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.common.outcomes import VOID, Doubt, is_running, meanings
from reliabkit.common.units import HOURS
from reliabkit.files.tables.cells import Formatted, cell_name
from reliabkit.files.tables.grid import Grid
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
