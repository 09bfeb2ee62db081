"""Plans over a grid of inputs."""

from __future__ import annotations

import inspect
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from itertools import product
from typing import TYPE_CHECKING, Any

from reliabkit.common import checks
from reliabkit.common.display import frame
from reliabkit.common.errors import InputError, located
from reliabkit.common.progress import progress
from reliabkit.common.randomness import seed_from
from reliabkit.common.workers import on_executor
from reliabkit.model.study import Study, requirement_of
from reliabkit.planning.allocators.problem import Problem
from reliabkit.planning.planner import allocator_for, plan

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
    found, tests = outcome.allocation, problem.bench.tests_by_name(outcome.allocation)
    facts = (sum(tests.values()), problem.bench.cost(found), 1 - problem.worst(found))
    return [(*point.values(), *each, *facts, outcome.status) for each in tests.items()]
