"""Priors in closed form: Gamma for a rate, Beta for a probability, and a value known exactly."""

from __future__ import annotations

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Self

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.lazy import special
from reliabkit.model.priors.base import Gaps, Moments, Prior, Seen, log_chance_in
from reliabkit.model.priors.expectations import SCORES, Quadrature
from reliabkit.model.priors.laws import Demand, Law, survival
from reliabkit.model.priors.numerical import DROP, Density, Numerical

_NEARLY_CERTAIN = 0.99
_LOGIT_NODES = np.linspace(0, 1, 257)


@dataclass(frozen=True)
class Conjugate(Prior):
    """Failures add to `alpha`, and exposure to `beta`. Stacked, both are columns."""

    alpha: Any
    beta: Any

    def updated(self, failures: Any, exposure: Any, detail: Floats | None = None) -> Self:
        return type(self)(self.alpha + failures, self.beta + exposure)

    def rate_after(self, seen: Seen) -> tuple[Floats, Floats]:
        after = self.updated(*seen)
        return np.asarray(after.mean), np.asarray(after.variance)

    def chances_after(self, law: Law, time: float, seen: Seen) -> Moments:
        if (term := self.closed_form(law, time)) is None:
            return super().chances_after(law, time, seen)
        return self.closed_chances(np.asarray(term), seen)

    def exposure_keeping_mean(self, failures: Floats) -> Floats:
        return np.asarray(failures * (self.beta / self.alpha))

    @property
    def family(self) -> Hashable:
        return type(self)

    def stacked(self, members: Sequence[Any]) -> Self:
        return type(self)(*np.array([(each.alpha, each.beta) for each in members]).T[..., None])

    def rows(self, rows: Ints) -> Self:
        return type(self)(self.alpha[rows], self.beta[rows])


class Gamma(Conjugate):
    has_edges = False

    @property
    def mean(self) -> Any:
        return self.alpha / self.beta

    @property
    def variance(self) -> Any:
        return self.mean / self.beta

    def scaled(self, factor: float) -> Gamma:
        return Gamma(self.alpha, self.beta / factor)

    def inspected(self, gaps: Gaps) -> Numerical:
        return Numerical(Density(), self.alpha, self.beta, gaps)

    def quadrature(self, failures: Floats, exposure: Floats) -> Quadrature:
        return Numerical(Density(), self.alpha, self.beta).quadrature(failures, exposure)

    def log_quantiles(self, scores: Floats) -> Floats:
        standard = _usual_gamma(self.alpha) if scores is SCORES else _gamma(self.alpha, scores)
        return np.asarray(standard - np.log(self.beta))

    def log_quantiles_after(self, failures: float, exposure: Floats) -> Floats:
        return self.updated(failures, exposure[:, None]).log_quantiles(SCORES)

    def log_evidence(self, failures: Floats, exposure: Floats) -> Floats:
        alpha, beta = self.alpha, self.beta
        return np.asarray(
            special.gammaln(alpha + failures)
            - special.gammaln(alpha)
            - alpha * np.log1p(exposure / beta)
            - failures * np.log(beta + exposure)
        )

    def closed_form(self, law: Law, time: float) -> float | None:
        return law.exposure(time)

    def closed_chances(self, terms: Floats, seen: Seen) -> Moments:
        """From E[exp(−kλh)] = (1 + kh/β)^−α, in a form that does not cancel for rare failures."""
        alpha, x = self.alpha + seen.failures, terms / (self.beta + seen.exposure)
        failed, working = survival(alpha * np.log1p(x))
        second = np.exp(-alpha * np.log1p(2 * x))
        spread = -np.expm1(-alpha * np.log1p(x * (x / (1 + 2 * x))))
        return Moments(failed, working, second * spread)


