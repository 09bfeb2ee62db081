"""What each budget can show."""

from __future__ import annotations

import copy
from typing import TYPE_CHECKING

import numpy as np

from reliabkit.analysis.cautions import cautions
from reliabkit.common import checks
from reliabkit.common.arrays import Seed
from reliabkit.common.display import frame
from reliabkit.common.progress import progress
from reliabkit.model.study import Study
from reliabkit.planning.allocators.optimal import Optimal, Optimiser
from reliabkit.planning.allocators.problem import Problem
from reliabkit.planning.allocators.tracks import Allocation

if TYPE_CHECKING:
    import pandas as pd


def frontier(
    study: Study,
    *,
    bound: str = "posterior",
    budget: float | None = None,
    calendar: float | None = None,
    zero_failures: bool = False,
    points: int = 100,
    rng: Seed = 0,
) -> pd.DataFrame:
    """The best anticipated bound for each cost: the columns `cost`, `lower`, `tests` and `plan`.

    It runs from no test to `budget`, or by default to somewhat past the cost of the target. Every
    possible cost is tried if there are no more than `points`; otherwise that many are. `tests` is
    the total, and `plan` reads like "c1=13,c2=6". The other options are those of `plan`.
    """
    points = checks.whole("points", points, least=2)
    problem = Problem(
        study, bound=bound, budget=budget, calendar=calendar, zero_failures=zero_failures, rng=rng
    )
    optimiser, bench = Optimiser(problem), problem.bench
    budgets, cheapest = [], _cheapest(problem)
    if bench.cap.size:
        needed = bench.cost(cheapest[0]) if cheapest else 0.0
        most = problem.budget if problem.budget is not None else 1.5 * needed or _extent(optimiser)
        most, step = min(most, bench.cost(bench.everything)), bench.cost_step
        every = step and most / step < points
        spread = (
            np.arange(0, most + step / 2, step) if every else np.linspace(0, 1, points) ** 2 * most
        )
        budgets = sorted(
            {each for each in (*spread.tolist(), needed) if each <= most * (1 + 1e-12)}
        )
    plans = [bench.nothing]
    with progress("Frontier", len(budgets), "budgets") as bar:
        for each in budgets:
            affordable = [plan for plan in cheapest if bench.cost(plan) <= each]
            found = optimiser.best_within(each, plans[-1]).allocation
            found = min([found, *affordable], key=problem.worst)
            if problem.worst(found) < problem.worst(plans[-1]):
                plans = [kept for kept in plans if bench.cost(kept) < bench.cost(found)] + [found]
            bar.update()
    rows = []
    for found in plans:
        parts = [
            f"{name}={count}" + "".join(f"+{source.name}" for source in bench.tracks[track].sources)
            for name, track, count in zip(bench.names, *found, strict=True)
            if count or bench.tracks[track].sources
        ]
        total = int(found.tests.sum())
        rows.append((bench.cost(found), 1 - problem.worst(found), total, ",".join(parts)))
    table = frame(rows, columns=["cost", "lower", "tests", "plan"])
    table.attrs = {"target": problem.target, "bound": bound, "notes": cautions(problem.standing)}
    return table


def _cheapest(problem: Problem) -> list[Allocation]:
    """The plan that `plan` would give with no budget, if it meets the target."""
    unlimited = copy.copy(problem)
    unlimited.budget = None
    outcome = Optimal().allocate(unlimited)
    return [outcome.allocation] if outcome.status == "met" else []


def _extent(optimiser: Optimiser) -> float:
    """Where the target gives no scale: the cost of two thirds of all that testing can add."""
    problem, bench = optimiser.problem, optimiser.bench
    start, end = problem.quick(bench.nothing), problem.quick(bench.everything)
    return (
        bench.cost(optimiser.cheapest(end + (start - end) / 3).allocation) if end < start else 0.0
    )
