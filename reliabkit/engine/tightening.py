"""Enclose a whole graph: small modules exactly, and the others in rounds, ever more tightly."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from reliabkit.common.arrays import Floats
from reliabkit.common.progress import progress
from reliabkit.engine.builder import Piece
from reliabkit.engine.ceilings import Ceiling, PruningWriter, influences
from reliabkit.engine.circuit import TRUE, Circuit, Graph
from reliabkit.engine.enclosure import Enclosure, Part, constant
from reliabkit.engine.limit import DEFAULT_NODE_LIMIT, TooLargeError, chosen_limit
from reliabkit.engine.modules import chained, exact_piece, modules, shape_of
from reliabkit.engine.program import Shape, written
from reliabkit.engine.pruning import Pruner
from reliabkit.engine.race import orders
from reliabkit.engine.simplify import simplified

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


_MINOR_SHARE = 0.1


class Tightened(NamedTuple):
    enclosure: Enclosure
    short: bool  # the node limit stopped it before the tolerance


def enclose(
    graph: Graph,
    q: Floats,
    p: Floats,
    tolerance: float,
    *,
    node_limit: int | None = None,
    quick_nodes: int = 2**18,
) -> Tightened:
    """At the chances `q` and `p`, bring the bounds within a ratio of 1 + `tolerance`.

    A module that takes no more than `quick_nodes` is built exactly.
    """
    limit = chosen_limit(node_limit)
    circuit = simplified(graph)
    parts, hard = _exact_parts(circuit, limit, quick_nodes if tolerance else limit)
    ceiling = _ceiling_of(circuit) if hard else None
    with progress("Bracketing", unit="steps") as bar:
        rounds = {item: Rounds(shape, limit, bar.update) for item, shape in hard.items()}
        while True:
            enclosure = Enclosure(graph.variables, parts, ceiling)
            least, most = enclosure.bounds(q, p)
            if most <= least * (1 + tolerance):
                return Tightened(enclosure, short=False)
            chances, slopes = enclosure.survey(q, p)
            chosen = _worth_refining(rounds, slopes)
            if not chosen:
                short = any(each.undecided for each in rounds.values())
                return Tightened(enclosure, short=short)
            for item in chosen:
                leaves = parts[item].leaves
                rows = [chances[i] if i in chances else (p[i - 1], q[i - 1]) for i in leaves]
                # A finished node takes a fraction of the memory of one that is being built.
                room = 2 * limit - sum(each.size for each in rounds.values()) + rounds[item].size
                rounds[item].refine(np.array(rows), room)
                parts[item] = Part(leaves, *rounds[item].pieces)


def _exact_parts(
    circuit: Circuit, limit: int, each_limit: int
) -> tuple[dict[int, Part], dict[int, Shape]]:
    """Every module, and the shapes of those that are left wholly undecided for now."""
    parts: dict[int, Part] = {}
    hard: dict[int, Shape] = {}
    built: dict[Shape, Piece | None] = {}
    room = limit
    for module in modules(circuit):
        shape = shape_of(module, {})
        if shape not in built:
            built[shape] = None
            with suppress(TooLargeError):
                built[shape] = exact_piece(shape, min(each_limit, limit))
        piece = built[shape]
        # An AND takes one node for each input: no more than the model does.
        if piece and (shape.is_and or piece.high.size <= room):
            parts[module.item] = Part(module.leaves, piece, piece)
            room -= 0 if shape.is_and else piece.high.size
        else:
            parts[module.item] = Part(module.leaves, constant(0), constant(1))
            hard[module.item] = shape
    top = constant(circuit.root) if circuit.root <= TRUE else chained((2 + (circuit.root & 1),))
    parts[max([circuit.variables, *parts]) + 1] = Part([circuit.root >> 1], top, top)
    return parts, hard


def _ceiling_of(circuit: Circuit) -> Ceiling:
    """The root must be a gate. Networks and large votes are left undecided."""
    gates = tuple(circuit.gates.values())[: (circuit.root >> 1) - circuit.variables]
    shape = Shape(circuit.variables, gates)
    writer = PruningWriter(shape, np.full((shape.leaves, 2), 0.5), np.inf, 1)
    program = written(shape, next(orders(shape)), writer)
    return Ceiling(program._replace(result=program.result ^ (circuit.root & 1)))


def _worth_refining(rounds: dict[int, Rounds], slopes: dict[int, float]) -> list[int]:
    """Those with a large share of the gap, beside any that are exhausted; and the cheap ones."""
    shares = {item: each.undecided * slopes[item] for item, each in rounds.items()}
    stuck = sum(shares[item] for item, each in rounds.items() if not each.open)
    mendable = [shares[item] for item, each in rounds.items() if each.open]
    least = _MINOR_SHARE * max(mendable, default=0)
    if sum(mendable) < _MINOR_SHARE * stuck:
        least = np.inf
    return [i for i, each in rounds.items() if each.open and (each.cheap or shares[i] >= least)]
