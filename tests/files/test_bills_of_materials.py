import math
import warnings

import pytest
from scipy import stats

import reliabkit as rk

pytestmark = [
    pytest.mark.filterwarnings("ignore:(?!.*would change).*ignored the column"),
    pytest.mark.filterwarnings("error:.*would change the answer"),
]
B10_OF_ONE = {"weibull_shape": 1, "scale": -1 / math.log(0.9)}


@pytest.fixture
def load(table, write):
    def load(text, structure="series(a)", top="", more=""):
        study = f'{top}\nstructure = "{structure}"\ncomponents = "{table(text).name}"\n{more}'
        return rk.load(write("s.toml", study))

    return load


def keys(study, name="a"):
    return study.components[name].to_keys()


def reliability(study, time):
    return rk.assess(study, time=time, bound="delta").nominal


def test_a_plain_bill_of_materials_gives_the_closed_form(lab, load):
    pump, motor, valve, plc, level = (math.exp(-r * 4380e-6) for r in (35, 12, 2.5, 4, 6))
    right = (1 - (1 - pump) ** 2) * motor * valve**4 * plc * (3 * level**2 - 2 * level**3)
    structure = "series(parallel(Pump), Motor, 'Check valve', PLC, k_of_n(2, 'Level transmitter'))"
    study = load((lab / "bom.csv").read_text("utf-8"), structure)
    found = rk.assess(study, time=4380)
    assert found.mean == pytest.approx(right, rel=1e-12) == pytest.approx(0.8726048564)
    notes = " ".join(found.to_dict()["notes"])
    for said in (
        "Pump × 2, in parallel",
        "Check valve × 4, in series",
        "Level transmitter × 3, of which 2 must work",
        "row 9 (a total",
        "row 11 (text: 'Rates at 40",
        "column 'Description'",
    ):
        assert notes.count(said) == 1


def test_sections_subtotals_and_a_signature_are_skipped(load):
    text = """\
Part:,Drive unit,Qty:,1
Ref,Designation,Qté,MTBF (h),Remark
Mechanics,,,,
1,Total pressure probe*,2 pcs,1000*,
2,b,1,2000,
,Sub-total mechanics,3,,
Electrics,,,,
3,C,3,4000,
4,label,1,,
5,spare,0,500,
,,,,
* supplier's figure,,,,
Prepared by:,J. B.,Date:,2024-03-01,
"""
    study = load(text, "series('Total pressure probe', b, c)")
    assert reliability(study, 10) == pytest.approx(math.exp(-10 * (2 / 1000 + 1 / 2000 + 3 / 4000)))
    assert "row 9 ('label', no data), row 10 ('spare', none fitted)" in " ".join(study.notes)


def test_a_total_with_no_label_is_known_by_its_sum(load):
    assert len(load("name,qty,FIT\na,2,10\nb,1,5\n,3,25\n", "series(a, b)").units) == 3
    with pytest.raises(rk.InputError, match="row 4: the name is empty"):
        load("name,qty,FIT\na,2,10\nb,1,5\n,1,7\n", "series(a, b)")


