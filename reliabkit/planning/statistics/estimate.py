"""The table rule's test statistic: the system's reliability with each component at its estimate.

A component is credited with a failures and b exposure before any test. T is the requirement's time.

- A life: an article that ran t adds (acceleration × t / T)^shape to the exposure. Then
  H = (a + failures) / (b + exposure), and a unit works with probability exp(−H).
- Pass/fail: a demand adds 1, and a unit fails with probability (a + failures) / (b + demands).

It need not be exact, since the risks are simulated from the true priors with this same statistic.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.posterior.factors import Evidence
from reliabkit.analysis.posterior.system import FIXED_SEED, System, diagram_of, system_of
from reliabkit.analysis.posterior.truths import Truths
from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.display import significant
from reliabkit.model.bench import part_named, time_factor
from reliabkit.model.component import has_formula, on_demand, untestable_because, wear_of
from reliabkit.model.customer import customers_study, unknown_to_customer
from reliabkit.model.knowledge import JEFFREYS_ALPHA, span
from reliabkit.model.priors.conjugate import conjugate_with
from reliabkit.model.priors.laws import Adjusted, survival
from reliabkit.model.structure import Structure, series

# What no test can move is credited with this exposure, so that one formula serves every row.
FIXED = 1e6
# Credits are printed, and copied by hand. A known value keeps more digits, as it was typed.
_DIGITS, _FIXED_DIGITS = 4, 6
# Last digits differ between a spreadsheet and NumPy, and must not decide at a boundary.
DECIMALS = 13


class Credit(NamedTuple):
    """What the rule grants a component, or a tried assembly, before any test.

    A pass/fail part has no `shape` or `acceleration`; nor has the latter one that benches age at
    different paces. A unit's hazard, or its chance of failing, is its share in `units` times the
    component's: 1, but for a fault tree's own law. In a common-cause group of parts with a life,
    its chance of failing is then multiplied by its share in `weights`.
    """

    name: str
    failures: float
    exposure: float
    shape: float | None
    acceleration: float | None
    units: Mapping[str, float]
    weights: Mapping[str, float] | None = None


class Value(NamedTuple):
    """A test statistic, for each case."""

    value: Floats

    def take(self, cases: Ints) -> Value:
        return Value(self.value[cases])


class Estimate:
    def __init__(self, system: System, credits: Sequence[Credit]) -> None:
        self.credits, study = credits, system.study
        tried = [each.name for each in credits if each.name in study.assemblies]
        self.structure = _with_parts(study.structure, tried)
        self.units = tuple(unit for each in credits for unit in each.units)
        self.diagram = diagram_of(self.structure, self.units)
        self.owner = np.repeat(np.arange(len(credits)), [len(each.units) for each in credits])
        self._shares = np.array([share for each in credits for share in each.units.values()])
        weights = [(each.weights or {}).get(unit, 1.0) for each in credits for unit in each.units]
        self._weights = (
            np.array(weights)[:, None] if any(each.weights for each in credits) else None
        )
        self.ages = np.array([each.shape is not None for each in credits])
        self._before = np.array([(each.failures, each.exposure) for each in credits]).T
        self._rows = np.full(len(system.subjects), -1)
        self._rows[[system.subjects[each.name] for each in credits]] = np.arange(len(credits))
        # Evidence has its exposure in each component's own scale, of which a mission is so much.
        self._mission = np.array([_mission(system, each.name) for each in credits])

    def totals(self, evidence: Evidence) -> tuple[Floats, Floats]:
        """The failures and the exposure of each row of the credits, these included."""
        failures, exposure = self._before[..., None] + np.zeros(evidence.cases)
        for index, row in enumerate(self._rows[evidence.subjects].tolist()):
            if row >= 0:
                failures[row] += evidence.failures[index]
                exposure[row] += evidence.exposure[index] / self._mission[row]
                if not self.ages[row]:  # A demand's evidence counts its passes only.
                    exposure[row] += evidence.failures[index]
        return failures, exposure

    def chances(self, estimates: Floats) -> tuple[Floats, Floats]:
        """Each unit's chance of failing and of working, from each row's failures over exposure."""
        scaled, ages = estimates[self.owner] * self._shares[:, None], self.ages[self.owner]
        if ages.all():
            failed, working = survival(scaled)
        else:
            failed = np.minimum(scaled, 1)
            working = 1 - failed
            failed[ages], working[ages] = survival(scaled[ages])
        if self._weights is None:
            return failed, working
        return self._weights * failed, (1 - self._weights) + self._weights * working

    def read(self, evidence: Evidence, counts: Ints | None = None) -> Value:
        failures, exposure = self.totals(evidence)
        return Value(
            self.diagram.probability(*self.chances(failures / exposure))[1].round(DECIMALS)
        )


class PosteriorMean(NamedTuple):
    """The statistic of a "risk" plan: the posterior mean of the system's reliability."""

    system: System

    def read(self, evidence: Evidence, counts: Ints | None = None) -> Value:
        return Value(1 - self.system.mean_unreliability(evidence))


def _mission(system: System, name: str) -> float:
    component = system.study.components.get(name)
    if component is None or on_demand(component) or has_formula(component):
        return 1.0
    return wear_of(component).exposure(system.time) or 1.0


