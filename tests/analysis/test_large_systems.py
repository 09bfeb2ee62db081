"""Networks and industrial trees, through the public functions."""

import csv
import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import reliabkit as rk
from reliabkit.analysis.posterior.system import system_of
from tests.analysis.truth_tables import Truth, study_of
from tests.files.openpsa.samples import scram_probability, unreliability
from tools import plant_tree


def mesh(rows, columns):
    """A grid of nodes, from one corner to the opposite one."""
    names = {(0, 0): "in", (rows - 1, columns - 1): "out"}
    edges = [
        (names.get((r, c), f"{r},{c}"), f"{r},{c}{way}", names.get(end, "{},{}".format(*end)))
        for r in range(rows)
        for c in range(columns)
        for way, end in (("v", (r + 1, c)), (">", (r, c + 1)))
        if end[0] < rows and end[1] < columns
    ]
    structure, rng = rk.network(edges), np.random.default_rng(rows)
    return study_of(structure, **{u: rng.uniform(0.05, 0.4) for u in structure.units})


def test_a_small_mesh_matches_enumeration():
    study = mesh(3, 3)
    truth, q = Truth(study.structure), {u: c.probability for u, c in study.components.items()}
    assert rk.assess(study).unreliability == approx(truth.chance(q), rel=1e-12)
    assert set(map(frozenset, rk.cutsets(study).sets)) == truth.cut_sets()


@pytest.mark.parametrize(("side", "count"), [(4, 184), (6, 1_262_816), (7, 575_780_564)])
def test_a_mesh_has_as_many_paths_as_self_avoiding_walks(side, count):
    """OEIS A007764. The shortest paths only go down and right."""
    paths = rk.cutsets(mesh(side, side), paths=True, count_only=True)
    assert paths.count == count
    assert min(paths.by_order.items()) == (2 * side - 2, math.comb(2 * side - 2, side - 1))


def test_scram_agrees_on_an_exported_mesh(tmp_path):
    study = mesh(4, 4)
    rk.save(study, tmp_path / "mesh.xml")
    assert scram_probability(tmp_path / "mesh.xml") == approx(unreliability(study), rel=6e-6)


def test_the_shipped_plant_is_current_and_scram_agrees():
    assert plant_tree.PATH.read_text(encoding="utf-8") == plant_tree.plant_text()
    study = rk.load(plant_tree.PATH)
    assert scram_probability(plant_tree.PATH) == approx(unreliability(study), rel=6e-6)


def with_gamma_priors(models, name):
    """The published events are all alike, which would hide a mixed-up one."""
    study, rng = rk.load(models / f"aralia/{name}.xml"), np.random.default_rng(0)
    priors = {
        event: {"rate": rng.uniform(3e-7, 2e-6), "alpha": rng.uniform(1, 4)}
        for event in study.components
    }
    return replace(study, components=priors)


@pytest.mark.parametrize("name", ["chinese", "baobab1", "das9201", "edf9206", "isp9602"])
def test_aralia_trees_match_the_published_table(models, name):
    with (models / "aralia.csv").open() as stream:
        row = next(row for row in csv.DictReader(stream) if row["name"] == name)
    study = rk.load(models / f"aralia/{name}.xml")
    assert rk.assess(study).unreliability == approx(float(row["probability"]), rel=6e-6, abs=0)
    assert rk.cutsets(study, top=3).count == int(row["cut_sets"])


def test_fussell_vesely_lies_between_its_bounds_on_an_aralia_tree(models):
    names = ["criticality", "fussell_vesely", "fussell_vesely_product", "fussell_vesely_sum"]
    table = rk.importance(with_gamma_priors(models, "baobab1"), measures=[*names, "diagnostic"])
    assert (np.diff(table[names], axis=1) > -1e-15).all()
    assert (table.fussell_vesely <= table.diagnostic).all()
    assert (table.fussell_vesely > table.criticality).any()


@pytest.mark.parametrize("name", ["das9201", "isp9605"])
def test_exact_and_sampled_uncertainty_agree_on_an_aralia_tree(models, monkeypatch, name):
    study = with_gamma_priors(models, name)
    exact, standing = rk.importance(study, measures=["bier", "pan_tai"]), rk.assess(study)
    assert exact.attrs["exact"] and standing.exact

    monkeypatch.setattr(type(system_of(study).diagram), "pairs", lambda *_, **__: None)
    sampled, estimate = rk.importance(study, measures=["bier", "pan_tai"]), rk.assess(study)
    assert not sampled.attrs["exact"] and not estimate.exact
    assert "too large for an exact variance" in sampled.attrs["notes"][0]
    assert abs(estimate.mean - standing.mean) < 4 * estimate.mean_se
    assert abs(estimate.variance - standing.variance) < 4 * estimate.variance_se
    for measure in exact:
        error = sampled[f"{measure}_se"]
        assert (abs(sampled[measure] - exact[measure]) <= 5 * error).all()
        assert error.sum() < 0.05 * exact[measure].sum()


@pytest.mark.parametrize("method", ["optimal", "bier"])
def test_a_plan_on_an_aralia_tree_reaches_its_target(models, method):
    study = with_gamma_priors(models, "das9201")
    before = rk.assess(study)
    target = before.lower + 0.3 * (before.nominal - before.lower)
    study = study.changed({"reliability": target, "time": 8760})
    plan = rk.plan(study, method=method)
    assert plan.status == "met" and plan.total > 0

    tested = {f"{e}.alpha": study.components[e].alpha + n for e, n in plan.tests.items()}
    draws = rk.sample_reliability(study.changed(tested), draws=2**14, rng=7)
    assert (draws >= target).mean() == approx(0.9, abs=0.01)
