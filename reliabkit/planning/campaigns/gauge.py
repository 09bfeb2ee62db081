"""The rule's view of the evidence: the margin, and what each offer could still teach.

It takes each unit at its posterior mean, and the system to first order about that. No step draws
a random number. It need not be exact, since the risks are simulated with this same view; but saved
campaigns rest on it, so a change here needs a new format of their file.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from reliabkit.analysis.posterior.evidence import Evidence
from reliabkit.analysis.posterior.factors import Posterior
from reliabkit.analysis.posterior.system import System
from reliabkit.common.arrays import Floats, Ints
from reliabkit.engine.diagram import Diagram
from reliabkit.model.evidence import weighed
from reliabkit.model.priors.base import Moments
from reliabkit.model.readings import Reading
from reliabkit.model.study import requirement_of
from reliabkit.planning.campaigns.boundaries import DECIMALS
from reliabkit.planning.campaigns.laboratory import subjects_of
from reliabkit.planning.campaigns.linear import Linear
from reliabkit.planning.campaigns.rule import Offer

_TINY = 1e-100
_MOST_MARGIN = 99.0
# Offers that could together remove no more than this share of the variance are not worth a test.
_NEGLIGIBLE = 0.005


class Gauged(NamedTuple):
    """An offer could still remove the share `stake / known` of the variance. Cases are columns."""

    margin: Floats
    stake: Floats
    known: Floats
    linear: Linear

    def take(self, cases: Any) -> Gauged:
        linear = Linear(*(each[..., cases] for each in self.linear))
        return Gauged(self.margin[cases], self.stake[:, cases], self.known[:, cases], linear)


class Gauge:
    def __init__(self, system: System, offers: Sequence[Offer]) -> None:
        self.system, self.offers, self.subjects = system, offers, subjects_of(system)
        self.target_hazard = -math.log(requirement_of(system.study).reliability)
        self.subject = np.array([self.subjects[offer.subject] for offer in offers], np.int64)
        self.worth, self.floor = (
            np.array([getattr(offer, key) for offer in offers], float)[:, None]
            for key in ("worth", "floor")
        )
        # Offers of trials come last.
        self.of_parts = slice(int((self.subject < len(system.names)).sum()))
        self.of_trials = slice(self.of_parts.stop, None)
        self._starts = np.flatnonzero(np.diff(self.subject, prepend=-1))
        self._group = np.unique(self.subject, return_inverse=True)[1]

    def weigh(self, readings: Iterable[Reading]) -> Evidence:
        """Real results, as one case."""
        found = weighed(self.system.study, readings)
        return Evidence.of({self.subjects[name]: seen for name, (_, seen) in found.items()})

    def before_tests(self) -> Gauged:
        return self.read(Evidence.of({}), np.zeros((len(self.offers), 1), np.int64))

    def read(self, evidence: Evidence, counts: Ints) -> Gauged:
        """`counts` are the articles of each offer that gave this evidence."""
        system, assemblies = self.system, self.system.assemblies
        trials = np.array([assemblies.failures, assemblies.passes])[..., None]
        trials = trials + np.zeros(evidence.cases)
        if (tried := evidence.subjects >= len(system.names)).any():
            numbers = evidence.subjects[tried] - len(system.names)
            trials[:, numbers] += np.array([evidence.failures[tried], evidence.exposure[tried]])
            evidence = evidence.only(np.flatnonzero(~tried))
        posteriors = [system.parts, *map(assemblies.posterior_for, range(len(assemblies.names)))]
        units: dict[float, Moments] = {}
        odds, slopes = [], []
        for diagram, posterior in zip(
            [system.diagram, *assemblies.diagrams], posteriors, strict=True
        ):
            if posterior.time not in units:
                units[posterior.time] = posterior.unit_moments(evidence)
            own_odds, own_slopes = _first_order(diagram, posterior, units[posterior.time])
            odds.append(own_odds)
            slopes.append(own_slopes)
        return self._gauged(Linear(np.array(odds), np.array(slopes), *trials), counts)

    def ahead(self, gauged: Gauged, counts: Ints, taken: Ints) -> Gauged:
        """Once more articles are `taken`, if they show what is expected of them."""
        linear, parts, trials = gauged.linear, self.of_parts, self.of_trials
        before, after = (self._left(self._known(each))[parts] for each in (counts, counts + taken))
        slopes, failures, passes = (each.copy() for each in linear[1:])
        slopes[:, self.subject[parts]] *= np.sqrt(after / before)
        numbers = self.subject[trials] - len(self.system.names)
        chance = special.expit(linear.folded().odds[1 + numbers])
        failures[numbers] += taken[trials] * chance
        passes[numbers] += taken[trials] * (1 - chance)
        return self._gauged(Linear(linear.odds, slopes, failures, passes), counts + taken)

    def _known(self, counts: Ints) -> Floats:
        added = counts * self.worth
        if self._starts.size < self.subject.size:
            added = np.add.reduceat(added, self._starts)[self._group]
        return np.asarray(1 + added)

    def _left(self, known: Floats) -> Floats:
        """The share of a component's first variance that is left."""
        return np.asarray(self.floor + (1 - self.floor) / known)

    def _gauged(self, linear: Linear, counts: Ints) -> Gauged:
        folded, known = linear.folded(), self._known(counts)
        share = folded.shares[self.subject]
        if self.floor.any():
            share *= 1 - self.floor / self._left(known)
        if len(linear.failures):
            known[self.of_trials] = 1
            known *= folded.weights[self.subject]
        share[share * len(share) < _NEGLIGIBLE] = 0
        return Gauged(self._margin(folded.odds[0], folded.variance), share * known, known, linear)

    def _margin(self, odds: Floats, variance: Floats) -> Floats:
        """The target's normal score under a Gamma law for −log R, by Wilson and Hilferty's rule."""
        hazard = np.logaddexp(0, odds)
        spread = np.maximum(np.sqrt(variance) * -np.expm1(-hazard) / hazard, 1e-12)
        margin = 3 / spread * (np.cbrt(self.target_hazard / hazard) - 1) + spread / 3
        return np.asarray(np.clip(margin, -_MOST_MARGIN, _MOST_MARGIN).round(DECIMALS))

    def beyond_testing(self) -> list[str]:
        """The components that hold most of the variance which no offer can remove."""
        stuck = np.ones(len(self.subjects))
        np.minimum.at(stuck, self.subject, self.floor[:, 0])
        names = self.system.names
        left = (self.before_tests().linear.folded().shares[:, 0] * stuck)[: len(names)]
        return [names[i] for i in np.argsort(-left, kind="stable") if left[i] > left.max() / 10]


def _first_order(diagram: Diagram, posterior: Posterior, units: Moments) -> tuple[Floats, Floats]:
    """The log-odds of failing, and how far one deviation of each component moves them."""
    failed, working, birnbaum = diagram.gradient(units.failed, units.working, careful=False)
    failed, working = np.maximum(failed, _TINY), np.maximum(working, _TINY)
    # Units that share a rate move together. Where a slope is flat, curvature still counts a little.
    slopes = posterior.summed(np.where(birnbaum, birnbaum, 1e-6 * failed) * np.sqrt(units.variance))
    return np.log(failed / working), slopes / (failed * working)
