"""What if the priors are wrong? How far each may be, and what a campaign then risks."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from reliabkit.analysis.credible_bound import CredibleBound
from reliabkit.analysis.posterior.system import system_of
from reliabkit.analysis.standing import Assessment, assessed
from reliabkit.common import checks
from reliabkit.common.arrays import Seed
from reliabkit.common.display import (
    Result,
    Table,
    format_percent,
    format_probability,
    frame,
    listed,
)
from reliabkit.common.errors import InputError, Note
from reliabkit.common.progress import progress
from reliabkit.common.randomness import seed_from
from reliabkit.model.component import has_formula, states_prior
from reliabkit.model.customer import unknown_to_customer
from reliabkit.model.evidence import unfolded
from reliabkit.model.readings import Results
from reliabkit.model.study import Study, requirement_of
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.designer.worst_case import WorstSystem
from reliabkit.planning.rules.risks import limited_risks
from reliabkit.planning.sensitivity.prior_factors import Doubt, Doubter
from reliabkit.planning.sensitivity.scenarios import (
    SCENARIOS,
    scenario_risks,
    untested_in,
    worst_system,
)

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 15
_MUCH_BLAME = 0.2


@dataclass(frozen=True, repr=False, kw_only=True)
class Sensitivity(Result):
    """How wrong each prior may be, and what a campaign then risks.

    `assessment` is the verdict that is doubted.

    For a campaign, `scenarios` maps the name of each way of being wrong to a `description` and the
    probabilities of `validate` under it. For a study it is empty.
    """

    assessment: Assessment
    scenarios: Mapping[str, Mapping[str, Any]]
    notes: tuple[str, ...]
    _doubts: Mapping[str, Doubt]
    _worst: WorstSystem | None
    # The two risks that the requirement limits.
    _risks: tuple[str, ...]

    @property
    def prior_factors(self) -> dict[str, float]:
        """The factor on each prior's mean, at the same weight, at which the verdict changes.

        If the target is met, it is above 1, and infinite if no factor changes the verdict. If not,
        it is under 1, and 0 if none does.
        """
        return {name: doubt.prior_factor for name, doubt in self._doubts.items()}

    @property
    def worst_consumer_risk(self) -> float | None:
        """The campaign's highest chance of accepting a system that just misses the target."""
        return None if self._worst is None else self._worst.risk

    @property
    def worst_system(self) -> dict[str, float] | None:
        """That system: each uncertain component's true rate, over the one believed."""
        return None if self._worst is None else dict(self._worst.factors)

    def _ranked(self) -> list[str]:
        """The nearest to changing the verdict comes first."""
        sign = 1 if self.assessment.met else -1

        def nearness(name: str) -> tuple[float, float]:
            factor, halved, doubled = self._doubts[name]
            return sign * factor, doubled - halved

        return sorted(self._doubts, key=nearness)

    @property
    def summary(self) -> str:
        sentences = [self.assessment.summary, self._nearest()]
        if self._worst is not None:
            blame = self._worst.blame
            names = [n for n in sorted(blame, key=lambda n: -blame[n]) if blame[n] > _MUCH_BLAME]
            chance = "over 99.9%" if self._worst.risk > 0.999 else format_percent(self._worst.risk)
            sentences.append(
                f"Of the systems that just miss the target, the campaign accepts the worst "
                f"{chance} of the time: one whose failures come from {listed(names)}."
            )
        return " ".join(sentences)

    def _nearest(self) -> str:
        name = next(iter(self._ranked()), None)
        if name is None or not 0 < (factor := self._doubts[name].prior_factor) < math.inf:
            return "No one prior can change that."
        if self.assessment.met:
            return (
                f"That is lost if the prior mean of {name} rises by a factor of "
                f"{_factor_text(factor)}; no other prior changes it sooner."
            )
        return (
            f"It would be shown if the prior mean of {name} fell to {_factor_text(factor)} of what "
            "it is; no other prior changes it sooner."
        )

    def to_frame(self) -> pd.DataFrame:
        """Each `prior_factor`, and the lower bound with that prior's mean `halved` or `doubled`."""
        rows = self._doubts.values()
        return frame(rows, list(self._doubts), Doubt._fields).rename_axis("component")

    def to_dict(self) -> dict[str, Any]:
        """The fields of the command's JSON."""
        verdict = {key: getattr(self.assessment, key) for key in ("lower", "target", "met")}
        factors = {name: {"prior_factor": each} for name, each in self.prior_factors.items()}
        fields = {**verdict, "components": factors}
        if self.scenarios:
            fields["scenarios"] = {name: dict(each) for name, each in self.scenarios.items()}
            fields["worst_consumer_risk"] = self.worst_consumer_risk
            fields["worst_consumer_risk_se"] = self._worst and self._worst.error
        return {**fields, "notes": list(self.notes)}

    def _tables(self) -> list[Table]:
        def bound(value: float) -> str:
            return format_probability(value, beside=self.assessment.target)

        doubts = ((name, *self._doubts[name]) for name in self._ranked()[:_MOST_ROWS])
        header = ("prior of", "factor that changes the verdict", "bound if halved", "if doubled")
        factors = [
            (name, _factor_text(factor), *map(bound, ends)) for name, factor, *ends in doubts
        ]
        risks = [
            (
                SCENARIOS[name],
                *(_risk_text(each[key]) for key in ("pass_probability", *self._risks)),
            )
            for name, each in self.scenarios.items()
        ]
        given = "posterior_consumer_risk" in self._risks
        columns = ("bad, if accepted", "good, if rejected") if given else _AVERAGE_RISKS
        return [Table(header, factors), Table(("the campaign, if", "accepts", *columns), risks)]

    def _notes(self) -> list[str]:
        more = len(self._doubts) > _MOST_ROWS
        shown = f"The {_MOST_ROWS} nearest of {len(self._doubts):,} priors are shown."
        return [*self.notes, *[shown] * more]


