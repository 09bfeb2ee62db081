from .acceptance import expected_time, operating_characteristic, sequential_chart
from .bench import schedule
from .campaigns import acceptance_curve, boundaries, cost_curve
from .designs import (
    before_after,
    criticality_matrix,
    growth,
    lives,
    nomograph,
    pareto,
    stress_strength,
)
from .diagrams.drawing import diagram
from .doubts import tornado
from .planning import frontier, heat_map, history, sweep
from .saving import save
from .standing import distribution, importance
from .style import colours, use_style, words

__all__ = [
    "acceptance_curve",
    "before_after",
    "boundaries",
    "colours",
    "cost_curve",
    "criticality_matrix",
    "diagram",
    "distribution",
    "expected_time",
    "frontier",
    "growth",
    "heat_map",
    "history",
    "importance",
    "lives",
    "nomograph",
    "operating_characteristic",
    "pareto",
    "save",
    "schedule",
    "sequential_chart",
    "stress_strength",
    "sweep",
    "tornado",
    "use_style",
    "words",
]
