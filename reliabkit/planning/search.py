"""From a study to a rule that keeps its risks, or else to the reason why none does."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import replace
from statistics import NormalDist

from reliabkit.analysis.posterior.system import System, system_of
from reliabkit.common.display import significant
from reliabkit.planning.designer.loop import Design, design, judged, views_of
from reliabkit.planning.designer.one_stage import Candidate
from reliabkit.planning.designer.problem import DesignProblem, Score, StageSchedule
from reliabkit.planning.designer.worst_case import ChosenSystems
from reliabkit.planning.diagnosis import Finding, settled, shortfall
from reliabkit.planning.order.ranking import Ranking
from reliabkit.planning.rules.staged import ADAPTIVE, TABLE, DecisionRule, Look, StagedRule
from reliabkit.planning.simulation.simulator import Workers, working
from reliabkit.planning.statistics.estimate import credits_of


def search(
    system: System,
    kind: str,
    *,
    stages: float,
    calendar: float | None,
    budget: float | None,
    ranking: Ranking | None,
    seed: int,
    executor: Executor | None = None,
) -> tuple[Finding, Design]:
    """The status, and the best rule found of this `kind`. It may hold no test."""
    hours, money = (math.inf if each is None else each for each in (calendar, budget))

    def problem_of(system: System, workers: Workers) -> tuple[DesignProblem, Finding | None]:
        unknown = ChosenSystems.unknown_in(system) if kind == TABLE else None
        limits, shares, draws = views_of(system, kind, unknown, seed)
        asked = (kind, stages, hours, money, limits, seed, workers, ranking, unknown)
        return DesignProblem(system, *asked), settled(system, shares, draws)

    with working("Designing", 0, executor) as workers:
        problem, finding = problem_of(system, workers)
        found = None if finding else design(problem)
        if found is None or found.score.excess > 1:
            finding = finding or shortfall(problem)
            # Tests that could never lead to acceptance are not the best that can be done.
            useful = found and any(accepted for _, accepted in found.measured.verdicts)
            return finding, found if found and useful else _untested(problem, finding.status)
        savings = {}
        for name, bench in system.study.benches.items():
            if bench.slots and name in found.measured.most_articles:
                roomier = system.study.changed({f"{name}.slots": bench.slots + 1})
                savings[name] = _saving(found, design(problem_of(system_of(roomier), workers)[0]))
    return Finding("met"), found._replace(measured=replace(found.measured, one_more_slot=savings))


def _saving(found: Design, other: Design | None) -> list[float]:
    """In expected cost and in expected time."""
    if other is None or other.score.excess > 1:
        return [0.0, 0.0]
    before, after = found.measured, other.measured
    hours = before.expected_hours - after.expected_hours if before.expected_hours < math.inf else 0
    return [significant(each, 2) for each in (before.expected_cost - after.expected_cost, hours)]


def _untested(problem: DesignProblem, status: str) -> Design:
    """A rule with no stage, which gives the status's verdict unless results come all the same.

    A margin must then reach the study's confidence, and an estimate the target.
    """
    need, kind = problem.limits.need, problem.kind
    credits = credits_of(problem.system) if kind == TABLE else ()
    rule = StagedRule(kind, (), {}, (Look(0, 0.0, 0.0, 0.0, 0.0),), credits=credits)
    value = DecisionRule(problem.system, rule).opening_value
    decimals = StageSchedule(problem, 1, 1, frozenset()).decimals
    cut = NormalDist().inv_cdf(need.confidence) if kind == ADAPTIVE else need.reliability
    if status == "already-met":
        cut = min(cut, value - 10.0**-decimals)
    # An estimate at the target says nothing of the risks, so it does not accept by itself.
    elif status == "improve-design" or kind != ADAPTIVE:
        cut = max(cut, value + 10.0**-decimals)
    cut = round(cut, decimals)
    candidate = Candidate(replace(rule, looks=(Look(0, 0.0, cut, cut, cut),)), Score(0, 0, 0))
    return judged(problem, problem.limits, candidate, problem.seed)[0]
