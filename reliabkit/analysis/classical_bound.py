"""An assessment by the classical bound, which takes nothing from the priors."""

from __future__ import annotations

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from reliabkit.analysis.assessment import Assessment
from reliabkit.analysis.bounds import CLASSICAL
from reliabkit.analysis.data_alone import DataAlone, data_alone
from reliabkit.analysis.posterior.system import System
from reliabkit.common.display import (
    Table,
    counted,
    format_percent,
    format_probability,
    listed,
    over_time,
)
from reliabkit.engine.frequentist.bound import classical_bound, weakest_units
from reliabkit.engine.frequentist.worst import is_coarse
from reliabkit.model.component import has_range


@dataclass(frozen=True, repr=False, kw_only=True)
class ClassicalAssessment(Assessment):
    """`lower` holds at least `achieved_confidence`, whatever the true values are.

    `limiting` names the components that hold it down, the worst first. `upper` is only what the
    known values allow. `nominal`, `mean` and `variance` still rest on the priors.
    """

    limiting: tuple[str, ...]
    _with_priors: Assessment
    _unit: str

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
        "_unit": system.study.unit,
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
        "Counted as failed, for want of data: {}. Give test results, or failures with their time "
        "or demands; or declare the value known.": data.untested,
        "Counted as failed, because the classical bound cannot use data under their fault-tree "
        "laws, such as repair: {}.": data.unusable,
        "The classical bound cannot use trials of assemblies, and leaves out: {}.": left_out,
        "Taken at their declared values, which the confidence does not cover: {}.": data.known,
        "A range is taken where the tests show least, and the truth must lie within it: {}.": [
            name for name in data.tested if has_range(components[name])
        ],
    }
    notes = [sentence.format(listed(names)) for sentence, names in by_name.items() if names]
    if data.tested:
        notes.append(
            "The classical bound holds at least its confidence at any true values, if the amount "
            "of testing was fixed beforehand. It does not allow for testing until it is met."
        )
    if len(data.tested) > 1 and is_coarse(system.diagram.table):
        notes.append("On a diagram this large the bound still holds, but is lower than it need be.")
    return notes
