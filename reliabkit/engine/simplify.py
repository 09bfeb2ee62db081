"""Rewrite a gate graph into an equivalent one that is cheaper to turn into a diagram.

In a network, what is in series or in parallel is reduced, and the other edges are put in order.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Container, Sequence

from reliabkit.engine.circuit import FALSE, TRUE, Circuit, Edges, Graph, Op, Vote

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


Links = dict[int, dict[int, int]]  # from a node to each neighbour: the literal "this link is cut"


def disconnected(circuit: Circuit, inputs: Sequence[int], edges: Edges) -> int:
    """The literal that is true when no path of false inputs joins node 0 to node 1."""
    links: Links = defaultdict(dict)

    def join(a: int, b: int, cut: int) -> None:
        if a != b and cut != TRUE:
            links[a][b] = links[b][a] = circuit.all_of([cut, links[a].get(b, TRUE)])

    for (a, b), literal in zip(edges, inputs, strict=True):
        join(a, b, literal)
    pending = list(links)
    while pending:
        node = pending.pop()
        if node > 1 and node in links and len(links[node]) <= 2:
            around = links.pop(node)
            for neighbour in around:
                del links[neighbour][node]
            if len(around) == 2:
                a, b = around
                join(a, b, circuit.any_of(around.values()))
            pending += around

    distance = _distances(links, 0)
    if 1 not in distance:
        return TRUE
    if len(distance) == 2:
        return links[0][1]
    far = _distances(links, next(reversed(distance)))
    sweeps = [_sweep(links, start) for start in (distance, _distances(links, 1), far)]
    ordered = min([*sweeps, _edges(links, list(distance))], key=_cost)
    cuts = tuple(links[a][b] for a, b in ordered)
    return circuit.add(Vote(0, cuts, ordered)) if any(cuts) else FALSE


def _distances(links: Links, start: int) -> dict[int, int]:
    distance, queue = {start: 0}, [start]
    for node in queue:
        for neighbour in links[node]:
            if neighbour not in distance:
                distance[neighbour] = distance[node] + 1
                queue.append(neighbour)
    return distance


def _sweep(links: Links, distance: dict[int, int]) -> Edges:
    """Take next the node that widens the frontier least; of equals, the nearest to the start."""
    waiting = {node: len(links[node]) for node in distance}  # neighbours not yet taken
    closes = dict.fromkeys(distance, 0)  # taken nodes that wait for this one alone
    taken: dict[int, None] = {}
    heap = [(0, 0, 0, next(iter(distance)))]
    while heap:
        node = heapq.heappop(heap)[-1]
        if node in taken:
            continue
        taken[node] = None
        for neighbour in links[node]:
            waiting[neighbour] -= 1
        changed = [each for each in links[node] if each not in taken]
        for each in (node, *links[node]):
            if each in taken and waiting[each] == 1:
                changed.append(next(other for other in links[each] if other not in taken))
                closes[changed[-1]] += 1
        for each in changed:
            growth = (waiting[each] > 0) - closes[each]
            heapq.heappush(heap, (growth, distance[each], len(taken), each))
    return _edges(links, list(taken))


def _edges(links: Links, nodes: list[int]) -> Edges:
    rank = {node: position for position, node in enumerate(nodes)}
    pairs = sorted((rank[b], rank[a]) for b in nodes for a in links[b] if rank[a] < rank[b])
    return tuple((nodes[a], nodes[b]) for b, a in pairs)


def _cost(edges: Edges) -> int:
    """Each node on the frontier multiplies the number of states by about three."""
    last = {node: step for step, ends in enumerate(edges) for node in ends}
    frontier: set[int] = set()
    total = 0
    for step, ends in enumerate(edges):
        frontier.update(ends)
        frontier.difference_update(node for node in ends if last[node] == step)
        total += 3 ** min(len(frontier), 40)
    return total
