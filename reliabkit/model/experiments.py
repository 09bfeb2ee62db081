"""The tests on offer: a pass or a failure on demand, and articles run until they fail.

`truth` holds true parameters, and `counts` numbers of tests: one value, or one for each case.
Times are on the bench, in the study's unit.

What many articles add up to is drawn without a loop over every article.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.errors import InputError
from reliabkit.common.lazy import special
from reliabkit.model.priors.base import Parameters, Seen
from reliabkit.model.priors.conjugate import Gamma
from reliabkit.model.priors.expectations import quantile_tables, quantiles
from reliabkit.model.priors.laws import Wear
from reliabkit.model.priors.ranged import Range, statistic_shapes

# Up to this many tests are drawn one by one, so that rival plans share their luck.
MOST_ONE_BY_ONE = 64


class Anticipated(NamedTuple):
    """What a plan expects of one test. Its exposure is the one that keeps the mean rate."""

    failures: float
    hours: float
    # For each unit of another source's worth.
    source_failures: float
    detail: Floats | None = None


@dataclass(frozen=True, kw_only=True)
class Experiment(ABC):
    """`hours` is the longest that a test lasts: infinite if it runs to failure."""

    test_cost: float
    hour_cost: float
    hours: float
    cap: int | None

    # Whether the anticipated results leave the mean rate where it is.
    keeps_mean = True

    def cost(self, hours: float) -> float:
        """Of one test that lasts so long. At `self.hours`, it is the most that a test can cost."""
        return self.test_cost + (self.hour_cost and self.hour_cost * hours)

    def lasting(self, hours: float) -> Self:
        """The same test with another duration. One whose duration is set stays as it is."""
        return self

    @abstractmethod
    def weigh(self, hours: float | None, failed: bool) -> Seen:
        """What one real result shows. Raises InputError if this test cannot give it."""

    @abstractmethod
    def survivor(self) -> Seen:
        """What one test shows that ends with no failure."""

    @abstractmethod
    def expected(self, truth: Parameters) -> tuple[Floats, Floats]:
        """One test's chance of a failure, and its mean duration."""

    @abstractmethod
    def anticipate(self, truth: Parameters) -> Anticipated:
        """For one case."""

    @abstractmethod
    def simulate(
        self, truth: Parameters, counts: Ints | int, rng: np.random.Generator, worth: float = 0
    ) -> Seen:
        """What so many tests show, together with other sources of this `worth`."""

    def longest(self, truth: Parameters, counts: Ints | int, rng: np.random.Generator) -> Floats:
        """A draw of how long so many tests take, side by side."""
        return np.where(np.broadcast_to(counts, truth.rate.shape) > 0, self.hours, 0.0)

    @abstractmethod
    def tails(self, truth: Parameters, seen: Seen) -> tuple[Floats, Floats]:
        """The chances of as few failures as in this one case, and of as many."""


@dataclass(frozen=True, kw_only=True)
class DemandTest(Experiment):
    """The rate is the chance of failing, and the exposure is the number of passes."""

    def weigh(self, hours: float | None, failed: bool) -> Seen:
        self._check_hours(hours, failed)
        return Seen(np.float64(failed), np.float64(not failed))  # type: ignore[arg-type]

    def _check_hours(self, hours: float | None, failed: bool) -> None:
        if hours is not None:
            raise InputError(
                "it passes or fails on demand, so its results have no time. Leave it empty, "
                "or give demands and failures"
            )

    def survivor(self) -> Seen:
        return self.weigh(None, False)

    def expected(self, truth: Parameters) -> tuple[Floats, Floats]:
        return truth.rate, np.full_like(truth.rate, self.hours)

    def anticipate(self, truth: Parameters) -> Anticipated:
        return Anticipated(float(truth.rate), self.hours, float(truth.rate))

    def simulate(
        self, truth: Parameters, counts: Ints | int, rng: np.random.Generator, worth: float = 0
    ) -> Seen:
        chance, demands = np.minimum(truth.rate, 1), counts + round(worth)
        failures = np.zeros_like(chance)
        if np.ndim(demands) or demands > MOST_ONE_BY_ONE:
            failures += rng.binomial(demands, chance)
        else:
            for _ in range(demands):
                failures += rng.random(chance.size) < chance
        return Seen(failures, np.subtract(demands, failures))

    def tails(self, truth: Parameters, seen: Seen) -> tuple[Floats, Floats]:
        failures, demands = int(seen.failures), int(seen.failures + seen.exposure)
        chance = np.minimum(truth.rate, 1)
        return special.bdtr(failures, demands, chance), special.bdtrc(failures - 1, demands, chance)


