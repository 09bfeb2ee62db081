"""Read a study from a study file or from Open-PSA files."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.files.blocks import read_structure
from reliabkit.files.document import parse_document
from reliabkit.files.laws import component_from
from reliabkit.files.parts import Entry, read_parts
from reliabkit.files.text import PathLike, as_path, decode, read_bytes
from reliabkit.model.study import Study

FORMAT = 1
_SYSTEM_KEYS = ("structure", "network", "fault_tree")
_FACTS = ("name", "time", "unit", "requirement")
_KEYS = ("format", *_FACTS, *_SYSTEM_KEYS, "gate", "blocks", "components")
_OPENPSA_SUFFIXES = (".xml", ".opsa", ".mef")
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls")


def load(*paths: PathLike, gate: str | None = None) -> Study:
    """The study in one study file (TOML), or in one or more Open-PSA files (`.xml`).

    `gate` names the top gate of a fault tree that has several.
    """
    return read_study(paths, gate)[0]


def read_study(paths: Sequence[PathLike], top: str | None) -> tuple[Study, list[Path]]:
    """The study, and every file that it was read from."""
    files = [as_path(path) for path in paths]
    if not files:
        raise InputError("give a study file, or one or more Open-PSA files")
    others = [file for file in files if file.suffix.lower() not in _OPENPSA_SUFFIXES]
    if not others:
        from reliabkit.files.openpsa import read_openpsa

        return read_openpsa(files, top=top), files
    with located(others[0]):
        if len(files) > 1:
            raise InputError("a study file is read alone; only Open-PSA files (.xml) go together")
        if others[0].suffix.lower() in _TABLE_SUFFIXES:
            raise InputError(
                "this is a table, not a study; name it in a study file, as in "
                f'components = "{others[0].name}" (`reliabkit init` writes one)'
            )
        document = parse_document(decode(read_bytes(others[0])))
        study, named = study_from(document, others[0].parent, top)
    return study, [*files, *named]


def study_from(
    document: Mapping[str, Any], folder: Path, top: str | None = None
) -> tuple[Study, list[Path]]:
    """The study, and the files that the document names, which are found from `folder`."""
    _check_format(document.get("format", FORMAT))
    checks.known_keys(document, _KEYS)
    key = _system_key(document)
    entries, files = _entries(document.get("components", {}), folder)
    top = document.get("gate") if top is None else top
    facts = {each: document[each] for each in _FACTS if each in document}
    if key == "fault_tree":
        from reliabkit.files.openpsa import read_openpsa

        if "blocks" in document:
            raise InputError("[blocks] goes with structure or network, not with fault_tree")
        names = document[key] if isinstance(document[key], list) else [document[key]]
        trees = [_beside(folder, key, name) for name in names]
        overrides = {name: entry.keys for name, entry in entries.items()}
        top = None if top is None else checks.text("gate", top)
        return replace(read_openpsa(trees, top=top, components=overrides), **facts), files + trees
    if top is not None:
        raise InputError(f"a top gate is chosen only in a fault_tree, and this study has a {key}")
    if "components" not in document:
        raise InputError('there are no components: add [components], or components = "parts.csv"')
    structure = read_structure(key, document[key], document.get("blocks", {}), entries)
    components = {}
    for name, (place, keys) in entries.items():
        with located(place):
            components[name] = component_from(keys, place)
    return Study(structure, components, **facts), files


def _check_format(value: object) -> None:
    if (number := checks.whole("format", value, least=1)) > FORMAT:
        raise InputError(
            f"format = {number} is from a later version of reliabkit, and this one reads format "
            f"{FORMAT}: upgrade reliabkit"
        )


def _system_key(document: Mapping[str, Any]) -> str:
    # In TOML, a key written under a [section] belongs to it, which surprises many.
    for section in ("requirement", "components"):
        inner = document.get(section)
        for key in (*_SYSTEM_KEYS, "components") if isinstance(inner, Mapping) else ():
            value = document[section].get(key)
            if key not in document and isinstance(value, str | list):
                raise InputError(f"{section}.{key}: move this line above the first [section]")
    given = [key for key in _SYSTEM_KEYS if key in document]
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} contradict each other: give only one")
    if not given:
        raise InputError('there is no structure: add one, as in structure = "series(a, b)"')
    return given[0]


def _entries(components: object, folder: Path) -> tuple[dict[str, Entry], list[Path]]:
    if isinstance(components, str):
        path = _beside(folder, "components", components)
        return read_parts(path), [path]
    if not isinstance(components, Mapping):
        raise InputError(
            f"components must be a [components] section or a file's name, not "
            f"{checks.shown(components)}"
        )
    return {name: Entry(f"components.{name}", keys) for name, keys in components.items()}, []


def _beside(folder: Path, key: str, name: object) -> Path:
    """A study written on Windows opens anywhere, so a backslash separates folders too."""
    return folder / as_path(checks.text(key, name).replace("\\", "/"))
