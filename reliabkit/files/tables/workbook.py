"""An xlsx workbook as sheets of cells. Its unpacked size is checked before it is parsed."""

import datetime
import io
import posixpath
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from functools import cached_property, lru_cache
from itertools import repeat
from typing import Any
from xml.etree import ElementTree

import openpyxl
from openpyxl.utils.cell import column_index_from_string
from openpyxl.utils.datetime import to_excel
from openpyxl.utils.escape import unescape

from reliabkit.common.errors import InputError
from reliabkit.files.tables.cells import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    MOST_TITLE_ROWS,
    Cell,
    Formatted,
    Row,
    Sheet,
    Unusable,
    too_many,
    trimmed,
)
from reliabkit.files.text import composed

MAX_UNPACKED_BYTES = 128 * 2**20
MAX_TAGS = 12_000_000
MAX_TEXTS = 1_000_000
# Rows and texts are parsed one at a time. Anything else is held whole, at 50 times its size.
_MOST_HELD_BYTES = 4 * 2**20
_NEVER_PARSED = re.compile(r"calcChain|pivotCache|/media/|/embeddings/|externalLink|\.bin$")
_FORMULA = re.compile(rb"[<:]f[ />]")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_LITERAL = re.compile(r'"([^"]*)"|\\(.)')
# The format that shows a stored 0.05 as 5%.
_PERCENT = "hundredths"
_NOT_COMPUTED = Unusable(
    "its formula was never computed; open the file in a spreadsheet and save it"
)


def sheets(content: bytes, most_rows: int) -> list[Sheet]:
    """The visible worksheets."""
    with _readable():
        book = _Workbook(content, most_rows)
        visible = [each for each in book.values.worksheets if each.sheet_state == "visible"]
    merged: dict[str, dict[int, set[int]]] = {each.title: {} for each in visible}
    return [Sheet(book.rows(title, own), title, continued=own) for title, own in merged.items()]


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    # openpyxl has no error of its own: a damaged part raises whatever its parser trips on.
    except Exception:
        raise InputError(
            "this is damaged, or is not an xlsx workbook; save it as xlsx or CSV"
        ) from None


