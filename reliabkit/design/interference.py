"""Stress against strength: the chance that a load exceeds what a part can bear."""

import warnings
from numbers import Real
from typing import Any

import numpy as np

from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.distributions import Distribution, distribution, tail_is_cut
from reliabkit.common.errors import ApproximationWarning, InputError

_STEP_SHARE = 1e-8  # the most that one step may leave in doubt, as a share of the answer
_LEVELS = np.array([0.001, 0.05, 0.25, 0.5, 0.75, 0.95, 0.999])
_MOST_ROUNDS, _MOST_POINTS = 400, 2**21


def stress_strength(stress: Any, strength: Any) -> float:
    """The probability of failure, P(stress > strength), where the two are independent.

    Each is a scipy.stats distribution, continuous or discrete, or a fixed number. The answer
    keeps about eight significant digits however small it is, down to 1e-300; where the
    distributions' own functions cannot give that, an `ApproximationWarning` says so.
    """
    with np.errstate(all="ignore"):
        load, limit = _checked("stress", stress), _checked("strength", strength)
        if isinstance(limit, float):
            chance = load > limit if isinstance(load, float) else load.sf(limit)
        elif isinstance(load, float):
            chance = _below(limit, np.array(load))
        elif limit.discrete:
            values = _atoms("strength", limit)
            chance = limit.density(values) @ load.sf(values)
        elif load.discrete:
            values = _atoms("stress", load)
            chance = load.density(values) @ limit.cdf(values)
        else:
            chance = np.array(_integral(load, limit))
        if np.isnan(chance):
            raise InputError("scipy cannot evaluate these distributions: check their parameters")
        if chance < 1e-9 and not isinstance(load, float) and tail_is_cut(load):
            _warn("scipy takes this stress's tail as 1 − cdf, so the answer may be off by 1e-16")
    return float(np.clip(chance, 0, 1))


def _checked(name: str, given: Any) -> Distribution | float:
    return checks.finite(name, given) if isinstance(given, Real) else distribution(name, given)


def _warn(message: str) -> None:
    warnings.warn(message, ApproximationWarning, stacklevel=3)


def _below(law: Distribution, value: Floats) -> Floats:
    """P(X < value), strictly."""
    if not law.discrete or law.density(value) == 0:
        return law.cdf(value)
    step = 0.5 if law.atoms is None else np.diff(law.atoms).min(initial=1) / 2
    return law.cdf(value - step)


def _atoms(name: str, law: Distribution) -> Floats:
    """Every value that a discrete law takes with a chance that floating point can hold."""
    if law.atoms is not None:
        return law.atoms
    median, reach = float(law.ppf(0.5)), 64
    while law.density(median + np.array([-reach, 1 - reach, reach - 1, reach])).any():
        reach *= 2
        if reach > _MOST_POINTS:
            raise InputError(f"{name} takes too many values to sum: use a continuous distribution")
    return median + np.arange(-reach, reach + 1.0)


def _integral(load: Distribution, limit: Distribution) -> float:
    """∫ P(stress > x) dP(strength ≤ x), as a sum over steps in x.

    Both curves are monotone, so a step's doubt is at most the product of their changes. Halving
    the doubtful steps therefore finds the overlap wherever it lies, where a general quadrature
    can step over it and return 0. No density is used, so a density's poles do no harm.
    """

    def curves(x: Floats) -> Floats:
        return np.array([x, limit.cdf(x), load.sf(x)])

    def area(grid: Floats) -> float:
        return float(np.diff(grid[1]) @ (grid[2, :-1] + grid[2, 1:]) / 2)

    def halved(grid: Floats, steps: Any) -> Floats:
        return np.insert(grid, steps + 1, curves(_middles(grid[0])[steps]), axis=1)

    start = np.r_[load.ppf(_LEVELS), limit.ppf(_LEVELS), load.low, load.high, limit.low, limit.high]
    inner = curves(np.unique(start[np.isfinite(start)]))
    grid = np.column_stack([(-np.inf, 0, 1), inner, (np.inf, 1, 0)])
    for _ in range(_MOST_ROUNDS):
        doubt = -np.diff(grid[1]) * np.diff(grid[2])
        middles = _middles(grid[0])
        divisible = (grid[0, :-1] < middles) & (middles < grid[0, 1:])
        doubtful = doubt > max(_STEP_SHARE * area(grid), 1e-315)
        steps = np.flatnonzero(doubtful & divisible)
        if not steps.size or grid.shape[1] > _MOST_POINTS:
            break
        grid = halved(grid, steps)
    coarse, fine = area(grid), area(halved(grid, np.flatnonzero(divisible & (doubt > 0))))
    if (left := doubt[doubtful].sum()) > 1e-6 * fine > 0:
        _warn(f"these distributions are too sharp for floating point: the error may be {left:.1g}")
    # Richardson's step: the error falls fourfold when the steps are halved.
    return fine + (fine - coarse) / 3


def _middles(x: Floats) -> Floats:
    """Where to divide each step: far out at an infinite end, and by ratio across many decades."""
    low, high = x[:-1], x[1:]
    small, large = np.minimum(abs(low), abs(high)), np.maximum(abs(low), abs(high))
    by_ratio = np.sign(low + high) * np.sqrt(np.maximum(small, 1e-20 * large)) * np.sqrt(large)
    one_side = (low >= 0) | (high <= 0)
    middles = np.where(one_side & (large > 16 * small), by_ratio, low / 2 + high / 2)
    reach = 4 * (x[-2] - x[1]) or 1.0
    middles[0], middles[-1] = x[1] - reach, x[-2] + reach
    return middles