@pytest.mark.parametrize(
    ("text", "structure", "message"),
    [
        ("name,rate\na,1\nb,1\n", "series(a)", "never uses 'b'"),
        ("name,rate,qty\na,1,2\n", "k_of_n(3, a)", "k = 3 but 'a' has 2 units"),
        ("name,rate\na,1\n", "k_of_n(2, a)", "give 'a' a quantity"),
        ("name,rate,qty\na,1,2\n", "series(a#1)", "never uses 'a#2'"),
        ("Widget,rate\nz,1\n", "series(a)", r"no column 'name'.*\[columns\]"),
        ("name,MTBF (cycles)\na,1\n", "series(a)", 'in hours.*unit = "cycles"'),
        ("Lives in cycles\nname,B10\na,1\n", "series(a)", "row 1 says 'cycles'"),
        ("name,rate\na,1\nRates per million km\n", "series(a)", "row 3 says 'per million km'"),
        ("name,rate\na,1*\n* rate in FIT\n", "series(a)", "row 3 mentions the unit 'FIT'"),
        ("Lead time in weeks\nname,mtbf\na,1\n", "series(a)", "row 1 mentions the unit 'weeks'"),
        ("name,MTBF,weibull_shape\na,1,2\n", "series(a)", "contradict"),
        ("name,rate,probability\na,1,0.1\n", "series(a)", "contradict"),
        ("name,B10 (1)\na,1\n(1) cycles\n", "a", "row 3 says 'cycles'"),
        ("name,B10*\na,1\n* operations\n", "a", "row 3 says 'operations'"),
        ("name,b10 cycles\na,1\n", "a", "'cycles' cannot be converted"),
        ("name,B10\na,1\nB10 = number of switching operations\n", "a", "unit 'operations'"),
        ("name,MTBF\na,1*\n* years\n", "a", "row 3 mentions the unit 'years'"),
        ("name,qty,FIT\na,1,5\nTotal flow meter,1,9\nTotal,2,14\n", "a", "never uses 'Total f"),
        ("name,qty,FIT\na,2,5\nSum amplifier,1,9\n", "a", "never uses 'Sum amplifier'"),
        ("name,FIT\na,5\nTotal pressure sensor,9\nb,1\n", "series(a, b)", "never uses 'Total"),
        ("name,Reliability\na,0.9\n", "series(a)", "needs the time"),
        ("name,R(100 h)\na,99\n", "series(a)", "for 99%, write 0.99"),
    ],
)
def test_what_cannot_be_read_is_refused(load, text, structure, message):
    with pytest.raises(rk.InputError, match=message):
        load(text, structure)


@pytest.mark.parametrize(
    ("structure", "right"),
    [
        ("a", lambda r: r**3),
        ("parallel(a)", lambda r: 1 - (1 - r) ** 3),
        ("and(a)", lambda r: 1 - (1 - r) ** 3),
        ("k_of_n(2, a)", lambda r: 3 * r**2 - 2 * r**3),
        ("parallel(series(a#1, a#2), a#3)", lambda r: 1 - (1 - r**2) * (1 - r)),
    ],
)
def test_a_quantity_in_a_table_a_study_file_or_python(load, write, structure, right):
    study = load("name,Units,rate\na,3,0.1\n", structure)
    assert reliability(study, 1) == pytest.approx(right(math.exp(-0.1)))
    text = f'structure = "{structure}"\n[components]\na = {{rate = 0.1, quantity = 3}}'
    assert rk.load(write("inline.toml", text)) == study


def test_units_of_a_quantity_share_one_uncertain_rate():
    study = rk.Study(rk.parallel("a"), {"a": {"alpha": 2, "beta": 10, "quantity": 2}})
    assert study == rk.Study(rk.parallel("a"), {"a": rk.Component(alpha=2, beta=10, quantity=2)})
    alone = rk.Study(rk.parallel("a"), {"a": {"alpha": 2, "beta": 10}})
    assert alone.changed({"a.quantity": 2}) == study
    one, both = (10 / 11) ** 2, (10 / 12) ** 2
    assert rk.assess(study, time=1).mean == pytest.approx(2 * one - both)


def test_beside_another_input_a_bare_name_is_still_a_series(load):
    study = load("name,qty,probability\na,2,0.1\nb,1,0.5\n", "parallel(a, b)")
    assert reliability(study, 1) == pytest.approx(1 - 0.19 * 0.5)


def test_one_name_twice_is_one_unit_and_says_so(lab):
    with pytest.warns(UserWarning, match=r"quantity = 2, and write parallel\(pump\)"):
        found = rk.assess(rk.load(lab / "same-name-twice.toml"))
    assert found.mean == pytest.approx(math.exp(-35e-6 * 4380))
    assert "one and the same unit" in found.notes[0]
    with pytest.warns(UserWarning, match="3 times in one k_of_n"):
        rk.k_of_n(2, "a", "a", "a")


