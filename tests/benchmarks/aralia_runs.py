"""One tool on one Aralia file, in a process of its own so that its memory can be measured."""

import gc
import json
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from xml.etree import ElementTree

MEMORY_CAP = 6 * 2**30


def run(tool, path, limit, *extras):
    """`probability`, `wall`, `cpu` and `mb`; or `stopped`, and why. `limit` is in CPU seconds."""

    def cap():
        resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    command = [sys.executable, "-m", __spec__.name, tool, path, *extras]
    if tool == "scram":
        command = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", path]
    quiet = os.environ | {"OMP_NUM_THREADS": "1", "RELIABKIT_PROGRESS": "0"}
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=output, env=quiet, preexec_fn=cap)
        _, status, usage = os.wait4(child.pid, 0)
        wall, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        text = output.read()
    if child.returncode:
        return {"stopped": "time limit" if cpu > 0.95 * limit else "failed", "limit": limit}
    if tool != "scram":
        return json.loads(text)
    probability = float(ElementTree.fromstring(text).find(".//sum-of-products").get("probability"))
    return {"probability": probability, "wall": wall, "cpu": cpu, "mb": usage.ru_maxrss / 1024}


def disguise(path, target, seed):
    """Copy a tree with its definitions and arguments shuffled, and new names and probabilities."""
    rng = random.Random(seed)
    tree = ElementTree.parse(path)
    names = sorted({each.get("name") for each in tree.iter() if each.get("name")})
    renamed = dict(zip(names, rng.sample(range(10**6), len(names)), strict=True))
    for element in list(tree.iter()):
        if element.get("name"):
            element.set("name", f"n{renamed[element.get('name')]}")
        if element.tag == "float":
            element.set("value", f"{10 ** rng.uniform(-4, -1):.3g}")
        if element.tag in ("and", "or", "atleast", "xor", "define-fault-tree", "model-data"):
            element[:] = rng.sample(list(element), len(element))
    tree.write(target)


def timed(job):
    gc.collect()  # or the imports' garbage, 0.1 s of it, falls on one run in three
    wall, cpu = time.perf_counter(), time.process_time()
    result = job()
    result |= {"wall": time.perf_counter() - wall, "cpu": time.process_time() - cpu}
    return result | {"mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024}


def reliabkit(path, details=False):
    import numpy as np

    import reliabkit as rk
    from reliabkit.engine.diagram import compile_graph
    from reliabkit.engine.sets.cutsets import minimal_sets
    from reliabkit.posterior.system import system_of
    from tests.engine.shapes import grid

    def solve(path):
        study = rk.load(path)
        try:
            table = rk.importance(study, measures="birnbaum")
        except rk.InputError:
            return {"stopped": "node limit"}
        return {"probability": table.as_json()["unreliability"], "study": study}

    # Load every kernel and module that the timed run needs.
    q = np.full(40, 1e-9)
    compile_graph(grid(5, 5)).gradient(q, 1 - q)
    with tempfile.TemporaryDirectory() as folder:
        parts = {name: {"probability": 0.1} for name in "abc"}
        rk.save(rk.Study(rk.k_of_n(2, *parts), parts), small := Path(folder, "small.xml"))
        solve(small)
    start_up = time.process_time()
    result = timed(lambda: solve(path)) | {"start_up": start_up}
    study = result.pop("study", None)
    if study and details:
        diagram = system_of(study).diagram
        result |= {"nodes": diagram.size, "cut_sets": minimal_sets(diagram).count()}
        result["pairs"] = diagram.pairs() and diagram.pairs().size
    return result


def repyability(path):
    from repyability import FaultTree

    def solve():
        gates, events = {}, {}
        root = ElementTree.parse(path).getroot()
        if any(each.tag in ("not", "xor") for each in root.iter()):
            return {"stopped": "no NOT gate"}
        for gate in root.iter("define-gate"):
            formula = gate[-1]
            inputs = list(dict.fromkeys(each.get("name") for each in formula))
            kind = ("vote", int(formula.get("min"))) if formula.get("min") else (formula.tag,)
            gates[gate.get("name")] = (*kind, inputs) if inputs else ("or", [formula.get("name")])
        used = {name for gate in gates.values() for name in gate[-1]}
        for event in root.iter("define-basic-event"):
            if event.get("name") in used:
                events[event.get("name")] = float(event.find("float").get("value"))
        tree = FaultTree(gates, events)
        tree.birnbaum_importance()
        return {"probability": tree.top_event_probability()}

    FaultTree({"top": ("vote", 2, list("abc"))}, dict.fromkeys("abc", 0.1)).birnbaum_importance()
    return timed(solve)


if __name__ == "__main__":
    print(
        json.dumps({"reliabkit": reliabkit, "repyability": repyability}[sys.argv[1]](*sys.argv[2:]))
    )
