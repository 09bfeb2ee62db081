"""How the hot loops are compiled.

Numba notices a change only in a kernel's own file, so a kernel calls no kernel of another file.
Kernels allocate nothing: that keeps them quick to compile, and leaves memory to their callers.
"""

from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])


class _QuickCache(FunctionCache):
    """Loads machine code with only numba's runtime made ready.

    Numba itself readies its whole compiler first, which adds a quarter of a second to every run.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        usual: Any = super()
        # These are internals: if they change, numba's own way remains.
        with suppress(AttributeError, ImportError, OSError):
            import_module("numba.core.runtime").rtsys.initialize(target_context)
            if found := usual._load_overload(sig, target_context):
                return found
        return usual.load_overload(sig, target_context)


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and keep the machine code if there is somewhere to."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        compiled: Any = numba.njit(cache=True, **options)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache can be written
        return cast(Function, numba.njit(**options)(function))
    if type(getattr(compiled, "_cache", None)) is FunctionCache:
        compiled._cache.__class__ = _QuickCache
    return cast(Function, compiled)
