"""One prior's posterior for many cases at once: by quadrature, and between its tabulated values."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.engine.jit import kernel
from reliabkit.model.priors.laws import Law

_BLOCK = 1024
_KNOTS = 32  # computed and kept together
_TINY = 1e-300


class Quadrature(NamedTuple):
    """A row for each case. The weights add up to 1; before that, their sum had `log_total`."""

    rates: Floats
    weights: Floats
    log_total: Floats


class Integrable(Protocol):
    """What quadrature needs of a prior."""

    on_demand: bool
    has_edges: bool

    @property
    def mean(self) -> float: ...

    @property
    def variance(self) -> float: ...

    def quadrature(self, failures: Floats, exposure: Floats) -> Quadrature: ...

    def log_quantiles(self, scores: Floats) -> Floats: ...

    def __hash__(self) -> int: ...


# A function and its further, hashable arguments. From a Quadrature it gives rows of values that
# change smoothly with the exposure, which logarithms do.
Functional = tuple[Callable[..., Floats], tuple[object, ...]]


def weighted_moments(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Mean and variance along the last axis."""
    mean = (weights * values).sum(axis=-1)
    return mean, (weights * (values - mean[..., None]) ** 2).sum(axis=-1)


def rate_moments(prior: Integrable, failures: Floats, exposure: Floats) -> Floats:
    """Rows: the rate's mean and variance."""
    return np.exp(_over_cases(prior, (_rate_moments, ()), failures, exposure))


def chance_moments(
    prior: Integrable, law: Law, time: float, failures: Floats, exposure: Floats
) -> Floats:
    """Rows: the means of P(failed) and P(working), and their variance."""
    values = np.exp(_over_cases(prior, (_chance_moments, (law, time)), failures, exposure))
    values[values < 2 * _TINY] = 0
    return values


def gauss_rule(
    prior: Integrable, mission: float, size: int, failures: Floats, exposure: Floats
) -> tuple[Floats, Floats]:
    values = np.exp(_over_cases(prior, (_gauss_rule, (mission, size)), failures, exposure))
    return values[:size], values[size:] / values[size:].sum(axis=0)


def log_total(prior: Integrable, failures: Floats, exposure: Floats) -> Floats:
    return np.asarray(_over_cases(prior, (_log_total, ()), failures, exposure)[0])


def _logs(*rows: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(np.vstack(rows), _TINY)))


def _log_total(rule: Quadrature) -> Floats:
    return rule.log_total[None]


def _rate_moments(rule: Quadrature) -> Floats:
    return _logs(*weighted_moments(rule.rates, rule.weights))


def _chance_moments(rule: Quadrature, law: Law, time: float) -> Floats:
    chances = law.chances(rule.rates.ravel(), time)
    failed, working = (weighted_moments(c.reshape(rule.rates.shape), rule.weights) for c in chances)
    # The smaller of the two has the more accurate variance.
    return _logs(failed[0], working[0], np.where(failed[0] < 0.5, failed[1], working[1]))


def _gauss_rule(rule: Quadrature, mission: float, size: int) -> Floats:
    return _logs(*few_nodes(rule.rates, rule.weights, mission, size))


def few_nodes(rates: Floats, weights: Floats, mission: float, size: int) -> tuple[Floats, Floats]:
    """The Gauss rule in 1 − exp(−rate × mission), or in the rate itself if `mission` is 0.

    The Stieltjes recurrence gives the Jacobi matrix, and its eigenvalues are the nodes.
    """
    chance = -np.expm1(-rates * mission) if mission else rates
    mean, variance = weighted_moments(chance, weights)
    spread = np.maximum(np.sqrt(variance), _TINY)[:, None]
    x = (chance - mean[:, None]) / spread
    jacobi = np.zeros((len(x), size, size))
    before, now, link = np.zeros_like(x), np.sqrt(weights), np.zeros(len(x))
    for k in range(size):
        jacobi[:, k, k] = (x * now * now).sum(axis=1)
        after = (x - jacobi[:, k, k, None]) * now - link[:, None] * before
        link = np.maximum(np.sqrt((after**2).sum(axis=1)), _TINY)
        before, now = now, after / link[:, None]
        if k + 1 < size:
            jacobi[:, k + 1, k] = link
    nodes, vectors = np.linalg.eigh(jacobi)
    chances = np.clip(mean[:, None] + spread * nodes, 0, 1 - 1e-16).T
    return -np.log1p(-chances) / mission if mission else chances, vectors[:, 0].T ** 2


