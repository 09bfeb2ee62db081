"""Rows that are no data: totals, the headings of sections, and footnotes."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection
from math import isclose

from reliabkit.common import checks
from reliabkit.common.display import listed
from reliabkit.common.units import folded
from reliabkit.files.tables.cells import (
    Cell,
    Unusable,
    is_blank,
    is_number,
    rough_number,
    shown_text,
)
from reliabkit.files.tables.grid import Grid
from reliabkit.files.tables.layout import WORD, WORDS, Kind

_SUM = r"(?:(?:grand|sub|sous|overall)[- ]?)?(?:totals?|totaux|sum|somme|σ|∑|average|moyenne)"
# Nothing but a total is called "Total", while "Total pressure probe" may be a part.
_SURELY_A_TOTAL = re.compile(rf"\W*{_SUM}( general)?\W*|\W*(sub|sous)[- ]?total\b.*")
_MAYBE_A_TOTAL = re.compile(rf"\W*{_SUM}\b.*|.*\b{_SUM}\W*")
_REMARK = re.compile(r"[*†‡#]|\(\w\)|(notes?|nb|remarks?|sources?)\b|.*:$|\S+( \S+){2}")
# Words that leave a total a total, as in "Total system failure rate (FIT)".
_OF_A_TOTAL = re.compile(
    rf"{_SUM}|grand|overall|general|of|for|the|all|per|d[eu]s?|systeme?|assembly|board|product|"
    r"predicted|failures?|failed|rates?|λ|lambda|taux|fits?|fpmh|mtbf|mttf|reliability|qty|"
    r"quantity|count|number|parts|components|items|units|articles|samples|tested|cost|test|time|"
    r"h|hours|heures|cycles|km|million|\d+"
)
_LIKE_A_PART = re.compile(rf"{_SUM}[ -](?!(of|for|d[eu]s?) )\w.*")
_TEXT, _TOTAL, _PERHAPS = "text", "a total", "perhaps a total"


def skip_asides(grid: Grid, is_outcome: Callable[[Cell], bool] = lambda cell: False) -> None:
    """Drop such rows, and say so. Any row in doubt stays, to be read or refused."""
    sorter = _Sorter(grid, is_outcome)
    skipped: dict[int, str] = {}
    doubtful = []
    for at, name in enumerate(sorter.names):
        if name in sorter.plain and not sorter.labelled_total(at):
            continue
        if what := sorter.aside(at):
            label = next(filter(None, map(shown_text, grid.cells[at])), "")
            label = sorter.total_label(at) or name or label
            skipped[grid.rows[at]] = f"row {grid.rows[at]} ({what}: {checks.shown(label[:40])})"
            sorter.skipped.add(at)
            if what == _TEXT:
                grid.asides.append((grid.rows[at], grid.cells[at]))
                sorter.groups.add(_subject(label))
            elif what == _PERHAPS:
                doubtful.append(f"{checks.shown(label[:40])} in row {grid.rows[at]}")
    if skipped:
        grid.drop(skipped)
        grid.note(f"skipped {listed(list(skipped.values()), 12)}")
    if doubtful:
        grid.caution(
            f"took {listed(doubtful)} for a total, though the rows above do not add up to it. If "
            "it is a part, the structure must use it"
        )


def is_total(label: str) -> bool:
    return bool(_SURELY_A_TOTAL.fullmatch(folded(label)))


def _subject(label: str) -> frozenset[str]:
    """What a label is the total, or the heading, of."""
    words = WORD.findall(folded(label[:200]))
    return frozenset(word for word in words if not _OF_A_TOTAL.fullmatch(word))


class _Sorter:
    def __init__(self, grid: Grid, is_outcome: Callable[[Cell], bool]) -> None:
        self.grid, self.is_outcome = grid, is_outcome
        self.names = [shown_text(cell) for cell in grid.column(grid.layout.name_key)]
        kinds = {heading.position: grid.kind(key) for key, heading in grid.headings.items()}
        self.numeric = [at for at, kind in kinds.items() if kind not in WORDS]
        self.outcomes = [at for at, kind in kinds.items() if kind is Kind.OUTCOME]
        self.first_value = min([*self.numeric, *self.outcomes], default=0)
        self.name_position = grid.headings[grid.layout.name_key].position
        self.skipped: set[int] = set()
        self.sums = Sums(grid, self.skipped)
        # What the titles and the headings so far have named.
        self.groups = {_subject(shown_text(cell)) for _, cells in grid.asides for cell in cells}
        # Names that are surely those of data.
        self.plain = {name for name in set(self.names) if grid.context.name_of(name)}
        if not grid.context.names:
            valued = {name for at, name in enumerate(self.names) if self._has_value(at)}
            summary = grid.layout.summaries if grid.context.takes_all else ""
            totals = re.compile(f"{_MAYBE_A_TOTAL.pattern}|{summary}")
            self.plain = {name for name in valued if not totals.fullmatch(folded(name))}

    def _cells(self, at: int, positions: list[int]) -> list[Cell]:
        row = self.grid.cells[at]
        return [row[each] for each in positions if each < len(row) and not is_blank(row[each])]

    def _has_outcome(self, at: int) -> bool:
        return any(map(self.is_outcome, self._cells(at, self.outcomes)))

    def _has_value(self, at: int) -> bool:
        cells = self._cells(at, [*self.numeric, *self.outcomes])
        return any(isinstance(c, Unusable) or is_number(c) for c in cells) or self._has_outcome(at)

    def labelled_total(self, at: int) -> bool:
        """Whether a row with a real name sums its other rows: "Pump, Total, 5"."""
        if self.first_value < 2:
            return False
        labels = enumerate(self.grid.cells[at][: self.first_value])
        return any(
            position != self.name_position
            and isinstance(cell, str)
            and "otal" in cell.lower()
            and is_total(cell)
            for position, cell in labels
        ) and not self._has_outcome(at)

    def total_label(self, at: int) -> str:
        texts = [cell for cell in self.grid.cells[at] if isinstance(cell, str) and len(cell) < 200]
        return next((text for text in texts if _MAYBE_A_TOTAL.fullmatch(folded(text))), "")

    def aside(self, at: int) -> str | None:
        """What the row is, as the note says it; None for data."""
        name, label = self.names[at], self.total_label(at)
        if not self._has_value(at):
            return _TEXT if name not in self.plain and self._is_remark(at) else None
        if name in self.plain or is_total(name):
            return _TOTAL
        if self._has_outcome(at):
            return None
        if (
            name
            and (self.grid.context.names or self.grid.context.takes_all)
            and re.fullmatch(self.grid.layout.summaries, folded(name))
        ):
            return _TOTAL
        if label and not name:
            return _TOTAL
        if label == name != "" and self.grid.context.names:
            return self._total_or_part(at)
        return _TOTAL if label == name and self.sums.share(at) else None

    def _total_or_part(self, at: int) -> str | None:
        """A "Total hydraulics" is skipped, and a "Total pressure probe" is a forgotten part."""
        subject = _subject(self.names[at])
        if not subject or subject in self.groups or (share := self.sums.share(at)) == 1:
            return _TOTAL
        if share or not _LIKE_A_PART.fullmatch(folded(self.names[at])):
            return _PERHAPS
        if self.sums.quantity >= 0:
            return None if self.sums.quantity in self.sums.numbers(at) else _PERHAPS
        return None if self.plain.intersection(self.names[at + 1 : at + 2]) else _PERHAPS

    def _is_remark(self, at: int) -> bool:
        """Whether words that stand under values are prose, and not a result or a slip."""
        if not self._cells(at, [*self.numeric, *self.outcomes]):
            return True
        first = next(filter(None, map(shown_text, self.grid.cells[at])), "")
        return bool(_REMARK.match(folded(first)))


# How many sections a total may span, unless it is that of the whole table.
_MOST_SECTIONS = 30
_ROUNDING = 1e-3
# By a column's position, and the way in which it is added up.
_Sums = defaultdict[tuple[int, str], float]


class Sums:
    """Running sums, so that a table is added up once. Ask about its rows in their order."""

    def __init__(self, grid: Grid, skipped: Collection[int]) -> None:
        self.grid, self.skipped = grid, skipped
        kinds = {heading.position: grid.kind(key) for key, heading in grid.headings.items()}
        self.kinds = {position: kind for position, kind in kinds.items() if kind not in WORDS}
        quantity = grid.headings.get("quantity") or grid.headings.get("count")
        self.quantity = quantity.position if quantity else -1
        self.reached = 0
        self.sums: _Sums = defaultdict(float)
        # The sums as they stood where each section began.
        self.starts = [self.sums.copy()]

    def numbers(self, at: int) -> dict[int, float]:
        row = self.grid.cells[at]
        found = {each: rough_number(row[each]) for each in self.kinds if each < len(row)}
        return {position: number for position, number in found.items() if number}

    def share(self, at: int) -> float:
        """The share of the row's numbers that add up the rows since some heading or total."""
        self._advance(at)
        numbers, best = self.numbers(at), 0
        for start in (self.starts[0], *self.starts[-_MOST_SECTIONS:]):
            sums = defaultdict(float, {key: total - start[key] for key, total in self.sums.items()})
            adding = [each for each in numbers if self._adds_up(each, numbers[each], sums)]
            # That a row repeats one number of a single row says nothing.
            if len(adding) == len(numbers) > 1 or any(sums[each, "rows"] > 1 for each in adding):
                best = max(best, len(adding))
        return best / max(len(numbers), 1)

    def _adds_up(self, position: int, number: float, sums: _Sums) -> bool:
        totals = [sums[position, "plain"], sums[position, "weighted"]]
        if self.kinds[position] is Kind.TIME and sums[position, "inverse"]:
            totals.append(1 / sums[position, "inverse"])
        return any(isclose(number, total, rel_tol=_ROUNDING) for total in totals)

    def _advance(self, end: int) -> None:
        for at in range(self.reached, end):
            if at in self.skipped:
                self.starts.append(self.sums.copy())
                continue
            numbers = self.numbers(at)
            for position, number in numbers.items():
                times = 1 if position == self.quantity else numbers.get(self.quantity, 1)
                self.sums[position, "rows"] += 1
                self.sums[position, "plain"] += number
                self.sums[position, "weighted"] += times * number
                self.sums[position, "inverse"] += times / number
        self.reached = end
