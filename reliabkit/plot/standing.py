"""Figures of a study before any test: how sure is R, and which component matters?"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from reliabkit.analysis.assessment import assess
from reliabkit.analysis.posterior.sampling import sample_reliability
from reliabkit.common import checks
from reliabkit.common.arrays import Seed
from reliabkit.common.display import format_number, format_percent, format_probability
from reliabkit.common.errors import InputError
from reliabkit.model.study import Study
from reliabkit.plot.style import (
    BLUE,
    FAINT,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALETTE,
    RED,
    axes,
    colours,
    plain,
    words,
)

MEASURE_LABELS = {
    "birnbaum": ("Birnbaum importance", "Facteur de Birnbaum"),
    "improvement": ("Improvement potential", "Facteur d'amélioration"),
    "criticality": ("Criticality", "Facteur critique"),
    "raw": ("Risk achievement worth", "Facteur d'augmentation du risque"),
    "rrw": ("Risk reduction worth", "Facteur de diminution du risque"),
    "diagnostic": ("Diagnostic importance", "Facteur de diagnostic"),
    "fussell_vesely": ("Fussell-Vesely importance", "Facteur de Fussell-Vesely"),
    "barlow_proschan": ("Barlow-Proschan importance", "Facteur de Barlow-Proschan"),
    "structural_birnbaum": ("Structural Birnbaum importance", "Facteur structurel de Birnbaum"),
    "structural_barlow_proschan": (
        "Structural Barlow-Proschan importance",
        "Facteur structurel de Barlow-Proschan",
    ),
    "butler": ("Butler's rank", "Rang de Butler"),
    "credible_improvement": ("Credible improvement potential", "Facteur d'amélioration crédible"),
    "fussell_vesely_product": ("Fussell-Vesely, product form", "Fussell-Vesely, forme produit"),
    "fussell_vesely_sum": ("Fussell-Vesely, sum form", "Fussell-Vesely, forme somme"),
    "pan_tai": ("Pan-Tai factor", "Facteur de Pan-Tai"),
    "bier": ("Bier factor (share of the variance)", "Facteur de Bier (part de la variance)"),
    "variance_improvement": ("Variance improvement", "Facteur d'amélioration en variance"),
    "variance_rrw": ("Variance risk reduction worth", "RRW en variance"),
}
BOUND_COLOURS = {"posterior": BLUE, "moments": GREEN, "delta": ORANGE, "thesis": RED}
_IN_FRENCH = {
    "posterior": "a posteriori",
    "moments": "des moments",
    "thesis": "du mémoire",
    "classical": "classique",
}
# Closer to 1 than this, R's digits crowd the axis and its tail spans decades.
_NEARLY_SURE = 1e-3


def importance(
    table: pd.DataFrame, measure: str | None = None, *, top: int = 15, ax: Axes | None = None
) -> Axes:
    """The `top` components by one measure, from the table of `reliabkit.importance`.

    `measure` defaults to "bier" if the table has it, and else to its first column. A sampled
    measure shows two standard errors each way.
    """
    if not isinstance(table, pd.DataFrame) or table.empty:
        raise InputError("expected the table that `importance` returns, with at least one row")
    known = [str(column) for column in table.columns if not str(column).endswith("_se")]
    if measure is None:
        measure = "bier" if "bier" in known else str(table.columns[0])
    values = table[checks.choice("measure", measure, known)].astype(float)
    # Butler's measure is a rank, in which 1 comes first.
    order = values.abs().sort_values(ascending=measure == "butler", kind="stable").index
    values = values[order[: checks.whole("top", top, least=1)]]
    longest = float(values[np.isfinite(values)].abs().max()) if np.isfinite(values).any() else 0
    ax = axes(ax, (6.4, 1.2 + 0.3 * len(values)))
    colour = colours(table.index)
    error = table.get(f"{measure}_se")
    bars = ax.barh(
        np.arange(len(values)),
        values.replace(np.inf, 1.15 * longest or 1).fillna(0),
        xerr=None if error is None else 2 * error[values.index],
        color=[colour[name] for name in values.index] if len(table) <= len(PALETTE) else BLUE,
        hatch=["//" if np.isinf(value) else "" for value in values],
        edgecolor="white",
        height=0.7,
    )
    ax.bar_label(bars, [measure_text(value) for value in values], padding=3, size="small")
    ax.set_yticks(np.arange(len(values)), [plain(name, 40) for name in values.index])
    ax.set_ylim(len(values) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.margins(x=0.2)
    label = words(*MEASURE_LABELS[measure]) if measure in MEASURE_LABELS else plain(measure)
    if len(values) < len(table):
        label += f"\n({len(values)} {words('of', 'sur')} {len(table):,})"
    ax.set_xlabel(label)
    return ax


def measure_text(value: float) -> str:
    if 0.99 < value < 1 - 1e-12:
        return format_probability(value)
    return f"{value:.{4 if 1 < value < 1.1 or 1e3 <= value < 1e4 else 3}g}".replace("inf", "∞")


def bound_name(bound: str) -> str:
    return words(f"{bound} bound", f"borne {_IN_FRENCH.get(bound, bound)}")


def distribution(
    study: Study,
    *,
    time: float | None = None,
    bounds: Sequence[str] | str = "posterior",
    rng: Seed = 0,
    ax: Axes | None = None,
) -> Axes:
    """The simulated law of the system's reliability, with the target and lower `bounds`.

    The legend gives the confidence that each bound really holds. A system that nearly never
    fails is drawn by its unreliability, on a logarithmic axis.
    """
    names = [bounds] if isinstance(bounds, str) else list(bounds)
    found = [assess(study, time=time, bound=name, rng=rng) for name in names or ["posterior"]]
    first, draws = found[0], sample_reliability(study, time=time, rng=rng)
    failing = 1 - draws
    rare = bool(np.median(failing) < _NEARLY_SURE and np.quantile(failing, 0.002) > 1e-14)
    ax = axes(ax)
    # The legend has the top of the axes to itself.
    top = max(0.95 - 0.07 * (len(names) + (first.target is not None)), 0.5)
    low, high = np.quantile(failing if rare else draws, [0.002, 0.9995])
    if first.variance == 0 or high - low < 1e-13 * high:
        label = words("no uncertainty to draw", "aucune incertitude à tracer")
        ax.axvline(low, 0, top, color="#999999", linewidth=4, label=label)
    else:
        edges = np.geomspace(low, high, 71) if rare else np.linspace(low, high, 71)
        counts = np.histogram(failing if rare else draws, edges)[0]
        widths = np.diff(np.log10(edges) if rare else edges)
        heights = counts / draws.size / widths
        ax.stairs(heights, edges, fill=True, color=FAINT)
        ax.set_ylim(0, heights.max() / top)
    # Bounds often agree, so each has its own stretch of the height, in the legend's order.
    for rank, each in enumerate(found[: len(names)]):
        colour = BOUND_COLOURS.get(each.bound, GREY)
        label = (
            f"{bound_name(each.bound)} {format_probability(each.lower)}{words(',', ' ;')} "
            f"{words('holds', 'tient à')} {format_percent(each.achieved_confidence)}"
        )
        place = 1 - each.lower if rare else each.lower
        stretch = top * (1 - np.array([rank + 1, rank + 0.12]) / len(names))
        ax.axvline(place, *stretch, color=colour, linewidth=2.2, label=label)
    if first.target is not None:
        label = f"{words('target', 'objectif')} {first.target}"
        place = 1 - first.target if rare else first.target
        ax.axvline(place, 0, top, color=INK, linestyle="--", linewidth=1, label=label)
    what = words("Unreliability", "Défiabilité") if rare else words("Reliability", "Fiabilité")
    # In French a comma would be read as the decimal mark.
    time_text = f"{format_number(first.time or 0)} {plain(study.unit)}"
    over = words(f" over {time_text}", f" à {time_text.replace(',', ' ')}") if first.time else ""
    per = words(" (per decade)", " (par décade)") if rare else ""
    ax.set(xlabel=what + over, ylabel=words("Probability density", "Densité de probabilité") + per)
    if rare:
        ax.set_xscale("log")
    else:
        ax.ticklabel_format(axis="x", useOffset=False)
    if ax.get_legend_handles_labels()[0]:
        ax.legend(loc="upper left")
    return ax