def hazard(rates: Floats, on_demand: bool) -> Floats:
    """What one unit of exposure takes from the logarithm of the likelihood."""
    return -np.log1p(-np.minimum(rates, 1 - 1e-16)) if on_demand else rates


def exposure_keeping_mean(prior: Integrable, failures: Floats) -> Floats:
    """By Newton's method: the mean falls with exposure at its covariance with the hazard."""
    solved = _solved_exposures(prior)
    distinct, places = np.unique(failures, return_inverse=True)
    counts = np.array([count for count in distinct.tolist() if count not in solved])
    exposure = counts * (1 - prior.on_demand * prior.mean) / prior.mean
    unsettled = np.arange(counts.size)
    for _ in range(60):
        if not unsettled.size:
            break
        rates, weights, _ = prior.quadrature(counts[unsettled], exposure[unsettled])
        mean, variance = weighted_moments(rates, weights)
        hazards = hazard(rates, prior.on_demand)
        hazards = hazards - (weights * hazards).sum(axis=1, keepdims=True)
        slope = np.maximum((weights * (rates - mean[:, None]) * hazards).sum(axis=1), _TINY)
        excess, guess = mean - prior.mean, exposure[unsettled]
        exposure[unsettled] = np.clip(guess + excess / slope, guess / 8, guess * 8)
        unsettled = unsettled[
            np.abs(excess) > 1e-6 * np.minimum(np.sqrt(variance), mean) + 1e-13 * mean
        ]
    solved.update(zip(counts.tolist(), exposure.tolist(), strict=True))
    return np.array([solved[count] for count in distinct.tolist()])[places].reshape(failures.shape)


@lru_cache(maxsize=2048)
def _solved_exposures(prior: Integrable) -> dict[float, float]:
    """A search asks for the same few counts again and again."""
    return {0.0: 0.0}


def _over_cases(
    prior: Integrable, functional: Functional, failures: Floats, exposure: Floats
) -> Floats:
    """The functional's rows, each shaped like the cases."""
    shape = exposure.shape
    failures, exposure = np.broadcast_to(failures, shape).ravel(), exposure.ravel()
    if exposure.size == 1:
        return _direct(prior, functional, failures, exposure).reshape(-1, *shape)
    counts, which = _distinct(failures)
    # Simulated campaigns repeat a few failure counts, each with many exposures.
    if exposure.size > max(64, 8 * counts.size) and not prior.on_demand:
        return _interpolated(prior, functional, counts, which, exposure).reshape(-1, *shape)
    cases, places = np.unique(failures + 1j * exposure, return_inverse=True)
    values = _direct(prior, functional, cases.real.copy(), cases.imag.copy())
    return values[:, places].reshape(-1, *shape)


def _distinct(values: Floats | Ints) -> tuple[Floats, Ints]:
    """`np.unique` and its inverse, with no sort where the values differ by small whole numbers."""
    least = values.min()
    if values.max() - least < 4 * values.size:
        steps = (values - least).astype(np.int64)
        if (steps + least == values).all():
            present = np.bincount(steps) > 0
            return least + np.flatnonzero(present), (np.cumsum(present) - 1)[steps]
    return np.unique(values, return_inverse=True)


def _direct(
    prior: Integrable, functional: Functional, failures: Floats, exposure: Floats
) -> Floats:
    function, arguments = functional
    blocks = [slice(start, start + _BLOCK) for start in range(0, failures.size, _BLOCK)]
    rules = (prior.quadrature(failures[block], exposure[block]) for block in blocks)
    return np.hstack([function(rule, *arguments) for rule in rules])


def _spacing(prior: Integrable, failures: Floats) -> tuple[float, Floats]:
    """Knot k lies at the exposure offset × (exp(k × step) − 1)."""
    offset = 0.01 * prior.mean / (prior.variance + prior.mean**2)
    # Where the data meet an edge of the prior, its moments bend as sharply as the data are sure.
    return offset, np.clip(0.16 / (prior.has_edges * failures + 1) ** 0.5, 0.002, 0.04)


