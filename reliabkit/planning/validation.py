"""How often does a plan mislead?"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import islice

import numpy as np

from reliabkit.analysis.credible_bound import CredibleBound
from reliabkit.analysis.posterior.evidence import NO_EVIDENCE, Evidence
from reliabkit.analysis.posterior.system import system_of
from reliabkit.common import checks
from reliabkit.common.arrays import Bools, Ints, Seed
from reliabkit.common.display import counted, format_percent, listed
from reliabkit.common.errors import InputError, located
from reliabkit.common.progress import progress
from reliabkit.common.randomness import derived, seed_from
from reliabkit.common.workers import in_threads, on_executor
from reliabkit.model.component import Component, experiment_of, offers, untestable_because
from reliabkit.model.requirement import Requirement
from reliabkit.model.study import Study, requirement_of
from reliabkit.planning.allocators.tracks import MOST_TESTS, within_calendar
from reliabkit.planning.result import Plan
from reliabkit.planning.rules.acceptance import BoundReaches, Rule, passes_when, rule_for
from reliabkit.planning.rules.risks import grades, shares, tally
from reliabkit.planning.rules.screening import Screen
from reliabkit.planning.simulation.truths import Batch, Ordered, Programme, Simulation, Truths
from reliabkit.planning.validation_result import Validation

MOST_RUNS = 10**10
_BATCHES_IN_A_JOB = 4
_PILOT_PURPOSE, _PILOT_RUNS = 6, 8192

# From the runs' evidence: their verdicts, and how many of those were not settled exactly.
Judge = Callable[[Evidence], tuple[Bools, int]]


def validate(
    study: Study,
    plan: Plan | Mapping[str, int],
    *,
    bound: str | None = None,
    threshold: float | None = None,
    zero_failures: bool = False,
    test_hours: Mapping[str, float] | None = None,
    calendar: float | None = None,
    sources: Mapping[str, Sequence[str]] | None = None,
    draws: int = 200_000,
    rng: Seed = None,
    executor: Executor | None = None,
) -> Validation:
    """Simulate `draws` runs: true rates from the priors, the tests, and `update`'s verdict.

    `plan` is a Plan, which brings its own acceptance rule, durations and sources, or the number
    of tests of each component. A run passes when its `bound` (by default "posterior") reaches
    the target; or else when the posterior mean reliability reaches `threshold`; or, with
    `zero_failures`, when no article fails. `test_hours` and `sources` give, by component, another
    duration and the other sources bought, and `calendar` stops every test, as in `plan`.

    The same `rng` gives the same result on any `executor`. With none, threads are used.
    """
    need, system = requirement_of(study), system_of(study)
    draws, seed = checks.whole("draws", draws, least=1), seed_from(rng)
    if draws > MOST_RUNS:
        raise InputError(f"draws is {draws:,}, and the limit is {MOST_RUNS:,}")
    bound, threshold, zero_failures = chosen_rule(plan, bound, threshold, zero_failures)
    if isinstance(plan, Plan):
        test_hours = plan.test_hours if test_hours is None else test_hours
        sources = plan.sources if sources is None else sources
        plan = plan.tests
    calendar = None if calendar is None else checks.positive("calendar", calendar)
    programme = _programme(study, plan, test_hours or {}, sources or {}, calendar)
    standing = CredibleBound(system, bound, need.confidence)
    rule = rule_for(standing, need.reliability, threshold, zero_failures)
    simulation = Simulation(Truths(system), programme, seed)

    batches = simulation.batches(draws)
    jobs = iter(lambda: list(islice(batches, 1 if executor is None else _BATCHES_IN_A_JOB)), [])
    counts, unsettled = np.zeros((3, 2), np.int64), 0
    with progress("Validating", draws, "runs") as bar:
        work = partial(_count, simulation, _judge(rule, simulation, draws), need)
        parts = in_threads(work, jobs) if executor is None else on_executor(work, jobs, executor)
        for part, close in parts:
            counts, unsettled = counts + part, unsettled + close
            bar.update(int(part.sum()))
    return Validation(
        **shares(counts),
        rule=passes_when(rule),
        draws=draws,
        seed=seed,
        notes=(*study.notes, *_notes(study, programme, unsettled, draws)),
        _requirement=need,
    )


def chosen_rule(
    plan: object, bound: str | None, threshold: float | None, zero_failures: bool
) -> tuple[str, float | None, bool]:
    """The bound, the threshold, and whether no article may fail: as asked, or else the plan's."""
    asked = {"bound": bound is not None, "threshold": threshold is not None}
    given = [name for name, each in (asked | {"zero_failures": zero_failures}).items() if each]
    if len(given) > 1:
        raise InputError(f"{given[0]} and {given[1]} are two acceptance rules: give one")
    if isinstance(plan, Plan) and not given:
        return plan.bound, plan.threshold, plan.zero_failures and plan.status == "met"
    return "posterior" if bound is None else bound, threshold, zero_failures


