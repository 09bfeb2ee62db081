"""Finding a campaign's rule: scout the scale, sketch the rule on a pilot run, and tune it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliabkit.common.arrays import Floats
from reliabkit.common.display import significant
from reliabkit.common.errors import InputError
from reliabkit.common.randomness import derived
from reliabkit.planning.campaigns.balancing import Score, balanced
from reliabkit.planning.campaigns.boundaries import Look
from reliabkit.planning.campaigns.induction import Induction
from reliabkit.planning.campaigns.laboratory import Laboratory
from reliabkit.planning.campaigns.ladder import Ladder
from reliabkit.planning.campaigns.limits import Limits
from reliabkit.planning.campaigns.offers import offers_of
from reliabkit.planning.campaigns.rule import StagedRule
from reliabkit.planning.campaigns.simulation import Workers
from reliabkit.planning.campaigns.tuning import Tuned, tune
from reliabkit.planning.rules.risks import BAD, GOOD
from reliabkit.planning.simulation.truths import Truths

_SCOUT, _PILOT, _TUNE = range(3)
# The ladder, in multiples of a fixed plan's cost, and its number of rungs.
_LADDER, _SERIAL_LADDER = (1 / 16, 2.5, 22), (1 / 200, 4.0, 72)
_MOST_SERIAL_TESTS = 5000
# No number of stages has been seen to cost under this share of a fixed plan.
_LEAST_SHARE = 0.3
# The pilot flatters: it chooses its tests anew at every rung, and is judged on its own paths.
_CAUTION = 1.025
# Scouting can misjudge a cost by this factor, most of all with pass/fail tests.
_SCOUTING_ERROR = 1.2


class Brief(NamedTuple):
    """What is asked for. `draws` campaigns tune a rule, and no `barred` subject is tested."""

    truths: Truths
    stages: float
    calendar: float
    budget: float
    limits: Limits
    draws: int
    seed: int
    barred: frozenset[str] = frozenset()


class Layout:
    """One way to share the calendar: `slots` equal parts, for so many stages or serial tests."""

    def __init__(
        self, brief: Brief, slots: float, workers: Workers, *, capped: bool = True
    ) -> None:
        self.brief, self.workers = brief, workers
        self.serial = math.isinf(brief.stages)
        self.stages = math.inf if self.serial else slots
        longest = _share_of(brief.calendar, slots)
        offers = offers_of(brief.truths.system, longest, brief.budget, capped=capped)
        self.offers = tuple(each for each in offers if each.subject not in brief.barred)
        self.laboratory = Laboratory(brief.truths.system, self.offers, brief.truths, timed=False)
        in_turn = brief.calendar if self.serial else math.inf
        self.ladder = Ladder(self.laboratory, brief.limits, brief.budget, in_turn)
        scouts = max(brief.draws // 32, 4000)
        self.scouted = self.ladder.scout(scouts, brief.draws, derived(brief.seed, _SCOUT))
        self.draws = brief.draws
        if self.serial:
            tests = self.scouted.counts.sum()
            self.draws = max(int(brief.draws * min(1, 100 / max(tests, 1))), 8000)

    @cached_property
    def induction(self) -> Induction:
        if self.serial and (tests := self.scouted.counts.sum()) > _MOST_SERIAL_TESTS:
            raise InputError(
                f"one at a time, this campaign could take about {significant(tests, 1):,.0f} "
                "stages, which is too many to simulate: give a number of stages"
            )
        bottom, top, rungs = _SERIAL_LADDER if self.serial else _LADDER
        cost = self.scouted.cost
        top = min(significant(top * cost, 2), self.brief.budget)
        levels = self.ladder.levels(bottom * cost, top, rungs)
        seed = derived(self.brief.seed, _PILOT)
        paths = self.ladder.paths(levels, self.workers, max(self.draws // 8, 6000), seed)
        return Induction(paths, self.stages)

    @cached_property
    def promise(self) -> Score:
        """How good its rule is likely to be."""
        if self.stages == 1:
            return Score(self.scouted.cost, self.scouted.excess, self.scouted.excess)
        return self._first_sketch[1]

    @cached_property
    def _first_sketch(self) -> tuple[StagedRule, Score]:
        return self._sketch(_CAUTION)

    def _sketch(self, caution: float) -> tuple[StagedRule, Score]:
        """The rule that keeps the risks on the pilot's paths, each taken `caution` times."""
        induction, limits = self.induction, self.brief.limits

        def penalties(effort: int, strictness: int) -> Floats:
            logs = np.array([effort + strictness, effort - strictness]) / 16
            return np.asarray(self.scouted.cost * np.exp(logs))

        def score_of(effort: int, strictness: int) -> Score:
            prices = penalties(effort, strictness)
            verdicts, cost = induction.replay(induction.solve(*prices))
            risks = caution * np.array(limits.score(verdicts, cost, self.draws)[1:])
            # Tuning will trade one risk for the other at these prices, so their mean counts most.
            mean = np.average(risks, weights=prices * (verdicts[[BAD, GOOD], [1, 0]] + 1))
            return Score(cost, *(mean + (risks - mean) / 4))

        effort, strictness, score = balanced(score_of, range(-16, 160), range(-63, 64))
        looks = induction.looks(induction.solve(*penalties(effort, strictness)))
        first = self.ladder.first(looks[0].level, 1 if self.serial else np.inf)
        return self._rule(first, looks), score

    def _rule(self, first: dict[str, int], looks: tuple[Look, ...]) -> StagedRule:
        opening = sum(offer.most * first.get(offer.name, 0) for offer in self.offers)
        if not self.serial:
            looks = (replace(looks[0], level=significant(opening, 12)), *looks[1:])
        ceiling = max(opening, *(look.level for look in looks))
        return StagedRule(self.offers, first, looks, ceiling, self.brief.calendar)

    def tuned(self, attempt: int) -> Tuned:
        """Each `attempt` has draws of its own, and leaves more room for their error."""
        return self._fixed(attempt) if self.stages == 1 else self._staged(attempt)

    def _tune(self, rule: StagedRule, attempt: int) -> Tuned:
        limits, seed = self.brief.limits.warier(attempt), derived(self.brief.seed, _TUNE, attempt)
        return tune(self.laboratory, rule, limits, self.workers, self.draws, seed)

    def _staged(self, attempt: int) -> Tuned:
        (rule, sketched), caution, found = self._first_sketch, _CAUTION, []
        for _ in range(4):
            found.append(tuned := self._tune(rule, attempt))
            if sketched.excess > 1 or (tuned.settled and tuned.score.excess <= 1):
                break
            if tuned.score.excess > 1:
                caution *= 1.03 * tuned.score.excess
            else:
                caution *= (tuned.unmoved.consumer + tuned.unmoved.producer) / 2
            rule, sketched = self._sketch(caution)
        return min(found, key=lambda each: each.score.rank)

    def _fixed(self, attempt: int) -> Tuned:
        """The cheapest single stage, by bisection on its cost."""
        found: dict[tuple[tuple[str, int], ...], Tuned] = {}

        def keeps_risks(level: float) -> bool:
            first = self.ladder.first(level)
            if (key := tuple(first.items())) not in found:
                rule = self._rule(first, (Look(1, 0, 0, 0, 0),))
                found[key] = self._tune(rule, attempt)
            return found[key].score.excess <= 1

        budget = self.brief.budget
        low, high = self.scouted.cost / 1.3, min(self.scouted.cost * 1.3, budget)
        for _ in range(4 if self.scouted.excess <= 1.1 else 1):
            if keeps_risks(high):
                while high > 1.01 * low:
                    middle = math.sqrt(low * high)
                    low, high = (low, middle) if keeps_risks(middle) else (middle, high)
                break
            low, high = high, min(1.6 * high, budget)
        return min(found.values(), key=lambda each: each.score.rank)


