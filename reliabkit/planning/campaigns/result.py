"""A campaign: its first stage, its rule, and what it is expected to cost and to risk."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from reliabkit.analysis.posterior.system import system_of
from reliabkit.common import checks
from reliabkit.common.arrays import Seed
from reliabkit.common.display import Result, Table, frame
from reliabkit.common.errors import InputError
from reliabkit.common.randomness import seed_from
from reliabkit.model.readings import Results
from reliabkit.model.study import Study, requirement_of
from reliabkit.planning.campaigns import wording
from reliabkit.planning.campaigns.deciding import decide
from reliabkit.planning.campaigns.laboratory import Laboratory, OtherTruths
from reliabkit.planning.campaigns.measuring import Measured, Outcomes, follow
from reliabkit.planning.campaigns.referee import Referee
from reliabkit.planning.campaigns.rule import StagedRule
from reliabkit.planning.campaigns.simulation import working
from reliabkit.planning.campaigns.step import Step
from reliabkit.planning.rules.risks import shares
from reliabkit.planning.simulation.truths import Truths
from reliabkit.planning.validation_result import MEANINGS, Validation

if TYPE_CHECKING:
    import pandas as pd

_MOST_DRAWS = 10**7
_PROBABILITIES = (*(name + end for name in MEANINGS for end in ("", "_se")), "good_probability")
_FIELDS = (
    *("status", "stages", "tests", "sources", "test_hours", "calendar", "budget"),
    *("expected_hours", "max_hours", "max_cost", "expected_cost"),
)


@dataclass(frozen=True, repr=False, kw_only=True)
class Campaign(Result):
    """Tests in stages, with the rule that decides after each. `campaign` makes one.

    `status` is "met" if both risks are kept. It is "already-met" if the priors suffice, and
    "over-budget" or "improve-design" if the risks cannot be kept; the summary then says what would
    help. `save` writes the campaign to a file, to be agreed before testing.

    The rule looks at one number, the *margin*: by how many standard deviations the reliability,
    as estimated from the priors and all results so far, clears the target.
    """

    study: Study
    status: str
    calendar: float | None
    budget: float | None
    _stages_asked: float
    _reason: str
    _rule: StagedRule
    _measured: Measured
    _checksum: str | None = field(default=None, compare=False)

    @property
    def stages(self) -> float:
        """The most stages that it can take: 0 with no test, and infinite for one test at a time."""
        return self._rule.stages

    @property
    def tests(self) -> dict[str, int]:
        """The articles of the first stage, by component or assembly."""
        return self._rule.tests(self._rule.first)

    @property
    def sources(self) -> dict[str, list[str]]:
        """The other sources that the first stage buys, by component."""
        return self._rule.sources(self._rule.first)

    @property
    def test_hours(self) -> dict[str, float]:
        """How long an article runs, in any stage: infinite if to failure, and 0 for a demand."""
        return {offer.name: offer.hours for offer in self._rule.offers if offer.source is None}

    @property
    def expected_cost(self) -> float:
        """The mean over the systems that the priors allow."""
        return self._measured.expected_cost

    @property
    def max_cost(self) -> float:
        """No campaign that follows the rule costs more."""
        return self._rule.max_cost

    @property
    def expected_hours(self) -> float:
        """The mean time on the calendar. A stage ends when its last article fails or is stopped."""
        return self._measured.expected_hours

    @property
    def max_hours(self) -> float:
        """No campaign that follows the rule lasts longer. Infinite if articles run to failure."""
        return self._rule.max_hours

    @cached_property
    def validation(self) -> Validation:
        """The risks, from draws that the design never saw. Its probabilities and their errors are
        also the campaign's own attributes, as in `campaign.consumer_risk`."""
        verdicts = np.array(self._measured.verdicts)
        return Validation(
            **shares(verdicts),
            rule="its rule accepts",
            draws=int(verdicts.sum()),
            seed=self._measured.seed,
            notes=(),
            _requirement=requirement_of(self.study),
        )

    def __getattr__(self, name: str) -> float | None:
        if name not in _PROBABILITIES:
            raise AttributeError(f"'Campaign' object has no attribute {name!r}")
        value: float | None = getattr(self.validation, name)
        return value

    @property
    def summary(self) -> str:
        return wording.summary(self)

    @property
    def rule(self) -> tuple[str, ...]:
        """The decision rule, in sentences that go with `boundaries`."""
        return wording.rule(self._rule, self.study.unit)

    @property
    def notes(self) -> tuple[str, ...]:
        return wording.notes(self)

    @cached_property
    def _referee(self) -> Referee:
        return Referee(system_of(self.study), self._rule)

    def decide(self, results: Results | None = None) -> Step:
        """Accept, reject or continue, from all the results so far, in the order run.

        `results` may have any form that `update` takes. Until a stage is complete, the step lists
        what is left of it. Results that depart from the protocol are used, with a warning.
        """
        return decide(self.study, self._referee, results, self._reason)

    def simulate(
        self,
        draws: int = 20_000,
        *,
        truth: Study | None = None,
        rng: Seed = 0,
        executor: Executor | None = None,
    ) -> pd.DataFrame:
        """A row for each simulated campaign: its system's true `reliability`, whether that was
        `accepted`, and the `cost`, `hours` and `stages` that it took.

        Systems are drawn from the campaign's own study, or from `truth`: the same study with other
        priors, shapes or accelerations. A rate known exactly there is a fixed true value. The rule
        stays as it is. The same `rng` gives the same rows on any `executor`.
        """
        if (draws := checks.whole("draws", draws, least=1)) > _MOST_DRAWS:
            raise InputError(f"draws is {draws:,}, and the limit is {_MOST_DRAWS:,}")
        system = self._referee.gauge.system
        truths = Truths(system) if truth is None else OtherTruths(system, truth)
        columns = self._outcomes(truths, draws, seed_from(rng), executor)._asdict()
        return frame({"reliability": 1 - columns.pop("unreliability"), **columns})

    def _outcomes(
        self, truths: Truths, draws: int, seed: int, executor: Executor | None = None
    ) -> Outcomes:
        laboratory = Laboratory(self._referee.gauge.system, self._rule.offers, truths)
        with working("Simulating", draws, executor) as workers:
            return follow(laboratory, self._referee, workers, draws, seed)[0]

    def schedule(self) -> pd.DataFrame:
        """A row for each stage, or for a run of stages where there are many.

        `reached`, `accept` and `reject` are the chances of getting there, and of stopping there in
        each way. `cost`, `hours` and `articles` (a dict by test) are means if it is reached.
        """
        stages = self._measured.stages
        columns = ["reached", "accept", "reject", "cost", "hours", "articles"]
        rows = [[getattr(stage, column) for column in columns] for stage in stages]
        return frame(rows, list(map(wording.label, stages)), columns).rename_axis("stage")

    def boundaries(self) -> pd.DataFrame:
        """A row for each range of the margin, `from` a value up `to` another, with its decision.

        The rows hold after `stage`, if that stage was to bring the cost up to `level`; to continue
        is to bring it up to `next_level`. One test at a time, `stage` and `next_level` are empty,
        and the rows hold from the time that the cost reaches `level`.
        """
        rows = []
        for look in self._rule.looks:
            edges = [-np.inf, *(band.margin for band in look.bands), look.accept, np.inf]
            onward = [("continue", band.level or np.nan) for band in look.bands]
            actions = [("reject", np.nan), *onward, ("accept", np.nan)]
            stage = np.nan if self._rule.serial else look.stage
            for low, high, action in zip(edges, edges[1:], actions, strict=False):
                rows.append((stage, look.level, low, high, *action))
        return frame(rows, columns=["stage", "level", "from", "to", "decision", "next_level"])

    def to_frame(self) -> pd.DataFrame:
        """A row for each test that simulated campaigns took: its `hours` and expected `price`, and
        its articles in the `first_stage`, as `expected` in all, and at the `most` seen."""
        rows = wording.test_rows(self._rule, self._measured)
        columns = ["hours", "price", "first_stage", "expected", "most"]
        return frame(rows.values(), list(rows), columns).rename_axis("test")

    def to_dict(self) -> dict[str, Any]:
        """The fields of the command's JSON."""
        fields = {key: getattr(self, key) for key in _FIELDS}
        fields["expected_cost_se"] = self._measured.expected_cost_se
        risks = {key: getattr(self.validation, key) for key in (*_PROBABILITIES, "draws")}
        return {**fields, **risks, "summary": self.summary, "notes": list(self.notes)}

    def _tables(self) -> list[Table]:
        return wording.tables(self) if self._rule.first else []

    def _notes(self) -> tuple[str, ...]:
        return self.notes
