"""Unit tests that show a series system's life if they all pass."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import special

from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.display import Result, Table, counted, format_number, format_percent
from reliabkit.common.errors import ApproximationWarning
from reliabkit.common.lazy import pd
from reliabkit.demonstration.hazards import (
    BELOW_ONE,
    ROUNDING,
    allowance,
    allowed_text,
    chance_text,
    from_log,
    held_text,
    hours_text,
    life_text,
    log_hazard,
    log_limit,
    log_time_of_total,
    risk_text,
)
from reliabkit.demonstration.series_bounds import METHODS, named_units
from reliabkit.engine.confidence_limits import binomial_limit, binomial_outcome, worst_shares


@dataclass(frozen=True, repr=False, kw_only=True)
class SeriesPlan(Result):
    """For each unit, run `articles` for its `hours`; pass if no unit has over `failures`.

    A pass shows `life` with `achieved_confidence`, however the hazard is shared among the units.
    `unit_lives` is what each unit's test shows of that unit at `confidence`. A unit whose true
    life is its entry in `needed_lives` fails its test with the chance `unit_risk`; a system of
    such units has the true life `needed_life`, and fails the demonstration with the chance `risk`.
    """

    hours: tuple[float, ...]
    articles: int
    failures: int
    life: float
    fraction: float
    confidence: float
    achieved_confidence: float
    risk: float
    unit_risk: float
    unit_lives: tuple[float, ...]
    needed_lives: tuple[float, ...]
    needed_life: float
    method: str
    names: tuple[str, ...]
    shapes: tuple[float, ...]
    notes: tuple[str, ...]

    @property
    def total_hours(self) -> float:
        """The hours of all articles together, if none fails."""
        return self.articles * sum(self.hours)

    @property
    def summary(self) -> str:
        held = held_text(self.achieved_confidence, self.confidence)
        return (
            f"Tests of {counted(self.articles, 'article')} a unit, each with "
            f"{allowed_text(self.failures)}, take {hours_text(self.total_hours)} in all and show "
            f"a system {life_text(self.fraction)} of {hours_text(self.life)} with {held}. Units "
            f"with the true lives below leave a {risk_text(self.risk)} risk of not demonstrating."
        )

    def to_frame(self) -> pd.DataFrame:
        columns = {
            "shape": self.shapes,
            "articles": self.articles,
            "failures": self.failures,
            "hours": self.hours,
            "life": self.unit_lives,
            "needed_life": self.needed_lives,
        }
        return pd.DataFrame(columns, index=list(self.names)).rename_axis("unit")

    def _tables(self) -> list[Table]:
        header = ("", "shape", "test (h)", "own life shown (h)", "true life needed (h)")
        columns = self.shapes, self.hours, self.unit_lives, self.needed_lives
        rows = zip(self.names, *(map(format_number, column) for column in columns), strict=True)
        return [Table(header, list(rows))]


def series_plan(
    shapes: Iterable[float],
    life: float,
    *,
    fraction: float,
    confidence: float,
    risk: float,
    articles: int = 1,
    failures: int = 0,
    method: str = "exact",
    names: Iterable[str] | None = None,
) -> SeriesPlan:
    """How long to test each unit, to show that at most `fraction` of systems fail by `life` hours.

    The units are in series, and their lives are Weibull, of known `shapes`.
    Each unit's test has `articles` and allows `failures`. `risk`, the chance of not demonstrating,
    is shared equally among the units; it sets the true life that each needs, not the hours.

    - "exact": the worst system that misses the objective passes with the chance 1 − `confidence`.
    - "mean-shape": the plan of Gerville-Réache and Couallier (2009). It is an approximation, and
      warns when it holds less than `confidence`.
    - "product": each unit shows an equal share of the hazard, at confidences that multiply to
      `confidence`.
    """
    names, shape = named_units(shapes, names)
    life = checks.positive("life", life)
    fraction = checks.fraction("fraction", fraction)
    confidence = checks.fraction("confidence", confidence)
    risk = checks.fraction("risk", risk)
    articles, failures = allowance(articles, failures)
    checks.choice("method", method, METHODS)
    units = len(names)

    def log_stretch(chance_of_failing: float, share: float = 1) -> float:
        """shape × log(test time / life), for a unit with this share of the hazard."""
        limit = checks.computable("hours", binomial_limit(articles, failures, chance_of_failing))
        return math.log(limit / share) - log_hazard(fraction)

    if method == "exact":
        # The log of the chance of passing is concave in the hazard, so equal shares are the worst.
        stretch = np.full(units, log_stretch(_each(confidence, units), 1 / units))
    elif method == "product":
        stretch = np.full(units, log_stretch(confidence ** (1 / units), 1 / units))
    else:
        single = log_limit(0, confidence) - log_hazard(fraction)
        stretch = log_stretch(confidence) + single * (shape / shape.mean() - 1)
    log_hours = math.log(life) + stretch / shape
    needed = log_hours - log_stretch(_each(risk, units)) / shape

    def hours_from(logs: Floats) -> tuple[float, ...]:
        return tuple(from_log("hours", value) for value in logs)

    hours, achieved, notes = hours_from(log_hours), confidence, []
    if method != "exact":
        reach = np.exp(np.clip(stretch + log_hazard(fraction), -300, 300))
        achieved = min(_least_confidence(reach, articles, failures), BELOW_ONE)
    if method == "mean-shape":
        notes.append(
            "The mean-shape plan is an approximation. A system that just misses the objective can "
            f"pass it {chance_text(1 - achieved)} of the time, where "
            f"{format_percent(1 - confidence)} is allowed."
        )
        if achieved < confidence - ROUNDING:
            warnings.warn(notes[0], ApproximationWarning, stacklevel=2)
    return SeriesPlan(
        hours=hours,
        articles=articles,
        failures=failures,
        life=life,
        fraction=fraction,
        confidence=confidence,
        achieved_confidence=achieved,
        risk=risk,
        unit_risk=_each(risk, units),
        unit_lives=hours_from(log_hours - log_stretch(confidence) / shape),
        needed_lives=hours_from(needed),
        needed_life=from_log("life", log_time_of_total(needed, shape)),
        method=method,
        names=names,
        shapes=tuple(shape.tolist()),
        notes=tuple(notes),
    )


def _each(chance: float, units: int) -> float:
    """The chance for each of `units` independent events that gives `chance` of at least one."""
    return -math.expm1(math.log1p(-chance) / units)


def _least_confidence(reach: Floats, articles: int, failures: int) -> float:
    """The least chance of failing, over all ways to share the objective's hazard among the units.

    `reach` is the hazard that an article gathers in its test if its unit carries all of it.
    """
    if not failures:
        return -math.expm1(-articles * reach.min())
    spare = articles - failures
    reach, alike = np.unique(reach, return_counts=True)

    def log_cost(shares: Floats) -> Floats:
        """The cost is minus the slope, in a unit's share, of the log of its chance of passing."""
        hazard = shares * reach
        passing = binomial_outcome(articles, failures, hazard)[0]
        log_rate = special.xlogy(failures, -np.expm1(-hazard)) - spare * hazard
        log_rate -= special.betaln(failures + 1, spare) + np.log(np.maximum(passing, 1e-300))
        return np.asarray(np.log(reach) + np.where(passing > 1e-300, log_rate, math.log(spare)))

    passing = binomial_outcome(articles, failures, worst_shares(log_cost, alike) * reach)[0]
    return float(1 - np.prod(passing**alike))
