"""The Aralia fault trees: reliabkit beside SCRAM.

    python -m tests.benchmarks.bench_aralia --models FOLDER [--write] [TREE...]

FOLDER holds aralia/ and aralia.csv. docs/aralia.md gives the method. A wrong answer makes the exit
code 1; speed is only reported.
"""

import argparse
import csv
import json
import math
import multiprocessing
import os
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tests.benchmarks import aralia_page as page
from tests.benchmarks import aralia_runs as runs

ONE_GATE = """<opsa-mef><define-fault-tree name="tree">
<define-gate name="top"><atleast min="2">{uses}</atleast></define-gate>{events}
</define-fault-tree></opsa-mef>""".format(
    uses="".join(f'<basic-event name="{name}"/>' for name in "abc"),
    events="".join(
        f'<define-basic-event name="{name}"><float value="0.1"/></define-basic-event>'
        for name in "abc"
    ),
)
WARM_UP = ("das9204", "edfpa15b")  # between them, they load every kernel that is timed
CHECKED = {
    "command": "solve",
    "scram": "solve",
    "repyability": "solve",
    "scram shuffled": "solve shuffled",
}


def options():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("trees", nargs="*", help="names of trees (default: all)")
    add("--models", type=Path, required=True)
    add("--repyability", action="store_true", help="run it too, which takes minutes more")
    add("--scram-limit", type=int, default=120, help="CPU seconds for each tree")
    add("--repyability-limit", type=int, default=15, help="CPU seconds, start-up included")
    add("--shuffle", type=int, default=1, help="seed of the disguised copies; 0 for none")
    add("--clock", choices=runs.CLOCKS, default="wall", help="use cpu on a busy machine")
    add("--log", type=Path, help="keep the peers' runs in this file, and reuse those it holds")
    add("--write", action="store_true", help="update docs/aralia.md and docs/aralia.png")
    return parser.parse_args()


def best_solve(path):
    return runs.best(lambda: runs.solve(path), repeats=3)


class Bench:
    """In-process runs go to a worker, for a child's peak memory starts from its parent's."""

    def __init__(self, args, folder, worker):
        self.args, self.folder, self.worker = args, folder, worker
        self.log = json.loads(args.log.read_text()) if args.log and args.log.exists() else {}
        for name in WARM_UP:
            self.in_worker(runs.solve, self.path(name))
        runs.command(self.path(WARM_UP[1]))
        (tiny := folder / "tiny.xml").write_text(ONE_GATE)
        self.start_ups = {
            "command": runs.best(lambda: runs.command(tiny), 3, 9),
            "python": runs.best(lambda: runs.apart("first_answer", tiny), 3, 9),
            "scram": self.peer("start-up", lambda: runs.best(lambda: runs.scram(tiny, 9), 9)),
        }

    def path(self, name):
        return self.args.models / "aralia" / f"{name}.xml"

    def in_worker(self, job, path):
        return self.worker.submit(job, path).result()

    def peer(self, key, run):
        if key not in self.log:
            self.log[key] = run()
            if self.args.log:
                self.args.log.write_text(json.dumps(self.log))
        return self.log[key]

    def beside_scram(self, path, suffix=""):
        whole = self.peer(
            f"scram {path.name}", lambda: runs.best(lambda: runs.scram(path, self.args.scram_limit))
        )
        return {
            f"solve{suffix}": self.in_worker(best_solve, path),
            f"scram{suffix}": whole,
            f"scram{suffix} in-process": runs.less_start_up(whole, self.start_ups["scram"]),
        }

    def measure(self, row):
        args, name = self.args, row["name"]
        path = self.path(name)
        if not row["probability"]:
            return {"bracket": runs.apart("bracket", path)}
        found = self.beside_scram(path)
        found |= {"details": self.in_worker(runs.details, path), "command": runs.command(path)}
        if args.shuffle:
            runs.disguise(path, copy := self.folder / f"{name}-{args.shuffle}.xml", args.shuffle)
            found |= self.beside_scram(copy, " shuffled")
        if args.repyability:
            found["repyability"] = self.peer(
                f"repyability {name}",
                lambda: runs.apart("repyability", path, args.repyability_limit),
            )
        return found


def faults(row):
    """Every answer of ours that is missing, or differs from the reference table's or a peer's."""
    name = row["name"]
    for ours in ("command", "bracket"):
        if "stopped" in row.get(ours, {}):
            yield f"{name}: our {ours} stopped ({row[ours]['stopped']})"
    if not row["probability"]:
        return
    references = [("aralia.csv", float(row["probability"]), "solve")]
    for tool, ours in CHECKED.items():
        if "probability" in row.get(tool, {}):
            references.append((tool, row[tool]["probability"], ours))
    for source, expected, ours in references:
        if not math.isclose(row[ours]["probability"], expected, rel_tol=1e-5):
            yield f"{name}: probability {row[ours]['probability']}, {source} has {expected}"
    if row["cut_sets"] and row["details"]["cut_sets"] != int(row["cut_sets"]):
        yield f"{name}: {row['details']['cut_sets']} cut sets, aralia.csv has {row['cut_sets']}"


def main():
    args = options()
    with (args.models / "aralia.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["name"] in (args.trees or [row["name"]])]
    if unknown := set(args.trees) - {row["name"] for row in rows}:
        sys.exit(f"no such tree: {', '.join(sorted(unknown))}")
    os.environ.update(OMP_NUM_THREADS="1", RELIABKIT_PROGRESS="0")
    spawned = multiprocessing.get_context("spawn")
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, spawned) as worker:
        bench = Bench(args, Path(folder), worker)
        for row in rows:
            print(row["name"], end=" ", file=sys.stderr, flush=True)
            row |= bench.measure(row)
    wrong = [found for row in rows if (found := list(faults(row)))]
    sections = page.sections(rows, bench.start_ups, len(wrong), args.clock)
    print("", *sections.values(), *map("\n".join, wrong), sep="\n\n")
    if args.write:
        page.write(sections)
        page.plot(rows, args.clock)
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
