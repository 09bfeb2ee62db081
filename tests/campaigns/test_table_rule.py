"""The table rule, against a lab that has only its printed tables."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import reliabkit as rk
from tests.campaigns import labs

T = 10_000
PRIORS = {"c1": (9e-6, 10), "c2": (5e-6, 2), "c3": (3e-6, 10), "c4": (5e-5, 3)}


def thesis_reliability(p):
    return p["c1"] * p["c2"] * (1 - (1 - p["c3"]) * (1 - p["c4"]))


def loop_reliability(p):
    sensors = 3 * p["sensor"] ** 2 - 2 * p["sensor"] ** 3
    return p["controller"] * p["inlet valve"] * (1 - (1 - p["pump"]) ** 2) * sensors


@pytest.fixture(scope="module")
def agreed(root):
    return rk.load(root / "data/cooling_loop_table.toml")


def loop_lab(cases, rng):
    """True loops from the study's priors, a lab that tests them, and each one's log."""
    true = {
        "controller": rng.gamma(1, 6e-6, cases) * 5000,
        "inlet valve": rng.beta(1.5, 89.5, cases),
        "pump": rng.gamma(3, 1 / 3, cases) / 9,
        "sensor": rng.gamma(9.5, 1 / 9e5, cases) * 5000,
    }
    ageing, logs = {"controller": (1, 100), "pump": (2, 15), "sensor": (1, 40)}, []

    def run(name, articles, stage):
        if name not in ageing:
            failed = rng.binomial(articles, true[name])
            logs.append((stage, name, articles, failed))
            return {name: (failed, articles)}
        (shape, speed), used = ageing[name], np.arange(articles.max())[:, None] < articles
        life = 5000 / speed * (rng.exponential(size=used.shape) / true[name]) ** (1 / shape)
        logs.append((stage, name, articles, life))
        missions = (speed * np.minimum(life, 672) / 5000) ** shape
        return {name: ((used & (life < 672)).sum(axis=0), (used * missions).sum(axis=0))}

    def rows_of(case):
        for stage, name, articles, seen in logs:
            row, count = {"stage": stage, "component": name}, int(articles[case])
            if name not in ageing:
                yield from [row | {"demands": count, "failures": int(seen[case])}] * (count > 0)
            else:
                yield from (
                    row | {"hours": min(t, 672), "failed": t < 672}
                    for t in seen[:count, case].tolist()
                )

    works = {name: 1 - x if name not in ageing else np.exp(-x) for name, x in true.items()}
    return loop_reliability(works), run, rows_of


@pytest.mark.filterwarnings("error")
def test_the_printed_tables_give_the_decisions_of_decide(agreed):
    _, run, rows_of = loop_lab(2000, np.random.default_rng(0))
    accepted, levels, stages = labs.PrintedRule(agreed, loop_reliability).play(2000, run)
    steps = [agreed.decide(list(rows_of(case))) for case in range(2000)]
    assert [step.decision for step in steps] == np.where(accepted, "accept", "reject").tolist()
    assert [step.stage for step in steps] == stages.tolist()
    assert {*stages, *accepted} == {1, 2, 3, False}
    assert steps[0].to_frame().level.iloc[-1] == levels[0]


def test_both_risks_hold_in_a_lab_that_shares_no_code(agreed):
    reliability, run, _ = loop_lab(150_000, np.random.default_rng(1))
    accepted = labs.PrintedRule(agreed, loop_reliability).play(150_000, run)[0]
    consumer, producer = (
        accepted[reliability < 0.9].mean(),
        1 - accepted[reliability >= 0.93].mean(),
    )
    assert max(consumer, producer) < 0.104
    assert (consumer, producer) == pytest.approx(
        (agreed.consumer_risk, agreed.producer_risk), abs=0.006
    )


def test_the_thesis_case_keeps_its_risks_at_the_cost_that_it_states(tabled):
    rng, cases = np.random.default_rng(2), 500_000
    hazard = {name: T * rng.gamma(a, rate / a, cases) for name, (rate, a) in PRIORS.items()}
    rule = labs.PrintedRule(tabled, thesis_reliability)
    accepted, level, _ = rule.play(
        cases, lambda name, n, _: {name: (n, rng.gamma(n) / hazard[name])}
    )
    good = thesis_reliability({name: np.exp(-h) for name, h in hazard.items()}) >= 0.84
    assert 0.094 < accepted[~good].mean() < 0.1015
    assert 0.194 < 1 - accepted[good].mean() < 0.2015
    cost = tabled.levels().sum(axis=1).to_numpy()[level - 1]
    assert cost.mean() == pytest.approx(tabled.expected_cost, rel=0.005)
    assert cost.max() == tabled.max_cost
    assert 21.4 < tabled.expected_cost <= 24.5


def test_credits_are_the_priors_own_and_levels_only_add(tabled, agreed):
    for name, (rate, alpha) in PRIORS.items():
        expected = [alpha, alpha / rate / T, 1, 1]
        assert tabled.credits().loc[name].tolist() == pytest.approx(expected, rel=5e-4)
    assert agreed.credits().loc["inlet valve"].tolist()[:2] == [1.5, 91]
    for campaign in (tabled, agreed):
        levels = campaign.levels()
        assert levels.index.tolist() == sorted(set(campaign.boundaries().level))
        assert (levels.diff().iloc[1:] >= 0).all(axis=None)
        assert campaign.tests == {name: n for name, n in levels.loc[1].items() if n}


def test_a_failure_never_helps_and_no_order_of_labelled_rows_matters(agreed):
    rng, merit = np.random.default_rng(3), {"reject": 0, "continue": 1, "accept": 2}
    _, run, rows_of = loop_lab(40, rng)
    labs.PrintedRule(agreed, loop_reliability).play(40, run)
    for case in range(40):
        rows = list(rows_of(case))
        step, shuffled = agreed.decide(rows), agreed.decide(rng.permutation(rows).tolist())
        assert (shuffled.decision, shuffled.stage, shuffled.estimate) == (
            step.decision,
            step.stage,
            pytest.approx(step.estimate),
        )
        index = rng.choice([n for n, row in enumerate(rows) if row["stage"] == step.stage])
        row = rows[index]
        worse = (
            {"hours": row["hours"] * 0.7, "failed": True}
            if "hours" in row
            else {"failures": row["failures"] + 1}
        )
        other = agreed.decide([*rows[:index], row | worse, *rows[index + 1 :]])
        assert other.estimate < step.estimate
        assert merit[other.decision] <= merit[step.decision]


def test_the_estimate_is_in_the_json_and_the_adaptive_rule_has_no_table(tabled, staged):
    fields = tabled.decide().to_dict()
    prior = thesis_reliability({name: math.exp(-rate * T) for name, (rate, _) in PRIORS.items()})
    assert (fields["margin"], fields["estimate"]) == (None, pytest.approx(prior, abs=1e-4))
    assert staged.decide().estimate is None
    assert tabled.consumer_risk_by_customer is tabled.consumer_risk_at_worst is None
    with pytest.raises(rk.InputError, match=r'no levels.*rule="table"'):
        staged.levels()


def test_a_table_campaign_reads_back_equal(tabled, tmp_path):
    again = rk.load(rk.save(tabled, tmp_path / "c.toml"))
    assert (again, repr(again)) == (tabled, repr(tabled))


def test_extra_articles_count_towards_the_next_level(tabled):
    first = [
        (name, 1 / PRIORS[name][0], True) for name, n in tabled.tests.items() for _ in range(n)
    ]
    with pytest.warns(UserWarning, match="more than it asked, 1 of c1"):
        step = tabled.decide([first[0], *first])
    assert step.tests["c1"] == tabled.decide(first).tests["c1"] - 1


def test_one_test_at_a_time_adds_one_article_a_level():
    study = rk.Study(
        "a", {"a": {"mtbf": 1000, "alpha": 2}}, {"reliability": 0.88, "time": 100, "goal": 0.93}
    )
    campaign = rk.campaign(study, rule="table", stages=math.inf)
    assert (campaign.status, campaign.stages) == ("met", math.inf)
    assert campaign.levels().a.tolist() == campaign.levels().index.tolist()
    rng, rule = np.random.default_rng(4), labs.PrintedRule(campaign, lambda p: p["a"])
    hazard = rng.gamma(2, 0.05, 100_000)
    accepted, level, _ = rule.play(hazard.size, lambda _, n, __: {"a": (n, rng.gamma(n) / hazard)})
    assert accepted[np.exp(-hazard) < 0.88].mean() < 0.105
    assert level.mean() == pytest.approx(campaign.expected_cost, rel=0.02)


def test_every_kind_of_prior_and_test_has_its_place_in_the_formula(root):
    study = rk.load(root / "tests/campaigns/format_1/every_kind.toml").study
    campaign = rk.campaign(study, rule="table", stages=2)
    credits, played = campaign.credits(), campaign.simulate(40_000, rng=7)
    assert campaign.status == "met"
    assert played[played.reliability < 0.85].accepted.mean() < 0.11
    # A lognormal prior is credited with the Gamma law of the same mean and variance.
    spread = math.expm1((math.log(4) / stats.norm.ppf(0.95)) ** 2)
    assert credits.loc["board"].tolist() == pytest.approx(
        [1 / spread, 1 / spread / 0.03, 1, 20], rel=1e-3
    )
    assert credits.failures.seal / credits.exposure.seal == 0.002
    assert ("drive" in credits.index) != ("belt" in credits.index)


def test_a_tried_assembly_stands_as_one_part():
    parts = {name: {"probability": 0.04, "alpha": 1} for name in "abc"}
    structure = rk.series(rk.gate("or", "a", "b", name="pair"), "c")
    study = rk.Study(structure, parts, {"reliability": 0.85}, assemblies={"pair": {"test_cost": 1}})
    campaign = rk.campaign(study, rule="table", stages=1)
    assert set(campaign.levels()) == set(campaign.credits().index) == {"pair", "c"}
    rows = [{"component": name, "demands": n, "failures": 2} for name, n in campaign.tests.items()]
    rule = labs.PrintedRule(campaign, lambda p: p["pair"] * p["c"])
    assert campaign.decide(rows).estimate == pytest.approx(
        rule.estimate({"pair": 2, "c": 2}, campaign.tests)
    )


def test_a_common_cause_takes_its_share_of_the_failures():
    keys = {"rate": 2e-4, "alpha": 2, "quantity": 2, "common_cause": 0.1}
    study = rk.Study(rk.parallel("pump"), {"pump": keys}, {"reliability": 0.93, "time": 1000})
    campaign = rk.campaign(study, rule="table", stages=1)
    articles = campaign.tests["pump"]
    failed = -math.expm1(-(2 + articles) / (10 + articles * 0.5))
    by_hand = (1 - 0.1 * failed) * (1 - (0.9 * failed) ** 2)
    assert campaign.decide([("pump", 500, True)] * articles).estimate == pytest.approx(by_hand)


def test_a_ranking_sets_the_order_for_a_campaign_and_for_a_risk_plan(thesis):
    equal = rk.campaign(thesis, stages=1, rank_by="equal")
    assert np.ptp(equal.levels().loc[1]) <= 1 and len(equal.tests) == 4
    plan = rk.plan(thesis, method="risk", rank_by="equal")
    assert plan.cost == pytest.approx(equal.max_cost, rel=0.06)
    assert plan.cost > 1.5 * rk.plan(thesis, method="risk", rank_by="bier").cost

    def only_c3(study):
        return pd.Series({name: float(name == "c3") for name in study.components})

    stuck = rk.campaign(thesis, stages=1, rank_by=only_c3)
    assert (stuck.status, set(stuck.tests)) == ("improve-design", {"c3"})
    assert "in this order" in stuck.summary


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"rule": "tabel"}, "rule must be one of"),
        ({"rule": "adaptive", "rank_by": "bier"}, "adaptive rule cannot take rank_by"),
        ({"rank_by": "beer"}, "rank_by must be one of"),
    ],
)
def test_bad_options(thesis, options, words):
    with pytest.raises(rk.InputError, match=words):
        rk.campaign(thesis, **options)