@dataclass(frozen=True, kw_only=True)
class Trial(DemandTest):
    """A fresh assembly runs for `hours`. Its chance of failing follows from its components'."""

    def _check_hours(self, hours: float | None, failed: bool) -> None:
        if hours is None:
            return
        # A few per cent over is the same trial. Any less, or a later failure, is another one.
        if hours > self.hours * (1 + 1e-9 if failed else 1.05) or (
            not failed and hours < self.hours * (1 - 1e-9)
        ):
            raise InputError(
                f"its trials last {self.hours:g}, and this one {'failed' if failed else 'ended'} "
                f"at {hours:g}. Set its test_hours to the length of the trials, and give each "
                "trial's outcome at that time"
            )


_BINARY_DIGITS = 12
# Next to no article outlives this cumulative hazard.
_LAST_HAZARD = 40.0
_MOST_LOG = 600.0


class Weibull(NamedTuple):
    """The law of a life T. A test stops it at the time when the cumulative hazard is `hazard`."""

    shape: Any
    log_scale: Any

    def in_units_of(self, time: float) -> Weibull:
        return Weibull(self.shape, self.log_scale - np.log(time))

    def hazard(self, time: float) -> Floats:
        return _exp(self.shape * (np.log(time) - self.log_scale))

    def at_hazard(self, hazard: Floats) -> Floats:
        return _exp(self.log_scale + np.log(np.maximum(hazard, 1e-300)) / self.shape)

    def moment(self, power: Any, hazard: Floats, *, failed_only: bool = False) -> Floats:
        """The mean of T^power. An article that survives counts at its stop, or else not at all."""
        ratio = power / self.shape
        whole = _exp(power * self.log_scale + special.gammaln(1 + ratio))
        return np.asarray(whole * special.gammainc(ratio + failed_only, hazard))

    def log_moment(self, hazard: Floats) -> Floats:
        """The mean of log T, in which an article that survives counts as 0."""
        hazard = np.clip(hazard, 1e-300, 700)
        logs = np.log(hazard)
        exact = -np.euler_gamma - np.exp(-hazard) * logs - special.exp1(hazard)
        log_hazard = np.where(hazard < 1e-6, hazard * (logs - 1), exact)
        return np.asarray(log_hazard / self.shape - self.log_scale * np.expm1(-hazard))


def _exp(logs: Floats) -> Floats:
    return np.exp(np.minimum(logs, _MOST_LOG))


def to_failure(rng: np.random.Generator, articles: Any, cases: int) -> Floats:
    """The summed hazard of articles run to failure. For one count, it rises with the count."""
    if np.ndim(articles):
        return np.asarray(rng.standard_gamma(articles))
    table = quantile_tables([Gamma(float(articles), 1.0)])
    return np.asarray(quantiles(table, rng.standard_normal((1, cases)))[0])


def censored(
    rng: np.random.Generator, articles: Ints | int, limit: Floats
) -> tuple[Floats, Floats]:
    """The failures and the summed hazard of articles, each stopped at the hazard `limit`."""
    if (most := int(np.max(articles, initial=0))) <= MOST_ONE_BY_ONE:
        failures, hazard = np.zeros_like(limit), np.zeros_like(limit)
        for number in range(most):
            stop = np.where(articles > number, limit, 0) if np.ndim(articles) else limit
            life = rng.standard_exponential(limit.size)
            failures += life < stop
            hazard += np.minimum(life, stop)
        return failures, hazard
    # The binary digits of a truncated exponential are independent, so each sums to a binomial.
    width = np.minimum(limit, _LAST_HAZARD)
    failed = rng.binomial(articles, -np.expm1(-width))
    hazard = width * (articles - failed).astype(float)
    for _ in range(_BINARY_DIGITS):
        width = width / 2
        hazard += width * rng.binomial(failed, 1 / (1 + np.exp(width)))
    return failed.astype(float), hazard + failed * width * (0.5 - width / 12)


