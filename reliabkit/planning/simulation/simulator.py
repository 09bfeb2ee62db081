"""The simulator: it runs any articles on true systems. A fixed plan is one stage of it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass, fields
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from reliabkit.analysis.posterior.factors import Evidence
from reliabkit.analysis.posterior.system import System
from reliabkit.analysis.posterior.truths import Truth, Truths, known_value
from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.lazy import special
from reliabkit.common.progress import progress
from reliabkit.common.workers import in_threads, on_executor
from reliabkit.model.bench import time_factor
from reliabkit.model.evidence import experiment_named
from reliabkit.model.experiments import Experiment, LifeTest, RangedLifeTest
from reliabkit.model.knowledge import span
from reliabkit.model.priors.base import Parameters, Seen
from reliabkit.planning.options.benches import BenchTest
from reliabkit.planning.options.catalogue import TestOption, runs

Done = TypeVar("Done")


class Batch(NamedTuple):
    """Its draws depend on the seed and its number alone, so any worker gives the same."""

    seed: int
    number: int
    size: int

    @property
    def rng(self) -> np.random.Generator:
        entropy = np.random.SeedSequence(self.seed, spawn_key=(self.number,))
        return np.random.Generator(np.random.SFC64(entropy))


def batch_size(system: System) -> int:
    """Tests are simulated option by option, which pays only over many systems at once."""
    return min(4 * system.batch, 2**14)


@dataclass(frozen=True)
class Workers:
    """Runs batches on `executor`, or else on threads, and reports each to `done`."""

    executor: Executor | None
    done: Callable[[int], object]

    def run(
        self, work: Callable[[Batch], Done], draws: int, size: int, seed: int
    ) -> Iterator[Done]:
        starts = range(0, draws, size)
        batches = (Batch(seed, start // size, min(size, draws - start)) for start in starts)
        spread = (
            in_threads if self.executor is None else partial(on_executor, executor=self.executor)
        )
        for result, start in zip(spread(work, batches), starts, strict=True):
            self.done(min(size, draws - start))
            yield result


@contextmanager
def working(what: str, expected: int, executor: Executor | None) -> Iterator[Workers]:
    """With a progress bar, whose total grows if more systems are simulated than `expected`."""
    with progress(what, expected, "runs") as bar:

        def done(systems: int) -> None:
            if bar.n + systems > (bar.total or 0):
                bar.total = bar.n + systems + expected // 2
            bar.update(systems)

        yield Workers(executor, done)


class Simulator:
    """`truths` draws the systems that `options` are tried on.

    With `totals_only`, a test whose shape or acceleration is a range reports its failures and
    exposure alone, which is all that the table rule reads.
    """

    def __init__(
        self,
        system: System,
        options: Sequence[TestOption],
        truths: Truths,
        *,
        totals_only: bool = False,
    ) -> None:
        self.system, self.options, self.truths = system, options, truths
        self.batch = batch_size(system)
        self._tests = [self._test(option, totals_only) for option in options]

    def _test(self, option: TestOption, totals_only: bool) -> Experiment | BenchTest:
        def reporting(test: Experiment) -> Experiment:
            if totals_only and isinstance(test, RangedLifeTest):
                return LifeTest(**{key.name: getattr(test, key.name) for key in fields(LifeTest)})
            return test

        if option.subject in self.system.study.benches:
            return BenchTest.of(self.system, option.subject, option.hours)
        test = reporting(experiment_named(self.system.study, option.subject))
        return test if option.source else test.lasting(option.hours)

    def run(
        self, truth: Truth, cases: Ints | None, orders: Ints, rng: np.random.Generator
    ) -> tuple[Evidence, Floats]:
        """What these articles show, and what they cost apart from their runs.

        `cases` picks among the true systems; None is all of them. `orders` has a row for each
        option, and a column for each of those cases or one for them all. Time on a test is charged
        at its mean for the true system, which leaves the expected cost exact.
        """
        size = truth.unreliability.size if cases is None else cases.size
        parts: list[tuple[int, Ints | slice, Seen]] = []
        cost = np.zeros(size)
        for number in np.flatnonzero(orders.any(axis=1)).tolist():
            option, test, counts = self.options[number], self._tests[number], orders[number]
            own: Ints | slice = slice(None) if counts.all() else np.flatnonzero(counts)
            true = partial(self._true, truth, own if cases is None else cases[own])
            counts = counts[own]
            if isinstance(test, BenchTest):
                articles = np.broadcast_to(counts, cost[own].shape)
                modes = [self._on_bench(test, m.subject, true(m.subject)) for m in test.modes]
                seen, hours = test.simulate(modes, articles, rng)
                learnt = zip(test.modes, seen, strict=True)
                parts += [(m.subject, own, s) for m, s in learnt if m.subject in self._learning]
                bench = self.system.study.benches[option.subject]
                cost[own] += articles * bench.test_cost + hours * bench.hour_cost
                continue
            subject = self.system.subjects[option.subject]
            alike = int(counts[0]) if orders.shape[1] == 1 else counts
            shown = test.simulate(
                true(subject), 0 if option.source else alike, rng, option.source_worth
            )
            parts.append((subject, own, shown))
            price: Floats | float = option.price
            if test.hour_cost and not option.source:
                price = test.test_cost + test.hour_cost * test.expected(true(subject))[1]
            cost[own] += counts * price
        return _gathered(parts, size), cost

    def duration(self, truth: Truth, cases: Ints, orders: Ints, rng: np.random.Generator) -> Floats:
        """How long a stage lasts. A test alone ends with its last article; a run takes its time."""
        hours = np.zeros(cases.size)
        for number in np.flatnonzero(orders.any(axis=1)).tolist():
            option, test, own = self.options[number], self._tests[number], orders[number] > 0
            if isinstance(test, BenchTest):
                lasted = option.run_time * runs([option], orders[[number]])[0, own]
            elif option.run_time:
                true = self._true(truth, cases[own], self.system.subjects[option.subject])
                lasted = test.longest(true, orders[number, own], rng)
            else:
                continue
            hours[own] = np.maximum(hours[own], lasted)
        return hours

    def fixed_plan(self, counts: Ints, batch: Batch) -> tuple[Floats, Evidence]:
        """Each drawn system's true unreliability, and what so many of each option showed."""
        truth = self.truths.draw(rng := batch.rng, batch.size)
        return truth.unreliability, self.run(truth, None, counts.reshape(-1, 1), rng)[0]

    @property
    def _learning(self) -> Ints:
        return self.system.parts.uncertain

    def _true(self, truth: Truth, cases: Ints | slice, subject: int) -> Parameters:
        true = truth.of.get(subject) or known_value(self.system, subject, truth.unreliability.size)
        return Parameters(true.rate[cases], *(None if x is None else x[cases] for x in true[1:]))

    def _on_bench(self, test: BenchTest, subject: int, true: Parameters) -> Parameters:
        """Where the truth is another study, its bench may age the part at another pace."""
        name, believed, real = (
            self.system.names[subject],
            self.system.study,
            self.truths.system.study,
        )
        own = next(mode for mode in test.modes if mode.subject == subject)
        covers = dict(real.benches[test.name].covers) if test.name in real.benches else {}
        if real is believed or name not in covers or not isinstance(own.test, LifeTest):
            return true
        speed = own.test.acceleration if true.acceleration is None else true.acceleration
        pace = speed * time_factor(real, test.name, name) / own.factor
        return true._replace(acceleration=pace * np.ones_like(true.rate))


