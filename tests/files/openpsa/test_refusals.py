import re

import pytest

import reliabkit as rk
from tests.files.openpsa.samples import (
    TIME,
    call,
    event,
    formula,
    gate,
    group,
    model,
    parameter,
    use,
)

GAMMA = call("gamma-deviate", 2, 1e-5)
TOP = gate("top", formula("or", "a"))


def refused(path, line, message, top=None):
    with pytest.raises(rk.InputError) as caught:
        rk.load(path, gate=top)
    assert str(caught.value).startswith(f"{path}: line {line}: ")
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("expression", "message"),
    [
        (1.5, "the probability of 'a' must be between 0 and 1, not 1.5"),
        (call("sub", 0.25, 0.75), "not -0.5"),
        (call("mul", 3, call("exponential", 1, 100)), "not 3.0"),
        (call("uniform-deviate", 0.1, 1.2), "not 1.2"),
        (call("lognormal-deviate", 2, 3, 0.95), "not 2.0"),
        ('<float value="0,1"/>', "'0,1'; write a decimal point"),
        ('<float value="nan"/>', "finite number"),
        ('<float value="1e999"/>', "finite number"),
        ('<int value="0.5"/>', "whole number"),
        ("<float/>", "needs the attribute 'value'"),
        ('<float value="0.1" scale="2"/>', "the attribute 'scale' of <float> is not supported"),
        ('<float value="0.1">0.2</float>', "cannot hold the text '0.2'"),
        ('<float value="0.1"/><float value="0.2"/>', "must hold one expression, not 2"),
        (use("missing"), "the parameter 'missing' is not defined"),
        (call("div", 1, 0), "<div> of 1, 0 is inf"),
        (call("log", -1), "<log> of -1 is nan"),
        (call("exponential", -1e-3, TIME), "failure rate of <exponential> cannot be negative"),
        (call("exponential", 1e-3), "<exponential> takes 2 arguments, not 1"),
        (call("exponential", 1e200, TIME), "rate must be between"),
        (call("exponential", 1, '<system-mission-time unit="days"/>'), "unit must be one of"),
        (call("weibull", 1, 1, 0, TIME), "not an element of Open-PSA; did you mean 'Weibull'"),
        (call("Weibull", 0, 1, 0, TIME), "scale of <Weibull> must be above 0"),
        (call("periodic-test", 1e-3, 0, 0, TIME), "test interval"),
        (call("beta-deviate", 0, 99), "the α of <beta-deviate> must be above 0"),
        (call("histogram", 0.2, call("bin", 0.1, 1)), "the bins of a <histogram> must rise"),
        (call("histogram", 0, call("bin", 0.1, -1)), "cannot be negative"),
        (call("histogram", call("bin", 0.1, 1)), "takes its lower end"),
        (call("add", 0.99999, GAMMA, GAMMA), "must be between 0 and 1, not 1.0000"),
        (call("normal-deviate", 0, 0.1), "cannot have a mean of 0"),
        (call("uniform-deviate", -0.1, 0.3), "cannot have a lower end of -0.1"),
        (call("and", '<event name="a"/>'), "<event> cannot stand inside <and>"),
        (call("gamma-deviate", 1), "takes 2 arguments"),
        (call("lognormal-deviate", 1e-3, 0.5, 0.95), "error factor"),
        (call("lognormal-deviate", 1e-3, 3, 95), "level"),
        (call("lognormal-deviate", 0, 1e3), "too wide"),
        (call("uniform-deviate", 0.2, 0.1), "from 0.2 to 0.1"),
        ("<switch/>", "and then one last value"),
        ('<extern-function name="f"/>', "<extern-function> is not supported"),
        ('<test-initiating-event name="i"/>', "<test-initiating-event> is not supported"),
    ],
)
def test_a_bad_or_unsupported_expression(tmp_path, expression, message):
    refused(model(tmp_path, TOP + event("a", expression)), 4, message)


BAD_DEFINITIONS = [
    (gate("g", formula("or", "aa")), "'aa' is not defined in any file given; did you mean 'a'"),
    (gate("g", '<gate name="a"/>'), "the gate 'a' is a basic event"),
    (gate("g", '<event name="a" type="fault"/>'), "type must be one of"),
    (gate("g", formula("and", "g", "a")), "the gates form a cycle: g -> g"),
    (gate("g", formula("and")), "and needs at least one input"),
    (gate("g", formula("not", "a", "top")), "not takes 1 input, not 2"),
    (gate("g", formula("or", "a", call("add", 1))), "<add> cannot stand inside <or>"),
    (gate("g", formula('atleast min="3"', "a", "top")), "k = 3 but only 2 inputs"),
    (gate("g", formula('atleast min="2"', "a", "top", "a")), "'a' appears twice"),
    (gate("g", formula("atleast", "a")), "needs the attribute 'min'"),
    (gate("g", formula('cardinality min="2" max="1"', "a", "top")), "from 2 to 1"),
    (gate("g", formula("pand", "a", "top")), "<pand> is a dynamic gate"),
    (gate("g", ""), "'g' must hold one formula, not 0"),
    (event("g", 0.2).strip() + event("g", 0.2), "'g' is defined twice, first at"),
    (event("g", 0.2).strip() + gate("g", formula("or", "a")), "'g' is defined twice"),
    (event("g", 7), "not 7.0"),
    (event("g", use("p")).strip() + parameter("p", use("p")), "parameters form a cycle: p -> p"),
    (group("G", "gh", 0.1, 0.1, "binomial"), "the common-cause model must be one of"),
    (group("G", "g", 0.1, 0.1), "two or more members"),
    (group("G", "gg", 0.1, 0.1), "'g' is defined twice"),
    (group("G", "gh", 0.1, 1.1), "must be between 0 and 1, not 1.1"),
    (group("G", "gh", 0.1, [0.1, 0.1]), "a beta-factor group has one factor"),
    (group("G", "gh", 0.1, [0.1, 0.1], "MGL"), "run from 2 to 2; this is 3"),
    (group("G", "ghi", 0.1, {1: 0.9, 3: 0.1}, "alpha-factor"), "level 2 is missing"),
    (group("G", "gh", 0.1, [0, 0], "alpha-factor"), "cannot all be 0"),
    (group("G", "ga", 0.1, 0.1), "'a' is defined twice"),
    (group("G", "gh", 0.1, 0.1).strip() + group("H", "hi", 0.1, 0.1), "'h' is defined twice"),
]


