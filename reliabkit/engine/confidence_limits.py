"""One part's exact confidence limits, as hazards, and the worst way for parts to share one."""

import math
from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from reliabkit.common.arrays import Bools, Floats, Ints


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


def worst_shares(log_cost: Callable[[Floats], Floats], alike: Ints) -> Floats:
    """The shares at which one more sliver costs the same in every part. They add up to 1.

    `log_cost` gives each part's cost of a sliver, from its share, and must never fall. The problem
    is then convex, so this is its one optimum. Each entry stands for `alike` parts.
    """

    def shares_at(log_price: Floats) -> Floats:
        return np.exp(_bisect(lambda logs: log_cost(np.exp(logs)) > log_price, -400, 0, len(alike)))

    def spent(log_price: Floats) -> Bools:
        return np.atleast_1d(shares_at(log_price) @ alike >= 1)

    at_equal_shares = log_cost(np.full(len(alike), 1 / alike.sum()))
    shares = shares_at(_bisect(spent, at_equal_shares.min(), at_equal_shares.max(), 1))
    return np.asarray(shares / (shares @ alike))


def _bisect(beyond: Callable[[Floats], Bools], low: float, high: float, size: int) -> Floats:
    """Just past where `beyond` turns true, or `high` itself if it never does."""
    point, step = np.full(size, float(high)), (high - low) / 2
    # A flat optimum's value has twice the digits of its place.
    while step > 1e-8:
        point = np.where(beyond(point - step), point - step, point)
        step /= 2
    return point
