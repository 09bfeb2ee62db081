"""Read a table: each cell gives its right value, or an error that names it.

Each column that was not read is named, and loudly if it would change the answer.
"""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain, repeat
from pathlib import Path
from typing import Any, TypeVar, cast

from reliabkit.common import checks
from reliabkit.common.display import listed
from reliabkit.common.errors import InputError, located
from reliabkit.common.lazy import pd
from reliabkit.common.units import HOURS, folded
from reliabkit.files.tables.cells import (
    Cell,
    Formatted,
    Numbers,
    Written,
    as_text,
    cell_name,
    column_name,
    ends_of,
    is_blank,
    is_number,
    numbers_the_rows,
    rough_number,
    shown_text,
    too_many,
    written_number,
)
from reliabkit.files.tables.grid import Grid
from reliabkit.files.tables.headers import resembled
from reliabkit.files.tables.layout import (
    HOW_MANY,
    TEXTS,
    WORDS,
    Context,
    Kind,
    Layout,
    factor_of,
    life_in,
    squeezed,
    unit_factor,
)
from reliabkit.files.tables.locating import split_sheet
from reliabkit.files.tables.stray_units import stated_units
from reliabkit.files.text import PathLike

T = TypeVar("T")
# Enough for a dozen columns to be set aside, one after another.
_MOST_READINGS = 30


@dataclass(frozen=True)
class Table:
    """`columns` holds a value for each of `rows`, the file's row numbers; None for a blank.

    `unit` is that of its times, or None if the file names none.
    """

    source: str
    rows: list[int]
    columns: dict[str, list[Any]]
    unit: str | None

    def to_frame(self) -> pd.DataFrame:
        table = pd.DataFrame(self.columns, index=self.rows).rename_axis("row")
        table.attrs["source"] = self.source
        return table


def read_sparing_guesses(
    path: PathLike, layout: Layout, context: Context, read: Callable[[Grid], T]
) -> T:
    """What `read` makes of a file's table. A guess at a header never causes a refusal.

    A guess is at fault if the table is read without it, or is then refused for another reason.
    """

    def attempt(without: dict[str, str]) -> tuple[Grid, T | InputError]:
        grid = Grid(path, layout, context)
        try:
            grid.fill(without)
            return grid, read(grid)
        except InputError as error:
            return grid, error

    waiting = [(dict[str, str](), *attempt({}))]
    for without, grid, outcome in waiting:
        if not isinstance(outcome, InputError):
            context.notes.lines += grid.notes
            for text in grid.warnings:
                warnings.warn(text, stacklevel=3)
            return outcome
        reason = str(outcome).removeprefix(grid.source).lstrip(",: ")
        # A pipe cannot be read again.
        spare = grid.guesses() if split_sheet(Path(path))[0].is_file() else []
        for key in (key for key in spare if key not in without):
            fewer = without | {key: reason}
            if len(waiting) < _MOST_READINGS and all(fewer.keys() != w[0].keys() for w in waiting):
                again, other = attempt(fewer)
                if not isinstance(other, InputError) or str(other) != str(outcome):
                    waiting.append((fewer, again, other))
    raise cast(InputError, waiting[0][2])


def read_table(grid: Grid) -> Table:
    """Whatever is ignored, or read on a convention, is reported."""
    with located(grid.source):
        if len(grid.rows) > grid.layout.most_rows:
            raise too_many(grid.layout.what, grid.layout.most_rows)
        reader = _Reader(grid)
        columns = {key: reader.values(key) for key in grid.layout.columns if key in grid.headings}
        report_leftovers(grid)
    extras = extras_as_text(grid) if grid.layout.keeps_extras else {}
    return Table(grid.source, grid.rows, columns | extras, reader.unit)


def _unit_in(cell: Cell) -> str:
    if isinstance(cell, str) and cell[-1:].isdigit():
        return ""
    written = written_number(cell) if isinstance(cell, str) else cell
    return written.unit if isinstance(written, Written | Formatted) else ""


