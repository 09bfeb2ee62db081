"""Real test results, in any form that a user may give, as one list in the order run."""

from __future__ import annotations

import math
import shlex
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, lru_cache
from typing import Any, Protocol

from reliabkit.common import checks
from reliabkit.common.display import counted, listed
from reliabkit.common.errors import InputError, Notes, in_file
from reliabkit.common.outcomes import VOID, Doubt, is_running, meanings
from reliabkit.common.units import HOURS, in_words, is_known, other_unit, ratio
from reliabkit.model.bench import Assembly, Bench, Equipped, time_factor
from reliabkit.model.component import on_demand, untestable_because
from reliabkit.model.record import (
    Article,
    Reading,
    Record,
    article_of,
    label,
    one_for_each_article,
    seen_working,
    serial_in,
)
from reliabkit.model.requirement import Requirement

__all__ = ["Reading", "Results", "Tested", "component_readings", "readings_of", "source_of"]

# A DataFrame, or rows: (component, hours, failed), or mappings with a DataFrame's columns.
Results = Iterable[Any]
# What a yes says of failure under each column of outcomes, the first of which is read.
_YES_MEANS = {"failed": True, "result": None, "status": None, "survived": False}
_COLUMNS = (
    *("component", "hours", "count", "serial", "demands", "failures", "unit", "running", "stage"),
    *("void", "mode", "revision", "since", "bench", *_YES_MEANS),
)
_ALIASES = {
    **dict.fromkeys(("part", "name"), "component"),
    **dict.fromkeys(("censored", "suspended", "passed"), "survived"),
    **dict.fromkeys(("rev", "design revision"), "revision"),
    "time": "hours",
    "outcome": "result",
}


@dataclass(frozen=True, match_args=False)
class Tested(Equipped, Protocol):
    """What results need to know of a study, which is itself updated by them."""

    assemblies: Mapping[str, Assembly]
    requirement: Requirement | None
    time: float | None
    unit: str
    record: Record

    @property
    def units(self) -> Mapping[str, str]: ...


def readings_of(
    results: Results, study: Tested | None = None, notes: Notes | None = None
) -> list[Reading]:
    """The results, with each article once. `notes` gathers what there is to say of them.

    Given the `study`, times are in its unit, and a unit's name gives way to its component's.
    A bench's rows keep the bench's name, and void rows stay: see `component_readings`.
    Whether a component can take a result is checked by `Study.updated`.
    """
    notes = Notes() if notes is None else notes
    attrs = results.attrs if hasattr(results, "attrs") else {}
    notes.lines += attrs.get("notes", ())
    unit, owners = (study.unit, study.units) if study else (None, {})
    stated = _stated_unit(attrs, unit, notes)
    benches = study.benches if study else {}
    if isinstance(results, Iterator):
        results = list(results)
    meaning = _meanings_in(results, unit)
    readings: list[Reading] = []
    written: dict[str, str] = {}
    tried: set[Article] = set()
    for place, row in _placed_rows(results, unit):
        if isinstance(row, Reading):
            readings.append(row)
            continue
        # Not `with in_file`, which would cost as much as the row.
        try:
            cells = _cells(row, unit)
            name = checks.text("component", cells.get("component", cells.get("bench")))
            bench, own = benches.get(name), cells.get("unit")
            lived_in = own if isinstance(own, str) and is_known(own) else stated
            for key in cells.keys() & ("hours", "since"):
                cells[key] = _hours(cells[key], lived_in, unit)
            _settle_outcome(cells, bench, meaning)
            found = _read(cells, owners.get(name, name), place)
            written.setdefault(owners.get(name, name), place)
            if bench:
                found = _on_bench(found, bench, cells.get("mode"))
            readings += _unnamed(found, tried) if cells.get("demands", 1) != 1 else found
        except InputError:
            with in_file(place):
                raise
    _check_revisions([*(study.record if study else ()), *readings], notes)
    _check_covered(written, benches, notes)
    settled = _without_unsettled(readings, study.assemblies if study else {}, notes)
    return one_for_each_article(settled, notes)


