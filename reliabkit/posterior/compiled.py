"""A study's two halves, made ready for computing."""

from functools import lru_cache

from reliabkit.common.memory import uncollected
from reliabkit.engine.diagram import Diagram, compile_graph
from reliabkit.model.component import laws_of, prior_of
from reliabkit.model.logic import failure_graph
from reliabkit.model.structure import Structure
from reliabkit.model.study import Study
from reliabkit.posterior.factors import Posterior

_BATCH_FLOATS = 2**19


@lru_cache(maxsize=4)
def diagram_of(structure: Structure, units: tuple[str, ...]) -> Diagram:
    with uncollected():
        return compile_graph(failure_graph(structure, units))


def posterior_of(study: Study, time: float) -> Posterior:
    """From what is known of each component by itself."""
    components = study.components.values()
    return Posterior([prior_of(c) for c in components], [laws_of(c) for c in components], time)


def batch_size(units: int) -> int:
    """How many cases to hold at once: a power of two."""
    return 1 << min(max((_BATCH_FLOATS // max(units, 1)).bit_length() - 1, 3), 14)
