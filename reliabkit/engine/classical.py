"""The classical bound: an upper limit on a coherent system's unreliability, from tests alone.

It is the better of two bounds, which share the risk: that of a weighted count of the failures,
and that of the systems that the tests could have made. In series the first takes all the risk.

With no failure, every system is ruled out that gives none with a chance under 1 − confidence. That
adds no risk. Both tests are such that, if any result rules a system out, so does no failure; and if
no result does, the whole risk is still unspent.

The weighted count. Its weights are set before the failures are seen. Hazards are ruled out if so
low a count has under 1 − confidence of a chance. All that are left lie under a plane,
Σ hazard / reach ≤ 1, where a part's *reach* is the most hazard that it could carry alone.

To place the plane, let an opponent add hazard to the parts a sliver at a time, trying to keep the
count low. The opponent may even watch the failures come, and so does at least as well as any fixed
set of hazards. That best chance solves a small differential equation. Where that is too long to
solve, the convex order gives a plane about a tenth further out.

The assembled systems. Deal each part's demands, or missions' worth of hours, at random among n
systems. The number that fail is then binomial, as in a test of n real ones. Its mean over all the
ways of dealing depends on the data alone, and by Jensen's inequality is less spread than that.
This bound gains nothing from redundancy while failures are few. But failures scattered over many
redundant parts hardly move it, where a weighted count must fear that they all fall in one place.
"""

import math

import numpy as np
from scipy import integrate, optimize, special

from reliabkit.common.arrays import Floats, Ints
from reliabkit.engine.confidence_limits import binomial_limit, convex_limit, poisson_limit
from reliabkit.engine.worst_system import Tests, Units, worst_unreliability

_ASSEMBLED_SHARE = 0.25
_NEARLY_AS_MUCH = 0.6


def classical_bound(units: Units, tests: Tests, confidence: float) -> float:
    """It holds `confidence` at every true value, if the exposures did not depend on the results."""
    units, tests = _that_matter(units, tests)
    if not tests.failures.any():
        return worst_unreliability(units, poisson_limit(0, confidence) / tests.exposure)
    risk = 1 - confidence
    spared = 0.0 if tests.failures.size == 1 or _in_series(units) else _ASSEMBLED_SHARE * risk
    weights = balanced_weights(units, tests.exposure)
    counted = worst_unreliability(units, reaches(tests, weights, confidence + spared))
    return min(counted, assembled_bound(units, tests, 1 - spared)) if spared else counted


def weakest_units(units: Units, tests: Tests, confidence: float) -> Ints:
    """Those most likely to fail the system, with each part at its own limit. The worst is first."""
    alone = np.ones(1)
    limits = [
        reaches(tests.only(np.arange(tests.failures.size) == part), alone, confidence)[0]
        for part in range(tests.failures.size)
    ]
    # Just short of certain failure, so that one such unit does not hide another.
    failed = np.minimum(units.chances(np.array(limits))[0], 1 - 1e-3)
    blame: Floats = failed * units.diagram.gradient(failed, 1 - failed)[2]
    order: Ints = np.argsort(-blame, kind="stable")
    return order[: np.count_nonzero(blame > _NEARLY_AS_MUCH * blame.max())]


def _that_matter(units: Units, tests: Tests) -> tuple[Units, Tests]:
    """Without the parts that cannot change the outcome, whose failures then count for nothing."""
    if not tests.failures.size:
        return units, tests
    halves = np.where(units.tested, 0.5 / max(units.tested.sum() / 100, 1), units.fixed)
    birnbaum = units.diagram.gradient(halves, 1 - halves)[2]
    matter = units.summed(birnbaum) > 0
    # Counted as failed, so that a factor that is 0 by rounding alone errs on the safe side.
    return units.keeping(matter, others_fail=1.0), tests.only(matter)


def _in_series(units: Units) -> bool:
    """Whether each tested unit alone fails the system."""
    failed = np.where(units.tested, 0.0, units.fixed)
    if_failed = units.diagram.conditionals(failed, 1 - failed)[0]
    return bool((if_failed[units.tested] > 1 - 1e-12).all())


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


_MOST_SIZES = 64


def assembled_bound(units: Units, tests: Tests, confidence: float) -> float:
    """The upper bound on the system's unreliability."""
    taken = units.summed(np.where(tests.on_demand[units.part], 1.0, units.multiple))
    enough_for = np.floor(np.minimum(tests.exposure / taken, 1e12))
    if enough_for.max() < 1:
        return 1.0

    def estimate(failures: Floats, systems: float) -> float:
        """A part with too few tests for so many systems counts as failed."""
        dealt = units.keeping(enough_for >= systems, others_fail=1.0)
        own = units.part[dealt.tested]
        failed = dealt.fixed.copy()
        failed[dealt.tested] = _chance_in_a_deal(
            Tests(failures[own], tests.exposure[own], tests.on_demand[own]),
            units.multiple[dealt.tested],
            taken[own],
        )
        return float(units.diagram.probability(failed, 1 - failed)[0])

    def bound(failures: Floats, systems: float) -> float:
        return convex_limit(systems * estimate(failures, systems), confidence, systems) / systems

    # The number of systems must not depend on the results: it is the best for half a failure each.
    sizes = np.unique(enough_for[enough_for >= 1])
    sizes = sizes[:: -(-sizes.size // _MOST_SIZES)]
    systems = min(sizes, key=lambda size: bound(np.full(taken.size, 0.5), size))
    return bound(tests.failures, systems)


def _chance_in_a_deal(tests: Tests, multiple: Floats, taken: Floats) -> Floats:
    """The most that a unit's chance of failing can be, whatever its system's other units drew."""
    left = tests.exposure - taken
    of_demands = multiple * np.minimum(tests.failures / (left + 1), 1)
    of_hours = 1 - (left / (left + multiple)) ** tests.failures
    return np.where(tests.on_demand, of_demands, of_hours)
