"""One part's chance of passing a test, and its inverse, in terms of cumulative hazard."""

import math

import numpy as np
from scipy import special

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
