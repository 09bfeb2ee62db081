"""How much a harsher test ages an article, by the four usual laws."""

import itertools
import math
import warnings
from collections.abc import Callable, Iterable

from scipy import constants

from reliabkit.common import checks
from reliabkit.common.errors import InputError
from reliabkit.demonstration.hazards import from_log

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
