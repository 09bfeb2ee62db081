"""Benches, inspections, void tests, revisions and the customer's view."""

import math
import pickle
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import reliabkit as rk
from reliabkit.cli import main
from reliabkit.model.bench import calendar_hours, time_factor
from reliabkit.model.common_cause import expanded
from reliabkit.model.customer import customers_study, unknown_to_customer
from reliabkit.model.readings import component_readings, readings_of

CASES = Path(__file__).with_name("cases")
SURVIVORS = [("endurance", 600_000, False)] * 3


@pytest.fixture
def bearing():
    return rk.load(CASES / "bearing.toml")


def mean(study):
    return rk.assess(study, bound="moments").mean


def log(*rows, name="a"):
    keys = ("serial", "hours", "failed")
    return [{"component": name, **dict(zip(keys, row, strict=True))} for row in rows]


def test_the_bearing_has_the_reference_posteriors(bearing):
    results = rk.read_results(CASES / "bearing-results.csv", study=bearing)
    watched = bearing.changed({"endurance.inspect_every": None})
    assert mean(bearing) == pytest.approx(0.93169411, abs=1e-8)
    assert mean(watched.updated(results)) == pytest.approx(0.92818519, abs=1e-8)
    in_python = [*SURVIVORS, ("endurance", 400_000, "seal"), ("endurance", 30_000, "void")]
    alone = rk.read_results(CASES / "bearing-results.csv")
    for given in (results, alone, in_python, pd.read_csv(CASES / "bearing-results.csv")):
        found = rk.update(bearing, given)
        assert found.assessment.mean == pytest.approx(0.92807127, abs=1e-8)
        assert sum(each.void for each in found.study.record) == 1


def test_inspected_seals_do_not_meet_their_target():
    study = rk.load(CASES / "seal.toml")
    found = rk.update(study, rk.read_results(CASES / "seal-inspections.csv", study=study))
    assert found.verdict == "not-met"
    assert found.assessment.mean == pytest.approx(0.918303, abs=1e-6)
    assert found.assessment.lower == pytest.approx(0.85876, abs=2e-4)
    earliest = study.updated([("seal", hours, True) for hours in (1, 10, 100)])
    lowers = [rk.assess(each, bound="classical").lower for each in (found.study, earliest)]
    assert lowers[0] == pytest.approx(lowers[1])


WEIBULL = {"weibull_shape": 2, "scale": 400}
# The keys; the law of the hazard's multiplier, None if it is 1; and the scale.
PRIORS = [
    ({"rate": 2e-3, "alpha": 2, "acceleration": 2}, stats.gamma(2, scale=1e-3), 1),
    ({"rate_min": 1e-4, "rate_max": 1e-2}, stats.uniform(1e-4, 99e-4), 1),
    ({"rate": stats.lognorm(1, scale=1e-3)}, stats.lognorm(1, scale=1e-3), 1),
    (WEIBULL | {"alpha": 2}, stats.gamma(2, scale=0.5), 400),
    (WEIBULL | {"weibull_shape": [1, 3]}, None, 400),
    (WEIBULL | {"weibull_shape": [1, 3], "alpha": 2}, stats.gamma(2, scale=0.5), 400),
    ({"rate": 2e-3, "alpha": 2, "acceleration": [1, 4]}, stats.gamma(2, scale=1e-3), 1),
]


@pytest.mark.parametrize(("keys", "law", "scale"), PRIORS)
def test_every_prior_takes_the_likelihood_of_an_interval(tmp_path, keys, law, scale):
    def nodes(ends, size=20):
        places, weights = np.polynomial.legendre.leggauss(size)
        return np.min(ends) + np.ptp(ends) * (places + 1) / 2, weights

    (levels, w), (shapes, u), (speeds, v) = (
        nodes([0, 1], 1000),
        nodes(keys.get("weibull_shape", 1)),
        nodes(keys.get("acceleration", 1)),
    )
    m, shape, speed = np.ix_(law.ppf(levels) if law else levels**0, shapes, speeds)

    def works(time):
        return np.exp(-m * (time / scale) ** shape)

    weights = np.einsum("i,j,k", w, u, v) * works(300 * speed)
    for since, found in ((0, 100), (100, 300), (100, 300)):
        weights *= works(since * speed) - works(found * speed)
    expected = (weights * works(50)).sum() / weights.sum()

    study = rk.Study("a", {"a": keys}, {"reliability": 0.5, "time": 50})
    first = log(("A", 100, True), *((serial, 100, False) for serial in "BCD"))
    whole = first + log(("B", 300, True), ("C", 300, True), ("D", 300, False))
    week = rk.load(rk.save(study.updated(first), tmp_path / "week.toml"))
    again = rk.load(rk.save(week.updated(whole), tmp_path / "again.toml"))
    for after in (study.updated(whole), again):
        assert mean(after) == pytest.approx(expected, abs=1e-6)
    assert rk.sample_reliability(again, draws=20_000, rng=1).mean() == pytest.approx(
        expected, abs=2e-3
    )


