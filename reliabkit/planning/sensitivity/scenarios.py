"""A campaign's risks in worlds that differ from its study. The rule stays as it was signed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from reliabkit.analysis.posterior.marginals import Drawn
from reliabkit.analysis.posterior.system import System, system_of
from reliabkit.common.arrays import Bools, Floats
from reliabkit.model.assembly import part_named
from reliabkit.model.component import Component, has_formula, on_demand, wear_of
from reliabkit.model.knowledge import span
from reliabkit.model.priors.base import Parameters
from reliabkit.model.study import requirement_of
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.rules.risks import grades, shares, tally
from reliabkit.planning.simulation.truths import Truth, Truths

SCENARIOS = {
    "as_believed": "the study is right",
    "untested_worse": "the untested parts fail twice as often",
    "acceleration_overstated": "the acceleration is overstated by a quarter",
    "shape_lower": "the Weibull shapes are a quarter lower",
    "shape_higher": "the Weibull shapes are a quarter higher",
}
_WORSE, _QUARTER = 2.0, 0.25
# A part of which a campaign takes fewer articles than this, on average, counts as untested.
_HARDLY_TESTED = 0.5

Change = Callable[[Component, Parameters], Parameters]


def articles_expected(campaign: Campaign) -> dict[str, float]:
    """By component or assembly: the mean number of its articles, and of other sources."""
    study, stages = campaign.study, campaign._measured.stages
    expected = dict.fromkeys([*study.components, *study.assemblies], 0.0)
    for offer in campaign._rule.offers:
        expected[offer.subject] += sum(s.reached * s.articles.get(offer.name, 0) for s in stages)
    return expected


def untested_in(campaign: Campaign) -> list[str]:
    """The components that are tested neither alone nor within an assembly."""
    study, expected = campaign.study, articles_expected(campaign)
    tested = {name for name, articles in expected.items() if articles >= _HARDLY_TESTED}
    for assembly in tested.intersection(study.assemblies):
        units = part_named(study.structure, assembly).units
        tested |= {study.units[unit] for unit in units if unit in study.units}
    components = study.components.items()
    return [name for name, each in components if name not in tested and not has_formula(each)]


def scenario_risks(campaign: Campaign, draws: int, seed: int) -> dict[str, dict[str, Any]]:
    """The probabilities of `validate` under each scenario that bears on this campaign."""
    need = requirement_of(campaign.study)
    found = {"as_believed": shares(np.array(campaign._measured.verdicts))}
    for name, truths in _worlds(campaign):
        outcomes = campaign._outcomes(truths, draws, seed)
        found[name] = shares(tally(grades(outcomes.unreliability, need), outcomes.accepted))
    return found


def _worlds(campaign: Campaign) -> Iterator[tuple[str, Truths]]:
    study, system = campaign.study, system_of(campaign.study)
    if untested := untested_in(campaign):
        # A known value is not drawn, so it is changed in the study itself.
        known = {
            name: replace(study.components[name], _doubt=_WORSE)
            for name, prior in zip(system.names, system.parts.priors, strict=True)
            if prior.certain and name in untested
        }
        worse = system_of(replace(study, components={**study.components, **known}))
        yield "untested_worse", _Worse(worse, np.isin(system.names, untested))
    expected = articles_expected(campaign)
    if not all(on_demand(each) for name, each in study.components.items() if expected[name]):
        yield "acceleration_overstated", _Mistested(system, _milder)
        yield "shape_lower", _Mistested(system, partial(_reshaped, 1 - _QUARTER, system.time))
        yield "shape_higher", _Mistested(system, partial(_reshaped, 1 + _QUARTER, system.time))


def multiplied(system: System, drawn: Drawn, factors: Floats) -> Drawn:
    """With a row of factors on the rate of each uncertain component."""
    demanded = [system.parts.priors[each].on_demand for each in system.parts.uncertain]
    rates = np.minimum(drawn.rates * factors, np.where(demanded, 1.0, np.inf)[:, None])
    further = {
        row: own._replace(rate=own.rate * factors[row]) for row, own in drawn.further.items()
    }
    return Drawn(rates, further)


class _Worse(Truths):
    def __init__(self, system: System, components: Bools) -> None:
        super().__init__(system)
        self._factors = np.where(components[system.parts.uncertain], _WORSE, 1.0)[:, None]

    def drawn(self, rng: np.random.Generator, cases: int) -> Drawn:
        return multiplied(self.system, super().drawn(rng, cases), self._factors)


class _Mistested(Truths):
    """The same systems in service, whose articles age otherwise on the bench."""

    def __init__(self, system: System, change: Change) -> None:
        super().__init__(system)
        self._change = change

    def draw(self, rng: np.random.Generator, cases: int) -> Truth:
        truth = super().draw(rng, cases)
        changed = {
            number: self._change(component, truth.of[number])
            for number, component in enumerate(self.system.study.components.values())
            if number in truth.of and not on_demand(component)
        }
        return replace(truth, of={**truth.of, **changed})


def _milder(component: Component, true: Parameters) -> Parameters:
    stated = np.full_like(true.rate, span(component.acceleration)[0])
    speed = stated if true.acceleration is None else true.acceleration
    return true._replace(acceleration=speed / (1 + _QUARTER))


def _reshaped(factor: float, time: float, component: Component, true: Parameters) -> Parameters:
    """Another shape, with the same hazard by the end of the mission."""
    wear = wear_of(component)
    shape = np.full_like(true.rate, wear.shape) if true.shape is None else true.shape
    rate = true.rate * (time / wear.scale) ** (shape * (1 - factor))
    return true._replace(rate=rate, shape=shape * factor)
