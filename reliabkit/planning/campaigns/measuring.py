"""What a finished rule does, on draws that had no part in making it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from reliabkit.common.arrays import Bools, Floats, Ints
from reliabkit.common.display import significant
from reliabkit.planning.campaigns.laboratory import Laboratory
from reliabkit.planning.campaigns.limits import Limits
from reliabkit.planning.campaigns.referee import Referee
from reliabkit.planning.campaigns.rule import Offer
from reliabkit.planning.campaigns.simulation import Batch, Workers, play
from reliabkit.planning.rules.risks import tally

_MOST_ROWS = 12
# No more digits than a simulation can mean, since the campaign's file is read by people.
_short = partial(significant, digits=6)


@dataclass(frozen=True)
class Stage:
    """A stage, or where there are many, those from `first` to `last` together.

    `reached`, `accept` and `reject` are shares of all campaigns. `cost`, `hours` and `articles`
    are means over those that reach it.
    """

    first: int
    last: int
    reached: float
    accept: float
    reject: float
    cost: float
    hours: float
    articles: Mapping[str, float]


@dataclass(frozen=True)
class Measured:
    """`verdicts` counts campaigns by the system's grade, and then rejected and accepted.

    `most_articles` is the most of each test that any one campaign took.
    """

    seed: int
    verdicts: Sequence[Sequence[int]]
    expected_cost: float
    expected_cost_se: float
    expected_hours: float
    most_articles: Mapping[str, int]
    stages: tuple[Stage, ...]


class Outcomes(NamedTuple):
    """A value for each campaign."""

    unreliability: Floats
    accepted: Bools
    cost: Floats
    hours: Floats
    stages: Ints


def _follow(
    laboratory: Laboratory, referee: Referee, batch: Batch
) -> tuple[Outcomes, Floats, Ints]:
    """The outcomes; a row of sums for each stage; and the most articles of each offer."""
    unreliability, turns = play(laboratory, referee, batch)
    accepted, stages = np.zeros(batch.size, bool), np.zeros(batch.size, np.int64)
    spent, lasted = np.zeros((2, batch.size))
    counts, sums = np.zeros((len(laboratory.offers), batch.size), np.int64), []
    for cases, orders, cost, hours, ruling in turns:
        accepted[cases] = ruling.accepted
        stages[cases] += bool(referee.rule.first)
        spent[cases] += cost
        lasted[cases] += hours
        counts[:, cases] += orders
        ends = ruling.accepted.sum(), (~ruling.accepted & ~ruling.going).sum()
        sums.append([cases.size, *ends, cost.sum(), hours.sum(), *orders.sum(axis=1)])
    outcomes = Outcomes(unreliability, accepted, spent, lasted, stages)
    return outcomes, np.array(sums, float), counts.max(axis=1)


def follow(
    laboratory: Laboratory, referee: Referee, workers: Workers, draws: int, seed: int
) -> tuple[Outcomes, Floats, Ints]:
    parts = workers.run(partial(_follow, laboratory, referee), draws, laboratory.batch, seed)
    outcomes, sums, most = zip(*parts, strict=True)
    total = np.zeros(max(each.shape for each in sums))
    for each in sums:
        total[: len(each)] += each
    return Outcomes(*map(np.concatenate, zip(*outcomes, strict=True))), total, np.max(most, axis=0)


def measure(
    laboratory: Laboratory,
    referee: Referee,
    limits: Limits,
    workers: Workers,
    draws: int,
    seed: int,
) -> Measured:
    outcomes, sums, most = follow(laboratory, referee, workers, draws, seed)
    offers = laboratory.offers
    return Measured(
        seed=seed,
        verdicts=tally(limits.grade(outcomes.unreliability), outcomes.accepted).tolist(),
        expected_cost=min(significant(outcomes.cost.mean(), 12), referee.rule.max_cost),
        expected_cost_se=significant(np.std(outcomes.cost - outcomes.cost[0]) / np.sqrt(draws), 2),
        expected_hours=min(_short(outcomes.hours.mean()), referee.rule.max_hours),
        most_articles={o.name: n for o, n in zip(offers, most.tolist(), strict=True) if n},
        stages=_stages(sums, offers) if referee.rule.first else (),
    )


def _stages(sums: Floats, offers: Sequence[Offer]) -> tuple[Stage, ...]:
    lasts = np.arange(1, len(sums) + 1)
    if len(sums) > _MOST_ROWS:
        lasts = np.unique(np.geomspace(1, len(sums), _MOST_ROWS).round().astype(np.int64))
    stages, draws = [], sums[0, 0]
    for before, last in zip([0, *lasts.tolist()], lasts.tolist(), strict=False):
        reached, total = sums[before, 0], sums[before:last].sum(axis=0)
        share, accept, reject = map(_short, np.array([reached, *total[1:3]]) / draws)
        cost, hours, *means = map(_short, total[3:] / reached)
        articles = {offer.name: mean for offer, mean in zip(offers, means, strict=True) if mean}
        stages.append(Stage(before + 1, last, share, accept, reject, cost, hours, articles))
    return tuple(stages)
