"""Checks on values, and on lists of them. Each returns the clean value or raises InputError.

NumPy loads only in the checks that use it, so that `--help` stays quick.
"""

from __future__ import annotations

import difflib
import math
from collections.abc import Callable, Collection, Iterable, Mapping, Set
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeVar

from reliabkit.common.errors import InputError
from reliabkit.common.lazy import np

MAX_COMPONENTS = 100_000
MAX_COUNT = 10**9
MAX_DEPTH = 10_000
MAX_FILE_BYTES = 64 * 2**20


if TYPE_CHECKING:
    from reliabkit.common.arrays import Floats

T = TypeVar("T")
Check = Callable[[str, object], T]


def shown(value: object) -> str:
    """A value as a message quotes it: short, and without NumPy's type name."""
    text = str(value) if isinstance(value, Real) else repr(value)
    return text if len(text) <= 80 else text[:77] + "..."


def finite(name: str, value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, (float, int, Real)):
        raise InputError(f"{name} must be a number, not {shown(value)}")
    try:
        number = float(value)
    except OverflowError:
        raise InputError(f"{name} is too large to compute with") from None
    if not math.isfinite(number):
        raise InputError(f"{name} must be a finite number, not {number}")
    return number


def positive(name: str, value: object) -> float:
    number = finite(name, value)
    if number <= 0:
        raise InputError(f"{name} must be above 0, not {shown(value)}")
    return number


def non_negative(name: str, value: object) -> float:
    number = finite(name, value)
    if number < 0:
        raise InputError(f"{name} cannot be negative, but is {shown(value)}")
    return number


def probability(name: str, value: object) -> float:
    """A number from 0 to 1, ends included."""
    number = finite(name, value)
    if not 0 <= number <= 1:
        raise InputError(f"{name} must be between 0 and 1, not {shown(value)}")
    return number


def fraction(name: str, value: object) -> float:
    """A number between 0 and 1, ends excluded."""
    number = finite(name, value)
    if not 0 < number < 1:
        hint = f"; for {number:g}%, write {number / 100:g}" if 1 < number < 100 else ""
        raise InputError(f"{name} must be strictly between 0 and 1, not {shown(value)}{hint}")
    return number


def whole(name: str, value: object, *, least: int = 0) -> int:
    number = finite(name, value)
    if not number.is_integer() or number < least:
        raise InputError(f"{name} must be a whole number, {least} or more, not {shown(value)}")
    return int(number)


def count(name: str, value: object, *, least: int = 0) -> int:
    number = whole(name, value, least=least)
    if number > MAX_COUNT:
        raise InputError(f"{name} cannot be above {MAX_COUNT:,}, but is {shown(value)}")
    return number


def computable(name: str, value: float) -> float:
    """A result that is above 0 and finite, as it is for any input of a sensible size."""
    if not 1e-300 < value < 1e300:
        raise InputError(f"{name} would be too large or too small to compute with: check the input")
    return float(value)


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {shown(value)}")
    return value


def text(name: str, value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise InputError(f"{name} must be text that is not empty, not {shown(value)}")
    return value


def suggestion(word: object, known: Iterable[str]) -> str:
    """'; did you mean ...?' for the nearest known word, or nothing."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(str(word)[:100].lower(), by_lower_case, n=1)
    return f"; did you mean {by_lower_case[nearest[0]]!r}?" if nearest else ""


def choice(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(
            f"{name} must be one of {', '.join(choices)}, not {shown(value)}"
            + suggestion(value, choices)
        )
    return value


def known_keys(given: Iterable[object], known: Collection[str]) -> None:
    for key in given:
        if key not in known:
            hint = suggestion(key, known) or f"; the keys are {', '.join(known)}"
            raise InputError(f"unknown key {shown(key)}{hint}")


def is_many(value: object) -> bool:
    return np.iterable(value) and not isinstance(value, str | bytes)


def sequence(name: str, values: Any) -> list[Any]:
    """The items of a list, an array or a column. What has no order of its own is refused."""
    if not is_many(values) or isinstance(values, Mapping | Set) or hasattr(values, "columns"):
        raise InputError(f"{name} must be a list, not {shown(values)}")
    return list(values)


def each(name: str, values: object, check: Check[T]) -> list[T]:
    return [check(f"{name}[{i}]", value) for i, value in enumerate(sequence(name, values))]


def numbers(name: str, given: object, check: Check[float]) -> Floats:
    """A number or an array of them, each of which passes `check`."""
    cells = np.asarray(given, dtype=object)
    if cells.ndim == 0:
        return np.array(check(name, cells.item()), float)
    if cells.size == 0:
        raise InputError(f"{name} is empty")
    clean = [check(f"row {row}: {name}", cell) for row, cell in enumerate(cells.flat, start=1)]
    return np.array(clean, float).reshape(cells.shape)


def together(**arrays: Floats) -> tuple[Floats, ...]:
    """The arrays, broadcast to one shape."""
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        sizes = ", ".join(f"{name} has {a.size}" for name, a in arrays.items() if a.ndim)
        raise InputError(f"the lists differ in length: {sizes}") from None


def by_name(name: str, given: Any, known: Collection[str], check: Check[T]) -> dict[str, T]:
    """Values for some of the `known` names, from a mapping or a Series."""
    if not hasattr(given, "items") or hasattr(given, "columns"):
        raise InputError(f"{name} must map names to numbers, not {shown(given)}")
    values = {}
    for key, value in given.items():
        if key not in known:
            raise InputError(f"{name}: the study has no {shown(key)}{suggestion(key, known)}")
        values[str(key)] = check(f"{name} of {key}", value)
    return values
