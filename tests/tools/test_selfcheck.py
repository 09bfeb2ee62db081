import numpy as np
import pandas as pd
import pytest
import sympy as sp

from tools.course import selfcheck, speaking

SelfCheck, CodeCheck = selfcheck.SelfCheck, selfcheck.CodeCheck
fingerprint, fingerprints = selfcheck.fingerprint, selfcheck.fingerprints
VERDICTS = ["better", "worse", "tie"]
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
        ("pump", {}, RIGHT, [" Pump", "pompe"]),
        ("better", {"among": VERDICTS}, RIGHT, ["meilleur", "Le meilleur"]),
        ("better", {"among": VERDICTS}, WRONG, ["pire", "Égalité", "egalite"]),
        ("tie", {"among": ["meilleur", "pire", "égalité"]}, RIGHT, ["tie", "EGALITE"]),
        ("tie", {"among": ["meilleur", "pire", "égalité"]}, WRONG, ["worse"]),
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


@pytest.mark.parametrize(
    ("truth", "answer", "named"),
    [
        (0.0476975, 0.952, True),
        (0.0476975, "0,95", True),
        (0.0476975, 0.9523, True),
        (0.00311, 0.997, True),
        (0.9593, 0.0407, True),
        (0.0476975, 0.951, False),
        (0.0476975, 0.9519, False),
        (0.0476975, 0.9, False),
    ],
)
def test_one_minus_the_answer_is_named_even_when_rounded(truth, answer, named):
    assert ("one minus" in SelfCheck(fingerprint(truth)).verdict(answer)) == named


def test_a_remark_of_your_own_and_a_verdict_in_french():
    check = SelfCheck(fingerprint(0.25), slips={fingerprint(0.5): "Both must work."})
    assert check.verdict(0.5).endswith("Both must work.")
    with speaking("fr"):
        assert check.verdict(0.125) == "Pas encore\u00a0: 0,125 n'est pas la réponse."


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
