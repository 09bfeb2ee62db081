import runpy

import numpy as np
import pandas as pd
import pytest
import sympy as sp

from tools.notebooks import COURSE

MODULE = runpy.run_path(str(COURSE / "selfcheck.py"))
SelfCheck, CodeCheck = MODULE["SelfCheck"], MODULE["CodeCheck"]
fingerprint, fingerprints = MODULE["fingerprint"], MODULE["fingerprints"]
RIGHT, WRONG, FORMAT = "Correct", "Not yet", "Check the format"


@pytest.mark.parametrize(
    ("truth", "options", "verdict", "answers"),
    [
        (0.9593, {}, RIGHT, [0.959, "0,959", "95.9%", "95,9 %", " 9.59e-1", np.array(0.9593)]),
        (7 / 30, {}, RIGHT, [7 / 30, "7/30", "7 / 30", 0.2336, sp.Rational(7, 30)]),
        (49_700, {}, RIGHT, ["49,700", "49 700", "49\u202f700,0", "49,700.0", np.int64(49_712)]),
        (2.003, {}, RIGHT, ["2,003"]),
        (-0.5, {}, RIGHT, ["−0,5"]),
        (0, {}, RIGHT, [0, -0.0]),
        (0.9593, {}, WRONG, [0.95, 0.957, "0,5", "50%", 0, -0.959, 1e308]),
        (0.9573, {}, FORMAT, [95.7, 0.96, (0, 959), "0.959 h", "1/0", "", "0 5", [0.959]]),
        (1, {}, FORMAT, [True, np.True_, float("nan"), pd.Series([1.0]), sp.Symbol("x"), 1j]),
        (6, {"whole": True}, RIGHT, [6, 6.0, "6"]),
        (6, {"whole": True}, WRONG, [5, 600]),
        (6, {"whole": True}, FORMAT, [5.6, 6.001, "six"]),
        ("x", {"among": "xyz"}, RIGHT, ["x", " X"]),
        ("x", {"among": "xyz"}, WRONG, ["y"]),
        ("x", {"among": "xyz"}, FORMAT, ["sensor x", 0.23, ["x"]]),
        ("5", {"among": "12345"}, RIGHT, ["5", 5]),
        ("pump", {}, RIGHT, [" Pump"]),
    ],
)
def test_a_wrong_answer_is_told_from_a_wrong_format(truth, options, verdict, answers, capsys):
    for answer in answers:
        SelfCheck(fingerprint(truth), **options).check(answer)
        assert capsys.readouterr().out.startswith(verdict), answer


@pytest.mark.parametrize(
    ("answer", "remark"),
    [((0.75,), "one minus"), ((4,), "one over"), ((0, 25), "at a comma"), ((None,), "Put your")],
)
def test_a_common_slip_is_named(answer, remark, capsys):
    SelfCheck(fingerprint(0.25)).check(*answer)
    assert remark in capsys.readouterr().out


def test_a_fingerprint_in_a_teacher_s_own_exercise_keeps_its_meaning():
    assert (fingerprint(6010 / 3), fingerprint("X")) == ("02f9147a", "2d711642")


@pytest.mark.parametrize(
    ("function", "verdict"),
    [
        (lambda q: np.prod(q), "Correct, in all 2 cases"),
        (lambda q: q[0] * q[1], "Not yet: <lambda>([0.5, 0.5, 0.1]) gives 0.25"),
        (lambda q: 1 - np.prod(q), "one minus the answer"),
        (lambda q: ..., "in place of the three dots"),
        (lambda q: q.clear(), "end it with `return`"),
        (lambda q: q, "must return one number, not a value of type list"),
        (lambda q: "0.02", "must return one number, not '0.02'"),
        (lambda q: q[2], "Your code stopped: <lambda>([0.1, 0.2]) raised IndexError"),
        (0.02, "Give the function itself"),
    ],
)
def test_code_is_judged_on_every_case(function, verdict, capsys):
    cases = [([0.1, 0.2],), ([0.5, 0.5, 0.1],)]
    exercise = CodeCheck(cases, fingerprints(np.prod, cases))
    exercise.check(function)
    assert verdict in capsys.readouterr().out
    assert exercise.accepts(function) == verdict.startswith("Correct") and exercise.accepts(np.prod)
