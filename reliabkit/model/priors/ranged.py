"""A Weibull shape or an acceleration factor that is known only to lie in a range.

The cumulative hazard in service is m × (t/scale)^shape, and a bench hour counts as `acceleration`
hours. Given the shape and the acceleration, tests update the prior of m as usual, so the posterior
is a mixture over a grid of the two.

The `detail` of its evidence is the sum of log(hours/scale) over the failures, and then, for each
of `statistic_shapes`, the sum of (hours/scale)^shape over all the articles.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre

from reliabkit.common.arrays import Floats
from reliabkit.common.lazy import special
from reliabkit.model.priors.base import NOTHING_SEEN, Moments, Parameters, Prior, Seen, gaps_of
from reliabkit.model.priors.conjugate import Gamma
from reliabkit.model.priors.expectations import (
    SCORES,
    Quadrature,
    few_nodes,
    log_total,
    weighted_moments,
)
from reliabkit.model.priors.laws import Law

Range = tuple[float, float]
_CHEBYSHEV = chebyshev.chebpts1(24)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_CHEBYSHEV, _CHEBYSHEV.size - 1))
# The grid leaves out what is this far below the peak of the log density.
_DROP = 25.0
_CASES_AT_ONCE = 512


def statistic_shapes(shapes: Range) -> Floats:
    """The sums at any other shape in the range are interpolated from those at these."""
    low, high = shapes
    return np.array([low]) if low == high else low + (high - low) * (_CHEBYSHEV + 1) / 2


class _Axis(NamedTuple):
    nodes: Floats
    widths: Floats
    edges: Floats


def _axis(span: Range, size: int) -> _Axis:
    low, high = span
    if low == high:
        return _Axis(np.array([low]), np.ones(1), np.array([low, high]))
    nodes, weights = legendre.leggauss(size)
    widths = weights * (high - low) / 2
    return _Axis(low + (high - low) * (nodes + 1) / 2, widths, low + np.cumsum([0, *widths]))


class _Grid(NamedTuple):
    shapes: _Axis
    log_accelerations: _Axis


@dataclass(frozen=True)
class Ranged(Prior):
    """Its rate is the one that gives the true hazard at `time` under the middle shape."""

    multiplier: Prior
    shapes: Range
    accelerations: Range
    scale: float
    time: float
    failures: float = 0.0
    detail: tuple[float, ...] = ()
    gain: float = 1.0
    # Failures between two readings: both times on the bench, and a count.
    intervals: tuple[tuple[float, float, int], ...] = ()
    further_scores = 2

    def updated(self, failures: float, exposure: float, detail: Floats | None = None) -> Ranged:
        if detail is None:
            return self
        total = np.ravel(detail) + (np.array(self.detail) if self.detail else 0)
        return replace(self, failures=self.failures + failures, detail=tuple(total.tolist()))

    def at(self, time: float) -> Ranged:
        return replace(self, time=time or self.scale)

    def matching(self, mean: float, variance: float) -> Ranged:
        return replace(self, gain=self.gain * mean / self.mean)

    def _stretch(self, shape: Floats) -> Floats:
        """The rate over m."""
        return np.asarray(self.gain * (self.time / self.scale) ** (shape - np.mean(self.shapes)))

    def rate_of(self, parameters: Parameters) -> Floats:
        assert parameters.shape is not None
        return parameters.rate * self._stretch(parameters.shape)

    def _by_cell(
        self, grid: _Grid, own: Seen, ask: Callable[[Prior, Seen], Any], shapes: Sequence[int] = ()
    ) -> Any:
        """An answer of the prior of m, whose last axes are shape, acceleration and case.

        The gap between two readings depends on both unknowns, so with `intervals` each cell of the
        grid has a prior of its own. `own` is for these rows of `shapes`, by default all.
        """
        if not self.intervals:
            return ask(self.multiplier, own)
        paces = np.exp(grid.log_accelerations.nodes) / self.scale
        answers = [
            ask(
                self.multiplier.inspected(gaps_of(self.intervals, shape, pace)),
                Seen(own.failures, exposure),
            )
            for shape, row in zip(grid.shapes.nodes[shapes or ...], own.exposure, strict=True)
            for pace, exposure in zip(paces, row, strict=True)
        ]
        stacked = np.stack(answers, axis=-2)
        return stacked.reshape(*stacked.shape[:-2], *own.exposure.shape[:2], -1)

    @cached_property
    def _matched(self) -> tuple[Gamma, Seen, Floats]:
        """By cell of the coarse grid: a Gamma law like that of m, its evidence, and its weight."""
        own = self._mixture(self._coarse, NOTHING_SEEN)[0]
        mean, variance = self._by_cell(self._coarse, own, lambda m, s: m.rate_after(s))
        logs = self._by_cell(self._coarse, own, lambda m, s: log_total(m, *s[:2]))
        return Gamma(mean**2 / variance, mean / variance), own, logs

    def _foreseen(self, seen: Seen, own: Seen) -> Seen | None:
        """What `seen` adds in each cell, if it is to be weighed against the laws of `_matched`.

        That is an approximation, for tests yet to be run: with two ranges and `intervals`,
        planning would take minutes. Real results become part of the prior, and are exact.
        """
        both = all(low < high for low, high in (self.shapes, self.accelerations))
        if seen.detail is None or not (self.intervals and both) or self.multiplier.certain:
            return None
        return Seen(seen.failures, np.maximum(own.exposure - self._matched[1].exposure, 0))

    def _mixture(self, grid: _Grid, seen: Seen) -> tuple[Seen, Floats]:
        """What m has seen, and the log density, by shape, acceleration and case."""
        shapes, log_speeds = grid.shapes.nodes[:, None, None], grid.log_accelerations.nodes[:, None]
        detail = np.zeros((1 + statistic_shapes(self.shapes).size, seen.failures.size))
        detail += np.array(self.detail or [0])[:, None]
        detail += 0 if seen.detail is None else seen.detail
        failures, sums = self.failures + seen.failures, np.log(np.maximum(detail[1:], 1e-300))
        if len(sums) > 1:
            places = 2 * (grid.shapes.nodes - self.shapes[0]) / np.ptp(self.shapes) - 1
            sums = chebyshev.chebvander(places, len(sums) - 1) @ _TO_SERIES @ sums
        exposure = np.exp(np.minimum(sums[:, None] + shapes * log_speeds, 600))
        if more := self._foreseen(seen, Seen(failures, exposure)):
            logs = self._matched[2] + self._matched[0].log_evidence(*more[:2])
        elif self.intervals:
            logs = self._by_cell(grid, Seen(failures, exposure), lambda m, s: log_total(m, *s[:2]))
        else:
            logs = self.multiplier.log_evidence(failures, exposure)
        logs += failures * (np.log(shapes) + shapes * log_speeds) + shapes * detail[0]
        # The acceleration is uniform, and the grid is in its logarithm.
        return Seen(failures, exposure), logs + log_speeds

    def _weighed(self, grid: _Grid, seen: Seen) -> tuple[Seen, Floats]:
        own, logs = self._mixture(grid, seen)
        weights = np.exp(logs - logs.max(axis=(0, 1)))
        weights *= np.outer(grid.shapes.widths, grid.log_accelerations.widths)[..., None]
        return own, weights / weights.sum(axis=(0, 1))

    @cached_property
    def _spans(self) -> list[Range]:
        """Where the shape and the log of the acceleration still have any weight."""
        spans = [self.shapes, (np.log(self.accelerations[0]), np.log(self.accelerations[1]))]
        for _ in range(4 if self.detail else 0):
            grid = _Grid(*(_axis(span, 48) for span in spans))
            logs = self._mixture(grid, NOTHING_SEEN)[1][..., 0]
            for index, axis in enumerate(grid):
                kept = np.flatnonzero(logs.max(axis=1 - index) >= logs.max() - _DROP)
                last = min(kept[-1] + 2, axis.nodes.size)
                spans[index] = (axis.edges[max(kept[0] - 1, 0)], axis.edges[last])
        return spans

    def _grid(self, shapes: int, alone: int) -> _Grid:
        """`alone` is the number of nodes where only one of the two is a range."""
        both = all(low < high for low, high in self._spans)
        sizes = (shapes, 16) if both else (alone, min(alone, 64))
        return _Grid(*(_axis(span, size) for span, size in zip(self._spans, sizes, strict=True)))

    @cached_property
    def _coarse(self) -> _Grid:
        return self._grid(24, 32)

    def _in_parts(self, seen: Seen) -> list[Seen]:
        """Flat, and few enough cases at a time for the grid to fit in the cache."""
        size = seen.exposure.size
        failures = np.broadcast_to(seen.failures, seen.exposure.shape).ravel()
        detail = None if seen.detail is None else seen.detail.reshape(-1, size)
        parts = [slice(start, start + _CASES_AT_ONCE) for start in range(0, size, _CASES_AT_ONCE)]
        return [
            Seen(failures[p], failures[p], None if detail is None else detail[:, p]) for p in parts
        ]

    def rate_after(self, seen: Seen) -> tuple[Floats, Floats]:
        stretch, found = self._stretch(self._coarse.shapes.nodes)[:, None, None], []
        for part in self._in_parts(seen):
            own, weights = self._weighed(self._coarse, part)
            if more := self._foreseen(part, own):
                mean, variance = self._matched[0].rate_after(more)
            else:
                mean, variance = self._by_cell(self._coarse, own, lambda m, s: m.rate_after(s))
            found.append(_mixed(weights, stretch * mean, stretch**2 * variance))
        mean, variance = np.hstack(found).reshape(2, *seen.exposure.shape)
        return mean, variance

    def chances_after(self, law: Law, time: float, seen: Seen) -> Moments:
        stretches, found = self._stretch(self._coarse.shapes.nodes).tolist(), []
        for part in self._in_parts(seen):
            own, weights = self._weighed(self._coarse, part)
            if (more := self._foreseen(part, own)) and (term := law.exposure(time)) is not None:
                terms = term * np.reshape(stretches, (-1, 1, 1))
                failed, working, variance = self._matched[0].closed_chances(terms, more)
            else:
                by_shape = [
                    self._by_cell(
                        self._coarse,
                        Seen(own.failures, own.exposure[[row]]),
                        partial(_chances, _Scaled(law, stretch), time),
                        [row],
                    )
                    for row, stretch in enumerate(stretches)
                ]
                failed, working, variance = np.concatenate(by_shape, axis=1)
            mean, spread = _mixed(weights, failed, variance)
            found.append([mean, (weights * working).sum(axis=(0, 1)), spread])
        return Moments(*np.hstack(found).reshape(3, *seen.exposure.shape))

    def nodes_after(self, mission: float, size: int, seen: Seen) -> tuple[Floats, Floats]:
        stretch, found = self._stretch(self._coarse.shapes.nodes)[:, None, None], []
        for part in self._in_parts(seen):
            own, weights = self._weighed(self._coarse, part)
            rates, shares = self._by_cell(
                self._coarse, own, lambda m, s: m.nodes_after(mission * np.median(stretch), size, s)
            )
            flat = (
                x.reshape(-1, part.failures.size).T for x in (stretch * rates, weights * shares)
            )
            found.append(few_nodes(*flat, mission, size))  # type: ignore[call-arg]
        rates, weights = np.concatenate(found, axis=-1)
        return rates, weights

    def chance_of_no_failure(self, seen: Seen) -> float:
        assert seen.detail is not None
        before = self._weighed(self._coarse, NOTHING_SEEN)[1]
        tested = NOTHING_SEEN._replace(detail=seen.detail[:, None])
        logs = [self._mixture(self._coarse, each)[1] for each in (NOTHING_SEEN, tested)]
        return float((before * np.exp(logs[1] - logs[0])).sum())

    def quadrature(self, failures: Floats, exposure: Floats) -> Quadrature:
        raise NotImplementedError("failures and exposure do not sum up its evidence")

    def exposure_keeping_mean(self, failures: Floats) -> Floats:
        return failures / self.mean

    @property
    def typical(self) -> Parameters:
        grid = self._coarse
        weights = self._weighed(grid, NOTHING_SEEN)[1][..., 0]
        shape = weights.sum(axis=1) @ grid.shapes.nodes
        speed = weights.sum(axis=0) @ np.exp(grid.log_accelerations.nodes)
        rate = self.multiplier.mean if self.multiplier.certain else self.mean / self._stretch(shape)
        return Parameters(np.asarray(rate), shape, speed)

    @cached_property
    def _fine(self) -> tuple[_Grid, Floats, Floats]:
        """A fine grid, its weights, and the log quantiles of m in each of its cells."""
        grid = self._grid(64, 256)
        own, weights = self._weighed(grid, NOTHING_SEEN)
        tables = self._by_cell(
            grid, own, lambda m, s: m.log_quantiles_after(self.failures, s.exposure.ravel())
        )
        return grid, weights[..., 0], tables.reshape(-1, SCORES.size)

    def parameters(self, scores: Floats) -> Parameters:
        grid, weights, tables = self._fine
        row, shape = _picked(weights.sum(axis=1)[None], grid.shapes, scores[1])
        column, log_speed = _picked(weights[row], grid.log_accelerations, scores[2])
        place = np.interp(scores[0], SCORES[:-1], np.arange(SCORES.size - 1))
        cell, left = row * weights.shape[1] + column, place.astype(np.int64)
        low, high = tables[cell, left], tables[cell, left + 1]
        return Parameters(np.exp(low + (high - low) * (place - left)), shape, np.exp(log_speed))

    def log_quantiles(self, scores: Floats) -> Floats:
        grid, weights, tables = self._fine
        shifts = np.log(self._stretch(grid.shapes.nodes))
        # Each cell is blurred over its own width, or a known m would give a staircase.
        blur = np.abs(np.diff(np.log(self._stretch(grid.shapes.edges)))) / 2 + 1e-9
        shifts, blur = (np.repeat(each, weights.shape[1])[:, None] for each in (shifts, blur))
        middle = tables[:, [SCORES.size // 2]]
        tables = middle + shifts + np.sign(SCORES) * np.hypot(tables - middle, blur * SCORES)
        kept = weights.ravel() > 1e-12
        tables, weights = tables[kept], weights.ravel()[kept]
        # Rough quantiles say where to evaluate the mixture's distribution function.
        order = np.argsort(tables[:, ::4], axis=None)
        masses = np.cumsum(np.outer(weights, np.exp(-(SCORES[::4] ** 2) / 2)).ravel()[order])
        rough = np.interp(special.ndtr(SCORES) * masses[-1], masses, tables[:, ::4].ravel()[order])
        points = np.unique([*rough, *np.linspace(rough[0], rough[-1], 64)])
        own = np.array([np.interp(points, table, SCORES, -9, 9) for table in tables])
        below = np.clip(weights @ special.ndtr(own) / weights.sum(), 1e-300, 1 - 1e-16)
        return np.asarray(np.interp(scores, special.ndtri(below), points))


def _chances(law: Law, time: float, prior: Prior, seen: Seen) -> Moments:
    return prior.chances_after(law, time, seen)


def _mixed(weights: Floats, means: Floats, variances: Floats) -> Floats:
    flat = (each.reshape(-1, each.shape[-1]).T for each in np.broadcast_arrays(means, weights))
    mean, between = weighted_moments(*flat)
    return np.array([mean, between + (weights * variances).sum(axis=(0, 1))])


def _picked(weights: Floats, axis: _Axis, scores: Floats) -> tuple[np.ndarray, Floats]:
    """A cell for each score, by its row of weights, and a value within that cell."""
    above = np.broadcast_to(np.cumsum(weights, axis=1), (scores.size, weights.shape[1]))
    level = special.ndtr(scores) * above[:, -1]
    cell, cases = (above[:, :-1] < level[:, None]).sum(axis=1), np.arange(scores.size)
    own = np.broadcast_to(weights, above.shape)[cases, cell]
    left = np.clip((above[cases, cell] - level) / np.maximum(own, 1e-300), 0, 1)
    return cell, axis.edges[cell + 1] - left * np.diff(axis.edges)[cell]


@dataclass(frozen=True)
class _Scaled:
    """A law of the rate, as a law of m."""

    law: Law
    stretch: float

    def exposure(self, time: float) -> float | None:
        exposure = self.law.exposure(time)
        return None if exposure is None else self.stretch * exposure

    def chances(self, rate: Floats, time: float) -> tuple[Floats, Floats]:
        return self.law.chances(self.stretch * rate, time)
