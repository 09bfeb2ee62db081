"""What a design is asked for: the risks that it must keep, and the schedules of stages to try."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from reliabkit.analysis.posterior.system import System
from reliabkit.analysis.posterior.truths import Truths
from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.display import significant
from reliabkit.model.bench import part_named
from reliabkit.model.component import on_demand
from reliabkit.model.requirement import Requirement
from reliabkit.planning.designer.worst_case import ChosenSystems
from reliabkit.planning.options.catalogue import TestOption, options_for, worst_cost
from reliabkit.planning.order.adaptive import AdaptiveOrder
from reliabkit.planning.order.fixed import FixedOrder, RankedOrder, VarianceOrder
from reliabkit.planning.order.ranking import Ranking
from reliabkit.planning.rules.risks import BAD, hits_and_totals, limited_risks
from reliabkit.planning.rules.staged import (
    ADAPTIVE,
    TABLE,
    THRESHOLD,
    Look,
    StagedRule,
    statistic_of,
)
from reliabkit.planning.simulation.simulator import Workers
from reliabkit.planning.statistics.bound import Problem
from reliabkit.planning.statistics.estimate import Estimate, credits_of
from reliabkit.planning.statistics.margin import DECIMALS, Margin

# A rule is set this many standard errors under each limit. Then nine designs in ten pass on fresh
# draws at the first try, and the true risk is over its limit in about one in a hundred.
ERRORS = 2.25
# Between the worst cases that were found, a risk has been seen to rise by up to 2% of itself.
_UNSEEN_WORST = 1.025
# Of two rules that break a limit, the one with 2% less risk is better unless it costs half more.
_RISK_BEFORE_COST = 20
# Under a calendar, fewer stages leave each more time. These are tried besides the number asked.
_FEWER_STAGES = (2, 3, 4, 5, 6, 8, 12, 32, 128)
# Where one test at a time cannot be had, so many stages come within a few percent of its cost.
_MANY_STAGES = 12


class View(NamedTuple):
    """Systems under which a consumer's risk is measured: a party's priors, or `given` true values.

    Where the priors allow hardly any bad system, there is no risk to speak of: it is not `limited`.
    """

    truths: Truths
    draws: int
    given: bool = False
    limited: bool = True


class Score(NamedTuple):
    """An expected cost, and each party's highest risk as a multiple of what is allowed."""

    cost: float
    producer: float
    consumer: float

    @property
    def excess(self) -> float:
        return max(self.consumer, self.producer)

    @property
    def rank(self) -> tuple[bool, float]:
        """Lower is better: the risks first, and among rules that keep them, the cost."""
        return self.excess > 1, self.cost * min(max(self.excess, 1), 1e6) ** _RISK_BEFORE_COST


@dataclass(frozen=True)
class Limits:
    """The producer's limit, under the first view; and the consumer's, under every view."""

    need: Requirement
    views: tuple[View, ...]
    errors: float = ERRORS
    # A share of each limit to aim for, under 1 where the risks that are judged are rough.
    aim: float = 1.0

    def ratios(self, verdicts: Any) -> Floats:
        """Each risk over its limit, with room for the error of its view's draws: the producer's,
        and then the consumer's by view. `verdicts` are tallies by view, and may have more axes."""
        (consumer, most), (producer, its_most) = limited_risks(self.need).items()
        found = [(*hits_and_totals(verdicts[0])[producer], its_most, 0)]
        for number, (view, own) in enumerate(zip(self.views, verdicts, strict=True)):
            if view.given:
                unseen = _UNSEEN_WORST if self.errors and len(self.views) > 2 else 1
                found.append((own[BAD, 1] * unseen, own.sum(axis=(0, 1)), most, number))
            else:
                found.append((*hits_and_totals(own)[consumer], most, number))
        ratios = []
        for wrong, among, limit, number in found:
            among, simulated = np.maximum(among, 1), verdicts[number].sum(axis=(0, 1))
            error = np.sqrt(limit * (1 - limit) * simulated / (among * self.views[number].draws))
            ratios.append((wrong / among + self.errors * error) / (limit * self.aim))
        return np.array(ratios)[[True, *(view.limited for view in self.views)]]

    def score(self, verdicts: Any, cost: float) -> Score:
        ratios = self.ratios(verdicts)
        return Score(float(cost), float(ratios[0]), float(ratios[1:].max(initial=0)))


