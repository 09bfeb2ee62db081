"""Where spare units buy the most reliability, within a cost or a weight.

Independent stages in series add their −ln R. So each stage's placings are listed apart, and an
integer programme picks one placing for each.
"""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import optimize, sparse
from scipy.sparse.csgraph import connected_components

from reliabkit.analysis.posterior.system import System, require_coherent, system_of
from reliabkit.common import checks
from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.display import Result, Table, counted, format_number, format_probability
from reliabkit.common.errors import ApproximationWarning, InputError
from reliabkit.common.progress import progress
from reliabkit.design.inputs import bare_system
from reliabkit.model.structure import Structure, series
from reliabkit.model.study import Study

_MOST_SPARES = 100
_UNPROVEN = "There were too many placings to try them all: a better one may exist."


@dataclass(frozen=True, repr=False, eq=False)
class Redundancy(Result):
    """Where to place spares, and the reliability that they give.

    `spares` is the number of copies added beside each unit; `cost` and `weight` are theirs.

    `proven` says that no placing within the limits is more reliable.
    """

    spares: dict[str, int]
    reliability: float
    unreliability: float
    before: float
    cost: float | None
    weight: float | None
    proven: bool
    _failed_before: float

    @property
    def summary(self) -> str:
        before = format_probability(self.before, self._failed_before)
        total = sum(self.spares.values())
        if not total:
            return f"No spare that helps fits within the limits: the reliability stays {before}."
        used = {"cost": self.cost, "weight": self.weight}
        spent = " and ".join(
            f"a {k} of {format_number(v)}" for k, v in used.items() if v is not None
        )
        return (
            f"With {counted(total, 'spare')}, for {spent}, the reliability rises from {before} to "
            f"{format_probability(self.reliability, self.unreliability)}."
        )

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"spares": self.spares}).rename_axis("component")

    def _tables(self) -> Sequence[Table]:
        return [Table(("unit", "spares"), [(u, str(n)) for u, n in self.spares.items() if n])]

    def _notes(self) -> Sequence[str]:
        assumed = "Spares run in parallel, and fail independently but for a stated common cause."
        return [assumed] if self.proven else [assumed, _UNPROVEN]


def place_redundancy(
    study: Study,
    *,
    costs: Mapping[str, float] | None = None,
    budget: float | None = None,
    weights: Mapping[str, float] | None = None,
    max_weight: float | None = None,
    max_spares: int = 5,
    time: float | None = None,
) -> Redundancy:
    """The most reliable way to add identical units in active parallel, at the mean rates.

    `costs` and `weights` are those of one more copy, by unit or by component; a unit that they
    leave out gets no spare. `budget` and `max_weight` limit what is added, and `max_spares` the
    copies beside any one unit. The structure may be any that is coherent.
    """
    system = system_of(study, time)
    require_coherent(system, "placing redundancy")
    if checks.whole("max_spares", max_spares, least=1) > _MOST_SPARES:
        raise InputError(f"max_spares is at most {_MOST_SPARES}, not {max_spares}")
    prices, limits = {}, {}
    for name, given, limit_name, limit in (
        ("costs", costs, "budget", budget),
        ("weights", weights, "max_weight", max_weight),
    ):
        if given is not None:
            prices[name] = _by_unit(name, given, study)
        if limit is not None:
            if given is None:
                raise InputError(f"{limit_name} needs {name}: those of one more copy of each unit")
            limits[name] = checks.non_negative(limit_name, limit)
    if not limits:
        raise InputError("give a limit: costs with a budget, or weights with a max_weight")
    offered = {unit for each in prices.values() for unit in each}
    for name, each in prices.items():
        for unit in system.units:
            if unit in offered and unit not in each:
                raise InputError(f"{name} leaves out {unit!r}, which the other list has")
    uses = np.array([[prices[name].get(u, np.inf) for name in limits] for u in system.units])
    spares, proven = best_spares(system, uses, np.array([*limits.values()]), int(max_spares))
    if not proven:
        warnings.warn(_UNPROVEN, ApproximationWarning, stacklevel=2)
    q, p, _ = system.posterior.nominal
    failed, working = system.diagram.probability(*with_spares(q, p, spares))
    # The event of a common cause is no unit, and has no spare.
    placed = {u: n for u, n in zip(system.units, spares.tolist(), strict=True) if u in study.units}
    spent = {
        name: float(sum(price * placed[unit] for unit, price in each.items()))
        for name, each in prices.items()
    }
    failed_before, before = map(float, system.diagram.probability(q, p))
    return Redundancy(
        placed,
        float(working),
        float(failed),
        before,
        spent.get("costs"),
        spent.get("weights"),
        proven,
        failed_before,
    )


