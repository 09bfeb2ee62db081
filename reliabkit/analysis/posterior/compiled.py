"""A study's two halves, made ready for computing."""

from contextlib import suppress
from functools import lru_cache

from reliabkit.analysis.posterior.factors import Posterior
from reliabkit.common.memory import uncollected
from reliabkit.engine.diagram import Diagram, compile_graph
from reliabkit.engine.limit import TooLargeError, chosen_limit, past_limit
from reliabkit.model.component import laws_of, prior_of
from reliabkit.model.structure import Structure, failure_graph
from reliabkit.model.study import Study

_BATCH_FLOATS = 2**19


def diagram_of(structure: Structure, units: tuple[str, ...]) -> Diagram:
    found = _within_limit(structure, units, limit := chosen_limit(None))
    if found is None:
        raise past_limit(limit)
    return found


@lru_cache(maxsize=4)
def _within_limit(structure: Structure, units: tuple[str, ...], limit: int) -> Diagram | None:
    """A failure is remembered too, for it takes longer than any success."""
    with uncollected(), suppress(TooLargeError):
        return compile_graph(failure_graph(structure, units), node_limit=limit)
    return None


def posterior_of(study: Study, time: float) -> Posterior:
    """From what is known of each component by itself."""
    components = study.components.values()
    return Posterior([prior_of(c) for c in components], [laws_of(c) for c in components], time)


def batch_size(units: int) -> int:
    """How many cases to hold at once: a power of two."""
    return 1 << min(max((_BATCH_FLOATS // max(units, 1)).bit_length() - 1, 3), 14)
