"""One face for scipy.stats' frozen distributions and for its newer random variables."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.errors import InputError

Curve = Callable[[Any], Floats]


class Distribution(NamedTuple):
    cdf: Curve
    sf: Curve
    logsf: Curve
    ppf: Curve
    isf: Curve
    density: Curve  # or, if it is discrete, the mass
    log_density: Curve
    low: float
    high: float
    discrete: bool
    atoms: Floats | None  # of a discrete law that lists its values


def distribution(name: str, given: Any) -> Distribution:
    example = "such as scipy.stats.weibull_min(2, scale=1000)"
    if isinstance(given, stats.rv_continuous | stats.rv_discrete):
        if given.numargs or getattr(stats, str(given.name), None) is given:
            raise InputError(f"{name} needs its parameters, {example}")
        given = given()
    is_frozen = isinstance(given, stats.distributions.rv_frozen)
    if isinstance(given, type) or not (is_frozen or hasattr(given, "iccdf")):
        raise InputError(f"{name} must be a distribution, {example}, not {checks.shown(given)}")
    with np.errstate(all="ignore"):
        low, high = given.support()
    if np.ndim(low) or np.ndim(high):
        raise InputError(f"{name} must be one distribution, but its parameters are arrays")
    names = ("sf", "logsf", "ppf", "isf") if is_frozen else ("ccdf", "logccdf", "icdf", "iccdf")
    sf, logsf, ppf, isf = (getattr(given, each) for each in names)
    with np.errstate(all="ignore"):
        median = ppf(0.5) if low <= high else np.nan
    if not np.isfinite(median):
        raise InputError(f"{name} has parameters that are not valid, such as a scale of 0 or less")
    if is_frozen:
        discrete = isinstance(given.dist, stats.rv_discrete)
    else:
        discrete = hasattr(given, "pmf") and bool(given.pmf(median) > 0)
    density = (given.pmf, given.logpmf) if discrete else (given.pdf, given.logpdf)
    values = getattr(getattr(given, "dist", None), "xk", None)
    atoms = None if values is None else np.asarray(values, float) + (low - values[0])
    return Distribution(
        given.cdf, sf, logsf, ppf, isf, *density, float(low), float(high), discrete, atoms
    )
