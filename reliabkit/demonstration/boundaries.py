"""A sequential plan: a table of boundaries, and the exact chance of ending at each.

Time is cut at every boundary point. The chances of each number of failures that keeps the test
going are carried from cut to cut by convolution, and what leaves is added to three totals. Only
positive terms are added, so a risk of 1e-15 keeps its digits. Between parallel straight
boundaries the same two steps repeat thousands of times; a matrix power takes them at once.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache
from numbers import Real
from typing import NamedTuple

import numpy as np
from scipy import special

from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.display import Table, counted, format_number
from reliabkit.common.errors import InputError
from reliabkit.common.lazy import pd
from reliabkit.demonstration.acceptance import AcceptancePlan, checked_ratio

# Chances below this are dropped: they change no answer, and subnormal numbers are very slow.
NEGLIGIBLE = 1e-100
TOTALS = 3


class Outcome(NamedTuple):
    accepted: float
    rejected: float
    expected_time: float


class Step(NamedTuple):
    """A stretch of time in which `width` failure counts, from the lowest alive, do not reject.

    At its end, the lowest `accepted` of them accept.
    """

    length: float
    width: int
    accepted: int


class Crossing:
    """With r failures a test accepts at accept[r], and rejects if they came by reject[r].

    Both arrays never fall. `reject` is 0 where it does not apply, and has one more entry than
    `accept`, which is the longest time.
    """

    def __init__(self, accept: Floats, reject: Floats) -> None:
        cuts = np.unique(np.concatenate([accept, reject[reject > 0]]))
        lowest = np.searchsorted(accept, cuts, side="left")
        columns = (
            np.diff(cuts, prepend=0.0),
            np.searchsorted(reject, cuts, side="left") - lowest,
            np.searchsorted(accept, cuts, side="right") - lowest,
        )
        self._widest = int(columns[1].max())
        start, self._repeats = _longest_repeat(np.array(columns), 8 * np.spacing(cuts[-1]))
        # Squaring costs about as much as stepping through the width a few times.
        if self._repeats < self._widest + self._widest**2 // 200 + 8:
            start = self._repeats = 0
        end = start + 2 * self._repeats

        def steps(part: slice) -> list[Step]:
            return list(map(Step, *(column[part].tolist() for column in columns)))

        self._before, self._after = steps(slice(start)), steps(slice(end, None))
        # Mean lengths, since the rounding in any one would be multiplied by the repeats.
        self._pair = [
            step._replace(length=float(columns[0][start + i : end : 2].mean()))
            for i, step in enumerate(steps(slice(start, min(start + 2, end))))
        ]

    def outcome(self, mtbf: float) -> Outcome:
        @lru_cache(maxsize=256)
        def law(length: float) -> tuple[Floats, Floats]:
            return _step_law(length, mtbf, self._widest)

        def walk(alive: Floats, totals: Floats, steps: list[Step]) -> Floats:
            for length, width, accepted in steps:
                arrivals, leaving = law(length)
                totals[1:] += leaving[:, -width:][:, : len(alive)] @ alive
                alive = np.convolve(alive, arrivals[:width])[:width]
                if accepted:
                    totals[0] += alive[:accepted].sum()
                    alive = alive[accepted:]
                if not len(alive):
                    break
            return alive

        totals = np.zeros(TOTALS)
        alive = walk(np.ones(1), totals, self._before)
        if self._repeats and len(alive):
            size = max(step.width for step in self._pair)
            first, second = (_matrix(step, *law(step.length), size) for step in self._pair)
            state = np.concatenate([totals, alive, np.zeros(size - len(alive))])
            state = _power_times(second @ first, self._repeats, state)
            totals, alive = state[:TOTALS], state[TOTALS:][: self._pair[0].width]
        if len(alive):
            walk(alive, totals, self._after)
        return Outcome(min(float(totals[0]), 1.0), min(float(totals[1]), 1.0), float(totals[2]))


def _step_law(length: float, mtbf: float, widest: int) -> tuple[Floats, Floats]:
    """The chances of 0, 1, ... failures in a step, and what it adds to the last two totals.

    The second array's columns are for a test `widest`, ..., 2, 1 failures short of rejection:
    its chance of rejecting in the step, and the mean time that it spends there.
    """
    mean, counts = min(length / mtbf, 1e300), np.arange(widest)
    arrivals = np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1))
    arrivals[arrivals < NEGLIGIBLE] = 0
    tails = special.gammainc(counts + 1, mean)
    tails[tails < NEGLIGIBLE] = 0
    spent = mtbf * np.cumsum(tails) if mean > 1e-20 else np.full(widest, length)
    kept = int(np.flatnonzero(arrivals).max(initial=0)) + 1
    return arrivals[:kept], np.array([tails[::-1], spent[::-1]])


def _matrix(step: Step, arrivals: Floats, leaving: Floats, size: int) -> Floats:
    """One step as a linear map of the totals followed by `size` chances."""
    width, accepted = step.width, step.accepted
    added = np.subtract.outer(np.arange(width), np.arange(width))
    moved = np.tril(np.pad(arrivals, (0, width))[added])
    matrix = np.zeros((TOTALS + size, TOTALS + size))
    matrix[:TOTALS, :TOTALS] = np.eye(TOTALS)
    rows = np.vstack([moved[:accepted].sum(axis=0), leaving[:, -width:], moved[accepted:]])
    matrix[: len(rows), TOTALS : TOTALS + width] = rows
    return matrix


def _power_times(matrix: Floats, power: int, vector: Floats) -> Floats:
    while power:
        matrix[matrix < NEGLIGIBLE] = 0
        if power % 2:
            vector = matrix @ vector
        power //= 2
        if power:
            matrix = matrix @ matrix
    return vector


def _longest_repeat(steps: Floats, tolerance: float) -> tuple[int, int]:
    """Where the longest run of one pair of steps starts, and how often the pair repeats."""
    differs = (np.abs(steps[:, 2:] - steps[:, :-2]) > tolerance).any(axis=0)
    breaks = np.flatnonzero(np.concatenate([[True], differs, [True]]))
    longest = int(np.argmax(np.diff(breaks)))
    return int(breaks[longest]), int(breaks[longest + 1] - breaks[longest] - 1) // 2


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
        return pd.DataFrame(columns, dtype=float).rename_axis("failures")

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
    `ratio`, the discrimination ratio, is the upper MTBF over the lower.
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
