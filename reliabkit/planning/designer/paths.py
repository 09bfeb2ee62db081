"""Paths: drawn systems tested up a ladder of levels, with no stopping. And the first thing that
they are used for: to bracket the cost of a single stage."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import count, tee
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliabkit.analysis.posterior.factors import Evidence
from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.lazy import special
from reliabkit.common.randomness import derived
from reliabkit.planning.designer.problem import Limits, StageSchedule, View
from reliabkit.planning.options.catalogue import worst_cost
from reliabkit.planning.order.adaptive import AdaptiveOrder
from reliabkit.planning.rules.risks import GRADES, grades
from reliabkit.planning.rules.staged import TABLE
from reliabkit.planning.simulation.simulator import Batch, Simulator
from reliabkit.planning.statistics.margin import Appraisal

# Boundaries are sought on one scale, whatever the statistic: its normal score among the paths at
# that level. Beyond ±3.2 lies one path in 1,500, and a step of 0.001 moves a risk by 0.04 points.
SCORES = np.linspace(-3.2, 3.2, 6401)
# The bracket ends when four doublings of the cost have brought the risks down by under 5%.
_PATIENCE, _PROGRESS = 4, 1.05
# But not before the tests are worth this many times the prior, have shown this many failures, and
# could have bought this many of the dearest article: until then a gain may be still to come.
_ENOUGH = 30
# The bracket need only be right within the ladder that is built around it: these do, to 20%.
_BRACKET_SHARE, _LEAST_BRACKET_DRAWS = 1 / 32, 4000
GLANCE, BRACKET, ROUND, PILOT, CALIBRATION, MEASURE, SEARCH = range(7)  # Each has draws of its own.


class Paths(NamedTuple):
    """Of one view. `value`, the statistic, and `cost` have a row for each level and a column for
    each system. The cost leaves out that of runs, which depends on the levels that are skipped."""

    value: Floats
    cost: NDArray[np.float32]
    grade: Ints


class Bracket(NamedTuple):
    """About what one stage costs if it keeps the risks, or else if it comes as close as it can.
    `excess` is then over 1."""

    cost: float
    excess: float


class _Climber:
    """All that a worker needs to draw paths."""

    def __init__(self, schedule: StageSchedule, view: View) -> None:
        problem, order = schedule.problem, schedule.order
        self.need, self.statistic = problem.limits.need, schedule.statistic
        self.adaptive = order if isinstance(order, AdaptiveOrder) else None
        self.hours_in_turn = problem.calendar if schedule.serial else math.inf
        totals_only = problem.kind == TABLE
        self.simulator = Simulator(
            problem.system, schedule.options, view.truths, totals_only=totals_only
        )

    def climb(
        self, ladder: Iterable[Ints | float], batch: Batch
    ) -> tuple[Ints, Iterator[tuple[Floats, Floats, Evidence]]]:
        """Each drawn system's grade; then at each level the statistic, the cost and the evidence.

        A level is a count of articles by option, or a cost for the adaptive order to spend.
        """
        truth = self.simulator.truths.draw(rng := batch.rng, batch.size)

        def levels() -> Iterator[tuple[Floats, Floats, Evidence]]:
            counts = np.zeros((len(self.simulator.options), 1), np.int64)
            every = partial(np.broadcast_to, shape=(len(counts), batch.size))
            evidence, cost, read = Evidence.of({}, batch.size), np.zeros(batch.size), None
            for level in ladder:
                if isinstance(level, np.ndarray):
                    orders = np.maximum(level[:, None] - counts, 0)
                else:
                    read = read or self.statistic.read(evidence, every(counts))
                    orders = self._chosen(read, every(counts), level)
                seen, paid = self.simulator.run(truth, None, orders, rng)
                evidence, counts, cost = evidence + seen, counts + orders, cost + paid
                read = self.statistic.read(evidence, every(counts))
                yield read.value, cost, evidence

        return grades(truth.unreliability, self.need), levels()

    def _chosen(self, appraisal: Appraisal, counts: Ints, cost: float) -> Ints:
        assert self.adaptive is not None
        orders = self.adaptive.orders(appraisal, counts, np.full(counts.shape[1], cost), least=0)
        if math.isfinite(self.hours_in_turn):
            orders *= self.adaptive.hours @ (counts + orders) <= self.hours_in_turn
        return orders

    def paths(self, ladder: Sequence[Ints | float], batch: Batch) -> Paths:
        grade, levels = self.climb(ladder, batch)
        value, cost = (
            np.empty((len(ladder), batch.size)),
            np.empty((len(ladder), batch.size), np.float32),
        )
        for rung, reached in enumerate(levels):
            value[rung], cost[rung], _ = reached
        return Paths(value, cost, grade)


def paths_of(
    schedule: StageSchedule, view: View, ladder: Sequence[Ints | float], draws: int, seed: int
) -> Paths:
    climber = _Climber(schedule, view)
    size = min(climber.simulator.batch, -(-draws // 2))  # Two batches at least, for two cores.
    parts = schedule.problem.workers.run(partial(climber.paths, ladder), draws, size, seed)
    return Paths(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))


def cuts_of(values: Sequence[Floats], decimals: int, scores: Floats = SCORES) -> Floats:
    """A possible boundary at each of these scores, from the statistic's values under each view.

    Where only failures count, few values can come up. A boundary then lies well between two of
    them, in as few digits as will do. It is infinite if no value is beyond it.
    """
    ordered = np.sort(np.concatenate([each[: 2**16] for each in values]))
    places = special.ndtr(scores) * ordered.size
    here = ordered[np.minimum(places.astype(np.int64), ordered.size - 1)]
    first, last = (np.searchsorted(ordered, here, side) for side in ("left", "right"))
    gap = np.where(places - first < last - places, first, last)
    below, above = ordered[np.maximum(gap - 1, 0)], ordered[np.minimum(gap, ordered.size - 1)]
    middle, room = (below + above) / 2, np.maximum((above - below) / 4, 0.5 * 10.0**-decimals)
    cuts = middle.round(decimals)
    for digits in reversed(range(decimals)):
        cuts = np.where(np.abs(middle.round(digits) - middle) <= room, middle.round(digits), cuts)
    cuts[gap == 0], cuts[gap == ordered.size] = -np.inf, np.inf
    return np.maximum.accumulate(cuts)


def best_cut(
    values: Sequence[Floats], grade: Sequence[Ints], limits: Limits, decimals: int, scores: Floats
) -> tuple[float, Ints]:
    """The one boundary that leaves the risks the most room, and its verdicts by view."""
    cuts, verdicts = np.unique(cuts_of(values, decimals, scores)), []
    for own, graded in zip(values, grade, strict=True):
        groups = [np.sort(own[graded == each]) for each in range(GRADES)]
        rejected = [np.searchsorted(group, cuts) for group in groups]
        verdicts.append([(n, group.size - n) for n, group in zip(rejected, groups, strict=True)])
    best = int(np.argmin(limits.ratios(tallies := np.array(verdicts)).max(axis=0)))
    return float(cuts[best]), tallies[..., best]


def bracket(schedule: StageSchedule, limits: Limits) -> Bracket:
    """Double the cost until one stage, with its best boundary, keeps the risks."""
    problem, lowest, dearest = schedule.problem, min(schedule.prices), max(schedule.prices)
    costs, ahead = tee(min(lowest * 2.0**step, problem.budget) for step in count())
    ladder, *ladders = tee(map(schedule.at, ahead), 1 + len(limits.views))
    climbs = []
    for number, (view, own) in enumerate(zip(limits.views, ladders, strict=True)):
        draws = max(int(view.draws * _BRACKET_SHARE), _LEAST_BRACKET_DRAWS)
        batch = Batch(derived(problem.seed, BRACKET), number, draws)
        climbs.append(_Climber(schedule, view).climb(own, batch))
    grade, levels = zip(*climbs, strict=True)
    worth = [max(lesson.worth for lesson in each.lessons.values()) for each in schedule.options]
    tried, excesses = [], []
    for cost, counts, *reached in zip(costs, ladder, *levels, strict=False):
        values = [value for value, _, _ in reached]
        verdicts = best_cut(values, grade, limits, schedule.decimals, SCORES[::16])[1]
        tried.append(cost)
        excesses.append(limits.score(verdicts, 0).excess)
        if excesses[-1] <= 1:
            between = np.interp(0, np.log(excesses[:-3:-1]), np.log(tried[:-3:-1]))
            return Bracket(float(np.exp(between)), excesses[-1])
        amounts = (
            (counts * worth).max(),
            reached[0][2].failures.sum(axis=0).mean(),
            cost / dearest,
        )
        stalled = excesses[-_PATIENCE - 1 :][0] < excesses[-1] * _PROGRESS
        # The order has ended if far more is allowed than it spends.
        ended = cost > 4 * (worst_cost(schedule.options, counts[:, None])[0] + dearest)
        if cost >= problem.budget or ended or (stalled and min(amounts) > _ENOUGH):
            break
    near = np.array(excesses) <= min(excesses) * _PROGRESS
    return Bracket(tried[int(near.argmax())], min(excesses))
