"""Figures of test plans: what each test buys, and how plans move with the inputs."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from reliabkit.common import checks
from reliabkit.common.display import format_number
from reliabkit.common.errors import InputError
from reliabkit.plot.style import (
    BLUE,
    COLOUR_MAP,
    FAINT,
    GREY,
    INK,
    PALETTE,
    axes,
    colours,
    plain,
    words,
)

if TYPE_CHECKING:
    from reliabkit.planning.plans.result import Plan

_MARKERS = "osD^vP<>"
SHOWN = ("met", "already-met")


def frontier(
    frame: pd.DataFrame,
    *,
    target: float | None = None,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The best lower bound that each cost buys, from the table of `reliabkit.frontier`.

    `target` is drawn as a line, and `label` names the curve.
    """
    _need(frame, ["cost", "lower"], "frontier")
    ax = axes(ax)
    name = None if label is None else plain(label)
    # Steps, since nothing can be bought between two plans.
    marker = "o" if len(frame) == 1 else None
    ax.plot(frame["cost"], frame["lower"], drawstyle="steps-post", marker=marker, label=name)
    return _cost_and_bound(ax, target)


def history(plan: Plan, *, target: float | None = None, ax: Axes | None = None) -> Axes:
    """The lower bound after each test of a "bier" plan, in the tested component's colour."""
    if getattr(plan, "method", None) != "bier":
        raise InputError('only a plan made with method="bier" has a history to draw')
    steps = plan.history
    if steps.empty:
        steps = pd.DataFrame({"component": [None], "cost": [0], "lower": [plan.lower]})
    ax = axes(ax)
    ax.plot(steps["cost"], steps["lower"], color=GREY, linewidth=0.8)
    ax.plot(steps["cost"].iloc[0], steps["lower"].iloc[0], "o", color=GREY, fillstyle="none")
    tested, size = steps.iloc[1:], 5.5 if len(steps) <= 40 else 3.5
    names = [name for name, count in plan.tests.items() if count]
    coloured = plan.tests if len(plan.tests) <= len(PALETTE) else names
    colour, marker = colours(coloured), dict(zip(coloured, cycle(_MARKERS)))
    if len(names) > len(PALETTE):
        ax.plot(tested["cost"], tested["lower"], color=BLUE)
    else:
        for name in names:
            own = tested[tested["component"] == name]
            label = f"{plain(name, 30)} ({plan.tests[name]:,})"
            style: dict[str, Any] = {"color": colour[name], "markersize": size, "label": label}
            ax.plot(own["cost"], own["lower"], marker[name], **style)
    return _cost_and_bound(ax, target)


def _cost_and_bound(ax: Axes, target: float | None) -> Axes:
    if target is not None:
        label = f"{words('target', 'objectif')} {checks.probability('target', target)}"
        ax.axhline(target, color=INK, linestyle="--", linewidth=1, label=label)
    ax.set_xlabel(words("Cost of the tests", "Coût des essais"))
    ax.set_ylabel(words("Lower bound on reliability", "Borne inférieure de la fiabilité"))
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if ax.get_yscale() == "linear":
        ax.ticklabel_format(axis="y", useOffset=False)
    ax.grid(axis="y", color=FAINT)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="lower right")
    return ax


def sweep(frame: pd.DataFrame, x: str, *, ax: Axes | None = None) -> Axes:
    """Each component's tests against the swept key `x`, from the table of `reliabkit.sweep`.

    Where the target is not shown there is no plan to draw, and a grey band says so. Of more than
    eight components, the most tested are drawn.
    """
    _need(frame, [x, "component", "tests", "status"], "sweep")
    _one_plan_each(frame, [x])
    numeric = pd.api.types.is_numeric_dtype(frame[x])
    rows = frame.sort_values(x) if numeric else frame.assign(**{x: frame[x].map(plain)})
    shown = rows["status"].isin(SHOWN)
    counts = frame.groupby("component", sort=False)["tests"].sum()
    names, ax = most_tested(counts), axes(ax)
    for place, (name, colour) in enumerate(colours(names).items()):
        own = rows["component"] == name
        # Equal plans are common, so every second curve is hollow and wider: both stay in sight.
        hollow = place % 2 == 1
        ax.plot(
            rows.loc[own, x],
            rows["tests"].where(shown)[own],
            color=colour,
            marker=_MARKERS[place],
            markersize=6.5 if hollow else 3.5,
            fillstyle="none" if hollow else "full",
            linestyle="--" if hollow else "-",
            linewidth=1.2,
            label=plain(name, 30),
        )
    _shade_missed(ax, shown.groupby(rows[x], sort=False).first())
    ax.set(xlabel=plain(x), ylabel=words("Tests", "Nombre d'essais"))
    ax.yaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if not rows["tests"][shown].any():
        ax.set_ylim(-0.05, 1)
    ax.grid(axis="y", color=FAINT)
    partial = counts.drop(names).any()
    title = words("The most tested", "Les plus testés") if partial else None
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), title=title)
    return ax


