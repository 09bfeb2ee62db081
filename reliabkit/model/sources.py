"""Knowledge that can be bought in place of tests."""

from collections.abc import Mapping
from dataclasses import dataclass

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located

MAX_SOURCES = 6


@dataclass(frozen=True)
class Source:
    """Bought once. `worth` counts tests run to failure, or demands."""

    name: str
    cost: float
    worth: float


def sources_from(key: str, value: object) -> tuple[Source, ...]:
    if isinstance(value, tuple) and all(isinstance(item, Source) for item in value):
        return value
    if not isinstance(value, Mapping):
        raise InputError(f"{key} must look like {{expert = {{cost = 3, worth = 2}}}}")
    if len(value) > MAX_SOURCES:
        raise InputError(f"{key} lists {len(value)}, and the limit is {MAX_SOURCES} a component")
    sources = []
    for name, terms in value.items():
        with located(f"{key}.{checks.text('the name of a source', name)}"):
            if isinstance(terms, Mapping):
                checks.known_keys(terms, ("cost", "worth"))
            if not isinstance(terms, Mapping) or len(terms) != 2:
                raise InputError("give its cost, and its worth in equivalent tests")
            cost = checks.non_negative("cost", terms["cost"])
            sources.append(Source(name, cost, checks.positive("worth", terms["worth"])))
    return tuple(sources)
