"""Walk two nodes of a diagram together, and list each pair of nodes that is met."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliabkit.common.arrays import Floats, Ints
from reliabkit.engine.jit import kernel
from reliabkit.engine.moments.passes import CANCELLED
from reliabkit.engine.table import Indices, Table


class Walk(NamedTuple):
    """Pair 0 stands for all that are worth zero. The others are in order of level."""

    ends: Indices  # the two nodes of each pair
    children: Indices  # the pairs (high, high), (low, low) and, if crossed, the two mixed ones
    seeds: Indices  # where the pairs that were asked for are
    starts: Indices  # the first pair of each level, then the number of pairs


def walk(
    table: Table, seeds: Indices, budget: int, apart: tuple[Floats, Floats] | None = None
) -> Walk | None:
    """All pairs below the `seeds`, or None if there are more than `budget`.

    For a covariance the two nodes branch independently, and their order does not matter. Given
    `apart`, the chances of true and false, they branch alike, for a difference; and the walk stops,
    leaving children of 0, where a plain subtraction keeps its digits.
    """
    levels = table.levels()
    true, false = apart or (np.zeros(0), np.zeros(0))
    ends = np.zeros((len(seeds) + 1, 2), np.uint32)
    ends[1:] = seeds
    children = np.zeros((len(ends), 2 if apart else 4), np.uint32)
    state = np.array([1, len(ends)])  # pairs expanded, and pairs found
    while state[0] < state[1] <= budget + 1:
        size = min(max(4 * len(ends), 2**10), budget + 8)
        ends.resize((size, 2), refcheck=False)
        children.resize((size, children.shape[1]), refcheck=False)
        found = np.zeros(1 << (size + size // 2).bit_length(), np.uint32)
        _expand(table.high, table.low, levels, true, false, ends, children, found, state)
        del found
    count = int(state[1])
    if count > budget + 1:
        return None
    level = levels[np.maximum(ends[:count, 0], ends[:count, 1])] + 1
    order = np.argsort(level.astype(np.min_scalar_type(table.tested.size)), kind="stable")
    starts = np.cumsum(np.bincount(level, minlength=table.tested.size + 1)).astype(np.uint32)
    number = np.empty(count, np.uint32)
    number[order] = np.arange(count, dtype=np.uint32)
    ends, children = ends.take(order, axis=0), children.take(order, axis=0)
    for column in children.T:
        column[:] = number[column]
    return Walk(ends, children, number[1 : len(seeds) + 1].copy(), starts)


@kernel
def _place(ends: Indices, found: Indices, u: np.int64, v: np.int64) -> np.int64:
    """Where the pair is in the hash table, or where it would go."""
    place = ((u * 0x2545F4914F6CDD1D + v * 0x1B873593CC9E2D51) >> 32) & (len(found) - 1)
    while found[place] and (ends[found[place], 0] != u or ends[found[place], 1] != v):
        place = (place + 1) & (len(found) - 1)
    return place


@kernel
def _expand(
    high: Indices,
    low: Indices,
    levels: NDArray[np.int32],
    true: Floats,
    false: Floats,
    ends: Indices,
    children: Indices,
    found: Indices,
    state: Ints,
) -> None:
    pair, count = state[0], state[1]
    crossed = children.shape[1] == 4
    for known in range(1, count):
        found[_place(ends, found, np.int64(ends[known, 0]), np.int64(ends[known, 1]))] = known
    while pair < count and count + 4 <= len(ends):
        u, v = ends[pair, 0], ends[pair, 1]
        pair += 1
        if not crossed:
            a, b, c, d = true[u], true[v], false[v], false[u]
            kept = abs(a - b if a + b < c + d else c - d) >= CANCELLED * min(a + b, c + d)
            if kept or min(u, v) < 2:
                continue
        u1, u0 = (high[u], low[u]) if levels[u] >= levels[v] else (u, u)
        v1, v0 = (high[v], low[v]) if levels[v] >= levels[u] else (v, v)
        for branch in range(children.shape[1]):
            s = np.int64(u0 if branch & 1 else u1)
            t = np.int64(v1 if branch == 0 or branch == 3 else v0)
            if crossed and s < t:
                s, t = t, s
            if t < 2 if crossed else s == t:
                continue
            place = _place(ends, found, s, t)
            if not found[place]:
                ends[count, 0], ends[count, 1], found[place] = s, t, count
                count += 1
            children[pair - 1, branch] = found[place]
    state[0], state[1] = pair, count
