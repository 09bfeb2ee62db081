"""From a decision diagram to the zero-suppressed diagram of its minimal sets (Rauzy, 1993).

The result is a `Table` read another way: slot 0 is no set, slot 1 is the empty set, and a node is
its low child's sets with its high child's, the latter each joined to a set of the tested slot.
"""

import numpy as np

from reliabkit.common.arrays import Bools, Ints
from reliabkit.engine.jit import kernel
from reliabkit.engine.limit import past_limit
from reliabkit.engine.passes import Chances
from reliabkit.engine.program import Words
from reliabkit.engine.table import Table

LEVEL, HIGH, LOW, NEXT = range(4)


def family_of(table: Table, limit: int, *, paths: bool, monotone: bool) -> Table:
    """The minimal sets of variables that make the root true when they alone are true.

    For `paths`, false when they alone are false. Either way a set turns its variables from their
    resting state, and a module's own sets are those that turn it from its resting state.
    """
    first = int(table.starts[0])
    if table.root < first:
        return table._replace(root=table.root ^ paths)
    state = np.full((first - table.variables.start, 1), float(paths))
    resting = Chances(table, 1).fill(state, 1 - state).true[:, 0] > 0
    resting[table.root] = paths
    levels = table.levels()
    swapped = resting[table.tested][levels]
    turned, kept = (
        np.where(swapped, table.low, table.high),
        np.where(swapped, table.high, table.low),
    )
    inverted = np.repeat(resting[table.roots], np.diff(table.starts[table.modules]))
    for children in (turned[first:], kept[first:]):
        children ^= inverted & (children < 2)

    sets = np.zeros(levels.size, np.int32)
    sets[1] = 1
    nodes = np.full((2, 4), -1, np.int32)
    stack = np.zeros((2 * table.tested.size + 4, 4), np.int32)
    progress = np.array([first, 2])  # slots done, and nodes made
    while progress[0] < sets.size:
        if len(nodes) >= limit + 2:
            raise past_limit(limit, "the diagram of minimal sets")
        nodes.resize((min(max(2 * len(nodes), sets.size, 2**10), limit + 2), 4), refcheck=False)
        buckets = np.zeros(1 << (len(nodes) - 1).bit_length(), np.int32)
        cache = np.zeros((buckets.size // 2, 4), np.int32)
        arrays = turned.view(np.int32), kept.view(np.int32), levels, sets
        _minimise(*arrays, nodes, buckets, cache, stack, progress, monotone)
        del buckets, cache
    return _extracted(table, nodes[: progress[1]], sets)


def _extracted(table: Table, nodes: Words, sets: Words) -> Table:
    first, inner = int(table.starts[0]), sets[table.tested]
    reached = np.zeros(len(nodes), np.bool_)
    reached[sets[table.root]] = True
    _reach(nodes, inner, reached)
    kept = np.flatnonzero(reached[2:]) + 2
    kept = kept[np.argsort(nodes[kept, LEVEL], kind="stable")]
    number = np.zeros(len(nodes), np.uint32)
    number[1], number[kept] = 1, np.arange(first, first + kept.size)
    high, low = (np.append(np.zeros(first, np.uint32), number[nodes[kept, i]]) for i in (HIGH, LOW))
    levels, sizes = np.unique(nodes[kept, LEVEL], return_counts=True)
    tested = np.where(table.tested < first, table.tested, number[inner])[levels]
    starts = np.cumsum(np.append(first, sizes)).astype(np.uint32)
    modules = np.unique(np.searchsorted(levels, table.modules)).astype(np.uint32)
    return Table(high, low, tested, starts, modules, int(number[sets[table.root]]))


@kernel
def _mix(a: int, b: int, c: int, size: int) -> int:
    return ((a * 0x1B873593CC9E2D51 + b * 0x2545F4914F6CDD1D + c * 0x5851F42D4C957F2D) >> 32) & (
        size - 1
    )


@kernel
def _minimise(
    turned: Words,
    kept: Words,
    levels: Words,
    sets: Words,
    nodes: Words,
    buckets: Words,
    cache: Words,
    stack: Words,
    progress: Ints,
    monotone: bool,
) -> None:
    """A slot's sets are its kept child's, and those of its turned child that hold none of these.

    The stack computes f without the supersets of g. If `monotone`, such a superset can only be
    the same set. A frame holds f, g, the high result, and how many of its calls have returned.
    """
    count = progress[1]
    for node in range(2, count):
        bucket = _mix(nodes[node, HIGH], nodes[node, LOW], nodes[node, LEVEL], len(buckets))
        nodes[node, NEXT], buckets[bucket] = buckets[bucket], node
    for slot in range(progress[0], len(sets)):
        depth, result = 0, -1
        f, g = sets[turned[slot]], sets[kept[slot]]
        while True:
            if result < 0:
                while f and nodes[g, LEVEL] > nodes[f, LEVEL]:
                    g = nodes[g, LOW]
                line = _mix(f, g, 0, len(cache))
                if f == 0 or f == g or (g == 1 and not monotone):
                    result = 0
                elif g == 0:
                    result = f
                elif cache[line, 0] == f and cache[line, 1] == g:
                    result = cache[line, 2]
                else:
                    level = nodes[f, LEVEL] == nodes[g, LEVEL]
                    stack[depth, 0], stack[depth, 1] = f, g
                    stack[depth, 3] = 0 if level and not monotone else 1
                    depth += 1
                    f, g = nodes[f, HIGH], nodes[g, HIGH] if level else 0 if monotone else g
                    continue
            if depth == 0:
                top, high, low = levels[slot], result, sets[kept[slot]]
            else:
                u, v = stack[depth - 1, 0], stack[depth - 1, 1]
                top, high, low = nodes[u, LEVEL], stack[depth - 1, 2], result
                stack[depth - 1, 3] += 1
                if stack[depth - 1, 3] < 3:
                    f = result if stack[depth - 1, 3] == 1 else nodes[u, LOW]
                    g = nodes[v, LOW] if nodes[v, LEVEL] == top else v
                    stack[depth - 1, 2], result = result, -1
                    continue
            result = low
            if high:
                bucket = _mix(high, low, top, len(buckets))
                result = buckets[bucket]
                while result and (
                    nodes[result, LOW] != low
                    or nodes[result, HIGH] != high
                    or nodes[result, LEVEL] != top
                ):
                    result = nodes[result, NEXT]
                if not result:
                    if count == len(nodes):
                        return
                    result, count = count, count + 1
                    nodes[result, LEVEL], nodes[result, HIGH], nodes[result, LOW] = top, high, low
                    nodes[result, NEXT], buckets[bucket] = buckets[bucket], result
                    progress[1] = count
            if depth == 0:
                break
            depth -= 1
            line = _mix(stack[depth, 0], stack[depth, 1], 0, len(cache))
            cache[line, 0], cache[line, 1] = stack[depth, 0], stack[depth, 1]
            cache[line, 2] = result
        sets[slot] = result
        progress[0] = slot + 1


@kernel
def _reach(nodes: Words, inner: Words, reached: Bools) -> None:
    for node in range(len(nodes) - 1, 1, -1):
        if reached[node]:
            reached[nodes[node, HIGH]] = reached[nodes[node, LOW]] = True
            reached[inner[nodes[node, LEVEL]]] = True
