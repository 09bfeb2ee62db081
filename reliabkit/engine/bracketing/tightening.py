"""Enclose a whole graph: small modules exactly, and the others as tightly as is asked."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from reliabkit.common.arrays import Floats
from reliabkit.common.progress import progress
from reliabkit.engine.bracketing.ceilings import Ceiling
from reliabkit.engine.bracketing.enclosure import Enclosure, Part, constant
from reliabkit.engine.bracketing.rounds import Rounds
from reliabkit.engine.bracketing.wide_gates import PruningWriter
from reliabkit.engine.building.assembly import chained, exact_piece, shape_of
from reliabkit.engine.building.builder import Piece
from reliabkit.engine.building.ordering import orders
from reliabkit.engine.building.program import Shape, written
from reliabkit.engine.graph import Graph
from reliabkit.engine.limit import TooLargeError, chosen_limit
from reliabkit.engine.rewriting.circuit import TRUE, Circuit
from reliabkit.engine.rewriting.modules import modules
from reliabkit.engine.rewriting.simplify import simplified

_QUICK_NODES = 2**18
_MINOR_SHARE = 0.1


class Tightened(NamedTuple):
    enclosure: Enclosure
    short: bool  # the node limit stopped it before the tolerance


def enclose(
    graph: Graph, q: Floats, p: Floats, tolerance: float, *, node_limit: int | None = None
) -> Tightened:
    """At the chances `q` and `p`, bring the bounds within a ratio of 1 + `tolerance`."""
    limit = chosen_limit(node_limit)
    circuit = simplified(graph)
    parts, hard = _exact_parts(circuit, limit, _QUICK_NODES if tolerance else limit)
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
