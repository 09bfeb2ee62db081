"""Two diagrams that enclose a function, and so bound its probability at any chances."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from reliabkit.common.arrays import Floats
from reliabkit.engine.builder import Piece
from reliabkit.engine.ceilings import Ceiling
from reliabkit.engine.circuit import TRUE
from reliabkit.engine.jit import kernel
from reliabkit.engine.modules import Placed, joined
from reliabkit.engine.passes import Chances, blocks
from reliabkit.engine.table import Indices, as_columns, shaped_like

# Each level multiplies and adds once, on chances that were rounded themselves.
_ROUNDING_A_LEVEL = 2 * np.finfo(float).eps


class Part(NamedTuple):
    """`inner` implies a module, and the module implies `outer`."""

    leaves: list[int]  # the items that the pieces' leaves stand for
    inner: Piece
    outer: Piece


class Bounds(NamedTuple):
    """The least and the most chance of true."""

    least: Floats
    most: Floats


def constant(value: int) -> Piece:
    return Piece([], [], np.zeros(0, np.int32), np.zeros(0, np.int32), value)


class Enclosure:
    """`parts` has each module by its item, after those inside it. The last is the function.

    A module enters its parent as a variable whose chance is only known to lie between two ends.
    Each node takes the end that is worse for its own bound, so coherence is not needed.
    `ceiling` is a second upper bound, which counts where it is the lower.
    """

    def __init__(self, variables: int, parts: Mapping[int, Part], ceiling: Ceiling | None) -> None:
        self._ceiling = ceiling
        placed: Placed = {}
        for item, (leaves, *pieces) in parts.items():
            for side, piece in zip((-1, 1), pieces, strict=True):
                tested = [leaves[leaf - 1] for leaf in piece.leaves]
                tested = [side * each if each in parts else each for each in tested]
                placed[side * item] = _plain(piece), tested or [0]
        self.table = table = joined(variables, placed)
        self.size = table.high.size - table.variables.stop
        self._ends = table.roots.reshape(-1, 2)
        self._items = list(parts)
        other_end = np.arange(table.high.size, dtype=np.uint32)
        other_end[self._ends] = self._ends[:, ::-1]
        self._other_end = other_end[table.tested]

    def bounds(self, q: Floats, p: Floats) -> Bounds:
        """Widened by the most that rounding can add. `q` and `p` are as `Diagram` takes them."""
        true, false = as_columns(self.table, q, p)
        results = np.empty((2, true.shape[1]))
        chances = None
        for block in blocks(true.shape[1], self.table.high.size):
            chances = chances or Chances(self.table, block.stop - block.start)
            self._fill(chances, true[:, block], false[:, block])
            results[:, block] = chances.true[self._ends[-1]]
        results *= 1 + _ROUNDING_A_LEVEL * self.table.tested.size * np.c_[[-1, 1]]
        if self._ceiling:
            np.minimum(results[1], self._ceiling.at(true, false), out=results[1])
        return Bounds(*(shaped_like(q, each) for each in np.minimum(results, 1)))

    def survey(self, q: Floats, p: Floats) -> tuple[dict[int, Floats], dict[int, float]]:
        """Roughly, each module's chances of false and true, and the bounds' slope by them."""
        chances = self._fill(Chances(self.table, 1), q[:, None], p[:, None])
        steps, slopes = chances.steps(), np.zeros(len(self._ends))
        for root in self._ends[-1].tolist():
            chances.table = self.table._replace(root=root)
            slopes += np.abs(chances.slopes(steps)[self._ends, 0]).sum(axis=1)
        middles = np.stack([chances.false[self._ends, 0], chances.true[self._ends, 0]], 1).mean(2)
        items = self._items
        return dict(zip(items, middles, strict=True)), dict(zip(items, slopes, strict=True))

    def _fill(self, chances: Chances, q: Floats, p: Floats) -> Chances:
        table = self.table
        chances.true[table.variables], chances.false[table.variables] = q, p
        _upwards(*table[:4], self._other_end, chances.true, chances.false)
        return chances


def _plain(piece: Piece) -> Piece:
    """The same function, not negated, and with at least one node."""
    if not piece.leaves:
        value = np.array([piece.negated], np.int32)
        return Piece([0], [1], value, value, 0)
    if not piece.negated:
        return piece
    high, low = (each ^ (each <= TRUE) for each in (piece.high, piece.low))
    return piece._replace(high=high, low=low, negated=0)


@kernel
def _upwards(
    high: Indices,
    low: Indices,
    tested: Indices,
    starts: Indices,
    other_end: Indices,
    true: Floats,
    false: Floats,
) -> None:
    for level in range(len(tested)):
        x, y = tested[level], other_end[level]
        for node in range(starts[level], starts[level + 1]):
            one, zero = high[node], low[node]
            if x == y:  # a variable: these two loops vectorise
                for j in range(true.shape[1]):
                    true[node, j] = true[x, j] * true[one, j] + false[x, j] * true[zero, j]
                for j in range(true.shape[1]):
                    false[node, j] = true[x, j] * false[one, j] + false[x, j] * false[zero, j]
                continue
            for j in range(true.shape[1]):
                a, b, c, d = true[one, j], true[zero, j], false[one, j], false[zero, j]
                rising = a >= b if a + b < c + d else c <= d
                end = x if rising else y
                true[node, j] = true[end, j] * a + false[end, j] * b
                false[node, j] = true[end, j] * c + false[end, j] * d
