"""A Boolean function compiled for probability.

`q` is each variable's chance of being true and `p` of being false. Both are given, so that
neither loses digits near 1. Their shape is (variables,) for one case, or (variables, cases).
"""

from functools import cached_property

import numpy as np

from reliabkit.common.arrays import Floats
from reliabkit.engine.circuit import Graph
from reliabkit.engine.limit import chosen_limit
from reliabkit.engine.modules import table_of
from reliabkit.engine.passes import Chances, across_modules, each_block, within_modules
from reliabkit.engine.simplify import simplified
from reliabkit.engine.table import Table, as_columns, shaped_like
from reliabkit.engine.variance import Pairs
from reliabkit.engine.walk import careful_steps, is_monotone, walk

PAIR_BUDGET = 10_000_000


def compile_graph(graph: Graph, *, node_limit: int | None = None) -> "Diagram":
    """Raises InputError past `node_limit`, which defaults to RELIABKIT_NODE_LIMIT."""
    limit = chosen_limit(node_limit)
    circuit = simplified(graph)
    return Diagram(table_of(circuit, limit), limit, negates=circuit.negates())


class Diagram:
    """Can be pickled, and used from several threads at once."""

    def __init__(self, table: Table, node_limit: int, *, negates: bool) -> None:
        self.table = table
        self.node_limit = node_limit
        self.size = table.high.size - table.variables.stop  # in nodes
        self._negates = negates
        self._may_cancel = table.may_cancel()
        self._pairs: Pairs | None = None
        self._too_few_pairs = self.size - 1

    @cached_property
    def coherent(self) -> bool:
        """Whether no variable, by turning true, can ever turn the function false."""
        return not self._negates or is_monotone(self.table, self.node_limit)

    def probability(self, q: Floats, p: Floats) -> tuple[Floats, Floats]:
        """The function's chance of being true, and of being false."""
        true, false = as_columns(self.table, q, p)
        results = np.empty((2, true.shape[1]))
        for block, chances in each_block(self.table, true, false):
            results[0, block] = chances.true[self.table.root]
            results[1, block] = chances.false[self.table.root]
        np.minimum(results, 1, out=results)
        return shaped_like(q, results[0]), shaped_like(q, results[1])

    def gradient(
        self, q: Floats, p: Floats, *, careful: bool = True
    ) -> tuple[Floats, Floats, Floats]:
        """`probability`, and its derivative by each q (the Birnbaum factors).

        If `careful`, a case in which a derivative cancels is redone so that it keeps its digits.
        Otherwise the error is about 1e-16 of the probability, which is enough for sampling.
        """
        table = self.table
        true, false = as_columns(table, q, p)
        careful &= self._may_cancel
        results, gradient = np.empty((2, true.shape[1])), np.empty(true.shape)
        for block, chances in each_block(table, true, false):
            results[0, block] = chances.true[table.root]
            results[1, block] = chances.false[table.root]
            if careful and chances.columns is None:
                gradient[:, block] = careful_steps(chances, self.node_limit)[1][table.variables]
                continue
            slopes = chances.slopes(chances.steps())
            gradient[:, block] = slopes[table.variables]
            if careful:
                for case in block.start + np.flatnonzero(chances.doubtful(slopes).any(axis=0)):
                    gradient[:, case] = self.gradient(true[:, case], false[:, case])[2]
        np.minimum(results, 1, out=results)
        return shaped_like(q, results[0]), shaped_like(q, results[1]), shaped_like(q, gradient)

    def conditionals(self, q: Floats, p: Floats) -> tuple[Floats, Floats]:
        """The chance of true if each variable is true, and if it is false. Nothing subtracts."""
        table = self.table
        true, false = as_columns(table, q, p)
        results = np.empty((2, *true.shape))
        chances, levels = Chances(table, 1), table.levels()
        for case in range(true.shape[1]):
            chances.fill(true[:, case, None], false[:, case, None])
            given = within_modules(table, levels, chances.true[:, 0], chances.false[:, 0])
            root_if = np.full((table.high.size, 2), chances.true[table.root, 0])
            root_if[table.root] = 0, 1
            across_modules(*table[2:5], given, root_if)
            results[:, :, case] = np.minimum(root_if[table.variables].T, 1)
        return shaped_like(q, results[1]), shaped_like(q, results[0])

    def pairs(self, budget: int | None = None) -> Pairs | None:
        """What the exact variance needs, or None if that is more than `budget` pairs of nodes."""
        budget = PAIR_BUDGET if budget is None else budget
        if self._pairs is None and budget > self._too_few_pairs:
            roots = self.table.roots
            found = walk(self.table, np.stack([roots, roots], axis=1), budget)
            if found is None:
                self._too_few_pairs = budget
            else:
                self._pairs = Pairs(self.table, found, self.node_limit)
        return self._pairs if self._pairs and self._pairs.size <= budget else None