def _share_of(calendar: float, slots: float) -> float:
    """Rounded down to a time that can be set on a bench."""
    if math.isinf(calendar) or slots == 1:
        return calendar
    digits = max(2 - math.floor(math.log10(calendar / slots)), 0)
    return float(math.floor(calendar / slots * 10**digits) / 10**digits)


def layouts(brief: Brief, workers: Workers, *, capped: bool = True) -> Iterator[Layout]:
    """From the longest tests to the shortest. A calendar can make fewer stages the cheaper."""
    slots = [brief.stages]
    if math.isfinite(brief.calendar):
        fewer = (2, 8, 32, 128) if math.isinf(brief.stages) else (2, 3, 5)
        slots = [each for each in (*fewer, *slots) if each <= brief.stages and each < math.inf]
    if math.isfinite(brief.stages):
        slots.insert(0, 1)
    return (Layout(brief, each, workers, capped=capped) for each in dict.fromkeys(slots))


def mixes(brief: Brief, workers: Workers) -> list[Brief]:
    """Of parts alone, assemblies alone and both, those that could be the cheapest.

    Offered both, the allocator takes several articles at a time, and so some of the dearer kind.
    """
    study = brief.truths.system.study
    if not study.assemblies:
        return [brief]
    choices = (study.assemblies, study.components, ())
    tried = (Layout(brief._replace(barred=frozenset(each)), 1, workers) for each in choices)
    distinct: dict[tuple[tuple[str, int], ...], Layout] = {}
    for layout in tried:
        if first := layout.ladder.first(layout.scouted.cost):
            distinct.setdefault(tuple(first.items()), layout)
    keeping = [each for each in distinct.values() if each.scouted.excess <= 1]
    most = _SCOUTING_ERROR * min((each.scouted.cost for each in keeping), default=0)
    return [each.brief for each in keeping if each.scouted.cost <= most] or [brief]


def promising(brief: Brief, workers: Workers) -> list[Layout]:
    """The layouts worth tuning, the best first. None if nothing can be tested."""
    usable = [each for each in layouts(brief, workers) if each.ladder.first(0)]
    kept: list[Layout] = []
    for index, layout in enumerate(usable):
        # With the same tests, more stages are never worse. A fixed plan stays, to fall back on.
        if layout.stages > 1 and any(layout.offers == each.offers for each in usable[index + 1 :]):
            continue
        least = (max(layout.scouted.excess / 1.1, 1), _LEAST_SHARE * layout.scouted.cost)
        if not any(each.promise.rank < least for each in kept):
            kept.append(layout)
    return sorted(kept, key=lambda each: (round(each.promise.rank[0], 1), each.promise.cost))


def best_rule(candidates: list[Layout], attempt: int) -> Tuned:
    """The runner-up is tuned too, if it promised to be about as good as the first turned out."""
    best = candidates[0].tuned(attempt)
    for layout in candidates[1:2]:
        excess, cost = layout.promise.rank
        if (max(excess / 1.03, 1), 0.95 * cost) < best.score.rank:
            best = min(best, layout.tuned(attempt), key=lambda each: each.score.rank)
    return best
