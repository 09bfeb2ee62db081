"""A campaign's stages on the bench, one after another."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter

from reliabkit.common import checks
from reliabkit.common.arrays import Ints
from reliabkit.common.display import format_number, format_percent
from reliabkit.common.units import HOURS
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.options.benches import clock_of
from reliabkit.planning.options.catalogue import booked_time, runs, worst_cost
from reliabkit.planning.rules.staged import StagedRule
from reliabkit.planning.simulation.characteristics import Stage
from reliabkit.plot.campaigns import checked_campaign
from reliabkit.plot.style import BLUE, FAINT, INK, PALETTE, axes, colours, plain, words

# A test of which a stage takes fewer articles than this, on average, gets no bar there.
_SELDOM = 0.05
# The share of its stage that stands for a demand, which takes no time.
_SLIVER = 0.03
_FIRST, _LATER = 0.6, 0.25
_WEEK = 168
# More runs than this in one stage are drawn as one bar.
_MOST_RUNS = 12


def schedule(campaign: Campaign, *, top: int = 12, ax: Axes | None = None) -> Axes:
    """A bar for each test in each stage, as long as it runs, with its number of articles.

    The first stage is fixed. Later ones depend on the results, so they show the mean number if the
    stage is reached. The `top` tests by expected cost are drawn. One test at a time, or where no
    test takes time, the axis counts stages.

    With benches, it is the timeline to book: each run with its articles, on the longest path.
    """
    stages = checked_campaign(campaign, with_tests=True)._measured.stages
    top = checks.whole("top", top, least=1)
    if campaign.study.benches.keys() & campaign._measured.most_articles.keys():
        return _timeline(campaign, top, ax)
    study, tests = campaign.study, campaign.to_frame()
    tests = tests[[any(s.articles.get(n, 0) >= _SELDOM for s in stages) for n in tests.index]]
    spent = (tests["price"] * tests["expected"]).nlargest(top)
    names = [name for name in tests.index if name in spent.index]
    hours = {offer.name: offer.hours for offer in campaign._rule.options}
    lengths = np.array([_length(stage, hours) for stage in stages])
    timed = bool(lengths.all()) and math.isfinite(campaign.stages + lengths.sum())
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
    above = _caption(ax, middles, captions)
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


def _longest_path(rule: StagedRule) -> Ints:
    """The articles of each stage, in columns, on the path that lasts longest, then costs most."""
    counts = rule.columns([{}, *rule.levels])

    def length(path: tuple[int, ...]) -> tuple[float, float]:
        orders = np.diff(counts[:, path])
        return booked_time(rule.options, orders).sum(), worst_cost(rule.options, orders).sum()

    paths: dict[tuple[int, int], tuple[int, ...]] = {(1, 1): (0, 1)}
    for look in rule.looks:
        for level in (int(band.level) for band in look.bands):
            path = (*paths[look.stage, int(look.level)], level)
            paths[look.stage + 1, level] = max(
                path, paths.get((look.stage + 1, level), path), key=length
            )
    return np.diff(counts[:, max(paths.values(), key=length)])


def _timeline(campaign: Campaign, top: int, ax: Axes | None) -> Axes:
    rule, clock = campaign._rule, clock_of(campaign.study)
    orders = _longest_path(rule)
    in_turn, lengths = runs(rule.options, orders), booked_time(rule.options, orders)
    timed = bool(lengths.any() and np.isfinite(lengths).all())
    per, unit = 1, words("hours", "heures") if clock == HOURS else plain(clock)
    if timed and clock == HOURS and lengths.sum() >= 4 * _WEEK:
        per, unit = _WEEK, words("weeks", "semaines")
    lengths = lengths / per if timed else in_turn.max(axis=0)
    starts, sliver = np.cumsum(lengths) - lengths, _SLIVER * lengths.sum()
    used = np.flatnonzero(orders.any(axis=1)).tolist()
    drawn = sorted(used, key=lambda n: rule.options[n].name not in campaign.study.benches)[:top]
    ax = axes(ax, (6.4, 1.7 + 0.32 * len(drawn)))
    for row, number in enumerate(drawn):
        option = rule.options[number]
        width = (option.run_time / per or sliver) if timed else 1
        for stage in np.flatnonzero(orders[number]).tolist():
            articles, count = orders[number, stage], int(in_turn[number, stage])
            loads = np.diff(np.minimum(np.arange(1, count + 1) * option.slots, articles), prepend=0)
            loads, each = (loads, width) if count <= _MOST_RUNS else ([articles], width * count)
            lefts = starts[stage] + each * np.arange(len(loads))
            style = {"color": BLUE, "alpha": _LATER if stage else _FIRST, "ec": "white", "lw": 2}
            label = f"{plain(option.name)}, {stage + 1}"
            bars = ax.barh(row, each, 0.7, lefts, label=label, **style)  # type: ignore[arg-type]
            if each >= sliver:
                texts = [_local(f"{load:,.0f}") for load in loads]
                ax.bar_label(bars, texts, label_type="center", size="small", color=INK)
    ax.vlines(starts + lengths, -0.6, len(drawn) - 0.4, color=FAINT, linewidth=1, zorder=0)
    ax.set_yticks(range(len(drawn)), [plain(rule.options[number].name, 30) for number in drawn])
    ax.set(xlim=(0, lengths.sum() + sliver * (not lengths[-1])), ylim=(len(drawn) - 0.4, -0.6))
    ax.tick_params(axis="y", length=0)
    if len(drawn) < len(used):
        ax.set_ylabel(f"{len(drawn)} {words('tests of', 'essais sur')} {len(used):,}")
    if len(starts) <= _MOST_RUNS:
        names = [
            f"{words('stage', 'étape')} " * (len(starts) <= 4) + str(n + 1)
            for n in range(len(starts))
        ]
        _caption(ax, starts + lengths / 2, names)
    what = words("Each run and its articles", "Chaque série et ses articles")
    what += words(", on the longest path", ", au plus long") * (len(starts) > 1)
    ax.set_xlabel(f"{what} ({unit if timed else words('runs', 'séries')})")
    ax.locator_params(axis="x", integer=not timed)
    ax.xaxis.set_major_formatter(FuncFormatter(lambda x, _: _local(format_number(x))))
    return ax


def _caption(ax: Axes, middles: np.ndarray, captions: list[str]) -> Any:
    above = ax.secondary_xaxis("top")
    above.set_ticks(middles, captions, size="small" if len(captions) <= 4 else "x-small")
    above.tick_params(length=0)
    above.spines["top"].set_visible(False)
    return above
