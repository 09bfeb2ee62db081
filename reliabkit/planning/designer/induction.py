"""The best boundaries, by backward induction on simulated paths.

The rule sought has the least expected cost within the limits on its risks. By Lagrange, it is also
the one with the least loss

    E[cost] + λ₀ × P(reject | good) + Σ λᵥ × P(accept | bad, under view v)

for the multipliers λ at which each risk is just kept. A path's state is its level and its
statistic, in bins. At the last stage, each bin accepts or rejects, whichever loses less. At the one
before, it may also go on to any higher level, and pay the loss found there; and so on to the first.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliabkit.common.arrays import Bools, Floats, Ints
from reliabkit.engine.jit import kernel
from reliabkit.planning.designer.paths import SCORES, Paths, cuts_of
from reliabkit.planning.designer.problem import Limits, Score
from reliabkit.planning.rules.risks import BAD, GOOD, GRADES, limited_risks

# Bins 0.1 wide in the statistic's score. Calibration then moves the boundaries between their edges.
BINS = 64
STEPS_IN_A_BIN = (SCORES.size - 1) // BINS
_INDEX = np.arange(BINS)
# So many bins choose their next level together, and each heeds its neighbours. That keeps the
# table short, and stops it from following the noise of the paths.
_BINS_IN_A_BAND = 4
_SMOOTHING = np.exp(-0.5 * (np.subtract.outer(_INDEX, _INDEX) / 1.5) ** 2)
# The multipliers settle within about twenty steps. The rest try the rules on either side.
_STEPS, _FIRST_STRIDE = 32, 0.3
# Calibration moves a risk by up to this factor at little more than the best rule's cost.
_IN_REACH, _HOPELESS = 1.05, 1.2
# A rule whose looks have few outcomes is polished, from the best three that were found. Each change
# takes a pass over the paths for every neighbour, which bounds the looks and the changes.
_FEW_OUTCOMES, _POLISHED_LOOKS, _STARTS, _MOST_CHANGES, _WORTH_A_CHANGE = 100, 20, 3, 8, 0.002
_NEVER = 1e30  # the loss of a move that is not allowed


class Policy(NamedTuple):
    """The rung of the first stage; and for each stage and rung, what to do.

    `edges` are the boundaries, as edges of bins: reject under the first, accept from the last, and
    if nothing more can be tested, cut at the middle one. `target` is each bin's next rung. One test
    at a time, a single stage stands for all.
    """

    first: int
    edges: Ints
    target: Ints

    def looks(self) -> Iterator[tuple[int, int]]:
        """The stages, from 0, and the rungs that can be reached."""
        rungs = [self.first]
        for stage, (edges, target) in enumerate(zip(self.edges, self.target, strict=True)):
            yield from ((stage, rung) for rung in rungs)
            rungs = sorted(
                {to for r in rungs for to in target[r, edges[r, 0] : edges[r, 2]].tolist()}
            )


class Moves(NamedTuple):
    """From the start or a rung, to a rung: what its runs cost, and by stage whether it is
    allowed."""

    run_costs: Floats
    allowed: Sequence[Bools]


class Induction:
    """Arrays of counts and losses are indexed by rung, then by the kind of system, then by bin.

    The kinds are the supplier's three grades, and then the bad systems of each other view.
    """

    def __init__(self, paths: Sequence[Paths], stages: float, moves: Moves, decimals: int) -> None:
        self.paths, self.serial, self.moves = paths, math.isinf(stages), moves
        self.rungs = len(paths[0].value)
        self.stages = int(min(stages, self.rungs))
        levels = range(self.rungs)
        self.cuts = np.array([cuts_of([p.value[rung] for p in paths], decimals) for rung in levels])
        edges = self.cuts[:, STEPS_IN_A_BIN:-1:STEPS_IN_A_BIN]
        self.bins = [
            np.array([np.searchsorted(edges[r], p.value[r], "right") for r in levels], np.int8)
            for p in paths
        ]
        kept = [(p.grade == BAD) | (view == 0) for view, p in enumerate(paths)]
        # The supplier's paths are of a kind for each grade. Each later view adds one: its bad ones.
        first_kinds = [0, *range(GRADES, GRADES + len(paths) - 1)]
        kinds = [p.grade[kept[view]] + first_kinds[view] for view, p in enumerate(paths)]
        bins = np.hstack([own[:, keep] for own, keep in zip(self.bins, kept, strict=True)])
        states, shape = np.concatenate(kinds) * BINS + bins, (-1, GRADES + len(paths) - 1, BINS)
        size, cost = shape[1] * BINS, paths[0].cost
        self.counts = np.reshape([np.bincount(each, minlength=size) for each in states], shape)
        # By the rung left, for each rung ahead: the paths from bin to bin, and what they cost.
        self._flows: list[NDArray[np.float32]] = []
        self._fares: list[Floats] = []
        for rung, state in enumerate(states):
            ahead, paying = levels[self._ahead(rung)], state[: cost.shape[1]]
            flows = [np.bincount(state * BINS + bins[to], None, size * BINS) for to in ahead]
            fares = [
                np.bincount(paying, cost[to] - cost[rung] + moves.run_costs[1 + rung, to], size)
                for to in ahead
            ]
            self._flows.append(np.array(flows, np.float32).reshape(*shape, BINS))
            self._fares.append(np.array(fares, float).reshape(shape))
        self._openings = cost.sum(axis=1, dtype=float) + moves.run_costs[0] * cost.shape[1]

    def _ahead(self, rung: int) -> slice:
        return slice(rung + 1, rung + 2 if self.serial else self.rungs)

    def cheapest(self, limits: Limits, scale: float, only_failures: bool) -> tuple[Policy, Score]:
        """Raise the multiplier of each risk that is over its limit, and lower the others.

        `scale` is the cost of one stage. A staged rule costs about 0.6 of that, and 1% more for
        each 1% off either risk, which gives the multipliers to start from. `only_failures` says
        that every test is pass/fail.
        """
        consumer, producer = limited_risks(limits.need).values()
        limited = np.flatnonzero([view.limited for view in limits.views])
        multipliers = 0.6 * scale / np.array([producer, *[consumer * limited.size] * limited.size])
        found: dict[Score, Policy] = {}
        strides, before = np.full(multipliers.size, _FIRST_STRIDE), np.zeros(multipliers.size)
        least = multipliers / 1000  # One that has room to spare must be able to come back.
        for _ in range(_STEPS):
            policy = self.solve(self._penalties(multipliers, limited))
            verdicts, cost = self.replay(policy)
            found[limits.score(verdicts, cost)] = policy
            # A stride grows while its risk stays on one side, and shrinks once it has crossed.
            side = np.sign(limits.ratios(verdicts) - 1)
            strides = np.minimum(strides * np.where(side * before < 0, 0.6, 1.2), 1)
            multipliers, before = np.maximum(multipliers * np.exp(side * strides), least), side
        best = min(found, key=_once_calibrated)
        # Calibration can move a risk only as finely as outcomes lie close to the boundaries.
        outcomes = [np.unique(self.cuts[rung]).size for _, rung in found[best].looks()]
        coarse = only_failures or np.mean(outcomes) < _FEW_OUTCOMES
        if self.serial or not coarse or best.excess > _HOPELESS:
            return found[best], best
        starts = sorted(found, key=lambda score: score.rank[1])
        starts = starts[: _STARTS if len(outcomes) <= _POLISHED_LOOKS else 1]
        polished = (self._polished(found[score], limits) for score in starts)
        return min(polished, key=lambda each: each[1].rank[1])

    def _polished(self, policy: Policy, limits: Limits) -> tuple[Policy, Score]:
        """With few possible outcomes, no multipliers bring the risks close to their limits.

        Small changes then use up the room that is left, the best first. Calibration can mend little
        of such a rule, so they keep clear of the limits by the paths' own error.
        """
        error = math.sqrt(1 / (min(limited_risks(limits.need).values()) * self.paths[0].grade.size))
        wary = replace(limits, aim=limits.aim * (1 - min(error, 0.05)))
        score = wary.score(*self.replay(policy))
        for _ in range(_MOST_CHANGES):
            tried = ((each, wary.score(*self.replay(each))) for each in self._neighbours(policy))
            best = min(tried, key=lambda each: each[1].rank[1], default=(policy, score))
            if best[1].rank[1] > (1 - _WORTH_A_CHANGE) * score.rank[1]:
                break
            policy, score = best
        return policy, limits.score(*self.replay(policy))

    def _neighbours(self, policy: Policy) -> Iterator[Policy]:
        """With another first level, one outcome decided otherwise, or one band's level moved."""
        allowed = self.moves.allowed
        for first in (policy.first - 1, policy.first + 1):
            if 0 <= first < self.rungs and allowed[0][0, first]:
                yield policy._replace(first=first)
        for stage, rung in islice(policy.looks(), _POLISHED_LOOKS):
            reject, _, accept = own = policy.edges[stage, rung]
            occupied = np.flatnonzero(self.counts[rung].sum(axis=0))
            for side in (0, 2) if reject < accept else (slice(None),):
                edge = own[side] if isinstance(side, int) else reject
                for place in (*occupied[occupied < edge][-1:], *occupied[occupied >= edge][:1] + 1):
                    edges = policy.edges.copy()
                    edges[stage, rung, side] = place
                    edges[stage, rung].sort()
                    yield policy._replace(edges=edges)
            onward = policy.target[stage, rung]
            for to in np.unique(onward[reject:accept]).tolist():
                for other in (to - 1, to + 1):
                    if rung < other < self.rungs and allowed[stage + 1][1 + rung, other]:
                        target = policy.target.copy()
                        target[stage, rung, onward == to] = other
                        yield policy._replace(target=target)

    def _penalties(self, multipliers: Floats, views: Ints) -> Floats:
        """For one path of each kind: the loss of rejecting it, and of accepting it."""
        sizes = np.maximum(self.counts[0].sum(axis=1), 1) / self.paths[0].grade.size
        penalties, bad = np.zeros((2, sizes.size)), np.where(views, GRADES + views - 1, BAD)
        penalties[0, GOOD], penalties[1, bad] = multipliers[0], multipliers[1:]
        return np.asarray((penalties / sizes)[..., None])

    def solve(self, penalties: Floats) -> Policy:
        # One test at a time, a rung leads to the next within one pass from the top down. Otherwise
        # each pass is a stage, from the last to the first, and goes up, so that the losses ahead
        # are still those of the next stage.
        order = range(self.rungs)[:: -1 if self.serial else 1]
        losses = np.zeros(self.counts.shape, np.float32)
        stages = 1 if self.serial else self.stages
        edges, target = (np.zeros((stages, self.rungs, size), np.int64) for size in (3, BINS))
        for stage in reversed(range(stages)):
            for rung in order:
                ahead, last = self._ahead(rung), stage + 1 == self.stages
                may = None if last else self.moves.allowed[stage + 1][1 + rung, ahead]
                found = self._choose(rung, penalties, losses[ahead], may)
                edges[stage, rung], target[stage, rung], losses[rung] = found
        totals = self._openings + (losses * self.counts).sum(axis=(1, 2))
        first = np.argmin(np.where(self.moves.allowed[0][0], totals, np.inf))
        return Policy(0 if self.serial else int(first), edges, target)

    def _choose(
        self, rung: int, penalties: Floats, ahead: NDArray[np.float32], allowed: Bools | None
    ) -> tuple[Sequence[int], Ints, Floats]:
        """The best edges and targets at a rung, and the mean loss that they leave in each state."""
        rejecting, accepting = (penalties * self.counts[rung]).sum(axis=1)
        cut = _least(np.append(0, np.cumsum(rejecting - accepting)))
        loss = np.where(cut > _INDEX, penalties[0], penalties[1])
        if allowed is None or not allowed.any():
            return (cut, cut, cut), _INDEX, loss
        onward = (self._flows[rung] @ ahead[..., None])[..., 0] + self._fares[rung]
        extra = onward.sum(axis=1) - np.where(cut > _INDEX, rejecting, accepting)
        jump = _jumps(extra, allowed)
        extra = extra[jump, _INDEX]
        # Go on in the stretch around the cut where that gains most.
        reject = cut - int(np.argmin(np.append(0, np.cumsum(extra[:cut][::-1]))))
        accept = cut + int(np.argmin(np.append(0, np.cumsum(extra[cut:]))))
        going = onward[jump, :, _INDEX].T / np.maximum(self.counts[rung], 1)
        loss[:, reject:accept] = going[:, reject:accept]
        return (reject, cut, accept), rung + 1 + jump, loss

    def replay(self, policy: Policy) -> tuple[Ints, float]:
        """The paths' verdicts by view, and the mean cost under the supplier's."""
        verdicts = np.zeros((len(self.paths), GRADES, 2), np.int64)
        costs = [
            _replay(*policy, bins, own.grade, own.cost, self.moves.run_costs, tally)
            for bins, own, tally in zip(self.bins, self.paths, verdicts, strict=True)
        ]
        return verdicts, costs[0]


