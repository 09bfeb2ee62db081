import math
import re
import tomllib

import pytest

import reliabkit as rk
from reliabkit.files import loading
from reliabkit.files.parts import PARTS
from reliabkit.model.bench import BENCH_KEYS
from reliabkit.model.component import KEYS
from reliabkit.model.knowledge import DATASHEET_KEYS
from reliabkit.model.readings import Reading
from reliabkit.model.requirement import REQUIREMENT_KEYS
from tests.files import plant

STUDY = """\
name = "Circuit n° 2"
structure = "series(a, 'pompe à eau')"

[components]
a = { probability = 0.1 }
"pompe à eau" = { probability = 0.2 }
"""


def test_the_thesis_file_is_the_study_written_in_python(thesis):
    priors = {"c1": (9e-6, 10), "c2": (5e-6, 2), "c3": (3e-6, 10), "c4": (5e-5, 3)}
    assert thesis == rk.Study(
        rk.series("c1", "c2", rk.parallel("c3", "c4")),
        {name: {"rate": rate, "alpha": alpha} for name, (rate, alpha) in priors.items()},
        rk.Requirement(0.84, 10_000),
        "Thesis case",
    )


def test_the_format_1_files_use_every_key(format_1):
    documents = [tomllib.loads(path.read_text("utf-8")) for path in format_1.glob("*.toml")]
    every = [
        tomllib.loads((format_1 / f"{n}.toml").read_text())
        for n in ("every_key", "added_keys", "lab_keys")
    ]
    described = [keys for each in every for keys in each["components"].values()]
    assert {key for document in documents for key in document} == set(loading._KEYS)
    assert {key for keys in described for key in keys} == {*KEYS, "laws"}
    assert {key for each in every for key in each["requirement"]} == set(REQUIREMENT_KEYS)


def test_the_format_1_study_keeps_its_meaning(format_1):
    study = rk.load(format_1 / "every_key.toml")

    def fails(rate):
        return -math.expm1(-rate * 1000)

    a, b, c = fails(2.5 / 50_000), fails(2e-5), fails(2e-5)
    vote = 1 - (a * b + a * c + b * c - 2 * a * b * c)
    spare = 1 - -math.expm1(-((1000 / 8000) ** 2)) * fails(5e-5)
    in_series = math.exp(-1000 * (1e-6 + 5e-6 + 4e-6 + 1e-5) - 1e-5 * (1000 - 820))
    expected = 0.99 * in_series * (1 - fails(5e-5) ** 2) * spare * vote
    assert rk.assess(study, bound="delta").nominal == pytest.approx(expected, rel=1e-9)
    need = rk.Requirement(0.8, 1000, confidence=0.95, consumer_risk=0.05, producer_risk=0.25)
    assert (study.name, study.time, study.requirement) == ("Every key", 500, need)
    assert [row[3] for row in study.structure.rows if row[3]] == ["pumps", "bridge", "Guard fails"]
    terms = {"test_cost": 5, "hour_cost": 0.01, "test_hours": 2000, "acceleration": 10}
    assert study.components["gamma"] == rk.Component(
        rate=4e-6, alpha=2, max_tests=30, sources={"expert": {"cost": 3, "worth": 2}}, **terms
    )


def test_the_format_1_network_reads_its_parts_from_beside_it(format_1):
    twin = {"rate": 2e-6, "alpha": 2, "units": ["b", "c"]}
    assert rk.load(format_1 / "network.toml") == rk.Study(
        rk.network([("in", "a", "out"), ("in", "b", "mid"), ("mid", "c", "out")]),
        {
            "a": {"probability": 0.1},
            "twin": twin | {"sources": {"expert": {"cost": 3, "worth": 2}}},
        },
    )


def test_the_format_1_table_keys_and_record_keep_their_meaning(format_1):
    study = rk.load(format_1 / "added_table_keys.toml")
    assert rk.assess(study, time=1000).mean == pytest.approx(0.99)
    assert study.record == (
        Reading("Насос", 168, True, 1, "007", "week 1.csv"),
        Reading("Насос", 336, False, 2, None, "week 1.csv"),
    )


def test_the_format_1_fault_tree_takes_overrides_and_a_top_gate(format_1):
    study = rk.load(format_1 / "fault_tree.toml")
    assert study.components["pump"].to_keys() == {"rate": 1e-4, "alpha": 2, "test_cost": 4}
    since_test = (8760 - 100) % 720
    expected = 0.2 * -math.expm1(-1e-4 * since_test)
    assert rk.assess(study, bound="delta").unreliability == pytest.approx(expected)
    assert set(rk.load(format_1 / "fault_tree.toml", gate="Any").units) == {
        "pump",
        "motor",
        "alarm",
    }


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_a_study_saved_by_a_windows_editor_opens(write, encoding, end):
    saved = write("saved.toml", STUDY.replace("\n", end).encode(encoding))
    assert rk.load(saved) == rk.load(write("clean.toml", STUDY))


