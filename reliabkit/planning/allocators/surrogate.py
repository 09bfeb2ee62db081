"""A bound near one allocation, as a sum over components."""

from __future__ import annotations

import numpy as np

from reliabkit.analysis import bounds
from reliabkit.analysis.posterior.factors import Evidence
from reliabkit.common.arrays import Floats, Ints
from reliabkit.model.priors.base import Moments
from reliabkit.planning.options.tracks import Allocation, Tracks
from reliabkit.planning.statistics.bound import Problem

_MOST_CALIBRATION = 1e7


class DeltaVariance:
    """Each component's term of the delta-method variance, exact while tests keep the means."""

    def __init__(self, tracks: Tracks) -> None:
        self.tracks = tracks
        posterior = tracks.system.posterior
        self.weight = tracks.system.sensitivity()[1][:, 0] ** 2
        terms = self.weight * posterior.rate_variance
        self.untestable = float(np.delete(terms, tracks.components).sum())

    def __call__(self, options: Allocation) -> Floats:
        evidence = self.tracks.evidence(options)
        variance = self.tracks.system.posterior.rates(evidence)[1]
        return (self.weight[evidence.subjects, None] * variance).reshape(options.tests.shape)


class Tangent:
    """The quick bound, linear in each component's mean and variance around an allocation.

    Under a normal bound those are the rate's; otherwise, each unit's failure probability's.
    """

    def __init__(self, problem: Problem, around: Allocation) -> None:
        self.problem, self.tracks = problem, problem.tracks
        system, evidence = problem.system, self.tracks.evidence(around)
        if problem.standing.is_normal:
            moments, gradient = system.sensitivity(evidence)
            slope, curvature = gradient[:, 0], gradient[:, 0] ** 2
        else:
            units = Moments(*(each[:, 0] for each in system.posterior.unit_moments(evidence)))
            slope = system.diagram.gradient(*units[:2], careful=False)[2]
            # The units of a shared rate move together, so their deviations add.
            deviation = np.sqrt(system.pan_tai(units)[1])
            curvature = deviation * system.posterior.summed(deviation)[system.posterior.owner]
            moments = problem.standing.quick_moments(evidence)
        by_mean, by_variance = self._partials(moments)
        self._weights = by_mean * slope, by_variance * curvature
        self._origin = np.zeros((2, slope.size))
        index, *values = self._features(evidence)[1:]
        self._origin[:, index] = values
        self._scale = np.ones(around.tests.size)
        if around.tests.size * problem.effort <= _MOST_CALIBRATION:
            self._calibrate(around)

    def __call__(self, options: Allocation) -> Floats:
        """The change in the bound, for each row."""
        rows, index, *values = self._features(self.tracks.evidence(options))
        terms = sum(
            weight[index] * (value - origin[index])
            for weight, value, origin in zip(self._weights, values, self._origin, strict=True)
        )
        change = np.bincount(rows, terms, options.tests.size)
        return np.asarray(change * self._scale[self.tracks.row[options.track]])

    def _features(self, evidence: Evidence) -> tuple[np.ndarray, ...]:
        """The row of the evidence, the index of the weights, the mean and the variance."""
        posterior = self.problem.system.posterior
        if self.problem.standing.is_normal:
            mean, variance = posterior.rates(evidence)
            return np.arange(len(mean)), evidence.subjects, mean[:, 0], variance[:, 0]
        units, moments = posterior.moments(evidence)
        rows = posterior.units_of(evidence.subjects)[1]
        return rows, units, moments.failed[:, 0], moments.variance[:, 0]

    def _partials(self, moments: Moments) -> tuple[float, float]:
        """Kept positive: a very skewed law's quantile can rise at first as its variance falls."""
        standing = self.problem.standing
        failed, working, variance = (float(each[0]) for each in moments)
        variance = max(variance, 1e-290)
        deviation = variance**0.5
        shift = 1e-3 * min(deviation, failed, working) or 1e-300
        cases = Moments(
            failed + np.array([0, shift, 0]),
            working - np.array([0, shift, 0]),
            variance * np.array([1, 1, 0.999]),
        )
        here, moved, narrowed = bounds.worst(cases, standing.bound, standing.confidence)
        by_variance = (here - narrowed) / (0.001 * variance)
        return float(np.clip((moved - here) / shift, 0.1, 10)), max(by_variance, 0.05 / deviation)

    def _calibrate(self, around: Allocation) -> None:
        """Scale each component's term to what a few more of its tests do to the quick bound."""
        columns = _one_raised(around, 1 + around.tests // 20)
        real = self.problem.quick_many(columns) - self.problem.quick(around)
        modelled = self(Allocation(around.track, columns.tests.diagonal()))
        sound = (real < -1e-11 * self.problem.quick(around)) & (modelled < 0)
        self._scale[sound] = np.clip(real[sound] / modelled[sound], 0.05, 20)


def _one_raised(around: Allocation, more: Ints) -> Allocation:
    """Column i has `more[i]` further tests of component i."""
    tiled = np.tile(around.track[:, None], more.size)
    return Allocation(tiled, around.tests[:, None] + np.diag(more))
