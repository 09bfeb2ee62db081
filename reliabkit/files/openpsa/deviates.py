"""Random deviates and the keys of a component, each from the other.

A normal or uniform deviate may reach below zero, where a rate cannot. In a formula it is kept
whole: the component holds it raised, and the formula lowers it again. As a rate or a probability
it is cut at zero, and keeps its mean.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from statistics import NormalDist
from typing import Any

import numpy as np

from reliabkit.common import checks
from reliabkit.common.errors import ApproximationWarning, InputError
from reliabkit.common.lazy import optimize, special
from reliabkit.files.openpsa.values import Deviate, Term, Value, drawn, settled, typical
from reliabkit.model.component import Component, prior_of
from reliabkit.model.formula import DEVIATES
from reliabkit.model.knowledge import LEAST_ALPHA, Z_95
from reliabkit.model.priors.base import Prior
from reliabkit.model.priors.conjugate import Beta, Gamma

Keys = Mapping[str, Any]
_IN_UNITS_OF_THE_RATE = ("rate", "rate_min", "rate_max", "sd")
# The share of its mean that a lognormal may have above 1, and still be called a probability.
_NEGLIGIBLE = 1e-7
# The standard normal scores of the ends of a histogram's bins.
_ENDS = np.linspace(-5, 5, 201)


def scaled(keys: Keys, factor: float) -> dict[str, Any]:
    """The keys of `factor` times the quantity."""
    if factor == 1:
        return dict(keys)
    return {k: _times(v, factor) if k in _IN_UNITS_OF_THE_RATE else v for k, v in keys.items()}


def _times(value: Any, factor: float) -> Any:
    if isinstance(value, Mapping):
        return {**value, "scale": value.get("scale", 1) * factor}
    return tuple(each * factor for each in value) if isinstance(value, tuple) else value * factor


def as_probability(keys: Keys) -> Keys | None:
    """The keys of a pass/fail part, for a quantity that is used only as a probability.

    None if that would change its law, unless `demands` are given, which leaves no choice.
    """
    rest = {key: value for key, value in keys.items() if key not in _IN_UNITS_OF_THE_RATE}
    rate = keys.get("rate")
    if isinstance(rate, Mapping) and _is_beta(rate) and rate["a"] >= LEAST_ALPHA:
        return {"probability": rate["a"] / (rate["a"] + rate["b"]), "alpha": rate["a"], **rest}
    if isinstance(rate, float) and _is_under_one(rate, keys.get("error_factor")):
        return {"probability": rate, **rest}
    if "demands" not in keys or "probability" in keys:
        return None
    if "sd" in keys:
        raise InputError("demands cannot update a normal deviate; give alpha as well")
    if "rate_min" in keys:
        low, high = keys["rate_min"], keys["rate_max"]
        rate = {"distribution": "uniform", "loc": low, "scale": high - low}
    return {"probability": rate, **rest}


def _is_beta(law: Keys) -> bool:
    return law.keys() == {"distribution", "a", "b"} and law["distribution"] == "beta"


def _is_under_one(mean: float, error_factor: object) -> bool:
    if not isinstance(error_factor, float | int) or error_factor <= 1 or mean <= 0:
        return False
    sigma = math.log(error_factor) / Z_95
    return bool(special.ndtr(math.log(mean) / sigma + sigma / 2) < _NEGLIGIBLE)


def stated(component: Component) -> tuple[str, tuple[float, ...]]:
    """What is known of a component, as a deviate and its arguments, or as "float" and a number."""
    prior = prior_of(component)
    if prior.certain:
        return "float", (prior.mean,)
    if isinstance(prior, Gamma):
        return "gamma-deviate", (prior.alpha, 1 / prior.beta)
    if isinstance(prior, Beta):
        return "beta-deviate", (prior.alpha, prior.beta)
    if component.failures is not None or component.lives or component.intervals:
        return "histogram", _bins(prior)
    if component.rate_min is not None and component.rate_max is not None:
        return "uniform-deviate", (component.rate_min, component.rate_max)
    centre = component.probability or component.rate or 1 / (component.mtbf or math.inf)
    if component.sd is not None:
        # A deviate states its mean, which is above the centre of a law that is cut at zero.
        mean = centre if is_clear(centre, component.sd) else prior.mean
        return "normal-deviate", (mean, component.sd)
    factor = component.error_factor
    if factor is not None and (not prior.on_demand or _is_under_one(centre, factor)):
        return "lognormal-deviate", (centre, factor, 0.95)
    law = getattr(centre, "stored", None)
    if isinstance(law, Mapping) and _is_beta(law):
        return "beta-deviate", (law["a"], law["b"])
    return "histogram", _bins(prior)


def _bins(prior: Prior) -> tuple[float, ...]:
    """The arguments of a histogram that follows the prior, and has its mean."""
    ends, first = np.unique(np.exp(prior.log_quantiles(_ENDS)), return_index=True)
    levels = special.ndtr(_ENDS[first])
    weights = np.diff([0, *levels[1:-1], 1])
    ends *= prior.mean / (weights @ (ends[1:] + ends[:-1]) / 2)
    return (ends[0], *np.column_stack([ends[1:], weights]).ravel())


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


# In standard deviations above zero: from here the cut moves the mean by under 1e-12 of itself.
_CLEAR = 7.0
# Past the last node of any quadrature.
_RAISED = 10.0
# With its centre at zero, the cut law has this mean, and none has less.
_LEAST_MEAN = math.sqrt(2 / math.pi)
_WORTH_A_WORD = 1e-3
_STANDARD = NormalDist()


def is_clear(mean: float, sd: float) -> bool:
    """Whether a normal law is too far above zero for the cut to matter."""
    return mean >= _CLEAR * sd


def depth(deviate: Deviate) -> float:
    """How far below zero it reaches."""
    keys = deviate.keys
    if "sd" in keys and not is_clear(keys["rate"], keys["sd"]):
        return float(_RAISED * keys["sd"] - keys["rate"])
    return float(max(-keys.get("rate_min", 0), 0))


def raised(keys: Mapping[str, Any], height: float) -> dict[str, Any]:
    return {key: value if key == "sd" else value + height for key, value in keys.items()}


def cut_at_zero(deviate: Deviate, notes: list[Warning]) -> dict[str, Any]:
    """The keys of the nearest law above zero that has the same mean."""
    keys, mean = deviate.keys, deviate.mean
    if "sd" not in keys or mean <= 0:
        raise InputError(
            f"{deviate.place}: as a rate or a probability, <{deviate.tag}> cannot have "
            + (f"a mean of {mean:g}" if "sd" in keys else f"a lower end of {keys['rate_min']:g}")
        )
    sd = keys["sd"]
    below = _STANDARD.cdf(-mean / sd)
    if mean > _LEAST_MEAN * sd:
        instead, cut = "cut at zero, and moved to keep its mean", {"rate": _centre(mean / sd) * sd}
        cut["sd"] = sd
    else:
        instead = "taken as a Gamma law with the same mean and standard deviation"
        cut = {"rate": mean, "alpha": (mean / sd) ** 2}
    if below > _WORTH_A_WORD:
        text = f"a <normal-deviate> that is negative with probability {below:.2g} is {instead}"
        notes.append(ApproximationWarning(f"{deviate.place}: {text}"))
    return cut


def _centre(mean: float) -> float:
    """Of the normal law of deviation 1 whose part above zero has this mean."""

    def missed(centre: float) -> float:
        return centre + _STANDARD.pdf(centre) / _STANDARD.cdf(centre) - mean

    return float(optimize.brentq(missed, 0, mean, xtol=1e-15))
