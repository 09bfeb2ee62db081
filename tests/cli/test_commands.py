import os
import re
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest
import typer

import reliabkit as rk
from reliabkit.analysis.measures import MEASURES
from reliabkit.cli import app

ASSESS_FIELDS = {"nominal", "unreliability", "mean", "variance", "exact", "lower", "upper"}
ASSESS_FIELDS |= {"achieved_confidence"}


def test_assess_gives_the_case_study(run):
    found = run("assess thesis.toml --bound thesis --json").json
    assert found.keys() >= ASSESS_FIELDS
    expected = {"nominal": 0.8592486629, "mean": 0.8607341902, "variance": 1.499752082e-3}
    expected |= {"lower": 0.8266018, "upper": 0.8918955, "unreliability": 0.1407513371}
    assert {key: found[key] for key in expected} == pytest.approx(expected, rel=1e-6)
    assert found["exact"] is True
    assert run("assess thesis.toml --time 0 --json").json["nominal"] == 1


def test_importance_writes_infinity_as_text(run):
    Path("s.toml").write_text(
        "structure = 'parallel(a, series(b, c))'\n[components]\n"
        "a.probability = 0.1\nb.probability = 0.2\nc.probability = 0.3"
    )
    found = run("importance s.toml --measures birnbaum,rrw --json").json
    assert found["unreliability"] == pytest.approx(0.044)
    assert found["components"]["a"] == {"birnbaum": pytest.approx(0.44), "rrw": "inf"}
    for goal in ("0.95", "a=0.95,b=0.9,c=0.9"):
        found = run("importance s.toml --json --reachable", goal).json
        assert found["components"]["a"]["credible_improvement"] == pytest.approx(0.022)


def test_cutsets_of_the_bridge(run):
    found = run("cutsets bridge.toml --json").json
    assert found["count"] == 4
    assert sorted("".join(sorted(each)) for each in found["cut_sets"]) == ["ab", "ace", "bcd", "de"]
    assert run("cutsets bridge.toml --count --max-order 2 --json").json["count"] == 2
    assert len(run("cutsets bridge.toml --top 1 --json").json["cut_sets"]) == 1
    assert run("cutsets thesis.toml --paths --json").json["count"] == 2


def test_open_psa_files_are_read_at_8760_hours_from_the_gate_named(run, root):
    tree = root / "tests/files/format_1/tree.xml"
    assert run("assess --gate Both --json", tree).json["time"] == 8760
    refusal = run("assess", tree)
    assert refusal.code == 2
    assert "Both" in refusal.err and "Any" in refusal.err


def test_plan_gives_the_thesis_plan_with_its_steps_and_risks(run):
    line = "plan thesis.toml --method bier --bound thesis --history --validate --draws 40000"
    found = run(line, "--json").json
    assert (found["status"], found["cost"]) == ("met", 19)
    assert found["tests"] == {"c1": 13, "c2": 6, "c3": 0, "c4": 0}
    assert [step["step"] for step in found["history"]] == list(range(20))
    assert found["history"][-1]["lower"] == pytest.approx(found["lower"])
    assert found["validation"]["consumer_risk"] == pytest.approx(0.096, abs=0.012)
    text = run(line).out
    assert text.index("19 tests") < text.index("lower bound") < text.index("P(pass)")


def test_every_verdict_exits_with_0(run):
    assert run("plan thesis.toml --bound delta --budget 5 --json").json["status"] == "over-budget"
    text = Path("thesis.toml").read_text()
    Path("high.toml").write_text(text.replace("0.84", "0.9"))
    found = run("plan high.toml --validate --json").json
    # c1 has the largest Birnbaum importance, 0.9414.
    assert (found["status"], found["improve"]) == ("improve-design", "c1")
    assert found["validation"] is None
    assert "Improve the design" in run("plan high.toml").out
    Path("capped.toml").write_text(text.replace(" }", ", max_tests = 2 }"))
    capped = run("plan capped.toml --bound delta")
    assert capped.code == 0
    assert "max_tests" in capped.out


