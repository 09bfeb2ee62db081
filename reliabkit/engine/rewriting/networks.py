"""Two-terminal networks: reduce what is in series or parallel, and put the other edges in order."""

import heapq
from collections import defaultdict
from collections.abc import Sequence

from reliabkit.engine.rewriting.circuit import FALSE, TRUE, Circuit, Edges, Vote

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
