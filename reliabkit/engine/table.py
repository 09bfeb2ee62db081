"""A finished diagram as flat arrays: the form that every pass reads."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliabkit.common.arrays import Floats

Indices = NDArray[np.uint32]  # unsigned, so that compiled code does not check for wrap-around

FIRST_VARIABLE = 2
_CHUNK = 2**14


class Table(NamedTuple):
    """Slots 0 and 1 are false and true, the variables follow, and then the nodes.

    Nodes are grouped in levels and levels in modules, each from the bottom up. A level tests one
    variable, or the root of an earlier module; nothing is tested by two levels. A node's children
    are constants or nodes of its own module, whose root is its last node. Every module but the
    last is false when all the variables are.
    """

    high: Indices  # for each slot, where to go if the tested slot is true
    low: Indices
    tested: Indices  # for each level
    starts: Indices  # the first slot of each level, then the number of slots
    modules: Indices  # the first level of each module, then the number of levels
    root: int

    @property
    def variables(self) -> slice:
        return slice(FIRST_VARIABLE, int(self.starts[0]))

    @property
    def roots(self) -> Indices:
        return self.starts[self.modules[1:]] - np.uint32(1)

    def may_cancel(self) -> bool:
        """Whether some node has no constant child, so that a derivative needs a subtraction."""
        return bool((np.minimum(self.high, self.low) > 1).any())

    def nodes(self, step: int = 1) -> Iterator[tuple[int, int, int, int]]:
        """Each node with the slot it tests and its children, for passes in Python's integers."""
        first = int(self.starts[0])
        slots = np.arange(first, self.high.size)
        columns = (
            slots,
            np.repeat(self.tested, np.diff(self.starts)),
            self.high[first:],
            self.low[first:],
        )
        for start in range(0, slots.size, _CHUNK):
            a, b, c, d = (each[::step][start : start + _CHUNK].tolist() for each in columns)
            yield from zip(a, b, c, d, strict=True)

    def levels(self) -> NDArray[np.int32]:
        """The level of each slot, or −1 if it is not a node."""
        sizes = np.diff(self.starts, prepend=0).astype(np.int64)
        return np.repeat(np.arange(-1, self.tested.size, dtype=np.int32), sizes)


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
