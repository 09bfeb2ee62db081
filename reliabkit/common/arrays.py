"""Array types, and comparing computed numbers: in floating point, 100 × 87.6 is not 8,760."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Seed = int | np.random.Generator | None


def unwrapped(values: Floats) -> Any:
    """A float where a single number was given, and otherwise the array."""
    return float(values) if np.ndim(values) == 0 else values


# A few hundred roundings, and far less than any two times that a person means to differ.
ROUNDING = 1e-13


def alike(one: Any, other: Any) -> Any:
    """Whether two numbers, or arrays of them, differ by rounding at most."""
    return (one == other) | (abs(one - other) <= ROUNDING * np.minimum(abs(one), abs(other)))


def snapped(value: Any) -> Any:
    """The whole number that the value is but for rounding, or else the value."""
    whole = np.rint(value)
    return np.where(alike(value, whole), whole, value)


def excess(value: Any, start: Any) -> Any:
    """How far the value is past `start`; exactly 0 before it, or if the two are alike."""
    return np.where(alike(value, start), 0.0, np.maximum(value - start, 0.0))
