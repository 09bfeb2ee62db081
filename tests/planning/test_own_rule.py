"""A researcher's own rule: what it is shown, what it may return, and systems to try it on."""

import numpy as np
import pytest

import reliabkit as rk
from reliabkit import notebook


def shown_to_a_rule(keys, target):
    """The component at each of the first three steps."""
    study, seen = rk.Study("a", {"a": keys}, rk.Requirement(target, 10_000)), []

    def rule(study):
        seen.append(study.components["a"])
        return {"a": 1}

    rk.plan(study, method="bier", rank_by=rule, rounds=3)
    return seen[:3]


@pytest.mark.parametrize(
    ("keys", "key", "values", "alphas"),
    [
        ({"rate": 1e-5, "alpha": 2}, "rate", [1e-5] * 3, [2, 3, 4]),
        ({"mtbf": 1e5, "alpha": 2}, "mtbf", [1e5] * 3, [2, 3, 4]),
        ({"beta": 2e5, "alpha": 2}, "beta", [2e5, 3e5, 4e5], [2, 3, 4]),
        ({"failures": 2, "hours": 2.5e5}, "rate", [1e-5] * 3, [2.5, 3.5, 4.5]),
        ({"rate": 2e-5, "alpha": 2, "failures": 1, "hours": 2e5}, "rate", [1e-5] * 3, [3, 4, 5]),
        ({"probability": 0.1, "alpha": 2}, "probability", [0.1] * 3, [2, 2.1, 2.2]),
    ],
)
def test_a_rule_reads_the_knowledge_so_far(keys, key, values, alphas):
    seen = shown_to_a_rule(keys, 0.89)
    assert [each.alpha for each in seen] == pytest.approx(alphas)
    assert [getattr(each, key) for each in seen] == pytest.approx(values)
    assert {each.failures for each in seen} == {None}


def test_a_prior_with_no_alpha_shows_its_anticipated_data():
    seen = shown_to_a_rule({"rate": 1e-5, "error_factor": 5}, 0.89)
    assert [each.failures for each in seen] == [None, 1, 2]


def test_a_rule_of_least_alpha_levels_the_knowledge(thesis):
    def least_known(study):
        return {name: -part.alpha for name, part in study.components.items()}

    plan = rk.plan(thesis, method="bier", rank_by=least_known, budget=15)
    assert plan.tests == {"c1": 0, "c2": 8, "c3": 0, "c4": 7}


@pytest.mark.parametrize("more", [{}, {"common_cause": 0.1}])
def test_importance_is_a_rule_where_a_component_has_a_quantity(more):
    parts = {"v": {"rate": 5e-6, "alpha": 2}, "p": {"rate": 3e-5, "alpha": 2, "quantity": 2} | more}
    study = rk.Study(rk.series("v", rk.parallel("p")), parts, rk.Requirement(0.8, 10_000))
    plan = rk.plan(study, method="bier", rank_by=lambda s: rk.importance(s, measures="bier").bier)
    assert plan.status == "met" and plan.tests["p"] > plan.tests["v"]
    with pytest.raises(KeyError, match="a row for each unit of p"):
        rk.plan(study, method="bier", rank_by=lambda s: {"p": rk.importance(s).bier["p"]})


@pytest.mark.parametrize("size", [1, 2, 3, 5, 8, 30])
def test_a_random_study_needs_tests_and_yields_to_them(size):
    for seed in range(3):
        study = rk.random_study(size, rng=seed)
        assert len(study.components) == len(study.units) == size
        assert (rk.importance(study, measures="birnbaum").birnbaum > 0).all()
        assert rk.plan(study, method="bier").status == "met"


def test_a_seed_repeats_a_random_study_and_a_generator_moves_on():
    assert rk.random_study(5, rng=1) == rk.random_study(5, rng=1) != rk.random_study(5, rng=2)
    rng = np.random.default_rng(0)
    assert rk.random_study(5, rng=rng) != rk.random_study(5, rng=rng)
    with pytest.raises(rk.InputError, match="size"):
        rk.random_study(0, rng=0)


def test_what_knowledge_removes_at_the_mean_and_on_average():
    pair = rk.Study(rk.parallel(*"ab"), {n: {"rate": 2e-5, "alpha": 1} for n in "ab"}, time=10_000)
    mean, square = 1 - 1 / 1.2, 1 - 2 / 1.2 + 1 / 1.4  # of each q
    removed = (square - mean**2) / (square**2 - mean**4)
    assert (
        f"remove {square * removed:.1%} of the variance if it turned out at its mean (Bier), "
        f"and {mean**2 * removed:.1%} on average"
    ) in rk.importance(pair).summary


@pytest.mark.parametrize("options", [{}, {"zero_failures": True, "calendar": 100_000}])
def test_a_plan_that_keeps_both_risks_is_no_coin_toss(thesis, options):
    assert "coin toss" in rk.plan(thesis, **options).summary
    lenient = thesis.changed({"consumer_risk": 0.15, "producer_risk": 0.8})
    plan = rk.plan(lenient, **options)
    check = rk.validate(lenient, plan, draws=2_000)
    assert check.consumer_risk < 0.15 and check.producer_risk < 0.8
    assert check.pass_probability < 0.7 and "coin toss" not in plan.summary


def test_a_long_list_of_tests_counts_its_rest_in_components():
    parts = {name: {"rate": 1e-6, "alpha": 1} for name in "abcdef"}
    plan = rk.plan(rk.Study(rk.series(*parts), parts, rk.Requirement(0.93, 10_000)), bound="delta")
    assert notebook.spread(plan).endswith(", and some of 1 other component")
