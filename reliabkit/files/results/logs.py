"""Signs that a table reads one article several times, or hides a failure in a remark."""

import re
from collections import Counter, defaultdict
from itertools import pairwise
from typing import Any

from reliabkit.common import checks
from reliabkit.common.display import format_number, listed
from reliabkit.common.errors import InputError
from reliabkit.common.outcomes import is_outcome, tells_of_a_failure
from reliabkit.common.units import folded
from reliabkit.files.tables.cells import cell_name
from reliabkit.files.tables.grid import Grid
from reliabkit.files.tables.layout import Kind, life_in
from reliabkit.files.tables.values import is_blank, shown_text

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
