"""Random deviates: their arguments checked, and the keys of a component where there are any."""

import math
from collections.abc import Sequence
from itertools import pairwise
from statistics import NormalDist
from typing import Any

import numpy as np

from reliabkit.common import checks
from reliabkit.common.errors import InputError
from reliabkit.files.openpsa.stochastic.keys import Keys
from reliabkit.files.openpsa.stochastic.values import Deviate, Term, Value, drawn, settled, typical
from reliabkit.model.deviates import DEVIATES
from reliabkit.model.knowledge import Z_95

_SAMPLES = 1024
_MOST_MISSED = 1e-3
# Weights are counts, percentages or probabilities: they add up to more than this.
_LEAST_WEIGHT = 0.5


def deviate(tag: str, arguments: Sequence[Value], place: str, notes: list[Warning]) -> Value:
    values = [settled(each) for each in arguments]
    if len(values) not in DEVIATES[tag].counts:
        counts = "2 or 3" if tag == "lognormal-deviate" else "2"
        raise InputError(f"<{tag}> takes {counts} arguments, not {len(values)}")
    numbers = [typical(value) for value in values]
    if not all(map(math.isfinite, numbers)):
        return drawn(Deviate(place, tag=tag, arguments=values))
    if tag == "lognormal-deviate" and len(values) == 3 and values[1] == 1:
        return values[0]
    if tag == "histogram":
        tag = _histogram_reading(values, place, notes)
    keys = _KEYS[tag](*numbers) if tag in _KEYS else {}
    fixed = not any(isinstance(value, Term) for value in values)
    mean = float(DEVIATES[tag].mean(*np.array(numbers)))
    return drawn(Deviate(place, mean, keys if fixed else {}, tag, values))


def _gamma(shape: float, scale: float) -> Keys:
    checks.positive("the shape of <gamma-deviate>", shape)
    checks.positive("the scale of <gamma-deviate>", scale)
    return {"rate": float(shape * scale), "alpha": float(shape)}


def _beta(alpha: float, beta: float) -> Keys:
    checks.positive("the α of <beta-deviate>", alpha)
    checks.positive("the β of <beta-deviate>", beta)
    return {"rate": {"distribution": "beta", "a": float(alpha), "b": float(beta)}}


def _histogram(*terms: float) -> Keys:
    """Its quantiles serve as samples, unless they miss a rare bin that carries the mean."""
    if terms[0] < 0:
        return {}
    histogram = DEVIATES["histogram"]
    with np.errstate(all="ignore"):
        samples = histogram.quantile((np.arange(_SAMPLES) + 0.5) / _SAMPLES, *terms)
    factor = histogram.mean(*terms) / samples.mean()
    return {"rate": tuple((samples * factor).tolist())} if abs(factor - 1) < _MOST_MISSED else {}


def _uniform(low: float, high: float) -> Keys:
    if low >= high:
        raise InputError(f"<uniform-deviate> cannot run from {low:g} to {high:g}")
    return {"rate_min": float(low), "rate_max": float(high)}


def _normal(mean: float, sd: float) -> Keys:
    checks.positive("the standard deviation of <normal-deviate>", sd)
    return {"rate": float(mean), "sd": float(sd)}


def _lognormal(first: float, second: float, level: float | None = None) -> Keys:
    """From (μ, σ), or from (mean, error factor, its level)."""
    try:
        if level is None:
            sigma = checks.positive("the σ of <lognormal-deviate>", second)
            return {"rate": math.exp(first + sigma**2 / 2), "error_factor": math.exp(sigma * Z_95)}
        if not 0.5 < level < 1:
            raise InputError(
                f"the level of <lognormal-deviate> must be between 0.5 and 1, not {level}"
            )
        if second < 1:
            raise InputError(
                f"the error factor of <lognormal-deviate> must be 1 or more, not {second:g}"
            )
        mean = checks.positive("the mean of <lognormal-deviate>", first)
        return {"rate": mean, "error_factor": math.pow(second, Z_95 / NormalDist().inv_cdf(level))}
    except OverflowError:
        raise InputError("<lognormal-deviate> is too wide to compute with") from None


_KEYS: dict[str, Any] = {
    "gamma-deviate": _gamma,
    "beta-deviate": _beta,
    "histogram": _histogram,
    "uniform-deviate": _uniform,
    "normal-deviate": _normal,
    "lognormal-deviate": _lognormal,
}


def _histogram_reading(values: Sequence[Value], place: str, notes: list[Warning]) -> str:
    """SCRAM takes a bin's second number as a weight, and the specification as a value.

    SCRAM's files are the ones in use, so its reading holds unless the numbers cannot be weights.
    """
    numbers = np.array([typical(value) for value in values])
    ends, seconds = [numbers[0], *numbers[1::2]], numbers[2::2]
    if any(low >= high for low, high in pairwise(ends)):
        raise InputError("the ends of the bins of a <histogram> must rise")
    uncertain = any(isinstance(each, Term) and each.node.deviates for each in values[2::2])
    as_values = DEVIATES["histogram-of-values"].mean(*numbers)
    if uncertain or (ends[-1] >= 1 and seconds.sum() < _LEAST_WEIGHT):
        tag = "histogram-of-values"
        text = (
            "a value whose weight is the bin's width, as the specification has it, for a mean of "
            f"{as_values:.4g}. SCRAM takes the values for weights"
        )
    elif seconds.min() < 0 or not seconds.any():
        raise InputError("the weights of a <histogram> cannot be negative, or all 0")
    else:
        tag, mean = "histogram", DEVIATES["histogram"].mean(*numbers)
        text = (
            f"a range with a weight, as SCRAM does, for a mean of {mean:.4g}. The specification "
            f"takes the weights for values, which gives {as_values:.4g}"
        )
    notes.append(UserWarning(f"{place}: each bin of a <histogram> is read as {text}"))
    return tag
