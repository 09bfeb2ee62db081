"""The classical bound and the sensitivity table on 100 components, and how tight that bound is.

python -m tests.benchmarks.bench_doubts [speed] [campaign] [gap] [coverage]

Times are CPU seconds, once the engine is compiled.
"""

import itertools
import sys
import time

import numpy as np
from scipy import optimize, stats

import reliabkit as rk
from reliabkit.analysis.classical_bound import data_alone
from reliabkit.analysis.posterior.system import system_of
from reliabkit.engine.classical import classical_bound
from reliabkit.engine.worst_system import Tests

NAMES = [f"c{number}" for number in range(100)]


def stages(size, stage, names=NAMES):
    return rk.series(*(stage(*names[i : i + size]) for i in range(0, len(names), size)))


def bridge(a, b, c, d, e):
    links = [("in", a, "x"), ("in", b, "y"), ("x", c, "y"), ("x", d, "out"), ("y", e, "out")]
    return rk.network(links)


STRUCTURES = {
    "series": rk.series(*NAMES),
    "mixed": stages(5, lambda a, b, c, d, e: rk.series(a, rk.parallel(b, c), rk.parallel(d, e))),
    "bridges": stages(5, bridge),
    "97 of 100": rk.k_of_n(97, *NAMES),
    "shared pairs": rk.series(*(rk.parallel(f"{name}a", f"{name}b") for name in NAMES)),
}


def study_of(name, *, data=True):
    """Half the parts fail with time, and half on demand. The target is just under the bound."""
    rng, parts = np.random.default_rng(0), {}
    for number, part in enumerate(NAMES):
        size, q = int(rng.integers(300, 1000)), rng.uniform(2e-4, 1e-3)
        keys = {"alpha": 2, "failures": int(rng.poisson(size * q))}
        keys |= {"rate": q / 100, "hours": size * 100}
        if number % 2:
            keys = {"alpha": 2, "failures": keys["failures"], "probability": q, "demands": size}
        if not data:
            keys = {k: v for k, v in keys.items() if k not in ("failures", "hours", "demands")}
        parts[part] = keys | ({"units": [f"{part}a", f"{part}b"]} if "shared" in name else {})
    study = rk.Study(STRUCTURES[name], parts, time=100)
    return study.changed({"reliability": 1 - 1.02 * (1 - rk.assess(study).lower), "time": 100})


def seconds(job, *arguments, **options):
    start = time.process_time()
    job(*arguments, **options)
    return time.process_time() - start


def speed():
    rk.assess(study_of("bridges"), bound="classical")
    print(f"{'structure':14}{'assess':>10}{'classical':>11}{'sensitivity':>13}")
    for name in STRUCTURES:
        study = study_of(name)
        plain, classical = (seconds(rk.assess, study, bound=b) for b in ("posterior", "classical"))
        print(f"{name:14}{plain:10.1f}{classical:11.1f}{seconds(rk.sensitivity, study):13.1f}")


def campaign():
    study = study_of("mixed", data=False)
    designed = rk.campaign(study.changed({"reliability": rk.assess(study).mean - 5e-4}))
    print(f"sensitivity of a campaign on 100 components: {seconds(rk.sensitivity, designed):.1f}")


def gap():
    """Buehler's bound for the order of the estimate, by a search over the hazard's shares."""
    sizes, failures = np.array([35, 100, 60]), np.array([0, 3, 1])
    outcomes = np.array(list(itertools.product(range(3), range(6), range(4))))
    estimates, seen = (np.prod(1 - each / sizes, axis=-1) for each in (outcomes, failures))
    as_good = outcomes[estimates >= seen - 1e-12]
    shares = np.array([(a, b, 100 - a - b) for a in range(101) for b in range(101 - a)]) / 100

    def excess(reliability):
        q = 1 - reliability ** shares[:, None]
        return stats.binom.pmf(as_good, sizes, q).prod(axis=2).sum(axis=1).max() - 0.1

    parts = {
        k: {"demands": n, "failures": x} for k, n, x in zip("abc", sizes, failures, strict=True)
    }
    ours = rk.assess(rk.Study(rk.series(*"abc"), parts), bound="classical").lower
    madden, buehler = (
        stats.beta.ppf(0.1, 35 * seen, 36 - 35 * seen),
        optimize.brentq(excess, 0.8, 0.95),
    )
    print(f"Lindstrom-Madden {madden:.4f}, ours {ours:.4f}, Buehler {buehler:.4f}")


def coverage(runs=150):
    """The share of simulated tests whose 90% bound holds, where one part carries most of it."""
    rng = np.random.default_rng(1)
    for name in ("series", "mixed"):
        data = data_alone(system_of(study_of(name)))
        exposure, on_demand = data.tests.exposure, data.tests.on_demand
        in_series = np.flatnonzero(np.arange(100) % (1 if name == "series" else 5) == 0)
        missions = exposure / data.units.multiple
        expected = np.full(100, 0.002)
        expected[in_series[np.argmin(missions[in_series])]] = 4.4
        hazards, held = expected / exposure, 0
        true = data.units.diagram.probability(*data.units.chances(hazards))[0]
        for _ in range(runs):
            counts = rng.binomial(exposure.astype(int), -np.expm1(-hazards))
            tests = Tests(np.where(on_demand, counts, rng.poisson(expected)), exposure, on_demand)
            held += classical_bound(data.units, tests, 0.9) >= true
        print(f"{name}: the bound held in {held} of {runs} tests")


if __name__ == "__main__":
    for job in sys.argv[1:] or ["speed", "gap"]:
        {"speed": speed, "campaign": campaign, "gap": gap, "coverage": coverage}[job]()
