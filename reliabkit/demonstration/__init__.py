"""Classical demonstration tests: one item, a series system, and MTBF acceptance plans."""

from reliabkit.demonstration.acceptance import (
    Decision,
    FixedPlan,
    fixed_duration,
    fixed_duration_from,
)
from reliabkit.demonstration.boundaries import SequentialPlan, sequential_from
from reliabkit.demonstration.curves import operating_characteristic
from reliabkit.demonstration.mtbf import MtbfBounds, MtbfPlan, mtbf_bounds, mtbf_plan
from reliabkit.demonstration.series_bounds import (
    EquivalentTime,
    SeriesLife,
    equivalent_time,
    series_life,
)
from reliabkit.demonstration.series_plans import SeriesPlan, series_plan
from reliabkit.demonstration.wald import sequential
from reliabkit.demonstration.weibull import WeibullPlan, acceleration_factor, weibull_plan

__all__ = [
    "Decision",
    "EquivalentTime",
    "FixedPlan",
    "MtbfBounds",
    "MtbfPlan",
    "SequentialPlan",
    "SeriesLife",
    "SeriesPlan",
    "WeibullPlan",
    "acceleration_factor",
    "equivalent_time",
    "fixed_duration",
    "fixed_duration_from",
    "mtbf_bounds",
    "mtbf_plan",
    "operating_characteristic",
    "sequential",
    "sequential_from",
    "series_life",
    "series_plan",
    "weibull_plan",
]
