"""Figures of a campaign: what it does to each true system, its boundaries, and its schedule."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter
from scipy import special

from reliabkit.common import checks
from reliabkit.common.arrays import Floats, Seed
from reliabkit.common.display import format_number
from reliabkit.common.errors import InputError
from reliabkit.common.randomness import seed_from
from reliabkit.model.study import requirement_of
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.deciding.replay import Point
from reliabkit.planning.deciding.step import Step
from reliabkit.planning.rules.staged import ADAPTIVE, Look, StagedRule
from reliabkit.planning.sensitivity.scenarios import acceptance_band
from reliabkit.plot.style import BLUE, GREY, INK, ORANGE, axes, plain, words

# Light enough to carry a black path, and distinct in grey.
_ZONES = {
    "accept": ("#7FCEB9", "accepter"),
    "continue": ("#EEEEEE", "continuer"),
    "reject": ("#DD7E33", "rejeter"),
}
_BINS, _TAIL_SCORE, _FEWEST_IN_A_BIN = 22, 2.6, 20
# Closer to 1 than this, the reliability is drawn by its complement, on a logarithmic axis.
_NEARLY_SURE = 0.01
_MOST_LABELLED_LOOKS = 14
# The band is drawn at these multiples of the target's hazard.
_HAZARDS = np.array([2.5, 1.8, 1.4, 1.15, 1, 0.85, 0.7, 0.55, 0.4, 0.25, 0.1])


def acceptance_curve(
    campaign: Campaign,
    runs: pd.DataFrame | None = None,
    *,
    spread: bool = False,
    rng: Seed = 0,
    ax: Axes | None = None,
) -> Axes:
    """The chance that the campaign accepts a system, against that system's true reliability.

    `runs` is a table from `campaign.simulate`, which is called if none is given. Each point is the
    mean over the simulated systems of about that reliability, in a band of two standard errors.

    That is an average over the priors. Systems of one reliability differ in which components hold
    the unreliability, and tests find it more easily in some. With `spread`, a band runs from the
    spread that is least often accepted to the one that is most often. Its edges are found by
    search, with a standard error of about a point, so the true band may be wider.
    """
    label = words("Chance of acceptance", "Probabilité d'acceptation")
    ax = _against_truth(campaign, runs, "accepted", label, ax, rng)
    if spread:
        wanted = requirement_of(campaign.study).reliability ** _HAZARDS
        reliability, least, most = acceptance_band(campaign, wanted, seed_from(rng))
        x = 1 - reliability if ax.get_xscale() == "log" else reliability
        ax.lines[0].set_label(words("mean over the priors", "moyenne a priori"))
        label = words("best to worst spread", "selon la répartition")
        if x.size:
            ax.fill_between(x, least, most, color=ORANGE, alpha=0.25, lw=0, zorder=0, label=label)
            ax.plot(x, least, x, most, color=ORANGE, linewidth=1, zorder=1)
    ax.set_ylim(-0.02, 1.02)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1) if spread else None)
    return ax


def cost_curve(
    campaign: Campaign, runs: pd.DataFrame | None = None, *, ax: Axes | None = None
) -> Axes:
    """The expected cost against the system's true reliability. `runs` as for `acceptance_curve`."""
    ax = _against_truth(campaign, runs, "cost", words("Expected cost", "Coût moyen"), ax)
    ax.set_ylim(0, 1.3 * ax.get_ylim()[1] if campaign.max_cost else 1)
    ax.legend(loc="upper left")
    return ax


def checked_campaign(campaign: object, *, with_tests: bool = False) -> Campaign:
    if not isinstance(campaign, Campaign):
        raise InputError(f"expected a Campaign, not {checks.shown(campaign)}")
    if with_tests and not campaign.stages:
        raise InputError("this campaign holds no test, so it has no stage to draw")
    return campaign


