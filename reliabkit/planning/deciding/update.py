"""The tests are done: did we pass, and if not, what is left to do?"""

from __future__ import annotations

import warnings
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from reliabkit.analysis.bounds import CLASSICAL
from reliabkit.analysis.classical_bound import without_priors
from reliabkit.analysis.credible_bound import CredibleBound
from reliabkit.analysis.posterior.factors import NO_EVIDENCE
from reliabkit.analysis.posterior.system import System, system_of
from reliabkit.analysis.standing import assessed
from reliabkit.common import checks
from reliabkit.common.arrays import Seed
from reliabkit.common.display import counted
from reliabkit.common.errors import InputError, Notes
from reliabkit.common.randomness import seed_from
from reliabkit.model.component import has_range, wear_of
from reliabkit.model.readings import Results, component_readings, readings_of
from reliabkit.model.record import Revision
from reliabkit.model.study import Study, requirement_of, with_results
from reliabkit.planning.allocators.optimal import Optimal
from reliabkit.planning.allocators.outcome import redesign
from reliabkit.planning.deciding.conflicts import conflicts_of
from reliabkit.planning.deciding.update_result import Update, departures_from
from reliabkit.planning.diagnosis import Cause, Obstacle
from reliabkit.planning.plans.planner import plan_from, thin_margin
from reliabkit.planning.plans.result import Plan
from reliabkit.planning.plans.validation import chosen_rule
from reliabkit.planning.rules.acceptance import rule_for
from reliabkit.planning.statistics.bound import Problem

if TYPE_CHECKING:
    import pandas as pd

_RANGE_DRAWS = 20_000


def update(
    study: Study,
    results: Results,
    plan: Plan | None = None,
    *,
    bound: str = "posterior",
    threshold: float | None = None,
    calendar: float | None = None,
    rng: Seed = 0,
) -> Update:
    """The posterior after real tests, the verdict, and the cheapest plan that remains.

    `results` are as for `Study.updated`. Given the `plan` that they followed, the verdict is by
    that plan's own rule, which is the one that `validate` simulates. Otherwise it is by the
    `bound`, or by a `threshold` on the posterior mean. No verdict depends on `rng`.

    `calendar` limits the tests of the remaining plan. The classical bound makes no such plan, nor
    does a study with benches: `campaign` designs what remains of that.
    """
    need, seed = requirement_of(study), seed_from(rng)
    calendar = None if calendar is None else checks.positive("calendar", calendar)
    no_failure = False
    if plan is not None:
        _check_plan(study, plan, bound, threshold)
        bound, threshold, no_failure = chosen_rule(plan, None, None, False)
    after, readings = with_results(study, results)
    classical = bound == CLASSICAL
    if classical and threshold is not None:
        raise InputError("a threshold is on the posterior mean: give it, or the classical bound")
    standing = CredibleBound(system_of(after), "posterior" if classical else bound, need.confidence)
    rule = rule_for(standing, need.reliability, threshold, no_failure)
    assessment = assessed(standing, seed)
    departures = departures_from(plan, after.record, rule) if plan else None
    for note in departures.notes if departures else ():
        warnings.warn(note, stacklevel=2)
    cut_short = bool(departures and departures.short and rule.needs_whole_plan)
    met = rule.verdict(departures.failures if departures else 0) and not cut_short
    if classical:
        assessment = without_priors(standing.system, assessment)
        met = bool(assessment.met)
    mean = None if threshold is None else float(standing.system.mean_unreliability(NO_EVIDENCE)[0])
    return Update(
        study=after,
        assessment=assessment,
        verdict="met" if met else "not-met",
        threshold=threshold,
        _mean_unreliability=mean,
        _no_failure=no_failure,
        _departures=departures,
        _conflicts=tuple(conflicts_of(study, readings)),
        _rates=_rates(study, standing.system, after),
        _ranges=_ranges(standing.system, {reading.component for reading in readings}),
        _remaining=None
        if met or assessment.met or cut_short or classical or study.benches
        else partial(_remaining, after, bound, calendar, seed),
    )


