"""A campaign's risks in worlds that differ from its study. The rule stays as it was signed."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

from reliabkit.analysis.posterior.system import System, system_of
from reliabkit.analysis.posterior.truths import Truth, Truths, multiplied
from reliabkit.common.arrays import Floats
from reliabkit.model.bench import part_named
from reliabkit.model.component import Component, has_formula, on_demand, wear_of
from reliabkit.model.knowledge import span
from reliabkit.model.priors.base import Parameters
from reliabkit.model.study import requirement_of
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.designer.loop import articles_expected
from reliabkit.planning.designer.worst_case import ChosenSystems, WorstSystem
from reliabkit.planning.rules.risks import grades, shares, tally
from reliabkit.planning.simulation.characteristics import Rehearsal
from reliabkit.planning.simulation.simulator import batch_size, working

SCENARIOS = {
    "as_believed": "the study is right",
    "customers_priors": "the customer's priors are right",
    "untested_worse": "the untested parts fail twice as often",
    "acceleration_overstated": "the acceleration is overstated by a quarter",
    "shape_lower": "the Weibull shapes are a quarter lower",
    "shape_higher": "the Weibull shapes are a quarter higher",
}
# For the two edges of the band together, at each reliability: a standard error of a point.
_BAND_DRAWS = 5000
_WORSE, _QUARTER = 2.0, 0.25
# A part of which a campaign takes fewer articles than this, on average, counts as untested.
_HARDLY_TESTED = 0.5

Change = Callable[[Component, Parameters], Parameters]


def _articles(campaign: Campaign, names: list[str]) -> Floats:
    return articles_expected(campaign.study, campaign._rule, campaign._measured, names)


def worst_system(campaign: Campaign, draws: int, seed: int) -> WorstSystem | None:
    """Among the systems that just miss the target, the one that is most often accepted."""
    systems = ChosenSystems(Truths(campaign._applied.system), campaign.study.components)
    with working("Searching", 4 * draws, None) as workers:
        articles = _articles(campaign, systems.names)
        return systems.worst(campaign._applied, articles, workers, draws, seed)


def acceptance_band(
    campaign: Campaign, reliabilities: Floats, seed: int
) -> tuple[Floats, Floats, Floats]:
    """Those of these reliabilities that a system can have; and at each, the least and the greatest
    chance of acceptance found among the ways to spread the unreliability."""
    rule, names = campaign._applied, campaign.study.components
    unknown = ChosenSystems.unknown_in(rule.system)
    truths = unknown.truths if unknown else Truths(rule.system)
    systems = ChosenSystems(truths, names, at_ends=unknown is not None)
    # Every batch of campaigns goes through the systems in turn, from the first.
    batch, rows = batch_size(rule.system), []
    spreads = systems.spreads(_articles(campaign, systems.names))[:, :batch]

    def accepted(logs: Floats, draws: int, seed: int) -> Floats:
        rehearsal = Rehearsal(rule, systems.given(logs), timed=False)
        which = np.arange(draws) % batch % logs.shape[1]
        verdicts = rehearsal.follow(workers, draws, seed)[0].accepted
        return np.asarray(np.bincount(which, verdicts) / np.bincount(which))

    with working("Simulating", 3 * _BAND_DRAWS * len(reliabilities), None) as workers:
        for number, reliability in enumerate(reliabilities.tolist() if spreads.size else ()):
            if (logs := systems.just_missing(spreads, reliability)).size:
                order = np.argsort(accepted(logs, 2 * _BAND_DRAWS, seed + 2 * number))
                # Fresh campaigns, since the two ends were picked partly for their luck.
                ends = accepted(logs[:, order[[0, -1]]], _BAND_DRAWS, seed + 2 * number + 1)
                rows.append((reliability, ends.min(), ends.max()))
    found, least, most = np.array(rows).reshape(-1, 3).T
    return found, least, most


def untested_in(campaign: Campaign) -> list[str]:
    """The components that are tested neither alone nor within an assembly."""
    study = campaign.study
    names = [*study.components, *study.assemblies]
    tested = set(compress(names, _articles(campaign, names) >= _HARDLY_TESTED))
    for assembly in tested.intersection(study.assemblies):
        units = part_named(study.structure, assembly).units
        tested |= {study.units[unit] for unit in units if unit in study.units}
    components = study.components.items()
    return [name for name, each in components if name not in tested and not has_formula(each)]


def scenario_risks(campaign: Campaign, draws: int, seed: int) -> dict[str, dict[str, Any]]:
    """The probabilities of `validate` under each scenario that bears on this campaign."""
    need = requirement_of(campaign.study)
    found = {"as_believed": shares(np.array(campaign._measured.verdicts))}
    if campaign._measured.by_customer:
        found["customers_priors"] = shares(np.array(campaign._measured.by_customer))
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
        factors = np.where(np.isin(system.names, untested)[worse.parts.uncertain], _WORSE, 1.0)
        yield "untested_worse", Truths(worse).altered(partial(multiplied, worse, factors[:, None]))
    tested = compress(study.components.values(), _articles(campaign, [*study.components]))
    if not all(map(on_demand, tested)):
        yield "acceleration_overstated", _Mistested(system, _milder)
        yield "shape_lower", _Mistested(system, partial(_reshaped, 1 - _QUARTER, system.time))
        yield "shape_higher", _Mistested(system, partial(_reshaped, 1 + _QUARTER, system.time))


class _Mistested(Truths):
    """The same systems in service, whose articles age otherwise on the bench."""

    def __init__(self, system: System, change: Change) -> None:
        super().__init__(system)
        self._mistest = change

    def at(self, scores: Floats) -> Truth:
        truth = super().at(scores)
        changed = {
            number: self._mistest(component, truth.of[number])
            for number, component in enumerate(self.system.study.components.values())
            if number in truth.of and not on_demand(component)
        }
        return truth._replace(of={**truth.of, **changed})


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
