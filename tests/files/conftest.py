import csv
import re
from pathlib import Path

import openpyxl
import pytest


@pytest.fixture
def write(tmp_path):
    def write(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(scope="session")
def format_1():
    return Path(__file__).parent / "format_1"


@pytest.fixture(scope="session")
def lab():
    return Path(__file__).parent / "lab"


@pytest.fixture(params=["csv", "xlsx"])
def table(request, tmp_path):
    """Writes CSV text as it is, or as a workbook in which numbers are numbers."""

    def typed(text):
        return float(text) if re.fullmatch(r"-?\d+(\.\d+)?(e-?\d+)?", text) else text or None

    def table(text, stem="t"):
        path = tmp_path / f"{stem}.{request.param}"
        if request.param == "csv":
            path.write_text(text, "utf-8")
            return path
        book = openpyxl.Workbook()
        for row in csv.reader(text.splitlines()):
            book.active.append([typed(cell) for cell in row])
        book.save(path)
        return path

    return table