@kernel
def _replay(
    first: int,
    edges: Ints,
    target: Ints,
    bins: NDArray[np.int8],
    grade: Ints,
    cost: NDArray[np.float32],
    run_costs: Floats,
    verdicts: Ints,
) -> float:
    """Follow each path under a policy, and tally its verdict; return their mean cost."""
    total = 0.0
    for path in range(len(grade)):
        stage, rung = 0, first
        total += run_costs[0, first]
        while edges[stage, rung, 0] <= bins[rung, path] < edges[stage, rung, 2]:
            onward = target[stage, rung, bins[rung, path]]
            total += run_costs[1 + rung, onward]
            stage, rung = min(stage + 1, len(edges) - 1), onward
        verdicts[grade[path], int(bins[rung, path] >= edges[stage, rung, 2])] += 1
        total += cost[rung, path]
    return total / len(grade)


def _once_calibrated(score: Score) -> float:
    """About what a rule will cost with its risks moved to their limits: 1.1% for each 1% of
    each."""
    risks = np.clip([score.consumer, score.producer], 1 / _IN_REACH, _IN_REACH)
    beyond = Score(score.cost, score.producer / _IN_REACH, score.consumer / _IN_REACH)
    # The square favours a rule that needs less moving.
    return float(
        beyond.rank[1] * np.exp(1.1 * np.log(risks).sum() + 4 * (np.log(risks) ** 2).sum())
    )


def _least(losses: Floats) -> int:
    """The middle of equally good places, which leaves the most room on both sides."""
    best = np.flatnonzero(losses == losses.min())
    return int(best[best.size // 2])


def _jumps(extra: Floats, allowed: Bools) -> Ints:
    """For each bin, the best rung ahead. `extra` is the loss of going on, less that of stopping."""
    smooth = extra @ _SMOOTHING
    # Only gains count, since a bin that would lose can stop. The small term ranks those that do.
    gains = np.minimum(smooth, 0) + 1e-3 * smooth
    banded = gains.reshape(len(extra), -1, _BINS_IN_A_BAND).sum(axis=2)
    banded[~allowed] = _NEVER
    return np.repeat(banded.argmin(axis=0), _BINS_IN_A_BAND)
