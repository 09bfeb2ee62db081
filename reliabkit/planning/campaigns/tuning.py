"""Moving a rule's boundaries until its real risks are just kept.

The rule is simulated once, with more room to go on than it will be given. What a stage tests does
not depend on where the boundaries are, so those campaigns tell how any narrower rule would end.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from reliabkit.common.arrays import Bools, Floats, Ints
from reliabkit.engine.jit import kernel
from reliabkit.planning.campaigns.balancing import Score, balanced
from reliabkit.planning.campaigns.boundaries import DECIMALS, Boundaries, Look, reachable
from reliabkit.planning.campaigns.laboratory import Laboratory
from reliabkit.planning.campaigns.limits import GRADES, Limits
from reliabkit.planning.campaigns.referee import Referee
from reliabkit.planning.campaigns.rule import StagedRule
from reliabkit.planning.campaigns.simulation import Batch, Workers, play

_STEP = 10.0**-DECIMALS
# In steps: how far the boundaries may part or close, and rise or fall together.
_WIDER, _STRICTER = 200, 120
_SERIAL_WIDER, _SERIAL_STRICTER = 70, 50
_FIXED_STRICTER = 6000


class Tuned(NamedTuple):
    """`settled` is false if the best setting lay at the end of what could be tried."""

    rule: StagedRule
    score: Score
    unmoved: Score
    settled: bool


class _Stops(NamedTuple):
    """The looks at which some setting would stop a campaign, by campaign and then in order."""

    case: Ints
    look: Ints
    margin: Floats
    last: Bools
    cost: Floats
    grade: Ints


def tune(
    laboratory: Laboratory,
    rule: StagedRule,
    limits: Limits,
    workers: Workers,
    draws: int,
    seed: int,
) -> Tuned:
    wider, stricter = (_SERIAL_WIDER, _SERIAL_STRICTER) if rule.serial else (_WIDER, _STRICTER)
    if rule.stages == 1:
        wider, stricter = 0, _FIXED_STRICTER

    def moved(by: int, up: int) -> tuple[Look, ...]:
        return tuple(look.moved(by * _STEP, up * _STEP) for look in rule.looks)

    referee = Referee(laboratory.system, replace(rule, looks=moved(wider + stricter, 0)))
    inner = Boundaries(moved(-wider, stricter)).reject, Boundaries(moved(-wider, -stricter)).accept
    work = partial(_stops, laboratory, referee, limits, *inner)
    parts = workers.run(work, draws, laboratory.batch, seed)
    stops = _Stops(*map(np.concatenate, zip(*parts, strict=True)))

    def score_of(by: int, up: int) -> Score:
        edges = Boundaries(moved(by, up))
        verdicts = np.zeros((GRADES, 2), np.int64)
        cost = _end(*stops, edges.reject, edges.cut, edges.accept, verdicts)
        return limits.score(verdicts, cost / draws, draws)

    best = balanced(score_of, range(-wider, wider + 1, 2), range(-stricter, stricter + 1))
    by, up, score = best
    settled = not wider or (abs(by) < 0.9 * wider)
    return Tuned(replace(rule, looks=reachable(moved(by, up))), score, score_of(0, 0), settled)


def _stops(
    laboratory: Laboratory,
    referee: Referee,
    limits: Limits,
    under: Floats,
    over: Floats,
    batch: Batch,
) -> _Stops:
    """Between `under` and `over`, a look goes on whatever the setting."""
    unreliability, turns = play(laboratory, referee, batch)
    grade, spent, found = limits.grade(unreliability), np.zeros(batch.size), []
    for cases, _, cost, _, ruling in turns:
        spent[cases] += cost
        margin, look, last = ruling.margin, ruling.look, ~ruling.going
        kept = np.flatnonzero(last | (margin < under[look]) | (margin >= over[look]))
        own = cases[kept]
        found.append((own, look[kept], margin[kept], last[kept], spent[own], grade[own]))
    case, *others = map(np.concatenate, zip(*found, strict=True))
    order = np.argsort(case, kind="stable")
    numbers = case[order] + batch.number * laboratory.batch
    return _Stops(numbers, *(each[order] for each in others))


@kernel
def _end(
    case: Ints,
    look: Ints,
    margin: Floats,
    last: Bools,
    cost: Floats,
    grade: Ints,
    reject: Floats,
    cut: Floats,
    accept: Floats,
    verdicts: Ints,
) -> float:
    """Tally each campaign at the first of its stops that these boundaries take; return the cost."""
    total, ended = 0.0, -1
    for row in range(len(case)):
        at = look[row]
        if case[row] != ended and (last[row] or not reject[at] <= margin[row] < accept[at]):
            verdicts[grade[row], int(margin[row] >= cut[at])] += 1
            total, ended = total + cost[row], case[row]
    return total