def _interpolated(
    prior: Integrable, functional: Functional, counts: Floats, which: Ints, exposure: Floats
) -> Floats:
    """Cubic between knots that are computed once, in runs of `_KNOTS`."""
    offset, steps = _spacing(prior, counts)
    position = np.log1p(exposure / offset) / steps[which]
    run = (position * (1 / _KNOTS)).astype(np.int64)
    keys, table = _distinct(run * counts.size + which)
    if keys.size * _KNOTS > 8 * exposure.size:
        return _direct(prior, functional, counts[which], exposure)
    runs, rows = np.divmod(keys, counts.size)
    pairs = zip(counts[rows.astype(np.int64)].tolist(), runs.tolist(), strict=True)
    tables = np.array([_knots(prior, functional, *pair) for pair in pairs])
    return looked_up(tables, table, position - run * _KNOTS)


@lru_cache(maxsize=2**16)
def _knots(prior: Integrable, functional: Functional, failures: float, run: int) -> Floats:
    offset, step = _spacing(prior, np.asarray(failures))
    exposure = offset * np.expm1(step * (run * _KNOTS + np.arange(-1, _KNOTS + 3)))
    values = _direct(prior, functional, np.full(exposure.size, failures), np.maximum(exposure, 0))
    if not run:
        # No exposure is negative, so the knot before the first continues the next four.
        values[:, 0] = values[:, 1:5] @ [4, -6, 4, -1]
    return values


# The standard normal scores at which a law's quantiles are tabulated.
_STEP = 0.0625
SCORES: Floats = np.linspace(-100 * _STEP, 100 * _STEP, 201)
# Trials that contradict the parts can push a rate much further than plain draws ever go.
FAR_SCORES: Floats = np.linspace(-560 * _STEP, 560 * _STEP, 1121)
# Unsigned indices spare numba's check for negative ones.
_ONE, _TWO, _THREE = np.arange(1, 4, dtype=np.uint64)


@lru_cache(maxsize=2**15)
def _quantile_table(prior: Integrable) -> Floats:
    return prior.log_quantiles(SCORES)


@lru_cache(maxsize=2**11)
def _far_table(prior: Integrable) -> Floats:
    return prior.log_quantiles(FAR_SCORES)


def quantile_tables(priors: Sequence[Integrable], *, far: bool = False) -> Floats:
    table, scores = (_far_table, FAR_SCORES) if far else (_quantile_table, SCORES)
    return np.array([table(prior) for prior in priors]).reshape(-1, scores.size)


def quantiles(tables: Floats, scores: Floats) -> Floats:
    """Each row's law at standard normal scores: far quicker than inverting it for each draw."""
    values = _along_rows(tables, scores, -_STEP * (tables.shape[1] // 2), _STEP)
    return np.exp(values, out=values)


@kernel
def _cubic(table: Floats, position: float) -> float:
    """Through four neighbours. Position 0 is the table's second entry."""
    k = np.uint64(position)
    a, b, c, d, t = table[k], table[k + _ONE], table[k + _TWO], table[k + _THREE], position - k
    line = b + (c - b) * t
    return line + t * (1 - t) * (1 / 6) * (3 * line - a * (2 - t) - d * (1 + t))  # type: ignore[no-any-return]


@kernel
def _along_rows(tables: Floats, points: Floats, start: float, step: float) -> Floats:
    """Each row of points in its own table. A point beyond the table is taken at its end."""
    values = np.empty(points.shape)
    per_step, last = 1 / step, tables.shape[1] - 4.0
    for i in range(points.shape[0]):
        table = tables[i]
        for j in range(points.shape[1]):
            values[i, j] = _cubic(table, min(max((points[i, j] - start) * per_step - 1, 0.0), last))
    return values


@kernel
def looked_up(tables: Floats, which: Ints, positions: Floats) -> Floats:
    """For each case, every row of `tables[which]` at that case's position."""
    values = np.empty((tables.shape[1], positions.size))
    for j in range(positions.size):
        for row in range(tables.shape[1]):
            values[row, j] = _cubic(tables[which[j], row], positions[j])
    return values
