from .acceptance import expected_time, operating_characteristic, sequential_chart
from .bench import schedule
from .campaigns import acceptance_curve, boundaries, cost_curve
from .diagrams.drawing import diagram
from .doubts import tornado
from .failure_modes import before_after, criticality_matrix, pareto
from .lifetimes import growth, lives, nomograph, stress_strength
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
