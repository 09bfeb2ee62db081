"""Pilot runs: drawn systems tested up a ladder of costs, with no stopping."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import count
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.posterior.evidence import Evidence
from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.display import significant
from reliabkit.planning.campaigns.allocation import Allocator
from reliabkit.planning.campaigns.balancing import balanced
from reliabkit.planning.campaigns.gauge import Gauge
from reliabkit.planning.campaigns.induction import Paths
from reliabkit.planning.campaigns.laboratory import Laboratory
from reliabkit.planning.campaigns.limits import Limits
from reliabkit.planning.campaigns.simulation import Batch, Workers
from reliabkit.planning.rules.risks import tally

_MOST_ARTICLES = 1e6
# Scouting stops when this many doublings of the cost bring the risks no lower.
_PATIENCE, _PROGRESS = 5, 1.05


class Rung(NamedTuple):
    level: float
    margin: Floats
    cost: Floats
    counts: Ints


class Scouted(NamedTuple):
    """About what a fixed plan costs if it keeps the risks, or else if it comes as close as it can.

    `excess` is then over 1. `counts` has the mean articles of each offer at the highest cost tried.
    """

    cost: float
    excess: float
    counts: Floats


class Ladder:
    """`calendar` is for tests that follow one another: their hours add up to no more."""

    def __init__(
        self, laboratory: Laboratory, limits: Limits, budget: float, calendar: float = math.inf
    ) -> None:
        self.laboratory, self.limits, self.calendar = laboratory, limits, calendar
        self.gauge = Gauge(laboratory.system, laboratory.offers)
        self.allocator = Allocator(self.gauge, budget)
        prices = self.allocator.most
        self.budget, self.lowest = budget, min(prices[prices > 0], default=1.0)

    def first(self, level: float, limit: float = np.inf) -> dict[str, int]:
        """A first stage, by offer's name."""
        counts = np.zeros((len(self.laboratory.offers), 1), np.int64)
        gauged = self.gauge.before_tests()
        taken = self.allocator.take(gauged, counts, np.array([level]), limit=limit)
        pairs = zip(self.laboratory.offers, taken[:, 0].tolist(), strict=True)
        return {offer.name: articles for offer, articles in pairs if articles}

    def climb(self, levels: Iterable[float], batch: Batch) -> tuple[Ints, Iterator[Rung]]:
        """The grade of each drawn system, and where they all stand at each level."""
        laboratory, gauge, rng = self.laboratory, self.gauge, batch.rng
        truth, cases = laboratory.truths.draw(rng, batch.size), np.arange(batch.size)

        def rungs() -> Iterator[Rung]:
            counts = np.zeros((len(laboratory.offers), batch.size), np.int64)
            evidence, cost = Evidence.of({}, batch.size), np.zeros(batch.size)
            gauged = gauge.read(evidence, counts)
            for level in levels:
                orders = self.allocator.take(gauged, counts, np.full(batch.size, level), least=0)
                if math.isfinite(self.calendar):
                    orders *= self.allocator.hours @ (counts + orders) <= self.calendar
                seen, paid, _ = laboratory.run(truth, cases, orders, rng)
                evidence, counts, cost = evidence + seen, counts + orders, cost + paid
                gauged = gauge.read(evidence, counts)
                yield Rung(level, gauged.margin, cost, counts)

        return self.limits.grade(truth.unreliability), rungs()

    def scout(self, draws: int, tuning: int, seed: int) -> Scouted:
        """Double the cost until the best single boundary keeps the risks, with room for the error
        of so many `tuning` draws."""
        doubling = (min(self.lowest * 2.0**step, self.budget) for step in count())
        grade, rungs = self.climb(doubling, Batch(seed, 0, draws))
        levels: list[float] = []
        excesses: list[float] = []
        for rung in rungs:
            levels.append(rung.level)
            excesses.append(self._excess(grade, rung.margin, tuning))
            articles = rung.counts.mean(axis=1)
            if excesses[-1] <= 1:
                cost = np.exp(np.interp(1, excesses[:-3:-1], np.log(levels[:-3:-1])))
                return Scouted(float(cost), excesses[-1], articles)
            # Until many of the dearest article could be bought, a gain may be still to come.
            earlier = excesses[-_PATIENCE - 1 :][0]
            stalled = earlier < excesses[-1] * _PROGRESS and rung.level > 1e4 * self._dearest
            if rung.level >= self.budget or stalled or articles.sum() > _MOST_ARTICLES:
                break
        near = np.array(excesses) <= min(excesses) * _PROGRESS
        return Scouted(levels[int(near.argmax())], min(excesses), articles)

    @property
    def _dearest(self) -> float:
        return max(self.allocator.most.max(initial=0), self.lowest)

    def _excess(self, grade: Ints, margin: Floats, tuning: int) -> float:
        cuts = np.append(np.unique(margin), np.inf)
        best = balanced(
            lambda _, cut: self.limits.score(tally(grade, margin >= cuts[cut]), 0, tuning),
            range(1),
            range(cuts.size),
        )
        return best.score.excess

    def levels(self, bottom: float, top: float, rungs: int) -> Floats:
        """Evenly spaced in ratio, as round numbers."""
        spaced = np.geomspace(min(max(bottom, self.lowest), top), top, rungs)
        rounded = np.array([significant(level, 2) for level in spaced[:-1]])
        if not (self.allocator.most % 1).any():
            rounded = rounded.round()
        return np.unique(np.append(rounded[rounded < top], top))

    def paths(self, levels: Floats, workers: Workers, draws: int, seed: int) -> Paths:
        parts = workers.run(partial(self._paths, levels), draws, self.laboratory.batch, seed)
        return Paths(levels, *(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))

    def _paths(self, levels: Floats, batch: Batch) -> tuple[Floats, Floats, Ints]:
        grade, rungs = self.climb(levels, batch)
        margin, cost = np.array([(rung.margin, rung.cost) for rung in rungs]).swapaxes(0, 1)
        return margin, cost, grade
