"""What is known of a rate: exactly, as a Gamma law, or as a law that needs quadrature."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from reliabkit.common.arrays import Floats
from reliabkit.common.errors import InputError
from reliabkit.model import quadrature
from reliabkit.model.quadrature import Density


@dataclass(frozen=True)
class Known:
    mean: float
    variance: float = 0.0


@dataclass(frozen=True)
class Gamma:
    alpha: float
    beta: float

    @property
    def mean(self) -> float:
        return self.alpha / self.beta

    @property
    def variance(self) -> float:
        return self.mean / self.beta

    def updated(self, failures: float, exposure: float) -> Gamma:
        return Gamma(self.alpha + failures, self.beta + exposure)

    def rules(self, failures: Floats, exposure: Floats) -> tuple[Floats, Floats]:
        return Numerical(Density(), self.alpha, self.beta).rules(failures, exposure)

    def log_quantiles(self, scores: Floats) -> Floats:
        """The logarithm of the rate at these standard normal scores."""
        levels = special.ndtr(scores)
        standard = special.gammaincinv(self.alpha, levels)
        # A small alpha underflows; there the distribution function is x^α / Γ(α + 1).
        tail = (np.log(levels) + special.gammaln(self.alpha + 1)) / self.alpha
        logs = np.where(standard > 1e-200, np.log(np.maximum(standard, 1e-200)), tail)
        return np.asarray(logs - math.log(self.beta))


@dataclass(frozen=True)
class Numerical:
    """`density` × rate^power × exp(−rate × exposure), as a density of log(rate)."""

    density: Density
    power: float = 0.0
    exposure: float = 0.0

    @cached_property
    def _moments(self) -> tuple[float, float]:
        mean, variance = weighted_moments(*self.rules(np.zeros(1), np.zeros(1)))
        return float(mean[0]), float(variance[0])

    @property
    def mean(self) -> float:
        return self._moments[0]

    @property
    def variance(self) -> float:
        return self._moments[1]

    def updated(self, failures: float, exposure: float) -> Numerical:
        return replace(self, power=self.power + failures, exposure=self.exposure + exposure)

    def rules(self, failures: Floats, exposure: Floats) -> tuple[Floats, Floats]:
        """Quadrature rates and weights, a row for the posterior after each (failures, exposure)."""
        return quadrature.rules(self.density, self.power + failures, self.exposure + exposure)

    def log_quantiles(self, scores: Floats) -> Floats:
        """The logarithm of the rate at these standard normal scores."""
        levels = special.ndtr(scores)
        return quadrature.log_quantiles(self.density, self.power, self.exposure, levels)


@dataclass(frozen=True)
class Rows:
    """The number of a row in a table of draws, from 1 to `count`, all equally likely."""

    count: int

    @property
    def mean(self) -> float:
        return (self.count + 1) / 2

    @property
    def variance(self) -> float:
        return (self.count**2 - 1) / 12

    def updated(self, failures: float, exposure: float) -> Rows:
        raise InputError("a life test measures a rate, and this is a table of joint draws")

    def rules(self, failures: Floats, exposure: Floats) -> tuple[Floats, Floats]:
        """Every row, since neighbours are no more alike than any others."""
        rows = np.tile(np.arange(1.0, self.count + 1), (failures.size, 1))
        return rows, np.full_like(rows, 1 / self.count)

    def log_quantiles(self, scores: Floats) -> Floats:
        return np.asarray(np.log(0.5 + self.count * special.ndtr(scores)))


Uncertain = Gamma | Numerical | Rows
Prior = Known | Uncertain


def uniform(low: float, high: float) -> Numerical:
    return Numerical(Density(math.log(low) if low else -math.inf, math.log(high)), power=1.0)


def lognormal(mean: float, sigma: float) -> Numerical:
    return Numerical(Density(log_centre=math.log(mean) - sigma**2 / 2, log_precision=sigma**-2))


def normal_above_zero(centre: float, sd: float) -> Numerical:
    return Numerical(Density(centre=centre, precision=sd**-2), power=1.0)


def weighted_moments(values: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Mean and variance along the last axis."""
    mean = (weights * values).sum(axis=-1)
    return mean, (weights * (values - mean[..., None]) ** 2).sum(axis=-1)
