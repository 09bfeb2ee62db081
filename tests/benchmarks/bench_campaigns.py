"""What campaigns cost, and how long they take to design and to apply.

python -m tests.benchmarks.bench_campaigns [NAME ...]
"""

import math
import sys
import time
from itertools import islice

import numpy as np

import reliabkit as rk
from tests.benchmarks.bench_planning import DATA, best_time, peak_megabytes, plant, random_studies

# The least expected tests of any rule, by backward induction over the posteriors of c1 and c2.
LIMITS = {1: 37.2, 2: 24.8, 3: 21.4, math.inf: 15.1}


def timed(study, **options):
    wall, cpu = time.perf_counter(), time.process_time()
    campaign = rk.campaign(study, **options)
    seconds = f"{time.perf_counter() - wall:.1f} s ({time.process_time() - cpu:.1f} s of CPU)"
    risks = f"risks {campaign.consumer_risk:.2%} and {campaign.producer_risk:.2%}"
    cost = f"expected cost {campaign.expected_cost:,.1f}, at most {campaign.max_cost:,g}"
    return campaign, f"{campaign.status}, {cost}, {risks}, {seconds}"


def thesis():
    study = rk.load(DATA / "thesis.toml")
    rk.campaign(study, stages=2, budget=5)  # compiles
    for stages, limit in LIMITS.items():
        campaign, line = timed(study, stages=stages)
        print(f"Thesis case, {stages} stages: {line}; {campaign.expected_cost / limit - 1:+.1%}")


def fixed_plans(count):
    """Random systems of 4 to 20 components, whose tests cost from 1 to 10, in one stage."""
    studies = random_studies(lambda rng: int(rng.integers(1, 11)))
    designed = (rk.campaign(study, stages=1) for study in studies)
    return islice((each for each in designed if each.status == "met"), count)


def spread(ratios):
    low, median, high = np.percentile(ratios, [0, 50, 100])
    return f"{len(ratios)} systems: median {median:.3f}, from {low:.3f} to {high:.3f}"


def systems():
    pairs = [(one, rk.campaign(one.study)) for one in fixed_plans(30)]
    ratios = [three.expected_cost / one.expected_cost for one, three in pairs]
    kept = sum(three.status == "met" for _, three in pairs)
    print(f"Three stages over one, {spread(ratios)}; both risks kept on {kept}")


def fixed():
    ratios = [one.max_cost / rk.plan(one.study, method="risk").cost for one in fixed_plans(10)]
    print(f"One stage over the risk method's plan, {spread(ratios)}")


def hundred_components():
    campaign, line = timed(plant(100, 0.6, costs=True))
    print(f"100 components, 3 stages: {line}")
    print(f"  decide: {deciding(campaign)}")


def large():
    print(f"  {peak_megabytes(hundred_components):.0f} MB")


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


BENCHMARKS = (thesis, decide, large, fixed, systems)

if __name__ == "__main__":
    for benchmark in BENCHMARKS:
        if benchmark.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            benchmark()
