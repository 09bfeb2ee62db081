"""What the classical bound is given: each part's tests, and the units that are made of it."""

from typing import NamedTuple

import numpy as np

from reliabkit.common.arrays import Bools, Floats, Ints
from reliabkit.engine.diagram import Diagram

FIXED = -1


class Tests(NamedTuple):
    """An entry for each part, whose unknown is its hazard in one unit of `exposure`.

    The failures are binomial in `exposure` demands if `on_demand`, and otherwise Poisson.
    """

    failures: Floats
    exposure: Floats
    on_demand: Bools

    def only(self, parts: Bools) -> "Tests":
        return Tests(self.failures[parts], self.exposure[parts], self.on_demand[parts])


class Units(NamedTuple):
    """An entry for each variable of a coherent `diagram`.

    A unit's hazard is `multiple` times that of its `part`. On demand, `multiple` is at most 1 and
    scales the probability, which gives less. A unit whose part is FIXED has the chance `fixed`.
    """

    diagram: Diagram
    part: Ints
    multiple: Floats
    fixed: Floats

    @property
    def tested(self) -> Bools:
        return np.asarray(self.part != FIXED)

    def summed(self, values: Floats) -> Floats:
        """Over the units of each part."""
        return np.bincount(self.part[self.tested], values[self.tested]).astype(float)

    def chances(self, hazards: Floats) -> tuple[Floats, Floats]:
        """Each unit's P(failed) and P(working), at these hazards of the parts."""
        failed, working = self.fixed.copy(), 1 - self.fixed
        own = self.multiple[self.tested] * hazards[self.part[self.tested]]
        failed[self.tested], working[self.tested] = -np.expm1(-own), np.exp(-own)
        return failed, working

    def influence(self, hazards: Floats) -> Floats:
        """What each unit adds to the system's hazard when the logarithm of its own rises by 1."""
        failed, working = self.chances(hazards)
        _, reliability, birnbaum = self.diagram.gradient(failed, working)
        own = -np.log(np.where(self.tested, np.maximum(working, 1e-300), 1))
        own = np.where(self.tested & (failed < 0.5), -np.log1p(-np.minimum(failed, 0.5)), own)
        return np.asarray(own * working * birnbaum / max(float(reliability), 1e-300))

    def keeping(self, parts: Bools, others_fail: float) -> "Units":
        """With these parts renumbered, and the units of the others fixed."""
        numbers = np.append(np.where(parts, np.cumsum(parts) - 1, FIXED), FIXED)
        part = numbers[self.part]
        return self._replace(part=part, fixed=np.where(self.tested, others_fail, self.fixed))
