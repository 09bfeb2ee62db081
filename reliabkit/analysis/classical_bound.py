"""An assessment by the classical bound: from failures, hours and demands, with no prior."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from scipy import optimize, special

from reliabkit.analysis.bounds import CLASSICAL
from reliabkit.analysis.posterior.system import System, require_coherent
from reliabkit.analysis.standing import Assessment
from reliabkit.common.display import (
    Table,
    counted,
    format_percent,
    format_probability,
    listed,
    over_time,
)
from reliabkit.common.errors import Note
from reliabkit.engine.classical import classical_bound, weakest_units
from reliabkit.engine.worst_system import FIXED, Tests, Units, is_coarse
from reliabkit.model.component import Component, has_range, laws_of, on_demand, prior_of, wear_of
from reliabkit.model.evidence import lives_by_component
from reliabkit.model.knowledge import span
from reliabkit.model.priors.laws import Adjusted, Demand, Law


@dataclass(frozen=True, repr=False, kw_only=True)
class ClassicalAssessment(Assessment):
    """`lower` holds at least `achieved_confidence`, whatever the true values are.

    `limiting` names the components that hold it down, the worst first. `upper` is only what the
    known values allow. `nominal`, `mean` and `variance` still rest on the priors.
    """

    limiting: tuple[str, ...]
    _with_priors: Assessment

    @property
    def summary(self) -> str:
        lower = format_probability(self.lower, self._complements[1], beside=self.target)
        over = over_time(self.time, self._unit)
        claim = (
            f"With no prior, reliability{over} is at least {lower} with "
            f"{format_percent(self.confidence)} confidence"
        )
        if self.lower == 0:
            claim = f"With no prior, the data show nothing of the reliability{over}"
        if self.target is not None:
            claim += f": the target of {self.target} is {'met' if self.met else 'not shown'}"
        held = f" The bound is held down by {listed(self.limiting)}." if self.limiting else ""
        return f"{claim}.{held}"

    def to_dict(self) -> dict[str, Any]:
        """The fields of the command's JSON."""
        return super().to_dict() | {"limiting": list(self.limiting)}

    def _tables(self) -> list[Table]:
        def row(found: Assessment, basis: str) -> tuple[str, str]:
            lower = format_probability(found.lower, found._complements[1], beside=self.target)
            return f"lower bound {basis} ({found.bound}, {format_percent(self.confidence)})", lower

        return [Table((), [row(self, "from the data"), row(self._with_priors, "with the priors")])]


def without_priors(system: System, with_priors: Assessment) -> ClassicalAssessment:
    data, confidence = data_alone(system), with_priors.confidence
    worst = classical_bound(data.units, data.tests, confidence)
    uncertain = np.isin(system.parts.owner, system.parts.uncertain)
    perfect = np.where(uncertain, 0.0, data.units.fixed)
    best = float(system.diagram.probability(perfect, 1 - perfect)[0])
    weakest = system.parts.owner[weakest_units(data.units, data.tests, confidence)]
    limiting = [system.names[each] for each in dict.fromkeys(weakest.tolist())]
    kept = {each.name: getattr(with_priors, each.name) for each in fields(Assessment)}
    own: dict[str, Any] = {
        "bound": CLASSICAL,
        "lower": 1 - worst,
        "upper": 1 - best,
        "achieved_confidence": confidence,
        "notes": (*system.study.notes, *_notes(system, data)),
        "_complements": (with_priors._complements[0], worst, best),
        "limiting": tuple(limiting),
        "_with_priors": with_priors,
    }
    return ClassicalAssessment(**kept | own)


def _notes(system: System, data: DataAlone) -> list[str]:
    components, trials = system.study.components, system.assemblies
    left_out = [
        f"{trials.names[i]} ({counted(int(trials.failures[i]), 'failure')} in "
        f"{int(trials.failures[i] + trials.passes[i]):,})"
        for i in trials.tried
    ]
    by_name = {
        "Counted as failed, because the classical bound cannot use data under their fault-tree "
        "laws, such as repair: {}.": data.unusable,
        "The classical bound cannot use trials of assemblies, and leaves out: {}.": left_out,
        "Taken at their declared values, which the confidence does not cover: {}.": data.known,
        "A range is taken where the tests show least, and the truth must lie within it: {}.": [
            name for name in data.tested if has_range(components[name])
        ],
    }
    notes = [sentence.format(listed(names)) for sentence, names in by_name.items() if names]
    if data.untested:
        advice = " Give test results, or failures with their time or demands; or declare the value"
        fact = f"Counted as failed, for want of data: {listed(data.untested)}."
        notes.insert(0, Note(fact, advice=f"{advice} known."))
    if data.tested:
        notes.append(
            Note(
                "The classical bound holds at least its confidence at any true values, if the "
                "amount of testing was fixed beforehand. It does not allow for testing until it is "
                "met.",
                "fixed-beforehand",
            )
        )
    if len(data.tested) > 1 and is_coarse(system.diagram.table):
        notes.append("On a diagram this large the bound still holds, but is lower than it need be.")
    return notes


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
    require_coherent(system, "the classical bound", ": use the posterior bound")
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
