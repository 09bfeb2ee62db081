"""Which articles a stage takes: each next one goes where it removes most variance for its price."""

from __future__ import annotations

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.engine.jit import kernel
from reliabkit.planning.campaigns.gauge import Gauge, Gauged

# Of two offers this close in merit the first wins, so that rounding errors break no tie.
_TIE = 1 + 1e-7
_SLACK = 1 + 1e-12
# Articles that add under this share to what is known are taken together.
_LUMP = 0.031415
_MOST_ARTICLES = 1e12
_SLICES = (0.06, 0.15, 0.3, 0.5, 0.75, 1)


class Allocator:
    """Counts of articles have a row for each offer, and a column for each case."""

    def __init__(self, gauge: Gauge, ceiling: float) -> None:
        self.gauge, self.ceiling, offers = gauge, ceiling, gauge.offers
        self.hours, price, self.most, self.worth, cap = (
            np.array([getattr(offer, key) for offer in offers], float)
            for key in ("hours", "price", "most", "worth", "cap")
        )
        self.price, self.cap = np.maximum(price, 1e-100), np.minimum(cap, _MOST_ARTICLES)

    def committed(self, counts: Ints) -> Floats:
        """What these articles cost at worst."""
        return np.asarray(np.einsum("j,jk->k", self.most, counts))

    def take(
        self,
        gauged: Gauged,
        counts: Ints,
        level: Floats,
        *,
        least: int = 1,
        limit: float = np.inf,
        hours: Floats | None = None,
    ) -> Ints:
        """The articles that bring the cost of `counts` up to `level`, none longer than `hours`."""
        if limit == 1 or not self.gauge.system.assemblies.names:
            return self._filled(gauged, counts, level, np.full(level.size, least), limit, hours)
        # A trial and the tests of its parts teach the same thing, so neither may count it twice.
        spent, taken, ahead = self.committed(counts), np.zeros_like(counts), gauged
        for share in _SLICES:
            owed = np.where(taken.any(axis=0), 0, least if share == 1 else 0)
            partial = level - (1 - share) * (level - spent)
            taken += self._filled(ahead, counts + taken, partial, owed, limit, hours)
            ahead = self.gauge.ahead(gauged, counts, taken) if share < 1 else ahead
        return taken

    def _filled(
        self,
        gauged: Gauged,
        counts: Ints,
        level: Floats,
        least: Ints,
        limit: float,
        hours: Floats | None,
    ) -> Ints:
        left = self.cap - counts.T
        if hours is not None:
            left[self.hours > hours[:, None] * _SLACK] = 0
        spent, taken = self.committed(counts), np.zeros(left.shape, np.int64)
        leaves = 1 << max(self.most.size - 1, 0).bit_length()
        _fill(
            self.gauge.subject,
            self.worth,
            self.price,
            self.most,
            np.ascontiguousarray(gauged.stake.T),
            gauged.known.T.copy(),
            np.ascontiguousarray(left),
            level * _SLACK - spent,
            self.ceiling * _SLACK - spent,
            least,
            float(limit),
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

    The first four arrays have a value for each offer, and offers on one subject are neighbours.
    `stake`, `known`, `left` and `taken` have a row for each case. The variance that an offer can
    still remove is its stake over what is known, to which each article adds its worth. A case
    takes from `least` to `limit` articles, and never spends more than its `allowance`.
    `merit` and `winner` are room to work in.
    """
    offers, leaves = len(subject), len(merit)
    for case in range(len(taken)):
        spent, count, first, last = 0.0, 0, 0, offers
        while count < limit:
            spare = allowance[case] - spent
            for j in range(first, last):
                k = known[case, j]
                merit[j] = stake[case, j] * worth[j] / (k * (k + worth[j]) * price[j])
                if taken[case, j] >= left[case, j] or most[j] > spare:
                    merit[j] = 0
            # A knockout between the offers, played again only above those whose merit changed.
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
            while last < offers and subject[last] == subject[best]:
                last += 1
            for j in range(first, last):
                known[case, j] += more * worth[best]
