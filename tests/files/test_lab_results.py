import datetime
import warnings

import openpyxl
import pytest

import reliabkit as rk
from reliabkit.model.readings import readings_of

pytestmark = [
    pytest.mark.filterwarnings("error::UserWarning"),
    pytest.mark.filterwarnings("ignore:(?!.*would change).*ignored the column"),
]
KNOWN = {"a": {"alpha": 1, "beta": 1000}, "b": {"alpha": 1, "beta": 1000}}
STUDY = rk.Study(rk.series("a", "b"), KNOWN, rk.Requirement(0.5, 100))


def in_unit(unit):
    return rk.Study(STUDY.structure, KNOWN, STUDY.requirement, unit=unit)


@pytest.fixture(params=["alone", "with the study"])
def read(request, table):
    """Each article of a table, as (component, hours, failed)."""

    def read(text, study=STUDY):
        results = rk.read_results(table(text), study=None if request.param == "alone" else study)
        readings = readings_of(results, study)
        return sorted(each[:3] for each in readings for _ in range(each.count))

    return read


ONE_OF_EACH = [("a", 100, True), ("a", 200, False)]


@pytest.mark.parametrize(
    ("header", "failure", "survivor"),
    [
        ("Status", "F", "S"),
        ("State", "f", "c"),
        ("Result", "NOK", "OK"),
        ("Pass/Fail", "Fail", "Pass"),
        ("P/F", "F", "P"),
        ("Outcome", "Failed - seal leak", "still running"),
        ("Résultat", "Non conforme", "Conforme"),
        ("Censored", "0", "1"),
        ("Censored?", "no", "yes"),
        ("Censored", "F", "T"),
        ("Suspended (Y/N)", "N", "Y"),
        ("Passed", "FALSE", "TRUE"),
        ("Survived", "no", "yes"),
        ("failed", "F", "S"),
        ("failed", "T", "F"),
        ("Failures", "1", "0"),
        ("Event", "1", "0"),
        ("Censored (1=yes)", "0", "1"),
        ("Failed (yes=1; no=0)", "1", "0"),
        ("Failed? (X = failed; blank = survived)", "X", ""),
        ("Inspection result", "Failed*", "OK"),
        ('"Status (1 = failed, 0 = running)"', "1", "0"),
        ("Censor (1 = censored)", "0", "1"),
        ("Status (removed = survived; leak = failed)", "Leak", "Removed"),
    ],
)
def test_words_for_an_outcome(read, header, failure, survivor):
    assert read(f"Component,Hours,{header}\na,100,{failure}\na,200,{survivor}\n") == ONE_OF_EACH


