"""Figures of a design: lifetimes, loads, growth and failure modes."""

import math
import textwrap
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator, PercentFormatter
from numpy.typing import ArrayLike

from reliabkit import design
from reliabkit.common import checks
from reliabkit.common.display import format_number, format_percent, format_probability
from reliabkit.common.distributions import distribution
from reliabkit.common.errors import InputError
from reliabkit.design.worksheet import AFTER, PARETO_SHARE, RATINGS, Fmeca, mode_names
from reliabkit.plot.style import (
    BLUE,
    FAINT,
    GREEN,
    GREY,
    INK,
    RED,
    SKY,
    axes,
    colours,
    plain,
    words,
)

_LETTERS = "ABCDEFGHJKLMNPQ"  # I and O would read as digits


def lives(
    named: Mapping[str, Any], times: ArrayLike, *, show: str = "reliability", ax: Axes | None = None
) -> Axes:
    """The "reliability" or the "hazard" over time of each named scipy.stats distribution."""
    checks.choice("show", show, ("reliability", "hazard"))
    if not isinstance(named, Mapping) or not named:
        raise InputError(f"expected {{name: distribution}}, not {checks.shown(named)}")
    hours = np.ravel(checks.numbers("times", times, checks.non_negative))
    laws = {name: distribution(str(name), life) for name, life in named.items()}
    ax = axes(ax)
    for name, colour in colours(named).items():
        curve = design.hazard(named[name], hours) if show == "hazard" else laws[name].sf(hours)
        ax.plot(hours, curve, color=colour, label=plain(name, 40))
    label = words("Hazard (per hour)", "Taux de défaillance (par heure)")
    ax.set_ylabel(label if show == "hazard" else words("Reliability", "Fiabilité"))
    ax.set_xlabel(words("Time (h)", "Temps (h)"))
    if ax.get_xscale() == "linear":
        ax.locator_params(axis="x", nbins=5)  # More would collide in one column of a journal.
    ax.set_ylim(bottom=0)
    ax.legend()
    return ax


def nomograph(mtbf: float, time: float, *, ax: Axes | None = None) -> Axes:
    """R = exp(−time / MTBF), read where a ruler from one outer scale to the other cuts the middle.

    The outer scales are logarithmic and run opposite ways, so the ruler's midpoint is at half of
    log(time / MTBF).
    """
    life, hours = checks.positive("mtbf", mtbf), checks.positive("time", time)
    if not (1 <= life <= 1e6 and 0.1 <= hours <= 1e5):
        raise InputError("the nomograph's scales hold an MTBF of 1 to 1e6 h, and 0.1 to 1e5 h")
    ax = axes(ax, (6.4, 4.4))
    chances = (0.999999, 0.99999, 0.9999, 0.999, 0.99, 0.9, 0.5, 0.01)
    scales: dict[str, dict[Any, str]] = {
        "MTBF (h)": {6 - power: f"{10**power:,}" for power in range(7)},
        words("Reliability", "Fiabilité"): {
            (7 + math.log10(-math.log(chance))) / 2: f"{chance:g}" for chance in chances
        },
        words("Operating time (h)", "Temps de fonctionnement (h)"): {
            power + 1: f"{10**power:,}" for power in range(-1, 6)
        },
    }
    # The ruler passes behind the marks, so that it strikes none of them through.
    clear = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    for x, (name, marks) in enumerate(scales.items()):
        heights = np.array([*marks], float)
        ax.vlines(x, 0, 6, color=INK, linewidth=1)
        ax.hlines(heights, x - 0.025, x + 0.025, color=INK, linewidth=1)
        ax.text(x, 6.25, name, ha="center")
        for height, mark in zip(heights, marks.values(), strict=True):
            side, align = (-0.05, "right") if x == 0 else (0.05, "left")
            place = x + side, height
            ax.text(*place, mark, ha=align, va="center", color=GREY, size="small", bbox=clear)
    left, right = 6 - math.log10(life), 1 + math.log10(hours)
    ruler = [(0, left), (1, (left + right) / 2), (2, right)]
    ax.plot(*zip(*ruler, strict=True), "o-", color=RED)
    chance = format_probability(math.exp(-hours / life), -math.expm1(-hours / life))
    readings = (f"{format_number(life)} h", f"R = {chance}", f"{format_number(hours)} h")
    away = 8 if left >= right else -8  # from the ruler, on its way to the right
    for point, reading, side in zip(ruler, readings, (1, -1, -1), strict=True):
        ax.annotate(
            reading,
            point,
            (8 * side, away * side),
            textcoords="offset points",
            ha="left" if side > 0 else "right",
            va="bottom" if away * side > 0 else "top",
            color=RED,
            weight="bold",
        )
    ax.set_title(
        f"MTBF {format_number(life)} h, {format_number(hours)} h: R = {chance}", loc="left"
    )
    ax.set(xlim=(-0.4, 2.55), ylim=(-0.2, 6.6))
    ax.set_axis_off()
    return ax


