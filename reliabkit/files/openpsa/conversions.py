"""The units of parameters. The laws take hours, so years and FIT are converted.

A parameter that the model converts by itself, as in λ / 8760, is left as written.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from reliabkit.common import checks
from reliabkit.common.display import listed
from reliabkit.common.errors import InputError, located
from reliabkit.common.units import RATES, YEAR
from reliabkit.files.openpsa.grammar import Element
from reliabkit.files.openpsa.values import Term, Value, operated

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
    "fit": Unit(10.0 ** -RATES["fit"], -1),
}


def unit_of(element: Element) -> str | None:
    """None unless it measures a time or a rate."""
    with located(element.place):
        unit = checks.choice("unit", element.word("unit", "float"), (*_PLAIN, *UNITS))
    return unit if unit in UNITS else None


def rescaled(value: Value, hours: float, power: int) -> Value:
    """The value times hours^power."""
    return value if hours == 1 else operated("mul" if power > 0 else "div", [value, hours])


class Origin(NamedTuple):
    """A time or a rate that went into a value. One in hours needs no name."""

    unit: Unit
    name: str = ""


class Step(NamedTuple):
    """A conversion by hand that went into a value."""

    place: str
    # For hours that became years: 1 if they were a time, and −1 if a rate.
    to_years: int = 0


Trace = frozenset[Origin | Step]


class Measured(NamedTuple):
    value: Value
    trace: Trace = frozenset()


def origin(name: str, unit: str) -> Trace:
    return frozenset({Origin(UNITS[unit], "" if UNITS[unit].hours == 1 else name)})


class Conversions:
    """Gathered in a first evaluation of the model, for the next to apply."""

    def __init__(self) -> None:
        # The parameters whose unit is a mere label, and where each is converted.
        self.labels: dict[str, str] = {}
        # The parameters whose own expression converts into their unit.
        self.within: set[str] = set()
        self._relied_on: dict[str, str] = {}
        self._doubts: list[tuple[str, list[str]]] = []

    def through(self, tag: str, operands: Sequence[Measured], place: str) -> Trace:
        """The trace of an operation's result."""
        trace: set[Origin | Step] = set()
        factors = []
        for at, (value, own) in enumerate(operands):
            power = -1 if tag == "div" and at else 1
            trace.update(own if power > 0 else map(_inverse, own))
            # An interval of 1 year is 8,760 here too, and is no factor.
            if not isinstance(value, Term) and value and not _names(own):
                factors.append(value if power > 0 else 1 / value)
        if tag not in ("mul", "div") or not trace:
            return frozenset(trace)

        def scales(by: float) -> bool:
            # A year is 8,766 or 8,784 h to some.
            return any(math.isclose(factor, by, rel_tol=0.003) for factor in factors)

        spans = set()
        for each in [each for each in trace if isinstance(each, Origin) and each.name]:
            hours, power = each.unit
            if scales(hours**power) or (hours == YEAR and scales(365.0**power)):
                self.labels.setdefault(each.name, place)
                trace.remove(each)
                trace |= {Origin(Unit(1.0, power)), Step(place)}
                spans.add(hours)
        for power in (1, -1) if YEAR not in spans else ():
            if Origin(Unit(1.0, power)) in trace and scales(YEAR**-power):
                trace -= {Origin(UNITS["hours"]), Origin(UNITS["hours-1"])}
                trace.add(Step(place, power))
        return frozenset(trace)

    def close(self, trace: Trace, place: str, hours: float = 1.0, parameter: str = "") -> None:
        """Settle what is left in a whole expression, whose result is in a span of `hours`."""
        steps = sorted(each for each in trace if isinstance(each, Step))
        origins = {each for each in trace if isinstance(each, Origin)}
        in_years = {each for each in origins if each.unit.hours == YEAR}
        to_years = [step for step in steps if step.to_years]
        if hours != 1 and steps:
            self.within.add(parameter)
            self._doubts.append((steps[0].place, _names(trace)))
        elif in_years and to_years:
            # A rate times 8,760 may be a rate per year, or a year's hazard.
            if origins != in_years or any(step.to_years < 0 for step in to_years):
                self._doubts.append((to_years[0].place, _names(frozenset(in_years))))
            self.labels |= {each.name: to_years[0].place for each in in_years}
        else:
            self._relied_on |= {each.name: place for each in origins if each.unit.hours != hours}

    def check(self) -> None:
        remedy = (
            "Take out that conversion, and let the units do it; or remove the unit attributes, "
            "and convert every use by hand"
        )
        for name in sorted(self.labels.keys() & self._relied_on.keys()):
            raise InputError(
                f"{self.labels[name]}: the model converts {name!r} by itself here, but not at "
                f"{self._relied_on[name]}. {remedy}"
            )
        for place, names in self._doubts:
            if names:
                raise InputError(
                    f"{place}: the model converts a unit by itself here, which leaves it unclear "
                    f"whether {listed(names)} should be converted too. {remedy}"
                )


def _inverse(each: Origin | Step) -> Origin | Step:
    if isinstance(each, Step):
        return each
    return each._replace(unit=Unit(each.unit.hours, -each.unit.power))


def _names(trace: Trace) -> list[str]:
    return sorted({each.name for each in trace if isinstance(each, Origin) and each.name})
