"""`bracket`, and `assess` past the node limit, on systems whose exact answers are known."""

import csv
import re
import warnings
from itertools import combinations

import numpy as np
import pytest

import reliabkit as rk


def tangled(prefix, knowledge, requirement=None):
    """Any of 60 random triples of 30 parts fails it. Diagrams are cached, hence the `prefix`."""
    names = [f"{prefix}{i}" for i in range(30)]
    triples = list(combinations(names, 3))
    chosen = np.random.default_rng(0).choice(len(triples), 60, replace=False)
    structure = rk.series(*(rk.parallel(*triples[i]) for i in chosen))
    return rk.Study(structure, dict.fromkeys(names, knowledge), requirement)


@pytest.fixture(scope="module")
def exact():
    return rk.assess(tangled("exact", {"probability": 0.001})).unreliability


def test_a_small_system_is_bracketed_to_rounding():
    parts = {name: {"rate": 1e-4} for name in "abc"}
    result = rk.bracket(rk.Study(rk.k_of_n(2, *parts), parts), time=1000)
    q = -np.expm1(-0.1)
    assert result.lower <= 3 * q**2 - 2 * q**3 <= result.upper <= result.lower * (1 + 1e-13)
    assert result.to_frame().loc[0, "time"] == 1000


@pytest.mark.parametrize("tolerance", [0.5, 0.01])
def test_the_tolerance_is_kept_past_the_limit(monkeypatch, exact, tolerance):
    monkeypatch.setenv("RELIABKIT_NODE_LIMIT", "8000")
    study = tangled("x", {"probability": 0.001})
    with pytest.raises(rk.InputError, match=r"8,000 nodes.*`rk\.bracket`"):
        rk.importance(study)
    result = rk.bracket(study, tolerance=tolerance)
    assert result.within_tolerance
    assert result.lower <= exact <= result.upper <= result.lower * (1 + tolerance)
    low, high = map(float, re.search(r"between (\S+) and (\S+):", result.summary).groups())
    assert low <= result.lower < result.upper <= high


def test_no_tolerance_gives_the_exact_value_if_it_fits(exact):
    result = rk.bracket(tangled("x", {"probability": 0.001}), tolerance=0)
    assert result.within_tolerance
    assert [result.lower, result.upper] == pytest.approx([exact, exact], rel=1e-13, abs=0)


def test_it_says_when_memory_stops_it_short(monkeypatch, exact):
    monkeypatch.setenv("RELIABKIT_NODE_LIMIT", "200")
    with pytest.warns(rk.ApproximationWarning, match="within 1% .* RELIABKIT_NODE_LIMIT"):
        result = rk.bracket(tangled("x", {"probability": 0.001}))
    assert not result.within_tolerance
    assert result.lower <= exact <= result.upper
    assert "ran out" in repr(result)


@pytest.mark.parametrize("tolerance", [-0.01, "1%", np.nan, None])
def test_a_bad_tolerance(tolerance):
    with pytest.raises(rk.InputError, match="tolerance"):
        rk.bracket(tangled("x", {"probability": 0.001}), tolerance=tolerance)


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
