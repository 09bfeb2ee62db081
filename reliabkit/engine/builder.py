"""Run a program of ANDs on binary decision diagrams, a slice of work at a time.

An edge is twice a node's number, plus one if it is negated. Node 0 is false, and a low edge is
never negated. A node comes after its children, so one backward sweep finds what is still in use.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from reliabkit.common.arrays import Bools, Ints
from reliabkit.engine.jit import kernel
from reliabkit.engine.program import Program, Words

LEVEL, HIGH, LOW, NEXT = range(4)  # a node; NEXT chains the nodes of one hash bucket
STEP, COUNT, WORK, DEPTH = range(4)  # the builder's state


class Piece(NamedTuple):
    """A module's diagram with no negated edge: 0 and 1 are the constants, and nodes follow."""

    leaves: list[int]  # what each level tests, from the bottom up
    sizes: list[int]  # the nodes in each level
    high: Words
    low: Words
    negated: int  # 1 if the module is the opposite of this; with no levels, the constant itself


class Builder:
    def __init__(self, program: Program) -> None:
        self.program = program
        variables, steps = len(program.order), len(program.steps)
        self._registers = np.zeros(1 + variables + steps, np.int32)
        self._registers[: variables + 1] = 2 * np.arange(variables + 1)
        self._last_use = program.last_uses(variables + 1)
        self._stack = np.zeros((variables + 2, 8), np.int32)
        self._state = np.array([0, variables + 1, 0, 0])
        self._nodes = np.zeros((variables + 1, 4), np.int32)
        self._nodes[1:, LEVEL], self._nodes[1:, HIGH] = np.arange(1, variables + 1), 1
        self._buckets = np.zeros(1, np.int32)
        self._cache = np.zeros((1, 4), np.int32)
        self._stalled_at = -1
        self.full = False

    @property
    def done(self) -> bool:
        return bool(self._state[STEP] == len(self.program.steps))

    @property
    def progress(self) -> float:
        return float(self._state[STEP] / len(self.program.steps))

    @property
    def work(self) -> int:
        return int(self._state[WORK])

    def advance(self, work: int, limit: int) -> None:
        """Go on until done, or `work` has been spent in all, or `limit` nodes are too few."""
        self.full = False
        while not self.done and self.work < work and not self.full:
            if self._state[COUNT] + self._state[DEPTH] >= len(self._nodes):
                self._make_room(limit)
            else:
                tables = self._nodes, self._buckets, self._cache
                _run(self.program.steps, self._registers, *tables, self._stack, self._state, work)

    def _make_room(self, limit: int) -> None:
        """Drop dead nodes, and grow unless that frees most of the table."""
        step, count, _, depth = self._state
        used = np.zeros(count, np.int32)
        live = np.flatnonzero(self._last_use[: len(self.program.order) + 1 + step] >= step)
        used[self._registers[live] >> 1] = 1
        held = self._stack[: depth + 1, :5]
        used[held[held > 0] >> 1] = 1
        count = self._state[COUNT] = compact(self._nodes, used)
        self._registers[live] = 2 * used[self._registers[live] >> 1] + (self._registers[live] & 1)
        held[:] = np.where(held > 0, 2 * used[held >> 1] + (held & 1), held)
        self._stack[:, 6] = 2**30  # the frames' node counts no longer mean anything
        size = len(self._nodes)
        # The cache is lost here, so a step that stalls twice must be given more room.
        if 3 * (count + depth) > size or step == self._stalled_at:
            size = max(min(max(size * (4 if size < 2**20 else 2), 2**10), limit), size)
        self._stalled_at = step
        self.full = bool(count + depth >= 0.9 * size)
        del used, self._cache, self._buckets
        if size > len(self._nodes):
            kept, self._nodes = self._nodes[:count], np.empty((size, 4), np.int32)
            self._nodes[:count] = kept
            del kept
        buckets = 1 << int(size - 1).bit_length()
        self._buckets = np.zeros(buckets, np.int32)
        self._cache = np.zeros((max(buckets // 2, 2**10), 4), np.int32)
        _rehash(self._nodes, self._buckets, count)

    def piece(self) -> Piece:
        """The result. The builder cannot be used afterwards."""
        del self._buckets, self._cache
        result = self.program.result
        root = int(self._registers[result >> 1]) ^ (result & 1)
        return piece_of(self._nodes, root, self.program.order)


def piece_of(nodes: Words, root: int, order: Sequence[int]) -> Piece:
    """The diagram below the edge `root`."""
    reached = np.zeros((root | 1) + 1, np.bool_)
    reached[root & ~1] = True
    _reach(nodes, reached)
    edges = (np.flatnonzero(reached[2:]) + 2).astype(np.int32)
    levels = nodes[edges >> 1, LEVEL]
    sizes = np.bincount(levels)
    edges = edges[np.argsort(levels.astype(np.min_scalar_type(sizes.size)), kind="stable")]
    number = np.empty(reached.size, np.int32)
    number[:2], number[edges] = (0, 1), np.arange(2, edges.size + 2, dtype=np.int32)
    high, low = (number[nodes[edges >> 1, side] ^ (edges & 1)] for side in (HIGH, LOW))
    leaves = [order[level - 1] for level in np.flatnonzero(sizes).tolist()]
    return Piece(leaves, sizes[sizes > 0].tolist(), high, low, root & 1)


@kernel
def _hash(a: int, b: int, c: int) -> int:
    mixed = a * 0x2545F4914F6CDD1D + b * 0x1B873593CC9E2D51 + c * 0x5851F42D4C957F2D
    return (mixed >> 32) & 0x7FFFFFFF


@kernel
def _run(
    steps: Words,
    registers: Words,
    nodes: Words,
    buckets: Words,
    cache: Words,
    stack: Words,
    state: Ints,
    most_work: int,
) -> None:
    """Stop when the work or the table runs out; the stack keeps the place.

    A frame holds f, g, their low edges, the high result (or −1), the level, and the node count.
    """
    step, count, work, depth = state[STEP], state[COUNT], state[WORK], state[DEPTH]
    first = len(registers) - len(steps)
    bucket_mask, cache_mask = len(buckets) - 1, len(cache) - 1
    f, g = stack[depth, 0], stack[depth, 1]
    while step < len(steps):
        if depth == 0:
            f = registers[steps[step, 0] >> 1] ^ (steps[step, 0] & 1)
            g = registers[steps[step, 1] >> 1] ^ (steps[step, 1] & 1)
        if f > g:
            f, g = g, f
        if f == 0 or f ^ g == 1:
            result = 0
        elif f == 1 or f == g:
            result = g
        else:
            line = _hash(f, g, 0) & cache_mask
            if cache[line, 0] == f and cache[line, 1] == g:
                result = cache[line, 2]
            elif work >= most_work or count + depth >= len(nodes):
                break
            else:
                work += 1
                u, v = f >> 1, g >> 1
                level = max(nodes[u, LEVEL], nodes[v, LEVEL])
                stack[depth, 0], stack[depth, 1], stack[depth, 2], stack[depth, 3] = f, g, f, g
                stack[depth, 4], stack[depth, 5], stack[depth, 6] = -1, level, count
                if nodes[u, LEVEL] == level:
                    stack[depth, 2], f = nodes[u, LOW] ^ (f & 1), nodes[u, HIGH] ^ (f & 1)
                if nodes[v, LEVEL] == level:
                    stack[depth, 3], g = nodes[v, LOW] ^ (g & 1), nodes[v, HIGH] ^ (g & 1)
                depth += 1
                continue
        while depth and stack[depth - 1, 4] >= 0:
            depth -= 1
            if stack[depth, 4] != result:
                sign, level = result & 1, stack[depth, 5]
                high, low = stack[depth, 4] ^ sign, result ^ sign
                bucket = _hash(high, low, level) & bucket_mask
                # A child made since this frame began has no parent at this level yet.
                node = 0 if max(high, low) >> 1 >= stack[depth, 6] else buckets[bucket]
                while node and not (
                    nodes[node, HIGH] == high
                    and nodes[node, LOW] == low
                    and nodes[node, LEVEL] == level
                ):
                    node = nodes[node, NEXT]
                if not node:
                    node = count
                    count += 1
                    nodes[node, LEVEL], nodes[node, HIGH], nodes[node, LOW] = level, high, low
                    nodes[node, NEXT], buckets[bucket] = buckets[bucket], node
                result = 2 * node + sign
            line = _hash(stack[depth, 0], stack[depth, 1], 0) & cache_mask
            cache[line, 0], cache[line, 1] = stack[depth, 0], stack[depth, 1]
            cache[line, 2] = result
        if depth:
            stack[depth - 1, 4] = result
            f, g = stack[depth - 1, 2], stack[depth - 1, 3]
        else:
            registers[first + step] = result
            step += 1
    stack[depth, 0], stack[depth, 1] = f, g
    stack[depth, 2] = stack[depth, 3] = stack[depth, 4] = 0
    state[STEP], state[COUNT], state[WORK], state[DEPTH] = step, count, work, depth


@kernel
def compact(nodes: Words, used: NDArray[np.int32]) -> int:
    """Keep the marked nodes and all below them; leave each one's new number in `used`."""
    for node in range(len(used) - 1, 0, -1):
        if used[node]:
            used[nodes[node, HIGH] >> 1] = used[nodes[node, LOW] >> 1] = 1
    used[0] = 0
    count = 1
    for node in range(1, len(used)):
        if used[node]:
            high, low = nodes[node, HIGH], nodes[node, LOW]
            nodes[count, LEVEL] = nodes[node, LEVEL]
            nodes[count, HIGH] = 2 * used[high >> 1] + (high & 1)
            nodes[count, LOW] = 2 * used[low >> 1]
            used[node] = count
            count += 1
    return count


@kernel
def _rehash(nodes: Words, buckets: Words, count: int) -> None:
    for node in range(1, count):
        bucket = _hash(nodes[node, HIGH], nodes[node, LOW], nodes[node, LEVEL]) & (len(buckets) - 1)
        nodes[node, NEXT], buckets[bucket] = buckets[bucket], node


@kernel
def _reach(nodes: Words, reached: Bools) -> None:
    for edge in range(len(reached) - 1, 1, -1):
        if reached[edge]:
            reached[nodes[edge >> 1, HIGH] ^ (edge & 1)] = True
            reached[nodes[edge >> 1, LOW] ^ (edge & 1)] = True
