"""The life that a test shows for a unit, and that tests of its units show for a series system.

The system's hazard at any age is the sum of its units'. With no failure, the chance that all the
tests pass is exp(−Σ rate × exposure), and among systems of one life it is highest when a single
unit carries all the hazard. So the system shows the least of its units' own lives, at the same
confidence, and no bound can show more.

That argument ends once a unit of several articles may fail and still pass: hazard spread over
many units then slips through more easily than hazard on one. Such failures are therefore pooled
and held against every unit, as the chi-square bound on all the articles together would hold them.
A unit's only article cannot hide hazard in this way, for the time at which it fails is itself a
zero-failure test; its failure is held against that unit alone.
"""

from __future__ import annotations

import math
import warnings
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.display import Result, Table, counted, format_number, format_percent
from reliabkit.common.errors import ApproximationWarning, InputError, located
from reliabkit.common.lazy import pd
from reliabkit.demonstration.hazards import (
    BELOW_ONE,
    ROUNDING,
    checked_shape,
    confidence_text,
    from_log,
    held_text,
    hours_text,
    life_text,
    log_hazard,
    log_limit,
    log_time_of_total,
)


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
    stop. The Weibull `shape` is known. `method` is the bound on the life by which `fraction` fail:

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


METHODS = ("exact", "mean-shape", "product")


@dataclass(frozen=True, repr=False, kw_only=True)
class SeriesLife(Result):
    """No more than `fraction` of the systems fail by `life` hours.

    `limiting` names the unit that sets it. `achieved_confidence` is what the claim is sure to
    hold, however the hazard is shared among the units. `unit_lives` are the units' own bounds,
    each at `confidence`; they all hold together only with `product_confidence`.
    """

    life: float
    limiting: str
    achieved_confidence: float
    product_confidence: float
    fraction: float
    confidence: float
    method: str
    names: tuple[str, ...]
    shapes: tuple[float, ...]
    articles: tuple[int, ...]
    failures: tuple[int, ...]
    equivalent_hours: tuple[float, ...]
    unit_lives: tuple[float, ...]
    notes: tuple[str, ...]

    @property
    def summary(self) -> str:
        claim = f"{life_text(self.fraction)} is at least {hours_text(self.life)}"
        rule = "The" if self.method == "exact" else f"By the {self.method} rule, the"
        held = held_text(self.achieved_confidence, self.confidence)
        return f"{rule} system's {claim} with {held}; the limit comes from {self.limiting}."

    def to_frame(self) -> pd.DataFrame:
        columns = {
            "shape": self.shapes,
            "articles": self.articles,
            "failures": self.failures,
            "equivalent_hours": self.equivalent_hours,
            "life": self.unit_lives,
        }
        return pd.DataFrame(columns, index=list(self.names)).rename_axis("unit")

    def _tables(self) -> list[Table]:
        header = ("", "shape", "articles", "failures", "zero-failure time (h)", "own life (h)")
        columns = self.shapes, self.articles, self.failures, self.equivalent_hours, self.unit_lives
        rows = zip(self.names, *(map(format_number, column) for column in columns), strict=True)
        return [Table(header, list(rows))]


