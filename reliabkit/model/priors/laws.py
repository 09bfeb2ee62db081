"""How a unit's chance of having failed follows from its component's rate and the time."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from reliabkit.common.arrays import Floats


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
