"""Where a campaign stands, given the results so far."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from reliabkit.analysis.bounds import reaches
from reliabkit.analysis.credible_bound import CredibleBound
from reliabkit.analysis.posterior.system import system_of
from reliabkit.common.display import (
    Result,
    Table,
    format_number,
    format_percent,
    format_time,
    frame,
)
from reliabkit.common.errors import Note
from reliabkit.model.readings import Reading, component_readings
from reliabkit.model.study import Study, requirement_of
from reliabkit.planning.deciding.conflicts import Conflict, conflict_notes, conflicts_of
from reliabkit.planning.deciding.replay import Point, Row
from reliabkit.planning.rules.staged import ADAPTIVE, DecisionRule
from reliabkit.planning.rules.wording import (
    boundary_text,
    duration,
    purchases,
    statistic_name,
    value_text,
)

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 10


@dataclass(frozen=True, repr=False, kw_only=True)
class Step(Result):
    """Where a campaign stands after its results so far, and what to run next.

    `decision` is "accept", "reject" or "continue".

    `stage` is the stage that gave the verdict, or else the one to run now; `tests` and `sources`
    are what is left of it. `study`, `probability_good` and `conflicts` come from the full
    posterior. They have no part in the decision, and are computed when first asked for.
    """

    decision: str
    stage: int
    tests: dict[str, int]
    sources: dict[str, list[str]]
    _remarks: tuple[str, ...]
    _doubt_of_order: Callable[[], list[str]] = field(compare=False)
    _path: tuple[Point, ...] = field(compare=False)
    # The rows of a stage that is not complete, and those that no stage took.
    _begun: tuple[Row, ...]
    _apart: tuple[Row, ...]
    _readings: tuple[Reading, ...]
    _rule: DecisionRule = field(compare=False)
    _before: Study

    @property
    def margin(self) -> float | None:
        """The adaptive rule's statistic, at the end of the last complete stage."""
        return self._path[-1].value if self._rule.rule.kind == ADAPTIVE else None

    @property
    def estimate(self) -> float | None:
        """The table rule's statistic, at the end of the last complete stage."""
        return None if self._rule.rule.kind == ADAPTIVE else self._path[-1].value

    @cached_property
    def _order_notes(self) -> list[str]:
        return self._doubt_of_order()

    @cached_property
    def study(self) -> Study:
        """The campaign's study, updated with all the results."""
        # Deciding has given every warning already.
        with warnings.catch_warnings(action="ignore"):
            return self._before.updated(self._readings) if self._readings else self._before

    @cached_property
    def probability_good(self) -> float:
        """The posterior probability that the system meets the target."""
        need = requirement_of(self._before)
        draws = CredibleBound(system_of(self.study), "posterior", need.confidence).draws
        return float(reaches(draws, need.reliability).mean())

    @cached_property
    def _conflicts(self) -> list[Conflict]:
        with warnings.catch_warnings(action="ignore"):
            return conflicts_of(self._before, component_readings(self._before, self._readings))

    @property
    def conflicts(self) -> list[str]:
        """The components whose results their prior gave under 1 chance in 100."""
        return [conflict.name for conflict in self._conflicts]

    @property
    def notes(self) -> tuple[str, ...]:
        notes = [*self._remarks, *self._order_notes, *conflict_notes(self._conflicts)]
        confidence = requirement_of(self._before).confidence
        if self.decision == "accept" and self.probability_good < confidence:
            text = (
                "Acceptance means that the agreed rule is passed, which keeps the two risks. It "
                f"does not show the target with {format_percent(confidence)} confidence."
            )
            notes.append(Note(text, "not-a-bound"))
        return (*notes, *self._before.notes)

    @property
    def summary(self) -> str:
        good = (
            "On the priors and all the results, the chance that the system meets the target is "
            f"{format_percent(self.probability_good)}."
        )
        if self.decision == "continue":
            return f"Continue: {self._to_run()}. {self._standing()}{good}"
        when = f"after stage {self.stage}" if self.stage else "with no stage run"
        return f"{self.decision.capitalize()}, {when}. {self._standing()}{good}"

    def _to_run(self) -> str:
        verb = "still needs" if self._begun else "takes"
        return f"stage {self.stage} {verb} {purchases(self.tests, self.sources)}"

    def _standing(self) -> str:
        last, rule = self._path[-1], self._rule.rule
        name, value = statistic_name(rule), value_text(rule, last.value)
        reject, accept = (boundary_text(rule, edge) for edge in (last.reject, last.accept))
        if last.decision == "accept":
            return f"The {name}, {value}, reaches the boundary of {accept}. "
        if last.decision == "reject":
            return f"The {name}, {value}, is under the boundary of {reject}. "
        between = f"lies between the boundaries of {reject} and {accept}"
        if math.isinf(last.reject) or math.isinf(last.accept):
            between = "gives no verdict"
        return f"The {name} after stage {last.stage}, {value}, {between}. " if last.stage else ""

    def to_dict(self) -> dict[str, Any]:
        """The fields of the command's JSON."""
        keys: tuple[str, ...] = ("decision", "stage", "tests", "sources", "margin", "estimate")
        keys += ("probability_good", "conflicts")
        hours = {o.name: o.hours for o in self._rule.rule.options if o.name in self.tests}
        fields = {key: getattr(self, key) for key in keys}
        return {**fields, "test_hours": hours, "notes": list(self.notes)}

    def to_frame(self) -> pd.DataFrame:
        """The path so far: a row for each complete stage, and stage 0 for the priors alone.

        `level` names the rows of `Campaign.boundaries` that applied, and `cost` is the most that
        the articles so far could have cost.
        """
        columns = [
            "stage",
            "level",
            "cost",
            statistic_name(self._rule.rule),
            "reject",
            "accept",
            "decision",
        ]
        return frame([point[:7] for point in self._path], columns=columns).set_index("stage")

    def _to_run_table(self) -> Table:
        rows = [
            (
                option.name,
                f"{self.tests.get(option.name, 1):,}",
                duration(option, self._before.unit),
            )
            for option in self._rule.rule.options
            if option.name in self.tests or option.source in self.sources.get(option.subject, ())
        ]
        return Table(("to run now", "articles", "each runs"), rows)

    def _path_table(self) -> Table:
        rule = self._rule.rule
        rows = [
            (
                str(point.stage),
                format_number(point.cost),
                value_text(rule, point.value),
                *(boundary_text(rule, edge) for edge in (point.reject, point.accept)),
                point.decision,
            )
            for point in self._path[1:]
        ]
        name = statistic_name(rule)
        return Table(("after stage", "cost", name, "reject under", "accept from", "decision"), rows)

    def _apart_table(self) -> Table:
        rows = [
            (
                each.component,
                each.serial or "",
                f"{each.count:,}",
                "" if each.hours is None else format_time(each.hours, self._before.unit),
                "failed" if each.failed else "running" if each.running else "survived",
            )
            for row in self._apart
            for each in row.readings
        ]
        return Table(("not counted", "serial", "articles", "time", "result"), rows)

    def _tables(self) -> list[Table]:
        path, apart = self._path_table(), self._apart_table()
        return [
            self._to_run_table(),
            path._replace(rows=path.rows[-_MOST_ROWS:]),
            apart._replace(rows=apart.rows[:_MOST_ROWS]),
        ]

    def _notes(self) -> tuple[str, ...]:
        return self.notes
