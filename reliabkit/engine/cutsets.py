"""Minimal cut and path sets: counted, summed and ranked without being listed."""

import heapq
from collections.abc import Iterator
from functools import cache, cached_property
from itertools import count, islice
from math import comb, fsum, inf
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.engine.diagram import Diagram
from reliabkit.engine.families import family_of
from reliabkit.engine.jit import kernel
from reliabkit.engine.limit import check_bytes
from reliabkit.engine.table import FIRST_VARIABLE, Indices, Table, as_columns, shaped_like

_LOG_OF_ZERO = -1e6  # finite, so that a set that cannot happen is still listed, last
_LONGEST_INTEGER = 1000  # times less than the memory allowed, as long products are slow
_CERTAIN = 40.0  # 1 − exp(−40) rounds to 1

_found: WeakKeyDictionary[Diagram, dict[bool, "MinimalSets"]] = WeakKeyDictionary()


def minimal_sets(diagram: Diagram, *, paths: bool = False) -> "MinimalSets":
    """The smallest sets of variables that make the function true when they alone are true.

    For `paths`, false when they alone are false. So where the function is not coherent, a set
    does not name the variables that must stay as they are.
    """
    known = _found.setdefault(diagram, {})
    if paths not in known:
        limit = diagram.node_limit
        family = family_of(diagram.table, limit, paths=paths, monotone=diagram.coherent)
        known[paths] = MinimalSets(family, limit)
    return known[paths]


