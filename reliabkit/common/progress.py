"""A progress bar for long work, in a terminal or a notebook."""

from __future__ import annotations

import os
import sys
from typing import NoReturn

from tqdm import tqdm

QUIET_SECONDS = 2


def progress(what: str, total: float | None = None, unit: str = "") -> tqdm[NoReturn]:
    """A bar on standard error that appears only if the work lasts; use it in a `with`.

    RELIABKIT_PROGRESS=0 in the environment turns it off, and so does a notebook run in batch.
    """
    unwanted = os.environ.get("RELIABKIT_PROGRESS") == "0" or in_batch_kernel()
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    return tqdm(
        desc=what,
        total=total,
        unit=f" {unit}",
        delay=QUIET_SECONDS,
        mininterval=0.2 if watched else 5,
        leave=False,
        disable=sys.stderr is None or unwanted,
    )


def in_batch_kernel() -> bool:
    """papermill, nbconvert and nbval would store the bar. They tell the kernel not to prompt."""
    shell = sys.modules["IPython"].get_ipython() if "ipykernel" in sys.modules else None
    request = getattr(shell, "parent_header", None) or {}
    return request.get("content", {}).get("allow_stdin") is False
