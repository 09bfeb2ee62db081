"""The difference between a node's two children, without losing its digits.

P(u) − P(v) = q (P(u₁) − P(v₁)) + p (P(u₀) − P(v₀)), and what u and v share drops out exactly.
"""

import warnings

import numpy as np

from reliabkit.common.arrays import Bools, Floats
from reliabkit.common.errors import ApproximationWarning
from reliabkit.engine.jit import kernel
from reliabkit.engine.limit import past_limit
from reliabkit.engine.moments.passes import CANCELLED, Chances
from reliabkit.engine.moments.walk import walk
from reliabkit.engine.table import Indices, Table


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
