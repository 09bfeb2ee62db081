"""Each factor, against a closed form or against assessing the study with that prior changed."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize, stats

import reliabkit as rk

NEED = {"reliability": 0.9, "time": 100}
OTHER = {"rate": 1e-4, "alpha": 3}
ROWS = [("a", 900, True), ("a", 2000, False)]
SAMPLES = stats.gamma(3, scale=5e-5).ppf(np.arange(0.5, 200) / 200)


def factor(keys, results=None, need=NEED):
    return rk.sensitivity(rk.Study("a", {"a": keys}, need), results).prior_factors["a"]


def test_one_gamma_prior_has_its_closed_form():
    limit = -math.log(0.9) / 100
    assert factor(OTHER) == approx(limit / stats.gamma.ppf(0.9, 3, scale=1e-4 / 3), rel=1e-3)
    hours = stats.gamma.ppf(0.9, 4) / limit - 2900
    assert factor(OTHER, ROWS) == approx(3e4 / hours, rel=2e-3)


def test_a_beta_prior_keeps_its_alpha():
    mean = optimize.brentq(lambda q: stats.beta.cdf(0.1, 3, 2 / q - 2 + 19) - 0.9, 1e-3, 0.9)
    keys = {"probability": 0.01, "alpha": 2, "failures": 1, "demands": 20}
    assert factor(keys) == approx(mean / 0.01, rel=2e-3)


def test_a_verdict_that_no_factor_changes():
    assert factor(OTHER, [("a", 1e5, False)]) == math.inf
    assert factor({"failures": 0, "hours": 1e5}) == math.inf
    study = rk.Study(rk.series("a", "b"), {"a": OTHER, "b": {"probability": 0.2}}, NEED)
    found = rk.sensitivity(study)
    assert found.prior_factors["a"] == 0
    assert 0 < found.prior_factors["b"] < 0.5
    assert "would be shown if the prior mean of b fell" in found.summary


@pytest.mark.parametrize(
    ("keys", "results"),
    [
        (lambda f: {"rate": f * 2e-4}, None),
        (lambda f: {"probability": f * 0.02}, None),
        (lambda f: {"mtbf": 5000 / f, "alpha": 4}, ROWS),
        (lambda f: {"rate": f * 1e-4, "error_factor": 3}, ROWS),
        (lambda f: {"rate": f * 1e-4, "sd": f * 5e-5}, ROWS),
        (lambda f: {"rate_min": f * 5e-5, "rate_max": f * 3e-4}, ROWS),
        (lambda f: {"probability": f * 0.01, "error_factor": 3}, [("a", None, True)]),
        (lambda f: {"rate": stats.weibull_min(2, scale=f * 2e-4)}, ROWS),
        (lambda f: {"rate": f * SAMPLES}, None),
        (lambda f: {"weibull_shape": 2, "scale": 800 / f**0.5, "alpha": 5}, [("a", 300, True)]),
        (lambda f: {"rate": f * 1e-4, "alpha": 3, "acceleration": [0.5, 1.5]}, ROWS),
        (lambda f: {"rate": f * 1e-4, "alpha": 3, "units": ["a", "c"], "common_cause": 0.3}, None),
    ],
)
def test_at_its_factor_any_kind_of_prior_puts_the_bound_on_the_target(keys, results):
    def study(f):
        own = rk.parallel("a", "c") if "units" in keys(f) else "a"
        name = "pair" if "units" in keys(f) else "a"
        found = rk.Study(rk.series(own, "b"), {name: keys(f), "b": OTHER}, NEED)
        return found.updated(results) if results else found

    row = rk.sensitivity(study(1)).to_frame().iloc[0]
    assert 1.2 < row["prior_factor"] < 100
    assert rk.assess(study(row["prior_factor"])).lower == approx(0.9, abs=3e-4)
    assert rk.assess(study(2)).lower == approx(row["doubled"], abs=3e-4)


@pytest.mark.parametrize("demands", [10, 60])
def test_trials_of_assemblies_are_weighed_again_under_the_other_prior(demands):
    def study(f):
        parts = {"a": {"probability": f * 0.01, "alpha": 3}, "b": {"probability": 0.01, "alpha": 2}}
        trials = {"system": {"demands": demands, "failures": 1}}
        return rk.Study(rk.series("a", "b"), parts, {"reliability": 0.92}, assemblies=trials)

    found = rk.sensitivity(study(1)).prior_factors["a"]
    assert rk.assess(study(found)).lower == approx(0.92, abs=1e-3)


def test_results_give_the_same_before_and_after_saving(tmp_path):
    study = rk.Study("a", {"a": {"weibull_shape": 2, "scale": 800, "alpha": 5}}, NEED)
    saved = rk.load(rk.save(study.updated([("a", 300, True)]), tmp_path / "saved.toml"))
    assert rk.sensitivity(saved).prior_factors == approx(
        rk.sensitivity(study, [("a", 300, True)]).prior_factors
    )


def test_the_tornado_draws_the_table_widest_first(thesis):
    found = rk.sensitivity(thesis)
    ax, table = rk.plot.tornado(found, top=2), found.to_frame()
    assert [label.get_text() for label in ax.get_yticklabels()] == ["c1", "c2"]
    ends = [bar.get_x() + bar.get_width() for bar in ax.patches]
    assert ends == approx(table.loc[["c1", "c2"], ["doubled", "halved"]].T.to_numpy().ravel())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rk.sensitivity("study.toml"), "expected a Study"),
        (lambda: rk.sensitivity(rk.Study("a", {"a": OTHER}, NEED), campaign=3), "not 3"),
        (lambda: rk.sensitivity(rk.Study("a", {"a": OTHER}, time=5)), "requirement"),
        (lambda: rk.plot.tornado({}), "what `sensitivity` returns"),
    ],
)
def test_bad_input_gets_its_cause(call, message):
    with pytest.raises(rk.InputError, match=message):
        call()
