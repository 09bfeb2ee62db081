"""How a unit's chance of having failed follows from its component's rate and the time.

Fault-tree files bring the later ones: repair, periodic tests, and a unit's own use of a rate.
"""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from reliabkit.common.arrays import ROUNDING, Floats, excess
from reliabkit.common.lazy import special


class Law(Protocol):
    """A frozen dataclass with these two methods."""

    def exposure(self, time: float) -> float | None:
        """The h for which q = 1 − exp(−rate × h), or None if the law has another form."""

    def chances(self, rate: Floats, time: float) -> tuple[Floats, Floats]:
        """P(failed) and P(working) for each rate, each with all its digits."""


def survival(hazard: Floats) -> tuple[Floats, Floats]:
    """P(failed) and P(working) after a cumulative hazard."""
    exponent = -hazard
    failed = -np.expm1(exponent)
    # Subtraction is quicker, and loses nothing while failure is far from certain.
    return failed, 1 - failed if np.max(failed, initial=0) < 0.9 else np.exp(exponent)


@dataclass(frozen=True)
class Wear:
    """Cumulative hazard rate × ((time − delay) / scale)^shape: exponential, or Weibull."""

    shape: float = 1.0
    scale: float = 1.0
    delay: float = 0.0

    def exposure(self, time: float) -> float:
        try:
            return min(float((max(time - self.delay, 0.0) / self.scale) ** self.shape), 1e200)
        except OverflowError:
            return 1e200

    def chances(self, rate: Floats, time: float) -> tuple[Floats, Floats]:
        return survival(rate * self.exposure(time))


@dataclass(frozen=True)
class Demand:
    """The "rate" times `factor` is itself the probability of failure, at any time."""

    factor: float = 1.0

    def exposure(self, time: float) -> None:
        return None

    def chances(self, rate: Floats, time: float) -> tuple[Floats, Floats]:
        failed = np.minimum(rate * self.factor, 1.0)
        return failed, 1 - failed


WORKING, HIDDEN, IN_REPAIR = range(3)


@dataclass(frozen=True)
class Adjusted:
    """`weight` × `law`, taken at `share` × the rate and at `pace` × the time + `hours`."""

    law: Law = Wear()
    share: float = 1.0
    pace: float = 1.0
    hours: float = 0.0
    weight: float = 1.0

    def age(self, time: float) -> float:
        if self.hours < 0:
            return float(excess(self.pace * time, -self.hours))
        return self.pace * time + self.hours

    def exposure(self, time: float) -> float | None:
        exposure = self.law.exposure(self.age(time)) if self.weight == 1 else None
        return None if exposure is None else self.share * exposure

    def chances(self, rate: Floats, time: float) -> tuple[Floats, Floats]:
        failed, working = self.law.chances(self.share * rate, self.age(time))
        return self.weight * failed, (1 - self.weight) + self.weight * working


def repairable_chances(
    on_demand: Floats | float, rate: Floats, repair_rate: Floats | float, time: Floats | float
) -> tuple[Floats, Floats]:
    """The starting state fades into the steady one at the sum of the two rates."""
    total = (rate + repair_rate) * time
    fading, settling = np.exp(-total), time * special.exprel(-total)
    failed = on_demand * fading + rate * settling
    return np.minimum(failed, 1), np.minimum((1 - on_demand) * fading + repair_rate * settling, 1)


@dataclass(frozen=True)
class Repairable:
    """Open-PSA's GLM: failed at the start with probability `on_demand`, and repaired at once."""

    on_demand: float
    repair_rate: float

    def exposure(self, time: float) -> None:
        return None

    def chances(self, rate: Floats, time: float) -> tuple[Floats, Floats]:
        return repairable_chances(self.on_demand, rate, self.repair_rate, time)


