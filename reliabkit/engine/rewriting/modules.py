"""Split a circuit into modules: parts that share no variable with the rest.

A module enters its parent as one variable. They are found in linear time from the dates of a
depth-first walk (Dutuit and Rauzy, 1996), here extended to groups of an AND's inputs.
"""

from collections.abc import Iterator
from typing import NamedTuple

from reliabkit.engine.rewriting.circuit import Circuit, Vote

# Some passes cost the square of a module's width, so a wide AND becomes a tree of narrow ones.
_WIDEST = 8


class Module(NamedTuple):
    item: int
    leaves: list[int]  # variables and smaller modules
    gates: dict[int, Vote]  # each after its inputs; `item` is the last


def modules(circuit: Circuit) -> Iterator[Module]:
    """Each module after those inside it."""
    if circuit.root >> 1 not in circuit.gates:
        return
    gates, heads = _regrouped(circuit)
    for head in heads:
        leaves: dict[int, None] = {}
        inside: dict[int, Vote] = {}
        stack = [(head, iter(gates[head].inputs))]
        while stack:
            for literal in stack[-1][1]:
                item = literal >> 1
                if item in heads or item not in gates:
                    leaves[item] = None
                elif item not in inside:
                    stack.append((item, iter(gates[item].inputs)))
                    break
            else:
                item = stack.pop()[0]
                inside[item] = gates[item]
        yield Module(head, list(leaves), inside)


def _dates(circuit: Circuit) -> tuple[list[int], list[int], dict[int, int]]:
    """When the walk first and last meets each item, and when it leaves each gate."""
    gates, root = circuit.gates, circuit.root >> 1
    first, last = [0] * (root + 1), [0] * (root + 1)
    left: dict[int, int] = {}
    first[root] = date = 1
    stack = [(root, iter(gates[root].inputs))]
    while stack:
        for literal in stack[-1][1]:
            item = literal >> 1
            last[item] = date = date + 1
            if not first[item]:
                first[item] = date
                if item in gates:
                    stack.append((item, iter(gates[item].inputs)))
                    break
        else:
            item = stack.pop()[0]
            last[item] = left[item] = date = date + 1
    return first, last, left


def _regrouped(circuit: Circuit) -> tuple[dict[int, Vote], dict[int, None]]:
    """The gates, with new ones for independent groups of inputs; and the heads of modules."""
    gates = dict(circuit.gates)
    heads: dict[int, None] = {}

    def module_of(inputs: list[int]) -> int:
        if len(inputs) == 1:
            return inputs[0]
        item = circuit.variables + len(gates) + 1
        gates[item], heads[item] = Vote(len(inputs), tuple(inputs)), None
        return 2 * item

    # Once a gate is done, its dates widen to span those of everything below it.
    first, last, left = _dates(circuit)
    for item, end in left.items():
        gate, start = gates[item], first[item]
        spans = sorted((first[each >> 1], last[each >> 1], each) for each in gate.inputs)
        earliest, latest = spans[0][0], max(span[1] for span in spans)
        if gate.is_and:
            private, shared = [], []
            groups = _overlapping(spans)
            for low, high, group in groups:
                if start < low and high < end and len(groups) > 1:
                    private.append(module_of(group))
                else:
                    shared += group
            while len(private) > (1 if shared else _WIDEST):
                chunks = range(0, len(private), _WIDEST)
                private = [module_of(private[i : i + _WIDEST]) for i in chunks]
            gates[item] = Vote(len(shared) + len(private), (*shared, *private))
        if start < earliest and latest < end:
            heads[item] = None
        first[item], last[item] = min(start, earliest), max(last[item], latest)
    return gates, heads


def _overlapping(spans: list[tuple[int, int, int]]) -> list[tuple[int, int, list[int]]]:
    groups: list[tuple[int, int, list[int]]] = []
    for low, high, literal in spans:
        if groups and low <= groups[-1][1]:
            low, reached, group = groups.pop()
            group.append(literal)
            groups.append((low, max(high, reached), group))
        else:
            groups.append((low, high, [literal]))
    return groups
