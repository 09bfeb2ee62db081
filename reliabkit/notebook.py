"""What the project's notebooks share: any study as their input, and sentences, tables and figures.

It is not part of the public API, but notebooks that people have copied import these names.
"""

import gc
import math
import os
from collections.abc import Callable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import display
from IPython.utils.capture import capture_output
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import reliabkit as rk
from reliabkit.common.display import (
    counted,
    format_number,
    format_percent,
    format_probability,
    listed,
    wrapped,
)
from reliabkit.common.progress import in_batch_kernel
from reliabkit.model.component import prior_of
from reliabkit.plot.planning import SHOWN, most_tested
from reliabkit.plot.saving import as_csv, save, whole_figure
from reliabkit.plot.style import plain as plain

number, percent, probability = format_number, format_percent, format_probability
# Names a folder that also gets each figure's data, for the test that compares them.
DATA_VARIABLE = "RELIABKIT_FIGURE_DATA"


class _Paragraph:
    def __init__(self, text: str) -> None:
        self.text = text

    def __repr__(self) -> str:
        return wrapped(self.text)

    def _repr_html_(self) -> str:
        # The classes stop Jupyter from reading `$` in a name as mathematics.
        return f'<p class="tex2jax_ignore mathjax_ignore">{escape(self.text, quote=False)}</p>'


def say(*sentences: object) -> None:
    """Show a paragraph of plain text. A false argument is left out: `say(met and "It is met.")`."""
    if text := " ".join(str(sentence) for sentence in sentences if sentence):
        display(_Paragraph(text))  # type: ignore[no-untyped-call]


def show(
    figure: Figure | Axes,
    name: str,
    folder: str | os.PathLike[str] | None,
    *,
    data: pd.DataFrame | bool = True,
    columns: float | None = None,
) -> None:
    """Save a figure with its data, as `reliabkit.plot.save` does, and show it."""
    save(figure, name, folder, data=data, columns=columns)
    if copies := os.environ.get(DATA_VARIABLE):
        Path(copies, f"{name}.csv").write_bytes(as_csv(whole_figure(figure), data))
    plt.show()


def interact(**sliders: Any) -> Callable[[Callable[..., None]], Any]:
    """`ipywidgets.interact`. Run in batch, it only tries the callback once, unseen.

    papermill can hang while it feeds a widget, and would not notice a callback that raises.
    """
    import ipywidgets

    def try_once(callback: Callable[..., None]) -> Callable[..., None]:
        with capture_output():
            callback(**{name: slider.value for name, slider in sliders.items()})
        return callback

    if in_batch_kernel():
        return try_once
    # Every few redraws the collector would walk all the imported libraries, and double the wait.
    gc.collect()
    gc.freeze()
    return ipywidgets.interact(**sliders)  # type: ignore[no-any-return]


_NO_PLAN = "–"
_NOTICEABLE = 0.01


def shown(plan: rk.Plan) -> bool:
    return plan.status in SHOWN


def spread(plan: rk.Plan) -> str:
    """Such as "13 of c1, 6 of c2"."""
    tested = sorted(filter(plan.tests.get, plan.tests), key=lambda name: -plan.tests[name])
    return listed([f"{plan.tests[name]:,} of {name}" for name in tested], of="component") or "none"


def brief(plan: rk.Plan) -> str:
    """What the target takes, in one sentence; or why there is no such plan."""
    if plan.status != "met":
        return plan.summary
    return f"The target of {plan.target} takes {counted(plan.total, 'test')}: {spread(plan)}."


def caveat(plan: rk.Plan) -> str:
    """A warning where the plan's bound holds less confidence than was asked."""
    if plan.achieved_confidence > plan.confidence - _NOTICEABLE:
        return ""
    return (
        f"These numbers are for the {plan.bound} bound, which here holds "
        f"{format_percent(plan.achieved_confidence)} and not the {format_percent(plan.confidence)} "
        'asked. For a plan to act on, use the bound "posterior".'
    )


def compared(plans: Mapping[str, rk.Plan]) -> pd.DataFrame:
    """A row for each plan: the tests of the most tested components, its size and its status."""
    tests = pd.DataFrame([plan.tests for plan in plans.values()], index=list(plans))
    facts = [(plan.total, round(plan.cost, 1), plan.status) for plan in plans.values()]
    sizes = pd.DataFrame(facts, index=list(plans), columns=["total", "cost", "status"])
    if (sizes["cost"] == sizes["total"]).all():
        sizes = sizes.drop(columns="cost")
    return pd.concat([tests[most_tested(tests.sum())], sizes], axis="columns")


def totals(sweep: pd.DataFrame, *keys: str) -> "pd.Series[int]":
    """The tests in all at each point of a sweep where the target is shown."""
    return sweep[sweep["status"].isin(SHOWN)].groupby(list(keys))["total"].first()


def swept(sweep: pd.DataFrame, key: str, every: int = 1) -> pd.DataFrame:
    """A column for each value of `key`, and a dash where the target is not shown."""
    tests = sweep["tests"].astype(object).where(sweep["status"].isin(SHOWN), _NO_PLAN)
    table = sweep.assign(tests=tests).pivot(index="component", columns=key, values="tests")
    names = most_tested(sweep.groupby("component", sort=False)["tests"].sum())
    return table.loc[names].iloc[:, ::every].rename(columns=format_number)


_PRIOR_KEYS = (
    *("probability", "rate", "mtbf", "alpha", "beta", "rate_min", "rate_max"),
    *("error_factor", "sd", "failures", "hours", "demands", "weibull_shape", "scale"),
)


def locate(path: str | os.PathLike[str]) -> Path:
    """A path relative to `notebooks/`, or failing that to the folder where papermill started."""
    given, here = Path(path).expanduser(), Path.cwd()
    if here.name == "notebooks" and given.exists():
        return given
    folders = [here / "notebooks", Path(__file__).parents[1] / "notebooks"]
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
