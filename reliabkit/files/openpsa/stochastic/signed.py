"""Normal and uniform deviates that reach below zero, where a component's rate cannot.

In a formula, such a deviate is kept whole: the component holds it raised, and the formula lowers
it again. As a rate or a probability it is cut at zero, and keeps its mean.
"""

import math
from collections.abc import Mapping
from statistics import NormalDist
from typing import Any

from reliabkit.common.errors import ApproximationWarning, InputError
from reliabkit.files.openpsa.stochastic.values import Deviate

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
    from scipy.optimize import brentq

    def missed(centre: float) -> float:
        return centre + _STANDARD.pdf(centre) / _STANDARD.cdf(centre) - mean

    return float(brentq(missed, 0, mean, xtol=1e-15))
