import math
import pickle

import pandas as pd
import pytest

import reliabkit as rk

GAMMA = {"rate": 1e-5, "alpha": 2}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rate": -1e-6}, "rate cannot be negative"),
        ({"rate": 1e-6, "alpha": 0}, "alpha must be above 0"),
        ({"rate": math.nan}, "finite"),
        ({"rate": "1e-6"}, "must be a number"),
        ({"rate": True}, "must be a number"),
        ({"rate": 1e-6, "mtbf": 1e6}, "contradict"),
        ({"probability": 0.1, "sd": 2}, "contradict"),
        ({"probability": 1.5}, "between 0 and 1"),
        ({"rate": 1e-6, "alpah": 2}, "did you mean 'alpha'"),
        ({"alpha": 2}, "needs .* as well"),
        ({}, "nothing is known"),
        ({"failures": 2}, "both failures and hours"),
        ({"rate": 1e-6, "failures": 1, "hours": 10}, "known exactly"),
        ({"rate_min": 2e-6, "rate_max": 1e-6}, "must be below"),
        ({"rate": 1e-6, "error_factor": 1}, "above 1"),
        ({**GAMMA, "test_cost": -1}, "test_cost cannot be negative"),
        ({**GAMMA, "test_hours": -5}, "test_hours must be above 0"),
        ({**GAMMA, "max_tests": 1.5}, "whole number"),
        ({**GAMMA, "sources": {"expert": {"cost": 1}}}, "sources.expert: give its cost"),
    ],
)
def test_bad_component_is_refused_with_its_place(keys, message):
    with pytest.raises(rk.InputError, match=f"components.a: .*{message}"):
        rk.Study("a", {"a": keys})


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: rk.Study(rk.series("pump", "valv"), {"pump": GAMMA, "valve": GAMMA}), "'valve'"),
        (lambda: rk.Study("a", {"a": GAMMA, "b": GAMMA}), "never uses 'b'"),
        (lambda: rk.Study("p", {"p": {**GAMMA, "units": ["a", "b"]}}), "name its units"),
        (lambda: rk.Study("a", {"a": GAMMA, "p": {**GAMMA, "units": ["a"]}}), "described twice"),
        (lambda: rk.k_of_n(3, "a", "b"), "k = 3 but only 2"),
        (lambda: rk.series(), "at least one"),
        (lambda: rk.network([("in", "a", "x"), ("y", "b", "out")]), "no path joins"),
        (lambda: rk.Requirement(84, 100), "write 0.84"),
        (lambda: rk.Requirement(0.9, 0), "time must be above 0"),
    ],
)
def test_bad_study_is_refused(build, message):
    with pytest.raises(rk.InputError, match=message):
        build()


def test_a_study_is_a_value(thesis):
    copy = pickle.loads(pickle.dumps(thesis))
    assert copy == thesis
    assert hash(copy) == hash(thesis)
    assert thesis.changed({"c1.alpha": 3}) != thesis
    assert thesis.components["c1"].alpha == 10
    with pytest.raises(TypeError):
        thesis.components["c1"] = thesis.components["c2"]


def test_changed_edits_components_and_requirement(thesis):
    changed = thesis.changed({"*.test_hours": 50, "c2.alpha": None, "reliability": 0.5})
    assert {c.test_hours for c in changed.components.values()} == {50}
    assert changed.components["c2"] == rk.Component(rate=5e-6, test_hours=50)
    assert changed.requirement == rk.Requirement(0.5, 10_000)
    with pytest.raises(rk.InputError, match="no component 'c9'"):
        thesis.changed({"c9.alpha": 1})


def test_depth_costs_no_stack():
    structure = "u0"
    for level in range(1, 5000):
        structure = (rk.series if level % 2 else rk.parallel)(structure, f"u{level}")
    assert pickle.loads(pickle.dumps(structure)) == structure
    study = rk.Study(structure, {unit: {"probability": 0.5} for unit in structure.units})
    # The fixed point of q → (1 + q/2)/2.
    assert rk.assess(study).unreliability == pytest.approx(2 / 3)


def test_results_add_failures_and_accelerated_hours_and_use_up_the_cap():
    study = rk.Study("a", {"a": {**GAMMA, "acceleration": 4, "max_tests": 5}})
    rows = [("a", 100, True), ("a", 250, False)]
    after = study.updated(rows).components["a"]
    assert (after.failures, after.hours, after.max_tests) == (1, 1400, 3)
    table = pd.DataFrame(rows, columns=["component", "hours", "failed"])
    assert study.updated(table) == study.updated(rows)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([], "there are no results"),
        ([("c1", 5, True), ("c11", 5, True)], "row 2: there is no component 'c11'"),
        ([("c1", -5, True)], "row 1: hours cannot be negative"),
        ([("c1", 5, "maybe")], "failed must be true or false"),
        ("results.csv", "read_results"),
    ],
)
def test_bad_results_are_refused(thesis, rows, message):
    with pytest.raises(rk.InputError, match=message):
        thesis.updated(rows)


def test_beta_beside_a_scale_points_to_the_weibull_shape():
    with pytest.raises(rk.InputError, match="a Weibull's shape is weibull_shape"):
        rk.Component(beta=2.2, scale=30_000)