def test_a_log_in_two_halves_is_the_whole_log():
    study = rk.Study("a", {"a": {"rate": 1e-3, "alpha": 1}}, time=50)
    first, second = log(("A", 100, False), ("B", 100, False)), log(("A", 200, True))
    assert mean(study.updated(first).updated(second)) == pytest.approx(
        mean(study.updated(first + second))
    )


def test_a_time_of_failure_that_is_given_is_exact(tmp_path):
    study = rk.Study("a", {"a": {"rate": 1e-3, "alpha": 1}}, time=50)
    sheet = tmp_path / "log.csv"
    sheet.write_text("part,serial,hours,result,Failed at (h)\na,A,100,pass,\na,A,200,fail,150\n")
    after = study.updated(rk.read_results(sheet, study=study))
    assert after == study.updated([("a", 150, True)])


def test_a_void_test_counts_for_nothing_but_never_hides_a_failure():
    study = rk.Study("a", {"a": {"rate": 1e-3, "alpha": 1}}, time=50)
    rows = log(("A", 100, False), ("A", 150, "lost"), ("B", 10, "rig fault"), ("B", 200, False))
    rows += log(("C", 50, True), ("C", 60, "void"))
    expected = study.updated([("a", 200, False), ("a", 50, True)])
    assert study.updated(rows) == expected == study.updated(rows[:1]).updated(rows[1:])
    ecu = rk.load(CASES / "ecu-campaign.toml").study
    readings = readings_of(rk.read_results(CASES / "ecu-lost-unit.csv", study=ecu), ecu)
    assert [(each.void, each.stage) for each in readings] == [(False, 1)] * 6 + [(True, 1)]


MIXED = {
    "life": {"rate": 1e-4, "alpha": 1, "acceleration": 2},
    "latch": {"probability": 0.1, "alpha": 1},
    "frame": {"rate": 1e-6},
}


def mixed(**bench):
    bench = {"covers": {"life": 6, "latch": 1, "frame": 6}} | bench
    return rk.Study(rk.series(...), MIXED, time=100, benches={"rig": bench})


def test_an_article_gives_a_row_for_each_component_that_can_learn():
    study = mixed(inspect_every=50, max_tests=10)
    rows = [("rig", 100, "LIFE; latch"), ("rig", 50, "frame")]
    found = component_readings(study, readings_of(rows, study))
    assert [(*each[:3], each.since) for each in found] == [
        ("life", 300, True, 150),
        ("latch", None, True, None),
        ("life", 150, False, None),
        ("latch", None, False, None),
    ]
    assert study.updated(rows).benches["rig"].max_tests == 8


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (("rig", 5, True), "say what failed"),
        (("rig", 5, "lfie"), "name what failed: life"),
        (("rig", 5, "life; hinge"), "not 'life; hinge'"),
        ({"bench": "rig", "hours": 5, "failed": False, "mode": "life"}, "not marked as failed"),
        (("rigg", 5, False), "did you mean 'rig'"),
    ],
)
def test_a_result_on_a_bench_says_what_failed(row, message):
    with pytest.raises(rk.InputError, match=f"row 1.*{message}"):
        mixed().updated([row])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"covers": ["lief"]}, "did you mean 'life'"),
        ({"covers": []}, "covers is empty"),
        ({"covers": {"latch": 2}}, "one demand"),
        ({"slots": 0}, "slots must be a whole number, 1 or more"),
        ({"run_time": "5 km"}, "run_time must be hours, days"),
        ({"slot": 2}, "did you mean 'slots'"),
    ],
)
def test_a_bad_bench_is_refused(keys, message):
    with pytest.raises(rk.InputError, match=f"benches.rig: .*{message}"):
        mixed(**keys)


def test_a_range_on_a_bench_becomes_the_components_own():
    study = mixed(covers={"life": [4, 8]})
    assert study.components["life"].acceleration == (4, 8)
    assert time_factor(study, "rig", "life") == 1
    for other in (["life"], {"life": 3}, {"life": [1, 2]}):
        benches = {"a": {"covers": {"life": [4, 8]}}, "b": {"covers": other}}
        with pytest.raises(rk.InputError, match="is one unknown"):
            rk.Study(rk.series(...), MIXED, benches=benches)
    with pytest.raises(rk.InputError, match="has this name too"):
        rk.Study(rk.series(...), MIXED, benches={"life": {"covers": ["life"]}})


def test_calendar_hours():
    texts = ["13 weeks", "3 months", "1 year", "2d", "36", 12]
    assert list(map(calendar_hours, texts)) == [2184, 2190, 8760, 48, 36, 12]


