"""A test plan, and how it reads."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from reliabkit.analysis.credible_bound import falls_short, stated_confidence
from reliabkit.common.display import (
    Result,
    Table,
    counted,
    format_number,
    format_percent,
    format_probability,
    format_time,
    frame,
    listed,
)
from reliabkit.common.errors import Note
from reliabkit.common.units import HOURS, ratio
from reliabkit.model.component import on_demand
from reliabkit.model.study import Study, requirement_of
from reliabkit.planning.allocators.outcome import Outcome
from reliabkit.planning.diagnosis import Cause
from reliabkit.planning.rules.risks import limited_risks

if TYPE_CHECKING:
    import pandas as pd

    from reliabkit.planning.statistics.bound import Problem

_MOST_ROWS = 20
_FIELDS = (
    *("status", "tests", "cost", "lower", "achieved_confidence", "test_hours", "sources"),
    *("method", "bound", "target", "confidence", "budget", "zero_failures", "notes", "proven"),
)
_WHERE_THEY_APPLY = ("least_cost", "improve", "threshold")


class Outlook(NamedTuple):
    """What a lab would want to know before running a plan."""

    # The duration of the longest test and its component; and the same of those run to failure.
    longest: tuple[float, str] = (0.0, "")
    longest_life: tuple[float, str] | None = None
    # Roughly the chance of passing, for a plan that clearly breaks a limit on risk.
    risky_pass: float | None = None
    # If the margin is too thin: the unreliability at the mean rates, and what to improve.
    thin: tuple[float, str] | None = None
    # Where the mean rates miss the target: the chance that the system meets it all the same.
    good_anyway: float = 0.0


@dataclass(frozen=True, repr=False, kw_only=True)
class Plan(Result):
    """Which components to test, and how many times.

    `status` is "already-met", "met", "over-budget" or "improve-design"; with the last, `improve`
    names the component to make better. `tests` has every component. `test_hours` gives the
    duration of the tests that stop early, and `sources` the other knowledge to buy.

    `lower` is the bound if the results come out as anticipated, and `achieved_confidence` the
    simulated probability that it then holds. `proven` says that no plan is cheaper, or, over
    budget, that none is better. `least_cost` bounds the cost of showing the target from below;
    it is an estimate unless the bound is "delta" or "thesis" and failures are allowed.

    A "risk" plan passes when the posterior mean reliability reaches `threshold`, and carries its
    confirmed risks. A zero-failure plan carries its `pass_probability`.
    """

    status: str
    tests: dict[str, int]
    cost: float
    lower: float
    achieved_confidence: float
    test_hours: dict[str, float]
    sources: dict[str, list[str]]
    method: str
    bound: str
    target: float
    confidence: float
    budget: float | None
    zero_failures: bool
    notes: tuple[str, ...]
    proven: bool = False
    least_cost: float | None = None
    improve: str | None = None
    threshold: float | None = None
    pass_probability: float | None = None
    pass_probability_se: float | None = None
    consumer_risk: float | None = None
    consumer_risk_se: float | None = None
    producer_risk: float | None = None
    producer_risk_se: float | None = None
    _risks: dict[str, float | None] = field(compare=False)
    _costs: dict[str, float] = field(compare=False)
    _worst: float = field(compare=False)
    _outcome: Outcome = field(compare=False)
    _outlook: Outlook = field(compare=False)
    _study: Study = field(compare=False)

    @property
    def total(self) -> int:
        """The number of tests."""
        return sum(self.tests.values())

    @property
    def history(self) -> pd.DataFrame:
        """The "bier" method's plan, test by test. Step 0 is before any; other methods have none."""
        rows = [(step, *each) for step, each in enumerate(self._outcome.steps)]
        return frame(rows, columns=["step", "component", "cost", "lower"])

    @property
    def summary(self) -> str:
        return summary_of(self)

    def to_dict(self) -> dict[str, Any]:
        """The fields of the command's JSON."""
        optional = {key: getattr(self, key) for key in _WHERE_THEY_APPLY} | self._risks
        return {
            **{key: getattr(self, key) for key in _FIELDS},
            **{key: value for key, value in optional.items() if value is not None},
            "notes": list(self.notes),
            "total": self.total,
        }

    def to_frame(self) -> pd.DataFrame:
        """A row for each component; `test_hours` and `sources` where the plan has any."""
        columns: dict[str, list[Any]] = {"tests": list(self.tests.values())}
        if self.test_hours:
            unlimited = {name: math.inf if self._to_failure(name) else 0.0 for name in self.tests}
            columns["test_hours"] = list((unlimited | self.test_hours).values())
        if self.sources:
            columns["sources"] = [", ".join(self.sources.get(name, ())) for name in self.tests]
        columns["cost"] = [self._costs.get(name, 0.0) for name in self.tests]
        return frame(columns, list(self.tests)).rename_axis("component")

    def _to_failure(self, name: str) -> bool:
        return bool(self.tests[name]) and not on_demand(self._study.components[name])

    def _listed(self) -> list[str]:
        if len(self.tests) <= _MOST_ROWS:
            return list(self.tests) if self._costs else []
        return sorted(self._costs, key=lambda name: -self._costs[name])[:_MOST_ROWS]

    def _tables(self) -> list[Table]:
        names = self._listed()
        columns = {"component": names, "tests": [f"{self.tests[name]:,}" for name in names]}
        if self.test_hours:
            columns[f"{'hours' if self._study.unit == HOURS else self._study.unit} each"] = [
                format_number(self.test_hours[name])
                if name in self.test_hours
                else "to failure"
                if self._to_failure(name)
                else "one demand" * bool(self.tests[name])
                for name in names
            ]
        if self.sources:
            columns["other sources"] = [", ".join(self.sources.get(name, ())) for name in names]
        if self.cost != self.total:
            columns["cost"] = [format_number(self._costs.get(name, 0)) for name in names]
        return [Table(list(columns), list(zip(*columns.values(), strict=True)))]

    def _notes(self) -> tuple[str, ...]:
        if len(self._costs) <= _MOST_ROWS:
            return self.notes
        cut = f"These are the {_MOST_ROWS} costliest of the {len(self._costs):,} components tested."
        return (cut, *self.notes)


