"""What `validate` simulates is what `update` applies."""

from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import reliabkit as rk
from reliabkit.analysis.credible_bound import CredibleBound
from reliabkit.analysis.posterior.system import system_of
from reliabkit.analysis.posterior.truths import Truths
from reliabkit.planning.options.catalogue import stated_options
from reliabkit.planning.rules.acceptance import BoundReaches
from reliabkit.planning.rules.screening import Screen
from reliabkit.planning.simulation.simulator import Batch, Simulator

CASES = Path(__file__).with_name("cases")


def test_the_risks_under_a_skewed_untested_prior_are_the_exact_ones():
    sigma = np.log(10) / stats.norm.ppf(0.95)
    other = stats.lognorm(sigma, scale=5e-6 * np.exp(-(sigma**2) / 2))
    allowed, levels = -np.log(0.975) / 1000, (np.arange(4000) + 0.5) / 4000

    def chance_good(law):
        return other.cdf(allowed - law.ppf(levels)).mean()

    least = optimize.brentq(
        lambda t: chance_good(stats.gamma(4, scale=1 / (2e5 + t))) - 0.9, 1, 1e7
    )
    prior = stats.gamma(2, scale=1 / 2e5)

    def passing(weight):
        def density(x):
            return prior.pdf(x) * stats.gamma.sf(least * x, 2) * weight(x)

        return integrate.quad(density, 0, 2e-4, points=[1e-5, allowed])[0]

    passed, passed_good = passing(lambda x: 1), passing(lambda x: other.cdf(allowed - x))
    good = chance_good(prior)
    study = rk.load(CASES / "untested-lognormal.toml")
    found = rk.validate(study, {"a": 2}, draws=60_000, rng=1)
    for name, exact in (
        ("pass_probability", passed),
        ("consumer_risk", (passed - passed_good) / (1 - good)),
        ("producer_risk", 1 - passed_good / good),
    ):
        assert getattr(found, name) == pytest.approx(exact, abs=4 * getattr(found, f"{name}_se"))
    assert not any("approximation" in note for note in found.notes)


@pytest.mark.parametrize("bound", ["posterior", "moments"])
def test_campaigns_nearest_the_target_get_the_verdict_of_update(bound):
    keys = {
        "pump": {"rate": 4e-5, "alpha": 0.6, "units": ["p1", "p2"]},
        "seal": {"rate": 4e-6, "error_factor": 12},
    }
    study = rk.Study(rk.series(rk.parallel("p1", "p2"), "seal"), keys, rk.Requirement(0.99, 1000))
    system = system_of(study)
    options, counts = stated_options([("pump", np.inf, 1, ()), ("seal", np.inf, 1, ())])
    simulator = Simulator(system, options, Truths(system))
    rule = BoundReaches(CredibleBound(system, bound, 0.9), 0.99)
    screen = Screen(rule, simulator.fixed_plan(counts, Batch(3, 0, 4096))[1], 4096)
    evidence = simulator.fixed_plan(counts, Batch(3, 1, 1000))[1]
    passed, unsettled = screen.accepts(evidence)
    nearest = np.argsort(np.abs(screen._margin(screen._statistics(evidence))))[:12]
    verdicts = [
        rk.update(study, zip(keys, evidence.exposure[:, case], [1, 1], strict=True), bound=bound)
        for case in nearest
    ]
    assert [each.verdict == "met" for each in verdicts] == passed[nearest].tolist()
    assert 0 < passed[nearest].sum() < 12 and not unsettled


def test_no_verdict_depends_on_the_seed(thesis):
    rows = [("c1", 9e5, False), ("c2", 9e5, False)]
    lower = rk.update(thesis, rows).assessment.lower
    for target, verdict in ((lower - 1e-12, "met"), (lower + 1e-12, "not-met")):
        study = thesis.changed({"reliability": target})
        assert {rk.update(study, rows, rng=seed).verdict for seed in range(4)} == {verdict}


def survivors(plan):
    return [
        (name, plan.test_hours[name], False) for name, n in plan.tests.items() for _ in range(n)
    ]


