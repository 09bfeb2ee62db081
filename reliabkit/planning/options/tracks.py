"""What can be tested, what that costs, and what it is expected to teach.

A track is one way to learn about a component: a test duration, and a set of other sources bought.
An allocation gives each testable component a track and a number of tests.
"""

from __future__ import annotations

import copy
import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.posterior.factors import Evidence
from reliabkit.analysis.posterior.system import System
from reliabkit.common.arrays import Floats, Ints, excess
from reliabkit.common.errors import InputError, located
from reliabkit.model.component import Component, offers, untestable_because
from reliabkit.model.experiments import Anticipated, Experiment
from reliabkit.model.knowledge import Source
from reliabkit.model.priors.base import Prior
from reliabkit.planning.options.catalogue import (
    TestOption,
    checked_test,
    plan_lengths,
    stated_options,
)

# Stands for "without limit": the variance left by then is a billionth.
MOST_TESTS = 10**9


class Allocation(NamedTuple):
    """A row for each testable component; several allocations are columns."""

    track: Ints
    tests: Ints

    @property
    def key(self) -> bytes:
        return self.track.tobytes() + self.tests.tobytes()

    def column(self, index: int) -> Allocation:
        return Allocation(self.track[:, index].copy(), self.tests[:, index].copy())


class Track(NamedTuple):
    row: int
    experiment: Experiment
    sources: tuple[Source, ...]
    article: Anticipated
    survivor_exposure: float  # only where no failure is anticipated


