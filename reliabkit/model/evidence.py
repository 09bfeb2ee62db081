"""Real test results, taken into what is known of each component and assembly."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from reliabkit.common import checks
from reliabkit.common.display import format_time
from reliabkit.common.errors import InputError, in_file, located
from reliabkit.model.bench import Assembly, trial_of
from reliabkit.model.component import (
    Component,
    experiment_of,
    has_range,
    prior_of,
    untestable_because,
    wear_of,
)
from reliabkit.model.experiments import Experiment
from reliabkit.model.knowledge import LEAST_ALPHA, span
from reliabkit.model.priors.base import Seen, total_seen
from reliabkit.model.readings import Reading, Tested, component_readings
from reliabkit.model.record import is_between_readings

# Numbers of articles, by their time and whether they failed.
Articles = Counter[tuple[Any, bool]]


def experiment_named(study: Tested, name: str) -> Experiment:
    """The test of a component or an assembly that can learn from one."""
    if name in study.assemblies:
        mission = study.requirement.time if study.requirement else study.time
        return trial_of(study.assemblies[name], mission or 0.0)
    if name not in study.components:
        hint = checks.suggestion(name, [*study.components, *study.assemblies, *study.benches])
        raise InputError(f"there is no component {name!r}{hint}")
    if reason := untestable_because(study.components[name]):
        raise InputError(f"results cannot update {name!r}: {reason}")
    return experiment_of(study.components[name])


def weighed(study: Tested, readings: Iterable[Reading]) -> dict[str, tuple[Articles, Seen]]:
    """By name: the articles, and what they show. A count may be negative, to take one back.

    A failure counts at its `hours`, as the rule of a saved campaign expects.
    """
    tests: dict[str, Experiment] = {}
    articles: dict[str, Articles] = {}
    each: dict[tuple[str, Any, bool], Seen] = {}
    for name, hours, failed, count, _, place, *_ in (r for r in readings if not r.void):
        if name not in tests:
            with in_file(place):
                tests[name], articles[name] = experiment_named(study, name), Counter()
        if (name, hours, failed) not in each:
            try:
                each[name, hours, failed] = tests[name].weigh(hours, failed)
            except InputError:
                with in_file(place), located(name):
                    raise
        articles[name][hours, failed] += count
    return {
        name: (own, total_seen((each[name, *key], count) for key, count in own.items()))
        for name, own in articles.items()
    }


def knowledge_after(study: Tested, readings: Sequence[Reading]) -> dict[str, Any]:
    """The study's components, assemblies and benches with these results.

    Each article is taken off `max_tests`.
    """
    components, assemblies = dict(study.components), dict(study.assemblies)
    rows = component_readings(study, readings)
    between: dict[str, list[Reading]] = {}
    for each in filter(is_between_readings, rows):
        between.setdefault(each.component, []).append(each)
    # Those add nothing to the totals, and are weighed here only to be checked.
    timed = (each._replace(count=0) if is_between_readings(each) else each for each in rows)
    for name, (articles, seen) in weighed(study, timed).items():
        with located(f"results for {name}"):
            if name in assemblies:
                tried = _with_trials(assemblies[name], seen, experiment_named(study, name).hours)
                assemblies[name] = _spent(tried, articles.total())
            else:
                own = between.get(name, [])
                tested = _with_intervals(_with_articles(components[name], articles, seen), own)
                components[name] = _spent(tested, articles.total() + sum(r.count for r in own))
    run: Counter[str] = Counter()
    for each in readings if study.benches else ():
        run[each.component] += each.count * (not each.void)
    benches = {name: _spent(bench, run[name]) for name, bench in study.benches.items()}
    return {"components": components, "assemblies": assemblies, "benches": benches}


def check_bench_times(study: Tested, readings: Iterable[Reading]) -> None:
    """Warn of times that seem to be those in service, where a test is accelerated."""
    longest: dict[str, Reading] = {}
    for each in readings:
        if (each.hours or 0) > (longest.setdefault(each.component, each).hours or 0):
            longest[each.component] = each
    for name, (_, hours, _, _, _, place, *_) in longest.items():
        if bench := study.benches.get(name):
            speeds = [speed or study.components[part].acceleration for part, speed in bench.covers]
            planned = bench.test_hours
        elif component := study.components.get(name):
            speeds, planned = [component.acceleration], component.test_hours
        else:
            continue
        if hours and planned and hours > 1.5 * planned and any(sum(span(s)) > 2 for s in speeds):
            warnings.warn(
                f"{place}: {format_time(hours, study.unit)} is far past the test_hours of "
                f"{name!r}. Give times on the bench: they are multiplied by its acceleration, so "
                "times in service would overstate the reliability",
                stacklevel=3,
            )


def _with_intervals(component: Component, found: list[Reading]) -> Component:
    if not found:
        return component
    held: Counter[tuple[Any, Any]] = Counter({(a, b): count for a, b, count in component.intervals})
    for each in found:
        held[each.since, each.hours] += each.count
    return replace(component, intervals=[(*key, count) for key, count in held.items() if count])


def anticipated(component: Component, seen: Seen, tests: int) -> Component:
    """The component after tests that are only expected, and so have no articles."""
    if seen.detail is not None:
        raise InputError(
            "a study cannot hold the anticipated results of a range of weibull_shape or "
            'acceleration, so this rank_by cannot take one: use "bier"'
        )
    totals = Seen(seen.failures[0], seen.exposure[0])
    return _spent(_with_totals(component, totals), int(tests))  # type: ignore[no-any-return]


def _spent(tested: Any, tests: int) -> Any:
    cap = tested.max_tests
    return replace(tested, max_tests=max(cap - tests, 0)) if cap else tested


def _with_trials(assembly: Assembly, seen: Seen, hours: float) -> Assembly:
    """Their length is written down, or a later change of the requirement's time would alter it."""
    failures, passes = int(seen.failures), int(seen.exposure)
    return replace(
        assembly,
        failures=assembly.failures + failures,
        demands=assembly.demands + failures + passes,
        test_hours=hours or None,
    )


