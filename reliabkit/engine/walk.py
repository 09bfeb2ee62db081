"""Walk two nodes of a diagram together: for a covariance, or a difference that keeps its digits.

P(u) − P(v) = q (P(u₁) − P(v₁)) + p (P(u₀) − P(v₀)), and what u and v share drops out exactly.
"""

import warnings
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliabkit.common.arrays import Bools, Floats, Ints
from reliabkit.common.errors import ApproximationWarning
from reliabkit.engine.jit import kernel
from reliabkit.engine.limit import past_limit
from reliabkit.engine.passes import CANCELLED, Chances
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


def careful_steps(chances: Chances, limit: int) -> tuple[Floats, Floats]:
    """For one case, the steps and slopes of `Chances`, redone wherever they cancel."""
    steps = chances.steps()
    slopes = chances.slopes(steps)
    mended = np.zeros((chances.table.tested.size, 1), np.bool_)
    # A slope that rounds to zero hides any doubt in the modules below it, hence the loop.
    while (doubtful := chances.doubtful(slopes) & ~mended).any():
        true, false = chances.true[:, 0], chances.false[:, 0]
        _mend(chances.table, true, false, steps[:, 0], doubtful[:, 0], limit)
        mended |= doubtful
        slopes = chances.slopes(steps)
    return steps, slopes


def _mend(
    table: Table, true: Floats, false: Floats, steps: Floats, doubtful: Bools, limit: int
) -> None:
    nodes = np.flatnonzero(np.repeat(doubtful, np.diff(table.starts))) + int(table.starts[0])
    pairs = walk(table, np.stack([table.high[nodes], table.low[nodes]], 1), limit, (true, false))
    if pairs is None:
        cause = past_limit(limit, "finding them in full")
        message = f"the smallest importance factors may have few correct digits: {cause}"
        warnings.warn(message, ApproximationWarning, stacklevel=2)
        return
    values = np.zeros(len(pairs.ends))
    _differences(table.tested, pairs.starts, pairs.ends, pairs.children, true, false, values)
    steps[nodes] = values[pairs.seeds]


def is_monotone(table: Table, limit: int) -> bool:
    """Whether each node's low child implies its high child."""
    first = int(table.starts[0])
    for chance in (0.5, 0.01, 0.99):  # a step that is plainly negative spares the search
        q = np.full((first - table.variables.start, 1), chance)
        chances = Chances(table, 1).fill(q, 1 - q)
        terms = np.minimum(chances.true[table.low], chances.false[table.high])
        if (chances.steps() < -CANCELLED * terms - 1e-300).any():
            return False
    seeds = np.stack([table.high[first:], table.low[first:]], 1)
    alike = np.ones(table.high.size)
    pairs = walk(table, seeds, limit, (alike, alike))
    if pairs is None:
        raise past_limit(limit, "deciding whether the structure is coherent")
    return not ((pairs.ends[1:, 0] == 0).any() or (pairs.ends[1:, 1] == 1).any())


@kernel
def _differences(
    tested: Indices,
    starts: Indices,
    ends: Indices,
    children: Indices,
    true: Floats,
    false: Floats,
    values: Floats,
) -> None:
    level = 0
    for pair in range(len(ends)):
        one, zero = children[pair, 0], children[pair, 1]
        if one or zero:
            while starts[level + 1] <= pair:
                level += 1
            x = tested[level]
            values[pair] = true[x] * values[one] + false[x] * values[zero]
        else:
            u, v = ends[pair, 0], ends[pair, 1]
            a, b, c, d = true[u], true[v], false[v], false[u]
            values[pair] = a - b if a + b < c + d else c - d
