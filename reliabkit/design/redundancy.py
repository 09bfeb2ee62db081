"""Where spare units buy the most reliability, within a cost or a weight."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from reliabkit.analysis.posterior.system import system_of
from reliabkit.common import checks
from reliabkit.common.display import Result, Table, counted, format_number, format_probability
from reliabkit.common.errors import ApproximationWarning, InputError
from reliabkit.design.spares import best_spares, with_spares
from reliabkit.design.systems import require_coherent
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
