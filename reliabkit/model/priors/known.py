"""A value that is known exactly."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from reliabkit.common.arrays import Floats
from reliabkit.common.lazy import special
from reliabkit.model.priors.base import Gaps, Moments, Prior, Seen, log_chance_in
from reliabkit.model.priors.expectations import Quadrature
from reliabkit.model.priors.laws import Law


@dataclass(frozen=True)
class Known(Prior):
    """No result moves it. It still weighs results, where a shape beside it is not known."""

    value: float
    gaps: Gaps = ()
    certain = True

    @property
    def mean(self) -> float:
        return self.value

    @property
    def variance(self) -> float:
        return 0.0

    def updated(self, failures: float, exposure: float, detail: Floats | None = None) -> Known:
        return self

    def inspected(self, gaps: Gaps) -> Known:
        return Known(self.value, self.gaps + gaps)

    def scaled(self, factor: float) -> Known:
        return Known(factor * self.value)

    def quadrature(self, failures: Floats, exposure: Floats) -> Quadrature:
        weights = np.ones((failures.size, 1))
        total = self.log_evidence(failures, exposure) + log_chance_in(self.gaps, self.value)
        return Quadrature(self.value * weights, weights, total)

    def log_quantiles(self, scores: Floats) -> Floats:
        return np.full_like(scores, math.log(self.value))

    def rate_after(self, seen: Seen) -> tuple[Floats, Floats]:
        return np.full_like(seen.exposure, self.value), np.zeros_like(seen.exposure)

    def chances_after(self, law: Law, time: float, seen: Seen) -> Moments:
        rate, variance = self.rate_after(seen)
        return Moments(*law.chances(rate, time), variance)

    def nodes_after(self, mission: float, size: int, seen: Seen) -> tuple[Floats, Floats]:
        rate = self.rate_after(seen)[0][None]
        return rate, np.ones_like(rate)

    def log_evidence(self, failures: Floats, exposure: Floats) -> Floats:
        return np.asarray(special.xlogy(failures, self.value) - self.value * exposure)
