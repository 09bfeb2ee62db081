"""Homework goes out to made-up students, comes back, and is marked."""

import csv
import json
import math
import re
import shutil

import nbformat
import pytest
from nbgrader.nbgraderformat import MetadataValidator
from scipy import integrate, optimize, stats

import reliabkit as rk
from reliabkit import demonstration, design
from tools import assignments, handouts, marks
from tools.course import homework, speaking
from tools.students import Student, read_list, read_record

NAMES = ["Zoé <b>Juste</b>", "=1+1", "Sans Fin"]


def hand_out(folder, names, *options):
    listed = folder.with_suffix(".csv")
    listed.write_text("\n".join(["name", *names]), "utf-8")
    options = ["-o", str(folder), "--students", str(listed), "--lessons", "2", *options]
    assert handouts.main(options) == 0
    return [folder / student.folder / "homework_2.ipynb" for student in read_record(folder)]


def study(structure, **chances):
    return rk.Study(structure, {unit: {"probability": q} for unit, q in chances.items()})


def solved(path):
    """Right answers, from the numbers that the student reads, and from the package."""
    asked = [cell.source for cell in nbformat.read(path, 4).cells if cell.id.startswith("ask_")]
    first, second, (rate,) = (list(map(float, re.findall(r"0\.\d+", text))) for text in asked)
    supply = study(rk.series("a", rk.parallel("b", "c")), **dict(zip("abc", first, strict=True)))
    vote = study(rk.k_of_n(2, *"xyz"), **dict(zip("xyz", second, strict=True)))
    of_x = rk.importance(vote, measures=["fussell_vesely", "criticality"]).loc["x"]
    return {
        "pump_raw": f"pump_raw = {rk.importance(supply).loc['b', 'raw']:.3g}",
        "sensor_fussell_vesely": f'sensor_fussell_vesely = "{of_x.iloc[0]:.3g}"'.replace(".", ","),
        "valve_criticality": (
            "import warnings\n"
            "def valve_criticality(pump_rate, years):\n"
            "    warnings.warn('a warning costs no point'); print('nor does a line')\n"
            f"    valve = 1 - math.exp(-{rate} * years)\n"
            "    pumps = (1 - math.exp(-pump_rate * years)) ** 2\n"
            "    return 1 - pumps / (valve + pumps - valve * pumps)"
        ),
    }, of_x["criticality"]


def answer(path, code):
    notebook = nbformat.read(path, 4)
    for cell in notebook.cells:
        cell.source = code.get(cell.id, cell.source)
    nbformat.write(notebook, path)


def mark(folder):
    sheet = folder.parent / "marks.csv"
    assert marks.main([str(folder), "-o", str(sheet), "--timeout", "8"]) == 0
    with sheet.open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    points = [[int(row[f"homework 2 exercise {n}"]) for n in (1, 2, 3)] for row in rows]
    pages = [sheet.with_name("marks_feedback") / f"{s.folder}.html" for s in read_record(folder)]
    return rows, points, [page.read_text("utf-8") for page in pages]


def test_one_right_one_half_right_and_one_with_an_endless_loop(tmp_path):
    right, half, endless = hand_out(tmp_path / "class", NAMES)
    answer(right, solved(right)[0])
    code, criticality = solved(half)
    slips = {
        "pump_raw": "pump_raw = 1 / 0",
        "sensor_fussell_vesely": f"sensor_fussell_vesely = {criticality}",
    }
    answer(half, code | slips)
    answer(endless, solved(endless)[0] | {"pump_raw": "while True:\n    pass"})

    rows, points, pages = mark(tmp_path / "class")
    assert points == [[2, 3, 5], [0, 0, 5], [0, 3, 5]]
    assert [(row["name"], row["total"], row["out of"]) for row in rows] == [
        ("Zoé <b>Juste</b>", "10", "10"),
        ("'=1+1", "5", "10"),
        ("Sans Fin", "8", "10"),
    ]
    assert rows[0]["remarks"] == "" and "never ends" in rows[2]["remarks"]
    assert "&lt;b&gt;Juste" in pages[0] and "<b>" not in pages[0] and "nor does" not in pages[0]
    assert "ZeroDivisionError" in pages[1] and "That is the criticality" in pages[1]
    assert "never ends" in pages[2]