def series_life(
    shapes: Iterable[float],
    hours: float | Iterable[float | Iterable[float]],
    *,
    fraction: float,
    confidence: float,
    method: str = "exact",
    articles: int | Iterable[int] | None = None,
    failures: Iterable[int] | None = None,
    names: Iterable[str] | None = None,
) -> SeriesLife:
    """The age by which at most `fraction` of the systems fail, from a test of each unit.

    Units fail independently, by Weibull laws of known `shapes`. A unit's entry in `hours` is
    the time that each of its `articles` (default 1) ran, or a list of each article's time to
    failure or to its stop. `failures` counts each unit's failed articles (default none).

    - "exact": the least of the units' own lives. It holds its confidence, and with no failure
      no bound can show more. A failure among several articles is held against every unit.
    - "mean-shape": the shortest test with the mean shape (Gerville-Réache and Couallier, 2009).
      It is an approximation, and warns when it claims more than "exact".
    - "product": add the units' hazard bounds, at confidences that multiply to `confidence`.
    """
    names, shape = named_units(shapes, names)
    fraction = checks.fraction("fraction", fraction)
    confidence = checks.fraction("confidence", confidence)
    checks.choice("method", method, METHODS)
    tests = _tests(names, shape.tolist(), hours, articles, failures)
    log_exposure = np.array([test.log_exposure for test in tests])
    own = [test.failures for test in tests]
    pooled = sum(test.failures for test in tests if test.articles > 1)
    held = [pooled + (test.failures if test.articles == 1 else 0) for test in tests]

    def log_lives(failed: list[int], level: float) -> Floats:
        limits = np.array([log_limit(count, level) for count in failed])
        return np.asarray((log_exposure + log_hazard(fraction) - limits) / shape)

    stretch = log_limit(0, confidence) - log_hazard(fraction)
    own_lives = log_lives(own, confidence)
    equivalent = own_lives + stretch / shape
    ranked = log_lives(held, confidence)
    log_life = exact = float(ranked.min())
    if method == "mean-shape":
        ranked, log_life = equivalent, float(equivalent.min() - stretch / shape.mean())
    elif method == "product":
        lives = log_lives(own, confidence ** (1 / len(names)))
        log_life = log_time_of_total(lives, shape)
        ranked = shape * (lives - log_life)
    life = from_log("life", log_life)

    achieved, notes = confidence, []
    if method == "mean-shape":
        expected = np.exp(np.minimum(log_exposure + log_hazard(fraction) - shape * log_life, 700))
        achieved = min(float(special.gammainc(np.add(held, 1), expected).min()), BELOW_ONE)
        notes.append(
            f"The mean-shape rule is an approximation. It claims {hours_text(life)}, which is "
            f"sure of {confidence_text(achieved)}; the exact bound at "
            f"{format_percent(confidence)} is {hours_text(from_log('life', exact))}."
        )
        if log_life > exact + ROUNDING:
            warnings.warn(notes[0], ApproximationWarning, stacklevel=2)
    elif method == "exact" and held != own:
        notes.append(
            f"Every unit answers for the {counted(pooled, 'failure')} seen in tests of several "
            "articles: the least of the units' own lives would not hold its confidence."
        )
    if method == "exact" and any(own):
        notes.append("With failures the bound is conservative: it holds at least its confidence.")
    return SeriesLife(
        life=life,
        limiting=names[int(np.argmax(ranked <= ranked.min() + ROUNDING))],
        achieved_confidence=achieved,
        product_confidence=math.pow(confidence, len(names)),
        fraction=fraction,
        confidence=confidence,
        method=method,
        names=names,
        shapes=tuple(shape.tolist()),
        articles=tuple(test.articles for test in tests),
        failures=tuple(own),
        equivalent_hours=tuple(from_log("hours", value) for value in equivalent),
        unit_lives=tuple(from_log("life", value) for value in own_lives),
        notes=tuple(notes),
    )


def _tests(
    names: tuple[str, ...], shapes: list[float], hours: object, articles: object, failures: object
) -> list[UnitTest]:
    # One number of failures could mean each unit's or the total, so it must be a list.
    failed = 0 if failures is None else checks.sequence("failures", failures)
    columns = {"hours": hours, "articles": articles, "failures": failed}
    entries = [_per_unit(key, column, len(names)) for key, column in columns.items()]
    tests = []
    for name, *entry in zip(names, shapes, *entries, strict=True):
        with located(name):
            tests.append(unit_test(*entry))
    return tests


def _per_unit(name: str, values: object, units: int) -> list[Any]:
    """One entry for each unit; a single value stands for all of them."""
    entries = checks.sequence(name, values) if checks.is_many(values) else [values] * units
    if len(entries) != units:
        raise InputError(
            f"shapes and {name} must have the same length, one entry for each unit, "
            f"not {units} and {len(entries)}"
        )
    return entries


def named_units(shapes: object, names: object) -> tuple[tuple[str, ...], Floats]:
    """The names and shapes of a series system's units."""
    entries = checks.sequence("shapes", shapes)
    if not entries:
        raise InputError("shapes is empty: give one Weibull shape for each unit")
    if names is None:
        names = [f"unit {number}" for number in range(1, len(entries) + 1)]
    labels = _per_unit(
        "names", [str(n) for n in checks.each("names", names, checks.text)], len(entries)
    )
    label, times = Counter(labels).most_common(1)[0]
    if times > 1:
        raise InputError(f"names must differ, but {checks.shown(label)} is given {times} times")
    clean = []
    for label, entry in zip(labels, entries, strict=True):
        with located(label):
            clean.append(checked_shape(entry))
    return tuple(labels), np.array(clean)
