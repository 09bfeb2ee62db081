"""A study made ready for computing: its decision diagram, and its posterior at one time."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from reliabkit.analysis.posterior.assemblies import Assemblies
from reliabkit.analysis.posterior.compiled import batch_size, diagram_of, posterior_of
from reliabkit.analysis.posterior.evidence import NO_EVIDENCE, Evidence
from reliabkit.analysis.posterior.factors import Posterior, replaced
from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.errors import InputError
from reliabkit.engine.diagram import Diagram
from reliabkit.engine.limit import TooLargeError
from reliabkit.model.common_cause import expanded
from reliabkit.model.component import laws_of
from reliabkit.model.priors.base import NOTHING_SEEN, Moments
from reliabkit.model.priors.conjugate import stand_in
from reliabkit.model.study import Study, timed_part

# Whatever decides is computed on the draws of this seed, so that no verdict depends on a user's.
FIXED_SEED = 0
_MOST_GAUSS_NODES = 6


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
    study = expanded(study)
    return System(study, checks.non_negative("time", time), Assemblies(study))


class System:
    """Results are the system's `Moments`, with one value for each case of the evidence.

    `parts` is the posterior from each component's own evidence. Where assemblies have been
    tried, `posterior` is made of independent stand-ins for the margins of the joint one: good for
    means and for a search, but only draws show how the components depend on each other.
    """

    def __init__(self, study: Study, time: float, assemblies: Assemblies) -> None:
        self.study, self.time, self.assemblies = study, time, assemblies
        self.units = tuple(study.units)
        self.names = tuple(study.components)
        self.parts = posterior_of(study, time)
        self.tied = bool(assemblies.tried.size)
        self.batch = batch_size(len(self.units))

    def at(self, time: float) -> System:
        return System(self.study, time, self.assemblies)

    @cached_property
    def subjects(self) -> dict[str, int]:
        """The number that evidence gives to each component, and after them to each assembly."""
        return {name: number for number, name in enumerate((*self.names, *self.assemblies.names))}

    @cached_property
    def diagram(self) -> Diagram:
        return diagram_of(self.study.structure, self.units)

    @property
    def too_large(self) -> bool:
        """Whether the diagram passes the node limit."""
        try:
            _ = self.diagram
        except TooLargeError:
            return True
        return False

    def joint_rates(self, seed: int, evidence: Evidence = NO_EVIDENCE) -> Floats:
        """Draws of each uncertain component's rate, after the assemblies' trials."""
        marginals, scores = self.assemblies.joint(seed, evidence)
        return marginals.draw(scores).rates_for(self.parts)

    @cached_property
    def posterior(self) -> Posterior:
        if not self.tied:
            return self.parts
        rates, priors = self.joint_rates(FIXED_SEED), list(self.parts.priors)
        for component, own in zip(self.parts.uncertain.tolist(), rates, strict=True):
            priors[component] = stand_in(priors[component], own.mean(), own.var())
        laws = [laws_of(component) for component in self.study.components.values()]
        matched = Posterior(priors, laws, self.time)
        failed, working = self.parts.true_chances(rates)
        matched.before = Moments(failed.mean(axis=1), working.mean(axis=1), failed.var(axis=1))
        return matched

    @property
    def prior(self) -> Moments:
        """Each unit's moments before any further test."""
        return self.posterior.before

    @cached_property
    def why_inexact(self) -> str | None:
        """Why `moments` is only close, if it is."""
        parts = self.parts
        if not parts.uncertain.size:
            return None
        if self.tied:
            return "trials of assemblies tie the components together"
        if parts.shared.size:
            return "some units share an uncertain rate"
        if not all(prior.smooth for prior in parts.priors):
            return "some events rest on a table of draws of their deviates"
        return None if self.diagram.pairs() else "the diagram is too large for an exact variance"

    @property
    def exact(self) -> bool:
        return self.why_inexact is None

    def batches(self, cases: int) -> Iterator[slice]:
        return (slice(start, start + self.batch) for start in range(0, cases, self.batch))

    def sensitivity(self, evidence: Evidence = NO_EVIDENCE) -> tuple[Moments, Floats]:
        """At the mean rates, with the delta-method variance; and dG/dλ for each component."""
        posterior = self.posterior
        mean, variance = posterior.rates(evidence)
        units, rows = posterior.units_of(evidence.subjects)
        rates = mean if units.size == len(mean) else mean[rows]
        failed, working = posterior.chances(units, rates)
        changed = (failed, working, posterior.slopes(units, rates, working))
        q, p, slopes = (
            replaced(a, units, b) for a, b in zip(posterior.nominal, changed, strict=True)
        )
        system_failed, system_working, birnbaum = self.diagram.gradient(q, p, careful=False)
        slopes *= birnbaum
        gradient = posterior.summed(slopes)
        variances = replaced(posterior.rate_variance, evidence.subjects, variance)
        total = np.einsum("ij,ij,ij->j", gradient, gradient, variances)
        return Moments(system_failed, system_working, total), gradient

    def moments(self, evidence: Evidence = NO_EVIDENCE, *, most_pairs: float = np.inf) -> Moments:
        """The mean and variance of R, quickly: exact if `exact`, and otherwise close.

        Each shared rate adds the correction that it would need if it were the only one. Past the
        pair budget, or `most_pairs`, the variance keeps its first-order terms only.
        """
        posterior = self.posterior
        units = posterior.unit_moments(evidence)
        apart = self._independent(units, most_pairs)
        total = np.array(apart)
        for component in posterior.shared:
            if posterior.priors[component].smooth:
                total += np.array(self._sharing(component, evidence, units, most_pairs)) - apart
        return Moments(*np.clip(total, 0, 1))

    def mean_unreliability(self, evidence: Evidence) -> Floats:
        if self.posterior.shared.size:
            return self.moments(evidence, most_pairs=0).failed
        return self.diagram.probability(*self.posterior.unit_moments(evidence)[:2])[0]

    def pan_tai(self, units: Moments) -> tuple[Moments, Floats]:
        """For one case, taking units as independent; past the pair budget, to first order."""
        if pairs := self.diagram.pairs():
            *system, factors = pairs.pan_tai(*units)
            return Moments(*map(np.asarray, system)), factors
        failed, working, birnbaum = self.diagram.gradient(*units[:2], careful=False)
        return Moments(failed, working, birnbaum**2 @ units.variance), birnbaum**2

    def _independent(self, units: Moments, most_pairs: float) -> Moments:
        pairs = self.diagram.pairs() if self.parts.uncertain.size and most_pairs else None
        if pairs is not None and pairs.size <= most_pairs:
            return Moments(*pairs.moments(*units))
        failed, working, birnbaum = self.diagram.gradient(*units[:2], careful=False)
        return Moments(failed, working, (birnbaum**2 * units.variance).sum(axis=0))

    def _sharing(
        self, component: int, evidence: Evidence, units: Moments, most_pairs: float
    ) -> Moments:
        """Given the rate its units are independent, so a Gauss rule over the rate finishes."""
        posterior, prior = self.posterior, self.posterior.priors[component]
        own, _ = posterior.units_of(np.array([component]))
        row = np.flatnonzero(evidence.subjects == component)
        seen = evidence.seen(row[0]) if row.size else NOTHING_SEEN
        hazard = posterior.exposure[own].max() * prior.mean or posterior.nominal[0][own].max()
        mission = 0.0 if prior.on_demand else float(np.clip(hazard, 1e-30, 3)) / prior.mean
        rates, weights = prior.nodes_after(mission, min(own.size + 1, _MOST_GAUSS_NODES), seen)
        given = Moments(*(each.copy() for each in units))
        given.variance[own] = 0
        results = []
        for rate in rates:
            chances = posterior.chances(own, np.tile(rate, (own.size, 1)))
            given.failed[own], given.working[own] = chances
            results.append(self._independent(given, most_pairs))
        failed, working, variance = np.array(results).transpose(1, 0, 2)
        mean = (weights * failed).sum(axis=0)
        total = (weights * (variance + (failed - mean) ** 2)).sum(axis=0)
        return Moments(mean, (weights * working).sum(axis=0), total)
