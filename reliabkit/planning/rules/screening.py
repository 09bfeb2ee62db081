"""A simulated bound, applied to many runs without simulating each.

On a pilot, the real bound is regressed on cheap statistics, and the regression's errors are
measured on runs that it has not seen. A run further from the target than several times
the largest error is clear. Every other one is settled by the real bound.
"""

from __future__ import annotations

import numpy as np

from reliabkit.analysis import bounds
from reliabkit.analysis.posterior.factors import Evidence
from reliabkit.common.arrays import Bools, Floats, Ints
from reliabkit.planning.rules.acceptance import BoundReaches

_MOST_PAIRS = 200_000
_MOST_SUBJECTS = 6
_SAFETY = 2.5
# In nanoseconds, as `CredibleBound.effort` counts them: for the pilot, and for the close runs.
_PILOT_EFFORT, _CLOSE_EFFORT = 2e9, 2e10


class Screen:
    """It depends on the `pilot` and the number of `runs` alone, so any worker agrees."""

    def __init__(self, rule: BoundReaches, pilot: Evidence, runs: int) -> None:
        self.standing, self.target = rule.standing, rule.target
        self._exact: dict[bytes, float] = {}
        _, firsts, repeats = np.unique(
            pilot.as_rows(), axis=1, return_index=True, return_counts=True
        )
        size = int(np.clip(_PILOT_EFFORT / self.standing.effort / 4, 3, 32))
        self._rows = self._leading_rows(pilot, min(size // 5, _MOST_SUBJECTS))
        distinct = pilot.take(firsts)
        statistics = self._statistics(distinct)
        self.band = self._calibrated(distinct, statistics, size)
        # Outcomes that come up again and again are settled once.
        work = np.where(repeats > 1, 1, runs / pilot.cases) * self.standing.effort
        distance = np.abs(self._margin(statistics))
        order = np.argsort(distance)
        beyond = order[np.cumsum(work[order]) > _CLOSE_EFFORT]
        self.affordable = float(distance[beyond[0]]) if beyond.size else np.inf
        if beyond.size == order.size or work.min() > _CLOSE_EFFORT:
            self.affordable *= _CLOSE_EFFORT / work[order[0]]

    def _leading_rows(self, pilot: Evidence, count: int) -> Ints:
        """Those of the tests that move the system most."""
        system = self.standing.system
        slopes = system.sensitivity()[1][pilot.subjects, 0]
        moves = np.abs(slopes) * system.posterior.rates(pilot)[0].std(axis=1)
        return np.argsort(-moves, kind="stable")[:count]

    def _statistics(self, evidence: Evidence) -> Floats:
        """In logarithms. The first row is the quick bound, or near it."""
        standing, posterior = self.standing, self.standing.system.posterior
        parts = [
            standing.quick_moments(evidence.take(part), _MOST_PAIRS)
            for part in standing.system.batches(evidence.cases)
        ]
        failed, _, variance = np.hstack(parts)
        rough = bounds.roughly_worst(failed, variance, standing.confidence)
        mean, spread = posterior.rates(evidence.only(self._rows))
        rows = [rough, failed, variance, *mean, *spread] if self._rows.size else [rough]
        return np.asarray(np.log(np.maximum(rows, 1e-300)))

    def _margin(self, statistics: Floats) -> Floats:
        """The expected logarithm of the bound over what is allowed: negative where it passes."""
        shifted = statistics - self._centre[:, None]
        correction = self._slopes[0] + self._slopes[1:] @ np.clip(shifted, *self._seen)
        return np.asarray(statistics[0] + correction - np.log(1 - self.target))

    def _fit(self, statistics: Floats, real: Floats) -> None:
        """Runs near the target count most. The correction stays flat beyond those seen."""
        self._centre = np.median(statistics, axis=1)
        shifted = statistics - self._centre[:, None]
        self._seen = shifted.min(axis=1, keepdims=True), shifted.max(axis=1, keepdims=True)
        distance = np.abs(real - np.log(1 - self.target))
        weights = 1 / (distance + np.median(distance) + 1e-12)
        design = np.vstack([np.ones(real.size), shifted]) * (weights / weights.max())
        ridge = 1e-5 * np.diag([0.0, *np.ones(len(shifted))])
        wanted = (real - statistics[0]) * (weights / weights.max())
        self._slopes = np.linalg.solve(design @ design.T + ridge, design @ wanted)

    def _calibrated(self, pilot: Evidence, statistics: Floats, size: int) -> float:
        """Fit in rounds that close in on the target, and give the width of the doubtful band."""
        order = np.argsort(statistics[0])
        known = np.unique(order[np.linspace(0, order.size - 1, max(size // 2, 3)).astype(np.int64)])
        real, errors = np.full(pilot.cases, np.nan), np.zeros(1)
        fresh = known
        for _ in range(3):
            real[fresh] = np.log(np.maximum(self._worst(pilot, fresh), 1e-300))
            self._fit(statistics[:, known], real[known])
            nearest = np.argsort(np.abs(self._margin(statistics)))
            fresh = nearest[np.isnan(real[nearest])][: 2 * size : 2]
            known = np.append(known, fresh)
        real[fresh] = np.log(np.maximum(self._worst(pilot, fresh), 1e-300))
        margins, true = self._margin(statistics[:, known]), real[known] - np.log(1 - self.target)
        if not fresh.size:
            return np.inf
        errors = np.abs(margins - true)[-fresh.size :]
        misjudged = np.abs(margins[(margins > 0) != (true > 0)])
        return float(_SAFETY * max(errors.max(), misjudged.max(initial=0)))

    def _worst(self, evidence: Evidence, cases: Ints) -> Floats:
        outcomes, firsts, places = np.unique(
            evidence.take(cases).as_rows(), axis=1, return_index=True, return_inverse=True
        )
        found = []
        for outcome, case in zip(outcomes.T, cases[firsts], strict=True):
            if (key := outcome.tobytes()) not in self._exact:
                self._exact[key] = self.standing.worst(evidence.take([case]))
            found.append(self._exact[key])
        return np.array(found)[places.ravel()]

    def accepts(self, evidence: Evidence) -> tuple[Bools, int]:
        """The verdicts, and how many were close but cost too much to settle."""
        margin = self._margin(self._statistics(evidence))
        passed, close = margin <= 0, np.abs(margin) <= self.band
        settled = np.flatnonzero(close & (np.abs(margin) <= self.affordable))
        if settled.size:
            passed[settled] = bounds.reaches(self._worst(evidence, settled), self.target)
        return passed, int(close.sum()) - settled.size