_AVERAGE_RISKS = ("consumer's risk", "producer's risk")


def _factor_text(factor: float) -> str:
    """Three digits, and more where those would round it to 1."""
    if not 0 < factor < math.inf:
        return "none"
    return f"{factor:.5g}" if abs(factor - 1) < 0.01 else f"{float(f'{factor:.3g}'):,g}"


def _risk_text(risk: float | None) -> str:
    return "-" if risk is None else format_percent(risk)


_DRAWS, _DRAWS_IF_LARGE, _LARGE = 20_000, 5000, 30


def sensitivity(
    study: Study | Campaign,
    results: Results | None = None,
    *,
    campaign: Campaign | None = None,
    rng: Seed = 0,
) -> Sensitivity:
    """How wrong each prior may be before the posterior bound crosses the target.

    One prior at a time has its mean multiplied, at the same weight. The data stay as they are:
    those that the study holds, and any `results`, in a form that `update` takes.

    Given a `campaign`, beside the study or in its place, the result also has that campaign's risks
    if the study is wrong, and its worst consumer's risk. `rng` seeds only those simulations.
    """
    if isinstance(study, Campaign) and campaign is None:
        return sensitivity(study.study, results, campaign=study, rng=rng)
    if not isinstance(study, Study) or not isinstance(campaign, Campaign | None):
        wrong = campaign if isinstance(study, Study) else study
        raise InputError(f"expected a Study, its Campaign, or both, not {checks.shown(wrong)}")
    need, seed = requirement_of(study), seed_from(rng)
    if campaign is not None and (
        campaign.study.requirement != need or campaign.study.units != study.units
    ):
        raise InputError("the campaign was made for another requirement, or for other components")
    if results is not None:
        study = study.updated(results)
    system = system_of(replace(study, components=unfolded(study)))
    standing = CredibleBound(system, "posterior", need.confidence)
    assessment = assessed(standing, seed)
    doubter, doubts = Doubter(system, need.confidence, standing.worst()), {}
    with progress("Doubting", len(system.names), "priors") as bar:
        for number, (name, component) in enumerate(study.components.items()):
            if not has_formula(component):
                doubts[name] = doubter.doubt(number, need.reliability)
            bar.update()
    notes, risks, worst = _notes(study), {}, None
    if campaign is not None:
        draws = _DRAWS_IF_LARGE if len(system.units) > _LARGE else _DRAWS
        risks, worst = scenario_risks(campaign, draws, seed), worst_system(campaign, draws, seed)
        notes += _campaign_notes(campaign, "shape_lower" in risks, worst, draws)
    return Sensitivity(
        assessment=assessment,
        scenarios={name: {"description": SCENARIOS[name], **own} for name, own in risks.items()},
        notes=tuple(notes),
        _doubts=doubts,
        _worst=worst,
        _risks=tuple(limited_risks(need)),
    )


def _notes(study: Study) -> list[str]:
    parts = study.components.items()
    notes = [
        *study.notes,
        "The factors are simulated, and move one prior at a time. Priors from one source may all "
        "be wrong together, which changes the verdict sooner: the classical bound needs none.",
    ]
    if formulas := [name for name, each in parts if has_formula(each)]:
        notes.append(f"Left out, as terms of a fault tree's formulas: {listed(formulas)}.")
    if bare := [name for name, each in parts if not (states_prior(each) or has_formula(each))]:
        notes.append(f"Known from data alone, with no prior mean to doubt: {listed(bare)}.")
    return notes


def _campaign_notes(
    campaign: Campaign, life_tests: bool, worst: WorstSystem | None, draws: int
) -> list[str]:
    notes = [
        f"The campaign's risks are those before any test, from {draws:,} simulated campaigns a "
        "scenario. It decides by its own rule, and not by the bound."
    ]
    if (risk := campaign.consumer_risk_at_worst) is not None:
        notes.append(
            f"At the worst true values of {listed(unknown_to_customer(campaign.study))}, with any "
            "other part drawn from the customer's priors, it accepts a bad system "
            f"{100 * risk:.3g}% of the time. The design kept that within the consumer's limit."
            if campaign.status == "met"
            else "The design could not keep the consumer's limit for the unknown components."
        )
    if untested := untested_in(campaign):
        notes.append(Note(f"The campaign seldom or never tests {listed(untested)}.", "scenario"))
    if life_tests:
        notes.append(
            Note(
                "A wrong acceleration or shape leaves the reliability in service as it was, and "
                "changes what the tests show. A constant rate has a shape of 1, and a plain test "
                "an acceleration of 1.",
                "scenario",
            )
        )
    if worst is not None:
        notes.append(
            "The worst system is the worst that a search found, so a still worse one may exist. "
            "The risk that a campaign states is an average over the systems that the priors allow."
        )
    return notes
