"""Write a result or a table as CSV, TSV or xlsx, in which text can never run as a formula."""

import csv
import gc
import io
import math
import re
import sys
import traceback
from collections.abc import Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from reliabkit.common import checks
from reliabkit.common.display import Result
from reliabkit.common.errors import InputError, located
from reliabkit.common.writing import tidy_if_terminated, write_whole
from reliabkit.files.tables.cells import MAX_COLUMNS, MAX_ROWS
from reliabkit.files.tables.locating import FORMULA_STARTS
from reliabkit.files.text import PathLike, as_path

SUFFIXES = (".csv", ".tsv", ".xlsx")
_LONGEST_CELL = 32_767
# Characters that XML cannot hold, and text that looks like the escape which stands for one.
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")

Value = str | int | float | bool | None


def export(result: "Result | pd.DataFrame | pd.Series[Any]", path: PathLike) -> Path:
    """Write a plan, any other result, or a DataFrame to a `.csv`, `.tsv` or `.xlsx` file.

    Numbers keep all their digits. A workbook has a second sheet with the result's summary and
    notes. In CSV and TSV, text that starts with =, +, - or @ gets an apostrophe before it.
    """
    target = as_path(path)
    with located(target):
        suffix = checks.choice("the ending", target.suffix.lower(), SUFFIXES)
        table, remarks = _table(result)
        rows = [[_value(cell) for cell in row] for row in _rows(table)]
        content = _workbook(rows, remarks) if suffix == ".xlsx" else _delimited(rows, suffix)
    return write_whole(target, content)


def _table(result: object) -> tuple[pd.DataFrame, list[str]]:
    if isinstance(result, Result):
        return result.to_frame(), [result.summary, *result._notes()]
    if isinstance(result, pd.Series):
        return result.to_frame(), []
    if isinstance(result, pd.DataFrame):
        # pandas hands attrs on to derived tables, which the summary no longer describes.
        own = type(result) is not pd.DataFrame and "summary" in result.attrs
        return result, [*[result.attrs.get("summary", "")] * own, *result.attrs.get("notes", ())]
    raise InputError(f"expected a result or a DataFrame, not {checks.shown(result)}")


def _rows(table: pd.DataFrame) -> list[Sequence[object]]:
    if any(table.index.names) or not pd.api.types.is_integer_dtype(table.index):
        table = table.reset_index(allow_duplicates=True)
    header = [" ".join(map(str, c)).strip() if isinstance(c, tuple) else c for c in table.columns]
    return [header, *table.itertuples(index=False, name=None)]


def _value(cell: Any) -> Value:
    if isinstance(cell, bool | np.bool_):
        return bool(cell)
    if isinstance(cell, Integral):
        return int(cell)
    if isinstance(cell, Real):
        return None if math.isnan(cell) else float(cell) if math.isfinite(cell) else str(cell)
    if isinstance(cell, list | tuple):
        return ", ".join(map(str, cell))
    return None if cell is None or cell is pd.NA or cell is pd.NaT else str(cell)


def _delimited(rows: list[list[Value]], suffix: str) -> bytes:
    def guarded(value: Value) -> Value:
        risky = isinstance(value, str) and value.lstrip("' ").startswith(FORMULA_STARTS)
        return f"'{value}" if risky else value

    stream = io.StringIO()
    # Text is always quoted, lest a spreadsheet that splits at semicolons find a formula inside.
    writer = csv.writer(
        stream, delimiter="\t" if suffix == ".tsv" else ",", quoting=csv.QUOTE_NONNUMERIC
    )
    writer.writerows(map(guarded, row) for row in rows)
    # The byte-order mark makes Excel read UTF-8.
    return stream.getvalue().encode("utf-8-sig", "backslashreplace")


def _workbook(rows: list[list[Value]], remarks: Sequence[str]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    if len(rows) > MAX_ROWS or len(rows[0]) > MAX_COLUMNS:
        raise InputError("the table is larger than a worksheet; export it as CSV")
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = "Table", "A2"
    _fill(sheet, rows)
    for column in range(len(rows[0])):
        width = max(len(str(row[column])) for row in rows[:200])
        sheet.column_dimensions[get_column_letter(column + 1)].width = min(width + 3, 50)
        sheet.cell(1, column + 1).font = Font(bold=True)
    if remarks:
        _fill(book.create_sheet("Notes"), [[remark] for remark in remarks])
    return saved(book)


def saved(book: Any) -> bytes:
    stream = io.BytesIO()
    try:
        with tidy_if_terminated():
            book.save(stream)
    except OSError as error:
        # openpyxl drafts each sheet in the folder for temporary files.
        _discard_drafts(error)
        raise InputError(f"cannot be written: {error.strerror or error}") from None
    return stream.getvalue()


def _discard_drafts(error: OSError) -> None:
    """A draft left open fails again when it is collected, and would print a traceback then."""
    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        traceback.clear_frames(error.__traceback__)
        gc.collect()
    finally:
        sys.unraisablehook = hook


def _fill(sheet: Any, rows: Sequence[Sequence[Value]]) -> None:
    for number, row in enumerate(rows, start=1):
        for column, value in enumerate(row, start=1):
            # A spreadsheet would round a count past 15 digits.
            if not isinstance(value, str) and not (isinstance(value, int) and abs(value) >= 1e15):
                sheet.cell(number, column, value)
                continue
            put_text(sheet, number, column, str(value))


def put_text(sheet: Any, row: int, column: int, text: str) -> Any:
    """The cell, which holds this text as text, whatever it looks like."""
    text = _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    if len(text) > _LONGEST_CELL:
        raise InputError(f"row {row} has a text too long for a cell; export it as CSV")
    cell = sheet.cell(row, column, text)
    cell.data_type = "s"
    if text.startswith(FORMULA_STARTS):
        cell.quotePrefix = True
    return cell
