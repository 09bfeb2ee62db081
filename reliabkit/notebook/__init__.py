"""What the project's notebooks share: their inputs, computed sentences, and figures.

This package changes with the notebooks, and is not part of the public API.
"""

from reliabkit.common.display import counted, listed
from reliabkit.common.display import format_number as number
from reliabkit.common.display import format_percent as percent
from reliabkit.common.display import format_probability as probability
from reliabkit.notebook.plans import brief, caveat, compared, shown, spread, swept, totals
from reliabkit.notebook.showing import DATA_VARIABLE, interact, say, show
from reliabkit.notebook.studies import (
    belief,
    by_component,
    in_doubt,
    load_study,
    locate,
    restated,
    simplified,
    target_within_reach,
    with_prior,
    worth_testing,
)
from reliabkit.plot.style import plain

__all__ = [
    "DATA_VARIABLE",
    "belief",
    "brief",
    "by_component",
    "caveat",
    "compared",
    "counted",
    "in_doubt",
    "interact",
    "listed",
    "load_study",
    "locate",
    "number",
    "percent",
    "plain",
    "probability",
    "restated",
    "say",
    "show",
    "shown",
    "simplified",
    "spread",
    "swept",
    "target_within_reach",
    "totals",
    "with_prior",
    "worth_testing",
]
