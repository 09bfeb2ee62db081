"""Numbers that a study file gives as text: "9e-6", "120 FIT", "90%", "6 weeks", "1.5 to 3"."""

from collections.abc import Mapping
from typing import Any

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.files.tables.layout import Column
from reliabkit.files.tables.numbers import ends_of
from reliabkit.files.tables.units import WORDS, Kind
from reliabkit.files.tables.values import Numbers


def number_in(name: str, text: str, kind: Kind, unit: str) -> float:
    """The number in a text, in the study's `unit`."""
    text = text.strip()
    with located(name):
        number, _ = Numbers({name: {text}}, ",", unit).read(text, name, kind, "")
        if number is None:
            raise InputError(f"{checks.shown(text)} is not a number")
    return number


def unquoted(keys: Any, columns: Mapping[str, Column], unit: str) -> Any:
    """The keys, with each text that stands for a number replaced by it."""
    if not isinstance(keys, Mapping) or not any(type(v) in (str, list) for v in keys.values()):
        return keys
    return {
        key: value
        if key not in columns or columns[key].kind in WORDS
        else _value(key, value, columns[key], unit)
        for key, value in keys.items()
    }


def _value(key: str, value: object, column: Column, unit: str) -> object:
    if column.ranged and isinstance(value, str) and (ends := ends_of(value.strip())):
        value = list(ends)
    if isinstance(value, list):
        return [number_in(key, v, column.kind, unit) if isinstance(v, str) else v for v in value]
    return number_in(key, value, column.kind, unit) if isinstance(value, str) else value
