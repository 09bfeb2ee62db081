"""Moving a rule's boundaries until its real risks are just kept.

The induction had few paths and coarse bins. Here the real rule is simulated once, on many more
systems, and with more room to go on than it will be given. What a stage tests does not depend on
where the boundaries are, so those campaigns tell how any narrower rule would end. Two dials are
then set: parting the boundaries costs more and lowers both risks, and raising them all trades the
producer's risk for the consumer's.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import groupby
from typing import NamedTuple

import numpy as np

from reliabkit.common.arrays import Bools, Floats, Ints
from reliabkit.common.randomness import derived
from reliabkit.engine.jit import kernel
from reliabkit.planning.designer.induction import STEPS_IN_A_BIN, Policy
from reliabkit.planning.designer.ladder import Ladder
from reliabkit.planning.designer.one_stage import Candidate
from reliabkit.planning.designer.problem import Limits, Score, StageSchedule
from reliabkit.planning.order.adaptive import AdaptiveOrder
from reliabkit.planning.rules.risks import GRADES, grades
from reliabkit.planning.rules.staged import Band, DecisionRule, Look, StagedRule, reachable
from reliabkit.planning.simulation.characteristics import Rehearsal
from reliabkit.planning.simulation.simulator import Batch

# The dials' reach, in steps of 0.001 of the statistic's score: enough to move a risk by a fifth.
_WIDER, _STRICTER = 200, 120
# One test at a time, a boundary is met again and again: less does as much, and runs fewer tests.
_SERIAL_REACH = 0.65


class _Draft:
    """A policy's looks, with their boundaries as places among each rung's possible `cuts`."""

    def __init__(
        self, schedule: StageSchedule, ladder: Ladder, policy: Policy, cuts: Floats
    ) -> None:
        self.schedule, self.ladder, self.policy, self.cuts = schedule, ladder, policy, cuts
        staged = ((stage + 1, ladder.levels[rung], rung) for stage, rung in policy.looks())
        self.looks = list(self._serial() if schedule.serial else staged)
        self._rungs = np.array([rung for *_, rung in self.looks])
        stages = [0 if schedule.serial else stage - 1 for stage, *_ in self.looks]
        edges = policy.edges[stages, self._rungs] * STEPS_IN_A_BIN
        self._open = edges[:, 0] < edges[:, 2]
        # Amid the places with the same cut, so that a likelier value takes more of a dial to cross.
        middles = (
            np.array([own.searchsorted(own) + own.searchsorted(own, "right") for own in cuts]) // 2
        )
        self._places = middles[self._rungs[:, None], edges]
        if schedule.serial:
            # Between two rungs the statistic passes through the gaps, so any cut there counts.
            self.cuts = np.array(
                [_filled(*each, schedule.decimals) for each in zip(cuts, middles, strict=True)]
            )

    def _serial(self) -> Iterator[tuple[int, float, int]]:
        """A rung's boundaries hold until the next rung. A table has them again for each test."""
        levels = self.ladder.levels
        for rung, (reject, _, accept) in enumerate(self.policy.edges[0]):
            if isinstance(self.schedule.order, AdaptiveOrder):
                yield 0, levels[rung], rung
            else:
                end = levels[rung] + 1 if reject == accept else levels[rung + 1]
                yield from ((test, test, rung) for test in range(int(levels[rung]), int(end)))
            if reject == accept:
                return

    def edges(self, wider: int, stricter: int) -> Floats:
        """Each look's three boundaries, as rows. A look that was final stays so."""
        reject, cut, accept = (self._places + stricter).T
        reject = np.where(self._open, np.minimum(reject - wider, cut), cut)
        accept = np.where(self._open, np.maximum(accept + wider, cut), cut)
        places = np.clip([reject, cut, accept], 0, self.cuts.shape[1] - 1)
        return np.asarray(self.cuts[self._rungs, places])

    def rule(self, edges: Floats) -> StagedRule:
        looks = []
        for (stage, level, rung), own in zip(self.looks, edges.T.tolist(), strict=True):
            reject, cut, accept = own
            bands = self._bands(stage, rung, reject, accept)
            looks.append(Look(stage, float(level), reject, cut, accept, bands))
        order, counts = self.schedule.order, self.ladder.counts
        if isinstance(order, AdaptiveOrder):
            limit = 1 if self.schedule.serial else order.limit
            counts = AdaptiveOrder(order.margin, order.ceiling, limit).at(looks[0].level)[:, None]
        return self.schedule.rule(looks, counts)

    def _bands(self, stage: int, rung: int, reject: float, accept: float) -> tuple[Band, ...]:
        if reject >= accept:
            return ()
        if self.schedule.serial:
            return (Band(reject, stage + 1.0 if stage else 0.0),)
        low, _, high = self.policy.edges[stage - 1, rung]
        inner = self.cuts[rung, np.arange(low + 1, high) * STEPS_IN_A_BIN]
        edges = [reject, *np.clip(inner, reject, accept).tolist(), accept]
        levels = self.ladder.levels[self.policy.target[stage - 1, rung, low:high]].tolist()
        bins = [Band(a, to) for a, b, to in zip(edges, edges[1:], levels, strict=False) if a < b]
        return tuple(next(alike) for _, alike in groupby(bins, lambda band: band.level))


