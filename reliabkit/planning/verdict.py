"""The tests are done: did we pass, and if not, what is left to do?"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from reliabkit.analysis.assessment import Assessment, assess
from reliabkit.common import checks
from reliabkit.common.arrays import Seed
from reliabkit.common.display import Result, Table, format_probability, frame, listed
from reliabkit.common.randomness import seed_from
from reliabkit.model.component import prior_of, wear_of
from reliabkit.model.evidence import Results
from reliabkit.model.study import Study, requirement_of
from reliabkit.planning.planner import plan
from reliabkit.planning.result import Plan

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 20


@dataclass(frozen=True, repr=False, kw_only=True)
class Update(Result):
    """`study` is the updated study, and `assessment` its assessment.

    `verdict` is "met" or "not-met": by the bound, or by `threshold` if one was given. If it is not
    met, `plan` is the cheapest way on to the bound, or says why there is none.
    """

    study: Study
    assessment: Assessment
    verdict: str
    plan: Plan | None
    threshold: float | None
    # For each component tested: its mean rate before and after, and the deviation after.
    _rates: dict[str, tuple[float, float, float]]

    @property
    def summary(self) -> str:
        verdict = self.assessment.summary
        if self.threshold is not None:
            mean = format_probability(self.assessment.mean, beside=self.threshold)
            outcome = "reaches" if self.verdict == "met" else "is under"
            verdict = (
                f"{'Accepted' if self.verdict == 'met' else 'Not accepted'}: the posterior mean "
                f"reliability, {mean}, {outcome} the threshold of {self.threshold}."
            )
        return verdict if self.plan is None else f"{verdict} From here: {self.plan.summary}"

    def to_dict(self) -> dict[str, Any]:
        """The fields of the command's JSON."""
        fields = self.assessment.to_dict() | {"verdict": self.verdict, "met": self.verdict == "met"}
        rows = {name: dict(zip(_COLUMNS, row, strict=True)) for name, row in self._rates.items()}
        extra = {"threshold": self.threshold, "plan": self.plan and self.plan.to_dict()}
        fields["notes"] = [*self.assessment.notes, *self._acceleration_notes()]
        return fields | {"components": rows} | {k: v for k, v in extra.items() if v is not None}

    def to_frame(self) -> pd.DataFrame:
        """The posterior of each component tested. With ageing, rates are means over the mission."""
        return frame(self._rates.values(), list(self._rates), _COLUMNS).rename_axis("component")

    def _tables(self) -> list[Table]:
        rows = [(name, *(f"{x:.3g}" for x in row)) for name, row in self._rates.items()]
        rates = Table(("component", "rate before", "rate after", "deviation"), rows[:_MOST_ROWS])
        return [*self.assessment._tables(), rates, *(self.plan._tables() if self.plan else ())]

    def _acceleration_notes(self) -> list[str]:
        factors = {name: self.study.components[name].acceleration for name in self._rates}
        names = [f"{name} (× {factor:g})" for name, factor in factors.items() if factor != 1]
        if not names:
            return []
        return [f"Hours are bench hours, and were multiplied by the acceleration: {listed(names)}."]

    def _notes(self) -> list[str]:
        notes = [*self.assessment.notes, *self._acceleration_notes()]
        notes += self.plan._notes() if self.plan else ()
        if len(self._rates) > _MOST_ROWS:
            notes.append(f"Only {_MOST_ROWS} of the {len(self._rates):,} updated rates are shown.")
        if self.plan and self.plan.total:
            notes.append("The risks validated for the first plan do not cover a second attempt.")
        return list(dict.fromkeys(notes))


_COLUMNS = ["rate_before", "rate_after", "sd_after"]


def update(
    study: Study,
    results: Results,
    *,
    bound: str = "posterior",
    threshold: float | None = None,
    calendar: float | None = None,
    rng: Seed = 0,
) -> Update:
    """The posterior after real tests, the verdict, and the cheapest plan that remains.

    `results` has one row an article, as for `Study.updated`. For a plan of the "risk" method,
    pass its `threshold`. `calendar` limits the tests of the remaining plan.
    """
    time, seed = requirement_of(study).time or 1.0, seed_from(rng)
    threshold = None if threshold is None else checks.probability("threshold", threshold)
    after = study.updated(results)
    assessment = assess(after, bound=bound, rng=seed)
    met = assessment.met if threshold is None else assessment.mean >= threshold
    rates = {}
    for name, before in study.components.items():
        if after.components[name] is not before:
            old, new = (
                (prior_of(each), wear_of(each).exposure(time) / time)
                for each in (before, after.components[name])
            )
            rates[name] = (
                old[0].mean * old[1],
                new[0].mean * new[1],
                new[0].variance ** 0.5 * new[1],
            )
    remaining = None
    if not met and not assessment.met:
        remaining = plan(after, bound=bound, calendar=calendar, rng=seed)
    return Update(
        study=after,
        assessment=assessment,
        verdict="met" if met else "not-met",
        plan=remaining,
        threshold=threshold,
        _rates=rates,
    )
