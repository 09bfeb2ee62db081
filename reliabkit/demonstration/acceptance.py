"""MTBF acceptance plans: their risks, the decision on a failure log, and fixed durations."""

from __future__ import annotations

import math
from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import dataclass

from scipy import special

from reliabkit.common import checks
from reliabkit.common.display import Result, Table, counted, format_number
from reliabkit.common.errors import InputError
from reliabkit.common.lazy import pd
from reliabkit.demonstration.hazards import allowed_text, hours_text, risk_text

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
        return super().to_frame().drop(columns="log")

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


# Beyond this the incomplete gamma function loses digits in its tails.
MAX_ACCEPT = 1_000_000


@dataclass(frozen=True, repr=False, kw_only=True)
class FixedPlan(AcceptancePlan):
    """Test for `duration` times the lower MTBF, and accept with at most `accept` failures.

    `producer_risk` is the true chance of rejecting an item at the upper MTBF, which is `ratio`
    times the lower, and `consumer_risk` that of accepting one at the lower. The expected time
    allows for stopping at the failure that rejects.
    """

    accept: int

    def pass_probability(self, mtbf: float) -> float:
        expected = self.duration / checks.positive("mtbf", mtbf)
        return float(special.gammaincc(self.accept + 1, expected))

    def expected_time(self, mtbf: float) -> float:
        passing, reject = self.pass_probability(mtbf), self.accept + 1
        stopped = reject * float(special.gammainc(reject + 1, self.duration / mtbf))
        return self.duration * passing + float(mtbf) * stopped

    def _limits(self, failures: int) -> tuple[float | None, float | None]:
        return (None, self.duration) if failures <= self.accept else (self.duration, None)

    @property
    def summary(self) -> str:
        return (
            f"Test for {format_number(self.duration)} times the lower MTBF, "
            f"and accept with {allowed_text(self.accept)}."
        )

    def _tables(self) -> list[Table]:
        return [self._risk_table()]


def fixed_duration(ratio: float, *, producer_risk: float, consumer_risk: float) -> FixedPlan:
    """The shortest fixed-duration plan that keeps both risks.

    An item at the lower MTBF is accepted with at most the chance `consumer_risk`, and one at
    `ratio` times that MTBF is rejected with at most the chance `producer_risk`.

    The duration is χ²(1 − consumer_risk, 2c + 2) / 2 lower MTBFs, for the least number c of
    failures allowed that keeps the producer's risk too.
    """
    ratio = checked_ratio(ratio)
    producer_risk = checks.fraction("producer_risk", producer_risk)
    consumer_risk = checks.fraction("consumer_risk", consumer_risk)

    def plan(accept: int) -> FixedPlan:
        duration = durations(ratio, accept, producer_risk, consumer_risk)[0]
        # Rounding must not leave the risk a last digit above that asked for.
        nudge = math.ulp(duration)
        while special.gammaincc(accept + 1, duration) > consumer_risk:
            duration, nudge = duration + nudge, 2 * nudge
        return _plan(ratio, duration, accept)

    def keeps_both(accept: int) -> bool:
        return plan(accept).producer_risk <= producer_risk

    accept = bisect_left(range(MAX_ACCEPT + 1), True, key=keeps_both)
    if accept > MAX_ACCEPT:
        raise InputError(
            f"a ratio of {ratio} at these risks needs over {MAX_ACCEPT:,} failures: "
            "raise the ratio or the risks"
        )
    return plan(accept)


def fixed_duration_from(ratio: float, *, duration: float, accept: int) -> FixedPlan:
    """A plan from a standard or a contract, with its true risks.

    `duration` is in multiples of the lower MTBF, and `accept` is the most failures allowed.
    `ratio`, the discrimination ratio, is the upper MTBF over the lower.
    """
    if (accept := checks.count("accept", accept)) > MAX_ACCEPT:
        raise InputError(f"accept cannot be above {MAX_ACCEPT:,}, but is {accept:,}")
    return _plan(checked_ratio(ratio), checks.positive("duration", duration), accept)


def durations(
    ratio: float, accept: int, producer_risk: float, consumer_risk: float
) -> tuple[float, float]:
    """The shortest duration that keeps the consumer's risk, and the longest for the producer's."""
    return (
        float(special.gammainccinv(accept + 1, consumer_risk)),
        ratio * float(special.gammaincinv(accept + 1, producer_risk)),
    )


def _plan(ratio: float, duration: float, accept: int) -> FixedPlan:
    return FixedPlan(
        ratio=ratio,
        duration=duration,
        accept=accept,
        producer_risk=float(special.gammainc(accept + 1, duration / ratio)),
        consumer_risk=float(special.gammaincc(accept + 1, duration)),
    )
