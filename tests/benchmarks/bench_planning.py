"""Speed of importance, planning, validation and sweeps.

python -m tests.benchmarks.bench_planning [NAME ...]
"""

import multiprocessing
import resource
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from itertools import count, islice
from pathlib import Path

import numpy as np

import reliabkit as rk
from tests import oracles

DATA = Path(__file__).parents[2] / "data"


def best_time(call, repeats=3):
    """The least of a few runs, after one that compiles and imports."""
    result, times = call(), []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times), result


def peak_megabytes(function, *arguments):
    """In a process of its own, the interpreter and its libraries included."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_peak_after, function, *arguments).result()


def _peak_after(function, *arguments):
    function(*arguments)
    # Linux counts the parent's peak in ru_maxrss; VmHWM is this process's own.
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def plant(size, share, *, costs=False):
    """Stages in series, each two single units and four redundant pairs."""
    rng, parts, components = np.random.default_rng(size), [], {}
    for stage in range(size // 10):
        names = [f"s{stage}_{i}" for i in range(10)]
        parts += [*names[:2], *(rk.parallel(*names[i : i + 2]) for i in range(2, 10, 2))]
        for i, name in enumerate(names):
            hazard = rng.uniform(0.5, 1.5) * (0.3 / size if i < 2 else (0.1 / size) ** 0.5)
            components[name] = {"rate": hazard / 1e4, "alpha": rng.uniform(1, 5)}
            components[name]["test_cost"] = rng.uniform(1, 10) if costs else 1
    study = rk.Study(rk.series(*parts), components, rk.Requirement(0.5, 1e4))
    now = rk.assess(study, bound="moments") if share else None
    return (
        study.changed({"reliability": now.lower + share * (now.nominal - now.lower)})
        if now
        else study
    )


def bridge():
    import surpyval
    from repyability import NonRepairableRBD
    from scipy import stats

    study = rk.load(DATA / "bridge.toml")
    edges = ["sa", "sb", "ad", "be", "ac", "bc", "cd", "ce", "dt", "et"]
    parts = study.components.items()
    models = {name: surpyval.Exponential.from_params([c.rate]) for name, c in parts}
    (parameter,) = surpyval.Exponential.param_map
    priors = {name: {parameter: stats.gamma(c.alpha, scale=c.rate / c.alpha)} for name, c in parts}
    peer = NonRepairableRBD([tuple(edge) for edge in edges], models)
    theirs, sampled = best_time(
        lambda: peer.uncertainty_importance(1e4, priors, method="sobol", n_draws=8192, seed=1), 1
    )
    ours, table = best_time(lambda: rk.importance(study, measures="bier"), 50)
    apart = max(abs(sampled.total[name] - table.bier[name]) for name in study.components)
    print(f"Bier on the bridge: {1e3 * ours:.2f} ms, repyability {theirs:.1f} s")
    print(f"  {theirs / ours:,.0f} times faster; the indices differ by at most {apart:.3f}")


def numpy_campaigns(draws):
    """The thesis's plan, written for that one system."""
    rng, t = np.random.default_rng(1), 1e4
    alpha, rate = np.array([10.0, 2, 10, 3]), np.array([9e-6, 5e-6, 3e-6, 5e-5])
    true = [rng.gamma(a, r / a, draws) for a, r in zip(alpha, rate, strict=True)]
    r1, r2, r3, r4 = (np.exp(-t * each) for each in true)
    good = r1 * r2 * (1 - (1 - r3) * (1 - r4)) >= 0.84
    l1 = 23 / (10 / rate[0] + rng.standard_gamma(13, draws) / true[0])
    l2 = 8 / (2 / rate[1] + rng.standard_gamma(6, draws) / true[1])
    chain, (r3, r4) = np.exp(-t * (l1 + l2)), np.exp(-t * rate[2:])
    pair = 1 - (1 - r3) * (1 - r4)
    rest = ((1 - r4) * r3 * rate[2]) ** 2 / 10 + ((1 - r3) * r4 * rate[3]) ** 2 / 3
    deviation = t * chain * np.sqrt(pair**2 * (l1**2 / 23 + l2**2 / 8) + rest)
    passed = chain * pair - 0.828944 * deviation >= 0.84
    return passed[~good].mean()


