"""The worst way to share a fixed amount of hazard among parts."""

from collections.abc import Callable

import numpy as np

from reliabkit.common.arrays import Bools, Floats, Ints


def worst_shares(log_cost: Callable[[Floats], Floats], alike: Ints) -> Floats:
    """The shares at which one more sliver costs the same in every part. They add up to 1.

    `log_cost` gives each part's cost of a sliver, from its share, and must never fall. The problem
    is then convex, so this is its one optimum. Each entry stands for `alike` parts.
    """

    def shares_at(log_price: Floats) -> Floats:
        return np.exp(_bisect(lambda logs: log_cost(np.exp(logs)) > log_price, -400, 0, len(alike)))

    def spent(log_price: Floats) -> Bools:
        return np.atleast_1d(shares_at(log_price) @ alike >= 1)

    at_equal_shares = log_cost(np.full(len(alike), 1 / alike.sum()))
    shares = shares_at(_bisect(spent, at_equal_shares.min(), at_equal_shares.max(), 1))
    return np.asarray(shares / (shares @ alike))


def _bisect(beyond: Callable[[Floats], Bools], low: float, high: float, size: int) -> Floats:
    """Just past where `beyond` turns true, or `high` itself if it never does."""
    point, step = np.full(size, float(high)), (high - low) / 2
    # A flat optimum's value has twice the digits of its place.
    while step > 1e-8:
        point = np.where(beyond(point - step), point - step, point)
        step /= 2
    return point
