"""A study, from the keys of its file and from the table of components that it names."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from reliabkit.common import checks
from reliabkit.common.display import listed, over_time
from reliabkit.common.errors import InputError, Notes, located
from reliabkit.common.lazy import uncollected
from reliabkit.common.units import HOURS, YEAR, checked_unit
from reliabkit.files.parts import PARTS, Entry, read_parts
from reliabkit.files.saving import FORMAT, component_from, record_from, revised_from
from reliabkit.files.structures import check_block_names, read_structure
from reliabkit.files.tables.cells import unquoted
from reliabkit.files.tables.layout import Column, Context, Kind
from reliabkit.files.text import (
    as_path,
    checked_encoding,
)
from reliabkit.model.component import KEYS, on_demand, prior_of
from reliabkit.model.knowledge import DATASHEET_KEYS, from_datasheet
from reliabkit.model.quantities import NUMBER_SIGN, with_quantities
from reliabkit.model.structure import REST, Structure, false_redundancies
from reliabkit.model.study import Study

# The cumulative hazard at which all but 1 in 10,000 have failed.
_HOPELESS = math.log(10_000)
# Units that are often left out, and what each does to a hazard that was read in hours.
_LIKELY_RATES = {"per year": 1 / YEAR, "per million hours (FPMH)": 1e-6, "in FIT": 1e-9}
_LIKELY_LIVES = {"in thousands of hours": 1e-3, "in years": 1 / YEAR}
_SYSTEM_KEYS = ("structure", "network", "fault_tree")
_FACTS = (
    "name",
    "time",
    "unit",
    "requirement",
    "assemblies",
    "benches",
    "customer",
    "record",
    "revised",
)
_TABLE_KEYS = ("components", "columns", "encoding")
_KEYS = ("format", *_FACTS, *_SYSTEM_KEYS, "gate", "blocks", *_TABLE_KEYS)
_TIME = {"time": Column(Kind.TIME)}
_OWN_TEST = ("test_hours", "test_cost", "hour_cost", "max_tests")
_BENCH = {
    **{key: PARTS.columns[key] for key in _OWN_TEST},
    "slots": Column(Kind.COUNT),
    "run_cost": Column(Kind.COST),
    "inspect_every": Column(Kind.TIME),
}
_REQUIREMENT = dict.fromkeys(("time", "b10"), Column(Kind.TIME)) | dict.fromkeys(
    ("reliability", "goal", "confidence", "consumer_risk", "producer_risk"),
    Column(Kind.PROBABILITY),
)


@uncollected()
def study_from(
    document: Mapping[str, Any], folder: Path, top: str | None = None
) -> tuple[Study, list[Path]]:
    """The study, and the files that the document names, which are found from `folder`."""
    _check_format(document.get("format", FORMAT))
    checks.known_keys(document, _KEYS)
    key = _system_key(document)
    facts = _facts(document)
    context = Context(facts["unit"])
    top = document.get("gate") if top is None else top
    if key == "fault_tree":
        study, files = _fault_tree(document, folder, top, context)
        return replace(study, **facts, notes=(*study.notes, *context.notes.lines)), files
    if top is not None:
        raise InputError(f"a top gate is chosen only in a fault_tree, and this study has a {key}")
    if "components" not in document:
        raise InputError('there are no components: add [components], or components = "parts.csv"')
    blocks, given = document.get("blocks", {}), document["components"]
    taken = given if isinstance(given, Mapping) else ()
    structure = read_structure(key, document[key], blocks, taken)
    entries, files = read_components(document, folder, structure, context)
    check_block_names(blocks, entries)
    for caution in false_redundancies(structure):
        context.notes.caution(caution)
    places = {name: entry.place for name, entry in entries.items()}
    counted = with_quantities(structure, {n: entry.keys for n, entry in entries.items()}, places)
    components = {}
    for name, keys in counted.components.items():
        try:
            components[name] = component_from(keys, places[name])
        except InputError:
            with located(places[name]):
                raise
    notes = (*context.notes.lines, *counted.notes)
    study = Study(counted.structure, components, **facts, notes=notes)
    study = with_units_in_doubt(study, study.requirement.time if study.requirement else study.time)
    covered = dict.fromkeys(name for bench in study.benches.values() for name in bench.names)
    if idle := [name for name in covered if components[name].to_keys().keys() & _OWN_TEST]:
        warnings.warn(
            f"the test_cost, hour_cost, test_hours and max_tests of {listed(idle)} are not used: a "
            "component that a bench covers is tested there, on the bench's terms",
            stacklevel=2,
        )
    return study, files


def with_units_in_doubt(study: Study, time: float | None) -> Study:
    """The study, with a warning if a part is all but certain to fail in this time.

    That is seldom meant: more often its rate or its life has lost a unit.
    """
    doomed = {
        name: hazard
        for name, each in (study.components.items() if time else ())
        if not (each._laws or each.weibull_shape or on_demand(each))
        and (hazard := prior_of(each).mean * (time or 0)) > _HOPELESS
    }
    if not doomed:
        return study
    name = max(doomed, key=doomed.__getitem__)
    by_life = study.components[name].mtbf is not None
    units = _LIKELY_LIVES if by_life else _LIKELY_RATES
    fitting = [unit for unit, factor in units.items() if doomed[name] * factor < 1] or [*units][-1:]
    likely = ", or ".join(fitting) if study.unit == HOURS else "in thousands or millions"
    notes = Notes([*study.notes])
    doubt = (
        f"{listed([*doomed])} would almost surely fail{over_time(time, study.unit)}. Is the "
        f"{'MTBF' if by_life else 'rate'} of {name} {likely}? If so, write that unit with it"
    )
    if f"{doubt}." not in study.notes:
        notes.caution(doubt)
    return replace(study, notes=tuple(notes.lines))


def _facts(document: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that the study takes as they are, once their numbers are out of quotes."""
    unit = checked_unit(document.get("unit", HOURS))
    facts = dict(unquoted({key: document[key] for key in _FACTS if key in document}, _TIME, unit))
    if "requirement" in facts:
        with located("requirement"):
            facts["requirement"] = unquoted(facts["requirement"], _REQUIREMENT, unit)
    for title, columns in (("assemblies", None), ("benches", _BENCH), ("customer", None)):
        if isinstance(section := facts.get(title), Mapping):
            entries = written(title, section, unit, columns or PARTS.columns)
            facts[title] = {name: entry.keys for name, entry in entries.items()}
    return facts | {
        "unit": unit,
        "record": record_from(document.get("record", [])),
        "revised": revised_from(document.get("revised", [])),
    }


