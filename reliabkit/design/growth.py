"""Reliability growth: failures of one system that is tested and mended, N(t) = a·t^β."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import optimize, special

from reliabkit.common import checks
from reliabkit.common.arrays import Floats, alike, unwrapped
from reliabkit.common.display import Result, Table, counted, format_number, format_percent
from reliabkit.common.errors import InputError

METHODS = {"crow-amsaa": "Crow-AMSAA", "duane": "Duane"}


@dataclass(frozen=True, repr=False)
class Growth(Result):
    """A reliability growth curve, fitted to failure times.

    `slope` is the growth slope, 1 − β, and `mtbf` the MTBF reached at `end`.

    Each bound is one-sided at `confidence`: `lower` and `upper` on the MTBF, and `slope_lower`
    and `slope_upper`.
    """

    method: str
    times: tuple[float, ...]
    end: float
    confidence: float
    slope: float
    mtbf: float
    lower: float
    upper: float
    slope_lower: float
    slope_upper: float

    @property
    def exponent(self) -> float:
        """The β of N(t) = a·t^β."""
        return 1 - self.slope

    @property
    def coefficient(self) -> float:
        """The a of N(t) = a·t^β."""
        return math.exp(self.slope * math.log(self.end)) / (self.mtbf * self.exponent)

    def mtbf_at(self, time: ArrayLike) -> Any:
        """The MTBF of the design as it stands after `time` hours of the programme."""
        times = checks.numbers("time", time, checks.positive)
        return unwrapped(self.mtbf * (times / self.end) ** self.slope)

    def time_to(self, goal: float) -> float:
        """The total test time at which the fitted MTBF reaches `goal`, if the trend holds."""
        ratio = checks.positive("goal", goal) / self.mtbf
        if self.slope <= 0:
            raise InputError(
                f"the MTBF is not growing (the slope is {self.slope:.3g}), so more testing does "
                f"not lead to {format_number(goal)} h"
            )
        with np.errstate(over="ignore"):
            return float(self.end * np.float64(ratio) ** (1 / self.slope))

    @property
    def summary(self) -> str:
        return (
            f"After {counted(len(self.times), 'failure')} in {format_number(self.end)} h the MTBF "
            f"is {format_number(self.mtbf)} h ({METHODS[self.method]}), and at least "
            f"{format_number(self.lower)} h with {format_percent(self.confidence)} confidence."
        )

    def to_frame(self) -> pd.DataFrame:
        rows = {
            "mtbf": (self.mtbf, self.lower, self.upper),
            "slope": (self.slope, self.slope_lower, self.slope_upper),
        }
        return pd.DataFrame.from_dict(rows, orient="index", columns=["estimate", "lower", "upper"])

    def _tables(self) -> Sequence[Table]:
        mtbf, slope = self.to_frame().to_numpy()
        rows = [
            ("MTBF (h)", *map(format_number, mtbf)),
            ("growth slope", *(f"{value:.4f}" for value in slope)),
        ]
        return [Table(("", "estimate", "lower", "upper"), rows)]

    def _notes(self) -> Sequence[str]:
        notes = [f"Each bound is one-sided, at {format_percent(self.confidence)}."]
        if self.method == "duane":
            notes.append(
                "The bounds are Crow's, for the same power law: the points of a Duane plot are "
                "cumulative, so the regression's own errors would be far too small."
            )
        if self.slope_lower <= 0:
            notes.append("The data do not establish growth: the slope may be 0 or less.")
        return notes


def reliability_growth(
    times: ArrayLike,
    *,
    end: float | None = None,
    method: str = "crow-amsaa",
    confidence: float = 0.9,
    unbiased: bool = True,
) -> Growth:
    """Fit N(t) = a·t^β to `times`, the cumulative test hours at which failures came.

    `end` is the planned time at which the test stopped; leave it out if the test stopped at its
    last failure. "crow-amsaa" is maximum likelihood, with β's bias removed if `unbiased`.
    "duane" is the least-squares line through cumulative MTBF on logarithmic axes.
    Each bound is one-sided at `confidence`, and is Crow's exact one.
    """
    checks.choice("method", method, METHODS)
    confidence = checks.fraction("confidence", confidence)
    if not 0.5 <= confidence <= 1 - 1e-9:
        raise InputError(f"confidence must be from 0.5 to 1 − 1e-9, not {confidence:.12g}")
    hours = _failure_times(times, 3 if end is None else 2)
    stop = float(hours[-1]) if end is None else checks.positive("end", end)
    if alike(stop, hours[-1]):
        stop = float(hours[-1])
    if stop < hours[-1]:
        raise InputError(f"end, {stop:g} h, is before the last failure, at {hours[-1]:g} h")
    count = hours.size
    free = count - (end is None)  # a failure that ends the test says nothing of β
    spread = float((math.log(stop) - np.log(hours)).sum())
    if method == "duane":
        shape, level = np.polyfit(np.log(hours / stop), np.log(np.arange(1, count + 1)), 1)
        expected = math.exp(min(level, 700))
    else:
        shape, expected = (free - 1 if unbiased else count) / spread, count
    risk = 1 - confidence
    most, least = (_ended_by_failure if end is None else _ended_by_time)(count, risk)
    return Growth(
        method,
        tuple(hours.tolist()),
        stop,
        confidence,
        slope=float(1 - shape),
        mtbf=float(stop / (expected * shape)),
        lower=stop * spread / most,
        upper=stop * spread / least,
        slope_lower=float(1 - special.gammainccinv(free, risk) / spread),
        slope_upper=float(1 - special.gammaincinv(free, risk) / spread),
    )


def _failure_times(times: ArrayLike, least: int) -> Floats:
    hours = checks.numbers("a failure time", times, checks.positive)
    if hours.ndim != 1 or hours.size < least:
        raise InputError(f"times must be a list of at least {least} failures, to fit a slope")
    if (falls := np.flatnonzero(np.diff(hours) < 0)).size:
        row = falls[0] + 1
        raise InputError(
            f"row {row + 1}: {hours[row]:g} h comes after {hours[row - 1]:g} h. Give the total "
            "test hours at each failure, in order, not the gaps between failures"
        )
    if hours[-1] <= hours[0] * (1 + 1e-9):
        raise InputError("the failures all came at the same time, so they give no slope")
    return hours


# Crow's exact bounds. With W = Σ ln(end / tᵢ), both find the greatest and the least
# x = W × end / MTBF that the data allow.


def _ended_by_time(count: int, risk: float) -> tuple[float, float]:
    """Given W, the chance of n failures is proportional to xⁿ / (n! (n − 1)!)."""
    n = np.arange(1, 4 * count + 200)
    divisors = special.gammaln(n + 1) + special.gammaln(n)

    def chances(log_x: float) -> Any:
        return special.softmax(n * log_x - divisors)

    return (
        _root(lambda log_x: chances(log_x)[:count].sum() - risk),
        _root(lambda log_x: chances(log_x)[count - 1 :].sum() - risk),
    )


def _ended_by_failure(count: int, risk: float) -> tuple[float, float]:
    """x is the product of independent Gamma(n) and Gamma(n − 1) variables."""
    # The trapezoid rule converges geometrically on this smooth bell.
    ends = special.gammaincinv(count, 1e-25), special.gammainccinv(count, 1e-25)
    first = np.geomspace(*ends, 400)
    weights = special.softmax(count * np.log(first) - first)
    return (
        _root(lambda log_x: weights @ special.gammaincc(count - 1, np.exp(log_x) / first) - risk),
        _root(lambda log_x: weights @ special.gammainc(count - 1, np.exp(log_x) / first) - risk),
    )


def _root(function: Callable[[float], Any]) -> float:
    return math.exp(optimize.brentq(function, -60, 60, xtol=1e-13))
