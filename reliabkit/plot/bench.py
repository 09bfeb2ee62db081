"""A campaign's stages on the bench, one after another."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter

from reliabkit.common import checks
from reliabkit.common.display import format_number, format_percent
from reliabkit.common.units import HOURS
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.simulation.characteristics import Stage
from reliabkit.plot.campaigns import checked_campaign
from reliabkit.plot.style import BLUE, FAINT, INK, PALETTE, axes, colours, plain, words

# A test of which a stage takes fewer articles than this, on average, gets no bar there.
_SELDOM = 0.05
# The share of its stage that stands for a demand, which takes no time.
_SLIVER = 0.03
_FIRST, _LATER = 0.6, 0.25


def schedule(campaign: Campaign, *, top: int = 12, ax: Axes | None = None) -> Axes:
    """A bar for each test in each stage, as long as it runs, with its number of articles.

    The first stage is fixed. Later ones depend on the results, so they show the mean number if the
    stage is reached. The `top` tests by expected cost are drawn. One test at a time, or where no
    test takes time, the axis counts stages.
    """
    stages = checked_campaign(campaign, with_tests=True)._measured.stages
    study, tests = campaign.study, campaign.to_frame()
    tests = tests[[any(s.articles.get(n, 0) >= _SELDOM for s in stages) for n in tests.index]]
    spent = (tests["price"] * tests["expected"]).nlargest(checks.whole("top", top, least=1))
    names = [name for name in tests.index if name in spent.index]
    hours = {offer.name: offer.hours for offer in campaign._rule.options}
    lengths = np.array([_length(stage, hours) for stage in stages])
    timed = bool(lengths.all()) and math.isfinite(campaign.stages)
    lengths = lengths if timed else np.ones(len(stages))
    starts = np.cumsum(lengths) - lengths
    subjects = [*study.components, *study.assemblies]
    colour = colours(subjects) if len(subjects) <= len(PALETTE) else {}
    ax = axes(ax, (6.4, 1.7 + 0.32 * len(names)))
    for stage, start, length in zip(stages, starts, lengths, strict=True):
        ax.axvline(start + length, color=FAINT, linewidth=1, zorder=0)
        for row, name in enumerate(names):
            if (count := stage.articles.get(name, 0)) < _SELDOM:
                continue
            width = max(min(hours[name], length), _SLIVER * length) if timed else length
            ax.barh(
                row,
                width,
                0.7,
                start,
                color=colour.get(name, BLUE),
                alpha=_FIRST if stage.first == 1 else _LATER,
                edgecolor="white",
                label=f"{plain(name)}, {stage.label}",
            )
            text = f"{count:,.{0 if stage.first == 1 or count >= 10 else 1}f}"
            inside = start + (width / 2 if width > length / 3 else width + length / 10)
            ax.text(inside, row, _local(text), ha="center", va="center", size="small", color=INK)
    ax.set_yticks(range(len(names)), [plain(name, 30) for name in names])
    ax.set(xlim=(0, lengths.sum()), ylim=(len(names) - 0.4, -0.6))
    ax.tick_params(axis="y", length=0)
    if len(names) < len(tests):
        ax.set_ylabel(f"{len(names)} {words('tests of', 'essais sur')} {len(tests):,}")
    _label_stages(ax, campaign, starts + lengths / 2, timed=timed)
    return ax


def _length(stage: Stage, hours: Mapping[str, float]) -> float:
    """The time to book: that of its longest test, or its mean length if one runs to failure."""
    longest = max((hours.get(name, 0) for name in stage.articles), default=0)
    return stage.hours if math.isinf(longest) else longest


def _local(number: str) -> str:
    """In French a comma would be read as the decimal mark."""
    return words(number, number.replace(",", " "))


def _label_stages(ax: Axes, campaign: Campaign, middles: np.ndarray, *, timed: bool) -> None:
    stages, unit = campaign._measured.stages, campaign.study.unit
    few = len(stages) <= 4
    name = f"{words('stage', 'étape')} " * few
    reached = f"{words('reached', 'atteinte à')} " * few
    captions = [
        f"{name}{stage.label.replace(' to ', '–')}\n{reached}{format_percent(stage.reached)}"
        for stage in stages
    ]
    above = ax.secondary_xaxis("top")
    above.set_ticks(middles, captions, size="small" if few else "x-small")
    above.tick_params(length=0)
    above.spines["top"].set_visible(False)
    if not few:
        above.set_xlabel(words("Stage, and the chance of reaching it", "Étape, et sa probabilité"))
    if timed:
        shown = words("hours", "heures") if unit == HOURS else plain(unit)
        what = words(f"On the bench ({shown})", f"Sur le banc ({shown})")
        if np.isinf(campaign.to_frame()["hours"]).any():
            what += words(", on average to the last failure", ", en moyenne jusqu'à la fin")
        ax.set_xlabel(what)
        ax.locator_params(axis="x", nbins=6)
        ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: _local(format_number(x))))
    else:
        ax.set_xticks([])
    if len(stages) > 1:
        keys = {
            words("articles, fixed", "articles, fixés"): _FIRST,
            words("on average, if reached", "en moyenne, si atteinte"): _LATER,
        }
        patches = [Patch(color=INK, alpha=a, linewidth=0, label=key) for key, a in keys.items()]
        drop = (0.55 if timed else 0.1) / (0.5 + 0.32 * len(ax.get_yticks()))
        ax.legend(handles=patches, loc="upper center", bbox_to_anchor=(0.5, -drop), ncols=2)
