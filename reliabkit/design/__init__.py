"""Design-for-reliability calculators. Times are in hours, and lifetimes are scipy.stats laws."""

from reliabkit.design.allocation import Allocation, allocate
from reliabkit.design.growth import Growth, reliability_growth
from reliabkit.design.interference import stress_strength
from reliabkit.design.lives import bathtub, hazard, system_life
from reliabkit.design.rates import FailureRate, PartsCount, failure_rate, parts_count
from reliabkit.design.readiness import (
    Availability,
    availability,
    effectiveness,
    figures_of_merit,
    maintenance_advice,
)
from reliabkit.design.redundancy import Redundancy, place_redundancy
from reliabkit.design.worksheet import Fmeca, fmeca

__all__ = [
    "Allocation",
    "Availability",
    "FailureRate",
    "Fmeca",
    "Growth",
    "PartsCount",
    "Redundancy",
    "allocate",
    "availability",
    "bathtub",
    "effectiveness",
    "failure_rate",
    "figures_of_merit",
    "fmeca",
    "hazard",
    "maintenance_advice",
    "parts_count",
    "place_redundancy",
    "reliability_growth",
    "stress_strength",
    "system_life",
]
