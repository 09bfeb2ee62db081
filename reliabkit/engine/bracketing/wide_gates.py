"""Networks and large votes, whose very programs can pass the limit.

Each is decided input by input. Only the probable states are followed; the others end undecided.
"""

from collections.abc import Sequence

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.engine.bracketing.ceilings import Ceilings
from reliabkit.engine.building.frontier import Search
from reliabkit.engine.building.program import Shape, Writer
from reliabkit.engine.limit import MOST_NODES
from reliabkit.engine.rewriting.circuit import FALSE, TRUE, Vote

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