def test_every_new_key_survives_a_copy(root, tmp_path):
    study = rk.load(root / "tests/files/format_1/lab_keys.toml")
    assert (study.requirement.reliability, study.requirement.time) == (0.9, 100_000)
    assert study.benches["rig"].covers == (("seal", 3), ("cage", None))
    assert study.revised == (("seal", "first.toml", "017eb736", "reject"),)
    assert study.customer["seal"].rate == 3e-6
    after = study.updated([("rig", 2000, "seal"), ("rig", 5, "void")])
    saved = rk.load(rk.save(after, tmp_path / "again.toml"))
    assert (saved, saved.record) == (after, after.record)
    assert pickle.loads(pickle.dumps(study)) == study
    assert study != study.changed({"rig.slots": 3})
    assert study.changed({"rig.slots": 3}).changed({"rig.slots": None}) == study
    assert study.changed({"reliability": 0.8}).requirement == rk.Requirement(0.8, 100_000)
    with pytest.raises(rk.InputError, match="one or the other"):
        rk.Requirement(0.95, b10=100)


def test_the_rest_of_a_series_is_every_unit_not_named():
    parts = {name: {"probability": 0.1} for name in "abc"}
    parts |= {name: {"probability": 0.1, "quantity": 2} for name in "de"}
    study = rk.Study(rk.series(rk.parallel("a", "b", "e#1"), ...), parts)
    assert mean(study) == pytest.approx(0.999 * 0.9**4)
    with pytest.raises(rk.InputError, match="only in a series"):
        rk.Study(rk.parallel("a", "..."), parts)


def test_the_customers_study_has_their_priors_and_learns_too():
    study = rk.load(CASES / "two-views.toml")
    theirs = replace(study, customer={}).changed({"c3.rate": 8e-6, "c3.alpha": 1})
    assert mean(customers_study(study)) == mean(theirs) < mean(study)
    assert customers_study(study).components["c3"].basis == "Another supplier's field returns"
    rows = [("c3", 5000, True), ("c1", 100, False)]
    assert mean(customers_study(study.updated(rows))) == mean(theirs.updated(rows))
    everything = rk.load(CASES / "three-unknown.toml")
    assert unknown_to_customer(everything) == ("igniter", "valve", "latch")


def test_a_customers_prior_is_completed_or_refused(bearing):
    def seal(keys):
        return customers_study(replace(bearing, customer={"seal": keys})).components["seal"]

    assert seal({"alpha": 0.5}) == replace(bearing.components["seal"], alpha=0.5)
    assert seal({"b10": 1e6, "alpha": 1}).scale == pytest.approx(1e6 / math.sqrt(-math.log(0.9)))
    for keys in ({"probability": 0.1}, {"rate": 1e-6, "test_cost": 2}, "unkown", {"basis": "x"}):
        with pytest.raises(rk.InputError, match=r"customer\.seal"):
            seal(keys)
    with pytest.raises(rk.InputError, match="did you mean 'seal'"):
        replace(bearing, customer={"sael": "unknown"})


def test_a_part_that_only_the_customer_doubts_can_be_tested():
    keys = {"rate": 1e-4, "quantity": 2, "common_cause": 0.1}
    customer = {"a": {"rate": 1e-3, "alpha": 1}}
    study = rk.Study(rk.parallel("a"), {"a": keys}, time=100, customer=customer)
    after = study.updated([("a", 500, False)])
    assert (after.components, after.customer["a"].hours) == (study.components, 500)
    assert customers_study(expanded(after)) == expanded(customers_study(after))


def test_a_revised_design_starts_again(tmp_path):
    campaign, results = CASES / "ecu-campaign.toml", CASES / "ecu-two-revisions.csv"
    study = rk.load(campaign).study
    with pytest.warns(UserWarning, match="designs 'A'.*'B'.*--revised humidity"):
        assert "pool the designs" in str(study.updated(rk.read_results(results)).notes)
    for sheet, kept in ((results, 2), (CASES / "ecu-lost-unit.csv", 0)):
        saved = tmp_path / f"{kept}.toml"
        with pytest.raises(SystemExit) as stop:
            main(["update", str(campaign), str(sheet), "--revised=humidity", f"--save={saved}"])
        after = rk.load(saved)
        expected = study.updated([("humidity", 1000, False)] * kept) if kept else study
        assert (stop.value.code, after.components) == (0, expected.components)
        ((name, file, checksum, verdict),) = after.revised
        assert (name, file) == ("humidity", "ecu-campaign.toml")
        assert checksum in campaign.read_text() and verdict in ("reject", "continue", "accept")


def test_a_stage_in_words_is_no_campaigns():
    rows = pd.DataFrame({"component": ["life"], "hours": [5], "failed": [False], "stage": ["DV"]})
    assert readings_of(rows)[0].stage is None