def test_columns_says_where_a_key_is(load):
    text = "name,Tag,Predicted FIT,Qty\nb,a,100,4\n"
    more = '[columns]\nname = "tag"\nrate = "Predicted FIT"\nquantity = ""'
    with pytest.warns(UserWarning, match="'Qty', which would change"):
        assert keys(load(text, more=more)) == {"rate": 1e-7}
    with pytest.raises(rk.InputError, match=r"rate = 'Predicted FT'.*did you mean 'Predicted FIT'"):
        load(text.replace("Qty", "alpha"), more='[columns]\nrate = "Predicted FT"')


@pytest.mark.parametrize(
    ("text", "top", "right"),
    [
        ("Times in years\nname,mtbf\na,2\n", "", {"mtbf": 17_520}),
        ("All rates in FIT\nname,rate\na,50\n", "", {"rate": 5e-8}),
        ("name,rate\na,50\nNote: failure rates are per million hours\n", "", {"rate": 5e-5}),
        ("name,rate,unit\na,50,FIT\n", "", {"rate": 5e-8}),
        ("name,MTBF,Units\na,2,weeks\n", "", {"mtbf": 336}),
        ("name,FIT,UoM,Qty\na,50,pcs,1\n", "", {"rate": 5e-8}),
        ("Prediction (FPMH)\nname,rate\na,50\n", "", {"rate": 5e-5}),
        ("name,Qty/system,FIT\na (1),1,50 (2)\nMTBF (h),,2e7\n", "", {"rate": 5e-8}),
        ("N,name,Base failure rate\n1,a¹,5 × 10⁻⁶\n", "", {"rate": 5e-6}),
        ("name,MTBF*\na,2\n* years\n", "", {"mtbf": 17_520}),
        ("name,MTBF¹\na,120\n¹ in minutes\n", "", {"mtbf": 2}),
        ("name,MTBF (2)\na,2\n(1) at 40 C (2) thousands of hours\n", "", {"mtbf": 2000}),
        ("name,MTBF*\na,2\n* at 40 C and 24 hours a day\n", "", {"mtbf": 2}),
        ("name,rate†\na,50\n† FIT\n", "", {"rate": 5e-8}),
        ("name,MTBF,Test time*\na,9,2\n* weeks\n", "", {"mtbf": 9, "test_hours": 336}),
        ("name,L10h,Weibull slope\na,24,1\n", 'unit = "days"', B10_OF_ONE),
        ("Mission of 10 years\nname,mtbf\na,2\n", "", {"mtbf": 2}),
        ("name,Failure rate (each),Failure rate (total)\na,2,4\n", "", {"rate": 2}),
        ("name,rate (per million km)\na,2\n", 'unit = "km"', {"rate": 2e-6}),
        (
            "name,mtbf (miles),test_hours\na,1000,5\n",
            'unit = "km"',
            {"mtbf": 1609.344, "test_hours": 5},
        ),
        (
            "name,MTTF (million cycles),Test cycles\na,2,9\n",
            'unit = "cycles"',
            {"mtbf": 2e6, "test_hours": 9},
        ),
        ("name,failures,Cycles\na,2,9\n", 'unit = "cycles"', {"failures": 2, "hours": 9}),
        ("name,mtbf (laps)\na,2\n", 'unit = "laps"', {"mtbf": 2}),
        ("name,FIT,Test hours\na,1000,48\n", 'unit = "days"', {"rate": 2.4e-5, "test_hours": 2}),
        (
            "name,FIT,α,AF,Test duration,Cost per sample,Max samples\na,1,2,14,6 weeks,9,5\n",
            "",
            {
                "rate": 1e-9,
                "alpha": 2,
                "acceleration": 14,
                "test_hours": 1008,
                "test_cost": 9,
                "max_tests": 5,
            },
        ),
        ("name,Weibull beta,Eta (h)\na,2,900\n", "", {"weibull_shape": 2, "scale": 900}),
        ("name,Beta,Eta\na,2,900\n", "", {"weibull_shape": 2, "scale": 900}),
        ("name,rate,Reliability,Time\na,2,high,noon\n", "", {"rate": 2}),
    ],
)
def test_usual_headings_and_units(load, text, top, right):
    assert keys(load(text, top=top)) == pytest.approx(right)


