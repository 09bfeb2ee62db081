"""An article on a bench, which ages in several ways at once; and the calendar that runs are on."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from reliabkit.analysis.posterior.system import System
from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.display import significant
from reliabkit.common.units import HOURS, ratio
from reliabkit.model.bench import time_factor
from reliabkit.model.component import experiment_of
from reliabkit.model.experiments import Experiment, LifeTest, Weibull
from reliabkit.model.priors.base import Parameters, Seen
from reliabkit.model.study import Study

# Failed articles are drawn one by one, so many at a time: it bounds the memory.
_AT_ONCE = 2**18


def clock_of(study: Study) -> str:
    """The calendar's unit: the study's own, unless that is no time and a bench gives one."""
    dated = any(bench.run_time for bench in study.benches.values())
    return HOURS if dated and ratio(HOURS, study.unit) is None else study.unit


def run_time_of(study: Study, name: str, hours: float) -> float:
    """How long a run of this bench takes on that calendar, if its articles run for `hours`."""
    clock, stated = clock_of(study), study.benches[name].run_time
    if stated:
        return stated * float(ratio(HOURS, clock) or 0)
    return hours if clock == study.unit else 0.0


class Mode(NamedTuple):
    """A component that a bench covers. A time on the bench is `factor` times that in its `test`."""

    subject: int
    test: Experiment
    factor: float

    def life(self, true: Parameters) -> Weibull:
        """The law of its time on the bench."""
        assert isinstance(self.test, LifeTest)
        return self.test.life(true).in_units_of(self.factor)

    def exposure(self, hours: Floats) -> Floats:
        assert isinstance(self.test, LifeTest)
        wear = self.test.wear
        return np.asarray((hours * self.factor * self.test.acceleration / wear.scale) ** wear.shape)


@dataclass(frozen=True)
class BenchTest:
    """An article stops at its first failure, or at the inspection that finds it, or at `hours`.

    A pass/fail component meets one demand, whose outcome does not shorten the test.
    """

    modes: tuple[Mode, ...]
    hours: float
    inspect_every: float | None
    system: System
    name: str

    @classmethod
    def of(cls, system: System, name: str, hours: float) -> BenchTest:
        study, bench = system.study, system.study.benches[name]
        modes = tuple(
            Mode(
                system.names.index(part),
                experiment_of(study.components[part]),
                time_factor(study, name, part),
            )
            for part, _ in bench.covers
        )
        return cls(modes, hours, bench.inspect_every, system, name)

    @property
    def _ageing(self) -> list[int]:
        return [row for row, mode in enumerate(self.modes) if isinstance(mode.test, LifeTest)]

    def lengths(self, mean_lives: Floats, longest: float) -> list[float]:
        """Lengths to try where the study gives none: none over a run's time, or over `longest`."""
        study, priors = self.system.study, self.system.parts.priors
        modes = [self.modes[row] for row in self._ageing]
        if not modes:
            return [0.0]
        life = min(float(m.life(priors[m.subject].typical).at_hazard(np.ones(()))) for m in modes)
        most = life * mean_lives[-1]
        if clock_of(study) == study.unit:
            most = min(most, longest, run_time_of(study, self.name, math.inf))
        found = [significant(life * share, 2) for share in mean_lives]
        if step := self.inspect_every:
            found = [step * max(round(each / step), 1) for each in found]
        found = sorted({each for each in found if each < most})
        return found if found and most == life * mean_lives[-1] else [*found, most]

    def anticipate(self, typical: Sequence[Parameters]) -> tuple[float, Floats]:
        """An article's mean time; and for each mode, the share of its failures that the other
        modes leave it the time to show."""
        shares, ageing = np.ones(len(self.modes)), self._ageing
        if not ageing:
            return self.hours, shares
        times: Any = np.linspace(1e-12, 1, 257) * self.hours
        hazards = np.array([self.modes[row].life(typical[row]).hazard(times) for row in ageing])
        total = hazards.sum(axis=0)
        first = -np.diff(np.exp(-total)) * np.diff(hazards) / np.maximum(np.diff(total), 1e-300)
        shares[ageing] = first.sum(axis=1) / np.maximum(-np.expm1(-hazards[:, -1]), 1e-300)
        return float(np.trapezoid(np.exp(-total), times)), shares

    def simulate(
        self, truths: Sequence[Parameters], articles: Ints, rng: np.random.Generator
    ) -> tuple[list[Seen], Floats]:
        """What these articles show of each mode, and their total time, for each case.

        A failure found at an inspection counts at the middle of its interval, as in the table rule.
        """
        ageing, seen = self._ageing, {}
        for row, mode in enumerate(self.modes):
            if row not in ageing:
                seen[row] = mode.test.simulate(truths[row], articles, rng)
        if not ageing:
            return list(seen.values()), articles * np.float64(self.hours)
        laws = np.array([np.broadcast_arrays(*self.modes[r].life(truths[r])) for r in ageing])
        hazards = Weibull(laws[:, 0], laws[:, 1]).hazard(self.hours)
        failed = rng.binomial(articles, -np.expm1(-hazards.sum(axis=0)))
        # Only the articles that fail need to be followed: the others all show the same.
        whole = np.array([self.modes[row].exposure(np.array(self.hours)) for row in ageing])
        exposure = np.outer(whole, articles - failed)
        failures, hours = np.zeros_like(exposure), (articles - failed) * self.hours
        ends = np.cumsum(failed)
        for start in range(0, int(ends[-1]), _AT_ONCE):
            cases = np.searchsorted(
                ends, np.arange(start, min(start + _AT_ONCE, ends[-1])), "right"
            )
            hazard = _given_a_failure(hazards[:, cases], rng)
            stop, times, found = self._ended(Weibull(*laws.swapaxes(0, 1)[..., cases]), hazard)
            hours = hours + np.bincount(cases, stop, failed.size)
            for index, row in enumerate(ageing):
                own = self.modes[row].exposure(times[index])
                exposure[index] += np.bincount(cases, own, failed.size)
                failures[index] += np.bincount(cases, found[index], failed.size)
        seen |= dict(zip(ageing, map(Seen, failures, exposure), strict=True))
        return [seen[row] for row in range(len(self.modes))], hours

    def _ended(self, laws: Weibull, hazard: Floats) -> tuple[Floats, Floats, Floats]:
        """When each article stops; and by mode, the time that counts and whether it failed."""
        lives = laws.at_hazard(hazard)
        first = np.minimum(lives.min(axis=0), self.hours)
        if not (step := self.inspect_every):
            return first, np.broadcast_to(first, lives.shape), 1.0 * (lives == lives.min(axis=0))
        before = step * np.maximum(np.ceil(first / step) - 1, 0)
        stop = np.minimum(before + step, self.hours)
        found = lives <= np.maximum(stop, lives.min(axis=0))
        return stop, np.where(found, (before + stop) / 2, stop), 1.0 * found


def _given_a_failure(limits: Floats, rng: np.random.Generator) -> Floats:
    """The cumulative hazard at which each mode fails, given that one does so within its limit."""
    hazard = rng.standard_exponential(limits.shape)
    none_yet = np.ones(limits.shape[1], bool)
    for row, (own, rest) in enumerate(zip(limits, limits[::-1].cumsum(axis=0)[::-1], strict=True)):
        # Until a mode has failed, this one or a later one must: its level is drawn within that.
        level = rng.random(own.size) * -np.expm1(-rest)
        fails = level <= -np.expm1(-own)
        given = np.where(fails, -np.log1p(-level), own + hazard[row])
        hazard[row] = np.where(none_yet, given, hazard[row])
        none_yet &= ~fails
    return hazard
