"""Simulated campaigns: draw true systems, run the tests that the rule asks for, and judge."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.progress import progress
from reliabkit.common.workers import in_threads, on_executor
from reliabkit.planning.campaigns.laboratory import Laboratory
from reliabkit.planning.campaigns.referee import Referee, Ruling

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


@dataclass(frozen=True)
class Workers:
    """Runs batches on `executor`, or else on threads, and reports each to `done`."""

    executor: Executor | None
    done: Callable[[int], object]

    def run(self, work: Callable[[Batch], Done], draws: int, size: int, seed: int) -> list[Done]:
        starts = range(0, draws, size)
        batches = [Batch(seed, start // size, min(size, draws - start)) for start in starts]
        spread = (
            in_threads if self.executor is None else partial(on_executor, executor=self.executor)
        )
        results = []
        for result, batch in zip(spread(work, batches), batches, strict=True):
            results.append(result)
            self.done(batch.size)
        return results


@contextmanager
def working(what: str, expected: int, executor: Executor | None) -> Iterator[Workers]:
    """With a progress bar, whose total grows if more campaigns are simulated than `expected`."""
    with progress(what, expected, "campaigns") as bar:

        def done(campaigns: int) -> None:
            if bar.n + campaigns > (bar.total or 0):
                bar.total = bar.n + campaigns + expected // 2
            bar.update(campaigns)

        yield Workers(executor, done)


class Turn(NamedTuple):
    """One stage of the `cases` that reached it: what it took, cost and lasted, and the ruling."""

    cases: Ints
    orders: Ints
    cost: Floats
    hours: Floats
    ruling: Ruling


def play(laboratory: Laboratory, referee: Referee, batch: Batch) -> tuple[Floats, Iterator[Turn]]:
    """Each drawn system's true unreliability, and the campaigns stage by stage."""
    rng = batch.rng
    drawn = laboratory.truths.draw(rng, batch.size)

    def turns() -> Iterator[Turn]:
        cases = np.arange(batch.size)
        course, ruling = referee.start(batch.size)
        if not referee.rule.first:
            yield Turn(cases, course.counts, course.hours, course.hours, ruling)
        while ruling.going.any():
            cases, orders = cases[ruling.going], ruling.orders
            evidence, cost, hours = laboratory.run(drawn, cases, orders, rng)
            course = referee.advance(course, ruling, evidence, orders)
            ruling = referee.judge(course)
            yield Turn(cases, orders, cost, hours, ruling)

    return drawn.unreliability, turns()
