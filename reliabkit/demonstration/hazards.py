"""Tests of ageing articles, in terms of cumulative hazard, and the phrases that results share.

A Weibull article of known shape gathers the hazard (hours / scale)^shape. On that clock its life
is a standard exponential, so every test here is a Poisson or a binomial one.
"""

import math

import numpy as np
from scipy import special

from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.display import counted, format_number, format_percent
from reliabkit.common.errors import InputError
from reliabkit.common.lazy import optimize
from reliabkit.engine.confidence_limits import poisson_limit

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

    def excess(log_time: float) -> float:
        return float(special.logsumexp(shapes * (log_time - log_times)))

    low = np.min(log_times - (math.log(len(shapes)) + 1) / shapes)
    return float(optimize.brentq(excess, low, np.min(log_times + 1 / shapes), xtol=1e-14))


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


# No test makes anything certain, however near to 1 its chance is rounded.
_NEARLY_CERTAIN = 1 - 1e-9


def chance_text(chance: float) -> str:
    if chance > _NEARLY_CERTAIN:
        return f"over {_NEARLY_CERTAIN:.7%}"
    return format_percent(chance)


def hours_text(hours: float) -> str:
    return f"{format_number(hours)} h"


def life_text(fraction: float) -> str:
    """'10% life': the age by which that fraction has failed."""
    return f"{100 * fraction:.{10 if fraction < _NEARLY_CERTAIN else 17}g}% life"


def confidence_text(confidence: float) -> str:
    return f"{chance_text(confidence)} confidence"


def held_text(achieved: float, asked: float) -> str:
    """The confidence that a claim holds, set against that asked for if it falls short."""
    if achieved >= asked - ROUNDING:
        return confidence_text(achieved)
    if chance_text(achieved) == chance_text(asked):
        return f"slightly less than the {confidence_text(asked)} asked for"
    return f"only {confidence_text(achieved)}, not the {format_percent(asked)} asked for"


def risk_text(risk: float) -> str:
    """Four significant digits, so that 10.04% is not taken for 10%."""
    if risk < 1e-300:
        return "under 1e-298%"
    return f"{100 * risk:.4g}%" if risk < 0.99 else chance_text(risk)


def allowed_text(failures: int) -> str:
    return f"at most {counted(failures, 'failure')}" if failures else "no failure"
