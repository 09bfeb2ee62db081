"""Open-PSA's random deviates: each one's mean, and its value at any probability.

An argument may be an array, since it may itself be uncertain.
"""

from collections.abc import Callable, Container
from typing import Any, NamedTuple

import numpy as np

from reliabkit.common.arrays import Floats
from reliabkit.common.lazy import special

# A lower end, and then two numbers for each bin.
_HISTOGRAM_COUNTS = range(3, 2**31, 2)


class Distribution(NamedTuple):
    """`quantile` takes probabilities, and then the arguments, whose number is among `counts`."""

    mean: Callable[..., Any]
    quantile: Callable[..., Any]
    counts: Container[int] = (2,)


def _logarithm(first: Any, second: Any, level: Any = None) -> tuple[Any, Any]:
    """μ and σ of a lognormal, given as (μ, σ) or as (mean, error factor, its level)."""
    if level is None:
        return first, second
    sigma = np.log(second) / special.ndtri(level)
    return np.log(first) - sigma**2 / 2, sigma


def _lognormal_mean(*terms: Any) -> Any:
    return terms[0] if len(terms) == 3 else np.exp(terms[0] + terms[1] ** 2 / 2)


def _lognormal_quantile(levels: Floats, *terms: Any) -> Any:
    mu, sigma = _logarithm(*terms)
    return np.exp(mu + sigma * special.ndtri(levels))


def _bins(terms: tuple[Any, ...]) -> list[tuple[Any, Any, Any]]:
    """The two ends of each bin, and its other number."""
    ends = (terms[0], *terms[1::2])
    return list(zip(ends, ends[1:], terms[2::2], strict=False))


def _weighted_mean(*terms: Any) -> Any:
    return sum(weight * (low + high) / 2 for low, high, weight in _bins(terms)) / sum(terms[2::2])


def _weighted_quantile(levels: Floats, *terms: Any) -> Any:
    value, left = terms[0], levels * sum(terms[2::2])
    for low, high, weight in _bins(terms):
        value = value + (high - low) * np.where(left > 0, np.minimum(left / weight, 1), 0)
        left = left - weight
    return value


def _chosen_mean(*terms: Any) -> Any:
    return sum((high - low) * value for low, high, value in _bins(terms)) / (terms[-2] - terms[0])


def _chosen_value(levels: Floats, *terms: Any) -> Any:
    point, bins = terms[0] + levels * (terms[-2] - terms[0]), _bins(terms)
    return np.select([point <= high for _, high, _ in bins], terms[2::2], terms[-1])


DEVIATES = {
    "uniform-deviate": Distribution(
        lambda low, high: (low + high) / 2, lambda levels, low, high: low + levels * (high - low)
    ),
    "normal-deviate": Distribution(
        lambda mean, sd: mean, lambda levels, mean, sd: mean + sd * special.ndtri(levels)
    ),
    "lognormal-deviate": Distribution(_lognormal_mean, _lognormal_quantile, (2, 3)),
    "gamma-deviate": Distribution(
        np.multiply, lambda levels, shape, scale: special.gammaincinv(shape, levels) * scale
    ),
    "beta-deviate": Distribution(
        lambda a, b: a / (a + b), lambda levels, a, b: special.betaincinv(a, b, levels)
    ),
    # A <histogram> has two readings. Its bins are ranges of the value, each with a weight...
    "histogram": Distribution(_weighted_mean, _weighted_quantile, _HISTOGRAM_COUNTS),
    # ...or each bin holds one value, whose weight is the bin's width.
    "histogram-of-values": Distribution(_chosen_mean, _chosen_value, _HISTOGRAM_COUNTS),
}
