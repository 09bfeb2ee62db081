"""Orders of tests that are known before any result. Levels are points along one of them."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from reliabkit.analysis.posterior.factors import NO_EVIDENCE
from reliabkit.analysis.posterior.system import System
from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.checks import MAX_COUNT
from reliabkit.planning.options.catalogue import TestOption, column
from reliabkit.planning.order.ranking import Progress, Ranking
from reliabkit.planning.statistics.bound import Problem
from reliabkit.planning.statistics.estimate import Estimate

# Articles that add under this share to what is known are taken together: no level can tell.
_LUMP = 0.01
# The doubts about unknown components add in this power, so the largest counts almost alone, as it
# does in the worst case. A test at twice the price then gets 7% fewer articles, and not 29%.
_WORST_CASE_POWER = 8
# Beyond this many pairs of nodes, Bier's factor gives way to its first-order form.
_MOST_PAIRS = 1_000_000


class Levels:
    """The order as a rule holds it. Column k − 1 of `counts` has the articles run by level k."""

    def __init__(self, counts: Ints) -> None:
        self.counts = counts

    def orders(self, read: Any, counts: Ints, level: Floats, **_: Any) -> Ints:
        """The articles that bring `counts` up to each case's level, whatever they showed."""
        return np.asarray(np.maximum(self.counts[:, level.astype(np.int64) - 1] - counts, 0))


class FixedOrder(ABC):
    """A sequence of articles, followed only as far as it is asked for."""

    def __init__(self, options: Sequence[TestOption]) -> None:
        self.options = options
        self.cap = np.minimum(column(options, "cap")[:, 0], MAX_COUNT)
        self._prices = [max(each.most + each.run_cost / each.slots, 1e-100) for each in options]
        self._lumps: list[tuple[int, int]] = []
        self._spent = [0.0]
        self._coming: Iterator[tuple[int, int]] | None = None

    @abstractmethod
    def _sequence(self) -> Iterator[tuple[int, int]]:
        """Each next option's number, and how many of its articles come in a row."""

    def _follow(self, cost: float) -> None:
        self._coming = self._coming or self._sequence()
        while self._spent[-1] <= cost and (lump := next(self._coming, None)):
            self._lumps.append(lump)
            self._spent.append(self._spent[-1] + lump[1] * self._prices[lump[0]])

    def at(self, cost: float) -> Ints:
        """The articles that this cost buys, with runs taken to be full. At least one, if any."""
        self._follow(cost := cost * (1 + 1e-9))
        whole = bisect_right(self._spent, cost) - 1
        numbers, articles = np.array(self._lumps[:whole], np.int64).reshape(-1, 2).T
        counts = np.bincount(numbers, articles, len(self.options)).astype(np.int64)
        if whole < len(self._lumps):
            option = self._lumps[whole][0]
            counts[option] += max(
                int((cost - self._spent[whole]) / self._prices[option]), not whole
            )
        return counts

    def one_by_one(self, cost: float) -> Ints:
        """The counts after each single article up to this cost, as columns."""
        total = int(self.at(cost).sum())
        numbers, articles = np.array(self._lumps, np.int64).T
        taken = np.repeat(numbers, np.minimum(articles, total))[:total]
        return np.asarray(np.cumsum(taken == np.arange(len(self.options))[:, None], axis=1))


