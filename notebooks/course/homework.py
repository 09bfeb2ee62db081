"""The marked exercises, with their solutions. This file is never handed out.

An exercise is a function of the numbers that are drawn for one student, each from its
(least, most, step). Its name is the name that the student gives to the answer.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any

from scipy import stats
from wording import tr


@dataclass(frozen=True)
class Number:
    """A question whose answer is a number. `slips` names wrong ones, as in a `SelfCheck`."""

    text: str
    answer: float
    slips: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Function:
    """A question whose answer is a function, which must agree with `solution` on `cases`."""

    text: str
    solution: Callable[..., float]
    cases: Sequence[tuple[Any, ...]]


Ask = Callable[..., Number | Function]


@dataclass(frozen=True)
class Exercise:
    name: str
    points: int
    ranges: Mapping[str, tuple[float, float, float]]
    ask: Ask


EXERCISES: dict[int, list[Exercise]] = {}


def exercise(
    lesson: int, points: int, **ranges: tuple[float, float, float]
) -> Callable[[Ask], Ask]:
    def add(ask: Ask) -> Ask:
        EXERCISES.setdefault(lesson, []).append(Exercise(ask.__name__, points, ranges, ask))
        return ask

    return add


@exercise(1, 2, items=(7, 15, 1), hours=(800, 1500, 50), one=(90, 390, 5), two=(400, 790, 5))
def bench_mtbf(items: int, hours: int, one: int, two: int) -> Number:
    text = tr(
        "{} relays are tested for {:,} h. Two fail, after {} h and {} h, and are not replaced. "
        "What is the estimated MTBF, in hours?",
        items,
        hours,
        one,
        two,
    )
    return Number(text, (one + two + (items - 2) * hours) / 2)


@exercise(1, 3, fan=(3000, 7000, 100), logger=(15_000, 40_000, 500), hours=(1000, 2500, 50))
def station_risk(fan: int, logger: int, hours: int) -> Number:
    text = tr(
        "Two fans in parallel, each with an MTBF of {:,} h, are in series with a logger of {:,} h. "
        "All rates are constant. What is the probability that the station fails within {:,} h?",
        fan,
        logger,
        hours,
    )
    return Number(text, 1 - (1 - math.expm1(-hours / fan) ** 2) * math.exp(-hours / logger))


@exercise(1, 5, delay=(6, 96, 1))
def down_share(delay: int) -> Function:
    def solution(mtbf: float, mttr: float) -> float:
        return (mttr + delay) / (mtbf + mttr + delay)

    text = tr(
        "A machine has no preventive maintenance, and each of its repairs first waits {} h for a "
        "technician. Write a function that returns the share of the time for which it is down, "
        "from its MTBF and its MTTR in hours.",
        delay,
    )
    return Function(text, solution, [(500, 4), (1200, 30), (150, 9)])


@exercise(2, 2, a=(0.02, 0.09, 0.001), b=(0.11, 0.3, 0.01), c=(0.15, 0.4, 0.01))
def pump_raw(a: float, b: float, c: float) -> Number:
    text = tr(
        "A valve a is in series with two pumps in parallel, b and c. They fail independently, with "
        "probabilities {:g}, {:g} and {:g}, in that order. What is the RAW of pump b?",
        a,
        b,
        c,
    )
    raw = (1 - (1 - a) * (1 - c)) / (1 - (1 - a) * (1 - b * c))
    return Number(text, raw, {"raw_less_1": raw - 1})


@exercise(2, 3, x=(0.05, 0.15, 0.01), y=(0.16, 0.3, 0.01), z=(0.2, 0.45, 0.01))
def sensor_fussell_vesely(x: float, y: float, z: float) -> Number:
    text = tr(
        "A system works while two of its three sensors do. Sensors x, y and z fail independently, "
        "with probabilities {:g}, {:g} and {:g}. What is the exact Fussell-Vesely importance of x?",
        x,
        y,
        z,
    )
    risk = x * y + x * z + y * z - 2 * x * y * z
    criticality = x * (y + z - 2 * y * z) / risk
    return Number(text, x * (y + z - y * z) / risk, {"criticality": criticality})


@exercise(2, 5, valve=(0.02, 0.2, 0.002))
def valve_criticality(valve: float) -> Function:
    def solution(pump_rate: float, years: float) -> float:
        q, pumps = -math.expm1(-valve * years), math.expm1(-pump_rate * years) ** 2
        return q * (1 - pumps) / (1 - (1 - q) * (1 - pumps))

    text = tr(
        "A valve with a rate of {:g} a year is in series with two like pumps in parallel. Nothing "
        "is repaired. Write a function that returns the valve's criticality, from one pump's "
        "yearly rate and the time in years.",
        valve,
    )
    return Function(text, solution, [(0.3, 0.5), (0.6, 2), (0.2, 7)])


@exercise(3, 2, k=(3, 7, 1), n=(10, 18, 1))
def channel_birnbaum(k: int, n: int) -> Number:
    text = tr(
        "A computer works while {} of its {} channels do. What is Birnbaum's structural importance "
        "of one channel?",
        k,
        n,
    )
    return Number(text, math.comb(n - 1, k - 1) / 2 ** (n - 1))


@exercise(3, 3, valves=(2, 9, 1), pumps=(2, 6, 1))
def pump_barlow_proschan(valves: int, pumps: int) -> Number:
    text = tr(
        "{} valves in series are followed by {} pumps in parallel, of which one is enough. What is "
        "the Barlow-Proschan structural importance of one pump?",
        valves,
        pumps,
    )
    return Number(text, 1 / (pumps * math.comb(valves + pumps, pumps)))


@exercise(3, 5, lines=(2, 9, 1))
def unit_birnbaum(lines: int) -> Function:
    def solution(length: int, q: float) -> float:
        return (1 - q) ** (length - 1) * (1 - (1 - q) ** length) ** (lines - 1)

    text = tr(
        "A system has {} like lines in parallel, each a series of units that fail with the same "
        "probability q. Write a function that returns the Birnbaum importance of one unit, from "
        "the number of units in a line and from q.",
        lines,
    )
    return Function(text, solution, [(2, 0.5), (3, 0.2), (5, 0.3)])


@exercise(4, 2, power=(0.002, 0.02, 0.001), a=(0.03, 0.12, 0.01), b=(0.05, 0.2, 0.01))
def no_flow(power: float, a: float, b: float) -> Number:
    text = tr(
        "A pump stops if it fails itself, or if the power that both pumps share is lost. The "
        "probabilities are {:g} for pump A, {:g} for pump B and {:g} for the power. What is the "
        "exact probability that both pumps stop?",
        a,
        b,
        power,
    )
    slip = tr("That is the value gate by gate, which counts the shared event twice.")
    gate_by_gate = (a + power - a * power) * (b + power - b * power)
    return Number(text, power + (1 - power) * a * b, {slip: gate_by_gate})


@exercise(4, 3, fault=(0.01, 0.06, 0.001), other=(0.005, 0.03, 0.001), barrier=(0.05, 0.3, 0.01))
def share_removed(fault: float, other: float, barrier: float) -> Number:
    text = tr(
        "The top event is an OR of two independent faults, with probabilities {:g} and {:g}. An "
        "independent barrier now guards the first, and fails on demand with probability {:g}. What "
        "share of the risk does it remove?",
        fault,
        other,
        barrier,
    )
    before, after = (1 - (1 - q) * (1 - other) for q in (fault, fault * barrier))
    return Number(text, 1 - after / before)


@exercise(4, 5, breaker=(0.005, 0.08, 0.001))
def top_event(breaker: float) -> Function:
    def solution(k: int, n: int, q: float) -> float:
        return float(breaker + (1 - breaker) * stats.binom.sf(k - 1, n, q))

    text = tr(
        "The top event occurs if a breaker trips, with probability {:g}, or if at least k of n "
        "sensors fail, each with probability q. All are independent. Write a function that returns "
        "its exact probability.",
        breaker,
    )
    return Function(text, solution, [(2, 3, 0.1), (3, 5, 0.25), (1, 4, 0.02)])


@exercise(5, 3, target=(0.9, 0.98, 0.01), hours=(100, 400, 10), share=(0.15, 0.45, 0.01))
def allocated_mtbf(target: float, hours: int, share: float) -> Number:
    text = tr(
        "A series system must reach a reliability of {:g} over {} h. Its drive has {:.0%} of "
        "today's failure rate. Under ARINC, what MTBF must the drive reach, in hours?",
        target,
        hours,
        share,
    )
    return Number(text, -hours / (share * math.log(target)))


@exercise(5, 3, stress=(18, 26, 1), strength=(36, 44, 1), scatter=(4, 7, 0.1))
def cable_risk(stress: int, strength: int, scatter: float) -> Number:
    text = tr(
        "A cable's load is normal, with mean {} and standard deviation 5. Its strength is normal "
        "and independent of it, with mean {} and standard deviation {:g}. What is the probability "
        "that it breaks?",
        stress,
        strength,
        scatter,
    )
    return Number(text, NormalDist(strength - stress, math.hypot(5, scatter)).cdf(0))


@exercise(5, 4, end=(1000, 3000, 50))
def grown_mtbf(end: int) -> Function:
    def solution(times: Sequence[float]) -> float:
        return end * sum(math.log(end / time) for time in times) / len(times) / (len(times) - 1)

    text = tr(
        "A growth test stops at {:,} h. Write a function that returns the Crow-AMSAA MTBF at that "
        "time, from the list of the failure times. Estimate β without bias, with n − 1.",
        end,
    )
    return Function(text, solution, [([10, 80, 300, 700],), ([4, 30, 95, 210, 520, 940],)])


@exercise(6, 2, mean=(0.1, 0.4, 0.01), deviation=(0.04, 0.09, 0.001))
def pan_tai(mean: float, deviation: float) -> Number:
    text = tr(
        "Units a and b are in parallel, and their uncertain probabilities of failure are "
        "independent. That of b has mean {:g} and standard deviation {:g}. What is Pan-Tai's "
        "factor of a?",
        mean,
        deviation,
    )
    return Number(text, mean**2 + deviation**2)


@exercise(6, 3, a=(0.1, 0.3, 0.01), of_a=(0.02, 0.08, 0.01), b=(0.15, 0.4, 0.01))
def bier(a: float, of_a: float, b: float) -> Number:
    text = tr(
        "Units a and b are in parallel, and their uncertain probabilities of failure are "
        "independent. That of a has mean {:g} and standard deviation {:g}. That of b has mean {:g} "
        "and standard deviation 0.1. What is Bier's factor of a?",
        a,
        of_a,
        b,
    )
    square_a, square_b = a**2 + of_a**2, b**2 + 0.1**2
    return Number(text, square_b * of_a**2 / (square_a * square_b - (a * b) ** 2))


@exercise(6, 5, hours=(2000, 9000, 100))
def mean_risk(hours: int) -> Function:
    def solution(rate: float, alpha: float) -> float:
        return float(1 - (1 + rate * hours / alpha) ** -alpha)

    text = tr(
        "A unit's rate has a Gamma law. Write a function that returns the exact mean of its "
        "probability of failure within {:,} h, from the mean hourly rate and the knowledge α.",
        hours,
    )
    return Function(text, solution, [(1e-4, 2), (3e-4, 0.5), (2e-5, 10)])


@exercise(7, 3, hours=(6000, 9000, 100), allowed=(3, 5, 1), upper=(2200, 3200, 50))
def type_one(hours: int, allowed: int, upper: int) -> Number:
    text = tr(
        "A test runs for {:,} h, and accepts with {} failures or fewer. The lower MTBF is 1,000 h "
        "and the upper one {:,} h. What is the probability of an error of type I?",
        hours,
        allowed,
        upper,
    )
    slip = {tr("That is the error of type II."): stats.poisson.cdf(allowed, hours / 1000)}
    return Number(text, stats.poisson.sf(allowed, hours / upper), slip)


@exercise(7, 3, items=(10, 30, 1), mtbf=(1500, 6000, 100), stop=(3, 7, 1))
def life_test_hours(items: int, mtbf: int, stop: int) -> Number:
    text = tr(
        "{} items with a constant rate and an MTBF of {:,} h go on a life test, with no "
        "replacement. It stops at failure number {}. How many hours does it last, on average?",
        items,
        mtbf,
        stop,
    )
    return Number(text, sum(mtbf / (items - failed) for failed in range(stop)))


@exercise(7, 4, risk=(0.03, 0.3, 0.01))
def hours_needed(risk: float) -> Function:
    def solution(lower_mtbf: float, allowed: int) -> float:
        return float(lower_mtbf * stats.chi2.isf(risk, 2 * allowed + 2) / 2)

    text = tr(
        "The consumer's risk must be {:.0%}. Write a function that returns the hours of a "
        "fixed-duration test, from the lower MTBF and the number of failures allowed.",
        risk,
    )
    return Function(text, solution, [(1000, 0), (400, 3), (2500, 8)])


@exercise(8, 3, stored=(2000, 5000, 100), used=(500, 3000, 50), target=(0.85, 0.97, 0.01))
def reference_mtbf(stored: int, used: int, target: float) -> Number:
    text = tr(
        "An item is stored for {:,} h at a factor of 0.1, then used for {:,} h at a factor of 2. "
        "What MTBF in the reference conditions, in hours, gives it a reliability of {:g}?",
        stored,
        used,
        target,
    )
    return Number(text, -(0.1 * stored + 2 * used) / math.log(target))


@exercise(8, 3, shape=(2, 5, 0.1), scale=(6, 15, 0.5), share=(0.02, 0.12, 0.01))
def useful_life(shape: float, scale: float, share: float) -> Number:
    text = tr(
        "A seal wears out by a Weibull law of shape {:g} and scale {:g} years. Its useful life "
        "ends when {:.0%} have worn out. How many years is that?",
        shape,
        scale,
        share,
    )
    return Number(text, scale * (-math.log1p(-share)) ** (1 / shape))


@exercise(8, 4, confidence=(0.7, 0.97, 0.01))
def field_bound(confidence: float) -> Function:
    def solution(hours: float, failures: int) -> float:
        return float(2 * hours / stats.chi2.ppf(confidence, 2 * failures + 2))

    text = tr(
        "A fleet's records are closed at a set date. Write a function that returns the lower bound "
        "of its MTBF at {:.0%} confidence, from its hours and its number of failures.",
        confidence,
    )
    return Function(text, solution, [(50_000, 0), (260_000, 4), (900_000, 17)])
