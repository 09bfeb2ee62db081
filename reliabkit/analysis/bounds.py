"""Confidence bounds from a mean and a variance.

They are kept as unreliabilities, where small values keep their digits: the `worst` unreliability
is 1 − the lower bound on R.
"""

import numpy as np

from reliabkit.common.arrays import Bools, Floats
from reliabkit.common.lazy import special
from reliabkit.model.priors.base import Moments

BOUNDS = ("posterior", "moments", "delta", "thesis")
# It has no posterior to plan or simulate with, so only `assess` and `update` take it.
CLASSICAL = "classical"
NORMAL_BOUNDS = ("delta", "thesis")
# Past this shape, a Beta law is its Gamma or normal limit, and SciPy's routines grow slow.
_HUGE_SHAPE = 1e9


def normal_factor(bound: str, confidence: float) -> float:
    """How many standard deviations the bound lies from the nominal value."""
    if bound == "thesis":
        # The thesis's program calls the distribution function where its text has the quantile.
        return float(special.ndtr(1 - (1 - confidence) / 2))
    return float(special.ndtri(confidence))


def worst(moments: Moments, bound: str, confidence: float) -> Floats:
    """The upper bound on unreliability. Outside NORMAL_BOUNDS it is the Beta law's quantile."""
    if bound in NORMAL_BOUNDS:
        return _normal(moments, normal_factor(bound, confidence))
    return _beta_quantile(moments, confidence)


def best(moments: Moments, bound: str, confidence: float) -> Floats:
    """The lower bound on unreliability, at the same one-sided confidence."""
    if bound in NORMAL_BOUNDS:
        return _normal(moments, -normal_factor(bound, confidence))
    return _beta_quantile(moments, 1 - confidence)


def roughly_worst(failed: Floats, variance: Floats, confidence: float) -> Floats:
    """The quantile of a law whose cube root is normal, as a Gamma's nearly is: it is cheap."""
    skew = np.minimum(variance / np.maximum(failed, 1e-150) ** 2, 2) / 9
    return np.asarray(
        failed * np.maximum(1 - skew + special.ndtri(confidence) * skew**0.5, 0.1) ** 3
    )


def reaches(unreliability: Floats | float, target: float) -> Bools:
    """The one comparison with a target, made on the number that the user sees."""
    return np.asarray(1 - unreliability >= target)


def shows(moments: Moments, bound: str, confidence: float, target: float) -> Bools:
    """`reaches(worst(...))`, for many cases: the distribution function is the cheaper call."""
    if bound in NORMAL_BOUNDS:
        return reaches(worst(moments, bound, confidence), target)
    a, b = _beta_shapes(moments)
    plain = b < _HUGE_SHAPE
    shown = np.empty(plain.shape, bool)
    shown[plain] = special.betainc(a[plain], b[plain], 1 - target) >= confidence
    rest = Moments(*(each[~plain] for each in moments))
    shown[~plain] = reaches(_beta_quantile(rest, confidence), target)
    return shown


def _normal(moments: Moments, factor: float) -> Floats:
    return np.asarray(np.clip(moments.failed + factor * np.sqrt(moments.variance), 0, 1))


def _beta_shapes(moments: Moments) -> tuple[Floats, Floats]:
    """Infinite where there is no variance."""
    failed, working, variance = (np.asarray(each, float) for each in moments)
    spread = (variance > 1e-300) & (failed > 0) & (working > 0)
    size = np.maximum(failed * working / np.where(spread, variance, 1) - 1, 1e-12)
    return np.where(spread, failed * size, np.inf), np.where(spread, working * size, np.inf)


def _beta_quantile(moments: Moments, level: float) -> Floats:
    if not np.any(moments.variance):
        return _normal(moments, 0)
    a, b = _beta_shapes(moments)
    quantile = np.array(_normal(moments, float(special.ndtri(level))))
    plain = (a < _HUGE_SHAPE) & (b < _HUGE_SHAPE)
    quantile[plain] = special.betaincinv(a[plain], b[plain], level)
    rare = (a < 1e6) & ~plain
    odds = special.gammaincinv(a[rare], level)
    quantile[rare] = odds / (odds + b[rare])
    return quantile
