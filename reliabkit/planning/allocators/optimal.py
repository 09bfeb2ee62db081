"""The least-cost plan, and the best plan for a budget.

Under a normal bound the variance is a sum over components, and one integer programme settles it.
Under the others, each round solves that programme for the bound's tangent at the last plan; the
real bound confirms the plan, and on a small system the Polisher then searches on it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from reliabkit.analysis.bounds import normal_factor
from reliabkit.common.arrays import Floats
from reliabkit.common.progress import progress
from reliabkit.planning.allocators.menus import Menu, Solution
from reliabkit.planning.allocators.outcome import Outcome, reach
from reliabkit.planning.allocators.polishing import Polisher
from reliabkit.planning.allocators.surrogate import DeltaVariance, Tangent
from reliabkit.planning.options.tracks import Allocation, Tracks
from reliabkit.planning.statistics.bound import Problem

_ROUNDS = 8
_MOST_RIVALS = 4096
_RIVALS_EFFORT = 3e7
_MOST_ROWS_WITH_RIVALS = 40
_COSTLY_SIMULATION = 2e9
# Aiming this share of a step beyond the mark spares a further round or simulation.
_SPARE = 0.05


class Optimiser:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.tracks = problem, problem.tracks
        self.separable = problem.monotone
        standing = problem.standing
        self.simulates_freely = not standing.simulated or standing.effort < _COSTLY_SIMULATION

    @cached_property
    def _variance(self) -> DeltaVariance:
        return DeltaVariance(self.tracks)

    @cached_property
    def _variance_menu(self) -> Menu:
        return Menu(self.tracks, self._variance, thorough=self.separable)

    def _most_variance(self, allowed: float) -> float:
        factor = normal_factor(self.problem.standing.bound, self.problem.standing.confidence)
        return ((allowed - self.problem.nominal[0]) / factor) ** 2 - self._variance.untestable

    def _tangent_menu(self, around: Allocation) -> Menu:
        return Menu(self.tracks, Tangent(self.problem, around))

    def cheapest(self, allowed: float, start: Allocation | None = None) -> Solution:
        """The cheapest plan whose quick bound is within `allowed`, which `everything` must be."""
        problem, tracks = self.problem, self.tracks
        if self.separable:
            return self._variance_menu.cheapest(self._most_variance(allowed))

        def enough(allocation: Allocation) -> bool:
            return problem.quick(allocation) <= allowed

        def safe() -> Allocation:
            """A tangent may never get there; removing variance always does."""
            return self._variance_menu.roughly_cheapest(enough)

        current = self._tangent_menu(safe()).roughly_cheapest(enough) if start is None else start
        tried, margin = {current.key: current}, 0.0
        # On so many components, a last round gains less than a simulated bound's own error.
        vast = not self.simulates_freely and tracks.cap.size > _MOST_ROWS_WITH_RIVALS
        for _ in range(_ROUNDS):
            room = allowed - problem.quick(current) - margin
            before = tracks.cost(current)
            current = (
                self._tangent_menu(current).cheapest(room - vast * _SPARE * abs(room)).allocation
            )
            settled = current.key in tried or (
                vast and abs(tracks.cost(current) - before) < 0.02 * before
            )
            tried[current.key] = current
            if settled and enough(current):
                break
            margin = 0.0 if enough(current) else 2 * margin + problem.quick(current) - allowed
        found = [*filter(enough, tried.values())]
        found += filter(enough, [safe()] if not (vast and found) else [])
        best = min([*found, tracks.everything], key=tracks.cost)
        return Solution(best, False)

    def best_within(self, budget: float, start: Allocation | None = None) -> Solution:
        """The plan with the best quick bound for this cost. `start` is an affordable one."""
        if self.separable:
            return self._variance_menu.best_within(budget)
        current = self.tracks.nothing if start is None else start
        tried: dict[bytes, Allocation] = {}
        while current.key not in tried and len(tried) < _ROUNDS:
            tried[current.key] = current
            current = self._tangent_menu(current).best_within(budget).allocation
        best = min(tried.values(), key=self.problem.quick)
        rivals, quick = self.rivals(best, budget)
        if quick.size and quick[0] < self.problem.quick(best) * (1 - 1e-12):
            best = rivals.column(0)
        return Solution(best, False)

    def rivals(self, around: Allocation, budget: float) -> tuple[Allocation, Floats]:
        """Affordable plans near this one and their quick bounds, best first; small systems only."""
        count = min(_MOST_RIVALS, int(_RIVALS_EFFORT / self.problem.effort))
        if around.tests.size > _MOST_ROWS_WITH_RIVALS or count < 2 or budget < 0:
            return Allocation(*(each[:, None][:, :0] for each in around)), np.zeros(0)
        rivals = self._tangent_menu(around).rivals(budget, count)
        quick = self.problem.quick_many(rivals)
        order = np.argsort(quick, kind="stable")
        return Allocation(rivals.track[:, order], rivals.tests[:, order]), quick[order]

    def confirmed(self) -> Solution:
        """The cheapest plan found whose own bound holds. `everything` must hold."""
        problem, tracks = self.problem, self.tracks
        best = min(
            self._aimed(), key=lambda found: (tracks.cost(found.allocation), not found.proven)
        )
        under = tracks.just_under(tracks.cost(best.allocation))
        if best.proven or under < 0:
            return best
        known = self._least_variance(under)
        if not self._promising(known, best.allocation) or not problem.holds(known):
            return best
        # The quick bound has misled, as it can for a very skewed law. Go by the real one alone.
        return Solution(
            cheapest_passing(
                tracks, self._least_variance, problem.holds, known, tolerance=2e-4, first_drop=1e-3
            ),
            False,
        )

    def _promising(self, plan: Allocation, best: Allocation) -> bool:
        """A costly simulation is spared where the quick bound has proved a good guide."""
        return (
            self.simulates_freely
            or best is self.tracks.everything
            or (self.problem.quick(plan) <= self.problem.quick(best))
        )

    def _least_variance(self, budget: float) -> Allocation:
        return self._variance_menu.best_within(budget).allocation

    def _aimed(self) -> Iterator[Solution]:
        """Plans that hold, found by moving the quick bound's aim by what the real one shows."""
        problem, tracks = self.problem, self.tracks
        yield Solution(tracks.everything, False)
        aim = allowed = 1 - problem.target
        floor, last, held, misses = problem.quick(tracks.everything), None, False, 0
        with progress("Optimising", unit="rounds") as bar:
            for round_ in range(_ROUNDS):
                if aim <= floor or (held and round_ >= (4 if self.simulates_freely else 1)):
                    return
                found = self.cheapest(aim, last)
                bar.update()
                repeated = last is not None and found.allocation.key == last.key
                last = found.allocation
                quick, room = problem.quick(last), allowed - problem.worst(last)
                if problem.holds(last):
                    yield found
                    if repeated or not problem.standing.simulated or quick + room <= aim:
                        return
                    aim, held = quick + room, True
                else:
                    # Overshoot more after each miss.
                    aim = min(aim, quick) + min(room, -1e-16) * (1.5**misses + _SPARE)
                    misses += 1

    def least_cost(self, plan: Allocation) -> float:
        """A bound on the optimum's cost; unless separable, an estimate from the tangent."""
        allowed = 1 - self.problem.target
        if self.separable:
            return self._variance_menu.lower_cost(self._most_variance(allowed))
        return self._tangent_menu(plan).lower_cost(allowed - self.problem.worst(plan))