@dataclass(frozen=True)
class DesignProblem:
    """A rule of this `kind`, in at most so many `stages`, within a `calendar` and a `budget`.

    `ranking` replaces the usual order of tests. `unknown` are the true systems that the customer
    holds possible. `caps` replace the study's `max_tests`, to see what that would change.
    """

    system: System
    kind: str
    stages: float
    calendar: float
    budget: float
    limits: Limits
    seed: int
    workers: Workers
    ranking: Ranking | None = None
    unknown: ChosenSystems | None = None
    caps: Mapping[str, float] = field(default_factory=dict)

    def schedules(self) -> Iterator[StageSchedule]:
        """Every way to share the calendar, with every choice of assemblies to try."""
        for barred in self._assembly_choices():
            found = [StageSchedule(self, *each, barred) for each in self._stage_counts()]
            for index, schedule in enumerate(found):
                # With the same tests, more stages can do all that fewer can. One stage is kept
                # to fall back on, since its search is finer.
                alike = (each for each in found[index + 1 :] if each.serial == schedule.serial)
                if schedule.options and (
                    schedule.stages == 1 or all(schedule.options != each.options for each in alike)
                ):
                    yield schedule

    def _stage_counts(self) -> list[tuple[float, float]]:
        """Each number of stages, and the number of equal parts into which it cuts the calendar."""
        stages, timed = self.stages, math.isfinite(self.calendar)
        serial = math.isinf(stages) and not self.system.study.benches
        most = _MANY_STAGES if math.isinf(stages) else stages
        counts: list[float] = [1, *(each for each in _FEWER_STAGES if timed and each < most)]
        counts += [most] * (timed or not serial)
        parts = _FEWER_STAGES if timed else (1,)
        return [*((n, n) for n in dict.fromkeys(counts)), *((stages, n) for n in parts if serial)]

    def _assembly_choices(self) -> list[frozenset[str]]:
        """The subjects to leave untested in each: parts alone, assemblies alone, or a mix."""
        study = self.system.study
        assemblies = frozenset(study.assemblies)
        if not assemblies or self.ranking or self.kind == THRESHOLD:
            return [assemblies]
        if self.kind == ADAPTIVE:
            return [assemblies, frozenset(study.components), frozenset()]
        inside = {
            name: {study.units[unit] for unit in part_named(study.structure, name).units}
            for name in study.assemblies
        }
        side_by_side: list[str] = []
        for name in sorted(inside, key=lambda name: len(inside[name])):
            if not any(inside[name] & inside[other] for other in side_by_side):
                side_by_side.append(name)
        choices = [[], *([name] for name in inside), side_by_side]
        barred = ((assemblies - {*tried}).union(*map(inside.get, tried)) for tried in choices)  # type: ignore[arg-type]
        return list(dict.fromkeys(barred))


