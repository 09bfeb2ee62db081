"""Read the results of real tests, under the headers that labs give them."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from reliabkit.common import checks
from reliabkit.common.display import counted, listed
from reliabkit.common.errors import InputError, located
from reliabkit.common.lazy import pd
from reliabkit.common.outcomes import is_not_begun, is_outcome
from reliabkit.common.units import HOURS, folded, ratio
from reliabkit.files.result_rows import (
    check_readings,
    confirm_serials,
    outcomes_of,
    settle_serials,
    take_survival_marks,
)
from reliabkit.files.tables.asides import skip_asides
from reliabkit.files.tables.cells import (
    is_blank,
    is_number,
    numbers_the_rows,
    rough_number,
    shown_text,
)
from reliabkit.files.tables.grid import Grid
from reliabkit.files.tables.headers import recognised
from reliabkit.files.tables.layout import HOW_MANY, Column, Context, Kind, Layout, combined
from reliabkit.files.tables.reader import Table, read_sparing_guesses, read_table
from reliabkit.files.text import PathLike, checked_encoding
from reliabkit.model.study import Study

_NUMBER_OF = "n,num,number,number of,no,no of,qty,quantity,nb,nombre de"
_TIME = combined(
    ",test,total,cumulative,cum,accumulated,elapsed,operating,running,run,bench,actual,"
    "total test,cumulative test,number of,no of,nb,nb de,nombre de",
    "time,duration,UNIT,temps,durée",
    ",run,completed,on test,tested,achieved,elapsed,driven,reading,at inspection,at removal,"
    "to date,d'essai,cumulé,cumulés,cumulées",
)
_COLUMNS = {
    "component": Column(
        Kind.TEXT,
        "name,part,component name,composant,nom",
        required=True,
        weak="part name,component type,part type,assembly,description,désignation,test item,item,"
        "bench,test bench,rig,banc",
    ),
    "serial": Column(
        Kind.TEXT,
        combined("serial,ser", ",number,no,nr,num,id") + ",s/n,n° de série,no de série,"
        "numéro de série,n° série",
        weak=combined("sample,specimen,DUT,UUT,article,unit,device,échantillon", "id,no,number,")
        + ",barcode,VIN,tag,id",
    ),
    "hours": Column(
        Kind.TIME,
        f"{_TIME},UNIT count,UNIT counter,UNIT meter",
        weak="life,lifetime,age,exposure,readout,read point",
    ),
    "failed_at": Column(
        Kind.TIME,
        combined("time,UNIT", "to,at,of,until", "failure,fail")
        + ",failed at UNIT,failure time,failure UNIT,fail time,failed UNIT,TTF",
    ),
    "failed": Column(
        Kind.OUTCOME, "failure,défaillant,défaillance,panne", weak="fail,broken,NOK,event"
    ),
    "survived": Column(
        Kind.OUTCOME,
        "censored,right censored,is censored,suspended,suspension,passed,censuré,suspendu",
        weak="pass,OK,success,conforme",
    ),
    "result": Column(
        Kind.OUTCOME,
        combined(",test,final,overall,inspection,functional,check", "result,outcome,verdict")
        + ",pass/fail,pass or fail,fail/pass,P/F,OK/NOK,"
        "OK/NG,OK/KO,go/no go,résultat",
    ),
    "status": Column(
        Kind.OUTCOME,
        combined(",test,unit,sample,final,inspection", "status,state")
        + ",F/S,S/F,F or S,state F or S,failed/suspended,failure/suspension,"
        "failed/survived,état,statut",
        weak="censoring,censor,cens,censure,condition",
    ),
    "count": Column(
        Kind.COUNT,
        "qty,quantity,qté,quantité,number in state,sample size,"
        + combined(_NUMBER_OF, "units,articles,samples,parts,tested,total"),
        weak="tested,samples,articles,nombre,nb,units",
    ),
    "demands": Column(
        Kind.COUNT,
        combined(f",{_NUMBER_OF}", "demands,trials,shots,firings,attempts,sollicitations"),
    ),
    "failures": Column(
        Kind.COUNT,
        combined(_NUMBER_OF, "failures,failed,fails,fail")
        + ",fails,failure count,défaillances,pannes,échecs",
    ),
    "stage": Column(Kind.COUNT, "stage number,stage no,campaign stage,étape"),
    "mode": Column(Kind.REMARK, "modes,failure mode,failure modes,failed mode,mode de défaillance"),
    "revision": Column(
        Kind.REMARK, combined(",design,hardware,HW,part", "revision,rev") + ",design version"
    ),
    "successes": Column(
        Kind.COUNT,
        combined(_NUMBER_OF, "successes,passed,passes,pass,success") + ",passes,survivors",
    ),
}

RESULTS = Layout(
    "results",
    _COLUMNS,
    most_rows=1_000_000,
    titles=("results", "resultats"),
    name_key="component",
    labels=("serial", "count", "mode", "revision"),
    sure="component,name,part,component name,composant,nom,hours,time,duration,test hours,heures,"
    f"temps,durée,failed,failure,défaillant,défaillance,panne,count,serial,{_COLUMNS['serial'].aliases}",
    core=("hours", "failed"),
    also_needs=", time (or demands) and failed",
    renaming="Each row is one article, or one reading of an article with its serial",
    naming_the_encoding='--encoding cp1251, or encoding="cp1251" in Python',
    weighty={
        r"accel|\baf\b": "the study's own acceleration is applied to every result",
        r"\b(qty|qte|quantit\w+|count)\b": "each row is one article; name the column count",
        r"\b(failures|failed|fails)\b": "failures are read from one column, failed or failures",
        r"\b(cumul\w*|start|initial|offset)\b.*\b(hours|h|time|cycles|km)\b": (
            "each time must be the article's whole time on test"
        ),
    },
)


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
    context = _context(study, checked_encoding(encoding))
    results = read_sparing_guesses(path, RESULTS, context, lambda grid: _read(grid, study))
    results.attrs["notes"] = tuple(context.notes.lines)
    return results


def _read(grid: Grid, study: Study | None) -> pd.DataFrame:
    with located(grid.source):
        # With no bench, what failed is only a remark.
        if "mode" in grid.headings and not (study.benches if study else _names_benches(grid)):
            del grid.headings["mode"]
        settle_serials(grid)
        grid.drop_continuations()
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
        confirm_serials(grid, columns)
        check_readings(grid, columns)
    if study is None and table.unit not in (None, HOURS):
        columns["unit"] = [table.unit] * len(table.rows)
    results = replace(table, columns=columns).to_frame()
    results.attrs |= {"name": grid.name, **_unit_told(grid, table)}
    return results


def _context(study: Study | None, encoding: str | None) -> Context:
    if study is None:
        return Context(None, encoding=encoding)
    if not isinstance(study, Study):
        raise InputError(f"study must be a Study, not {checks.shown(study)}")
    names = {*study.components, *study.units, *study.assemblies, *study.benches}
    covered = {name for bench in study.benches.values() for name in bench.names}
    tested = [*(study.components.keys() - covered), *study.assemblies, *study.benches]
    only = tested[0] if len(tested) == 1 else None
    return Context(study.unit, names, encoding=encoding, only=only)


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
        "tested|size|total", folded(grid.headings["count"].text)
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
    if count:
        cells = grid.column("count")
        numbering = count.weak and len(cells) > 2 and numbers_the_rows(cells)
        if numbering or not any(map(is_number, cells)):
            del grid.headings["count"]
    for position, column in grid.others().items() if not count else ():
        title, cells = grid.title(position), list(column.values())
        vague = re.search(HOW_MANY, folded(title)) and "serial" not in grid.headings
        if vague and all(map(is_number, cells)) and not numbers_the_rows(cells):
            doubt = (
                f"{grid.place(position)}: {title!r} could count the articles of each row, or "
                "number them. Name it 'count' or 'serial', or remove it"
            )
            if not all(key in grid.headings and grid.headings[key].sure for key in RESULTS.core):
                raise InputError(doubt)
            grid.caution(f"{doubt}. Each row was taken for one article")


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
