"""Under other parameters a lesson runs, its solutions pass, and its sentences follow the result."""

import ast
import re
import sys

import matplotlib.pyplot as plt
import pandas as pd
import pytest
from matplotlib.text import Text

import reliabkit as rk
from reliabkit import notebook
from tools.course import LESSONS, french_file, selfcheck, speaking, wording
from tools.execution import defaults, read, tags
from tools.notebooks import find

# A notebook, other parameters, what it must then say, and what is true at its defaults only.
CASES = [
    (
        "12",
        {"shapes": [2, 2, 2], "confidence": 0.9, "objective": 800, "campaigns": 4000},
        ["The rule is exact in example 1, and exact in example 2", "not the paper's inputs"],
        ["3,100", "1,971", "70%", "cannot outlive", "5,137"],
    ),
    (
        "course/7",
        {"lower_mtbf": 400, "ratio": 3, "log": [10, 30, 50, 70, 90, 200], "hours_so_far": 500},
        ["meets the reject line", "of 1,200 h"],
        ["20,128", "11,429", "2,000 h"],
    ),
    ("course/1", {"mtbf": 1000, "mission": 1000}, ["probability 0.632"], ["0.00995"]),
    (
        "course/2",
        {"failure": {"c": 0.1, "b": 0.6, "a": 0.01}},
        ["put c first: birnbaum, raw", "99.0% of Fussell-Vesely"],
        ["7 of the 7", "0.3506", "0.154"],
    ),
    ("course/3", {"common_q": 0.7}, ["At q = 0.7, the lead goes to c"], ["goes to a"]),
    (
        "course/4",
        {"pump_failure": 0.2, "raw_threshold": 3, "tolerable_risk": 1e-4},
        ["pump A, pump B", "No choice meets it", "a RAW of 3"],
        ["%: strainer", "about 7 months", "A minimal choice is"],
    ),
    (
        "course/5",
        {"target": 0.6, "hours": 50, "budget": 5000, "max_weight": 9},
        ["already meets the objective", "already above the 98 h required"],
        ["3,283", "gets no spare", "Refused", "will not close"],
    ),
    (
        "course/6",
        {"target": 0.95, "knowledge": {"valve": 1, "controller": 40, "pump": 40, "spare": 40}},
        ["design is too weak", "test the valve", "no campaign to simulate"],
        ["station is too little known", "test the controller"],
    ),
    ("course/6", {"target": 0.8}, ["shown already"], ["station is too little known"]),
    (
        "course/8",
        {"season_reliability": 0.5, "service_years": 2},
        ["set by the availability", "2 years: nothing", "the requirement is shown"],
        ["41,913", "more than bad luck", "too little for accidents"],
    ),
]


def run(path, parameters, monkeypatch, *, every_output=False):
    """The prose, sentences and titles of the notebook, which runs in this process, and its names.

    With `every_output`, the tables and all the text of the figures take the place of the prose.
    """
    told = []

    def show(drawing, *_, **__):
        figure = drawing.figure
        rk.plot.save(figure, "unsaved", None)
        told.extend([figure.get_suptitle(), *(ax.get_title() for ax in figure.axes)])
        told.extend(ax.get_title("left") for ax in figure.axes)
        if every_output:
            figure.draw_without_rendering()
            told.extend(text.get_text() for text in figure.findobj(Text) if text.get_visible())
        plt.close("all")

    monkeypatch.setattr(notebook, "show", show)
    monkeypatch.setattr(notebook, "say", lambda *parts: told.append(" ".join(filter(None, parts))))
    monkeypatch.setattr(notebook, "interact", lambda **_: lambda callback: callback)
    monkeypatch.setattr(sys, "path", [path for path in sys.path if not path.endswith("course")])
    monkeypatch.delitem(sys.modules, "lesson", raising=False)
    names = {}
    with plt.rc_context(), speaking("en"):
        for cell in read(path).cells:
            if cell.cell_type == "markdown":
                told.append("" if every_output else cell.source)
                continue
            *body, last = ast.parse(cell.source).body
            exec(ast.unparse(body), names)
            shown = (eval if isinstance(last, ast.Expr) else exec)(ast.unparse(last), names)
            if every_output and shown is not None:
                told.append(shown.to_string() if isinstance(shown, pd.DataFrame) else str(shown))
            if "parameters" in tags(cell):
                names |= parameters
        rk.plot.use_style()
    return "\n".join(told), names


