"""Passes over a table: probabilities upwards, derivatives and conditionals downwards.

`true` and `false` hold each slot's chance of being so, with a column for each case. Keeping both
means that no probability is found by subtraction. `columns` is None for one case, which compiles
to a loop of its own.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from reliabkit.common.arrays import Bools, Floats
from reliabkit.engine.jit import kernel
from reliabkit.engine.table import Indices, Table

# A difference this much smaller than its terms has fewer than ten good digits.
CANCELLED = 1e-6

_CACHED_FLOATS = 2**15
_MOST_FLOATS = 2**23


def blocks(cases: int, rows: int) -> Iterator[slice]:
    """Equal runs of cases, wide enough to vectorise and narrow enough to stay in cache."""
    width = max(min(max(_CACHED_FLOATS // rows, 32), _MOST_FLOATS // rows, cases), 1)
    width = width - width % 8 if 8 < width < cases else width
    for start in range(0, cases, width):
        start = min(start, cases - width)  # the last overlaps the one before
        yield slice(start, start + width)


class Chances:
    """Each slot's chance of being true and of being false, for a block of cases at a time."""

    def __init__(self, table: Table, width: int) -> None:
        self.table = table
        self.columns = None if width == 1 else width
        memory = np.empty((4, table.high.size, width))  # half is untouched without derivatives
        self.true: Floats = memory[0]
        self.false: Floats = memory[1]
        self._steps: Floats = memory[2]
        self._slopes: Floats = memory[3]
        self.true[0] = self.false[1] = 0
        self.true[1] = self.false[0] = 1

    def fill(self, q: Floats, p: Floats) -> "Chances":
        table = self.table
        self.true[table.variables], self.false[table.variables] = q, p
        _upwards(*table[:4], self.true, self.false, self.columns)
        return self

    def steps(self) -> Floats:
        """For each node, how much likelier its high child is than its low child."""
        _steps(self.table.high, self.table.low, self.true, self.false, self._steps, self.columns)
        return self._steps

    def slopes(self, steps: Floats) -> Floats:
        """The root's derivative by each slot."""
        self._slopes.fill(0)
        self._slopes[self.table.root] = 1
        _downwards(*self.table[:4], self.true, self.false, steps, self._slopes, self.columns)
        return self._slopes

    def doubtful(self, slopes: Floats) -> Bools:
        """The levels whose slope is lost in the rounding of the chances that it subtracts."""
        terms = np.zeros((self.table.tested.size, slopes.shape[1]))
        _terms(*self.table[:4], self.true, self.false, slopes, terms, self.columns)
        return np.abs(slopes[self.table.tested]) < CANCELLED * terms


def each_block(
    table: Table, q: Floats, p: Floats, rows: int = 0
) -> Iterator[tuple[slice, Chances]]:
    """`rows` is how many more numbers the caller keeps for each case."""
    chances = None
    for block in blocks(q.shape[1], table.high.size + rows):
        chances = chances or Chances(table, block.stop - block.start)
        yield block, chances.fill(q[:, block], p[:, block])


@kernel
def _upwards(
    high: Indices,
    low: Indices,
    tested: Indices,
    starts: Indices,
    true: Floats,
    false: Floats,
    columns: int | None,
) -> None:
    width = 1 if columns is None else columns
    for level in range(len(tested)):
        x = tested[level]
        for node in range(starts[level], starts[level + 1]):
            one, zero = high[node], low[node]
            for j in range(width):
                true[node, j] = true[x, j] * true[one, j] + false[x, j] * true[zero, j]
            for j in range(width):
                false[node, j] = true[x, j] * false[one, j] + false[x, j] * false[zero, j]


@kernel
def _steps(
    high: Indices, low: Indices, true: Floats, false: Floats, steps: Floats, columns: int | None
) -> None:
    width = 1 if columns is None else columns
    for node in range(len(high)):
        one, zero = high[node], low[node]
        for j in range(width):
            a, b, c, d = true[one, j], true[zero, j], false[zero, j], false[one, j]
            steps[node, j] = a - b if a + b < c + d else c - d