class VarianceOrder(FixedOrder):
    """Each next article goes where it removes most of the system's variance for its price.

    A component's part of that variance is Bier's factor, as in the thesis. Articles that are worth
    w in all are anticipated to leave 1 / (1 + w) of it.

    `unknown` has, for each component that has no prior, the hazard at which it can sink the system,
    and the Birnbaum factor that it then has. Its doubt is that of its estimate at that hazard.
    """

    def __init__(
        self,
        options: Sequence[TestOption],
        system: System,
        estimate: Estimate,
        unknown: Mapping[str, tuple[float, float]],
    ) -> None:
        super().__init__(options)
        credits = estimate.credits
        rows = {each.name: row for row, each in enumerate(credits)}
        a, b = (each[:, 0] for each in estimate.totals(NO_EVIDENCE))
        self._variance, hazard = _bier(estimate, a, b), a / b
        self._unknown = np.array([each.name in unknown for each in credits])
        for name in unknown.keys() & rows.keys():
            hazard[rows[name]], slope = unknown[name]
            self._variance[rows[name]] = slope**2 * hazard[rows[name]] / b[rows[name]]
        floor, links = np.ones(len(credits)), []
        for number, option in enumerate(options):
            for name, (worth, own_floor) in option.lessons.items():
                if (row := rows.get(name)) is None:
                    continue
                if not estimate.ages[row]:
                    worth = (option.source_worth or 1) / b[row]
                elif name in system.study.customer:
                    worth = _missions(system, name, option, worth, hazard[row]) / b[row]
                floor[row] = min(floor[row], own_floor)
                links.append((number, row, worth))
        self._variance *= np.where(floor < 1, 1 - floor, 0)
        self._option, self._row = np.array(links).reshape(-1, 3).T[:2].astype(np.int64)
        self._worth = np.array([worth for *_, worth in links])

    def _sequence(self) -> Iterator[tuple[int, int]]:
        option, row, worth, size = self._option, self._row, self._worth, len(self.options)
        price = np.maximum(column(self.options, "price_in_full_runs")[:, 0], 1e-100)
        known, left = np.ones(self._variance.size), self.cap.copy()
        own_links = [np.flatnonzero(option == number) for number in range(size)]
        while size:
            doubt = self._variance / known
            if self._unknown.any() and (largest := doubt[self._unknown].max()):
                relative = doubt[self._unknown] / largest
                norm = (relative**_WORST_CASE_POWER).sum() ** (1 / _WORST_CASE_POWER)
                doubt[self._unknown] *= (relative / norm) ** (_WORST_CASE_POWER - 1)
            gain = np.bincount(option, doubt[row] * worth / (known[row] + worth), size)
            merit = gain / price * (left > 0)
            # Of options that tie but for rounding, the first wins.
            best = int(np.argmax(merit >= merit.max() * (1 - 1e-9)))
            if not merit[best] > 0:
                return
            own = own_links[best]
            lump = _LUMP / (worth[own] / known[row[own]]).max()
            articles = int(min(max(lump, 1), left[best]))
            known[row[own]] += articles * worth[own]
            left[best] -= articles
            yield best, articles


def _bier(estimate: Estimate, a: Floats, b: Floats) -> Floats:
    """For each row of the credits, the system's variance that would go if it were known."""
    failed, working = estimate.chances((a / b)[:, None])
    # How far each unit's chance of failing moves with one standard deviation of its component.
    deviation = np.sqrt(np.where(estimate.ages, a / b**2, a * (b - a) / (b**2 * (b + 1))).clip(0))
    step = 1e-3
    moved = (estimate.chances((a / b + step * deviation)[:, None])[0] - failed)[:, 0] / step
    failed, working = failed[:, 0], working[:, 0]
    if pairs := estimate.diagram.pairs(_MOST_PAIRS):
        squares = pairs.pan_tai(failed, working, np.minimum(moved**2, failed * working))[-1]
    else:
        squares = estimate.diagram.gradient(failed, working, careful=False)[2] ** 2
    # Units that share a rate move together, so their deviations add.
    return np.asarray(np.bincount(estimate.owner, np.sqrt(squares) * moved, a.size) ** 2)


def _missions(system: System, name: str, option: TestOption, worth: float, hazard: float) -> float:
    """An article's mean exposure if the hazard is this one, and not the supplier's."""
    number = system.subjects[name]
    prior = system.parts.priors[number]
    believed = prior.mean * system.parts.exposure[system.parts.owner == number].max() or hazard
    if option.source_worth:
        return option.source_worth / hazard
    fails = min(worth * prior.mean**2 / prior.variance, 1 - 1e-12)
    return -math.expm1(math.log1p(-fails) * hazard / believed) / hazard


class RankedOrder(FixedOrder):
    """The thesis's algorithm: each next article goes to the component that ranks first."""

    def __init__(self, options: Sequence[TestOption], problem: Problem, ranking: Ranking) -> None:
        super().__init__(options)
        self._problem, self._ranking = problem, ranking

    def _sequence(self) -> Iterator[tuple[int, int]]:
        rows = [self._problem.tracks.names.index(option.subject) for option in self.options]
        progress = Progress(self._problem)
        while (left := self.cap - progress.tests[rows]).any():
            scores = np.where(
                left > 0, np.clip(self._ranking(progress)[rows], -1e300, 1e300), -np.inf
            )
            best = int(np.argmax(scores >= scores.max() - 1e-9 * abs(scores.max())))
            articles = int(min(max(_LUMP * progress.tests[rows[best]], 1), left[best]))
            progress.tests[rows[best]] += articles - 1
            progress.add(rows[best])
            yield best, articles
