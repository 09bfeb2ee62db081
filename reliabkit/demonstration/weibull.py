"""One item that ages: how many articles to test, how long, and what a harsher test stands for."""

import itertools
import math
import warnings
from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from scipy import constants

from reliabkit.common import checks
from reliabkit.common.checks import MAX_COUNT
from reliabkit.common.display import Result, Table, counted, format_probability
from reliabkit.common.errors import InputError
from reliabkit.demonstration.hazards import (
    BELOW_ONE,
    allowance,
    allowed_text,
    checked_shape,
    confidence_text,
    from_log,
    hours_text,
    life_text,
    log_hazard,
)
from reliabkit.engine.confidence_limits import binomial_limit, binomial_outcome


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

    Each article fails with the chance p = 1 − (1 − fraction)^((hours / life)^shape), and the
    confidence is the binomial chance of more than `failures` among the articles.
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


_BOLTZMANN = constants.value("Boltzmann constant in eV/K")
# Hardly anything serves above this many °C, and nearly everything above this many kelvin.
_LIKELY_KELVIN = 250

NumberOrRange = float | Iterable[float]


def _celsius(name: str, value: object) -> float:
    degrees = checks.finite(name, value)
    if degrees <= -constants.zero_Celsius:
        raise InputError(f"{name} is in °C, so it must be above -273.15, not {degrees:g}")
    return degrees


def _humidity(name: str, value: object) -> float:
    percent = checks.finite(name, value)
    if not 1 < percent <= 100:
        raise InputError(f"{name} is in percent, above 1 and up to 100, not {percent:g}")
    return percent


def _arrhenius(use: float, test: float, activation_energy: float) -> float:
    cold, hot = use + constants.zero_Celsius, test + constants.zero_Celsius
    return float(activation_energy / _BOLTZMANN * (1 / cold - 1 / hot))


def _power(use: float, test: float, exponent: float) -> float:
    return exponent * (math.log(test) - math.log(use))


def _peck(use_humidity: float, test_humidity: float, exponent: float, **heat: float) -> float:
    return _power(use_humidity, test_humidity, exponent) + _arrhenius(**heat)


_HEAT = {"use": _celsius, "test": _celsius, "activation_energy": checks.positive}
_LOAD = {"use": checks.positive, "test": checks.positive, "exponent": checks.positive}
_DAMP = {"use_humidity": _humidity, "test_humidity": _humidity, "exponent": checks.positive}
# The logarithm of each law's factor, and the check on each of its inputs.
_LAWS: dict[str, tuple[Callable[..., float], dict[str, checks.Check[float]]]] = {
    "arrhenius": (_arrhenius, {**_HEAT}),
    "inverse-power": (_power, {**_LOAD}),
    "coffin-manson": (_power, {**_LOAD}),
    "peck": (_peck, {**_HEAT, **_DAMP}),
}


def acceleration_factor(
    law: str,
    *,
    use: NumberOrRange,
    test: NumberOrRange,
    activation_energy: NumberOrRange | None = None,
    exponent: NumberOrRange | None = None,
    use_humidity: NumberOrRange | None = None,
    test_humidity: NumberOrRange | None = None,
) -> float | tuple[float, float]:
    """The service that one hour, or one cycle, of a test stands for: a component's `acceleration`.

    `use` and `test` are the stress in service and on the bench. `law` is one of:

    - "arrhenius": temperatures in °C, with an `activation_energy` in eV.
    - "inverse-power": a load or a voltage, in any one unit: (test / use)^`exponent`.
    - "coffin-manson": the same for the swing of a thermal cycle. It compares cycles, not hours.
    - "peck": Arrhenius, times (`test_humidity` / `use_humidity`)^`exponent`, in percent.

    Any value may be a range, (low, high). The result is then the least and the greatest factor.
    """
    log_factor, inputs = _LAWS[checks.choice("law", law, _LAWS)]
    given = {
        "use": use,
        "test": test,
        "activation_energy": activation_energy,
        "exponent": exponent,
        "use_humidity": use_humidity,
        "test_humidity": test_humidity,
    }
    for name, value in given.items():
        if value is None and name in inputs:
            raise InputError(f"the {law} law needs {name}")
        if value is not None and name not in inputs:
            raise InputError(f"the {law} law has no {name}: it takes {', '.join(inputs)}")
    ends = {name: _ends(name, given[name], check) for name, check in inputs.items()}
    # With the others fixed, each input moves the factor one way, so the extremes are at corners.
    corners = (dict(zip(ends, each, strict=True)) for each in itertools.product(*ends.values()))
    factors = [from_log("the factor", log_factor(**corner)) for corner in corners]
    low, high = min(factors), max(factors)
    if high < 1:
        warnings.warn("the test is milder than service: are use and test swapped?", stacklevel=2)
    if inputs["use"] is _celsius and ends["use"][0] > _LIKELY_KELVIN:
        warnings.warn(f"use is taken as {ends['use'][0]:g} °C, not as kelvin", stacklevel=2)
    return low if low == high else (low, high)


def _ends(name: str, value: object, check: checks.Check[float]) -> list[float]:
    if not checks.is_many(value):
        return [check(name, value)]
    ends = checks.each(name, value, check)
    if len(ends) != 2 or ends[0] > ends[1]:
        raise InputError(
            f"{name} must be a number, or a range as (low, high), not {checks.shown(value)}"
        )
    return ends
