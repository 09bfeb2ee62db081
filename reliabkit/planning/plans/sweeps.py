"""Many plans at once: over a grid of inputs, and over a range of budgets."""

from __future__ import annotations

import copy
import inspect
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from reliabkit.analysis.credible_bound import cautions
from reliabkit.common import checks
from reliabkit.common.arrays import Seed
from reliabkit.common.display import frame
from reliabkit.common.errors import InputError, located
from reliabkit.common.progress import progress
from reliabkit.common.randomness import seed_from
from reliabkit.common.workers import on_executor
from reliabkit.model.study import Study, requirement_of
from reliabkit.planning.allocators.optimal import Optimal, Optimiser
from reliabkit.planning.options.tracks import Allocation
from reliabkit.planning.plans.planner import allocator_for, plan
from reliabkit.planning.statistics.bound import Problem

if TYPE_CHECKING:
    import pandas as pd

_PLAN_OPTIONS = tuple(inspect.signature(plan).parameters)[1:]
_METHOD_OPTIONS = tuple(inspect.signature(allocator_for).parameters)
_COLUMNS = ("component", "tests", "total", "cost", "lower", "status")


def sweep(
    study: Study,
    grid: Mapping[str, Iterable[Any]],
    *,
    executor: Executor | None = None,
    **options: Any,
) -> pd.DataFrame:
    """A plan for every combination in `grid`, as a tidy table with a row for each component.

    A key of `grid` is one of `Study.changed`, such as "c1.alpha" or "reliability", or an option of
    `plan`, such as "budget". `options` go to every plan. The columns are the grid's keys, then
    `component`, `tests`, and the plan's `total`, `cost`, `lower` and `status`.

    The same `rng` gives the same table on any `executor`.
    """
    requirement_of(study)
    checks.known_keys(options, _PLAN_OPTIONS)
    if not isinstance(grid, Mapping) or not grid:
        raise InputError('grid must map what varies to its values, as in {"c1.alpha": [2, 5]}')
    options["rng"] = seed_from(options.get("rng", 0))
    values = {key: _values(key, each) for key, each in grid.items()}
    points = [dict(zip(values, point, strict=True)) for point in product(*values.values())]
    jobs = [(study, options, point) for point in points]
    plans = map(_rows, jobs) if executor is None else on_executor(_rows, jobs, executor)
    rows = []
    with progress("Sweeping", len(jobs), "plans") as bar:
        for own in plans:
            rows += own
            bar.update()
    return frame(rows, columns=[*values, *_COLUMNS])


def _values(key: str, given: object) -> list[Any]:
    checks.text("a key of the grid", key)
    values = [] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    if not values:
        raise InputError(f"grid: {key} needs a list of values, not {checks.shown(given)}")
    return values


def _rows(job: tuple[Study, dict[str, Any], dict[str, Any]]) -> list[tuple[Any, ...]]:
    study, options, point = job
    own = {key: value for key, value in point.items() if key in _PLAN_OPTIONS}
    terms = options | own
    method = {key: terms.pop(key) for key in _METHOD_OPTIONS if key in terms}
    with located(
        "at "
        + ", ".join(f"{key} = {getattr(value, '__name__', value)}" for key, value in point.items())
    ):
        changed = study.changed({key: value for key, value in point.items() if key not in own})
        # Not `plan` itself, whose check of the achieved confidence would take most of the time.
        problem = Problem(changed, **terms)
        outcome = allocator_for(**method).allocate(problem)
    found, tests = outcome.allocation, problem.tracks.tests_by_name(outcome.allocation)
    facts = (sum(tests.values()), problem.tracks.cost(found), 1 - problem.worst(found))
    return [(*point.values(), *each, *facts, outcome.status) for each in tests.items()]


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
    optimiser, tracks = Optimiser(problem), problem.tracks
    budgets, cheapest = [], _cheapest(problem)
    if tracks.cap.size:
        needed = tracks.cost(cheapest[0]) if cheapest else 0.0
        most = problem.budget if problem.budget is not None else 1.5 * needed or _extent(optimiser)
        most, step = min(most, tracks.cost(tracks.everything)), tracks.cost_step
        every = step and most / step < points
        spread = (
            np.arange(0, most + step / 2, step) if every else np.linspace(0, 1, points) ** 2 * most
        )
        budgets = sorted(
            {each for each in (*spread.tolist(), needed) if each <= most * (1 + 1e-12)}
        )
    plans = [tracks.nothing]
    with progress("Frontier", len(budgets), "budgets") as bar:
        for each in budgets:
            affordable = [plan for plan in cheapest if tracks.cost(plan) <= each]
            found = optimiser.best_within(each, plans[-1]).allocation
            found = min([found, *affordable], key=problem.worst)
            if problem.worst(found) < problem.worst(plans[-1]):
                plans = [kept for kept in plans if tracks.cost(kept) < tracks.cost(found)] + [found]
            bar.update()
    rows = []
    for found in plans:
        parts = [
            f"{name}={count}" + "".join(f"+{source.name}" for source in tracks[track].sources)
            for name, track, count in zip(tracks.names, *found, strict=True)
            if count or tracks[track].sources
        ]
        total = int(found.tests.sum())
        rows.append((tracks.cost(found), 1 - problem.worst(found), total, ",".join(parts)))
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
    problem, tracks = optimiser.problem, optimiser.tracks
    start, end = problem.quick(tracks.nothing), problem.quick(tracks.everything)
    return (
        tracks.cost(optimiser.cheapest(end + (start - end) / 3).allocation) if end < start else 0.0
    )
