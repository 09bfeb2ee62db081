"""A life test: articles run until they fail, or until the test stops."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.errors import InputError
from reliabkit.common.lazy import special
from reliabkit.model.experiments import lives
from reliabkit.model.experiments.base import Anticipated, Experiment
from reliabkit.model.experiments.lives import Weibull
from reliabkit.model.priors.base import Parameters, Seen
from reliabkit.model.priors.laws import Wear
from reliabkit.model.priors.ranged import Range, statistic_shapes


@dataclass(frozen=True, kw_only=True)
class LifeTest(Experiment):
    """An hour on the bench is `acceleration` hours of `wear`."""

    wear: Wear
    acceleration: float

    def lasting(self, hours: float) -> Self:
        return self if hours == self.hours else replace(self, hours=hours)

    def _exposure(self, hours: float) -> float:
        return hours if math.isinf(hours) else self.wear.exposure(hours * self.acceleration)

    def weigh(self, hours: float | None, failed: bool) -> Seen:
        if hours is None:
            raise InputError("hours is empty, and a life test needs each article's time")
        return Seen(np.float64(failed), np.float64(self._exposure(hours)))  # type: ignore[arg-type]

    def survivor(self) -> Seen:
        return self.weigh(self.hours, False)

    def _life(self, truth: Parameters) -> Weibull:
        """The law of an article's time on the bench."""
        shape: Any = self.wear.shape if truth.shape is None else truth.shape
        speed = self.acceleration if truth.acceleration is None else truth.acceleration
        log_rate = np.log(np.maximum(truth.rate, 1e-250))
        return Weibull(shape, np.log(self.wear.scale / speed) - log_rate / shape)

    def expected(self, truth: Parameters) -> tuple[Floats, Floats]:
        life = self._life(truth)
        hazard = life.hazard(self.hours)
        return -np.expm1(-hazard), life.moment(1, hazard)

    def anticipate(self, truth: Parameters) -> Anticipated:
        failures, hours = self.expected(truth)
        return Anticipated(float(failures), float(hours), 1.0)

    def simulate(
        self, truth: Parameters, counts: Ints | int, rng: np.random.Generator, worth: float = 0
    ) -> Seen:
        rate = np.maximum(truth.rate, 1e-200)
        if truth.shape is not None or truth.acceleration is not None:
            life = self._life(truth).in_units_of(self.wear.scale)
            stop = self.hours / self.wear.scale
            seen = self._summed(*lives.statistics(rng, life, counts, stop, self._shapes))
        elif math.isinf(self.hours):
            # Another source counts as articles run to failure, too.
            seen, worth = Seen(np.zeros(()), np.zeros(())), worth + counts  # type: ignore[assignment]
        else:
            failures, hazard = lives.censored(rng, counts, rate * self._exposure(self.hours))
            seen = Seen(failures, hazard / rate)
        if not np.any(worth):
            return seen if seen.exposure.ndim else Seen(np.zeros_like(rate), np.zeros_like(rate))
        failures = np.broadcast_to(seen.failures + worth, rate.shape)
        return Seen(failures, seen.exposure + lives.to_failure(rng, worth, rate.size) / rate)

    @property
    def _shapes(self) -> Floats:
        return np.array([self.wear.shape])

    def _summed(self, failures: Floats, detail: Floats) -> Seen:
        return Seen(failures, detail[1] * self.acceleration**self.wear.shape)

    def longest(self, truth: Parameters, counts: Ints | int, rng: np.random.Generator) -> Floats:
        # The largest of n lives is one life at the n-th root of a uniform level.
        log_level = np.log1p(-rng.random(truth.rate.shape)) / np.maximum(counts, 1)
        last = self._life(truth).at_hazard(-np.log(np.maximum(-np.expm1(log_level), 1e-300)))
        return np.where(np.asarray(counts) > 0, np.minimum(last, self.hours), 0.0)

    def tails(self, truth: Parameters, seen: Seen) -> tuple[Floats, Floats]:
        """Over the time that was run, failures come as a Poisson process."""
        hazard, failures = truth.rate * self._true_exposure(truth, seen), float(seen.failures)
        as_many = special.gammainc(failures, hazard) if failures else np.ones_like(hazard)
        return special.gammaincc(failures + 1, hazard), as_many

    def _true_exposure(self, truth: Parameters, seen: Seen) -> Floats:
        return seen.exposure


@dataclass(frozen=True, kw_only=True)
class RangedLifeTest(LifeTest):
    """Where the shape or the acceleration is a range. `Ranged` describes its `detail`."""

    shapes: Range
    keeps_mean = False

    @property
    def _shapes(self) -> Floats:
        return statistic_shapes(self.shapes)

    def weigh(self, hours: float | None, failed: bool) -> Seen:
        seen, age = super().weigh(hours, failed), (hours or 0) / self.wear.scale
        learns_shape = failed and self._shapes.size > 1
        if learns_shape and not age:
            raise InputError(
                "a failure at time 0 has no place in a Weibull law whose shape is unknown. Give "
                "the time at which it was found"
            )
        return seen._replace(detail=np.append(learns_shape and math.log(age), age**self._shapes))

    def anticipate(self, truth: Parameters) -> Anticipated:
        life = self._life(truth).in_units_of(self.wear.scale)
        hazard = life.hazard(self.hours / self.wear.scale)
        detail = np.append(life.log_moment(hazard), life.moment(self._shapes, hazard))
        return super().anticipate(truth)._replace(detail=detail)

    def _summed(self, failures: Floats, detail: Floats) -> Seen:
        middle = detail[len(detail) // 2] * self.acceleration**self.wear.shape
        return Seen(failures, middle, detail)

    def _true_exposure(self, truth: Parameters, seen: Seen) -> Floats:
        assert seen.detail is not None and truth.shape is not None
        sums = np.interp(truth.shape, self._shapes, np.log(np.maximum(seen.detail[1:], 1e-300)))
        return np.asarray(np.exp(sums) * truth.acceleration**truth.shape)  # type: ignore[operator]