def test_a_notebook_that_cannot_be_marked_loses_only_its_own_points(tmp_path):
    names = ["Missing", "Damaged", "Not a notebook", "Quits", "Copies", "Right"]
    missing, damaged, odd, quits, copies, right = hand_out(tmp_path / "class", names)
    missing.rename(missing.with_name("homework_2 (1).ipynb"))
    damaged.write_bytes(damaged.read_bytes()[:300])
    odd.write_text('{"cells": [3]}')
    answer(quits, {"pump_raw": "import os; os._exit(1)"})
    answer(right, solved(right)[0])
    shutil.copy(right, copies)
    record = tmp_path / "class/class.json"
    record.write_text(record.read_text("utf-8").replace('"en"', '"fr"'), "utf-8")

    rows, points, pages = mark(tmp_path / "class")
    assert points == [[0, 0, 0]] * 5 + [[2, 3, 5]]
    expected = ["(1).ipynb n'a pas été corrigé", "endommagé", "endommagé", "s'est arrêté", "right"]
    assert all(text in row["remarks"] for text, row in zip(expected, rows[:5], strict=True))
    assert "est absent" in pages[0] and re.search(r"La réponse est \d,\d", pages[0])


def test_copies_differ_hold_no_answer_and_suit_nbgrader(tmp_path):
    paths = hand_out(tmp_path / "class", NAMES)
    assert len({solved(path)[0]["pump_raw"] for path in paths}) == 3
    for student, path in zip(read_record(tmp_path / "class"), paths, strict=True):
        MetadataValidator().validate_nb(nbformat.read(path, 4))
        assert not list(path.parent.rglob("homework.py")) and not list(path.parent.glob("*.json"))
        text = path.read_text("utf-8")
        for _, question in assignments.questions(student, 2):
            check = assignments.check_of(question)
            assert check.key.split()[0] not in text
            assert not any(map(check.accepts, re.findall(r"\d+\.\d+", text)))


def test_handing_out_again_keeps_work_and_numbers(tmp_path):
    (first,) = hand_out(tmp_path / "class", ["A b"])
    first.write_text("my work")
    (before,) = read_record(tmp_path / "class")
    paths = hand_out(tmp_path / "class", ["../a B", "A b"], "--seed", "5")
    assert [path.parent.name for path in paths] == ["a_b", "a_b_2"]
    assert first.read_text() == "my work" and read_record(tmp_path / "class")[0] == before


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("Nom;Prénom;Numéro\nÉté;Zoé;007\n\n".encode("cp1252"), [("Zoé Été", "007")]),
        ('\ufeffname\r\n"Doe, J"\r\n李\r\n'.encode(), [("Doe, J", ""), ("李", "")]),
        (b"name,id\nA,1\nA,2", [("A", "1"), ("A", "2")]),
        (b"name\nA\nB\nA", "lines 2 and 4 are both 'A'"),
        (b"name\nDoe, J", "line 2 has more cells"),
        (b"name,id\n,3", "line 2 has no name"),
        (b'name\n"A\nB', "line 3"),
        (b"A\nB", "must head a column"),
        (b"", "must head a column"),
        (b"name\n", "lists no student"),
    ],
)
def test_a_list_is_read_as_teachers_save_it_or_refused_by_line(tmp_path, content, expected):
    (tmp_path / "list.csv").write_bytes(content)
    if isinstance(expected, list):
        assert read_list(tmp_path / "list.csv") == expected
    else:
        with pytest.raises(rk.InputError, match=f"list.csv.*{expected}"):
            read_list(tmp_path / "list.csv")


def test_marking_says_what_it_lacks_and_writes_nothing(tmp_path, capsys):
    sheet = tmp_path / "marks.csv"
    assert marks.main([str(tmp_path), "-o", str(sheet)]) == 2
    assert "tools.handouts --students" in capsys.readouterr().err
    old = {"name": "A", "id": "", "folder": "a", "homework": {"2": {"gone": {}}}}
    (tmp_path / "class.json").write_text(json.dumps({"students": [old]}))
    assert marks.main([str(tmp_path), "-o", str(sheet)]) == 2
    assert "have changed since" in capsys.readouterr().err and not sheet.exists()


def measure(structure, name, unit, q=0.5, **chances):
    chances = dict.fromkeys(structure.units, q) | chances
    return rk.importance(study(structure, **chances), measures=name).loc[unit, name]


def risk(structure, **chances):
    return rk.assess(study(structure, **chances)).unreliability


def units(count, prefix="u"):
    return [f"{prefix}{n}" for n in range(count)]


def bier_by_cases(a, of_a, b):
    def variance(spread):
        return stats.tvar([x * y for x in (a - spread, a + spread) for y in (b - 0.1, b + 0.1)])

    return 1 - variance(0) / variance(of_a)


