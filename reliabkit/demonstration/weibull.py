"""One item that ages: n articles on test for the same time, with c failures allowed."""

from __future__ import annotations

import math
from bisect import bisect_left
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

from reliabkit.common import checks
from reliabkit.common.display import Result, Table, counted, format_probability, frame
from reliabkit.common.errors import InputError
from reliabkit.common.limits import MAX_COUNT
from reliabkit.demonstration.hazards import (
    BELOW_ONE,
    allowance,
    checked_shape,
    from_log,
    log_hazard,
)
from reliabkit.demonstration.wording import allowed_text, confidence_text, hours_text, life_text
from reliabkit.engine.frequentist.limits import binomial_limit, binomial_outcome

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False, kw_only=True)
class WeibullPlan(Result):
    """Run `articles` for `hours` each, without replacement; pass with at most `failures`.

    A pass shows, with `confidence`, that no more than `fraction` fail by `life` hours: that is,
    a Weibull scale of at least `scale` hours.
    """

    articles: int
    hours: float
    failures: int
    life: float
    fraction: float
    confidence: float
    shape: float
    scale: float

    def pass_probability(self, life: float) -> float:
        """The chance of passing, if `fraction` of the articles truly fail by `life` hours."""
        hazard = _hazard(self.hours, checks.positive("life", life), self.fraction, self.shape)
        return float(binomial_outcome(self.articles, self.failures, hazard)[0])

    @property
    def summary(self) -> str:
        return (
            f"A test of {counted(self.articles, 'article')} for {hours_text(self.hours)} with "
            f"{allowed_text(self.failures)} shows a {life_text(self.fraction)} of "
            f"{hours_text(self.life)} with {confidence_text(self.confidence)}."
        )

    def to_frame(self) -> pd.DataFrame:
        return frame([asdict(self)])

    def _tables(self) -> list[Table]:
        reliability = format_probability(1 - self.fraction, self.fraction)
        rows = [
            (f"reliability shown at {hours_text(self.life)}", reliability),
            ("scale shown", hours_text(self.scale)),
            ("shape, taken as known", f"{self.shape:g}"),
        ]
        return [Table((), rows)]


def weibull_plan(
    shape: float,
    *,
    life: float | None = None,
    fraction: float | None = None,
    confidence: float | None = None,
    hours: float | None = None,
    articles: int | None = None,
    failures: int = 0,
) -> WeibullPlan:
    """Leave out one of `life`, `fraction`, `confidence`, `hours` and `articles` to solve for it.

    The claim is that at most `fraction` of the articles fail by `life` hours: a reliability of
    0.9 at 100 h is life=100, fraction=0.1. The test runs `articles` for `hours` each and allows
    `failures`. The Weibull `shape` is taken as known. Articles come whole, so a plan solved for
    them reports the confidence that it reaches, which is at least that asked for.
    """
    given = {
        "life": life,
        "fraction": fraction,
        "confidence": confidence,
        "hours": hours,
        "articles": articles,
    }
    missing = [name for name, value in given.items() if value is None]
    if len(missing) != 1:
        found = f"{' and '.join(missing)} are missing" if missing else "all are given"
        raise InputError(f"leave out exactly one of {', '.join(given)}, to solve for it: {found}")
    (unknown,) = missing
    shape, failures = checked_shape(shape), checks.count("failures", failures)
    # The unknown holds a NaN until it is solved for.
    life = math.nan if life is None else checks.positive("life", life)
    hours = math.nan if hours is None else checks.positive("hours", hours)
    fraction = math.nan if fraction is None else checks.fraction("fraction", fraction)
    confidence = math.nan if confidence is None else checks.fraction("confidence", confidence)
    if articles is None:
        articles = _fewest_articles(_hazard(hours, life, fraction, shape), failures, confidence)
    articles, failures = allowance(articles, failures)

    if unknown in ("articles", "confidence"):
        hazard = _hazard(hours, life, fraction, shape)
        confidence = min(float(binomial_outcome(articles, failures, hazard)[1]), BELOW_ONE)
    else:
        limit = checks.computable(unknown, binomial_limit(articles, failures, confidence))
        if unknown == "fraction":
            at_life = math.log(limit) + shape * (math.log(life) - math.log(hours))
            fraction = -math.expm1(-from_log("fraction", min(at_life, 10.0)))
            if fraction == 1:
                raise InputError(f"a test of {hours:g} h shows nothing about a life of {life:g} h")
        else:
            stretch = (math.log(limit) - log_hazard(fraction)) / shape
            if unknown == "hours":
                hours = from_log("hours", math.log(life) + stretch)
            else:
                life = from_log("life", math.log(hours) - stretch)
    return WeibullPlan(
        articles=articles,
        hours=hours,
        failures=failures,
        life=life,
        fraction=fraction,
        confidence=confidence,
        shape=shape,
        scale=from_log("the scale", math.log(life) - log_hazard(fraction) / shape),
    )


def _hazard(hours: float, life: float, fraction: float, shape: float) -> float:
    return math.exp(min(log_hazard(fraction) + shape * (math.log(hours) - math.log(life)), 700))


def _fewest_articles(hazard: float, failures: int, confidence: float) -> int:
    def enough(articles: int) -> bool:
        # Rounding must not add an article to a plan that meets its confidence exactly.
        return binomial_limit(articles, failures, confidence) <= hazard * (1 + 1e-12)

    articles = bisect_left(range(MAX_COUNT + 1), True, lo=failures + 1, key=enough)
    if articles > MAX_COUNT:
        raise InputError(f"the plan needs over {MAX_COUNT:,} articles: test for longer")
    return articles
