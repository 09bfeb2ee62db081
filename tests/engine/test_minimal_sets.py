"""Minimal sets and the measures built on them, against enumeration and closed forms."""

from collections import Counter
from fractions import Fraction
from math import comb, prod

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose

from reliabkit.engine.circuit import Gate, Graph, Op
from reliabkit.engine.cutsets import minimal_sets
from reliabkit.engine.diagram import compile_graph
from reliabkit.engine.set_measures import birnbaum_coefficients, butler_ranks, cut_set_failed
from tests.engine import truth
from tests.engine.truth import cases


@pytest.mark.parametrize("paths", [False, True])
@pytest.mark.parametrize("ops", [truth.ANY, truth.MONOTONE], ids=["any gates", "coherent"])
def test_sets_counts_and_ranking(ops, paths):
    for rng, graph, diagram, table in cases(11, 200, ops, most_variables=8):
        every = truth.minimal_sets(1 - np.flip(table) if paths else table)
        sets = minimal_sets(diagram, paths=paths)
        q = rng.random(graph.variables) * (rng.random(graph.variables) < 0.9)
        for max_order in (None, 0, 1, 2, 3):
            expected = [s for s in every if max_order is None or len(s) <= max_order]
            orders = Counter(map(len, expected))
            assert sets.count(max_order) == len(expected)
            assert sets.counts(max_order) == [orders[k] for k in range(max(orders, default=-1) + 1)]
            listed = sets.most_probable(q, 10**30, max_order)
            assert sorted(listed) == sorted(tuple(sorted(s)) for s in expected)
            best = sorted((prod(q[list(s)]) for s in expected), reverse=True)[:3]
            assert_allclose([prod(q[list(s)]) for s in sets.most_probable(q, 3, max_order)], best)


def test_sums_and_upper_bounds_however_near_to_certain():
    for rng, graph, diagram, table in cases(12, 60):
        every, sets = truth.minimal_sets(table), minimal_sets(diagram)
        small = 10 ** rng.uniform(-9, 0, graph.variables)
        q = np.column_stack([small, 1 - small, (1 - small) ** 0.01, rng.integers(0, 2, small.size)])
        groups = [every, *([s for s in every if i in s] for i in range(graph.variables))]
        sums, bounds = (np.vstack(each) for each in (sets.sums(q), sets.upper_bounds(q)))
        for case, column in enumerate(q.T):
            chances = [[prod(Fraction(column[i]) for i in s) for s in group] for group in groups]
            assert_allclose(sums[:, case], [float(sum(each)) for each in chances], rtol=1e-13)
            expected = [float(1 - prod(1 - c for c in each)) for each in chances]
            assert_allclose(bounds[:, case], expected, rtol=1e-11)


def test_exact_fussell_vesely():
    for rng, graph, diagram, table in cases(13, 150, truth.MONOTONE):
        every = truth.minimal_sets(table)
        q = rng.random((graph.variables, 2)) ** [1, 20]
        expected = [
            [truth.chance_of_any([s for s in every if i in s], column) for column in q.T]
            for i in range(graph.variables)
        ]
        assert_allclose(cut_set_failed(diagram, q, 1 - q), expected, rtol=1e-12)


def test_fussell_vesely_refuses_a_function_that_is_not_coherent():
    with pytest.raises(ValueError, match="coherent"):
        cut_set_failed(compile_graph(Graph(2, (Gate(Op.XOR, (0, 1)),))), np.ones(2), np.zeros(2))


def test_birnbaum_polynomials_and_butler_ranks():
    for _, graph, diagram, table in cases(14, 60, most_variables=6):
        n = graph.variables
        expected = []
        for i in range(n):
            step = truth.fixed(table, i, 1) - truth.fixed(table, i, 0)
            by_order = Counter()
            for state in np.ndindex(step.shape):
                by_order[sum(state)] += step[state]
            q = Polynomial([0, 1])
            total = sum(c * q**k * (1 - q) ** (n - k) for k, c in by_order.items())
            expected.append([*map(int, total.coef), *[0] * n][: n + 1])
        assert birnbaum_coefficients(diagram, n) == expected
        assert birnbaum_coefficients(diagram, 1) == [each[:2] for each in expected]
        ranks = [1 + sum(other > each for other in expected) for each in expected]
        assert butler_ranks(diagram).tolist() == ranks


def test_an_and_of_thirty_ors_has_two_to_the_thirty_sets():
    ors = [Gate(Op.OR, (2 * i, 2 * i + 1)) for i in range(30)]
    sets = minimal_sets(compile_graph(Graph(60, (*ors, Gate(Op.AND, tuple(range(60, 90)))))))
    assert sets.counts() == [0] * 30 + [2**30]
    assert sets.most_probable(np.tile([0.1, 0.2], 30), 1) == [tuple(range(1, 60, 2))]


def test_fifty_of_a_hundred_has_more_sets_than_64_bits_hold():
    diagram = compile_graph(Graph(100, (Gate(Op.ATLEAST, tuple(range(100)), 50),)))
    assert minimal_sets(diagram).count() == comb(100, 50)
    assert minimal_sets(diagram, paths=True).counts() == [0] * 51 + [comb(100, 51)]
    assert minimal_sets(diagram).count(49) == 0
    assert butler_ranks(diagram).tolist() == [1] * 100
