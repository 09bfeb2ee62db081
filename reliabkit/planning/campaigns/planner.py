"""From a study to a campaign."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from numbers import Real

import numpy as np

from reliabkit.analysis.posterior.system import System, system_of
from reliabkit.common import checks
from reliabkit.common.arrays import Floats, Seed
from reliabkit.common.errors import InputError
from reliabkit.common.randomness import derived, seed_from
from reliabkit.model.study import Study, requirement_of
from reliabkit.planning.campaigns.design import Brief, best_rule, mixes, promising
from reliabkit.planning.campaigns.laboratory import Laboratory
from reliabkit.planning.campaigns.limits import GRADES, Limits
from reliabkit.planning.campaigns.measuring import Measured, measure
from reliabkit.planning.campaigns.obstacles import Finding, settled, shortfall, untested
from reliabkit.planning.campaigns.referee import Referee
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.campaigns.rule import StagedRule
from reliabkit.planning.campaigns.simulation import Batch, Workers, working
from reliabkit.planning.rules.risks import BAD, GOOD
from reliabkit.planning.simulation.truths import Truths

_GLANCE, _MEASURE = 10, 11
_ATTEMPTS = 3
_LEAST_DRAWS, _MOST_DRAWS, _MOST_POOLED = 16_000, 600_000, 60_000
# The work allowed for one simulation, in units of `_effort`.
_WORK = 1e7


def campaign(
    study: Study,
    *,
    stages: float = 3,
    calendar: float | None = None,
    budget: float | None = None,
    rng: Seed = 0,
    executor: Executor | None = None,
) -> Campaign:
    """Tests in up to `stages` stages, and the rule that stops them as soon as the answer is clear.

    After each stage the rule accepts, rejects, or chooses more tests from what has been seen. Both
    of the requirement's risks hold over the whole campaign, at the least expected cost found.
    `stages=1` is a fixed plan, and `math.inf` is one test at a time.

    Stages follow one another, and the articles of a stage run side by side. `calendar` caps the
    time of the whole, and `budget` its cost in the worst case. Where the risks cannot be kept, the
    campaign is the best that can be had, and its summary says what would help.

    The same `rng` gives the same campaign on any `executor`. With none, threads are used.
    """
    limits, seed = Limits(requirement_of(study)), seed_from(rng)
    stages = _checked_stages(stages)
    calendar = None if calendar is None else checks.positive("calendar", calendar)
    budget = None if budget is None else checks.non_negative("budget", budget)
    truths = Truths(system_of(study))
    draws = int(np.clip(_WORK / _effort(truths.system), _LEAST_DRAWS, _MOST_DRAWS))
    with working("Designing", int(2.4 * draws), executor) as workers:
        shares = _shares(truths, limits, workers, draws // 4, derived(seed, _GLANCE))
        finding = settled(truths.system, shares, draws // 4)
        # A risk is measured on the bad systems or on the good, so the rarer sets the draws.
        draws = int(draws * np.clip(0.15 / max(min(shares[[BAD, GOOD]]), 1e-3), 1, 4))
        # After trials of assemblies, systems come from a pool, which more draws would only repeat.
        draws = min(draws, _MOST_POOLED) if truths.system.tied else draws
        hours, money = (math.inf if each is None else each for each in (calendar, budget))
        brief = Brief(truths, stages, hours, money, limits, draws, seed)
        finding, rule, measured = (
            _designed(brief, workers) if finding is None else _untested(brief, finding, workers)
        )
    return Campaign(
        study=study,
        status=finding.status,
        calendar=calendar,
        budget=budget,
        _stages_asked=stages,
        _reason=finding.reason,
        _rule=rule,
        _measured=measured,
    )


def _checked_stages(stages: object) -> float:
    if isinstance(stages, Real) and stages == math.inf:
        return math.inf
    try:
        return checks.whole("stages", stages, least=1)
    except InputError:
        raise InputError(
            "stages must be a whole number, 1 or more, or inf for one test at a time, "
            f"not {checks.shown(stages)}"
        ) from None


def _effort(system: System) -> float:
    """About what one simulated stage takes, where a unit with a conjugate prior counts as 1."""
    parts, assemblies = system.parts, len(system.assemblies.names)
    updates = 0
    for unit in parts.units_of(parts.uncertain)[0].tolist():
        prior = parts.priors[parts.owner[unit]]
        closed = prior.closed_form(parts.laws[unit], system.time) is not None
        updates += 1 if closed else 4 + 40 * prior.further_scores
    passes = (system.diagram.size + len(system.units)) * (1 + assemblies) / 30
    trials = assemblies * (10 + len(system.names) * (1 + assemblies / 4))
    return float(12 + updates + passes + trials)


def _shares(truths: Truths, limits: Limits, workers: Workers, draws: int, seed: int) -> Floats:
    """Of the systems that the priors allow, the share in each grade."""

    def count(batch: Batch) -> Floats:
        grades = limits.grade(truths.draw(batch.rng, batch.size).unreliability)
        return np.bincount(grades, minlength=GRADES) / draws

    parts = Workers(None, workers.done).run(count, draws, truths.system.batch, seed)
    return np.asarray(np.sum(parts, axis=0))


def _untested(
    brief: Brief, finding: Finding, workers: Workers
) -> tuple[Finding, StagedRule, Measured]:
    rule = untested(brief.truths.system, finding.status)
    return finding, rule, _measured(brief, rule, workers, _LEAST_DRAWS * 4, 0)


def _designed(brief: Brief, workers: Workers) -> tuple[Finding, StagedRule, Measured]:
    """A rule gets one try on fresh draws: a second would only be another chance of a lucky draw."""
    rivals = [found for mix in mixes(brief, workers) if (found := promising(mix, workers))]
    if not rivals:
        return _untested(brief, shortfall(brief, workers), workers)
    for attempt in range(_ATTEMPTS):
        tuned = min((best_rule(each, attempt) for each in rivals), key=lambda t: t.score.rank)
        measured = _measured(brief, tuned.rule, workers, rivals[0][0].draws, attempt)
        verdicts, hoped = np.array(measured.verdicts), tuned.score.excess <= 1
        # If tuning left no room for error, the fresh draws must.
        if brief.limits.score(verdicts, 0, math.inf if hoped else verdicts.sum()).excess <= 1:
            return Finding("met", ""), tuned.rule, measured
        if not hoped:
            break
    return shortfall(brief, workers), tuned.rule, measured


def _measured(
    brief: Brief, rule: StagedRule, workers: Workers, draws: int, attempt: int
) -> Measured:
    system, seed = brief.truths.system, derived(brief.seed, _MEASURE, attempt) % 2**32
    laboratory, referee = Laboratory(system, rule.offers, brief.truths), Referee(system, rule)
    return measure(laboratory, referee, brief.limits, workers, draws, seed)
