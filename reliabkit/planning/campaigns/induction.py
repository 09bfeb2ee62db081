"""The best boundaries for given penalties, by backward induction on simulated paths.

A path is one drawn system, tested up a ladder of costs. Its state is its rung and its margin, in
bins. The loss is the cost, plus a penalty for accepting a bad system or rejecting a good one.
"""

from __future__ import annotations

import math
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliabkit.common.arrays import Floats, Ints
from reliabkit.planning.campaigns.boundaries import Band, Look, reachable
from reliabkit.planning.campaigns.limits import GRADES
from reliabkit.planning.rules.risks import BAD, GOOD, tally

_BINS, _BIN_WIDTH, _BINS_IN_A_BAND = 96, 0.1, 4
_INDEX = np.arange(_BINS)
_EDGES = np.round((np.arange(_BINS + 1) - _BINS // 2) * _BIN_WIDTH, 1)
_SMOOTHING = np.exp(-0.5 * (np.subtract.outer(_INDEX, _INDEX) / 1.5) ** 2)


class Paths(NamedTuple):
    """`margin` and `cost` have a row for each level, and a column for each system."""

    levels: Floats
    margin: Floats
    cost: Floats
    grade: Ints


class Choice(NamedTuple):
    """At one look: the boundaries, as edges of bins, and the rung that each bin would go on to."""

    reject: int
    cut: int
    accept: int
    target: Ints


class Policy(NamedTuple):
    """`choices[stage][rung]`. One test at a time, every stage has the same choices."""

    first: int
    choices: list[list[Choice]]


class Induction:
    """Arrays of counts and losses are indexed by rung, then by the system's grade, then by bin."""

    def __init__(self, paths: Paths, stages: float) -> None:
        self.paths, self.serial = paths, math.isinf(stages)
        self.rungs = len(paths.levels)
        self.stages = int(min(stages, self.rungs))
        self.bins = np.searchsorted(_EDGES[1:-1], paths.margin, side="right")
        states, size = paths.grade * _BINS + self.bins, GRADES * _BINS
        counts = [np.bincount(state, minlength=size) for state in states]
        self.counts = np.array(counts, float).reshape(-1, GRADES, _BINS)
        # By the rung left, for each rung ahead: the paths from bin to bin, and what they cost.
        self.moves: list[NDArray[np.float32]] = []
        self.fares: list[Floats] = []
        for rung, state in enumerate(states):
            ahead = range(self.rungs)[self._ahead(rung)]
            moves = [np.bincount(state * _BINS + self.bins[a], None, size * _BINS) for a in ahead]
            fares = [np.bincount(state, paths.cost[a] - paths.cost[rung], size) for a in ahead]
            self.moves.append(np.array(moves, np.float32).reshape(-1, GRADES, _BINS, _BINS))
            self.fares.append(np.array(fares, float).reshape(-1, GRADES, _BINS))

    def _ahead(self, rung: int) -> slice:
        return slice(rung + 1, rung + 2 if self.serial else self.rungs)

    def solve(self, wrong_accept: float, wrong_reject: float) -> Policy:
        penalties = np.zeros((2, GRADES, 1))
        penalties[0, GOOD], penalties[1, BAD] = wrong_reject, wrong_accept
        # Rungs are taken from the top down one at a time, and else from the bottom up, so that
        # the losses ahead are this stage's in the first case and the next stage's in the second.
        order = range(self.rungs)[:: -1 if self.serial else 1]
        losses = np.zeros(self.counts.shape, np.float32)
        choices: list[list[Choice]] = []
        for left in range(1 if self.serial else self.stages):
            found = {}
            for rung in order:
                ahead = losses[self._ahead(rung)] if left or self.serial else losses[:0]
                found[rung], losses[rung] = self._choose(rung, penalties, ahead)
            choices.insert(0, [found[rung] for rung in range(self.rungs)])
        if self.serial:
            return Policy(0, choices * self.rungs)
        totals = self.paths.cost.sum(axis=1) + (losses * self.counts).sum(axis=(1, 2))
        return Policy(int(np.argmin(totals)), choices)

    def _choose(
        self, rung: int, penalties: Floats, ahead: NDArray[np.float32]
    ) -> tuple[Choice, Floats]:
        """The best choice at a rung, and the mean loss that it leaves in each state."""
        rejecting, accepting = (penalties * self.counts[rung]).sum(axis=1)
        cut = _least(np.append(0, np.cumsum(rejecting - accepting)))
        loss = np.where(cut > _INDEX, penalties[0], penalties[1])
        if not len(ahead):
            return Choice(cut, cut, cut, _INDEX), loss
        onward = (self.moves[rung] @ ahead[..., None])[..., 0] + self.fares[rung]
        stopping = np.where(cut > _INDEX, rejecting, accepting)
        extra = onward.sum(axis=1) - stopping
        jump = _jumps(extra)
        extra = extra[jump, _INDEX]
        reject = cut - int(np.argmin(np.append(0, np.cumsum(extra[:cut][::-1]))))
        accept = cut + int(np.argmin(np.append(0, np.cumsum(extra[cut:]))))
        going = onward[jump, :, _INDEX].T / np.maximum(self.counts[rung], 1)
        loss[:, reject:accept] = going[:, reject:accept]
        return Choice(reject, cut, accept, rung + 1 + jump), loss

    def replay(self, policy: Policy) -> tuple[Ints, float]:
        """The paths' verdicts by grade, and their mean cost."""
        paths = self.paths
        cases = np.arange(paths.grade.size)
        rung = np.full(cases.size, policy.first)
        accepted, cost = np.zeros(cases.size, bool), 0.0
        for choices in policy.choices:
            reject, _, accept, target = (np.array(each) for each in zip(*choices, strict=True))
            bins = self.bins[rung, cases]
            accepted[cases] = passed = bins >= accept[rung]
            going = ~passed & (bins >= reject[rung])
            cost += paths.cost[rung[~going], cases[~going]].sum()
            cases, rung = cases[going], target[rung[going], bins[going]]
        return tally(paths.grade, accepted), cost / accepted.size

    def looks(self, policy: Policy) -> tuple[Look, ...]:
        if self.serial:
            return self._serial_looks(policy.choices[0])
        looks = [
            self._look(stage, rung, choice)
            for stage, choices in enumerate(policy.choices, start=1)
            for rung, choice in enumerate(choices)
            if stage > 1 or rung == policy.first
        ]
        return reachable(looks)

    def _serial_looks(self, choices: list[Choice]) -> tuple[Look, ...]:
        """The boundaries change slowly with the cost, so neighbours even out each other's noise."""
        edges = _EDGES[np.array([choice[:3] for choice in choices])]
        paths = [self.counts[r, :, c.reject : c.accept].sum() for r, c in enumerate(choices)]
        last = int(np.flatnonzero(paths).max(initial=-1)) + 1
        # A boundary that no path comes near is only the end of the paths, and says nothing.
        crossed = [
            (counts[:, : each.reject].any(), True, counts[:, each.accept :].any())
            for counts, each in zip(self.counts[:last], choices, strict=False)
        ]
        apart = np.subtract.outer(np.arange(last), np.arange(last))
        near = np.exp(-0.5 * (apart / max(last / 24, 0.1)) ** 2)
        weights = np.reshape(crossed, (-1, 3)) + 1e-3
        edges[:last] = np.round(near @ (weights * edges[:last]) / (near @ weights), 2)
        looks = []
        for level, row in zip(self.paths.levels.tolist(), edges[: last + 1], strict=False):
            reject, cut, accept = sorted(row.tolist())
            looks.append(
                Look(0, level, reject, cut, accept, (Band(reject, 0),) * (reject < accept))
            )
        return tuple(looks)

    def _look(self, stage: int, rung: int, choice: Choice) -> Look:
        levels = self.paths.levels.tolist()
        runs = groupby(range(choice.reject, choice.accept), lambda each: choice.target[each])
        bands = [Band(float(_EDGES[next(bins)]), levels[target]) for target, bins in runs]
        reject, cut, accept = _EDGES[list(choice[:3])].tolist()
        return Look(stage, levels[rung], reject, cut, accept, tuple(bands))


def _least(losses: Floats) -> int:
    """The middle of equally good places, which leaves the most room on both sides."""
    best = np.flatnonzero(losses == losses.min())
    return int(best[best.size // 2])


def _jumps(extra: Floats) -> Ints:
    """For each bin, the best of the rungs ahead. Neighbours choose together: fewer bands, and
    less noise. `extra` is the loss of going on, less that of stopping."""
    smooth = extra @ _SMOOTHING
    gains = np.minimum(smooth, 0) + 1e-3 * smooth
    banded = gains.reshape(len(extra), -1, _BINS_IN_A_BAND).sum(axis=2)
    return np.repeat(banded.argmin(axis=0), _BINS_IN_A_BAND)
