"""A module as a straight-line program of two-input ANDs, for one order of its variables.

A network is decided edge by edge, remembering only who is joined to whom (frontier search).
The frontier is the nodes with both decided and undecided edges. A state gives each of them, and
the two terminals, the first position in its group. No path is ever listed.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliabkit.common.arrays import Ints
from reliabkit.engine.circuit import FALSE, TRUE, Edges, Vote
from reliabkit.engine.limit import past_limit

Words = NDArray[np.int32]


class Shape(NamedTuple):
    """A module with its items renumbered: leaves from 1, then gates. Equal shapes build once."""

    leaves: int
    gates: tuple[Vote, ...]

    @property
    def is_and(self) -> bool:
        return len(self.gates) == 1 and self.gates[0].is_and


class Program(NamedTuple):
    """Register 0 is false, register i is the variable of level i, and each step fills the next."""

    order: Sequence[int]  # the leaves, from the bottom level up
    steps: Words  # two literals of registers for each
    result: int

    def last_uses(self, first: int) -> Words:
        """The last step to read each register, if the steps fill them from `first`."""
        steps = len(self.steps)
        last = np.zeros(first + steps, np.int32)
        np.maximum.at(last, self.steps >> 1, np.arange(steps, dtype=np.int32)[:, None])
        last[self.result >> 1] = steps
        return last


def program_of(shape: Shape, order: Sequence[int], limit: int) -> Program:
    return written(shape, order, Writer(shape.leaves + 1, limit))


def written(shape: Shape, order: Sequence[int], writer: "Writer") -> Program:
    top = [0] * (shape.leaves + 1)  # the highest level that each item depends on
    for level, leaf in enumerate(order, start=1):
        top[leaf] = level
    literals = [2 * level for level in top]
    for gate in shape.gates:
        # Working upwards, each step adds to the top of a diagram and need not copy it.
        ordered = gate.inputs if gate.edges else sorted(gate.inputs, key=lambda i: top[i >> 1])
        inputs = [literals[each >> 1] ^ (each & 1) for each in ordered]
        if gate.edges:
            literals.append(writer.network(gate, inputs))
        else:
            literals.append(writer.all_of(inputs) if gate.is_and else writer.vote(gate.k, inputs))
        top.append(max(top[each >> 1] for each in ordered))
    return Program(order, writer.steps(), literals[-1])


class Writer:
    """Appends steps, and gives the literals of their results."""

    def __init__(self, registers: int, limit: int) -> None:
        self._registers = registers
        self._limit = limit
        self._blocks: list[Words] = []
        self._loose: list[int] = []

    def steps(self) -> Words:
        self._flush()
        return np.concatenate([np.zeros((0, 2), np.int32), *self._blocks])

    def all_of(self, inputs: list[int]) -> int:
        result = inputs[0]
        for each in inputs[1:]:
            self._loose += (result, each)
            result = 2 * self._registers
            self._registers += 1
        return result

    def vote(self, k: int, inputs: list[int]) -> int:
        spare = len(inputs) - k
        self._reserve(2 * k * (spare + 1))
        at_least = np.array([TRUE] + [FALSE] * k)
        for seen, each in enumerate(inputs, start=1):
            low, high = max(1, seen - spare), min(k, seen) + 1
            at_least[low:high] = self.either(each, at_least[low - 1 : high - 1], at_least[low:high])
        return int(at_least[k])

    def network(self, gate: Vote, inputs: list[int]) -> int:
        layers, states = [], 0
        for layer in transitions(gate.edges):
            states += layer[0].size
            self._reserve(3 * states)
            layers.append(layer)
        return self.layered(inputs, layers, [FALSE, TRUE])

    def layered(self, inputs: list[int], layers: list[tuple[Ints, Ints]], ends: list[int]) -> int:
        """A layer says where each state leads if its input is true, and if it is false.

        It numbers the literals `ends` first, and then the states of the next layer.
        """
        below = np.array(ends)
        for each, (high, low) in zip(reversed(inputs), reversed(layers), strict=True):
            below = np.append(ends, self._choice(each, below[high], below[low]))
        return int(below[len(ends)])

    def either(self, condition: int, high: Ints, low: Ints) -> Ints:
        """(condition and high) or low, element by element."""
        return self._ands(self._ands(condition, high) ^ 1, low ^ 1) ^ 1

    def _choice(self, condition: int, high: Ints, low: Ints) -> Ints:
        """One step more than `either`, but immediate if the condition is above both branches."""
        return self.either(condition, high, self._ands(condition ^ 1, low))

    def _ands(self, left: int | Ints, right: Ints) -> Ints:
        self._flush()
        block = np.empty((right.size, 2), np.int32)
        block[:, 0], block[:, 1] = left, right
        self._blocks.append(block)
        self._registers += right.size
        return 2 * np.arange(self._registers - right.size, self._registers)

    def _reserve(self, steps: int) -> None:
        if self._registers + steps > self._limit:
            raise past_limit(self._limit)

    def _flush(self) -> None:
        if self._loose:
            self._blocks.append(np.array(self._loose, np.int32).reshape(-1, 2))
            self._loose = []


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
