"""One cell as text, or as a number in the study's unit.

A study file's numbers in quotes are read likewise: "120 FIT", "90%", "6 weeks", "1.5 to 3".
"""

import math
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.common.units import HOURS
from reliabkit.files.tables.cells import (
    Cell,
    Formatted,
    Notation,
    Unusable,
    Written,
    ends_of,
    marks_of,
    written_number,
)
from reliabkit.files.tables.layout import WORDS, Column, Kind, currency_of, unit_factor

# Where a number is expected, these say that there is none.
_BLANKS = {"", "-", "–", "—", "na", "n/a", "n.a."}
_BLANKS |= {"?", "tbd", "tbc", "tba", "ar", "a/r", "unknown", "as req", "as required"}
_WHOLE_KEYS = ("count", "demands", "successes")
_COSTS = (Kind.COST, Kind.HOURLY_COST)


def as_text(cell: Cell) -> str:
    """As the spreadsheet shows it, so that the name 001 stays 001."""
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Unusable):
        raise InputError(cell.reason)
    if isinstance(cell, Formatted):
        return f"{as_text(cell.value).zfill(cell.digits)} {cell.unit}".strip()
    return str(cell).upper() if isinstance(cell, bool) else repr(cell).removesuffix(".0")


def shown_text(cell: Cell) -> str:
    """Likewise, for a cell whose value is not needed: an unusable one is empty."""
    return "" if isinstance(cell, Unusable) else as_text(cell)


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and len(cell) < 12 and cell.lower() in _BLANKS


def is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return written_number(cell) is not None
    return isinstance(cell, float | Formatted)


def rough_number(cell: Cell) -> float | None:
    """The number in a cell, without its unit or a check on its decimal mark; else None."""
    if isinstance(cell, float):
        return cell
    written = written_number(shown_text(cell))
    return written and float(written.with_point or written.with_comma or 0)


def numbers_the_rows(cells: Iterable[Cell]) -> bool:
    """Whether a column is 1, 2, 3 and so on, or holds codes too large to be quantities."""
    numbers = [rough_number(cell) or 0 for cell in cells]
    distinct = len(set(numbers)) == len(numbers)
    return numbers == [*range(1, len(numbers) + 1)] or (distinct and min(numbers) >= 1000)


class Numbers:
    """Reads the numbers of one table, since each text depends on how the others are written."""

    def __init__(self, texts: Mapping[str, set[str]], delimiter: str, base: str = HOURS) -> None:
        self.written = {text: written_number(text) for each in texts.values() for text in each}
        marks = {key: marks_of(map(self.written.get, each)) for key, each in texts.items()}
        everywhere = frozenset[str]().union(*marks.values())
        # A column's own cells are the better witness.
        self.notations = {
            key: Notation(marks[key] or everywhere, delimiter, not marks[key]) for key in texts
        }
        self.base = base
        self.currencies: set[str] = set()

    def read(self, cell: Cell, key: str, kind: Kind, column_unit: str) -> tuple[float | None, str]:
        """The value, None for a blank; and how it was read, if the user should be told."""
        doubtful, unit = False, ""
        if isinstance(cell, Formatted):
            value, unit = Decimal(repr(cell.value)), cell.unit
        elif isinstance(cell, float):
            value = Decimal(repr(cell))
        elif is_blank(cell):
            return None, "an empty cell" if str(cell).strip("-–—") else ""
        else:
            written = self._written(as_text(cell))
            if key in _WHOLE_KEYS:
                written = written.as_a_count()
            value, doubtful = self.notations[key].value(written, str(cell))
            unit = written.unit
        # In decimal arithmetic, so that 9000 FIT is exactly what 9e-6 would be.
        exact = value * self._factor(kind, unit, column_unit) if unit or column_unit else value
        number = float(exact)
        if not math.isfinite(number) or (value and not number):
            raise InputError(f"{checks.shown(cell)} is too large or too small to compute with")
        return number, f"{value}, though a point can mark decimals or thousands" if doubtful else ""

    def _written(self, text: str) -> Written:
        if (written := self.written.get(text)) is None:
            raise InputError(f"{checks.shown(text)} is not a number")
        return written

    def _factor(self, kind: Kind, unit: str, column_unit: str) -> Decimal:
        if kind is Kind.RATE and unit == "%" and re.search("/|per", column_unit):
            # "1.2%" under "per year"
            return unit_factor(f"% {column_unit.replace('%', '')}", kind, self.base)
        factor = unit_factor(unit or column_unit, kind, self.base)
        if unit and column_unit and factor != unit_factor(column_unit, kind, self.base):
            raise InputError(f"its unit, {unit!r}, is not the header's")
        if kind in _COSTS:
            self.currencies.update(filter(None, map(currency_of, (unit, column_unit))))
            if len(self.currencies) > 1:
                raise InputError(f"costs are in {' and '.join(sorted(self.currencies))}: use one")
        return factor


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
