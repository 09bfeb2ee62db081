"""The exact variance of the root's probability, when the variables' own are uncertain.

With μ, σ² the mean and variance of the tested slot's probability, and Δ a node's step,

    Cov(u, v) = (μ² + σ²) Cov(u₁, v₁) + ((1 − μ)² + σ²) Cov(u₀, v₀)
              + (μ(1 − μ) − σ²) (Cov(u₁, v₀) + Cov(u₀, v₁)) + σ² Δu Δv.

A module enters its parent as one variable, with its own mean and variance.
"""

from typing import Any

import numpy as np

from reliabkit.common.arrays import Floats
from reliabkit.engine.jit import kernel
from reliabkit.engine.passes import Chances, each_block, within_modules
from reliabkit.engine.table import Indices, Table, as_columns, shaped_like
from reliabkit.engine.walk import Walk, careful_steps

_ROUNDING = 1e-14


class Pairs:
    """The pairs of nodes whose covariances the variance needs. Variables are independent."""

    def __init__(self, table: Table, walk: Walk, limit: int) -> None:
        self._table = table
        self._limit = limit
        self._arrays = (*table[2:5], walk.starts, walk.ends, walk.children)
        self._may_cancel = table.may_cancel()
        self.size = len(walk.ends) - 1

    def moments(self, q: Floats, p: Floats, variance: Floats) -> tuple[Floats, Floats, Floats]:
        """The mean chance of true and of false, and their variance."""
        table = self._table
        true, false, spread = as_columns(table, q, p, variance)
        results = np.empty((3, true.shape[1]))
        for block, chances in each_block(table, true, false, self.size):
            steps = self._steps(chances) if np.ndim(q) == 1 else chances.steps()
            variances, _ = self._covariances(chances, steps, spread[:, block])
            for row, each in enumerate((chances.true, chances.false, variances)):
                results[row, block] = each[table.root]
        mean, complement, total = (shaped_like(q, row) for row in results)
        return mean, complement, total

    def pan_tai(self, q: Floats, p: Floats, variance: Floats) -> tuple[float, float, float, Floats]:
        """For one case, `moments` and each variable's mean squared derivative."""
        chances, _, variances, _, factors = self._solve(q, p, variance)
        root = self._table.root
        mean, complement = chances.true[root, 0], chances.false[root, 0]
        return mean, complement, variances[root], factors[self._table.variables]

    def variance_if_false(self, q: Floats, p: Floats, variance: Floats) -> Floats:
        """For one case, the variance that is left if each variable in turn is surely false."""
        table = self._table
        chances, steps, variances, covariances, factors = self._solve(q, p, variance)
        true, false = chances.true[:, 0], chances.false[:, 0]
        given = within_modules(table, table.levels(), true, false)
        fixed = np.empty((3, true.size))
        inner = np.zeros((table.tested.size, 3))
        weights = np.column_stack(_weights_of(true, false, variances))
        values = true, false, variances, steps, covariances, weights
        fix_each(
            table.high, table.low, *self._arrays, *values, fixed, np.empty((2, true.size)), inner
        )
        outer = np.full((true.size, 3), variances[table.root])
        outer[table.root] = 0
        fix_across(*table[2:5], given, inner, factors, outer)
        return outer[table.variables, 0].clip(min=0)

    def _steps(self, chances: Chances) -> Floats:
        return careful_steps(chances, self._limit)[0] if self._may_cancel else chances.steps()

    def _covariances(
        self, chances: Chances, steps: Floats, spread: Floats
    ) -> tuple[Floats, Floats]:
        variances = np.zeros(steps.shape)
        variances[self._table.variables] = spread
        covariances = np.empty((self.size + 1, steps.shape[1]))
        covariances[0] = 0
        values = chances.true, chances.false, variances, steps, covariances
        _upwards(*self._arrays, *values, chances.columns)
        return variances, covariances

    def _solve(
        self, q: Floats, p: Floats, variance: Floats
    ) -> tuple[Chances, Floats, Floats, Floats, Floats]:
        table = self._table
        true, false, spread = as_columns(table, q, p, variance)
        chances = Chances(table, 1).fill(true, false)
        steps = self._steps(chances)
        variances, covariances = self._covariances(chances, steps, spread)
        steps, variances, covariances = steps[:, 0], variances[:, 0], covariances[:, 0]
        factors = np.zeros(steps.size)
        factors[table.root] = 1
        values = chances.true[:, 0], chances.false[:, 0], variances, steps, covariances
        _downwards(*self._arrays, *values, np.zeros(self.size + 1), factors)
        return chances, steps, variances, covariances, factors


def _weights_of(q: Any, p: Any, variance: Any) -> tuple[Any, Any, Any]:
    """The chances that two draws of a slot are both true, both false, or true and then false."""
    return q * q + variance, p * p + variance, np.maximum(q * p - variance, 0.0)


_weights = kernel(_weights_of)


@kernel
def _upwards(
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
    columns: int | None,
) -> None:
    width = 1 if columns is None else columns
    for module in range(len(modules) - 1):
        for level in range(modules[module], modules[module + 1]):
            x = tested[level]
            for pair in range(firsts[level], firsts[level + 1]):
                u, v = ends[pair, 0], ends[pair, 1]
                if v < starts[level]:
                    v = np.uint32(0)  # v does not test this slot, so its step here is zero
                a, b = children[pair, 0], children[pair, 1]
                c, d = children[pair, 2], children[pair, 3]
                for j in range(width):
                    both, neither, mixed = _weights(true[x, j], false[x, j], variances[x, j])
                    cov[pair, j] = (
                        both * cov[a, j]
                        + neither * cov[b, j]
                        + mixed * (cov[c, j] + cov[d, j])
                        + variances[x, j] * steps[u, j] * steps[v, j]
                    )
        top = modules[module + 1]
        for j in range(width):
            variances[starts[top] - 1, j] = max(cov[firsts[top] - 1, j], 0.0)


@kernel
def _downwards(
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
    reach: Floats,
    factors: Floats,
) -> None:
    """`factors` gets the derivative of the root's variance by each tested slot's variance."""
    for module in range(len(modules) - 2, -1, -1):
        top = np.int64(modules[module + 1])
        reach[firsts[top] - 1] = factors[starts[top] - 1]
        for level in range(top - 1, modules[module] - 1, -1):
            x = tested[level]
            both, neither, mixed = _weights(true[x], false[x], variances[x])
            from_above = from_below = terms = 0.0
            for pair in range(firsts[level], firsts[level + 1]):
                a, b = children[pair, 0], children[pair, 1]
                c, d = children[pair, 2], children[pair, 3]
                weight = reach[pair]
                if ends[pair, 1] >= starts[level]:
                    from_above += weight * steps[ends[pair, 0]] * steps[ends[pair, 1]]
                    from_below += weight * ((cov[a] - cov[c]) + (cov[b] - cov[d]))
                    terms += weight * (abs(cov[a]) + abs(cov[b]))
                reach[a] += weight * both
                reach[b] += weight * neither
                if c or d:
                    reach[c] += weight * mixed
                    reach[d] += weight * mixed
            factors[x] = max(from_above, 0.0) + (
                from_below if from_below > _ROUNDING * terms else 0
            )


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
