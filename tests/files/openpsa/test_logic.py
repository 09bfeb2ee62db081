"""Common-cause groups, substitutions, what is left out, and trees without probabilities."""

import warnings

import pytest
from pytest import approx

import reliabkit as rk
from reliabkit.files.openpsa import read_openpsa
from tests.files.openpsa.samples import (
    TIME,
    beside,
    call,
    event,
    formula,
    gate,
    group,
    model,
    scram_probability,
    tree,
    unreliability,
)

pytestmark = pytest.mark.filterwarnings("ignore:.*alpha factors")
FALSE = '<constant value="false"/>'
EVENTS = "".join(event(name, q) for name, q in zip("abcxy", (0.1, 0.2, 0.3, 0.4, 0.5), strict=True))


@pytest.mark.parametrize("inputs", ["abcd", "abc"])
@pytest.mark.parametrize(
    ("kind", "factors"),
    [
        ("MGL", [0.1, 0.2, 0.3]),
        ("MGL", {3: 0.4, 2: 0.1}),
        ("MGL", [call("uniform-deviate", 0.1, 0.3), 0.5]),
        ("alpha-factor", [0.9, 0.05, 0.03, 0.02]),
        (
            "alpha-factor",
            [0.8, call("uniform-deviate", 0.05, 0.15), call("uniform-deviate", 0, 0.1)],
        ),
        ("phi-factor", [0.7, 0.15, 0.1, 0.05]),
        ("beta-factor", call("uniform-deviate", 0.05, 0.15)),
    ],
)
def test_groups_match_scram_and_survive_saving(tmp_path, kind, factors, inputs):
    total = call("exponential", call("gamma-deviate", 2, 1e-5), TIME)
    path = tree(tmp_path, 'atleast min="2"', group("G", "abcd", total, factors, kind), inputs)
    study = rk.load(path)
    assert len(study.components) == 1
    assert rk.load(rk.save(study, tmp_path / "again.toml")) == study
    again = rk.save(study, tmp_path / "again.xml")
    assert unreliability(rk.load(again)) == approx(unreliability(study), rel=1e-12)
    assert unreliability(study) == approx(scram_probability(path), rel=6e-6)


def test_alpha_factors_say_which_scheme_they_follow(tmp_path):
    path = tree(
        tmp_path, "and", group("G", "abc", 0.05, [0.98, 0.013, 0.007], "alpha-factor"), "abc"
    )
    with pytest.warns(UserWarning, match="'G' are applied .* for non-staggered testing"):
        assert unreliability(rk.load(path)) == approx(1.222275e-3, rel=1e-6)


def test_members_may_also_be_declared_without_a_probability(tmp_path):
    path = tree(tmp_path, "and", event("a", "") + group("G", "ab", 0.1, 0.2) + event("b", ""))
    assert unreliability(rk.load(path)) == approx(1 - 0.98 * (1 - 0.08**2))


def substitution(name, hypothesis, target, source=""):
    def basic(names):
        return "".join(f'<basic-event name="{each}"/>' for each in names)

    inside = (
        f"<hypothesis>{call('and', basic(hypothesis)) if hypothesis[1:] else basic(hypothesis)}"
    )
    inside += "</hypothesis>" + (source and call("source", basic(source)))
    inside += call("target", target if target == FALSE else basic(target))
    return f'<define-substitution name="{name}">{inside}</define-substitution>'


@pytest.mark.parametrize(
    ("rules", "expected", "sets"),
    [
        (substitution("s", "ab", FALSE), 0.1 * 0.8 * 0.3 + 0.9 * 0.2 * 0.3, {"ac", "bc"}),
        (
            substitution("later", "x", "y") + substitution("s", "ab", "x"),
            0.078 * (1 - 0.4 * 0.5) + 0.02 * 0.4 * 0.5,
            {"ac", "bc", "abxy"},
        ),
    ],
)
def test_substitutions_constrain_the_top(tmp_path, rules, expected, sets):
    path = beside(tree(tmp_path, 'atleast min="2"', EVENTS, "abc"), rules)
    study = rk.load(path)
    assert {"".join(each) for each in rk.cutsets(study).sets} == sets
    assert unreliability(study) == approx(expected)
    assert scram_probability(path) == approx(expected, rel=6e-6)


def test_a_substitution_that_edits_cut_sets_is_refused_by_name(tmp_path):
    path = beside(tree(tmp_path, "and", EVENTS), substitution("swap", "ab", "x", source="a"))
    with pytest.raises(rk.InputError, match="the substitution 'swap' has a <source>"):
        rk.load(path)


def test_all_that_is_left_out_makes_one_warning(tmp_path):
    house = '<define-house-event name="h"/>'
    setting = '<set-house-event name="h"><constant value="true"/></set-house-event>'
    rest = f"""<define-alignment name="A"><define-phase name="P" time-fraction="1">{setting}
        </define-phase></define-alignment><define-rule name="R">{setting}</define-rule>
        <define-extern-library name="L" path="absent"/><define-consequence name="C"/>"""
    rest += substitution("s", "xy", FALSE) + substitution("t", "xy", "a", source="x")
    with pytest.warns(UserWarning, match="alignment 'A'.* rule 'R'.* 's', 't'.* keeps") as caught:
        study = rk.load(beside(tree(tmp_path, "or", EVENTS + house, "ah"), rest))
    assert (len(caught), unreliability(study)) == (1, 0.1)


@pytest.fixture
def bare(tmp_path):
    body = gate("top", formula("or", "a", formula("and", "b", "c")))
    return model(tmp_path, body + event("a", "") + event("b", "") + event("c", 0.5))


def test_structure_needs_no_probabilities(bare):
    study = rk.load(bare)
    assert rk.cutsets(study).sets == (("a",), ("b", "c"))
    assert rk.cutsets(study, paths=True).sets == (("a", "b"), ("a", "c"))
    table = rk.importance(study)
    assert table.structural_birnbaum.tolist() == [0.75, 0.25, 0.25]
    assert table.structural_barlow_proschan.tolist() == approx([2 / 3, 1 / 6, 1 / 6])
    assert "no unit matters more than a" in table.summary


@pytest.mark.parametrize(
    "analysis",
    [
        rk.assess,
        rk.plan,
        rk.sample_reliability,
        lambda study: rk.importance(study, measures=["structural_birnbaum", "birnbaum"]),
        lambda study: rk.importance_over_time(study, [100]),
    ],
)
def test_whatever_needs_a_probability_says_which(bare, analysis):
    with pytest.raises(rk.InputError, match="line 4: 'a': no probability is given"):
        analysis(rk.load(bare).changed({"reliability": 0.9, "time": 100}))


def test_missing_probabilities_can_be_given_later(bare):
    expected = approx(1 - 0.9 * (1 - 0.2 * 0.5))
    given = {"a": {"probability": 0.1}, "b": {"probability": 0.2}}
    assert unreliability(read_openpsa(bare, components=given)) == expected
    changed = rk.load(bare).changed({"a.probability": 0.1, "b.probability": 0.2})
    assert unreliability(changed) == expected


@pytest.mark.parametrize("name", ["again.toml", "again.xml"])
def test_missing_probabilities_survive_saving(bare, name):
    with warnings.catch_warnings(action="error"):
        again = rk.load(rk.save(rk.load(bare), bare.with_name(name)))
    assert again.components == rk.load(bare).components
    assert repr(again.components["a"]) == "Component() with no probability"


def test_a_model_that_defines_no_basic_event_has_cut_sets_and_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="without probabilities: a, b. One of"):
        assert rk.cutsets(rk.load(tree(tmp_path, "and", ""))).sets == (("a", "b"),)
