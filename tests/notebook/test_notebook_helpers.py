import math

import ipywidgets
import pytest

import reliabkit as rk
from reliabkit import notebook as nb


def alone(keys):
    return rk.Study("a", {"a": keys}, {"reliability": 0.9, "time": 1000})


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"rate": 5e-6, "alpha": 2}, ("rate", 5e-6, 2, 1)),
        ({"alpha": 3, "beta": 1000, "test_hours": 100}, ("rate", 3e-3, 3, 1 - math.exp(-0.3))),
        ({"failures": 2, "hours": 5e5}, ("rate", 5e-6, 2.5, 1)),
        ({"rate_min": 0, "rate_max": 1e-5}, ("rate", 5e-6, 3, 1)),
        ({"failures": 1, "demands": 20}, ("probability", 1.5 / 21, 1.5, 1.5 / 21)),
        ({"mtbf": 1e5}, ("rate", 1e-5, math.inf, 1)),
        ({"weibull_shape": 2, "scale": 5e3, "alpha": 4}, ("scale", 5e3, 4, 1)),
    ],
)
def test_a_prior_in_two_numbers_matches_its_closed_form(keys, expected):
    study = alone(keys)
    known = nb.belief(study, "a")
    assert known[:4] == pytest.approx(expected)
    weaker = nb.restated(study, ["a"]).changed({f"a.{known.key}": known.weakened(3)})
    assert rk.assess(weaker).nominal == pytest.approx(rk.assess(study).nominal ** 3)


def test_a_range_gives_way_to_its_middle_openly(thesis, capsys):
    assert nb.simplified(thesis) == thesis and not capsys.readouterr().out
    study = alone({"weibull_shape": [1, 3], "scale": 5e3, "alpha": 4, "test_hours": 900})
    assert nb.simplified(study).components["a"].weibull_shape == 2
    assert "range of a.weibull_shape" in capsys.readouterr().out


def test_a_goal_does_not_bar_a_higher_target(capsys):
    assert nb.load_study("../data/cooling_loop.toml", 0.91).requirement.goal == 0.93
    assert nb.load_study("../data/cooling_loop.toml", 0.99).requirement.goal is None
    assert "goal of 0.93" in capsys.readouterr().out
    assert nb.simplified(nb.load_study("../data/cooling_loop.toml")).requirement.goal is None


def test_only_an_approximate_restatement_is_announced(capsys):
    nb.restated(alone({"alpha": 3, "beta": 1e5}), ["a"])
    assert not capsys.readouterr().out
    nb.restated(alone({"rate": 1e-5, "error_factor": 3}), ["a"])
    assert "An approximation" in capsys.readouterr().out


@pytest.mark.parametrize(("target", "why"), [(0.5, "No test is needed"), (0.99, "Improve the")])
def test_a_target_that_leaves_nothing_to_plan_is_replaced_openly(thesis, target, why):
    assert nb.worth_testing(thesis, "delta") == (thesis, "")
    study, remark = nb.worth_testing(thesis.changed({"reliability": target}), "delta")
    assert rk.plan(study, bound="delta").status == "met"
    assert why in remark and f"a target of {study.requirement.reliability} instead" in remark


def test_a_study_that_no_test_can_help_is_refused():
    with pytest.raises(rk.InputError, match="uncertain and may be tested"):
        nb.worth_testing(alone({"rate": 1e-6}), "delta")


def test_a_plan_cut_short_is_not_shown_as_an_answer(thesis):
    plans = rk.sweep(thesis, {"budget": [5, 50]}, method="bier", bound="thesis")
    assert nb.swept(plans, "budget").loc["c1"].tolist() == ["–", 13]
    assert nb.totals(plans, "budget").to_dict() == {50: 19}


def test_a_bound_that_holds_too_little_gets_a_warning(thesis):
    assert "not the 90% asked" in nb.caveat(rk.plan(thesis, bound="thesis"))
    assert not nb.caveat(rk.plan(thesis, bound="delta"))


def test_a_study_is_found_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert nb.load_study("../data/bridge.toml", 0.96).requirement.reliability == 0.96
    rk.save(rk.Study("a", {"a": {"rate": 1e-5, "alpha": 2}}, time=1000), "mine.toml")
    study = nb.load_study("mine.toml")
    assert rk.assess(study).lower < study.requirement.reliability < math.exp(-0.01)


def test_in_batch_a_slider_makes_no_widget_but_its_callback_is_tried(capsys, monkeypatch):
    monkeypatch.setattr("reliabkit.notebook.in_batch_kernel", lambda: True)
    seen = []
    nb.interact(size=ipywidgets.IntSlider(7))(lambda size: print(seen.append(size)))
    assert seen == [7] and not capsys.readouterr().out
    with pytest.raises(ZeroDivisionError):
        nb.interact(size=ipywidgets.IntSlider(0))(lambda size: 1 / size)


def test_the_data_are_found_from_any_folder_that_is_named_notebooks(root, tmp_path, monkeypatch):
    (tmp_path / "notebooks").mkdir()
    monkeypatch.chdir(tmp_path / "notebooks")
    assert nb.locate("../data/bridge.toml").samefile(root / "data/bridge.toml")
