"""Studies that need no test, and those whose risks cannot be kept: why, and what would help."""

from __future__ import annotations

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.posterior.system import System
from reliabkit.common.arrays import Floats
from reliabkit.common.display import format_number, format_percent, format_time, listed, significant
from reliabkit.model.study import requirement_of
from reliabkit.planning.allocators.obstacles import to_improve
from reliabkit.planning.campaigns.boundaries import DECIMALS, Look
from reliabkit.planning.campaigns.design import Brief, Layout, layouts
from reliabkit.planning.campaigns.gauge import Gauge
from reliabkit.planning.campaigns.rule import StagedRule
from reliabkit.planning.campaigns.simulation import Workers
from reliabkit.planning.rules.risks import BAD, GOOD

# Below this share of good or of bad systems, a risk conditional on them cannot be simulated.
_RARE = 0.001
# A scouted cost is rough.
_HEADROOM = 1.3


class Finding(NamedTuple):
    """A status, and the sentences that explain it."""

    status: str
    reason: str


def settled(system: System, shares: Floats, draws: int) -> Finding | None:
    """The verdict, if the priors give it already. `shares` are of the systems of each grade."""
    need = requirement_of(system.study)
    aim = "meet the target" if need.goal is None else "reach the goal"
    if need.risks == "posterior":
        surely = shares + 3 * np.sqrt(shares * (1 - shares) / draws)
        if surely[BAD] <= need.consumer_risk:
            return Finding(
                "already-met",
                f"Only {format_percent(shares[BAD])} of the systems that the priors allow miss the "
                f"target, which is within the consumer's risk of "
                f"{format_percent(need.consumer_risk)}.",
            )
        if surely[GOOD] <= need.producer_risk:
            return Finding(
                "improve-design",
                f"Only {format_percent(shares[GOOD])} of the systems that the priors allow {aim}, "
                f"so rejecting them all is within the producer's risk of "
                f"{format_percent(need.producer_risk)}. {_redesign(system)} To test all the same, "
                "ask for a producer's risk under that share.",
            )
    rare = "Under one in a thousand of the systems that the priors allow"
    if shares[BAD] < min(_RARE, 1 - need.confidence):
        return Finding(
            "already-met",
            f"{rare} miss the target. The consumer's risk, which is about those, does not apply.",
        )
    if shares[BAD] < _RARE:
        return Finding(
            "over-budget",
            f"{rare} miss the target: too few to simulate a consumer's risk, and too many for the "
            "confidence asked. A plan for the bound can still show the target.",
        )
    if shares[GOOD] < _RARE:
        lower = "" if need.goal is None else " A lower goal may be enough."
        return Finding("improve-design", f"{rare} {aim}. {_redesign(system)}{lower}")
    return None


def _redesign(system: System) -> str:
    return f"Improve the design, starting with {to_improve(system)}, or relax the requirement."


def untested(system: System, status: str) -> StagedRule:
    """A rule with no stage. Results that come all the same must reach the study's confidence."""
    margin, step = float(Gauge(system, ()).before_tests().margin[0]), 10.0**-DECIMALS
    cut = NormalDist().inv_cdf(requirement_of(system.study).confidence)
    if status == "already-met":
        cut = min(cut, margin - step)
    elif status == "improve-design":
        cut = max(cut, margin + step)
    cut = round(cut, DECIMALS)
    return StagedRule((), {}, (Look(0, 0.0, cut, cut, cut),), 0.0, math.inf)


def shortfall(brief: Brief, workers: Workers) -> Finding:
    """Lifts each limit in turn, and then all, to find the one that stands in the way."""

    def best(lifted: Brief, *, capped: bool = True) -> Layout:
        return min(layouts(lifted, workers, capped=capped), key=_standing)

    unit, remedies = brief.truths.system.study.unit, []
    if math.isfinite(brief.budget) and _keeps(found := best(brief._replace(budget=math.inf))):
        needed = max(found.scouted.cost, brief.budget) * _HEADROOM
        remedies.append(f"a budget of about {format_number(significant(needed, 2))}")
    for factor in (2, 4, 16, 256) if math.isfinite(brief.calendar) else ():
        if _keeps(best(brief._replace(calendar=factor * brief.calendar))):
            remedies.append(f"a calendar of {format_time(factor * brief.calendar, unit)}")
            break
    free = best(brief._replace(budget=math.inf, calendar=math.inf), capped=False)
    if not _keeps(free):
        doubts = listed(free.ladder.gauge.beyond_testing())
        return Finding(
            "improve-design",
            f"No number of tests removes enough of the doubt, most of all about {doubts}. Learn "
            "more of that in another way, improve the design, or relax the requirement.",
        )
    if _keeps(found := best(brief, capped=False)) and (raised := _caps_to_raise(found)):
        remedies.append(raised)
    if remedies:
        return Finding("over-budget", f"What would help: {', or '.join(remedies)}.")
    limits = {"a larger budget": brief.budget, "a longer calendar": brief.calendar}
    together = [remedy for remedy, limit in limits.items() if math.isfinite(limit)]
    if together := [*together, *filter(None, [_caps_to_raise(free)])]:
        return Finding("over-budget", f"What would help: {' and '.join(together)}.")
    return Finding("over-budget", "Risks this small cannot be confirmed by simulation.")


def _standing(layout: Layout) -> tuple[float, float]:
    return max(layout.scouted.excess, 1), layout.scouted.cost


def _keeps(layout: Layout) -> bool:
    return layout.scouted.excess <= 1


def _caps_to_raise(uncapped: Layout) -> str:
    caps = {each.name: each.cap for each in Layout(uncapped.brief, 1, uncapped.workers).offers}
    wanted = uncapped.ladder.first(uncapped.scouted.cost * _HEADROOM)
    short = [f"{name} to about {n:,}" for name, n in wanted.items() if n > caps.get(name, 0)]
    return f"raising max_tests of {listed(short)}" if short else ""
