"""One tool on one Aralia file. A run gives `probability` and its times, or why it `stopped`."""

import gc
import json
import os
import random
import resource
import subprocess
import sys
import tempfile
import time
from xml.etree import ElementTree

MEMORY_CAP = 6 * 2**30
CLOCKS = ("wall", "cpu")


def process(command, read, limit):
    """A whole process, with its peak memory. `limit` is in CPU seconds."""

    def cap():
        resource.setrlimit(resource.RLIMIT_CPU, (limit, limit))
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        child = subprocess.Popen(command, stdout=output, preexec_fn=cap)
        _, status, usage = os.wait4(child.pid, 0)
        wall, cpu = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
        child.returncode = os.waitstatus_to_exitcode(status)
        if child.returncode:
            return {"stopped": "time limit" if cpu > 0.95 * limit else "failed", "limit": limit}
        output.seek(0)
        return {"wall": wall, "cpu": cpu, "mb": usage.ru_maxrss / 1024} | read(output.read())


def timed(job):
    gc.collect()
    wall, cpu = time.perf_counter(), time.process_time()
    result = job()
    return result | {"wall": time.perf_counter() - wall, "cpu": time.process_time() - cpu}


def best(run, repeats=5, seconds=0.5):
    """The least times of up to `repeats` runs: as many as start within `seconds`."""
    runs = [run()]
    if "stopped" in runs[0]:
        return runs[0]
    while len(runs) < repeats and sum(each["cpu"] for each in runs) < seconds:
        runs.append(run())
    times = {*CLOCKS, "analysis"} & runs[0].keys()
    return runs[0] | {key: min(each[key] for each in runs) for key in times}


def scram(path, limit):
    def read(text):
        report = ElementTree.fromstring(text)
        return {
            "probability": float(report.find(".//sum-of-products").get("probability")),
            "analysis": sum(float(each.text) for each in report.find(".//calculation-time")),
        }

    command = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", path]
    return process(command, read, limit)


def less_start_up(whole, start_up):
    """SCRAM has no Python API. Where the difference is mere noise, its own clock is the floor."""
    if "stopped" in whole:
        return whole
    share = whole["analysis"] / whole["wall"]  # SCRAM's clock is the wall's
    return whole | {key: max(whole[key] - start_up[key], share * whole[key]) for key in CLOCKS}


def command(path):
    arguments = [sys.executable, "-m", "reliabkit", "assess", path, "--json"]
    return process(arguments, lambda text: {"probability": json.loads(text)["unreliability"]}, 600)


def solve(path):
    """In this process, from the file to the probability and every Birnbaum factor."""
    import reliabkit as rk

    def job():
        table = rk.importance(rk.load(path), measures="birnbaum")
        return {"probability": table.as_json()["unreliability"]}

    forget_diagrams()
    return timed(job)


def forget_diagrams():
    from reliabkit.analysis.posterior import system

    system._within_limit.cache_clear()


def details(path):
    """Sizes, from the diagram that `solve` has just left in the cache."""
    import reliabkit as rk
    from reliabkit.analysis.posterior.system import system_of
    from reliabkit.engine.cutsets import minimal_sets

    diagram = system_of(rk.load(path)).diagram
    pairs = diagram.pairs()
    sets = minimal_sets(diagram)
    return {"nodes": diagram.size, "cut_sets": sets.count(), "pairs": pairs and pairs.size}


def apart(job, path, limit=600):
    """One of the `JOBS`, in a fresh process. Any times that it gives replace the process's."""
    return process([sys.executable, "-m", __spec__.name, job, path], json.loads, limit)


def first_answer(path):
    """What a Python user waits for before the first answer: imports, and loading the kernels."""
    import reliabkit as rk

    rk.importance(rk.load(path), measures="birnbaum")
    return {"cpu": time.process_time()}


def bracket(path):
    import reliabkit as rk

    return rk.bracket(rk.load(path)).to_dict()


def repyability(path):
    from repyability import FaultTree

    def job():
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
    return timed(job)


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


JOBS = {job.__name__: job for job in (first_answer, bracket, repyability)}

if __name__ == "__main__":
    print(json.dumps(JOBS[sys.argv[1]](sys.argv[2])))