def most_tested(tests: pd.Series[int]) -> list[str]:
    """As many components as there are colours, in the study's order."""
    if len(tests) > len(PALETTE):
        chosen = tests[tests > 0].nlargest(len(PALETTE))
        tests = tests[tests.index.isin(chosen.index)]
    return list(tests.index)


def _shade_missed(ax: Axes, shown: pd.Series[bool]) -> None:
    numeric = pd.api.types.is_numeric_dtype(shown.index)
    places = (
        shown.index.to_numpy(np.float64) if numeric else np.arange(len(shown), dtype=np.float64)
    )
    halves = np.diff(places) / 2 if places.size > 1 else np.abs(places) / 10 + (places == 0)
    edges = np.r_[places - np.r_[halves[0], halves][: places.size], places[-1] + halves[-1]]
    label = words("target\nnot shown", "objectif\nnon démontré")
    changes = np.flatnonzero(np.diff(np.r_[True, shown, True]))
    for start, end in edges[changes].reshape(-1, 2):
        ax.axvspan(start, end, facecolor="#F2F2F2", edgecolor="#BBBBBB", hatch="//", label=label)
        label = "_"


def heat_map(
    frame: pd.DataFrame,
    x: str,
    y: str,
    *,
    value: str = "total",
    most: float | None = None,
    colour_bar: bool = True,
    ax: Axes | None = None,
) -> Axes:
    """A plan's `value`, "total" or "cost", over two swept keys. A cross marks a missed target.

    The colours run from 0 to `most`: give it to make several maps comparable.
    """
    import seaborn as sns

    checks.choice("value", value, ("total", "cost"))
    _need(frame, [x, y, value, "component", "status"], "sweep")
    if x == y:
        raise InputError(f"x and y must be two keys, but both are {checks.shown(x)}")
    _one_plan_each(frame, [x, y])
    plans = frame.drop_duplicates([x, y])
    plans = plans.assign(_value=plans[value].where(plans["status"].isin(SHOWN)))
    grid = plans.pivot(index=y, columns=x, values="_value").astype(float)
    grid = grid.rename(index=_tick, columns=_tick).rename_axis(index=plain(y), columns=plain(x))
    top = grid.fillna(0).to_numpy().max() if most is None else checks.non_negative("most", most)
    name = words("Tests in all", "Nombre total d'essais")
    ax = axes(ax, (5.6, 4.4))
    sns.heatmap(
        grid,
        vmin=0,
        vmax=top or 1,
        cmap=COLOUR_MAP,
        annot=grid.map(format_number) if max(grid.shape) <= 14 else False,
        fmt="",
        annot_kws={"size": "small"},
        linewidths=0.5,
        cbar=colour_bar,
        cbar_kws={"label": name if value == "total" else words("Cost", "Coût")},
        ax=ax,
    )
    for row, column in np.argwhere(grid.isna()):
        ax.text(column + 0.5, row + 0.5, "×", color=INK, ha="center", va="center", size="small")
    ax.invert_yaxis()
    ax.tick_params(length=0)
    ax.tick_params(axis="y", labelrotation=0)
    return ax


def _tick(key: object) -> str:
    return f"{key:.10g}" if isinstance(key, float) else plain(key)


def _need(frame: object, columns: list[str], maker: str) -> None:
    if not isinstance(frame, pd.DataFrame) or frame.empty:
        raise InputError(f"expected the table that `{maker}` returns, with at least one row")
    for column in columns:
        checks.choice("a column", column, [str(name) for name in frame.columns])


def _one_plan_each(frame: pd.DataFrame, keys: list[str]) -> None:
    if frame[keys].isna().any(axis=None):
        raise InputError(f"{' or '.join(keys)} has an empty value, which has no place on an axis")
    if frame.duplicated([*keys, "component"]).any():
        raise InputError(
            f"several plans share one value of {' and '.join(keys)}: "
            "select the rows for one value of each other swept key"
        )
