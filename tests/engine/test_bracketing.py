"""Enclosures under small node limits, against enumeration and against the exact diagram."""

from fractions import Fraction
from functools import partial
from itertools import product

import numpy as np
import pytest
from scipy import stats

from reliabkit.engine.circuit import Gate, Graph, Op
from reliabkit.engine.diagram import compile_graph
from reliabkit.engine.tightening import enclose
from tests.engine import shapes, truth

# No module is tried exactly first, so that small graphs are treated as huge ones are.
pruned = partial(enclose, quick_nodes=1)


def chances(rng, size):
    """Rare, even, nearly certain, and now and then exactly 0 or 1."""
    small = 10 ** rng.uniform(-rng.choice([1, 3, 20]), -0.3, size) * (rng.random(size) > 0.05)
    flipped = rng.random(size) < 0.2
    return np.where(flipped, 1 - small, small), np.where(flipped, small, 1 - small)


def side_by_side(graphs, top):
    """The graphs on variables of their own, under the gates `top`, whose variables they are."""
    variables = sum(graph.variables for graph in graphs)
    gates, roots, first = [], [], 0
    for graph in graphs:
        shift = variables + len(gates) - graph.variables
        for gate in graph.gates:
            inputs = [i + (first if i < graph.variables else shift) for i in gate.inputs]
            gates.append(gate._replace(inputs=tuple(inputs)))
        roots.append(variables + len(gates) - 1)
        first += graph.variables
    shift = variables + len(gates) - len(roots)
    for gate in top.gates:
        inputs = [roots[i] if i < len(roots) else i + shift for i in gate.inputs]
        gates.append(gate._replace(inputs=tuple(inputs)))
    return Graph(variables, tuple(gates))


def tangle(rng, variables, terms, negated=0.0):
    """An OR of random ANDs of three: nothing to simplify, and no good order."""
    gates = [Gate(Op.NOT, (i,)) for i in range(variables)]
    for _ in range(terms):
        inputs = rng.choice(variables, 3, replace=False) + variables * (rng.random(3) < negated)
        gates.append(Gate(Op.AND, tuple(inputs.tolist())))
    return Graph(variables, (*gates, Gate(Op.OR, tuple(2 * variables + i for i in range(terms)))))


@pytest.mark.parametrize("limit", [1, 6, 20, 10_000])
def test_bounds_hold_in_exact_arithmetic_at_any_chances(limit):
    rng, apart = np.random.default_rng(limit), 0
    for _ in range(60):
        graph = truth.random_graph(rng)
        table, tuned = truth.truth_table(graph), chances(rng, graph.variables)
        enclosure, short = pruned(graph, *tuned, 0.5, node_limit=limit)
        least, most = enclosure.bounds(*tuned)
        assert short == (most > 1.5 * least)
        for q, p in (tuned, chances(rng, graph.variables)):
            least, most = map(Fraction, enclosure.bounds(q, p))
            exact = truth.mean(table, truth.exact(q, p))
            assert least <= exact <= most
            apart += most > least * Fraction(1.001)
    assert apart > 10


def test_the_inner_diagram_implies_the_function_and_that_the_outer():
    rng = np.random.default_rng(0)
    states = np.array(list(product((0.0, 1.0), repeat=10))).T
    for negated in (0, 0.3):
        graph, q = tangle(rng, 10, 14, negated), np.full(10, 0.1)
        bounds = pruned(graph, q, 1 - q, 10, node_limit=200).enclosure.bounds(states, 1 - states)
        inner, outer = bounds.least.round(), bounds.most.round()
        table = truth.truth_table(graph).ravel()
        assert (inner <= table).all()
        assert (table <= outer).all()
        assert 0 < inner.sum() < outer.sum() < table.size


@pytest.mark.parametrize("limit", [40, 400])
def test_undecided_modules_under_gates_that_are_not_coherent(limit):
    rng = np.random.default_rng(limit)
    for _ in range(12):
        top = truth.random_graph(rng, most_variables=4)
        graph = side_by_side([tangle(rng, 10, 12, 0.2) for _ in range(top.variables)], top)
        q = rng.uniform(0, 0.4, (graph.variables, 9))
        enclosure, _ = pruned(graph, q[:, 0], 1 - q[:, 0], 0.2, node_limit=limit)
        least, most = enclosure.bounds(q, 1 - q)
        exact = compile_graph(graph).probability(q, 1 - q)[0]
        assert (least <= exact).all()
        assert (exact <= most).all()


@pytest.mark.parametrize(
    ("graph", "chance", "limit"),
    [
        (tangle(np.random.default_rng(1), 34, 70), 0.01, 10_000),
        (tangle(np.random.default_rng(2), 34, 70, 0.2), 0.002, 10_000),
        (tangle(np.random.default_rng(1), 34, 70), 1e-30, 10_000),
        (tangle(np.random.default_rng(1), 34, 70), 1e-4, 1500),
        (shapes.grid(8, 8), 0.01, 80_000),
    ],
    ids=["coherent", "not coherent", "very rare", "only the inner diagram fits", "network"],
)
def test_one_percent_where_the_exact_diagram_does_not_fit(graph, chance, limit):
    q = np.full(graph.variables, chance)
    with pytest.raises(ValueError, match="needs more than"):
        compile_graph(graph, node_limit=limit)
    enclosure, short = enclose(graph, q, 1 - q, 0.01, node_limit=limit)
    least, most = enclosure.bounds(q, 1 - q)
    assert not short
    assert least <= compile_graph(graph).probability(q, 1 - q)[0] <= most <= 1.01 * least


@pytest.mark.parametrize(("limit", "falls_short"), [(100, True), (120_000, False)])
def test_a_large_vote_against_the_binomial_law(limit, falls_short):
    q = np.full(300, 0.1)
    enclosure, short = pruned(shapes.gate(Op.ATLEAST, 300, 40), q, 1 - q, 0.01, node_limit=limit)
    least, most = enclosure.bounds(q, 1 - q)
    assert least <= stats.binom.sf(39, 300, 0.1) <= most
    assert short == falls_short == (most > 1.01 * least)


def test_rare_terms_are_capped_by_their_sum_however_small_the_limit():
    graph, q = tangle(np.random.default_rng(1), 34, 70), np.full(34, 1e-5)
    most = enclose(graph, q, 1 - q, 0.01, node_limit=1).enclosure.bounds(q, 1 - q).most
    assert compile_graph(graph).probability(q, 1 - q)[0] <= most <= 2 * 70e-15


def test_a_module_that_hardly_matters_is_not_refined_far():
    """top = a or (rare and b), where a and b are alike."""
    part = tangle(np.random.default_rng(1), 34, 70)
    top = Graph(3, (Gate(Op.AND, (1, 2)), Gate(Op.OR, (0, 3))))
    q = np.append(np.full(68, 0.02), 1e-9)
    both = pruned(side_by_side([part, part, shapes.gate(Op.OR, 1)], top), q, 1 - q, 1e-4)
    alone = pruned(part, q[:34], 1 - q[:34], 1e-4)
    assert not both.short
    assert both.enclosure.size < 1.5 * alone.enclosure.size
