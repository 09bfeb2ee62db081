"""The search for the cheapest setting of a rule that keeps both risks.

A rule has two dials. More effort costs more and lowers both risks; more strictness trades the
producer's risk for the consumer's.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

# Where the risks cannot be kept, a gain smaller than this is not worth more tests.
_WORTHWHILE = 1.02


class Score(NamedTuple):
    """An expected cost, and each risk as a multiple of what is allowed."""

    cost: float
    consumer: float
    producer: float

    @property
    def excess(self) -> float:
        return max(self.consumer, self.producer)

    @property
    def rank(self) -> tuple[float, float]:
        """Lower is better: the risks first, and among rules that keep them, the cost."""
        return max(self.excess, 1), self.cost


class Setting(NamedTuple):
    effort: int
    strictness: int
    score: Score


def balanced(score_of: Callable[[int, int], Score], efforts: range, strictness: range) -> Setting:
    """By bisection on both dials. If no setting keeps the risks, the one that comes closest."""
    tried: list[Setting] = []

    @cache
    def score(effort: int, strict: int) -> Score:
        tried.append(Setting(effort, strict, score_of(effort, strict)))
        return tried[-1].score

    @cache
    def least_excess(effort: int) -> float:
        def producer_binds(strict: int) -> bool:
            return score(effort, strict).producer >= score(effort, strict).consumer

        # The risks balance at about the same strictness whatever the effort.
        near = strictness.index(tried[-1].strictness) if tried else None
        return min(score(effort, each).excess for each in _turn(producer_binds, strictness, near))

    best = least_excess(efforts[-1])
    allowed = 1 if best <= 1 else best * _WORTHWHILE
    least_excess(_turn(lambda effort: least_excess(effort) <= allowed, efforts)[1])
    if any(setting.score.excess <= 1 for setting in tried):
        allowed = 1
    kept = [setting for setting in tried if setting.score.excess <= allowed]
    return min(kept, key=lambda setting: (setting.score.cost, setting.score.excess))


def _turn(holds: Callable[[int], bool], values: range, near: int | None = None) -> tuple[int, int]:
    """The neighbours between which `holds` turns true; an end twice, if it never turns.

    From the index `near`, it takes growing strides until it has passed the turn.
    """
    low, high, stride = -1, len(values), 1
    while high - low > 1:
        index = near if near is not None and low < near < high else (low + high) // 2
        low, high = (low, index) if holds(values[index]) else (index, high)
        if near is not None:
            near, stride = index + (stride if index == low else -stride), 2 * stride
    return values[max(low, 0)], values[min(high, len(values) - 1)]
