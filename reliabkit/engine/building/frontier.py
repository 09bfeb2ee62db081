"""Frontier search: decide a network edge by edge, remembering only who is joined to whom.

The frontier is the nodes with both decided and undecided edges. A state gives each of them, and
the two terminals, the first position in its group. No path is ever listed.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from reliabkit.common.arrays import Ints
from reliabkit.engine.rewriting.circuit import FALSE, TRUE, Edges

States = NDArray[np.int16]


def transitions(edges: Edges) -> Iterator[tuple[Ints, Ints]]:
    search = Search(edges)
    return (search.step() for _ in edges)


class Search:
    """`states` has a row for each state. A caller may drop some between steps."""

    def __init__(self, edges: Edges) -> None:
        self.states: States = np.array([[0, 1]], np.int16)
        self._edges = enumerate(edges)
        self._last = {node: step for step, ends in enumerate(edges) for node in ends}
        self._frontier = [0, 1]

    def step(self) -> tuple[Ints, Ints]:
        """Where each state leads if the next edge is cut, and if it holds.

        FALSE is joined, TRUE is apart for good, and 2 + i is the new state i.
        """
        step, ends = next(self._edges)
        states, frontier = self.states, self._frontier
        for node in ends:
            if node not in frontier:
                states = np.insert(states, len(frontier), len(frontier), axis=1)
                frontier.append(node)
        a, b = (states[:, [frontier.index(node)]] for node in ends)
        both = np.vstack([states, np.where(states == np.maximum(a, b), np.minimum(a, b), states)])
        active = [i for i, node in enumerate(frontier) if self._last[node] > step]
        joined = both[:, 1] == 0
        undecided = ~joined & (both[:, active] == 0).any(axis=1)
        undecided &= (both[:, active] == 1).any(axis=1)
        kept = sorted({0, 1, *active})
        self._frontier = [frontier[i] for i in kept]
        self.states, index = _distinct(both[undecided][:, kept], both.shape[1])
        following = np.where(joined, FALSE, TRUE)
        following[undecided] = index + 2
        return following[: len(a)], following[len(a) :]


def _distinct(states: States, labels: int) -> tuple[States, Ints]:
    """The distinct states once relabelled, and which of them each row is."""
    count, width = states.shape
    rows = np.arange(count)
    first = np.empty((count, labels), np.int16)
    for position in reversed(range(width)):
        first[rows, states[:, position]] = position
    states = np.take_along_axis(first, states, axis=1)
    keys, span = np.zeros(count, np.int64), 1
    for position in range(2, width):
        if span * (position + 1) >= 2**63:
            keys, span = np.unique(keys, return_inverse=True)[1], count
        keys, span = keys * (position + 1) + states[:, position], span * (position + 1)
    _, chosen, index = np.unique(keys, return_index=True, return_inverse=True)
    return states[chosen], index
