"""The root's chance with one slot fixed, for every slot at once and with no subtraction."""

import numpy as np
from numpy.typing import NDArray

from reliabkit.common.arrays import Floats
from reliabkit.engine.jit import kernel
from reliabkit.engine.table import Indices, Table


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
