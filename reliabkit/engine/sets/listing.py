"""The most probable minimal sets, best first, without looking at the rest."""

import heapq
from collections.abc import Iterator
from itertools import count
from math import inf
from typing import Any

import numpy as np

from reliabkit.common.arrays import Floats
from reliabkit.engine.jit import kernel
from reliabkit.engine.table import FIRST_VARIABLE, Indices, Table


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
