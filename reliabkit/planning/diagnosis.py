"""Why it cannot be done, and what would help: for a bound, and for the two risks."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from enum import Enum, auto
from itertools import combinations
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.posterior.system import System
from reliabkit.common.arrays import Floats
from reliabkit.common.checks import MAX_COUNT
from reliabkit.common.display import (
    format_number,
    format_percent,
    format_time,
    lasting,
    listed,
    significant,
)
from reliabkit.model.customer import unknown_to_customer
from reliabkit.model.study import requirement_of
from reliabkit.planning.designer.loop import RARE
from reliabkit.planning.designer.paths import bracket
from reliabkit.planning.designer.problem import DesignProblem, StageSchedule
from reliabkit.planning.options.benches import clock_of
from reliabkit.planning.options.catalogue import worst_cost
from reliabkit.planning.options.tracks import Allocation
from reliabkit.planning.rules.risks import BAD, GOOD, limited_risks
from reliabkit.planning.statistics.bound import Problem

# Advice must work when it is followed, and the bracket that checks it is rough. So it is checked
# against limits this much lower, and then given this much more than it needed.
_AIM, _HEADROOM = 0.9, 1.05
_LONGER = (1.5, 2, 3, 4, 8, 16, 64, 256, math.inf)
# Of components with several units, the gain is computed in full for this many.
_MOST_COMPARED = 32


class Cause(Enum):
    """Why a plan's bound falls short, where that is not simply its budget."""

    MISSES_AT_MEAN_RATES = auto()
    TOO_UNCERTAIN = auto()
    THIN_MARGIN = auto()
    CAPS = auto()
    STEP_LIMIT = auto()
    ROUNDS_SPENT = auto()
    RULE_IS_STUCK = auto()


class Obstacle(NamedTuple):
    """`value` is the unreliability or the count that goes with the cause."""

    cause: Cause
    value: float = 0.0
    names: tuple[str, ...] = ()


class Finding(NamedTuple):
    """A status for the risks, the sentences that explain it, and what to `improve`, if anything."""

    status: str
    reason: str = ""
    improve: str | None = None


def to_improve(system: System) -> str:
    """The component that would raise the system's reliability most, were it made perfect."""
    (failed, working, _), posterior = system.prior, system.posterior
    unreliability, _, birnbaum = system.diagram.gradient(failed, working)
    gains = posterior.summed(failed * birnbaum)
    # For several units, that sum counts twice what any one of them would have gained.
    several = np.flatnonzero(posterior.unit_count > 1)
    for number in several[np.argsort(-gains[several], kind="stable")[:_MOST_COMPARED]]:
        own = posterior.owner == number
        perfect = system.diagram.probability(np.where(own, 0, failed), np.where(own, 1, working))
        gains[number] = unreliability - perfect[0]
    # One that never fails cannot be made better.
    gains = np.where(posterior.summed(failed) > 0, gains, -np.inf)
    return system.names[int(np.argmax(gains >= gains.max() - 1e-12 * abs(gains.max())))]


def misses_at_mean_rates(problem: Problem) -> bool:
    """A zero-failure plan lowers the mean rates, so they do not limit it."""
    return problem.nominal[1] <= problem.target and not problem.tracks.zero_failures


def bound_obstacle(problem: Problem, most: Allocation, best: Allocation) -> Obstacle:
    """`most` is all that may be bought, and `best` the plan within it that comes nearest."""
    if misses_at_mean_rates(problem):
        return Obstacle(Cause.MISSES_AT_MEAN_RATES, problem.nominal[0])
    unlimited = Allocation(most.track, np.full_like(most.tests, MAX_COUNT))
    if not problem.plainly_holds(unlimited):
        return Obstacle(Cause.TOO_UNCERTAIN, problem.worst(unlimited))
    tracks, system, evidence = problem.tracks, problem.system, problem.tracks.evidence(most)
    gradient = system.sensitivity(evidence)[1][tracks.components, 0]
    variance = gradient**2 * system.posterior.rates(evidence)[1][:, 0]
    left = np.where(tracks.cap < MAX_COUNT, variance, -1)
    order = [row for row in np.argsort(-left, kind="stable") if left[row] >= 0.05 * left.max()]
    return Obstacle(Cause.CAPS, problem.worst(best), tuple(tracks.names[row] for row in order))


def settled(system: System, shares: Floats, draws: int) -> Finding | None:
    """The verdict, if the priors give it already. `shares` are of each grade, by view."""
    need, bad, good = requirement_of(system.study), shares[:, BAD].max(), shares[0, GOOD]
    aim = "meet the target" if need.goal is None else "reach the goal"
    improve = to_improve(system)
    redesign = f"Improve the design, starting with {improve}, or relax the requirement."
    if need.risks == "posterior":
        most_bad, most_good = (x + 3 * math.sqrt(x * (1 - x) / draws) for x in (bad, good))
        if most_bad <= need.consumer_risk:
            return Finding(
                "already-met",
                f"Only {format_percent(bad)} of the systems that the priors allow miss the target, "
                f"which is within the consumer's risk of {format_percent(need.consumer_risk)}.",
            )
        if most_good <= need.producer_risk:
            return Finding(
                "improve-design",
                f"Only {format_percent(good)} of the systems that the priors allow {aim}, so "
                f"rejecting them all is within the producer's risk of "
                f"{format_percent(need.producer_risk)}. {redesign} To test all the same, ask for a "
                "producer's risk under that share.",
                improve,
            )
    rare = "Under one in a thousand of the systems that the priors allow"
    if bad < RARE:
        reason = (
            f"{rare} miss the target. The consumer's risk, which is about those, does not apply."
        )
        if bad >= 1 - need.confidence:
            reason += (
                f" The target is not shown with {100 * need.confidence:g}% confidence: that "
                "takes a plan for the bound."
            )
        return Finding("already-met", reason)
    if good < RARE:
        lower = "" if need.goal is None else " A lower goal may be enough."
        return Finding("improve-design", f"{rare} {aim}. {redesign}{lower}", improve)
    return None


