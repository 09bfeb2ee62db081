"""Columns that give way where they cannot go with the rest of their row.

Tables of the first release could hold these headers, which it ignored, and they must keep opening.
"""

import re
from collections.abc import Set

from reliabkit.files.tables.headers import Heading
from reliabkit.files.tables.layout import squeezed
from reliabkit.model.knowledge import LEVEL_KEYS

# How each key's yielding headers start. Each is settled without those that gave way before it.
YIELDING = {
    "probability": "pfd|probabilityof",
    "rate": "unit|predicted|part|fr|hazard|fitrate|base|generic",
    "mtbf": "mean",
    "scale": "weibull(eta|η)|characteristic|scaleparameter",
    "weibull_shape": "weibull(?!shape$)|(β|beta)weibull",
    "demands": "",
    "hours": "field",
    "failures": "field|number|no(?!mbre)",
    "common_cause": "",
}
_UNCERTAINTIES = ("alpha", "error_factor", "sd", "rate_min")


def yields(heading: Heading) -> bool:
    return heading.key in YIELDING and bool(re.match(YIELDING[heading.key], squeezed(heading.text)))


def is_mean_life(heading: Heading | None) -> bool:
    """A datasheet's MTBF is one over the rate in useful life, and may far exceed the mean life."""
    return bool(heading and squeezed(heading.text).startswith(("mttf", "meanlife", "meantimeto")))


def clashes(key: str, row: Set[str], firm: Set[str]) -> bool:
    """Whether `key` cannot go with a row's keys, of which the `firm` ones never give way."""
    levels = row & firm & {*LEVEL_KEYS}
    if key == "common_cause":
        return row.isdisjoint(("units", "quantity"))
    if key == "weibull_shape":
        return bool(levels - {"scale"})
    if key in LEVEL_KEYS:
        return bool(levels)
    if not levels:
        return key == "demands" and "hours" in row & firm
    extent = "demands" if "probability" in levels else "hours"
    learns = "scale" not in levels and not row.isdisjoint(_UNCERTAINTIES)
    return not (learns and key in ("failures", extent) and {"failures", extent} <= row)