def test_a_zero_failure_plan_passes_only_whole_and_with_no_failure(thesis):
    plan = rk.plan(thesis, calendar=20_000, zero_failures=True)
    rows = survivors(plan)
    assert rk.update(thesis, rows, plan).verdict == "met"
    many = [*rows, (rows[0][0], 100, True), *rows * 20]
    with pytest.warns(UserWarning, match="more tests of"):
        assert rk.update(thesis, many, plan).verdict == "not-met"
    assert rk.update(thesis, many).verdict == "met"
    with pytest.warns(UserWarning, match="not complete"):
        early = rk.update(thesis, [*rows[1:], (rows[0][0], 19_000, False)], plan)
    assert (early.verdict, early.plan) == ("not-met", None)
    assert rk.update(early.study, rows[:1], plan).verdict == "met"


def test_a_risk_plan_brings_its_threshold(thesis):
    plan = rk.plan(thesis, method="risk")
    rates = {name: each.rate for name, each in thesis.components.items()}
    rows = [(name, 1 / rates[name], True) for name, n in plan.tests.items() for _ in range(n)]
    result = rk.update(thesis, rows, plan)
    assert (result.verdict, result.threshold) == ("met", plan.threshold)
    assert not result.assessment.met
    with pytest.warns(UserWarning, match="cannot accept"):
        assert rk.update(thesis, rows[:1], plan).verdict == "not-met"
    with pytest.raises(rk.InputError, match="its own rule"):
        rk.update(thesis, rows, plan, threshold=0.5)
    with pytest.raises(rk.InputError, match="another requirement"):
        rk.update(thesis.changed({"reliability": 0.8}), rows, plan)


def test_validate_takes_a_plans_calendar(thesis):
    plan, options = rk.plan(thesis, calendar=50_000, bound="delta"), {"draws": 5000, "rng": 2}
    by_hand = rk.validate(thesis, plan.tests, calendar=50_000, bound="delta", **options)
    assert by_hand == rk.validate(thesis, plan, **options)


def test_a_goal_and_posterior_risks_match_medlin_2023():
    """Assurance testing: 50 h with 8 failures allowed, as 1,000 short articles."""
    need = rk.Requirement(np.exp(-1 / 4.2), 1, goal=np.exp(-1 / 6), risks="posterior")
    study = rk.Study("a", {"a": {"alpha": 65.001, "beta": 300.001, "test_hours": 0.005}}, need)
    threshold = (350.001 / 351.001) ** (65.001 + 8.5)
    found = rk.validate(study, {"a": 10_000}, threshold=threshold, rng=1)
    assert found.posterior_consumer_risk == pytest.approx(0.0907, abs=0.005)
    assert found.posterior_producer_risk == pytest.approx(0.0128, abs=0.0012)
    assert "Of the systems that it passes" in found.summary


@pytest.mark.parametrize("keys", [{"goal": 0.87}, {"risks": "posterior", "producer_risk": 0.4}])
def test_the_risk_method_keeps_the_risks_that_the_requirement_names(thesis, keys):
    study = thesis.changed(keys)
    plan = rk.plan(study, method="risk")
    found, kind = rk.validate(study, plan, rng=5), "posterior_" * ("risks" in keys)
    assert plan.status == "met" and plan.total < 30
    assert getattr(found, f"{kind}consumer_risk") < 0.102
    assert getattr(found, f"{kind}producer_risk") < study.requirement.producer_risk + 0.002


def test_a_margin_too_thin_to_show_is_said_instead_of_a_vast_plan(thesis):
    result = rk.update(thesis, [("c1", 2.9e6 / 35, True)] * 35 + [("c2", 2e5, True)] * 23)
    assert (result.plan.status, result.plan.total, result.plan.improve) == (
        "improve-design",
        0,
        "c1",
    )
    assert "too thin" in result.summary
    assert rk.plan(result.study).summary.startswith("The margin is too thin")


def test_an_article_dead_on_arrival_is_a_failure_with_no_exposure(thesis):
    result = rk.update(thesis, [("c2", 0, True)])
    assert result.to_frame().rate_after["c2"] == pytest.approx(3 / 4e5)


@pytest.mark.parametrize(("failures", "hours"), [(0, 3e6), (0, 4e6), (3, 5e4), (4, 5e4), (2, 4e5)])
def test_conflicts_are_the_tails_of_the_negative_binomial(thesis, failures, hours):
    law = stats.nbinom(2, 4e5 / (4e5 + hours))
    rows = [("c2", 1, True)] * failures + [("c2", hours - failures, False)]
    result = rk.update(thesis, rows, bound="delta")
    surprising = min(law.cdf(failures), law.sf(failures - 1)) < 0.01
    assert result.conflicts == ["c2"] * int(surprising)
    assert any("Conflict" in note for note in result._own_notes()) == surprising