@pytest.mark.parametrize(
    ("number", "parameters", "true", "stale"), CASES, ids=[c[0] for c in CASES]
)
def test_it_is_true_under_other_parameters(number, parameters, true, stale, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)  # papermill runs in its caller's folder
    path = find(number)
    assert set(parameters) <= set(defaults(read(path)))
    told, _ = run(path, parameters, monkeypatch)
    assert [text for text in true if text not in told] == []
    assert [text for text in stale if text in told] == []


def ends(lesson):
    """All of a lesson's parameters at the low ends of their ranges, then at the high ends."""
    ranges = re.findall(r'within\("(\w+)", \w+, (\S+), (\S+)\)', read(lesson).cells[2].source)
    return [{each[0]: ast.literal_eval(each[end]) for each in ranges} for end in (1, 2) if ranges]


ENDS = [(number, each) for number, lesson in LESSONS.items() for each in ends(lesson)]
ENDS += [(2, {"failure": dict.fromkeys("abc", q)}) for q in (0, 1)]


@pytest.mark.parametrize(("number", "parameters"), ENDS)
def test_it_runs_at_the_ends_of_its_ranges(number, parameters, monkeypatch):
    told, _ = run(LESSONS[number], parameters, monkeypatch)
    assert not re.search(r"\b(nan|inf)\b", told) and "This lesson is made for" not in told


def test_a_valve_that_never_fails_gives_an_infinite_factor_and_slips_are_named(monkeypatch):
    _, names = run(LESSONS[2], {"failure": {"a": 0, "b": 0.2, "c": 0.3}}, monkeypatch)
    assert names["by_hand"]["rrw"] == float("inf")
    for check, answer, remark in [
        ("bridging_unit", 0.046, "That is the criticality"),
        ("bridging_unit", 0.952, "one minus the answer"),
        ("criticality_of_z", 0.967, "That is Fussell-Vesely"),
        ("unit_raw", 19.8, "RAW less 1"),
        ("rise", 0.87, "RAW less 1"),
        ("later_raw", 0.889, "RAW less 1"),
        ("raw_in_parallel", "meilleur", "Correct"),
    ]:
        assert isinstance(names[check], selfcheck.SelfCheck)
        assert remark in names[check].verdict(answer)


def test_a_parameter_out_of_range_or_with_a_comma_is_named(monkeypatch):
    told, _ = run(LESSONS[5], {"max_weight": 500}, monkeypatch)
    assert "made for max_weight from 0 to 100. With 500" in told
    with pytest.raises(rk.InputError, match="common_q must be a number, with a decimal point"):
        run(LESSONS[3], {"common_q": (0, 5)}, monkeypatch)


def words_of(texts):
    return set(re.findall(r"\b[a-z]{3,}\b", " ".join(texts).replace("_", " ").lower()))


@pytest.mark.parametrize("number", [1, 2, 3, 4, 6])
def test_in_french_it_shows_no_english_and_no_decimal_point(number, monkeypatch, capsys):
    cells = [cell for lesson in LESSONS.values() for cell in read(lesson).cells]
    files = [french_file(lesson) for lesson in LESSONS.values()]
    prose = [
        re.sub(r"`[^`]*`|\(\w+\.ipynb|<.*>", "", f.read_text("utf-8")) for f in files if f.exists()
    ]
    french = words_of([*prose, *wording.PHRASES.values(), *wording.TERMS.values()])
    written = [cell.source for cell in cells if cell.cell_type == "markdown"]
    english = words_of([*written, *wording.PHRASES, *wording.TERMS]) - french
    english |= (
        words_of(
            re.findall(r'"([a-z_ ]+)"', " ".join(c.source for c in read(LESSONS[number]).cells))
        )
        - french
    )
    told, _ = run(LESSONS[number], {"language": "fr"}, monkeypatch, every_output=True)
    told += capsys.readouterr().out
    assert words_of([told]) & english == set()
    assert re.findall(r".*\d\.\d.*", told) == []
