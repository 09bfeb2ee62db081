"""Deviates keep their mean as their point value, and their spread and dependence in the bounds."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import reliabkit as rk
from reliabkit.files.openpsa import read_openpsa
from tests.files.openpsa.samples import (
    TIME,
    call,
    event,
    gate,
    group,
    model,
    parameter,
    scram_probability,
    tree,
    unreliability,
    use,
)

UNIT = call("uniform-deviate", 0, 1)


def alone(folder, expression):
    return model(folder, gate("top", '<event name="a"/>') + event("a", expression))


@pytest.mark.parametrize(
    ("expression", "law"),
    [
        (call("add", 0.1, call("normal-deviate", 0.001, 0.01)), stats.norm(0.101, 0.01)),
        (call("sub", 0.5, call("normal-deviate", -0.1, 0.02)), stats.norm(0.6, 0.02)),
        (call("add", 0.2, call("uniform-deviate", -0.1, 0.3)), stats.uniform(0.1, 0.4)),
        (call("beta-deviate", 3, 400), stats.beta(3, 400)),
        (call("mul", 0.5, call("beta-deviate", 0.5, 2)), stats.beta(0.5, 2, scale=0.5)),
        (call("mul", 0.25, call("add", UNIT, UNIT)), stats.triang(0.5, scale=0.5)),
        (
            call("mul", call("lognormal-deviate", -5, 0.3), call("lognormal-deviate", -1, 0.4)),
            stats.lognorm(0.5, scale=math.exp(-6)),
        ),
        (
            call("normal-deviate", call("normal-deviate", 0.5, 0.03), 0.04),
            stats.norm(0.5, 0.05),
        ),
    ],
)
def test_an_event_has_the_distribution_of_its_expression(tmp_path, expression, law):
    study = rk.load(alone(tmp_path, expression))
    assert rk.load(rk.save(study, tmp_path / "again.toml")) == study
    for each in (study, rk.load(rk.save(study, tmp_path / "again.xml"))):
        result = rk.assess(each)
        assert result.unreliability == approx(law.mean(), rel=1e-8)
        assert (1 - result.mean, result.variance) == approx(law.stats(), rel=4e-3)
        assert 1 - result.lower == approx(law.ppf(0.9), rel=4e-3)


def test_a_condition_on_a_deviate_has_its_true_chance(tmp_path):
    study = rk.load(alone(tmp_path, call("ite", call("lt", UNIT, 0.37), 0.5, 0.1)))
    assert 1 - rk.assess(study).mean == approx(0.37 * 0.5 + 0.63 * 0.1, rel=2e-4)


def test_the_delta_method_sees_the_variance_of_joint_draws(tmp_path):
    study = rk.load(
        alone(tmp_path, call("normal-deviate", call("normal-deviate", 0.5, 0.03), 0.04))
    )
    assert rk.assess(study, bound="delta").lower == approx(stats.norm(0.5, 0.05).ppf(0.1), rel=1e-3)


@pytest.mark.parametrize(
    ("sd", "how"), [(0.005, "cut at zero"), (0.01, "cut at zero"), (0.02, "Gamma")]
)
def test_a_wide_normal_rate_keeps_its_mean_and_says_how(tmp_path, sd, how):
    path = alone(tmp_path, call("exponential", call("normal-deviate", 0.01, sd), 10))
    with pytest.warns(rk.ApproximationWarning, match=f"line 4: .* {how}"):
        study = rk.load(path)
    assert unreliability(study) == approx(-math.expm1(-0.1), rel=1e-9)
    assert study.updated([("a", 100, False)]) != study


def test_a_normal_deviate_is_cut_where_its_formula_needs_that(tmp_path):
    study = rk.load(alone(tmp_path, call("sqrt", call("normal-deviate", 0.04, 0.01))))
    assert rk.assess(study).unreliability == approx(0.2, rel=1e-9)


def test_a_cut_normal_prior_is_exported_with_its_mean(tmp_path):
    study = rk.Study("a", {"a": {"rate": 1e-5, "sd": 1e-5}}, time=8760)
    with pytest.warns(rk.ApproximationWarning):
        again = rk.load(rk.save(study, tmp_path / "again.xml"))
    assert again.components["a"].to_keys() == approx({"rate": 1e-5, "sd": 1e-5}, rel=1e-8, abs=0)


def test_a_histogram_of_weights_is_read_as_scram_does(tmp_path):
    bins = call("bin", 0.1, 2), call("bin", 0.15, 0), call("bin", 0.3, 4), call("bin", 0.5, 1)
    path = alone(tmp_path, call("histogram", 0, *bins))
    with pytest.warns(UserWarning, match="a range with a weight, as SCRAM does"):
        result = rk.assess(rk.load(path))
    law = stats.rv_histogram(([2, 0, 4, 1], [0, 0.1, 0.15, 0.3, 0.5]), density=False)
    assert (result.variance, 1 - result.lower) == approx((law.var(), law.ppf(0.9)), rel=1e-3)
    assert result.unreliability == approx(scram_probability(path), rel=6e-6)


def test_a_histogram_of_values_is_read_as_the_specification_has_it(tmp_path):
    path = alone(tmp_path, call("histogram", 100, call("bin", 175, 1e-4), call("bin", 200, 5e-4)))
    with pytest.warns(UserWarning, match="a value whose weight is the bin's width"):
        result = rk.assess(rk.load(path))
    assert (result.unreliability, 1 - result.lower, 1 - result.upper) == approx((2e-4, 5e-4, 1e-4))


@pytest.fixture
def linked(tmp_path):
    data = parameter("p", UNIT) + parameter("k", UNIT) + event("a", use("p"))
    data += event("b", call("mul", use("p"), use("k"))) + event("c", UNIT)
    return tree(tmp_path, "and", data, "abc")


def test_events_that_have_a_deviate_in_common_stay_dependent(linked):
    """The top is p² k c, where independent events would give a mean of 1/16."""
    study = rk.load(linked)
    assert study.units == {"a": "p", "b": "p", "c": "c"}
    for each in (study, rk.load(rk.save(study, linked.with_name("again.xml")))):
        result = rk.assess(each)
        assert (result.unreliability, result.exact) == (approx(1 / 16), False)
        assert (1 - result.mean, result.variance) == approx((1 / 12, 1 / 45 - 1 / 144), rel=0.01)


def test_a_new_value_reaches_joint_draws(linked):
    study = read_openpsa(linked, components={"k": {"rate_min": 0.5, "rate_max": 1}})
    assert 1 - rk.assess(study).mean == approx(0.75 / 6, rel=0.01)


@pytest.mark.parametrize(
    ("given", "message"),
    [({"b": {"alpha": 2}}, "give that event a whole"), ({"k": {"test_cost": 2}}, "a fixed rate")],
)
def test_keys_that_joint_draws_cannot_take_are_refused(linked, given, message):
    with pytest.raises(rk.InputError, match=message):
        read_openpsa(linked, components=given)


def test_a_rate_can_be_tested_once_the_other_deviates_are_fixed(tmp_path):
    data = parameter("pump", call("gamma-deviate", 2, 1e-5)) + parameter("k", UNIT)
    data += event("a", call("exponential", call("mul", use("pump"), use("k")), TIME))
    given = {"pump": {"test_cost": 5}, "k": {"rate": 0.5}}
    study = read_openpsa(tree(tmp_path, "or", data, "a"), components=given)
    assert study.components["pump"].test_cost == 5
    after = study.updated([("pump", 1e5, False)])
    assert unreliability(after) == approx(-math.expm1(-0.5e-5 * 8760))


def test_a_new_rate_keeps_a_periodic_test_whose_repair_is_uncertain(tmp_path):
    def tested(repair):
        path = alone(tmp_path, call("periodic-test", 1e-3, repair, 700, 300, TIME))
        return unreliability(read_openpsa(path, components={"a": {"rate": 2e-4}}))

    assert tested(call("uniform-deviate", 0.01, 0.03)) == approx(tested(0.02))


def test_an_uncertain_beta_factor_matches_simulation(tmp_path):
    data = group("G", "ab", call("uniform-deviate", 0.1, 0.3), call("beta-deviate", 2, 8))
    result = rk.assess(rk.load(tree(tmp_path, "and", data)))
    rng = np.random.default_rng(0)
    q, beta = rng.uniform(0.1, 0.3, 400_000), rng.beta(2, 8, 400_000)
    works = (1 - beta * q) * (1 - ((1 - beta) * q) ** 2)
    assert (result.mean, result.lower) == approx((works.mean(), np.quantile(works, 0.1)), abs=5e-4)


def test_more_deviates_than_columns_of_sobol_points(tmp_path):
    result = rk.assess(rk.load(alone(tmp_path, call("mean", *[UNIT] * 100))))
    assert (result.mean, result.variance) == approx((0.5, 1 / 1200), rel=0.03)


@pytest.mark.parametrize(
    ("deviate", "keys"),
    [
        (call("beta-deviate", 2, 48), {"probability": 0.04, "alpha": 2}),
        (call("lognormal-deviate", 1e-3, 3, 0.95), {"probability": 1e-3, "error_factor": 3}),
    ],
)
def test_an_uncertain_probability_is_a_pass_fail_part(tmp_path, deviate, keys):
    assert rk.load(alone(tmp_path, deviate)).components["a"] == rk.Component(**keys)


def test_a_lognormal_that_passes_1_keeps_its_mean(tmp_path):
    study = rk.load(alone(tmp_path, call("lognormal-deviate", 0.1, 5, 0.95)))
    assert unreliability(study) == approx(0.1, rel=1e-9)


@pytest.mark.parametrize(
    ("deviate", "more", "mean"),
    [
        (call("beta-deviate", 2, 48), {}, 3 / 60),
        (call("beta-deviate", 2, 48), {"alpha": 4}, 5 / 110),
        (call("gamma-deviate", 2, 0.02), {}, 3 / 60),
        (UNIT, {}, 2 / 12),
        (0.04, {"alpha": 2}, 3 / 60),
        (0.04, {}, 1.5 / 11),
    ],
)
def test_demands_update_the_prior_that_the_tree_gives(tmp_path, deviate, more, mean):
    given = {"a": {"failures": 1, "demands": 10, **more}}
    assert unreliability(read_openpsa(alone(tmp_path, deviate), components=given)) == approx(mean)


@pytest.mark.filterwarnings("ignore:.*each bin of")
@pytest.mark.parametrize(
    "deviate",
    [call("mul", 1e-4, call("beta-deviate", 1, 1)), call("histogram", 0, call("bin", 1e-4, 1))],
)
def test_a_beta_or_histogram_rate_learns_from_life_tests(tmp_path, deviate):
    study = rk.load(alone(tmp_path, call("exponential", deviate, TIME)))
    uniform = rk.Study("a", {"a": {"rate_min": 0, "rate_max": 1e-4}}, time=8760)
    after, expected = (unreliability(each.updated([("a", 3e4, True)])) for each in (study, uniform))
    assert after == approx(expected, rel=1e-3)
