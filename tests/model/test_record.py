import random

import pytest

import reliabkit as rk

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
PARTS = {
    "plain": {"rate": 1e-4, "alpha": 2, "acceleration": 3, "max_tests": 50},
    "ageing": {"weibull_shape": 2.5, "scale": 3000, "alpha": 1},
    "expert": {"rate": 1e-4, "error_factor": 5},
}
STUDY = rk.Study(rk.series(*PARTS), PARTS, rk.Requirement(0.8, 500))


def row(serial, hours, failed=False, component="plain"):
    return {"component": component, "serial": serial, "hours": hours, "failed": failed}


def standing(study):
    found = rk.assess(study, bound="moments")
    return pytest.approx([found.mean, found.lower], rel=1e-9)


@pytest.mark.filterwarnings("ignore:Readings after")
@pytest.mark.parametrize("whole_log", [False, True])
def test_weekly_cumulative_sheets_equal_the_last_alone(tmp_path, whole_log):
    rng = random.Random(1)
    lives = {(name, f"sn-{n}"): rng.uniform(50, 1200) for name in PARTS for n in range(6)}
    study, log = STUDY, []
    for week in range(1, 5):
        sheet = [
            row(serial, min(life, 168 * week), life < 168 * week, name)
            for (name, serial), life in lives.items()
            if int(serial[-1]) < 2 + week
        ]
        log += [each for each in sheet if each not in log]
        after = study.updated(log if whole_log else sheet)
        study = rk.load(rk.save(after, tmp_path / f"{week}.toml"))
        assert study.record == after.record
    # A log puts each failure after its last reading, where a sheet of states has timed it.
    triples = [(each["component"], each["hours"], each["failed"]) for each in sheet]
    once = STUDY.updated(log if whole_log else triples)
    assert standing(study).expected == standing(once)
    assert study.components["plain"].max_tests == 44
    assert sorted(each[:3] for each in study.record) == sorted(
        (each["component"], each["hours"], each["failed"]) for each in sheet
    )


def test_with_serials_the_same_or_an_older_sheet_changes_nothing():
    study = STUDY.updated([row("007", 300), row("x", 200, True)])
    for again in ([row(7, 300), row("X", 200, True)], [row("7", 100), row("x", 100)]):
        with pytest.warns(UserWarning, match="holds these results already.*not counted again"):
            after = study.updated(again)
        assert (after, after.record) == (study, study.record)


def test_a_failure_that_contradicts_the_record_still_counts():
    study = STUDY.updated([row("x", 300)])
    with pytest.warns(UserWarning, match="contradict the study's record of plain 'x'"):
        assert study.updated([row("x", 100, True)]) == STUDY.updated([("plain", 100, True)])


FIRST = [("plain", 168, False)] * 3


@pytest.mark.parametrize(
    "again",
    [
        FIRST,
        FIRST[:1],
        [*FIRST, ("ageing", 5, False)],
        [("plain", 336, False)] * 2 + [("plain", 200, True)],
        [row(n, 168) for n in range(3)],
    ],
    ids=["same", "part", "longer", "later", "now with serials"],
)
def test_without_serials_a_likeness_is_a_warning(tmp_path, again):
    study = rk.load(rk.save(STUDY.updated(FIRST), tmp_path / "s.toml"))
    with pytest.warns(UserWarning, match="The study holds .* already"):
        found = rk.update(study, again)
    assert sum("counted again" in note for note in found.to_dict()["notes"]) == 1
    assert {each.place for each in found.study.record} == {"results", "results (2)"}


def test_other_results_pass_in_silence():
    STUDY.updated(FIRST).updated([("plain", 500, False)]).updated([("ageing", 168, False)])
    STUDY.updated([row(1, 168)]).updated([row(2, 168)])


def test_the_units_of_a_component_share_its_serials():
    study = rk.Study(rk.parallel("p"), {"p": {"rate": 1e-4, "alpha": 1, "quantity": 2}})
    after = study.updated([row("x", 100, component="p#1"), row("x", 200, component="p")])
    assert after == study.updated([("p", 200, False)])


def test_a_damaged_record_is_refused(tmp_path):
    path = rk.save(STUDY.updated(FIRST), tmp_path / "s.toml")
    path.write_text(path.read_text().replace("failed = false", "failed = 'no'"))
    with pytest.raises(rk.InputError, match="record: results: failed must be true or false"):
        rk.load(path)


MIXED = rk.Study(
    rk.series("fan", "latch"),
    {"fan": {"mtbf": 1e5, "alpha": 2}, "latch": {"probability": 0.02, "alpha": 1}},
    rk.Requirement(0.96, 1000),
    assemblies={"system": {}},
)


def demands(count):
    return {"component": "latch", "demands": count, "failures": 0}


@pytest.mark.parametrize("serial", ["F1", None])
def test_a_running_total_of_demands_is_doubted_beside_life_tests_too(serial):
    first = MIXED.updated([row(serial, 168, component="fan"), demands(20)])
    with pytest.warns(UserWarning, match="counted again.* give only the new results"):
        first.updated([row(serial, 336, component="fan"), demands(30)])


def test_a_sheet_that_lacks_an_earlier_failure_is_not_taken_for_a_running_total():
    first = MIXED.updated([("fan", 100, True), demands(20)])
    assert first.updated([("fan", 250, True), demands(20)]).components["latch"].demands == 40


@pytest.mark.parametrize("blank", ["-", "–", "?", "n/a", "N.A.", "none", "TBD", "no serial", "xxx"])
def test_a_placeholder_is_no_serial(blank):
    latch = MIXED.updated([row(blank, None, True, "latch")] * 4).components["latch"]
    assert (latch.demands, latch.failures) == (4, 4)


def test_several_failures_of_one_serial_on_demand_are_not_merged_in_silence():
    with pytest.warns(UserWarning, match="latch 'L9' failed in several rows"):
        MIXED.updated([row("L9", None, failed, "latch") for failed in (False, True, True)])


@pytest.mark.parametrize(("name", "hours"), [("latch", None), ("system", None), ("system", 200)])
def test_a_demand_or_a_trial_that_is_running_has_not_passed(name, hours):
    running, fan = row("X1", hours, component=name) | {"running": True}, ("fan", 100, False)
    with pytest.warns(UserWarning, match="Left out 1 pass/fail test marked as running"):
        assert MIXED.updated([running, fan]).record == MIXED.updated([fan]).record
    ended = row("X1", None, True, name)
    assert MIXED.updated([running, ended]).record == MIXED.updated([ended]).record


def test_trials_keep_their_length_when_the_required_time_changes():
    tried = MIXED.updated([("system", 1000, False)] * 200)
    longer = rk.assess(tried.changed({"time": 10_000}))
    assert longer.lower == pytest.approx(rk.assess(tried, time=10_000).lower)
