"""What every kind of test offers.

`truth` holds true parameters, and `counts` numbers of tests: one value, or one for each case.
Times are on the bench, in the study's unit.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from reliabkit.common.arrays import Floats, Ints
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
