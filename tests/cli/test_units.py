"""A study in km is shown in km by every command, with the numbers of the same study in hours."""

import re
from pathlib import Path

import pytest

from tests.report.pages import labels_of, markup_of, text_of

STUDY = """
unit = "km"
structure = "series(drive, parallel(pump), igniter)"

[blocks]
drive = "series(belt, motor)"

[requirement]
reliability = 0.8
time = 10000

[components]
belt = { b10 = 30000, weibull_shape = 2, alpha = 1, test_hours = 20000, acceleration = 2 }
motor = { mtbf = 1e5, alpha = 1, hour_cost = 1e-5 }
pump = { rate = 1e-5, alpha = 2, quantity = 2 }
igniter = { probability = 0.01, alpha = 1 }
"""
RESULTS = "component,time,failed\nbelt,20000,no\nmotor,30000,yes\nigniter,,no\n"
# A capital H is the hazard.
HOURS = re.compile(r"\b(h|(?i:hrs?|hours?|hourly))\b")
COMMANDS = [
    "assess s.toml",
    "importance s.toml --since 5000 --time 8000",
    "importance s.toml --since 9000 --time 8000",
    "assess s.toml --bound classical",
    "update s.toml r.csv --bound classical",
    "sensitivity s.toml --results r.csv",
    "cutsets s.toml",
    "plan s.toml --bound moments",
    "plan s.toml --bound moments --method bier --history --calendar 30000 --validate --draws 2000",
    "plan s.toml --bound moments --calendar 30000 --zero-failures",
    "validate s.toml --bound moments --tests motor=3,belt=2 --draws 2000 --seed 1",
    "update s.toml r.csv --bound moments",
    "update s.toml r.csv --bound classical",
    "sensitivity s.toml --results r.csv",
]


@pytest.fixture
def files(run):
    Path("s.toml").write_text(STUDY)
    Path("r.csv").write_text(RESULTS)


@pytest.mark.parametrize("command", COMMANDS)
def test_no_command_speaks_of_hours(run, files, command):
    done = run(command)
    shown = done.out + done.err
    assert not HOURS.search(shown), shown
    assert shown.count("Quantities were read") == 1 or "since (9000 km)" in shown
    assert "km" in shown or command.startswith(("cutsets", "importance", "validate"))


def test_a_unit_changes_no_number(run, files):
    in_km = run("update s.toml r.csv --bound moments --json").json
    Path("s.toml").write_text(STUDY.replace('unit = "km"', ""))
    in_hours = run("update s.toml r.csv --bound moments --json").json
    for key in ("lower", "mean", "components"):
        assert in_km[key] == in_hours[key]


@pytest.mark.parametrize(
    ("command", "typed", "plain"),
    [
        ("assess thesis.toml --bound delta --time", "1 year", "8760"),
        ("plan thesis.toml --bound delta --calendar", "600 weeks", "100800"),
        (
            "validate thesis.toml --bound delta --tests c1=3 --seed 0 --draws 500 --test-hours",
            "c1=6 weeks",
            "c1=1008",
        ),
        ("assess s.toml --bound delta --time", "5000 miles", "8046.72"),
    ],
)
def test_a_flag_takes_a_duration(run, files, command, typed, plain):
    done = run(command, typed)
    assert done.out and done.out == run(f"{command} {plain}").out


def test_a_duration_that_does_not_convert_is_refused(run, files):
    assert (
        "--calendar: the unit 'weeks' cannot be converted: the study is in km"
        in run("plan s.toml --calendar", "6 weeks").err
    )


def test_assemblies_take_durations_and_results(run):
    study = STUDY.replace('unit = "km"', "") + '[assemblies]\ndrive = {test_hours = "6 weeks"}'
    Path("s.toml").write_text(study)
    Path("r.csv").write_text("Test item,Trials,Failures\nDrive,12,1\n")
    run("update s.toml r.csv --bound moments --save after.toml")
    assert (
        "[assemblies.drive]\ndemands = 12\nfailures = 1\ntest_hours = 1008.0"
        in Path("after.toml").read_text()
    )


def test_nor_does_a_campaign(run, files):
    designed = run("campaign s.toml --stages 2 --calendar 60000 --save c.toml")
    for done in (designed, run("decide c.toml"), run("decide c.toml r.csv")):
        assert " km" in done.out
        assert not HOURS.search(done.out + done.err), done.out


@pytest.mark.parametrize(
    ("unit", "results", "options"),
    [
        ("km", "r.csv", {"stages": 2, "calendar": 60000}),
        ("cycles", None, {"stages": 1}),
        ("cycles", "r.csv", {"bound": "moments"}),
    ],
)
def test_nor_does_a_report(files, unit, results, options):
    Path("s.toml").write_text(STUDY.replace("km", unit))
    markup = markup_of("s.toml", results, options=options)
    for shown in (text_of(markup), "\n".join(labels_of(markup))):
        assert f"over 10,000 {unit}" in shown
        assert not HOURS.search(shown), shown
