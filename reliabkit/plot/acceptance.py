"""Demonstration plans: operating characteristic, expected time and the sequential chart."""

from collections.abc import Mapping
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.demonstration import (
    Decision,
    FixedPlan,
    MtbfPlan,
    SequentialPlan,
    WeibullPlan,
    curves,
)
from reliabkit.demonstration.curves import AnyPlan
from reliabkit.plot.style import BLUE, GREY, INK, PALETTE, RED, axes, plain, words

Plans = AnyPlan | Mapping[str, AnyPlan]
LINE_STYLES = ("-", "--", "-.", ":")
MOST_MARKED = 60


def operating_characteristic(plans: Plans, *, ax: Axes | None = None) -> Axes:
    """The chance of passing against the true MTBF or life, for a plan or {label: plan}.

    Dots mark what each plan is designed for: its objective, or its lower and upper MTBF.
    """
    ax = _curves(plans, "pass_probability", ax)
    ax.set_ylabel(words("Chance of passing", "Probabilité d'acceptation"))
    ax.set_ylim(0, 1.02)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    return ax


def expected_time(plans: Plans, *, ax: Axes | None = None) -> Axes:
    """The mean time to a verdict against the true MTBF, for fixed and sequential plans."""
    ax = _curves(plans, "expected_time", ax)
    ax.set_ylabel(words("Expected time (× lower MTBF)", "Durée moyenne (× MTBF inférieur)"))
    ax.set_ylim(bottom=0)
    return ax


def _curves(plans: Plans, column: str, ax: Axes | None) -> Axes:
    named = dict(plans) if isinstance(plans, Mapping) else {"plans": plans}
    frames = []
    for label, plan in named.items():
        with located(label):
            frames.append(curves.operating_characteristic(plan))
            if column not in frames[-1]:
                raise InputError("only a fixed or a sequential plan has an expected time")
    scales = {_scale(plan) for plan in named.values()}
    if len(scales) != 1:
        found = f"their axes are {' and '.join(sorted(scales))}" if scales else "there is none"
        raise InputError(f"give one or more plans that can share an axis: {found}")
    low, high = min(f.iloc[:, 0].min() for f in frames), max(f.iloc[:, 0].max() for f in frames)
    ax = axes(ax)
    styles = zip(named.items(), frames, cycle(PALETTE), cycle(LINE_STYLES))
    for (label, plan), own, colour, line in styles:
        # Each curve keeps its own fine points, and is carried on to the ends of the others.
        truths = np.union1d(own.iloc[:, 0], np.geomspace(low, high, 25))
        value = getattr(plan, column)
        shown = plain(label) if isinstance(plans, Mapping) else None
        ax.plot(truths, [value(truth) for truth in truths], line, color=colour, label=shown)
        marks = _design_points(plan)
        ax.plot(marks, [value(mark) for mark in marks], "o", color=colour)
    ax.set_xlabel(scales.pop())
    if high > 20 * low:
        ax.set_xscale("log")
    ax.grid(True)
    if isinstance(plans, Mapping):
        ax.legend()
    return ax


def _scale(plan: AnyPlan) -> str:
    if isinstance(plan, MtbfPlan):
        return words("True MTBF (h)", "MTBF réel (h)")
    if isinstance(plan, WeibullPlan):
        share = f"{100 * plan.fraction:.10g}"
        return words(f"True {share}% life (h)", f"Durée de vie réelle à {share} % (h)")
    return words("True MTBF (× lower MTBF)", "MTBF réel (× MTBF inférieur)")


def _design_points(plan: AnyPlan) -> list[float]:
    if isinstance(plan, FixedPlan | SequentialPlan):
        return [1.0, plan.ratio]
    return [plan.mtbf if isinstance(plan, MtbfPlan) else plan.life]


def sequential_chart(
    plan: SequentialPlan, decision: Decision | None = None, *, ax: Axes | None = None
) -> Axes:
    """Failures against test time, with the regions that accept, reject and continue.

    `decision`, from `plan.decide`, adds the path of a real test and puts the time in hours.
    """
    if not isinstance(plan, SequentialPlan):
        raise InputError(f"plan must be a sequential plan, not a {type(plan).__name__}")
    if not isinstance(decision, Decision | None):
        raise InputError(f"decision must come from plan.decide(...), not {checks.shown(decision)}")
    if decision is not None:
        now = max([decision.hours, *decision.log])
        if plan.decide(decision.log, lower_mtbf=decision.lower_mtbf, hours=now) != decision:
            raise InputError("the decision was made under another plan")
    ax = axes(ax)
    unit, last = decision.lower_mtbf if decision else 1.0, plan.max_failures
    accept = unit * np.array(plan.accept_times[:-1])
    reject = unit * np.array(plan.reject_times, dtype=float)
    counts, first = np.arange(last + 1), int(np.isnan(reject).sum())
    right, top = max(1.1 * accept[-1], 1.25 * accept[0]), 1.12 * last + 0.3
    marker = "o" if last <= MOST_MARKED else ""

    edge = [*accept, accept[-1]]
    ax.fill_betweenx(counts, edge, right, color=BLUE, alpha=0.12, linewidth=0)
    ax.plot(edge, counts, color=BLUE, marker=marker, markevery=slice(last), markersize=3)
    ax.fill_betweenx(
        [*counts[first:], top], 0, [*reject[first:], reject[-1]], color=RED, alpha=0.12, linewidth=0
    )
    edge = [0, *reject[first:]]
    marked = slice(1, None)
    ax.plot(
        edge, [first, *counts[first:]], color=RED, marker=marker, markevery=marked, markersize=3
    )
    verdicts = {
        "accept": words("accept", "accepter"),
        "reject": words("reject", "rejeter"),
        "continue": words("continue", "continuer"),
    }
    ax.text(0.98, 0.05, verdicts["accept"], color=BLUE, ha="right", transform=ax.transAxes)
    ax.text(0.02, 0.93, verdicts["reject"], color=RED, transform=ax.transAxes)
    row = max(3 * last // 4 - 1, 0)
    left = np.nan_to_num(reject[row])
    if accept[row] - left > 0.15 * right:
        place = (left + accept[row]) / 2, row or 0.5
        ax.text(*place, verdicts["continue"], color=GREY, ha="center", va="center")

    if decision is None:
        ax.set_xlabel(words("Total test time (× lower MTBF)", "Temps cumulé (× MTBF inférieur)"))
    else:
        ax.set_xlabel(words("Total test time (h)", "Temps d'essai cumulé (h)"))
        seen = decision.failures
        times = [0, *decision.log[:seen], decision.hours]
        label = words("this test", "cet essai")
        ax.step(times, [*range(seen + 1), seen], where="post", c=INK, clip_on=False, label=label)
        ax.legend(loc="lower right", bbox_to_anchor=(1, 0.1))
        shape = {"accept": "*", "reject": "X", "continue": ">"}[decision.verdict]
        ax.plot(decision.hours, seen, shape, color=INK, markersize=10, clip_on=False)
    ax.set(xlim=(0, right), ylim=(0, top), ylabel=words("Failures", "Défaillances"))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    return ax