def _by_unit(name: str, given: object, study: Study) -> dict[str, float]:
    values = checks.by_name(name, given, {*study.units, *study.components}, checks.non_negative)
    if not values:
        raise InputError(f"{name} is empty")
    of_components = {unit: values[owner] for unit, owner in study.units.items() if owner in values}
    return of_components | {unit: values[unit] for unit in study.units if unit in values}


_MOST_CELLS = 2**22  # in the table of placings that one round of a stage tries
_MOST_NODES = 20_000
_ROUNDING = 1 + 1e-12  # three spares at 0.1 fit a budget of 0.3


class Placings(NamedTuple):
    """A row for each placing: its spares, its share of each limit, and its −ln R."""

    spares: Ints
    used: Floats
    loss: Floats

    def only(self, rows: Ints) -> "Placings":
        return Placings(self.spares[rows], self.used[rows], self.loss[rows])

    def joined(self, other: "Placings") -> "Placings":
        return Placings(*(np.r_[a, b] for a, b in zip(self, other, strict=True)))


def with_spares(q: Floats, p: Floats, spares: Ints) -> tuple[Floats, Floats]:
    """P(failed) and P(working) of units that each have these copies in parallel."""
    with np.errstate(divide="ignore"):
        log_failed = (1 + spares) * np.where(q < 0.5, np.log(q), np.log1p(-p))
    return np.exp(log_failed), -np.expm1(log_failed)


def best_spares(system: System, uses: Floats, limits: Floats, most: int) -> tuple[Ints, bool]:
    """Spares for each unit, and whether they are proven best. `uses` has a row for each unit."""
    q, p, _ = system.posterior.nominal
    with np.errstate(all="ignore"):
        shares = np.where(uses == 0, 0, np.minimum(uses / limits, 2))
    position = {unit: i for i, unit in enumerate(system.units)}
    stages = _stages(system.study.structure)
    members = [np.array([position[unit] for unit in stage.units], int) for stage in stages]
    lists, proven = [], True
    with progress("Placing spares", len(stages), "stages") as bar:
        for stage, own in zip(stages, members, strict=True):
            placings, complete = _placings(stage, q[own], p[own], shares[own], most)
            lists.append(placings)
            proven &= complete
            bar.update()
    picks, optimal = _pick(lists)
    spares = np.zeros(q.size, np.int64)
    for own, placings, pick in zip(members, lists, picks, strict=True):
        spares[own] = placings.spares[pick]
    return spares, proven and optimal


def _stages(structure: Structure) -> list[Structure]:
    """The parts in series at the top, joined where they share a unit."""
    parts: list[Structure] = []
    seen: set[int] = set()
    waiting: list[Structure | str] = [structure]
    while waiting:
        item = waiting.pop()
        if isinstance(item, str):
            parts.append(series(item))
        elif id(item) not in seen:
            seen.add(id(item))
            if item.kind in ("series", "or"):
                waiting += item.inputs
            elif item.units:
                parts.append(item)
    column = {unit: len(parts) + i for i, unit in enumerate(structure.units)}
    links = np.array([(i, column[unit]) for i, part in enumerate(parts) for unit in part.units])
    size = len(parts) + len(column)
    graph = sparse.coo_array((np.ones(len(links)), tuple(links.T)), shape=(size, size))
    groups: dict[int, list[Structure]] = {}
    for part, group in zip(parts, connected_components(graph, directed=False)[1], strict=False):
        groups.setdefault(group, []).append(part)
    return [series(*group) for group in groups.values()]


