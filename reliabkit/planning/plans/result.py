"""A test plan, and how it reads."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from reliabkit.common.display import Result, Table, format_number, frame
from reliabkit.common.units import HOURS
from reliabkit.model.component import on_demand
from reliabkit.model.study import Study
from reliabkit.planning.allocators.outcome import Outcome
from reliabkit.planning.plans import wording

if TYPE_CHECKING:
    import pandas as pd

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
        return wording.summary(self)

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