@pytest.mark.parametrize(
    "text",
    [
        "component,hours\na,100\na,200+\n",
        "component,hours,status\na,100,F\na,> 200,\n",
        "component,Run time,status\na,100 h,F\na,200 h+,\n",
        "component,Hours,Failed at (h)\na,200,100\na,200+,\n",
        "component,Hours,Time to failure,Result\na,200,100,Fail\na,200,,Pass\n",
        "component,Hours to failure,F/S\na,100,F\na,200,S\n",
        "component,Hours,Status,Result\na,100,Complete,Fail\na,200,Complete,Pass\n",
        "component,hours,failed,Status\na,100,yes,archived\na,200,no,archived\n",
        "Part:,a,Hours:,200\nDescription,Test duration (h),Result\na,100,NOK\na,200,OK\n",
        "component,hours,failed\nLeg 1,,\na,100,1\na,200,0\nTotal,300,1\nTested by:,J. B.,\n",
        "component,S/N,hours,result\na,1,100,F\na,2,200,S\na,Total,300,\n",
        "component,hours,status,qty\na,100,F,1\na,200,S,1\nb,200,F,0\n,,,2\n",
        "Sample,component,hours,result\n1,a,50,OK\n2,a,50,OK\n01,a,100,NOK\n2,a,200,OK\n",
        "SN,component,hours,result\nx,a,200,OK\ny,a,100,NOK\nx,a,50,OK\ny,a,50,OK\n",
        "Week,component,Hours,Cycles,failed\n1,a,100,7,yes\n1,a,200,8,no\n",
        "No.,component,Hours (cumulative),Status\n1,a,1e+2,F\n2,a,2e+2+,\n",
        "component,hours,Status\na,100,F\nb,,Not started\na,200,S\nb,0,pending\n",
        "ID,component,hours,failed\n1,a,100,yes\n2,a,200,no\n",
    ],
)
def test_layouts_of_a_lab_sheet(read, text):
    assert read(text) == ONE_OF_EACH


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("component,hours,status\na,1,1\na,2,0\n", r"row 2: '1' .*either.*status \(1 = failed\)"),
        ("component,hours,censor\na,1,1\n", "either outcome"),
        ("component,hours,result\na,1,yes\n", "either outcome"),
        ("component,hours,status\na,1,T\na,2,F\n", "either outcome"),
        ("component,hours,status\na,1,C\n", "either outcome"),
        ("component,hours,status\na,1,Complete\n", "either outcome"),
        ("component,hours,status\na,1,F\na,2,Removed\n", "row 3: 'Removed'"),
        ("component,hours,status\na,1,OK but leaking\n", "either outcome"),
        ("component,hours,status\na,1,Failure: none\n", "either outcome"),
        ("component,hours,status,result\na,1,leak,OK\n", "'leak' under 'status'"),
        ("component,hours,status,result\na,1,F,OK\n", "says that it failed, and"),
        ("component,hours,status\na,1+,F\n", "says that it failed, and the mark"),
        ("component,hours,status\na,1+,\na,2,\n", "row 3: the outcome is empty"),
        ("component,hours\na,1\n", "no column 'failed'"),
        ("component,hours,status\na,<168,F\n", "does not say when it failed"),
        ("component,hours,failed\na,,yes\n", "row 2.*hours"),
        ("component,hours,failed\na,1,no\nTotal loss,2,yes\n", "no component 'Total loss'"),
        ("component,hours,failed,count\na,1,no,1.5\n", "row 2: count must be a whole"),
        ("component,hours,failures\na,5000,2\n", r"more failures \(2\) than articles \(1\)"),
        ("component,Total hours,failed,count\na,5000,no,5\n", "of each article, or of all"),
        ("component,serial,hours,failed,count\na,x,1,no,3\n", "row 2: .*serial is one article"),
        ("component,serial,hours,failed\na,x,1,no\na,,2,no\n", "row 3 has no serial"),
        ("component,serial,hours,failed\na,x,1,yes\na,x,2,no\na,x,3,yes\n", "row 4: .*fails again"),
        (
            "component,Board,hours,failed\na,x,1,no\na,y,1,no\na,x,2,no\na,y,2,no\n",
            "'Board' looks like serial numbers",
        ),
        ("component,hours,status,Number\na,1,F,3\na,2,S,4\n", "Name it 'count' or 'serial'"),
        ("component,hours,status,Frequency\na,1,S,50\n", "Name it 'count' or 'serial'"),
        ("component,hours,status\na,1,S\na,50,pending\n", "either outcome"),
        ("component,demands,failures\na,2,3\n", r"row 2: there are more failures \(3\)"),
        ("component,demands,failures\na,2,\n", "row 2: failures is empty"),
        ("component,demands,failed\na,20,yes\n", "how many of the 20 failed"),
        ("component,failures\na,0\n", "needs the number of demands"),
        ("Test, time in cycles\ncomponent,time,failed\na,1,no\n", "cycles.*the study is in hours"),
        ("component,time,failed\na,1,no\n(1) Times are in km\n", "km.*the study is in hours"),
        ("Time in cycles\ncomponent,hours,failed\na,1,no\n", "cycles.*the study is in hours"),
        ("component,Cycles to failure,failed\na,1,no\n", "cycles.*the study is in hours"),
        ("component,Mileage,failed\na,1,no\n", "the study is in hours"),
        ("component,time,unit,failed\na,1,cycles,no\n", "cycles.*the study is in hours"),
        ("component,time,failed\na,1000 km,no\n", "km.*the study is in hours"),
        ("component,time (months),failed\na,1,no\n", "no fixed length"),
        ("Endurance cycles\ncomponent,time,failed\na,1,no\n", "row 1 mentions the unit 'cycles'"),
        ("Endurance 2000000 cycles\ncomponent,time,failed\na,1,no\n", "mentions the unit 'cycles'"),
        ("Times in cycles,2024\ncomponent,time,failed\na,1,no\n", "mentions the unit 'cycles'"),
        ("Dwell time in days\ncomponent,time,failed\na,1,no\n", "mentions the unit 'days'"),
        ("component,time,failed\na,9,no\nLeg 2: time in weeks\na,1,no\n", "row 3 mentions"),
        ("component,time (weeks),failed\na,9,no\nTime in hours\na,1,no\n", "some rows only"),
        ("Time in weeks\ncomponent,Hours,failed\na,1,no\n", "row 1 mentions the unit 'weeks'"),
    ],
)
def test_nothing_in_doubt_is_guessed(table, text, message):
    for study in (None, STUDY):
        with pytest.raises(rk.InputError, match=message):
            STUDY.updated(rk.read_results(table(text), study=study))


