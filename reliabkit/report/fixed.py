"""The protocol of a fixed plan, and its record. A study that needs no test has an empty plan."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import reliabkit as rk
from reliabkit.analysis.credible_bound import falls_short
from reliabkit.common.display import Table, format_number, format_percent
from reliabkit.model.readings import Results
from reliabkit.planning.plans.result import Plan, summary_of
from reliabkit.planning.rules.risks import limited_risks
from reliabkit.planning.simulation.validation import Validation
from reliabkit.report import priors
from reliabkit.report.markup import Html, notes, section, table
from reliabkit.report.protocol import BAD, GOOD, OPEN, Protocol, Recommendation, conduct

_DRAWS = 200_000
_BOUNDS = {
    "posterior": "the quantile of its distribution",
    "moments": "an approximation from its mean and variance",
    "delta": "a linear approximation",
    "thesis": "the formula of Nicolas (2021), which holds less confidence than it claims",
}


class Fixed(Protocol):
    def __init__(
        self,
        plan: Plan,
        results: Results | None = None,
        *,
        calendar: float | None = None,
        draws: int | None = None,
        seed: int = 0,
    ) -> None:
        super().__init__(plan._study, results, seed)
        self.plan, self.calendar = plan, calendar
        self.has_tests = bool(plan.total or plan.sources)
        self.draws, self.update = _DRAWS if draws is None else draws, None
        if results is not None:
            followed = plan if self.has_tests else None
            found = rk.update(self.study, results, followed, bound=plan.bound, rng=seed)
            self.update = found._without_plan()
        self.after = self.update.study if self.update else self.study
        self.standing = rk.assess(self.after, bound=plan.bound, rng=seed)
        self.conflicts = self.update._conflicts if self.update else ()
        self.withheld = self.update is not None and self.update.verdict != "met"

    @cached_property
    def validation(self) -> Validation:
        return rk.validate(self.study, self.plan, draws=self.draws, rng=self.seed)

    @property
    def _overclaims(self) -> bool:
        found = self.standing
        return falls_short(self.need.confidence, found.achieved_confidence, found.bound)

    def recommendation(self) -> Recommendation:
        if self.update is None:
            style, advice, more = self._before_tests()
            reasons: list[str | Html] = [
                self.standing.summary,
                summary_of(self.plan, advice=False),
            ]
            if self.has_tests:
                reasons += [self.validation.summary, *more]
            elif self.standing.met:
                reasons[1] = (
                    "The requirement is met by what is already known. This verdict rests on the "
                    "priors and on earlier data: no new test checks them, so no consumer's risk "
                    "is claimed."
                )
        else:
            style, advice = self._after_tests()
            verdict, claim = self.update.summary, self.claim(self.standing)
            reasons = [verdict] if claim in verdict else [verdict, claim]
        return Recommendation(style, advice, reasons)

    def _before_tests(self) -> Recommendation:
        if found := self._instead_of_testing():
            return Recommendation(*found, ())
        longest, _ = self.plan._outlook.longest
        return self.go_ahead("plan", self.validation, longest, self.calendar)

    def _instead_of_testing(self) -> tuple[str, str] | None:
        status = self.plan.status
        if self.standing.met and self._overclaims:
            return OPEN, "do not accept yet; the bound holds less confidence than is required"
        if status == "already-met" and not self.standing.met:
            return OPEN, "no test is needed for the risks, but the confidence is not shown"
        if status == "already-met" or (self.standing.met and not self.has_tests):
            return GOOD, "accept the system with no further test"
        if status == "improve-design":
            return BAD, "improve the design before testing"
        if status == "over-budget":
            return BAD, "do not start; the limits on testing are too tight"
        limits = limited_risks(self.need).items()
        risks = {name: getattr(self.validation, name) or 0 for name, _ in limits}
        errors = {name: getattr(self.validation, f"{name}_se") or 0 for name, _ in limits}
        if any(risks[name] - 2 * errors[name] > limit for name, limit in limits):
            return BAD, "tests are needed, but this plan does not keep both risks"
        return None

    def _after_tests(self) -> tuple[str, str]:
        assert self.update is not None
        departures, by_bound = self.update._departures, self._by_bound
        if self.update.verdict == "met" and by_bound and self._overclaims:
            return OPEN, "do not accept yet; the bound holds less confidence than is required"
        if self.update.verdict == "met":
            return GOOD, "accept the system"
        if departures and departures.short and not (self._no_failure and departures.failures):
            return OPEN, "no verdict yet; complete the tests"
        return BAD, "do not accept the system"

    @property
    def _no_failure(self) -> bool:
        return self.plan.zero_failures and self.plan.status == "met"

    @property
    def _by_bound(self) -> bool:
        return not self.has_tests or (self.plan.threshold is None and not self._no_failure)

    def tests(self) -> Html:
        plan, rows = self.plan, []
        for name, count in plan.tests.items():
            hours = plan.test_hours.get(name, math.inf)
            done = [priors.testing(self.study, name, hours)] * bool(count)
            done += [f"buy {source}" for source in plan.sources.get(name, ())]
            if done:
                rows.append((name, "; ".join(done), f"{count:,}", format_number(plan._costs[name])))
        if not rows:
            return Html()
        rows.append(("In all", "", f"{plan.total:,}", format_number(plan.cost)))
        return section(
            "The tests" if plan.status == "met" else "The best tests within the limits",
            "There is one stage, whose articles run side by side.",
            table(Table(("test of", "each article", "articles", "cost"), rows), "wide described"),
            priors.conditions(self.study, [name for name, count in plan.tests.items() if count]),
            conduct(staged=False),
        )

    def rule(self) -> Html:
        if not self.has_tests:
            return Html()
        plan, need = self.plan, self.need
        if self._by_bound:
            passing = (
                f"the lower {format_percent(need.confidence)} bound on its reliability, from the "
                f"priors and all the results, reaches {need.reliability}. That is the "
                f"{plan.bound} bound: {_BOUNDS[plan.bound]}"
            )
        elif self._no_failure:
            passing = "no article has failed"
        else:
            passing = (
                f"its mean reliability, from the priors and all results, reaches {plan.threshold}"
            )
        rule = f"When every result is in, accept the system if {passing}. Otherwise reject it."
        return section("The decision rule", rule)

    def risks(self) -> Html:
        if not self.has_tests:
            return Html()
        checked = self.validation
        return section(
            "The risks",
            "Results scatter, so any test can accept a bad system or reject a good one. These "
            "chances are averages over the systems that the priors allow, of which "
            f"{format_percent(checked.good_probability)} meet the target.",
            self.risk_table(checked),
            notes([f"From {checked.draws:,} simulated runs, with standard errors in points."]),
        )

    def notes(self) -> Sequence[str]:
        return [
            *self.plan.notes,
            *(self.validation.notes if self.has_tests else ()),
            *(self.update._own_notes() if self.update else ()),
        ]
