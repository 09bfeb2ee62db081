"""What an allocator is, and what it finds. `planning/wording.py` puts that into sentences."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from reliabkit.common.arrays import Ints
from reliabkit.common.checks import MAX_COUNT
from reliabkit.planning.allocators.polishing import Polisher
from reliabkit.planning.diagnosis import Cause, Obstacle, bound_obstacle, to_improve
from reliabkit.planning.options.tracks import Allocation
from reliabkit.planning.statistics.bound import Problem


class Step(NamedTuple):
    component: str | None
    cost: float
    lower: float


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """`status` is the Plan's. `needed` is the budget that would do, or a thin margin's tests.

    `steps` lead to a plan that was built test by test. A plan with its own `threshold` has the
    `tally` of the runs that confirmed it, or of `exact` sums; and its status has a `reason`.
    """

    status: str
    allocation: Allocation
    obstacle: Obstacle | None = None
    improve: str | None = None
    proven: bool = False
    least_cost: float | None = None
    needed: float | None = None
    steps: tuple[Step, ...] = ()
    threshold: float | None = None
    tally: Ints | None = None
    exact: bool = False
    reason: str = ""


def reach(problem: Problem, most: Allocation) -> Allocation | Outcome:
    """A plan that shows the target, or why none does. `most` is all that the method may buy."""
    if problem.plainly_holds(most):
        return most
    best = most if problem.monotone else Polisher(problem.up_to(most)).furthest()
    if problem.plainly_holds(best):
        return best
    if (obstacle := bound_obstacle(problem, most, best)).cause is not Cause.CAPS:
        return redesign(problem, obstacle)
    # The plan spends the caps, and nothing on the rest, where no amount would be enough.
    caps = problem.tracks.cap
    spent = Allocation(most.track, np.where(caps < MAX_COUNT, caps, 0))
    return Outcome(status="over-budget", allocation=spent, obstacle=obstacle)


def redesign(problem: Problem, obstacle: Obstacle) -> Outcome:
    nothing, improve = problem.tracks.nothing, to_improve(problem.system)
    return Outcome(status="improve-design", allocation=nothing, obstacle=obstacle, improve=improve)


class Allocator(Protocol):
    # Whether its plans pass by the bound, or by a rule of their own.
    by_bound: bool

    def allocate(self, problem: Problem) -> Outcome: ...
