"""Operating characteristics: what a rule does, stage by stage, to simulated systems."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.posterior.truths import Truths
from reliabkit.common.arrays import Bools, Floats, Ints
from reliabkit.common.display import significant
from reliabkit.model.study import requirement_of
from reliabkit.planning.options.catalogue import run_costs
from reliabkit.planning.rules.risks import grades, tally
from reliabkit.planning.rules.staged import TABLE, Decision, DecisionRule
from reliabkit.planning.simulation.simulator import Batch, Simulator, Workers, has_no_mean_life

# Beyond this many stages, neighbours share a row.
_MOST_ROWS = 12
# No more digits than a simulation can mean, since the campaign's file is read by people.
_short = partial(significant, digits=6)


@dataclass(frozen=True)
class Stage:
    """A stage, or where there are many, those from `first` to `last` together.

    `reached`, `accept` and `reject` are shares of all campaigns. `cost`, `hours` and `articles`
    are means over those that reach it.
    """

    first: int
    last: int
    reached: float
    accept: float
    reject: float
    cost: float
    hours: float
    articles: Mapping[str, float]

    @property
    def label(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first} to {self.last}"


@dataclass(frozen=True)
class Characteristics:
    """`verdicts` counts campaigns by the system's grade, and then rejected and accepted.

    If they are `exact` sums, they are counted in billionths. `most_articles` is the most of each
    test that any one campaign took. `by_customer` is the same count under the customer's priors,
    and `at_worst` the risk at the worst true values of the unknown components, with its error.
    `one_more_slot` has, by bench, what that would save in expected cost and time.
    """

    seed: int
    verdicts: Sequence[Sequence[int]]
    expected_cost: float
    expected_cost_se: float
    expected_hours: float
    most_articles: Mapping[str, int]
    stages: tuple[Stage, ...]
    exact: bool = False
    by_customer: Sequence[Sequence[int]] | None = None
    at_worst: Sequence[float] | None = None
    one_more_slot: Mapping[str, Sequence[float]] = field(default_factory=dict)

    def articles(self, option: str) -> float:
        """The mean number that a campaign takes."""
        return sum(stage.reached * stage.articles.get(option, 0) for stage in self.stages)


class Turn(NamedTuple):
    """One stage of the `cases` that reached it: what it took, cost and lasted, and the decision."""

    cases: Ints
    orders: Ints
    cost: Floats
    hours: Floats
    decision: Decision


class Outcomes(NamedTuple):
    """A value for each campaign."""

    unreliability: Floats
    accepted: Bools
    cost: Floats
    hours: Floats
    stages: Ints


class Rehearsal:
    """A rule, played on the systems that `truths` draws. Unless `timed`, no time is counted."""

    def __init__(self, rule: DecisionRule, truths: Truths, *, timed: bool = True) -> None:
        self.rule, self.timed, self.options = rule, timed, rule.rule.options
        totals_only = rule.rule.kind == TABLE
        self.simulator = Simulator(rule.system, self.options, truths, totals_only=totals_only)

    def play(self, batch: Batch) -> tuple[Floats, Iterator[Turn]]:
        """Each drawn system's true unreliability, and the campaigns stage by stage."""
        rule, simulator, rng = self.rule, self.simulator, batch.rng
        truth = simulator.truths.draw(rng, batch.size)

        def turns() -> Iterator[Turn]:
            cases = np.arange(batch.size)
            state, decision = rule.start(batch.size)
            if not rule.rule.first:
                yield Turn(cases, state.counts, state.hours, state.hours, decision)
            while decision.going.any():
                cases, orders = cases[decision.going], decision.orders
                if state.stage:
                    evidence, cost = simulator.run(truth, cases, orders, rng)
                else:  # The first stage is the same for all, which is quicker to draw.
                    evidence, cost = simulator.run(truth, None, orders[:, :1], rng)
                hours = simulator.duration(truth, cases, orders, rng) if self.timed else 0 * cost
                state = rule.advance(state, decision, evidence, orders)
                decision = rule.judge(state)
                yield Turn(cases, orders, cost + run_costs(self.options, orders), hours, decision)

        return truth.unreliability, turns()

    def _follow(self, batch: Batch) -> tuple[Outcomes, Floats, Ints]:
        unreliability, turns = self.play(batch)
        accepted, stages = np.zeros(batch.size, bool), np.zeros(batch.size, np.int64)
        spent, lasted = np.zeros((2, batch.size))
        counts, sums = np.zeros((len(self.options), batch.size), np.int64), []
        for cases, orders, cost, hours, decision in turns:
            own = slice(None) if cases.size == batch.size else cases
            accepted[own] = decision.accepted
            stages[own] += bool(self.rule.rule.first)
            spent[own] += cost
            lasted[own] += hours
            counts[:, own] += orders
            ends = decision.accepted.sum(), (~decision.accepted & ~decision.going).sum()
            sums.append([cases.size, *ends, cost.sum(), hours.sum(), *orders.sum(axis=1)])
        outcomes = Outcomes(unreliability, accepted, spent, lasted, stages)
        return outcomes, np.array(sums, float), counts.max(axis=1)

    def follow(self, workers: Workers, draws: int, seed: int) -> tuple[Outcomes, Floats, Ints]:
        """The outcomes; a row of sums for each stage; and the most articles of each option."""
        parts = workers.run(self._follow, draws, self.simulator.batch, seed)
        outcomes, sums, most = zip(*parts, strict=True)
        total = np.zeros(max(each.shape for each in sums))
        for each in sums:
            total[: len(each)] += each
        joined = Outcomes(*map(np.concatenate, zip(*outcomes, strict=True)))
        return joined, total, np.max(most, axis=0)

    def verdicts(self, outcomes: Outcomes) -> Ints:
        need = requirement_of(self.rule.system.study)
        return tally(grades(outcomes.unreliability, need), outcomes.accepted)

    def measure(self, workers: Workers, draws: int, seed: int) -> Characteristics:
        outcomes, sums, most = self.follow(workers, draws, seed)
        rule = self.rule.rule
        stages = self._stages(sums) if rule.first else ()
        endless = any(math.isinf(stage.hours) for stage in stages)
        spread = np.std(outcomes.cost - outcomes.cost[0])
        return Characteristics(
            seed=seed,
            verdicts=self.verdicts(outcomes).tolist(),
            expected_cost=min(significant(outcomes.cost.mean(), 12), rule.max_cost),
            expected_cost_se=significant(spread / np.sqrt(draws), 2),
            expected_hours=min(
                math.inf if endless else _short(outcomes.hours.mean()), rule.max_hours
            ),
            most_articles={
                o.name: n for o, n in zip(self.options, most.tolist(), strict=True) if n
            },
            stages=stages,
        )

    def _stages(self, sums: Floats) -> tuple[Stage, ...]:
        lasts = np.arange(1, len(sums) + 1)
        if len(sums) > _MOST_ROWS:
            lasts = np.unique(np.geomspace(1, len(sums), _MOST_ROWS).round().astype(np.int64))
        endless = {o.name for o in self.options if has_no_mean_life(self.rule.system, o)}
        stages, draws = [], sums[0, 0]
        for before, last in zip([0, *lasts.tolist()], lasts.tolist(), strict=False):
            reached, total = sums[before, 0], sums[before:last].sum(axis=0)
            share, accept, reject = map(_short, np.array([reached, *total[1:3]]) / draws)
            cost, hours, *means = map(_short, total[3:] / reached)
            articles = {o.name: mean for o, mean in zip(self.options, means, strict=True) if mean}
            hours = math.inf if endless & articles.keys() else hours
            stages.append(Stage(before + 1, last, share, accept, reject, cost, hours, articles))
        return tuple(stages)
