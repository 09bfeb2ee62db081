"""Large and deep inputs, the limits, and where the engine has to run."""

import os
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose

from reliabkit.common.errors import ApproximationWarning, InputError
from reliabkit.engine.circuit import Gate, Graph, Op
from reliabkit.engine.cutsets import minimal_sets
from reliabkit.engine.diagram import Diagram, compile_graph
from reliabkit.engine.set_measures import butler_ranks
from tests.engine import shapes, truth


def tangle(variables, terms):
    """An OR of random triples, which no order keeps small."""
    rng = np.random.default_rng(0)
    ands = [Gate(Op.AND, tuple(rng.choice(variables, 3, replace=False))) for _ in range(terms)]
    return Graph(variables, (*ands, Gate(Op.OR, tuple(range(variables, variables + terms)))))


def test_a_hundred_thousand_in_series_and_parallel():
    n, q, spread = 100_000, 1e-3, 1e-7
    diagram = compile_graph(shapes.series_of_pairs(n))
    inputs = np.full(n, q), np.full(n, 1 - q), np.full(n, spread)
    pair_variance = 2 * q * q * spread + spread**2

    def variance(pairs):
        return (1 - q * q) ** (2 * pairs) * np.expm1(
            pairs * np.log1p(pair_variance / (1 - q * q) ** 2)
        )

    assert max(diagram.size, diagram.pairs().size) < 2 * n
    assert_allclose(diagram.gradient(*inputs[:2])[2], q * (1 - q * q) ** (n / 2 - 1), rtol=1e-9)
    assert_allclose(diagram.pairs().moments(*inputs)[2], variance(n / 2), rtol=1e-9)
    assert_allclose(diagram.pairs().variance_if_false(*inputs), variance(n / 2 - 1), rtol=1e-9)


def test_ten_thousand_levels():
    q = np.tile([0.99, 0.01], 5001)[:-1]
    expected = q[0]
    for i, each in enumerate(q[1:]):
        expected = expected * each if i % 2 else expected + each - expected * each
    diagram = compile_graph(shapes.ladder(10_000))
    assert max(diagram.size, diagram.pairs().size) <= 20_000
    assert_allclose(diagram.probability(q, 1 - q)[0], expected, rtol=1e-12)
    assert minimal_sets(diagram).counts() == [0, 0] + [1] * 4999 + [2]


def test_a_deep_chain_that_is_one_module():
    n, q = 5000, 0.01
    up, down = 1 - q, q  # no two neighbours have failed so far, by the state of the last
    for _ in range(n - 1):
        up, down = (up + down) * (1 - q), up * q
    diagram = compile_graph(shapes.neighbours(n))
    assert diagram.size < 10 * n
    assert_allclose(diagram.probability(np.full(n, q), np.full(n, 1 - q))[1], up + down, rtol=1e-11)
    assert minimal_sets(diagram).counts() == [0, 0, n - 1]


def test_a_diagram_that_outgrows_its_table_is_right_and_the_same_each_time():
    graph = tangle(36, 70)
    diagram = compile_graph(graph)
    states = np.random.default_rng(1).random((36, 200)) < 0.25
    expected = [truth.value(graph, state) for state in states.T.tolist()]
    assert diagram.size > 10_000
    assert diagram.probability(1.0 * states, 1.0 - states)[0].tolist() == expected
    assert np.array_equal(compile_graph(graph).table.low, diagram.table.low)


@pytest.mark.parametrize(
    "graph",
    [
        tangle(200, 400),
        shapes.grid(20, 20),
        shapes.gate(Op.ATLEAST, 1000, 500),
        shapes.series_of_pairs(10_000),
    ],
    ids=["tree", "network", "vote", "many modules"],
)
def test_the_node_limit(graph):
    with pytest.raises(InputError, match=r"more than 5,000 nodes.*RELIABKIT_NODE_LIMIT"):
        compile_graph(graph, node_limit=5000)


