"""The classical bound: an upper limit on a coherent system's unreliability, from tests alone.

It is the better of two bounds, which share the risk: that of a weighted count of the failures,
and that of the systems that the tests could have made. In series the first takes all the risk.

With no failure, every system is ruled out that gives none with a chance under 1 − confidence. That
adds no risk. Both tests are such that, if any result rules a system out, so does no failure; and if
no result does, the whole risk is still unspent.
"""

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.engine.frequentist.assembled import assembled_bound
from reliabkit.engine.frequentist.limits import poisson_limit
from reliabkit.engine.frequentist.parts import Tests, Units
from reliabkit.engine.frequentist.weighted import balanced_weights, reaches
from reliabkit.engine.frequentist.worst import worst_unreliability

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
