from .acceptance import expected_time, operating_characteristic, sequential_chart
from .diagrams.drawing import diagram
from .doubts import tornado
from .failure_modes import before_after, criticality_matrix, pareto
from .lifetimes import growth, lives, nomograph, stress_strength
from .planning import frontier, heat_map, history, sweep
from .saving import save
from .standing import distribution, importance
from .style import colours, use_style, words

__all__ = [
    "before_after",
    "colours",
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
    "sequential_chart",
    "stress_strength",
    "sweep",
    "tornado",
    "use_style",
    "words",
]
