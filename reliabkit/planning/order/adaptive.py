"""The adaptive order: each next article goes where it removes most variance for its price,
given the results so far. A level is a total cost, with each article at the most that it can cost.

Campaign files of format 1 rest on every constant here, so none may change.
"""

from __future__ import annotations

import math

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.engine.jit import kernel
from reliabkit.planning.options.catalogue import column, worst_cost
from reliabkit.planning.statistics.margin import Appraisal, Margin

# Of two options this close in merit the first wins, so that rounding errors break no tie.
_TIE = 1 + 1e-7
_SLACK = 1 + 1e-12
# Articles that add under this share to what is known are taken together, for speed. It is no
# round number, so that a lump never ends exactly on an article, where rounding would decide.
_LUMP = 0.031415
_MOST_ARTICLES = 1e12
# With trials of assemblies, a stage is filled up to these shares of its cost in turn.
_SLICES = (0.06, 0.15, 0.3, 0.5, 0.75, 1)


class AdaptiveOrder:
    """Counts of articles have a row for each option, and a column for each case.

    No case spends over `ceiling`, and no stage takes over `limit` articles.
    """

    def __init__(self, margin: Margin, ceiling: float, limit: float = math.inf) -> None:
        self.margin, self.ceiling, self.limit = margin, ceiling, limit
        self.hours, price, self.most, cap = (
            column(margin.options, key)[:, 0] for key in ("hours", "price", "most", "cap")
        )
        self.price, self.cap = np.maximum(price, 1e-100), np.minimum(cap, _MOST_ARTICLES)

    def at(self, cost: float) -> Ints:
        """The articles that this cost buys before any result."""
        counts = np.zeros((self.most.size, 1), np.int64)
        return self.orders(self.margin.before_tests(), counts, np.array([cost]))[:, 0]

    def orders(
        self,
        appraisal: Appraisal,
        counts: Ints,
        level: Floats,
        *,
        least: int = 1,
        hours: Floats | None = None,
    ) -> Ints:
        """The articles that bring the cost of `counts` up to `level`, none longer than `hours`."""
        if self.limit == 1 or not self.margin.system.assemblies.names:
            return self._filled(appraisal, counts, level, np.full(level.size, least), hours)
        # A trial and the tests of its parts teach the same thing, so neither may count it twice.
        spent = worst_cost(self.margin.options, counts)
        taken, ahead = np.zeros_like(counts), appraisal
        for share in _SLICES:
            owed = np.where(taken.any(axis=0), 0, least if share == 1 else 0)
            partial = level - (1 - share) * (level - spent)
            taken += self._filled(ahead, counts + taken, partial, owed, hours)
            ahead = self.margin.ahead(appraisal, counts, taken) if share < 1 else ahead
        return taken

    def _filled(
        self, appraisal: Appraisal, counts: Ints, level: Floats, least: Ints, hours: Floats | None
    ) -> Ints:
        left = self.cap - counts.T
        if hours is not None:
            left[self.hours > hours[:, None] * _SLACK] = 0
        spent, taken = worst_cost(self.margin.options, counts), np.zeros(left.shape, np.int64)
        leaves = 1 << max(self.most.size - 1, 0).bit_length()
        _fill(
            self.margin.subject,
            self.margin.worth[:, 0].copy(),
            self.price,
            self.most,
            np.ascontiguousarray(appraisal.stake.T),
            appraisal.known.T.copy(),
            np.ascontiguousarray(left),
            level * _SLACK - spent,
            self.ceiling * _SLACK - spent,
            least,
            float(self.limit),
            np.zeros(leaves),
            np.append(np.full(leaves, leaves - 1), np.arange(leaves)),
            taken,
        )
        return taken.T


@kernel
def _fill(
    subject: Ints,
    worth: Floats,
    price: Floats,
    most: Floats,
    stake: Floats,
    known: Floats,
    left: Floats,
    room: Floats,
    allowance: Floats,
    least: Ints,
    limit: float,
    merit: Floats,
    winner: Ints,
    taken: Ints,
) -> None:
    """Add articles to `taken`, while the best next one fits in the case's `room`.

    The first four arrays have a value for each option, and options on one subject are neighbours.
    `stake`, `known`, `left` and `taken` have a row for each case. The variance that an option can
    still remove is its stake over what is known, to which each article adds its worth. A case
    takes from `least` to `limit` articles, and never spends more than its `allowance`.
    `merit` and `winner` are room to work in.
    """
    options, leaves = len(subject), len(merit)
    for case in range(len(taken)):
        spent, count, first, last = 0.0, 0, 0, options
        while count < limit:
            spare = allowance[case] - spent
            for j in range(first, last):
                k = known[case, j]
                merit[j] = stake[case, j] * worth[j] / (k * (k + worth[j]) * price[j])
                if taken[case, j] >= left[case, j] or most[j] > spare:
                    merit[j] = 0
            # A knockout between the options, played again only above those whose merit changed.
            low, high = (leaves + first) // 2, (leaves + last - 1) // 2
            while low:
                for match in range(low, high + 1):
                    one, other = winner[2 * match], winner[2 * match + 1]
                    winner[match] = other if merit[other] > merit[one] * _TIE else one
                low, high = low // 2, high // 2
            best = winner[1]
            if not merit[best] > 0:
                break
            first, last = best, best + 1
            if most[best] > spare:
                continue
            fitting = min(room[case] - spent, spare) / max(most[best], 1e-300)
            if fitting < 1 and count >= least[case]:
                break
            lump = min(_LUMP * known[case, best] / worth[best], fitting, limit - count)
            more = max(int(min(lump, left[case, best] - taken[case, best])), 1)
            taken[case, best] += more
            count += more
            spent += more * most[best]
            while first > 0 and subject[first - 1] == subject[best]:
                first -= 1
            while last < options and subject[last] == subject[best]:
                last += 1
            for j in range(first, last):
                known[case, j] += more * worth[best]
