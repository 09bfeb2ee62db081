"""Whether a row's numbers are the sums of the rows above it."""

from collections import defaultdict
from collections.abc import Collection
from math import isclose

from reliabkit.files.tables.grid import Grid
from reliabkit.files.tables.units import WORDS, Kind
from reliabkit.files.tables.values import rough_number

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