@kernel
def _downwards(
    high: Indices,
    low: Indices,
    tested: Indices,
    starts: Indices,
    true: Floats,
    false: Floats,
    steps: Floats,
    slopes: Floats,
    columns: int | None,
) -> None:
    width = 1 if columns is None else columns
    for level in range(len(tested) - 1, -1, -1):
        x = tested[level]
        for node in range(starts[level], starts[level + 1]):
            one, zero = high[node], low[node]
            for j in range(width):
                slopes[x, j] += slopes[node, j] * steps[node, j]
            for j in range(width):
                slopes[one, j] += slopes[node, j] * true[x, j]
            for j in range(width):
                slopes[zero, j] += slopes[node, j] * false[x, j]


@kernel
def _terms(
    high: Indices,
    low: Indices,
    tested: Indices,
    starts: Indices,
    true: Floats,
    false: Floats,
    slopes: Floats,
    terms: Floats,
    columns: int | None,
) -> None:
    width = 1 if columns is None else columns
    for level in range(len(tested)):
        for node in range(starts[level], starts[level + 1]):
            one, zero = high[node], low[node]
            for j in range(width):
                terms[level, j] += abs(slopes[node, j]) * min(true[zero, j], false[one, j])


def within_modules(table: Table, levels: NDArray[np.int32], true: Floats, false: Floats) -> Floats:
    """For one case: [level, its slot false or true, its module false or true], as chances."""
    given = np.zeros((table.tested.size, 2, 2))
    widest = int(np.diff(table.modules).max(initial=0))
    _within(*table[:5], levels, true, false, np.zeros(true.size), np.zeros((2 * widest, 2)), given)
    return given


@kernel
def _within(
    high: Indices,
    low: Indices,
    tested: Indices,
    starts: Indices,
    modules: Indices,
    levels: NDArray[np.int32],
    true: Floats,
    false: Floats,
    reach: Floats,
    skipped: Floats,
    given: Floats,
) -> None:
    """A path meets a level or skips it. `skipped` is a segment tree, so ranges only ever add."""
    for module in range(len(modules) - 1):
        bottom = np.int64(modules[module])
        count = modules[module + 1] - bottom
        reach[starts[bottom + count] - 1] = 1.0
        for i in range(2 * count):
            skipped[i, 0] = skipped[i, 1] = 0.0
        for level in range(bottom + count - 1, bottom - 1, -1):
            for node in range(starts[level], starts[level + 1]):
                for side in range(2):
                    child = high[node] if side else low[node]
                    given[level, side, 0] += reach[node] * false[child]
                    given[level, side, 1] += reach[node] * true[child]
                    flow = reach[node] * (true[tested[level]] if side else false[tested[level]])
                    reach[child] += flow
                    left = max(levels[child] + 1 - bottom, 0) + count
                    right = level - bottom + count
                    while left < right:
                        if left & 1:
                            skipped[left, 0] += flow * false[child]
                            skipped[left, 1] += flow * true[child]
                        if right & 1:
                            skipped[right - 1, 0] += flow * false[child]
                            skipped[right - 1, 1] += flow * true[child]
                        left, right = (left + 1) >> 1, right >> 1
        for i in range(2, 2 * count):
            for value in range(2):
                skipped[i, value] += skipped[i >> 1, value]
                if i >= count:
                    given[bottom + i - count, 0, value] += skipped[i, value]
                    given[bottom + i - count, 1, value] += skipped[i, value]


@kernel
def across_modules(
    tested: Indices, starts: Indices, modules: Indices, given: Floats, root_if: Floats
) -> None:
    """Spread `root_if`, the root's chance if a slot is false or true, from module to module."""
    for module in range(len(modules) - 2, -1, -1):
        head = starts[modules[module + 1]] - 1
        for level in range(modules[module], modules[module + 1]):
            for side in range(2):
                root_if[tested[level], side] = (
                    given[level, side, 0] * root_if[head, 0]
                    + given[level, side, 1] * root_if[head, 1]
                )
