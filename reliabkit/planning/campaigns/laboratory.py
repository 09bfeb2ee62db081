"""A simulated laboratory: it draws true systems, and runs any orders of tests on them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.posterior.evidence import Evidence
from reliabkit.analysis.posterior.system import System, system_of
from reliabkit.common import checks
from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.errors import InputError
from reliabkit.model.component import offers, on_demand, untestable_because, wear_of
from reliabkit.model.evidence import experiment_named
from reliabkit.model.experiments.base import Experiment
from reliabkit.model.knowledge import span
from reliabkit.model.priors.base import Parameters
from reliabkit.model.study import Study
from reliabkit.planning.campaigns.offers import articles_in
from reliabkit.planning.campaigns.rule import Offer
from reliabkit.planning.simulation.truths import Truth, Truths


class _Station(NamedTuple):
    """Where one offer is run. A source is `worth` so many tests, and runs none."""

    subject: int
    experiment: Experiment
    worth: int


class Laboratory:
    """`truths` draws the systems, by subject of `system`. Unless `timed`, tests take no hours."""

    def __init__(
        self, system: System, offered: Sequence[Offer], truths: Truths, *, timed: bool = True
    ) -> None:
        self.system, self.offers, self.truths, self.timed = system, offered, truths, timed
        self.batch = batch_of(system)
        subjects = subjects_of(system)
        self._stations = []
        for offer in offered:
            experiment, worth = experiment_named(system.study, offer.subject), 0
            if offer.source is not None:
                sources = offers(system.study.components[offer.subject])
                worth = next(articles_in(each) for each in sources if each.name == offer.source)
            lasting = experiment if worth else experiment.lasting(offer.hours)
            self._stations.append(_Station(subjects[offer.subject], lasting, worth))

    def run(
        self, truth: Truth, cases: Ints, orders: Ints, rng: np.random.Generator
    ) -> tuple[Evidence, Floats, Floats]:
        """For these cases of the truth: what the orders show, cost and last.

        Bench time is charged at its mean for the true system, which leaves the expected cost exact.
        """
        wanted = np.flatnonzero(orders.any(axis=1)).tolist()
        subjects = np.unique(np.array([self._stations[j].subject for j in wanted], np.int64))
        failures, exposure = np.zeros((2, subjects.size, cases.size))
        cost, hours = np.zeros((2, cases.size))
        detail: dict[int, Floats] = {}
        for j in wanted:
            (subject, experiment, worth), own = self._stations[j], np.flatnonzero(orders[j])
            true, counts = _of_cases(truth.of[subject], cases[own]), orders[j, own]
            seen = experiment.simulate(true, 0 if worth else counts, rng, worth)
            row = int(np.searchsorted(subjects, subject))
            failures[row, own] += seen.failures
            exposure[row, own] += seen.exposure
            if seen.detail is not None:
                detail[row] = np.zeros((len(seen.detail), cases.size))
                detail[row][:, own] = seen.detail
            price: Floats | float = self.offers[j].most
            if experiment.hour_cost and not worth:
                price = experiment.test_cost + experiment.hour_cost * experiment.expected(true)[1]
            cost[own] += counts * price
            if self.timed and self.offers[j].hours:
                hours[own] = np.maximum(hours[own], experiment.longest(true, counts, rng))
        return Evidence(subjects, failures, exposure, detail), cost, hours


def batch_of(system: System) -> int:
    """How many true systems are drawn at once."""
    return 2 * system.batch


def subjects_of(system: System) -> dict[str, int]:
    return {name: number for number, name in enumerate((*system.names, *system.assemblies.names))}


def _of_cases(true: Parameters, cases: Ints) -> Parameters:
    return Parameters(true.rate[cases], *(None if x is None else x[cases] for x in true[1:]))


class OtherTruths(Truths):
    """Systems drawn from another study, told in the terms of the campaign's own `system`."""

    def __init__(self, system: System, truth: Study) -> None:
        if not isinstance(truth, Study):
            raise InputError(f"truth must be a Study, not {checks.shown(truth)}")
        super().__init__(system_of(truth, system.time))
        self.own, self._numbers = system, subjects_of(self.system)
        for name in subjects_of(system):
            if name not in self._numbers:
                raise InputError(
                    f"truth has no {name!r}: it needs every name of the campaign's study"
                )
        for name, own in system.study.components.items():
            if not untestable_because(own) and on_demand(own) != on_demand(truth.components[name]):
                raise InputError(
                    f"{name!r} fails on demand in one study, and with time in the other"
                )

    def draw(self, rng: np.random.Generator, cases: int) -> Truth:
        drawn, found = super().draw(rng, cases), {}
        for name, subject in subjects_of(self.own).items():
            number = self._numbers[name]
            true = drawn.of.get(number) or Parameters(np.full(cases, self._mean(number)))
            found[subject] = true if name in self.own.study.assemblies else self._aged(name, true)
        return Truth(drawn.unreliability, found)

    def _mean(self, number: int) -> float:
        return float(self.system.parts.mean_rate[number])

    def _aged(self, name: str, true: Parameters) -> Parameters:
        """With its true shape and acceleration, where those are not the ones believed."""
        own, other = (each.study.components[name] for each in (self.own, self.system))
        believed, wear = wear_of(own), wear_of(other)
        if (own.weibull_shape, believed, own.acceleration) == (
            other.weibull_shape,
            wear,
            other.acceleration,
        ):
            return true
        ones = np.ones_like(true.rate)
        shape = wear.shape * ones if true.shape is None else true.shape
        speed = (
            span(other.acceleration)[0] * ones if true.acceleration is None else true.acceleration
        )
        return Parameters(true.rate * (believed.scale / wear.scale) ** shape, shape, speed)
