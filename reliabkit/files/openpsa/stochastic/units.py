"""The units of parameters. The laws take hours, so years and FIT are converted."""

from typing import NamedTuple

from reliabkit.common import checks
from reliabkit.common.errors import located
from reliabkit.files.openpsa.stochastic.values import Value, operated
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


def unit_of(element: Element) -> str | None:
    """None unless it measures a time or a rate."""
    with located(element.place):
        unit = checks.choice("unit", element.word("unit", "float"), (*_PLAIN, *UNITS))
    return unit if unit in UNITS else None


def rescaled(value: Value, hours: float, power: int) -> Value:
    """The value times hours^power."""
    return value if hours == 1 else operated("mul" if power > 0 else "div", [value, hours])
