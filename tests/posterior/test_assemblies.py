"""Trials of assemblies, against exact posteriors and an independent sampler."""

import math
from fractions import Fraction

import emcee
import numpy as np
import pytest
from scipy import special, stats

import reliabkit as rk

# Wilson and Fronczyk (2017): each part's failures and demands.
PARTS = {"a": (2, 10), "b": (2, 9), "c": (1, 4)}


def series_of(parts, failures, demands):
    keys = {
        name: {"probability": 0.5, "alpha": 1, "failures": f, "demands": n}
        for name, (f, n) in parts.items()
    }
    trials = {"system": {"failures": failures, "demands": demands}}
    return rk.Study(rk.series(*parts), keys, rk.Requirement(0.5), assemblies=trials)


def exact_moment(parts, failures, demands, power):
    """E[R^power], from the binomial expansion of (1 − R)^failures, in rational arithmetic."""

    def prior_moment(k):
        terms = (
            Fraction(math.comb(n + 1, f + 1), math.comb(n + 1 + k, f + 1))
            for f, n in parts.values()
        )
        return math.prod(terms)

    def total(extra):
        passes = demands - failures + extra
        signed = (math.comb(failures, j) * (-1) ** j for j in range(failures + 1))
        return sum(each * prior_moment(passes + j) for j, each in enumerate(signed))

    return float(total(power) / total(0))


def test_wilson_and_fronczyk():
    study = series_of(PARTS, 2, 12)
    found = rk.assess(study)
    assert exact_moment(PARTS, 2, 12, 1) == pytest.approx(0.5951044014)
    assert (found.mean, found.variance**0.5) == pytest.approx((0.5951044, 0.0970453), abs=1e-4)
    assert found.lower == pytest.approx(0.467, abs=1e-3)
    assert not found.exact and 0 < found.mean_se < 2e-4
    assert any("Monte Carlo error" in note for note in found.notes)
    # In series, a part's Birnbaum factor is the product of the others' reliabilities.
    table = rk.importance(study)
    means = (1 - table.attrs["unreliability"]) / table.birnbaum
    assert means.tolist() == pytest.approx([0.8426784, 0.8341134, 0.8483526], abs=1e-3)


@pytest.mark.parametrize(
    ("parts", "failures", "demands"),
    [
        (PARTS, 5, 800),
        (PARTS, 300, 600),
        ({"a": (0, 300), "b": (1, 400), "c": (0, 250)}, 150, 200),
    ],
    ids=["better than the parts", "hundreds", "contradicting the parts"],
)
def test_many_trials_match_the_exact_mixture(parts, failures, demands):
    found = rk.assess(series_of(parts, failures, demands))
    mean, second = (exact_moment(parts, failures, demands, power) for power in (1, 2))
    assert found.mean == pytest.approx(mean, abs=4 * found.mean_se)
    assert found.mean_se < 0.03 * found.variance**0.5
    assert found.variance == pytest.approx(second - mean**2, rel=0.06)


def test_49_system_trials_fall_short_of_80_percent():
    """One Beta fitted to the product says that they reach it."""
    keys = {
        name: {"probability": (f + 1) / (n + 1), "alpha": f + 1}
        for name, (f, n) in {"a": (0, 20), "b": (1, 30), "c": (4, 100)}.items()
    }
    trials = {"system": {"demands": 49, "failures": 1}}
    draws = rk.sample_reliability(rk.Study(rk.series(*keys), keys, assemblies=trials))
    assert np.mean(draws >= 0.9) == pytest.approx(0.777, abs=0.004)


@pytest.fixture
def mixed():
    supply = rk.Structure("parallel", ("p1", "p2"), name="supply")
    keys = {
        "pump": {"rate": 2e-4, "alpha": 2, "units": ["p1", "p2"]},
        "valve": {"probability": 0.03, "alpha": 1.5},
        "gear": {"weibull_shape": [1, 3], "scale": 5000, "alpha": 3},
    }
    trials = {
        "supply": {"demands": 20, "failures": 9, "test_hours": 3000},
        "system": {"demands": 40, "failures": 3, "test_hours": 500, "max_tests": 5},
    }
    structure = rk.series(supply, "valve", "gear")
    return rk.Study(structure, keys, rk.Requirement(0.72, 1000), assemblies=trials)


