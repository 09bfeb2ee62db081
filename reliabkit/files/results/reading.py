"""Read the results of real tests, as labs keep them."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from reliabkit.common import checks
from reliabkit.common.display import counted, listed
from reliabkit.common.errors import InputError, located
from reliabkit.common.outcomes import is_not_begun, is_outcome
from reliabkit.common.units import HOURS, folded, ratio
from reliabkit.files.results import logs
from reliabkit.files.results.columns import RESULTS
from reliabkit.files.results.rows import outcomes_of, take_survival_marks
from reliabkit.files.tables.asides import skip_asides
from reliabkit.files.tables.grid import Grid
from reliabkit.files.tables.headers import recognised
from reliabkit.files.tables.layout import HOW_MANY, Context
from reliabkit.files.tables.reader import Table, read_table
from reliabkit.files.tables.units import Kind
from reliabkit.files.tables.values import (
    is_blank,
    is_number,
    numbers_the_rows,
    rough_number,
    shown_text,
)
from reliabkit.files.text import PathLike, checked_encoding
from reliabkit.model.study import Study

if TYPE_CHECKING:
    import pandas as pd

_OF_ALL_ARTICLES = re.compile(r"total|cumul|accumulated|\bcum\b")


def read_results(
    path: PathLike, *, study: Study | None = None, encoding: str | None = None
) -> pd.DataFrame:
    """Test results from a CSV, TSV or xlsx file, for `update`, `Study.updated` or `decide`.

    One row an article: its `component`, its `hours` on the bench, and whether it `failed`. There
    is a `serial` or a `count` if the file has one, and pass/fail results have no hours, or have
    `demands` and `failures`. A file may also give each row's `stage` in a campaign, or say that a
    test is still `running` or was `void`, and give the `revision` of its design. For an article on
    a bench, `component` has the bench's name, and `mode` what failed. The index holds the
    file's row numbers.

    Given the `study`, the reader finds its names under any header, and gives times in its unit.
    Without it, times are converted to hours, and cycles or km get a column `unit`. `encoding`
    names a code page, such as "cp1251", for text that is neither Unicode nor Western European.
    """
    grid = Grid(path, RESULTS, _context(study, checked_encoding(encoding)))
    with located(grid.source):
        # With no bench, what failed is only a remark.
        if "mode" in grid.headings and not (study.benches if study else _names_benches(grid)):
            del grid.headings["mode"]
        logs.settle_serials(grid)
        skip_asides(grid, is_outcome)
        _skip_unbegun(grid)
        _settle_demands(grid)
        _settle_counts(grid)
        _settle_how_many(grid)
        _settle_times(grid)
        _settle_stages(grid)
        marked = take_survival_marks(grid)
    table = read_table(grid)
    columns = outcomes_of(grid, table, marked)
    _check_counts(grid, table, columns)
    with located(grid.source):
        logs.confirm_serials(grid, columns)
        logs.check_readings(grid, columns)
    if study is None and table.unit not in (None, HOURS):
        columns["unit"] = [table.unit] * len(table.rows)
    results = replace(table, columns=columns).to_frame()
    results.attrs |= {
        "name": grid.name,
        "notes": tuple(grid.context.notes.lines),
        **_unit_told(grid, table),
    }
    return results


def _context(study: Study | None, encoding: str | None) -> Context:
    if study is None:
        return Context(None, encoding=encoding)
    if not isinstance(study, Study):
        raise InputError(f"study must be a Study, not {checks.shown(study)}")
    names = {*study.components, *study.units, *study.assemblies, *study.benches}
    return Context(study.unit, names, encoding=encoding)


def _names_benches(grid: Grid) -> bool:
    return bool(re.search("bench|rig|banc", folded(grid.headings["component"].text)))


def _unit_told(grid: Grid, table: Table) -> dict[str, Any]:
    """What the file says of its unit. The header "hours" may be no more than the key's name."""
    if table.unit or "hours" not in grid.headings or grid.headings["hours"].text != "hours":
        return {"unit": table.unit}
    rivals = recognised(grid.header, RESULTS, grid.context.unit)
    return {"unit": HOURS, "unit_in_doubt": not any(each.implied for each in rivals)}


def _settle_demands(grid: Grid) -> None:
    """Where every row has a time and says whether it failed, "Trials" are no pass/fail tests."""
    keys = grid.headings.keys()
    if {"demands", "hours", "failed"} <= keys and not any(map(is_blank, grid.column("hours"))):
        heading = grid.headings.pop("demands")
        grid.spent.add(heading.position)
        grid.caution(
            f"ignored the column {heading.text!r}, since every row has a time. For pass/fail "
            "tests, leave the time empty"
        )


