"""Find the table in a file: its sheet or its delimiter, and its header row."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from reliabkit.common import checks
from reliabkit.common.display import listed
from reliabkit.common.errors import InputError
from reliabkit.common.units import folded
from reliabkit.files.tables.cells import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    MOST_TITLE_ROWS,
    Cell,
    Row,
    Sheet,
    is_number,
    shown_text,
    too_many,
    trimmed,
)
from reliabkit.files.tables.headers import Heading, declared
from reliabkit.files.tables.layout import Context, Layout
from reliabkit.files.text import decode, read_bytes

DELIMITERS = ",;\t|"
# A spreadsheet runs text that starts with one of these; a leading apostrophe stops it.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

_DECLARATION = re.compile(r'\s*"?sep=([^\n"])"?[,;\t ]*(?=\n)', re.IGNORECASE)
_LINE = re.compile(r"[^\n]*\n|[^\n]+")


def readings(text: str) -> list[Sheet]:
    """The text split by each delimiter that it may have. Its header will tell which is right."""
    if text.count("\n") > MAX_ROWS + 1:
        raise too_many("rows", MAX_ROWS)
    declared = _DECLARATION.match(text)
    delimiters = declared[1] if declared else [each for each in DELIMITERS if each in text] or ","
    if any(text.count(each) > MAX_CELLS for each in delimiters):
        raise too_many("cells", MAX_CELLS)
    if declared:
        text = "\n" * declared[0].count("\n") + text[declared.end() :]
    return [Sheet(_rows(text, each), delimiter=each) for each in delimiters]


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    # Strict, since a quote that is never closed would swallow the rows after it.
    reader = csv.reader(
        _lines(text, delimiter), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    number = 1
    try:
        for texts in reader:
            if len(texts) > MAX_COLUMNS:
                raise too_many(f"columns in row {number}", MAX_COLUMNS)
            cells: list[Cell] = [text and _unguarded(trimmed(text)) for text in texts]
            if any(cells):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        long = f"a cell is longer than the limit, {csv.field_size_limit():,} characters, or "
        cause = long if "limit" in str(error) else ""
        raise InputError(
            f'row {number}: {cause}a quote (") is not closed where its cell ends'
        ) from None


def _lines(text: str, delimiter: str) -> Iterator[str]:
    padding = re.compile(rf'" +(?=[{re.escape(delimiter)}\n]|$)')
    for match in _LINE.finditer(text):
        yield padding.sub('"', match[0]) if '" ' in match[0] else match[0]


def _unguarded(text: str) -> str:
    """Undo the two ways to make a spreadsheet keep text as text: '=a and ="001"."""
    if text.startswith("'") and text.lstrip("'").startswith(FORMULA_STARTS):
        return text[1:]
    if text.startswith('="') and text.endswith('"') and text.count('"') == 2:
        return text[2:-1]
    return text


_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Found(NamedTuple):
    sheet: Sheet
    titles: list[Row]
    header: Row
    headings: list[Heading]
    body: Iterator[Row]
    # Whether the header has all the columns needed, and how many it has.
    fit: tuple[bool, int]


def find_table(path: Path, layout: Layout, context: Context) -> Found:
    candidates, errors = [], []
    for sheet in _sheets(path, layout, context.encoding):
        try:
            candidates += _best_header(sheet, layout, context)
        except InputError as error:
            errors.append(error)
    best = max(candidates, key=lambda found: found.fit, default=None)
    if errors and (best is None or not best.fit[0] or best.sheet.title):
        raise errors[0]
    if best is None:
        raise InputError(f"the file is empty: {_expected(layout)}")
    if not best.fit[0]:
        raise InputError(_no_header(best, layout))
    tables = [found for found in candidates if found.fit[0]]
    if best.sheet.title and len(tables) > 1:
        named = [found for found in tables if folded(found.sheet.title).strip() in layout.titles]
        if len(named) != 1:
            titles = [repr(found.sheet.title) for found in tables]
            raise InputError(
                f"the sheets {listed(titles)} could each hold the {layout.what}; name one, as in "
                f"{path.name}#{tables[0].sheet.title}"
            )
        return named[0]
    return best


def split_sheet(path: Path) -> tuple[Path, str | None]:
    """The file and the sheet in `book.xlsx#Sheet`."""
    named = re.fullmatch(r"(.*\.xls[xm])#(.+)", path.name, re.IGNORECASE)
    return (path.with_name(named[1]), named[2]) if named else (path, None)


def _sheets(path: Path, layout: Layout, encoding: str | None) -> list[Sheet]:
    file, named = split_sheet(path)
    content = read_bytes(file)
    if content.startswith(_OLD_OFFICE):
        raise InputError("this is an old .xls workbook, or has a password; save it as plain xlsx")
    if not content.startswith(_ZIP):
        return readings(decode(content, encoding, layout.naming_the_encoding))
    from reliabkit.files.tables import workbook

    sheets = workbook.sheets(content, layout.most_rows)
    if not named:
        return sheets
    title = checks.choice("the sheet", named, [sheet.title for sheet in sheets])
    return [sheet for sheet in sheets if sheet.title == title]


def _best_header(sheet: Sheet, layout: Layout, context: Context) -> list[Found]:
    """The first of the top rows that names the most columns; none in an empty sheet."""
    top = list(islice(sheet.rows, MOST_TITLE_ROWS))
    named = [_holds_a_name(cells, context) for _, cells in top]
    best: Found | None = None
    for at, (_, cells) in enumerate(top):
        headings = declared(cells, layout, context)
        keys = {heading.key for heading in headings}
        missing = set(layout.required) - keys
        # The study's names tell their column, whatever its header.
        has_names = any(named[at + 1 :])
        whole = not missing or (missing == {layout.name_key} and bool(has_names or context.only))
        fit = (whole and bool(keys - {layout.name_key, *layout.labels}), len(keys))
        if best is not None and best.fit[0] and named[at] and fit <= best.fit:
            break
        # A title block, such as "Part:, Pump, Hours:, 1000", has values among its labels.
        plain = fit[0] and not missing and not named[at] and not any(map(is_number, cells))
        if best is None or fit > best.fit or plain:
            best = Found(sheet, top[:at], top[at], headings, chain(top[at + 1 :], sheet.rows), fit)
        # A table that comes before the first of the study's names may not be the one that is meant.
        if plain and not (has_names and not named[at + 1]):
            break
    return [best] if best else []


def _holds_a_name(cells: list[Cell], context: Context) -> bool:
    return bool(context.names) and any(context.name_of(shown_text(c)) for c in cells if c != "")


def _expected(layout: Layout) -> str:
    needs = ", ".join(layout.required) + layout.also_needs
    return f"expected a header with {needs}, then rows of {layout.what}"


def _no_header(found: Found, layout: Layout) -> str:
    number, cells = found.header
    texts = listed([checks.shown(cell) for cell in cells if cell != ""], 8)
    keys = {heading.key for heading in found.headings}
    missing = [key for key in layout.required if key not in keys]
    valued = keys - {layout.name_key, *layout.labels}
    lack = f"there is no column {missing[0]!r}" if valued and missing else "no header was found"
    remedy = f". {layout.renaming}" if layout.renaming else ""
    return f"{lack}: {_expected(layout)}, but row {number} has {texts}{remedy}"
