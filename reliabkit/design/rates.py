"""A constant failure rate: estimated from a test log, or predicted from a parts list."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from reliabkit.common import checks
from reliabkit.common.display import Result, Table, counted, format_number, format_percent, listed
from reliabkit.common.errors import InputError
from reliabkit.common.units import HOURS
from reliabkit.design.inputs import Rows, Tabular, label
from reliabkit.model.readings import readings_of
from reliabkit.model.requirement import Requirement


@dataclass(frozen=True, repr=False)
class FailureRate(Result):
    """The constant failure rate that a log shows.

    `hours` is the operating time of all units together, with the down time taken out.
    """

    failures: int
    hours: float

    @property
    def rate(self) -> float:
        return self.failures / self.hours

    @property
    def mtbf(self) -> float:
        return self.hours / self.failures if self.failures else math.inf

    @property
    def summary(self) -> str:
        seen = f"{counted(self.failures, 'failure')} in {format_number(self.hours)} operating hours"
        if not self.failures:
            return f"{seen}: the log gives no estimate of the MTBF, only a lower bound."
        return (
            f"{seen}: a rate of {self.rate:.4g} an hour, an MTBF of {format_number(self.mtbf)} h."
        )

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame([{k: getattr(self, k) for k in ("failures", "hours", "rate", "mtbf")}])

    def _notes(self) -> Sequence[str]:
        return ["This takes the rate as constant. For bounds, see demonstration.mtbf_bounds."]


def failure_rate(
    hours: ArrayLike | pd.DataFrame,
    failed: ArrayLike | None = None,
    *,
    down_time: ArrayLike | None = None,
) -> FailureRate:
    """Failures over operating hours, from a log with a row for each unit.

    `failed` is true or false, or a count for a unit that is repaired. A unit that outlived the
    test has not failed, and its hours count. `down_time` is the part of `hours` that a unit spent
    out of service; for a single unit it may list the outages. In place of the three, give one
    table with these columns, such as `read_results` returns.
    """
    if isinstance(hours, pd.DataFrame):
        if failed is not None or down_time is not None:
            raise InputError("with a table, failed and down_time are its columns, not arguments")
        _one_component(hours)
        log = Rows(_by_article(hours), ("hours", "failed"))
    elif failed is None:
        raise InputError("failed is missing: give true or false for each unit, or a count")
    else:
        log = _as_rows(hours, failed, 0 if down_time is None else down_time)
    total = log.column("hours", checks.non_negative)
    down = log.column("down_time", checks.non_negative, blank=0.0)
    failures = sum(log.column("failed", _count))
    for row, (elapsed, lost) in enumerate(zip(total, down, strict=True)):
        if lost > elapsed * (1 + 1e-12):
            raise InputError(
                f"{log.place(row)}: the down time, {lost:g} h, is above the total time, "
                f"{elapsed:g} h"
            )
    operating = checks.finite("the sum of the hours", sum(total) - sum(down))
    if operating <= 1e-12 * sum(total):
        raise InputError("the log holds no operating time, so it gives no rate")
    return FailureRate(failures, operating)


def _count(name: str, value: object) -> int:
    return int(value) if isinstance(value, bool | np.bool_) else checks.whole(name, value)


def _as_rows(hours: ArrayLike, failed: ArrayLike, down_time: ArrayLike) -> Rows:
    total = checks.numbers("hours", hours, checks.non_negative)
    counts = checks.numbers("failed", failed, _count)
    down = checks.numbers("down_time", down_time, checks.non_negative)
    if total.size == counts.size == 1:
        down = np.array(down.sum())
    elif total.size > 1 and counts.size == 1 and not isinstance(failed, bool) and counts.any():
        # Spread over the rows, a total would be counted once for each of them.
        raise InputError("give failed for each row of hours, or else the hours as one total")
    elif down.size == 1 and down.any():
        raise InputError("give down_time for each row of hours")
    if max(total.ndim, counts.ndim, down.ndim) > 1:
        raise InputError("hours, failed and down_time must each be a number or a flat list")
    columns = map(np.atleast_1d, checks.together(hours=total, failed=counts, down_time=down))
    return Rows(dict(zip(("hours", "failed", "down_time"), columns, strict=True)), ())


def _by_article(log: pd.DataFrame) -> pd.DataFrame:
    """A lab's sheet may count its articles, read one several times, or be in another unit."""
    if "component" not in log or "down_time" in log:
        return log
    if (unit := log.attrs.get("unit")) not in (None, HOURS):
        raise InputError(f"the log is in {unit}, and this rate is per hour")
    if not {"count", "serial", "void"} & set(log.columns):
        return log
    readings = [each for each in readings_of(log) if not each.void]
    return pd.DataFrame(
        {
            "hours": [each.hours and each.hours * each.count for each in readings],
            "failed": [each.failed * each.count for each in readings],
        }
    )


