"""How often does a plan mislead?"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np

from reliabkit.analysis.credible_bound import CredibleBound
from reliabkit.analysis.posterior.factors import NO_EVIDENCE, Evidence
from reliabkit.analysis.posterior.system import system_of
from reliabkit.analysis.posterior.truths import Truths
from reliabkit.common import checks
from reliabkit.common.arrays import Bools, Ints, Seed
from reliabkit.common.display import counted, format_percent, listed
from reliabkit.common.errors import InputError, Note, located
from reliabkit.common.randomness import derived, seed_from
from reliabkit.model.component import Component, experiment_of, offers, untestable_because
from reliabkit.model.knowledge import Source
from reliabkit.model.requirement import Requirement
from reliabkit.model.study import Study, requirement_of
from reliabkit.planning.options.catalogue import TestOption, stated_options
from reliabkit.planning.options.tracks import MOST_TESTS
from reliabkit.planning.plans.result import Plan
from reliabkit.planning.rules.acceptance import BoundReaches, Rule, passes_when, rule_for
from reliabkit.planning.rules.risks import GRADES, grades, shares, tally
from reliabkit.planning.rules.screening import Screen
from reliabkit.planning.simulation.simulator import Batch, Simulator, working
from reliabkit.planning.simulation.validation import Validation

MOST_RUNS = 10**10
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
    options, tests = stated_options(
        _checked_plan(study, plan, test_hours or {}, sources or {}, calendar)
    )
    standing = CredibleBound(system, bound, need.confidence)
    rule = rule_for(standing, need.reliability, threshold, zero_failures)
    simulator = Simulator(system, options, Truths(system))
    counts, unsettled = np.zeros((GRADES, 2), np.int64), 0
    with working("Validating", draws, executor) as workers:
        work = partial(_count, simulator, tests, _judge(rule, simulator, tests, draws, seed), need)
        for part, close in workers.run(work, draws, simulator.batch, seed):
            counts, unsettled = counts + part, unsettled + close
    return Validation(
        **shares(counts),
        rule=passes_when(rule),
        draws=draws,
        seed=seed,
        notes=(*study.notes, *_notes(options, unsettled, draws)),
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


def _judge(rule: Rule, simulator: Simulator, tests: Ints, draws: int, seed: int) -> Judge:
    if not tests.size:
        return partial(_alike, bool(rule.accepts(NO_EVIDENCE)[0]))
    if not (isinstance(rule, BoundReaches) and rule.standing.simulated):
        return partial(_outright, rule)
    pilot = Batch(derived(seed, _PILOT_PURPOSE), 0, min(_PILOT_RUNS, simulator.batch))
    return Screen(rule, simulator.fixed_plan(tests, pilot)[1], draws).accepts


def _alike(verdict: bool, evidence: Evidence) -> tuple[Bools, int]:
    return np.full(evidence.cases, verdict), 0


def _outright(rule: Rule, evidence: Evidence) -> tuple[Bools, int]:
    return rule.accepts(evidence), 0


def _count(
    simulator: Simulator, tests: Ints, judge: Judge, need: Requirement, batch: Batch
) -> tuple[Ints, int]:
    unreliability, evidence = simulator.fixed_plan(tests, batch)
    passed, close = judge(evidence)
    return tally(grades(unreliability, need), passed), close


def _notes(options: Sequence[TestOption], unsettled: int, draws: int) -> list[str]:
    notes: list[str] = []
    if endless := [option.name for option in options if math.isinf(option.hours)]:
        notes.append(
            Note(
                f"Articles of {listed(endless)} are taken to run to failure.",
                advice=" If they stop sooner, give the calendar or their test_hours: the risks "
                "are then larger.",
            )
        )
    if unsettled:
        notes.append(
            f"An approximation: {counted(unsettled, 'run')} "
            f"({format_percent(unsettled / draws)}) came close to the target, and were decided by "
            "a regression on the bound, since simulating it for each would take too long. The "
            "closest ones were simulated."
        )
    return notes


def _checked_plan(
    study: Study, tests: object, test_hours: object, sources: object, calendar: float | None
) -> Iterator[tuple[str, float, int, list[Source]]]:
    counts = _by_component("tests", tests, study)
    durations = _by_component("test_hours", test_hours, study)
    bought = _by_component("sources", sources, study)
    for name, component in study.components.items():
        count = checks.whole(f"the number of tests of {name}", counts.get(name, 0))
        if count > MOST_TESTS:
            raise InputError(f"{count:,} tests of {name} are more than the limit, {MOST_TESTS:,}")
        hours = durations.get(name)
        hours = None if hours is None else checks.positive(f"test_hours of {name}", hours)
        with located(f"sources of {name}"):
            chosen = _sources(component, bought.get(name, ()))
        if count or chosen:
            if reason := untestable_because(component):
                raise InputError(f"tests cannot teach anything about {name!r}: {reason}")
            test = experiment_of(component)
            test = test.lasting(hours or test.hours)
            if hours not in (None, test.hours):
                raise InputError(f"test_hours: {name!r} passes or fails on demand, in no time")
            yield name, min(test.hours, calendar or math.inf), count, chosen


def _by_component(what: str, given: object, study: Study) -> Mapping[str, object]:
    if not isinstance(given, Mapping):
        raise InputError(f"{what} must be given by component's name, not {checks.shown(given)}")
    for name in given:
        if name in study.assemblies or name in study.benches:
            kind = "an assembly" if name in study.assemblies else "a bench"
            raise InputError(
                f"{what}: {name!r} is {kind}, and a plan tests components only. A campaign can "
                "try assemblies and use benches"
            )
        if name in study.units and name not in study.components:
            raise InputError(f"{what}: the unit {name!r} is tested as {study.units[name]!r}")
        if name not in study.components:
            hint = checks.suggestion(name, study.components)
            raise InputError(f"{what}: there is no component {name!r}{hint}")
    return given


def _sources(component: Component, names: object) -> list[Source]:
    offered = {source.name: source for source in offers(component)}
    if isinstance(names, str) or not isinstance(names, Sequence):
        raise InputError(f"expected a list of names, not {checks.shown(names)}")
    if names and not offered:
        raise InputError("the study offers none")
    return [offered[checks.choice("a source", name, offered)] for name in dict.fromkeys(names)]
