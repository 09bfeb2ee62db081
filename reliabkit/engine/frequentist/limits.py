"""One part's chance of passing a test, and its inverse, in terms of cumulative hazard."""

import math

import numpy as np
from scipy import optimize, special

from reliabkit.common.arrays import Floats


def poisson_limit(failures: float, confidence: float) -> float:
    """The upper bound on the expected failures: χ²(confidence, 2·failures + 2) / 2."""
    return float(special.gammaincinv(failures + 1, confidence))


def binomial_outcome(articles: int, failures: int, hazard: float | Floats) -> tuple[Floats, Floats]:
    """The chances of at most, and of more than, `failures` among the articles."""
    failed, survived = -np.expm1(-hazard), np.exp(-hazard)
    a, b = failures + 1, articles - failures
    # Each form starts from the smaller probability, which has all its digits.
    rare = failed < 0.5
    return (
        np.where(rare, special.betaincc(a, b, failed), special.betainc(b, a, survived)),
        np.where(rare, special.betainc(a, b, failed), special.betaincc(b, a, survived)),
    )


def binomial_limit(articles: int, failures: int, confidence: float) -> float:
    """The hazard of each article at which the test fails with the chance `confidence`."""
    a, b = failures + 1, articles - failures
    failed = float(special.betaincinv(a, b, confidence))
    if failed < 0.5:
        return -math.log1p(-failed)
    return -math.log(special.betainccinv(b, a, confidence))


def convex_limit(count: float, confidence: float, trials: float = math.inf) -> float:
    """The most that a statistic's mean can be, after it gave `count`, which need not be whole.

    It is for any statistic that is less spread, in the convex order, than a binomial count of
    `trials` with the same mean, or a Poisson count if those are infinite. Such a statistic is at
    most `count` with a chance under E(h − binomial)₊ / (h − `count`), for every h above it.
    """
    if count >= trials:
        return trials
    spread = math.sqrt(count + 1)
    heights = np.unique(np.minimum(np.floor(count + 1 + spread * np.linspace(0, 4, 200)), trials))

    def at_most(counts: Floats, among: float, mean: float) -> Floats:
        if math.isinf(trials):
            chances = special.gammaincc(counts + 1, mean)
        else:
            chances = special.betaincc(counts + 1, among - counts, mean / trials)
        return np.where(counts < 0, 0, chances)

    def excess(mean: float) -> float:
        below = at_most(heights - 1, trials, mean), at_most(heights - 2, trials - 1, mean)
        shortfalls = heights * below[0] - mean * below[1]
        return float((shortfalls / (heights - count)).min()) - (1 - confidence)

    if excess(count) <= 0:
        return count
    return float(optimize.brentq(excess, count, min(trials, count + 40 * spread + 40), rtol=1e-12))
