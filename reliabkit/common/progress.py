"""A progress bar for long work, in a terminal or a notebook."""

from __future__ import annotations

import os
import sys
from typing import Any, NoReturn

from tqdm import tqdm

QUIET_SECONDS = 2


class _CellLine:
    """One line under a notebook's cell, rewritten in place.

    Jupyter paints standard error pink, and keeps the paint after the text is wiped.
    """

    encoding = "utf-8"
    _handle: Any = None

    def write(self, text: str) -> None:
        line = {"text/plain": text.strip()}
        if self._handle is not None:
            self._handle.update(line, raw=True)
        elif text.strip():
            self._handle = sys.modules["IPython.display"].display(line, raw=True, display_id=True)

    def flush(self) -> None:
        """Nothing waits to be written."""


def progress(what: str, total: float | None = None, unit: str = "") -> tqdm[NoReturn]:
    """A bar, on standard error or under the cell, only if the work lasts; use it in a `with`.

    RELIABKIT_PROGRESS=0 in the environment turns it off, and so does a notebook run in batch.
    """
    unwanted = os.environ.get("RELIABKIT_PROGRESS") == "0" or in_batch_kernel()
    in_cell = _kernel_shell() is not None
    watched = in_cell or (sys.stderr is not None and sys.stderr.isatty())
    return tqdm(
        desc=what,
        total=total,
        unit=f" {unit}",
        file=_CellLine() if in_cell else None,
        position=0 if in_cell else None,  # A bar within another has a line of its own already.
        delay=QUIET_SECONDS,
        mininterval=0.2 if watched else 5,
        leave=False,
        disable=sys.stderr is None or unwanted,
    )


def in_batch_kernel() -> bool:
    """papermill, nbconvert and nbval would store the bar. They tell the kernel not to prompt."""
    request = getattr(_kernel_shell(), "parent_header", None) or {}
    return request.get("content", {}).get("allow_stdin") is False


def _kernel_shell() -> object:
    loaded = "ipykernel" in sys.modules and "IPython" in sys.modules
    return sys.modules["IPython"].get_ipython() if loaded else None
