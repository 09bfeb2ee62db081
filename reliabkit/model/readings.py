"""Real test results, in any form that a user may give, as one list in the order run."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable, Iterator, Mapping
from decimal import Decimal
from typing import TYPE_CHECKING, Any, NamedTuple

from reliabkit.common import checks
from reliabkit.common.display import counted
from reliabkit.common.errors import InputError, in_file
from reliabkit.common.notes import Notes
from reliabkit.common.units import HOURS, in_words, is_known, other_unit, ratio
from reliabkit.model.serials import Article, article_of, label, one_for_each_article, serial_in

if TYPE_CHECKING:
    from reliabkit.model.study import Study

# A DataFrame, or rows: (component, hours, failed), or mappings with a DataFrame's columns.
Results = Iterable[Any]
_COLUMNS = (
    "component",
    "hours",
    "failed",
    "count",
    "serial",
    "demands",
    "failures",
    "unit",
    "running",
    "stage",
)


class Reading(NamedTuple):
    """`count` articles alike. A demand has no `hours`. `place` is where the user wrote it.

    `running` says that the test goes on, and `stage` which stage of a campaign it belongs to.
    """

    component: str
    hours: float | None
    failed: bool
    count: int = 1  # type: ignore[assignment]  # It hides tuple.count.
    serial: str | None = None
    place: str = "results"
    running: bool = False
    stage: int | None = None


def readings_of(
    results: Results, study: Study | None = None, notes: Notes | None = None
) -> list[Reading]:
    """The results, with each article once. `notes` gathers what there is to say of them.

    Given the `study`, times are in its unit, and a unit's name gives way to its component's.
    Whether a component can take a result is checked by `Study.updated`.
    """
    notes = Notes() if notes is None else notes
    attrs = results.attrs if hasattr(results, "attrs") else {}
    notes.lines += attrs.get("notes", ())
    unit, owners = (study.unit, study.units) if study else (None, {})
    stated = _stated_unit(attrs, unit, notes)
    readings: list[Reading] = []
    tried: set[Article] = set()
    for place, row in _placed_rows(results):
        if isinstance(row, Reading):
            readings.append(row)
            continue
        # Not `with in_file`, which would cost as much as the row.
        try:
            cells = _cells(row)
            name = checks.text("component", cells.get("component"))
            own = cells.get("unit")
            hours = _hours(cells, own if isinstance(own, str) and is_known(own) else stated, unit)
            found = _read(cells, owners.get(name, name), hours, place)
            readings += _unnamed(found, tried) if cells.get("demands", 1) != 1 else found
        except InputError:
            with in_file(place):
                raise
    assemblies = study.assemblies if study else {}
    return one_for_each_article(_without_unsettled(readings, assemblies, notes), notes)


def _without_unsettled(
    readings: list[Reading], assemblies: Container[str], notes: Notes
) -> list[Reading]:
    """A life test tells something as it runs. A demand or a trial tells nothing until it ends."""
    kept: list[Reading] = []
    unsettled: list[Reading] = []
    for each in readings:
        passes_or_fails = each.hours is None or each.component in assemblies
        (unsettled if each.running and passes_or_fails else kept).append(each)
    ended = {article_of(each) for each in kept if each.serial} if unsettled else set()
    if left := [each for each in unsettled if not each.serial or article_of(each) not in ended]:
        notes.caution(
            f"Left out {counted(sum(each.count for each in left), 'pass/fail test')} marked as "
            f"running ({left[0].place}). Mark each as passed or failed when it is over"
        )
    return kept


def source_of(results: Results) -> str:
    """The name of the file that results came from, without its folder."""
    attrs = results.attrs if hasattr(results, "attrs") else {}
    return str(attrs.get("name", "results"))


def _stated_unit(attrs: Mapping[str, Any], unit: str | None, notes: Notes) -> str | None:
    stated = attrs.get("unit")
    if stated and unit and attrs.get("unit_in_doubt") and ratio(stated, unit) is None:
        notes.caution(
            f"{attrs.get('name')}: the column 'hours' was read in {unit}, the study's unit. If "
            f"that is right, name it 'time' or {unit!r}"
        )
        return None
    return stated


def _hours(cells: Mapping[str, Any], stated: str | None, unit: str | None) -> float | None:
    if "hours" not in cells:
        return None
    hours = checks.non_negative("hours" if unit in (None, HOURS) else "the time", cells["hours"])
    if stated is None or unit is None or stated == unit:
        return hours
    if (factor := ratio(stated, unit)) is None:
        raise InputError(f"the time is in {in_words(stated)}, but {other_unit(stated, unit)}")
    return float(Decimal(repr(hours)) * factor)


def _unnamed(row: list[Reading], tried: set[Article]) -> list[Reading]:
    """Many demands on one article count as demands, if no other row could hold them too."""
    if row and row[0].serial:
        if (article := article_of(row[0])) in tried:
            raise InputError(
                f"{label(row[0])} has a second row of demands, which could be new ones or a "
                "running total: give it one row, with all its demands"
            )
        tried.add(article)
    return [each._replace(serial=None) for each in row]


def _placed_rows(results: Any) -> Iterator[tuple[str, Any]]:
    if hasattr(results, "columns"):
        columns = [column for column in _COLUMNS if column in results.columns]
        for needed in (
            "component",
            "failures" if {"demands", "failures"} & {*columns} else "failed",
        ):
            if needed not in columns:
                raise InputError(f"the results have no column {needed!r}")
        source = results.attrs.get("source", "results")
        table = results[columns].astype(object)
        for index, *row in table.where(table.notna(), None).itertuples():
            yield f"{source}, row {index}", dict(zip(columns, row, strict=True))
    elif isinstance(results, str | Mapping) or not isinstance(results, Iterable):
        raise InputError(
            "results must be a DataFrame or rows of (component, hours, failed); "
            "read_results reads them from a file"
        )
    else:
        for number, row in enumerate(results, start=1):
            yield f"results, row {number}", row


def _cells(row: Any) -> dict[str, Any]:
    """The cells that are not empty."""
    try:
        cells = dict(row if isinstance(row, Mapping) else zip(_COLUMNS[:3], row, strict=True))
    except (TypeError, ValueError):
        cells = {}
    if "component" not in cells or not {"failed", "demands", "failures"} & cells.keys():
        raise InputError(f"expected component, hours, failed, not {checks.shown(row)}")
    return {
        key: value
        for key, value in cells.items()
        if value is not None and not (isinstance(value, float) and math.isnan(value))
    }


def _read(cells: Mapping[str, Any], name: str, hours: float | None, place: str) -> list[Reading]:
    """The row's survivors, then its failures."""
    count = checks.whole("count", cells["count"]) if "count" in cells else 1
    if "demands" in cells or ("failures" in cells and "failed" not in cells):
        of = "demands" if "demands" in cells else "articles"
        total = checks.whole("demands", cells["demands"]) if of == "demands" else count
        failures = checks.whole("failures", cells.get("failures"))
        if failures > total:
            raise InputError(f"{failures:,} failures are more than the {total:,} {of}")
        alike = count if of == "demands" else 1
        outcomes = {False: alike * (total - failures), True: alike * failures}
    else:
        outcomes = {_truth("failed", cells.get("failed")): count}
    # Demands that are counted have been made, though more may follow.
    running = "running" in cells and _truth("running", cells["running"]) and "demands" not in cells
    stage = checks.whole("stage", cells["stage"]) if "stage" in cells else None
    serial = serial_in(cells["serial"]) if "serial" in cells else None
    if serial and count > 1:
        raise InputError(
            f"a serial is one article, but the count is {count:,}: give each article its own row, "
            "or leave the serial empty"
        )
    return [
        Reading(name, hours, outcome, articles, serial, place, running and not outcome, stage)
        for outcome, articles in outcomes.items()
        if articles
    ]


def _truth(key: str, value: object) -> bool:
    if (text := str(value)) not in ("True", "False", "1", "0", "1.0", "0.0"):
        raise InputError(f"{key} must be true or false, not {checks.shown(value)}")
    return text in ("True", "1", "1.0")
