"""One face for scipy.stats' frozen distributions and its newer random variables, with whole tails.

Far out, a law's own functions can lose every digit in silence.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import differentiate, integrate, stats

from reliabkit.common import checks
from reliabkit.common.arrays import Bools, Floats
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


# Under this, a tail that was taken as 1 − cdf has fewer than ten digits left.
_FEW_DIGITS = 1e-6
# Past this cumulative hazard, so has the difference of two logarithms.
_CANCELS = 1e5
_LOG_LARGEST = 709.0


def tail_is_cut(law: Distribution) -> bool:
    """Whether an endless tail drops from about 1e-16 straight to 0."""
    if np.isfinite(law.high) or law.discrete:
        return False
    with np.errstate(all="ignore"):
        median, upper = law.ppf(np.array([0.5, 0.999]))
        for step in np.geomspace(1, 1e100, 2000).reshape(40, -1):
            tail = law.sf(median + (upper - median) * step)
            if np.any((tail > 0) & (tail < 1e-17)):
                return False
            if not tail[-1] > 0:
                return True
    return False


def with_whole_tail(law: Distribution) -> Distribution:
    """The same law of a positive time. If its tail is cut, that is integrated from the density."""
    if not tail_is_cut(law):
        return law

    def log_integrand(stretch: Floats, log_time: Floats) -> Floats:
        # tanhsinh takes an infinite value for a pole, so a density of 0 must stay finite.
        density = np.fmax(law.log_density(np.exp(log_time + stretch)), -1e300)
        return np.asarray(density + log_time + stretch)

    def logsf(times: Floats) -> Floats:
        logs = np.array(law.logsf(times), float)
        far = ~(logs > np.log(_FEW_DIGITS))
        if far.any():
            start = np.log(np.asarray(times)[far])
            tail = integrate.tanhsinh(
                log_integrand,
                0,
                _LOG_LARGEST - start,
                args=(start,),
                log=True,
                minlevel=5,
                maxlevel=6,
            )
            logs[far] = np.where(tail.integral.real > -1e299, tail.integral.real, -np.inf)
        return logs

    return law._replace(logsf=logsf, sf=lambda times: np.exp(logsf(times)))


def hazard_rates(law: Distribution, times: Floats) -> Floats:
    """Density over reliability, or NaN where floating point cannot give it."""
    with np.errstate(all="ignore"):
        log_working, log_density = law.logsf(times), law.log_density(times)
        rates = np.array(np.exp(log_density - log_working))
        lost = _underflowed(log_working, law.sf(times)) | (
            (log_working < -650) & _underflowed(log_density, law.density(times))
        )
        if (steep := (log_working < -_CANCELS) & ~lost).any():
            rates[steep] = _slope_of_cumulative_hazard(law, times[steep])
    return np.where(lost, np.nan, rates)


def _underflowed(logarithm: Floats, value: Floats) -> Bools:
    """Whether this is only the logarithm of a value too small to have kept its digits."""
    return np.asarray((value < 1e-315) & (logarithm == np.log(value)))


def _slope_of_cumulative_hazard(law: Distribution, times: Floats) -> Floats:
    """Taken on logarithmic axes, where a cumulative hazard is nearly straight."""
    slope = differentiate.derivative(
        lambda stretch, time: np.log(-law.logsf(time * np.exp(stretch))),
        np.zeros_like(times),
        args=(times,),
        initial_step=1e-3,
    )
    return np.where(slope.success, -law.logsf(times) / times * slope.df, np.nan)