def _with_parts(structure: Structure, assemblies: Collection[str]) -> Structure:
    """With each of these assemblies as one unit."""
    names = {part_named(structure, name): name for name in assemblies}
    if not names:
        return structure
    new: dict[int, Structure | str] = {}
    for node in structure.walk():
        inputs = tuple(each if isinstance(each, str) else new[id(each)] for each in node.inputs)
        named = (node.name is not None or node is structure) and names.get(node)
        new[id(node)] = named or replace(node, inputs=inputs)
    top = new[id(structure)]
    return series(top) if isinstance(top, str) else top


def credits_of(system: System, tried: Collection[str] = ()) -> tuple[Credit, ...]:
    """Those of the Gamma or Beta law that has each prior's mean and variance.

    Where the customer has a prior too, it is the even mixture of the two. Where they accept none,
    it is half a failure in one mission or demand, which a test soon outweighs.
    """
    study = system.study
    theirs = system_of(customers_study(study), system.time) if study.customer else system
    unknown, used = unknown_to_customer(study), set(_with_parts(study.structure, tried).units)
    credits = []
    for number, (name, component) in enumerate(study.components.items()):
        shares = {unit: own for unit, own in _unit_shares(system, number).items() if unit in used}
        if not shares:
            continue
        ages = not (on_demand(component) or has_formula(component))
        means, variances = np.array([_moments(each, number) for each in (system, theirs)]).T
        mean, variance = means.mean(), variances.mean() + means.var()
        if untestable_because(component) or not variance:
            a, b = significant(mean * FIXED, _FIXED_DIGITS), FIXED
        elif name in unknown:
            a, b = JEFFREYS_ALPHA, 1.0
        else:
            a, b = _matching(mean, variance, ages)
        shape = wear_of(component).shape if ages else None
        speeds = {speed for _, speed in accelerations(system, name)}
        speed = speeds.pop() if len(speeds) == 1 else None
        units = {unit: share for unit, (share, _) in shares.items()}
        weights = {unit: weight for unit, (_, weight) in shares.items() if weight != 1}
        credits.append(Credit(name, a, b, shape, speed, units, weights or None))
    if tried:
        truth = Truths(system).draw(np.random.default_rng(FIXED_SEED), 4 * system.batch)
        for name in tried:
            chances = truth.of[system.subjects[name]].rate
            a, b = _matching(chances.mean(), chances.var(), ages=False)
            if set(part_named(study.structure, name).units) & _units_of(system, unknown):
                a, b = JEFFREYS_ALPHA, 1.0
            credits.append(Credit(name, a, b, None, None, {name: 1.0}))
    return tuple(credits)


def accelerations(system: System, name: str) -> list[tuple[str, float]]:
    """Each test that ages a component, its own or else its benches, with the pace that counts."""
    study, component = system.study, system.study.components[name]
    if on_demand(component) or has_formula(component):
        return []
    own = sum(span(component.acceleration)) / 2
    benches = [bench for bench, each in study.benches.items() if name in dict(each.covers)]
    paces = [(bench, own * time_factor(study, bench, name)) for bench in benches] or [(name, own)]
    return [(test, significant(pace, 12)) for test, pace in paces]


def _units_of(system: System, components: Collection[str]) -> set[str]:
    return {unit for unit, owner in system.study.units.items() if owner in components}


def _matching(mean: float, variance: float, ages: bool) -> tuple[float, float]:
    law = conjugate_with(mean, variance, on_demand=not ages)
    exposure = law.beta if ages else law.alpha + law.beta
    return significant(law.alpha, _DIGITS), significant(exposure, _DIGITS)


def _moments(system: System, number: int) -> tuple[float, float]:
    """Of a component's hazard over the mission, or of its chance of failing."""
    name, study = system.names[number], system.study
    past = (
        part_named(study.structure, n).units for n, each in study.assemblies.items() if each.demands
    )
    tried = any(study.units[unit] == name for units in past for unit in units)
    posterior = system.posterior if tried else system.parts
    if has_formula(system.study.components[name]):
        return float(posterior.before.failed[posterior.owner == number].max()), 0.0
    mission = _mission(system, name)
    return posterior.mean_rate[number] * mission, posterior.rate_variance[number] * mission**2


def _unit_shares(system: System, number: int) -> dict[str, tuple[float, float]]:
    """Each unit's share and weight. For a law of another form, they hold at the mean only."""
    component, parts = system.study.components[system.names[number]], system.parts
    rate, found = parts.mean_rate[number], {}
    hazard = rate * _mission(system, system.names[number])
    for unit in parts.units_of(np.array([number]))[0].tolist():
        law, weight, failed = parts.laws[unit], 1.0, parts.nominal[0][unit]
        if has_formula(component):
            own, whole = parts.before.failed[unit], _moments(system, number)[0]
        elif on_demand(component):
            own, whole = failed, rate
        else:
            if isinstance(law, Adjusted):
                law, weight = replace(law, weight=1.0), law.weight
            exposure = law.exposure(system.time)
            at_mean = -math.log1p(-min(failed / (weight or 1), 1 - 1e-16))
            own, whole = at_mean if exposure is None else rate * exposure, hazard
        pair = own / whole if 0 < whole < math.inf else 1.0, weight
        found[system.units[unit]] = (
            significant(pair[0], _FIXED_DIGITS),
            significant(pair[1], _FIXED_DIGITS),
        )
    return found