def _settle_counts(grid: Grid) -> None:
    """A "Failed" or a "Passed" counts articles where it holds numbers beyond yes and no."""
    largest: dict[str, float] = {}
    for key in grid.headings.keys() & {"failed", "survived"}:
        cells = [cell for cell in set(grid.column(key)) if not is_blank(cell)]
        if cells and all(map(is_number, cells)) and "=" not in grid.headings[key].text:
            largest[key] = max(rough_number(cell) or 0 for cell in cells)
    counting = "demands" in grid.headings or max(largest.values(), default=0) > 1
    tested = "count" in grid.headings and re.search(
        "tested|size", folded(grid.headings["count"].text)
    )
    for key, counts in (("failed", "failures"), ("survived", "successes")):
        if (counting or tested) and key in largest and counts not in grid.headings:
            grid.rename(key, counts)
    # An "Event" or a "Condition" may as well be a step of the test, or its temperature.
    outcomes = grid.headings.keys() & {"failed", "survived", "result", "status", "failures"}
    for key in sorted(outcomes):
        idle = grid.headings[key].weak and not any(map(is_outcome, set(grid.column(key))))
        if idle and key != "failures" and len(outcomes & grid.headings.keys()) > 1:
            del grid.headings[key]


def _settle_how_many(grid: Grid) -> None:
    """A "Number" could count the articles of a row, or name one: either would change the answer."""
    count = grid.headings.get("count")
    if count and count.weak:
        cells = grid.column("count")
        if (len(cells) > 2 and numbers_the_rows(cells)) or not any(map(is_number, cells)):
            del grid.headings["count"]
    for position, column in grid.others().items() if not count else ():
        title, cells = grid.title(position), list(column.values())
        vague = re.search(HOW_MANY, folded(title)) and "serial" not in grid.headings
        if vague and all(map(is_number, cells)) and not numbers_the_rows(cells):
            raise InputError(
                f"{grid.place(position)}: {title!r} could count the articles of each row, or "
                "number them. Name it 'count' or 'serial', or remove it"
            )


def _skip_unbegun(grid: Grid) -> None:
    """A weekly sheet lists the articles that wait for the bench."""
    columns = [grid.column(key) for key in grid.headings if grid.kind(key) is Kind.OUTCOME]
    words = {cell for cells in columns for cell in set(cells) if is_not_begun(cell)}
    rows = zip(grid.rows, grid.column("hours"), *columns, strict=True) if words else ()
    waiting = {
        number
        for number, time, *cells in rows
        if not words.isdisjoint(cells)
        and not any(map(is_outcome, cells))
        and (is_blank(time) or rough_number(time) == 0)
    }
    if waiting:
        grid.drop(waiting)
        shown = listed([str(number) for number in sorted(waiting)], 12)
        grid.note(f"skipped the articles whose test has not begun, in row {shown}")


def _settle_times(grid: Grid) -> None:
    if "failed_at" in grid.headings and "hours" not in grid.headings:
        grid.rename("failed_at", "hours")
    heading, unit = grid.headings.get("hours"), grid.context.unit or HOURS
    if heading and heading.text == "hours" and ratio(HOURS, unit) not in (None, 1):
        grid.headings["hours"] = heading._replace(implied=HOURS)


def _settle_stages(grid: Grid) -> None:
    """A "Stage" that holds words, such as "prototype", is not a campaign's."""
    if "stage" in grid.headings:
        cells = [cell for cell in set(grid.column("stage")) if not is_blank(cell)]
        if not all(shown_text(cell).isdigit() for cell in cells):
            del grid.headings["stage"]


def _check_counts(grid: Grid, table: Table, columns: dict[str, list[Any]]) -> None:
    if "count" in grid.headings and "count" in columns and not grid.headings["count"].exact:
        articles = counted(sum(columns["count"]), "article")
        grid.note(f"{grid.headings['count'].text!r} was read as so many alike, {articles} in all")
    if "count" not in columns or "hours" not in columns:
        return
    header = grid.headings["hours"].text
    rows = zip(table.rows, columns["count"], columns["hours"], strict=True)
    several = next((number for number, count, hours in rows if count > 1 and hours), None)
    if several and _OF_ALL_ARTICLES.search(folded(header)):
        raise InputError(
            f"{table.source}, row {several}: {header!r} could be the time of each article, or of "
            "all of them together. Give the time of each, under the header 'time'"
        )