class _Workbook:
    def __init__(self, content: bytes, most_rows: int) -> None:
        self.content = content
        self.archive = zipfile.ZipFile(io.BytesIO(content))
        self.cells = 0
        # Programs that write formulas without computing them store 0, and ask for a recalculation.
        self.zeros_are_stale = False
        self._check_size(most_rows)
        self.values = self._opened(data_only=True)

    @cached_property
    def formulas(self) -> Any:
        return self._opened(data_only=False)

    @cached_property
    def parts(self) -> dict[str, str]:
        """Where each sheet is in the archive, which openpyxl keeps private."""
        book = next(part for kind, part in self._links("").values() if kind == "officeDocument")
        links = self._links(book)
        return {
            sheet.attrib["name"]: links[link][1]
            for sheet in ElementTree.fromstring(self._unpacked(book)).iterfind(".//{*}sheet")
            for key, link in sheet.attrib.items()
            if key.endswith("}id") and link in links
        }

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the path of each part that this one refers to, by identifier."""
        folder, name = posixpath.split(part)
        xml = self._unpacked(posixpath.join(folder, "_rels", f"{name}.rels"))
        return {
            link.attrib["Id"]: (
                posixpath.basename(link.attrib["Type"]),
                posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/"),
            )
            for link in ElementTree.fromstring(xml)
        }

    def _opened(self, *, data_only: bool) -> Any:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            return openpyxl.load_workbook(
                io.BytesIO(self.content), read_only=True, data_only=data_only, keep_links=False
            )

    def _check_size(self, most_rows: int) -> None:
        parts = self.archive.infolist()
        if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"the workbook unpacks to more than the limit, {MAX_UNPACKED_BYTES // 2**20} MiB"
            )
        tags = 0
        for part in parts:
            xml = self._unpacked(part.filename)
            if _NEVER_PARSED.search(part.filename):
                continue
            if (tags := tags + xml.count(b"<")) > MAX_TAGS:
                raise too_many("XML tags in the workbook", MAX_TAGS)
            filled = xml.count(b"</c></row>")
            if filled > most_rows + MOST_TITLE_ROWS or xml.count(b"<row") > MAX_ROWS + 1:
                raise too_many("rows in a sheet", most_rows)
            if xml.count(b"<si") > MAX_TEXTS:
                raise too_many("different texts in the workbook", MAX_TEXTS)
            for end in range(_MOST_HELD_BYTES, len(xml), _MOST_HELD_BYTES):
                if all(xml.find(tag, end - _MOST_HELD_BYTES, end) < 0 for tag in (b"row", b"si>")):
                    raise InputError(
                        f"{part.filename} in the workbook has a row, a text or a list of styles "
                        f"larger than the limit, {_MOST_HELD_BYTES // 2**20} MiB"
                    )
            self.zeros_are_stale |= b'fullCalcOnLoad="1"' in xml

    def _unpacked(self, name: str) -> bytes:
        # With a size, zipfile unpacks no more than that, whatever the archive declares.
        with self.archive.open(name) as stream:
            return stream.read(self.archive.getinfo(name).file_size + 1)

    def rows(self, title: str, continued: dict[int, set[int]]) -> Iterator[Row]:
        with _readable():
            xml = self._unpacked(self.parts[title])
            merged = _merged_downward(xml)
            formulas = _all_rows(self.formulas[title]) if _FORMULA.search(xml) else repeat(())
            del xml
            spans: dict[int, tuple[int, Cell]] = {}
            for number, (row, written) in enumerate(
                zip(_all_rows(self.values[title]), formulas, strict=False), start=1
            ):
                self._count(number, len(row) + len(spans))
                cells = [_cell(each, self.values.epoch) for each in row]
                for column, each in enumerate(written):
                    if each.data_type == "f" and self._is_stale(row[column]):
                        cells[column] = _NOT_COMPUTED
                if any(cell != "" for cell in cells):
                    spans = {column: span for column, span in spans.items() if span[0] >= number}
                    if spans:
                        continued[number] = set(spans)
                    for column, last in merged.get(number, ()):
                        spans[column] = (last, cells[column] if column < len(cells) else "")
                    for column, (_, value) in spans.items():
                        cells += [""] * (column + 1 - len(cells))
                        cells[column] = value
                    yield number, cells

    def _is_stale(self, cell: Any) -> bool:
        if cell.value is None:
            return bool(cell.data_type not in ("s", "str"))
        return self.zeros_are_stale and cell.value == 0 and cell.data_type == "n"

    def _count(self, number: int, width: int) -> None:
        self.cells += width
        if number > MAX_ROWS:
            raise too_many("rows", MAX_ROWS)
        if width > 2 * MAX_COLUMNS or self.cells > MAX_CELLS:
            raise too_many("cells", MAX_CELLS)


def _all_rows(worksheet: Any) -> Iterator[Any]:
    # Some programs declare a wrong extent, and openpyxl would stop there.
    worksheet.reset_dimensions()
    yield from worksheet.iter_rows()


def _merged_downward(xml: bytes) -> dict[int, list[tuple[int, int]]]:
    """For each first row of a merged range, the column and the last row that share its value."""
    ranges: dict[int, list[tuple[int, int]]] = {}
    for match in _MERGED.finditer(xml):
        column = column_index_from_string(match[1].decode()) - 1
        ranges.setdefault(int(match[2]), []).append((column, int(match[3])))
    return ranges


def _cell(cell: Any, epoch: datetime.datetime) -> Cell:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unusable(f"it holds the error {value}")
    if isinstance(value, str):
        return trimmed(composed(unescape(value)))
    if isinstance(value, bool):
        return value
    if isinstance(value, datetime.timedelta):
        return Formatted(value.total_seconds() / 3600, unit="h")
    # openpyxl knows elapsed time only in lower case. It is stored in days.
    if _is_elapsed(cell.number_format):
        days = value if isinstance(value, float | int) else to_excel(value, epoch)  # type: ignore[no-untyped-call]
        return Formatted(round(days * 24.0, 9), unit="h")
    if isinstance(value, datetime.date | datetime.time):
        return Unusable(
            f"the spreadsheet made it a date or a time ({value}); reformat the cell and retype it"
        )
    code = cell.number_format
    digits, unit, mark = _shown_with(_section(code, value) if "[" in code else code)
    if unit == _PERCENT:
        return Formatted(float(Decimal(repr(value)).scaleb(2)), unit="%")
    return Formatted(float(value), digits, unit, mark) if digits or unit or mark else float(value)


@lru_cache(maxsize=256)
def _is_elapsed(number_format: str) -> bool:
    return bool(re.search(r"\[(h+|m+|s+)\]", _LITERAL.sub("", number_format), re.IGNORECASE))


def _section(number_format: str, value: float) -> str:
    """The part of a format such as [>=1000]0"+";0 that shows this value."""
    for section in number_format.split(";"):
        found = re.search(r"\[([<>]?)(=?|>)(-?\d+\.?\d*)\]", section)
        if not found:
            return section
        limit = float(found[3])
        if ("=" if value == limit else "<" if value < limit else ">") in found[1] + found[2]:
            return section
    return ""


@lru_cache(maxsize=256)
def _shown_with(number_format: str) -> tuple[int, str, bool]:
    """The least number of digits, the unit, and whether it marks a survivor."""
    if re.fullmatch("00+", number_format):
        return len(number_format), "", False
    section = re.sub(r"\[[^\]]*\]|(?<![\\\"])[_*].", "", number_format.split(";")[0])
    code, words = _LITERAL.sub("", section), "".join(map("".join, _LITERAL.findall(section)))
    if "%" in code:
        return 0, _PERCENT, False
    mark = bool(re.search(r"""(?i)([0#?]|general).*(?<!e)\+[\s"]*$|[>≥]|\+ ?[^\W\d]""", section))
    # A comma after the digits shows thousands: the unit is then not that of the stored value.
    named = re.search(r"[^\W\d]|%", words) and not re.search(r"[0#],(?![0#])", code)
    return 0, words.strip(" +>≥=") if named else "", mark
