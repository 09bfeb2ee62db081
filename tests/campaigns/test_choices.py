"""What a campaign chooses within its limits, and what it says when they are too tight."""

import math
import re

import pytest

import reliabkit as rk
from reliabkit.planning.sensitivity.scenarios import untested_in


def test_a_budget_caps_the_worst_case(thesis):
    campaign = rk.campaign(thesis, budget=48)
    assert campaign.status == "met"
    assert campaign.expected_cost < 30
    assert campaign.simulate().cost.max() == campaign.max_cost <= 48


def test_too_small_a_budget_gets_the_best_that_it_buys_and_the_one_that_would_do(thesis):
    campaign = rk.campaign(thesis, budget=20)
    assert campaign.status == "over-budget"
    assert campaign.max_cost <= 20
    assert 0.1 < campaign.consumer_risk < 0.14
    assert 0.2 < campaign.producer_risk < 0.28
    assert 40 <= int(re.search(r"a budget of about (\d+)", campaign.summary)[1]) <= 60


def test_the_calendar_and_the_caps_hold_over_all_stages(loop):
    campaign = rk.campaign(loop.changed({"controller.max_tests": 20}), calendar=1500)
    assert campaign.status == "met"
    played = campaign.simulate()
    assert played.hours.max() <= campaign.max_hours <= 1500
    assert played.cost.max() <= campaign.max_cost
    assert campaign.to_frame().most["controller"] == 20


def test_one_at_a_time_stops_when_the_calendar_is_spent():
    keys = {"mtbf": 1000, "alpha": 1, "test_hours": 1000}
    study = rk.Study("a", {"a": keys}, {"reliability": 0.9, "time": 100})
    played = rk.campaign(study, stages=math.inf, calendar=8000).simulate()
    assert played.stages.max() == 8
    assert played.hours.max() <= 8000


def test_a_short_calendar_is_not_split_where_that_would_cost_more(thesis):
    campaign = rk.campaign(thesis, calendar=5000)
    assert (campaign.status, campaign.stages, campaign.max_hours) == ("met", 1, 5000)
    assert "the calendar would leave each less time" in " ".join(campaign.notes)


@pytest.mark.parametrize(
    ("changes", "options", "status", "words"),
    [
        ({"c1.max_tests": 3}, {}, "over-budget", "raising max_tests of c1"),
        ({"c1.max_tests": 40, "c2.max_tests": 40}, {"calendar": 2e4}, "over-budget", "a calendar"),
        ({}, {"budget": 0}, "over-budget", "No campaign can be run"),
        ({"reliability": 0.97}, {}, "improve-design", "Improve the design, starting with c"),
    ],
)
def test_where_the_risks_cannot_be_kept_it_names_what_would_help(
    thesis, changes, options, status, words
):
    campaign = rk.campaign(thesis.changed(changes), stages=1, **options)
    assert campaign.status == status
    assert words in campaign.summary
    assert "within the risks" not in campaign.summary


@pytest.mark.parametrize(
    ("changes", "decision"),
    [
        ({"reliability": 0.5}, "accept"),
        ({"risks": "posterior", "consumer_risk": 0.3}, "accept"),
        ({"reliability": 0.97}, "reject"),
    ],
)
def test_a_study_that_its_priors_decide_takes_no_test(thesis, changes, decision):
    campaign = rk.campaign(thesis.changed(changes))
    assert (campaign.stages, campaign.tests, campaign.max_cost) == (0, {}, 0)
    assert campaign.pass_probability == (decision == "accept")
    step = campaign.decide()
    assert (step.decision, step.stage, step.tests) == (decision, 0, {})


def test_failures_overturn_an_acceptance_that_needed_no_test(thesis):
    campaign = rk.campaign(thesis.changed({"reliability": 0.5}))
    with pytest.warns(UserWarning, match="said to accept with no test"):
        assert campaign.decide([("c2", 100, True)] * 40).decision == "reject"


def test_a_system_known_exactly_is_decided():
    study = rk.Study("a", {"a": {"probability": 0.1}}, {"reliability": 0.85})
    assert rk.campaign(study).decide().decision == "accept"
    assert rk.campaign(study.changed({"reliability": 0.95})).decide().decision == "reject"


def test_a_source_is_bought_only_if_it_is_good_value(thesis):
    sources = {"expert": {"cost": 2, "worth": 8}, "consultant": {"cost": 50, "worth": 8}}
    campaign = rk.campaign(thesis.changed({"c2.sources": sources}), stages=1)
    assert campaign.sources == {"c2": ["expert"]}
    rows = [(name, 2e5, True) for name, n in campaign.tests.items() for _ in range(n)]
    assert campaign.decide(rows).sources == {"c2": ["expert"]}
    hopeful, gloomy = (campaign.decide([*rows, ("c2: expert", h, True)]) for h in (4e5, 1e3))
    assert hopeful.decision == "accept"
    assert hopeful.margin > gloomy.margin
    assert hopeful.study.components["c2"].failures == campaign.tests["c2"] + 8


