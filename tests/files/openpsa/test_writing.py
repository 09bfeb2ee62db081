import pytest
from pytest import approx
from scipy import stats

import reliabkit as rk
from reliabkit.files.openpsa.writing import openpsa_text
from tests.analysis.truth_tables import Truth, random_case, study_of
from tests.files.openpsa.samples import scram_probability, unreliability


@pytest.fixture
def exported(tmp_path):
    def export(study):
        path = tmp_path / "exported.xml"
        path.write_text(openpsa_text(study), encoding="utf-8")
        return path

    return export


@pytest.mark.parametrize("coherent", [True, False])
@pytest.mark.parametrize("seed", range(15))
def test_any_structure_reads_back_with_its_truth_table(exported, seed, coherent):
    study, truth, _ = random_case(seed, coherent=coherent)
    again = rk.load(exported(study))
    assert again.components == study.components
    assert Truth(again.structure).table == truth.table


@pytest.mark.parametrize("seed", range(15))
def test_scram_agrees_on_random_structures(exported, seed):
    study, truth, q = random_case(seed, coherent=True)
    assert scram_probability(exported(study)) == approx(truth.chance(q), rel=6e-6)


def test_scram_accepts_every_gate(exported):
    tree = rk.gate(
        "or",
        rk.gate("xor", "a", "b", "c"),
        rk.gate("nor", "a", rk.gate("nand", "b"), rk.gate("false")),
        rk.gate("and", rk.gate("true"), rk.gate("not", "c"), "d"),
    )
    study = study_of(tree, a=0.1, b=0.2, c=0.3, d=0.4)
    assert scram_probability(exported(study)) == approx(unreliability(study), rel=6e-6)


@pytest.mark.parametrize(
    "keys",
    [
        {"probability": 0.1},
        {"mtbf": 3e4},
        {"rate": 1e-5, "alpha": 2, "failures": 1, "hours": 5e4},
        {"failures": 0, "hours": 5e4},
        {"rate_min": 1e-6, "rate_max": 3e-5},
        {"mtbf": 1e5, "error_factor": 3},
        {"rate": 1e-5, "sd": 1e-6},
        {"weibull_shape": 2, "scale": 2e4},
        {"weibull_shape": 2, "scale": 2e4, "alpha": 3},
    ],
)
@pytest.mark.parametrize("shared", [False, True])
def test_knowledge_keeps_its_uncertainty(exported, keys, shared):
    components = {"pump": {**keys, "units": ["a", "b"]}} if shared else {"a": keys, "b": keys}
    study = rk.Study(rk.parallel("a", "b"), components, time=8760)
    path = exported(study)
    before, after = (rk.sample_reliability(each, draws=64) for each in (study, rk.load(path)))
    assert after == approx(before, rel=1e-9)
    assert scram_probability(path) == approx(unreliability(study), rel=6e-6)


def test_names_that_the_format_forbids_are_restored(exported):
    names = [
        "pump A",
        "pump_A",
        "pump.A",
        "1st",
        'a<&">',
        "水泵",
        "débit",
        "top",
        "G1",
        "x--y",
        " z",
    ]
    structure = rk.gate("and", *names[:3], rk.gate("or", *names[3:], name="pump A"))
    study = rk.Study(
        structure, {n: {"probability": 0.3} for n in names}, name="Plant <1>", time=8760
    )
    path = exported(study)
    again = rk.load(path)
    assert (again.name, again.components) == (study.name, study.components)
    assert again.structure.inputs == study.structure.inputs
    assert scram_probability(path) == approx(unreliability(study), rel=6e-6)


def test_a_network_keeps_its_dead_ends_and_parallel_edges(exported):
    edges = [("in", "a", "x"), ("in", "b", "x"), ("x", "c", "out"), ("x", "d", "nowhere")]
    study = study_of(rk.network(edges), a=0.1, b=0.2, c=0.3, d=0.4)
    assert Truth(rk.load(exported(study)).structure).table == Truth(study.structure).table


def test_a_constant_top(exported):
    assert unreliability(rk.load(exported(rk.Study(rk.gate("true"), {})))) == 1