_WORTH_MENTIONING = 0.05
_COIN_TOSS = 0.75
_RAISE_CAPS = ". Raise max_tests of {names}, or relax the requirement"
_CAUSES = {
    Cause.MISSES_AT_MEAN_RATES: "if the mean rates are borne out, even perfect knowledge shows "
    "only {shown}",
    Cause.TOO_UNCERTAIN: "even a billion tests of all that can be tested show {shown}",
    Cause.THIN_MARGIN: "the margin is too thin to show. At the mean rates the reliability is only "
    "{shown}, and showing that would take some {needed} tests",
    Cause.CAPS: "within the caps the bound cannot pass {shown}" + _RAISE_CAPS,
    Cause.STEP_LIMIT: "this rule stops at {count} tests. The optimal method does not",
    Cause.ROUNDS_SPENT: "the {count} rounds are spent",
    Cause.RULE_IS_STUCK: "after {count} tests this rule keeps to {names}, where more tests no "
    "longer help. The optimal method does not",
}
_RISK_OPENINGS = {
    "already-met": "No test is needed.",
    "improve-design": "Testing is not expected to keep both risks.",
    "over-budget": "No plan within the limits was confirmed to keep both risks.",
}


def summary_of(plan: Plan, *, advice: bool = True) -> str:
    """`advice` names the command that would do better."""
    lower = format_probability(plan.lower, plan._worst, beside=plan.target)
    held = stated_confidence(plan.bound, plan.confidence, plan.achieved_confidence)
    shown = f"{lower} with {format_percent(held)} confidence"
    if reason := plan._outcome.reason:
        return " ".join([_RISK_OPENINGS[plan.status], reason, *_best_effort(plan)])
    if plan.status == "already-met":
        return f"No test is needed: what is known shows {shown}, for a target of {plan.target}."
    if plan.status == "improve-design":
        return (
            f"Testing is not expected to show the target of {plan.target}: {_cause(plan)}. "
            f"Improve the design, starting with {plan.improve}, or relax the requirement."
        )
    spending = counted(plan.total, "test")
    if bought := sum(map(len, plan.sources.values())):
        spending += f" and {counted(bought, 'other source')}"
    if plan.cost != plan.total:
        spending += f", at a cost of {format_number(plan.cost)},"
    if plan.status == "over-budget":
        return _shortfall(plan, f"{spending} should show {shown}.")
    drawbacks = _drawbacks(plan)[: None if advice else 1]
    return " ".join(filter(None, [_thin(plan), _success(plan, spending, shown), *drawbacks]))


def _cause(plan: Plan) -> str:
    obstacle = plan._outcome.obstacle
    if obstacle is None:
        return f"the budget of {format_number(plan.budget or 0)} is too small"
    return _CAUSES[obstacle.cause].format(
        shown=format_probability(1 - obstacle.value, obstacle.value, beside=plan.target),
        needed=format_number(float(f"{plan._outcome.needed or 0:.2g}")),
        count=f"{obstacle.value:,.0f}",
        names=listed(obstacle.names) or "what the caps leave",
    )


def _limited(plan: Plan) -> list[str]:
    risks = [plan._risks.get(name) for name in limited_risks(requirement_of(plan._study))]
    return [format_percent(risk) for risk in risks if risk is not None]


def _success(plan: Plan, spending: str, shown: str) -> str:
    s = "s" * (spending == "1 test")
    if len(risks := _limited(plan)) == 2:
        kind = "posterior " * (requirement_of(plan._study).risks == "posterior")
        return (
            f"{spending} keep{s} both {kind}risks: the consumer's is {risks[0]} and the "
            f"producer's {risks[1]}. Accept the system if its posterior mean reliability reaches "
            f"{plan.threshold}."
        )
    if plan.pass_probability is not None:
        return (
            f"{spending} show{s} {shown} if no article fails, which meets the target of "
            f"{plan.target}. The chance of that is {format_percent(plan.pass_probability)}."
        )
    doubt = falls_short(plan.confidence, plan.achieved_confidence, plan.bound)
    but = f", but not with the {format_percent(plan.confidence)} confidence asked" * doubt
    return f"{spending} should show {shown}, which meets the target of {plan.target}{but}."


