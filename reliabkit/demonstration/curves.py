"""Operating-characteristic curves."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from reliabkit.common import checks
from reliabkit.common.errors import InputError
from reliabkit.common.lazy import pd
from reliabkit.demonstration.acceptance import FixedPlan
from reliabkit.demonstration.boundaries import SequentialPlan
from reliabkit.demonstration.mtbf import MtbfPlan
from reliabkit.demonstration.weibull import WeibullPlan

AnyPlan = MtbfPlan | WeibullPlan | FixedPlan | SequentialPlan
POINTS = 61


def operating_characteristic(plan: AnyPlan, values: Iterable[float] | None = None) -> pd.DataFrame:
    """The chance of passing `plan`, against the truth.

    `values` are true MTBFs in hours for an MtbfPlan, true lives in hours for a WeibullPlan, and
    multiples of the lower MTBF for a fixed or sequential plan. By default they span the rise of
    the curve. The columns are `mtbf` or `life`, `pass_probability` and, for a fixed or
    sequential plan, `expected_time`.
    """
    if not isinstance(plan, AnyPlan):
        raise InputError(
            "plan must come from mtbf_plan, weibull_plan, fixed_duration or sequential, "
            f"not be a {type(plan).__name__}"
        )
    truths = _span(plan) if values is None else checks.each("values", values, checks.positive)
    columns = {
        "life" if isinstance(plan, WeibullPlan) else "mtbf": truths,
        "pass_probability": [plan.pass_probability(truth) for truth in truths],
    }
    if isinstance(plan, FixedPlan | SequentialPlan):
        columns["expected_time"] = [plan.expected_time(truth) for truth in truths]
    return pd.DataFrame(columns)


def _span(plan: AnyPlan) -> list[float]:
    """From a pass chance of 1% to one of 95%, and past the plan's own points."""
    if isinstance(plan, FixedPlan | SequentialPlan):
        low, high, step = 1.0, plan.ratio, plan.ratio**0.2
    else:
        low = high = plan.life if isinstance(plan, WeibullPlan) else plan.mtbf
        shape = plan.shape if isinstance(plan, WeibullPlan) else 1.0
        step = math.exp(0.3 / shape / math.sqrt(plan.failures + 1))

    def widened(end: float, factor: float, far: float) -> float:
        for _ in range(40):
            end = checks.computable("the curve's range", end * factor)
            if (plan.pass_probability(end) - far) * (factor - 1) >= 0:
                break
        return end

    ends = widened(low, 1 / step, 0.01), widened(high, step, 0.95)
    return [float(value) for value in np.geomspace(*ends, POINTS)]
