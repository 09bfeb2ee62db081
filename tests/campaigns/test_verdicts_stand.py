"""Sheets that once rewrote a verdict. Each kind is tried under both rules."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reliabkit as rk

HERE = Path(__file__).parent
SHEETS = HERE / "cases/deciding"


def decided(campaign, results):
    """The step, and all that was said in warnings."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        step = campaign.decide(results)
    said = [str(each.message) for each in caught]
    assert all(any(each in note for note in step.notes) for each in said)
    return step, " ".join(said)


@pytest.mark.parametrize(
    ("sheet", "decision", "stage", "words"),
    [
        ("bearing-retest", "reject", 1, "They point the other way"),
        ("ecu-replacement", "reject", 1, "more than it asked"),
        ("loop-sorted", "continue", 2, "order of the rows decides.*add a column 'stage'"),
        ("loop-as-run", "reject", 2, "order of the rows decides"),
        ("loop-wrong-stage", "continue", 1, "No stage 3 has been reached"),
        ("ecu-lost-unit", "continue", 1, "^$"),
        ("ecu-two-revisions", "reject", 1, "designs 'A', 'B'.*--revised humidity"),
        ("bearing-inspections", "accept", 1, "turns on when, between two readings"),
    ],
)
def test_a_sheet_of_a_released_campaign(sheet, decision, stage, words):
    name = sheet.split("-")[0]
    campaign = rk.load(
        HERE / "format_1/cooling_loop.toml" if name == "loop" else SHEETS / f"{name}-campaign.toml"
    )
    rows = rk.read_results(SHEETS / f"{sheet}.csv", study=campaign.study)
    step, said = decided(campaign, rows)
    assert (step.decision, step.stage) == (decision, stage)
    assert pd.Series([said]).str.contains(words).all()
    if sheet == "ecu-lost-unit":
        assert step.tests == {"humidity": 1}
    if "stage" in rows:
        assert decided(campaign, rows.iloc[::-1])[0].to_frame().equals(step.to_frame())


@pytest.fixture(scope="module", params=["table", "campaign"])
def agreed(root, request):
    return rk.load(root / f"data/cooling_loop_{request.param}.toml")


def first_stage(campaign, failures=0):
    rows = [{"component": "inlet valve", "demands": campaign.tests["inlet valve"], "failures": 0}]
    for n in range(campaign.tests["controller"]):
        rows.append(
            {
                "component": "controller",
                "hours": 50 if n < failures else 672,
                "failed": n < failures,
            }
        )
    return rows


def labelled(rows, stage):
    return [row | {"stage": stage} for row in rows]


PASSES = [{"component": "controller", "hours": 672, "failed": False}] * 40


def test_later_passes_do_not_undo_a_rejection(agreed):
    rows = first_stage(agreed, 6)
    for sheet in (rows + PASSES, labelled(PASSES, 2) + labelled(rows, 1)):
        step, said = decided(agreed, sheet)
        assert step.to_frame().equals(agreed.decide(rows).to_frame())
        assert (step.decision, "other way" in said) == ("reject", True)
        assert "not counted" in repr(step)


def test_a_sheet_sorted_by_outcome_asks_for_its_stages(agreed):
    rows = first_stage(agreed, 6) + PASSES[:8]
    sheet = pd.DataFrame(rows).sort_values("failed", na_position="first")
    step, said = decided(agreed, sheet)
    assert (step.decision, "order of the rows decides" in said) == ("accept", True)
    assert decided(agreed, pd.DataFrame(first_stage(agreed, 2)))[1] == ""


def test_a_void_test_reopens_its_place_and_stays_in_the_record(agreed):
    rows = first_stage(agreed)
    step, said = decided(agreed, [*rows[:-1], ("controller", 40, "void")])
    assert (step.decision, step.tests, said) == ("continue", {"controller": 1}, "")
    replaced = agreed.decide([("controller", 40, "void"), *rows])
    assert replaced.to_frame().equals(agreed.decide(rows).to_frame())
    assert sum(each.void for each in replaced.study.record) == 1


def test_extra_articles_that_are_running_are_warned_of_as_others_are(agreed):
    extra = [{"component": "controller", "hours": 100, "failed": False, "running": True}] * 2
    for sheet in (extra + first_stage(agreed), labelled(first_stage(agreed) + extra, 1)):
        step, said = decided(agreed, sheet)
        assert "stage 1 has more than it asked, 2 of controller" in said
        assert step.to_frame().equals(agreed.decide(first_stage(agreed)).to_frame())


def test_the_table_rule_counts_a_failure_between_readings_at_their_midpoint(root):
    campaign = rk.load(root / "data/cooling_loop_table.toml")
    rows, article = first_stage(campaign)[:-1], {"component": "controller", "serial": "x"}
    log = [article | {"hours": 200, "failed": False}, article | {"hours": 400, "failed": True}]
    timed = campaign.decide([*rows, ("controller", 300, True)])
    assert np.isclose(campaign.decide(rows + log).estimate, timed.estimate, rtol=1e-12)
