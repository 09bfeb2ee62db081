"""Tests of ageing articles, in terms of cumulative hazard.

A Weibull article of known shape gathers the hazard (hours / scale)^shape. On that clock its life
is a standard exponential, so every test here is a Poisson or a binomial one.
"""

import math

import numpy as np
from scipy import special

from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.errors import InputError
from reliabkit.engine.frequentist.limits import poisson_limit

# Two confidences, or logarithms of lives, that are closer than this differ by rounding alone.
ROUNDING = 1e-9
# The most that a computed confidence is rounded up to.
BELOW_ONE = math.nextafter(1, 0)
SHAPES = (0.01, 200.0)


def log_hazard(fraction: float) -> float:
    """The logarithm of the hazard by which `fraction` of the articles have failed."""
    return math.log(-math.log1p(-fraction))


def log_limit(failures: int, confidence: float) -> float:
    return math.log(checks.computable("the bound", poisson_limit(failures, confidence)))


def log_time_of_total(log_times: Floats, shapes: Floats) -> float:
    """log t, where the sum of (t / time)^shape over the units is 1."""
    from scipy.optimize import brentq

    def excess(log_time: float) -> float:
        return float(special.logsumexp(shapes * (log_time - log_times)))

    low = np.min(log_times - (math.log(len(shapes)) + 1) / shapes)
    return float(brentq(excess, low, np.min(log_times + 1 / shapes), xtol=1e-14))


def checked_shape(value: object) -> float:
    number = checks.positive("shape", value)
    if not SHAPES[0] <= number <= SHAPES[1]:
        raise InputError(
            f"shape must be a Weibull shape, from {SHAPES[0]:g} to {SHAPES[1]:g}, not {number:g}"
        )
    return number


def allowance(articles: object, failures: object) -> tuple[int, int]:
    """The articles of a test and the failures that it allows, which must be fewer."""
    tested, allowed = (
        checks.count("articles", articles, least=1),
        checks.count("failures", failures),
    )
    if allowed >= tested:
        raise InputError(
            f"failures ({allowed}) must be fewer than articles ({tested}): "
            "a test that every article may fail shows nothing"
        )
    return tested, allowed


def from_log(name: str, logarithm: float) -> float:
    return checks.computable(name, math.exp(min(logarithm, 700.0)))
