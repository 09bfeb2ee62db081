"""Bad input exits with 2, and one message that names the file, the place and the cause."""

import re
from pathlib import Path

import pytest


def assert_refused(done, message):
    assert (done.code, done.out) == (2, "")
    assert re.fullmatch(f"Error: {message}.*\n", done.err), done.err


@pytest.mark.parametrize("command", ["assess --json", "plan"])
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("c3, c4))", "c3, c44))", "structure: 'c44' is not among .*did you mean 'c4'"),
        ("c3, c4))", "c3))", "components: .*never uses 'c4'"),
        ("c3, c4))", "c3, c4)", "structure: column 1: unbalanced brackets"),
        ("parallel(", "k_of_n(3, ", "structure: column 16: .*k = 3 but only 2"),
        ("9e-6", "-9e-6", "components.c1: rate cannot be negative"),
        ("alpha = 2", "alpha = 0", "components.c2: alpha must be above 0"),
        ("9e-6", "nan", "components.c1: rate must be a finite number"),
        ("0.84", "84", "requirement: reliability must be strictly between 0 and 1"),
        ("0.84", "1", "requirement: reliability must be strictly between 0 and 1"),
        ("9e-6", "9e-6, mtbf = 100", "components.c1: .*contradict"),
        ("alpha = 2", "alfa = 2", "components.c2: unknown key 'alfa'; did you mean 'alpha'"),
        ("9e-6", "9e-6, test_cost = -1", "components.c1: test_cost cannot be negative"),
        ("9e-6", "9e-6, test_hours = -1", "components.c1: test_hours must be above 0"),
        ("0.84", "0,84", r"line 6, column \d+"),
    ],
)
def test_a_bad_study(run, command, old, new, message):
    Path("s.toml").write_text(Path("thesis.toml").read_text().replace(old, new))
    assert_refused(run(command, "s.toml"), f"s.toml: {message}")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("", "r.csv: the file is empty"),
        ("component,hours,failed\n", "r.csv: there are no results"),
        ("component,hours,failed\nc1,5,no\nc22,5,no\n", "r.csv, row 3: .*no component 'c22'"),
        ("component,hours,failed\nc1,-5,no\n", "r.csv, row 2: hours cannot be negative"),
        ('component,hours,failed\nc1,"1,234",no\n', "r.csv: cell B2 .*ambiguous"),
    ],
)
def test_bad_results(run, rows, message):
    Path("r.csv").write_text(rows)
    assert_refused(run("update thesis.toml r.csv --save new.toml"), message)
    assert not Path("new.toml").exists()


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("assess missing.toml", "missing.toml: there is no such file"),
        ("assess thesis.toml --bound detla", "thesis.toml: bound .*did you mean 'delta'"),
        ("assess thesis.toml --time nan", "thesis.toml: time must be a finite number"),
        ("assess thesis.toml --seed -1", "thesis.toml: the seed"),
        ("assess thesis.toml -o no/t.csv", "no/t.csv: there is no folder"),
        ("importance thesis.toml --measures beer", "thesis.toml: .*did you mean 'bier'"),
        ("cutsets thesis.toml --top -1", "thesis.toml: top must be"),
        ("plan thesis.toml --budget -1", "thesis.toml: budget"),
        ("plan thesis.toml --history", "--history needs --method bier"),
        ("plan thesis.toml -o plan.pdf", "plan.pdf: the ending must be"),
        ("validate thesis.toml --tests c1", "--tests: expected pairs such as c1=13"),
        ("validate thesis.toml --tests c1=x", "--tests: c1 needs a number"),
        ("validate thesis.toml --tests c1=1,c1=2", "--tests: 'c1' is given twice"),
        ("validate thesis.toml --tests c1=1.5", "thesis.toml: .*whole number"),
        ("validate thesis.toml --tests c9=1", "thesis.toml: tests: there is no component 'c9'"),
        ("validate thesis.toml --tests c1=1 --bound delta --threshold 0.8", "--bound and"),
        ("report thesis.toml -o thesis.toml", "thesis.toml: the ending must be"),
        ("init thesis.toml", "thesis.toml: the folder cannot be made"),
    ],
)
def test_a_bad_option(run, line, message):
    assert_refused(run(line), message)


def test_a_command_that_needs_a_requirement_says_so(run):
    Path("s.toml").write_text("structure = 'a'\ncomponents.a.probability = 0.1")
    for line in ("plan s.toml", "validate s.toml --tests a=1", "report s.toml -o r.html"):
        assert_refused(run(line), r"s.toml: the study has no \[requirement\]")


def test_the_node_limit_holds_for_one_command_only(run):
    Path("s.toml").write_text(Path("bridge.toml").read_text().replace("upper", "top"))
    assert_refused(run("importance s.toml --node-limit 3"), "s.toml: .*node")
    assert run("assess s.toml --bound delta").code == 0