def _judge(rule: Rule, simulation: Simulation, draws: int) -> Judge:
    if not simulation.programme:
        return partial(_alike, bool(rule.accepts(NO_EVIDENCE)[0]))
    if not (isinstance(rule, BoundReaches) and rule.standing.simulated):
        return partial(_outright, rule)
    pilot = Simulation(
        simulation.truths, simulation.programme, derived(simulation.seed, _PILOT_PURPOSE)
    )
    return Screen(rule, pilot.run(next(pilot.batches(_PILOT_RUNS)))[1], draws).accepts


def _alike(verdict: bool, evidence: Evidence) -> tuple[Bools, int]:
    return np.full(evidence.cases, verdict), 0


def _outright(rule: Rule, evidence: Evidence) -> tuple[Bools, int]:
    return rule.accepts(evidence), 0


def _count(
    simulation: Simulation, judge: Judge, need: Requirement, batches: list[Batch]
) -> tuple[Ints, int]:
    counts, unsettled = np.zeros((3, 2), np.int64), 0
    for batch in batches:
        unreliability, evidence = simulation.run(batch)
        passed, close = judge(evidence)
        counts, unsettled = counts + tally(grades(unreliability, need), passed), unsettled + close
    return counts, unsettled


def _notes(study: Study, programme: Programme, unsettled: int, draws: int) -> list[str]:
    names, notes = list(study.components), []
    if endless := [
        names[subject]
        for subject, (experiment, tests, _) in programme.items()
        if tests and math.isinf(experiment.hours)
    ]:
        notes.append(
            f"Articles of {listed(endless)} are taken to run to failure. If they stop sooner, "
            "give the calendar or their test_hours: the risks are then larger."
        )
    if unsettled:
        notes.append(
            f"An approximation: {counted(unsettled, 'run')} "
            f"({format_percent(unsettled / draws)}) came close to the target, and were decided by "
            "a regression on the bound, since simulating it for each would take too long. The "
            "closest ones were simulated."
        )
    return notes


def _programme(
    study: Study, tests: object, test_hours: object, sources: object, calendar: float | None
) -> Programme:
    counts = _by_component("tests", tests, study)
    durations = _by_component("test_hours", test_hours, study)
    bought = _by_component("sources", sources, study)
    programme = {}
    for index, (name, component) in enumerate(study.components.items()):
        count = checks.whole(f"the number of tests of {name}", counts.get(name, 0))
        if count > MOST_TESTS:
            raise InputError(f"{count:,} tests of {name} are more than the limit, {MOST_TESTS:,}")
        hours = durations.get(name)
        hours = None if hours is None else checks.positive(f"test_hours of {name}", hours)
        with located(f"sources of {name}"):
            worth = _worth(component, bought.get(name, ()))
        if count or worth:
            if reason := untestable_because(component):
                raise InputError(f"tests cannot teach anything about {name!r}: {reason}")
            test = experiment_of(component)
            test = test.lasting(hours or test.hours)
            if hours not in (None, test.hours):
                raise InputError(f"test_hours: {name!r} passes or fails on demand, in no time")
            programme[index] = Ordered(within_calendar(test, calendar), count, worth)
    return programme


def _by_component(what: str, given: object, study: Study) -> Mapping[str, object]:
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must be given by component's name, not {checks.shown(given)}")
    for name in given:
        if name in study.assemblies:
            raise InputError(
                f"{what}: {name!r} is an assembly, and a plan tests components only. A campaign "
                "can try assemblies"
            )
        if name in study.units and name not in study.components:
            raise InputError(f"{what}: the unit {name!r} is tested as {study.units[name]!r}")
        if name not in study.components:
            hint = checks.suggestion(name, study.components)
            raise InputError(f"{what}: there is no component {name!r}{hint}")
    return given


def _worth(component: Component, names: object) -> float:
    offered = {source.name: source.worth for source in offers(component)}
    if isinstance(names, str) or not isinstance(names, Sequence):
        raise InputError(f"expected a list of names, not {checks.shown(names)}")
    if names and not offered:
        raise InputError("the study offers none")
    return sum(offered[checks.choice("a source", name, offered)] for name in dict.fromkeys(names))