def _placings(
    stage: Structure, q: Floats, p: Floats, shares: Floats, most: int
) -> tuple[Placings, bool]:
    """One more spare each round. A round that grows too large keeps its best value for money."""
    diagram = bare_system(stage).diagram

    def assessed(spares: Ints) -> Placings:
        failed, working = diagram.probability(*with_spares(q[:, None], p[:, None], spares.T.copy()))
        with np.errstate(divide="ignore"):
            loss = np.where(failed < 0.5, -np.log1p(-failed), -np.log(working))
        return Placings(spares, spares @ shares, loss)

    kept = latest = assessed(np.zeros((1, q.size), np.int64))
    start = kept.loss[0]
    if not np.isfinite(start):
        raise InputError("the system is certain to fail, and spares that are as well cannot help")
    offered = np.flatnonzero((shares <= _ROUNDING).all(axis=1) & (q > 0))
    width = max(_MOST_CELLS // max(q.size * offered.size, 1), 1)
    complete = True
    while True:
        fits = (latest.used[:, None] + shares[offered] <= _ROUNDING).all(axis=2)
        fits &= latest.spares[:, offered] < most
        if complete:  # adding in the order of the units meets each placing once
            last = (np.arange(q.size) * (latest.spares > 0)).max(axis=1)
            fits &= offered >= last[:, None]
        rows, columns = np.nonzero(fits)
        if not rows.size:
            return kept, complete
        spares = latest.spares[rows]
        spares[np.arange(rows.size), offered[columns]] += 1
        if not complete:
            spares = np.array([*{row.tobytes(): row for row in spares}.values()])
        latest = assessed(spares)
        kept = _undominated(kept.joined(latest))
        if complete and len(spares) <= 4 * width:
            continue
        complete = False
        value = np.log(start / np.maximum(latest.loss, 1e-300)) / (latest.used.sum(axis=1) + 1e-9)
        half = max(width // 16, 1)
        best = np.union1d(np.argsort(-value)[:half], np.argsort(latest.loss)[:half])
        latest = latest.only(best)


def _undominated(placings: Placings) -> Placings:
    """Without those that use no less than another, and are no more reliable."""
    order = np.lexsort((placings.spares.sum(axis=1), placings.used.sum(axis=1), placings.loss))
    chosen = []
    while order.size:
        chosen.append(order[0])
        order = order[(placings.used[order] < placings.used[order[0]]).any(axis=1)]
    return placings.only(np.array(chosen))


def _pick(lists: list[Placings]) -> tuple[Ints, bool]:
    """The row of each stage's list, and whether the solver proved the choice."""
    sizes = np.array([len(each.loss) for each in lists])
    first = np.cumsum(sizes) - sizes
    stage = np.repeat(np.arange(sizes.size), sizes)
    used, loss = (np.concatenate([each[field] for each in lists]) for field in (1, 2))
    if (used[first].sum(axis=0) <= _ROUNDING).all():  # each stage can have its own best
        return first - first, True
    one_each = optimize.LinearConstraint(
        sparse.csr_array((np.ones(stage.size), (stage, np.arange(stage.size)))), 1, 1
    )
    # The solver's tolerances are absolute, so the limits are scaled up, and the loss is rescaled
    # to the best found until that stops falling.
    within = optimize.LinearConstraint(1e6 * used.T, ub=1e6 * _ROUNDING)
    best = first + sizes - 1  # the last row of a list uses nothing
    while True:
        scale = loss[best].sum()
        solution = optimize.milp(
            1e4 * np.minimum(loss, scale) / scale,
            constraints=[one_each, within],
            integrality=np.ones(stage.size),
            bounds=optimize.Bounds(0, (loss <= scale).astype(float)),
            options={"mip_rel_gap": 1e-9, "node_limit": _MOST_NODES},
        )
        found = best if solution.x is None else np.flatnonzero(solution.x > 0.5)
        if (used[found].sum(axis=0) > 1 + 1e-9).any():
            return best - first, False
        if loss[found].sum() < scale:
            best = found
        if not 0 < loss[best].sum() < scale / 100:
            return best - first, bool(solution.status == 0)
