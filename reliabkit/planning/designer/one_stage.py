"""The cheapest single stage: a size along the order of tests, and one boundary.

With whole numbers of failures, a size can keep the risks where a larger one does not. So sizes are
scanned, and never bisected.
"""

from __future__ import annotations

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.posterior.factors import Evidence
from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.checks import MAX_COUNT
from reliabkit.common.lazy import special
from reliabkit.common.randomness import derived
from reliabkit.model.component import on_demand
from reliabkit.planning.designer.paths import SCORES, best_cut, cuts_of, paths_of
from reliabkit.planning.designer.problem import Limits, Score, StageSchedule, View
from reliabkit.planning.options.catalogue import worst_cost
from reliabkit.planning.rules.risks import GRADES, grades
from reliabkit.planning.rules.staged import Look, StagedRule

# Sizes 2% apart, over the range in which the bracket can be wrong.
_SIZES = np.geomspace(1 / 1.5, 1.4, 38)
# The scan has this share of the draws. The sizes that it cannot rule out then get them all.
_SCAN_SHARE, _LEAST_SCAN_DRAWS, _MOST_FINALISTS = 1 / 24, 4000, 8
# With more failures allowed than this, neighbouring sizes differ too little for sums to pay.
_MOST_FAILURES = 60
BILLION = 10**9


class Candidate(NamedTuple):
    """A rule, and how it did on the draws that set it. `exact` has its verdicts, if summed."""

    rule: StagedRule
    score: Score
    exact: Ints | None = None


def one_stage(schedule: StageSchedule, limits: Limits, cost: float, seed: int) -> Candidate:
    """`cost` is the bracket's."""
    sizes = np.unique(np.maximum.accumulate([schedule.at(cost * each) for each in _SIZES]), axis=0)
    sizes = sizes[worst_cost(schedule.options, sizes.T) <= schedule.problem.budget * (1 + 1e-9)]
    scan = [
        view._replace(draws=max(int(view.draws * _SCAN_SHARE), _LEAST_SCAN_DRAWS))
        for view in limits.views
    ]
    scanned = _tried(schedule, limits, sizes, scan, derived(seed, 0), SCORES[::8])
    excess = np.array([score.excess for _, score in scanned])
    # Twice the scan's standard error: balancing the two risks averages theirs.
    rough = Limits(limits.need, tuple(scan), errors=1.0)
    doubt = 1.5 * rough.ratios(_flawless(scanned[0][0][1])).mean()
    possible = np.flatnonzero(excess <= max(excess.min(), 1) + doubt)
    sure = np.flatnonzero(excess <= 1 - doubt)
    possible = possible[possible <= sure.min(initial=len(sizes))]
    picks = np.unique(np.linspace(0, possible.size - 1, _MOST_FINALISTS).round().astype(np.int64))
    finalists = sizes[possible[picks]]
    found = _tried(schedule, limits, finalists, list(limits.views), derived(seed, 1), SCORES)
    best = min(range(len(found)), key=lambda each: found[each][1].rank)
    return Candidate(_rule(schedule, finalists[best], found[best][0][0]), found[best][1])


def _flawless(verdicts: Ints) -> Ints:
    """The same systems with no wrong verdict, whose risks are then only their errors."""
    totals = verdicts.sum(axis=2)
    return np.stack([totals * [1, 0, 0], totals * [0, 1, 1]], axis=2)


def _tried(
    schedule: StageSchedule,
    limits: Limits,
    sizes: Ints,
    views: list[View],
    seed: int,
    scores: Floats,
) -> list[tuple[tuple[float, Ints], Score]]:
    """For each size: its best boundary with its verdicts, and its score."""
    paths = [
        paths_of(schedule, view, list(sizes), view.draws, derived(seed, number))
        for number, view in enumerate(views)
    ]
    grade, found = [each.grade for each in paths], []
    for level, cost in enumerate(worst_cost(schedule.options, sizes.T)):
        values = [each.value[level] for each in paths]
        cut, verdicts = best_cut(values, grade, limits, schedule.decimals, scores)
        found.append(((cut, verdicts), limits.score(verdicts, cost)))
    return found


def _rule(schedule: StageSchedule, counts: Ints, cut: float) -> StagedRule:
    return schedule.rule([Look(1, 1, cut, cut, cut)], counts[:, None])


def by_exact_sums(schedule: StageSchedule, limits: Limits) -> Candidate | None:
    """The least number of demands, where one pass/fail part is all that is in doubt.

    For each number of failures allowed, more demands lower the consumer's risk and raise the
    producer's. So the first that keeps both at its fewest demands is the cheapest plan.
    """
    system, option, problem = schedule.system, schedule.options[0], schedule.problem
    component = system.study.components.get(option.subject)
    alone = len(schedule.options) == 1 and not option.source and not system.tied
    if not (alone and component and on_demand(component) and system.diagram.coherent):
        return None
    if any(view.truths.marginals.size > 1 for view in limits.views):
        return None
    subject, exact = system.subjects[option.subject], Limits(limits.need, limits.views, errors=0)
    nodes = [_nodes(view, subject, limits) for view in limits.views]

    def verdicts(demands: int, allowed: int) -> Ints:
        found = []
        for chances, weights in nodes:
            accepted = (weights * special.bdtr(min(allowed, demands), demands, chances)).sum(axis=1)
            found.append(np.c_[weights.sum(axis=1) - accepted, accepted])
        return np.asarray(np.rint(np.array(found) * BILLION), np.int64)

    most = int(min(option.cap, problem.budget * (1 + 1e-9) / max(option.most, 1e-100), MAX_COUNT))
    demands = 1
    for allowed in range(_MOST_FAILURES):
        sizes = range(
            max(demands, allowed + 1), min(3 * demands + 3, most) + 1 if allowed else most + 1
        )
        place = bisect_left(
            sizes, True, key=lambda n: exact.score(verdicts(n, allowed), 0).consumer <= 1
        )
        if place == len(sizes):
            return None
        demands = sizes[place]
        score = exact.score(summed := verdicts(demands, allowed), demands * option.most)
        if score.excess <= 1:
            failures, counts = np.array([[allowed + 1.0, allowed]]), np.array([demands])
            evidence = Evidence(np.array([subject]), failures, demands - failures)
            values = schedule.statistic.read(evidence, np.tile(counts, (1, 2))).value
            cut = float(cuts_of([values], schedule.decimals, np.zeros(1))[0])
            return Candidate(_rule(schedule, counts, cut), score, summed)
    return None


def _nodes(view: View, subject: int, limits: Limits) -> tuple[Floats, Floats]:
    """The part's true chances of failing and their weights, with a row for each grade.

    A fine grid finds where the grade changes, and its neighbours are then summed into nodes.
    """
    scores, nodes = np.linspace(-6, 6, 2**18), 2**10
    truth = view.truths.at(scores[None][: view.truths.marginals.size])
    weights = special.softmax(-(scores**2) / 2)
    node = (
        grades(truth.unreliability, limits.need) * nodes
        + np.arange(scores.size) * nodes // scores.size
    )
    mass = np.bincount(node, weights, GRADES * nodes).astype(float)
    chances = np.bincount(node, weights * truth.of[subject].rate, mass.size) / np.maximum(
        mass, 1e-300
    )
    return np.minimum(chances, 1).reshape(GRADES, -1), mass.reshape(GRADES, -1)
