"""Run a program of ANDs on diagrams that may leave out what is improbable.

Each literal gets a diagram that implies it: where the literal is surely true. The diagram of its
negation says where it is surely false, and between the two it is undecided. An AND is worked from
the top level down, so the chance of reaching each pair of nodes is known before the pair is opened.
A pair that matters too little stays closed, and is replaced by something on the safe side.

The chances only choose what to leave out. Whatever they are, the implications hold.
"""

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.engine.builder import HIGH, LEVEL, LOW, NEXT, Piece, compact, piece_of
from reliabkit.engine.jit import kernel
from reliabkit.engine.program import Program, Words

LEFT, RIGHT, IF_TRUE, IF_FALSE, SAME_HASH, QUEUED = range(6)  # a pair of edges to be ANDed
STEP, COUNT, WORK, CLOSED = range(4)  # the pruner's state
_NO_NODES, _NO_PAIRS = -1, -2
_FIRST_SIZE = 2**12
_ROUNDING = 1e-13
_SLICE = 2**22  # of work, between chances to interrupt


class Pruner:
    """`leaves` has each level's chance of being false and true, from level 1.

    The register after the variables' is never decided. A step closes the pairs that lose less than
    its entry in `thresholds`, which has a second column for the step's negation. If `limit` nodes
    are too few, the thresholds rise: it is `cramped`.
    """

    def __init__(self, program: Program, leaves: Floats, thresholds: Floats, limit: int) -> None:
        self.program, self._thresholds = program, thresholds.copy()
        variables, steps = len(program.order), len(program.steps)
        self._leaves = np.vstack([[1.0, 0.0], leaves])
        self._limit = limit + variables + 1
        self._surely = np.zeros(2 * (variables + 2 + steps), np.int32)
        self._surely[: 2 * variables + 2] = np.arange(2 * variables + 2)
        self._last_use = np.repeat(program.last_uses(variables + 2), 2)
        self._queues = np.zeros(variables + 1, np.int32)
        self._state = np.array([0, variables + 1, 0, 0])
        self._nodes = np.zeros((variables + 1, 4), np.int32)
        self._nodes[1:, LEVEL], self._nodes[1:, HIGH] = np.arange(1, variables + 1), 1
        self._resize_nodes(min(variables + _FIRST_SIZE, self._limit))
        self._resize_pairs(min(_FIRST_SIZE, limit // 2 + 2))
        self._stalled_at = -1
        self.cramped = False

    @property
    def done(self) -> bool:
        return bool(self._state[STEP] == len(self.program.steps))

    @property
    def work(self) -> int:
        return int(self._state[WORK])

    @property
    def surely(self) -> Floats:
        """The chances that the result is surely true, and surely false."""
        return self._chances[self._surely[[self.program.result, self.program.result ^ 1]]]

    @property
    def undecided(self) -> float:
        """The chance that the result is neither surely true nor surely false."""
        true, false = self._surely[[self.program.result, self.program.result ^ 1]]
        rarer, other = (
            (true, false) if self._chances[true] < self._chances[false] else (false, true)
        )
        least, most = self._chances[[rarer, other ^ 1]].tolist()
        return float(most - least) if most - least > _ROUNDING * most else 0.0

    def pieces(self) -> tuple[Piece, Piece]:
        """A diagram that implies the result, and one that the result implies."""
        true, false = self._surely[[self.program.result, self.program.result ^ 1]].tolist()
        order = self.program.order
        return piece_of(self._nodes, true, order), piece_of(self._nodes, false ^ 1, order)

    def advance(self) -> None:
        lack = _run(
            self.program.steps,
            self._thresholds,
            self._surely,
            (self._nodes, self._buckets, self._chances, self._leaves),
            (self._pairs, self._slots, self._reach, self._queues),
            self._state,
            self.work + _SLICE,
        )
        if lack == _NO_NODES:
            self._make_room()
        elif lack == _NO_PAIRS and len(self._pairs) < self._limit // 2:
            self._resize_pairs(min(4 * len(self._pairs), self._limit // 2))
        elif lack == _NO_PAIRS:
            self._resize_pairs(len(self._pairs))
            self._coarsen()

    def _coarsen(self) -> None:
        """This ends: past a threshold of 1, an AND makes no pair and no node."""
        self.cramped = True
        np.clip(2 * self._thresholds, 1e-300, 2, out=self._thresholds)

    def _make_room(self) -> None:
        step, count = self._state[[STEP, COUNT]]
        live = np.flatnonzero(self._last_use >= step)
        used = np.zeros(count, np.int32)
        used[self._surely[live] >> 1] = 1
        count = self._state[COUNT] = compact(self._nodes, used)
        self._surely[live] = 2 * used[self._surely[live] >> 1] + (self._surely[live] & 1)
        size = len(self._nodes)
        if size == self._limit and (step == self._stalled_at or count > 0.75 * size):
            self._coarsen()
        elif 3 * count > size or step == self._stalled_at:
            size = min(size * (4 if size < 2**20 else 2), self._limit)
        self._stalled_at = step
        del used, self._buckets, self._chances
        self._resize_nodes(size)

    def _resize_nodes(self, size: int) -> None:
        count = self._state[COUNT]
        if size > len(self._nodes):
            kept, self._nodes = self._nodes[:count], np.empty((size, 4), np.int32)
            self._nodes[:count] = kept
            del kept
        self._buckets = np.zeros(1 << (size - 1).bit_length(), np.int32)
        self._chances = np.empty(2 * size)  # of each edge
        _index(self._nodes, self._buckets, self._chances, self._leaves, count)

    def _resize_pairs(self, size: int) -> None:
        self._pairs, self._reach = np.empty((size, 6), np.int32), np.empty(size)
        self._slots = np.zeros(1 << (size - 1).bit_length(), np.int32)
        self._queues[:] = 0


NodeTables = tuple[Words, Words, Floats, Floats]
PairTables = tuple[Words, Words, Floats, Words]


@kernel
def _mix(a: int, b: int, c: int) -> int:
    return (a * 0x3C79AC492BA7B653 + b * 0x1C69B3F74AC4AE35 + c * 0x27D4EB2F165667C5) >> 32


@kernel
def _index(nodes: Words, buckets: Words, chances: Floats, leaves: Floats, count: int) -> None:
    chances[0], chances[1] = 0, 1
    for node in range(1, count):
        level, high, low = nodes[node, LEVEL], nodes[node, HIGH], nodes[node, LOW]
        bucket = _mix(high, low, level) & (len(buckets) - 1)
        nodes[node, NEXT], buckets[bucket] = buckets[bucket], node
        p, q = leaves[level, 0], leaves[level, 1]
        for sign in range(2):
            chances[2 * node + sign] = q * chances[high ^ sign] + p * chances[low ^ sign]


@kernel
def _run(
    steps: Words,
    thresholds: Floats,
    surely: Words,
    diagram: NodeTables,
    agenda: PairTables,
    state: Ints,
    most_work: int,
) -> int:
    """Stop when the work runs out, or give the table that did. A step that stalls starts again."""
    first = len(surely) // 2 - len(steps)
    while state[STEP] < len(steps) and state[WORK] < most_work:
        step = state[STEP]
        a, b, result = steps[step, 0], steps[step, 1], 2 * (first + step)
        decided = surely[a] == surely[a ^ 1] ^ 1 and surely[b] == surely[b ^ 1] ^ 1
        state[CLOSED] = edge = 0
        for over in range(2):
            if not (over and decided and state[CLOSED] == 0):
                f, g = surely[a ^ over] ^ over, surely[b ^ over] ^ over
                edge = _both(f, g, over, thresholds[step, over], diagram, agenda, state)
            if edge < 0:
                return edge
            surely[result + over] = edge ^ over
        state[STEP] += 1
    return 0


@kernel
def _both(
    f: int,
    g: int,
    over: int,
    threshold: float,
    diagram: NodeTables,
    agenda: PairTables,
    state: Ints,
) -> int:
    """An edge that implies f and g; or, if `over`, one that they imply."""
    if min(f, g) == 0 or f ^ g == 1:
        return 0
    if min(f, g) == 1 or f == g:
        return max(f, g)
    nodes, buckets, chances, leaves = diagram
    pairs, slots, reach, queues = agenda
    slot_mask, bucket_mask = len(slots) - 1, len(buckets) - 1
    # Pair 0 ends a list. A branch is an edge or, if negative, a pair.
    pairs[1, LEFT], pairs[1, RIGHT], pairs[1, QUEUED], reach[1] = f, g, 0, 1.0
    level = max(nodes[f >> 1, LEVEL], nodes[g >> 1, LEVEL])
    queues[level], made, seen, latest = 1, 1, 0, 0
    while seen < made:
        while queues[level] == 0:
            level -= 1
        pair = queues[level]
        queues[level], pairs[pair, QUEUED], latest = pairs[pair, QUEUED], latest, pair
        seen += 1
        f, g = pairs[pair, LEFT], pairs[pair, RIGHT]
        if chances[f] > chances[g] or chances[f ^ 1] < chances[g ^ 1]:
            f, g = g, f
        loss = min(chances[f], chances[g ^ 1]) if over else chances[f]
        if reach[pair] * loss < threshold:
            pairs[pair, IF_TRUE] = pairs[pair, IF_FALSE] = f if over else 0
            state[CLOSED] += 1
            continue
        for side in range(2):  # HIGH, then LOW
            u = nodes[f >> 1, HIGH + side] ^ (f & 1) if nodes[f >> 1, LEVEL] == level else f
            v = nodes[g >> 1, HIGH + side] ^ (g & 1) if nodes[g >> 1, LEVEL] == level else g
            u, v = min(u, v), max(u, v)
            if u <= 1 or u >> 1 == v >> 1:
                pairs[pair, IF_TRUE + side] = v if u == 1 or u == v else 0
                continue
            slot = _mix(u, v, 0) & slot_mask
            child = slots[slot]
            while child and not (pairs[child, LEFT] == u and pairs[child, RIGHT] == v):
                child = pairs[child, SAME_HASH]
            if not child:
                child = made = made + 1
                if made == len(pairs):
                    return _NO_PAIRS
                below = max(nodes[u >> 1, LEVEL], nodes[v >> 1, LEVEL])
                pairs[child, LEFT], pairs[child, RIGHT], reach[child] = u, v, 0.0
                pairs[child, SAME_HASH], slots[slot] = slots[slot], child
                pairs[child, QUEUED], queues[below] = queues[below], child
            reach[child] += reach[pair] * leaves[level, 1 - side]
            pairs[pair, IF_TRUE + side] = -child
    state[WORK] += made
    for pair in range(2, made + 1):
        slots[_mix(pairs[pair, LEFT], pairs[pair, RIGHT], 0) & slot_mask] = 0
    while latest:  # from the bottom up; a pair's result replaces its IF_TRUE
        pair, latest = latest, pairs[latest, QUEUED]
        high, low = pairs[pair, IF_TRUE], pairs[pair, IF_FALSE]
        high = pairs[-high, IF_TRUE] if high < 0 else high
        low = pairs[-low, IF_TRUE] if low < 0 else low
        if high == low:
            pairs[pair, IF_TRUE] = high
            continue
        level = max(nodes[pairs[pair, LEFT] >> 1, LEVEL], nodes[pairs[pair, RIGHT] >> 1, LEVEL])
        sign = low & 1
        high, low = high ^ sign, low ^ sign
        bucket = _mix(high, low, level) & bucket_mask
        node = buckets[bucket]
        while node and (
            nodes[node, HIGH] != high or nodes[node, LOW] != low or nodes[node, LEVEL] != level
        ):
            node = nodes[node, NEXT]
        if not node:
            node = state[COUNT]
            if node == len(nodes):
                return _NO_NODES
            state[COUNT] += 1
            nodes[node, LEVEL], nodes[node, HIGH], nodes[node, LOW] = level, high, low
            nodes[node, NEXT], buckets[bucket] = buckets[bucket], node
            p, q = leaves[level, 0], leaves[level, 1]
            for flip in range(2):
                chances[2 * node + flip] = q * chances[high ^ flip] + p * chances[low ^ flip]
        pairs[pair, IF_TRUE] = 2 * node + sign
    return int(pairs[1, IF_TRUE])
