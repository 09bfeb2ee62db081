"""Build one module's diagram by racing several orders of its variables: no one suits all trees.

Turns are measured in steps of work and never in seconds, so the same order wins on every machine.

An order looks only at the gate graph, and lists the leaves from the bottom level up.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from reliabkit.common.progress import progress
from reliabkit.engine.builder import Builder, Piece
from reliabkit.engine.limit import past_limit
from reliabkit.engine.program import Shape, program_of

_HEAD_START = 2**15
_SHARES = (1, 3, 6, 6)  # the leader gets a whole turn, the runner-up a third of one, and so on
_FINALISTS = 2


def build(shape: Shape, limit: int) -> Piece:
    candidates = orders(shape)
    field = [Builder(program_of(shape, next(candidates), limit))]
    work = _HEAD_START + len(field[0].program.steps)
    field[0].advance(work, limit)
    if field[0].done:
        return field[0].piece()
    for order in candidates:
        if all(order != builder.program.order for builder in field):
            field.append(Builder(program_of(shape, order, limit)))
    with ThreadPoolExecutor(1) as second_core, progress("Building", unit="steps") as bar:
        while field and not any(builder.done for builder in field):
            work += work // 4
            turns = [
                second_core.submit(builder.advance, work // share, limit)
                for builder, share in zip(field[1:], _SHARES[1:], strict=False)
            ]
            field[0].advance(work, limit)
            for turn in turns:
                turn.result()
            bar.update(work // 5)
            # One step can outweigh all the others. Of those held up by it, the least tried leads.
            field.sort(key=lambda builder: (-builder.progress, builder.work))
            if 2 * work > limit:  # memory must go to those with a chance
                del field[_FINALISTS:]
            field = [builder for builder in field if not builder.full]
    if not field:
        raise past_limit(limit)
    del field[1:]
    return field[0].piece()


_MOST_GREEDY_WORK = 2**21
_FORCE_ROUNDS = 30


def orders(shape: Shape) -> Iterator[list[int]]:
    """The most promising first. Later ones cost nothing until they are asked for."""
    weight = [1.0] * (shape.leaves + 1)  # the leaves below, were the graph unfolded to a tree
    uses = [0] * (shape.leaves + 1 + len(shape.gates))
    for gate in shape.gates:
        weight.append(min(sum(weight[each >> 1] for each in gate.inputs), 1e300))
        for each in gate.inputs:
            uses[each >> 1] += 1
    heaviest_first = [-each for each in weight]
    greedy_work = sum(len(gate.inputs) ** 2 for gate in shape.gates) * (1 + shape.leaves // 1024)
    networks = any(gate.edges for gate in shape.gates)
    if len(shape.gates) == 1 or networks or greedy_work > _MOST_GREEDY_WORK:
        yield _walk(shape, weight)
        if len(shape.gates) > 1:
            yield _walk(shape, heaviest_first)
    else:
        yield _greedy(shape, lambda item, new, old: (new / (new + old), weight[item], -uses[item]))
        yield _greedy(shape, lambda item, new, _: (new / weight[item] / uses[item], -weight[item]))
    if len(shape.gates) > 1 and not networks:
        yield _force(shape, _walk(shape, heaviest_first))
        yield _force(shape, _walk(shape, weight))


def _walk(shape: Shape, key: Sequence[float]) -> list[int]:
    """Depth first, lowest key first. A network's edges keep their order."""
    seen = [True] + [False] * (shape.leaves + len(shape.gates))
    order, stack = [], [*range(1, shape.leaves + 1), len(seen) - 1]  # a leaf may be unused
    while stack:
        item = stack.pop()
        if seen[item]:
            continue
        seen[item] = True
        if item <= shape.leaves:
            order.append(item)
        else:
            gate = shape.gates[item - shape.leaves - 1]
            inputs = [each >> 1 for each in gate.inputs]
            stack += reversed(inputs if gate.edges else sorted(inputs, key=key.__getitem__))
    return order[::-1]


def _greedy(shape: Shape, key: Callable[[int, int, int], tuple[float, ...]]) -> list[int]:
    """Depth first, choosing by `key` of an input and how many of its leaves are new and placed."""
    below = [0] + [1 << leaf for leaf in range(shape.leaves)]
    for gate in shape.gates:
        below.append(0)
        for each in gate.inputs:
            below[-1] |= below[each >> 1]
    sizes = [each.bit_count() for each in below]
    unplaced = (1 << shape.leaves) - 1
    order, stack = [], [*range(1, shape.leaves + 1), len(below) - 1]
    while stack:
        item = stack[-1]
        if not below[item] & unplaced:
            stack.pop()
        elif item <= shape.leaves:
            order.append(item)
            unplaced ^= below[item]
        else:
            options = [
                (key(each >> 1, new, sizes[each >> 1] - new), each >> 1)
                for each in shape.gates[item - shape.leaves - 1].inputs
                if (new := (below[each >> 1] & unplaced).bit_count())
            ]
            stack.append(min(options)[1])
    return order[::-1]


def _force(shape: Shape, order: list[int]) -> list[int]:
    """Pull each item towards the centres of the gates it belongs to (Aloul's FORCE)."""
    first = shape.leaves + 1
    members = [[first + i, *(each >> 1 for each in g.inputs)] for i, g in enumerate(shape.gates)]
    places = [0.0] * first
    for level, leaf in enumerate(order):
        places[leaf] = level
    for _, *inputs in members:
        places.append(sum(places[each] for each in inputs) / len(inputs))
    position, items = np.array(places), np.concatenate(members)
    widths = [len(each) for each in members]
    gates = np.repeat(np.arange(len(members)), widths)
    degrees = np.bincount(items).clip(min=1)
    for _ in range(_FORCE_ROUNDS):
        centres = np.bincount(gates, position[items]) / widths
        ranking = np.argsort(np.bincount(items, centres[gates]) / degrees, kind="stable")
        position[ranking] = np.arange(position.size)
    return [int(leaf) + 1 for leaf in np.argsort(position[1:first])]
