"""The exact chance that some minimal cut set holding a given variable has failed.

Such a set is one of the variable's module joined to one of the parent's that holds the module, and
so on up. These are independent, so their chances multiply.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.progress import progress
from reliabkit.engine.building.assembly import joined
from reliabkit.engine.building.builder import Builder
from reliabkit.engine.building.program import Program, Writer
from reliabkit.engine.diagram import Diagram
from reliabkit.engine.limit import past_limit
from reliabkit.engine.moments.cases import as_columns, shaped_like
from reliabkit.engine.moments.passes import each_block
from reliabkit.engine.rewriting.circuit import FALSE, TRUE
from reliabkit.engine.sets.cutsets import minimal_sets
from reliabkit.engine.table import Table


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
            high, low, sizes = _shape(family, int(np.searchsorted(family.modules, bottoms[0])))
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


def _shape(family: Table, module: int) -> tuple[Ints, Ints, Ints]:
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
        groups[tuple(each.tobytes() for each in _shape(family, module))].append(bottom)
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