class Optimal:
    by_bound = True

    def allocate(self, problem: Problem) -> Outcome:
        tracks = problem.tracks
        if problem.plainly_holds(tracks.nothing):
            return Outcome(status="already-met", allocation=tracks.nothing, proven=True)
        most = reach(problem, tracks.everything)
        found = most if isinstance(most, Outcome) else _least_cost(problem, most)
        if problem.budget is None or found.improve:
            return found
        cost = tracks.cost(found.allocation)
        if found.status == "met" and problem.affords(cost):
            return found
        plan, proven = Optimiser(problem).best_within(problem.budget)
        if problem.standing.simulated:
            plan, proven = Polisher(problem).best_within(plan, problem.budget), False
        if problem.holds(plan):
            least = min(found.least_cost or 0, tracks.cost(plan))
            return Outcome(status="met", allocation=plan, least_cost=least)
        needed = cost if found.status == "met" else None
        return replace(found, status="over-budget", allocation=plan, proven=proven, needed=needed)


def _least_cost(problem: Problem, most: Allocation, *, narrowing: bool = True) -> Outcome:
    """`most` holds, and is everything unless some tests would lower the bound."""
    optimiser, tracks = Optimiser(problem.up_to(most)), problem.tracks
    plan, proven = optimiser.confirmed()
    polisher = None if optimiser.separable else Polisher(problem)
    if polisher and polisher.feasible:
        plan = polisher.cheapest(plan)
        # A plan that leaves a component alone can lie too far off for the search to come upon it.
        for allowed in polisher.narrower(plan) if narrowing else ():
            narrow = problem.up_to(allowed)
            if narrow.plainly_holds(start := Polisher(narrow).furthest()):
                rival = _least_cost(narrow, start, narrowing=False).allocation
                plan = min(plan, rival, key=tracks.cost)
    if optimiser.simulates_freely:
        # Of the plans at that cost, take the one with most to spare.
        spare = optimiser.best_within(tracks.cost(plan), plan).allocation
        if problem.worst(spare) < problem.worst(plan) and tracks.cost(spare) <= tracks.cost(plan):
            plan = spare
    least = tracks.cost(plan)
    if not proven:
        least = min(
            least, (polisher if polisher and polisher.feasible else optimiser).least_cost(plan)
        )
    return Outcome(status="met", allocation=plan, proven=proven, least_cost=least)


def cheapest_passing(
    tracks: Tracks,
    plan_for: Callable[[float], Allocation],
    passes: Callable[[Allocation], bool],
    known: Allocation,
    *,
    tolerance: float,
    first_drop: float = 1.0,
) -> Allocation:
    """`known` passes. The search stops within `tolerance` of the cost, as a share of it.

    Where the answer is likely to be near, it starts a share `first_drop` below, and widens.
    """
    prices = np.concatenate([tracks.article_cost, tracks.sources_cost])
    step = tracks.cost_step or 0.25 * prices[prices > 0].min(initial=np.inf)
    low, high = 0.0, tracks.cost(known)
    while high - low > max(step, tolerance * high):
        middle = math.sqrt(max(low, step / 2) * high) if high > 4 * low else (low + high) / 2
        middle, first_drop = max(middle, min(high * (1 - first_drop), high - step)), 4 * first_drop
        plan = plan_for(middle)
        if passes(plan):
            known, high = plan, tracks.cost(plan)
        else:
            low = middle
    return known
