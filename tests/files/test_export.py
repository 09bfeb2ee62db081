import csv
import math
import subprocess
import sys

import openpyxl
import pandas as pd
import pytest

import reliabkit as rk

NAMES = ["=1+1", "+a", "-b", "@c", "'=d", "x;=1", "001", "pompe à eau", "#N/A", "bell\a", "_x0041_"]


@pytest.fixture
def results():
    hours = [1 / 3 * 10**power for power in range(len(NAMES))]
    return pd.DataFrame({"component": NAMES, "hours": hours, "failed": True})


@pytest.mark.parametrize("suffix", [".csv", ".tsv", ".xlsx"])
def test_what_is_exported_reads_back(results, tmp_path, suffix):
    again = rk.read_results(rk.export(results, tmp_path / f"t{suffix}"))
    assert list(again["component"]) == NAMES
    assert list(again["hours"]) == pytest.approx(list(results["hours"]), rel=1e-15)


def test_no_text_can_run_as_a_formula(results, tmp_path):
    results["=header"] = -1.5
    with rk.export(results, tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as stream:
        rows = list(csv.reader(stream))
    assert [row[0] for row in rows[1:5]] == ["'=1+1", "'+a", "'-b", "'@c"]
    assert (rows[0][-1], rows[1][-1]) == ("'=header", "-1.5")
    sheet = openpyxl.load_workbook(rk.export(results, tmp_path / "t.xlsx")).active
    assert {cell.data_type for cell in (*sheet["A"], *sheet[1])} == {"s"}
    assert (sheet["A2"].value, sheet["D2"].value) == ("=1+1", -1.5)


def test_a_plan_takes_its_caveats_into_the_workbook(thesis, tmp_path):
    plan = rk.plan(thesis, method="bier", bound="thesis")
    book = openpyxl.load_workbook(rk.export(plan, tmp_path / "plan.xlsx"))
    assert [row[:2] for row in book["Table"].values][:3] == [
        ("component", "tests"),
        ("c1", 13),
        ("c2", 6),
    ]
    assert [row[0] for row in book["Notes"].values] == [plan.summary, *plan.notes]


def test_infinity_blanks_and_huge_counts_survive(tmp_path):
    table = pd.DataFrame({"rrw": [math.inf], "se": [math.nan], "count": [2**70]})
    sheet = openpyxl.load_workbook(rk.export(table, tmp_path / "t.xlsx")).active
    assert list(sheet.values)[1] == ("inf", None, str(2**70))


def test_a_failed_export_leaves_the_old_file(write):
    path = write("t.xlsx", "precious")
    with pytest.raises(rk.InputError, match="too long for a cell"):
        rk.export(pd.DataFrame({"a": ["x" * 40_000]}), path)
    assert [each.read_text() for each in path.parent.iterdir()] == ["precious"]
    with pytest.raises(rk.InputError, match=r"must be one of \.csv"):
        rk.export(pd.DataFrame(), path.with_suffix(".pdf"))


FULL_DISK = """
import resource, signal, sys
import pandas as pd
import reliabkit as rk
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (300, 300))
try:
    rk.export(pd.DataFrame({"a": range(5000)}), sys.argv[1])
except rk.InputError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_a_full_disk_gives_one_line_and_leaves_nothing(tmp_path):
    command = [sys.executable, "-B", "-c", FULL_DISK, tmp_path / "t.xlsx"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert "t.xlsx: cannot be written" in done.stdout
    assert not done.stderr
    assert not list(tmp_path.iterdir())
