"""What many articles on a life test add up to, drawn without a loop over every article."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.lazy import special
from reliabkit.model.experiments.base import MOST_ONE_BY_ONE
from reliabkit.model.priors.conjugate import Gamma
from reliabkit.model.priors.interpolation import quantile_tables, quantiles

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
