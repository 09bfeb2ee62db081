"""The most unreliable system whose parts' hazards lie under a plane, Σ hazard / reach ≤ 1.

The problem is not convex, and a local search could stop short, which would overstate the
reliability. So this works up the decision diagram, and keeps for each node a value that is never
too low: the most that it can fail with each share of the plane's budget.

- In series, the worst is all the hazard on one side. A coherent system of exponential parts has
  a rising average hazard (the IFRA closure theorem), so sharing never pays.
- In parallel, the problem is convex, and is solved exactly.
- Any other node tries every split on a grid, rounding each share up. Its two branches may spend
  the rest differently, which no real system can. For a bridge that adds up to a third.
"""

from typing import NamedTuple

import numpy as np

from reliabkit.common.arrays import Bools, Floats, Ints
from reliabkit.engine.confidence_limits import worst_shares
from reliabkit.engine.diagram import Diagram
from reliabkit.engine.jit import kernel
from reliabkit.engine.table import Table

FIXED = -1


class Tests(NamedTuple):
    """An entry for each part, whose unknown is its hazard in one unit of `exposure`.

    The failures are binomial in `exposure` demands if `on_demand`, and otherwise Poisson.
    """

    failures: Floats
    exposure: Floats
    on_demand: Bools

    def only(self, parts: Bools) -> "Tests":
        return Tests(self.failures[parts], self.exposure[parts], self.on_demand[parts])


class Units(NamedTuple):
    """An entry for each variable of a coherent `diagram`.

    A unit's hazard is `multiple` times that of its `part`. On demand, `multiple` is at most 1 and
    scales the probability, which gives less. A unit whose part is FIXED has the chance `fixed`.
    """

    diagram: Diagram
    part: Ints
    multiple: Floats
    fixed: Floats

    @property
    def tested(self) -> Bools:
        return np.asarray(self.part != FIXED)

    def summed(self, values: Floats) -> Floats:
        """Over the units of each part."""
        return np.bincount(self.part[self.tested], values[self.tested]).astype(float)

    def chances(self, hazards: Floats) -> tuple[Floats, Floats]:
        """Each unit's P(failed) and P(working), at these hazards of the parts."""
        failed, working = self.fixed.copy(), 1 - self.fixed
        own = self.multiple[self.tested] * hazards[self.part[self.tested]]
        failed[self.tested], working[self.tested] = -np.expm1(-own), np.exp(-own)
        return failed, working

    def influence(self, hazards: Floats) -> Floats:
        """What each unit adds to the system's hazard when the logarithm of its own rises by 1."""
        failed, working = self.chances(hazards)
        _, reliability, birnbaum = self.diagram.gradient(failed, working)
        own = -np.log(np.where(self.tested, np.maximum(working, 1e-300), 1))
        own = np.where(self.tested & (failed < 0.5), -np.log1p(-np.minimum(failed, 0.5)), own)
        return np.asarray(own * working * birnbaum / max(float(reliability), 1e-300))

    def keeping(self, parts: Bools, others_fail: float) -> "Units":
        """With these parts renumbered, and the units of the others fixed."""
        numbers = np.append(np.where(parts, np.cumsum(parts) - 1, FIXED), FIXED)
        part = numbers[self.part]
        return self._replace(part=part, fixed=np.where(self.tested, others_fail, self.fixed))


_FINEST, _COARSEST = 4096, 8
_MOST_WORK, _MOST_FLOATS = 2e9, 2e7


class _Node(NamedTuple):
    worst: Floats  # for each share of the budget, from 0 to 1
    exponential: bool  # every unit under it has a hazard in proportion to its share, or is certain
    rising: bool  # the hazard that the budget adds is, for each share, at most in proportion
    cut: tuple[float, ...] = ()  # the reaches of its units, if it is as good as those in parallel

    @property
    def flat(self) -> bool:
        return bool(self.worst[0] == self.worst[-1])


def is_coarse(table: Table) -> bool:
    return _grid_cells(table) < _FINEST / 8


def _grid_cells(table: Table) -> int:
    slots = table.high.size
    return int(np.clip(min(np.sqrt(_MOST_WORK / slots), _MOST_FLOATS / slots), _COARSEST, _FINEST))


