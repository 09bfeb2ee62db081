"""Two ways to start sooner: import slow libraries on first use, and pause the garbage collector.

Each of these libraries takes a fifth of a second or more, and many commands never need it.
"""

import gc
import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

__all__ = ["np", "optimize", "pd", "special", "stats", "uncollected"]


class _OnFirstUse:
    """Unlike `importlib.util.LazyLoader` before Python 3.12, this is safe among threads."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        value = getattr(importlib.import_module(self._module), name)
        setattr(self, name, value)
        return value


if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
    from scipy import optimize, special, stats
else:
    np, pd = _OnFirstUse("numpy"), _OnFirstUse("pandas")
    optimize, special = _OnFirstUse("scipy.optimize"), _OnFirstUse("scipy.special")
    stats = _OnFirstUse("scipy.stats")


@contextmanager
def uncollected() -> Iterator[None]:
    """A large model makes so many small containers that collecting them would double the time."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()
