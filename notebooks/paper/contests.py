"""Figures that compare rules on many systems. A run that failed is always drawn."""

from itertools import cycle

import matplotlib.pyplot as plt
import numpy as np

from reliabkit.notebook import plain
from reliabkit.plot import words

# Paul Tol's muted colours, which no component has.
_COLOURS = ("#117733", "#332288", "#44AA99", "#777777", "#AA4499", "#222222", "#999933", "#CC6677")


def colours_of(rules):
    return dict(zip(rules, cycle(_COLOURS)))


def _runs(ratios, limit, ax):
    """A row for each rule: a dot for each run, or a cross in the band past `limit`."""
    low = min(ratios.min(axis=None), 1)
    band = (limit - low) / 6
    for row, (name, colour) in enumerate(colours_of(ratios).items()):
        failed = np.isinf(ratios[name].to_numpy())
        # Evenly spread, since a random jitter would change from run to run.
        heights = row + np.linspace(-0.3, 0.3, len(ratios))
        lost = limit + band * (0.25 + 0.25 * (np.arange(failed.sum()) % 3))
        ax.scatter(ratios[name][~failed], heights[~failed], 7, colour, alpha=0.6, linewidths=0)
        ax.scatter(lost, heights[failed], 8, colour, marker="x", linewidths=0.7)
    ax.axvspan(limit, limit + band, color="0.94", zorder=0)
    ticks = [tick for tick in plt.MaxNLocator(4).tick_values(1, limit) if tick < limit - band / 2]
    names = [*map("{:g}".format, ticks), words("failed", "échec")]
    ax.set_xticks([*ticks, limit + band / 2], names)
    ax.set_yticks(range(ratios.shape[1]), map(plain, ratios))
    ax.set(xlim=(low - band / 3, limit + band), ylim=(ratios.shape[1] - 0.5, -0.5))
    return limit + band / 2


def draw_contest(ratios, limit):
    """Each rule's costs over the optimum's, with their median, in which a failure is infinite."""
    _, ax = plt.subplots(figsize=(7.4, 1 + 0.42 * ratios.shape[1]))
    failure = _runs(ratios, limit, ax)
    for row, (name, median) in enumerate(ratios.median().items()):
        ax.vlines(min(median, failure), row - 0.4, row + 0.4, color="0.1", linewidth=1.5)
        facts = words("median {}\nfailed {}/{}", "médiane {}\néchecs {}/{}").format(
            f"{median:.2f}".replace("inf", "∞"), np.isinf(ratios[name]).sum(), len(ratios)
        )
        ax.text(1.01, row, facts, transform=ax.get_yaxis_transform(), va="center", size="small")
    ax.set_xlabel(words("Cost, over the optimum's", "Coût, rapporté à celui de l'optimum"))
    return ax


def draw_paired(panels, limit):
    """`panels` maps a name to the ratios, and to a table of their `mean`, `low` and `high`."""
    rules = max(ratios.shape[1] for ratios, _ in panels.values())
    size = 6.4, len(panels) * (0.9 + 0.36 * rules)
    figure, axes = plt.subplots(len(panels), figsize=size, squeeze=False)
    for ax, (name, (ratios, found)) in zip(axes.flat, panels.items(), strict=True):
        _runs(ratios, limit, ax)
        spans = found["mean"] - found["low"], found["high"] - found["mean"]
        style = {"color": "0.1", "markersize": 3.5, "capsize": 3, "linewidth": 1.2}
        ax.errorbar(found["mean"], range(len(found)), xerr=spans, fmt="D", **style)
        ax.axvline(1, color="0.6", linewidth=0.8, zorder=0)
        ax.set_title(name)
    ax.set_xlabel(words("Cost, over the optimum's", "Coût, rapporté à celui de l'optimum"))
    return figure
