"""The Aralia trees against SCRAM's answers. The slowest are left to the benchmark."""

import csv

import numpy as np
import pytest

import reliabkit as rk
from reliabkit.engine.cutsets import minimal_sets
from reliabkit.engine.diagram import compile_graph
from reliabkit.model.structure import failure_graph

SLOW = {"cea9601", "das9701", "nus9601"}


@pytest.fixture(scope="module")
def trees(models):
    with (models / "aralia.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["name"] not in SLOW]
    assert len(rows) == 40
    for row in rows:
        study = rk.load(models / "aralia" / f"{row['name']}.xml")
        row["diagram"] = compile_graph(failure_graph(study.structure, tuple(study.units)))
        row["q"] = np.array([study.components[unit].probability for unit in study.units])
    return rows


def test_probabilities_match_scram(trees):
    ours = {t["name"]: t["diagram"].probability(t["q"], 1 - t["q"])[0] for t in trees}
    assert ours == pytest.approx({t["name"]: float(t["probability"]) for t in trees}, 5e-6, 0)


def test_cut_set_counts_and_coherence_match_scram(trees):
    for tree in trees:
        assert str(tree["diagram"].coherent) == tree["coherent"], tree["name"]
        if tree["cut_sets"]:
            sets = minimal_sets(tree["diagram"])
            assert sets.count() == sum(sets.counts()) == int(tree["cut_sets"]), tree["name"]


def test_variance_is_exact_on_most_trees(trees):
    """If each event is surely true or surely false, but nobody knows which, Var = Q (1 − Q)."""
    exact = 0
    for tree in trees:
        if pairs := tree["diagram"].pairs(1_200_000):  # an eighth of the budget, to be quick
            q = np.random.default_rng(3).uniform(0.001, 0.1, tree["q"].size)
            failed, working, variance = pairs.moments(q, 1 - q, q * (1 - q))
            assert variance == pytest.approx(failed * working, rel=1e-9, abs=0), tree["name"]
            exact += 1
    assert exact >= 28
