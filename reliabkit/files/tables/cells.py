"""Rows of cells, and one cell as text or as a number written with a decimal point or comma."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from reliabkit.common.errors import InputError
from reliabkit.common.units import folded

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


_WRITTEN = re.compile(
    r"'?(?P<money>[€$£]?) ?(?P<sign>[-+]?)(?P<digits>[.,]?[0-9](?:[0-9.,]|[ '](?=[0-9]))*+)"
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