@pytest.mark.parametrize("header", ["FIT", "MTBF (h)", "L10h", "rate,Test hours"])
def test_hours_are_refused_in_a_study_in_km(load, header):
    with pytest.raises(rk.InputError, match="the study is in km"):
        load(f"name,{header}\na{',1' * (1 + header.count(','))}\n", top='unit = "km"')


@pytest.mark.parametrize(
    ("text", "time", "right", "shape"),
    [
        ("name,B10 life (h)\na,5000\n", 5000, 0.9, 1),
        ("name,L10 (years),shape\na,1,1.5\n", 8760, 0.9, 1.5),
        ("name,B10,Weibull slope\na,5000,3\n", 5000, 0.9, 3),
        ("name,B1 life,Weibull β\na,5000,3\n", 5000, 0.99, 3),
        ("name,Reliability at 2 years (%)\na,99.5\n", 17_520, 0.995, 1),
        ("name,R(1000 h),Shape (β)\na,0.98,2\n", 1000, 0.98, 2),
        ("name,Reliability,Mission time (days)\na,98%,10\n", 240, 0.98, 1),
    ],
)
def test_a_datasheet_s_life_is_met_at_its_time(load, text, time, right, shape):
    study = load(text)
    assert reliability(study, time) == pytest.approx(right)
    assert reliability(study, 2 * time) == pytest.approx(right ** (2**shape))
    assert any("constant rate" in note for note in study.notes) == (shape == 1)


def test_an_mttf_with_a_weibull_shape_is_the_mean_life(load):
    found = keys(load("name,MTTF,Weibull beta\na,5000,2.5\n"))
    assert stats.weibull_min(2.5, scale=found["scale"]).mean() == pytest.approx(5000)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("name,MTTF,shape\na,5000,2.5\n", "'shape', which would change"),
        ("name,MTTF,shape,B10\na,5000,2.5,\nb,,2,70\n", "'shape' for 'a', where it would change"),
        ("name,MTTF,B10\na,5000,70\n", "'B10', which would change"),
        ("name,MTTF,Number\na,5000,4\n", "'Number', which would change"),
        ("name,MTBF,Weibull beta\na,5000,2\n", "'Weibull beta' for 'a', where it would change"),
        ("name,MTBF,Comment\na,5000,cycles (Festo)\n", "but 'MTBF' was read in hours"),
        ("name,MTBF*\na,5000\n* from our data of recent years\n", "was read in hours"),
        ("name,MTBF\na,5000\nTotal skid,70\n", "took 'Total skid' in row 3 for a total"),
        ("name,Qty,MTTF\nskid,2,\na,1,5000\n", "were not multiplied"),
        ("name,MTTF,Duty cycle\na,5000,0.5\n", "'Duty cycle', which would change"),
    ],
)
def test_an_ignored_column_that_matters_is_named_as_such(load, text, named):
    with warnings.catch_warnings(record=True, action="always") as caught:
        study = load(text, "series(a, b)" if "\nb" in text else "a")
    assert keys(study) == {"mtbf": 5000}
    assert any(named in str(each.message) for each in caught)
    assert any(named in note for note in study.notes)


@pytest.mark.parametrize(
    "header", ["PFD", "CCF", "trials", "demands", "Mean life", "Field hours", "Field failures"]
)
def test_a_header_that_was_once_ignored_gives_way_to_its_row(load, header):
    with pytest.warns(UserWarning, match=f"ignored the column '{header}'"):
        study = load(f"name,rate,alpha,{header}\na,1e-5,2,0.1\n")
    assert keys(study) == {"rate": 1e-5, "alpha": 2}
    assert header in study.notes[0]


@pytest.mark.parametrize("quantity", ["0", "2.5", "1e9", "lots"])
def test_a_quantity_that_is_none_is_set_aside(load, quantity):
    with pytest.warns(UserWarning, match="ignored the column 'qty'.* change the answer"):
        assert keys(load(f"name,rate,qty\na,1,{quantity}\n")) == {"rate": 1}


