import io
import re

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import reliabkit as rk
from reliabkit.plot.saving import as_csv
from reliabkit.plot.style import plain
from tools.figure_data import difference


@pytest.fixture(autouse=True)
def default_style_afterwards():
    with mpl.rc_context():
        yield
        rk.plot.use_style()


def panels(count=1, width=6.4):
    return Figure(figsize=(width, 3), layout="constrained").subplots(1, count)


def millimetres(pdf):
    return float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf.read_bytes())[1]) / 72 * 25.4


@pytest.mark.parametrize(
    ("width", "columns", "expected"), [(6.4, None, 90), (8, None, 190), (6.4, 1.5, 140)]
)
def test_without_titles_a_figure_has_a_journals_width_and_its_fonts(
    tmp_path, width, columns, expected
):
    rk.plot.use_style(titles=False)
    ax = panels(width=width)
    ax.set_title("A finding")
    rk.plot.save(ax, "a", tmp_path, columns=columns)
    assert millimetres(tmp_path / "a.pdf") == pytest.approx(expected, abs=0.3)
    assert b"/FontFile2" in (tmp_path / "a.pdf").read_bytes()
    assert ax.get_title("left") == ""
    assert 7 <= ax.xaxis.label.get_fontsize() <= 8


def test_a_label_too_long_for_one_column_gets_more():
    rk.plot.use_style(titles=False)
    ax = panels()
    ax.set_xlabel("long " * 16)
    rk.plot.save(ax, "a", None)
    assert ax.figure.get_figwidth() * 25.4 == pytest.approx(140)


def test_panels_keep_their_names_and_saving_twice_scales_once():
    rk.plot.use_style(context="talk", titles=False)
    left, right = panels(2)
    left.set_title("Before")
    right.set_title("After")
    left.figure.suptitle("A finding")
    rk.plot.save(left, "a", None)
    width = left.figure.get_figwidth()
    rk.plot.save(left, "a", None)
    assert (left.get_title("left"), left.figure.get_suptitle()) == ("Before", "")
    assert left.figure.get_figwidth() == width > 6.4
    assert mpl.rcParams["font.size"] > 14


def test_data_are_written_only_when_asked(tmp_path):
    (tmp_path / "a.csv").write_text("the user's own")
    rk.plot.save(panels(), "a", tmp_path)
    assert (tmp_path / "a.csv").read_text() == "the user's own"
    table = pd.DataFrame({"r": [0.99999991234, 1 / 3]}, index=["=pump", "b"])
    rk.plot.save(panels(), "a", tmp_path, data=table)
    assert (tmp_path / "a.csv").read_text() == ",r\n'=pump,0.99999991234\nb,0.333333\n"


def test_the_data_are_what_is_drawn():
    left, middle, right = panels(3)
    left.plot([1, 2], [3, 4], label=plain("_a$"))
    left.axhline(0.5, label="target")
    left.scatter([7], [8], label="dot")
    middle.barh(["pump", "valve"], [0.25, 0.75], label="share")
    right.pcolormesh(np.array([[5.0, 6.0]]), label="tests")
    assert as_csv(left.figure, True).decode().splitlines() == [
        "panel,mark,series,x,y,value",
        "1,line,_a$,1,3,",
        "1,line,_a$,2,4,",
        "1,rule,target,,0.5,",
        "1,point,dot,7,8,",
        "2,bar,share,0.25,pump,",
        "2,bar,share,0.75,valve,",
        "3,cell,tests,0.5,0.5,5",
        "3,cell,tests,1.5,0.5,6",
    ]


def test_a_diagram_gives_its_texts(thesis):
    table = pd.read_csv(io.BytesIO(as_csv(rk.plot.diagram(thesis, ax=panels()).figure, True)))
    assert sorted(table.series) == ["c1", "c2", "c3", "c4"]
    ax = rk.plot.diagram(thesis, captions={"c2": "α = 2"}, ax=panels())
    assert "c2\nα = 2" in [text.get_text() for text in ax.texts]


@pytest.mark.parametrize(
    ("line", "same"),
    [
        ("a,0.250001,0.999999", True),
        ("a,0.2501,0.999999", False),
        ("a,0.25,0.999998", False),
        ("b,0.25,0.999999", False),
        ("a,0.25", False),
        ("a,0.25,0.999999\na,1,1", False),
    ],
)
def test_a_moved_number_is_a_difference(tmp_path, line, same):
    (tmp_path / "old.csv").write_text("a,0.25,0.999999\n")
    (tmp_path / "new.csv").write_text(line + "\n")
    assert (difference(tmp_path / "new.csv", tmp_path / "old.csv") is None) == same


def test_bad_options_are_refused(tmp_path):
    for call in (
        lambda: rk.plot.use_style(context="poster"),
        lambda: rk.plot.use_style(titles="false"),
        lambda: rk.plot.save(panels(), "a", tmp_path, columns=3),
        lambda: rk.plot.save(panels(), "a", tmp_path, data=[1]),
    ):
        with pytest.raises(rk.InputError):
            call()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("style", [{}, {"titles": False}, {"context": "talk"}])
def test_a_figure_takes_any_width_in_mm(tmp_path, style):
    rk.plot.use_style(width=117.5, **style)
    ax = panels()
    ax.set_title("A finding that is much too long for one line " * 3)
    rk.plot.save(ax, "a", tmp_path)
    assert millimetres(tmp_path / "a.pdf") == pytest.approx(117.5, abs=0.3)
    assert ax.figure.get_tightbbox().x1 * 25.4 <= 118


@pytest.mark.parametrize("bad", [{"width": 3.5}, {"labels": ["a"]}, {"labels": {"a": 1}}])
def test_a_width_in_inches_and_odd_labels_are_refused(bad):
    with pytest.raises(rk.InputError, match=r"width is in mm|label"):
        rk.plot.use_style(**bad)


def texts(figure):
    figure.draw_without_rendering()
    found = (text.get_text() for text in figure.findobj(mpl.text.Text) if text.get_visible())
    return {text.replace("\N{ZERO WIDTH SPACE}", "").replace("\u202f", " ") for text in found}


def test_french_has_decimal_commas_but_names_and_data_keep_their_points(tmp_path):
    rk.plot.use_style("fr")
    ax = panels()
    ax.plot([0, 0.5, 1], [1, 2, 3], label=plain("pump 2.5"))
    ax.axhline(1.234, label="objectif 1.234")
    ax.set_title("12,345.6 essais, 90%")
    ax.legend()
    rk.plot.save(ax, "a", tmp_path, data=True)
    rk.plot.save(ax, "a", None)
    assert {"0,2", "pump 2.5", "objectif 1,234", "12 345,6 essais, 90 %"} <= texts(ax.figure)
    assert "objectif 1.234" in (tmp_path / "a.csv").read_text("utf-8")


def test_labels_shorten_names_in_charts_and_diagrams():
    long = "main coolant circulation pump"
    study = rk.Study(long, {long: {"rate": 1e-5, "alpha": 2}}, time=1000)
    rk.plot.use_style(labels={long: "MCP"})
    assert "MCP" in texts(rk.plot.diagram(study, ax=panels()).figure)
    assert "MCP" in texts(rk.plot.importance(rk.importance(study), ax=panels()).figure)
