"""What each measure costs on the Aralia trees, and where the exact variance is within reach.

python -m tests.benchmarks.bench_measures FOLDER [TREE...]

FOLDER holds aralia/ and aralia.csv. Every event is given a Gamma prior. Times are CPU seconds,
after the diagram is built; a measure that is refused shows why.
"""

import csv
import sys
import time
from pathlib import Path

import reliabkit as rk
from reliabkit.analysis.factors import CLASSICAL_MEASURES
from reliabkit.analysis.posterior.system import system_of

PRIORS = {"*.probability": None, "*.rate": 1e-6, "*.alpha": 2}
JOBS = {
    "classical": CLASSICAL_MEASURES,
    "fussell_vesely": "fussell_vesely",
    "barlow_proschan": "barlow_proschan",
    "butler": "butler",
}


def seconds(job, *arguments, **options):
    start = time.process_time()
    try:
        job(*arguments, **options)
    except rk.InputError as error:
        return "undefined" if "not coherent" in str(error) else "too large"
    return f"{time.process_time() - start:.2f}"


def row(path):
    study = rk.load(path).changed(PRIORS)
    system = system_of(study)
    size = system.diagram.size
    cells = [seconds(rk.importance, study, measures=measures) for measures in JOBS.values()]
    exact = seconds(lambda: system.exact and rk.importance(study, measures="bier"))
    return [path.stem, f"{size:,}", *cells, exact if system.exact else "sampled"]


def main(folder, *names):
    with (Path(folder) / "aralia.csv").open() as stream:
        names = names or [tree["name"] for tree in csv.DictReader(stream) if tree["probability"]]
    row(Path(folder) / "aralia/chinese.xml")  # Loads the compiled kernels.
    print(*(f"{title:>16}" for title in ("tree", "nodes", *JOBS, "exact bier")))
    exact = 0
    for name in names:
        cells = row(Path(folder) / f"aralia/{name}.xml")
        exact += cells[-1] != "sampled"
        print(*(f"{cell:>16}" for cell in cells), flush=True)
    print(f"Exact variance and Bier on {exact} of {len(names)} trees.")


if __name__ == "__main__":
    main(*sys.argv[1:])
