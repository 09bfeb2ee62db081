"""The tornado plot: which prior does the verdict hang on?"""

import math

import numpy as np
from matplotlib.axes import Axes

from reliabkit.common import checks
from reliabkit.common.display import format_percent
from reliabkit.common.errors import InputError
from reliabkit.planning.sensitivity.sensitivity import Sensitivity
from reliabkit.plot.style import BLUE, GREY, INK, RED, axes, plain, words


def tornado(result: Sensitivity, *, top: int = 12, ax: Axes | None = None) -> Axes:
    """The lower bound with each prior's mean halved and doubled, from `reliabkit.sensitivity`.

    The `top` priors that move it most are drawn, each with the factor that changes the verdict.
    """
    if not isinstance(result, Sensitivity):
        raise InputError(f"expected what `sensitivity` returns, not {checks.shown(result)}")
    table, now = result.to_frame(), result.assessment
    swing = (table["halved"] - table["doubled"]).abs().sort_values(ascending=False, kind="stable")
    shown = table.loc[swing.index[: checks.whole("top", top, least=1)]]
    ax, rows = axes(ax, (6.4, 1.7 + 0.32 * len(shown))), np.arange(len(shown))
    for column, colour, label in (
        ("doubled", RED, words("prior mean doubled", "moyenne a priori doublée")),
        ("halved", BLUE, words("halved", "divisée par deux")),
    ):
        ax.barh(rows, shown[column] - now.lower, 0.65, now.lower, color=colour, label=label)
    ax.axvline(now.lower, color=GREY, linewidth=1)
    label = f"{words('target', 'objectif')} {now.target}"
    ax.axvline(now.target or 0, color=INK, linestyle="--", linewidth=1, label=label)
    ax.set_yticks(rows, [plain(name, 40) for name in shown.index])
    ax.set_ylim(len(shown) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.use_sticky_edges = False
    ax.locator_params(axis="x", nbins=6)
    ax.ticklabel_format(axis="x", useOffset=False)
    beside = ax.secondary_yaxis("right")
    beside.set_ticks(rows, [_factor(each) for each in shown["prior_factor"]])
    beside.set_ylabel(words("Changes the verdict at", "Change le verdict à"))
    beside.tick_params(length=0)
    beside.spines["right"].set_visible(False)
    level = format_percent(now.confidence)
    what = words(f"Lower bound on the reliability, at {level}", f"Borne de fiabilité, à {level}")
    if len(shown) < len(table):
        what += f" ({len(shown)} {words('priors of', 'lois sur')} {len(table):,})"
    ax.set_xlabel(what)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.6 / (0.6 + 0.32 * len(shown))), ncols=3)
    return ax


def _factor(factor: float) -> str:
    return f"× {factor:.3g}" if 0 < factor < math.inf else words("never", "jamais")