def test_an_hourly_cost_ends_open_tests_and_is_paid_only_while_they_run(thesis):
    campaign = rk.campaign(thesis.changed({"c1.hour_cost": 1e-5, "c2.hour_cost": 1e-5}), stages=1)
    hours, articles = campaign.test_hours, campaign.tests
    worst = sum(n * (1 + 1e-5 * hours[name]) for name, n in articles.items() if name < "c3")
    assert campaign.max_cost == pytest.approx(worst + articles.get("c4", 0))
    exact = rk.Study(thesis.structure, {name: {"rate": 1e-5} for name in thesis.components})
    mean = sum(
        n * (2 - math.exp(-1e-5 * hours[name]) if name < "c3" else 1)
        for name, n in articles.items()
    )
    assert campaign.simulate(100, truth=exact).cost.mean() == pytest.approx(mean)


def test_trials_of_the_system_give_way_to_tests_of_its_parts_as_their_price_rises():
    """One trial tests all three parts, so it is worth about three of their tests."""
    parts = {name: {"probability": 0.04, "alpha": 1} for name in "abc"}
    for price, chosen in ((1.5, {"system"}), (6, {"a", "b", "c"})):
        trials = {"system": {"test_cost": price}}
        study = rk.Study(rk.series(*parts), parts, {"reliability": 0.85}, assemblies=trials)
        campaign = rk.campaign(study, stages=2)
        assert (campaign.status, set(campaign.tests)) == ("met", chosen)


def test_offering_a_trial_that_is_a_little_too_dear_makes_a_campaign_no_dearer():
    parts = {name: {"probability": 0.04, "alpha": 1} for name in "abc"}
    without, offered = (
        rk.campaign(
            rk.Study(rk.series(*parts), parts, {"reliability": 0.85}, assemblies=each), stages=1
        )
        for each in ({}, {"system": {"test_cost": 3.6}})
    )
    assert "system" not in offered.tests
    assert offered.expected_cost <= 1.01 * without.expected_cost


def test_an_assembly_is_tried_beside_the_parts_that_it_does_not_hold():
    parts = {name: {"probability": 0.04, "alpha": 1} for name in "abc"}
    structure = rk.series(rk.gate("or", "a", "b", name="pair"), "c")
    study = rk.Study(structure, parts, {"reliability": 0.85}, assemblies={"pair": {"test_cost": 1}})
    campaign = rk.campaign(study, stages=1)
    assert {"pair", "c"} <= set(campaign.tests)
    assert untested_in(campaign) == []


def test_an_unknown_shape_is_not_extrapolated_from_lives_far_past_the_mission():
    def hours(shape):
        keys = {"weibull_shape": shape, "scale": 30_000, "alpha": 2}
        study = rk.Study("a", {"a": keys}, {"reliability": 0.88, "time": 10_000})
        campaign = rk.campaign(study, stages=1)
        assert campaign.status == "met"
        return campaign.test_hours["a"]

    assert hours(2) == math.inf
    assert 10_000 <= hours([1.5, 3]) <= 30_000


def test_an_overstated_acceleration_raises_the_consumers_risk(thesis, staged):
    """Articles age at four fifths of the pace believed, so they look a quarter better."""
    slower = thesis.changed({"c1.acceleration": 0.8, "c2.acceleration": 0.8})
    played = staged.simulate(truth=slower)
    assert 0.2 < played[played.reliability < 0.84].accepted.mean() < 0.45


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"stages": 0}, "stages must be a whole number"),
        ({"stages": 2.5}, "stages must be a whole number"),
        ({"stages": "inf"}, "stages must be a whole number"),
        ({"calendar": 0}, "calendar must be above 0"),
        ({"budget": -1}, "budget cannot be negative"),
        ({"executor": 4}, "executor must be"),
    ],
)
def test_bad_options(thesis, options, words):
    with pytest.raises(rk.InputError, match=words):
        rk.campaign(thesis, **options)


def test_bad_studies(thesis, staged):
    with pytest.raises(rk.InputError, match=r"components\.c1: its tests are free and unlimited"):
        rk.campaign(thesis.changed({"c1.test_cost": 0}))
    with pytest.raises(rk.InputError, match="too many to simulate"):
        rk.campaign(thesis.changed({"c1.test_hours": 10, "c2.test_hours": 10}), stages=math.inf)
    with pytest.raises(rk.InputError, match="truth has no 'c2'"):
        staged.simulate(truth=rk.Study("c1", {"c1": {"rate": 1e-5}}))
