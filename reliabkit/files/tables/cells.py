"""Rows of cells, and one cell as text or as a number in the study's unit.

A study file's numbers in quotes are read likewise: "120 FIT", "90%", "6 weeks", "1.5 to 3".
"""

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.common.units import HOURS, folded
from reliabkit.files.tables.layout import WORDS, Column, Kind, currency_of, unit_factor

# Excel's own limits.
MAX_ROWS = 1_048_576
MAX_COLUMNS = 16_384
MAX_CELLS = 20_000_000
# How many filled rows may stand above the header.
MOST_TITLE_ROWS = 100


@dataclass(frozen=True)
class Unusable:
    """A cell that is an error wherever its value is needed."""

    reason: str


@dataclass(frozen=True)
class Formatted:
    """A number that its sheet shows with leading zeros, a unit, or a `mark` as in 1008+."""

    value: float
    digits: int = 0
    unit: str = ""
    mark: bool = False


Cell = str | float | bool | Formatted | Unusable
Row = tuple[int, list[Cell]]


@dataclass(frozen=True)
class Sheet:
    """`rows` are numbered as in the file, and an empty cell is "". Empty rows are left out."""

    rows: Iterator[Row]
    title: str = ""
    delimiter: str = ""
    # For each row read so far, the columns that only continue a cell merged from above.
    continued: dict[int, set[int]] = field(default_factory=dict)


def cell_name(row: int, column: int) -> str:
    """As a spreadsheet names it. Columns count from 0."""
    return f"{column_name(column)}{row}"


def column_name(column: int) -> str:
    letters = ""
    while column >= 0:
        column, last = divmod(column, 26)
        letters, column = chr(ord("A") + last) + letters, column - 1
    return letters


def trimmed(text: str) -> str:
    """Without the spaces, visible or not, that pasting leaves around a value."""
    return text.strip().strip("\u200b\u200e\u200f\u2060\ufeff").strip()


def too_many(what: str, limit: int) -> InputError:
    return InputError(f"there are more {what} than the limit, {limit:,}")


# (?>(...)*) stands for (...)*+, which Python before 3.11.5 matches wrongly.
_WRITTEN = re.compile(
    r"'?(?P<money>[€$£]?) ?(?P<sign>[-+]?)(?P<digits>[.,]?[0-9](?>(?:[0-9.,]|[ '](?=[0-9]))*))"
    r"(?:(?: ?e| ?[x×*·] ?10(?:\^|(?=-)))(?P<power>[-+]?[0-9]{1,3}+)(?![0-9]))?"
    r" ?(?P<unit>(?:[^\W\d]|[%€$£¥/]).*)?"
)
_FORMS = {
    mark: re.compile(
        rf"(?:[0-9]*|[1-9][0-9]{{0,2}}([{other} '])[0-9]{{3}}(?:\1[0-9]{{3}})*)(?:[{mark}][0-9]*)?"
        rf"|[0-9]+[{mark}](?:[0-9]{{3}} )+[0-9]{{1,3}}"
    )
    for mark, other in (".,", ",.")
}
# Most numbers are of this form, whose mark cannot be one of thousands.
_PLAIN = re.compile(r"[0-9]+(?:([.,])(?![0-9]{3}$)[0-9]+)?(?:[eE][-+]?[0-9]{1,3})?")
_RANGE = re.compile(
    r"\[?(.*?\d.*?) ?(?:\bto\b|\ba\b|\.{2,3}|–|—|~|;|, |(?<![e^])-) ?(\.?\d[^\]]*)\]?"
)
_LONGEST = 100


class Written(NamedTuple):
    """The value if the decimal mark is a point, and if it is a comma; None where it cannot be."""

    with_point: Decimal | None
    with_comma: Decimal | None
    unit: str

    @property
    def mark(self) -> str | None:
        """The decimal mark that this number proves."""
        return "." if self.with_comma is None else "," if self.with_point is None else None

    def as_a_count(self) -> "Written":
        """Of 1.2 and 1200, only one can count articles."""
        whole = [each for each in self[:2] if isinstance(each, Decimal) and each == int(each)]
        return Written(whole[0], whole[0], self.unit) if len(whole) == 1 else self


def written_number(text: str) -> Written | None:
    """None if the text is no number."""
    if len(text) > _LONGEST:
        return None
    if plain := _PLAIN.fullmatch(text):
        value = Decimal(text.replace(",", "."))
        return Written(None if plain[1] == "," else value, None if plain[1] == "." else value, "")
    found = _WRITTEN.fullmatch(folded(text))
    if not found:
        return None
    digits, power = found["digits"], found["power"]
    point, comma = (
        Decimal(
            found["sign"] + re.sub(f"[^0-9{mark}]", "", digits).replace(",", ".") + f"e{power or 0}"
        )
        if form.fullmatch(digits)
        else None
        for mark, form in _FORMS.items()
    )
    if point is None and comma is None:
        return None
    # Nobody groups thousands before an exponent: 1,234E-06 has a decimal comma.
    if power and point is not None and comma is not None and point != comma:
        point, comma = (None, comma) if "," in digits else (point, None)
    return Written(point, comma, found["money"] + (found["unit"] or ""))


def ends_of(text: str) -> tuple[str, str] | None:
    """The two numbers of a range such as "1.5 to 3", or None if the text is not one."""
    found = _RANGE.fullmatch(folded(text)) if len(text) <= _LONGEST else None
    return (found[1], found[2]) if found and all(map(written_number, found.groups())) else None


def marks_of(numbers: Iterable[Written | None]) -> frozenset[str]:
    return frozenset(number.mark for number in numbers if number and number.mark)


class Notation(NamedTuple):
    """How a column writes numbers: the decimal marks that other cells prove, and the delimiter."""

    marks: frozenset[str]
    delimiter: str
    # Whether the proof comes from other columns only.
    borrowed: bool = False

    def value(self, number: Written, text: str) -> tuple[Decimal, bool]:
        """The value, and whether the reader should be told how it was read."""
        point, comma, _ = number
        if point is None or comma is None or point == comma:
            return (comma if point is None else point) or Decimal(0), False
        if self.marks == {"."}:
            # Semicolons suggest a locale in which 600.000 is a whole number.
            return point, self.borrowed and self.delimiter == ";" and "." in text
        if self.marks == {","}:
            return comma, "." in text
        if not self.marks and self.delimiter == ";" and "," in text:
            return comma, False
        if not self.marks and self.delimiter != ";" and "." in text:
            return point, self.delimiter != ","
        small, large = sorted((point, comma), key=abs)
        why = "the table uses both marks" if self.marks else "nothing else in the table tells"
        longer = re.sub(r"([.,][0-9]{3})", r"\g<1>0", text, count=1)
        raise InputError(
            f"{text!r} is ambiguous: it could be {small} or {large}, and {why}. "
            f"Write {large}, or {longer} for the decimal"
        )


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