def stress_strength(stress: Any, strength: Any, *, ax: Axes | None = None) -> Axes:
    """Both densities, and the stresses at which failures occur, whose area is the probability."""
    chance = design.stress_strength(stress, strength)
    given = {words("stress", "contrainte"): stress, words("strength", "résistance"): strength}
    laws = {name: distribution(name, x) for name, x in given.items() if not isinstance(x, Real)}
    if any(law.discrete for law in laws.values()):
        raise InputError("only continuous distributions and fixed numbers can be drawn")
    # Each law gets points of its own, so that a narrow one is not stepped over.
    x = np.zeros(0)
    for law in laws.values():
        low, first, third, high = law.ppf(np.array([0.0005, 0.25, 0.75, 0.9995]))
        reach = 3 * (third - first)
        x = np.union1d(x, np.linspace(max(low, first - reach), min(high, third + reach), 300))
        x = np.union1d(x, np.linspace(x[0], x[-1], 300))
    ax = axes(ax)
    for (name, value), colour in zip(given.items(), (RED, BLUE), strict=True):
        if name in laws:
            ax.plot(x, laws[name].density(x), color=colour, label=name)
        else:
            ax.axvline(value, color=colour, label=name)
    load, limit = (laws.get(name) for name in given)
    label = words("failures: area ", "défaillances : aire ") + format_probability(chance)
    if load is not None:
        failing = load.density(x) * (x > strength if limit is None else limit.cdf(x))
        ax.fill_between(x, failing, color=INK, alpha=0.5, linewidth=0, label=label)
    elif limit is not None:
        ax.fill_between(x, limit.density(x) * (x < stress), color=INK, alpha=0.5, label=label)
    ax.set_xlabel(words("Stress or strength", "Contrainte ou résistance"))
    ax.set_ylabel(words("Probability density", "Densité de probabilité"))
    title = words("The part fails with probability", "La pièce cède avec une probabilité de")
    ax.set_title(f"{title} {format_probability(chance)}")
    ax.set_ylim(bottom=0)
    ax.legend()
    return ax


def growth(fit: design.Growth, *, goal: float | None = None, ax: Axes | None = None) -> Axes:
    """A Duane plot: cumulative and current MTBF on logarithmic axes, carried on to `goal`."""
    if not isinstance(fit, design.Growth):
        raise InputError(f"expected the result of reliability_growth, not {checks.shown(fit)}")
    goal = None if goal is None else checks.positive("goal", goal)
    ax = axes(ax)
    times, span = np.array(fit.times), np.array([fit.times[0], fit.end])
    seen = times / np.arange(1, times.size + 1)
    ax.loglog(times, seen, "o", color=GREY, label=words("cumulative, observed", "cumulé, observé"))
    cumulative = fit.mtbf_at(span) * fit.exponent
    ax.plot(span, cumulative, color=GREY, label=words("cumulative, fitted", "cumulé, ajusté"))
    ax.plot(span, fit.mtbf_at(span), color=BLUE, label=words("current", "instantané"))
    label = words("its bounds, each at ", "ses bornes, chacune à ") + format_percent(fit.confidence)
    ax.plot([fit.end] * 2, [fit.lower, fit.upper], "_-", color=SKY, markersize=9, label=label)
    title = words("The MTBF has reached {} h", "Le MTBF atteint {} h").format(_rough(fit.mtbf))
    if goal is not None:
        label = words("goal, {} h", "objectif, {} h").format(format_number(goal))
        ax.axhline(goal, color=GREEN, linewidth=1, label=label)
        if fit.slope > 0 and fit.end < (needed := fit.time_to(goal)) < 1e6 * fit.end:
            label = words("if the trend holds", "si la tendance dure")
            ax.plot([fit.end, needed], [fit.mtbf, goal], ":", color=BLUE, label=label)
            rest = words("; on this trend the goal takes {} h", " ; objectif à {} h à ce rythme")
            title += rest.format(_rough(needed))
    ax.set(xlabel=words("Total test time (h)", "Temps d'essai cumulé (h)"), ylabel="MTBF (h)")
    ax.xaxis.set_major_formatter(lambda value, _: format_number(value))
    ax.yaxis.set_major_formatter(lambda value, _: format_number(value))
    if ax.get_ylim()[1] < 1000 * ax.get_ylim()[0]:
        ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        ax.yaxis.set_minor_formatter("")
    ax.set_title(title)
    ax.legend()
    return ax


def _rough(hours: float) -> str:
    """To three digits: a few failures do not support more."""
    return format_number(float(f"{hours:.3g}"))