@pytest.mark.parametrize(
    ("text", "unit", "time"),
    [
        ("Durations in weeks\ncomponent,time,failed\na,6,no\n", "h", 1008),
        ("Results in weeks 3 to 9 of a 1000 h test\ncomponent,time,failed\na,6,no\n", "h", 6),
        ("Life test results (weeks)\ncomponent,time,failed\na,6,no\n", "h", 1008),
        ("Operations lab\nDuration (weeks):,6\ncomponent,time,failed\na,6,no\n", "h", 6),
        ("500 cycles in 1008 h\ncomponent,time,failed\na,6,no\n", "h", 6),
        ("Thermal cycles\ncomponent,hours,failed\na,6,no\n", "h", 6),
        ("component,time (days),failed\n,days,\na,2,no\n", "h", 48),
        ("component,Weeks,failed\na,6,no\n", "h", 1008),
        ("component,Hours,failed\na,6 weeks,no\n", "h", 1008),
        ("component,hours,Unit,failed\na,6,weeks,no\n", "h", 1008),
        ("component,time,failed\n,days,\na,2,no\n", "h", 48),
        ("component,hours,failed\na,48,no\n", "days", 2),
        ("component,time,failed\na,48,no\n", "days", 48),
        ("component,time (years),failed\na,1,no\n", "days", 365),
        ("component,time,failed\na,48,no\n", "km", 48),
        ("component,Distance,failed\na,48,no\n", "miles", 48),
        ("component,Odometer (miles),failed\na,1000,no\n", "km", 1609.344),
        ("component,Cycles (thousands),failed\na,48,no\n", "cycles", 48_000),
        ("Test, time in cycles\ncomponent,time,failed\na,48,no\n", "cycles", 48),
    ],
)
def test_times_arrive_in_the_study_s_unit(read, text, unit, time):
    assert read(text, in_unit(unit)) == [("a", pytest.approx(time), False)]


@pytest.mark.parametrize("header", ["time (h)", "Test hours", "Hours", "Cycles", "Weeks"])
def test_a_study_in_km_refuses_other_lives(read, header):
    with pytest.raises(rk.InputError, match="the study is in km"):
        read(f"component,{header},failed\na,1,no\n", in_unit("km"))


def test_of_hours_and_cycles_the_study_takes_its_own(table):
    path, study = table("component,hours,Cycles,failed\na,5,900,no\n"), in_unit("cycles")
    assert rk.read_results(path, study=study).hours.tolist() == [900]
    with pytest.raises(rk.InputError, match="the study is in cycles"):
        study.updated(rk.read_results(path))


@pytest.mark.parametrize(
    ("text", "unit", "caution"),
    [
        ("component,hours,failed\na,1,no\n", "km", "'hours' was read in km"),
        ("component,hours,failed,Leak test\na,1,no,FAIL\n", "h", "D2 says 'FAIL'"),
        ("component,hours,failed,Failure mode\na,1,no,none\na,1,no,leak\n", "h", "D3 says 'leak'"),
        ("Time in cycles\ncomponent,time (h),failed\na,1,no\n", "h", "read as its header says"),
        ("component,hours,failed,Note\na,1,no,none failed\na,1,no,shaft broke\n", "h", "D3 says"),
        ("component,hours,failed\na,1,no\nNB: the second failed at once\n", "h", "row 3 says"),
        ("component,hours,failed,Asset\na,9,no,A1\na,20,no,A1\n", "h", "looks like serial"),
        ("component,hours,failed,AF\na,1,no,12\n", "h", "'AF', which would change"),
        ("component,hours,failed,count\na,1,1,5\n", "h", "5 articles that all failed"),
        ("component,hours,Tested,Failed\na,1,5,1\n", "h", "does not say when its articles failed"),
        (
            "component,hours,failed,Qty\na,168,no,5\na,500,no,5\na,1000,no,4\n",
            "h",
            "column 'serial'",
        ),
        ("component,serial,hours,failed\na,x,168,no\na,x,168,no\n", "h", "the same time"),
        ("component,serial,hours,failed\na,x,1,no\na,x,30,no\na,x,4,no\n", "h", "back in time"),
        ("component,serial,hours,failed\na,x,1,yes\na,x,2,no\n", "h", "after the first failure"),
    ],
)
def test_a_doubt_is_a_warning_and_a_note(table, text, unit, caution):
    with pytest.warns(UserWarning, match=caution):
        after = in_unit(unit).updated(rk.read_results(table(text)))
    assert sum(caution in note for note in after.notes) == 1