class Tracks:
    """Every track, by its number. With `zero_failures`, no article is anticipated to fail."""

    def __init__(
        self, system: System, *, calendar: float | None = None, zero_failures: bool = False
    ) -> None:
        self.system, self.calendar, self.zero_failures = system, calendar, zero_failures
        if system.study.benches:
            raise InputError(
                "a plan tests each component alone, and this study has benches: design a campaign, "
                "in one stage if need be (`campaign --stages 1`)"
            )
        described = list(system.study.components.values())
        testable = [i for i, each in enumerate(described) if not untestable_because(each)]
        self.components = np.array(testable, np.int64)
        self.names = [system.names[i] for i in testable]
        self._all: list[Track] = []
        plain, richest, caps = [], [], []
        for row, index in enumerate(testable):
            with located(f"components.{self.names[row]}"):
                own = list(self._tracks(row, described[index], system.posterior.priors[index]))
            plain.append(len(self._all))
            richest.append(len(self._all) + max(range(len(own)), key=lambda i: len(own[i].sources)))
            test = own[0].experiment
            cap = MOST_TESTS if test.cap is None else min(test.cap, MOST_TESTS)
            caps.append(0 if calendar and excess(test.hours, calendar) else cap)
            self._all += own
        self.cap = np.array(caps, np.int64)
        self.nothing = Allocation(np.array(plain, np.int64), np.zeros_like(self.cap))
        self.everything = Allocation(np.array(richest, np.int64), self.cap)
        tracks = self._all
        self.row = np.array([t.row for t in tracks], np.int64)
        self.article_cost = np.array([t.experiment.cost(t.article.hours) for t in tracks], float)
        self.sources_cost = np.array([sum(s.cost for s in t.sources) for t in tracks], float)
        self.worth = np.array([sum(s.worth for s in t.sources) for t in tracks], float)
        # Whether the anticipated results leave every mean rate where it is.
        self.keeps_means = not zero_failures and all(t.experiment.keeps_mean for t in tracks)
        self._failures = np.array([t.article.failures for t in tracks], float)
        self._source_failures = self.worth * [t.article.source_failures for t in tracks]
        self._exposure = np.array([t.survivor_exposure for t in tracks], float)
        self._detailed = np.array([t.article.detail is not None for t in tracks], bool)

    def __getitem__(self, number: int) -> Track:
        return self._all[number]

    def _tracks(self, row: int, component: Component, prior: Prior) -> Iterator[Track]:
        """The longest test with no source comes first."""
        tests = plan_lengths(checked_test(self.system, self.names[row]), self.calendar)
        longest = tests[0]
        if self.zero_failures and math.isinf(longest.hours) and longest.cap != 0:
            raise InputError(
                "a test run to failure cannot end without one: for a zero-failure plan, "
                "give it test_hours, or give the plan a calendar limit"
            )
        offered = () if self.zero_failures else offers(component)
        for test in tests:
            article, exposure = Anticipated(0.0, 0.0, 0.0), 0.0
            if not self.zero_failures:
                article = test.anticipate(prior.typical)
            elif math.isfinite(test.hours):
                seen = test.survivor()
                article, exposure = Anticipated(0, test.hours, 0, seen.detail), float(seen.exposure)
            if not test.cost(article.hours) < 1e100:
                raise InputError("one test costs too much to compute with: give it test_hours")
            for size in range(len(offered) + 1):
                for bought in combinations(offered, size):
                    yield Track(row, test, bought, article, exposure)

    def up_to(self, most: Allocation) -> Tracks:
        """The same tracks, of which this is everything."""
        fewer = copy.copy(self)
        fewer.cap, fewer.everything = most.tests, most
        return fewer

    def tests_by_name(self, allocation: Allocation) -> dict[str, int]:
        """For every component, testable or not."""
        tested = zip(self.names, allocation.tests.tolist(), strict=True)
        return dict.fromkeys(self.system.names, 0) | dict(tested)

    def costs(self, allocation: Allocation) -> Floats:
        track, tests = allocation
        return np.asarray(self.sources_cost[track] + tests * self.article_cost[track])

    def cost(self, allocation: Allocation) -> float:
        # Twelve digits, so that three tests at 0.1 cost 0.3.
        return float(f"{self.costs(allocation).sum():.12g}")

    @cached_property
    def cost_step(self) -> float:
        """The amount that every cost is a multiple of, or 0."""
        costs = np.concatenate([self.article_cost, self.sources_cost])
        for scale in (1, 10, 100, 1000, 10_000):
            scaled = costs * scale
            if scaled.max(initial=0) < 1e15 and np.allclose(scaled, scaled.round(), 1e-14, 0):
                return int(np.gcd.reduce(scaled.round().astype(np.int64))) / scale
        return 0.0

    def just_under(self, cost: float) -> float:
        return cost - (self.cost_step or 1e-9 * cost or 1)

    def evidence(self, allocation: Allocation) -> Evidence:
        """What the tests are anticipated to show: results that keep each mean rate, or no failure.

        The rows may be any tracks, with repeats, as long as each row keeps to one component.
        """
        track, tests = (each if each.ndim == 2 else each[:, None] for each in allocation)
        components = self.components[self.row[track[:, 0]]]
        failures = self._source_failures[track] + tests * self._failures[track]
        if self.zero_failures:
            exposure = tests * self._exposure[track]
        else:
            exposure = self.system.posterior.exposure_keeping_mean(components, failures)
        detail = {
            row: np.transpose([self[t].article.detail for t in track[row]]) * tests[row]
            for row in np.flatnonzero(self._detailed[track[:, 0]]).tolist()
        }
        return Evidence(components, failures, exposure, detail)

    def options_of(self, allocation: Allocation) -> tuple[list[TestOption], Ints]:
        """The plan as the simulator takes it."""
        tracks = [self[track] for track in allocation.track.tolist()]
        plan = zip(self.names, tracks, allocation.tests.tolist(), strict=True)
        return stated_options(
            (name, track.experiment.hours, tests, track.sources) for name, track, tests in plan
        )

    def allocation_of(self, options: Sequence[TestOption], counts: Ints) -> Allocation:
        """The reverse."""
        track, tests = (each.copy() for each in self.nothing)
        bought = [(each, count) for each, count in zip(options, counts, strict=True) if count]
        for row, name in enumerate(self.names):
            sources = {each.source for each, _ in bought if each.subject == name and each.source}
            hours = self[track[row]].experiment.hours
            for option, count in bought:
                if option.name == name:
                    hours, tests[row] = option.hours, count
            track[row] = next(
                number
                for number in np.flatnonzero(self.row == row).tolist()
                if self[number].experiment.hours == hours
                and {source.name for source in self[number].sources} == sources
            )
        return Allocation(track, tests)
