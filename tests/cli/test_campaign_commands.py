"""From `init` to a verdict."""

import shutil
from pathlib import Path

import pytest


@pytest.fixture
def agreed(run, root):
    shutil.copy(root / "data/cooling_loop_campaign.toml", "c.toml")
    return (root / "data/cooling_loop_results.csv").read_text().splitlines(keepends=True)


def test_the_starter_gets_a_campaign_that_fits_a_calendar_and_is_saved(run):
    assert "reliabkit campaign study.toml" in run("init").out
    found = run("campaign study.toml --stages 2 --save c.toml --json --calendar", "8 weeks").json
    assert (found["status"], found["max_hours"]) == ("met", 8 * 168)
    assert found["expected_cost"] < found["max_cost"]
    assert found["expected_hours"] < found["max_hours"]
    for risk in ("consumer_risk", "producer_risk"):
        assert found[f"{risk}_se"] < found[risk] <= 0.1
    step = run("decide c.toml --json").json
    assert (step["decision"], step["stage"], step["tests"]) == ("continue", 1, found["tests"])
    assert (
        run("assess c.toml --json").json["lower"] == run("assess study.toml --json").json["lower"]
    )


def test_a_sheet_that_grows_leads_to_the_verdict(run, agreed):
    seen = []
    for rows in (1, 2, 5, len(agreed)):
        Path("r.csv").write_text("".join(agreed[:rows]))
        step = run("decide c.toml r.csv --json").json
        seen.append((step["decision"], step["stage"], step["tests"].get("controller")))
    assert seen == [("continue", 1, 7), ("continue", 1, 6), ("continue", 2, 8), ("accept", 2, None)]
    assert step["probability_good"] > 0.95
    assert step["conflicts"] == []
    assert run("decide c.toml r.csv").out.startswith("Accept, after stage 2.")


def test_tests_run_to_failure_have_no_longest_time(run):
    found = run("campaign thesis.toml --stages 1 --budget 20 --json").json
    assert (found["status"], found["max_cost"], found["max_hours"]) == ("over-budget", 20, "inf")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("campaign thesis.toml --stages many", "--stages needs a number"),
        ("campaign thesis.toml --stages 0", "thesis.toml: stages must be a whole number"),
        ("campaign thesis.toml --save c.toml", "c.toml: the file exists"),
        ("campaign thesis.toml --save thesis.toml --overwrite", "thesis.toml: this is an input"),
        ("decide thesis.toml", "thesis.toml: this is a study, not a campaign"),
        ("decide c.toml r.csv", "r.csv, row 2: there is no component 'controler'; did you mean"),
    ],
)
def test_bad_input_is_refused_with_its_place(run, agreed, line, message):
    Path("r.csv").write_text("component,hours,failed\ncontroler,672,no\n")
    done = run(line)
    assert (done.code, done.out) == (2, "")
    assert done.err.startswith(f"Error: {message}")