def component_readings(study: Equipped, readings: Iterable[Reading]) -> list[Reading]:
    """What the readings show of each component and assembly. Void ones show nothing.

    An article on a bench gives a row for each covered component that can learn from it, at the
    equivalent time in that component's own test. It has survived the modes that it did not show.
    """
    taught = {
        name: [
            (part, None if on_demand(study.components[part]) else time_factor(study, name, part))
            for part in bench.names
            if not untestable_because(study.components[part])
        ]
        for name, bench in study.benches.items()
    }
    rows = []
    for each in (reading for reading in readings if not reading.void):
        if each.component not in taught:
            rows.append(each)
        for part, factor in taught.get(each.component, ()):
            failed = part in each.modes
            hours, since = (
                None if factor is None or time is None else time * factor
                for time in (each.hours, each.since if failed else None)
            )
            rows.append(
                each._replace(component=part, hours=hours, failed=failed, modes=(), since=since)
            )
    return rows


def _check_revisions(readings: Iterable[Reading], notes: Notes) -> None:
    designs: dict[str, dict[str, str]] = {}
    for each in readings:
        if each.revision and not each.void:
            designs.setdefault(each.component, {})[each.revision.casefold()] = each.revision
    for name, own in designs.items():
        if len(own) > 1:
            notes.caution(
                f"The results of {name} pool the designs {listed([*map(repr, own.values())])}, as "
                "if they were one. To start again with the last: reliabkit update CAMPAIGN "
                f"RESULTS --revised {shlex.quote(name)} --save next.toml"
            )


def _check_covered(written: Mapping[str, str], benches: Mapping[str, Bench], notes: Notes) -> None:
    """`written` has the first place of each name in the results."""
    covered = {part: name for name, bench in benches.items() for part in bench.names}
    if alone := next((name for name in written if name in covered), None):
        notes.caution(
            f"{written[alone]}: {alone!r} was taken as tested alone, at its own "
            f"acceleration. If it ran on its bench, write {covered[alone]!r} there, and "
            "what failed under 'mode'"
        )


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


def _hours(cell: object, stated: str | None, unit: str | None) -> float:
    hours = checks.non_negative("hours" if unit in (None, HOURS) else "the time", cell)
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


@lru_cache(maxsize=64)
def _keys_of(headers: tuple[Any, ...], unit: str | None) -> dict[str, Any]:
    """The header that gives each column: its own name, or else another case or an alias."""
    keys = {header: header for header in headers if header in _COLUMNS}
    for header in headers:
        word = str(header).strip().lower()
        key = "hours" if word == str(unit).lower() else _ALIASES.get(word, word)
        # "Hours" means hours, where the key's own name means the study's unit.
        if key in _COLUMNS and (word != "hours" or unit in (None, HOURS)):
            keys.setdefault(key, header)
    return keys


def _placed_rows(results: Any, unit: str | None) -> Iterator[tuple[str, Any]]:
    """Rows count from 1, but for those of a file, which keep the file's numbers."""
    if hasattr(results, "columns"):
        keys = _keys_of(tuple(results.columns), unit)
        outcomes = ["failures"] if "demands" in keys else [*_YES_MEANS, "failures"]
        for needed in (["component", "bench"], outcomes):
            if keys.keys().isdisjoint(needed):
                raise InputError(f"the results have no column {needed[0]!r}")
        source, filed = results.attrs.get("source", "results"), results.index.name == "row"
        table = results[[*keys.values()]].astype(object)
        rows = table.where(table.notna(), None).itertuples()
        for number, (index, *row) in enumerate(rows, start=1):
            yield f"{source}, row {index if filed else number}", dict(zip(keys, row, strict=True))
    elif isinstance(results, str | Mapping) or not isinstance(results, Iterable):
        raise InputError(
            "results must be a DataFrame or rows of (component, hours, failed); "
            "read_results reads them from a file"
        )
    else:
        for number, row in enumerate(results, start=1):
            yield f"results, row {number}", row


def _cells(row: Any, unit: str | None) -> dict[str, Any]:
    """The cells that are not empty."""
    try:
        if isinstance(row, dict | Mapping):
            cells = {key: row[header] for key, header in _keys_of(tuple(row), unit).items()}
        else:
            cells = dict(zip(("component", "hours", "failed"), row, strict=True))
    except (TypeError, ValueError):
        cells = {}
    named = "component" in cells or "bench" in cells
    if not named or cells.keys().isdisjoint((*_YES_MEANS, "demands", "failures")):
        raise InputError(f"expected component, hours, failed, not {checks.shown(row)}")
    return {
        key: value
        for key, value in cells.items()
        if value is not None and not (isinstance(value, float) and math.isnan(value))
    }


