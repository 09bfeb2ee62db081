"""Cases with a closed form, many of which have tripped other tools."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import binom

from reliabkit.engine.circuit import Gate, Graph, Op
from reliabkit.engine.cutsets import minimal_sets
from reliabkit.engine.diagram import compile_graph
from reliabkit.engine.set_measures import cut_set_failed
from tests.engine import shapes, truth

NOT_A_AND_B = Graph(2, (Gate(Op.NOT, (0,)), Gate(Op.AND, (2, 1))))
SHARED = Graph(3, (Gate(Op.OR, (0, 1)), Gate(Op.OR, (0, 2)), Gate(Op.AND, (3, 4))))


def chances(*q):
    return np.ravel(q).astype(float), 1 - np.ravel(q).astype(float)


@pytest.mark.parametrize(
    ("graph", "q", "expected"),
    [
        (SHARED, [0.1, 0.2, 0.3], 0.154),
        (shapes.gate(Op.ATLEAST, 3, 2), [0.2] * 3, 0.104),
        (shapes.gate(Op.OR, 2), [1e-17] * 2, 2e-17),
        (NOT_A_AND_B, [0.5, 1e-18], 5e-19),
        (shapes.gate(Op.XOR, 200), [0.001] * 200, (1 - 0.998**200) / 2),
        (shapes.gate(Op.ATLEAST, 100, 50), [0.01] * 100, binom.sf(49, 100, 0.01)),
        (shapes.gate(Op.ATLEAST, 1000, 400), [0.3] * 1000, binom.sf(399, 1000, 0.3)),
    ],
)
def test_probability(graph, q, expected):
    assert_allclose(compile_graph(graph).probability(*chances(q))[0], expected, rtol=1e-11)


def test_birnbaum_has_its_sign_where_the_function_is_not_coherent():
    assert_allclose(compile_graph(NOT_A_AND_B).gradient(*chances(0.1, 0.2))[2], [-0.2, 0.9])


def test_an_event_in_every_cut_set_leaves_exactly_nothing_when_false():
    diagram = compile_graph(Graph(3, (Gate(Op.OR, (1, 2)), Gate(Op.AND, (0, 3)))))
    q, p = chances(0.1, 0.2, 0.3)
    assert diagram.conditionals(q, p)[1][0] == 0
    assert diagram.pairs().variance_if_false(q, p, q * p / 2)[0] == 0


def test_derivatives_that_subtraction_would_lose():
    """The edges at both terminals fail often, and hide the rest."""
    graph = shapes.grid(3, 3)
    q, p = chances([0.1 if min(ends) < 2 else 1e-17 for ends in graph.gates[0].edges])
    table, exact = truth.truth_table(graph), truth.exact(q, p)
    steps = (np.diff(table, axis=i).squeeze() for i in range(q.size))
    expected = [float(truth.mean(step, exact[:i] + exact[i + 1 :])) for i, step in enumerate(steps)]
    diagram = compile_graph(graph)
    assert_allclose(diagram.gradient(q, p)[2], expected, rtol=1e-12)
    assert not np.allclose(diagram.gradient(q, p, careful=False)[2], expected, rtol=0.01, atol=0)


@pytest.mark.parametrize(
    ("gates", "value"),
    [
        ([Gate(Op.AND, ())], 1),
        ([Gate(Op.OR, ())], 0),
        ([Gate(Op.NOT, (0,)), Gate(Op.OR, (0, 1, 2))], 1),
        ([Gate(Op.XOR, (0, 1, 0, 1))], 0),
        ([Gate(Op.DISCONNECTED, (0, 1), 0, ((0, 2), (1, 3)))], 1),
    ],
)
def test_a_constant(gates, value):
    diagram = compile_graph(Graph(2, tuple(gates)))
    q, p = chances(0.1, 0.2)
    assert diagram.coherent
    assert diagram.probability(q, p) == (value, 1 - value)
    assert not diagram.gradient(q, p)[2].any()
    assert (np.array(diagram.conditionals(q, p)) == value).all()
    assert diagram.pairs().moments(q, p, q * p)[2] == 0
    assert minimal_sets(diagram).most_probable(q, 5) == [()] * value
    assert minimal_sets(diagram, paths=True).count() == 1 - value
    assert not cut_set_failed(diagram, q, p).any()


def test_no_variables_and_no_cases():
    none = np.zeros(0)
    assert compile_graph(Graph(0, (Gate(Op.AND, ()),))).gradient(none, none)[0] == 1
    empty = np.zeros((3, 0))
    assert compile_graph(SHARED).gradient(empty, empty)[2].shape == (3, 0)


def test_an_event_that_cannot_matter():
    diagram = compile_graph(Graph(3, (Gate(Op.AND, (0, 1)), Gate(Op.OR, (0, 3)))))
    q, p = chances(0.1, 0.2, 0.3)
    assert diagram.gradient(q, p)[2].tolist() == [1, 0, 0]
    assert_allclose(diagram.conditionals(q, p), [[1, 0.1, 0.1], [0, 0.1, 0.1]])
    assert_allclose(diagram.pairs().variance_if_false(q, p, q**2), [0, 0.01, 0.01])


def test_the_bridge_of_the_importance_course():
    diagram = compile_graph(shapes.bridges(1))
    q, p = chances(0.01, 0.02, 0.05, 0.03, 0.02)
    assert diagram.probability(q, p)[1] == pytest.approx(0.999161508, abs=5e-10)
    assert_allclose(diagram.gradient(*chances([0.5] * 5))[2] * 8, [3, 3, 1, 3, 3])
    diagonals = 1 - (1 - 0.01 * 0.02) * (1 - 0.02 * 0.03)
    assert_allclose(cut_set_failed(diagram, q, p)[2], 0.05 * diagonals)


@pytest.mark.parametrize(("side", "paths"), [(3, 12), (5, 8512), (7, 575780564)])
def test_paths_across_a_grid_match_oeis_a007764(side, paths):
    assert minimal_sets(compile_graph(shapes.grid(side, side)), paths=True).count() == paths


def test_random_networks_with_repeated_units_against_enumeration():
    rng = np.random.default_rng(21)
    for _ in range(25):
        edges = tuple(map(tuple, rng.integers(0, 7, (16, 2)).tolist()))
        units = tuple(rng.permutation(16) % 8)
        graph = Graph(8, (Gate(Op.DISCONNECTED, units, 0, edges),))
        q = rng.random(8)
        expected = truth.mean(truth.truth_table(graph), q)
        assert_allclose(compile_graph(graph).probability(q, 1 - q)[0], expected, rtol=1e-12)


def test_simplifying_and_racing_keep_the_function():
    """Graphs too large to enumerate, checked state by state: a batch of certain cases."""
    rng = np.random.default_rng(22)
    for ops in (truth.MONOTONE, truth.ANY, (Op.AND, Op.OR)) * 20:
        graph = truth.random_graph(rng, ops, most_variables=40, most_gates=80)
        states = rng.random((graph.variables, 40)) < np.linspace(0.1, 0.9, 40)
        expected = [truth.value(graph, state) for state in states.T.tolist()]
        assert compile_graph(graph).probability(1.0 * states, 1.0 - states)[0].tolist() == expected
