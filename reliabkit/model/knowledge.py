"""Which keys go together, the prior that they describe, and knowledge that can be bought."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.model.priors.base import Prior
from reliabkit.model.priors.conjugate import Beta, Gamma, Known
from reliabkit.model.priors.numerical import lognormal, normal_above_zero, uniform
from reliabkit.model.priors.ranged import Range
from reliabkit.model.priors.supplied import (
    Distribution,
    Supplied,
    distribution_from,
    is_distribution,
)

Check = Callable[[str, Any], Any]


def number_or_range(key: str, value: Any) -> float | Range:
    if not checks.is_many(value):
        return checks.positive(key, value)
    ends = [checks.positive(f"each end of {key}", end) for end in checks.sequence(key, value)]
    if len(ends) != 2:
        raise InputError(f"{key} must be a number, or a range such as [1.5, 3], not {ends}")
    if ends[0] > ends[1]:
        raise InputError(f"the range of {key} is reversed: write [{ends[1]:g}, {ends[0]:g}]")
    return ends[0] if ends[0] == ends[1] else (ends[0], ends[1])


def span(value: float | Range) -> Range:
    return value if isinstance(value, tuple) else (value, value)


def _or_distribution(check: Check, most: float) -> Check:
    def checked(key: str, value: Any) -> Any:
        if isinstance(value, float) or not is_distribution(value):
            return check(key, value)
        return distribution_from(key, value, most=most)

    return checked


KNOWLEDGE_CHECKS: dict[str, Check] = {
    "probability": _or_distribution(checks.probability, 1),
    "rate": _or_distribution(checks.non_negative, math.inf),
    "mtbf": checks.positive,
    "alpha": checks.positive,
    "beta": checks.positive,
    "rate_min": checks.non_negative,
    "rate_max": checks.positive,
    "error_factor": checks.positive,
    "sd": checks.positive,
    "weibull_shape": number_or_range,
    "scale": checks.positive,
    "failures": checks.non_negative,
    "hours": checks.non_negative,
    "demands": checks.non_negative,
}
DATA_KEYS = ("failures", "hours", "demands")
JEFFREYS_ALPHA = 0.5
Z_95 = NormalDist().inv_cdf(0.95)
# Outside these, squares and logarithms leave the range of floating point.
SMALLEST, LARGEST = 1e-100, 1e100
LEAST_ALPHA = 1e-3
MOST_ERROR_FACTOR = 1e4

_FORMS = [
    {"probability"},
    {"rate"},
    {"rate", "alpha"},
    {"alpha", "beta"},
    {"rate_min", "rate_max"},
    {"rate", "error_factor"},
    {"rate", "sd"},
    {"weibull_shape", "scale"},
    {"weibull_shape", "scale", "alpha"},
    {"probability", "alpha"},
    {"probability", "error_factor"},
]


def prior_from(given: Mapping[str, Any], factor: float = 1) -> Prior:
    """The prior that the keys describe, with `factor` times its mean, updated by field data."""
    exempt = "probability" if len(given) == 1 else None
    for key, value in given.items():
        if (
            key != exempt
            and isinstance(value, float)
            and value
            and not SMALLEST <= value <= LARGEST
        ):
            raise InputError(f"{key} must be between {SMALLEST:g} and {LARGEST:g}, not {value:g}")
    keys = {key: value for key, value in given.items() if key not in DATA_KEYS}
    if len(keys) == len(given):
        return stated_prior(keys) if factor == 1 else stated_prior(keys).scaled(factor)
    on_demand = "demands" in given
    failures, exposure = _field_data(given)
    if not keys and on_demand:
        return Beta(JEFFREYS_ALPHA + failures, JEFFREYS_ALPHA + exposure)
    if not keys:
        return Gamma(JEFFREYS_ALPHA + failures, checks.positive("hours", exposure))
    prior, data = stated_prior(keys), f"failures and {'demands' if on_demand else 'hours'}"
    if "weibull_shape" in keys:
        raise InputError(
            f"{data} contradict weibull_shape: with ageing, totals do not sum up the data. Give "
            "one row an article to `update`"
        )
    if on_demand != ("probability" in keys):
        raise InputError(
            f"{data} contradict {' and '.join(keys)}: a probability learns from demands, and a "
            "rate from hours"
        )
    if prior.certain:
        raise InputError(
            f"{data} contradict {' and '.join(keys)}, which is then known exactly. Remove one or "
            f"the other, or give a {'probability' if on_demand else 'rate'} with alpha"
        )
    return (prior if factor == 1 else prior.scaled(factor)).updated(failures, exposure)


def _field_data(given: Mapping[str, float]) -> tuple[float, float]:
    """The failures, and the hours or the passes."""
    if "hours" in given and "demands" in given:
        raise InputError("hours and demands contradict each other: a pass/fail part has no hours")
    extent = "demands" if "demands" in given or "probability" in given else "hours"
    if "failures" not in given or not ("hours" in given or "demands" in given):
        raise InputError(f"field data needs both failures and {extent}")
    failures = given["failures"]
    if "hours" in given:
        return failures, given["hours"]
    if failures > given["demands"]:
        raise InputError(f"failures ({failures:g}) cannot be more than demands ({given[extent]:g})")
    return failures, given["demands"] - failures


def stated_prior(given: Mapping[str, Any]) -> Prior:
    """What the keys say before any data. With ageing, the rate multiplies the hazard."""
    _check_form(list(given))
    keys = {**given, "rate": 1 / given["mtbf"]} if "mtbf" in given else given
    if keys.get("alpha", 1) < LEAST_ALPHA:
        raise InputError(f"alpha must be at least {LEAST_ALPHA:g}, not {keys['alpha']:g}")
    if "weibull_shape" in keys:
        return Gamma(keys["alpha"], keys["alpha"]) if "alpha" in keys else Known(1.0)
    if "beta" in keys:
        return Gamma(keys["alpha"], keys["beta"])
    if "rate_min" in keys:
        low, high = keys["rate_min"], keys["rate_max"]
        if low >= high:
            raise InputError(f"rate_min ({low:g}) must be below rate_max ({high:g})")
        return uniform(low, high)
    return _around("probability" if "probability" in keys else "rate", keys, list(given))


def _around(key: str, keys: Mapping[str, Any], given: list[str]) -> Prior:
    """A prior whose mean, or whose whole law, is under `key`."""
    mean, on_demand = keys[key], key == "probability"
    if isinstance(mean, Distribution):
        if len(given) > 1:
            others = " and ".join(each for each in given if each != key)
            raise InputError(f"{others} contradicts {key}, which is a whole distribution already")
        return Supplied(mean, on_demand)
    if len(given) == 1:
        return Known(mean)
    if mean == 0 or (on_demand and mean == 1):
        raise InputError(f"{key} must be above 0{' and under 1' * on_demand} where it is uncertain")
    if "alpha" in keys:
        alpha = keys["alpha"]
        return Beta(alpha, alpha / mean - alpha) if on_demand else Gamma(alpha, alpha / mean)
    if "sd" in keys:
        return normal_above_zero(mean, keys["sd"])
    factor = keys["error_factor"]
    if not 1 < factor <= MOST_ERROR_FACTOR:
        raise InputError(
            f"error_factor must be above 1 and at most {MOST_ERROR_FACTOR:,.0f}, not {factor:g}"
        )
    return lognormal(mean, math.log(factor) / Z_95, on_demand=on_demand)


def _check_form(given: list[str]) -> None:
    if not given:
        raise InputError("nothing is known of it: give probability, rate, mtbf or another key")
    form = {"rate" if key == "mtbf" else key for key in given}
    if len(form) == len(given):
        if form in _FORMS:
            return
        missing = [" and ".join(sorted(whole - form)) for whole in _FORMS if form < whole]
        if missing:
            raise InputError(f"{' and '.join(given)} needs {', or '.join(missing)} as well")
    remedy = "give one kind of knowledge"
    if "beta" in form and ("alpha" not in form or "scale" in form):
        remedy = "beta belongs to a Gamma prior, and a Weibull's shape is weibull_shape"
    raise InputError(f"{', '.join(given[:-1])} and {given[-1]} contradict each other: {remedy}")


DATASHEET_KEYS = ("b10", "reliability", "time")
# Keys that say by themselves how often a component fails.
LEVEL_KEYS = ("probability", "rate", "mtbf", "beta", "rate_min", "rate_max", "scale")


def from_datasheet(given: Any) -> Any:
    """The keys, with `b10`, or `reliability` at a `time`, replaced by the law that passes there.

    It has the `weibull_shape` if one is given, and else a constant rate.
    """
    if not isinstance(given, Mapping) or given.keys().isdisjoint(DATASHEET_KEYS):
        return given
    keys = {key: value for key, value in given.items() if key not in DATASHEET_KEYS}
    stated = [key for key in given if key in ("b10", "reliability", *LEVEL_KEYS)]
    if "b10" in given and "time" in given:
        stated.append("time")
    if len(stated) > 1:
        raise InputError(
            f"{' and '.join(stated)} contradict each other: give one kind of knowledge"
        )
    if "b10" in given:
        life, hazard = checks.positive("b10", given["b10"]), -math.log(0.9)
    elif "reliability" not in given:
        raise InputError("time needs the reliability at that time as well")
    elif "time" not in given:
        raise InputError(
            "reliability needs the time over which it holds. For one that does not depend on "
            "time, give the probability of failure"
        )
    else:
        life = checks.positive("time", given["time"])
        hazard = -math.log(checks.fraction("reliability", given["reliability"]))
    if "weibull_shape" not in keys:
        return keys | {"rate": hazard / life}
    return keys | {"scale": _scale(life, math.log(hazard) / _one_shape(keys["weibull_shape"]))}


def scale_for_mean(mean: float, shape: object) -> float:
    """The scale of the Weibull law with this mean life."""
    return _scale(checks.positive("the MTTF", mean), math.lgamma(1 + 1 / _one_shape(shape)))


def _one_shape(shape: object) -> float:
    if isinstance(shape, list | tuple):
        raise InputError(
            "with a range of weibull_shape, give the scale: a life or a reliability would give "
            "another scale for each shape"
        )
    return checks.positive("weibull_shape", shape)


def _scale(life: float, log_ratio: float) -> float:
    if abs(log_ratio) > 200:
        raise InputError("weibull_shape is too small to compute with")
    return life * math.exp(-log_ratio)


MAX_SOURCES = 6


@dataclass(frozen=True)
class Source:
    """Bought once. `worth` counts tests run to failure, or demands."""

    name: str
    cost: float
    worth: float


def sources_from(key: str, value: object) -> tuple[Source, ...]:
    if isinstance(value, tuple) and all(isinstance(item, Source) for item in value):
        return value
    if not isinstance(value, Mapping):
        raise InputError(f"{key} must look like {{expert = {{cost = 3, worth = 2}}}}")
    if len(value) > MAX_SOURCES:
        raise InputError(f"{key} lists {len(value)}, and the limit is {MAX_SOURCES} a component")
    sources = []
    for name, terms in value.items():
        with located(f"{key}.{checks.text('the name of a source', name)}"):
            if isinstance(terms, Mapping):
                checks.known_keys(terms, ("cost", "worth"))
            if not isinstance(terms, Mapping) or len(terms) != 2:
                raise InputError("give its cost, and its worth in equivalent tests")
            cost = checks.non_negative("cost", terms["cost"])
            sources.append(Source(name, cost, checks.positive("worth", terms["worth"])))
    return tuple(sources)
