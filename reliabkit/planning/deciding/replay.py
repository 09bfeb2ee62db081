"""Rows of results replayed through a campaign's rule, stage by stage."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.posterior.factors import Evidence
from reliabkit.common.arrays import Ints
from reliabkit.model.evidence import weighed
from reliabkit.model.readings import Reading, component_readings
from reliabkit.planning.options.catalogue import worst_cost
from reliabkit.planning.rules.staged import ADAPTIVE, Decision, DecisionRule, State

# For a failure between two readings, from the earlier and the later: the time that counts.
Dating = Callable[[float, float], float]


class Row(NamedTuple):
    """A row of the results: so many articles of one option, in no known order.

    An article that is `running` has time still to run, so it neither counts nor fills a place.
    """

    name: str
    articles: int
    readings: list[Reading]
    running: bool = False

    @property
    def stage(self) -> int | None:
        return self.readings[0].stage


class Point(NamedTuple):
    """One look. `cost` is the most that the articles so far could have cost, and `value` the
    statistic's. `rows` are those of its stage, and `evidence` is all that it rested on."""

    stage: int
    level: float
    cost: float
    value: float
    reject: float
    accept: float
    decision: str
    rows: Sequence[Row]
    evidence: Evidence


def word_for(decision: Decision) -> str:
    return "continue" if decision.going[0] else "accept" if decision.accepted[0] else "reject"


def at_the_reading(since: float, found: float) -> float:
    return found


def at_the_midpoint(since: float, found: float) -> float:
    return (since + found) / 2


class Replay:
    """The first verdict stands: the rows that no stage took are left `waiting`.

    Rows that give their stage go to it. Others go in their order, and a stage ends with the row
    that completes it; `by_component`, it takes only the rows that it still has a place for.

    `left` is what the stage at hand still needs, and `excess` what each stage had too many of.
    """

    def __init__(
        self,
        rule: DecisionRule,
        rows: Sequence[Row],
        *,
        by_component: bool = False,
        dating: Dating | None = None,
    ) -> None:
        self.rule, self.waiting, self.by_component = rule, list(rows), by_component
        self.dating = dating or (at_the_reading if rule.rule.kind == ADAPTIVE else at_the_midpoint)
        self.labelled = any(row.stage is not None for row in rows if row.name)
        self.names = [option.name for option in rule.rule.options]
        self.left: dict[str, int] = {}
        self.excess: dict[int, dict[str, int]] = {}
        self.begun: list[Row] = []
        self.state, self.decision = rule.start(1)
        self.path = [self._point(0.0, ())]
        if not rule.rule.first and rows:  # With no stage, its one look takes any results.
            self.state, self.decision = self.with_rows(rows)
            self.path, self.waiting = [self._point(0.0, rows)], []
        while self.decision.going[0] and not self.left:
            self._next_stage()

    def _next_stage(self) -> None:
        stage = self.state.stage + 1
        asked = Counter(dict(zip(self.names, self.decision.orders[:, 0].tolist(), strict=True)))
        rows = self._rows_of(stage, asked)
        over, there = Counter[str](), Counter[str]()
        for row in rows:
            there[row.name] += row.articles
            over[row.name] += row.articles * (not row.running)
        if excess := there - asked:
            self.excess[stage] = excess
        # Before the stage is complete too, since weighing a result is what checks it.
        evidence, taken = self.weigh(rows)
        if left := asked - over:
            self.left, self.begun = left, rows
            return
        self.state = self.rule.advance(self.state, self.decision, evidence, taken)
        self.decision = self.rule.judge(self.state)
        cost = self.path[-1].cost + float(worst_cost(self.rule.rule.options, taken)[0])
        self.path.append(self._point(cost, rows))

    def _rows_of(self, stage: int, asked: Counter[str]) -> list[Row]:
        left, owed, rows, later = asked.copy(), asked.total(), list[Row](), list[Row]()
        for index, row in enumerate(self.waiting):
            if self.labelled:
                belongs = (row.stage or 0) <= stage or not row.name
            elif not owed:
                later += self.waiting[index:]
                break
            else:
                belongs = not self.by_component or left[row.name] > 0 or not row.name
            (rows if belongs else later).append(row)
            if belongs and not row.running:
                owed -= min(max(left[row.name], 0), row.articles)
                left[row.name] -= row.articles
        self.waiting = later
        return rows

    def weigh(self, rows: Iterable[Row]) -> tuple[Evidence, Ints]:
        """What these rows show, and their articles by option."""
        system, counts, readings = self.rule.system, Counter[str](), []
        for row in (row for row in rows if not row.running):
            counts[row.name] += row.articles
            readings += row.readings
        dated = (
            each
            if each.since is None
            else each._replace(hours=self.dating(each.since, each.hours or 0))
            for each in component_readings(system.study, readings)
        )
        seen = {
            system.subjects[name]: own for name, (_, own) in weighed(system.study, dated).items()
        }
        return Evidence.of(seen), np.array([counts[name] for name in self.names], np.int64)[:, None]

    def with_rows(self, rows: Sequence[Row]) -> tuple[State, Decision]:
        """The last look again, with these rows too."""
        state, (evidence, taken) = self.state, self.weigh(rows)
        state = state._replace(evidence=state.evidence + evidence, counts=state.counts + taken)
        return state, self.rule.judge(state)

    def _point(self, cost: float, rows: Sequence[Row]) -> Point:
        state, decision, rule = self.state, self.decision, self.rule
        if not state.stage and rule.rule.first:
            edges = math.nan, math.nan
            return Point(0, 0.0, 0.0, rule.opening_value, *edges, "continue", (), state.evidence)
        look, value = rule.rule.looks[decision.look[0]], float(decision.value[0])
        edges = look.reject, look.accept
        if not decision.going[0] and look.reject <= value < look.accept:
            edges = look.cut, look.cut
        word = word_for(decision)
        return Point(state.stage, look.level, cost, value, *edges, word, rows, state.evidence)
