"""From a circuit to one table: build each module's diagram, and lay them end to end."""

from itertools import chain

import numpy as np

from reliabkit.engine.building.builder import Piece
from reliabkit.engine.building.program import Shape
from reliabkit.engine.building.race import build
from reliabkit.engine.limit import past_limit
from reliabkit.engine.rewriting.circuit import FALSE, TRUE, Circuit, Vote
from reliabkit.engine.rewriting.modules import Module, modules
from reliabkit.engine.table import FIRST_VARIABLE, Table

Placed = dict[int, tuple[Piece, list[int]]]  # a module's diagram, and the item each level tests


def table_of(circuit: Circuit, limit: int) -> Table:
    placed: Placed = {}
    built: dict[Shape, Piece] = {}
    # A module may turn out to be a constant, or the opposite of its diagram.
    literals: dict[int, int] = {}
    nodes = 0
    for module in modules(circuit):
        item, leaves, _ = module
        shape = shape_of(module, literals)
        piece = built.get(shape)
        if piece is None:
            piece = built[shape] = exact_piece(shape, limit)
        nodes += piece.high.size
        if nodes > limit:
            raise past_limit(limit)
        placed[item] = piece, [leaves[leaf - 1] for leaf in piece.leaves]
        literals[item] = (2 * item if piece.leaves else FALSE) ^ piece.negated
    root = literals.get(circuit.root >> 1, circuit.root & ~1) ^ (circuit.root & 1)
    if root <= TRUE:
        return joined(circuit.variables, {})._replace(root=root)
    if root & 1 or not placed:
        high, low = np.array([[1 ^ (root & 1)], [root & 1]], np.int32)
        placed[-1] = Piece([1], [1], high, low, 0), [root >> 1]
    return joined(circuit.variables, _in_use(placed))


def shape_of(module: Module, literals: dict[int, int]) -> Shape:
    """`literals` has the leaves that turned out to be constants, or their diagrams' opposites."""
    _, leaves, gates = module
    local = {each: 2 * number for number, each in enumerate(chain(leaves, gates), start=1)}
    for leaf in leaves:
        literal = literals.get(leaf, 2 * leaf)
        local[leaf] = local[leaf] ^ (literal & 1) if literal > TRUE else literal
    renumbered = [
        Vote(k, tuple([local[each >> 1] ^ (each & 1) for each in inputs]), edges)
        for k, inputs, edges in gates.values()
    ]
    return Shape(len(leaves), tuple(renumbered))


def exact_piece(shape: Shape, limit: int) -> Piece:
    return chained(shape.gates[0].inputs) if shape.is_and else build(shape, limit)


def chained(inputs: tuple[int, ...]) -> Piece:
    """An AND of independent inputs needs no search: one node for each."""
    kept = [each for each in reversed(inputs) if each != TRUE]
    if FALSE in kept or not kept:
        return Piece([], [], np.zeros(0, np.int32), np.zeros(0, np.int32), int(not kept))
    signs = np.array(kept) & 1
    negated = int(signs.all())
    onward = np.arange(1, len(kept) + 1, dtype=np.int32)
    onward[0] ^= negated
    high, low = np.where(signs, negated, onward), np.where(signs, onward, negated)
    return Piece([each >> 1 for each in kept], [1] * len(kept), high, low, negated)


def _in_use(placed: Placed) -> Placed:
    """Leave out the modules that cannot matter."""
    used = {next(reversed(placed))}
    for item, (_, tested) in reversed(placed.items()):
        if item in used:
            used.update(tested)
    return {item: each for item, each in placed.items() if item in used}


def joined(variables: int, placed: Placed) -> Table:
    first = FIRST_VARIABLE + variables
    pieces = [piece for piece, _ in placed.values()]
    counts = np.array([piece.high.size for piece in pieces], np.int64)
    ends = first + np.cumsum(counts)
    shifts = np.repeat(np.append(0, ends - counts - 2).astype(np.int32), np.append(first, counts))
    padding = np.zeros(first, np.int32)
    high = np.concatenate([padding, *(piece.high for piece in pieces)])
    low = np.concatenate([padding, *(piece.low for piece in pieces)])
    for children in (high, low):
        children += shifts * (children > TRUE)
    roots = dict(zip(placed, (ends - 1).tolist(), strict=True))
    tested = [roots.get(item, item + 1) for _, items in placed.values() for item in items]
    starts = np.cumsum([first, *chain.from_iterable(piece.sizes for piece in pieces)])
    levels = np.cumsum([0, *(len(piece.sizes) for piece in pieces)])
    a, b, c = (np.asarray(each).astype(np.uint32) for each in (tested, starts, levels))
    return Table(high.view(np.uint32), low.view(np.uint32), a, b, c, high.size - 1)
