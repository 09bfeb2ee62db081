"""A campaign: its first stage, its rule, and what it is expected to cost and to risk."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from reliabkit.analysis.posterior.system import system_of
from reliabkit.analysis.posterior.truths import OtherTruths, Truths
from reliabkit.common import checks
from reliabkit.common.arrays import Seed
from reliabkit.common.display import frame
from reliabkit.common.errors import InputError
from reliabkit.common.randomness import seed_from
from reliabkit.model.readings import Results
from reliabkit.model.study import Study
from reliabkit.planning.campaigns.wording import Described
from reliabkit.planning.deciding.decide import decide
from reliabkit.planning.deciding.step import Step
from reliabkit.planning.rules.staged import ADAPTIVE, DecisionRule, StagedRule
from reliabkit.planning.simulation.characteristics import Outcomes, Rehearsal
from reliabkit.planning.simulation.simulator import working
from reliabkit.planning.simulation.validation import MEANINGS

if TYPE_CHECKING:
    import pandas as pd

_MOST_DRAWS = 10**7
_PROBABILITIES = (*(name + end for name in MEANINGS for end in ("", "_se")), "good_probability")
_FIELDS = (
    *("status", "stages", "tests", "sources", "test_hours", "calendar", "budget"),
    *("expected_hours", "max_hours", "max_cost", "expected_cost"),
    *("consumer_risk_by_customer", "consumer_risk_at_worst"),
)


@dataclass(frozen=True, repr=False, kw_only=True)
class Campaign(Described):
    """Tests in stages, with the rule that decides after each. `campaign` makes one.

    `status` is "met" if both risks are kept. It is "already-met" if the priors suffice, and
    "over-budget" or "improve-design" if the risks cannot be kept; the summary then says what would
    help. `save` writes the campaign to a file, to be agreed before testing.

    The rule looks at one number. Under the table rule it is the *estimate*: the system's
    reliability with each component at its credited and observed failures over its exposure. Under
    the adaptive rule it is the *margin*, by which that reliability clears the target, in standard
    deviations.

    Times are in the study's unit. Where that is no time and benches have a `run_time`, the
    `calendar`, `expected_hours` and `max_hours` are in hours.
    """

    @property
    def stages(self) -> float:
        """The most stages that it can take: 0 with no test, and infinite for one test at a time."""
        return self._rule.stages

    @property
    def tests(self) -> dict[str, int]:
        """The articles of the first stage, by component, assembly or bench."""
        return self._rule.tests(self._rule.first)

    @property
    def sources(self) -> dict[str, list[str]]:
        """The other sources that the first stage buys, by component."""
        return self._rule.sources(self._rule.first)

    @property
    def test_hours(self) -> dict[str, float]:
        """How long an article runs, in any stage: infinite if to failure, and 0 for a demand."""
        return {each.name: each.hours for each in self._rule.options if each.source is None}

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
        """The mean time on the calendar. A stage ends when its last article fails or is stopped.

        Infinite if articles run to failure, and their prior gives them no mean life.
        """
        return self._measured.expected_hours

    @property
    def max_hours(self) -> float:
        """No campaign that follows the rule lasts longer. Infinite if articles run to failure."""
        return self._rule.max_hours

    def __getattr__(self, name: str) -> float | None:
        if name not in _PROBABILITIES:
            raise AttributeError(f"'Campaign' object has no attribute {name!r}")
        value: float | None = getattr(self.validation, name)
        return value

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *_PROBABILITIES]

    @cached_property
    def _applied(self) -> DecisionRule:
        return DecisionRule(system_of(self.study), self._rule)

    def decide(self, results: Results | None = None) -> Step:
        """Accept, reject or continue, from all the results so far.

        `results` may have any form that `update` takes. Rows go to the `stage` that they give, or
        else in their order. Until a stage is complete, the step lists what is left of it. A void
        test reopens its place. The first verdict stands: rows after it do not count. Other results
        that depart from the protocol are used, with a warning.
        """
        return decide(self.study, self._applied, results, self._reason)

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
        system = self._applied.system
        truths = Truths(system) if truth is None else OtherTruths(system, truth)
        columns = self._outcomes(truths, draws, seed_from(rng), executor)._asdict()
        return frame({"reliability": 1 - columns.pop("unreliability"), **columns})

    def _outcomes(
        self, truths: Truths, draws: int, seed: int, executor: Executor | None = None
    ) -> Outcomes:
        with working("Simulating", draws, executor) as workers:
            return Rehearsal(self._applied, truths).follow(workers, draws, seed)[0]

    def levels(self) -> pd.DataFrame:
        """Under the table rule: a row for each level, with the articles run in all by then.

        There is a column for each component, assembly or bench that is tested, and for each other
        source. Levels only add.
        """
        rule = self._table("levels")
        names = [each.name for each in rule.options if each.name in (rule.levels or [{}])[-1]]
        rows = [[level.get(name, 0) for name in names] for level in rule.levels]
        return frame(rows, range(1, len(rows) + 1), names, dtype=int).rename_axis("level")

    def credits(self) -> pd.DataFrame:
        """Under the table rule: the `failures` and `exposure` credited to each component.

        An article that ran t adds (`acceleration` × t / T)^`shape` to the exposure, where T is the
        requirement's time, and a unit works with probability exp(−failures / exposure). A pass/fail
        part has no shape: a demand adds 1, and a unit fails with probability failures / exposure.

        A tried assembly stands in the place of its components. A value that is known exactly has
        an exposure of a million. Where benches age a part at different paces, each has its own
        acceleration, and the cell is empty.
        """
        credits, columns = (
            self._table("credits").credits,
            ["failures", "exposure", "shape", "acceleration"],
        )
        rows = [[getattr(each, key) for key in columns] for each in credits]
        return frame(rows, [each.name for each in credits], columns, float).rename_axis("component")

    def _table(self, what: str) -> StagedRule:
        if self._rule.kind == ADAPTIVE:
            raise InputError(
                f'the adaptive rule has no {what}, since it chooses as it goes: use rule="table"'
            )
        return self._rule

    def schedule(self) -> pd.DataFrame:
        """A row for each stage, or for a run of stages where there are many.

        `reached`, `accept` and `reject` are the chances of getting there, and of stopping there in
        each way. `cost`, `hours` and `articles` (a dict by test) are means if it is reached.
        """
        stages = self._measured.stages
        columns = ["reached", "accept", "reject", "cost", "hours", "articles"]
        rows = [[getattr(stage, column) for column in columns] for stage in stages]
        return frame(rows, [stage.label for stage in stages], columns).rename_axis("stage")

    def boundaries(self) -> pd.DataFrame:
        """A row for each range of the estimate or margin, `from` a value up `to` another, with its
        decision.

        The rows hold after `stage`, if that stage was to reach `level`; to continue is to go to
        `next_level`. Under the table rule, those name rows of `levels`. Under the adaptive rule
        they are total costs; one test at a time, `stage` and `next_level` are then empty, and the
        rows hold from the time that the cost reaches `level`.
        """
        rows, named = [], float if self._rule.kind == ADAPTIVE else int
        for look in self._rule.looks:
            edges = [-math.inf, *(band.start for band in look.bands), look.accept, math.inf]
            onward = [("continue", band.level or math.nan) for band in look.bands]
            actions = [("reject", math.nan), *onward, ("accept", math.nan)]
            stage = math.nan if self._rule.serial and not look.stage else look.stage
            for low, high, action in zip(edges, edges[1:], actions, strict=False):
                rows += [(stage, named(look.level), low, high, *action)] * (low < high)
        return frame(rows, columns=["stage", "level", "from", "to", "decision", "next_level"])

    def to_frame(self) -> pd.DataFrame:
        """A row for each test that simulated campaigns took: its `hours` and expected `price`, and
        its articles in the `first_stage`, as `expected` in all, and at the `most` seen."""
        rows = self._test_rows()
        columns = ["hours", "price", "first_stage", "expected", "most"]
        return frame(rows.values(), list(rows), columns).rename_axis("test")

    def to_dict(self) -> dict[str, Any]:
        """The fields of the command's JSON."""
        fields = {key: getattr(self, key) for key in _FIELDS}
        fields["expected_cost_se"] = self._measured.expected_cost_se
        risks = {key: getattr(self.validation, key) for key in (*_PROBABILITIES, "draws")}
        return {**fields, **risks, "summary": self.summary, "notes": list(self.notes)}
