"""Split a circuit into modules, build each one's diagram, and lay them end to end in a table.

A module is a part that shares no variable with the rest, and enters its parent as one. They are
found in linear time from the dates of a depth-first walk (Dutuit and Rauzy, 1996), here extended to
groups of an AND's inputs.
"""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from reliabkit.engine.builder import Piece
from reliabkit.engine.circuit import FALSE, TRUE, Circuit, Vote
from reliabkit.engine.limit import past_limit
from reliabkit.engine.program import Shape
from reliabkit.engine.race import build
from reliabkit.engine.table import FIRST_VARIABLE, Table

# Some passes cost the square of a module's width, so a wide AND becomes a tree of narrow ones.
_WIDEST = 8


class Module(NamedTuple):
    item: int
    leaves: list[int]  # variables and smaller modules
    gates: dict[int, Vote]  # each after its inputs; `item` is the last


def modules(circuit: Circuit) -> Iterator[Module]:
    """Each module after those inside it."""
    if circuit.root >> 1 not in circuit.gates:
        return
    gates, heads = _regrouped(circuit)
    for head in heads:
        leaves: dict[int, None] = {}
        inside: dict[int, Vote] = {}
        stack = [(head, iter(gates[head].inputs))]
        while stack:
            for literal in stack[-1][1]:
                item = literal >> 1
                if item in heads or item not in gates:
                    leaves[item] = None
                elif item not in inside:
                    stack.append((item, iter(gates[item].inputs)))
                    break
            else:
                item = stack.pop()[0]
                inside[item] = gates[item]
        yield Module(head, list(leaves), inside)


def _dates(circuit: Circuit) -> tuple[list[int], list[int], dict[int, int]]:
    """When the walk first and last meets each item, and when it leaves each gate."""
    gates, root = circuit.gates, circuit.root >> 1
    first, last = [0] * (root + 1), [0] * (root + 1)
    left: dict[int, int] = {}
    first[root] = date = 1
    stack = [(root, iter(gates[root].inputs))]
    while stack:
        for literal in stack[-1][1]:
            item = literal >> 1
            last[item] = date = date + 1
            if not first[item]:
                first[item] = date
                if item in gates:
                    stack.append((item, iter(gates[item].inputs)))
                    break
        else:
            item = stack.pop()[0]
            last[item] = left[item] = date = date + 1
    return first, last, left


def _regrouped(circuit: Circuit) -> tuple[dict[int, Vote], dict[int, None]]:
    """The gates, with new ones for independent groups of inputs; and the heads of modules."""
    gates = dict(circuit.gates)
    heads: dict[int, None] = {}

    def module_of(inputs: list[int]) -> int:
        if len(inputs) == 1:
            return inputs[0]
        item = circuit.variables + len(gates) + 1
        gates[item], heads[item] = Vote(len(inputs), tuple(inputs)), None
        return 2 * item

    # Once a gate is done, its dates widen to span those of everything below it.
    first, last, left = _dates(circuit)
    for item, end in left.items():
        gate, start = gates[item], first[item]
        spans = sorted((first[each >> 1], last[each >> 1], each) for each in gate.inputs)
        earliest, latest = spans[0][0], max(span[1] for span in spans)
        if gate.is_and:
            private, shared = [], []
            groups = _overlapping(spans)
            for low, high, group in groups:
                if start < low and high < end and len(groups) > 1:
                    private.append(module_of(group))
                else:
                    shared += group
            while len(private) > (1 if shared else _WIDEST):
                chunks = range(0, len(private), _WIDEST)
                private = [module_of(private[i : i + _WIDEST]) for i in chunks]
            gates[item] = Vote(len(shared) + len(private), (*shared, *private))
        if start < earliest and latest < end:
            heads[item] = None
        first[item], last[item] = min(start, earliest), max(last[item], latest)
    return gates, heads


def _overlapping(spans: list[tuple[int, int, int]]) -> list[tuple[int, int, list[int]]]:
    groups: list[tuple[int, int, list[int]]] = []
    for low, high, literal in spans:
        if groups and low <= groups[-1][1]:
            low, reached, group = groups.pop()
            group.append(literal)
            groups.append((low, max(high, reached), group))
        else:
            groups.append((low, high, [literal]))
    return groups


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
