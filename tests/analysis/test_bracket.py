"""`bracket`, and `assess` past the node limit, on systems whose exact answers are known."""

import csv
import json
import re
import warnings
from itertools import combinations

import numpy as np
import pytest

import reliabkit as rk
from reliabkit.cli import main


def tangled(knowledge, requirement=None, parts=30):
    """Any of some random triples of the parts fails it."""
    names = [f"x{i}" for i in range(parts)]
    triples = list(combinations(names, 3))
    chosen = np.random.default_rng(0).choice(len(triples), 2 * parts, replace=False)
    structure = rk.series(*(rk.parallel(*triples[i]) for i in chosen))
    return rk.Study(structure, dict.fromkeys(names, knowledge), requirement)


@pytest.fixture(scope="module")
def exact():
    return rk.assess(tangled({"probability": 0.001})).unreliability


def test_a_small_system_is_bracketed_to_rounding():
    parts = {name: {"rate": 1e-4} for name in "abc"}
    result = rk.bracket(rk.Study(rk.k_of_n(2, *parts), parts), time=1000)
    q = -np.expm1(-0.1)
    assert result.lower <= 3 * q**2 - 2 * q**3 <= result.upper <= result.lower * (1 + 1e-13)
    assert result.to_frame().loc[0, "time"] == 1000


@pytest.mark.parametrize("tolerance", [0.5, 0.01])
def test_the_tolerance_is_kept_past_the_limit(monkeypatch, exact, tolerance):
    monkeypatch.setenv("RELIABKIT_NODE_LIMIT", "8000")
    study = tangled({"probability": 0.001})
    with pytest.raises(rk.InputError, match=r"8,000 nodes.*`rk\.bracket`"):
        rk.importance(study)
    result = rk.bracket(study, tolerance=tolerance)
    assert result.within_tolerance
    assert result.lower <= exact <= result.upper <= result.lower * (1 + tolerance)
    low, high = map(float, re.search(r"between (\S+) and (\S+):", result.summary).groups())
    assert low <= result.lower < result.upper <= high


def test_no_tolerance_gives_the_exact_value_if_it_fits(exact):
    result = rk.bracket(tangled({"probability": 0.001}), tolerance=0)
    assert result.within_tolerance
    assert [result.lower, result.upper] == pytest.approx([exact, exact], rel=1e-13, abs=0)


def test_it_says_when_memory_stops_it_short(monkeypatch, exact):
    monkeypatch.setenv("RELIABKIT_NODE_LIMIT", "50")
    with pytest.warns(rk.ApproximationWarning, match="within 1% .* RELIABKIT_NODE_LIMIT"):
        result = rk.bracket(tangled({"probability": 0.001}))
    assert not result.within_tolerance
    assert result.lower <= exact <= result.upper
    assert "ran out" in repr(result)


@pytest.mark.parametrize("tolerance", [-0.01, "1%", np.nan, None])
def test_a_bad_tolerance(tolerance):
    with pytest.raises(rk.InputError, match="tolerance"):
        rk.bracket(tangled({"probability": 0.001}), tolerance=tolerance)


UNCERTAIN = {"rate": 1e-6, "alpha": 1}


@pytest.mark.filterwarnings("ignore::reliabkit.ApproximationWarning")
@pytest.mark.parametrize("limit", [1, 200, 1000])
@pytest.mark.parametrize("knowledge", [{"rate": 1e-6}, UNCERTAIN], ids=["known", "uncertain"])
def test_assess_never_says_met_where_the_exact_diagram_would_not(monkeypatch, limit, knowledge):
    def assessed(target):
        return rk.assess(tangled(knowledge, rk.Requirement(reliability=target, time=1000), 20))

    truth = assessed(0.9)
    assert "bracket" not in truth.to_dict()
    monkeypatch.setenv("RELIABKIT_NODE_LIMIT", str(limit))
    missed, easy = assessed(truth.lower + 1e-13), assessed(1 - 1.1 * (1 - truth.lower))
    assert missed.met is False
    assert missed.bracket.lower <= truth.unreliability <= missed.bracket.upper
    assert missed.lower <= truth.lower <= truth.upper <= missed.upper
    assert missed.achieved_confidence >= 0.895
    assert not missed.exact
    assert "by a bracket" in missed.summary
    if limit == 1:
        assert missed.summary.endswith("too wide to tell.")
    assert easy.met
    assert easy.summary.endswith("is met.")


def test_assess_tightens_the_bracket_while_the_verdict_is_in_doubt(monkeypatch, exact):
    monkeypatch.setenv("RELIABKIT_NODE_LIMIT", "8000")
    loose = rk.assess(tangled({"probability": 0.001}))
    target = 1 - (loose.bracket.upper + exact) / 2
    with warnings.catch_warnings(action="ignore", category=rk.ApproximationWarning):
        close = rk.assess(tangled({"probability": 0.001}, rk.Requirement(reliability=target)))
    assert close.bracket.tolerance < loose.bracket.tolerance
    hopeless = tangled({"probability": 0.001}, rk.Requirement(reliability=1 - exact / 2))
    assert rk.assess(hopeless).summary.endswith("not met, even at the mean rates.")


@pytest.mark.parametrize("bound", ["moments", "delta", "thesis", "classical"])
def test_a_bound_that_a_bracket_cannot_give_is_refused(monkeypatch, bound):
    monkeypatch.setenv("RELIABKIT_NODE_LIMIT", "300")
    with pytest.raises(rk.InputError, match=f"the {bound} bound needs .* posterior bound"):
        rk.assess(tangled(UNCERTAIN), time=1000, bound=bound)


def test_the_command_shows_the_bracket_and_the_others_point_to_it(tmp_path, capsys, exact):
    def run(command, *options):
        with pytest.raises(SystemExit) as stopped:
            main([command, str(tmp_path / "tree.toml"), "--node-limit", "8000", *options])
        return stopped.value.code, *capsys.readouterr()

    rk.save(tangled({"probability": 0.001}), tmp_path / "tree.toml")
    code, text, _ = run("assess", "--json", "-o", str(tmp_path / "out.csv"))
    fields = json.loads(text)
    assert (code, fields["exact"]) == (0, False)
    assert fields["bracket"]["lower"] <= exact <= fields["bracket"]["upper"]
    assert fields["unreliability"] == fields["bracket"]["upper"]
    assert "bracket_lower" in (tmp_path / "out.csv").read_text()
    assert "bracket" in run("assess")[1]
    for command in ("importance", "cutsets"):
        code, _, error = run(command)
        assert code == 2
        assert "`assess` and `rk.bracket`" in error


def test_aralia_brackets_hold_scram_s_answers_under_a_small_limit(monkeypatch, models):
    monkeypatch.setenv("RELIABKIT_NODE_LIMIT", "5000")
    with (models / "aralia.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["probability"]]
    within = 0
    for row in rows:
        with warnings.catch_warnings(action="ignore", category=rk.ApproximationWarning):
            result = rk.bracket(rk.load(models / "aralia" / f"{row['name']}.xml"))
        answer = float(row["probability"])  # to six digits
        assert result.lower * (1 - 5e-6) <= answer <= result.upper * (1 + 5e-6), row["name"]
        within += result.within_tolerance
    assert 20 <= within < len(rows)
