"""A component's keys and a deviate, each from the other."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from reliabkit.common.errors import InputError
from reliabkit.common.lazy import special
from reliabkit.files.openpsa.stochastic.signed import is_clear
from reliabkit.model.component import Component, prior_of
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
