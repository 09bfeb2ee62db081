"""Read a study from a study file or from Open-PSA files."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reliabkit.common import checks
from reliabkit.common.display import listed
from reliabkit.common.errors import InputError, located
from reliabkit.common.units import HOURS, checked_unit
from reliabkit.files.blocks import check_block_names, read_structure
from reliabkit.files.components import beside, read_components, written
from reliabkit.files.document import parse_document
from reliabkit.files.foreign import refuse_foreign_suffix
from reliabkit.files.laws import component_from
from reliabkit.files.parts import PARTS
from reliabkit.files.quoted import unquoted
from reliabkit.files.records import record_from, revised_from
from reliabkit.files.tables.layout import Column, Context
from reliabkit.files.tables.units import Kind
from reliabkit.files.text import PathLike, as_path, decode, read_bytes
from reliabkit.model.quantities import with_quantities
from reliabkit.model.structure import false_redundancies
from reliabkit.model.study import Study

if TYPE_CHECKING:
    from reliabkit.planning.campaigns.result import Campaign

FORMAT = 1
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
_OPENPSA_SUFFIXES = (".xml", ".opsa", ".mef")
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls")


def load(*paths: PathLike, gate: str | None = None) -> Any:
    """The `Study` in one study file (TOML), or in one or more Open-PSA files (`.xml`).

    `gate` names the top gate of a fault tree that has several. A campaign's file, as `save` writes
    it, gives a `Campaign`.
    """
    return read_files(paths, gate)[0]


def read_files(paths: Sequence[PathLike], top: str | None) -> tuple["Study | Campaign", list[Path]]:
    """What the files hold, and every file that was read for it."""
    files = [as_path(path) for path in paths]
    if not files:
        raise InputError("give a study file, or one or more Open-PSA files")
    others = [file for file in files if file.suffix.lower() not in _OPENPSA_SUFFIXES]
    if not others:
        from reliabkit.files.openpsa import read_openpsa

        return read_openpsa(files, top=top), files
    with located(others[0]):
        refuse_foreign_suffix(others[0])
        if len(files) > 1:
            raise InputError("a study file is read alone; only Open-PSA files (.xml) go together")
        if others[0].suffix.lower() in _TABLE_SUFFIXES:
            raise InputError(
                "this is a table, not a study; name it in a study file, as in "
                f'components = "{others[0].name}" (`reliabkit init` writes one)'
            )
        document = parse_document(decode(read_bytes(others[0])))
        # Any one of these will do, so that a damaged campaign is not taken for a study.
        if document.get("kind") == "campaign" or "checksum" in document or "rule" in document:
            from reliabkit.files.campaigns import campaign_from

            if top is not None:
                raise InputError("a campaign holds its study whole, so no top gate can be chosen")
            return campaign_from(document), files
        study, named = study_from(document, others[0].parent, top)
    return study, [*files, *named]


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
    covered = dict.fromkeys(name for bench in study.benches.values() for name in bench.names)
    if idle := [name for name in covered if components[name].to_keys().keys() & _OWN_TEST]:
        warnings.warn(
            f"the test_cost, hour_cost, test_hours and max_tests of {listed(idle)} are not used: a "
            "component that a bench covers is tested there, on the bench's terms",
            stacklevel=2,
        )
    return study, files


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
