"""A table's cells under its header, before any is read as a value."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import chain, islice

from reliabkit.common import checks
from reliabkit.common.display import listed
from reliabkit.common.errors import InputError, NoRowsError, located
from reliabkit.common.outcomes import is_outcome
from reliabkit.common.units import HOURS
from reliabkit.files.tables.cells import (
    MOST_TITLE_ROWS,
    Cell,
    Row,
    cell_name,
    is_number,
    shown_text,
    too_many,
)
from reliabkit.files.tables.headers import Heading, chosen, recognised
from reliabkit.files.tables.layout import TEXTS, Context, Kind, Layout, factor_of, life_in
from reliabkit.files.tables.locating import find_table
from reliabkit.files.text import PathLike, as_path

_SPLIT_NUMBER = re.compile(r"(^|,)\d+,\d+([eE][-+]?\d+)?(,|$)")
_MARKED = re.compile(r"[>≥]|\d.*\+")
# Enough rows to tell what a column holds.
_SAMPLE = 1000


class Grid:
    """A reader may change `headings` and drop rows, once it has seen what the cells hold.

    `rows` are the file's row numbers, and `cells` has a list for each.
    """

    def __init__(self, path: PathLike, layout: Layout, context: Context) -> None:
        file = as_path(path)
        with located(file):
            self._found = found = find_table(file, layout, context)
        self.layout, self.context, self.sheet = layout, context, found.sheet
        in_sheet = f", sheet {self.sheet.title!r}" * bool(self.sheet.title and "#" not in file.name)
        self.source, self.name = f"{file}{in_sheet}", f"{file.name}{in_sheet}"
        self.header_row, self.header = found.header
        # Titles and footnotes.
        self.asides = list(found.titles)
        self.rows: list[int] = []
        self.cells: list[list[Cell]] = []
        # Columns that were used in another way than as a key.
        self.spent: set[int] = set()
        # Those that were named, and then left out with a warning.
        self.set_aside: set[int] = set()
        # What there is to say, once the table is known to be read this way.
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def guesses(self) -> list[str]:
        """The keys whose columns may have been meant otherwise, and which the table can spare."""
        headings, layout = self._found.headings, self.layout
        stands = {*layout.core} <= {each.key for each in headings if each.sure}
        keys = [each.key for each in headings if not each.sure and each.key not in layout.required]
        return [key for key in dict.fromkeys(keys) if stands or key in layout.labels]

    def fill(self, without: Mapping[str, str]) -> None:
        """Choose the headings, less the guesses at these keys (and why), and take the rows."""
        layout, context = self.layout, self.context
        aside = [each for each in self._found.headings if each.key in without and not each.sure]
        found = [each for each in self._found.headings if each not in aside]
        for position, text, key, *_ in aside:
            self.set_aside.add(position)
            self.caution(
                f"ignored the column {text!r}, which may change the answer: {without[key]}"
            )
        if {each.key for each in found} <= {layout.name_key, *layout.labels}:
            raise InputError("no column is left")
        with located(self.source):
            self._check_declared(found)
            names = [each for each in found if each.key == layout.name_key]
            others = [each for each in found if each not in names or not context.names]
            self.headings = chosen(others, layout, self.header_row, context.unit)
            self._collect(self._after_units(self._found.body))
            if self.sheet.delimiter == ",":
                self._check_widths()
            if context.names:
                self._find_names(names)
                self._check_titles()

    def kind(self, key: str) -> Kind:
        return self.layout.columns[key].kind

    def title(self, position: int) -> str:
        return shown_text(self.header[position]) if position < len(self.header) else ""

    def place(self, position: int) -> str:
        return f"cell {cell_name(self.header_row, position)}"

    def at(self, position: int) -> list[Cell]:
        return [cells[position] if position < len(cells) else "" for cells in self.cells]

    def column(self, key: str) -> list[Cell]:
        """The cells under a key, all empty if the table lacks it."""
        heading = self.headings.get(key)
        return self.at(heading.position) if heading else [""] * len(self.rows)

    def others(self) -> dict[int, dict[int, Cell]]:
        """The first filled cells of each column that is not read, by position and then by row."""
        taken = self.spent | {heading.position for heading in self.headings.values()}
        columns: dict[int, dict[int, Cell]] = {}
        for number, cells in zip(self.rows, self.cells, strict=True):
            for position, cell in enumerate(cells):
                if position not in taken and cell != "":
                    column = columns.setdefault(position, {})
                    if len(column) < _SAMPLE:
                        column[number] = cell
        return dict(sorted(columns.items()))

    def rename(self, key: str, new_key: str) -> None:
        self.headings[new_key] = self.headings.pop(key)._replace(key=new_key)

    def drop(self, numbers: Collection[int]) -> None:
        kept = [at for at, number in enumerate(self.rows) if number not in numbers]
        self.rows, self.cells = [self.rows[at] for at in kept], [self.cells[at] for at in kept]
        self._check_rows()

    def note(self, text: str) -> None:
        self.notes.append(f"{self.name}: {text}.")

    def caution(self, text: str) -> None:
        self.note(text)
        self.warnings.append(f"{self.name}: {text}")

    def continues(self, number: int, key: str) -> bool:
        """Whether this row's cell only continues one that is merged from above."""
        return self.headings[key].position in self.sheet.continued.get(number, ())

    def drop_continuations(self) -> None:
        """Rows that add nothing to the merged cells above them show one thing with those."""
        if not self.sheet.continued:
            return
        columns = {
            key: dict(zip(self.rows, self.column(key), strict=True)) for key in self.headings
        }
        repeats = {
            number
            for number in self.sheet.continued.keys() & self.rows[1:]
            if all(own[number] == "" or self.continues(number, k) for k, own in columns.items())
        }
        if repeats:
            self.drop(repeats)
            shown = listed([str(number) for number in sorted(repeats)], 12)
            self.note(f"merged cells make one row of several, so row {shown} added nothing")

    def _check_titles(self) -> None:
        """Say so if the titles hold another table."""
        for number, cells in self._found.titles:
            keys = {each.key for each in recognised(cells, self.layout, self.context.unit)}
            if {*self.layout.required} < keys and not any(map(is_number, cells)):
                last = max(n for n, row in self._found.titles if len(set(row) - {""}) > 1)
                self.asides = [row for row in self.asides if not number <= row[0] <= last]
                self.caution(f"skipped the table in row {number}: it has none of the study's names")
                return

    def _check_declared(self, headings: list[Heading]) -> None:
        for key, header in self.context.columns.items():
            if header and all(heading.key != key for heading in headings):
                hint = checks.suggestion(header, map(shown_text, self.header))
                raise InputError(
                    f"[columns] gives {key} = {header!r}, but row {self.header_row} has no such "
                    f"header{hint}"
                )

    def _after_units(self, body: Iterator[Row]) -> Iterator[Row]:
        """Take in a second header row that holds the units."""
        first, base = list(islice(body, 1)), self.context.unit or HOURS
        for _, cells in first:
            units = {}
            for key, heading in self.headings.items():
                cell = cells[heading.position] if heading.position < len(cells) else ""
                kind = self.kind(key)
                if cell in ("", "-", heading.text) or kind is Kind.REMARK:
                    continue
                if not isinstance(cell, str) or kind in TEXTS:
                    return chain(first, body)
                own = heading.unit
                if own and factor_of(own, kind, base) != factor_of(cell, kind, base):
                    return chain(first, body)
                known = factor_of(cell, kind, base) is not None or life_in(cell, kind, base)
                if not known or (is_number(cell) and "/" not in cell):
                    return chain(first, body)
                units[key] = heading._replace(unit=own or cell)
            if not any(self.context.name_of(shown_text(cell)) for cell in cells):
                self.headings |= units
                if units or "-" in cells:
                    return body
        return chain(first, body)

    def _collect(self, body: Iterator[Row]) -> None:
        for number, cells in body:
            if cells == self.header:
                continue
            if str(cells[0]).startswith("# ") and not any(map(is_number, cells[1:])):
                self.asides.append((number, cells))
                continue
            # A table at the limit may still have its totals and footnotes.
            if len(self.rows) == self.layout.most_rows + MOST_TITLE_ROWS:
                raise too_many(self.layout.what, self.layout.most_rows)
            self.rows.append(number)
            self.cells.append(cells)
        self._check_rows()

    def _check_rows(self) -> None:
        if not self.rows:
            raise NoRowsError(
                f"there are no {self.layout.what} under the header in row {self.header_row}"
            )

    def _find_names(self, headed: list[Heading]) -> None:
        """The name column is the one that holds most of the study's names."""
        key = self.layout.name_key
        candidates = {heading.position: heading for heading in headed}
        if key not in self.context.columns:
            worded = (Kind.TEXT, Kind.OUTCOME)
            valued = {h.position for h in self.headings.values() if self.kind(h.key) not in worded}
            for position in range(max(map(len, self.cells[:_SAMPLE]))):
                if position not in valued and self.title(position).lower() != "units":
                    candidates.setdefault(position, Heading(position, self.title(position), key))
        held: Counter[int] = Counter()
        for position in candidates:
            texts = {shown_text(c[position]) for c in self.cells[:_SAMPLE] if position < len(c)}
            held[position] = len(set(map(self.context.name_of, texts)) - {None})
        # The structure does not use the name of a component that lists its units.
        grouped = "units" in self.headings
        own = [each for each in headed if each.exact and (held[each.position] or grouped)]
        best = max(
            own or candidates.values(),
            key=lambda each: (held[each.position], each.exact, each in headed, -each.weak),
            default=None,
        )
        unnamed = best is None or not (held[best.position] or (best in headed and not best.weak))
        if unnamed and self.context.only:
            best = self._add_names(self.context.only)
            headed = [best]
        if best is None:
            raise InputError(f"there is no column {key!r}. {self.layout.renaming}")
        self.headings = {k: h for k, h in self.headings.items() if h.position != best.position}
        self.headings[key] = best
        if best not in headed or best.weak:
            self.note(f"the names were read from the column {best.text!r}")

    def _add_names(self, name: str) -> Heading:
        """A further column, with this name in each row that gives a result."""
        position = max(len(self.header), *map(len, self.cells))
        for cells in self.cells:
            total = any(re.match(r"(?i)\W*(grand |sub-?)?(total|sum)", str(cell)) for cell in cells)
            tells = not total and any(
                is_number(cell) or is_outcome(cell) or _MARKED.match(str(cell)) for cell in cells
            )
            cells += [*[""] * (position - len(cells)), name if tells else ""]
        self.note(f"every row was taken to be of {name!r}, which is all that the study tests")
        return Heading(position, self.layout.name_key, self.layout.name_key)

    def _check_widths(self) -> None:
        """A decimal comma that is not quoted moves the rest of its row to the right."""
        width = 1 + max(position for position, cell in enumerate(self.header) if cell != "")
        usual = max(min(map(len, self.cells)), len(self.header))
        for number, cells in zip(self.rows, self.cells, strict=True):
            if len(cells) > width and (
                any(map(is_number, cells[width:]))
                or (len(cells) > usual and _SPLIT_NUMBER.search(",".join(map(str, cells))))
            ):
                raise InputError(
                    f"row {number} has more cells than the header. If a number or a name there "
                    "holds a comma, put it in quotes, or separate the columns with semicolons"
                )
