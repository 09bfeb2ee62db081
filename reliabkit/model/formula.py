"""A probability given as arithmetic on the time and on uncertain quantities.

One that rests on several deviates is a table of their joint draws. Events that have a deviate in
common read the same row, which keeps their dependence. The one uncertain quantity of their
component is then the number of the row.

Each of Open-PSA's deviates has a mean, and a value at any probability. An argument may be an
array, since it may itself be uncertain.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache, partial, reduce
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from reliabkit.common import checks
from reliabkit.common.arrays import Floats, Ints, alike, excess, snapped
from reliabkit.common.errors import InputError
from reliabkit.common.lazy import special
from reliabkit.engine.jit import kernel
from reliabkit.model.priors.base import Prior
from reliabkit.model.priors.expectations import Quadrature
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


# A lower end, and then two numbers for each bin.
_HISTOGRAM_COUNTS = range(3, 2**31, 2)


class _Deviate(NamedTuple):
    """`quantile` takes probabilities, and then the arguments, whose number is among `counts`."""

    mean: Callable[..., Any]
    quantile: Callable[..., Any]
    counts: Container[int] = (2,)


def _logarithm(first: Any, second: Any, level: Any = None) -> tuple[Any, Any]:
    """μ and σ of a lognormal, given as (μ, σ) or as (mean, error factor, its level)."""
    if level is None:
        return first, second
    sigma = np.log(second) / special.ndtri(level)
    return np.log(first) - sigma**2 / 2, sigma


def _lognormal_mean(*terms: Any) -> Any:
    return terms[0] if len(terms) == 3 else np.exp(terms[0] + terms[1] ** 2 / 2)


def _lognormal_quantile(levels: Floats, *terms: Any) -> Any:
    mu, sigma = _logarithm(*terms)
    return np.exp(mu + sigma * special.ndtri(levels))


def _bins(terms: tuple[Any, ...]) -> list[tuple[Any, Any, Any]]:
    """The two ends of each bin, and its other number."""
    ends = (terms[0], *terms[1::2])
    return list(zip(ends, ends[1:], terms[2::2], strict=False))


def _weighted_mean(*terms: Any) -> Any:
    return sum(weight * (low + high) / 2 for low, high, weight in _bins(terms)) / sum(terms[2::2])


def _weighted_quantile(levels: Floats, *terms: Any) -> Any:
    value, left = terms[0], levels * sum(terms[2::2])
    for low, high, weight in _bins(terms):
        value = value + (high - low) * np.where(left > 0, np.minimum(left / weight, 1), 0)
        left = left - weight
    return value


def _chosen_mean(*terms: Any) -> Any:
    return sum((high - low) * value for low, high, value in _bins(terms)) / (terms[-2] - terms[0])


def _chosen_value(levels: Floats, *terms: Any) -> Any:
    point, bins = terms[0] + levels * (terms[-2] - terms[0]), _bins(terms)
    return np.select([point <= high for _, high, _ in bins], terms[2::2], terms[-1])


DEVIATES = {
    "uniform-deviate": _Deviate(
        lambda low, high: (low + high) / 2, lambda levels, low, high: low + levels * (high - low)
    ),
    "normal-deviate": _Deviate(
        lambda mean, sd: mean, lambda levels, mean, sd: mean + sd * special.ndtri(levels)
    ),
    "lognormal-deviate": _Deviate(_lognormal_mean, _lognormal_quantile, (2, 3)),
    "gamma-deviate": _Deviate(
        np.multiply, lambda levels, shape, scale: special.gammaincinv(shape, levels) * scale
    ),
    "beta-deviate": _Deviate(
        lambda a, b: a / (a + b), lambda levels, a, b: special.betaincinv(a, b, levels)
    ),
    # A <histogram> has two readings. Its bins are ranges of the value, each with a weight...
    "histogram": _Deviate(_weighted_mean, _weighted_quantile, _HISTOGRAM_COUNTS),
    # ...or each bin holds one value, whose weight is the bin's width.
    "histogram-of-values": _Deviate(_chosen_mean, _chosen_value, _HISTOGRAM_COUNTS),
}


@dataclass(frozen=True)
class Rows(Prior):
    """A number from 1 to `count`, all equally likely."""

    count: int
    smooth = False

    @property
    def mean(self) -> float:
        return (self.count + 1) / 2

    @property
    def variance(self) -> float:
        return (self.count**2 - 1) / 12

    def updated(self, failures: float, exposure: float, detail: Floats | None = None) -> Rows:
        raise InputError("a life test measures a rate, and this is a table of joint draws")

    def matching(self, mean: float, variance: float) -> Rows:
        return self

    def quadrature(self, failures: Floats, exposure: Floats) -> Quadrature:
        rows = np.tile(np.arange(1.0, self.count + 1), (failures.size, 1))
        return Quadrature(rows, np.full_like(rows, 1 / self.count), np.zeros(failures.size))

    def log_quantiles(self, scores: Floats) -> Floats:
        return np.asarray(np.log(0.5 + self.count * special.ndtr(scores)))


_POWER = 14
DRAWS = 2**_POWER
# Rows are numbered from 1. The middle one, which is the mean row, has each deviate at its mean.
ROWS = DRAWS + 1
MIDDLE_ROW = DRAWS // 2 + 1
_SOBOL_COLUMNS = 64
# A shuffle takes under two tries a row on average, and each word of 64 bits gives two.
_WORDS = 2 * DRAWS


@dataclass(frozen=True)
class JointFormula(Formula):
    """A step may be one of DEVIATES. Its first input is the number of its column of draws."""

    def chances(self, rate: Floats, time: float) -> tuple[Floats, Floats]:
        table, slope = self._tabulated(time)
        rows = np.clip(np.rint(rate), 1, ROWS).astype(np.intp)
        # The delta method looks only beside the mean row, and there finds the table's variance.
        beside = np.where(rows == MIDDLE_ROW, slope * (rate - MIDDLE_ROW), 0)
        failed = np.clip(table[rows - 1] + beside, 0, 1)
        return failed, 1 - failed

    @cached_property
    def _latest(self) -> list[tuple[float, Floats, float]]:
        return [(math.nan, np.zeros(0), 0.0)]

    def _tabulated(self, time: float) -> tuple[Floats, float]:
        known_time, table, slope = self._latest[0]
        if known_time != time:
            values = np.broadcast_to(self._values({"time": time}, _DRAWN), ROWS)
            table = self._clipped(values, values[MIDDLE_ROW - 1], time)
            slope = math.sqrt(table.var() / Rows(ROWS).variance)
            self._latest[0] = time, table, slope
        return table, slope


def check_joint(steps: Sequence[Step]) -> None:
    for operation, inputs, _ in steps:
        if operation == "rate":
            raise InputError("a joint formula has deviates in place of a rate")
        if operation in DEVIATES:
            kind, _, column = steps[inputs[0]]
            checks.whole("a deviate's column", column if kind == "number" else kind)


def _drawn(name: str, column: float, *terms: Any) -> Floats:
    distribution = DEVIATES[name]
    values = distribution.quantile(_levels(int(column)), *terms)
    values[MIDDLE_ROW - 1] = np.broadcast_to(distribution.mean(*terms), ROWS)[MIDDLE_ROW - 1]
    return np.asarray(values)


_drawn_once = lru_cache(maxsize=256)(_drawn)


def _draws(name: str, *terms: Any) -> Floats:
    fixed = all(isinstance(term, float) for term in terms)
    return _drawn_once(name, *terms) if fixed else _drawn(name, *terms)


_DRAWN = {name: partial(_draws, name) for name in DEVIATES}


def _levels(column: int) -> Floats:
    """Sobol' points, and a Latin hypercube past their columns: one draw in each stratum.

    Saved campaigns rest on this table, so it uses no stream that a library may change. NumPy
    promises only that PCG64's raw words stay the same.
    """
    if column < _SOBOL_COLUMNS:
        strata = _sobol_strata()[:, column]
    else:
        strata = _shuffled(np.random.PCG64(column).random_raw(_WORDS).astype(np.int64))
    return np.insert((strata + 0.5) / DRAWS, MIDDLE_ROW - 1, 0.5)


@lru_cache(maxsize=1)
def _sobol_strata() -> Any:
    """In Gray-code order: point i is the one before, XOR the direction of i's lowest bit."""
    first, *directions = np.loadtxt(Path(__file__).with_name("joint_draws.txt"), np.uint16).T
    steps = [directions[(i & -i).bit_length() - 1] for i in range(1, DRAWS)]
    return np.bitwise_xor.accumulate([first, *steps])


@kernel
def _shuffled(words: Ints) -> Ints:
    """Fisher and Yates' shuffle. Each pick masks half a word, until one is low enough."""
    order, used, mask = np.arange(DRAWS), 0, DRAWS - 1
    for last in range(DRAWS - 1, 0, -1):
        mask, pick = mask >> 1 if last <= mask >> 1 else mask, DRAWS
        while pick > last:
            pick, used = words[used // 2] >> 32 * (used % 2) & mask, used + 1
        order[last], order[pick] = order[pick], order[last]
    return order
