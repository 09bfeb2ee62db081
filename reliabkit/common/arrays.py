"""Array types."""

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