def _fault_tree(
    document: Mapping[str, Any], folder: Path, top: object, context: Context
) -> tuple[Study, list[Path]]:
    from reliabkit.files.openpsa import read_openpsa

    if "blocks" in document:
        raise InputError("[blocks] goes with structure or network, not with fault_tree")
    entries, files = read_components(document, folder, None, context)
    counted = [
        name
        for name, (_, keys) in entries.items()
        if isinstance(keys, dict) and keys.pop("quantity", 1) != 1 and "units" not in keys
    ]
    if counted:
        context.notes.caution(
            f"ignored the quantity of {listed(counted)}: a fault tree names every event, and each "
            "counts once. List those that share a rate under units"
        )
    if context.unit != HOURS:
        context.notes.add(f"The fault tree's times and rates were read in {context.unit}")
    names = document["fault_tree"]
    trees = [
        beside(folder, "fault_tree", n) for n in (names if isinstance(names, list) else [names])
    ]
    overrides = {name: entry.keys for name, entry in entries.items()}
    gate = None if top is None else checks.text("gate", top)
    return read_openpsa(
        trees, top=gate, components=overrides, unit=context.unit or HOURS
    ), files + trees


def _check_format(value: object) -> None:
    if (number := checks.whole("format", value, least=1)) > FORMAT:
        raise InputError(
            f"format = {number} is from a later version of reliabkit, and this one reads format "
            f"{FORMAT}: upgrade reliabkit"
        )


