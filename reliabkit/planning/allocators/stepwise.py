"""The thesis's rule: one test at a time, to the component that ranks first."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from reliabkit.analysis import bounds
from reliabkit.common.arrays import Ints
from reliabkit.common.progress import progress
from reliabkit.model.priors.base import Moments
from reliabkit.planning.allocators.outcome import Outcome, Step, reach
from reliabkit.planning.diagnosis import Cause, Obstacle
from reliabkit.planning.options.tracks import Allocation
from reliabkit.planning.order.ranking import Progress, Ranking
from reliabkit.planning.statistics.bound import Problem

MOST_STEPS = 200_000
_TIE = 1e-9
_FIRST_REVIEW = 256


@dataclass(frozen=True)
class Stepwise:
    """In each of at most `rounds`, if given, every component tied for first gets a test.

    A `slow` ranking is given up once it keeps to components that have nothing left to teach.
    """

    ranking: Ranking
    rounds: int | None = None
    slow: bool = False
    by_bound = True

    def allocate(self, problem: Problem) -> Outcome:
        tracks = problem.tracks
        start = (Step(None, 0.0, 1 - problem.worst(tracks.nothing)),)
        if problem.holds(tracks.nothing):
            return Outcome(
                status="already-met", allocation=tracks.nothing, proven=True, steps=start
            )
        blocked = reach(problem, Allocation(tracks.nothing.track, tracks.cap))
        limited = problem.budget is not None or self.rounds is not None
        if isinstance(blocked, Outcome) and (blocked.improve or not limited):
            return replace(blocked, steps=start)
        found = _followed(_Path(problem, self))
        obstacle = blocked.obstacle if isinstance(blocked, Outcome) else found.obstacle
        return replace(found, steps=start + found.steps, obstacle=obstacle)


class _Path:
    """The rule's sequence of tests, followed as far as it is needed."""

    def __init__(self, problem: Problem, rule: Stepwise) -> None:
        self.problem, self.rule = problem, rule
        self._steps = self._taken()
        self.rows: list[int] = []
        self.quick = [problem.quick(problem.tracks.nothing)]
        self.stops = [0]  # the numbers of tests after which the rule may stop
        self.obstacle: Obstacle | None = None

    def _taken(self) -> Iterator[tuple[int, Moments]]:
        """Each test's row, and the system's moments after it, until a limit stops them.

        The row -1 ends a round.
        """
        problem, tracks, rounds = self.problem, self.problem.tracks, self.rule.rounds
        prices = tracks.article_cost[tracks.nothing.track].tolist()
        state, spent, earlier = Progress(problem), 0.0, tracks.nothing.tests
        watched = self.rule.slow and rounds is None and problem.budget is None
        for number in range(1, 1 + (MOST_STEPS if rounds is None else rounds)):
            if not (is_open := state.tests < tracks.cap).any():
                self.obstacle = Obstacle(Cause.RULE_IS_STUCK, number - 1)
                return
            factors = np.clip(self.rule.ranking(state), -1e300, 1e300)
            top = factors[is_open].max()
            tied = is_open & (factors >= top - _TIE * abs(top))
            for row in [int(tied.argmax())] if rounds is None else np.flatnonzero(tied).tolist():
                spent += prices[row]
                if not problem.affords(spent):
                    return
                state.add(row)
                yield row, state.moments
            if rounds is not None:
                yield -1, state.moments
            if watched and number >= _FIRST_REVIEW // 2 and number.bit_count() == 1:
                if number >= _FIRST_REVIEW and self._is_stuck(state.tests, earlier):
                    return
                earlier = state.tests.copy()
        spent_all = Cause.STEP_LIMIT if rounds is None else Cause.ROUNDS_SPENT
        self.obstacle = Obstacle(spent_all, MOST_STEPS if rounds is None else rounds)

    def _is_stuck(self, tests: Ints, earlier: Ints) -> bool:
        """Whether all the tests of those lately chosen would hardly narrow the gap."""
        problem, tracks = self.problem, self.problem.tracks
        chosen = tests > earlier
        now = Allocation(tracks.nothing.track, tests.copy())
        ever = Allocation(tracks.nothing.track, np.where(chosen, tracks.cap, tests))
        gain, gap = (
            problem.quick(now) - problem.quick(ever),
            problem.worst(now) - (1 - problem.target),
        )
        if (tracks.cap[chosen] < MOST_STEPS).any() or gain > 0.02 * gap:
            return False
        names = tuple(tracks.names[row] for row in np.flatnonzero(chosen))
        self.obstacle = Obstacle(Cause.RULE_IS_STUCK, int(tests.sum()), names)
        return True

    def after(self, count: int) -> Allocation:
        nothing = self.problem.tracks.nothing
        rows = np.array(self.rows[:count], np.int64)
        return Allocation(nothing.track, np.bincount(rows, minlength=nothing.tests.size))

    def extend(self) -> int:
        """Take some more steps, since bounds are far quicker in batches; say how many."""
        problem, done = self.problem, len(self.rows)
        moments = []
        steps = list(islice(self._steps, min(1 + done // 8, 256)))
        for row, each in steps:
            if row >= 0:
                self.rows.append(row)
                moments.append(each)
            if row < 0 or self.rule.rounds is None:
                self.stops.append(len(self.rows))
        standing = problem.standing
        if standing.is_normal or problem.system.posterior.shared.size:
            track, tests = self.after(done)
            added = np.cumsum(np.arange(tests.size)[:, None] == np.array(self.rows[done:]), axis=1)
            columns = Allocation(np.tile(track[:, None], len(moments)), tests[:, None] + added)
            self.quick += problem.quick_many(columns).tolist()
        elif moments:
            batch = Moments(*np.array(moments, float).T)
            self.quick += bounds.worst(batch, standing.bound, standing.confidence).tolist()
        return len(steps)

    def first_stop(self, offset: float, start: int) -> int:
        """The first stop from `start` at which the quick bound plus `offset` holds, or the last."""
        with progress("Adding tests", unit="tests") as bar:
            while True:
                quick = np.array([self.quick[count] for count in self.stops[start:]])
                hits = np.flatnonzero(bounds.reaches(quick + offset, self.problem.target))
                if hits.size:
                    return start + int(hits[0])
                start = max(start, len(self.stops))
                if not (taken := self.extend()):
                    if self.stops[-1] == len(self.rows):
                        return len(self.stops) - 1
                    self.stops.append(len(self.rows))
                bar.update(taken)


def _followed(path: _Path) -> Outcome:
    problem, tracks = path.problem, path.problem.tracks
    offsets = {0: problem.worst(tracks.nothing) - path.quick[0]}
    # Stops known to fall short and to hold. The quick bound guesses; the real one decides.
    short, enough, offset = 0, None, 0.0
    while enough is None or enough - short > 1:
        stop = path.first_stop(offset, short + 1)
        if enough is not None:
            stop = (short + enough) // 2 if len(offsets) > 8 else min(stop, enough - 1)
        elif stop <= short:
            break
        count = path.stops[stop]
        offset = offsets[count] = problem.worst(path.after(count)) - path.quick[count]
        short, enough = (short, stop) if problem.holds(path.after(count)) else (stop, enough)
    count = path.stops[short if enough is None else enough]
    known = sorted(offsets)
    worst = path.quick[: count + 1] + np.interp(
        range(count + 1), known, [offsets[k] for k in known]
    )
    worst[-1] = problem.worst(path.after(count))
    prices = tracks.article_cost[tracks.nothing.track]
    rows = path.rows[:count]
    names, costs = [tracks.names[row] for row in rows], np.cumsum(prices[rows]).tolist()
    return Outcome(
        status="over-budget" if enough is None else "met",
        allocation=path.after(count),
        obstacle=path.obstacle if enough is None else None,
        steps=tuple(map(Step, names, costs, (1 - worst[1:]).tolist())),
    )
