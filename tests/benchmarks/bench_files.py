"""How loading scales, and how quickly a file past a limit is refused under a 2 GB cap (Linux).

python -m tests.benchmarks.bench_files
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import openpyxl

from tests.files import oversized

MEASURE = """
import json, re, resource, sys, time
resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9, 2 * 10**9))
import reliabkit as rk
import pandas, reliabkit.files.loading, reliabkit.files.results, reliabkit.files.tables.workbook

def peak():
    return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) / 1024

before, start, refused = peak(), time.process_time(), False
try:
    (rk.load if sys.argv[1].endswith(".toml") else rk.read_results)(sys.argv[1])
except rk.InputError:
    refused = True
print(json.dumps([time.process_time() - start, peak() - before, refused]))
"""


def measured(path, *, refused):
    """CPU seconds and megabytes, in a fresh process and without its imports."""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    output = subprocess.check_output([sys.executable, "-c", MEASURE, path], env=environment)
    seconds, megabytes, was_refused = json.loads(output)
    assert was_refused == refused, path
    return seconds, megabytes


def results_file(folder, size):
    rows = (f"c{i % 9},{100 + 0.37 * i:.2f},{'no' if i % 7 else 'yes'}" for i in range(size))
    (folder / "results.csv").write_text("\n".join(["component,hours,failed", *rows]))
    return folder / "results.csv"


def study_file(folder, kind, size):
    if kind == "results":
        return results_file(folder, size)
    rows = [(f"c{i}", (1 + i) * 1e-12, 2) for i in range(size)]
    structure = f"series({', '.join(row[0] for row in rows)})"
    if kind == "nested":
        structure = "".join(f"series({row[0]}, " for row in rows) + ")" * size
    components = f"components = 'parts.{kind}'"
    if kind == "csv":
        lines = [f"{name};{rate:.6E};{alpha}".replace(".", ",") for name, rate, alpha in rows]
        (folder / "parts.csv").write_text("\n".join(["name;rate;alpha", *lines]))
    elif kind == "xlsx":
        book = openpyxl.Workbook()
        for row in [("name", "rate", "alpha"), *rows]:
            book.active.append(row)
        book.save(folder / "parts.xlsx")
    else:
        lines = [f"{name} = {{rate = {rate}, alpha = {alpha}}}" for name, rate, alpha in rows]
        components = "\n".join(["[components]", *lines])
    (folder / "study.toml").write_text(f"structure = '{structure}'\n{components}")
    return folder / "study.toml"


def main():
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        print("Loading a large study or table of results, against one a tenth of its size")
        sizes = dict.fromkeys(("toml", "csv", "xlsx", "results"), 10**5) | {"nested": 10**4}
        for kind, size in sizes.items():
            small, large = (
                measured(study_file(folder, kind, n), refused=False) for n in (size // 10, size)
            )
            print(
                f"  {kind:7}{size:8,}  {large[0]:5.2f} s (x{large[0] / small[0]:4.1f})  "
                f"{large[1]:4.0f} MB (x{large[1] / max(small[1], 0.1):4.1f})"
            )
        print("Refusing a file past a limit")
        for path in oversized.write_all(folder):
            seconds, megabytes = measured(path, refused=True)
            print(f"  {path.stem:15}  {seconds:5.2f} s  {megabytes:4.0f} MB")


if __name__ == "__main__":
    main()
