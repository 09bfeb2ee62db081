"""A sequential plan: a table of boundaries, and its exact risks."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from numbers import Real
from typing import TYPE_CHECKING

import numpy as np

from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.display import Table, counted, format_number, frame
from reliabkit.common.errors import InputError
from reliabkit.demonstration.acceptance import AcceptancePlan, checked_ratio
from reliabkit.demonstration.crossing import Crossing, Outcome

if TYPE_CHECKING:
    import pandas as pd

MAX_ROWS = 10_000
ROWS_SHOWN = 30


@dataclass(frozen=True, repr=False, kw_only=True)
class SequentialPlan(AcceptancePlan):
    """With r failures, accept at `accept_times[r]`; reject if they came by `reject_times[r]`.

    Times are in multiples of the lower MTBF, and None where a verdict is not possible. The test
    ends by `duration` or at failure number `max_failures`. `producer_risk` is the true chance of
    rejecting an item at the upper MTBF, which is `ratio` times the lower, and `consumer_risk`
    that of accepting one at the lower.
    """

    accept_times: tuple[float | None, ...]
    reject_times: tuple[float | None, ...]
    notes: tuple[str, ...] = ()
    _crossing: Crossing = field(compare=False)
    _known: dict[float, Outcome] = field(compare=False)

    @property
    def max_failures(self) -> int:
        return len(self.reject_times) - 1

    def pass_probability(self, mtbf: float) -> float:
        return self._outcome(mtbf).accepted

    def expected_time(self, mtbf: float) -> float:
        return self._outcome(mtbf).expected_time

    def _outcome(self, mtbf: float) -> Outcome:
        mtbf = checks.positive("mtbf", mtbf)
        if mtbf not in self._known:
            self._known[mtbf] = self._crossing.outcome(mtbf)
        return self._known[mtbf]

    def _limits(self, failures: int) -> tuple[float | None, float | None]:
        return self.reject_times[failures], self.accept_times[failures]

    @property
    def summary(self) -> str:
        return (
            f"Test until a boundary is met: on average {self.expected_time(self.ratio):,.2f} "
            "times the lower MTBF for an item at the upper one, and never beyond "
            f"{format_number(self.duration)} times or {counted(self.max_failures, 'failure')}."
        )

    def to_frame(self) -> pd.DataFrame:
        columns = {"reject": self.reject_times, "accept": self.accept_times}
        return frame(columns, dtype=float).rename_axis("failures")

    def _tables(self) -> list[Table]:
        def row(failures: int) -> list[str]:
            times = ("-" if time is None else f"{time:,.3f}" for time in self._limits(failures))
            return [str(failures), *times]

        numbers, half = range(self.max_failures + 1), ROWS_SHOWN // 3
        if len(numbers) <= ROWS_SHOWN:
            rows = list(map(row, numbers))
        else:
            rows = [*map(row, numbers[:half]), ["..."] * 3, *map(row, numbers[-half:])]
        return [self._risk_table(), Table(("failures", "reject up to", "accept from"), rows)]

    def _notes(self) -> tuple[str, ...]:
        return self.notes


def plan_of(ratio: float, accept: Floats, reject: Floats) -> SequentialPlan:
    """The plan for boundaries as `Crossing` takes them, less the rows that no test can reach."""
    last = int(np.argmax(reject[1:] >= accept)) + 1
    accept, reject = accept[:last], np.append(reject[:last], accept[last - 1])
    crossing = Crossing(accept, reject)
    known = {mtbf: crossing.outcome(mtbf) for mtbf in (1.0, ratio)}
    return SequentialPlan(
        ratio=ratio,
        duration=float(accept[-1]),
        producer_risk=known[ratio].rejected,
        consumer_risk=known[1.0].accepted,
        accept_times=(*accept.tolist(), None),
        reject_times=tuple(time or None for time in reject.tolist()),
        _crossing=crossing,
        _known=known,
    )


def sequential_from(
    ratio: float, *, accept: Iterable[float | None], reject: Iterable[float | None]
) -> SequentialPlan:
    """A sequential plan from a standard or a contract, with its true risks and expected times.

    `accept` and `reject` are the columns of its table, one entry for 0, 1, 2, ... failures, in
    multiples of the lower MTBF; a blank is None or NaN. The test accepts once the time reaches
    `accept`, and rejects if the failure comes at or before `reject`. The last row only rejects.
    """
    ratio = checked_ratio(ratio)
    accepts, rejects = checks.each("accept", accept, _time), checks.each("reject", reject, _time)
    if len(accepts) != len(rejects):
        raise InputError(
            "accept and reject must have the same length, one entry for each number of failures "
            f"from 0 and None for a blank, not {len(accepts)} and {len(rejects)}"
        )
    last = len(accepts) - 1
    if not 1 <= last <= MAX_ROWS:
        raise InputError(f"the table must have from 2 to {MAX_ROWS + 1:,} rows, not {last + 1:,}")
    if rejects[0]:
        raise InputError("reject[0] must be blank: the first row is for no failure")
    if accepts.pop() or rejects[last] < max(accepts):
        raise InputError(
            f"the last row ({counted(last, 'failure')}) must end the test: "
            f"accept[{last}] blank, and reject[{last}] the longest time, {max(accepts):g}"
        )
    for row, time in enumerate(accepts):
        if not time:
            raise InputError(f"accept[{row}] must be above 0: only the last row cannot accept")
        if rejects[row] >= time:
            raise InputError(
                f"reject[{row}] = {rejects[row]:g} must be below accept[{row}] = {time:g}"
            )
    # A later failure cannot come before a stop that an earlier one passed, so a blank repeats it.
    for row in range(1, last):
        rejects[row] = rejects[row] or rejects[row - 1]
    for name, times in (("accept", accepts), ("reject", rejects)):
        for row in range(1, len(times)):
            if times[row] < times[row - 1]:
                raise InputError(
                    f"{name} cannot fall as failures rise, "
                    f"but {name}[{row}] is {times[row]:g} after {times[row - 1]:g}"
                )
    return plan_of(ratio, np.array(accepts), np.array(rejects))


def _time(name: str, value: object) -> float:
    """A blank becomes 0."""
    if value is None or (isinstance(value, Real) and value != value):
        return 0.0
    return checks.non_negative(name, value)
