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
    once = STUDY.updated([(each["component"], each["hours"], each["failed"]) for each in sheet])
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
