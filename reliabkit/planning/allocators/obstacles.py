"""Targets that no test plan reaches: the cause, and what to change."""

from __future__ import annotations

import numpy as np

from reliabkit.analysis.posterior.system import System
from reliabkit.planning.allocators.outcome import Cause, Obstacle, Outcome
from reliabkit.planning.allocators.polishing import Polisher
from reliabkit.planning.allocators.problem import Problem
from reliabkit.planning.allocators.tracks import MOST_TESTS, Allocation


def reach(problem: Problem, most: Allocation) -> Allocation | Outcome:
    """A plan that shows the target, or why none does. `most` is all that the method may buy."""
    if problem.plainly_holds(most):
        return most
    best = most if problem.monotone else Polisher(problem.up_to(most)).furthest()
    if problem.plainly_holds(best):
        return best
    if misses_at_mean_rates(problem):
        return redesign(problem, Obstacle(Cause.MISSES_AT_MEAN_RATES, problem.nominal[0]))
    unlimited = Allocation(most.track, np.full_like(most.tests, MOST_TESTS))
    if not problem.plainly_holds(unlimited):
        return redesign(problem, Obstacle(Cause.TOO_UNCERTAIN, problem.worst(unlimited)))
    return capped(problem, most, Obstacle(Cause.CAPS, problem.worst(best)))


def misses_at_mean_rates(problem: Problem) -> bool:
    """A zero-failure plan lowers the mean rates, so they do not limit it."""
    return problem.nominal[1] <= problem.target and not problem.bench.zero_failures


def redesign(problem: Problem, obstacle: Obstacle) -> Outcome:
    nothing, improve = problem.bench.nothing, to_improve(problem.system)
    return Outcome(status="improve-design", allocation=nothing, obstacle=obstacle, improve=improve)


def to_improve(system: System) -> str:
    """The component with the largest Birnbaum factor."""
    birnbaum = system.diagram.gradient(system.prior.failed, system.prior.working)[2]
    # One that never fails cannot be made better.
    factors = np.where(system.prior.failed > 0, birnbaum, -np.inf)
    unit = system.units[int(np.argmax(factors >= factors.max() - 1e-12 * abs(factors.max())))]
    return system.study.units[unit]


def capped(problem: Problem, most: Allocation, obstacle: Obstacle) -> Outcome:
    """The plan spends the caps, and nothing on the rest, where no amount would be enough."""
    bench = problem.bench
    limited = bench.cap < MOST_TESTS
    spent = Allocation(most.track, np.where(limited, bench.cap, 0))
    system, evidence = problem.system, bench.evidence(most)
    gradient = system.sensitivity(evidence)[1][bench.components, 0]
    left = np.where(limited, gradient**2 * system.posterior.rates(evidence)[1][:, 0], -1)
    order = [row for row in np.argsort(-left, kind="stable") if left[row] >= 0.05 * left.max()]
    named = obstacle._replace(names=tuple(bench.names[row] for row in order))
    return Outcome(status="over-budget", allocation=spent, obstacle=named)
