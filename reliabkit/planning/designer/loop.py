"""The designer's one loop. For each schedule of stages that could be the cheapest:

1. Bracket: about what would one stage cost? (`paths.py`)
2. Pilot: test drawn systems up a ladder of levels around that cost. (`ladder.py`, `paths.py`)
3. Backward induction on those paths gives the boundaries and the stages' sizes. (`induction.py`)
4. Calibrate: simulate the real rule, and move its boundaries to the limits. (`calibration.py`)
5. Measure its operating characteristics on fresh draws, and search for the worst case.

If a limit is broken in step 5, the loop goes round again: with the worst case as one more view if
that broke it, and otherwise with more room for error (and a lower aim, if step 4 fell short). One
stage has a scan in place of 2 to 4.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.posterior.system import System
from reliabkit.analysis.posterior.truths import OtherTruths, Truths
from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.display import significant
from reliabkit.common.randomness import derived
from reliabkit.model.customer import customers_study, unknown_to_customer
from reliabkit.model.study import Study, requirement_of
from reliabkit.planning.designer.calibration import calibrated
from reliabkit.planning.designer.induction import Induction
from reliabkit.planning.designer.ladder import MOST_SERIAL_TESTS, ladder_of
from reliabkit.planning.designer.one_stage import BILLION, Candidate, by_exact_sums, one_stage
from reliabkit.planning.designer.paths import (
    CALIBRATION,
    GLANCE,
    MEASURE,
    PILOT,
    ROUND,
    SEARCH,
    Bracket,
    bracket,
    paths_of,
)
from reliabkit.planning.designer.problem import DesignProblem, Limits, Score, StageSchedule, View
from reliabkit.planning.designer.worst_case import ChosenSystems, WorstSystem
from reliabkit.planning.rules.risks import BAD, GOOD, GRADES, grades, limited_risks
from reliabkit.planning.rules.staged import ADAPTIVE, TABLE, THRESHOLD, DecisionRule, StagedRule
from reliabkit.planning.simulation.characteristics import Characteristics, Rehearsal
from reliabkit.planning.simulation.simulator import Batch, batch_size

# Below this share of good or of bad systems, a risk conditional on them cannot be simulated.
RARE = 0.001
# One simulation gets about a second of `_effort`. At the most draws, the room for their error
# costs under 2%; at the least, about 10%.
_WORK, _LEAST_DRAWS, _MOST_DRAWS = 1e7, 16_000, 600_000
# After trials of assemblies, systems come from a pool, which more draws would only repeat.
_MOST_POOLED = 60_000
# The induction needs the shape of the risks, and not their last digit.
_PILOT_SHARE, _LEAST_PILOT, _MOST_PILOT = 1 / 10, 6000, 100_000
# At given true values every system counts for the risk, and under priors about a quarter do.
_GIVEN_SHARE = 1 / 4
# One test at a time, a simulation runs no more articles than this, which bounds time and memory.
_SERIAL_ARTICLES = 1.4e7
_MOST_CORNERS, _NEW_WORST_CASES = 16, 2
# Fresh draws break a limit one time in ten, so three tries do. A worst case needs a round each.
_MOST_SETBACKS, _MOST_ROUNDS = 3, 8
_MORE_ROOM = 0.5  # standard errors, after each setback
# The adaptive pilot flatters by about this much, since it chooses its tests anew at every rung.
_ADAPTIVE_AIM = 0.965
# A pilot's risks are uncertain by about this factor, so a rule that close to them is tried again.
_NEARLY = 1.03
# A calibration that misses by no more than this has kept most of its room for error.
_HAIR = 1.004
# A schedule is skipped if it promises to cost this much more than a rule in hand: the bracket's
# error, and the spread of what stages save.
_UNPROMISING = 1.2


class Design(NamedTuple):
    """A rule, what it does on fresh draws, and its score there."""

    rule: StagedRule
    measured: Characteristics
    score: Score


def design(problem: DesignProblem) -> Design | None:
    """The cheapest rule found that keeps the risks, or else the nearest. None if there is no
    test."""
    rivals = [(each, bracket(each, problem.limits)) for each in problem.schedules()]
    best = None
    kept: list[tuple[float, float]] = []
    for schedule, rough in sorted(rivals, key=lambda each: _promise(*each).rank):
        promise = _promise(schedule, rough)
        hope = Score(promise.cost / _UNPROMISING, *(risk / 1.05 for risk in promise[1:]))
        # A calendar can call for very many short tests, and other schedules then remain.
        endless = schedule.serial and schedule.at(rough.cost).sum() > MOST_SERIAL_TESTS
        if (best and best.score.rank < hope.rank) or (endless and problem.calendar < math.inf):
            continue
        # With no limit on stages, a calendar has many schedules. One with fewer stages than a rule
        # in hand can only gain by tests that teach more, and the bracket shows if they do.
        many = math.isinf(problem.stages) and problem.calendar < math.inf and schedule.stages > 1
        if many and any(n >= schedule.stages and cost <= rough.cost * _NEARLY for n, cost in kept):
            continue
        found = _designed(schedule, rough)
        if found.score.excess <= 1:
            kept.append((schedule.stages, rough.cost))
        best = min(best or found, found, key=lambda each: each.score.rank)
    return best


def _promise(schedule: StageSchedule, rough: Bracket) -> Score:
    """Two stages cost about 0.7 of one, three 0.6, and one test at a time 0.4."""
    cost, excess = rough.cost * (0.4 + 0.6 / schedule.stages), rough.excess
    if schedule.serial:  # Its tests follow one another, so they may not all fit in the calendar.
        needed = sum(
            o.run_time * n
            for o, n in zip(schedule.options, schedule.at(rough.cost), strict=True)
            if n
        )
        if needed > schedule.problem.calendar:
            excess = max(excess, (needed / schedule.problem.calendar) ** 0.25)
    return Score(cost, excess, excess)


def _designed(schedule: StageSchedule, rough: Bracket) -> Design:
    problem, limits, setbacks = schedule.problem, schedule.problem.limits, 0
    aim = _ADAPTIVE_AIM if problem.kind == ADAPTIVE and schedule.stages > 1 else 1.0
    if schedule.serial:
        # Twice as many where rare systems called for more draws than the usual most.
        articles = _SERIAL_ARTICLES * np.clip(limits.views[0].draws / _MOST_DRAWS, 1, 2)
        most = max(int(articles / schedule.at(rough.cost).sum()), _LEAST_DRAWS)
        thinned = (view._replace(draws=min(view.draws, most)) for view in limits.views)
        limits = replace(limits, views=tuple(thinned))
    for round_ in range(_MOST_ROUNDS):
        seed = derived(problem.seed, ROUND, round_)
        candidate, promised = _candidate(schedule, limits, rough.cost, aim, seed)
        found, worst = judged(problem, limits, candidate, seed)
        # A pilot that nearly kept the risks earns another try; a bracket must keep them with room.
        within_reach = min(promised / _NEARLY, candidate.score.excess, rough.excess * _NEARLY) <= 1
        if found.score.excess <= 1 or not within_reach:
            break
        if candidate.score.excess > 1:
            aim /= math.sqrt(_NEARLY) * min(candidate.score.excess, 1.2)
        elif problem.unknown and worst and _breaks(worst, limits):
            views = _given(problem.unknown, worst.rivals[:, :_NEW_WORST_CASES], limits.views[0])
            limits = replace(limits, views=(*limits.views, *views))
            rough = bracket(schedule, limits)
            continue
        limits = replace(limits, errors=limits.errors + _MORE_ROOM)
        if (setbacks := setbacks + 1) == _MOST_SETBACKS:
            break
    return found


def _candidate(
    schedule: StageSchedule, limits: Limits, cost: float, aim: float, seed: int
) -> tuple[Candidate, float]:
    """Steps 2 to 4, aimed at this share of the limits; and the excess that the pilot promised."""
    if schedule.stages == 1:
        # Risks fall about as the square root of the cost, and the scan reaches 40% further.
        found = by_exact_sums(schedule, limits) or one_stage(
            schedule, limits, cost / aim**2, derived(seed, PILOT)
        )
        exhausted = (schedule.at(found.score.cost * 1.1) == schedule.at(found.score.cost)).all()
        return found, found.score.excess / (1 if exhausted else 1.1)
    ladder, paths = ladder_of(schedule, cost), []
    for number, view in enumerate(limits.views):
        # One test at a time there are more boundaries to fit, and the draws were thinned.
        share = _PILOT_SHARE / (_GIVEN_SHARE if view.given or schedule.serial else 1)
        draws = int(np.clip(view.draws * share, _LEAST_PILOT, _MOST_PILOT))
        paths.append(paths_of(schedule, view, ladder.rungs, draws, derived(seed, PILOT, number)))
    induction = Induction(paths, schedule.stages, ladder.moves, schedule.decimals)
    policy, promised = induction.cheapest(replace(limits, aim=aim), cost, schedule.only_failures)
    found = calibrated(schedule, ladder, policy, induction.cuts, limits, derived(seed, CALIBRATION))
    return found, promised.excess * aim


def judged(
    problem: DesignProblem, limits: Limits, candidate: Candidate, seed: int
) -> tuple[Design, WorstSystem | None]:
    """Step 5. A rule gets one try: a second would only be another chance of a lucky draw."""
    rule, workers = DecisionRule(problem.system, candidate.rule), problem.workers
    priors, fresh = (
        [view for view in limits.views if not view.given],
        derived(seed, MEASURE) % 2**32,
    )
    draws = (
        priors[0].draws if candidate.rule.first and candidate.exact is None else 4 * _LEAST_DRAWS
    )
    rehearsal = Rehearsal(rule, priors[0].truths, timed=problem.kind != THRESHOLD)
    measured = rehearsal.measure(workers, draws, fresh)
    if candidate.exact is not None:
        return Design(
            candidate.rule, _summed(measured, limits, candidate.exact), candidate.score
        ), None
    verdicts = [np.array(measured.verdicts)]
    for view in priors[1:]:
        theirs = Rehearsal(rule, view.truths, timed=False)
        verdicts.append(theirs.verdicts(theirs.follow(workers, view.draws, fresh + 1)[0]))
        measured = replace(measured, by_customer=verdicts[-1].tolist())
    # If calibration left no room for error, the fresh draws must.
    errors = 0 if candidate.score.excess <= _HAIR else limits.errors
    score = Limits(limits.need, tuple(priors), errors).score(verdicts, measured.expected_cost)
    worst = None
    if problem.unknown:
        articles = articles_expected(
            problem.system.study, candidate.rule, measured, problem.unknown.names
        )
        worst = problem.unknown.worst(rule, articles, workers, draws, derived(seed, SEARCH))
        risk, error = worst[:2] if worst else (0.0, 0.0)
        measured = replace(measured, at_worst=[significant(risk, 6), significant(error, 2)])
        most = (risk + error) / limits.need.consumer_risk
        score = score._replace(consumer=max(score.consumer, most))
    return Design(candidate.rule, measured, score), worst


def _breaks(worst: WorstSystem, limits: Limits) -> bool:
    return worst.risk + worst.error > limits.need.consumer_risk


def _summed(measured: Characteristics, limits: Limits, verdicts: Ints) -> Characteristics:
    """With the exact sums in place of the simulated counts."""
    views, (rejected, accepted) = limits.views, (verdicts[0].sum(axis=0) / BILLION).tolist()
    theirs = [
        own.tolist() for view, own in zip(views[1:], verdicts[1:], strict=True) if not view.given
    ]
    risks = [own[BAD, 1] / BILLION for view, own in zip(views, verdicts, strict=True) if view.given]
    return replace(
        measured,
        exact=True,
        verdicts=verdicts[0].tolist(),
        stages=(replace(measured.stages[0], accept=accepted, reject=rejected),),
        by_customer=theirs[0] if theirs else None,
        at_worst=[float(max(risks)), 0.0] if risks else None,
    )


def articles_expected(
    study: Study, rule: StagedRule, measured: Characteristics, names: list[str]
) -> Floats:
    """The mean number of articles and sources that teach something of each of these."""
    expected = dict.fromkeys(names, 0.0)
    for option in rule.options:
        bench = study.benches.get(option.subject)
        for name in expected.keys() & (bench.names if bench else [option.subject]):
            expected[name] += measured.articles(option.name)
    return np.array(list(expected.values()))


def views_of(
    system: System, kind: str, unknown: ChosenSystems | None, seed: int
) -> tuple[Limits, Floats, int]:
    """The limits under every party's view; by view, the share of systems in each grade; and the
    draws that those shares come from."""
    study, need = system.study, requirement_of(system.study)
    draws = int(np.clip(_WORK / _effort(system, kind), _LEAST_DRAWS, _MOST_DRAWS))
    views = [View(Truths(system), draws)]
    if kind == TABLE and len(study.customer) > len(unknown_to_customer(study)):
        views.append(View(OtherTruths(system, customers_study(study)), draws))
    corners = unknown.corners()[:, :_MOST_CORNERS] if unknown else np.zeros((0, 0))
    glance, size = max(draws // 8, _LEAST_DRAWS), batch_size(system)

    def shares_of(view: View) -> Floats:
        batches = [Batch(derived(seed, GLANCE), n, size) for n in range(-(-glance // size))]
        drawn = np.concatenate([view.truths.draw(each.rng, size).unreliability for each in batches])
        return np.bincount(grades(drawn, need), minlength=GRADES) / drawn.size

    shares = [shares_of(view) for view in views]
    consumer, producer = limited_risks(need).values()
    for number, (view, own) in enumerate(zip(views, shares, strict=True)):
        # A risk is measured on its wrong verdicts, so the rarest of those sets the draws. Beside a
        # worst case, the average over bad systems seldom binds.
        wrong = [
            own[BAD] * consumer if own[BAD] >= RARE and not unknown else 1,
            own[GOOD] * producer if not number else 1,
        ]
        more = int(draws * np.clip(0.015 / max(min(wrong), 1e-9), 1, 4))
        more = min(more, _MOST_POOLED) if view.truths.system.tied else more
        views[number] = View(view.truths, more, limited=bool(own[BAD] >= RARE))
    if unknown:
        given = _given(unknown, corners, View(views[0].truths, draws))
        views, shares = views + given, shares + [shares_of(view) for view in given[-1:]]
    return Limits(need, tuple(views)), np.array(shares), glance


def _given(systems: ChosenSystems, logs: Floats, like: View) -> list[View]:
    draws = max(int(min(like.draws, _MOST_DRAWS) * _GIVEN_SHARE), _LEAST_DRAWS)
    return [View(systems.given(each[:, None]), draws, given=True) for each in logs.T]


def _effort(system: System, kind: str) -> float:
    """About what one simulated stage takes, where a unit with a conjugate prior counts as 1."""
    parts, assemblies = system.parts, len(system.assemblies.names)
    updates = 0
    for unit in parts.units_of(parts.uncertain)[0].tolist():
        prior = parts.priors[parts.owner[unit]]
        closed = prior.closed_form(parts.laws[unit], system.time) is not None
        if kind == TABLE:  # It updates no prior, and only has to draw from it.
            updates += 1 + 2 * prior.further_scores
        else:
            updates += 1 if closed else 4 + 40 * prior.further_scores
    passes = (system.diagram.size + len(system.units)) * (1 + assemblies) / 30
    trials = assemblies * (10 + len(system.names) * (1 + assemblies / 4))
    return float(12 + updates + passes + trials)