def _thin(plan: Plan) -> str | None:
    if plan._outlook.thin is None:
        return None
    nominal, name = plan._outlook.thin
    shown = format_probability(1 - nominal, nominal, beside=plan.target)
    return (
        f"The margin is too thin to show at a sensible cost: at the mean rates the reliability "
        f"is only {shown}. Improve the design, starting with {name}, or relax the requirement."
    )


def _drawbacks(plan: Plan) -> list[str]:
    """What would keep a lab from running the plan."""
    outlook, found = plan._outlook, []
    if outlook.risky_pass is not None and plan.zero_failures:
        if (chance := plan.pass_probability or 0) < _COIN_TOSS:
            found.append("is a coin toss" if chance > 0.35 else "is worse than a coin toss")
    elif outlook.risky_pass is not None and outlook.risky_pass < _COIN_TOSS:
        times = counted(max(round(10 * outlook.risky_pass), 1), "time")
        found.append(f"is a coin toss, since real results pass it only about {times} in 10")
    longest, name = outlook.longest
    if (years := longest * float(ratio(plan._study.unit, "years") or 0)) > 1:
        found.append(f"runs {name} for about {format_number(float(f'{years:.2g}'))} years")
    if not found:
        return []
    return [
        f"But this plan {', and '.join(found)}.",
        "A campaign (`reliabkit campaign`, `rk.campaign`) keeps both risks within a calendar.",
    ]


def _shortfall(plan: Plan, bought: str) -> str:
    sentences = [f"The target of {plan.target} is not reached: {_cause(plan)}.", bought]
    if (needed := plan._outcome.needed) is not None:
        sentences.append(f"A budget of {format_number(needed)} would do.")
    return " ".join(sentences)


def _best_effort(plan: Plan) -> list[str]:
    if plan.status != "over-budget" or len(risks := _limited(plan)) < 2:
        return []
    threshold = f"with a threshold of {plan.threshold}"
    return [f"The plan below has risks of {risks[0]} and {risks[1]}, {threshold}."]


def plan_notes(
    problem: Problem, outcome: Outcome, outlook: Outlook, *, by_bound: bool
) -> list[str]:
    tracks, notes = problem.tracks, []
    if outcome.exact:
        notes.append("The risks are sums over every possible result.")
    elif outcome.tally is not None:
        notes.append(
            f"The risks are from {outcome.tally.sum():,} fresh runs, which had no part in "
            "the search."
        )
    if problem.study.customer:
        notes.append(
            "A plan rests on the supplier's priors alone. A campaign heeds the customer's."
        )
    if outcome.status == "met" and outcome.least_cost is not None:
        notes.append(
            _optimality(tracks.cost(outcome.allocation), outcome.least_cost, outcome.proven)
        )
    if outlook.good_anyway >= _WORTH_MENTIONING:
        notes.append(
            Note(
                f"Under the priors, the system still meets the target with probability "
                f"{format_percent(outlook.good_anyway)}. Results better than the mean rates could "
                "show it",
                advice=": see a zero-failure plan, or the risk method.",
            )
        )
    if not tracks.cost(outcome.allocation) and not outcome.allocation.tests.any():
        return notes
    if by_bound and not tracks.zero_failures:
        notes.append(
            Note(
                "The bound assumes results that bear out the mean rates. Real ones scatter, and a "
                "good system may fail",
                advice=": validate gives the risks, and the risk method keeps them.",
            )
        )
    if outlook.longest_life:
        hours, name = outlook.longest_life
        life = format_time(float(f"{hours:.2g}"), problem.study.unit)
        notes.append(
            Note(
                f"Run to failure, an article of {name} lasts about {life}.",
                advice=" Give test_hours or a calendar limit to stop sooner.",
            )
        )
    if tracks.zero_failures and problem.system.tied:
        notes.append(
            "The chance of no failure is an approximation: it takes the parts as independent."
        )
    return notes + (_stepwise_notes(problem) if outcome.steps else [])


def _stepwise_notes(problem: Problem) -> list[str]:
    notes: list[str] = []
    if problem.tracks.worth.any():
        notes.append(
            Note("The bier method buys no other source", advice="; the optimal method does.")
        )
    if problem.standing.simulated:
        notes.append("Between the steps that were simulated, the history's bound is interpolated.")
    if not problem.system.exact:
        notes.append(f"The ranking is approximate, because {problem.system.why_inexact}.")
    return notes


def _optimality(cost: float, least: float, proven: bool) -> str:
    if proven:
        return "Proven: no plan costs less."
    if least >= cost:
        return "Not proven the cheapest, but it meets the estimated bound on cost."
    return (
        f"Not proven the cheapest: the estimated bound on cost is {format_number(least)}, "
        f"which is {100 * (cost - least) / cost:.2g}% less."
    )