def test_the_node_limit_comes_from_the_environment(monkeypatch):
    monkeypatch.setenv("RELIABKIT_NODE_LIMIT", "1e2")
    with pytest.raises(InputError, match="more than 100 nodes"):
        compile_graph(shapes.grid(4, 4))
    assert compile_graph(shapes.grid(4, 4), node_limit=10_000).size > 100


@pytest.mark.parametrize("text", ["many", "0", "-5", "2.5", "nan", "inf", "1e12"])
def test_a_bad_node_limit(monkeypatch, text):
    monkeypatch.setenv("RELIABKIT_NODE_LIMIT", text)
    with pytest.raises(InputError, match=f"RELIABKIT_NODE_LIMIT must be.*{text}"):
        compile_graph(shapes.grid(2, 2))


def test_later_work_keeps_to_the_limit_too():
    graph = shapes.grid(5, 5)
    tight = Diagram(compile_graph(graph).table, 20, negates=False)
    for work in (minimal_sets, butler_ranks):
        with pytest.raises(InputError, match="RELIABKIT_NODE_LIMIT"):
            work(tight)
    q = np.full(graph.variables, 1e-9)
    with pytest.warns(ApproximationWarning, match="few correct digits"):
        tight.gradient(q, 1 - q)


def test_the_pair_budget():
    size = compile_graph(shapes.grid(4, 4)).pairs().size
    diagram = compile_graph(shapes.grid(4, 4))
    assert diagram.pairs(size - 1) is None
    assert diagram.pairs(size) is diagram.pairs() is not None
    assert diagram.pairs(size - 1) is None


def test_wrong_shapes_are_refused():
    with pytest.raises(ValueError, match="4 rows"):
        compile_graph(shapes.grid(2, 2)).probability(np.ones(3), np.ones(3))


def test_blocks_threads_and_pickles_agree():
    diagram = compile_graph(shapes.grid(5, 5))
    q = np.random.default_rng(2).uniform(0.2, 0.8, (40, 333))
    whole = diagram.gradient(q, 1 - q)[2]
    copy = pickle.loads(pickle.dumps(diagram))
    with ThreadPoolExecutor(4) as pool:
        singly = list(pool.map(lambda column: copy.gradient(column, 1 - column)[2], q.T))
    assert_allclose(whole.T, singly, rtol=1e-12)


def test_a_kernel_runs_with_nowhere_to_cache(tmp_path, root):
    """A file stands where each folder would go, which stops even a superuser."""
    (tmp_path / "__pycache__").touch()
    (tmp_path / "twice.py").write_text(
        "from reliabkit.engine.jit import kernel\nprint(kernel(lambda x: 2 * x)(21))"
    )
    blocked = str(tmp_path / "__pycache__" / "home")
    names = "HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"
    env = os.environ | dict.fromkeys(names, blocked) | {"PYTHONPATH": str(root)}
    done = subprocess.run([sys.executable, tmp_path / "twice.py"], env=env, capture_output=True)
    assert done.stdout.strip() == b"42", done.stderr


def test_a_second_process_finds_a_kernel_in_the_cache_and_still_compiles_a_new_one(tmp_path, root):
    (tmp_path / "total.py").write_text(
        "import sys, numpy as np\nfrom reliabkit.engine.jit import kernel\n"
        "last = kernel(lambda x: x[-1])\n"
        "print(last(np.arange(3)), not last.stats.cache_hits)\n"
        "if sys.argv[1:]: print(last(np.ones(2)))"
    )
    env = os.environ | {"PYTHONPATH": str(root), "NUMBA_CACHE_DIR": str(tmp_path)}
    for more, expected in (([], "2 True"), (["floats"], "2 False 1.0")):
        command = [sys.executable, tmp_path / "total.py", *more]
        done = subprocess.run(command, env=env, capture_output=True, text=True)
        assert done.stdout.split() == expected.split(), done.stderr
