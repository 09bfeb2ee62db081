"""What is believed of each unit at one time, before or after evidence, as arrays.

Arrays have a row for each component or unit, and a column for each case. Gamma priors with an
exponential or Weibull law take closed forms, all rows at once; the rest go row by row.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.posteriors import chance_moments, rate_moments
from reliabkit.common.arrays import Bools, Floats, Ints
from reliabkit.model.component import Component, laws_of, prior_of
from reliabkit.model.laws import Wear, survival
from reliabkit.model.priors import Gamma, Known, Rows, Uncertain


class Evidence(NamedTuple):
    """Failures and exposure added to some components."""

    components: Ints
    failures: Floats
    exposure: Floats

    @property
    def cases(self) -> int:
        return int(self.exposure.shape[1])


NO_EVIDENCE = Evidence(np.zeros(0, np.int64), np.zeros((0, 1)), np.zeros((0, 1)))


class Moments(NamedTuple):
    """The means of P(failed) and P(working), and the variance that they have in common."""

    failed: Floats
    working: Floats
    variance: Floats


def gamma_moments(alpha: Floats, beta: Floats, exposure: Floats) -> Moments:
    """From E[exp(−kλh)] = (1 + kh/β)^−α, in a form that does not cancel for rare failures."""
    x = exposure / beta
    failed, working = survival(alpha * np.log1p(x))
    second = np.exp(-alpha * np.log1p(2 * x))
    return Moments(failed, working, -second * np.expm1(-alpha * np.log1p(x * (x / (1 + 2 * x)))))


class Beliefs:
    """The units of one component are neighbours, in the order of the components."""

    def __init__(self, components: Sequence[Component], time: float) -> None:
        self.time = time
        self.priors = [prior_of(component) for component in components]
        laws = [laws_of(component) for component in components]
        self.laws = [law for each in laws for law in each]
        self.unit_count = np.array([len(each) for each in laws], np.int64)
        self.first_unit = np.cumsum(self.unit_count) - self.unit_count
        self.owner = np.repeat(np.arange(len(laws)), self.unit_count)
        self.mean_rate = np.array([prior.mean for prior in self.priors], float)
        self.rate_variance = np.array([prior.variance for prior in self.priors], float)
        self.uncertain = np.flatnonzero([not isinstance(p, Known) for p in self.priors])
        self.shared = self.uncertain[self.unit_count[self.uncertain] > 1]
        self.tabulated = np.flatnonzero([isinstance(p, Rows) for p in self.priors])
        self.is_gamma = np.array([isinstance(p, Gamma) for p in self.priors], bool)
        shapes = [(p.alpha, p.beta) if isinstance(p, Gamma) else (1, 1) for p in self.priors]
        self.alpha, self.beta = np.array(shapes, float).reshape(-1, 2).T
        exposures = [law.exposure(time) for law in self.laws]
        self.has_exposure = np.array([h is not None for h in exposures], bool)
        self.exposure = np.array([h or 0.0 for h in exposures], float)

    def uncertain_prior(self, component: int) -> Uncertain:
        prior = self.priors[component]
        assert not isinstance(prior, Known)
        return prior

    def without_closed_form(self, components: Ints) -> Iterator[tuple[int, Ints]]:
        """Each of these components whose prior is not a Gamma, and the rows where it stands."""
        return _grouped(components, ~self.is_gamma[components])

    def units_of(self, components: Ints) -> tuple[Ints, Ints]:
        """The units of these components, and each unit's row among the components."""
        counts = self.unit_count[components]
        rows = np.repeat(np.arange(components.size), counts)
        within = np.arange(rows.size) - (np.cumsum(counts) - counts)[rows]
        return self.first_unit[components][rows] + within, rows

    def summed(self, by_unit: Floats) -> Floats:
        """Each component's total over its units."""
        if self.owner.size == self.unit_count.size:
            return by_unit
        return np.add.reduceat(by_unit, self.first_unit)

    def chances(self, units: Ints, rates: Floats) -> tuple[Floats, Floats]:
        """P(failed) and P(working) of these units at these rates."""
        failed, working = survival(rates * self.exposure[units, None])
        for row in np.flatnonzero(~self.has_exposure[units]):
            failed[row], working[row] = self.laws[units[row]].chances(rates[row], self.time)
        return failed, working

    def slopes(self, units: Ints, rates: Floats, working: Floats) -> Floats:
        """dq/dλ, given P(working) at the same rates."""
        slopes: Floats = working * self.exposure[units, None]
        for row in np.flatnonzero(~self.has_exposure[units]):
            law, step = self.laws[units[row]], 1e-5 * rates[row]
            above, below = (law.chances(rates[row] + s, self.time)[0] for s in (step, -step))
            slopes[row] = (above - below) / np.where(step > 0, 2 * step, 1.0)
        return slopes

    def rates(self, evidence: Evidence) -> tuple[Floats, Floats]:
        """The posterior mean and variance of the rate of each component in the evidence."""
        components, failures, exposure = evidence
        beta = self.beta[components, None] + exposure
        mean = (self.alpha[components, None] + failures) / beta
        variance = mean / beta
        for component, rows in self.without_closed_form(components):
            prior = self.uncertain_prior(component)
            mean[rows], variance[rows] = rate_moments(prior, failures[rows], exposure[rows])
        return mean, variance

    def moments(self, evidence: Evidence) -> tuple[Ints, Moments]:
        """The units of the components in the evidence, and their posterior moments."""
        units, rows = self.units_of(evidence.components)
        owners, failures, exposure = self.owner[units], *(each[rows] for each in evidence[1:])
        moments = gamma_moments(
            self.alpha[owners, None] + failures,
            self.beta[owners, None] + exposure,
            self.exposure[units, None],
        )
        for unit, own in _grouped(units, ~(self.is_gamma[owners] & self.has_exposure[units])):
            prior, law = self.uncertain_prior(self.owner[unit]), self.laws[unit]
            values = chance_moments(prior, law, self.time, failures[own], exposure[own])
            for array, value in zip(moments, values, strict=True):
                array[own] = value
        return units, moments

    def chance_of_no_failure(self, evidence: Evidence) -> float:
        """The product of E[exp(−λ × exposure)], for one case."""
        components, _, exposure = evidence
        alpha, beta = self.alpha[components], self.beta[components]
        chances = gamma_moments(alpha, beta, exposure[:, 0]).working
        for component, (row,) in self.without_closed_form(components):
            prior, none = self.uncertain_prior(component), np.zeros(1)
            chances[row] = chance_moments(prior, Wear(), exposure[row, 0], none, none)[1, 0]
        return float(chances.prod())

    @cached_property
    def nominal(self) -> tuple[Floats, Floats, Floats]:
        """Each unit's P(failed), P(working) and dq/dλ, at the mean rates."""
        units, rates = np.arange(self.owner.size), self.mean_rate[self.owner, None]
        failed, working = self.chances(units, rates)
        return failed[:, 0], working[:, 0], self.slopes(units, rates, working)[:, 0]

    @cached_property
    def prior(self) -> Moments:
        """Each unit's moments before any test."""
        nothing = np.zeros((self.uncertain.size, 1))
        units, moments = self.moments(Evidence(self.uncertain, nothing, nothing))
        certain = (*self.nominal[:2], np.zeros(self.owner.size))
        return Moments(
            *(replaced(a, units, b)[:, 0] for a, b in zip(certain, moments, strict=True))
        )


def _grouped(labels: Ints, wanted: Bools) -> Iterator[tuple[int, Ints]]:
    rows = np.flatnonzero(wanted)
    if rows.size:
        rows = rows[np.argsort(labels[rows], kind="stable")]
        for group in np.split(rows, np.flatnonzero(np.diff(labels[rows])) + 1):
            yield int(labels[group[0]]), group


def replaced(everywhere: Floats, rows: Ints, values: Floats) -> Floats:
    """A column of `everywhere` for each case, with these rows set to `values`."""
    table = np.empty((everywhere.size, values.shape[1]))
    table[:] = everywhere[:, None]
    table[rows] = values
    return table