@pytest.mark.parametrize(
    "text",
    [
        "component,demands,failures\na,3,1\nTotal,3,1\n",
        "Part,Trials,Successes\na,3,2\n",
        "Part,Passed,Failed\na,2,1\n",
        "Part,Qty tested,Failed\na,3,1\n",
        "Part,Serial,Result\na,1,Pass\na,2,Fail\na,3,Pass\n",
        "component,hours,failed,count\na,,no,2\na,,yes,\n",
    ],
)
def test_pass_fail_results(table, text):
    readings = readings_of(rk.read_results(table(text)))
    articles = sorted((r.component, r.hours, r.failed) for r in readings for _ in range(r.count))
    assert articles == [("a", None, False), ("a", None, False), ("a", None, True)]


def test_a_count_has_no_decimals(write):
    results = rk.read_results(write("r.csv", 'component,demands,failures\na,"1,200",2\n'))
    assert results.demands.tolist() == [1200]


def test_the_study_finds_its_names_under_any_header_and_in_any_case(table):
    path = table("Name,What,Hours,Status\nJ. B.,A,100,F\nJ. B.,a,200,S\n")
    assert rk.read_results(path, study=STUDY).component.tolist() == ["a", "a"]


def test_elapsed_time_in_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["component", "time", "failed"])
    book.active.append(["a", datetime.timedelta(hours=1008.5), False])
    book.save(tmp_path / "r.xlsx")
    assert rk.read_results(tmp_path / "r.xlsx").hours.tolist() == [1008.5]


def test_an_inspection_log_counts_each_article_once(lab, table):
    study = rk.load(lab / "actuator.toml")
    found = rk.update(study, rk.read_results(table((lab / "inspection-log.csv").read_text())))
    articles = {"motor": 3, "gearset": 2, "spring": 4, "seal": 10}
    last = [(name, 1008, False) for name, count in articles.items() for _ in range(count)]
    assert found.study == study.updated(last)
    assert (found.verdict, round(found.assessment.lower, 4)) == ("not-met", 0.9484)


def test_a_status_column_with_counts_equals_the_clean_table(lab, table):
    study = rk.load(lab / "station.toml")
    untidy = study.updated(rk.read_results(table((lab / "status-column.csv").read_text())))
    clean = study.updated(rk.read_results(lab / "status-column-clean.csv"))
    assert rk.assess(untidy).lower == pytest.approx(rk.assess(clean).lower, rel=1e-9)


def test_a_sheet_applied_twice_is_not_passed_in_silence(lab, tmp_path):
    results = rk.read_results(lab / "first-half.csv")
    first = rk.update(rk.load(lab / "actuator.toml"), results)
    assert (first.verdict, round(first.assessment.lower, 4)) == ("not-met", 0.9468)
    with pytest.warns(UserWarning, match="holds these results already, from first-half.csv"):
        rk.load(rk.save(first.study, tmp_path / "a.toml")).updated(results)


@pytest.mark.parametrize(
    ("header", "cells", "second"),
    [("trials", "123", "no"), ("unit", "112", "no"), ("Sample", "112", "yes")],
)
def test_a_column_that_cannot_go_with_the_rows_gives_way(read, header, cells, second):
    text = "component,hours,failed,{}\na,100,yes,{}\na,200,{second},{}\na,300,no,{}\n"
    with pytest.warns(UserWarning, match=f"ignored the column '{header}'"):
        found = read(text.format(header, *cells, second=second))
    assert found == [("a", 100, True), ("a", 200, second == "yes"), ("a", 300, False)]


def test_a_log_that_goes_on_listing_a_failed_unit_keeps_its_serials(read):
    rows = "a,1,100,no\na,2,100,no\na,1,200,yes\na,2,200,no\na,1,300,yes\na,2,300,no\n"
    with warnings.catch_warnings(action="ignore"):
        found = read(f"component,unit,hours,failed\n{rows}")
    assert found == [("a", 200, True), ("a", 300, False)]


def test_a_header_s_footnote_gives_the_unit_of_the_times(read):
    assert read("component,Time*,failed\na,120,no\n* minutes\n") == [("a", 2, False)]
    with pytest.raises(rk.InputError, match="operations"):
        read("component,Time (1),failed\na,120,no\n(1) operations\n")
