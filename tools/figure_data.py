"""Compare a figure's data with the stored CSV, to the digits that another machine would repeat."""

import csv
import math
from pathlib import Path

# Four digits of the value, or of its distance from 1 where that is smaller.
TOLERANCE = 1e-4
_ROUNDING_NOISE = 1e-14


def difference(fresh: Path, stored: Path) -> str | None:
    """The first difference between two tables, or None."""
    if not stored.is_file():
        return f"{stored.name} is not stored"
    new, old = _rows(fresh), _rows(stored)
    if len(new) != len(old):
        return f"{stored.name} has {len(old)} lines, and the figure now gives {len(new)}"
    for line, (ours, theirs) in enumerate(zip(new, old, strict=True), start=1):
        if len(ours) != len(theirs) or not all(map(_same, ours, theirs)):
            return f"{stored.name}, line {line}: stored {theirs}, but drawn {ours}"
    return None


def _rows(path: Path) -> list[list[str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def _same(ours: str, theirs: str) -> bool:
    try:
        new, old = float(ours), float(theirs)
    except ValueError:
        return ours == theirs
    if 0.99 < old < 1:
        new, old = 1 - new, 1 - old
    return ours == theirs or math.isclose(new, old, rel_tol=TOLERANCE, abs_tol=_ROUNDING_NOISE)
