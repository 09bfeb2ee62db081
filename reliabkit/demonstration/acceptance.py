"""What fixed and sequential MTBF plans share: their risks, and the decision on a failure log."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

from reliabkit.common import checks
from reliabkit.common.display import Result, Table, counted, format_number, frame
from reliabkit.common.errors import InputError
from reliabkit.demonstration.wording import hours_text, risk_text

if TYPE_CHECKING:
    import pandas as pd

# A time that equals a boundary must count as on it, whatever rounding does to their product.
ON_BOUNDARY = 1 + 1e-12


@dataclass(frozen=True, repr=False, kw_only=True)
class Decision(Result):
    """Where an acceptance test stands.

    `verdict` is "accept", "reject" or "continue", as of `hours` and `failures`.

    A verdict falls at the first boundary that the test meets, and what the log holds after that
    is not counted. While the test continues, `accept_at` is the time at which it will accept if
    nothing more fails; otherwise it is None.
    """

    verdict: str
    hours: float
    failures: int
    accept_at: float | None
    lower_mtbf: float
    log: tuple[float, ...]

    @property
    def summary(self) -> str:
        state = f"{counted(self.failures, 'failure')} in {hours_text(self.hours)}"
        if self.accept_at is None:
            return f"{self.verdict.capitalize()}, after {state}."
        return (
            f"Continue, after {state}: "
            f"the test accepts at {hours_text(self.accept_at)} if nothing more fails."
        )

    def to_frame(self) -> pd.DataFrame:
        return frame([asdict(self)]).drop(columns="log")

    def _tables(self) -> list[Table]:
        return []

    def _notes(self) -> list[str]:
        late = len(self.log) - self.failures
        return [f"Not counted: {counted(late, 'failure')} after the verdict."] if late else []


@dataclass(frozen=True, repr=False, kw_only=True)
class AcceptancePlan(Result):
    """Times are total test times over all articles, in multiples of the lower MTBF."""

    ratio: float
    duration: float
    producer_risk: float
    consumer_risk: float

    @abstractmethod
    def pass_probability(self, mtbf: float) -> float:
        """The chance of acceptance at this true MTBF, in multiples of the lower one."""

    @abstractmethod
    def expected_time(self, mtbf: float) -> float:
        """The mean time to a verdict at this true MTBF, both in multiples of the lower one."""

    @abstractmethod
    def _limits(self, failures: int) -> tuple[float | None, float | None]:
        """The time up to which this many failures reject, and that from which they accept."""

    def decide(
        self, log: Iterable[float], *, lower_mtbf: float, hours: float | None = None
    ) -> Decision:
        """Accept, reject or continue.

        `log` holds the total test time, in hours over all articles, at each failure. `hours` is
        the total so far (default: that of the last failure), and `lower_mtbf` is in hours too.
        A failure at the very time of acceptance is counted first.
        """
        times = checks.each("log", log, checks.non_negative)
        unit = checks.positive("lower_mtbf", lower_mtbf)
        checks.computable("the test's length in hours", unit * self.duration)
        now = _elapsed(times, hours)

        def decision(verdict: str, time: float, failures: int, at: float | None = None) -> Decision:
            return Decision(
                verdict=verdict,
                hours=time,
                failures=failures,
                accept_at=at,
                lower_mtbf=unit,
                log=tuple(times),
            )

        for failures, time in enumerate([0.0, *times]):
            reject, accept = self._limits(failures)
            if accept is None or (reject is not None and time <= reject * unit * ON_BOUNDARY):
                return decision("reject", time, failures)
            accept_at = accept * unit
            following = times[failures] if failures < len(times) else math.inf
            if accept_at <= now * ON_BOUNDARY and accept_at * ON_BOUNDARY < following:
                return decision("accept", accept_at, failures)
        return decision("continue", now, len(times), accept_at)

    def _risk_table(self) -> Table:
        def row(name: str, mtbf: float, risk: str) -> tuple[str, ...]:
            return name, format_number(mtbf), risk, f"{self.expected_time(mtbf):,.2f}"

        return Table(
            ("true MTBF", "multiple", "wrong verdict", "expected time"),
            [
                row("upper (producer's risk)", self.ratio, risk_text(self.producer_risk)),
                row("lower (consumer's risk)", 1, risk_text(self.consumer_risk)),
            ],
        )


def _elapsed(times: list[float], hours: float | None) -> float:
    for i in range(1, len(times)):
        if times[i] < times[i - 1]:
            raise InputError(
                f"the log must be in order of time, but log[{i}] = {times[i]:.10g} comes after "
                f"{times[i - 1]:.10g}: give the total test time at each failure, "
                "not the times between failures"
            )
    last = times[-1] if times else 0.0
    now = last if hours is None else checks.non_negative("hours", hours)
    if now < last:
        raise InputError(f"hours is {now:.10g}, but the log has a failure at {last:.10g}")
    return now


def checked_ratio(value: object) -> float:
    number = checks.finite("ratio", value)
    if number <= 1:
        raise InputError(
            f"ratio must be above 1, not {checks.shown(value)}: "
            "it is the upper MTBF (to accept) over the lower MTBF (to reject)"
        )
    return number