def _one_component(log: pd.DataFrame) -> None:
    names = [str(name) for name in log["component"].unique()] if "component" in log else []
    if len(names) > 1:
        raise InputError(
            f"the log mixes the components {listed(names)}: select one, or drop the component "
            "column if they are all of one kind"
        )


_MOST_SHOWN = 20


@dataclass(frozen=True, repr=False, eq=False)
class PartsCount(Result):
    """A system's rate, predicted from its parts list.

    `to_frame()` lists the parts, the greatest contribution first.
    """

    rate: float
    required_mtbf: float | None
    _parts: pd.DataFrame

    @property
    def mtbf(self) -> float:
        return 1 / self.rate

    @property
    def met(self) -> bool | None:
        """Whether the prediction reaches the requirement, if there is one."""
        return None if self.required_mtbf is None else self.rate * self.required_mtbf <= 1 + 1e-12

    @property
    def summary(self) -> str:
        text = f"The predicted MTBF is {format_number(self.mtbf)} h"
        if self.required_mtbf is not None:
            verdict = "meets" if self.met else "misses"
            text += f", which {verdict} the {format_number(self.required_mtbf)} h required"
            if not self.met:
                text += (
                    f": the rate must fall by {format_percent(1 - self.mtbf / self.required_mtbf)}"
                )
        worst = self._parts.iloc[0]
        return f"{text}. The largest share, {format_percent(worst['share'])}, is {worst['part']}."

    def to_frame(self) -> pd.DataFrame:
        return self._parts.copy()

    def _tables(self) -> Sequence[Table]:
        shown = self._parts.head(_MOST_SHOWN).to_numpy()
        rows = [
            (
                part,
                f"{count:,}",
                f"{rate:.4g}",
                f"{factor:g}",
                f"{total:.4g}",
                format_percent(share),
            )
            for part, count, rate, factor, total, share in shown
        ]
        return [Table(("part", "quantity", "rate (/h)", "factor", "total (/h)", "share"), rows)]

    def _notes(self) -> Sequence[str]:
        notes = ["A prediction, not a demonstration: all parts in series, at constant rates."]
        if len(self._parts) > _MOST_SHOWN:
            notes.append(f"The first {_MOST_SHOWN} parts are shown; to_frame() has all.")
        return notes


def parts_count(parts: Tabular, *, requirement: Requirement | float | None = None) -> PartsCount:
    """The sum of quantity × rate × factor over a parts list.

    `parts` has the columns `part`, `quantity` and `rate` (an hour), and may have a `factor` for
    quality and environment. `requirement` is an MTBF in hours, or a `Requirement`.
    """
    if isinstance(requirement, Requirement):
        time = checks.positive("the requirement's time", requirement.time)
        requirement = -time / math.log(requirement.reliability)
    required = None if requirement is None else checks.positive("requirement", requirement)
    rows = Rows(parts, ("part", "quantity", "rate"))
    for column in rows.table:
        if (
            column != "factor"
            and checks.suggestion(column, ["factor"])
            and "factor" not in rows.table
        ):
            raise InputError(f"the column {column!r} would be left out; did you mean 'factor'?")
    table = pd.DataFrame(
        {
            "part": rows.column("part", label),
            "quantity": rows.column("quantity", checks.whole),
            "rate": rows.column("rate", checks.non_negative),
            "factor": rows.column("factor", checks.positive, blank=1.0),
        }
    )
    table["total"] = table["quantity"].astype(float) * table["rate"] * table["factor"]
    rate = checks.positive("the sum of the parts' rates", table["total"].sum())
    table["share"] = table["total"] / rate
    ordered = table.sort_values("total", ascending=False, kind="stable", ignore_index=True)
    return PartsCount(rate, required, ordered)