@dataclass(frozen=True)
class PeriodicTest:
    """A standby unit whose failures stay hidden until a test, at `first` + n × `interval`.

    A test lasts `duration`, in which the unit fails at `rate_in_test`. It breaks the unit with
    probability `harm` and finds a failure with probability `coverage`. A repair leaves the unit
    failed with probability `bad_restart`.
    """

    interval: float
    first: float
    repair_rate: float = math.inf
    rate_in_test: float = 0.0
    harm: float = 0.0
    duration: float = 0.0
    available_in_test: bool = True
    coverage: float = 1.0
    bad_restart: float = 0.0

    def exposure(self, time: float) -> float | None:
        """At the very hour of a test, the unit is as the test finds it."""
        if self != PeriodicTest(self.interval, self.first):
            return None
        periods, since = self._last_test(time)
        return time if periods < 0 else since or self.interval

    def _last_test(self, time: float) -> tuple[int, float]:
        """The number of the last test begun, from 0, and the hours since; −1 up to the first.

        A time that rounding leaves just beside the start or the end of a test is put back on it.
        """
        near = ROUNDING * time
        if time <= self.first + near:
            return -1, time
        periods, since = divmod(time - self.first, self.interval)
        if since >= self.interval - near:
            return int(periods) + 1, 0.0
        edge = min((0.0, self.duration), key=lambda hours: abs(since - hours))
        return int(periods), edge if abs(since - edge) <= near else since

    def chances(self, rate: Floats, time: float) -> tuple[Floats, Floats]:
        if (exposure := self.exposure(time)) is not None:
            return survival(rate * exposure)
        return self.chances_by_state(rate, time)

    def chances_by_state(self, rate: Floats, time: float) -> tuple[Floats, Floats]:
        """Terms other than the dates of the tests may be arrays, shaped like `rate`."""
        states = self.states(rate, time)
        return np.minimum(states[..., HIDDEN] + states[..., IN_REPAIR], 1), states[..., WORKING]

    def states(self, rate: Floats, time: float) -> Floats:
        """The chance of each state, along the last axis. A unit out for its test is in repair."""
        start = self._waiting(rate, min(time, self.first))[..., [WORKING], :]
        periods, since = self._last_test(time)
        if periods < 0:
            return start[..., 0, :]
        test = self._testing(rate, self.duration)
        period = test @ self._waiting(rate, self.interval - self.duration)
        start = start @ np.linalg.matrix_power(period, periods)
        if since > self.duration:
            last = test @ self._waiting(rate, since - self.duration)
        else:
            last = self._testing(rate, since)
            if not self.available_in_test:
                last[..., WORKING, :] = 0, 0, 1
        return np.asarray(start @ last)[..., 0, :]

    def _waiting(self, rate: Floats, hours: float) -> Floats:
        """The matrix of transitions over `hours` without a test."""
        matrix = np.zeros((*np.shape(rate), 3, 3))
        matrix[..., WORKING, HIDDEN], matrix[..., WORKING, WORKING] = survival(rate * hours)
        matrix[..., HIDDEN, HIDDEN] = 1
        repair = self.repair_rate * hours
        slower, gap = np.minimum(rate * hours, repair), np.abs(rate * hours - repair)
        restored = (1 - self.bad_restart) * repair * np.exp(-slower) * special.exprel(-gap)
        matrix[..., IN_REPAIR, WORKING] = restored
        matrix[..., IN_REPAIR, HIDDEN] = np.maximum(-np.expm1(-repair) - restored, 0)
        matrix[..., IN_REPAIR, IN_REPAIR] = np.exp(-repair)
        return matrix

    def _testing(self, rate: Floats, hours: float) -> Floats:
        matrix = self._waiting(rate, hours)
        worn, spared = survival(np.array(self.rate_in_test * hours))
        broken = self.harm + (1 - self.harm) * worn
        missed, found = 1 - self.coverage, self.coverage
        matrix[..., WORKING, WORKING] = (1 - self.harm) * spared
        matrix[..., WORKING, HIDDEN] = missed * broken
        matrix[..., WORKING, IN_REPAIR] = found * broken
        matrix[..., HIDDEN, HIDDEN], matrix[..., HIDDEN, IN_REPAIR] = missed, found
        return matrix
