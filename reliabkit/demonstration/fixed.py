"""Fixed-duration MTBF plans."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

from scipy import special

from reliabkit.common import checks
from reliabkit.common.display import Table, format_number, frame
from reliabkit.common.errors import InputError
from reliabkit.demonstration.acceptance import AcceptancePlan, checked_ratio
from reliabkit.demonstration.wording import allowed_text

if TYPE_CHECKING:
    import pandas as pd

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

    def to_frame(self) -> pd.DataFrame:
        return frame([asdict(self)])

    def _tables(self) -> list[Table]:
        return [self._risk_table()]


def fixed_duration(ratio: float, *, producer_risk: float, consumer_risk: float) -> FixedPlan:
    """The shortest fixed-duration plan that keeps both risks.

    An item at the lower MTBF is accepted with at most the chance `consumer_risk`, and one at
    `ratio` times that MTBF is rejected with at most the chance `producer_risk`.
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
