"""A constant failure rate, estimated from a test log."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from reliabkit.common import checks
from reliabkit.common.display import Result, Table, counted, format_number, listed
from reliabkit.common.errors import InputError
from reliabkit.common.units import HOURS
from reliabkit.design.rows import Rows
from reliabkit.model.readings import readings_of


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

    def _tables(self) -> Sequence[Table]:
        return []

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