def after_revision(
    study: Study, results: pd.DataFrame, revision: Revision
) -> tuple[Study, Results]:
    """The study that cites a change of design, and the results that still stand.

    Those of the changed part stand only if they have its last revision, and there is an earlier
    one. An old article on a bench still tells of the bench's other components.
    """
    name = study.units.get(revision.name, revision.name)
    known = [*study.components, *study.assemblies, *study.benches]
    if name not in known:
        raise InputError(f"there is no component or bench {name!r}{checks.suggestion(name, known)}")
    benches = [key for key, bench in study.benches.items() if name in bench.names]
    units = [unit for unit, owner in study.units.items() if owner == name]
    old = results["component"].isin([name, *units, *benches])
    notes = Notes([*study.notes])
    if "revision" in results and old.any():
        own = (
            results[old].sort_values("stage", kind="stable") if "stage" in results else results[old]
        )
        designs = own["revision"].fillna("").str.casefold().unique()
        if len(designs) > 1 and designs[-1]:
            old &= results["revision"].fillna("").str.casefold() != designs[-1]
            notes.add(f"The design {designs[-1].upper()!r} of {name} was taken to be the new one")
    dropped = readings_of(results[old], study)
    articles = counted(sum(each.count for each in dropped), "article")
    notes.add(f"{name} was revised after {revision.campaign}: dropped its results from {articles}")
    if any(each.component in (name, *benches) for each in study.record):
        notes.caution(f"The results of {name} from before that campaign are still in its prior")
    others = component_readings(study, [each for each in dropped if each.component in benches])
    kept = [*readings_of(results[~old], study, notes), *(r for r in others if r.component != name)]
    cited = (*study.revised, revision._replace(name=name))
    return replace(study, revised=cited, notes=tuple(notes.lines)), kept


def _check_plan(study: Study, plan: Plan, bound: str, threshold: float | None) -> None:
    if not isinstance(plan, Plan):
        raise InputError(f"plan must be a Plan, not {checks.shown(plan)}")
    if bound not in ("posterior", plan.bound) or threshold not in (None, plan.threshold):
        raise InputError("the plan brings its own rule: give no bound or threshold beside it")
    if plan._study.requirement != study.requirement or plan.tests.keys() != study.components.keys():
        raise InputError("the plan was made for another requirement, or for other components")


def _rates(before: Study, system: System, after: Study) -> dict[str, tuple[float, float, float]]:
    """Of each component that the results bear on: the mean before and after, and the deviation."""
    earlier, found = system_of(before), {}
    for index, name in enumerate(before.components):
        tested = after.components[name] is not before.components[name]
        if tested or (system.tied and not system.parts.priors[index].certain):
            old, new = (_as_rate(each, index) for each in (earlier, system))
            if tested or abs(new[0] - old[0]) > 0.01 * new[1]:
                found[name] = (old[0], *new)
    return found


def _ranges(system: System, tested: Collection[str]) -> dict[tuple[str, str], list[float]]:
    """For each range of a component tested, the middle 90% of what is now believed."""
    found = {}
    for name, prior in zip(system.names, system.parts.priors, strict=True):
        component = system.study.components[name]
        if name in tested and has_range(component):
            drawn = prior.parameters(np.random.default_rng(0).standard_normal((3, _RANGE_DRAWS)))
            for what, given, values in (
                ("shape", component.weibull_shape, drawn.shape),
                ("acceleration", component.acceleration, drawn.acceleration),
            ):
                if values is not None and isinstance(given, tuple):
                    found[name, what] = np.quantile(values, [0.05, 0.95]).tolist()
    return found


def _as_rate(system: System, index: int) -> tuple[float, float]:
    """With ageing, the mean rate over the mission."""
    prior, component = system.posterior.priors[index], system.study.components[system.names[index]]
    factor = 1.0 if prior.on_demand else wear_of(component).exposure(system.time) / system.time
    return prior.mean * factor, prior.variance**0.5 * factor


def _remaining(study: Study, bound: str, calendar: float | None, seed: int) -> Plan:
    problem = Problem(study, bound=bound, calendar=calendar, rng=seed)
    outcome = Optimal().allocate(problem)
    if outcome.status == "met" and (thin := thin_margin(problem, outcome)):
        tests = float(outcome.allocation.tests.sum())
        outcome = replace(redesign(problem, Obstacle(Cause.THIN_MARGIN, thin[0])), needed=tests)
    return plan_from(problem, "optimal", outcome)