def worst_unreliability(units: Units, reach: Floats) -> float:
    units, reach = units.keeping(np.isfinite(reach), others_fail=1.0), reach[np.isfinite(reach)]
    each_at_its_reach = float(units.diagram.probability(*units.chances(reach))[0])
    if reach.size <= 1:
        return each_at_its_reach
    # Units of one part are let free of each other, and each pays a share of the part's price.
    # Any shares give an upper bound; those in proportion to influence lose least.
    influence = units.influence(np.minimum(reach, 1 / units.summed(units.multiple)))
    influence = np.maximum(influence, 1e-6 * units.summed(influence)[units.part] + 1e-300)
    shares = influence / units.summed(influence)[units.part]
    most = units.multiple * reach[units.part]
    found = [each_at_its_reach, _search(units, most / shares, np.full_like(most, np.inf))]
    if units.tested.sum() > reach.size:
        found.append(_search(units, most / shares, np.where(shares < 1, most, np.inf)))
    return min(found)


def _search(units: Units, reach: Floats, ceiling: Floats) -> float:
    """`reach` and `ceiling` are each unit's: its hazard is in proportion up to the ceiling."""
    table = units.diagram.table
    grid = np.linspace(0, 1, _grid_cells(table) + 1)

    def fixed(chance: float) -> _Node:
        return _Node(np.broadcast_to(float(chance), grid.shape), chance in (0, 1), True)

    def tested(unit: int) -> _Node:
        free = bool(np.isinf(ceiling[unit]))
        worst = -np.expm1(-np.minimum(reach[unit] * grid, ceiling[unit]))
        return _Node(worst, free, free, (reach[unit],) if free else ())

    nodes = [fixed(0), fixed(1)]
    nodes += [tested(u) if own else fixed(units.fixed[u]) for u, own in enumerate(units.tested)]
    roots = set(table.roots.tolist())
    for slot, variable, high, low in table.nodes():
        node = _joined(nodes[variable], nodes[high], nodes[low])
        if slot in roots and len(node.cut) > 1:
            node = node._replace(worst=np.minimum(node.worst, _worst_in_parallel(node.cut)))
        nodes.append(node)
    return min(float(nodes[table.root].worst[-1]), 1.0)


def _joined(variable: _Node, high: _Node, low: _Node) -> _Node:
    """The node that is `high` if the variable has failed, and `low` if not."""
    in_series, in_parallel = high.worst[0] == 1, low.worst[-1] == 0
    if variable.flat and variable.exponential:
        return high if variable.worst[0] else low
    if in_series and in_parallel:
        return variable
    exponential = variable.exponential and high.exponential and low.exponential
    q, base = variable.worst, np.array(low.worst)
    rise = np.maximum(high.worst - base, 0)
    if in_series and variable.rising and low.rising:
        worst = np.maximum(base[0] + q * rise[0], base + q[0] * rise)
        alone = len(variable.cut) == len(low.cut) == 1
        return _Node(worst, exponential, True, max(variable.cut, low.cut) if alone else ())
    if variable.flat or (high.flat and low.flat):
        worst = base + q * rise
    else:
        worst = np.empty_like(base)
        _best_splits(np.array(q), base, rise, worst)
    cut = variable.cut + high.cut if in_parallel and variable.cut and high.cut else ()
    return _Node(worst, exponential, exponential or worst[0] == worst[-1], cut)


@kernel
def _best_splits(q: Floats, base: Floats, rise: Floats, worst: Floats) -> None:
    worst[0] = base[0] + q[0] * rise[0]
    for total in range(1, worst.size):
        best = 0.0
        for rest in range(1, total + 1):
            best = max(best, base[rest] + q[total + 1 - rest] * rise[rest])
        worst[total] = best


def _worst_in_parallel(reaches: tuple[float, ...]) -> float:
    reach, alike = np.unique(reaches, return_counts=True)

    def log_cost(shares: Floats) -> Floats:
        """The share that it takes to raise the logarithm of a unit's chance of failing by 1."""
        hazard = shares * reach
        return np.asarray(hazard + np.log(-np.expm1(-hazard) / reach))

    return float(np.prod((-np.expm1(-worst_shares(log_cost, alike) * reach)) ** alike))
