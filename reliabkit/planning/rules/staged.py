"""A rule in stages: its numbers, and how they are applied.

The simulator and `decide` both go through `DecisionRule`, with many cases or with one.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.posterior.factors import Evidence
from reliabkit.analysis.posterior.system import System
from reliabkit.common.arrays import Bools, Floats, Ints
from reliabkit.common.display import significant
from reliabkit.planning.options.catalogue import TestOption, booked_time, worst_cost
from reliabkit.planning.order.adaptive import AdaptiveOrder
from reliabkit.planning.order.fixed import Levels
from reliabkit.planning.statistics.estimate import Credit, Estimate, PosteriorMean
from reliabkit.planning.statistics.margin import Margin

# The kinds of rule. The last is that of a "risk" plan, which is one stage.
ADAPTIVE, TABLE, THRESHOLD = "adaptive", "table", "threshold"
Statistic = Margin | Estimate | PosteriorMean


class Band(NamedTuple):
    """From this value of the statistic up to the next band's, the next stage goes to `level`."""

    start: float
    level: float


@dataclass(frozen=True)
class Look:
    """What to do after `stage`, if that stage was to reach `level`.

    Accept from the value `accept` up, reject under `reject`, and go on in between, as `bands` say.
    When nothing more can be tested, `cut` divides the two. Under the adaptive rule one test at a
    time, `stage` is 0, and a look holds from its level to the next look's.
    """

    stage: int
    level: float
    reject: float
    cut: float
    accept: float
    bands: tuple[Band, ...] = ()


def reachable(looks: Sequence[Look]) -> tuple[Look, ...]:
    """Without the looks that no band leads to."""
    wanted = {(looks[0].stage, looks[0].level)}
    kept = []
    for look in looks:
        if look.stage == 0 or (look.stage, look.level) in wanted:
            kept.append(look)
            wanted |= {(look.stage + 1, band.level) for band in look.bands}
    return tuple(kept)