class _Reader:
    def __init__(self, grid: Grid) -> None:
        self.grid, self.stated = grid, stated_units(grid)
        self.cells = {key: grid.column(key) for key in grid.headings}
        texts = {key: self._texts(key) for key in self.cells if grid.kind(key) not in WORDS}
        named = self._named_life()
        self.base = grid.context.unit or named or HOURS
        self.unit = named and self.base
        self.numbers = Numbers(texts, grid.sheet.delimiter, self.base)

    def _texts(self, key: str) -> set[str]:
        texts = {cell for cell in self.cells[key] if isinstance(cell, str)}
        if not self.grid.layout.columns[key].ranged:
            return texts
        return {end for text in texts for end in ends_of(text) or [text]}

    def _named_life(self) -> str | None:
        """What the table's times count, by its first word on the matter."""
        for key in (key for key in self.cells if self.grid.kind(key) is Kind.TIME):
            unit = self.stated[key].unit
            units = [unit] if isinstance(unit, str) else unit
            in_cells = map(_unit_in, dict.fromkeys(self.cells[key]))
            if first := next(filter(None, chain(units, in_cells)), None):
                return life_in(first, Kind.TIME) or HOURS
        return None

    def values(self, key: str) -> list[Any]:
        grid, heading, kind = self.grid, self.grid.headings[key], self.grid.kind(key)
        if kind not in TEXTS:
            self._check_unit(key)
        unit = self.stated[key].unit
        units = repeat(unit) if isinstance(unit, str) else unit
        values, told = [], False
        # A long table repeats few values. True equals 1.0, so the type is part of the key.
        seen: dict[tuple[type, Cell, str], Any] = {}
        for number, cell, own in zip(grid.rows, self.cells[key], units, strict=False):
            try:
                if kind in WORDS:
                    values.append((shown_text if kind is Kind.REMARK else as_text)(cell) or None)
                    continue
                if (entry := (type(cell), cell, own)) not in seen:
                    seen[entry], how = self._number(cell, key, kind, own)
                    if how and not told:
                        told, place = True, cell_name(number, heading.position)
                        grid.caution(f"cell {place}: {cell!r} was read as {how}")
            except InputError as error:
                place = f"cell {cell_name(number, heading.position)} (row {number}, {key})"
                raise InputError(f"{place}: {error}") from None
            values.append(seen[entry])
        return values

    def _number(self, cell: Cell, key: str, kind: Kind, unit: str) -> tuple[Any, str]:
        # "2 days" under "Hours" is plain, where under "Time (h)" it is a slip.
        general = unit and unit == self.stated[key].unit and not self.grid.headings[key].unit
        if general and _unit_in(cell):
            unit = ""
        ranged = isinstance(cell, str) and self.grid.layout.columns[key].ranged
        if not ranged or not (ends := ends_of(str(cell))):
            return self.numbers.read(cell, key, kind, unit)
        (low, how), (high, how_else) = (self.numbers.read(end, key, kind, unit) for end in ends)
        return [low, high], how or how_else

    def _check_unit(self, key: str) -> None:
        """Refuse a header's unit at the header, and say so where a unit came from elsewhere."""
        heading, kind = self.grid.headings[key], self.grid.kind(key)
        unit, place = self.stated[key]
        if not place:
            with located(f"{self.grid.place(heading.position)} ({heading.text!r})"):
                unit_factor(str(unit), kind, self.base)
            return
        units = [unit] if isinstance(unit, str) else [each for each in dict.fromkeys(unit) if each]
        if any(factor_of(each, kind, self.base) != 1 for each in units):
            self.grid.note(f"{heading.text!r} was read in {listed(units)}, as {place} says")


_LARGEST_QUANTITY = 200


def report_leftovers(grid: Grid) -> None:
    layout, ignored = grid.layout, []
    for position, column in grid.others().items():
        if position in grid.set_aside:
            continue
        title = grid.title(position)
        _check_spelling(grid, position, numeric=all(map(is_number, column.values())))
        if title and layout.keeps_extras:
            continue
        advice = (text for words, text in layout.weighty.items() if re.search(words, folded(title)))
        counts = any(rough_number(cell) not in (None, 1) for cell in column.values())
        if re.search(HOW_MANY, folded(title)) and numbers_the_rows(column.values()):
            counts = False
        if counts and (remedy := next(advice, None)):
            grid.caution(f"ignored the column {title!r}, which would change the answer: {remedy}")
        else:
            ignored.append(checks.shown(title) if title else f"{column_name(position)} (no header)")
            if _may_be_a_quantity(grid, list(column.values())):
                grid.note(
                    f"ignored the column {ignored[-1]}, which may be a quantity, so each row "
                    "counts once. If it is one, name it 'quantity', or say so under [columns]"
                )
    if ignored:
        columns = f"column{'s' * (len(ignored) > 1)} {listed(ignored, 20)}"
        grid.warnings.append(f"{grid.source}: ignored the {columns}")


def _may_be_a_quantity(grid: Grid, cells: list[Cell]) -> bool:
    """Whether these are small whole numbers, in a table that could have a quantity and has none."""
    if "quantity" not in grid.layout.columns.keys() - {*grid.headings, *grid.context.columns}:
        return False
    numbers = {rough_number(cell) for cell in cells if not is_blank(cell)}
    whole = all(number in range(_LARGEST_QUANTITY + 1) for number in numbers)
    return whole and bool(numbers - {0, 1}) and not (len(cells) > 2 and numbers_the_rows(cells))


def _check_spelling(grid: Grid, position: int, *, numeric: bool) -> None:
    title = grid.title(position)
    # A header that is spelt right, and yet not read, was left out on purpose.
    if not numeric or squeezed(title) in grid.layout.spellings:
        return
    spelling = resembled(title, grid.layout, grid.headings)
    meant = grid.layout.spellings.get(spelling or "")
    if meant and grid.kind(meant) not in TEXTS and meant not in grid.context.columns:
        doubt = f"{grid.place(position)}: unknown column {title!r}; did you mean {meant!r}?"
        if spelling in grid.layout.sure_spellings:
            raise InputError(f"{doubt} If not, give it a name less like that one")
        grid.caution(f"{doubt} It was ignored")


def extras_as_text(grid: Grid) -> dict[str, list[str | None]]:
    """The other columns that have a header, under names that no key has."""
    columns: dict[str, list[str | None]] = {}
    for position in grid.others():
        if title := grid.title(position):
            taken = folded(title) in grid.headings or title in columns
            name = f"{title} ({column_name(position)})" if taken else title
            columns[name] = [shown_text(cell) or None for cell in grid.at(position)]
    return columns
