"""A pass/fail test: one demand on a component, or one trial of an assembly."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.errors import InputError
from reliabkit.common.lazy import special
from reliabkit.model.experiments.base import MOST_ONE_BY_ONE, Anticipated, Experiment
from reliabkit.model.priors.base import Parameters, Seen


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
