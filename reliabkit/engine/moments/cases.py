"""One case or many: callers may give either, and the passes always see columns."""

import numpy as np

from reliabkit.common.arrays import Floats
from reliabkit.engine.table import FIRST_VARIABLE, Table


def as_columns(table: Table, *arrays: Floats) -> list[Floats]:
    """The arrays as (variables, cases). Compiled code checks no bounds, so shapes are checked."""
    variables, shape = table.variables.stop - FIRST_VARIABLE, np.shape(arrays[0])
    columns = []
    for each in map(np.asarray, arrays):
        if each.shape != shape or shape[:1] != (variables,) or len(shape) > 2:
            raise ValueError(f"expected equal shapes with {variables} rows, not {each.shape}")
        columns.append(each if each.ndim == 2 else each[:, None])
    return columns


def shaped_like(given: Floats, result: Floats) -> Floats:
    """`result` without its last axis, if one case was given."""
    shaped: Floats = result if np.ndim(given) == 2 else result.T[0]
    return shaped
