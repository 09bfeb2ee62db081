"""Bisection on the budget, for a goal that can only be checked plan by plan."""

import math
from collections.abc import Callable

import numpy as np

from reliabkit.planning.allocators.tracks import Allocation, Bench


def cheapest_passing(
    bench: Bench,
    plan_for: Callable[[float], Allocation],
    passes: Callable[[Allocation], bool],
    known: Allocation,
    *,
    tolerance: float,
    first_drop: float = 1.0,
) -> Allocation:
    """`known` passes. The search stops within `tolerance` of the cost, as a share of it.

    Where the answer is likely to be near, it starts a share `first_drop` below, and widens.
    """
    prices = np.concatenate([bench.article_cost, bench.sources_cost])
    step = bench.cost_step or 0.25 * prices[prices > 0].min(initial=np.inf)
    low, high = 0.0, bench.cost(known)
    while high - low > max(step, tolerance * high):
        middle = math.sqrt(max(low, step / 2) * high) if high > 4 * low else (low + high) / 2
        middle, first_drop = max(middle, min(high * (1 - first_drop), high - step)), 4 * first_drop
        plan = plan_for(middle)
        if passes(plan):
            known, high = plan, bench.cost(plan)
        else:
            low = middle
    return known
