"""The adaptive rule's test statistic, the margin, and what each option could still teach.

Each unit is taken at its posterior mean, and the system to first order about that. This gives the
system's hazard H = −log R, and s, the standard deviation of H over H. Then

    margin = 3 / s × ((H* / H)^(1/3) − 1) + s / 3,   where H* = −log(target):

the target's normal score under a Gamma law for H, by Wilson and Hilferty's cube root (1931).

No step draws a random number. It need not be exact, since the risks are simulated with this same
statistic. But campaign files of format 1 rest on every constant here, so none may change.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from reliabkit.analysis.posterior.factors import Evidence, Posterior
from reliabkit.analysis.posterior.system import System
from reliabkit.common.arrays import Floats, Ints
from reliabkit.engine.diagram import Diagram
from reliabkit.model.priors.base import Moments
from reliabkit.model.study import requirement_of
from reliabkit.planning.options.catalogue import TestOption

# Margins and boundaries are compared at this many decimals, so that they can be checked by eye.
DECIMALS = 3
_TINY = 1e-100
# A system that is known exactly would have an infinite margin.
_MOST_MARGIN = 99.0
# Options that could together remove no more than this share of the variance are not worth a test.
_NEGLIGIBLE = 0.005


class Folded(NamedTuple):
    """`variance` is that of the system's log-odds. The last two have a row for each subject.

    Knowing a subject would remove its part of `shares`. `weights` are how well it is known: a
    component as a multiple of what its own evidence tells, and an assembly in trials.
    """

    odds: Floats
    variance: Floats
    shares: Floats
    weights: Floats


class Linear(NamedTuple):
    """Log-odds of failing, for the system and then each assembly. The last axis is the case.

    `slopes` says, by component, how far one standard deviation of it moves each of them.

    A trial ties together the components under it. The exact posterior then needs draws, which a
    rule cannot rest on. In `folded`, each assembly's chance of failing takes its trials as a Beta
    law would, and all else follows it by regression, as in a Kalman filter.
    """

    odds: Floats
    slopes: Floats
    failures: Floats
    passes: Floats

    def folded(self) -> Folded:
        odds, slopes = self.odds, self.slopes
        if not len(self.failures):
            squares = slopes[0] ** 2
            variance = squares.sum(axis=0) + _TINY
            return Folded(odds, variance, squares / variance, np.ones(()))
        # Each one's covariance with each component's standard score, and that score's variance.
        links, doubts = slopes, np.ones_like(slopes[0])
        for row, (failures, passes) in enumerate(zip(self.failures, self.passes, strict=True), 1):
            covariances = np.einsum("kcn,cn->kn", slopes, links[row])
            variance = np.maximum(covariances[row], _TINY)
            size = _in_trials(odds[row], variance)
            # A Beta law is worth one trial less, unless that leaves next to nothing.
            worth = np.maximum(size - 1, size / 2)
            failed, passed = worth * special.expit([odds[row], -odds[row]]) + [failures, passes]
            after = np.log(failed / passed)
            left = _in_trials(after, size + failures + passes)
            odds = odds + covariances / variance * (after - odds[row])
            change = links[row] * (1 - left / variance) / variance
            links, doubts = links - covariances[:, None] * change, doubts - links[row] * change
        variances = np.maximum(np.einsum("kcn,kcn->kn", slopes, links), _TINY)
        with_system = np.einsum("kcn,cn->kn", slopes[1:], links[0])
        doubts = np.maximum(doubts, 1e-9)
        shares = np.vstack([links[0] ** 2 / doubts, with_system**2 / variances[1:]]) / variances[0]
        weights = np.vstack([1 / doubts, _in_trials(odds[1:], variances[1:])])
        return Folded(odds, variances[0], shares, weights)


def _in_trials(odds: Floats, variance: Floats) -> Floats:
    """How many trials know the log-odds to this variance; and, given trials, the other way."""
    return np.asarray(1 / np.maximum(variance * special.expit(odds) * special.expit(-odds), _TINY))


class Appraisal(NamedTuple):
    """The margin's `value`. An option could still remove the share `stake / known` of the
    variance."""

    value: Floats
    stake: Floats
    known: Floats
    linear: Linear

    def take(self, cases: Any) -> Appraisal:
        linear = Linear(*(each[..., cases] for each in self.linear))
        return Appraisal(self.value[cases], self.stake[:, cases], self.known[:, cases], linear)


class Margin:
    def __init__(self, system: System, options: Sequence[TestOption]) -> None:
        self.system, self.options, self.subjects = system, options, system.subjects
        self.target_hazard = -math.log(requirement_of(system.study).reliability)
        self.subject = np.array([self.subjects[option.subject] for option in options], np.int64)
        lessons = np.array([option.lessons[option.subject] for option in options], float)
        self.worth, self.floor = lessons.reshape(-1, 2).T[..., None]
        # Options of trials come last.
        self.of_parts = slice(int((self.subject < len(system.names)).sum()))
        self.of_trials = slice(self.of_parts.stop, None)
        self._starts = np.flatnonzero(np.diff(self.subject, prepend=-1))
        self._group = np.unique(self.subject, return_inverse=True)[1]

    def before_tests(self) -> Appraisal:
        return self.read(Evidence.of({}), np.zeros((len(self.options), 1), np.int64))

    def read(self, evidence: Evidence, counts: Ints) -> Appraisal:
        """`counts` are the articles of each option that gave this evidence."""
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
        return self._appraised(Linear(np.array(odds), np.array(slopes), *trials), counts)

    def ahead(self, appraisal: Appraisal, counts: Ints, taken: Ints) -> Appraisal:
        """Once more articles are `taken`, if they show what is expected of them."""
        linear, parts, trials = appraisal.linear, self.of_parts, self.of_trials
        before, after = (self._left(self._known(each))[parts] for each in (counts, counts + taken))
        slopes, failures, passes = (each.copy() for each in linear[1:])
        slopes[:, self.subject[parts]] *= np.sqrt(after / before)
        numbers = self.subject[trials] - len(self.system.names)
        chance = special.expit(linear.folded().odds[1 + numbers])
        failures[numbers] += taken[trials] * chance
        passes[numbers] += taken[trials] * (1 - chance)
        return self._appraised(Linear(linear.odds, slopes, failures, passes), counts + taken)

    def _known(self, counts: Ints) -> Floats:
        added = counts * self.worth
        if self._starts.size < self.subject.size:
            added = np.add.reduceat(added, self._starts)[self._group]
        return np.asarray(1 + added)

    def _left(self, known: Floats) -> Floats:
        """The share of a component's first variance that is left."""
        return np.asarray(self.floor + (1 - self.floor) / known)

    def _appraised(self, linear: Linear, counts: Ints) -> Appraisal:
        folded, known = linear.folded(), self._known(counts)
        share = folded.shares[self.subject]
        if self.floor.any():
            share *= 1 - self.floor / self._left(known)
        if len(linear.failures):
            known[self.of_trials] = 1
            known *= folded.weights[self.subject]
        share[share * len(share) < _NEGLIGIBLE] = 0
        return Appraisal(
            self._margin(folded.odds[0], folded.variance), share * known, known, linear
        )

    def _margin(self, odds: Floats, variance: Floats) -> Floats:
        hazard = np.logaddexp(0, odds)
        spread = np.maximum(np.sqrt(variance) * -np.expm1(-hazard) / hazard, 1e-12)
        margin = 3 / spread * (np.cbrt(self.target_hazard / hazard) - 1) + spread / 3
        return np.asarray(np.clip(margin, -_MOST_MARGIN, _MOST_MARGIN).round(DECIMALS))


def _first_order(diagram: Diagram, posterior: Posterior, units: Moments) -> tuple[Floats, Floats]:
    """The log-odds of failing, and how far one deviation of each component moves them."""
    failed, working, birnbaum = diagram.gradient(units.failed, units.working, careful=False)
    failed, working = np.maximum(failed, _TINY), np.maximum(working, _TINY)
    # Units that share a rate move together. Where a slope is flat, curvature still counts a little.
    slopes = posterior.summed(np.where(birnbaum, birnbaum, 1e-6 * failed) * np.sqrt(units.variance))
    return np.log(failed / working), slopes / (failed * working)