class MinimalSets:
    def __init__(self, family: Table, node_limit: int) -> None:
        self.family = family
        self._limit = node_limit
        self._variables = family.variables.stop - family.variables.start

    @cached_property
    def largest_order(self) -> int:
        return int(self._orders(1)[self.family.root])

    def count(self, max_order: int | None = None) -> int:
        if max_order is None or max_order >= self.largest_order:
            return self._total
        return sum(self.counts(max_order))

    def counts(self, max_order: int | None = None) -> list[int]:
        """The number of sets of each order from 0, without trailing zeros."""
        family, smallest = self.family, self._orders(-1)
        least = int(smallest[family.root])
        most = self.largest_order if max_order is None else min(self.largest_order, max_order)
        if most < least or not self._total:
            return []
        # A slot's counts, from its smallest order up, are the digits of one integer.
        bits = min(self._total, comb(self._variables, min(most, self._variables // 2))).bit_length()
        digits = 1 + np.minimum(self._orders(1) - smallest, most - least)
        longest = _LONGEST_INTEGER * int(digits.max())
        size = max(int(digits.sum()) - self._variables, longest) * bits // 8
        check_bytes(size, self._limit, "counting the sets of every order")
        mask, lowest = (1 << bits * (most - least + 1)) - 1, smallest.tolist()
        packed = [0] + [1] * (family.high.size - 1)
        for node, x, high, low in family.nodes():
            shift = lowest[x] + lowest[high] - lowest[node]
            packed[node] = packed[x] * packed[high] << bits * shift
            if low:
                packed[node] += packed[low] << bits * (lowest[low] - lowest[node])
            packed[node] &= mask
        counts, rest = [0] * least, packed[family.root]
        while rest:
            counts.append(rest & ((1 << bits) - 1))
            rest >>= bits
        return counts

    def most_probable(
        self, chances: Floats, top: int, max_order: int | None = None
    ) -> list[tuple[int, ...]]:
        """The `top` sets with the largest product of `chances`, largest first."""
        if max_order is not None and max_order >= self.largest_order:
            max_order = None
        size = self.family.high.size * ((max_order or 0) + 1)
        check_bytes(8 * size, self._limit, "ranking the sets up to this order")
        with np.errstate(divide="ignore"):
            logs = np.log(as_columns(self.family, chances)[0][:, 0]).clip(min=_LOG_OF_ZERO)
        ranked = best_first(self.family, best_scores(self.family, logs, max_order))
        log_of = logs.tolist().__getitem__
        sets = islice(ranked, min(top, self._total, 2**62))
        return sorted(sets, key=lambda each: (-fsum(map(log_of, each)), len(each), each))

    def sums(self, q: Floats) -> tuple[Floats, Floats]:
        """The sum of the sets' probabilities; and, for each variable, of the sets that hold it."""
        (cases,) = as_columns(self.family, q)
        sums = np.empty((self._variables + 1, cases.shape[1]))
        for case, column in enumerate(cases.T):
            sums[:, case] = self._sums(column)
        return shaped_like(q, sums[0]), shaped_like(q, sums[1:])

    def upper_bounds(self, q: Floats) -> tuple[Floats, Floats]:
        """As `sums`, but 1 − Π(1 − P(set)). Its logarithm is a series in the sums of powers."""
        (cases,) = as_columns(self.family, q)
        hazards = np.zeros((self._variables + 1, cases.shape[1]))
        for column, hazard in zip(cases.T, hazards.T, strict=True):
            for power, weight in _logarithm_series():
                term = self._sums(column**power)
                hazard += np.where(hazard > _CERTAIN, 0, weight * term)
                if ((term <= 1e-17 * hazard) | (hazard > _CERTAIN)).all():
                    break
        bounds = -np.expm1(-hazards)
        return shaped_like(q, bounds[0]), shaped_like(q, bounds[1:])

    @cached_property
    def _total(self) -> int:
        counts = [0] + [1] * (self.family.high.size - 1)
        for node, x, high, low in self.family.nodes():
            counts[node] = counts[x] * counts[high] + counts[low]
        return counts[self.family.root]

    def _orders(self, sign: int) -> Ints:
        """For each slot, the order of its largest set; or of its smallest, if `sign` is −1."""
        best = best_scores(self.family, np.full(self._variables, float(sign)), None)[:, 0]
        best[0] = 0
        return (sign * best).astype(np.int64)

    def _sums(self, q: Floats) -> Floats:
        family = self.family
        values, slopes = np.zeros((2, family.high.size))
        values[1], values[family.variables], slopes[family.root] = 1, q, 1
        _sum_products(*family[:4], values, slopes)
        return np.append(values[family.root], q * np.where(q > 0, slopes[family.variables], 0))


@cache
def _logarithm_series() -> list[tuple[float, float]]:
    """Powers k and weights w such that −log(1 − P) = Σ w Pᵏ, however near P is to 1.

    This is Σ Pᵏ/k, with its slow tail turned into an integral by Gregory's formula.
    """
    tail = 64
    gregory = (1 / 2, -1 / 12, 1 / 24, -19 / 720, 3 / 160, -863 / 60480, 275 / 24192)
    series = [(float(k), 1 / k) for k in range(1, tail)]
    for j in range(len(gregory)):
        weight = sum(g * (-1) ** (n + j) * comb(n, j) for n, g in enumerate(gregory))
        series.append((tail + j, weight / (tail + j)))
    points, weights = np.polynomial.legendre.leggauss(8)
    for panel in range(40):
        series += zip(tail * np.exp(panel + (points + 1) / 2), weights / 2, strict=True)
    return series


@kernel
def _times(a: float, b: float) -> float:
    """A sum over very many sets may overflow, and zero times that is still zero."""
    return a * b if a and b else 0.0


@kernel
def _sum_products(
    high: Indices, low: Indices, tested: Indices, starts: Indices, values: Floats, slopes: Floats
) -> None:
    for level in range(len(tested)):
        for node in range(starts[level], starts[level + 1]):
            values[node] = _times(values[tested[level]], values[high[node]]) + values[low[node]]
    for level in range(len(tested) - 1, -1, -1):
        x = tested[level]
        for node in range(starts[level], starts[level + 1]):
            slopes[x] += _times(slopes[node], values[high[node]])
            slopes[high[node]] += _times(slopes[node], values[x])
            slopes[low[node]] += slopes[node]


def best_scores(family: Table, scores: Floats, max_order: int | None) -> Floats:
    """[slot, k]: the best total score of a set of k variables, or −inf if there is none.

    With no `max_order` variables count for nothing, so that every set is in column 0.
    """
    best = np.full((family.high.size, 1 if max_order is None else max_order + 1), -inf)
    best[1, 0] = 0
    if max_order != 0:
        best[family.variables, int(max_order is not None)] = scores
    _best(*family[:4], best)
    return best


def best_first(family: Table, best: Floats) -> Iterator[tuple[int, ...]]:
    """Follow the best choices down to a set, and queue each choice not taken at what it costs.

    An entry holds the variables taken, and the (slot, order) still to visit, as linked lists.
    """
    first, levels, tested = int(family.starts[0]), family.levels(), family.tested.tolist()
    score, tick = best.item, count()
    choices: dict[tuple[int, int], list[tuple[float, tuple[tuple[int, int], ...]]]] = {}

    def choices_at(slot: int, k: int) -> list[tuple[float, tuple[tuple[int, int], ...]]]:
        x, high, low = tested[levels[slot]], family.high.item(slot), family.low.item(slot)
        found = [(score(x, j) + score(high, k - j), ((high, k - j), (x, j))) for j in range(k + 1)]
        options = [*found, (score(low, k), ((low, k),))]
        return sorted((score(slot, k) - total, parts) for total, parts in options if total > -inf)

    heap: list[tuple[float, int, Any, Any]] = sorted(
        (-total, next(tick), None, ((family.root, k), None))
        for k, total in enumerate(best[family.root].tolist())
        if total > -inf
    )
    while heap:
        cost, _, taken, pending = heapq.heappop(heap)
        while pending:
            place, pending = pending
            if place[0] >= first:
                if place not in choices:
                    choices[place] = choices_at(*place)
                for regret, parts in choices[place][1:]:
                    heapq.heappush(heap, (cost + regret, next(tick), taken, _onto(pending, parts)))
                pending = _onto(pending, choices[place][0][1])
            elif place[0] >= FIRST_VARIABLE:
                taken = place[0] - FIRST_VARIABLE, taken
        variables = []
        while taken:
            variable, taken = taken
            variables.append(variable)
        yield tuple(sorted(variables))


def _onto(pending: Any, parts: tuple[tuple[int, int], ...]) -> Any:
    for part in parts:
        pending = part, pending
    return pending


@kernel
def _best(high: Indices, low: Indices, tested: Indices, starts: Indices, best: Floats) -> None:
    orders = best.shape[1]
    for level in range(len(tested)):
        x = tested[level]
        for node in range(starts[level], starts[level + 1]):
            for k in range(orders):
                best[node, k] = best[low[node], k]
            for j in range(orders):
                if best[x, j] > -inf:
                    for k in range(j, orders):
                        best[node, k] = max(best[node, k], best[x, j] + best[high[node], k - j])
