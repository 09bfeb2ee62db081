"""Whole files, through the commands."""

import json
from pathlib import Path

import pytest
from pytest import approx

import reliabkit as rk
from reliabkit.cli import main

CASES = Path(__file__).parent / "cases"


def run(capsys, command, name):
    with pytest.raises(SystemExit) as stop:
        main([command, str(CASES / f"{name}.xml"), "--json"])
    out, errors = capsys.readouterr()
    return stop.value.code, out and json.loads(out), errors


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("periodic-test", 0.008721743),
        ("normal-offset", 0.101),
        ("mgl", 0.04441841),
        ("two-deviates", 0.5877191),
        ("switch", 0.1),
        ("spaces", 0.1),
        ("entity", 0.02),
    ],
)
def test_the_top_probability_with_no_warning(capsys, name, expected):
    code, fields, errors = run(capsys, "assess", name)
    assert (code, fields["unreliability"], errors) == (0, approx(expected, rel=2e-7), "")


def test_an_event_tree_is_left_out_with_one_warning():
    with pytest.warns(UserWarning, match="Left out: .* event 'I'; the event tree 'ET'") as caught:
        study = rk.load(CASES / "event-tree.xml")
    assert (len(caught), caught[0].filename) == (1, __file__)
    result = rk.assess(study)
    assert (result.unreliability, result.notes) == (approx(0.02), (f"{caught[0].message}.",))


def test_a_tree_without_probabilities(capsys):
    _, sets, _ = run(capsys, "cutsets", "no-probabilities")
    assert (sets["cut_sets"], sets["probabilities"]) == ([["a"], ["b"]], None)
    _, table, _ = run(capsys, "importance", "no-probabilities")
    assert (table["unreliability"], table["components"]["a"]["structural_birnbaum"]) == (None, 0.5)
    code, _, errors = run(capsys, "assess", "no-probabilities")
    assert code == 2
    assert "line 5: 'a': no probability is given" in errors
