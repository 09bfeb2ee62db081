"""The root's variance with one slot fixed: within each module, and then from module to module."""

import numpy as np

from reliabkit.common.arrays import Floats
from reliabkit.engine.jit import kernel
from reliabkit.engine.table import Indices


@kernel
def fix_each(
    high: Indices,
    low: Indices,
    tested: Indices,
    starts: Indices,
    modules: Indices,
    firsts: Indices,
    ends: Indices,
    children: Indices,
    true: Floats,
    false: Floats,
    variances: Floats,
    steps: Floats,
    cov: Floats,
    weights: Floats,
    scratch: Floats,
    fixed_steps: Floats,
    inner: Floats,
) -> None:
    """`inner[level, a + b]` gets the covariance of its module given its slot is a, and given b.

    Fixing a slot changes nothing below it. So the levels are taken from the top down, and each
    overwrites only the pairs from its own level up.
    """
    for module in range(len(modules) - 1):
        top = np.int64(modules[module + 1])
        for fixed in range(top - 1, modules[module] - 1, -1):
            sides = 1 if tested[fixed] < starts[0] else 2  # a variable is only ever set to false
            for side in range(sides):
                for level in range(fixed, top):
                    q, p = true[tested[level]], false[tested[level]]
                    if level == fixed:
                        q, p = float(side), 1.0 - side
                    for node in range(starts[level], starts[level + 1]):
                        one, zero = high[node], low[node]
                        a, d = true[one], false[one]
                        if one >= starts[fixed]:
                            a, d = scratch[0, one], scratch[1, one]
                        b, c = true[zero], false[zero]
                        if zero >= starts[fixed]:
                            b, c = scratch[0, zero], scratch[1, zero]
                        scratch[0, node], scratch[1, node] = q * a + p * b, q * d + p * c
                        fixed_steps[side, node] = a - b if a + b < c + d else c - d
                        if max(one, zero) < starts[fixed]:
                            fixed_steps[side, node] = steps[node]
            for case in range(2 * sides - 1):
                left, right = fixed_steps[case >> 1], fixed_steps[(case + 1) >> 1]
                for level in range(fixed, top):
                    x = tested[level]
                    both, neither, mixed = weights[x, 0], weights[x, 1], weights[x, 2]
                    half = variances[x] / 2
                    if level == fixed:
                        both, neither = 1.0 * (case == 2), 1.0 * (case == 0)
                        mixed, half = (case == 1) / 2, 0.0
                    for pair in range(firsts[level], firsts[level + 1]):
                        total = both * cov[children[pair, 0]] + neither * cov[children[pair, 1]]
                        total += mixed * (cov[children[pair, 2]] + cov[children[pair, 3]])
                        u, v = ends[pair, 0], ends[pair, 1]
                        if v >= starts[level]:
                            total += half * (left[u] * right[v] + right[u] * left[v])
                        cov[pair] = total
                inner[fixed, case] = cov[firsts[top] - 1]


@kernel
def fix_across(
    tested: Indices,
    starts: Indices,
    modules: Indices,
    given: Floats,
    inner: Floats,
    factors: Floats,
    outer: Floats,
) -> None:
    """`outer[slot]` gets the same three covariances as `inner`, but of the root."""
    for module in range(len(modules) - 2, -1, -1):
        head = starts[modules[module + 1]] - 1
        for level in range(modules[module], modules[module + 1]):
            for case in range(3):
                p, q = given[level, case >> 1, 0], given[level, case >> 1, 1]
                r, s = given[level, (case + 1) >> 1, 0], given[level, (case + 1) >> 1, 1]
                outer[tested[level], case] = (
                    p * r * outer[head, 0]
                    + (p * s + q * r) * outer[head, 1]
                    + q * s * outer[head, 2]
                    + inner[level, case] * factors[head]
                )