def test_such_a_header_is_read_in_the_rows_that_it_fits(load):
    text = "name,qty,rate,PFD,CCF,failures,trials\na,1,1e-5,0.2,0.1,,\nb,2,,0.3,0.1,,\nc,,,,,1,9\n"
    with pytest.warns(UserWarning, match="ignored the column '(PFD|CCF)' for 'a', where"):
        study = load(text, "series(a, b, c)")
    assert keys(study) == {"rate": 1e-5}
    assert (keys(study, "b")["probability"], keys(study, "b")["common_cause"]) == (0.3, 0.1)
    assert keys(study, "c") == {"failures": 1, "demands": 9}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        "name,qty,FIT\na,2,10\nb,1,5\nTotal skid,3,25\n",
        "name,qty,FIT\na,2,10\nTotal left,2,20\nb,1,5\nTotal right,1,5\nTotal skid,3,25\n",
        "name,MTBF\na,300\nb,600\nTotal skid,200\n",
        "name,qty,FIT\nSkid,,\na,2,10\nb,1,5\nTotal skid,1,7\n",
        "name,qty,FIT\na,2,10\nb,1,5\nTotal system failure rate (FIT),1,7\n",
    ],
)
def test_a_total_is_known_by_its_words_or_its_sums(load, text):
    assert list(load(text, "series(a, b)").components) == ["a", "b"]


@pytest.mark.parametrize(
    ("header", "cells", "named"),
    [
        ("Population,FIT", "4,5", True),
        ("Кол-во,FIT", "4,5", True),
        ("Mass,FIT", "4.5,5", False),
        ("Page,Qty,FIT", "4,1,5", False),
    ],
)
def test_small_whole_numbers_may_be_a_quantity(load, header, cells, named):
    notes = rk.assess(load(f"name,{header}\na,{cells}\n"), time=1).to_dict()["notes"]
    assert any("may be a quantity" in note for note in notes) == named


def test_numbers_in_quotes_and_durations_in_a_study(write):
    text = """structure = "a"
requirement = { reliability = "90%", time = "6 weeks", confidence = "0,8" }
components.a = { rate = "120 FIT", alpha = "2", test_hours = "1 000 h", max_tests = "5" }
"""
    plain = {"rate": 1.2e-7, "alpha": 2, "test_hours": 1000, "max_tests": 5}
    right = rk.Study("a", {"a": plain}, rk.Requirement(0.9, 1008, confidence=0.8))
    assert rk.load(write("s.toml", text)) == right
    for old, new, message in [
        ("1 000 h", "1,000", "test_hours: '1,000' is ambiguous"),
        ("6 weeks", "6 months", "requirement: time: .*no fixed length"),
        ('"2"', '"two"', "components.a: alpha: 'two' is not a number"),
        ('"a"', '"a"\nunit = "km"', "the study is in km"),
    ]:
        with pytest.raises(rk.InputError, match=message):
            rk.load(write("s.toml", text.replace(old, new)))


@pytest.mark.parametrize(
    ("name", "encoding"), [("Насос", "cp1251"), ("水泵", "gb18030"), ("ポンプ", "cp932")]
)
def test_an_encoding_can_be_named(write, name, encoding):
    write("p.csv", f"name;rate;alpha\n{name};1e-6;2\n".encode(encoding))
    text = f'structure = "{name}"\ncomponents = "p.csv"\nencoding = "{encoding}"'
    assert list(rk.load(write("s.toml", text)).components) == [name]
    results = write("r.csv", f"component,hours,failed\n{name},5,no\n".encode(encoding))
    assert rk.read_results(results, encoding=encoding).component.tolist() == [name]
    with pytest.raises(rk.InputError, match="encoding"):
        rk.load(write("s.toml", text.rpartition("\n")[0]))
    with pytest.raises(rk.InputError, match="'hex' is unknown"):
        rk.read_results(results, encoding="hex")
