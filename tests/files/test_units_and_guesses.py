"""A table never loses a unit, and a guess at a header never gets it refused."""

import datetime
import math
import random
import re
import warnings
from itertools import product
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import reliabkit as rk
from reliabkit.files.parts import PARTS, read_parts
from reliabkit.files.tables.headers import declared
from reliabkit.files.tables.layout import Context, Kind, factor_of

CASES = Path(__file__).with_name("tables")
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
UNITS = {
    Kind.RATE: {"FIT": 1e-9, "FPMH": 1e-6, "per year": 1 / 8760, "per million hours": 1e-6},
    Kind.TIME: {"years": 8760, "days": 24, "weeks": 168, "khours": 1000, "minutes": 1 / 60},
    Kind.PROBABILITY: {"%": 0.01, "ppm": 1e-6},
}
FOREIGN = {Kind.RATE: ["per km", "kFIT"], Kind.TIME: ["cycles", "months", "km"]}
FORMS = ["{n} ({u})", "{n} {u}", "{n}_{u}", "{u} {n}", "{u}_{n}", "{n} [{u}]", "{n} in {u}"]


@pytest.fixture
def fan():
    return rk.load(CASES / "fan.toml")


@pytest.fixture
def parts(write):
    def parts(text, **context):
        entries = read_parts(write("p.csv", text), Context(**context))
        return {name: entry.keys for name, entry in entries.items()}

    return parts


def test_every_alias_with_every_unit_is_converted():
    tried = 0
    for key, column in PARTS.columns.items():
        names = [key, *f"{column.aliases},{column.weak}".split(",")]
        # Some name a unit themselves, and a bracket after "R" holds a time.
        names = [n for n in names if n and not re.search(r"UNIT|hours|heures|^R\b", n)]
        units = UNITS.get(column.kind, {}) | dict.fromkeys(FOREIGN.get(column.kind, ()))
        for name, unit, form, case in product(names, units, FORMS, (str, str.upper, str.lower)):
            header = case(form.format(n=name, u=unit))
            for columns in ({}, {key: header}):
                found = declared([header], PARTS, Context(columns=columns))
                if not found and not columns and units[unit] is None:
                    continue
                (heading,) = found
                factor = factor_of(heading.unit or heading.implied, column.kind)
                assert heading.key == key, header
                assert (factor and float(factor)) == pytest.approx(units[unit]), header
                tried += 1
    assert tried > 10_000


@pytest.mark.parametrize(
    ("key", "header", "factor"),
    [
        *(("rate", each, 1e-9) for each in ("BaseFIT", "BASEFIT", "FIT/unit", "FIT at 55C")),
        *(("rate", each, 1e-9) for each in ("FIT 60% CL", "Predicted FIT (typ)", "FITRate")),
        *(("rate", each, 1 / 8760) for each in ("AFR", "Annual failure rate", "Yearly returns")),
        *(("rate", each, 1e-6) for each in ("Base_FPMH", "Lambda_p E-6", "Fails per 10^6 hrs")),
        *(("rate", each, 1) for each in ("Benefit", "lambda_h", "Hourly rate", "Rate per part")),
        *(("mtbf", each, 8760) for each in ("Life_years", "LifeYears", "Years of life", "Life yr")),
        *(("mtbf", each, 1) for each in ("Min life", "Life at 40C", "MTBF 90% LCL")),
        ("rate", "AFR (%)", 0.01 / 8760),
        ("mtbf", "mtbf_khours", 1000),
        ("mtbf", "Life, thousands of hours", 1000),
        ("probability", "Pct failing", 0.01),
        ("test_cost", "Price k€", 1000),
        *(("rate", each, None) for each in ("Annual FIT", "FIT/Mb", "Rate x1e6", "Rate year")),
        *(("mtbf", each, None) for each in ("Life thousands", "Life at 5 years", "Life Mh")),
    ],
)
def test_a_unit_in_a_header_of_ones_own_is_applied_or_refused(parts, key, header, factor):
    text, columns = f"name;{header}\na;1\n", {key: header}
    if factor is None:
        with pytest.raises(rk.InputError, match="cannot be converted"):
            parts(text, columns=columns)
    else:
        assert parts(text, columns=columns) == {"a": {key: pytest.approx(factor)}}


def test_a_share_under_a_yearly_rate(parts):
    for header in ("AFR", "AFR (%)"):
        assert parts(f"name,{header}\na,8.76%\n") == {"a": {"rate": pytest.approx(1e-5)}}