def campaigns(draws):
    study = rk.load(DATA / "thesis.toml")
    return rk.validate(study, {"c1": 13, "c2": 6}, bound="thesis", draws=draws, rng=1).consumer_risk


def validation():
    ours, risk = best_time(lambda: campaigns(10**6), 9)
    script, other = best_time(lambda: numpy_campaigns(10**6), 9)
    print(
        f"A million campaigns: {ours:.3f} s, NumPy script {script:.3f} s; ratio {ours / script:.2f}"
    )
    print(f"  consumer's risk {risk:.4f} and {other:.4f}")
    peaks = [peak_megabytes(campaigns, draws) for draws in (10**6, 10**7)]
    print("  peak memory {:.0f} MB at a million, {:.0f} MB at ten million".format(*peaks))


def large_bier():
    study = plant(1000, 0.9)
    seconds, plan = best_time(lambda: rk.plan(study, method="bier", bound="moments", budget=10_000))
    print(f"bier, moments, 1,000 components, {plan.total:,} tests: {seconds:.2f} s")


def scaling():
    def first_table(size):
        times = []
        for extra in (0, 10, 20):  # a new structure each time, so that no diagram is reused
            study, start = plant(size + extra, 0), time.perf_counter()
            rk.importance(study)
            times.append(time.perf_counter() - start)
        return min(times)

    times = {size: first_table(size) for size in (1000, 10_000, 99_900)}
    print("One importance table: " + ", ".join(f"{n:,} in {t:.3f} s" for n, t in times.items()))
    print(f"  ratios {times[10_000] / times[1000]:.1f} and {times[99_900] / times[10_000]:.1f}")


def optimal_plan(bound):
    return rk.plan(plant(1000, 0.55, costs=True), bound=bound)


def large_optimal():
    study = plant(1000, 0.55, costs=True)
    for bound in ("delta", "moments", "posterior"):
        seconds, plan = best_time(lambda b=bound: rk.plan(study, bound=b), 1)
        print(
            f"optimal, {bound}, 1,000 components, {plan.total:,} tests: {seconds:.2f} s, "
            f"{peak_megabytes(optimal_plan, bound):.0f} MB; proven {plan.proven}, "
            f"{1 - plan.least_cost / plan.cost:.1e} from the bound on cost"
        )


def huge_plan(bound):
    return rk.plan(plant(10_000, 0.55, costs=True), bound=bound)


def huge_optimal():
    study = plant(10_000, 0.55, costs=True)
    delta, _ = best_time(lambda: rk.plan(study, bound="delta"), 1)
    default, plan = best_time(lambda: rk.plan(study), 1)
    print(
        f"optimal, 10,000 components: {default:.1f} s by default, {delta:.1f} s under delta; ratio "
        f"{default / delta:.1f}; {peak_megabytes(huge_plan, 'posterior'):.0f} MB; "
        f"{1 - plan.least_cost / plan.cost:.1e} from the bound on cost"
    )


def five_priors(lognormal, shift, tests):
    """The bridge, with its Gamma priors or with lognormal ones of the same mean and variance."""
    study, components = rk.load(DATA / "bridge.toml"), {}
    for name, each in study.components.items():
        factor = np.exp(1.644854 * np.log1p(1 / each.alpha) ** 0.5)
        spread = {"error_factor": factor} if lognormal else {"alpha": each.alpha}
        components[name] = {"rate": shift * each.rate, **spread, **tests}
    return rk.Study(study.structure, components, study.requirement)


def lognormal_risk():
    kinds = {"to failure": {}, "timed and accelerated": {"test_hours": 2000, "acceleration": 20}}
    for kind, tests in kinds.items():
        seconds = []
        for lognormal in (False, True):
            # Other priors each time, so that no table of the run before is reused.
            studies = iter([five_priors(lognormal, 1 + 1e-6 * run, tests) for run in range(4)])
            seconds.append(best_time(lambda s=studies: rk.plan(next(s), method="risk"))[0])
        print(
            "risk, five priors, {}: Gamma {:.1f} s, lognormal {:.1f} s".format(kind, *seconds)
            + f"; ratio {seconds[1] / seconds[0]:.2f}"
        )