def _gamma(alpha: float, scores: Floats) -> Floats:
    levels, far = special.ndtr(scores), scores > SCORES[-1]
    standard = special.gammaincinv(alpha, levels)
    standard[far] = special.gammainccinv(alpha, special.ndtr(-scores[far]))
    # A small alpha underflows; there the distribution function is x^α / Γ(α + 1).
    tail = (np.log(levels) + special.gammaln(alpha + 1)) / alpha
    return np.asarray(np.where(standard > 1e-200, np.log(np.maximum(standard, 1e-200)), tail))


@lru_cache(maxsize=2**15)
def _usual_gamma(alpha: float) -> Floats:
    return _gamma(alpha, SCORES)


class Beta(Conjugate):
    on_demand = True

    @property
    def mean(self) -> Any:
        return self.alpha / (self.alpha + self.beta)

    @property
    def variance(self) -> Any:
        total = self.alpha + self.beta
        return self.mean * (self.beta / total) / (total + 1)

    def scaled(self, factor: float) -> Beta:
        mean = min(factor * self.mean, max(self.mean, _NEARLY_CERTAIN))
        return Beta(self.alpha, self.alpha / mean - self.alpha)

    def quadrature(self, failures: Floats, exposure: Floats) -> Quadrature:
        """Over the log-odds, whose density is smooth even where the probability's is infinite."""
        a, b = (self.alpha + failures)[:, None], (self.beta + exposure)[:, None]
        spread = np.sqrt(1 / a + 1 / b)
        scale = np.minimum(spread, 1)
        below, above = (np.arcsinh((10 * spread + DROP / each) / scale) for each in (a, b))
        stretch = (below + above) * _LOGIT_NODES - below
        odds = np.log(a / b) + scale * np.sinh(stretch)
        logs = a * special.log_expit(odds) + b * special.log_expit(-odds)
        weights = special.softmax(logs + np.log(np.cosh(stretch)), axis=1)
        return Quadrature(special.expit(odds), weights, self.log_evidence(failures, exposure))

    def log_quantiles(self, scores: Floats) -> Floats:
        alpha, beta, levels = self.alpha, self.beta, special.ndtr(scores)
        if beta > 1e9 and beta > 1e6 * alpha:
            # The Gamma law is its limit, and SciPy's inverse grows slow.
            return Gamma(alpha, alpha + beta).log_quantiles(scores)
        values, far = special.betaincinv(alpha, beta, levels), scores > SCORES[-1]
        values[far] = special.betainccinv(alpha, beta, special.ndtr(-scores[far]))
        tail = (np.log(levels * alpha) + special.betaln(alpha, beta)) / alpha
        logs = np.where(values > 1e-200, np.log(np.maximum(values, 1e-200)), np.minimum(tail, 0))
        return np.maximum.accumulate(logs)

    def log_evidence(self, failures: Floats, exposure: Floats) -> Floats:
        after = special.betaln(self.alpha + failures, self.beta + exposure)
        return np.asarray(after - special.betaln(self.alpha, self.beta))

    def closed_form(self, law: Law, time: float) -> float | None:
        return 1.0 if law == Demand() else None

    def closed_chances(self, terms: Floats, seen: Seen) -> Moments:
        after = self.updated(*seen)
        return Moments(after.mean, after.beta / (after.alpha + after.beta), after.variance)


def stand_in(prior: Prior, mean: float, variance: float) -> Prior:
    """A prior with these moments, which takes the same evidence as this one."""
    return prior.matching(mean, variance) or conjugate_with(mean, variance, prior.on_demand)


def conjugate_with(mean: float, variance: float, on_demand: bool) -> Conjugate:
    """The Gamma law with these moments; or for a probability, the Beta law."""
    mean = max(mean, 1e-100)
    variance = max(variance, 1e-18 * mean**2)
    if not on_demand:
        return Gamma(mean**2 / variance, mean / variance)
    mean = min(mean, 1 - 1e-16)
    size = max(mean * (1 - mean) / variance - 1, 1e-3)
    return Beta(mean * size, (1 - mean) * size)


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