@pytest.mark.parametrize("name", ["BSCU", "HIPPS", "SmallTree", "three_motor", "common_cause"])
def test_published_models_survive_export(models, exported, name):
    study = rk.load(models / f"openpsa/{name}.xml")
    path = exported(study)
    assert rk.load(path).units.keys() == study.units.keys()
    assert unreliability(rk.load(path)) == approx(unreliability(study), rel=1e-12)
    assert scram_probability(path) == approx(unreliability(study), rel=6e-6)


def test_what_the_format_cannot_hold_is_refused():
    study = rk.Study("a", {"a": {"weibull_shape": [1, 3], "scale": 1e4, "alpha": 2}})
    with pytest.raises(rk.InputError, match=r"components\.a: its test results tie its rate"):
        openpsa_text(study.updated([("a", 100, True)]))
    with pytest.raises(rk.InputError, match="control character"):
        openpsa_text(rk.Study("a\x07", {"a\x07": {"rate": 1}}))


def test_the_time_is_kept_for_us_and_announced_for_other_tools(tmp_path):
    study = rk.Study("a", {"a": {"rate": 1e-4}}, time=1000)
    with pytest.warns(UserWarning, match="the time, 1,000 h, is kept only in an attribute"):
        path = rk.save(study, tmp_path / "tree.xml")
    assert rk.load(path).time == 1000
    assert scram_probability(path, 1000) == approx(unreliability(study), rel=6e-6)


def test_an_export_says_all_that_it_drops(tmp_path):
    components = {
        "a": {"failures": 1, "hours": 5e4, "test_cost": 3, "max_tests": 4},
        "b": {"weibull_shape": 2, "scale": 2e4, "alpha": 3},
    }
    study = rk.Study(rk.series("a", "b"), components, {"reliability": 0.9, "time": 500})
    dropped = "the requirement, test_cost, max_tests; the time, 500 h.* data of a.* law of b"
    with pytest.warns(UserWarning, match=dropped):
        assert rk.load(rk.save(study, tmp_path / "tree.xml")).time == 500


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"probability": 0.02, "alpha": 2}, None),
        ({"probability": 1e-3, "error_factor": 3}, None),
        ({"probability": stats.beta(a=2, b=50)}, None),
        ({"failures": 1, "demands": 40}, "merged"),
        ({"rate": 1e-5, "alpha": 2, "common_cause": 0.1}, None),
        ({"probability": 0.02, "alpha": 2, "common_cause": 0.1}, None),
        ({"rate": 1e-5, "alpha": 2, "acceleration": [10, 40]}, "no place for acceleration"),
        ({"weibull_shape": [1.5, 3], "scale": 2e4}, "reads back as a formula"),
        ({"weibull_shape": [1.5, 3], "scale": 2e4, "alpha": 3}, "reads back as a formula"),
        ({"probability": 0.1, "error_factor": 5}, "histogram"),
        ({"rate": 1e-5, "error_factor": 3, "failures": 1, "hours": 1e5}, "histogram"),
        ({"rate": stats.weibull_min(2, scale=1e-5)}, "histogram"),
        ({"rate": stats.gamma(3, scale=1e-5).rvs(500, random_state=0)}, "histogram"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*each bin of")
def test_any_prior_is_exported_with_its_mean_and_bound(tmp_path, recwarn, keys, said):
    study = rk.Study(rk.parallel("a", "b"), {"pump": {**keys, "units": ["a", "b"]}}, time=8760)
    path = rk.save(study, tmp_path / "tree.xml")
    assert [said in str(each.message) for each in recwarn] == [True] * bool(said)
    before, after = rk.assess(study), rk.assess(rk.load(path))
    assert (1 - after.mean, 1 - after.lower) == approx(
        (1 - before.mean, 1 - before.lower), rel=0.01
    )
    assert after.unreliability == approx(scram_probability(path), rel=6e-6)
    if "weibull_shape" not in keys:
        assert after.unreliability == approx(before.unreliability, rel=1e-6)


def test_an_export_says_that_it_drops_trials(tmp_path):
    parts = {"a": {"probability": 0.1, "alpha": 2}}
    study = rk.Study("a", parts, assemblies={"system": {"demands": 10, "failures": 0}})
    with pytest.warns(UserWarning, match="the assemblies; without the trials of system, the file"):
        rk.save(study, tmp_path / "tree.xml")
