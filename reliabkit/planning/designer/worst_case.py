"""The true values of some components at which a rule most often accepts a bad system.

A system is a column of logarithms: of each such component's true rate over its believed one. The
search starts from corners, where one cut set holds all the unreliability, since tests miss those
most easily. It then breeds the worst, on more and more simulated campaigns. It is not a proof.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.bounds import reaches
from reliabkit.analysis.posterior.system import System
from reliabkit.analysis.posterior.tempering import Drawn
from reliabkit.analysis.posterior.truths import OtherTruths, Truths, multiplied
from reliabkit.common.arrays import Bools, Floats
from reliabkit.common.errors import InputError
from reliabkit.model.component import Component, has_formula, on_demand, prior_of
from reliabkit.model.customer import customers_study, unknown_to_customer
from reliabkit.model.knowledge import span
from reliabkit.model.priors.base import Parameters
from reliabkit.model.study import requirement_of
from reliabkit.planning.rules.staged import DecisionRule
from reliabkit.planning.simulation.characteristics import Rehearsal
from reliabkit.planning.simulation.simulator import Workers, batch_size

_FAR = 30.0  # a rate of e^±30 times the believed one is as good as certain failure, or as none
_MOST_CORNERS = 64
# Each round keeps half as many, so each gets twice the campaigns, until chance no longer ranks
# them.
_SURVIVORS, _CHILDREN = (16, 8, 4, 2), 3
# Where other parts are drawn, the worst values lie on either side of those that just miss.
_EITHER_SIDE = np.log([1, 0.8, 1.25, 1.6])


class WorstSystem(NamedTuple):
    """The chance of accepting it though it is bad, with its error; and the `rivals`, worst first.

    `factors` are each component's true rate over its believed one, and `blame` is its share.
    """

    risk: float
    error: float
    factors: dict[str, float]
    blame: dict[str, float]
    rivals: Floats


class ChosenSystems:
    """The `chosen` components take given values, and the others are drawn as `truths` draws them.

    With `at_ends`, a range of acceleration is at its low end. A column's last row then says which
    end a range of shape is at: the high one if it is positive.
    """

    def __init__(self, truths: Truths, chosen: Collection[str], *, at_ends: bool = False) -> None:
        self.truths, self.system, self._at_ends = truths, truths.system, at_ends
        self.target = requirement_of(self.system.study).reliability
        self.names = [self.system.names[each] for each in self.system.parts.uncertain]
        self._chosen = np.array([name in chosen for name in self.names], bool)
        components = self.system.study.components
        # A term of a formula need not be a rate, so no factor on it has a meaning.
        self.free = self._chosen & [not has_formula(components[name]) for name in self.names]
        self._moves = np.append(self.free, False)[:, None]

    @classmethod
    def unknown_in(cls, own: System) -> ChosenSystems | None:
        """The systems that the customer holds possible, if they accept no prior for some part."""
        if not (unknown := unknown_to_customer(own.study)):
            return None
        if not own.diagram.coherent:
            raise InputError(
                'customer: "unknown" needs a coherent structure, and in this one a failure can '
                "mend the system (it has a not, xor, nand or nor gate): give their priors instead"
            )
        theirs = customers_study(own.study)
        parts = {n: _variable(c) if n in unknown else c for n, c in theirs.components.items()}
        return cls(OtherTruths(own, replace(theirs, components=parts)), unknown, at_ends=True)

    def _values(self, logs: Floats) -> Drawn:
        """Every uncertain component's, with those not chosen at their means."""
        parts, ones, further = self.system.parts, np.ones(logs.shape[1]), {}
        for row, number in enumerate(parts.uncertain.tolist()):
            if (prior := parts.priors[number]).further_scores:
                rate, shape, speed = prior.typical
                if self._at_ends and self._chosen[row]:
                    component = self.system.study.components[self.names[row]]
                    low, high = span(component.weibull_shape or 1.0)
                    shape = np.where(logs[-1] > 0, high, low)
                    speed = np.array(span(component.acceleration)[0])
                further[row] = Parameters(
                    rate * ones, *(x if x is None else x * ones for x in (shape, speed))
                )
        believed = Drawn(parts.mean_rate[parts.uncertain, None], further)
        return multiplied(self.system, np.exp((logs * self._moves)[:-1]), believed)

    def _put(self, logs: Floats, drawn: Drawn) -> Drawn:
        given = self._values(logs[:, np.arange(drawn.rates.shape[1]) % logs.shape[1]])
        further = {row: own for row, own in given.further.items() if self._chosen[row]}
        rates = np.where(self._chosen[:, None], given.rates, drawn.rates)
        return Drawn(rates, drawn.further | further)

    def given(self, logs: Floats) -> Truths:
        """It draws these very systems, in turn."""
        return self.truths.altered(partial(self._put, logs))

    def chances(self, logs: Floats) -> tuple[Floats, Floats]:
        return self.system.parts.true_chances(self._values(logs).rates_for(self.system.parts))

    def misses(self, logs: Floats, target: float | None = None) -> Bools:
        unreliability = self.system.diagram.probability(*self.chances(logs))[0]
        return ~reaches(unreliability, self.target if target is None else target)

    def just_missing(self, logs: Floats, target: float | None = None) -> Floats:
        """Each system with all its rates moved alike, to the target. Those that never cross go."""
        low, high = np.full(logs.shape[1], -2 * _FAR), np.full(logs.shape[1], 2 * _FAR)

        def misses(shift: Floats) -> Bools:
            return self.misses(logs + shift * self._moves, target)

        crosses = misses(high) & ~misses(low)
        for _ in range(40):
            middle = (low + high) / 2
            missed = misses(middle)
            low, high = np.where(missed, low, middle), np.where(missed, middle, high)
        return np.asarray((logs + high * self._moves)[:, crosses])

    def _cut_sets(self, articles: Floats) -> Bools:
        """A column for each of the least tested parts: a least set, with it if any has, that
        misses the target. Parts are made perfect one by one, from the most tested down."""
        order = np.array([row for row in np.argsort(-articles, kind="stable") if self.free[row]])
        last = order[::-1][:_MOST_CORNERS]
        failed = np.tile(self._moves, last.size)
        turns = [np.where(last == row, -1, row) for row in order]
        for rows in (*turns, last):
            tried = failed.copy()
            tried[rows, np.arange(last.size)] = False
            failed = np.where(self.misses(np.where(tried, _FAR, -_FAR)), tried, failed)
        return np.unique(failed, axis=1)

    def spreads(self, articles: Floats | None = None) -> Floats:
        """Ways to spread the unreliability, at no scale yet: as believed; over each cut set; and
        on one member of a cut set, with the others failed."""
        if not self.free.any():
            return np.zeros((self._moves.size, 0))
        cuts = self._cut_sets(np.zeros(self.free.size) if articles is None else articles)
        members, several = np.nonzero(cuts & (cuts.sum(axis=0) > 1))
        lopsided = np.where(cuts[:, several], _FAR, -_FAR)
        lopsided[members, np.arange(members.size)] = 0
        found = np.c_[np.zeros(len(cuts)), np.where(cuts, 0, -_FAR), lopsided[:, :_MOST_CORNERS]]
        found = np.unique(found * self._moves, axis=1)
        if self._at_ends and self._values(found).further:
            found = np.c_[found, found + (np.arange(len(found)) == len(found) - 1)[:, None]]
        return np.asarray(found)

    def corners(self) -> Floats:
        """The spreads that just miss the target; with all failed, if other parts may then sink
        it."""
        corners = self.just_missing(self.spreads())
        if self._chosen.all():
            return corners
        if not corners.size:
            return np.asarray(_FAR * self._moves)
        return np.asarray(corners + _EITHER_SIDE[2] * self._moves)

    def critical(self) -> dict[str, tuple[float, float]]:
        """For each chosen component: its hazard, and the system's slope to that, in the corner
        where an error in its estimate moves the system's most."""
        parts, logs = self.system.parts, np.c_[self.just_missing(self.spreads()), 0 * self._moves]
        failed, working = self.chances(logs)
        slopes = parts.summed(working * self.system.diagram.gradient(failed, working)[2])
        hazards = np.maximum.reduceat(-np.log(np.maximum(working, 1e-9)), parts.first_unit)
        worst = np.argmax(slopes**2 * hazards, axis=1)
        return {
            self.system.names[row]: (max(hazards[row, worst[row]], 1e-30), slopes[row, worst[row]])
            for row in parts.uncertain[self._chosen].tolist()
        }

    def _accepted(
        self, rule: DecisionRule, logs: Floats, workers: Workers, draws: int, seed: int
    ) -> Floats:
        """For each system, the share of its campaigns that accept it though it is bad."""
        batch, found = batch_size(rule.system), []
        for start in range(0, logs.shape[1], batch):
            group = logs[:, start : start + batch]
            total = max(draws // logs.shape[1], 32) * group.shape[1]
            rehearsal = Rehearsal(rule, self.given(group), timed=False)
            outcomes = rehearsal.follow(workers, total, seed)[0]
            wrong = outcomes.accepted & ~reaches(outcomes.unreliability, self.target)
            which = np.arange(total) % batch % group.shape[1]  # Every batch starts from the first.
            found.append(np.bincount(which, wrong) / np.bincount(which))
        return np.concatenate(found)

    def worst(
        self, rule: DecisionRule, articles: Floats, workers: Workers, draws: int, seed: int
    ) -> WorstSystem | None:
        """None if the values that are known settle whether the target is met.

        `articles` are those that the rule takes of each uncertain component, on average.
        """
        if not self.free.any():
            return None
        rng, spreads, alone = (
            np.random.default_rng(seed),
            self.spreads(articles),
            self._chosen.all(),
        )

        def placed(logs: Floats) -> Floats:
            return self.just_missing(logs) if alone else logs

        def ranked(logs: Floats, draws: int) -> Floats:
            shares = self._accepted(rule, logs, workers, draws, int(rng.integers(2**32)))
            return logs[:, np.argsort(-shares, kind="stable")]

        least_tested = np.append(-2 * np.log(articles + 0.05), 0)[:, None] * self._moves
        rivals = np.unique(self.just_missing(np.c_[spreads, spreads + least_tested]), axis=1)
        if not alone:
            ends = np.array([-_FAR, 0, _FAR]) * self._moves
            rivals = np.hstack([ends, *(rivals + shift * self._moves for shift in _EITHER_SIDE)])
        if not rivals.size:
            return None
        for survivors in _SURVIVORS if self.free.sum() > 1 or not alone else ():
            best = ranked(rivals, draws // 2)[:, :survivors]
            rivals = np.hstack([best, placed(_children(best, rng))])
        rivals = ranked(rivals, draws) if rivals.shape[1] > 1 else rivals
        # Fresh campaigns, since the winner's own were lucky.
        risk = float(
            self._accepted(rule, rivals[:, :1], workers, draws, int(rng.integers(2**32)))[0]
        )
        shrunk = (risk * draws + 0.5) / (draws + 1)
        failed, working = (each[:, 0] for each in self.chances(rivals[:, :1]))
        blame = self.system.parts.summed(failed * self.system.diagram.gradient(failed, working)[2])
        return WorstSystem(
            risk,
            float(np.sqrt(shrunk * (1 - shrunk) / draws)),
            dict(zip(self.names, np.exp(rivals[:-1, 0] * self.free).tolist(), strict=True)),
            dict(zip(self.system.names, (blame / (blame.max() or 1)).tolist(), strict=True)),
            rivals,
        )


def _children(parents: Floats, rng: np.random.Generator) -> Floats:
    """Each blends the rates of two parents, and then strays: by about 10%, or by about 50%."""
    count = _CHILDREN * parents.shape[1]
    first, second = (parents[:, rng.integers(parents.shape[1], size=count)] for _ in range(2))
    share = rng.uniform(0.05, 0.95, count)
    blend = np.logaddexp(first + np.log(share), second + np.log1p(-share))
    return np.asarray(blend + rng.normal(0, rng.choice([0.1, 0.4], count), blend.shape))


def _variable(component: Component) -> Component:
    """With some prior, so that it is among the components whose value can be chosen."""
    prior = prior_of(component)
    if has_formula(component) or (prior.certain and on_demand(component)):
        return Component(probability=0.01, alpha=1, units=component.units)
    if not prior.certain:
        return component
    return replace(component, alpha=1) if prior.mean else replace(component, alpha=1, rate=1e-9)
