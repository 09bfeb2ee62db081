"""The levels that a staged rule may choose among, and the moves between them that are allowed."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from reliabkit.common.arrays import Bools, Floats, Ints
from reliabkit.common.display import significant
from reliabkit.common.errors import InputError
from reliabkit.planning.designer.induction import Moves
from reliabkit.planning.designer.problem import StageSchedule
from reliabkit.planning.options.catalogue import (
    TestOption,
    booked_time,
    column,
    run_costs,
    worst_cost,
)
from reliabkit.planning.order.adaptive import AdaptiveOrder

# The ends of the ladder, in multiples of the cost of one stage. A best first stage is near
# 1 / stages of it; and above the top, further levels were seen to save under 1%.
_BOTTOM_OVER_STAGES, _LOWEST, _TOP = 0.4, 1 / 24, 2.6
_SERIAL_BOTTOM, _SERIAL_TOP = 1 / 30, 3.3
# Rungs about 15% apart, or 4% one test at a time. Half that step saves under 1%.
_RUNGS, _SERIAL_RUNGS = 22, 110
# Where few failures are expected, risks jump from size to size, and 8% apart saves about 4%. The
# induction's work is the square of the rungs, times the views, so this is for small problems.
_FINE_RUNGS, _SMALL = 38, 6
MOST_SERIAL_TESTS = 5000


class Ladder(NamedTuple):
    """`rungs` are what `paths_of` climbs, and `levels` their names in a rule.

    Under the adaptive order both are costs, and `counts` is unused. Under a fixed order, `counts`
    has a column for each level: one test at a time, there are more of those than of rungs.
    """

    rungs: Sequence[Ints | float]
    levels: Floats
    counts: Ints
    moves: Moves


def ladder_of(schedule: StageSchedule, cost: float) -> Ladder:
    """Around the `cost` of one stage."""
    problem, order, options = schedule.problem, schedule.order, schedule.options
    if schedule.serial and (tests := schedule.at(cost).sum()) > MOST_SERIAL_TESTS:
        raise InputError(
            f"one at a time, this campaign could take about {significant(tests, 1):,.0f} "
            "stages, which is too many to simulate: give a number of stages"
        )
    costs = _costs(schedule, cost)
    if isinstance(order, AdaptiveOrder):
        return Ladder(costs.tolist(), costs, np.zeros((0, 0), np.int64), _free(costs.size))
    if schedule.serial:
        counts = order.one_by_one(costs[-1])
        hours = (np.where(counts, column(options, "run_time"), 0) * counts).sum(axis=0)
        counts = counts[:, hours <= problem.calendar * (1 + 1e-9)]
        levels = np.unique([1, *(min(order.at(each).sum(), counts.shape[1]) for each in costs)])
        return Ladder(list(counts.T[levels - 1]), 1.0 * levels, counts, _free(levels.size))
    counts = np.array([schedule.at(each) for each in costs]).T
    counts = np.unique(np.maximum.accumulate(_with_full_runs(options, counts), axis=1), axis=1)
    counts = counts[:, worst_cost(options, counts) <= problem.budget * (1 + 1e-9)]
    levels = np.arange(1.0, counts.shape[1] + 1)
    return Ladder(list(counts.T), levels, counts, _moves(schedule, counts))


def _costs(schedule: StageSchedule, cost: float) -> Floats:
    """Evenly spaced in ratio, as round numbers."""
    bottom, top, rungs = _SERIAL_BOTTOM, _SERIAL_TOP, _SERIAL_RUNGS
    if not schedule.serial:
        bottom, top, rungs = max(_BOTTOM_OVER_STAGES / schedule.stages, _LOWEST), _TOP, _RUNGS
        size = max(len(schedule.options), len(schedule.problem.limits.views))
        if size <= _SMALL and all(math.isfinite(option.hours) for option in schedule.options):
            rungs = _FINE_RUNGS
    top = min(significant(top * cost, 2), schedule.problem.budget) or cost or 1
    spaced = np.geomspace(min(max(bottom * cost, min(schedule.prices)), top), top, rungs)
    rounded = np.array([significant(level, 2) for level in spaced[:-1]])
    # The first look comes after the first test, whatever that costs.
    rounded = np.append(rounded, [min(schedule.prices)] * schedule.serial)
    if not any(price % 1 for price in schedule.prices):
        rounded = rounded.round()
    return np.unique(np.append(rounded[rounded < top], top))


def _with_full_runs(options: Sequence[TestOption], counts: Ints) -> Ints:
    """Each level is followed by the one that fills its runs, where the next level begins more."""
    slots, cap = column(options, "slots"), column(options, "cap")
    slots = np.where(np.isfinite(slots), slots, 1)
    full = np.minimum(np.ceil(counts / slots) * slots, cap).astype(np.int64)
    filled = np.minimum(full, np.c_[counts[:, 1:], full[:, -1]])
    return np.stack([counts, filled], axis=2).reshape(len(counts), -1)


def _free(rungs: int) -> Moves:
    return Moves(np.zeros((rungs + 1, rungs)), [np.ones((rungs + 1, rungs), bool)] * rungs)


def _moves(schedule: StageSchedule, counts: Ints) -> Moves:
    """On benches, what a stage costs and lasts depends on the level that it starts from."""
    problem, options, rungs = schedule.problem, schedule.options, counts.shape[1]
    if not problem.system.study.benches:
        return _free(rungs)
    starts = np.c_[0 * counts[:, :1], counts]
    orders = np.maximum(counts[:, None] - starts[..., None], 0).reshape(len(counts), -1)

    def by_move(of_stage: Callable[[Sequence[TestOption], Ints], Floats]) -> Floats:
        return of_stage(options, orders).reshape(rungs + 1, rungs)

    stages = int(min(schedule.stages, rungs))
    in_time = _within(by_move(booked_time), stages, problem.calendar)
    in_budget = _within(by_move(worst_cost), stages, problem.budget)
    return Moves(by_move(run_costs), [a & b for a, b in zip(in_time, in_budget, strict=True)])


def _within(steps: Floats, stages: int, limit: float) -> list[Bools]:
    """For each stage, the moves that keep every path's total of `steps` within the limit.

    A look does not know the way that led to it. So each has an allowance: the least that it can be
    reached with, and its stage's share of what the dearest look leaves. A move must fit between
    two.
    """
    if math.isinf(limit):
        return [np.ones(steps.shape, bool)] * stages
    steps = np.where(np.triu(np.ones(steps.shape, bool)), steps, np.inf)
    least = [np.append(0, np.full(steps.shape[1], np.inf))]
    for _ in range(stages):
        least.append(np.append(np.inf, (least[-1][:, None] + steps).min(axis=0)))
    spare = max(limit - least[-1][np.isfinite(least[-1])].max(initial=0), 0)
    allowances = [
        *least[:2],
        *(least[n] + spare * (n - 1) / (stages - 1) for n in range(2, stages + 1)),
    ]
    allowances[-1] = np.full(len(steps), limit)
    return [
        before[:, None] + steps <= np.minimum(after[1:], limit) * (1 + 1e-9)
        for before, after in pairwise(allowances)
    ]
