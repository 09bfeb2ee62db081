"""The engine's input, a list of gates; and the form in which it rewrites them.

A circuit has few kinds of gate, and signed inputs. A literal is twice an item's number, plus one if
it is negated. Item 0 is the constant false, the variables follow, and then the gates, each after
its inputs.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple


class Op(IntEnum):
    AND = 0  # true with no inputs
    OR = 1  # false with no inputs
    ATLEAST = 2
    NOT = 3
    XOR = 4  # true when an odd number of inputs are
    DISCONNECTED = 5  # true when the edges whose input is false join no path from node 0 to 1


class Gate(NamedTuple):
    op: Op
    inputs: tuple[int, ...]
    k: int = 0  # for ATLEAST
    edges: tuple[tuple[int, int], ...] = ()  # for DISCONNECTED: the two ends of each input


class Graph(NamedTuple):
    """Input i is variable i below `variables`, and otherwise gate i − `variables`.

    A gate comes after its inputs, and the last gate is the function.
    """

    variables: int
    gates: tuple[Gate, ...]


FALSE, TRUE = 0, 1

Edges = tuple[tuple[int, int], ...]


class Vote(NamedTuple):
    """True when at least `k` inputs are; or, given `edges`, when they leave 0 and 1 apart."""

    k: int
    inputs: tuple[int, ...]
    edges: Edges = ()

    @property
    def is_and(self) -> bool:
        return self.k == len(self.inputs)


class Circuit:
    """Folds constants and repeats as gates are added, and holds each distinct gate once."""

    def __init__(self, variables: int) -> None:
        self.variables = variables
        self.gates: dict[int, Vote] = {}
        self.root = FALSE
        self._literals: dict[Vote, int] = {}

    def add(self, gate: Vote) -> int:
        literal = self._literals.get(gate)
        if literal is None:
            item = self.variables + len(self.gates) + 1
            self.gates[item] = gate
            literal = self._literals[gate] = 2 * item
        return literal

    def all_of(self, inputs: Iterable[int]) -> int:
        kept = set(inputs)
        kept.discard(TRUE)
        if FALSE in kept or len({literal >> 1 for literal in kept}) < len(kept):
            return FALSE
        if len(kept) < 2:
            return kept.pop() if kept else TRUE
        return self.add(Vote(len(kept), tuple(sorted(kept))))

    def any_of(self, inputs: Iterable[int]) -> int:
        return self.all_of([literal ^ 1 for literal in inputs]) ^ 1

    def at_least(self, k: int, inputs: Sequence[int]) -> int:
        k -= inputs.count(TRUE)
        kept = sorted(literal for literal in inputs if literal > TRUE)
        if not 0 < k <= len(kept):
            return TRUE if k <= 0 else FALSE
        if k == 1:
            return self.any_of(kept)
        return self.all_of(kept) if k == len(kept) else self.add(Vote(k, tuple(kept)))

    def odd(self, inputs: Sequence[int]) -> int:
        result = FALSE
        for each in inputs:
            result = self.any_of([self.all_of([result, each ^ 1]), self.all_of([result ^ 1, each])])
        return result

    def like(self, gate: Vote, inputs: Sequence[int]) -> int:
        """A gate of the same kind on other inputs."""
        if gate.edges:
            return self.add(Vote(0, tuple(inputs), gate.edges))
        return self.all_of(inputs) if gate.is_and else self.at_least(gate.k, inputs)

    def negates(self) -> bool:
        """Whether some way down from the root reaches a variable through an odd number of NOTs."""
        met = {self.root}
        for item, gate in reversed(self.gates.items()):
            for sign in (0, 1):
                if 2 * item + sign in met:
                    met.update([literal ^ sign for literal in gate.inputs])
        return not met.isdisjoint(range(3, 2 * self.variables + 2, 2))

    @cached_property
    def parents(self) -> dict[int, list[int]]:
        """For each item that the root depends on, the gates that use it, negative if negated.

        Ask only once the circuit is complete.
        """
        parents: dict[int, list[int]] = defaultdict(list, {self.root >> 1: []})
        for item, gate in reversed(self.gates.items()):
            if item in parents:
                for literal in gate.inputs:
                    parents[literal >> 1].append(-item if literal & 1 else item)
        return dict(parents)
