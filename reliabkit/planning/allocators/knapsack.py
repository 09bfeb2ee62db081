"""The integer programme: one item from each group, least total value, weight within a limit.

Putting a price on weight splits it by group, and bounds the optimum from below. An item's reduced
cost is how much it adds to that bound, so only items with a small one can be in a better solution,
and a dynamic programme over those finishes the proof. `scipy.optimize.milp` is the tests' oracle
but not the solver: its feasibility tolerance is wider than the effect of one test in a large plan.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.engine.jit import kernel

_LOG_PRICE = 345.0


@kernel
def _lowest(
    group: Ints, value: Floats, weight: Floats, price: float, best: Ints, least: Floats
) -> None:
    """Into `best`, the first item of each group with the least value plus priced weight."""
    for item in range(group.size):
        priced = value[item] + price * weight[item]
        if priced < least[group[item]]:
            best[group[item]], least[group[item]] = item, priced


class Items:
    """Sorted by group. A choice is an item's index for each group."""

    def __init__(self, group: Ints, value: Floats, weight: Floats) -> None:
        self.group, self.value, self.weight = group, value, weight
        self.starts = np.flatnonzero(np.diff(group, prepend=-1))

    def best_at(self, price: float) -> Ints:
        best, least = self.starts.copy(), np.full(self.starts.size, np.inf)
        _lowest(self.group, self.value, self.weight, price, best, least)
        return best

    def bracket(self, fits: Callable[[Ints], bool]) -> tuple[float, Ints, Ints]:
        """The lowest price whose choice fits, with the choices just below it and at it."""
        low, high = -_LOG_PRICE, _LOG_PRICE
        for _ in range(56):
            middle = (low + high) / 2
            low, high = (low, middle) if fits(self.best_at(math.exp(middle))) else (middle, high)
        return math.exp(high), self.best_at(math.exp(low)), self.best_at(math.exp(high))


class Relaxation(NamedTuple):
    price: float
    bound: float  # no choice within the limit has less value
    reduced: Floats
    base: Ints  # the best choice at the price
    found: Ints  # a good choice within the limit, if there is any
    gap: float  # its value, less the bound


def relax(items: Items, limit: float) -> Relaxation:
    price, over, base = items.bracket(lambda choice: items.weight[choice].sum() <= limit)
    value, weight = (each - each[base][items.group] for each in (items.value, items.weight))
    slack = limit - items.weight[base].sum()
    # Groups that tie at the price go back to their cheaper item while there is room.
    found = np.where(np.cumsum(weight[over]) <= slack, over, base)
    gap = value[found].sum() + price * slack if slack >= 0 else -1.0
    bound = items.value[base].sum() - price * slack
    return Relaxation(price, bound, np.maximum(value + price * weight, 0), base, found, gap)


def solve(
    items: Items, limit: float, relaxed: Relaxation, step: float, most_work: int
) -> tuple[Ints, bool]:
    """The best choice, and whether that was proven within `most_work` states.

    Values are multiples of `step`, if that is not 0.
    """
    base, reduced = relaxed.base, relaxed.reduced
    value, weight = (each - each[base][items.group] for each in (items.value, items.weight))
    slack = limit - items.weight[base].sum()
    rounding = 1e-11 * np.abs(items.value[base]).sum()
    gain = step - rounding if step > 2 * rounding else rounding
    best = value[relaxed.found].sum()
    gap = relaxed.gap - gain

    others = reduced.copy()
    others[base] = np.inf
    least = np.minimum.reduceat(others, items.starts)
    ends = np.append(items.starts[1:], reduced.size)
    states = np.zeros((3, 1))  # changes from the base: value, weight and reduced cost
    alive = np.zeros(1, np.int64)
    trail: list[tuple[int, Ints, Ints]] = []
    winner, proven, work = None, True, 0
    for group in np.argsort(least, kind="stable"):
        keep = states[2] + least[group] <= gap
        if not keep.any():
            break
        if work > most_work:
            proven = False
            break
        options = items.starts[group] + np.flatnonzero(
            reduced[items.starts[group] : ends[group]] <= gap
        )
        room = max(most_work // 20 // options.size, 1)
        if keep.sum() > room:
            proven = False
            keep[np.argsort(states[2], kind="stable")[room:]] = False
        states, alive = states[:, keep], alive[keep]
        parent, pick = np.nonzero(states[2, :, None] + reduced[options] <= gap)
        work += states.shape[1] * options.size
        item = options[pick]
        states = states[:, parent] + np.array([value[item], weight[item], reduced[item]])
        front = _undominated(states[0], states[1])
        states = states[:, front]
        trail.append((int(group), alive[parent[front]], item[front]))
        alive = np.arange(front.size)
        within = np.flatnonzero(states[1] <= slack)
        if within.size and states[0, within[0]] <= best - gain:
            gap -= best - states[0, within[0]]
            best, winner = states[0, within[0]], (len(trail), within[0])
    if winner is None:
        return relaxed.found, proven
    choice, (depth, state) = base.copy(), winner
    for changed, parents, picked in reversed(trail[:depth]):
        choice[changed], state = picked[state], parents[state]
    return choice, proven


def _undominated(value: Floats, weight: Floats) -> Ints:
    """By rising value, the states that are lighter than every cheaper one."""
    order = np.lexsort((weight, value))
    lightest = np.minimum.accumulate(weight[order])
    return order[np.diff(lightest, prepend=np.inf) < 0]


def nearest(items: Items, reduced: Floats, count: int) -> Ints:
    """The `count` choices with the least reduced cost, as columns."""
    choices, totals = np.zeros((0, 1), np.int64), np.zeros(1)
    for own in np.split(np.arange(reduced.size), items.starts[1:]):
        options = own[np.argsort(reduced[own], kind="stable")[:48]]
        sums = (totals[:, None] + reduced[options]).ravel()
        kept = np.argpartition(sums, count)[:count] if sums.size > count else np.arange(sums.size)
        choices = np.vstack([choices[:, kept // options.size], options[kept % options.size]])
        totals = sums[kept]
    return choices
