"""A unit's test, and the zero-failure test of one article that would show as much."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from scipy import special

from reliabkit.common import checks
from reliabkit.common.display import Result, Table, counted, format_percent, frame
from reliabkit.common.errors import ApproximationWarning, InputError
from reliabkit.demonstration.hazards import checked_shape, from_log, log_hazard, log_limit
from reliabkit.demonstration.wording import confidence_text, hours_text, life_text

if TYPE_CHECKING:
    import pandas as pd


class UnitTest(NamedTuple):
    """The exposure is the sum of hours^shape over the articles."""

    log_exposure: float
    articles: int
    failures: int


def unit_test(shape: float, hours: object, articles: object, failures: object) -> UnitTest:
    """`hours` is one time for `articles` alike, or a list of each article's own."""
    failed = checks.count("failures", failures)
    tested = None if articles is None else checks.count("articles", articles, least=1)
    if checks.is_many(hours):
        times = checks.each("hours", hours, checks.positive)
        if not times:
            raise InputError("hours is empty: give the time of each article")
        if tested not in (None, len(times)):
            raise InputError(f"articles is {tested}, but hours lists {len(times)}")
        tested, log_exposure = len(times), float(np.logaddexp.reduce(shape * np.log(times)))
    else:
        tested = tested or 1
        log_exposure = math.log(tested) + shape * math.log(checks.positive("hours", hours))
        if failed and tested > 1:
            raise InputError(
                "an article that failed ran for less time than the others: "
                "give hours as a list, with each article's time to failure or to its stop"
            )
    if failed > tested:
        raise InputError(
            f"there cannot be {failed} failures among {counted(tested, 'article')}: "
            "list the hours of every article, replacements included"
        )
    return UnitTest(log_exposure, tested, failed)


@dataclass(frozen=True, repr=False, kw_only=True)
class EquivalentTime(Result):
    """The test shows `life`, as would one article that ran for `hours` without failing."""

    hours: float
    life: float
    fraction: float
    confidence: float
    method: str
    notes: tuple[str, ...]

    @property
    def summary(self) -> str:
        return (
            f"The test shows a {life_text(self.fraction)} of {hours_text(self.life)} with "
            f"{confidence_text(self.confidence)} ({self.method} bound), as would one article that "
            f"ran for {hours_text(self.hours)} without failing."
        )

    def to_frame(self) -> pd.DataFrame:
        return frame([asdict(self)]).drop(columns="notes")

    def _tables(self) -> list[Table]:
        return []

    def _notes(self) -> tuple[str, ...]:
        return self.notes


def equivalent_time(
    shape: float,
    hours: float | Iterable[float],
    *,
    fraction: float,
    confidence: float,
    failures: int = 1,
    method: str = "chi-square",
) -> EquivalentTime:
    """Turn a unit test that saw `failures` into the zero-failure test that shows the same life.

    `hours` is the time of one article, or a list with each article's time to failure or to its
    stop. `method` is the bound on the life by which `fraction` fail:

    - "chi-square": with 2·failures + 2 degrees of freedom. It holds its confidence.
    - "wald": the estimate × exp(−z/√failures), which gives the figure of Gerville-Réache and
      Couallier (2009). It is an approximation, and warns when it claims more than "chi-square".
    """
    shape = checked_shape(shape)
    fraction = checks.fraction("fraction", fraction)
    confidence = checks.fraction("confidence", confidence)
    checks.choice("method", method, ("chi-square", "wald"))
    test = unit_test(shape, hours, None, failures)
    reach = test.log_exposure + log_hazard(fraction)
    log_life = (reach - log_limit(test.failures, confidence)) / shape
    life, notes = from_log("life", log_life), []
    if method == "wald":
        if not test.failures:
            raise InputError(
                "the wald bound starts from an estimate, which needs a failure; "
                'method="chi-square" gives the bound without one'
            )
        safe, margin = life, special.ndtri(confidence) / math.sqrt(test.failures)
        log_life = (reach - math.log(test.failures)) / shape - margin
        life = from_log("life", log_life)
        notes.append(
            "The wald bound is an approximation that leaves the shape out of the standard error. "
            f"It claims {hours_text(life)}; the chi-square bound, which holds "
            f"{format_percent(confidence)}, is {hours_text(safe)}."
        )
        if life > safe:
            warnings.warn(notes[0], ApproximationWarning, stacklevel=2)
    if test.failures and test.articles > 1:
        notes.append(
            "This time speaks for the unit alone. For a system, give series_life the articles' "
            "hours and failures: with several articles, equivalent times can claim too much."
        )
    stretch = (log_limit(0, confidence) - log_hazard(fraction)) / shape
    return EquivalentTime(
        hours=from_log("hours", log_life + stretch),
        life=life,
        fraction=fraction,
        confidence=confidence,
        method=method,
        notes=tuple(notes),
    )
