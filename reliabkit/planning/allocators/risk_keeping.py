"""The cheapest plan found that keeps both risks, with its own acceptance threshold.

Each budget is spent where it removes most variance, and the budget is bisected on simulated risks.
Tilting that split between components then looks for a cheaper plan. The threshold is set on a
second set of draws, and the risks are confirmed on a third.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from reliabkit.analysis.posterior.evidence import Evidence
from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.errors import InputError
from reliabkit.common.progress import progress
from reliabkit.common.randomness import derived
from reliabkit.common.workers import in_threads
from reliabkit.planning.allocators.budgets import cheapest_passing
from reliabkit.planning.allocators.menus import Menu
from reliabkit.planning.allocators.obstacles import capped, redesign
from reliabkit.planning.allocators.outcome import Cause, Obstacle, Outcome
from reliabkit.planning.allocators.problem import Problem
from reliabkit.planning.allocators.surrogate import DeltaVariance
from reliabkit.planning.allocators.tracks import MOST_TESTS, Allocation
from reliabkit.planning.rules.acceptance import MeanReaches
from reliabkit.planning.rules.risks import BAD, GOOD, grades, hits_and_totals, limited_risks, tally
from reliabkit.planning.simulation.truths import Batch, Simulation, Truths

# Below this share of good or of bad systems, a risk conditional on them cannot be simulated.
_RARE = 0.001
# In standard errors: the margin that a plan is designed with, and the one that confirms it.
_DESIGN_MARGIN, _CONFIRMING_MARGIN = 3.0, 1.645
_MOST_TILTED = 8
_SEARCH, _THRESHOLD, _CONFIRM = range(2, 5)


class _Cut(NamedTuple):
    threshold: float
    margin: float  # of the tighter risk, in standard errors


class _Search:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.bench, self.need = problem, problem.bench, problem.requirement
        self.draws = int(np.clip(3e7 / (problem.effort / 40), 50_000, 500_000))
        self.system, self.truths = problem.system, Truths(problem.system)
        self.variance = DeltaVariance(self.bench)
        self.tilt = np.ones(self.bench.cap.size)
        self.bar = progress("Searching", unit="plans")
        self._margins: dict[bytes, float] = {}

    def simulate(
        self, plan: Allocation, draws: int, measure: Callable[[Evidence], Any], *purpose: int
    ) -> tuple[Ints, Any]:
        """For each run, the system's grade, and this measure of what its tests showed."""
        seed, programme = derived(self.problem.seed, *purpose), self.bench.programme(plan)
        simulation = Simulation(self.truths, programme, seed, comparable=True)

        def run(batch: Batch) -> tuple[Ints, Any]:
            unreliability, evidence = simulation.run(batch)
            return grades(unreliability, self.need), measure(evidence)

        grade, measured = zip(*in_threads(run, simulation.batches(draws)), strict=True)
        self.bar.update()
        return np.concatenate(grade), np.concatenate(measured)

    def margins(self, counts: Ints) -> Floats:
        """How far the tighter risk is under its limit, in standard errors of a full simulation."""
        pairs, scale = hits_and_totals(counts), self.draws / counts.sum(axis=(0, 1))
        both = []
        for name, limit in limited_risks(self.need).items():
            hits, total = pairs[name][0], np.maximum(pairs[name][1], 1)
            both.append((limit - hits / total) * np.sqrt(total * scale / (limit * (1 - limit))))
        return np.asarray(np.minimum(*both))

    def cut(self, plan: Allocation, draws: int, purpose: int) -> _Cut:
        """The threshold that leaves the two risks the most room, with as few digits as will do."""
        grade, unreliability = self.simulate(plan, draws, self.system.mean_unreliability, purpose)
        order = np.argsort(unreliability)
        grade, means = grade[order], 1 - unreliability[order]
        last = np.flatnonzero(np.diff(means) < 0)
        if not last.size or BAD not in grade or GOOD not in grade:
            return _Cut(0.0, -np.inf)
        passed = np.cumsum(grade == np.arange(3)[:, None], axis=1)
        margins = self.margins(np.stack([passed[:, -1:] - passed, passed], axis=1))[last]
        near = last[margins >= margins.max() - 0.25]
        low, high = means[near[-1] + 1], means[near[0]]
        rounded = (round(float(low + high) / 2, digits) for digits in range(1, 18))
        return _Cut(next((t for t in rounded if low < t < high), high), float(margins.max()))

    def margin(self, plan: Allocation) -> float:
        if plan.key not in self._margins:
            self._margins[plan.key] = self.cut(plan, self.draws // 5, _SEARCH).margin
        return self._margins[plan.key]

    def plan_for(self, budget: float, tilt: Floats | None = None) -> Allocation:
        weights = (self.tilt if tilt is None else tilt)[self.bench.row]

        def score(options: Allocation) -> Floats:
            return np.asarray(weights[options.track] * self.variance(options))

        menu = Menu(self.bench, score)
        best = menu.best_within(budget).allocation
        # The last of a budget often buys a cheap test that teaches next to nothing.
        lean = menu.cheapest(score(best).sum() * 1.0005).allocation
        return min(best, lean, key=self.bench.cost)

    def cheapest(self, known: Allocation) -> Allocation:
        """The cheapest plan along the present split that keeps the risks, given one that does."""
        return cheapest_passing(
            self.bench,
            self.plan_for,
            lambda plan: self.margin(plan) >= _DESIGN_MARGIN,
            known,
            tolerance=0.005,
        )

    def retilted(self, plan: Allocation) -> Allocation:
        """Variance is only a guide to risk: favour or disfavour each costly component in turn."""
        budget, best = self.bench.cost(plan), self.margin(plan)
        for row in np.argsort(-self.bench.costs(plan), kind="stable")[:_MOST_TILTED]:
            for factor in (1.6, 1 / 1.6):
                improved = False
                for _ in range(4):
                    tilt = self.tilt * np.where(np.arange(self.tilt.size) == row, factor, 1)
                    tilted = self.plan_for(budget, tilt)
                    # A gain within the noise is no reason to leave the plain split.
                    if self.margin(tilted) < best + 1:
                        break
                    self.tilt, plan, best, improved = tilt, tilted, self.margin(tilted), True
                if improved:
                    break
        return plan

    def judged(self, plan: Allocation, attempt: int) -> tuple[float, Outcome]:
        """The margin on fresh draws, and the plan with its threshold and its tally there."""
        threshold = self.cut(plan, self.draws, _THRESHOLD).threshold
        rule = MeanReaches(self.system, threshold)
        counts = tally(*self.simulate(plan, self.draws, rule.accepts, _CONFIRM, attempt))
        found = Outcome(status="met", allocation=plan, threshold=threshold, tally=counts)
        return float(self.margins(counts)), found


class RiskKeeping:
    by_bound = False

    def allocate(self, problem: Problem) -> Outcome:
        if problem.bench.zero_failures:
            raise InputError("the risk method has its own acceptance rule: drop zero failures")
        MeanReaches(problem.system, 0)  # refuses what this rule cannot take
        search = _Search(problem)
        with search.bar:
            return _settled_untested(search) or _out_of_reach(search) or _searched(search)


def _settled_untested(search: _Search) -> Outcome | None:
    problem, bench, need = search.problem, search.bench, search.need
    measure = problem.system.mean_unreliability
    grade = search.simulate(bench.nothing, search.draws // 5, measure, _SEARCH)[0]
    bad, good = float(np.mean(grade == BAD)), float(np.mean(grade == GOOD))
    untested = Outcome(status="already-met", allocation=bench.nothing)
    if need.risks == "posterior":
        margin, accepted = search.judged(bench.nothing, 0)
        if bad < need.consumer_risk and margin >= _CONFIRMING_MARGIN:
            return replace(accepted, status="already-met")
        if good < need.producer_risk:
            return redesign(problem, Obstacle(Cause.REJECTED_UNTESTED, good))
    if good < _RARE:
        return redesign(problem, Obstacle(Cause.HARDLY_EVER_GOOD))
    if bad < _RARE:
        status = untested.status if problem.holds(bench.nothing) else "over-budget"
        return replace(untested, status=status, obstacle=Obstacle(Cause.HARDLY_EVER_BAD))
    if min(good, bad) < 0.05:
        search.draws *= 4
    return None


def _out_of_reach(search: _Search) -> Outcome | None:
    most = search.bench.everything
    if search.margin(most) >= _DESIGN_MARGIN:
        return None
    unlimited = Allocation(most.track, np.full_like(most.tests, MOST_TESTS))
    if search.margin(unlimited) >= _DESIGN_MARGIN:
        return capped(search.problem, most, Obstacle(Cause.RISKS_OVER_CAPS))
    return redesign(search.problem, Obstacle(Cause.RISKS_OUT_OF_REACH))


def _searched(search: _Search) -> Outcome:
    problem, bench = search.problem, search.bench
    plan = search.cheapest(search.retilted(search.cheapest(bench.everything)))
    budget, ceiling = bench.cost(plan), bench.cost(bench.everything)
    for attempt in count():
        affordable = problem.affords(bench.cost(plan))
        tried = plan if affordable else search.plan_for(problem.budget or 0)
        margin, found = search.judged(tried, attempt)
        if margin >= _CONFIRMING_MARGIN:
            return found
        if not affordable:
            found = found if found.threshold else replace(found, threshold=None, tally=None)
            short = Obstacle(Cause.RISKS_OVER_BUDGET)
            return replace(found, status="over-budget", obstacle=short, needed=bench.cost(plan))
        if plan is bench.everything:
            break
        # One plan gets one try: another would only be a second chance at a lucky draw.
        failed = plan.key
        while plan.key == failed and budget < ceiling:
            budget += max(bench.cost_step, 0.02 * 1.3**attempt * budget) or ceiling
            plan = search.plan_for(budget)
        plan = plan if budget < ceiling else bench.everything
    return capped(problem, bench.everything, Obstacle(Cause.RISKS_OVER_CAPS))
