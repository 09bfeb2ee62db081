"""Rewrite a gate graph into an equivalent one that is cheaper to turn into a diagram."""

from collections import defaultdict
from collections.abc import Callable, Container

from reliabkit.engine.graph import Graph, Op
from reliabkit.engine.rewriting.circuit import FALSE, TRUE, Circuit, Vote
from reliabkit.engine.rewriting.networks import disconnected

Rewrite = Callable[[Circuit, int, Vote, list[int]], int]

_MOST_TRACKED = 2**12
_MOST_ROUNDS = 8


def simplified(graph: Graph) -> Circuit:
    circuit = _flattened(_circuit(graph))
    if all(len(uses) < 2 for uses in circuit.parents.values()):
        return circuit
    for _ in range(_MOST_ROUNDS):
        before = _size(circuit)
        circuit = _flattened(_factored(_flattened(_in_context(circuit))))
        if _size(circuit) > 0.99 * before:
            break
    return _grouped(circuit)


def _size(circuit: Circuit) -> int:
    return sum(len(gate.inputs) for gate in circuit.gates.values())


def _circuit(graph: Graph) -> Circuit:
    circuit = Circuit(graph.variables)
    literals = list(range(2, 2 * graph.variables + 2, 2))
    for op, positions, k, edges in graph.gates:
        inputs = [literals[position] for position in positions]
        if op == Op.AND:
            literals.append(circuit.all_of(inputs))
        elif op == Op.OR:
            literals.append(circuit.any_of(inputs))
        elif op == Op.ATLEAST:
            literals.append(circuit.at_least(k, inputs))
        elif op == Op.NOT:
            literals.append(inputs[0] ^ 1)
        elif op == Op.XOR:
            literals.append(circuit.odd(inputs))
        else:
            literals.append(disconnected(circuit, inputs, edges))
    circuit.root = literals[-1]
    return circuit


def _rebuilt(old: Circuit, rewrite: Rewrite, wanted: Container[int]) -> Circuit:
    """`rewrite` makes each wanted gate anew, given a way to translate literals below it."""
    new = Circuit(old.variables)
    literals = list(range(2 * (old.variables + len(old.gates) + 1)))
    for item, gate in old.gates.items():
        if item in wanted:
            literal = rewrite(new, item, gate, literals)
            literals[2 * item], literals[2 * item + 1] = literal, literal ^ 1
    new.root = literals[old.root]
    return new


def _flattened(old: Circuit) -> Circuit:
    """Merge each AND into the AND above it, if that is its only use."""
    gates, parents = old.gates, old.parents
    merged = {
        item
        for item, uses in parents.items()
        if len(uses) == 1 and uses[0] > 0 and item in gates
        if gates[item].is_and and gates[uses[0]].is_and
    }
    if not merged and gates.keys() <= parents.keys():
        return old
    takers = {parents[item][0] for item in merged}

    def rewrite(new: Circuit, item: int, gate: Vote, literals: list[int]) -> int:
        if item not in takers:
            return new.like(gate, [literals[each] for each in gate.inputs])
        inputs, pending = [], list(reversed(gate.inputs))
        while pending:
            literal = pending.pop()
            if literal >> 1 in merged:
                pending += gates[literal >> 1].inputs
            else:
                inputs.append(literals[literal])
        return new.like(gate, inputs)

    return _rebuilt(old, rewrite, parents.keys() - merged)


def _in_context(old: Circuit) -> Circuit:
    """a and f(a) is a and f(true): an input is known where every way down passes such an AND."""
    parents = old.parents
    shared = [item for item, uses in parents.items() if len(uses) > 1][:_MOST_TRACKED]
    bits = {2 * item + sign: 1 << 2 * i + sign for i, item in enumerate(shared) for sign in (0, 1)}
    known = {old.root >> 1: 0}
    for item, gate in reversed(old.gates.items()):
        if item in known:
            below = known[item]
            for literal in gate.inputs if gate.is_and else ():
                below |= bits.get(literal, 0)
            for literal in gate.inputs:
                if literal >> 1 > old.variables:
                    known[literal >> 1] = known.get(literal >> 1, below) & below
    settled: dict[int, dict[int, int]] = defaultdict(dict)  # for a gate, its constant inputs
    for item in shared:
        true, false = bits[2 * item], bits[2 * item + 1]
        for user in map(abs, parents[item]):
            if known[user] & (true | false):
                settled[user][2 * item] = TRUE if known[user] & true else FALSE
                settled[user][2 * item + 1] = TRUE if known[user] & false else FALSE
    if not settled:
        return old

    def rewrite(new: Circuit, item: int, gate: Vote, literals: list[int]) -> int:
        constants = settled[item]
        return new.like(gate, [constants.get(each, literals[each]) for each in gate.inputs])

    return _rebuilt(old, rewrite, parents)


def _factored(old: Circuit) -> Circuit:
    """(a and b) or (a and c) is a and (b or c)."""
    gates, parents = old.gates, old.parents
    terms: dict[int, dict[int, set[int]]] = defaultdict(dict)  # of each gate that has a factor
    for item, uses in parents.items():
        if len(uses) == 1 and uses[0] < 0 and item in gates and gates[item].is_and:
            terms[-uses[0]][2 * item + 1] = set(gates[item].inputs)
    terms = {
        item: own
        for item, own in terms.items()
        if gates[item].is_and and len(set().union(*own.values())) < sum(map(len, own.values()))
    }
    if not terms:
        return old

    def rewrite(new: Circuit, item: int, gate: Vote, literals: list[int]) -> int:
        if item not in terms:
            return new.like(gate, [literals[each] for each in gate.inputs])
        own, holders = terms[item], defaultdict(list)
        for each in sorted(own):
            for literal in gates[each >> 1].inputs:
                holders[literal].append(each)
        inputs, used = [], set()
        for candidates in sorted(holders.values(), key=len, reverse=True):
            group = [each for each in candidates if each not in used]
            if len(group) > 1:
                used.update(group)
                common = set.intersection(*(own[each] for each in group))
                rests = [new.all_of([literals[i] for i in own[each] - common]) for each in group]
                inputs.append(new.all_of([new.any_of(rests), *(literals[i] for i in common)]) ^ 1)
        return new.all_of(inputs + [literals[each] for each in gate.inputs if each not in used])

    return _rebuilt(old, rewrite, parents)


def _grouped(old: Circuit) -> Circuit:
    """Inputs that only ever occur together become one, which is often a module."""
    gates, parents = old.gates, old.parents
    together = defaultdict(list)
    for item, uses in parents.items():
        if len(uses) > 1 and all(gates[abs(use)].is_and for use in uses):
            if uses[0] > 0:
                together[tuple(uses)].append(2 * item)
            else:
                together[tuple([-use for use in uses])].append(2 * item + 1)
    groups = defaultdict(list)
    for users, members in together.items():
        if len(members) > 1 and min(users) > 0:
            for user in users:
                groups[user].append(members)

    def rewrite(new: Circuit, item: int, gate: Vote, literals: list[int]) -> int:
        grouped = {each for members in groups[item] for each in members}
        inputs = [new.all_of([literals[each] for each in members]) for members in groups[item]]
        return new.like(gate, inputs + [literals[i] for i in gate.inputs if i not in grouped])

    return _rebuilt(old, rewrite, parents)
