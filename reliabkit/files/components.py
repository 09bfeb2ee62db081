"""A study file's components, from its own section or from a table, as the model's keys."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from reliabkit.common import checks
from reliabkit.common.display import listed
from reliabkit.common.errors import InputError, located
from reliabkit.common.notes import Notes
from reliabkit.files.parts import PARTS, Entry, read_parts
from reliabkit.files.quoted import unquoted
from reliabkit.files.tables.layout import Column, Context
from reliabkit.files.text import as_path, checked_encoding
from reliabkit.model.component import KEYS
from reliabkit.model.knowledge import DATASHEET_KEYS, from_datasheet
from reliabkit.model.quantities import NUMBER_SIGN
from reliabkit.model.structure import REST, Structure

_KEYS = dict.fromkeys((*KEYS, *DATASHEET_KEYS, "laws"))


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
                checks.known_keys(keys, _KEYS)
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
