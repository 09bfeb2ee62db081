"""The most that each literal's chance can be, found step by step with no diagram.

Independent operands multiply. Where two may share a variable, an AND is at most the rarer of them,
and an OR at most their sum. That is crude, but takes no nodes, and is close for an OR of rare ANDs.
"""

import numpy as np

from reliabkit.common.arrays import Bools, Floats, Ints
from reliabkit.engine.building.program import Program, Words
from reliabkit.engine.jit import kernel
from reliabkit.engine.moments.passes import blocks

_MOST_WORDS = 2**23


class Ceilings:
    """The registers are laid out as `Pruner` has them."""

    def __init__(self, steps: Words, variables: int) -> None:
        self._steps, self._variables = steps, variables
        first = variables + 2
        spans = np.repeat(np.arange(first + len(steps), dtype=np.int32), 2).reshape(-1, 2)
        spans[[0, first - 1]] = first, 0  # a constant depends on no level
        words = max(min(variables // 64 + 1, _MOST_WORDS // len(spans)), 1)
        bits, levels = np.zeros((len(spans), words), np.int64), np.arange(1, variables + 1)
        bits[levels, levels // 64 % words] = 1 << levels % 64
        self.independent = np.empty(len(steps), np.bool_)  # the operands of each step
        _apart(steps, spans, bits, self.independent)

    def at(self, leaves: Floats) -> Floats:
        """`leaves` has each level's chance of false and true, for one case or a column each."""
        cases = leaves.shape[2:]
        most = np.ones((2 * (self._variables + 2 + len(self._steps)), *cases))
        most[0], most[2 : 2 * self._variables + 2] = 0, leaves[:, ::-1].reshape(-1, *cases)
        _upwards(self._steps, self.independent, most.reshape(len(most), -1))
        return most


class Ceiling:
    """Of a whole function, whose variables are the program's leaves."""

    def __init__(self, program: Program) -> None:
        self._ceilings = Ceilings(program.steps, len(program.order))
        self._rows, self._result = np.subtract(program.order, 1), program.result
        self._size = len(program.steps) + len(program.order)

    def at(self, q: Floats, p: Floats) -> Floats:
        """For each column, widened by the most that rounding can add."""
        most = np.empty(q.shape[1])
        for block in blocks(most.size, 2 * self._size):
            leaves = np.stack([p[self._rows, block], q[self._rows, block]], axis=1)
            most[block] = self._ceilings.at(leaves)[self._result]
        return most * (1 + 2 * np.finfo(float).eps * self._size)


@kernel
def _apart(steps: Words, spans: Words, bits: Ints, independent: Bools) -> None:
    """For each register, the lowest and highest level that it depends on, and a bit for each level.

    In a huge program levels share bits, which can only hide an independence, never invent one.
    """
    first = len(spans) - len(steps)
    for step in range(len(steps)):
        u, v = steps[step, 0] >> 1, steps[step, 1] >> 1
        spans[first + step, 0] = min(spans[u, 0], spans[v, 0])
        spans[first + step, 1] = max(spans[u, 1], spans[v, 1])
        shared = 0
        for word in range(bits.shape[1]):
            bits[first + step, word] = bits[u, word] | bits[v, word]
            shared |= bits[u, word] & bits[v, word]
        independent[step] = not shared or spans[u, 0] > spans[v, 1] or spans[v, 0] > spans[u, 1]


@kernel
def _upwards(steps: Words, independent: Bools, most: Floats) -> None:
    first = len(most) // 2 - len(steps)
    for step in range(len(steps)):
        a, b, result = steps[step, 0], steps[step, 1], 2 * (first + step)
        for j in range(most.shape[1]):
            if independent[step]:
                both, only_a = most[a, j] * most[b, j], most[b ^ 1, j] * most[a, j]
            else:
                both, only_a = min(most[a, j], most[b, j]), most[b ^ 1, j]
            most[result, j], most[result + 1, j] = both, min(most[a ^ 1, j] + only_a, 1)