@pytest.mark.parametrize(("definition", "message"), BAD_DEFINITIONS)
def test_a_bad_definition_is_refused_where_the_top_needs_it(tmp_path, definition, message):
    above = gate("above", formula("or", "top", "g"))
    refused(model(tmp_path, TOP + event("a", 0.1) + definition + above), 5, message, "above")


@pytest.mark.parametrize(
    "definition", [text for text, message in BAD_DEFINITIONS if "'a' is defined" not in message]
)
def test_a_bad_definition_blocks_no_other_top(tmp_path, definition):
    study = rk.load(model(tmp_path, TOP + event("a", 0.1) + definition), gate="top")
    assert study.components == {"a": rk.Component(probability=0.1)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<define-component name="c" role="hidden"/>', "role must be one of"),
        ('<define-event-tree name="e"/>', "cannot stand inside <define-fault-tree>"),
        ('<define-override name="a"/>', "<define-override> is not an element of Open-PSA"),
        ('<define-substitution name="s"/>', "needs one <hypothesis> and one <target>"),
        ("<define-gate name='g'></or>", "not valid XML: mismatched tag; <define-gate> of line 5"),
        (event("b", '<float value="&p;"/>'), "undefined entity"),
        pytest.param(gate("g", "<not>" * 20_000), "nested deeper than the limit", id="deep"),
        pytest.param(
            '<define-component name="c">' * 600 + "</define-component>" * 600,
            "path is longer",
            id="path",
        ),
    ],
)
def test_a_fault_that_might_concern_any_top(tmp_path, text, message):
    refused(model(tmp_path, TOP + event("a", 0.1) + text), 5, message)


def test_a_top_that_a_cycle_hides_is_not_passed_over(tmp_path):
    refused(model(tmp_path, TOP + event("a", 0.1) + gate("g", formula("or", "g"))), 5, "cycle")


def test_a_false_top_is_traced_to_the_misspelt_name(tmp_path):
    body = gate("root", '<gate name="tops"/>') + TOP + event("a", 0.1)
    with pytest.raises(rk.InputError, match=r"2 top gates .* line 3, .* did you mean 'top'"):
        rk.load(model(tmp_path, body))


def test_a_cycle_is_refused_with_its_path(tmp_path):
    links = [("top", "g1"), ("g1", "g2"), ("g2", "g3"), ("g3", "g1")]
    body = "".join(gate(name, formula("or", "a", child)) for name, child in links)
    refused(model(tmp_path, body + event("a", 0.1)), 6, "cycle: g1 -> g2 -> g3 -> g1")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "the file is empty"),
        (b"<html/>", "not an Open-PSA model"),
        (b"<scram><model/></scram>", "a SCRAM project file"),
        (b'toplevel "S";\n"S" pand "A" "B";\n', "a Galileo dynamic fault tree"),
        (b"<opsa-mef><define-event-tree/></opsa-mef>", "event trees are not quantified"),
        (b"<opsa-mef/>", "no gate is defined"),
        (b"<opsa-mef>", "not valid XML"),
        (b'<?xml version="1.0" encoding="nope"?><opsa-mef name="\xe9"/>', "cannot be read as nope"),
        (bytes(range(256)), "not a text file"),
    ],
)
def test_a_file_that_holds_no_tree(tmp_path, content, message):
    path = tmp_path / "tree.xml"
    path.write_bytes(content)
    with pytest.raises(rk.InputError, match=f"^{re.escape(str(path))}: .*{message}"):
        rk.load(path)


def test_a_formula_that_passes_1_is_refused_at_that_time(tmp_path):
    study = rk.load(model(tmp_path, TOP + event("a", call("mul", 1e-3, TIME))))
    assert rk.assess(study, time=500).unreliability == 0.5
    with pytest.raises(
        rk.InputError, match=r"line 4: 'a': the probability at the time 8760 .* not 8.76"
    ):
        rk.assess(study)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("tree.dft", "anything", "a Galileo dynamic fault tree"),
        ("tree.txt", '// pumps\ntoplevel "S";\n"A" lambda=0.5 dorm=0;', "a Galileo dynamic"),
        ("tree.json", '{\n "nodes": [],\n "toplevel": "2"}', "Storm's JSON"),
        ("tree.ara", "top := (a & b);", "Aralia's notation"),
        ("tree.caf", "\0\1", "a CAFTA fault tree"),
        ("tree.txt", "<opsa-mef/>", "name must end in .xml"),
    ],
)
def test_a_foreign_file_is_named_as_such(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(rk.InputError, match=message):
        rk.load(tmp_path / name)
