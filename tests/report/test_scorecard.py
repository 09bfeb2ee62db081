"""The scorecard, recalculated by LibreOffice, against `decide` on the same workbook."""

import io
import math
import shutil
import subprocess
from functools import cache

import numpy as np
import openpyxl
import pytest
from pytest import approx

import reliabkit as rk
from reliabkit.cli import main
from reliabkit.report.scorecard import scorecard
from tests.report.pages import CAMPAIGNS, random_rows, stored

# A series system, a bridge, shared rates, a fault tree, benches, and one test at a time.
NAMES = ["three", "bridge", "loop", "tree", "bearing", "mixed", "turns"]
DATA = CAMPAIGNS.parents[2] / "data"
RUNS = 4
KEYS = ("stage", "component", "serial", "hours", "result", "mode", "count", "failures")
GOOD = {"stage": 1, "component": "endurance", "serial": "A1", "hours": 6e5, "result": "survived"}
SLIPS = [
    ({"component": "seal"}, "choose its component"),
    ({"stage": None}, "give its stage"),
    ({"serial": "a-1"}, "stands twice"),
    ({"count": 2}, "a serial is one article"),
    ({"result": "maybe"}, "choose its result"),
    ({"hours": "6e5 km"}, "give its time"),
    ({"result": "failed"}, "give what failed"),
    ({"result": "failed", "mode": "seal; hub"}, "give what failed"),
    ({"mode": "seal"}, "has not failed"),
    ({"result": None, "failures": 1}, "only for one pass/fail"),
]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@cache
def blank(name):
    return openpyxl.load_workbook(io.BytesIO(scorecard(stored(name), "=title")))


def fill(name, rows, path):
    sheet = blank(name)["Results"]
    sheet.delete_rows(2, sheet.max_row)
    for number, row in enumerate(rows, start=2):
        typed = {"count": row.get("demands")} | row
        if "failed" in row:
            typed.setdefault("result", "failed" if row["failed"] else "survived")
        for column, key in enumerate(KEYS, start=1):
            cell = sheet.cell(number, column, typed.get(key))
            cell.data_type = "s" if isinstance(cell.value, str) else cell.data_type
    blank(name).save(path)
    return path


def lab_sheet(campaign, rng, run):
    """Whole campaigns; and some left unfinished, or with rows after their verdict."""
    rows, step, chance = [], campaign.decide(), rng.uniform(0.03, 0.4)
    while step.decision == "continue":
        bought = {f"{part}: {each}": 1 for part, own in step.sources.items() for each in own}
        last = random_rows(campaign, step.tests | bought, step.stage, rng, chance)
        rows += last
        step = campaign.decide(rows)
    if run == 1:
        rows += [row | {"stage": step.stage + 1} for row in last]
    elif run == 2:
        rows[-1] = rows[-1] | {"result": "void", "failures": None, "mode": None}
    elif run == 3 and "hours" in rows[-1]:
        rows[-1] = rows[-1] | {"result": "running", "hours": 1.0, "mode": None}
    rows.append(rows[0] | {"result": "void", "failures": None, "mode": None})
    return [rows[number] for number in rng.permutation(len(rows))]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Filled workbooks, and in done/ the same as LibreOffice saves them."""
    if not (office := shutil.which("soffice")):
        pytest.skip("there is no spreadsheet: install Debian's libreoffice-calc package")
    folder, rng = tmp_path_factory.mktemp("scorecards"), np.random.default_rng(0)
    for name in NAMES:
        for run in range(RUNS):
            fill(name, lab_sheet(stored(name), rng, run), folder / f"{name}{run}.xlsx")
    for number, (slip, _) in enumerate(SLIPS):
        fill(
            "bearing",
            [GOOD | {"serial": "B"}, GOOD | {"serial": "A 2"} | slip, GOOD],
            folder / f"slip{number}.xlsx",
        )
    fill("mixed", [], folder / "empty.xlsx")
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    options = ["--headless", "--convert-to", "xlsx", "--outdir", folder / "done"]
    command = [office, profile, *options, *folder.glob("*.xlsx")]
    subprocess.run(command, check=True, capture_output=True, timeout=600)
    return folder


def shown(path):
    sheet = openpyxl.load_workbook(path, data_only=True, read_only=True)["Decision"]
    return {row[0]: row[1] for row in sheet.iter_rows(max_col=2, values_only=True) if row}


@pytest.mark.parametrize("name", NAMES)
def test_the_scorecard_decides_as_the_campaign_does(folder, name):
    campaign = stored(name)
    for run in range(RUNS):
        front = shown(folder / f"done/{name}{run}.xlsx")
        for path in (folder / f"{name}{run}.xlsx", folder / f"done/{name}{run}.xlsx"):
            step = campaign.decide(rk.read_results(path, study=campaign.study))
            assert (front["Decision"], front["Stage"]) == (step.decision, step.stage), front
        if step.stage > 1 or step.decision != "continue":
            assert front["Estimate, at the last complete stage"] == approx(step.estimate, abs=2e-13)
        bought = {f"{part}: {each}": 1 for part, own in step.sources.items() for each in own}
        assert {
            test: front[test] for test in campaign.levels() if front[test]
        } == step.tests | bought
        assert bool(front["Articles of later stages, not counted"]) == (run == 1)


@pytest.mark.parametrize(("number", "words"), list(enumerate(words for _, words in SLIPS)))
def test_a_row_in_doubt_is_named_and_there_is_no_decision(folder, number, words):
    front = shown(folder / f"done/slip{number}.xlsx")
    assert front["Decision"] == "check the results"
    assert front["Problem"].startswith("Row 3: ") and words in front["Problem"]


def test_an_empty_scorecard_asks_for_stage_1_by_names_that_stay_text(folder):
    front = shown(folder / "done/empty.xlsx")
    assert (front["Decision"], front["Stage"]) == ("continue", 1)
    assert {"=1+1", "007", "Scorecard: =title"} <= front.keys()
    assert {name: front[name] for name in stored("mixed").tests} == stored("mixed").tests


def run(*words):
    with pytest.raises(SystemExit) as stop:
        main([str(word) for word in words])
    return stop.value.code


def test_the_command_writes_a_scorecard_that_decide_reads(tmp_path, capsys):
    campaign, card = CAMPAIGNS / "bearing.toml", tmp_path / "card.xlsx"
    assert not run("report", campaign, "-o", card) and not run("decide", campaign, card)
    assert "Continue: stage 1 takes 4 tests" in capsys.readouterr().out
    fill("bearing", [GOOD | {"serial": f"A{n}"} for n in range(4)], card)
    assert not run("decide", campaign, card)
    printed = capsys.readouterr()
    credits = stored("bearing").credits()
    exposure = credits["exposure"] + 4 * (credits["acceleration"] / 2) ** credits["shape"]
    assert f"Accept, after stage 1. The estimate, {math.exp(-sum(1 / exposure)):.5f}" in printed.out
    assert not printed.err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([DATA / "cooling_loop_campaign.toml"], "the adaptive rule has no scorecard"),
        ([DATA / "thesis.toml"], "--rule table --save campaign.toml"),
        ([CAMPAIGNS / "loop.toml", "--results", "log.csv"], "is written empty"),
    ],
)
def test_what_has_no_scorecard_is_refused(tmp_path, capsys, words, message):
    assert run("report", *words, "-o", tmp_path / "card.xlsx") == 2
    assert message in capsys.readouterr().err and not list(tmp_path.iterdir())
