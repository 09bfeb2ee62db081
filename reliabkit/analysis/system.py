"""A study made ready for computing: its decision diagram, and its beliefs at one time."""

from __future__ import annotations

import gc
from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np

from reliabkit.analysis.beliefs import NO_EVIDENCE, Beliefs, Evidence, Moments, replaced
from reliabkit.analysis.posteriors import gauss_rule
from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.errors import InputError
from reliabkit.engine.diagram import Diagram, compile_graph
from reliabkit.model.logic import failure_graph
from reliabkit.model.structure import Structure
from reliabkit.model.study import Study, timed_part

_MOST_GAUSS_NODES = 6
_BATCH_FLOATS = 2**19


@lru_cache(maxsize=4)
def _diagram(structure: Structure, units: tuple[str, ...]) -> Diagram:
    # A large model makes so many small containers that collecting them would double the time.
    collecting = gc.isenabled()
    gc.disable()
    try:
        return compile_graph(failure_graph(structure, units))
    finally:
        if collecting:
            gc.enable()


def system_of(study: Study, time: float | None = None) -> System:
    """`time` defaults to the requirement's, or else the study's own."""
    if not isinstance(study, Study):
        raise InputError(f"expected a Study, not {checks.shown(study)}; `load` reads one")
    if time is None:
        time = study.requirement.time if study.requirement else study.time
    if time is None:
        if timed_part(study):
            raise InputError("no time is given: pass one, or give the study a [requirement]")
        time = 0.0
    return System(study, checks.non_negative("time", time))


class System:
    """Results are the system's `Moments`, with one value for each case of the evidence."""

    def __init__(self, study: Study, time: float) -> None:
        self.study = study
        self.time = time
        self.units = tuple(study.units)
        self.names = tuple(study.components)
        self.beliefs = Beliefs(list(study.components.values()), time)

    def at(self, time: float) -> System:
        return System(self.study, time)

    @cached_property
    def diagram(self) -> Diagram:
        return _diagram(self.study.structure, self.units)

    @property
    def prior(self) -> Moments:
        return self.beliefs.prior

    @property
    def exact(self) -> bool:
        """Whether `moments` is exact: no uncertain rate is shared, and the pairs fit."""
        if not self.beliefs.uncertain.size:
            return True
        sampled = self.beliefs.shared.size or self.beliefs.tabulated.size
        return not sampled and self.diagram.pairs() is not None

    @property
    def why_inexact(self) -> str:
        if self.beliefs.shared.size:
            return "some units share an uncertain rate"
        if self.beliefs.tabulated.size:
            return "some events rest on a table of draws of their deviates"
        return "the diagram is too large for an exact variance"

    @property
    def batch(self) -> int:
        """How many cases to hold at once: a power of two."""
        return 1 << min(max((_BATCH_FLOATS // max(len(self.units), 1)).bit_length() - 1, 3), 14)

    def batches(self, cases: int) -> Iterator[slice]:
        return (slice(start, start + self.batch) for start in range(0, cases, self.batch))

    def sensitivity(self, evidence: Evidence = NO_EVIDENCE) -> tuple[Moments, Floats]:
        """At the mean rates, with the delta-method variance; and dG/dλ for each component."""
        beliefs = self.beliefs
        mean, variance = beliefs.rates(evidence)
        units, rows = beliefs.units_of(evidence.components)
        rates = mean if units.size == len(mean) else mean[rows]
        failed, working = beliefs.chances(units, rates)
        changed = (failed, working, beliefs.slopes(units, rates, working))
        q, p, slopes = (
            replaced(a, units, b) for a, b in zip(beliefs.nominal, changed, strict=True)
        )
        system_failed, system_working, birnbaum = self.diagram.gradient(q, p, careful=False)
        slopes *= birnbaum
        gradient = beliefs.summed(slopes)
        variances = replaced(beliefs.rate_variance, evidence.components, variance)
        total = np.einsum("ij,ij,ij->j", gradient, gradient, variances)
        return Moments(system_failed, system_working, total), gradient

    def unit_moments(self, evidence: Evidence) -> Moments:
        units, changed = self.beliefs.moments(evidence)
        return Moments(*(replaced(a, units, b) for a, b in zip(self.prior, changed, strict=True)))

    def moments(self, evidence: Evidence = NO_EVIDENCE, *, most_pairs: float = np.inf) -> Moments:
        """The mean and variance of R, quickly: exact if `exact`, and otherwise close.

        Each shared rate adds the correction that it would need if it were the only one. Past the
        pair budget, or `most_pairs`, the variance keeps its first-order terms only.
        """
        units = self.unit_moments(evidence)
        apart = self._independent(units, most_pairs)
        total = np.array(apart)
        # A few nodes say nothing of a table of draws.
        for component in np.setdiff1d(self.beliefs.shared, self.beliefs.tabulated):
            total += np.array(self._sharing(component, evidence, units, most_pairs)) - apart
        return Moments(*np.clip(total, 0, 1))

    def mean_unreliability(self, evidence: Evidence) -> Floats:
        if self.beliefs.shared.size:
            return self.moments(evidence, most_pairs=0).failed
        return self.diagram.probability(*self.unit_moments(evidence)[:2])[0]

    def pan_tai(self, units: Moments) -> tuple[Moments, Floats]:
        """For one case, taking units as independent; past the pair budget, to first order."""
        if pairs := self.diagram.pairs():
            *system, factors = pairs.pan_tai(*units)
            return Moments(*map(np.asarray, system)), factors
        failed, working, birnbaum = self.diagram.gradient(*units[:2], careful=False)
        return Moments(failed, working, birnbaum**2 @ units.variance), birnbaum**2

    def _independent(self, units: Moments, most_pairs: float) -> Moments:
        pairs = self.diagram.pairs() if self.beliefs.uncertain.size and most_pairs else None
        if pairs is not None and pairs.size <= most_pairs:
            return Moments(*pairs.moments(*units))
        failed, working, birnbaum = self.diagram.gradient(*units[:2], careful=False)
        return Moments(failed, working, (birnbaum**2 * units.variance).sum(axis=0))

    def _sharing(
        self, component: int, evidence: Evidence, units: Moments, most_pairs: float
    ) -> Moments:
        """Given the rate its units are independent, so a Gauss rule over the rate finishes."""
        beliefs = self.beliefs
        own, _ = beliefs.units_of(np.array([component]))
        row = np.flatnonzero(evidence.components == component)
        failures, exposure = (each[row[0]] if row.size else np.zeros(1) for each in evidence[1:])
        prior = beliefs.uncertain_prior(component)
        hazard = beliefs.exposure[own].max() * prior.mean or beliefs.nominal[0][own].max()
        mission = float(np.clip(hazard, 1e-30, 3)) / prior.mean
        size = min(own.size + 1, _MOST_GAUSS_NODES)
        rates, weights = gauss_rule(prior, mission, size, failures, exposure)
        given = Moments(*(each.copy() for each in units))
        given.variance[own] = 0
        results = []
        for rate in rates:
            given.failed[own], given.working[own] = beliefs.chances(
                own, np.tile(rate, (own.size, 1))
            )
            results.append(self._independent(given, most_pairs))
        failed, working, variance = np.array(results).transpose(1, 0, 2)
        mean = (weights * failed).sum(axis=0)
        total = (weights * (variance + (failed - mean) ** 2)).sum(axis=0)
        return Moments(mean, (weights * working).sum(axis=0), total)
