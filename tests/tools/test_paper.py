"""What goes into a paper: tables that TeX compiles, and figures of any number of rules."""

import importlib
import shutil
import subprocess

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import reliabkit as rk
from tools.notebooks import NOTEBOOKS, TABLES

AWKWARD = [r"a&b_c%d#e$f{g}~h^i\j", "[1]", "*x", "<α|λ>", "pompe à eau", "=1+1", r"\input{x}"]


@pytest.fixture
def paper(monkeypatch):
    monkeypatch.syspath_prepend(NOTEBOOKS)
    with mpl.rc_context():
        yield importlib.import_module("paper")
        rk.plot.use_style()
    plt.close("all")


def compiled(tables, folder):
    """The text of a PDF that holds these tables."""
    if not (shutil.which("pdflatex") and shutil.which("pdftotext")):
        pytest.skip("needs pdflatex and pdftotext")
    body = "\n\n".join(path.read_text("utf-8") for path in tables)
    start = r"\documentclass{article}\usepackage{booktabs}\pdfpagewidth=60cm\begin{document}"
    (folder / "all.tex").write_text(f"{start}\n{body}\\end{{document}}\n", "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    command = ["pdftotext", "-layout", "all.pdf", "-"]
    return " ".join(subprocess.check_output(command, cwd=folder, text=True).split())


def test_each_notebook_and_each_section_of_the_thesis_has_a_table():
    numbers = [f"{number:02}" for number in (1, 2, *range(6, 13), 25)]
    for start in (*numbers, *(f"thesis_4.{number}" for number in range(1, 7))):
        assert {path.suffix for path in TABLES.glob(f"{start}_*")} == {".tex", ".csv"}, start


def test_every_stored_table_compiles(tmp_path):
    assert "13 6 0 0 19" in compiled(sorted(TABLES.glob("*.tex")), tmp_path)


def test_names_stay_text_in_a_table(paper, tmp_path):
    paper.table(pd.DataFrame({"x_1": 1e-5, "50%": np.inf}, AWKWARD), "t", tmp_path)
    text = compiled([tmp_path / "tables/t.tex"], tmp_path)
    assert all(piece in text for piece in ("a&b", "c%d#e$f{g}", "[1]", "*x", r"\input{x}", "50%"))
    assert "\n'=1+1," in (tmp_path / "tables/t.csv").read_text("utf-8")


def test_a_french_table_has_decimal_commas_and_its_csv_has_points(paper, tmp_path):
    rk.plot.use_style("fr")
    frame = pd.DataFrame({"cost": [1234.0, 0.25, 2.5e-6], "status": "met"}, ["v1.2", "b", "c"])
    paper.table(frame, "t", tmp_path)
    tex = (tmp_path / "tables/t.tex").read_text("utf-8")
    assert all(piece in tex for piece in ("coût", r"v1.2 & 1\,234 & atteint", "0,250", "2{,}50"))
    sweep = pd.DataFrame([[1, 2]], ["a"], pd.Index(["3.5", 1.125], name="a.alpha"))
    paper.table(sweep, "sweep", tmp_path)
    assert r"$\alpha$ (a) & 3,5 & 1,125" in (tmp_path / "tables/sweep.tex").read_text("utf-8")
    assert "0.25" in (tmp_path / "tables/t.csv").read_text("utf-8")


def test_a_contest_takes_any_number_of_rules_and_its_median_counts_failures(paper):
    ratios = pd.DataFrame({f"rule {i}": [1.2, 1.5, 2.5, np.inf, np.inf] for i in range(11)})
    ax = paper.draw_contest(ratios, limit=3)
    assert [text.get_text() for text in ax.texts] == ["median 2.50\nfailed 2/5"] * 11
    bars = [each for each in ax.collections if isinstance(each, mpl.collections.LineCollection)]
    assert {bar.get_segments()[0][0, 0] for bar in bars} == {2.5}


@pytest.mark.parametrize(
    ("keys", "rate"),
    [
        ({"rate": 1e-4}, 1e-4),
        ({"rate": 1e-4, "test_hours": 500, "acceleration": 10}, 1e-3),
        ({"probability": 0.1}, 0.1),
    ],
    ids=["to failure", "stopped", "on demand"],
)
def test_made_up_results_bear_out_the_mean_to_the_nearest_failure(paper, keys, rate):
    study = rk.Study("a", {"a": {**keys, "alpha": 2}}, {"reliability": 0.87, "time": 1000})
    results = paper.made_up_results(rk.campaign(study, stages=1, rule="table"))
    expected = rate * results.hours.fillna(1).sum()
    assert expected > 1
    assert results.failed.sum() == pytest.approx(expected, abs=0.75)
