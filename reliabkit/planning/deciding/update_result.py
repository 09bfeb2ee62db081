"""A verdict on real results, how they departed from their plan, and how that reads."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from reliabkit.analysis.standing import Assessment
from reliabkit.common.display import (
    Result,
    Table,
    as_text,
    counted,
    format_probability,
    frame,
    listed,
)
from reliabkit.common.units import HOURS, per
from reliabkit.model.component import on_demand
from reliabkit.model.knowledge import span
from reliabkit.model.record import Record, tally_of
from reliabkit.model.study import Study
from reliabkit.planning.deciding.conflicts import Conflict, conflict_notes
from reliabkit.planning.plans.result import Plan
from reliabkit.planning.rules.acceptance import Rule


class Departures(NamedTuple):
    """`short` says that some planned test is not complete. `failures` are those since the plan."""

    short: bool
    failures: int
    notes: tuple[str, ...]


def departures_from(plan: Plan, record: Record, rule: Rule) -> Departures:
    run: Counter[str] = Counter()
    complete: Counter[str] = Counter()
    failures = 0
    for (name, hours, failed), count in (tally_of(record) - tally_of(plan._study.record)).items():
        planned = plan.test_hours.get(name, float("inf"))
        run[name] += count
        complete[name] += count * (failed or hours is None or hours >= planned * (1 - 1e-9))
        failures += count * failed
    lacking = [f"{n} ({complete[n]:,} of {t:,})" for n, t in plan.tests.items() if complete[n] < t]
    extra = [name for name, count in run.items() if count > plan.tests.get(name, 0)]
    notes = []
    if lacking:
        effect = "Its rule cannot accept until they are" if rule.needs_whole_plan else _OTHER_RISKS
        which = listed(lacking, of="component")
        notes.append(f"The plan's tests are not complete: {which}. {effect}.")
    if extra:
        notes.append(f"There are more tests of {listed(extra)} than planned. {_OTHER_RISKS}.")
    return Departures(bool(lacking), failures, tuple(notes))


_OTHER_RISKS = "The results were used, but the risks are not those that were validated"


if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 20
_COLUMNS = ["rate_before", "rate_after", "sd_after"]
_SECOND_ATTEMPT = "The risks validated for the first plan do not cover a second attempt."


@dataclass(frozen=True, repr=False, kw_only=True)
class Update(Result):
    """A study after its results, with their verdict.

    `study` is the updated study, and `assessment` its assessment.

    `verdict` is "met" or "not-met": by the bound, by `threshold` if there is one, or by the rule
    of a zero-failure plan.
    """

    study: Study
    assessment: Assessment
    verdict: str
    threshold: float | None
    _mean_unreliability: float | None
    _no_failure: bool
    _departures: Departures | None
    _conflicts: tuple[Conflict, ...]
    # For each component tested: its mean rate before and after, and the deviation after.
    _rates: dict[str, tuple[float, float, float]]
    # For each shape or acceleration given as a range: the middle 90% of what is now believed.
    _ranges: dict[tuple[str, str], list[float]]
    _remaining: Callable[[], Plan] | None = field(compare=False)

    @cached_property
    def plan(self) -> Plan | None:
        """If not met, the cheapest way on to the bound, or why there is none. Made on first use."""
        return self._remaining() if self._remaining else None

    @property
    def conflicts(self) -> list[str]:
        """Those whose results their prior gave under 1 chance in 100."""
        return [each.name for each in self._conflicts]

    def _without_plan(self) -> Update:
        return replace(self, _remaining=None)

    def _from_here(self) -> str:
        """What the whole result says beyond `_without_plan`."""
        assert self.plan is not None
        told = self._without_plan()._notes()
        tables = [table.as_text() for table in self.plan._tables() if table.rows]
        notes = [note for note in self._notes() if note not in told]
        return as_text(f"From here: {self.plan.summary}", tables, notes)

    @property
    def summary(self) -> str:
        verdict = self._verdict_sentence()
        return verdict if self.plan is None else f"{verdict} From here: {self.plan.summary}"

    def _verdict_sentence(self) -> str:
        word, departures = "Accepted" if self.verdict == "met" else "Not accepted", self._departures
        if self._no_failure and departures and departures.failures:
            failures = counted(departures.failures, "failure")
            return f"{word}: the plan allows no failure, and had {failures}."
        if departures and departures.short and (self._no_failure or self.threshold is not None):
            return f"{word} yet: the plan's tests are not complete."
        if self._no_failure:
            return f"{word}: no article failed. {self.assessment.summary}"
        if (failed := self._mean_unreliability) is None:
            return self.assessment.summary
        mean = format_probability(1 - failed, failed, beside=self.threshold)
        outcome = "reaches" if self.verdict == "met" else "is under"
        return (
            f"{word}: the posterior mean reliability, {mean}, {outcome} the threshold of "
            f"{self.threshold}."
        )

    def to_dict(self) -> dict[str, Any]:
        """The fields of the command's JSON."""
        rows = {name: dict(zip(_COLUMNS, row, strict=True)) for name, row in self._rates.items()}
        extra = {"threshold": self.threshold, "plan": self.plan and self.plan.to_dict()}
        return self.assessment.to_dict() | {
            "verdict": self.verdict,
            "met": self.verdict == "met",
            "notes": self._own_notes(),
            "components": rows,
            "conflicts": self.conflicts,
            **{key: value for key, value in extra.items() if value is not None},
        }

    def to_frame(self) -> pd.DataFrame:
        """The posterior of each component tested.

        With ageing, a rate is the mean over the mission. For a pass/fail part, it is a probability.
        """
        return frame(self._rates.values(), list(self._rates), _COLUMNS).rename_axis("component")

    def _tables(self) -> list[Table]:
        rows = [
            (
                name + " (a demand)" * on_demand(self.study.components[name]),
                *(f"{x:.3g}" for x in row),
            )
            for name, row in self._rates.items()
        ]
        unit = "" if self.study.unit == HOURS else f" ({per(self.study.unit)})"
        header = ("component", f"rate before{unit}", f"rate after{unit}", "deviation")
        rates = Table(header, rows[:_MOST_ROWS])
        return [*self.assessment._tables(), rates, *(self.plan._tables() if self.plan else ())]

    def _own_notes(self) -> list[str]:
        notes = [*(self._departures.notes if self._departures else ())]
        notes += [*conflict_notes(self._conflicts), *self.assessment.notes]
        factors = {name: span(self.study.components[name].acceleration) for name in self._rates}
        for bench in self.study.benches.values():
            factors |= {n: (speed, speed) for n, speed in bench.covers if speed and n in factors}
        if names := [
            f"{name} (× {' to '.join(f'{end:g}' for end in dict.fromkeys(ends))})"
            for name, ends in factors.items()
            if ends != (1, 1)
        ]:
            notes.append(
                f"Times are those on the bench, and were multiplied by the acceleration: "
                f"{listed(names)}."
            )
        if ranges := [
            f"the {what} of {name} between {low:.3g} and {high:.3g}"
            for (name, what), (low, high) in self._ranges.items()
        ]:
            notes.append(f"With 90% probability, its own results put {listed(ranges)}.")
        return notes

    def _notes(self) -> list[str]:
        notes = [*self._own_notes(), *(self.plan._notes() if self.plan else ())]
        if any(self.study.components[name].weibull_shape for name in self._rates):
            notes.append("The rate of a part that ages is its mean over the mission.")
        if len(self._rates) > _MOST_ROWS:
            notes.append(f"Only {_MOST_ROWS} of the {len(self._rates):,} updated rates are shown.")
        if self.study.benches and self.verdict != "met":
            notes.append("To design the tests that remain, give the updated study to `campaign`.")
        if self.study.customer:
            notes.append("This rests on the supplier's priors, and not on the customer's.")
        if self.plan and self.plan.total:
            notes.append(_SECOND_ATTEMPT)
            for name, each in self.study.components.items():
                ranges = [isinstance(x, tuple) for x in (each.weibull_shape, each.acceleration)]
                if each.intervals and all(ranges):
                    notes.append(f"The plan takes what is known of {name} approximately.")
        return list(dict.fromkeys(notes))
