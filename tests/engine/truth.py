"""Random graphs, and their answers by enumeration in exact arithmetic."""

from fractions import Fraction
from itertools import product
from math import prod

import numpy as np

from reliabkit.engine.circuit import Gate, Graph, Op
from reliabkit.engine.diagram import compile_graph

MONOTONE = (Op.AND, Op.OR, Op.AND, Op.OR, Op.ATLEAST, Op.DISCONNECTED)
ANY = (*MONOTONE, Op.NOT, Op.XOR)


def random_graph(rng, ops=ANY, most_variables=7, most_gates=10):
    """Unused inputs are preferred to a random degree, which gives both modules and sharing."""
    variables = int(rng.integers(2, most_variables + 1))
    unused, gates, fresh = list(range(variables)), [], rng.uniform(0.2, 1)
    count = int(rng.integers(1, most_gates + 1))
    for number in range(count):
        op = ops[rng.integers(len(ops))]
        width = {Op.NOT: 1, Op.DISCONNECTED: rng.integers(3, 10)}.get(op, rng.integers(2, 5))
        if op in (Op.AND, Op.OR) and rng.random() < 0.02:
            width = 0
        inputs = [
            unused.pop(rng.integers(len(unused)))
            if unused and (number == count - 1 or rng.random() < fresh)
            else int(rng.integers(variables + number))
            for _ in range(width)
        ]
        k = int(rng.integers(1, width + 1)) if op == Op.ATLEAST else 0
        ends = rng.integers(0, 4 + (width > 7), (width, 2)).tolist()
        edges = tuple(map(tuple, ends)) if op == Op.DISCONNECTED else ()
        gates.append(Gate(op, tuple(inputs), k, edges))
        unused.append(variables + number)
    return Graph(variables, tuple(gates))


def cases(seed, count, ops=ANY, **sizes):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        graph = random_graph(rng, ops, **sizes)
        yield rng, graph, compile_graph(graph), truth_table(graph)


def value(graph, state):
    values = list(state)
    for op, inputs, k, edges in graph.gates:
        bits = [values[i] for i in inputs]
        if op == Op.DISCONNECTED:
            reached = {0}
            for _ in edges:
                for ends, cut in zip(edges, bits, strict=True):
                    if not cut and reached.intersection(ends):
                        reached.update(ends)
            values.append(1 not in reached)
        else:
            n = sum(bits)
            rules = {Op.AND: all(bits), Op.OR: n > 0, Op.ATLEAST: n >= k, Op.NOT: n == 0}
            values.append(rules.get(op, n % 2 == 1))
    return int(values[-1])


def truth_table(graph):
    """An array of Python integers, with one axis for each variable."""
    states = product((0, 1), repeat=graph.variables)
    return np.array([value(graph, s) for s in states], object).reshape((2,) * graph.variables)


def exact(q, p):
    """Fractions that sum to 1, taken from whichever of q and p is smaller."""
    return [Fraction(a) if a < b else 1 - Fraction(b) for a, b in zip(q, p, strict=True)]


def mean(table, q):
    for each in q:
        table = table[0] * (1 - each) + table[1] * each
    return table


def mean_square(table, q, variance):
    """E[G²]: two draws of the state that share their uncertain probabilities."""
    other = table
    for axis, (m, v) in enumerate(zip(q, map(Fraction, variance), strict=True)):
        zero, one, mixed = other.take([0], axis), other.take([1], axis), m * (1 - m) - v
        rows = [((1 - m) ** 2 + v) * zero + mixed * one, mixed * zero + (m * m + v) * one]
        other = np.concatenate(rows, axis)
    return (table * other).sum()


def fixed(table, variable, state):
    return table.take([state, state], variable)


def minimal_sets(table):
    """The smallest sets of variables that make the table true when they alone are."""
    true = [frozenset(np.flatnonzero(s).tolist()) for s in np.ndindex(table.shape) if table[s]]
    return [each for each in true if not any(other < each for other in true)]


def chance_of_any(sets, q):
    total = 0
    for state in product((0, 1), repeat=len(q)):
        if any(all(state[i] for i in each) for each in sets):
            total += prod(x if bit else 1 - x for x, bit in zip(q, state, strict=True))
    return total
