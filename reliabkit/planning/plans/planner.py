"""What should we test?"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from reliabkit.analysis.bounds import reaches
from reliabkit.analysis.credible_bound import cautions
from reliabkit.analysis.posterior.truths import Truths
from reliabkit.common import checks
from reliabkit.common.arrays import Seed
from reliabkit.common.errors import InputError
from reliabkit.common.randomness import derived
from reliabkit.model.priors.base import total_seen
from reliabkit.model.study import Study
from reliabkit.planning.allocators.optimal import Optimal
from reliabkit.planning.allocators.outcome import Allocator, Outcome
from reliabkit.planning.allocators.risk_keeping import RiskKeeping
from reliabkit.planning.allocators.stepwise import Stepwise
from reliabkit.planning.diagnosis import misses_at_mean_rates, to_improve
from reliabkit.planning.order.ranking import QUICK_RANKINGS, OwnRule, ranking_for
from reliabkit.planning.plans.result import Outlook, Plan, plan_notes
from reliabkit.planning.rules.acceptance import NoFailure
from reliabkit.planning.rules.risks import grades, limited_risks, shares, tally
from reliabkit.planning.simulation.simulator import Batch, Simulator, batch_size
from reliabkit.planning.statistics.bound import Problem

METHODS = ("optimal", "bier", "risk")
_ROUGH_PURPOSE = 5
# A margin is thin where a large plan must narrow the bound to under this share of its width.
_THIN_SHARE, _LARGE_PLAN = 0.2, 1000


class _ByDefault(str):
    """A name that was not asked for."""


# The risk method has an order of its own, unless one is asked for: Bier's like any other.
_BY_DEFAULT = _ByDefault("bier")


def plan(
    study: Study,
    *,
    method: str = "optimal",
    bound: str = "posterior",
    budget: float | None = None,
    calendar: float | None = None,
    zero_failures: bool = False,
    rank_by: str | OwnRule = _BY_DEFAULT,
    rounds: int | None = None,
    rng: Seed = 0,
) -> Plan:
    """Which components to test, and how many times, to show the study's requirement.

    `method` is one of:

    - "optimal": the least cost whose anticipated `bound` (see `assess`) reaches the target.
    - "bier": one test at a time, to the largest Bier factor, whatever it costs (Nicolas 2021).
    - "risk": the least cost found that keeps the consumer's and the producer's risk.

    `budget` caps the total cost, and `calendar` the time that any one test may last; articles
    run side by side. With `zero_failures`, every article is anticipated to survive its test.

    For the "bier" method, `rank_by` may name any other measure of `importance`, or "equal". It
    may also be a function that takes the study as anticipated so far, and returns a score for
    each component: the highest that may be tested gets the next test. `rounds` counts as the
    thesis does: at most that many rounds, in each of which every component tied for first gets a
    test. Given `rank_by`, the "risk" method keeps to that order, so that two rules can be compared
    at equal risks.
    """
    problem = Problem(
        study, bound=bound, budget=budget, calendar=calendar, zero_failures=zero_failures, rng=rng
    )
    allocator = allocator_for(method=method, rank_by=rank_by, rounds=rounds)
    return plan_from(problem, method, allocator.allocate(problem), by_bound=allocator.by_bound)


def allocator_for(
    *, method: str = "optimal", rank_by: str | OwnRule = _BY_DEFAULT, rounds: int | None = None
) -> Allocator:
    checks.choice("method", method, METHODS)
    rounds = None if rounds is None else checks.whole("rounds", rounds)
    ranking = ranking_for(rank_by)
    if method == "bier":
        return Stepwise(ranking, rounds, slow=ranking not in QUICK_RANKINGS.values())
    if method == "risk" and rounds is None:
        return RiskKeeping(None if rank_by is _BY_DEFAULT else ranking)
    if rank_by != "bier" or rounds is not None:
        keys = "rounds belongs" if method == "risk" else "rank_by and rounds belong"
        raise InputError(f'{keys} to method="bier", not "{method}"')
    return Optimal()


def plan_from(problem: Problem, method: str, outcome: Outcome, *, by_bound: bool = True) -> Plan:
    tracks, standing, allocation = problem.tracks, problem.standing, outcome.allocation
    worst, evidence = problem.worst(allocation), tracks.evidence(allocation)
    achieved = standing.achieved(worst, problem.seed, evidence)
    hours, sources, costs = {}, {}, {}
    for name, index, count, cost in zip(
        tracks.names, *allocation, tracks.costs(allocation), strict=True
    ):
        track = tracks[index]
        if count and 0 < track.experiment.hours < math.inf:
            hours[name] = track.experiment.hours
        if track.sources:
            sources[name] = [source.name for source in track.sources]
        if count or track.sources:
            costs[name] = float(cost)
    risks = _risks(problem, outcome)
    outlook = _outlook(problem, outcome, by_bound and not risks)
    notes = plan_notes(problem, outcome, outlook, by_bound=by_bound)
    return Plan(
        status=outcome.status,
        tests=tracks.tests_by_name(allocation),
        cost=tracks.cost(allocation),
        lower=1 - worst,
        achieved_confidence=achieved,
        test_hours=hours,
        sources=sources,
        method=method,
        bound=standing.bound,
        target=problem.target,
        confidence=standing.confidence,
        budget=problem.budget,
        zero_failures=tracks.zero_failures,
        notes=(*problem.study.notes, *notes, *cautions(standing, achieved)),
        proven=outcome.proven,
        least_cost=outcome.least_cost,
        improve=outcome.improve,
        threshold=outcome.threshold,
        **{key: value for key, value in risks.items() if not key.startswith("posterior")},
        _risks=risks,
        _costs=costs,
        _worst=worst,
        _outcome=outcome,
        _outlook=outlook,
        _study=problem.study,
    )


def _risks(problem: Problem, outcome: Outcome) -> dict[str, Any]:
    """The probabilities that a plan with its own rule carries."""
    if outcome.tally is not None:
        wanted = ("pass_probability", "consumer", "producer", *limited_risks(problem.requirement))
        return {key: each for key, each in shares(outcome.tally).items() if key.startswith(wanted)}
    if not (problem.tracks.zero_failures and outcome.status == "met"):
        return {}
    chance = 1.0
    for subject, track, tests in zip(problem.tracks.components, *outcome.allocation, strict=True):
        if tests:
            seen = total_seen([(problem.tracks[track].experiment.survivor(), tests)])
            chance *= problem.system.posterior.priors[subject].chance_of_no_failure(seen)
    return {"pass_probability": chance}


def _outlook(problem: Problem, outcome: Outcome, passes_by_bound: bool) -> Outlook:
    tracks, (chosen, tests) = problem.tracks, outcome.allocation
    if outcome.improve and passes_by_bound and misses_at_mean_rates(problem) and tracks.cap.any():
        # Under a skewed prior, a system can be probably good and still miss at the mean rates.
        return Outlook(good_anyway=problem.standing.achieved(1 - problem.target, problem.seed))
    if not tests.any():
        return Outlook()
    used = [tracks[track] for track in chosen[tests > 0]]
    stopped = [
        (t.experiment.hours, tracks.names[t.row]) for t in used if t.experiment.hours < math.inf
    ]
    endless = [
        (t.article.hours, tracks.names[t.row]) for t in used if t.experiment.hours == math.inf
    ]
    outlook = Outlook(longest=max(stopped + endless), longest_life=max(endless, default=None))
    if outcome.status != "met" or not (passes_by_bound or tracks.zero_failures):
        return outlook
    thin = thin_margin(problem, outcome) if passes_by_bound else None
    return outlook._replace(risky_pass=_risky_pass(problem, outcome), thin=thin)


def thin_margin(problem: Problem, outcome: Outcome) -> tuple[float, str] | None:
    """The unreliability at the mean rates and what to improve, if that is too near the target."""
    if outcome.allocation.tests.sum() < _LARGE_PLAN:
        return None
    nominal = problem.nominal[0]
    width = problem.quick(problem.tracks.nothing) - nominal
    # Many components need many tests, however wide the margin.
    many_each = outcome.allocation.tests.max() >= _LARGE_PLAN / 2
    thin = many_each and 1 - problem.target - nominal < _THIN_SHARE * width
    return (nominal, to_improve(problem.system)) if thin else None


def _risky_pass(problem: Problem, outcome: Outcome) -> float | None:
    """Roughly the chance of passing, if a few runs show that the plan breaks a limit on risk."""
    system, plan = problem.system, outcome.allocation
    seed = derived(problem.seed, _ROUGH_PURPOSE)
    options, counts = problem.tracks.options_of(plan)
    runs = min(int(np.clip(2e7 / problem.effort, 64, 1000)), batch_size(system))
    simulator = Simulator(system, options, Truths(system))
    truth, evidence = simulator.fixed_plan(counts, Batch(seed, 0, runs))
    if problem.tracks.zero_failures:
        passed = NoFailure().accepts(evidence)
    else:
        # The quick bound is set right at the anticipated results.
        offset = problem.worst(plan) - problem.quick(plan)
        passed = reaches(problem.standing.quick(evidence) + offset, problem.target)
    found = shares(tally(grades(truth, problem.requirement), passed))
    for risk, limit in limited_risks(problem.requirement).items():
        if found[risk] is not None and found[risk] - 2 * found[f"{risk}_se"] > limit:
            return float(passed.mean())
    return None
