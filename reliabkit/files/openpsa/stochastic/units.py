"""The units of parameters. The laws take hours, so years and FIT are converted."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from reliabkit.common import checks
from reliabkit.common.errors import located
from reliabkit.files.openpsa.stochastic.values import Term, Value, operated
from reliabkit.files.openpsa.syntax.elements import Element

YEAR = 8760.0
_PLAIN = ("bool", "int", "float", "demands")


class Unit(NamedTuple):
    """A span of `hours`, to the power 1 for a time, or −1 for a rate."""

    hours: float
    power: int


UNITS = {
    "hours": Unit(1.0, 1),
    "hours-1": Unit(1.0, -1),
    "years": Unit(YEAR, 1),
    "years-1": Unit(YEAR, -1),
    "fit": Unit(1e9, -1),
}
# What a file multiplies a quantity by when it converts that by itself.
_BY_HAND = {
    "years": (YEAR, 365.0),
    "years-1": (1 / YEAR, 1 / 365),
    "fit": (1e-9,),
    "hours": (1 / YEAR,),
    "hours-1": (YEAR,),
}


def unit_of(element: Element) -> str | None:
    """None unless it measures a time or a rate."""
    with located(element.place):
        unit = checks.choice("unit", element.word("unit", "float"), (*_PLAIN, *UNITS))
    return unit if unit in UNITS else None


def rescaled(value: Value, hours: float, power: int) -> Value:
    """The value times hours^power."""
    return value if hours == 1 else operated("mul" if power > 0 else "div", [value, hours])


def converted_by_hand(tag: str, values: Sequence[Value], units: Iterable[str]) -> set[str]:
    """Those of the operands' units that this operation turns into another, as in λ / 8760."""
    if tag not in ("mul", "div"):
        return set()
    numbers = [each for each in values[tag == "div" :] if not isinstance(each, Term) and each]
    factors = numbers if tag == "mul" else [1 / number for number in numbers]
    return {
        unit
        for unit in units
        for known in _BY_HAND[unit]
        # A year is 8,766 or 8,784 h to some.
        if any(math.isclose(factor, known, rel_tol=0.003) for factor in factors)
    }