@pytest.mark.parametrize(
    ("name", "hazard"),
    [("fit-rate", 92e-5), ("base-fit", 10.5e-5), ("annual", 0.01), ("once-opened", 0.012)],
)
def test_the_sheets_that_were_misread(name, hazard):
    assert rk.assess(rk.load(CASES / f"{name}.toml")).mean == pytest.approx(math.exp(-hazard))


@pytest.mark.parametrize(
    ("name", "failures", "hours"),
    [
        ("fan-elapsed-format.xlsx", 0, 1008),
        ("fan-plus-format.xlsx", 1, 2416),
        ("fan-merged-rows.xlsx", 0, 1000),
        ("fan-no-component.csv", 2, 9300),
        ("fan-tested-date.csv", 1, 1800),
    ],
)
def test_the_logs_that_were_misread(fan, name, failures, hours):
    after = fan.updated(rk.read_results(CASES / name, study=fan)).components["fan"]
    assert (after.failures, after.hours) == (failures, hours)


def test_counts_and_ratings_under_their_usual_names():
    latch = rk.load(CASES / "latch.toml")
    after = latch.updated(rk.read_results(CASES / "latch-counts.csv", study=latch))
    assert (after.components["latch"].failures, after.components["latch"].demands) == (1, 20)
    sheet = rk.design.fmeca(rk.read_fmeca(CASES / "fmea-before-after.csv")).to_frame()
    assert sheet[["rpn", "rpn_after"]].to_numpy().tolist() == [[162, 54]]


@pytest.mark.parametrize(
    ("stored", "shown", "hours", "failed"),
    [
        (60, "[H]:MM", 1440, True),
        (0.5, "[HH]:MM:SS", 12, True),
        (datetime.timedelta(days=60), "[h]:mm", 1440, True),
        (2, "[M]", 48, True),
        (7, "0+", 7, False),
        (7, '0" days+"', 168, False),
        (7, '">"0', 7, False),
        (7, "0\\ \\d", 168, True),
        (7, "0.0E+00", 7, True),
        (7, "+0;-0", 7, True),
        (7, '[>=1000]0"+";0', 7, True),
        (1008, '[>=1000]0"+";0', 1008, False),
    ],
)
def test_a_cell_means_what_it_shows(tmp_path, stored, shown, hours, failed):
    book = openpyxl.Workbook()
    for row in (["component", "time"], ["a", stored], ["a", "5+"]):
        book.active.append(row)
    book.active["B2"].number_format = shown
    book.save(tmp_path / "r.xlsx")
    first = rk.read_results(tmp_path / "r.xlsx").iloc[0]
    assert (first.hours, first.failed) == (hours, failed)


@pytest.mark.parametrize(
    "text",
    [
        "Part,Failure mode,FIT\na,open,6\na,short,4\nb,stuck,1\n",
        "Part,Failure mode,FIT\na,open,6\n,short,4\nb,stuck,1\nTotal,,11\n",
        "Part,Failure mode,Mode ratio,FIT\na,open,60%,10\na,short,40%,10\nb,stuck,100%,1\n",
        "Part,Failure mode,Distribution,FIT\na,open,0.6,6\na,short,0.4,4\nb,stuck,1,1\n",
        "Part,FIT\nx,3\ny,4\n\nOur board\nPart,FIT\na,10\nb,1\n",
        "Part,MTBF (years),Qty\nx,3,1\n\nName,rate\na,1e-8\nb,1e-9\n",
    ],
)
def test_a_row_for_each_mode_and_a_second_table(parts, text):
    assert parts(text, names={"a", "b"}) == {
        "a": {"rate": pytest.approx(1e-8)},
        "b": {"rate": pytest.approx(1e-9)},
    }


@pytest.mark.parametrize("rows", ["a,open,1,2\na,open,1,2", "a,open,1,2\na,short,2,3"])
def test_only_the_rates_of_different_modes_add_up(parts, rows):
    with pytest.raises(rk.InputError, match="row 3: 'a' is already in row 2"):
        parts(f"Part,Failure mode,FIT,alpha\n{rows}\n")


def test_a_whole_bill_of_materials_needs_no_names(write):
    write("p.csv", "Part,Qty,FIT,Source\na,2,10,Handbook\nb,0,3,\nSystem failure rate,,20,\n")
    study = rk.load(write("s.toml", 'structure = "series(...)"\ncomponents = "p.csv"'))
    assert (study.structure.units, study.components["a"].basis) == (("a#1", "a#2"), "Handbook")


