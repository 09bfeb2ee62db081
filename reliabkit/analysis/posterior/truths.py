"""True systems, drawn from a study's priors."""

from __future__ import annotations

import copy
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.posterior.system import FIXED_SEED, System, system_of
from reliabkit.analysis.posterior.tempering import Drawn, Marginals
from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.errors import InputError
from reliabkit.model.component import on_demand, untestable_because, wear_of
from reliabkit.model.knowledge import span
from reliabkit.model.priors.base import Parameters
from reliabkit.model.study import Study


class Truth(NamedTuple):
    """True systems, one a case. `of` has each uncertain component and assembly, by subject."""

    unreliability: Floats
    of: Mapping[int, Parameters]


class Truths:
    """Draws true systems from all that is known, past trials of assemblies included."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._pool: Floats | None = None
        self._change: Callable[[Drawn], Drawn] | None = None
        if system.tied:
            # Other draws than those that decide.
            self.marginals, self._pool = system.assemblies.joint(FIXED_SEED + 1)
        else:
            self.marginals = Marginals(system.parts.priors_after())

    def altered(self, change: Callable[[Drawn], Drawn]) -> Truths:
        """The same, with this change made to the components' values after each draw."""
        other = copy.copy(self)
        other._change = change
        return other

    def draw(self, rng: np.random.Generator, cases: int) -> Truth:
        if self._pool is None:
            return self.at(rng.standard_normal((self.marginals.size, cases)))
        return self.at(self._pool[:, rng.integers(self._pool.shape[1], size=cases)])

    def at(self, scores: Floats) -> Truth:
        """The systems at these standard normal scores of the priors."""
        system, parts, drawn = self.system, self.system.parts, self.marginals.draw(scores)
        drawn = self._change(drawn) if self._change else drawn
        unreliability = system.diagram.probability(*parts.true_chances(drawn.rates_for(parts)))[0]
        rates = np.maximum(drawn.rates, 1e-60 * parts.mean_rate[parts.uncertain, None])
        own = dict(enumerate(map(Parameters, rates))) | drawn.further
        subjects = dict(zip(parts.uncertain.tolist(), own.values(), strict=True))
        if count := len(system.assemblies.names):
            chances = system.assemblies.chances(drawn, np.arange(count))[0, :-1]
            subjects |= dict(enumerate(map(Parameters, chances), start=len(system.names)))
        return Truth(unreliability, subjects)


class OtherTruths(Truths):
    """Systems drawn from another study, told in the terms of the campaign's `own` system."""

    def __init__(self, own: System, truth: Study) -> None:
        if not isinstance(truth, Study):
            raise InputError(f"truth must be a Study, not {checks.shown(truth)}")
        super().__init__(system_of(truth, own.time))
        self.own = own
        for name in own.subjects:
            if name not in self.system.subjects:
                raise InputError(
                    f"truth has no {name!r}: it needs every name of the campaign's study"
                )
        for name, each in own.study.components.items():
            if not untestable_because(each) and on_demand(each) != on_demand(
                truth.components[name]
            ):
                raise InputError(
                    f"{name!r} fails on demand in one study, and with time in the other"
                )

    def at(self, scores: Floats) -> Truth:
        drawn, found = super().at(scores), {}
        for name, subject in self.own.subjects.items():
            number = self.system.subjects[name]
            true = drawn.of.get(number) or known_value(self.system, number, scores.shape[1])
            found[subject] = true if name in self.own.study.assemblies else self._aged(name, true)
        return Truth(drawn.unreliability, found)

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


def known_value(system: System, component: int, cases: int) -> Parameters:
    """Of a component that is known exactly, and so is not drawn."""
    return Parameters(np.full(cases, system.parts.mean_rate[component]))


def multiplied(system: System, factors: Floats, drawn: Drawn) -> Drawn:
    """With a row of factors on the rate of each uncertain component."""
    demanded = [system.parts.priors[each].on_demand for each in system.parts.uncertain]
    rates = np.minimum(drawn.rates * factors, np.where(demanded, 1.0, np.inf)[:, None])
    further = {
        row: own._replace(rate=own.rate * factors[row]) for row, own in drawn.further.items()
    }
    return Drawn(rates, further)
