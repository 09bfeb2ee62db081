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
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliabkit.common.arrays import Bools, Floats, Ints
from reliabkit.planning.designer.paths import SCORES, Paths, cuts_of
from reliabkit.planning.designer.problem import Limits, Score
from reliabkit.planning.rules.risks import BAD, GOOD, GRADES, limited_risks, tally

# Bins 0.1 wide in the statistic's score. Calibration then moves the boundaries between their edges.
BINS = 64
STEPS_IN_A_BIN = (SCORES.size - 1) // BINS
_INDEX = np.arange(BINS)
# So many bins choose their next level together, and each heeds its neighbours. That keeps the
# table short, and stops it from following the noise of the paths.
_BINS_IN_A_BAND = 4
_SMOOTHING = np.exp(-0.5 * (np.subtract.outer(_INDEX, _INDEX) / 1.5) ** 2)
# The multipliers settle within about twenty steps. Calibration mends what is left under 1%.
_MOST_STEPS, _CLOSE_ENOUGH = 36, 0.01
_NEVER = 1e30  # the loss of a move that is not allowed


class Choice(NamedTuple):
    """At one look: the boundaries, as edges of bins, and the rung that each bin would go on to."""

    reject: int
    cut: int
    accept: int
    target: Ints


class Policy(NamedTuple):
    """The rung of the first stage, and `choices[stage][rung]`."""

    first: int
    choices: list[list[Choice]]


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
        kinds = [p.grade[kept[v]] + (v and GRADES + v - 1) for v, p in enumerate(paths)]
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
        self._openings = cost.sum(axis=1) + moves.run_costs[0] * cost.shape[1]

    def _ahead(self, rung: int) -> slice:
        return slice(rung + 1, rung + 2 if self.serial else self.rungs)

    def cheapest(self, limits: Limits, scale: float) -> tuple[Policy, Score]:
        """Raise the multiplier of each risk that is over its limit, and lower the others.

        `scale` is the cost of one stage. A staged rule costs about 0.6 of that, and 0.7% more for
        each 1% off a risk, which gives the multipliers to start from.
        """
        consumer, producer = limited_risks(limits.need).values()
        limited = np.flatnonzero([view.limited for view in limits.views])
        multipliers = 0.4 * scale / np.array([producer, *[consumer * limited.size] * limited.size])
        found = []
        for step in range(_MOST_STEPS):
            policy = self.solve(self._penalties(multipliers, limited))
            verdicts, cost = self.replay(policy)
            found.append((policy, limits.score(verdicts, cost)))
            misses = np.log(np.clip(limits.ratios(verdicts), 0.5, 2))
            if np.abs(np.log(np.maximum(found[-1][1][1:], 1e-9))).max() < _CLOSE_ENOUGH:
                return found[-1]
            # Ever shorter steps, since with few possible outcomes the risks jump about the limit.
            multipliers *= np.exp(misses * 1.2 / (1 + step / 12))
        return min(found, key=lambda each: each[1].rank[1])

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
        choices: list[list[Choice]] = []
        for stage in [0] if self.serial else range(self.stages, 0, -1):
            found = {}
            for rung in order:
                ahead = self._ahead(rung)
                may = self.moves.allowed[stage][1 + rung, ahead] if stage < self.stages else None
                found[rung], losses[rung] = self._choose(rung, penalties, losses[ahead], may)
            choices.insert(0, [found[rung] for rung in range(self.rungs)])
        if self.serial:
            return Policy(0, choices * self.rungs)
        totals = self._openings + (losses * self.counts).sum(axis=(1, 2))
        return Policy(int(np.argmin(np.where(self.moves.allowed[0][0], totals, np.inf))), choices)

    def _choose(
        self, rung: int, penalties: Floats, ahead: NDArray[np.float32], allowed: Bools | None
    ) -> tuple[Choice, Floats]:
        """The best choice at a rung, and the mean loss that it leaves in each state."""
        rejecting, accepting = (penalties * self.counts[rung]).sum(axis=1)
        cut = _least(np.append(0, np.cumsum(rejecting - accepting)))
        loss = np.where(cut > _INDEX, penalties[0], penalties[1])
        if allowed is None or not allowed.any():
            return Choice(cut, cut, cut, _INDEX), loss
        onward = (self._flows[rung] @ ahead[..., None])[..., 0] + self._fares[rung]
        extra = onward.sum(axis=1) - np.where(cut > _INDEX, rejecting, accepting)
        jump = _jumps(extra, allowed)
        extra = extra[jump, _INDEX]
        # Go on in the stretch around the cut where that gains most.
        reject = cut - int(np.argmin(np.append(0, np.cumsum(extra[:cut][::-1]))))
        accept = cut + int(np.argmin(np.append(0, np.cumsum(extra[cut:]))))
        going = onward[jump, :, _INDEX].T / np.maximum(self.counts[rung], 1)
        loss[:, reject:accept] = going[:, reject:accept]
        return Choice(reject, cut, accept, rung + 1 + jump), loss

    def replay(self, policy: Policy) -> tuple[Ints, float]:
        """The paths' verdicts by view, and the mean cost under the supplier's."""
        distinct = policy.choices[:1] if self.serial else policy.choices
        stages = [[np.array(each) for each in zip(*own, strict=True)] for own in distinct]
        verdicts, runs = [], self.moves.run_costs
        cost = runs[0, policy.first] * self.paths[0].grade.size
        for view, (paths, every_bin) in enumerate(zip(self.paths, self.bins, strict=True)):
            cases = np.arange(paths.grade.size)
            rung, accepted = np.full(cases.size, policy.first), np.zeros(cases.size, bool)
            for reject, _, accept, target in stages * (self.rungs if self.serial else 1):
                bins = every_bin[rung, cases]
                accepted[cases] = passed = bins >= accept[rung]
                going = ~passed & (bins >= reject[rung])
                onward = target[rung[going], bins[going]]
                if not view:
                    cost += paths.cost[rung[~going], cases[~going]].sum()
                    cost += runs[1 + rung[going], onward].sum()
                cases, rung = cases[going], onward
            verdicts.append(tally(paths.grade, accepted))
        return np.array(verdicts), cost / self.paths[0].grade.size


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
