import math

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import reliabkit as rk

FLAT = {"probability": 0.5, "alpha": 1}


@pytest.fixture
def three():
    keys = {
        "a": {"probability": 0.01, "alpha": 1},
        "b": {"probability": 0.05, "alpha": 2},
        "c": {"failures": 1, "demands": 20},
    }
    return rk.Study(rk.series("a", rk.parallel("b", "c")), keys, rk.Requirement(0.975))


def test_moments_and_factors_are_exact(three):
    found = rk.assess(three)
    assert found.exact
    assert (found.mean, found.variance) == pytest.approx((0.9864642857, 1.139262610e-4), rel=1e-9)
    assert found.lower == pytest.approx(0.9724, abs=5e-5)
    assert rk.importance(three).bier.tolist() == pytest.approx([0.85425933, 0.08090754, 0.09489907])


def test_a_flat_prior_needs_21_demands_with_no_failure():
    plan = rk.plan(rk.Study("a", {"a": FLAT}, rk.Requirement(0.9)), zero_failures=True)
    assert (plan.tests, plan.test_hours) == ({"a": 21}, {})
    assert plan.pass_probability == pytest.approx(1 / 22)


def test_the_posterior_risk_matches_brdt():
    study = rk.Study("a", {"a": FLAT}, rk.Requirement(0.8))
    found = rk.validate(study, {"a": 24}, threshold=1 - 3.5 / 26, rng=1)
    assert found.pass_probability == pytest.approx(3 / 25, abs=0.003)
    assert found.posterior_consumer_risk == pytest.approx(0.04313, abs=0.004)


def test_validation_matches_the_beta_binomial():
    study = rk.Study("a", {"a": {"probability": 0.04, "alpha": 2}}, rk.Requirement(0.94))
    failures = np.arange(101)
    passes = stats.beta.ppf(0.9, 2 + failures, 148 - failures) <= 0.06
    found = rk.validate(study, {"a": 100}, draws=50_000, rng=1)
    exact = stats.betabinom.pmf(failures, 100, 2, 48)[passes].sum()
    assert found.pass_probability == pytest.approx(exact, abs=4 * found.pass_probability_se)


def test_an_anticipated_demand_keeps_the_mean():
    study = rk.Study("a", {"a": {"probability": 0.04, "alpha": 2}}, rk.Requirement(0.94))
    tests = np.arange(500)
    enough = stats.beta.ppf(0.9, 2 + 0.04 * tests, 48 + 0.96 * tests) <= 0.06
    assert rk.plan(study, bound="moments").total == enough.argmax()


@pytest.mark.parametrize("data", [(0, 0), (0, 300), (7, 9), (9, 9)])
def test_a_lognormal_is_cut_at_one(data):
    sigma, (failures, demands) = math.log(10) / stats.norm.ppf(0.95), data
    law = stats.lognorm(sigma, scale=0.1 * math.exp(-(sigma**2) / 2))

    def moment(power):
        def density(q):
            return law.pdf(q) * q ** (failures + power) * (1 - q) ** (demands - failures)

        return integrate.quad(density, 0, 1, points=[1e-3, 1e-2, 0.1], epsrel=1e-11, epsabs=0)[0]

    keys = {"probability": 0.1, "error_factor": 10, "failures": failures, "demands": demands}
    found, mean = rk.assess(rk.Study("a", {"a": keys})), moment(1) / moment(0)
    expected = (1 - mean, moment(2) / moment(0) - mean**2)
    assert (found.mean, found.variance) == pytest.approx(expected, rel=1e-6)


def test_shared_units_move_together():
    keys = {"valve": {"probability": 0.1, "alpha": 2, "units": ["a", "b"]}}
    study = rk.Study(rk.parallel("a", "b"), keys, rk.Requirement(0.98))
    law = stats.beta(2, 18)
    found = rk.assess(study)
    assert (found.mean, found.lower) == pytest.approx(
        (1 - law.moment(2), 1 - law.ppf(0.9) ** 2), abs=1e-5
    )
    after = rk.update(study, [("a", None, True)], threshold=0.5)
    assert f"{1 - stats.beta(3, 18).moment(2):.4f}" in after.summary


