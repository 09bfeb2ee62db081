"""Under skewed priors a test can lower a quantile, so plans are checked against all plans."""

from itertools import product
from pathlib import Path

import numpy as np
import pytest

import reliabkit as rk

CASES = Path(__file__).with_name("cases")
CAP = 5


def skewed_study(seed):
    """Two testable Gamma priors, and a third part that may be very skewed and cannot be tested."""
    rng = np.random.default_rng(seed)
    keys = {
        name: {
            "rate": 10 ** rng.uniform(*span),
            "alpha": float(rng.choice([0.1, 0.3, 1, 4])),
            "test_cost": int(rng.choice([1, 3, 7])),
            "max_tests": CAP,
        }
        for name, span in (("a", (-6.5, -5)), ("b", (-4.5, -3.7)))
    }
    keys["c"] = {"rate": 10 ** rng.uniform(-5, -4), "error_factor": rng.choice([3, 30]) * 1.0}
    keys["c"]["max_tests"] = 0
    need = rk.Requirement(0.5, 1000, confidence=float(rng.choice([0.7, 0.8, 0.9])))
    return rk.Study(rk.series("a", rk.parallel("b", "c")), keys, need), rng


def every_plan(study):
    """The cost and the bound of each. A test run to failure adds 1 to alpha, at the same mean."""
    a, b = study.components["a"], study.components["b"]
    return np.array(
        [
            (
                i * a.test_cost + j * b.test_cost,
                rk.assess(study.changed({"a.alpha": a.alpha + i, "b.alpha": b.alpha + j})).lower,
            )
            for i, j in product(range(CAP + 1), repeat=2)
        ]
    ).T


@pytest.mark.parametrize("seed", range(6))
def test_no_allowed_plan_is_cheaper_or_reaches_further(seed):
    study, rng = skewed_study(seed)
    cost, lower = every_plan(study)
    for target in (lower.max() - 1e-12, *rng.uniform(lower[0], lower.max(), 2) - 1e-12):
        asked = study.changed({"reliability": target})
        plan = rk.plan(asked)
        assert plan.status in ("met", "already-met")
        assert plan.cost == cost[lower >= target].min()
        for name in "ab":
            narrower = rk.plan(asked.changed({f"{name}.max_tests": 0}))
            assert narrower.lower < target or narrower.cost >= plan.cost
    assert rk.plan(study.changed({"reliability": lower.max() + 1e-9})).lower < lower.max() + 1e-9


def test_a_target_that_only_fewer_tests_reach():
    study = rk.load(CASES / "reachable.toml")
    plan = rk.plan(study)
    assert (plan.status, plan.cost, plan.tests["b"]) == ("met", 14, 0)
    assert rk.plan(study, budget=14).status == "met"
    assert rk.frontier(study, points=4).lower.max() >= study.requirement.reliability


def test_a_plan_that_the_quick_bound_overlooks():
    assert rk.plan(rk.load(CASES / "cheaper.toml")).tests == {"a": 11, "b": 0, "c": 0}


def three_parts(target, a, b, c):
    need = rk.Requirement(target, 1000, confidence=0.8)
    return rk.Study(rk.series("a", rk.parallel("b", "c")), {"a": a, "b": b, "c": c}, need)


def test_one_test_of_a_skewed_prior_is_found_among_thousands_of_dearer_plans():
    study = three_parts(
        0.9442,
        {"rate": 1.1e-5, "alpha": 0.3, "test_cost": 2, "max_tests": 10},
        {"probability": 0.22, "alpha": 0.7, "test_cost": 5, "max_tests": 60},
        {"probability": 0.14, "alpha": 0.3, "max_tests": 60},
    )
    assert rk.assess(study.changed({"a.alpha": 1.3})).met
    for budget in (None, 10):
        plan = rk.plan(study, budget=budget)
        assert (plan.status, plan.tests) == ("met", {"a": 1, "b": 0, "c": 0})


def test_a_plan_that_leaves_the_main_component_alone_is_found():
    study = rk.load(CASES / "two-ways.toml")
    assert rk.plan(study).cost <= rk.plan(study.changed({"a.max_tests": 0})).cost < 150


def test_too_small_a_budget_buys_no_tests_that_lower_the_bound():
    study = three_parts(
        0.9442,
        {"rate": 2.3e-5, "error_factor": 20, "max_tests": 10},
        {"probability": 0.21, "error_factor": 10, "test_cost": 2, "max_tests": 60},
        {"rate": 1.8e-4, "error_factor": 4, "max_tests": 10},
    )
    assert rk.plan(study).cost == rk.plan(study.changed({"b.max_tests": 0})).cost
    assert rk.plan(study, budget=4).lower >= rk.assess(study).lower


def test_a_plan_that_a_lab_could_not_run_says_so_first(thesis):
    summary = rk.plan(thesis).summary
    assert "coin toss" in summary and "about 23 years" in summary and "campaign" in summary
    sound = rk.plan(thesis.changed({"*.acceleration": 100}), method="risk", calendar=4000)
    assert sound.status == "met" and "But" not in sound.summary