def test_options_reach_the_functions(run, thesis):
    found = run("plan thesis.toml --bound delta --calendar 50000 --zero-failures --seed 3 --json")
    plan = rk.plan(thesis, bound="delta", calendar=50_000, zero_failures=True, rng=3)
    assert found.json["tests"] == plan.tests == {"c1": 1, "c2": 4, "c3": 0, "c4": 1}
    assert found.json["test_hours"] == {"c1": 50_000, "c2": 50_000, "c4": 50_000}
    assert found.json["achieved_confidence"] == plan.achieved_confidence
    offer = "alpha = 2, sources = {expert = {cost = 1, worth = 4}} }"
    Path("s.toml").write_text(Path("thesis.toml").read_text().replace("alpha = 2 }", offer))
    found = run(
        "validate s.toml --tests c1=13,c2=6 --threshold 0.85 --test-hours c1=9e4 "
        "--sources c2=expert --draws 2000 --seed 4 --json"
    )
    options = {"test_hours": {"c1": 9e4}, "sources": {"c2": ["expert"]}, "threshold": 0.85}
    risks = rk.validate(rk.load("s.toml"), {"c1": 13, "c2": 6}, draws=2000, rng=4, **options)
    assert (found.json["seed"], found.json["draws"]) == (4, 2000)
    assert found.json["rule"].endswith("0.85")
    for key in ("pass_probability", "consumer_risk", "producer_risk"):
        assert found.json[key] == getattr(risks, key)


def test_validate_gives_the_thesis_risks(run):
    line = "validate thesis.toml --tests c1=13,c2=6 --bound thesis --draws 50000 --seed 1 --json"
    found = run(line).json
    expected = {"pass_probability": 0.528, "consumer_risk": 0.096, "producer_risk": 0.312}
    expected |= {"posterior_consumer_risk": 0.048, "posterior_producer_risk": 0.484}
    for key, value in expected.items():
        assert found[key] == pytest.approx(value, abs=4 * found[f"{key}_se"] + 0.002)


def test_update_judges_and_saves_without_touching_its_input(run, thesis):
    before = Path("thesis.toml").read_bytes()
    Path("r.csv").write_text("component;hours;failed;bench\nc1;2e6;no;A\nc2;2e6;yes;B\n")
    done = run("update thesis.toml r.csv --save after.toml --json")
    assert done.json["verdict"] == "met"
    assert done.json.keys() >= ASSESS_FIELDS
    assert "Warning: r.csv: ignored the column 'bench'" in done.err
    assert rk.load("after.toml") == thesis.updated([("c1", 2e6, False), ("c2", 2e6, True)])
    assert run("update thesis.toml r.csv --threshold 0.99 --json").json["verdict"] == "not-met"
    assert run("update thesis.toml r.csv --save after.toml").code == 2
    assert run("update thesis.toml r.csv --save after.toml --overwrite").code == 0
    assert run("update thesis.toml r.csv --save ./thesis.toml --overwrite").code == 2
    assert Path("thesis.toml").read_bytes() == before


def test_init_writes_a_study_that_plans_and_exports(run):
    assert run("init new/folder").code == 0
    parts = Path("new/folder/parts.csv")
    before = parts.read_bytes()
    found = run("plan new/folder/study.toml --bound delta --json -o plan.xlsx").json
    assert found["status"] == "met"
    rows = list(openpyxl.load_workbook("plan.xlsx").active.values)[1:]
    assert {row[0]: row[1] for row in rows} == found["tests"]
    assert run("init new/folder").code == run("plan new/folder/study.toml -o", parts).code == 2
    assert parts.read_bytes() == before


def test_the_manual_and_the_help_name_every_option_and_measure(run, root):
    manual = (root / "docs/commands.md").read_text(encoding="utf-8")
    for name, command in typer.main.get_command(app).commands.items():
        assert f"reliabkit {name}" in manual
        for flag in (f for each in command.params for f in each.opts if f.startswith("--")):
            assert flag in manual
    assert set(re.findall(r"\w+", run("importance --help").out)) >= set(MEASURES)


def python(*arguments, **environment):
    command = [sys.executable, *arguments]
    return subprocess.run(command, capture_output=True, env=os.environ | environment, timeout=300)


@pytest.mark.parametrize(
    ("line", "answer", "unwanted"),
    [
        ("--help", "validate", {"numba", "numpy"}),
        ("--version", rk.__version__, {"numba", "numpy"}),
        ("plan thesis.toml", "meets the target", {"pandas", "matplotlib", "sympy", "openpyxl"}),
    ],
)
def test_commands_load_only_what_they_need(run, line, answer, unwanted):
    done = python("-X", "importtime", "-m", "reliabkit", *line.split())
    assert answer in done.stdout.decode()
    loaded = set(re.findall(r"\| +(\w+)", done.stderr.decode()))
    assert "typer" in loaded
    assert not loaded & unwanted


def test_an_old_windows_console_gets_text_that_it_can_show(run):
    text = Path("thesis.toml").read_text().replace("c1,", "'é λ 泵',").replace("c1 =", "'é λ 泵' =")
    Path("s.toml").write_text(text, encoding="utf-8")
    done = python("-m", "reliabkit", "plan", "s.toml", "--bound=delta", PYTHONIOENCODING="cp850")
    assert r"é lambda \u6cf5" in done.stdout.decode("cp850")
