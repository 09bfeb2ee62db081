"""What campaigns cost, and how long they take to design and to apply.

python -m tests.benchmarks.bench_campaigns [NAME ...]
"""

import math
import sys
import time
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

import reliabkit as rk
from tests.benchmarks.bench_planning import DATA, best_time, peak_megabytes, plant, random_studies
from tests.benchmarks.least_costs import least_cost

RULES = ("table", "adaptive")
LAB = Path(__file__).parents[1] / "campaigns/cases/lab"


def timed(study, **options):
    wall, cpu = time.perf_counter(), time.process_time()
    campaign = rk.campaign(study, **options)
    seconds = f"{time.perf_counter() - wall:.1f} s ({time.process_time() - cpu:.1f} s of CPU)"
    consumer = campaign.consumer_risk_at_worst or campaign.consumer_risk
    risks = f"risks {consumer:.2%} and {campaign.producer_risk:.2%}"
    cost = f"expected cost {campaign.expected_cost:,.1f}, at most {campaign.max_cost:,g}"
    return campaign, f"{campaign.status}, {cost}, {risks}, {seconds}"


def thesis():
    study = rk.load(DATA / "thesis.toml")
    rk.campaign(study, stages=2, budget=5)  # compiles
    for stages in (1, 2, 3, math.inf):
        for rule in RULES:
            print(
                f"Thesis case, {stages} stages, {rule}: {timed(study, stages=stages, rule=rule)[1]}"
            )


def least():
    for stages in (1, 2, 3, math.inf):
        print(f"Thesis case, {stages} stages: no rule takes under {least_cost(stages):.1f} tests")


def fixed_plans(count):
    """Random systems of 4 to 20 components, whose tests cost from 1 to 10, in one stage."""
    studies = random_studies(lambda rng: int(rng.integers(1, 11)))
    designed = (rk.campaign(study, stages=1) for study in studies)
    return islice((each for each in designed if each.status == "met"), count)


def spread(ratios):
    low, median, high = np.percentile(ratios, [0, 50, 100])
    return f"{len(ratios)} systems: median {median:.3f}, from {low:.3f} to {high:.3f}"


def systems():
    ones, designs = list(fixed_plans(30)), {}
    for rule in RULES:
        start = time.perf_counter()
        designs[rule] = threes = [rk.campaign(one.study, rule=rule) for one in ones]
        seconds, kept = time.perf_counter() - start, sum(each.status == "met" for each in threes)
        ratios = [
            three.expected_cost / one.expected_cost for one, three in zip(ones, threes, strict=True)
        ]
        print(f"Three stages over one, {rule}, {spread(ratios)}; kept on {kept}; {seconds:.0f} s")
    ratios = [a.expected_cost / b.expected_cost for a, b in zip(*designs.values(), strict=True)]
    print(f"Table over adaptive, {spread(ratios)}")


def fixed():
    ratios = [one.max_cost / rk.plan(one.study, method="risk").cost for one in fixed_plans(10)]
    print(f"One stage over the risk method's plan, {spread(ratios)}")


def hundred_components(rule):
    campaign, line = timed(plant(100, 0.6, costs=True), rule=rule)
    print(f"100 components, 3 stages, {rule}: {line}")
    print(f"  decide: {deciding(campaign)}")


def large():
    for rule in RULES:
        print(f"  {peak_megabytes(hundred_components, rule):.0f} MB")


def two_parts_in_turn():
    parts = {
        "a": {"rate": 5e-5, "alpha": 2, "acceleration": 100},
        "b": {"probability": 0.04, "alpha": 1},
    }
    study = rk.Study(rk.series("a", "b"), parts, {"reliability": 0.88, "time": 1000})
    print(
        "Two parts, one test at a time, in a year: "
        f"{timed(study, stages=math.inf, calendar=8760)[1]}"
    )


def serial():
    print(f"  {peak_megabytes(two_parts_in_turn):.0f} MB")


def distrusted(size, unknown):
    """In series, half with lives and half pass/fail."""
    chance = 0.03 / size
    life = {"rate": chance / 1000, "alpha": 2, "test_hours": 1000, "acceleration": 10}
    parts = {f"c{n}": life if n % 2 else {"probability": chance, "alpha": 2} for n in range(size)}
    study = rk.Study(rk.series(*parts), parts, {"reliability": 0.9, "goal": 0.95, "time": 1000})
    _, line = timed(replace(study, customer=dict.fromkeys([*parts][:unknown], "unknown")))
    print(f"{unknown} unknown of {size}: {line}")


def customer():
    for name, stages in (("one-unknown", 1), ("one-unknown", 3), ("three-unknown", 3)):
        print(f"{name}, {stages} stages: {timed(rk.load(LAB / f'{name}.toml'), stages=stages)[1]}")
    for size, unknown in ((64, 5), (10, 10)):
        print(f"  {peak_megabytes(distrusted, size, unknown):.0f} MB")


def benches():
    for name, stages in (("chamber", 1), ("chamber", 3), ("bearing", 3)):
        print(f"{name}, {stages} stages: {timed(rk.load(LAB / f'{name}.toml'), stages=stages)[1]}")


def deciding(campaign):
    """On results that lead through as many stages as any of a few tries."""
    rng, study = np.random.default_rng(0), campaign.study

    def played():
        rows = []
        while (step := campaign.decide(rows)).decision == "continue":
            for name, articles in step.tests.items():
                lives = rng.exponential(1 / study.components[name].rate, articles)
                rows += [(name, life, True) for life in lives.tolist()]
        return step.stage, rows

    stages, rows = max(islice(iter(played, None), 10))
    rule = best_time(lambda: campaign.decide(rows), 20)[0]
    whole = best_time(lambda: campaign.decide(rows).to_dict())[0]
    return (
        f"{1000 * rule:.1f} ms for {len(rows)} results in {stages} stages; "
        f"{1000 * whole:.0f} ms with probability_good and conflicts"
    )


def decide():
    print(f"Thesis case, decide: {deciding(rk.campaign(rk.load(DATA / 'thesis.toml')))}")


BENCHMARKS = (thesis, least, decide, large, serial, customer, benches, fixed, systems)

if __name__ == "__main__":
    for benchmark in BENCHMARKS:
        if benchmark.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            benchmark()