@pytest.mark.parametrize(
    ("keys", "unit"), [("rate = 12", "in FIT"), ("rate = 0.01", "per year"), ("mtbf = 20", "years")]
)
def test_a_part_that_must_fail_has_probably_lost_its_unit(write, keys, unit):
    path = write("s.toml", f'structure = "a"\ntime = 8760\ncomponents.a = {{{keys}}}')
    with pytest.warns(UserWarning, match=f"a would almost surely fail.*{unit}"):
        assert unit in str(rk.assess(rk.load(path)))


@pytest.mark.filterwarnings("error::UserWarning")
def test_a_probability_is_no_rate_that_lost_its_unit(write):
    text = 'structure = "a"\ntime = 8760\ncomponents.a = {probability = 0.5}'
    assert rk.load(write("s.toml", text)).notes == ()


ODD_HEADERS = (
    "Qty,Predicted FR,Unit FR,FIT rate,AFR,Test duration,Samples available,Tested,Status,"
    "Result,PFD,CCF,Trials,Mean life,B10,Reliability,Source,Stage,Rev,Mode,Number,AF,Shape,ID,"
    "Sample,Test cycles,Failed at,Passed,Bench,Condition,Field hours,Mission,Description,Failures"
)
ODD_CELLS = ["TBD", "yes", "AR", "2026-03-02", "3 months", "see note", "-1.5", "#N/A", "", "1 of 2"]


def with_odd_columns(rng, rows, headers):
    for header in rng.sample(headers, rng.randint(1, 4)):
        cells = [header, *rng.choices(ODD_CELLS, k=len(rows) - 1)]
        at = rng.randint(0, len(rows[0]))
        rows = [[*row[:at], cell, *row[at:]] for row, cell in zip(rows, cells, strict=True)]
    return "".join(",".join(row) + "\n" for row in rows)


def test_odd_columns_change_nothing(write, parts, fan):
    rng, headers = random.Random(2), ODD_HEADERS.split(",")
    table = [["name", "Failure rate", "alpha"], ["a", "1e-5", "2"], ["b", "2e-5", ""]]
    log = [["component", "hours", "failed"], ["fan", "100", "yes"], ["fan", "250", "no"]]
    for _ in range(300):
        found = parts(text := with_odd_columns(rng, table, headers[:-1]), names={"a", "b"})
        values = {name: {k: own[k] for k in own.keys() - {"basis"}} for name, own in found.items()}
        assert values == {"a": {"rate": 1e-5, "alpha": 2}, "b": {"rate": 2e-5}}, text
        results = rk.read_results(write("r.csv", text := with_odd_columns(rng, log, headers)))
        after = fan.updated(results).components["fan"]
        assert (after.failures, after.hours) == (1, 350), text


def test_python_takes_the_words_of_a_file_and_counts_rows_from_one(fan):
    rows = [{"Part": "fan", "Hours": 5, "Status": word} for word in ("F", "S", "running", "void")]
    expected = fan.updated([("fan", 5, "yes"), ("fan", 5, "pass"), ("fan", 5, False)])
    assert fan.updated(rows) == fan.updated(pd.DataFrame(rows)) == expected
    rows[1]["Status"] = "removed"
    for given in (rows, pd.DataFrame(rows)):
        with pytest.raises(rk.InputError, match=r"results, row 2: .*'removed'"):
            fan.updated(given)


def test_the_rate_of_a_lognormal_probability_can_be_changed(write):
    numbers = "".join(f'<float value="{each}"/>' for each in (1e-3, 3, 0.95))
    text = f"""<opsa-mef><define-fault-tree name="t">
<define-gate name="top"><basic-event name="a"/></define-gate>
<define-basic-event name="a"><lognormal-deviate>{numbers}</lognormal-deviate></define-basic-event>
</define-fault-tree></opsa-mef>"""
    study = rk.load(write("t.xml", text))
    with warnings.catch_warnings(action="error"):
        assert rk.assess(study.changed({"a.rate": 2e-3})).mean == pytest.approx(0.998)


def test_only_the_guesses_at_fault_are_set_aside(parts):
    text = "name,Qty,FIT rate,Test duration,Samples available\na,4,10,3 months,yes\n"
    with pytest.warns(UserWarning) as caught:
        assert parts(text, names={"a"}) == {"a": {"quantity": 4, "rate": 1e-8}}
    assert ["month" in str(each.message) for each in caught] == [True, False]
    with pytest.raises(rk.InputError, match=r"cell C2 .*'about 10' is not a number"):
        parts("name,alpha,FIT rate\na,2,about 10\n", names={"a"})
