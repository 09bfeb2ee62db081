"""A study's failures, hours and demands, with nothing of its priors, for the classical bound."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from reliabkit.analysis.posterior.system import System
from reliabkit.common.errors import InputError
from reliabkit.engine.frequentist.parts import FIXED, Tests, Units
from reliabkit.model.component import Component, laws_of, on_demand, prior_of, wear_of
from reliabkit.model.evidence import lives_by_component
from reliabkit.model.knowledge import span
from reliabkit.model.priors.laws import Adjusted, Demand, Law

Lives = list[tuple[float, bool, int]]


@dataclass(frozen=True)
class DataAlone:
    """`known` are at their declared values. `untested` and `unusable` count as failed."""

    units: Units
    tests: Tests
    tested: list[str]
    known: list[str]
    untested: list[str]
    unusable: list[str]


def data_alone(system: System) -> DataAlone:
    if not system.diagram.coherent:
        raise InputError(
            "the classical bound needs a coherent structure, and in this one a failure can mend "
            "the system (it has a not, xor, nand or nor gate): use the posterior bound"
        )
    parts, lives = system.parts, lives_by_component(system.study)
    part, multiple = np.full(parts.owner.size, FIXED), np.zeros(parts.owner.size)
    fixed, rows = np.ones(parts.owner.size), []
    tested: list[str] = []
    known, untested, unusable = [], [], []
    for number, (name, component) in enumerate(system.study.components.items()):
        own = parts.units_of(np.array([number]))[0]
        # A failure between two readings counts at the first, which is the safe end.
        earliest = [(since, True, count) for since, _, count in component.intervals]
        failures, exposure = _seen(component, [*lives.get(name, []), *earliest], system.time)
        multiples = [
            _multiple(law, system.time, on_demand(component)) for law in laws_of(component)
        ]
        if prior_of(component).certain:
            fixed[own] = parts.nominal[0][own]
            known.append(name)
        elif all(each == 0 for each in multiples):  # it cannot have failed by this time
            fixed[own] = 0
        elif not exposure:
            untested.append(name)
        elif None in multiples:
            unusable.append(name)
        else:
            multiple[own], fixed[own] = multiples, 0
            part[own] = np.where(multiple[own] > 0, len(tested), FIXED)
            rows.append((failures, exposure, on_demand(component)))
            tested.append(name)
    counts, exposures, demanded = np.array(rows, float).reshape(-1, 3).T
    units = Units(system.diagram, part, multiple, fixed)
    return DataAlone(
        units, Tests(counts, exposures, demanded > 0), tested, known, untested, unusable
    )


def _seen(component: Component, lives: Lives, time: float) -> tuple[float, float]:
    """The failures and the exposure. What is not whole is rounded to the safe side."""
    failures = math.ceil(component.failures or 0) + sum(n for _, failed, n in lives if failed)
    if on_demand(component):
        demands = math.floor(component.demands or 0)
        return min(failures, demands), demands
    return failures, (component.hours or 0) + _least_exposure(component, lives, time)


def _least_exposure(component: Component, lives: Lives, time: float) -> float:
    """Of ranges, the acceleration and the shape at which the articles show least of `time`."""
    runs = np.array([(hours, count) for hours, _, count in lives if hours and count], float)
    if not runs.size or not time:
        return 0.0
    stretches = np.log(runs[:, 0] * span(component.acceleration)[0] / time)

    def log_missions(shape: float) -> float:
        return float(special.logsumexp(shape * stretches, b=runs[:, 1]))

    shapes = span(component.weibull_shape or 1.0)
    inner = optimize.minimize_scalar(log_missions, bounds=shapes).x  # it is convex
    least = min(map(log_missions, (*shapes, inner)))
    return math.exp(min(least, 200)) * wear_of(component).exposure(time)


def _multiple(law: Law, time: float, demanded: bool) -> float | None:
    """The most that a unit's hazard can be over its component's, if its law has such a limit."""
    if isinstance(law, Adjusted) and law.weight != 1:
        whole = _multiple(replace(law, weight=1.0), time, demanded)
        return None if whole is None else law.weight * whole
    if not demanded:
        return law.exposure(time)
    share, plain = (law.share, law.law) if isinstance(law, Adjusted) else (1.0, law)
    return share * plain.factor if isinstance(plain, Demand) and share * plain.factor <= 1 else None