def test_names_that_look_alike_match(write):
    decomposed = STUDY.replace("'pompe à eau'", "'pompe a\u0300\xa0eau'")
    assert list(rk.load(write("s.toml", decomposed)).components) == ["a", "pompe à eau"]


@pytest.mark.parametrize(
    "content",
    [STUDY.replace("Circuit", "Насосы").encode("cp1251", "ignore"), STUDY.encode() + b"# \xe9\n"],
)
def test_another_code_page_or_a_mix_is_refused(write, content):
    with pytest.raises(rk.InputError, match=r"line \d+: .*save as UTF-8"):
        rk.load(write("s.toml", content))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("name =", "format = 2\nnovelty = 1\nname =", "format = 2 is from a later version"),
        ("name =", "nmae =", "unknown key 'nmae'; did you mean 'name'"),
        ("name =", "network = []\nname =", "structure and network contradict"),
        ("name =", "gate = 'G'\nname =", "only in a fault_tree"),
        ("structure =", "# ", "there is no structure"),
        ("0.1 }", "0,1 }", r"line 5, column \d+: .*decimals with a point"),
        ('"Circuit n° 2"', "“Circuit”", "line 1, .*straight quotes"),
        ('"pompe à eau" =', "pompe à eau =", "line 6, .*goes in quotes"),
        ('"pompe à eau" =', "a =", "line 6, .*given twice"),
        (
            "[components]",
            "[blocks]\nx = 'series(y)'\ny = 'series(x)'\n[components]",
            "itself: x, y, x",
        ),
        ("[components]", "[blocks]\nx = 'series(a)'\n[components]", "never uses 'x'"),
        ("[components]", "[blocks]\na = 'series(b)'\n[components]", "blocks.a: a component has"),
        ("[components]", "[requirement]\ncomponents = 'p.csv'", "above the first"),
        ("0.1 }", "0.1, laws = [{kind = 'demand', weight = 2}] }", "a: laws: weight must be"),
        ("0.1 }", "0.1, laws = [{kind = 'formula', mean = 1, steps = [['exp', 0]]}] }", "earlier"),
        ("0.1 }", "[" * 5000 + "]" * 5000 + "}", "nested"),
        ("0.1 }", "9" * 5000 + "}", "too many digits"),
    ],
    ids=lambda value: value[:30],
)
def test_a_bad_study_names_the_file_the_place_and_the_cause(write, old, new, message):
    with pytest.raises(rk.InputError, match=rf"s\.toml: .*{message}"):
        rk.load(write("s.toml", STUDY.replace(old, new)))


def test_a_bad_part_is_blamed_on_its_row(write):
    write("p.csv", "name,rate\na,1e-6\n\nb,-1\n")
    with pytest.raises(rk.InputError, match=r"p\.csv, row 4 \(b\): rate cannot be negative"):
        rk.load(write("s.toml", "structure = 'series(a, b)'\ncomponents = '.\\p.csv'"))


def test_what_is_not_a_study_is_refused(write, tmp_path):
    cases = {
        "no such file": [tmp_path / "missing.toml"],
        "a folder": [tmp_path],
        "a table, not a study": [write("p.csv", "name,rate")],
        "not a text file": [write("s.toml", bytes(range(256)))],
        "read alone": [write("a.toml", STUDY), write("b.toml", STUDY)],
        "expected the path": [3],
        "give a study file": [],
    }
    for message, paths in cases.items():
        with pytest.raises(rk.InputError, match=message):
            rk.load(*paths)


def test_the_plant_is_what_its_recipe_gives(root):
    for name, text in plant.files().items():
        assert (root / "data" / name).read_text() == text
    assert len(rk.load(root / "data/plant_1000.toml").components) == 1000


def test_the_manual_has_every_key(root):
    page = (root / "docs/study-file.md").read_text("utf-8")
    keys = {*loading._KEYS, *KEYS, *REQUIREMENT_KEYS, *DATASHEET_KEYS, *BENCH_KEYS}
    assert not keys - set(re.findall(r"`\[*(\w+)\]*`", page))


def test_every_key_of_a_component_has_a_column():
    # `update` writes these, and only into a study file.
    assert {*KEYS, *DATASHEET_KEYS} - PARTS.columns.keys() == {"lives", "intervals"}