class _Way(NamedTuple):
    """One stage that keeps the risks, with some room."""

    schedule: StageSchedule
    cost: float


def _way(problem: DesignProblem) -> _Way | None:
    problem = replace(problem, stages=1, limits=replace(problem.limits, aim=_AIM))
    rough = ((each, bracket(each, problem.limits)) for each in problem.schedules())
    ways = [_Way(schedule, cost * _HEADROOM) for schedule, (cost, excess) in rough if excess <= 1]
    return min(ways, key=lambda way: way.cost, default=None)


def shortfall(problem: DesignProblem) -> Finding:
    """Lifts each limit that was set, alone and then with others, to find what stands in the way."""
    study = problem.system.study
    tests = {**study.components, **study.assemblies, **study.benches}
    caps = {
        name: math.inf
        for name, each in tests.items()
        if each.max_tests is not None and (each.test_cost or each.hour_cost)  # type: ignore[attr-defined]
    }
    lifted = {"budget": math.inf, "calendar": math.inf, "caps": caps}
    limits = [key for key, free in lifted.items() if getattr(problem, key) != free]
    if not _way(free := replace(problem, **lifted)):  # type: ignore[arg-type]
        return _beyond_testing(free)
    for size in range(1, len(limits) + 1):
        tried = (
            _advice(problem, {key: lifted[key] for key in keys})
            for keys in combinations(limits, size)
        )
        if remedies := [each for each in tried if each]:
            return Finding("over-budget", f"What would help: {', or '.join(remedies)}.")
    return Finding(
        "over-budget" if limits else "improve-design",
        "The risks can only just be kept, and no rule was confirmed to keep them. Try another "
        "seed, or relax the requirement a little.",
        None if limits else to_improve(problem.system),
    )


def _advice(problem: DesignProblem, lifted: dict[str, object]) -> str | None:
    """What these limits would have to be, if lifting them is enough."""
    for factor in _LONGER if "calendar" in lifted else (1,):
        changed = replace(problem, **lifted | {"calendar": problem.calendar * factor})  # type: ignore[arg-type]
        if way := _way(changed):
            return " and ".join(_needs(problem, way)) or None
    return None


def _needs(problem: DesignProblem, way: _Way) -> Iterator[str]:
    schedule, study = way.schedule, problem.system.study
    counts, calendar = schedule.at(way.cost), schedule.problem.calendar
    if math.isinf(schedule.problem.budget) and math.isfinite(problem.budget):
        needed = max(worst_cost(schedule.options, counts[:, None])[0], problem.budget * _HEADROOM)
        yield f"a budget of about {format_number(significant(1.05 * needed, 2))}"
    if calendar != problem.calendar:
        shown: Callable[[float, str], str] = lasting if study.benches else format_time
        yield (
            f"a calendar of {shown(calendar, clock_of(study))}"
            if calendar < math.inf
            else "no calendar"
        )
    tests = {**study.components, **study.assemblies, **study.benches}
    short = [
        f"{option.name} to about {count:,}"
        for option, count in zip(schedule.options, counts.tolist(), strict=True)
        if option.name in schedule.problem.caps and count > tests[option.name].max_tests  # type: ignore[attr-defined]
    ]
    if short:
        yield f"raising max_tests of {listed(short, len(short))}"


def _beyond_testing(free: DesignProblem) -> Finding:
    """With no limit left, it is what tests cannot reach, or else a limit of the program's own."""
    system, need, improve = free.system, free.limits.need, to_improve(free.system)
    floors = dict.fromkeys(system.names, 1.0)
    for option in (option for schedule in free.schedules() for option in schedule.options):
        for name, (_, floor) in option.lessons.items():
            floors[name] = min(floors.get(name, 1), floor)
    if free.unknown and (names := [n for n in unknown_to_customer(system.study) if floors[n] == 1]):
        critical = free.unknown.critical()
        names = [name for name in names if critical.get(name, (0, 0))[1] > 0.01] or names
        return Finding(
            "improve-design",
            f"The customer accepts no prior for {listed(names)}, which no test can measure, so the "
            "consumer's limit cannot be guaranteed. Agree on a prior; or make it testable, with an "
            "alpha beside its value; or add redundancy.",
            names[0],
        )
    shares = system.sensitivity()[1][:, 0] ** 2 * system.posterior.rate_variance
    left = shares * [floors[name] for name in system.names]
    if min(limited_risks(need).values()) * free.limits.views[0].draws < 100:
        reason = "Risks this small cannot be confirmed by simulation: relax the requirement."
    elif left.sum() > 1e-3 * shares.sum():
        doubts = [
            system.names[i] for i in np.argsort(-left, kind="stable") if left[i] > left.max() / 10
        ]
        reason = (
            f"No number of tests removes enough of the doubt, most of all about {listed(doubts)}. "
            "Learn more of that in another way, improve the design, or relax the requirement."
        )
    elif free.unknown and need.goal is None:
        reason = (
            "With a part unknown, systems on the two sides of the target are too alike to tell "
            "apart. Give the requirement a goal above the target, or agree on a prior."
        )
    else:
        order = "in this order " * bool(free.ranking)
        reason = (
            f"No number of tests {order}keeps both risks, up to the limit of {MAX_COUNT:,} of "
            "each. Make the tests teach more, improve the design, or relax the requirement."
        )
    return Finding("improve-design", reason, improve)
