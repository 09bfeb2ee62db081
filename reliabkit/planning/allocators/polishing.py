"""A search on the real bound, which takes nothing about its shape for granted.

Under skewed priors the quick bound misleads, and a test can even lower a quantile. So the gap
between the two bounds is learned, as a Gaussian process over how uncertain each component is left.
The plan likeliest to beat the best one is then simulated, until none has a chance.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations, product

import numpy as np

from reliabkit.common.arrays import Floats
from reliabkit.planning.allocators.menus import Menu
from reliabkit.planning.allocators.surrogate import DeltaVariance
from reliabkit.planning.options.tracks import Allocation
from reliabkit.planning.statistics.bound import Problem

# In nanoseconds, as the two efforts count them.
_SIMULATING, _RANKING = 3e9, 3e7
_MOST_TRIES, _FEWEST_TRIES = 300, 12
_MOST_ROWS = 40
_PROBED_ROWS, _NARROWED_ROWS, _RUNGS = 6, 3, 10
_MOST_LISTED = 40_000
_DOUBT = 3.5  # standard deviations
_GENEROUS = 6
_OVERTAKEN = 8
_MISLEADING = 0.04
_WORTH_BLAS = 4e6
# Among plans too many to list, some always hold by the luck of the draws: do not chase those.
_MOST_NEAR, _LEAST_SAVING = 16, 1e-3


class Polisher:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.tracks = problem, problem.tracks
        self.allowed = 1 - problem.target
        self._variance = DeltaVariance(self.tracks)
        effort = problem.standing.effort if problem.standing.simulated else 1.0
        self._tries = int(min(_SIMULATING / effort, _MOST_TRIES))
        self._ranked = int(min(_RANKING / problem.effort, _MOST_LISTED))
        self.feasible = (
            0 < self.tracks.cap.size <= _MOST_ROWS
            and self._tries >= _FEWEST_TRIES
            and self._ranked >= 64
        )
        self._tried: dict[bytes, Allocation] = {}

    def furthest(self) -> Allocation:
        """A plan that holds, or else the nearest to it that was found."""
        tracks, problem = self.tracks, self.problem
        if not self.feasible:
            probes = self._probes(tracks.everything, tracks.nothing, 3)
            return next(filter(problem.plainly_holds, probes), tracks.everything)
        self._try(tracks.nothing, tracks.everything)
        self._try(*self._probes(tracks.everything, tracks.nothing, _PROBED_ROWS))
        self._try(*self._probes(tracks.nothing, tracks.everything, _PROBED_ROWS))
        self._survey(tracks.everything, tracks.cost(tracks.everything))
        while not problem.holds(best := min(self._tried.values(), key=problem.worst)):
            if not self._explored(best, tracks.cost(tracks.everything)):
                break
        return best

    def cheapest(self, plan: Allocation) -> Allocation:
        """The cheapest plan found, from one that holds."""
        tracks, problem = self.tracks, self.problem
        if not self.feasible:
            return plan
        alone = np.minimum(
            tracks.cost(plan) / np.maximum(tracks.article_cost[plan.track], 1e-300), tracks.cap
        )
        self._try(tracks.nothing, plan)
        self._try(*self._probes(plan, Allocation(plan.track, alone.astype(np.int64)), _PROBED_ROWS))
        self._survey(plan, tracks.cost(plan))
        while True:
            plan = min(filter(problem.holds, self._tried.values()), key=tracks.cost)
            budget = min(
                tracks.just_under(tracks.cost(plan)), (1 - _LEAST_SAVING) * tracks.cost(plan)
            )
            fewer = [*self._probes(plan, tracks.nothing, _PROBED_ROWS)]
            self._try(*fewer)
            cheaper = any(
                tracks.cost(each) < tracks.cost(plan) for each in filter(problem.holds, fewer)
            )
            if not cheaper and (budget < 0 or not self._explored(plan, budget)):
                return plan

    def best_within(self, plan: Allocation, budget: float) -> Allocation:
        """The affordable plan with the best bound found, from the best by the quick bound."""
        tracks, problem = self.tracks, self.problem
        if not self.feasible:
            return plan
        self._try(plan, tracks.nothing, *self._probes(plan, tracks.nothing, _PROBED_ROWS))
        self._try(*self._probes(tracks.nothing, tracks.everything, _NARROWED_ROWS))
        self._survey(plan, budget)
        while True:
            affordable = (each for each in self._tried.values() if tracks.cost(each) <= budget)
            plan = min([plan, *affordable], key=problem.worst)
            if problem.holds(plan) or not self._explored(plan, budget, problem.worst(plan)):
                return plan

    def least_cost(self, plan: Allocation) -> float:
        """An estimate of the bound on cost, taking the components' effects to add up."""
        return self._menu(plan).lower_cost(self.allowed - self.problem.worst(plan))

    def _try(self, *plans: Allocation) -> None:
        self._tried |= {plan.key: plan for plan in plans}

    def narrower(self, plan: Allocation) -> list[Allocation]:
        """Everything but one of the plan's main rows, if the quick bound misled `cheapest`."""
        if self._misled() < _MISLEADING:
            return []
        tracks = self.tracks
        left_out = self._probes(tracks.everything, tracks.nothing, _NARROWED_ROWS)
        return [each for each in left_out if (each.tests < plan.tests).any()]

    def _error(self, plan: Allocation) -> float:
        """The real bound less the quick one."""
        return self.problem.worst(plan) - self.problem.quick(plan)

    def _misled(self) -> float:
        """How far the quick bound's error has varied, as a share of the system's deviation."""
        gaps = [self._error(plan) for plan in self._tried.values()]
        return float(np.ptp(gaps)) / (self._deviation(self.tracks.nothing) + 1e-300)

    def _survey(self, plan: Allocation, budget: float) -> None:
        """Where the quick bound misleads, the best plan may be nothing like this one.

        The first test of a skewed prior can help and the second harm. So try 1, 2, 4... tests of
        each row alone, and of each pair of rows.
        """
        problem, tracks = self.problem, self.tracks
        if problem.standing.simulated and self._misled() < _MISLEADING:
            return
        rows = np.argsort(-self._variance(tracks.nothing), kind="stable")[:_PROBED_ROWS].tolist()
        rungs = {
            row: np.unique(np.minimum(2 ** np.arange(_RUNGS), tracks.cap[row])).tolist()
            for row in rows
        }
        for size in (1, 2):
            plans = []
            for chosen in combinations(rows, size):
                for counts in product(*(rungs[row] for row in chosen)):
                    tests = np.zeros_like(plan.tests)
                    tests[list(chosen)] = counts
                    plans.append(
                        Allocation(np.where(tests, plan.track, tracks.nothing.track), tests)
                    )
            affordable = sorted((p for p in plans if tracks.cost(p) <= budget), key=tracks.cost)
            for each in affordable[: self._tries // 4]:
                self._try(each)
                if problem.holds(each):
                    budget = tracks.cost(each)
                    break

    def _probes(self, plan: Allocation, other: Allocation, count: int) -> Iterator[Allocation]:
        """The plan with one row of the other, for the rows where that changes most."""
        change = np.abs(self._variance(plan) - self._variance(other))
        for row in np.argsort(-change, kind="stable")[:count]:
            if change[row]:
                own = np.arange(change.size) == row
                yield Allocation(*(np.where(own, b, a) for a, b in zip(plan, other, strict=True)))

    def _explored(self, centre: Allocation, budget: float, aim: float | None = None) -> bool:
        """Try plans within the budget that may reach the `aim`, or else the target.

        Say whether one of them was better than `centre`.
        """
        aim = self.allowed if aim is None else aim
        problem, tracks = self.problem, self.tracks
        plans, most = self._every_plan(budget), self._tries
        # The model can be wrong, so the best few of a short list get more benefit of the doubt.
        fewest = len(self._tried) + _FEWEST_TRIES * (plans is not None)
        if plans is None:
            plans, most = self._near(centre, budget), min(most, len(self._tried) + _MOST_NEAR)
        quick, places = problem.quick_many(plans), self._places(plans, centre)
        costs, untried = tracks.costs(plans).sum(axis=0), np.ones(quick.size, bool)
        while untried.any() and len(self._tried) < most:
            gap, spread = self._gap(places, centre)
            hope = np.where(untried, (aim - quick - gap) / spread, -np.inf)
            if hope.max() < -_DOUBT * (_GENEROUS if len(self._tried) < fewest else 1):
                break
            pick = int(
                np.where(hope > 1, costs, np.inf).argmin() if hope.max() > 1 else hope.argmax()
            )
            untried[pick], plan = False, plans.column(pick)
            if plan.key not in self._tried:
                self._try(plan)
                if problem.holds(plan) or (
                    not problem.holds(centre) and problem.worst(plan) < problem.worst(centre)
                ):
                    return True
        return False

    def _every_plan(self, budget: float) -> Allocation | None:
        """Within the budget, if they are few enough to rank."""
        tracks = self.tracks
        track, tests = np.zeros((2, 0, 1), np.int64)
        spent = np.zeros(1)
        for row, cap in enumerate(tracks.cap.tolist()):
            own = np.flatnonzero(tracks.row == row)
            most = int(min(cap, budget / max(tracks.article_cost[own].min(), 1e-300) + 1e-9))
            if (most + 1) * own.size * spent.size > 50 * self._ranked:
                return None
            options = Allocation(np.repeat(own, most + 1), np.tile(np.arange(most + 1), own.size))
            totals = spent[:, None] + tracks.costs(options)
            before, added = np.nonzero(totals <= budget * (1 + 1e-12))
            if before.size > self._ranked:
                return None
            track = np.vstack([track[:, before], options.track[added]])
            tests = np.vstack([tests[:, before], options.tests[added]])
            spent = totals[before, added]
        return Allocation(track, tests)

    def _near(self, centre: Allocation, budget: float) -> Allocation:
        menu = self._menu(centre)
        leap = menu.cheapest(self.allowed - self.problem.worst(centre)).allocation
        rivals = menu.rivals(budget, min(self._ranked, 1024))
        if self.tracks.cost(leap) > budget:
            return rivals
        return Allocation(*(np.column_stack(pair) for pair in zip(leap, rivals, strict=True)))

    def _menu(self, centre: Allocation) -> Menu:
        """Scored by what each option does to the bound, with the other rows as in `centre`."""

        def expected(plans: Allocation) -> Floats:
            gap = self._gap(self._places(plans, centre), centre)[0]
            return self.problem.quick_many(plans) + gap

        here = expected(Allocation(*(each[:, None] for each in centre)))

        def score(options: Allocation) -> Floats:
            own = np.arange(centre.tests.size)[:, None] == self.tracks.row[options.track]
            varied = (
                np.where(own, new, old[:, None]) for new, old in zip(options, centre, strict=True)
            )
            return expected(Allocation(*varied)) - here

        return Menu(self.tracks, score)

    def _places(self, plans: Allocation, centre: Allocation) -> Floats:
        """The logarithm of each component's deviation, flat where that is too small to matter."""
        floor = max(self._variance(centre).sum(), 1e-4 * self._variance(self.tracks.nothing).sum())
        return np.asarray(np.log(self._variance(plans) + 0.2 * floor + 1e-300) / 2)

    def _deviation(self, plan: Allocation) -> float:
        return float(np.sqrt(self._variance(plan).sum() + max(self._variance.untestable, 0)))

    @cached_property
    def _roughness(self) -> float:
        """A sample quantile jitters as draws overtake each other. This is for each deviation."""
        standing = self.problem.standing
        tail = min(standing.confidence, 1 - standing.confidence) / 4
        low, high = np.quantile(standing.draws, standing.confidence + np.array([-tail, tail]))
        spacing = (high - low) / (2 * tail * standing.draws.size)
        return float(_OVERTAKEN * spacing / (self._deviation(self.tracks.nothing) + 1e-300))

    def _gap(self, places: Floats, centre: Allocation) -> tuple[Floats, Floats]:
        """The mean and the deviation of the real bound less the quick one."""
        if not self.problem.standing.simulated:
            return np.zeros(places.shape[1]), np.full(places.shape[1], 1e-18)
        tried = list(self._tried.values())
        known = self._places(Allocation(*np.stack(tried, axis=-1)), centre)
        gaps, offset = np.array([self._error(plan) for plan in tried]), self._error(centre)
        roughness = self._roughness * self._deviation(centre) + 1e-300
        scale = max(float(np.std(gaps)), 10 * roughness)
        noise = ((roughness / scale) ** 2 + 1e-9) * np.eye(gaps.size)
        inverse = np.asarray(np.linalg.inv(_alike(known, known) + noise), float)
        weights, near = inverse @ (gaps - offset), _alike(known, places)
        left = np.maximum(1 - np.einsum("ij,ij->j", near, _product(inverse, near)), 0)
        return offset + _product(weights[None], near)[0], np.sqrt(scale**2 * left + roughness**2)


def _product(left: Floats, right: Floats) -> Floats:
    """For a small product, BLAS's threads would only spin, and slow a sweep's other processes."""
    small = left.size * right.shape[1] < _WORTH_BLAS
    return np.asarray(np.einsum("ij,jk->ik", left, right) if small else left @ right)


def _alike(one: Floats, other: Floats) -> Floats:
    """Matérn's 5/2 correlation between columns."""
    squares = (one**2).sum(axis=0)[:, None] + (other**2).sum(axis=0) - 2 * _product(one.T, other)
    distance = np.sqrt(np.maximum(squares, 0))
    return np.asarray((1 + distance + distance**2 / 3) * np.exp(-distance))
