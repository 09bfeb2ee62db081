"""Guaranteed bounds, for a system whose exact decision diagram is too large."""

import warnings
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from typing import Any

from reliabkit.analysis.posterior.system import System, system_of
from reliabkit.common import checks
from reliabkit.common.display import Result, format_percent, over_time
from reliabkit.common.errors import ApproximationWarning, InputError
from reliabkit.engine.enclosure import Enclosure
from reliabkit.engine.limit import HOW_TO_RAISE
from reliabkit.engine.tightening import enclose
from reliabkit.model.structure import failure_graph
from reliabkit.model.study import Study


@dataclass(frozen=True, repr=False, kw_only=True)
class Bracket(Result):
    """The unreliability over `time`, at the mean values, is surely from `lower` to `upper`.

    `within_tolerance` is false if the node limit kept them further apart than `tolerance`. They
    hold all the same. They say nothing of how well the components' values are known.
    """

    lower: float
    upper: float
    tolerance: float
    within_tolerance: bool
    time: float
    _enclosure: Enclosure = field(compare=False)
    _unit: str

    @property
    def summary(self) -> str:
        over, span = over_time(self.time, self._unit), between(self.lower, self.upper)
        return f"Unreliability{over} at the mean values is {span}: these bounds are guaranteed."

    def to_dict(self) -> dict[str, Any]:
        """The fields, as `assess` gives them in JSON."""
        return {key: value for key, value in vars(self).items() if not key.startswith("_")}

    def _notes(self) -> list[str]:
        if self.within_tolerance:
            return []
        return [
            "The memory that the node limit allows ran out before the bounds came within "
            f"{format_percent(self.tolerance)} of each other. They still hold. To narrow them, "
            f"{HOW_TO_RAISE}."
        ]


def bracket(study: Study, *, tolerance: float = 0.01, time: float | None = None) -> Bracket:
    """Guaranteed bounds on the unreliability at the mean values, for a tree of any size.

    They are brought together until `upper` ≤ `lower` × (1 + `tolerance`). If the node limit stops
    that, an `ApproximationWarning` says so, and the wider bounds are returned. The tree need not
    be coherent. `time` defaults to the requirement's.
    """
    result = bracket_of(system_of(study, time), checks.non_negative("tolerance", tolerance))
    for note in result._notes():
        warnings.warn(note, ApproximationWarning, stacklevel=2)
    return result


def bracket_of(system: System, tolerance: float) -> Bracket:
    if system.tied and system.too_large:
        raise InputError(
            "weighing the past trials of assemblies needs the exact decision diagram, which passes "
            f"the node limit. Leave those trials out, or {HOW_TO_RAISE}"
        )
    q, p = system.posterior.nominal[:2]
    enclosure, short = enclose(failure_graph(system.study.structure, system.units), q, p, tolerance)
    bounds = enclosure.bounds(q, p)
    return Bracket(
        lower=float(bounds.least),
        upper=float(bounds.most),
        tolerance=tolerance,
        within_tolerance=not short,
        time=system.time,
        _unit=system.study.unit,
        _enclosure=enclosure,
    )


def between(lower: float, upper: float) -> str:
    """Rounded outwards, so that what is printed is as sure as what was computed."""
    return f"between {float(rounded_down(lower)):.5g} and {float(rounded_up(upper)):.5g}"


def rounded_down(value: float) -> Decimal:
    return Context(prec=5, rounding=ROUND_FLOOR).create_decimal_from_float(value)


def rounded_up(value: float) -> Decimal:
    return Context(prec=5, rounding=ROUND_CEILING).create_decimal_from_float(value)
