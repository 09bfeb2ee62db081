import math

import pytest

import reliabkit as rk


def by_bier(study):
    return rk.importance(study, measures="bier").bier


def test_biers_factor_as_a_function_retraces_the_built_in_rule(thesis):
    study = thesis.changed({"reliability": 0.83})
    own, built_in = (
        rk.plan(study, method="bier", rank_by=r, bound="delta") for r in (by_bier, "bier")
    )
    assert own.total > 5
    assert own.history.equals(built_in.history)


def test_the_highest_that_may_be_tested_gets_the_test(thesis):
    def fixed(study):
        return {"c1": 2, "c2": 3, "c3": math.inf, "c4": -math.inf}

    study = thesis.changed({"reliability": 0.825, "c2.max_tests": 2, "c3.max_tests": 0})
    plan = rk.plan(study, method="bier", rank_by=fixed, bound="delta")
    assert plan.status == "met"
    assert plan.history.component[1:].tolist() == ["c2"] * 2 + ["c1"] * (plan.total - 2)
    table = rk.sweep(study, {"rank_by": [fixed, "bier"]}, method="bier", bound="delta")
    assert table.total[0] == plan.total


@pytest.mark.parametrize("name", ["criticality", "raw", "butler", "fussell_vesely"])
def test_any_measure_can_rank(thesis, name):
    factors = rk.importance(thesis, measures=name)[name]
    plan = rk.plan(thesis, method="bier", rank_by=name, budget=1, bound="delta")
    best = factors.min() if name == "butler" else factors.max()
    assert factors[plan.history.component[1]] == pytest.approx(best)


def test_a_rule_that_keeps_to_a_useless_component_is_given_up(thesis):
    scores = {"c1": 0, "c2": 0, "c3": 1, "c4": 0}
    plan = rk.plan(thesis, method="bier", rank_by=lambda study: scores, bound="delta")
    assert (plan.status, plan.total) == ("over-budget", 256)
    assert "keeps to c3" in plan.summary


@pytest.mark.parametrize(
    ("scores", "message"),
    [
        ({"c1": 1, "c2": math.nan, "c3": 0, "c4": 0}, "before test 1: the score of c2 .* nan"),
        ({"c1": 1, "c2": "high", "c3": 0, "c4": 0}, "the score of c2 must be a number"),
        ({"c1": 1}, "no score for 'c2'"),
        ({"C1": 1}, "no component 'C1'; did you mean 'c1'"),
        ([1, 2, 3, 4], "a mapping or a Series"),
    ],
)
def test_bad_scores_are_refused(thesis, scores, message):
    with pytest.raises(rk.InputError, match=message):
        rk.plan(thesis, method="bier", rank_by=lambda study: scores, bound="delta")
