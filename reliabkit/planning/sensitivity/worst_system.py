"""Among the systems that just miss the target, the one that a campaign most often accepts.

A system is a column of logarithms: of each uncertain component's true rate over its believed one.
The search starts from systems in which one cut set carries all the unreliability, since tests miss
those most easily. It then breeds the best, on more and more simulated campaigns.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from reliabkit.analysis.bounds import reaches
from reliabkit.analysis.posterior.marginals import Drawn
from reliabkit.analysis.posterior.system import System, system_of
from reliabkit.common.arrays import Bools, Floats
from reliabkit.common.randomness import derived
from reliabkit.model.component import has_formula
from reliabkit.model.priors.base import Parameters
from reliabkit.model.study import requirement_of
from reliabkit.planning.campaigns.laboratory import batch_of
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.sensitivity.scenarios import articles_expected, multiplied
from reliabkit.planning.simulation.truths import Truths

_FAR = 30.0  # a rate of e^±30 times the believed one is as good as certain failure, or as none
_MOST_CUTS = 64
_SURVIVORS = (16, 8, 4, 2)
_CHILDREN = 3


class WorstSystem(NamedTuple):
    """`factors` are each component's true rate over its believed one; `blame` is its share."""

    risk: float
    error: float
    factors: dict[str, float]
    blame: dict[str, float]


class _Systems:
    def __init__(self, system: System, target: float) -> None:
        self.system, self.target, parts = system, target, system.parts
        self.names = [system.names[each] for each in parts.uncertain]
        self.free = np.array([not has_formula(system.study.components[n]) for n in self.names])
        priors = enumerate(parts.priors_after())
        self._typical = {row: prior.typical for row, prior in priors if prior.further_scores}

    def drawn(self, logs: Floats) -> Drawn:
        parts, ones = self.system.parts, np.ones(logs.shape[1])
        further = {
            row: Parameters(own.rate * ones, *(None if x is None else x * ones for x in own[1:]))
            for row, own in self._typical.items()
        }
        believed = Drawn(parts.mean_rate[parts.uncertain, None], further)
        return multiplied(self.system, believed, np.exp(logs * self.free[:, None]))

    def chances(self, logs: Floats) -> tuple[Floats, Floats]:
        return self.system.parts.true_chances(self.drawn(logs).rates_for(self.system.parts))

    def miss(self, logs: Floats) -> Bools:
        return ~reaches(self.system.diagram.probability(*self.chances(logs))[0], self.target)

    def just_missing(self, logs: Floats) -> Floats:
        """Each system with all its rates moved alike, to the target. Those that never cross go."""
        low, high = np.full(logs.shape[1], -2 * _FAR), np.full(logs.shape[1], 2 * _FAR)
        crosses = self.miss(logs + high) & ~self.miss(logs + low)
        for _ in range(32):
            middle = (low + high) / 2
            missed = self.miss(logs + middle)
            low, high = np.where(missed, low, middle), np.where(missed, middle, high)
        return np.asarray((logs + high)[:, crosses])

    def cut_sets(self, articles: Floats) -> Bools:
        """A column for each of the least tested parts: a least set, with it if any has, that
        misses the target. Parts are made perfect one by one, from the most tested down."""
        order = np.argsort(-articles, kind="stable")
        last = order[::-1][:_MOST_CUTS]
        failed = np.ones((order.size, last.size), bool)
        turns = [np.where(last == row, -1, row) for row in order]
        for rows in (*turns, last):
            tried = failed.copy()
            tried[rows, np.arange(last.size)] &= rows < 0
            failed = np.where(self.miss(np.where(tried, _FAR, -_FAR)), tried, failed)
        return np.unique(failed, axis=1)


class _Given(Truths):
    """It draws these very systems, in turn."""

    def __init__(self, systems: _Systems, logs: Floats) -> None:
        self.system, self._systems, self._logs = systems.system, systems, logs

    def drawn(self, rng: np.random.Generator, cases: int) -> Drawn:
        return self._systems.drawn(self._logs[:, np.arange(cases) % self._logs.shape[1]])


def worst_system(campaign: Campaign, draws: int, seed: int) -> WorstSystem | None:
    """None if the known values alone settle whether the target is met."""
    system = system_of(campaign.study)
    systems = _Systems(system, requirement_of(campaign.study).reliability)
    if not systems.names:
        return None
    expected, rng = articles_expected(campaign), np.random.default_rng(seed)
    articles = np.array([expected[name] for name in systems.names])
    starts = np.c_[np.zeros(articles.size), np.where(systems.cut_sets(articles), 0, -_FAR)]
    hidden = -2 * np.log(articles + 0.05)[:, None]
    rivals = systems.just_missing(np.hstack([starts, starts + hidden]))
    if not rivals.size:
        return None

    def accepted(logs: Floats, draws: int) -> Floats:
        """The share for each system. Every batch starts again from the first of its group."""
        batch, found = batch_of(system), []
        for start in range(0, logs.shape[1], batch):
            group, size = logs[:, start : start + batch], min(batch, logs.shape[1] - start)
            total = max(draws // logs.shape[1], 32) * size
            outcomes = campaign._outcomes(_Given(systems, group), total, int(rng.integers(2**32)))
            which = np.arange(total) % batch % size
            found.append(np.bincount(which, outcomes.accepted) / np.bincount(which))
        return np.concatenate(found)

    for survivors in _SURVIVORS:
        best = rivals[:, np.argsort(-accepted(rivals, draws // 2), kind="stable")[:survivors]]
        rivals = np.hstack([best, systems.just_missing(_children(best, rng))])
    worst = rivals[:, [np.argmax(accepted(rivals, draws))]]
    # Fresh campaigns, since the winner's own were lucky.
    risk = float(
        campaign._outcomes(_Given(systems, worst), draws, derived(seed, 1)).accepted.mean()
    )
    shrunk = (risk * draws + 0.5) / (draws + 1)
    failed, working = (each[:, 0] for each in systems.chances(worst))
    blame = system.parts.summed(failed * system.diagram.gradient(failed, working)[2])
    return WorstSystem(
        risk,
        float(np.sqrt(shrunk * (1 - shrunk) / draws)),
        dict(zip(systems.names, np.exp(worst[:, 0] * systems.free).tolist(), strict=True)),
        dict(zip(system.names, (blame / blame.max()).tolist(), strict=True)),
    )


def _children(parents: Floats, rng: np.random.Generator) -> Floats:
    """Each blends the rates of two parents, and then strays a little."""
    count = _CHILDREN * parents.shape[1]
    first, second = (parents[:, rng.integers(parents.shape[1], size=count)] for _ in range(2))
    share = rng.uniform(0.05, 0.95, count)
    blend = np.logaddexp(first + np.log(share), second + np.log1p(-share))
    return np.asarray(blend + rng.normal(0, 0.4, blend.shape))
