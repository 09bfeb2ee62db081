import random

import pytest

import reliabkit as rk

NAMES = ["a", "b c", "l'eau", 'q"\\', "e\u0301\xa0x", "_1", "G", "x.y", "new\nline", " pad ", "泵"]
pytestmark = pytest.mark.filterwarnings("ignore:.* stands .* in one")


def random_study(rng):
    parts = rng.sample(NAMES, 5)
    for _ in range(rng.randint(1, 8)):
        inputs = rng.choices(parts, k=3)
        kind = rng.choice(["series", "k_of_n", "network", "and", "atleast", "xor", "not", "true"])
        if kind == "network":
            ends = [("in", "m n"), ("m n", "out"), ("in", "out")]
            parts.append(rk.network([(a, u, b) for u, (a, b) in zip(inputs, ends, strict=True)]))
            continue
        count = {"not": 1, "true": 0}.get(kind, 3)
        k = 2 if kind in ("k_of_n", "atleast") else None
        name = rng.choice([None, None, "Top", "Other gate", *NAMES])
        parts.append(rk.Structure(kind, tuple(inputs[:count]), k, name))
    structure = rk.series(parts[-1], parts[0]) if not parts[-1].units else parts[-1]
    components = {unit: {"rate": rng.random(), "alpha": 2} for unit in structure.units}
    return rk.Study(structure, components, name=rng.choice([None, *NAMES]), time=rng.random())


def test_random_studies_with_gates_networks_and_odd_names_round_trip(tmp_path):
    rng = random.Random(3)
    for number in range(150):
        study = random_study(rng)
        again = rk.load(rk.save(study, tmp_path / f"{number}.toml"))
        assert again == study
        assert list(again.components) == list(study.components)


@pytest.mark.parametrize(
    ("name", "top"),
    [("every_key.toml", None), ("network.toml", None), ("fault_tree.toml", "Any")],
)
def test_every_key_and_every_law_round_trips(format_1, tmp_path, name, top):
    study = rk.load(format_1 / name, gate=top)
    again = rk.load(rk.save(study, tmp_path / "s.toml"))
    assert again == study
    assert rk.assess(again, time=900, bound="delta") == rk.assess(study, time=900, bound="delta")


@pytest.mark.parametrize("name", ["BSCU", "HIPPS", "common_cause", "theatre"])
def test_nothing_of_a_real_fault_tree_is_lost(models, tmp_path, name):
    study = rk.load(models / f"openpsa/{name}.xml")
    assert rk.load(rk.save(study, tmp_path / "s.toml")) == study


def test_a_deep_structure_with_shared_parts_stays_small(tmp_path):
    part = rk.series("a")
    for level in range(3000):
        part = rk.parallel(part, part) if level < 100 else rk.series(part, "a")
    study = rk.Study(part, {"a": {"probability": 0.5}})
    path = rk.save(study, tmp_path / "s.toml")
    assert path.stat().st_size < 50_000
    assert rk.load(path) == study


def test_a_file_is_replaced_only_if_asked(thesis, write):
    path = write("s.toml", "precious")
    with pytest.raises(rk.InputError, match="the file exists"):
        rk.save(thesis, path)
    assert path.read_text() == "precious"
    assert rk.load(rk.save(thesis, path, overwrite=True)) == thesis


def test_a_study_that_would_not_read_back_is_not_written(tmp_path):
    study = rk.Study(rk.series("a"), {"a": {"rate": 1}}, name="half a character \ud800")
    with pytest.raises(rk.InputError, match="would not read back the same"):
        rk.save(study, tmp_path / "s.toml")
    assert not list(tmp_path.iterdir())


def test_open_psa_says_what_it_leaves_out(thesis, tmp_path):
    with pytest.warns(UserWarning, match="no place for the requirement, test_cost"):
        path = rk.save(thesis.changed({"c1.test_cost": 5}), tmp_path / "s.xml")
    found = rk.assess(rk.load(path), time=10_000, bound="delta")
    assert found.mean == pytest.approx(0.8607341902, rel=1e-9)