def _meanings_in(results: Results, unit: str | None) -> Callable[[str], Mapping[str, Any]]:
    """What the words under a column mean. An "F" depends on the others that stand there."""

    @cache
    def meaning(key: str) -> Mapping[str, Any]:
        texts = set()
        for _, row in _placed_rows(results, unit):
            with suppress(InputError):
                texts.add(str(_cells(row, unit).get(key, "")))
        return meanings(key, _YES_MEANS[key], texts)

    return meaning


def _settle_outcome(
    cells: dict[str, Any], bench: Bench | None, meaning: Callable[[str], Mapping[str, Any]]
) -> None:
    """Turn a word, or the name of what failed on a bench, into `failed` and the like."""
    key = next((key for key in _YES_MEANS if key in cells), None)
    if key is None or (key == "failed" and not isinstance(cells[key], str | list | tuple)):
        return
    if key != "failed" and "failures" in cells:
        return
    said = cells[key]
    if bench and {*_named(said, bench)} & {*bench.names}:
        cells |= {"failed": True, "mode": said}
    elif isinstance(outcome := meaning(key)[str(said)], Doubt):
        hint = f". On this bench, name what failed: {listed(bench.names)}" if bench else ""
        words = f"true or false, or a word such as failed, survived or {VOID}"
        raise InputError(f"{key} must be {words}, not {checks.shown(said)}{hint}")
    else:
        cells |= {"void": True, "failed": False} if outcome == VOID else {"failed": outcome}
        cells |= {"running": True} if is_running(said) else {}


def _named(modes: object, bench: Bench) -> list[str]:
    """The names in a cell such as "seal; cage", spelt as the bench has them."""
    texts = modes if isinstance(modes, list | tuple) else str(modes).split(";")
    spelt = {name.casefold(): name for name in bench.names}
    words = filter(None, (str(text).strip() for text in texts))
    return [each if each in bench.names else spelt.get(each.casefold(), each) for each in words]


def _on_bench(row: list[Reading], bench: Bench, mode: object) -> list[Reading]:
    """The row's readings, with what failed, and since when it may have."""
    named = [] if mode is None else _named(mode, bench)
    if not any(each.failed for each in row):
        if any(name in bench.names for name in named) and not all(each.void for each in row):
            raise InputError(f"its mode is {checks.shown(mode)}, but it is not marked as failed")
        return row
    if len(bench.names) == 1:
        named = [*bench.names]
    if not named or not {*named} <= {*bench.names}:
        wrong = f", not {checks.shown(mode)}" if named else ""
        raise InputError(
            f"say what failed, as its mode: one of {', '.join(bench.names)}, or several with ';'"
            f"{wrong}. If the bench itself failed, the test is {VOID}"
        )
    *survivors, failure = row
    failure = failure._replace(modes=tuple(name for name in bench.names if name in named))
    inspected = bench.inspected_before(failure.hours or 0)
    return [*survivors, failure if inspected is None else seen_working(failure, inspected)]


def _read(cells: Mapping[str, Any], name: str, place: str) -> list[Reading]:
    """The row's survivors, then its failures."""
    void = "void" in cells and _truth("void", cells["void"])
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
        outcomes = {not void and _truth("failed", cells.get("failed")): count}
    # Demands that are counted have been made, though more may follow.
    running = "running" in cells and _truth("running", cells["running"]) and "demands" not in cells
    # A stage in words, such as "DV", is not a campaign's.
    number = str(cells.get("stage")).strip().removesuffix(".0")
    stage = int(number) if number.isdecimal() else None
    revision = serial_in(cells["revision"]) if "revision" in cells else None
    hours, since = cells.get("hours"), cells.get("since")
    if since is not None and since > (hours or 0):
        raise InputError("since, when it was last seen working, cannot be after its time")
    serial = serial_in(cells["serial"]) if "serial" in cells else None
    if serial and count > 1:
        raise InputError(
            f"a serial is one article, but the count is {count:,}: give each article its own row, "
            "or leave the serial empty"
        )
    return [
        Reading(
            *(name, hours, failed and not void, articles, serial, place),
            *(running and not (failed or void), stage, void, revision),
            since=since if failed else None,
        )
        for failed, articles in outcomes.items()
        if articles
    ]


def _truth(key: str, value: object) -> bool:
    if (text := str(value)) not in ("True", "False", "1", "0", "1.0", "0.0"):
        raise InputError(f"{key} must be true or false, not {checks.shown(value)}")
    return text in ("True", "1", "1.0")
