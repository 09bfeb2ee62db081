"""Real results through a campaign's rule."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import reliabkit as rk
from tests.campaigns import labs

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture
def first(thesis, staged):
    """A first stage that settles nothing."""
    return labs.at_mean_lives(thesis, staged.tests)


def test_with_no_results_the_first_stage_is_to_run(staged):
    for nothing in (None, []):
        step = staged.decide(nothing)
        assert (step.decision, step.stage, step.tests) == ("continue", 1, staged.tests)
    assert step.probability_good == pytest.approx(0.73, abs=0.003)
    assert stats.norm.cdf(step.margin) == pytest.approx(0.73, abs=0.01)


def test_an_incomplete_stage_lists_what_is_left_however_bad_it_looks(staged):
    step = staged.decide([("c1", 1, True)] * 2)
    assert (step.decision, step.stage) == ("continue", 1)
    assert step.tests == staged.tests | {"c1": staged.tests["c1"] - 2}


@pytest.mark.parametrize(("factor", "decision"), [(4, "accept"), (0.1, "reject")])
def test_a_clear_first_stage_ends_the_campaign(thesis, staged, factor, decision):
    rows = labs.at_mean_lives(thesis, staged.tests, {"c1": factor, "c2": factor})
    step = staged.decide(rows)
    assert (step.decision, step.stage, step.tests) == (decision, 1, {})
    sampled = rk.sample_reliability(thesis.updated(rows))
    assert step.probability_good == pytest.approx((sampled >= 0.84).mean(), abs=0.003)


def test_the_next_stage_turns_to_the_component_that_looked_worse(thesis, staged):
    def share_of_c2(factors):
        tests = staged.decide(labs.at_mean_lives(thesis, staged.tests, factors)).tests
        return tests.get("c2", 0) / sum(tests.values())

    assert share_of_c2({"c1": 2.2, "c2": 0.45}) > 0.6 > 0.2 > share_of_c2({"c1": 0.4, "c2": 2})


def test_the_table_of_boundaries_gives_each_decision_and_the_next_cost(staged):
    rng, table, seen = np.random.default_rng(0), staged.boundaries(), set()
    for _ in range(80):
        path = labs.play(staged, labs.thesis_system(rng)[0], rng)[0].to_frame()
        for stage, look in path.iloc[1:].iterrows():
            own = table[(table.stage == stage) & (table.level == look.level)]
            (row,) = own[(own["from"] <= look.margin) & (look.margin < own.to)].itertuples()
            assert row.decision == look.decision
            if row.decision == "continue":
                assert path.cost[stage + 1] == row.next_level
            seen.add((stage, row.decision))
    assert {(1, "accept"), (1, "reject"), (2, "continue")} <= seen


def test_the_form_of_the_results_and_their_order_within_a_stage_do_not_matter(
    thesis, staged, first
):
    grouped = [
        {"component": name, "hours": 1 / thesis.components[name].rate, "failed": True, "count": n}
        for name, n in staged.tests.items()
    ]
    table = pd.DataFrame(first, columns=["component", "hours", "failed"])
    steps = [staged.decide(form) for form in (first, first[::-1], iter(first), grouped, table)]
    assert steps[0].stage == 2
    assert all((each.tests, each.margin) == (steps[0].tests, steps[0].margin) for each in steps)


def test_an_article_that_was_not_asked_for_is_used_with_a_warning(staged, first):
    with pytest.warns(UserWarning, match="stage 1 has more than it asked, 3 of c3"):
        step = staged.decide([("c3", 10, True)] * 3 + first)
    assert step.margin < staged.decide(first).margin
    assert "depart from the protocol" in step.notes[0]


def test_an_article_stopped_early_is_used_with_a_warning(staged, first):
    with pytest.warns(UserWarning, match=r"c1 ran 500 h and not to failure \(results, row 1\)"):
        assert staged.decide([("c1", 500, False), *first[1:]]).stage == 2


def test_failures_after_an_acceptance_are_listed_apart_and_the_verdict_stands(thesis, staged):
    rows = labs.at_mean_lives(thesis, staged.tests, {"c1": 1.5, "c2": 2})
    verdict = staged.decide(rows)
    with pytest.warns(UserWarning) as said:
        step = staged.decide(rows + [("c2", 10, True)] * 80)
    assert (step.decision, step.margin) == ("accept", verdict.margin)
    assert "80 of c2" in str(said[0].message)
    assert "point the other way" in str(said[0].message)
    assert step.probability_good < 0.01 < verdict.probability_good


def test_results_that_contradict_a_prior_are_named(thesis, staged, first):
    assert staged.decide(first).conflicts == []
    step = staged.decide(labs.at_mean_lives(thesis, staged.tests, {"c1": 0.01}))
    assert step.conflicts == ["c1"]
    assert "c1" in " ".join(step.notes)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (("c9", 10, True), "row 2: there is no component 'c9'"),
        (("c1", None, True), "row 2: c1: .* needs each article's time"),
        (("c1", -1, True), "row 2: hours cannot be negative"),
    ],
)
def test_a_bad_row_is_refused_even_in_an_incomplete_stage(staged, row, words):
    with pytest.raises(rk.InputError, match=words):
        staged.decide([("c1", 1e5, True), row])


def test_a_tie_between_twins_is_not_broken_by_rounding():
    parts = {name: {"rate": 1e-5, "alpha": 2} for name in "ab"}
    study = rk.Study(rk.series("a", "b"), parts, {"reliability": 0.8, "time": 1e4})
    campaign = rk.campaign(study, stages=np.inf)
    assert campaign.tests == {"a": 1}
    for error in (-1e-12, 0, 1e-12):
        assert campaign.decide([("a", 1e5, True), ("b", 1e5 * (1 + error), True)]).tests == {"a": 1}


def test_articles_that_the_study_holds_are_not_counted_again(thesis):
    old = [{"component": "c2", "serial": "x", "hours": 1e5, "failed": False}]
    campaign = rk.campaign(thesis.updated(old), stages=1)
    new = [(name, 1e5, True) for name, count in campaign.tests.items() for _ in range(count)]
    alone, cumulative = campaign.decide(new), campaign.decide([*old, *new])
    assert (cumulative.margin, cumulative.study) == (alone.margin, alone.study)
    failed = [old[0] | {"failed": True}]
    with pytest.warns(UserWarning, match="from before the campaign"):
        step = campaign.decide([*new, *failed])
    assert step.margin < alone.margin
    assert step.study == thesis.updated([*new, *failed])
