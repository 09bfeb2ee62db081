"""Availability, effectiveness, what they cost, and which maintenance a unit deserves."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from reliabkit.analysis.measures import importance
from reliabkit.common import checks
from reliabkit.common.arrays import Floats, unwrapped
from reliabkit.common.display import Result, Table, format_number, format_probability
from reliabkit.common.errors import InputError
from reliabkit.common.units import YEAR
from reliabkit.design.inputs import Rows, Tabular
from reliabkit.model.study import Study

_KINDS = ("inherent", "achieved", "operational")
_MERITS = {
    "benefit": checks.non_negative,
    "capacity": checks.non_negative,
    "effectiveness": checks.probability,
    "availability": checks.probability,
}
_MOST_SHOWN = 20


@dataclass(frozen=True, repr=False, eq=False)
class Availability(Result):
    """Long-run shares of time in working order. Each field is an array if an input was.

    `inherent` counts repairs alone, `achieved` adds preventive work, and `operational` adds the
    waiting. `mtbm` is the mean time between maintenance of either kind, `active_time` the mean
    length of the work, and `down_time` that with the waiting.
    """

    inherent: float | Floats
    achieved: float | Floats
    operational: float | Floats
    mtbm: float | Floats
    active_time: float | Floats
    down_time: float | Floats

    @property
    def summary(self) -> str:
        low, high = float(np.min(self.operational)), float(np.max(self.operational))
        if np.size(self.operational) > 1:
            return (
                f"Over {np.size(self.operational):,} cases, operational availability runs from "
                f"{format_probability(low)} to {format_probability(high)}."
            )
        return (
            f"In service the system is ready {format_probability(low)} of the time: it is down "
            f"{YEAR * (1 - low):,.4g} hours a year."
        )

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({name: np.ravel(values) for name, values in vars(self).items()})

    def _tables(self) -> Sequence[Table]:
        frame = self.to_frame().head(_MOST_SHOWN)
        cells = [frame[c].map(format_probability if c in _KINDS else format_number) for c in frame]
        header = [*_KINDS, "MTBM (h)", "active time (h)", "down time (h)"]
        return [Table(header, list(zip(*cells, strict=True)))]

    def _notes(self) -> Sequence[str]:
        more = np.size(self.operational) > _MOST_SHOWN
        return [f"The first {_MOST_SHOWN} cases are shown; to_frame() has all."] if more else []


def availability(
    mtbf: ArrayLike,
    mttr: ArrayLike,
    *,
    preventive_interval: ArrayLike | None = None,
    preventive_time: ArrayLike | None = None,
    delay: ArrayLike = 0.0,
) -> Availability:
    """Inherent, achieved and operational availability, and the MTBM. Arrays broadcast.

    Preventive maintenance comes every `preventive_interval` operating hours and takes
    `preventive_time`. `delay` is the mean logistic and administrative wait for an action of
    either kind.

    `mtbf` is the mean time between failures, and `mttr` the mean time to repair. Inherent
    availability is mtbf / (mtbf + mttr); the others are MTBM / (MTBM + mean time down).
    """
    if (preventive_interval is None) != (preventive_time is None):
        raise InputError(
            "preventive maintenance needs both preventive_interval and preventive_time"
        )
    interval, service = np.array(np.inf), np.array(0.0)
    if preventive_interval is not None:
        interval = checks.numbers("preventive_interval", preventive_interval, checks.positive)
        service = checks.numbers("preventive_time", preventive_time, checks.non_negative)
    life, repair, interval, service, wait = checks.together(
        mtbf=checks.numbers("mtbf", mtbf, checks.positive),
        mttr=checks.numbers("mttr", mttr, checks.non_negative),
        preventive_interval=interval,
        preventive_time=service,
        delay=checks.numbers("delay", delay, checks.non_negative),
    )
    mtbm = 1 / (1 / life + 1 / interval)
    active = mtbm / life * repair + mtbm / interval * service
    shares = (life / (life + repair), mtbm / (mtbm + active), mtbm / (mtbm + active + wait))
    return Availability(*map(unwrapped, (*shares, mtbm, active, active + wait)))


def effectiveness(
    availability: ArrayLike, reliability: ArrayLike, capability: ArrayLike = 1
) -> Any:
    """The chance that a system is ready, then lasts the mission, then does what is asked.

    It is `availability` × `reliability` × `capability`, each a probability given the ones before
    it. Arrays broadcast.
    """
    ready, lasts, performs = checks.together(
        availability=checks.numbers("availability", availability, checks.probability),
        reliability=checks.numbers("reliability", reliability, checks.probability),
        capability=checks.numbers("capability", capability, checks.probability),
    )
    return unwrapped(ready * lasts * performs)


def figures_of_merit(designs: Tabular) -> pd.DataFrame:
    """Cost-effectiveness: what each design gives for a unit of its life-cycle cost.

    `designs` has a row for each design, its `cost`, and any of `benefit`, `capacity`,
    `effectiveness` and `availability`. The result has `<column>_per_cost` for each of those.
    """
    rows = Rows(designs, ("cost",))
    cost = np.array(rows.column("cost", checks.positive))
    merits = {
        f"{name}_per_cost": rows.column(name, check) / cost
        for name, check in _MERITS.items()
        if name in rows.table
    }
    if not merits:
        raise InputError(f"beside cost, the table needs one of the columns {', '.join(_MERITS)}")
    return pd.DataFrame(merits, index=rows.table.index)


# By whether the criticality is high, and whether the RAW is.
_ADVICE = {
    (False, False): "corrective only",
    (False, True): "monitor",
    (True, False): "preventive",
    (True, True): "preventive and monitor",
}


def maintenance_advice(
    study: Study, *, criticality: float, raw: float, time: float | None = None
) -> pd.DataFrame:
    """Each unit's criticality, RAW and `advice`. A measure is high from its threshold upward.

    A unit of high criticality causes many of the failures: improve its preventive maintenance.
    One of high RAW is costly to lose, even for servicing: monitor it. The rest can be repaired
    when they fail. The thresholds are a matter of policy, so they have no defaults.
    """
    least_criticality = checks.fraction("the criticality threshold", criticality)
    least_raw = checks.finite("the raw threshold", raw)
    if least_raw <= 1:
        raise InputError(f"the raw threshold must be above 1, which means no effect, not {raw:g}")
    measures = importance(study, time=time, measures=["criticality", "raw"])
    if measures.attrs["unreliability"] == 0:
        raise InputError("the system cannot have failed by this time, so no unit is critical")
    table = pd.DataFrame(measures.to_numpy(), measures.index, measures.columns)
    slack = 1 - 1e-12
    table["advice"] = [
        _ADVICE[share >= least_criticality * slack, worth >= least_raw * slack]
        for share, worth in zip(table["criticality"], table["raw"], strict=True)
    ]
    return table