def _system_key(document: Mapping[str, Any]) -> str:
    # In TOML, a key written under a [section] belongs to it, which surprises many.
    for section in ("requirement", "components", "assemblies", "columns"):
        inner = document.get(section)
        for key in (
            (*_SYSTEM_KEYS, "components", "unit", "encoding", "customer")
            if isinstance(inner, Mapping)
            else ()
        ):
            value = document[section].get(key)
            if key not in document and isinstance(value, str | list):
                raise InputError(f"{section}.{key}: move this line above the first [section]")
    given = [key for key in _SYSTEM_KEYS if key in document]
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} contradict each other: give only one")
    if not given:
        raise InputError('there is no structure: add one, as in structure = "series(a, b)"')
    return given[0]


_COMPONENT_KEYS = dict.fromkeys((*KEYS, *DATASHEET_KEYS, "laws"))


def read_components(
    document: Mapping[str, Any], folder: Path, structure: Structure | None, context: Context
) -> tuple[dict[str, Entry], list[Path]]:
    """The components, and the files read. A fault tree's `structure` is not known yet."""
    given, files = document.get("components", {}), []
    if isinstance(given, str):
        files = [beside(folder, "components", given)]
        units = structure.units if structure else ()
        names = {*units, *(unit.rpartition(NUMBER_SIGN)[0] or unit for unit in units)}
        context = replace(
            context,
            names=() if REST in names else names,
            takes_all=REST in names,
            columns=_columns(document.get("columns", {})),
            encoding=checked_encoding(document.get("encoding")),
        )
        entries = read_parts(files[0], context)
    elif isinstance(given, Mapping):
        for key in document.keys() & {"columns", "encoding"}:
            raise InputError(f'{key} describes a table, as in components = "parts.csv"')
        entries = written("components", given, str(context.unit), PARTS.columns)
    else:
        raise InputError(
            f"components must be a [components] section or a file's name, not {checks.shown(given)}"
        )
    return entries | _from_datasheets(entries, context.notes), files


def beside(folder: Path, key: str, name: object) -> Path:
    """A study written on Windows opens anywhere, so a backslash separates folders too."""
    return folder / as_path(checks.text(key, name).replace("\\", "/"))


def _columns(given: object) -> dict[str, str]:
    """The header of each key. An empty one says that the table does not give that key."""
    with located("columns"):
        if not isinstance(given, Mapping) or not all(isinstance(v, str) for v in given.values()):
            raise InputError(
                f'expected headers, as in name = "Description", not {checks.shown(given)}'
            )
        checks.known_keys(given, PARTS.columns)
        headers = [header for header in given.values() if header]
        for header in (each for each in headers if headers.count(each) > 1):
            raise InputError(f"{header!r} is given to two keys")
    return dict(given)


def written(
    title: str, section: Mapping[str, Any], unit: str, columns: Mapping[str, Column]
) -> dict[str, Entry]:
    """The entries of a section of the study file, with their numbers out of quotes."""
    entries = {}
    for name, keys in section.items():
        try:
            if title == "components" and isinstance(keys, Mapping):
                checks.known_keys(keys, _COMPONENT_KEYS)
            entries[name] = Entry(f"{title}.{name}", unquoted(keys, columns, unit))
        except InputError as error:
            raise InputError(f"{title}.{name}: {error}") from None
    return entries


def _from_datasheets(entries: Mapping[str, Entry], notes: Notes) -> dict[str, Entry]:
    changed = {}
    for name, (place, keys) in entries.items():
        if isinstance(keys, dict) and not keys.keys().isdisjoint(DATASHEET_KEYS):
            with located(place):
                changed[name] = Entry(place, from_datasheet(keys))
    if constant := [name for name, entry in changed.items() if "rate" in entry.keys]:
        notes.add(
            f"With no Weibull shape, the life or reliability given for {listed(constant)} was read "
            "as a constant rate. A part that wears out does better before that time, and worse "
            "after it"
        )
    return changed