def pareto(analysis: Fmeca, *, top: int = 15, ax: Axes | None = None) -> Axes:
    """The `top` modes by risk priority number, and their cumulative share of the whole."""
    ax, count = _ranked_axes(analysis, top, ax)
    modes = analysis.to_frame()
    shown, rows = modes.head(count), np.arange(count)
    ax.barh(rows, shown["rpn"], color=[BLUE if vital else SKY for vital in shown["vital"]])
    share = ax.twiny()
    share.plot(shown["cumulative_share"].to_numpy(), rows, "o-", color=RED)
    share.axvline(PARETO_SHARE, color=RED, linestyle=":", linewidth=1)
    share.set_xlim(0, 1.02)
    share.xaxis.set_major_formatter(PercentFormatter(1))
    share.set_xlabel(words("Cumulative share", "Part cumulée"), color=RED)
    share.tick_params(colors=RED)
    first = words("the first {:.0%}", "les premiers {:.0%}").format(PARETO_SHARE)
    kinds = [Patch(color=BLUE, label=first), Patch(color=SKY, label=words("the rest", "le reste"))]
    ax.legend(
        handles=kinds, loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=4.2, ncols=2
    )
    vital = modes[modes["vital"]]
    title = words(
        "{} of {} modes carry {:.0%} of the total", "{} modes sur {} font {:.0%} du total"
    )
    ax.set_title(title.format(len(vital), len(modes), vital["share"].sum()))
    return ax


def before_after(analysis: Fmeca, *, top: int = 15, ax: Axes | None = None) -> Axes:
    """The risk priority numbers of the `top` modes, before and after the actions."""
    _checked(analysis).matrix(after=True)  # refuses a worksheet without actions
    ax, count = _ranked_axes(analysis, top, ax)
    shown, rows = analysis.to_frame().head(count), np.arange(count)
    ax.barh(rows, shown["rpn"], 0.8, color=FAINT, edgecolor=GREY, label=words("before", "avant"))
    ax.barh(rows, shown["rpn_after"], 0.45, color=BLUE, label=words("after", "après"))
    title = words("The actions take the total from {} to {}", "Le total passe de {} à {}")
    ax.set_title(title.format(analysis.total, analysis.total_after))
    ax.legend(loc="lower right")
    return ax


def criticality_matrix(
    analysis: Fmeca, *, after: bool = False, key: bool = True, ax: Axes | None = None
) -> Axes:
    """Each mode at its severity and occurrence. The shade is the product of the two.

    The first 15 modes in Pareto order are lettered, and `key` names them. "+3" counts others.
    """
    counts = _checked(analysis).matrix(after=after).to_numpy()[::-1]
    ax = axes(ax, (6.8 if key else 4.2, 4.2))
    ratings, edges = np.arange(1, 11), np.arange(0.5, 11)
    products = np.outer(ratings, ratings)
    ax.pcolormesh(edges, edges, products, cmap="YlOrBr", vmax=130, edgecolors="white", lw=0.5)
    places = analysis.to_frame()[list((AFTER if after else RATINGS)[:2])].to_numpy().tolist()
    frame = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": INK, "lw": 0.7}
    for severity, occurrence in (np.argwhere(counts) + 1).tolist():
        lettered = zip(_LETTERS, places, strict=False)
        here = "".join(letter for letter, place in lettered if place == [severity, occurrence])
        others = counts[severity - 1, occurrence - 1] - len(here)
        text = "\n".join(textwrap.wrap(here, 3) + [f"+{others}"] * bool(others))
        size = "small" if len(text) < 3 else "x-small"
        ax.text(occurrence, severity, text, ha="center", va="center", size=size, bbox=frame)
    if key:
        names = zip(_LETTERS, mode_names(analysis), strict=False)
        lines = [f"{letter}  {plain(' '.join(name.split()), 36)}" for letter, name in names]
        if len(places) > len(_LETTERS):
            lines.append(words("+n  other modes", "+n  autres modes"))
        ax.text(1.04, 1, "\n".join(lines), transform=ax.transAxes, va="top", linespacing=1.5)
    ax.set(xticks=ratings, yticks=ratings, aspect="equal", ylabel=words("Severity", "Gravité"))
    ax.grid(False)
    when = words("after the actions", "après actions") if after else words("today", "aujourd'hui")
    ax.set_xlabel(words("Occurrence, ", "Fréquence, ") + when)
    title = words("S × O reaches {}", "G × F atteint {}")
    ax.set_title(title.format(products[counts > 0].max()))
    return ax


def _checked(analysis: object) -> Fmeca:
    if not isinstance(analysis, Fmeca):
        raise InputError(f"expected the result of design.fmeca, not a {type(analysis).__name__}")
    return analysis


def _ranked_axes(analysis: Fmeca, top: int, ax: Axes | None) -> tuple[Axes, int]:
    names = mode_names(_checked(analysis))[: checks.whole("top", top, least=1)]
    ax = axes(ax, (7.2, 1.7 + 0.24 * len(names)))
    ax.set_yticks(range(len(names)), [plain(" ".join(name.split()), 44) for name in names])
    ax.set_ylim(len(names) - 0.4, -0.6)
    ax.set_xlabel(words("Risk priority number", "Indice de priorité de risque"))
    return ax, len(names)
