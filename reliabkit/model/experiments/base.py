"""What every kind of test offers, and the simplest kind: a pass or a failure on demand.

`truth` holds true parameters, and `counts` numbers of tests: one value, or one for each case.
Times are on the bench, in the study's unit.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.errors import InputError
from reliabkit.common.lazy import special
from reliabkit.model.priors.base import Parameters, Seen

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