def _with_articles(component: Component, articles: Articles, seen: Seen) -> Component:
    if has_range(component) or component.lives:
        # With an unknown shape or acceleration, no total sums up the articles.
        held = Counter({(hours, failed): count for hours, failed, count in component.lives})
        held.update(articles)
        return replace(component, lives=[(*key, count) for key, count in held.items() if count])
    return _with_totals(component, seen)


def _with_totals(component: Component, seen: Seen) -> Component:
    failures, exposure = float(seen.failures), float(seen.exposure)
    if component.scale is not None and component.alpha is not None:
        alpha = component.alpha
        stretch = ((alpha + exposure) / (alpha + failures)) ** (1 / wear_of(component).shape)
        return replace(component, alpha=alpha + failures, scale=component.scale * stretch)
    earlier = component.failures or 0
    if prior_of(component).on_demand:
        demands = (component.demands or 0) + failures + exposure
        return replace(component, failures=earlier + failures, demands=demands)
    # Rounding may leave a trace below zero, when every article has been taken back.
    hours = max((component.hours or 0) + exposure, 0.0)
    return replace(component, failures=earlier + failures, hours=hours)


def lives_by_component(study: Tested) -> dict[str, list[tuple[float, bool, int]]]:
    """The articles that no `failures` and `hours` sum up, as rows of time, failed and count.

    Those of a Weibull law of known shape went into its alpha and scale, so the record has them.
    """
    lives = {name: list(each.lives) for name, each in study.components.items() if each.lives}
    timed = (r for r in component_readings(study, study.record) if not is_between_readings(r))
    for name, hours, failed, count, *_ in timed:
        component = study.components.get(name)
        if component and component.scale and not component.lives and hours is not None:
            lives.setdefault(name, []).append((hours, failed, count))
    return lives


def unfolded(study: Tested) -> dict[str, Component]:
    """The components, with recorded articles taken back out of a Weibull's alpha and scale.

    Each has the same posterior, but its stated prior is apart from its data again.
    """
    components = dict(study.components)
    for name, lives in lives_by_component(study).items():
        component = components[name]
        if component.lives or component.alpha is None or has_range(component):
            continue
        test, wear = experiment_of(component), wear_of(component)
        seen = total_seen((test.weigh(hours, failed), count) for hours, failed, count in lives)
        alpha, beta = component.alpha - float(seen.failures), component.alpha - float(seen.exposure)
        # If not, the keys were changed by hand since, and are all prior.
        if alpha >= LEAST_ALPHA and beta > 0:
            scale = wear.scale * (beta / alpha) ** (1 / wear.shape)
            components[name] = replace(component, alpha=alpha, scale=scale, lives=lives)
    return components