def test_a_mixed_system_matches_emcee(mixed):
    def reliabilities(points, time):
        rate, valve, m, shape = (
            np.exp(points[:, 0]),
            special.expit(points[:, 1]),
            np.exp(points[:, 2]),
            points[:, 3],
        )
        supply = 1 - np.expm1(-rate * time) ** 2
        return supply, supply * (1 - valve) * np.exp(-m * (time / 5000) ** np.clip(shape, 1, 3))

    def log_density(points):
        rate, odds, m, shape = points.T
        prior = 2 * rate - 1e4 * np.exp(rate) + 3 * (m - np.exp(m))
        prior += 1.5 * special.log_expit(odds) + 48.5 * special.log_expit(-odds)
        trials = stats.binom.logpmf(11, 20, reliabilities(points, 3000)[0])
        trials += stats.binom.logpmf(37, 40, reliabilities(points, 500)[1])
        return np.where(abs(shape - 2) < 1, prior + trials, -np.inf)

    start = [-8, -3.5, 0, 2] + 0.2 * np.random.default_rng(0).standard_normal((400, 4))
    sampler = emcee.EnsembleSampler(400, 4, log_density, vectorize=True)
    sampler.run_mcmc(emcee.State(start, random_state=np.random.RandomState(0).get_state()), 900)
    theirs = reliabilities(sampler.get_chain(discard=200, flat=True), 1000)[1]
    ours = rk.assess(mixed)
    assert (ours.mean, ours.lower) == pytest.approx(
        (theirs.mean(), np.quantile(theirs, 0.1)), abs=0.006
    )


def test_results_may_name_an_assembly(mixed, tmp_path):
    result = rk.update(
        mixed, [("system", None, False), ("system", 500, False), ("system", 20, True)]
    )
    by_hand = {"system.demands": 43, "system.failures": 4, "system.max_tests": 2}
    assert result.study == mixed.changed(by_hand)
    assert rk.load(rk.save(result.study, tmp_path / "after.toml")) == result.study
    assert "valve" in result.to_frame().index
    assert not result.conflicts
    assert rk.update(mixed, [("system", None, True)] * 4).conflicts == ["system"]


def test_a_plan_anticipates_the_joint_posterior():
    study = series_of(PARTS, 2, 12).changed({"reliability": 0.5})
    plan = rk.plan(study)
    means = {"a": 0.8426784, "b": 0.8341134, "c": 0.8483526}
    changes = {}
    for name, (failures, demands) in PARTS.items():
        changes[f"{name}.demands"] = demands + plan.tests[name]
        changes[f"{name}.failures"] = failures + plan.tests[name] * (1 - means[name])
    assert plan.status == "met"
    assert rk.assess(study.changed(changes)).lower == pytest.approx(plan.lower, abs=1e-3)


def test_trials_that_no_draw_can_follow_get_a_warning():
    study = series_of({"a": (0, 10**7), "b": (0, 10**7)}, 5000, 5000)
    with pytest.warns(rk.ApproximationWarning, match="cannot be trusted"):
        rk.assess(study)


def test_bad_assemblies_are_refused(mixed):
    def with_trials(trials, components=mixed.components):
        return rk.Study(mixed.structure, components, mixed.requirement, assemblies=trials)

    for trials, message in (
        ({"suply": {}}, "assemblies.suply: it is not in the structure; did you mean 'supply'"),
        ({"valve": {}}, "assemblies.valve: this is the name of a component"),
        ({"system": {"demands": 2, "failures": 3}}, "assemblies.system: failures .* more than"),
        ({"system": {"demands": 2}}, "both demands and failures"),
        ({"system": {"alpha": 2}}, "unknown key 'alpha'"),
    ):
        with pytest.raises(rk.InputError, match=message):
            with_trials(trials)
    perfect = {**mixed.components, "pump": {"probability": 0, "units": ["p1", "p2"]}}
    with pytest.raises(rk.InputError, match=r"assemblies\.supply: .* can never fail"):
        rk.assess(with_trials({"supply": {"demands": 5, "failures": 1}}, perfect))
    with pytest.raises(rk.InputError, match="row 1: system: its trials last 500"):
        mixed.updated([("system", 100, False)])
    with pytest.raises(rk.InputError, match=r"delta bound .* cannot take trials of assemblies"):
        rk.assess(mixed, bound="delta")
    with pytest.raises(rk.InputError, match="risk method, cannot take trials of assemblies"):
        rk.plan(mixed, method="risk")
    with pytest.raises(rk.InputError, match="'system' is an assembly"):
        rk.validate(mixed, {"system": 3})
