"""Gamma priors from what engineers have: two percentiles, or a fleet's records."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
from scipy import optimize, special

from reliabkit.common import checks
from reliabkit.common.errors import InputError
from reliabkit.model.component import Component
from reliabkit.model.knowledge import LEAST_ALPHA

_MOST_ALPHA = 1e9


def gamma_from_percentiles(
    *, rate: Mapping[float, float] | None = None, mtbf: Mapping[float, float] | None = None
) -> Component:
    """The Gamma prior through two percentiles of the rate, or of the MTBF.

    `mtbf={0.5: 600, 0.05: 250}` says that the MTBF is as likely under 600 h as over, and has a 5%
    chance of being under 250 h.
    """
    name, given = ("rate", rate) if mtbf is None else ("mtbf", mtbf)
    if not isinstance(given, Mapping) or len(given) != 2 or None not in (rate, mtbf):
        raise InputError(
            "give two percentiles of rate or of mtbf, as in mtbf={0.5: 600, 0.05: 250}"
        )
    points = [(checks.fraction("a level", p), checks.positive(name, x)) for p, x in given.items()]
    if name == "mtbf":
        points = [(1 - level, 1 / value) for level, value in points]
    (low_level, low), (high_level, high) = sorted(points)
    if low >= high:
        raise InputError(f"the higher level needs the higher {name}, but got {dict(given)}")

    def excess(log_alpha: float) -> float:
        below, above = special.gammaincinv(math.exp(log_alpha), [low_level, high_level])
        return math.log(above / below * low / high) if below > 1e-300 else 1e3

    ends = math.log(LEAST_ALPHA), math.log(_MOST_ALPHA)
    if not excess(ends[0]) > 0 > excess(ends[1]):
        raise InputError(f"no usable Gamma law has these percentiles: {dict(given)}")
    alpha = math.exp(optimize.brentq(excess, *ends, xtol=1e-13))
    return Component(alpha=alpha, beta=float(special.gammaincinv(alpha, high_level)) / high)


def gamma_from_fleet(failures: Iterable[float], hours: Iterable[float]) -> Component:
    """The empirical-Bayes prior for one more member of a fleet, from each member's record.

    Each member had its `failures` in its `hours`, so the counts are negative binomial. It maximises
    their likelihood, and takes the fitted law as known: with few members, it understates the
    uncertainty.
    """
    counts = np.array([checks.whole(f"failures[{i}]", n) for i, n in enumerate(failures)], float)
    times = np.array([checks.positive(f"hours[{i}]", t) for i, t in enumerate(hours)])
    if counts.size != times.size or counts.size < 2:
        raise InputError(
            f"a fleet needs failures and hours for each of two or more members, "
            f"not {counts.size} and {times.size} values"
        )
    pooled = f"failures = {counts.sum():g} and hours = {times.sum():g}"
    if not counts.any():
        raise InputError(f"a fleet with no failure cannot be fitted: pool it, as {pooled}")

    def mean_for(alpha: float) -> float:
        def score(mean: float) -> float:
            return float(np.sum((counts - mean * times) / (alpha + mean * times)))

        return float(optimize.brentq(score, 0, 2 * (counts / times).max(), xtol=1e-300))

    def deviance(log_alpha: float) -> float:
        alpha = math.exp(log_alpha)
        ratio = mean_for(alpha) * times / alpha
        terms = special.gammaln(alpha + counts) - special.gammaln(alpha) + counts * np.log(ratio)
        return -float(np.sum(terms - (alpha + counts) * np.log1p(ratio)))

    # Past the pooled count, the fit would claim to know more than all the data together.
    grid = np.linspace(math.log(LEAST_ALPHA), math.log(counts.sum() + 0.5), 60)
    best = int(np.argmin([deviance(x) for x in grid]))
    if best == grid.size - 1:
        raise InputError(
            f"the members differ too little for their spread to be fitted: pool them, as {pooled}"
        )
    around = grid[max(best - 1, 0)], grid[best + 1]
    alpha = math.exp(optimize.minimize_scalar(deviance, bounds=around, options={"xatol": 1e-10}).x)
    return Component(alpha=alpha, beta=alpha / mean_for(alpha))