def test_a_common_cause_is_the_beta_factor_of_a_fault_tree():
    keys = {"pump": {"rate": 1e-4, "units": ["a", "b", "c"], "common_cause": 0.05}}
    q = -math.expm1(-0.1)
    own, common = 0.95 * q, 0.05 * q
    found = rk.assess(rk.Study(rk.parallel(*"abc"), keys), time=1000)
    assert found.unreliability == pytest.approx(common + (1 - common) * own**3)


def test_a_common_cause_learns_from_the_components_tests():
    keys = {"probability": 0.1, "alpha": 2, "units": ["a", "b"], "common_cause": 0.2}
    study = rk.Study(rk.parallel("a", "b"), {"valve": keys}, rk.Requirement(0.96))
    result = rk.update(study, [("b", None, False)] * 30)
    q = stats.beta.ppf(0.9, 2, 48)
    assert result.assessment.lower == pytest.approx((1 - 0.2 * q) * (1 - (0.8 * q) ** 2), abs=1e-5)
    assert result.study.components["valve"].common_cause == 0.2
    assert rk.plan(study).tests.keys() == {"valve"}


@pytest.mark.parametrize("bound", ["posterior", "moments", "delta", "thesis"])
@pytest.mark.parametrize("method", ["optimal", "bier"])
def test_every_method_and_bound_takes_mixed_kinds(method, bound):
    keys = {
        "igniter": {"probability": 0.01, "error_factor": 4, "test_cost": 0.1},
        "valve": {"probability": 0.05, "alpha": 2, "units": ["a", "b"], "test_cost": 0.2},
        "pump": {"rate": 1e-5, "alpha": 2, "test_hours": 1e5},
    }
    structure = rk.series("igniter", "pump", rk.parallel("a", "b"))
    study = rk.Study(structure, keys, rk.Requirement(0.97, 1000))
    plan = rk.plan(study, method=method, bound=bound, calendar=5e4)
    assert (plan.status, plan.test_hours) == ("met", {"pump": 5e4})
    assert plan.tests["igniter"] > 0 and 0.97 <= plan.lower < 0.9702


def test_results_as_articles_or_as_totals(three):
    totals = pd.DataFrame({"component": ["a", "c"], "demands": [3, 1], "failures": [1, 0]})
    rows = [("a", None, False), ("a", None, True), ("a", None, False), ("c", None, False)]
    by_hand = three.changed({"a.failures": 1, "a.demands": 3, "c.demands": 21})
    assert three.updated(totals) == three.updated(rows) == by_hand


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"failures": 3, "demands": 2}, "cannot be more than demands"),
        ({**FLAT, "failures": 1, "hours": 20}, "a probability learns from demands"),
        ({"rate": 1e-5, "alpha": 1, "failures": 1, "demands": 9}, "a rate from hours"),
        ({"failures": 1, "demands": 9, "hours": 5}, "a pass/fail part has no hours"),
        ({"demands": 9}, "both failures and demands"),
        ({"probability": 0.1, "failures": 1, "demands": 9}, "known exactly"),
        ({"probability": 1, "alpha": 1}, "under 1"),
        ({**FLAT, "acceleration": 5}, "a pass/fail part has none"),
        ({**FLAT, "common_cause": 0.1}, "two or more units"),
    ],
)
def test_bad_keys_are_refused(keys, message):
    with pytest.raises(rk.InputError, match=f"components.a: .*{message}"):
        rk.Study("a", {"a": keys})


def test_bad_results_are_refused(three, thesis):
    with pytest.raises(rk.InputError, match=r"row 2: a: .*have no time"):
        three.updated([("a", None, False), ("a", 100, False)])
    with pytest.raises(rk.InputError, match=r"row 1: .*more than the 2 demands"):
        three.updated([{"component": "a", "demands": 2, "failures": 3}])
    with pytest.raises(rk.InputError, match=r"row 1: c1: .*each article's time"):
        thesis.updated([("c1", None, False)])
    with pytest.raises(rk.InputError, match="time is missing, and 'c1'"):
        thesis.changed({"time": None})
