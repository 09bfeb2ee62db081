"""Under other parameters a lesson runs, its solutions pass, and its sentences follow the result."""

import sys

import matplotlib.pyplot as plt
import pytest

from reliabkit import notebook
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


def run(path, parameters, monkeypatch):
    """The prose, sentences and titles of the notebook, which runs in this process."""
    told = []

    def show(drawing, *_, **__):
        figure = drawing.figure
        told.extend([figure.get_suptitle(), *(ax.get_title() for ax in figure.axes)])
        told.extend(ax.get_title("left") for ax in figure.axes)
        plt.close("all")

    monkeypatch.setattr(notebook, "show", show)
    monkeypatch.setattr(notebook, "say", lambda *parts: told.append(" ".join(filter(None, parts))))
    monkeypatch.setattr(notebook, "interact", lambda **_: lambda callback: callback)
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.delitem(sys.modules, "selfcheck", raising=False)
    names = {}
    with plt.rc_context():
        for cell in read(path).cells:
            if cell.cell_type == "markdown":
                told.append(cell.source)
                continue
            exec(cell.source, names)
            if "parameters" in tags(cell):
                names |= parameters
    return "\n".join(told)


@pytest.mark.parametrize(
    ("number", "parameters", "true", "stale"), CASES, ids=[c[0] for c in CASES]
)
def test_it_is_true_under_other_parameters(number, parameters, true, stale, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)  # papermill runs in its caller's folder
    path = find(number)
    assert set(parameters) <= set(defaults(read(path)))
    told = run(path, parameters, monkeypatch)
    assert [text for text in true if text not in told] == []
    assert [text for text in stale if text in told] == []
