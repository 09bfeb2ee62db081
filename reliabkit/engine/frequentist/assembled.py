"""A bound from the systems that could have been assembled out of the tests.

Deal each part's demands, or missions' worth of hours, at random among n systems. The number of
systems that fail is then binomial, as in a test of n real ones. Its mean over all the ways of
dealing depends on the data alone, and by Jensen's inequality is less spread than that binomial.

This bound gains nothing from redundancy while failures are few. But failures scattered over many
redundant parts hardly move it, where a weighted count must fear that they all fall in one place.
"""

import numpy as np

from reliabkit.common.arrays import Floats
from reliabkit.engine.frequentist.limits import convex_limit
from reliabkit.engine.frequentist.parts import Tests, Units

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
