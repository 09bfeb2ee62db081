"""`scipy.special`, imported on first use.

It takes a fifth of a second, and a tree of plain probabilities never needs it.
"""

import importlib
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