def _against_truth(
    campaign: Campaign,
    runs: pd.DataFrame | None,
    column: str,
    label: str,
    ax: Axes | None,
    rng: Seed = 0,
) -> Axes:
    study = checked_campaign(campaign).study
    need, runs = requirement_of(study), campaign.simulate(rng=rng) if runs is None else runs
    if not isinstance(runs, pd.DataFrame) or not {"reliability", column} <= set(runs):
        raise InputError(f"runs must be the table that `simulate` gives, not {checks.shown(runs)}")
    reliability, mean, error = _binned(runs["reliability"].to_numpy(), runs[column].to_numpy(float))
    rare = bool(1 - need.reliability < _NEARLY_SURE and (reliability < 1).all())
    x, ax = 1 - reliability if rare else reliability, axes(ax)
    ax.fill_between(x, mean - 2 * error, mean + 2 * error, color=BLUE, alpha=0.2, linewidth=0)
    ax.plot(x, mean, "o-", color=BLUE, markersize=2.5, label=words("campaign", "campagne"))
    for value, name, style in (
        (need.reliability, words("target", "objectif"), "--"),
        (need.goal, words("goal", "but de conception"), ":"),
    ):
        if value is not None:
            place = 1 - value if rare else value
            ax.axvline(place, color=INK, linestyle=style, linewidth=1, label=f"{name} {value}")
    what = words("True reliability", "Fiabilité vraie")
    if rare:
        what = words("True unreliability", "Défiabilité vraie")
        ax.set_xscale("log")
        ax.xaxis.set_inverted(True)
    else:
        ax.locator_params(axis="x", nbins=5)
    if need.time:
        time = f"{format_number(need.time)} {plain(study.unit)}"
        what += words(f" over {time}", f" à {time.replace(',', ' ')}")
    ax.set(xlabel=what, ylabel=label)
    return ax


