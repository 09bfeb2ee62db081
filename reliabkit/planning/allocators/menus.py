"""The best allocation under a score that is a sum over components.

Each track offers any number of tests up to its cap. The menu starts with powers of two, and fills
in the numbers between only where a better plan could lie. That loses nothing, as cost plus priced
score is smooth in the number of tests, and convex for a Gamma prior.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from reliabkit.common.arrays import Bools, Floats, Ints
from reliabkit.planning.allocators import knapsack
from reliabkit.planning.allocators.knapsack import Items, Relaxation
from reliabkit.planning.options.tracks import MOST_TESTS, Allocation, Tracks

Score = Callable[[Allocation], Floats]  # a value for each row; less is better
_PARTS = 8  # that a hole is cut into
_MOST_ZOOMS = 12
_START = np.array([0, 3, *(2**k for k in range(MOST_TESTS.bit_length() + 1))])


class Solution(NamedTuple):
    allocation: Allocation
    proven: bool


class Menu:
    """Unless `thorough`, it stops filling in early: an approximate score deserves no proof."""

    def __init__(self, tracks: Tracks, score: Score, *, thorough: bool = False) -> None:
        self.tracks, self._score = tracks, score
        self._most_work = 20_000_000 if thorough else 400_000
        self.track = self.tests = np.zeros(0, np.int64)
        self.score = self.cost = np.zeros(0)
        self._add(np.arange(tracks.row.size), _START)
        spare = (
            1000 if not thorough else 200_000 if tracks.system.posterior.in_closed_form else 10_000
        )
        self._most_added = spare + 100 * tracks.row.size

    def _add(self, track: Ints, tests: Ints) -> None:
        """A row of `tests` for each track."""
        tests = np.clip(tests, 0, self.tracks.cap[self.tracks.row[track], None])
        present = self.track * (MOST_TESTS + 1) + self.tests
        keys = np.sort(track[:, None] * (MOST_TESTS + 1) + tests, axis=None)
        places = np.searchsorted(present, keys)
        # Not `setdiff1d`, which takes ten times as long on a large menu.
        new = (np.diff(keys, prepend=-1) > 0) & (np.append(present, -1)[places] != keys)
        if not new.any():
            return
        added, places = Allocation(*np.divmod(keys[new], MOST_TESTS + 1)), places[new]
        self.track = np.insert(self.track, places, added.track)
        self.tests = np.insert(self.tests, places, added.tests)
        self.score = np.insert(self.score, places, self._score(added))
        self.cost = np.insert(self.cost, places, self.tracks.costs(added))

    def _allocation(self, choice: Ints) -> Allocation:
        return Allocation(self.track[choice], self.tests[choice])

    def _items(self, cheapest: bool) -> Items:
        pair = (self.cost, self.score) if cheapest else (self.score, self.cost)
        return Items(self.tracks.row[self.track], *pair)

    def roughly_cheapest(self, enough: Callable[[Allocation], bool]) -> Allocation:
        """Among the plans that are best for their cost, with the numbers now on the menu."""
        choice = self._items(True).bracket(lambda each: enough(self._allocation(each)))[2]
        return self._allocation(choice)

    def cheapest(self, most_score: float) -> Solution:
        """If nothing scores low enough, the lowest score."""
        return self._solve(True, most_score, self.tracks.cost_step)

    def lower_cost(self, most_score: float) -> float:
        """No plan that scores this low costs less."""
        step = self.tracks.cost_step
        bound = max(self._refined(True, most_score, step)[1].bound, 0)
        return step * math.ceil(min(bound / step, 1e300) - 1e-9) if step else bound

    def best_within(self, budget: float) -> Solution:
        if step := self.tracks.cost_step:
            budget = step * math.floor(min(budget / step, 1e300) + 1e-9)
        return self._solve(False, budget * (1 + 1e-13), 0)

    def rivals(self, budget: float, count: int) -> Allocation:
        """Many good plans within the budget, as columns."""
        base = self._refined(False, budget, 0)[1].base
        tests = self.tests[base][self.tracks.row, None] + np.arange(-12, 13)
        self._add(np.arange(len(tests)), tests)
        items = self._items(False)
        relaxed = knapsack.relax(items, budget)
        reduced = np.where(self.cost <= budget * (1 + 1e-12), relaxed.reduced, np.inf)
        choices = knapsack.nearest(items, reduced, count)
        return self._allocation(choices[:, self.cost[choices].sum(axis=0) <= budget * (1 + 1e-13)])

    def _solve(self, cheapest: bool, limit: float, step: float) -> Solution:
        items, relaxed, complete = self._refined(cheapest, limit, step)
        for _ in range(_MOST_ZOOMS):
            choice, proven = knapsack.solve(items, limit, relaxed, step, self._most_work)
            found = Solution(self._allocation(choice), proven and complete)
            holes = np.intersect1d(np.append(choice - 1, choice), np.flatnonzero(self._holes()))
            if complete or not holes.size:
                break
            self._fill(holes)
            items = self._items(cheapest)
            relaxed = knapsack.relax(items, limit)
        return found

    def _refined(self, cheapest: bool, limit: float, step: float) -> tuple[Items, Relaxation, bool]:
        """The items, their relaxation, and whether every number that could matter is there."""
        room = self._most_added
        while True:
            items = self._items(cheapest)
            relaxed = knapsack.relax(items, limit)
            holes = self._promising_holes(items, relaxed, max(relaxed.gap - 0.999 * step, 0))
            room -= np.minimum(np.diff(self.tests)[holes] - 1, _PARTS - 1).sum()
            if not holes.size or room < 0:
                return items, relaxed, not holes.size
            self._fill(holes)

    def _holes(self) -> Bools:
        """Whether numbers are missing between options i and i + 1, where more tests help."""
        missing: Bools = (np.diff(self.track) == 0) & (np.diff(self.tests) > 1)
        return missing & (np.diff(self.score) < 0)

    def _fill(self, holes: Ints) -> None:
        low, width = self.tests[holes, None], np.diff(self.tests)[holes, None]
        inside = np.clip(width * np.arange(1, _PARTS) // _PARTS, 1, width - 1)
        self._add(self.track[holes], low + inside)

    def _promising_holes(self, items: Items, relaxed: Relaxation, gap: float) -> Ints:
        """Those beside a dip come first, since they narrow the gap."""
        reduced, joined = relaxed.reduced, np.diff(self.track) == 0
        # Inside a hole, neither term is below its smaller end.
        floor = reduced[:-1] + np.minimum(np.diff(items.value), 0)
        floor += relaxed.price * np.minimum(np.diff(items.weight), 0)
        open_ = self._holes() & (floor <= gap)

        def beside(options: Bools) -> Ints:
            return np.flatnonzero(open_ & (options[:-1] | options[1:]))

        falls = np.diff(reduced) < 0
        dips = np.append(True, falls | ~joined) & np.append(~falls | ~joined, True)
        holes = beside(dips | (reduced <= 1e-6 * gap))
        return holes if holes.size else beside(reduced <= gap)
