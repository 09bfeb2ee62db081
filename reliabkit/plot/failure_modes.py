"""Figures of an FMECA."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import PercentFormatter

from reliabkit.common import checks
from reliabkit.common.errors import InputError
from reliabkit.design.worksheet import AFTER, PARETO_SHARE, RATINGS, Fmeca, mode_names
from reliabkit.plot.style import BLUE, FAINT, GREY, INK, RED, SKY, axes, plain, words

_LETTERS = "ABCDEFGHJKLMNPQ"  # I and O would read as digits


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
