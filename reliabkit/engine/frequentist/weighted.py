"""What a weighted count of all the failures rules out.

The weights are set before the failures are looked at. Hazards are ruled out if a count as low as
the one seen has under 1 − confidence of a chance. All that are left lie under a plane,
Σ hazard / reach ≤ 1, where a part's *reach* is the most hazard that it could carry alone.

To place the plane, let an opponent add hazard to the parts a sliver at a time, trying to keep the
count low. The opponent may even watch the failures come, and so does at least as well as any fixed
set of hazards. That best chance solves a small differential equation. Where that is too long to
solve, the convex order gives a plane about a tenth further out.
"""

import math

import numpy as np
from scipy import integrate, optimize, special

from reliabkit.common.arrays import Floats, Ints
from reliabkit.engine.frequentist.limits import binomial_limit, convex_limit, poisson_limit
from reliabkit.engine.frequentist.parts import Tests, Units

_FEW_FAILURES = 4.0
_BALANCING_ROUNDS = 150
# The count is followed in steps of one over the first of these that loses little of any weight.
_LATTICES = (1, 2, 6, 12, 60, 120, 360, 840, 2520, 5040)
_LOST_WEIGHT = 0.02
_MOST_WORK = 4e7
_ROUNDING = 1e-9


def balanced_weights(units: Units, exposure: Floats) -> Floats:
    """What one failure of each part counts for. Any weights hold; these make the bound tight.

    Each part starts at the hazard that would bring a few failures, and rises until it matters as
    much as the part that matters most. Those hazards then give the same weighted count. In series
    the weights are one over the exposures, and the count is the usual estimate of the hazard.
    """
    highest = 1 / units.summed(units.multiple)
    hazards = lowest = np.minimum(_FEW_FAILURES / exposure, highest / 2)
    goal = units.summed(units.influence(hazards)).max() + 1e-300
    for _ in range(_BALANCING_ROUNDS):
        influence = np.maximum(units.summed(units.influence(hazards)), 1e-9 * goal)
        step = np.clip((goal / influence) ** 0.25, 0.8, 1.25)
        hazards = np.clip(hazards * step, lowest, highest)
    return 1 / (exposure * hazards)


def reaches(tests: Tests, weights: Floats, confidence: float) -> Floats:
    """Each part's reach. It is infinite if all its demands could fail within the count seen."""
    count = float(weights @ tests.failures)
    demands = np.where(tests.on_demand, tests.exposure, np.inf)
    held = np.floor(count / weights + _ROUNDING) < demands
    found = np.full(weights.size, np.inf)
    if held.any():
        largest = weights[held].max()
        limits = _limits(count / largest, weights[held] / largest, demands[held], confidence)
        found[held] = limits / tests.exposure[held]
    return found


def _limits(count: float, weights: Floats, demands: Floats, confidence: float) -> Floats:
    """The reaches, times the exposures. The largest weight is 1."""
    most = np.floor(count / weights + _ROUNDING)
    if weights.min() > 1 - _ROUNDING / (count + 1) and demands.min() == demands.max():
        if math.isinf(demands[0]):
            return np.full(weights.size, poisson_limit(most[0], confidence))
        limit = demands[0] * binomial_limit(int(demands[0]), int(most[0]), confidence)
        return np.full(weights.size, limit)
    for lattice in _LATTICES:
        steps = np.floor(weights * lattice + _ROUNDING).astype(np.int64)
        if (steps >= (1 - _LOST_WEIGHT) * weights * lattice).all():
            top = math.floor(count * lattice + 1e3 * _ROUNDING)
            kinds = np.unique([steps, demands], axis=1).shape[1]
            work = top * kinds * max((count + 5) / weights.min(), 100)
            if work <= _MOST_WORK and (top // steps < demands).all():
                prices = weights * _mean_pace(most, demands)
                return _opponents_budget(top, steps, demands, prices, confidence) / prices
            break
    # Until the count is passed, failures come at least at this share of a Poisson process's pace.
    slowest = 1 - most / demands
    return np.asarray(convex_limit(count, confidence) / (weights * slowest))


def _mean_pace(most: Floats, demands: Floats) -> Floats:
    """A demand that has failed cannot fail again: this is the harmonic mean of those left."""
    finite = np.minimum(demands, 1e6 * (most + 1))
    waits = finite * (special.digamma(finite + 1) - special.digamma(finite - most))
    return np.where(finite < demands, 1.0, (most + 1) / waits)


def _opponents_budget(
    top: int, steps: Ints, demands: Floats, prices: Floats, confidence: float
) -> float:
    """The Σ price × exposure × hazard at which the best chance to stay within `top` is the risk.

    A failure adds its part's `steps` to the count. The unknowns are the best chances from each
    count so far, as a function of the budget that is yet to be spent.
    """
    step, demand, price = np.unique([steps, demands, prices], axis=1)[:, :, None]
    counts = np.arange(top + 1)
    after = np.minimum(counts + step, top + 1).astype(np.int64)
    pace = (1 - (counts // step) / demand) / price
    risk = 1 - confidence

    def slopes(_: float, chances: Floats) -> Floats:
        return np.asarray((pace * (np.append(chances, 0)[after] - chances)).max(axis=0))

    solver = integrate.RK45(slopes, 0, np.ones(top + 1), np.inf, rtol=1e-7, atol=1e-8 * risk)
    while solver.y[0] > risk:
        solver.step()
    curve = solver.dense_output()
    budget = optimize.brentq(lambda spent: curve(spent)[0] - risk, solver.t_old, solver.t)
    return float(budget * (1 + 1e-5))  # well beyond the solver's error
