"""The most that each literal's chance can be, and can matter, found with no diagram.

Independent operands multiply. Where two may share a variable, an AND is at most the rarer of them,
and an OR at most their sum. That is crude, but takes no nodes, and is close for an OR of rare ANDs.

Influences err high too: where two operands may share a variable, the worst case is taken. One that
erred low would leave out, round after round, the very part that keeps the bounds apart.

The very program of a network or a large vote can pass the limit. Each is decided input by input,
and only the states that these chances make probable are followed; the others end undecided.
"""

from collections.abc import Sequence

import numpy as np

from reliabkit.common.arrays import Bools, Floats, Ints
from reliabkit.engine.circuit import FALSE, TRUE, Vote
from reliabkit.engine.jit import kernel
from reliabkit.engine.limit import MOST_NODES
from reliabkit.engine.passes import blocks
from reliabkit.engine.program import Program, Search, Shape, Words, Writer

_MOST_WORDS = 2**23


class Ceilings:
    """The registers are laid out as `Pruner` has them."""

    def __init__(self, steps: Words, variables: int) -> None:
        self._steps, self._variables = steps, variables
        first = variables + 2
        spans = np.repeat(np.arange(first + len(steps), dtype=np.int32), 2).reshape(-1, 2)
        spans[[0, first - 1]] = first, 0  # a constant depends on no level
        words = max(min(variables // 64 + 1, _MOST_WORDS // len(spans)), 1)
        bits, levels = np.zeros((len(spans), words), np.int64), np.arange(1, variables + 1)
        bits[levels, levels // 64 % words] = 1 << levels % 64
        self.independent = np.empty(len(steps), np.bool_)  # the operands of each step
        _apart(steps, spans, bits, self.independent)

    def at(self, leaves: Floats) -> Floats:
        """`leaves` has each level's chance of false and true, for one case or a column each."""
        cases = leaves.shape[2:]
        most = np.ones((2 * (self._variables + 2 + len(self._steps)), *cases))
        most[0], most[2 : 2 * self._variables + 2] = 0, leaves[:, ::-1].reshape(-1, *cases)
        _upwards(self._steps, self.independent, most.reshape(len(most), -1))
        return most


class Ceiling:
    """Of a whole function, whose variables are the program's leaves."""

    def __init__(self, program: Program) -> None:
        self._ceilings = Ceilings(program.steps, len(program.order))
        self._rows, self._result = np.subtract(program.order, 1), program.result
        self._size = len(program.steps) + len(program.order)

    def at(self, q: Floats, p: Floats) -> Floats:
        """For each column, widened by the most that rounding can add."""
        most = np.empty(q.shape[1])
        for block in blocks(most.size, 2 * self._size):
            leaves = np.stack([p[self._rows, block], q[self._rows, block]], axis=1)
            most[block] = self._ceilings.at(leaves)[self._result]
        return most * (1 + 2 * np.finfo(float).eps * self._size)


@kernel
def _apart(steps: Words, spans: Words, bits: Ints, independent: Bools) -> None:
    """For each register, the lowest and highest level that it depends on, and a bit for each level.

    In a huge program levels share bits, which can only hide an independence, never invent one.
    """
    first = len(spans) - len(steps)
    for step in range(len(steps)):
        u, v = steps[step, 0] >> 1, steps[step, 1] >> 1
        spans[first + step, 0] = min(spans[u, 0], spans[v, 0])
        spans[first + step, 1] = max(spans[u, 1], spans[v, 1])
        shared = 0
        for word in range(bits.shape[1]):
            bits[first + step, word] = bits[u, word] | bits[v, word]
            shared |= bits[u, word] & bits[v, word]
        independent[step] = not shared or spans[u, 0] > spans[v, 1] or spans[v, 0] > spans[u, 1]


@kernel
def _upwards(steps: Words, independent: Bools, most: Floats) -> None:
    first = len(most) // 2 - len(steps)
    for step in range(len(steps)):
        a, b, result = steps[step, 0], steps[step, 1], 2 * (first + step)
        for j in range(most.shape[1]):
            if independent[step]:
                both, only_a = most[a, j] * most[b, j], most[b ^ 1, j] * most[a, j]
            else:
                both, only_a = min(most[a, j], most[b, j]), most[b ^ 1, j]
            most[result, j], most[result + 1, j] = both, min(most[a ^ 1, j] + only_a, 1)


def influences(program: Program, leaves: Floats, sides: Sequence[int]) -> Floats:
    """For each step and its negation, the chance that a change in it can reach the result.

    `sides` has 0 if it matters where the result is surely true, and 1 if where it is surely false.
    """
    ceilings = Ceilings(program.steps, len(leaves))
    most = ceilings.at(leaves)
    influence = np.zeros(most.size)
    influence[[program.result ^ side for side in sides]] = 1
    _influence_downwards(program.steps, most, ceilings.independent, influence)
    return influence.reshape(-1, 2)[len(leaves) + 2 :]


@kernel
def _influence_downwards(steps: Words, most: Floats, independent: Bools, influence: Floats) -> None:
    first = len(influence) // 2 - len(steps)
    for step in range(len(steps) - 1, -1, -1):
        a, b = steps[step, 0], steps[step, 1]
        for sign in range(2):
            result = 2 * (first + step) + sign
            own = influence[result] = min(influence[result], 1)
            influence[a ^ sign] += own * (most[b] if independent[step] else 1)
            influence[b ^ sign] += own * (most[a] if independent[step] else 1)


_FEW_STATES = 2**12
_NODES_A_STATE = 8  # three steps, each with a register that costs more than a node
_UNDECIDED = 2


class Tally:
    """The `Search` of a vote: a state is the number of inputs that were true."""

    def __init__(self, k: int, inputs: int) -> None:
        self.states = np.zeros(1, np.int64)
        self._k, self._left = k, inputs

    def step(self) -> tuple[Ints, Ints]:
        self._left -= 1
        counts = np.stack([self.states + 1, self.states])
        following = np.where(counts >= self._k, TRUE, FALSE)
        undecided = (counts < self._k) & (counts + self._left >= self._k)
        self.states, index = np.unique(counts[undecided], return_inverse=True)
        following[undecided] = index + 2
        return following[0], following[1]


class PruningWriter(Writer):
    """Drops the states less likely than `threshold`; and more, if `limit` has it `cramped`."""

    def __init__(self, shape: Shape, leaves: Floats, threshold: float, limit: int) -> None:
        super().__init__(shape.leaves + 2, MOST_NODES)
        self._leaves, self._threshold = leaves, threshold
        self._states_left = max(limit // _NODES_A_STATE, _FEW_STATES)
        wide = (gate for gate in shape.gates if gate.edges or _is_large(gate.k, gate.inputs))
        self._layers_left = sum(len(gate.inputs) for gate in wide)
        self.cramped = False

    def vote(self, k: int, inputs: list[int]) -> int:
        if not _is_large(k, inputs):
            return super().vote(k, inputs)
        # The input of the highest level comes last, and must be decided first.
        return self._followed(Tally(k, len(inputs)), inputs[::-1])

    def network(self, gate: Vote, inputs: list[int]) -> int:
        return self._followed(Search(gate.edges), inputs)

    def _followed(self, search: Search | Tally, inputs: list[int]) -> int:
        most = Ceilings(self.steps(), len(self._leaves)).at(self._leaves)
        layers = []
        reach: Floats = np.ones(1)
        for each in inputs:
            high, low = search.step()
            weights = np.outer(most[[each, each ^ 1]], reach).ravel() / (
                most[each] + most[each ^ 1]
            )
            reach = np.bincount(np.append(high, low), weights, minlength=2)[2:].astype(float)
            kept = self._worth_following(reach)
            number = np.append([FALSE, TRUE], np.full(reach.size, _UNDECIDED))
            number[kept + 2] = _UNDECIDED + 1 + np.arange(kept.size)
            layers.append((number[high], number[low]))
            search.states, reach = search.states[kept], reach[kept]
        return self.layered(inputs, layers, [FALSE, TRUE, 2 * (len(self._leaves) + 1)])

    def _worth_following(self, reach: Floats) -> Ints:
        kept = np.flatnonzero(reach >= self._threshold)
        room = max(self._states_left // self._layers_left, 1)
        if kept.size > room:
            kept, self.cramped = np.argsort(-reach, kind="stable")[:room], True
        self._states_left -= kept.size
        self._layers_left -= 1
        return kept


def _is_large(k: int, inputs: Sequence[int]) -> bool:
    return k < len(inputs) and k * (len(inputs) - k + 1) > _FEW_STATES