@dataclass(frozen=True)
class StagedRule:
    """Every number that a decision rests on, apart from the study. Counts are by option's name.

    The adaptive rule has its `first` stage, and then levels of cost, up to the `ceiling`. The
    others have `levels`, numbered from 1: the articles run in all by each. `looks` come sorted by
    stage, then by level. `serial` is one test at a time.
    """

    kind: str
    options: tuple[TestOption, ...]
    first: Mapping[str, int]
    looks: tuple[Look, ...]
    serial: bool = False
    ceiling: float = math.inf
    calendar: float = math.inf
    levels: tuple[Mapping[str, int], ...] = ()
    credits: tuple[Credit, ...] = ()

    @property
    def stages(self) -> float:
        return math.inf if self.serial else self.looks[-1].stage

    def columns(self, counts: Sequence[Mapping[str, int]]) -> Ints:
        """With a row for each option."""
        rows = [[each.get(option.name, 0) for each in counts] for option in self.options]
        return np.array(rows, np.int64).reshape(len(self.options), len(counts))

    def tests(self, counts: Mapping[str, int]) -> dict[str, int]:
        """Of these counts, those that are articles."""
        names = (option.name for option in self.options if option.source is None)
        return {name: counts[name] for name in names if counts.get(name)}

    def sources(self, counts: Mapping[str, int]) -> dict[str, list[str]]:
        """Of these counts, the other sources, by component."""
        bought: dict[str, list[str]] = {}
        for option in self.options:
            if option.source is not None and counts.get(option.name):
                bought.setdefault(option.subject, []).append(option.source)
        return bought

    @cached_property
    def max_cost(self) -> float:
        if self.levels:
            most = self._on_the_worst_path(worst_cost)
        elif self.stages <= 1:
            most = float(worst_cost(self.options, self.columns([self.first]))[0])
        else:
            most = min(sum(o.most * o.cap for o in self.options if o.most), self.ceiling)
        # Twelve digits, so that three tests at 0.1 cost 0.3.
        return significant(most, 12)

    @cached_property
    def max_hours(self) -> float:
        """Infinite if an article may run to failure."""
        if self.levels:
            return self._on_the_worst_path(booked_time)
        timed = [option for option in self.options if option.hours and option.most <= self.ceiling]
        if self.serial:
            counts = [min(o.cap, self.ceiling // o.most if o.most else o.cap) for o in timed]
            total = sum(count * option.hours for count, option in zip(counts, timed, strict=True))
            if all(option.most for option in timed):
                total = min(total, self.ceiling * max((o.hours / o.most for o in timed), default=0))
            return float(min(total, self.calendar))
        first = max((option.hours for option in timed if option.name in self.first), default=0.0)
        later = max((option.hours for option in timed), default=0.0)
        return first + (self.stages - 1) * later if self.stages > 1 else first

    def _on_the_worst_path(self, of_stage: Callable[[Sequence[TestOption], Ints], Floats]) -> float:
        counts = self.columns([{}, *self.levels])
        spent = {(1, 1): float(of_stage(self.options, counts[:, [1]])[0])}
        for look in self.looks:
            here = int(look.level)
            for level in (int(band.level) for band in look.bands):
                step = float(of_stage(self.options, counts[:, [level]] - counts[:, [here]])[0])
                total = spent[look.stage, here] + step
                spent[look.stage + 1, level] = max(spent.get((look.stage + 1, level), 0), total)
        return max(spent.values())


class State(NamedTuple):
    """Campaigns at the end of a stage: what they have seen, taken, aimed for and booked."""

    stage: int
    evidence: Evidence
    counts: Ints
    level: Floats
    hours: Floats


class Decision(NamedTuple):
    """For each case: the statistic's value, its look, and whether it goes on or else is accepted.

    `level` and `orders` are the next stage's, with a column for each case that goes on.
    """

    value: Floats
    look: Ints
    going: Bools
    accepted: Bools
    level: Floats
    orders: Ints


def statistic_of(
    kind: str, system: System, options: Sequence[TestOption], credits: Sequence[Credit]
) -> Statistic:
    if kind == ADAPTIVE:
        return Margin(system, options)
    return Estimate(system, credits) if kind == TABLE else PosteriorMean(system)


class DecisionRule:
    """A rule is a test statistic, boundaries on it, and an order of tests."""

    def __init__(self, system: System, rule: StagedRule) -> None:
        self.system, self.rule = system, rule
        self.statistic = statistic_of(rule.kind, system, rule.options, rule.credits)
        self.order: AdaptiveOrder | Levels = (
            AdaptiveOrder(self.statistic, rule.ceiling, 1 if rule.serial else math.inf)
            if isinstance(self.statistic, Margin)
            else Levels(rule.columns(rule.levels))
        )
        self._stage, self._level, self.reject, self.cut, self.accept = np.array(
            [(look.stage, look.level, look.reject, look.cut, look.accept) for look in rule.looks]
        ).T

    @cached_property
    def opening_value(self) -> float:
        """The statistic before any test."""
        return float(self.statistic.read(Evidence.of({}), self.rule.columns([{}])).value[0])

    def start(self, cases: int) -> tuple[State, Decision]:
        """Before any test, every case goes on to the first stage, if the rule has one."""
        rule, zeros = self.rule, np.zeros(cases)
        orders = np.repeat(rule.columns([rule.first]), cases, axis=1)
        state = State(0, Evidence.of({}, cases), 0 * orders, zeros, zeros)
        if not rule.first:
            return state, self.judge(state)
        going, level = np.ones(cases, bool), zeros + rule.looks[0].level
        return state, Decision(zeros, np.zeros(cases, np.int64), going, ~going, level, orders)

    def advance(self, state: State, decision: Decision, evidence: Evidence, taken: Ints) -> State:
        """The cases that went on, once they have `taken` articles and seen this new evidence."""
        going = slice(None) if decision.going.all() else np.flatnonzero(decision.going)
        hours = state.hours[going]
        if math.isfinite(self.rule.calendar):
            hours = hours + booked_time(self.rule.options, decision.orders)
        evidence = state.evidence.take(going) + evidence
        return State(
            state.stage + 1, evidence, state.counts[:, going] + taken, decision.level, hours
        )

    def judge(self, state: State) -> Decision:
        read = self.statistic.read(state.evidence, state.counts)
        value, look, calendar = read.value, self._look(state), self.rule.calendar
        accepted = value >= self.accept[look]
        going = ~accepted & (value >= self.reject[look])
        open_ = np.flatnonzero(going)
        level = self._next_level(look[open_], value[open_])
        orders = self.order.orders(
            read.take(open_),  # type: ignore[arg-type]  # Each order goes with its statistic.
            state.counts[:, open_],
            level,
            hours=calendar - state.hours[open_] if math.isfinite(calendar) else None,
        )
        possible = orders.any(axis=0)
        if self.rule.kind == ADAPTIVE and not possible.all():
            stuck = open_[~possible]
            going[stuck], accepted[stuck] = False, value[stuck] >= self.cut[look[stuck]]
            level, orders = level[possible], orders[:, possible]
        return Decision(value, look, going, accepted, level, orders)

    def _look(self, state: State) -> Ints:
        """Each case's look: the last of its stage whose level it has reached."""
        stage, level = state.stage, state.level
        if self.rule.serial and self.rule.kind == ADAPTIVE:
            stage, level = 0, worst_cost(self.rule.options, state.counts)
        first, last = np.searchsorted(self._stage, [stage, stage + 1])
        reached = np.searchsorted(self._level[first:last], level * (1 + 1e-9), side="right")
        return np.asarray(first + np.maximum(reached - 1, 0))

    def _next_level(self, look: Ints, value: Floats) -> Floats:
        levels = np.zeros(value.size)
        for index in np.flatnonzero(np.bincount(look)).tolist():
            cases = np.flatnonzero(look == index)
            starts, targets = np.array(self.rule.looks[index].bands).T
            levels[cases] = targets[np.searchsorted(starts, value[cases], side="right") - 1]
        return levels