def _gathered(parts: Sequence[tuple[int, Ints | slice, Seen]], cases: int) -> Evidence:
    """From what was seen of a subject in some of the cases."""
    subjects = np.unique(np.array([subject for subject, _, _ in parts], np.int64))
    failures, exposure = np.zeros((2, subjects.size, cases))
    detail: dict[int, Floats] = {}
    for subject, own, seen in parts:
        row = int(np.searchsorted(subjects, subject))
        failures[row, own] += seen.failures
        exposure[row, own] += seen.exposure
        if seen.detail is not None:
            detail[row] = np.zeros((len(seen.detail), cases))
            detail[row][:, own] = seen.detail
    return Evidence(subjects, failures, exposure, detail)


def has_no_mean_life(system: System, option: TestOption) -> bool:
    """Whether an article run to failure has an infinite mean life under its prior.

    If P(rate < x) falls as x^α near 0, lives have a finite mean only where α × shape > 1.
    """
    if not math.isinf(option.run_time):
        return False
    component, scores = system.study.components[option.subject], np.array([-5.0, -4.0])
    prior = system.parts.priors[system.subjects[option.subject]]
    rates = getattr(prior, "multiplier", prior).log_quantiles(scores)
    shape = span(component.weibull_shape or 1.0)[0]
    return bool(np.ptp(special.log_ndtr(scores)) * shape <= 1.001 * np.ptp(rates))
