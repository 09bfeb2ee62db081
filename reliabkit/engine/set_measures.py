"""Two measures that rest on the minimal cut sets: Fussell-Vesely's, exactly, and Butler's.

Fussell-Vesely's is the chance that some minimal cut set holding a given variable has failed. Such a
set is one of the variable's module joined to one of the parent's that holds the module, and so on
up. These are independent, so their chances multiply.

Butler's ranks the Birnbaum factors as polynomials in one failure probability that all share.
A polynomial is held as one Python integer, its value at a large power of two, so it is exact.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from math import comb

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.progress import progress
from reliabkit.engine.builder import Builder
from reliabkit.engine.circuit import FALSE, TRUE
from reliabkit.engine.cutsets import minimal_sets
from reliabkit.engine.diagram import Diagram
from reliabkit.engine.limit import check_bytes, past_limit
from reliabkit.engine.modules import joined
from reliabkit.engine.passes import each_block
from reliabkit.engine.program import Program, Writer
from reliabkit.engine.table import Table, as_columns, shaped_like


def cut_set_failed(diagram: Diagram, q: Floats, p: Floats) -> Floats:
    """For each variable of a coherent function. This builds a diagram for each, so it is slow."""
    if not diagram.coherent:
        raise ValueError("Fussell-Vesely is defined only for a coherent function")
    table, family = diagram.table, minimal_sets(diagram).family
    true, false = as_columns(table, q, p)
    # In a coherent function the two tables have the same levels and modules.
    tested = np.empty((2, table.tested.size, true.shape[1]))
    for block, chances in each_block(table, true, false):
        tested[:, :, block] = chances.true[table.tested], chances.false[table.tested]

    within = np.empty(tested.shape[1:])  # for each level, given that what it tests has failed
    with progress("Fussell-Vesely", len(within), "levels") as bar:
        for bottoms in _modules_by_shape(family):
            high, low, sizes = _children(family, int(np.searchsorted(family.modules, bottoms[0])))
            levels = np.arange(sizes.size)[:, None] + bottoms
            a, b = tested[:, levels].reshape(2, sizes.size, -1)
            for level, union in enumerate(_unions(high, low, sizes, diagram.node_limit)):
                chance = np.empty(a.shape[1])
                held = np.arange(sizes.size)[:, None] == level
                for block, chances in each_block(union, np.where(held, 1, a), np.where(held, 0, b)):
                    chance[block] = chances.true[union.root]
                within[levels[level]] = chance.reshape(len(bottoms), -1)
                bar.update(len(bottoms))

    results = np.zeros(true.shape)
    above = {table.root: np.ones(true.shape[1])}
    heads = np.repeat(table.roots, np.diff(table.modules)).tolist()
    for level, slot in reversed(list(enumerate(table.tested.tolist()))):
        if slot < table.variables.stop:
            results[slot - table.variables.start] = above[heads[level]] * within[level]
        else:
            above[slot] = above[heads[level]] * within[level]
    return shaped_like(q, results * true)


def _children(family: Table, module: int) -> tuple[Ints, Ints, Ints]:
    """A module's children, numbered from 2 within it, and the size of each of its levels."""
    starts = family.starts[family.modules[module] : family.modules[module + 1] + 1].astype(np.int64)
    high, low = (each[starts[0] : starts[-1]] for each in (family.high, family.low))
    high_here, low_here = (
        np.where(each > TRUE, each - starts[0] + 2, each) for each in (high, low)
    )
    return high_here, low_here, starts[1:] - starts[:-1]


def _modules_by_shape(family: Table) -> list[list[int]]:
    """The bottom levels of the modules, with those of equal shape together."""
    groups = defaultdict(list)
    for module, bottom in enumerate(family.modules[:-1].tolist()):
        groups[tuple(each.tobytes() for each in _children(family, module))].append(bottom)
    return list(groups.values())


def _unions(high: Ints, low: Ints, sizes: Ints, limit: int) -> Iterator[Table]:
    """For each level of a module, the diagram of: one of the sets that hold it has failed."""
    starts = np.cumsum(np.append(0, sizes)).tolist()
    count = sizes.size
    for held in range(count):
        writer = Writer(count + 1, limit)
        needed = np.zeros(high.size + 2, np.bool_)
        needed[high[starts[held] : starts[held + 1]]] = True
        for level in reversed(range(held)):
            nodes = np.flatnonzero(needed[2:][starts[level] : starts[level + 1]]) + starts[level]
            needed[high[nodes]] = needed[low[nodes]] = True
        failed = np.full(high.size + 2, FALSE)
        failed[1] = TRUE
        for level in range(count):
            nodes = np.arange(starts[level], starts[level + 1])
            nodes = nodes[needed[nodes + 2]] if level < held else nodes
            one, zero = failed[high[nodes]], failed[low[nodes]]
            if level == held:  # from here up, only the sets that pass through this level count
                failed[:] = zero[:] = FALSE
            some = (one | zero) != FALSE
            failed[nodes[some] + 2] = writer.either(2 * level + 2, one[some], zero[some])
        builder = Builder(Program(range(1, count + 1), writer.steps(), int(failed[-1])))
        builder.advance(2**62, limit)
        if not builder.done:
            raise past_limit(limit, "the exact Fussell-Vesely factor")
        piece = builder.piece()
        yield joined(count, {-1: (piece, piece.leaves)})


# Distinct polynomials of degree n agree at no more than n of the points modulo this prime.
_PRIME = 2**127 - 1
_POINT = pow(43, 2**100 + 12345, _PRIME)


def butler_ranks(diagram: Diagram) -> Ints:
    """Rank by coefficient, lowest power first. 1 is the most important, and ties share a rank."""
    distinct = len(set(_gradient(diagram.table, _POINT, _PRIME)))
    degree = 0
    while True:
        keys = [tuple(-c for c in each) for each in birnbaum_coefficients(diagram, degree)]
        if len(set(keys)) >= distinct:
            ranked = sorted(keys)
            return np.array([bisect_left(ranked, key) + 1 for key in keys], np.int64)
        degree += 2 + degree // 2


def birnbaum_coefficients(diagram: Diagram, degree: int) -> list[list[int]]:
    """For each variable, the coefficients of the powers from 0 to `degree`."""
    table = diagram.table
    levels = table.tested.size
    worst = min(degree, 2 * levels // 3 + 1, levels)
    bits = (comb(levels, worst) << worst).bit_length() + 2
    size = 2 * table.high.size * (32 + bits * (degree + 1) // 8)
    check_bytes(size, diagram.node_limit, "Butler's ranking")
    base, half = 1 << bits, 1 << (bits - 1)
    polynomials = []
    for packed in _gradient(table, base, 1 << bits * (degree + 1)):
        coefficients = []
        for _ in range(degree + 1):
            coefficients.append(((packed + half) & (base - 1)) - half)
            packed = (packed + half) >> bits
        polynomials.append(coefficients)
    return polynomials


def _gradient(table: Table, q: int, modulus: int) -> list[int]:
    reduced = modulus.__rmod__ if modulus & 1 else (modulus - 1).__and__
    values = [0, 1] + [q] * (table.high.size - 2)
    for node, x, high, low in table.nodes():
        values[node] = reduced(values[low] + values[x] * (values[high] - values[low]))
    slopes = [0] * table.high.size
    slopes[table.root] = 1
    for node, x, high, low in table.nodes(-1):
        reach, slopes[node] = reduced(slopes[node]), 0
        turned = reach * values[x]
        slopes[x] += reach * (values[high] - values[low])
        slopes[high] += turned
        slopes[low] += reach - turned
    return [reduced(each) for each in slopes[table.variables]]