def _binned(reliability: Floats, values: Floats) -> tuple[Floats, Floats, Floats]:
    """Each bin's mean reliability and value, and that value's error. The far tails are left out."""
    if not reliability.size:
        raise InputError("runs is empty")
    bins = int(np.clip(reliability.size // (10 * _FEWEST_IN_A_BIN), 1, _BINS))
    edges = np.quantile(reliability, special.ndtr(np.linspace(-1, 1, bins + 1) * _TAIL_SCORE))
    table = pd.DataFrame({"x": reliability, "y": values})
    table = table[table["x"].between(edges[0], edges[-1])] if bins > 1 else table
    groups = table.groupby(np.searchsorted(edges[1:-1], table["x"]))
    means, errors = groups.mean(), groups["y"].sem().fillna(0)
    return means["x"].to_numpy(), means["y"].to_numpy(), np.asarray(errors, float)


def boundaries(campaign: Campaign, step: Step | None = None, *, ax: Axes | None = None) -> Axes:
    """Where the estimate or the margin accepts, rejects or continues, and the path of a `step`.

    A stage has a column for each level that it may be asked to reach: a row of `campaign.levels`,
    or under the adaptive rule a total cost. One test at a time, the boundaries are drawn against
    the tests or the cost so far. `step` comes from `campaign.decide`.
    """
    rule = checked_campaign(campaign, with_tests=True)._rule
    step = campaign.decide() if step is None else step
    if not isinstance(step, Step) or step._rule.rule != rule:
        raise InputError(f"step must come from this campaign's `decide`, not {checks.shown(step)}")
    ax, values = axes(ax), np.array([point.value for point in step._path])
    edges = np.array([(look.reject, look.accept) for look in rule.looks])
    low, high, shown = _value_axis(ax, campaign, edges[np.isfinite(edges)], values)
    zones = _zones_in_turn if rule.serial else _zones_by_stage
    places = zones(ax, rule, step._path, low, high)
    label = words("results so far", "résultats à ce jour")
    label = label if len(places) > 1 else words("before any test", "avant tout essai")
    size = 5 if len(places) < 20 else 2.5
    ax.plot(places, shown, "o-", color=INK, markersize=size, label=label, clip_on=False)
    for end in {0, len(places) - 1}:
        if shown[end] != values[end]:
            where = (places[end], shown[end])
            ax.annotate(f"{values[end]:.3g}", where, (6, 0), textcoords="offset points", size=8)
    ax.set_ylim(low, high)
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return ax


def _value_axis(
    ax: Axes, campaign: Campaign, edges: Floats, values: Floats
) -> tuple[float, float, Floats]:
    """Its two ends, and the values as drawn: one far beyond every boundary stays near the edge,
    so that these can be read."""
    if campaign._rule.kind == ADAPTIVE:
        ax.set_ylabel(words("Margin (standard deviations)", "Marge (écarts-types)"))
        ends = edges if edges.size else np.zeros(1)
        shown = np.clip(values, ends.min() - 3, ends.max() + 3)
        return min(*ends, *shown) - 0.5, max(*ends, *shown) + 0.5, shown
    ax.set_ylabel(words("Estimate of the reliability", "Fiabilité estimée"))
    gaps = 1 - edges[(edges > 0) & (edges < 1)]
    gaps = gaps if gaps.size else 1 - np.array([requirement_of(campaign.study).reliability])
    shown = np.clip(values, 1 - 2 * gaps.max(), 1 - gaps.min() / 4)
    worst, best = 1 - min(*shown, 1 - gaps.max()), 1 - max(*shown, 1 - gaps.min())
    room = 0.15 * max(worst - best, worst / 4)
    ax.ticklabel_format(axis="y", useOffset=False)
    return max(1 - worst - room, 0), min(1 - best + room, 1), shown


def _zones(looks: Sequence[Look], low: float, high: float) -> list[tuple[Floats, Floats, str, str]]:
    """From the top down: each zone's lower and upper edges, its colour and its label."""
    edges = np.clip([(high, look.accept, look.reject, low) for look in looks], low, high).T
    return [
        (under, over, colour, words(name, french))
        for (name, (colour, french)), over, under in zip(
            _ZONES.items(), edges, edges[1:], strict=False
        )
        if (over > under).any()
    ]


def _zones_in_turn(
    ax: Axes, rule: StagedRule, path: Sequence[Point], low: float, high: float
) -> list[float]:
    """One test at a time: against the cost, or under the table rule against the stage."""
    looks = rule.looks
    if rule.kind == ADAPTIVE:
        places, label = [point.cost for point in path], words("Cost so far", "Coût cumulé")
        starts = [0, *(look.level for look in looks[1:]), 1.05 * max(looks[-1].level, *places) or 1]
    else:
        places, label = [point.stage for point in path], words("Tests so far", "Essais réalisés")
        starts = [*(look.stage - 0.5 for look in looks), looks[-1].stage + 0.5]
        ax.locator_params(axis="x", integer=True)
    for under, over, colour, name in _zones([*looks, looks[-1]], low, high):
        ax.fill_between(starts, under, over, step="post", color=colour, linewidth=0, label=name)
    ax.set(xlim=(0, starts[-1]), xlabel=label)
    return places


def _zones_by_stage(
    ax: Axes, rule: StagedRule, path: Sequence[Point], low: float, high: float
) -> list[float]:
    looks, adaptive = rule.looks, rule.kind == ADAPTIVE
    place = {(look.stage, look.level): n + 0.7 * look.stage for n, look in enumerate(looks, 1)}
    columns = list(place.values())
    for under, over, colour, label in _zones(looks, low, high):
        ax.bar(columns, over - under, 0.8, under, color=colour, label=label)
    stages = {stage: [place[key] for key in keys] for stage, keys in groupby(place, lambda k: k[0])}
    middles = [float(np.mean(own)) for own in stages.values()]
    if len(looks) <= _MOST_LABELLED_LOOKS:
        levels = [format_number(look.level) for look in looks]
        ax.set_xticks([0, *columns], ["0", *(words(n, n.replace(",", " ")) for n in levels)])
        by_cost = words("Planned total cost", "Coût total prévu")
        ax.set_xlabel(by_cost if adaptive else words("Level", "Niveau"))
        above = ax.secondary_xaxis("top")
        above.set_ticks(middles, [f"{words('stage', 'étape')} {stage}" for stage in stages])
        above.tick_params(length=0, labelcolor=GREY)
        above.spines["top"].set_visible(False)
        if not adaptive:
            _next_levels(ax, looks, columns, low, high)
    else:
        ax.set_xticks([0, *middles], ["0", *map(str, stages)])
        by_cost = words("Stage, by planned total cost", "Étape, par coût total prévu")
        ax.set_xlabel(by_cost if adaptive else words("Stage, by level", "Étape, par niveau"))
    ax.set_xlim(-0.6, columns[-1] + 0.8)
    return [place.get((point.stage, point.level), 0.0) for point in path]


def _next_levels(
    ax: Axes, looks: Sequence[Look], columns: Sequence[float], low: float, high: float
) -> None:
    """Within each zone that continues, the level to go to, where there is room to write it."""
    for look, x in zip(looks, columns, strict=True):
        edges = np.clip([*(band.start for band in look.bands), look.accept], low, high)
        ax.hlines(edges[1:-1], x - 0.4, x + 0.4, color="white", linewidth=1)
        for band, under, over in zip(look.bands, edges, edges[1:], strict=False):
            if over - under > 0.04 * (high - low):
                middle, text = (under + over) / 2, f"→{band.level:.0f}"
                ax.text(x, middle, text, ha="center", va="center", size="x-small", color=GREY)
