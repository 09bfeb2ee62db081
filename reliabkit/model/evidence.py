"""Real test results, summed into what they say of each component."""

import warnings
from collections.abc import Mapping
from dataclasses import replace

from reliabkit.common import checks
from reliabkit.common.display import format_number
from reliabkit.common.errors import InputError, in_file, located
from reliabkit.model.component import Component, untestable_because, wear_of, with_evidence
from reliabkit.model.readings import Results, readings_of


def components_after(
    components: Mapping[str, Component], owners: Mapping[str, str], results: Results
) -> dict[str, Component]:
    """The components with these results added to what was known, and taken from `max_tests`."""
    totals: dict[str, list[float]] = {}
    doubts: dict[str, str] = {}
    for unit, given_hours, failed, count, _, place in readings_of(results):
        with in_file(place):
            name = _checked_name(unit, components, owners)
            hours = checks.non_negative("hours", given_hours)
        component = components[name]
        if component.acceleration > 1 and hours > 1.5 * (component.test_hours or hours):
            doubts.setdefault(name, f"{place}: {format_number(hours)} h")
        total = totals.setdefault(name, [0, 0, 0])
        total[0] += failed * count
        total[1] += count * wear_of(component).exposure(hours * component.acceleration)
        total[2] += count
    if not totals:
        raise InputError("there are no results: give one row an article (component, hours, failed)")
    for name, found in doubts.items():
        warnings.warn(
            f"{found} is far past the test_hours of {name!r}. Give hours on the bench: they are "
            "multiplied by its acceleration, so hours in service would overstate the reliability",
            stacklevel=3,
        )
    updated = dict(components)
    for name, (failures, exposure, articles) in totals.items():
        with located(f"results for {name}"):
            updated[name] = with_evidence(components[name], failures, exposure)
        if cap := components[name].max_tests:
            updated[name] = replace(updated[name], max_tests=max(cap - int(articles), 0))
    return updated


def _checked_name(name: str, components: Mapping[str, Component], owners: Mapping[str, str]) -> str:
    name = owners.get(name, name)
    if name not in components:
        raise InputError(f"there is no component {name!r}{checks.suggestion(name, components)}")
    if reason := untestable_because(components[name]):
        raise InputError(f"results cannot update {name!r}: {reason}")
    return name
