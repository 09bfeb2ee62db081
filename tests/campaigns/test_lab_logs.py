"""A lab's own log through a campaign's rule: articles still running, and rows out of order."""

import warnings

import numpy as np
import pandas as pd
import pytest

import reliabkit as rk
from tests.campaigns import labs

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.fixture(scope="module")
def agreed(root):
    return rk.load(root / "data/cooling_loop_campaign.toml")


@pytest.fixture
def decide(agreed, tmp_path):
    def decide(*lines):
        (path := tmp_path / "log.csv").write_text("\n".join(lines), "utf-8")
        return agreed.decide(rk.read_results(path, study=agreed.study))

    return decide


@pytest.mark.parametrize("word", ["running", "In progress", "en cours"])
def test_articles_on_the_bench_give_no_verdict_until_their_time_is_up(decide, word):
    def week(hours):
        rows = (f"controller,{hours},{word},7", "inlet valve,,pass,16")
        return decide("component,hours,status,count", *rows)

    early = week(504)
    assert (early.decision, early.stage, early.tests) == ("continue", 1, {"controller": 7})
    assert "Still running: 7 of controller" in early.notes[0]
    assert early.study.components["controller"].hours == 7 * 504 * 100
    assert week(672).decision == "accept"


def test_demands_that_are_running_are_still_to_run(decide):
    with pytest.warns(UserWarning, match="Left out 16 pass/fail tests"):
        step = decide(
            "component,hours,status,count", "controller,672,OK,7", "inlet valve,,running,16"
        )
    assert (step.decision, step.tests) == ("continue", {"inlet valve": 16})


def test_an_inspection_log_ends_with_each_articles_last_reading(decide):
    weeks = [
        f"controller,{serial},{hours},{status},,"
        for hours, status in ((336, "running"), (672, "OK"))
        for serial in range(7)
    ]
    header = ("component,serial,hours,status,demands,failures", "inlet valve,,,,16,0")
    assert decide(*header, *weeks[:10]).tests == {"controller": 4}
    assert decide(*header, *weeks).decision == "accept"


def played(agreed, seed):
    """The last step, and the log with each row's stage."""
    rng, rows = np.random.default_rng(seed), []
    rates = {"controller": 1e-3, "inlet valve": 0.02, "pump": 3e-4, "sensor": 4e-4}
    hours = agreed.test_hours
    while (step := agreed.decide([row[:3] for row in rows])).decision == "continue":
        rows += [(*row, step.stage) for row in labs.run(step, rates, hours, rng)]
    return step, pd.DataFrame(rows, columns=["component", "hours", "failed", "stage"])


def test_a_log_sorted_by_component_or_with_its_stages_gives_the_same_verdict(agreed, decide):
    stages = set()
    for seed in range(12):
        step, log = played(agreed, seed)
        by_component = log.drop(columns="stage").sort_values("component", kind="stable")
        shuffled = log.sample(frac=1, random_state=seed).to_csv(index=False)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The order of the rows decides")
            sorted_log = agreed.decide(by_component)
        for again in (sorted_log, decide(shuffled)):
            assert again.to_frame().equals(step.to_frame())
        stages.add(step.stage)
    assert stages == {1, 2, 3}


def test_rows_that_fit_no_order_name_the_remedy(agreed):
    with pytest.warns(UserWarning, match="more than it asked"):
        step = agreed.decide([("controller", 672, False)] * 9)
    assert any("add a column 'stage'" in note for note in step.notes)


def test_a_stage_is_given_in_every_row_or_in_none(decide):
    with pytest.raises(rk.InputError, match=r"log\.csv, row 3: the stage is empty"):
        decide("component,hours,failed,stage", "controller,672,no,1", "controller,672,no,")


def test_a_stage_in_words_is_not_the_campaigns(decide):
    with pytest.warns(UserWarning, match="ignored the column 'Stage'"):
        step = decide("component,hours,failed,Stage", "controller,672,no,prototype")
    assert step.tests["controller"] == 6
