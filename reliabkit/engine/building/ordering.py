"""Orders for a module's variables. No one rule suits all trees, so several are offered.

They look only at the gate graph. Each lists the leaves from the bottom level up.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from reliabkit.engine.building.program import Shape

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
