"""One module that is too large to build: enclose it again and again, leaving out less each time."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from reliabkit.common.arrays import Floats
from reliabkit.engine.bracketing.enclosure import constant
from reliabkit.engine.bracketing.influence import influences
from reliabkit.engine.bracketing.pruning import Pruner
from reliabkit.engine.bracketing.wide_gates import PruningWriter
from reliabkit.engine.building.builder import Piece
from reliabkit.engine.building.ordering import orders
from reliabkit.engine.building.program import Shape, written
from reliabkit.engine.limit import DEFAULT_NODE_LIMIT

_LITTLE_WORK = 2**14
_WORK_OF_A_RACE = 2**19  # past this, only the best order goes on
# Memory is reused from step to step, so it alone would let a round last for hours.
_WORK_A_NODE = 16
_NEGLIGIBLE = 1e-9
_STRIDE = 4  # by which the threshold falls; the work grows about as much


class Attempt(NamedTuple):
    undecided: float
    surely: Floats
    work: int
    cramped: bool
    order: Sequence[int]
    pieces: tuple[Piece, Piece]


class Rounds:
    """`pieces` enclose the module but for the chance `undecided`. `tick` is told of work done."""

    def __init__(self, shape: Shape, limit: int, tick: Callable[[int], object]) -> None:
        self.pieces, self.undecided = (constant(0), constant(1)), 1.0
        self.exhausted = False
        self._shape, self._limit, self._tick = shape, limit, tick
        self._orders: list[Sequence[int]] = list(dict.fromkeys(map(tuple, orders(shape))))
        self._most_work = _WORK_A_NODE * max(limit, DEFAULT_NODE_LIMIT)
        self._threshold, self._work = 1.0, 0
        self._surely: Floats = np.zeros(2)
        self._cramped = False

    @property
    def open(self) -> bool:
        return self.undecided > 0 and not self.exhausted

    @property
    def cheap(self) -> bool:
        return self._work < _LITTLE_WORK

    @property
    def size(self) -> int:
        return sum(piece.high.size for piece in self.pieces)

    def refine(self, leaves: Floats, room: int) -> None:
        """`leaves` has each leaf's chance of false and true. The pieces may take `room` nodes."""
        self._threshold /= _STRIDE**2 if self.cheap else _STRIDE
        if self._cramped:
            self._refine_rarer_side(leaves, room)
        else:
            self._refine_both_sides(leaves, room)
        self.exhausted |= 2 * self._work > self._most_work or not self._threshold

    def _refine_both_sides(self, leaves: Floats, room: int) -> None:
        attempts: list[Attempt] = []
        most_work = self._most_work
        for order in self._orders:
            if attempt := self._attempt(order, leaves, most_work, (0, 1)):
                attempts.append(attempt)
                most_work = min(most_work, _STRIDE * attempt.work + _WORK_OF_A_RACE)
        fitting = [a for a in attempts if sum(piece.high.size for piece in a.pieces) <= room]
        if not fitting:
            self.exhausted = True
            return
        best = min(fitting, key=lambda each: each.undecided)
        fitting.sort(key=lambda each: (each.cramped, each.undecided * (each.work + _LITTLE_WORK)))
        leader = fitting[0]
        self._work = leader.work
        self._orders = [each.order for each in fitting[: 1 if self._work > _WORK_OF_A_RACE else 4]]
        self._cramped = leader.cramped and best.undecided > 0.9 * self.undecided
        if best.undecided < self.undecided or not best.cramped:
            self.pieces, self.undecided, self._surely = best.pieces, best.undecided, best.surely

    def _refine_rarer_side(self, leaves: Floats, room: int) -> None:
        """Where the rare outcome is sure takes few nodes to say, so it can go on alone."""
        side = int(np.argmin(self._surely))
        attempt = self._attempt(self._orders[0], leaves, self._most_work, (side,))
        if not attempt or attempt.pieces[side].high.size + self.pieces[1 - side].high.size > room:
            self.exhausted = True
            return
        if attempt.surely[side] > self._surely[side]:
            self._surely[side], piece = attempt.surely[side], attempt.pieces[side]
            self.pieces = (self.pieces[0], piece) if side else (piece, self.pieces[1])
        self._work = attempt.work
        self.exhausted = attempt.cramped or self._threshold < _NEGLIGIBLE * self._surely[side]

    def _attempt(
        self, order: Sequence[int], leaves: Floats, most_work: int, sides: Sequence[int]
    ) -> Attempt | None:
        levels = leaves[np.subtract(order, 1)]
        writer = PruningWriter(self._shape, levels, self._threshold, self._limit)
        program = written(self._shape, order, writer)
        thresholds = self._threshold / influences(program, levels, sides).clip(min=1e-300)
        pruner = Pruner(program, levels, thresholds, self._limit)
        while not pruner.done:
            before = pruner.work
            if before > most_work:
                return None
            pruner.advance()
            self._tick(pruner.work - before)
        cramped = writer.cramped or pruner.cramped
        return Attempt(
            pruner.undecided, pruner.surely, pruner.work, cramped, order, pruner.pieces()
        )