def _filled(cuts: Floats, middles: Ints, decimals: int) -> Floats:
    """The cuts, joined by straight lines in place of steps."""
    if not (finite := np.isfinite(cuts)).any():
        return cuts
    joined = np.interp(np.arange(cuts.size), middles[finite], cuts[finite]).round(decimals)
    return np.where(finite, joined, cuts)


class _Stops(NamedTuple):
    """The looks at which some setting would stop a campaign, by campaign and then in order."""

    case: Ints
    look: Ints
    value: Floats
    last: Bools
    cost: Floats
    grade: Ints


def calibrated(
    schedule: StageSchedule, ladder: Ladder, policy: Policy, cuts: Floats, limits: Limits, seed: int
) -> Candidate:
    reach = _SERIAL_REACH if schedule.serial else 1
    wider, stricter = round(reach * _WIDER), round(reach * _STRICTER)
    draft = _Draft(schedule, ladder, policy, cuts)
    widest = DecisionRule(schedule.system, draft.rule(draft.edges(wider + stricter, 0)))
    inner = draft.edges(-wider, stricter)[0], draft.edges(-wider, -stricter)[2]
    stops = []
    for number, view in enumerate(limits.views):
        rehearsal = Rehearsal(widest, view.truths, timed=False)
        work, size = partial(_stops, rehearsal, limits, *inner), rehearsal.simulator.batch
        parts = schedule.problem.workers.run(work, view.draws, size, derived(seed, number))
        stops.append(_Stops(*map(np.concatenate, zip(*parts, strict=True))))

    def score_of(by: int, up: int) -> Score:
        verdicts, edges = np.zeros((len(stops), GRADES, 2), np.int64), draft.edges(by, up)
        costs = [_end(*own, edges, tally) for own, tally in zip(stops, verdicts, strict=True)]
        return limits.score(verdicts, costs[0] / limits.views[0].draws)

    setting, score = _balanced(
        score_of, range(-wider, wider + 1, 2), range(-stricter, stricter + 1)
    )
    return Candidate(_pruned(draft.rule(draft.edges(*setting))), score)


def _balanced(
    score_of: Callable[[int, int], Score], widths: range, heights: range
) -> tuple[tuple[int, int], Score]:
    """The best setting that bisection on both dials comes upon."""
    tried: dict[tuple[int, int], Score] = {}

    def score(*setting: int) -> Score:
        if (key := (setting[0], setting[1])) not in tried:
            tried[key] = score_of(*key)
        return tried[key]

    @cache
    def least_excess(width: int) -> float:
        turn = bisect_left(
            heights, True, key=lambda up: score(width, up).producer >= score(width, up).consumer
        )
        return min(score(width, up).excess for up in heights[max(turn - 1, 0) : turn + 1])

    bisect_left(widths, True, key=lambda width: least_excess(width) <= 1)
    least_excess(0)
    return min(tried.items(), key=lambda each: each[1].rank)


def _pruned(rule: StagedRule) -> StagedRule:
    """Without the looks, the levels and the tests that no campaign can come to."""
    looks = reachable(rule.looks)
    if rule.serial and not rule.levels:
        looks = looks[: 1 + next(n for n, look in enumerate(looks) if not look.bands)]
        ceiling = looks[-1].level + max(option.most for option in rule.options)
        return replace(rule, looks=looks, ceiling=min(rule.ceiling, ceiling))
    if not rule.levels:
        return replace(rule, looks=looks)
    used = sorted({look.level for look in looks})
    number = {level: float(new) for new, level in enumerate(used, start=1)}
    renamed = (
        replace(
            look,
            level=number[look.level],
            bands=tuple(Band(start, number[level]) for start, level in look.bands),
        )
        for look in looks
    )
    levels = tuple(rule.levels[int(level) - 1] for level in used)
    return replace(rule, looks=tuple(renamed), levels=levels)


def _stops(
    rehearsal: Rehearsal, limits: Limits, under: Floats, over: Floats, batch: Batch
) -> _Stops:
    """Between `under` and `over`, a look goes on whatever the setting."""
    unreliability, turns = rehearsal.play(batch)
    grade, spent, found = grades(unreliability, limits.need), np.zeros(batch.size), []
    for cases, _, cost, _, decision in turns:
        spent[cases] += cost
        value, look, last = decision.value, decision.look, ~decision.going
        kept = np.flatnonzero(last | (value < under[look]) | (value >= over[look]))
        own = cases[kept]
        found.append((own, look[kept], value[kept], last[kept], spent[own], grade[own]))
    case, look, value, last, cost, grade = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(case, kind="stable")
    numbers = (case[order] + batch.number * rehearsal.simulator.batch).astype(np.int32)
    small = look[order].astype(np.int32), grade[order].astype(np.int8)
    return _Stops(numbers, small[0], value[order], last[order], cost[order], small[1])  # type: ignore[arg-type]


@kernel
def _end(
    case: Ints,
    look: Ints,
    value: Floats,
    last: Bools,
    cost: Floats,
    grade: Ints,
    edges: Floats,
    verdicts: Ints,
) -> float:
    """Tally each campaign at the first of its stops that these boundaries take; return the cost."""
    total, ended, reject, cut, accept = 0.0, -1, edges[0], edges[1], edges[2]
    for row in range(len(case)):
        at = look[row]
        if case[row] != ended and (last[row] or not reject[at] <= value[row] < accept[at]):
            verdicts[grade[row], int(value[row] >= cut[at])] += 1
            total, ended = total + cost[row], case[row]
    return total
