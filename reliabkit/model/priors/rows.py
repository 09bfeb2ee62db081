"""The row of a table of joint draws, for a fault tree's events that rest on several deviates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliabkit.common.arrays import Floats
from reliabkit.common.errors import InputError
from reliabkit.common.lazy import special
from reliabkit.model.priors.base import Prior
from reliabkit.model.priors.expectations import Quadrature


@dataclass(frozen=True)
class Rows(Prior):
    """A number from 1 to `count`, all equally likely."""

    count: int
    smooth = False

    @property
    def mean(self) -> float:
        return (self.count + 1) / 2

    @property
    def variance(self) -> float:
        return (self.count**2 - 1) / 12

    def updated(self, failures: float, exposure: float, detail: Floats | None = None) -> Rows:
        raise InputError("a life test measures a rate, and this is a table of joint draws")

    def matching(self, mean: float, variance: float) -> Rows:
        return self

    def quadrature(self, failures: Floats, exposure: Floats) -> Quadrature:
        rows = np.tile(np.arange(1.0, self.count + 1), (failures.size, 1))
        return Quadrature(rows, np.full_like(rows, 1 / self.count), np.zeros(failures.size))

    def log_quantiles(self, scores: Floats) -> Floats:
        return np.asarray(np.log(0.5 + self.count * special.ndtr(scores)))
