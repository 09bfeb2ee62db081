"""Knowledge as datasheets give it, turned into a rate or a Weibull scale."""

import math
from collections.abc import Mapping
from typing import Any

from reliabkit.common import checks
from reliabkit.common.errors import InputError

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
