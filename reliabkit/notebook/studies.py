"""Any study as a notebook's input, whatever kinds of prior it has."""

import math
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import reliabkit as rk
from reliabkit.common.display import listed
from reliabkit.model.component import prior_of
from reliabkit.notebook.showing import say

_PRIOR_KEYS = (
    *("probability", "rate", "mtbf", "alpha", "beta", "rate_min", "rate_max"),
    *("error_factor", "sd", "failures", "hours", "demands", "weibull_shape", "scale"),
)


def locate(path: str | os.PathLike[str]) -> Path:
    """A path relative to `notebooks/`, or failing that to the folder where papermill started."""
    given, here = Path(path).expanduser(), Path.cwd()
    if here.name == "notebooks" and given.exists():
        return given
    folders = [here / "notebooks", Path(__file__).parents[2] / "notebooks"]
    return next((folder / given for folder in folders if (folder / given).exists()), given)


def load_study(study_file: str | os.PathLike[str], target: float | None = None) -> rk.Study:
    """The study, with `target` in place of its own. If it has none either, one is made up."""
    study: rk.Study = rk.load(locate(study_file))
    if need := study.requirement:
        if target is not None and need.goal is not None and need.goal < target:
            say(f"The study's goal of {need.goal} is under the target, so we set it aside.")
            study = study.changed({"goal": None})
        return study if target is None else study.changed({"reliability": target})
    if target is None:
        target = target_within_reach(rk.assess(study), 0.5)
        say(f"The study requires no reliability, and no target is given, so we take {target}.")
    return study.changed({"reliability": target} | ({"time": study.time} if study.time else {}))


def simplified(study: rk.Study) -> rk.Study:
    """The study as the thesis's method can take it: with no goal, assembly or range."""
    if (need := study.requirement) and (need.goal is not None or need.risks != "average"):
        say(
            "As in the thesis, a good system here is one that meets the target, and each risk is",
            "averaged over the priors. The study's own terms for its risks are set aside.",
        )
        study = study.changed({"goal": None, "risks": "average"})
    if study.assemblies:
        say("This notebook tests components alone, so it sets aside the study's assemblies.")
        parts = study.structure, study.components, study.requirement
        study = rk.Study(*parts, study.name, study.time, unit=study.unit)
    middles = {
        f"{name}.{key}": _middle(value)
        for name, component in study.components.items()
        for key in ("weibull_shape", "acceleration")
        if isinstance(value := getattr(component, key), Sequence)
    }
    say(middles and f"An approximation: we take the middle of the range of {listed([*middles])}.")
    return study.changed(middles)


def target_within_reach(now: rk.Assessment, share: float) -> float:
    """A round number, `share` of the way from the bound to the reliability at the mean values."""
    gap = now.nominal - now.lower
    digits = 1 - math.floor(math.log10(max(abs(gap), (1 - now.nominal) / 100, 1e-14)))
    return round(now.lower + share * gap, digits)


def worth_testing(study: rk.Study, bound: str) -> tuple[rk.Study, str]:
    """The study at a target that needs tests and yields to them, so that plans can be compared.

    If that is not its own target, the second result says so and why.
    """
    asked = rk.plan(study, bound=bound)
    if asked.status == "met":
        return study, ""
    now = rk.assess(study, bound=bound)
    for share in (0.5, 0.25, 0.1, 0.03):
        target = target_within_reach(now, share)
        other = study.changed({"reliability": target})
        if rk.plan(other, bound=bound).status == "met":
            instead = f"To have plans to compare, we use a target of {target} instead."
            return other, f"{asked.summary} {instead}"
    raise rk.InputError(
        f"{asked.summary} Tests would not raise this study's bound, so this notebook has no "
        "plans to compare. It needs a component that is uncertain and may be tested."
    )


def by_component(study: rk.Study, measures: Sequence[str]) -> pd.DataFrame:
    """Importance with a row for each component: that of its most important unit."""
    table = rk.importance(study, measures=measures)
    largest: dict[str, dict[str, float]] = {measure: {} for measure in measures}
    for measure, column in largest.items():
        for unit, value in table[measure].items():
            name = study.units.get(str(unit))  # A common cause is no unit of the study.
            if name is not None:
                # Twins tie, and rounding keeps their order the same on every machine.
                column[name] = max(column.get(name, -math.inf), float(f"{value:.9g}"))
    return pd.DataFrame(largest).rename_axis("component")


def in_doubt(study: rk.Study) -> list[str]:
    """The uncertain components, from the largest Bier factor down."""
    shares = by_component(study, ["variance_improvement"])["variance_improvement"]
    return list(shares[shares > 0].sort_values(ascending=False, kind="stable").index)


class Belief(NamedTuple):
    """A prior in two numbers: the `mean` of its `key`, and the failures that it is worth."""

    key: str  # "rate", "probability", or a Weibull law's "scale"
    mean: float
    alpha: float  # infinite if the value is known
    per_test: float  # what one test is expected to add to alpha
    shape: float = 1

    def weakened(self, factor: float) -> float:
        """The mean at which the hazard is `factor` times as high."""
        if self.key == "probability":
            return -math.expm1(factor * math.log1p(-self.mean))
        return self.mean * math.pow(factor, 1 if self.key == "rate" else -1 / self.shape)


def belief(study: rk.Study, name: str) -> Belief:
    """Exact for a Gamma or a Beta prior; for any other, the one of the same mean and variance."""
    keys, prior = study.components[name].to_keys(), prior_of(study.components[name])
    stop = keys.get("test_hours", math.inf) * _middle(keys.get("acceleration", 1))
    if "weibull_shape" in keys:
        scale, shape = keys["scale"], _middle(keys["weibull_shape"])
        failing = -math.expm1(-((stop / scale) ** shape))
        return Belief("scale", scale, keys.get("alpha", math.inf), failing, shape)
    mean = _tidy(prior.mean)
    alpha = math.inf if prior.certain else prior.mean**2 / prior.variance
    if prior.on_demand or "probability" in keys:
        return Belief("probability", mean, _tidy(alpha * (1 - mean) - mean), mean)
    return Belief("rate", mean, _tidy(alpha), -math.expm1(-mean * stop) if mean else 0)


def _middle(value: float | Sequence[float]) -> float:
    return sum(value) / 2 if isinstance(value, Sequence) else value


def _tidy(value: float) -> float:
    return float(f"{value:.7g}")


def with_prior(study: rk.Study, name: str, prior: Mapping[str, object]) -> rk.Study:
    """The study with another prior for one component, whose units and tests stay as they are."""
    present = study.components[name].to_keys()
    changes = {key: None for key in _PRIOR_KEYS if key in present} | dict(prior)
    return study.changed({f"{name}.{key}": value for key, value in changes.items()})


def restated(study: rk.Study, names: Sequence[str]) -> rk.Study:
    """The study with these priors given by a mean and `alpha`, so that each can vary alone."""
    replaced = []
    for name in dict.fromkeys(names):
        keys, known = study.components[name].to_keys(), belief(study, name)
        if known.key == "scale":
            continue
        alpha = None if math.isinf(known.alpha) else known.alpha
        study = with_prior(study, name, {known.key: known.mean, "alpha": alpha})
        if keys.keys() & {"error_factor", "sd", "rate_max"}:
            replaced.append(name)
    if replaced:
        say(
            f"An approximation: the prior of {listed(replaced)} has no α, so here it gives way",
            "to the Gamma or Beta law of the same mean and variance.",
        )
    return study
