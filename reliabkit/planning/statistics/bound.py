"""One planning problem: the bound to raise, the tests on offer, and the target."""

from __future__ import annotations

import copy
from functools import cached_property

import numpy as np

from reliabkit.analysis.bounds import reaches
from reliabkit.analysis.credible_bound import CredibleBound
from reliabkit.analysis.posterior.system import system_of
from reliabkit.common import checks
from reliabkit.common.arrays import Floats, Seed
from reliabkit.common.randomness import seed_from
from reliabkit.model.study import Study, requirement_of
from reliabkit.planning.options.tracks import Allocation, Tracks


class Problem:
    """Bounds are kept as worst unreliabilities, so lower is better."""

    def __init__(
        self,
        study: Study,
        *,
        bound: str = "posterior",
        budget: float | None = None,
        calendar: float | None = None,
        zero_failures: bool = False,
        rng: Seed = 0,
    ) -> None:
        self.study, self.requirement, self.seed = study, requirement_of(study), seed_from(rng)
        self.target = self.requirement.reliability
        self.system = system_of(study)
        self.standing = CredibleBound(self.system, bound, self.requirement.confidence)
        self.budget = None if budget is None else checks.non_negative("budget", budget)
        calendar = None if calendar is None else checks.positive("calendar", calendar)
        self.tracks = Tracks(self.system, calendar=calendar, zero_failures=zero_failures)
        self._worst: dict[bytes, float] = {}
        self._quick: dict[bytes, float] = {}
        self._holds: dict[bytes, bool | None] = {}

    def up_to(self, most: Allocation) -> Problem:
        problem = copy.copy(self)
        problem.tracks = self.tracks.up_to(most)
        return problem

    @cached_property
    def nominal(self) -> tuple[float, float]:
        """The unreliability and the reliability that perfect knowledge is anticipated to show."""
        failed, working = self.system.diagram.probability(*self.system.posterior.nominal[:2])
        return float(failed), float(working)

    @property
    def monotone(self) -> bool:
        """Whether no test can lower the anticipated bound. A skewed law's quantile can fall."""
        return self.standing.is_normal and self.tracks.keeps_means

    @cached_property
    def effort(self) -> float:
        """About how many operations one case of `quick_many` takes."""
        parts = self.system.parts
        size = float(20 * len(self.system.units) + self.system.diagram.size)
        size += sum(2e4 for prior in parts.priors if prior.further_scores)
        if self.standing.is_normal:
            return size
        pairs = self.system.diagram.pairs()
        return (size + (pairs.size if pairs else 0)) * (1 + 4 * parts.shared.size)

    def quick_many(self, allocations: Allocation) -> Floats:
        """The bound without simulation, for each column."""
        track, tests = allocations
        parts = [
            self.standing.quick(self.tracks.evidence(Allocation(track[:, part], tests[:, part])))
            for part in self.system.batches(tests.shape[1])
        ]
        return np.concatenate([np.zeros(0), *parts])

    def quick(self, allocation: Allocation) -> float:
        if allocation.key not in self._quick:
            evidence = self.tracks.evidence(allocation)
            self._quick[allocation.key] = float(self.standing.quick(evidence)[0])
        return self._quick[allocation.key]

    def worst(self, allocation: Allocation) -> float:
        """The bound that `assess` would give after the anticipated results."""
        if not self.standing.simulated:
            return self.quick(allocation)
        if allocation.key not in self._worst:
            self._worst[allocation.key] = self.standing.worst(self.tracks.evidence(allocation))
        return self._worst[allocation.key]

    def holds(self, allocation: Allocation) -> bool:
        return bool(reaches(self.worst(allocation), self.target))

    def plainly_holds(self, allocation: Allocation) -> bool:
        """`holds`, for a plan that is likely to be far from the target."""
        key = allocation.key
        if key not in self._holds and key not in self._worst:
            evidence = self.tracks.evidence(allocation)
            self._holds[key] = self.standing.at_a_glance(evidence, self.target)
        clear = self._holds.get(key)
        return self.holds(allocation) if clear is None else clear

    def affords(self, cost: float) -> bool:
        return self.budget is None or cost <= self.budget * (1 + 1e-12)
