"""The columns that were not read: each is named, and loudly if it would change the answer."""

import re
import warnings

from reliabkit.common import checks
from reliabkit.common.display import listed
from reliabkit.common.errors import InputError
from reliabkit.common.units import folded
from reliabkit.files.tables.grid import Grid
from reliabkit.files.tables.headers import resembled
from reliabkit.files.tables.layout import HOW_MANY, squeezed
from reliabkit.files.tables.sheet import Cell, column_name
from reliabkit.files.tables.units import TEXTS
from reliabkit.files.tables.values import (
    is_blank,
    is_number,
    numbers_the_rows,
    rough_number,
    shown_text,
)

_LARGEST_QUANTITY = 200


def report_leftovers(grid: Grid) -> None:
    layout, ignored = grid.layout, []
    for position, column in grid.others().items():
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
        warnings.warn(
            f"{grid.source}: ignored the column{'s' * (len(ignored) > 1)} {listed(ignored, 20)}",
            stacklevel=4,
        )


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
    meant = resembled(title, grid.layout, grid.headings)
    if meant and grid.kind(meant) not in TEXTS and meant not in grid.context.columns:
        raise InputError(
            f"{grid.place(position)}: unknown column {title!r}; did you mean {meant!r}? If not, "
            "give it a name less like that one"
        )


def extras_as_text(grid: Grid) -> dict[str, list[str | None]]:
    """The other columns that have a header, under names that no key has."""
    columns: dict[str, list[str | None]] = {}
    for position in grid.others():
        if title := grid.title(position):
            taken = folded(title) in grid.headings or title in columns
            name = f"{title} ({column_name(position)})" if taken else title
            columns[name] = [shown_text(cell) or None for cell in grid.at(position)]
    return columns
