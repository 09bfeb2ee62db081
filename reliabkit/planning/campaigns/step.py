"""Where a campaign stands, given the results so far."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from reliabkit.analysis.bounds import reaches
from reliabkit.analysis.credible_bound import CredibleBound
from reliabkit.analysis.posterior.system import system_of
from reliabkit.common.display import (
    Result,
    Table,
    counted,
    format_number,
    format_percent,
    frame,
)
from reliabkit.model.readings import Reading
from reliabkit.model.study import Study, requirement_of
from reliabkit.planning.campaigns.referee import Referee
from reliabkit.planning.campaigns.wording import duration, margin_text
from reliabkit.planning.deciding.conflicts import Conflict, conflict_notes, conflicts_of

if TYPE_CHECKING:
    import pandas as pd

_MOST_LOOKS = 10


class Point(NamedTuple):
    """One look. `cost` is the most that the articles so far could have cost."""

    stage: int
    level: float
    cost: float
    margin: float
    reject: float
    accept: float
    decision: str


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
    _path: tuple[Point, ...] = field(compare=False)
    _begun: bool
    _readings: tuple[Reading, ...]
    _referee: Referee = field(compare=False)
    _before: Study

    @property
    def margin(self) -> float:
        """The rule's statistic, at the end of the last complete stage."""
        return self._path[-1].margin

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
            return conflicts_of(self._before, self._readings)

    @property
    def conflicts(self) -> list[str]:
        """The components whose results their prior gave under 1 chance in 100."""
        return [conflict.name for conflict in self._conflicts]

    @property
    def notes(self) -> tuple[str, ...]:
        notes = [*self._remarks, *conflict_notes(self._conflicts)]
        confidence = requirement_of(self._before).confidence
        if self.decision == "accept" and self.probability_good < confidence:
            notes.append(
                "Acceptance means that the agreed rule is passed, which keeps the two risks. It "
                f"does not show the target with {format_percent(confidence)} confidence."
            )
        return (*notes, *self._before.notes)

    @property
    def summary(self) -> str:
        good = (
            f"The system meets the target with probability {format_percent(self.probability_good)}."
        )
        if self.decision == "continue":
            return f"Continue: {self._to_run()}. {self._standing()}{good}"
        when = f"after stage {self.stage}" if self.stage else "with no stage run"
        return f"{self.decision.capitalize()}, {when}. {self._standing()}{good}"

    def _to_run(self) -> str:
        sources = sum(map(len, self.sources.values()))
        counts = ((sum(self.tests.values()), "test"), (sources, "other source"))
        left = " and ".join(counted(count, noun) for count, noun in counts if count)
        return f"stage {self.stage} {'still needs' if self._begun else 'takes'} {left}"

    def _standing(self) -> str:
        last = self._path[-1]
        margin, reject, accept = map(margin_text, (last.margin, last.reject, last.accept))
        if last.decision == "accept":
            return f"The margin, {margin}, reaches the boundary of {accept}. "
        if last.decision == "reject":
            return f"The margin, {margin}, is under the boundary of {reject}. "
        between = f"lies between the boundaries of {reject} and {accept}"
        return f"The margin after stage {last.stage}, {margin}, {between}. " if last.stage else ""

    def to_dict(self) -> dict[str, Any]:
        """The fields of the command's JSON."""
        keys = ("decision", "stage", "tests", "sources", "margin", "probability_good", "conflicts")
        hours = {o.name: o.hours for o in self._referee.rule.offers if o.name in self.tests}
        fields = {key: getattr(self, key) for key in keys}
        return {**fields, "test_hours": hours, "notes": list(self.notes)}

    def to_frame(self) -> pd.DataFrame:
        """The path so far: a row for each complete stage, and stage 0 for the priors alone.

        `level` names the rows of `Campaign.boundaries` that applied, and `cost` is the most that
        the articles so far could have cost.
        """
        return frame(self._path, columns=Point._fields).set_index("stage")

    def _tables(self) -> list[Table]:
        rule, unit = self._referee.rule, self._before.unit
        rows = [
            (offer.name, f"{self.tests.get(offer.name, 1):,}", duration(offer, unit))
            for offer in rule.offers
            if offer.name in self.tests or offer.source in self.sources.get(offer.subject, ())
        ]
        path = [
            (str(stage), format_number(cost), *map(margin_text, margins), decision)
            for stage, _, cost, *margins, decision in self._path[1:][-_MOST_LOOKS:]
        ]
        header = ("after stage", "cost", "margin", "reject under", "accept from", "decision")
        return [Table(("to run now", "articles", "each runs"), rows), Table(header, path)]

    def _notes(self) -> tuple[str, ...]:
        return self.notes