def statistics(
    rng: np.random.Generator, life: Weibull, articles: Ints | int, stop: float, powers: Floats
) -> tuple[Floats, Floats]:
    """The failures; and the sum of log T over them, above the sums of T^power over all.

    Past MOST_ONE_BY_ONE failures, the sums of that many are stretched to the right mean and
    covariance.
    """
    life = Weibull(*np.broadcast_arrays(*life))
    hazard = life.hazard(stop)
    chance = -np.expm1(-hazard)
    failures = rng.binomial(articles, chance)
    sums = np.zeros((1 + powers.size, chance.size))
    for number in range(min(failures.max(initial=0), MOST_ONE_BY_ONE)):
        cases = np.flatnonzero(failures > number)
        reached = -np.log1p(-chance[cases] * rng.random(cases.size))
        logs = np.log(_of(life, cases).at_hazard(reached))
        sums[:, cases] += np.vstack([logs, _exp(powers[:, None] * logs)])
    if (many := np.flatnonzero(failures > MOST_ONE_BY_ONE)).size:
        own = _of(life, many)
        moments = own.moment(powers[:, None], hazard[many], failed_only=True)
        mean = np.vstack([own.log_moment(hazard[many]), moments]) / chance[many]
        scatter = sums[:, many] - MOST_ONE_BY_ONE * mean
        sums[:, many] = failures[many] * mean + scatter * np.sqrt(failures[many] / MOST_ONE_BY_ONE)
    if np.isfinite(stop):
        sums[1:] += (articles - failures) * stop ** powers[:, None]
    return failures.astype(float), sums


def _of(life: Weibull, cases: Ints) -> Weibull:
    return Weibull(life.shape[cases], life.log_scale[cases])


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

    def life(self, truth: Parameters) -> Weibull:
        """The law of an article's time on the bench."""
        shape: Any = self.wear.shape if truth.shape is None else truth.shape
        speed = self.acceleration if truth.acceleration is None else truth.acceleration
        log_rate = np.log(np.maximum(truth.rate, 1e-250))
        return Weibull(shape, np.log(self.wear.scale / speed) - log_rate / shape)

    def expected(self, truth: Parameters) -> tuple[Floats, Floats]:
        life = self.life(truth)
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
            life = self.life(truth).in_units_of(self.wear.scale)
            stop = self.hours / self.wear.scale
            seen = self._summed(*statistics(rng, life, counts, stop, self._shapes))
        elif math.isinf(self.hours):
            # Another source counts as articles run to failure, too.
            seen, worth = Seen(np.zeros(()), np.zeros(())), worth + counts  # type: ignore[assignment]
        else:
            failures, hazard = censored(rng, counts, rate * self._exposure(self.hours))
            seen = Seen(failures, hazard / rate)
        if not np.any(worth):
            return seen if seen.exposure.ndim else Seen(np.zeros_like(rate), np.zeros_like(rate))
        failures = np.broadcast_to(seen.failures + worth, rate.shape)
        return Seen(failures, seen.exposure + to_failure(rng, worth, rate.size) / rate)

    @property
    def _shapes(self) -> Floats:
        return np.array([self.wear.shape])

    def _summed(self, failures: Floats, detail: Floats) -> Seen:
        return Seen(failures, detail[1] * self.acceleration**self.wear.shape)

    def longest(self, truth: Parameters, counts: Ints | int, rng: np.random.Generator) -> Floats:
        # The largest of n lives is one life at the n-th root of a uniform level.
        log_level = np.log1p(-rng.random(truth.rate.shape)) / np.maximum(counts, 1)
        last = self.life(truth).at_hazard(-np.log(np.maximum(-np.expm1(log_level), 1e-300)))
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
        life = self.life(truth).in_units_of(self.wear.scale)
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
