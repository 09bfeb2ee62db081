"""Wald's sequential test, truncated, with its lines moved until the true risks are those asked."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.errors import ApproximationWarning, InputError
from reliabkit.demonstration.acceptance import checked_ratio, durations, fixed_duration
from reliabkit.demonstration.boundaries import SequentialPlan, plan_of
from reliabkit.demonstration.hazards import risk_text

MAX_FAILURES = 100_000
MAX_RATIO = 1e6
LEAST_RISK = 1e-15
# The default truncation, over the failures at which the fixed-duration plan rejects.
TRUNCATION = 1.5
# The search aims this far under each risk, in relative terms, and stops within as much again.
MARGIN = 5e-4
SEARCH_STEPS = 60


def sequential(
    ratio: float,
    *,
    producer_risk: float,
    consumer_risk: float,
    method: str = "exact",
    max_failures: int | None = None,
) -> SequentialPlan:
    """A truncated sequential probability ratio test of the lower MTBF against `ratio` times it.

    - "exact": Wald's slope, with the two lines placed so that the true risks are within those
      asked for. By default it is truncated at 1.5 times the failures that reject in the
      fixed-duration plan.
    - "wald": Wald's own lines, by default truncated at those failures. Its true risks are only
      near those asked for, and it warns when one is above.

    A lower `max_failures` shortens the longest test and lengthens the average one.

    `producer_risk` is the chance of rejecting an item at the upper MTBF, and `consumer_risk` that
    of accepting one at the lower. After r failures in t lower MTBFs, the lines bound the log of the
    likelihood ratio, r ln(ratio) − t (1 − 1/ratio) (Wald, 1945).
    """
    ratio = checked_ratio(ratio)
    producer = checks.fraction("producer_risk", producer_risk)
    consumer = checks.fraction("consumer_risk", consumer_risk)
    checks.choice("method", method, ("exact", "wald"))
    if producer + consumer >= 1:
        raise InputError(
            f"producer_risk and consumer_risk must add up to less than 1, not {producer:g} + "
            f"{consumer:g}: tossing a coin would keep those risks"
        )
    if min(producer, consumer) < LEAST_RISK or ratio > MAX_RATIO:
        raise InputError(
            f"a sequential plan takes risks down to {LEAST_RISK:g} and ratios up to "
            f"{MAX_RATIO:,.0f}; fixed_duration takes any"
        )
    last = _last_failure(ratio, producer, consumer, method, max_failures)
    shortest, longest = durations(ratio, last - 1, producer, consumer)
    # With its lines far apart, the test is the fixed plan at its corner, which keeps both risks.
    duration = math.sqrt(shortest * longest) if method == "exact" else longest

    def plan(margins: Floats) -> SequentialPlan:
        """Reject and accept when the log of the likelihood ratio passes these two margins."""
        evidence, drift = np.arange(last + 1) * math.log(ratio), 1 - 1 / ratio
        accept = np.minimum((evidence[:-1] + margins[1]) / drift, duration)
        reject = np.clip((evidence - margins[0]) / drift, 0, duration)
        reject[0], reject[-1] = 0, duration
        return plan_of(ratio, accept, reject)

    walds = np.log([(1 - consumer) / producer, (1 - producer) / consumer])
    if method == "exact":
        return _calibrated(plan, walds, np.array([producer, consumer]), ratio)
    found = plan(walds)
    note = (
        f"Wald's lines are an approximation: the true risks are {risk_text(found.producer_risk)} "
        f"(producer) and {risk_text(found.consumer_risk)} (consumer), "
        f"for {risk_text(producer)} and {risk_text(consumer)} asked."
    )
    if found.producer_risk > producer * (1 + 1e-12) or found.consumer_risk > consumer * (1 + 1e-12):
        warnings.warn(note, ApproximationWarning, stacklevel=2)
    return replace(found, notes=(note,))


def _last_failure(
    ratio: float, producer: float, consumer: float, method: str, asked: int | None
) -> int:
    least = fixed_duration(ratio, producer_risk=producer, consumer_risk=consumer).accept + 1
    if asked is None:
        last = math.ceil(TRUNCATION * least) if method == "exact" else least
    else:
        last = checks.count("max_failures", asked, least=1)
    if last < least and method == "exact":
        raise InputError(f"max_failures must be {least:,} or more to keep both risks, not {last:,}")
    if last > MAX_FAILURES:
        raise InputError(
            f"the plan would run to {last:,} failures, and the limit is {MAX_FAILURES:,}: "
            + ("raise the ratio or the risks" if asked is None else "lower max_failures")
        )
    return last


def _calibrated(
    plan: Callable[[Floats], SequentialPlan], walds: Floats, asked: Floats, ratio: float
) -> SequentialPlan:
    """The quickest plan found whose computed risks are within `asked`.

    Each risk falls about as exp(−its margin), so Broyden's method starts from that slope. Whatever
    the search does, only a plan whose exact risks have been seen to hold is returned.
    """
    kept: list[SequentialPlan] = []

    def excess(margins: Floats) -> Floats:
        found = plan(margins)
        risks = np.array([found.producer_risk, found.consumer_risk])
        if (risks <= asked).all():
            kept.append(found)
        return np.asarray(np.log(np.maximum(risks, 1e-300) / asked) + MARGIN)

    def allowed(margins: Floats) -> Floats:
        # No failure at all must not accept too often; and once the first failure always rejects,
        # the reject line can come no closer.
        accept = max(margins[1], (MARGIN - math.log(asked[1])) * (1 - 1 / ratio))
        return np.array([max(margins[0], math.log(ratio) - accept - 1e-9), accept])

    # A failure overshoots the reject line, by about a third of its step on average.
    margins = allowed(walds - [math.log(ratio) / 3, 0])
    slopes, error = -np.eye(2), excess(margins)
    for _ in range(SEARCH_STEPS):
        if np.abs(error).max() <= MARGIN and kept:
            break
        if np.linalg.det(slopes) < 1e-4 or slopes.diagonal().max() >= 0:
            slopes = -np.eye(2)
        step = allowed(margins - np.clip(np.linalg.solve(slopes, error), -1, 1)) - margins
        if np.abs(step).max() < 1e-9:
            break
        margins, before = margins + step, error
        error = excess(margins)
        slopes += np.outer(error - before - slopes @ step, step) / (step @ step)
    widening = MARGIN
    while not kept:
        excess(margins + widening)
        widening *= 2
    return min(kept, key=lambda found: found.expected_time(1) + found.expected_time(ratio))
