"""The distribution of R, by quasi-Monte Carlo over the uncertain rates."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from itertools import islice
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from reliabkit.analysis.posterior.factors import NO_EVIDENCE, Evidence
from reliabkit.analysis.posterior.system import System, system_of
from reliabkit.analysis.posterior.tempering import BLOCKS
from reliabkit.common import checks
from reliabkit.common.arrays import Floats, Ints, Seed
from reliabkit.common.errors import InputError
from reliabkit.common.lazy import special
from reliabkit.common.progress import progress
from reliabkit.common.randomness import seed_from, sobol
from reliabkit.common.workers import in_threads
from reliabkit.model.priors.expectations import quantile_tables, quantiles
from reliabkit.model.study import Study

MOST_DRAWS = 2**22
_KEPT_POINTS = 2**26
_KEPT_CHANCES, _REDRAWN_AT_ONCE = 2**21, 2**14
_WORTH_THREADS = 2**22

Points = NDArray[np.unsignedinteger[Any]]
Done = TypeVar("Done")


def sample_reliability(
    study: Study, *, time: float | None = None, draws: int = 65536, rng: Seed = 0
) -> Floats:
    """The system's reliability for `draws` quasi-random draws of the uncertain rates.

    `time` is the mission's length, by default the requirement's, and `rng` scrambles the points.
    After trials of assemblies the draws are resampled by their weights, and so repeat.
    """
    draws = checks.whole("draws", draws, least=1)
    sampler = Sampler(system_of(study, time), 1 << (draws - 1).bit_length(), seed_from(rng))
    return 1 - np.resize(sampler.unreliability(), draws)


def draws_for(system: System, confidence: float = 0.9) -> int:
    """Fewer for a large system, and enough to leave a few hundred beyond the bound."""
    tail = min(confidence, 1 - confidence)
    if tail * MOST_DRAWS < 20:
        raise InputError(
            f"a confidence of {confidence} is too far in the tail to simulate; the most is 0.99999"
        )
    size = len(system.units)
    usual = 2**16 if size <= 128 else 2**15 if size <= 1024 else 2**14 if size <= 20_000 else 2**12
    return min(max(usual, 1 << int(200 / tail).bit_length()), MOST_DRAWS)


@lru_cache(maxsize=2)
def _stratum_scores(strata: int) -> Floats:
    return np.asarray(special.ndtri((np.arange(strata) + 0.5) / strata))


class Sampler:
    """One fixed set of points, so that two states of knowledge are compared on the same draws.

    It has a row for each uncertain component, then one more for each of `again`. A coordinate is
    the middle of its stratum, so that it takes two bytes and its normal score is a look-up.
    After trials of assemblies the draws are the joint posterior's, whatever their number.
    """

    def __init__(self, system: System, draws: int, seed: int, again: Ints | None = None) -> None:
        self.system, self.seed = system, seed
        self.draws = system.assemblies.joint(seed)[1].shape[1] if system.tied else draws
        uncertain = system.parts.uncertain
        self._again = np.searchsorted(uncertain, [] if again is None else again)
        self._rows = uncertain.size + self._again.size
        self._size = min(system.batch, max(self.draws // BLOCKS, 1))
        self._strata = max(draws, 2**16)
        self._kept: list[Points] = []

    @cached_property
    def _sobol(self) -> Any:
        return sobol(self._rows, np.random.default_rng(self.seed))

    def _points(self) -> Iterator[Points]:
        if len(self._kept) * self._size == self.draws:
            yield from self._kept
            return
        engine, rng, kept = copy.deepcopy(self._sobol), np.random.default_rng([self.seed, 1]), []
        for _ in range(self.draws // self._size):
            points = np.empty((self._rows, self._size), np.min_scalar_type(self._strata - 1))
            points[: engine.d] = (self._strata * engine.random(self._size)).T
            points[engine.d :] = rng.integers(
                self._strata, size=(self._rows - engine.d, self._size)
            )
            if self._rows * self.draws <= _KEPT_POINTS:
                kept.append(points)
            yield points
        self._kept = kept

    def _batches(self, evidence: Evidence) -> tuple[Iterator[Any], Callable[[Any], Floats]]:
        """The batches, and what turns one into rates."""
        if self.system.tied:
            rates = self.system.joint_rates(self.seed, evidence)
            rates = np.vstack([rates, np.roll(rates[self._again], self._size, axis=1)])
            return iter(np.hsplit(rates, max(rates.shape[1] // self._size, 1))), np.array
        tables = quantile_tables(self.system.parts.priors_after(evidence))
        tables, scores = np.vstack([tables, tables[self._again]]), _stratum_scores(self._strata)
        return self._points(), lambda points: quantiles(tables, scores.take(points))

    def each_batch(
        self,
        function: Callable[[Floats], Done],
        evidence: Evidence = NO_EVIDENCE,
        first: int | None = None,
        nodes: int | None = None,
    ) -> Iterator[Done]:
        """`function` of each batch of rates, from the posterior after one case of evidence.

        `nodes` is the size of the diagram that it reads, if that is not the system's own.
        """
        batches, rates_of = self._batches(evidence)
        if first is not None:
            batches = islice(batches, max(first // self._size, 1))

        def run(batch: Any) -> tuple[int, Done]:
            return batch.shape[1], function(rates_of(batch))

        if (self._rows + (nodes or self.system.diagram.size)) * self.draws <= _WORTH_THREADS:
            yield from (result for _, result in map(run, batches))
            return
        with progress("Simulating", first or self.draws, "draws") as bar:
            for size, result in in_threads(run, batches):
                yield result
                bar.update(size)

    def unreliability(self, evidence: Evidence = NO_EVIDENCE, first: int | None = None) -> Floats:
        """For every draw, or for the `first` so many."""
        parts, diagram = self.system.parts, self.system.diagram
        if not self._rows:
            return np.full(self.draws, diagram.probability(*parts.nominal[:2])[0])
        small = len(self.system.units) * self.draws <= _KEPT_CHANCES and not self.system.tied
        if small and first is None:
            return self._with_changes(evidence)
        batches = self.each_batch(
            lambda rates: diagram.probability(*parts.true_chances(rates))[0], evidence, first
        )
        return np.concatenate(list(batches))

    @cached_property
    def _untested(self) -> list[tuple[Floats, Floats, Floats]]:
        """Each batch's scores, and the units' chances there before any further test."""
        parts, strata = self.system.parts, _stratum_scores(self._strata)
        tables = quantile_tables(parts.priors_after())
        every = strata.take(np.hstack(list(self._points()))[: len(tables)])
        size = min(self.system.batch, _REDRAWN_AT_ONCE)
        scores = [every[:, start : start + size].copy() for start in range(0, self.draws, size)]
        return [(each, *parts.true_chances(quantiles(tables, each))) for each in scores]

    def _with_changes(self, evidence: Evidence) -> Floats:
        """A small system is simulated again and again, so only the tested rows are redrawn."""
        parts, found = self.system.parts, []
        tested = evidence.subjects[evidence.failures[:, 0] + evidence.exposure[:, 0] > 0]
        rows, priors = np.searchsorted(parts.uncertain, tested), parts.priors_after(evidence)
        tables, (units, owners) = quantile_tables([priors[r] for r in rows]), parts.units_of(tested)
        for scores, failed, working in self._untested:
            failed, working, rates = failed.copy(), working.copy(), quantiles(tables, scores[rows])
            own = rates if units.size == rows.size else rates[owners]
            failed[units], working[units] = parts.chances(units, own)
            found.append(self.system.diagram.probability(failed, working)[0])
        return np.concatenate(found)


def standard_error(by_block: Floats) -> Floats:
    """Of the mean over the first axis. Blocks of one net are not independent: it errs high."""
    return np.asarray(by_block.std(axis=0, ddof=1) / np.sqrt(len(by_block)))