SUPPLY = rk.series("a", rk.parallel("b", "c"))
# Each exercise by another route. A function's own arguments come after the student's numbers.
OTHERWISE = {
    "bench_mtbf": lambda items, hours, one, two: (
        design.failure_rate(
            [one, two] + [hours] * (items - 2), [True] * 2 + [False] * (items - 2)
        ).mtbf
    ),
    "station_risk": lambda fan, logger, hours: risk(
        SUPPLY,
        a=stats.expon.cdf(hours / logger),
        **dict.fromkeys("bc", stats.expon.cdf(hours / fan)),
    ),
    "down_share": lambda delay, mtbf, mttr: (
        1 - design.availability(mtbf, mttr, delay=delay).operational
    ),
    "pump_raw": lambda a, b, c: measure(SUPPLY, "raw", "b", a=a, b=b, c=c),
    "sensor_fussell_vesely": lambda x, y, z: measure(
        rk.k_of_n(2, *"xyz"), "fussell_vesely", "x", x=x, y=y, z=z
    ),
    "valve_criticality": lambda valve, rate, years: measure(
        SUPPLY, "criticality", "a", stats.expon.cdf(rate * years), a=stats.expon.cdf(valve * years)
    ),
    "channel_birnbaum": lambda k, n: measure(rk.k_of_n(k, *units(n)), "structural_birnbaum", "u0"),
    "pump_barlow_proschan": lambda valves, pumps: measure(
        rk.series(*units(valves, "v"), rk.parallel(*units(pumps))),
        "structural_barlow_proschan",
        "u0",
    ),
    "unit_birnbaum": lambda lines, length, q: measure(
        rk.parallel(*(rk.series(*units(length, f"{n}-")) for n in range(lines))),
        "birnbaum",
        "0-0",
        q,
    ),
    "no_flow": lambda power, a, b: risk(
        rk.parallel(rk.series("a", "p"), rk.series("b", "p")), a=a, b=b, p=power
    ),
    "share_removed": lambda fault, other, barrier: (
        1 - risk(SUPPLY, a=other, b=fault, c=barrier) / risk(SUPPLY, a=other, b=fault, c=1)
    ),
    "top_event": lambda breaker, k, n, q: risk(
        rk.series("b", rk.k_of_n(n - k + 1, *units(n))), b=breaker, **dict.fromkeys(units(n), q)
    ),
    "allocated_mtbf": lambda target, hours, share: (
        1
        / design.allocate(
            rk.Study(rk.series("a", "b"), {"a": {"rate": share}, "b": {"rate": 1 - share}}),
            method="arinc",
            reliability=target,
            time=hours,
        )
        .to_frame()
        .loc["a", "rate"]
    ),
    "cable_risk": lambda stress, strength, scatter: integrate.quad(
        lambda x: stats.norm.pdf(x, stress, 5) * stats.norm.cdf(x, strength, scatter), -40, 100
    )[0],
    "grown_mtbf": lambda end, times: design.reliability_growth(times, end=end).mtbf,
    "pan_tai": lambda mean, deviation: stats.norm(mean, deviation).moment(2),
    "bier": bier_by_cases,
    "mean_risk": lambda hours, rate, alpha: stats.gamma(alpha, scale=rate * hours / alpha).expect(
        stats.expon.cdf
    ),
    "type_one": lambda hours, allowed, upper: (
        demonstration.fixed_duration_from(
            upper / 1000, duration=hours / 1000, accept=allowed
        ).producer_risk
    ),
    "life_test_hours": lambda items, mtbf, stop: (
        mtbf
        * integrate.quad(lambda t: stats.binom.cdf(stop - 1, items, stats.expon.cdf(t)), 0, 20)[0]
    ),
    "hours_needed": lambda risk, mtbf, allowed: (
        demonstration.mtbf_plan(mtbf, confidence=1 - risk, failures=allowed).hours
    ),
    "reference_mtbf": lambda stored, used, target: optimize.brentq(
        lambda m: math.exp(-0.1 * stored / m) * math.exp(-2 * used / m) - target, 1, 1e8
    ),
    "useful_life": lambda shape, scale, share: stats.weibull_min(shape, scale=scale).ppf(share),
    "field_bound": lambda confidence, hours, failures: (
        demonstration.mtbf_bounds(hours, failures, confidence=confidence).lower
    ),
}


@pytest.mark.parametrize("lesson", range(1, 9))
def test_each_solution_agrees_with_another_route(lesson):
    for seed in range(3):
        student = Student("A", "", "a")
        given = student.homework[str(lesson)] = assignments.draw(student, lesson, seed)
        for exercise, question in assignments.questions(student, lesson):
            other, numbers = OTHERWISE[exercise.name], given[exercise.name].values()
            if isinstance(question, homework.Number):
                assert question.answer == pytest.approx(other(*numbers), rel=1e-5)
                continue
            for case in question.cases:
                assert question.solution(*case) == pytest.approx(other(*numbers, *case), rel=1e-5)
        with speaking("fr"):
            assert not any(
                re.search(r"\d\.\d", q.text) for _, q in assignments.questions(student, lesson)
            )