def exact_rule():
    for name in ("thesis", "bridge"):
        study = rk.load(DATA / f"{name}.toml")
        tests = rk.plan(study).tests
        exact, quick = (
            best_time(lambda s=study, t=tests, b=bound: rk.validate(s, t, bound=b, rng=1), 1)[0]
            for bound in ("posterior", "moments")
        )
        print(f"validate, {name}: {exact:.1f} s under posterior, {quick:.2f} s under moments")


def tried_plant():
    """100 components in five assemblies, one of them the system, each with past trials."""
    study = plant(100, 0)
    stages = [study.structure.inputs[start : start + 15] for start in range(0, 60, 15)]
    blocks = [rk.Structure("series", each, name=f"block{i}") for i, each in enumerate(stages)]
    trials = {block.name: {"demands": 100, "failures": 5 * i} for i, block in enumerate(blocks)}
    trials["system"] = {"demands": 300, "failures": 45}
    return rk.Study(rk.series(*blocks), study.components, study.requirement, assemblies=trials)


def assess_tried():
    return rk.assess(tried_plant())


def assemblies():
    seconds, found = best_time(assess_tried, 1)
    print(
        f"assess, 100 components and 5 assemblies: {seconds:.1f} s, "
        f"{peak_megabytes(assess_tried):.0f} MB; mean {found.mean:.4f} ± {found.mean_se:.0e}"
    )


def risk():
    for name, study in (
        ("the thesis case", rk.load(DATA / "thesis.toml")),
        ("30 components", plant(30, 0.5, costs=True)),
    ):
        seconds, plan = best_time(lambda s=study: rk.plan(s, method="risk"), 1)
        print(f"risk, {name}: {seconds:.1f} s, {plan.status} with {plan.total} tests")


def random_studies(costs):
    """Of 4 to 20 components, leaving out those so redundant that they all but never fail."""
    for seed in count():
        with suppress(rk.InputError):  # raised where the target rounds to 1
            study = oracles.random_study(seed, 4 + seed % 17, costs=costs, share=0.6)
            if study.requirement.reliability < 1 - 1e-9:
                yield study


def savings():
    for label, costs in (
        ("equal costs", None),
        ("costs 1 to 10", lambda rng: int(rng.integers(1, 11))),
    ):
        saved = []
        for study in islice(random_studies(costs), 200):
            best, greedy = (rk.plan(study, method=method).cost for method in ("optimal", "bier"))
            saved.append(1 - best / greedy if greedy else 0)
        print(
            f"optimal over bier, 200 systems, {label}: median {np.median(saved):.1%}, "
            f"best {max(saved):.1%}, least {min(saved):.1%}"
        )


def command():
    def run(*arguments):
        line = [sys.executable, "-m", "reliabkit", *arguments]
        return best_time(lambda: subprocess.run(line, check=True, capture_output=True), 5)[0]

    print(
        f"reliabkit plan: {run('plan', DATA / 'thesis.toml'):.2f} s; --help: {run('--help'):.2f} s"
    )


def processes():
    study = rk.load(DATA / "thesis.toml")
    grid = {"reliability": np.linspace(0.82, 0.85, 20), "c2.alpha": np.linspace(1, 8, 20)}
    seconds, tables = {}, []
    for workers in (1, 2):
        start = time.perf_counter()
        with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
            tables.append(rk.sweep(study, grid, executor=pool))
        seconds[workers] = time.perf_counter() - start
    print(f"A sweep of 400 plans: {seconds[1]:.1f} s on one process, {seconds[2]:.1f} s on two")
    print(
        f"  {seconds[1] / seconds[2]:.2f} times faster; same table: {tables[0].equals(tables[1])}"
    )


BENCHMARKS = (
    bridge,
    validation,
    large_bier,
    scaling,
    large_optimal,
    huge_optimal,
    risk,
    lognormal_risk,
    exact_rule,
    assemblies,
    savings,
    command,
    processes,
)

if __name__ == "__main__":
    by_name = {benchmark.__name__: benchmark for benchmark in BENCHMARKS}
    for name in sys.argv[1:] or by_name:
        by_name[name]()