class StageSchedule:
    """So many `stages`, whose tests fit in one of so many equal `parts` of the calendar.

    It holds what a design works with: the `options`, the `statistic` and the `order` of tests.
    """

    def __init__(
        self, problem: DesignProblem, stages: float, parts: float, barred: frozenset[str]
    ) -> None:
        self.problem, self.system, self.stages = problem, problem.system, stages
        self.serial, self.longest = math.isinf(stages), _share_of(problem.calendar, parts)
        self.barred = barred

    @cached_property
    def options(self) -> tuple[TestOption, ...]:
        problem = self.problem
        for_plan = problem.kind == THRESHOLD
        found = options_for(
            self.system, self.longest, problem.budget, problem.caps, for_plan=for_plan
        )
        return tuple(
            _within(option, problem.calendar)
            for option in found
            if self.barred.isdisjoint(option.lessons) and not (problem.ranking and option.source)
        )

    @cached_property
    def estimate(self) -> Estimate:
        tried = [
            each.subject for each in self.options if each.subject in self.system.study.assemblies
        ]
        return Estimate(self.system, credits_of(self.system, tried))

    @cached_property
    def statistic(self) -> Any:
        if self.problem.kind == TABLE:
            return self.estimate
        return statistic_of(self.problem.kind, self.system, self.options, ())

    @cached_property
    def order(self) -> AdaptiveOrder | FixedOrder:
        problem = self.problem
        if isinstance(self.statistic, Margin):
            return AdaptiveOrder(self.statistic, problem.budget)
        if problem.ranking:
            calendar = self.longest if self.longest < math.inf else None
            anticipated = Problem(self.system.study, bound="moments", calendar=calendar)
            return RankedOrder(self.options, anticipated, problem.ranking)
        unknown = problem.unknown.critical() if problem.unknown else {}
        return VarianceOrder(self.options, self.system, self.estimate, unknown)

    @property
    def decimals(self) -> int:
        """Of a boundary. A step of 1/5,000 of the unreliability allowed moves no risk by 0.1%."""
        allowed = 1 - self.problem.limits.need.reliability
        return DECIMALS if self.problem.kind == ADAPTIVE else math.ceil(-math.log10(allowed / 5000))

    @property
    def only_failures(self) -> bool:
        """Whether every test is pass/fail, so that no time enters the statistic."""
        components = self.system.study.components
        taught = (name for option in self.options for name in option.lessons)
        return all(name not in components or on_demand(components[name]) for name in taught)

    @cached_property
    def prices(self) -> list[float]:
        return [each.most + each.run_cost / each.slots for each in self.options if each.most] or [1]

    def at(self, cost: float) -> Ints:
        """The articles that this cost buys before any result, within the budget."""
        budget, low = self.problem.budget * (1 + 1e-9), 0.0
        high = min(cost, self.problem.budget)
        if worst_cost(self.options, (counts := self.order.at(high))[:, None])[0] <= budget:
            return counts
        # The order takes runs to be full, and the last of them may not be.
        for _ in range(30):
            middle = (low + high) / 2
            fits = worst_cost(self.options, self.order.at(middle)[:, None])[0] <= budget
            low, high = (middle, high) if fits else (low, middle)
        return self.order.at(low)

    def rule(self, looks: Sequence[Look], counts: Ints) -> StagedRule:
        """`counts` has the articles of each level; under the adaptive rule, of the first stage."""
        problem, names = self.problem, [option.name for option in self.options]
        levels = tuple(
            {name: count for name, count in zip(names, own, strict=True) if count}
            for own in counts.T.tolist()
        )
        rule = StagedRule(problem.kind, self.options, levels[0], tuple(looks), self.serial)
        if problem.kind != ADAPTIVE:
            credits = tuple(self.estimate.credits) if problem.kind == TABLE else ()
            return replace(
                rule, first=levels[int(looks[0].level) - 1], levels=levels, credits=credits
            )
        opening = significant(worst_cost(self.options, counts)[0], 12)
        looks = looks if self.serial else (replace(looks[0], level=opening), *looks[1:])
        ceiling = max(opening, *(look.level for look in looks))
        return replace(rule, looks=tuple(looks), ceiling=ceiling, calendar=problem.calendar)


def _within(option: TestOption, calendar: float) -> TestOption:
    """With no more articles than the runs that fit in the calendar can hold."""
    if math.isinf(option.slots) or math.isinf(calendar) or not option.run_time:
        return option
    runs = math.floor(calendar / option.run_time * (1 + 1e-9))
    return replace(option, cap=min(option.cap, runs * option.slots))


def _share_of(calendar: float, parts: float) -> float:
    """Rounded down to a time that can be set on a bench."""
    if math.isinf(calendar) or parts == 1:
        return calendar
    digits = max(2 - math.floor(math.log10(calendar / parts)), 0)
    return float(math.floor(calendar / parts * 10**digits * (1 + 1e-12)) / 10**digits)
