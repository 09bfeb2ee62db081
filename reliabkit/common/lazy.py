"""Two ways to start sooner: import `scipy.special` late, and pause the garbage collector.

It takes a fifth of a second, and a tree of plain probabilities never needs it.
"""

import gc
import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

__all__ = ["special"]


class _OnFirstUse:
    """Unlike `importlib.util.LazyLoader` before Python 3.12, this is safe among threads."""

    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        value = getattr(importlib.import_module(self._module), name)
        setattr(self, name, value)
        return value


if TYPE_CHECKING:
    from scipy import special
else:
    special = _OnFirstUse("scipy.special")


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
