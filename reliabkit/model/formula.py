"""A probability given as arithmetic on the time and at most one uncertain quantity."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from reliabkit.common.arrays import Floats, alike, excess, snapped
from reliabkit.common.errors import InputError
from reliabkit.model.priors.laws import PeriodicTest, repairable_chances


class Operation(NamedTuple):
    """`counts` are the numbers of arguments that it takes; none means one or more."""

    function: Callable[..., Any]
    counts: tuple[int, ...] = ()


def periodic_test(*terms: float) -> PeriodicTest:
    """From Open-PSA's arguments between the rate and the time, in its three forms."""
    if len(terms) == 2:
        return PeriodicTest(terms[0], terms[1])
    if len(terms) == 3:
        return PeriodicTest(terms[1], terms[2], terms[0])
    in_test, repair, interval, first, harm, duration, available, coverage, restart = terms
    return PeriodicTest(
        interval, first, repair, in_test, harm, duration, bool(available), coverage, restart
    )


def _tested(rate: Any, *terms: Any) -> Any:
    """The dates of the tests shape the computation, so uncertain ones go one at a time."""
    dates = [terms[i] for i in _DATES[len(terms)]]
    if any(map(np.ndim, dates)):
        return np.vectorize(_tested)(rate, *terms)
    test, time = periodic_test(*terms[:-1]), max(terms[-1], 0)
    if any(map(np.ndim, terms)):
        return test.chances_by_state(np.broadcast_arrays(rate, *terms)[0], time)[0]
    return test.chances(np.asarray(rate), time)[0]


def _weibull(scale: Floats, shape: Floats, delay: Floats, time: Floats) -> Floats:
    return np.asarray(-np.expm1(-((excess(time, delay) / scale) ** shape)))


def _modulo(value: Any, period: Any) -> Any:
    periods = np.divide(value, period)
    return np.where(snapped(periods) == np.rint(periods), 0 * periods, np.fmod(value, period))


def _folded(function: Callable[[Any, Any], Any]) -> Operation:
    return Operation(lambda *values: reduce(function, values))


def _compared(function: Callable[[Any, Any], Any]) -> Operation:
    """Numbers that differ only by rounding are equal."""
    return Operation(lambda a, b: 1.0 * function(np.where(alike(a, b), b, a), b), (2,))


def _joined(function: Callable[[Any, Any], Any], start: bool) -> Operation:
    return Operation(lambda *values: 1.0 * reduce(function, values, start))


# Among the terms of a periodic test after its rate: those that say when the unit is in a test.
_DATES = {3: (0, 1, 2), 4: (1, 2, 3), 10: (2, 3, 5, 6, 9)}


# The names and the order of arguments are Open-PSA's.
OPERATIONS = {
    "exponential": Operation(lambda rate, time: -np.expm1(-rate * np.maximum(time, 0)), (2,)),
    "GLM": Operation(lambda *terms: repairable_chances(*terms)[0], (4,)),
    "Weibull": Operation(_weibull, (4,)),
    "periodic-test": Operation(_tested, (4, 5, 11)),
    "add": _folded(np.add),
    "sub": _folded(np.subtract),
    "mul": _folded(np.multiply),
    "div": _folded(np.divide),
    "min": _folded(np.minimum),
    "max": _folded(np.maximum),
    "mean": Operation(lambda *values: sum(values) / len(values)),
    "pi": Operation(lambda: np.pi, (0,)),
    "neg": Operation(np.negative, (1,)),
    "pow": Operation(np.power, (2,)),
    "mod": Operation(_modulo, (2,)),
    "floor": Operation(lambda value: np.floor(snapped(value)), (1,)),
    "ceil": Operation(lambda value: np.ceil(snapped(value)), (1,)),
    "and": _joined(np.logical_and, True),
    "or": _joined(np.logical_or, False),
    "not": Operation(lambda value: 1.0 * np.logical_not(value), (1,)),
    "ite": Operation(np.where, (3,)),
    "eq": _compared(np.equal),
    "df": _compared(np.not_equal),
    "lt": _compared(np.less),
    "gt": _compared(np.greater),
    "leq": _compared(np.less_equal),
    "geq": _compared(np.greater_equal),
    **{
        name: Operation(getattr(np, name), (1,))
        for name in (
            *("abs", "sqrt", "exp", "log", "log10"),
            *("cos", "sin", "tan", "acos", "asin", "atan", "cosh", "sinh", "tanh"),
        )
    },
}


class Step(NamedTuple):
    """One of OPERATIONS on earlier steps, or "rate", "time" or a "number"."""

    operation: str
    inputs: tuple[int, ...] = ()
    number: float = 0.0


@dataclass(frozen=True)
class Formula:
    """The last step is the probability. It must be one at the rate's `mean`; tails are clipped."""

    steps: tuple[Step, ...]
    mean: float = field(compare=False)
    place: str = field(compare=False)

    @property
    def uses_rate(self) -> bool:
        return Step("rate") in self.steps

    def exposure(self, time: float) -> None:
        return None

    def chances(self, rate: Floats, time: float) -> tuple[Floats, Floats]:
        values = self.unclipped(np.append(rate, self.mean), time)
        failed = self._clipped(values[:-1], values[-1], time).reshape(np.shape(rate))
        return failed, 1 - failed

    def unclipped(self, rate: Floats, time: float) -> Floats:
        return np.broadcast_to(self._values({"rate": rate, "time": time}, {}), rate.shape)

    def _clipped(self, values: Floats, at_mean: float, time: float) -> Floats:
        if not 0 <= at_mean <= 1:
            raise InputError(
                f"{self.place}: the probability at the time {time:g} must be between 0 and 1, "
                f"not {at_mean:g}"
            )
        if np.isnan(values).any():
            raise InputError(f"{self.place}: the expression is undefined for part of its deviate")
        return np.clip(values, 0, 1)

    def _values(self, leaves: Mapping[str, Any], more: Mapping[str, Callable[..., Any]]) -> Any:
        """`more` holds any operations beyond OPERATIONS."""
        values: list[Any] = []
        with np.errstate(all="ignore"):
            for operation, inputs, number in self.steps:
                if operation == "number" or operation in leaves:
                    values.append(leaves.get(operation, number))
                else:
                    function = more.get(operation) or OPERATIONS[operation].function
                    values.append(function(*[values[i] for i in inputs]))
        return values[-1]


@dataclass(frozen=True)
class Unknown:
    """The law of an event that has no probability. Only the structure can then be analysed."""

    place: str = field(compare=False)

    def exposure(self, time: float) -> None:
        return None

    def chances(self, rate: Floats, time: float) -> tuple[Floats, Floats]:
        raise InputError(
            f"{self.place}: no probability is given. Give one in the model's files, or under "
            "[components] in a study file. Cut sets, path sets and structural importance need none"
        )
