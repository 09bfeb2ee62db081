"""From Open-PSA files to a study."""

import warnings
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from reliabkit.common.display import listed
from reliabkit.common.errors import ApproximationWarning, InputError, located
from reliabkit.files.openpsa.definitions import Model
from reliabkit.files.openpsa.deviates import scaled
from reliabkit.files.openpsa.elements import read_elements
from reliabkit.files.openpsa.events import (
    PLAIN,
    Event,
    Quantity,
    common_events,
    read_events,
)
from reliabkit.files.openpsa.expressions import MISSION_TIME
from reliabkit.files.openpsa.gates import Gates
from reliabkit.files.openpsa.overrides import checked_overrides, overridden
from reliabkit.files.text import PathLike, as_path
from reliabkit.model.common_cause import free_name
from reliabkit.model.component import Component, prior_of
from reliabkit.model.study import Study
from reliabkit.model.unavailability import Adjusted

# A normal law cut at zero has a higher mean than the file states. Past this, say so.
_MOST_SHIFT = 1e-3


def read_openpsa(
    paths: PathLike | Iterable[PathLike],
    *,
    top: str | None = None,
    components: Mapping[str, Any] | None = None,
) -> Study:
    """The study of one top gate, with a time of 8,760 h.

    `components` overrides events, parameters and common-cause groups by name, with the keys of a
    study file.
    """
    several = isinstance(paths, Iterable) and not isinstance(paths, str)
    files = [as_path(path) for path in (paths if several else [paths])]  # type: ignore[union-attr]
    if not files:
        raise InputError("no file is given")
    overrides = checked_overrides({} if components is None else components)
    described = {unit for name, keys in overrides.items() for unit in keys["units"] or [name]}
    model = Model(map(read_elements, files))
    common = common_events(model)
    names = listed([str(file) for file in files])
    gate, structure = Gates(model, common, described).top(top, names)
    used = set(structure.units)
    parameters = {
        name for name, keys in overrides.items() if name not in used and not keys["units"]
    }
    defined = read_events(model, common, parameters)
    events = {unit: event for unit, event in defined.items() if unit in used}
    for unit in structure.units:
        if unit not in events:
            events[unit] = Event(Quantity({}, names, refusal="no probability is given"))
    parts = _components(overridden(events, overrides) if overrides else events)
    name = (model.name or "").strip() or gate.scope.partition(".")[0] or None
    with located(names):
        return Study(structure, parts, name=name, time=MISSION_TIME)


def _components(events: Mapping[str, Event]) -> dict[str, Component]:
    groups: dict[Hashable, list[str]] = {}
    for unit, event in events.items():
        groups.setdefault(event.quantity.identity or unit, []).append(unit)
    taken, components = set(events), {}
    # Large trees repeat a few probabilities, and a component is immutable.
    by_probability: dict[float, Component] = {}
    for units in groups.values():
        quantity, law = events[units[0]]
        if quantity.refusal:
            raise InputError(
                f"{quantity.place}: {quantity.refusal}, for the event {listed(units)}. Change it "
                "there, or describe the event under [components] in a study file"
            )
        name, is_given = units[0], quantity.identity == ("given", quantity.name)
        if quantity.name and (is_given or len(units) > 1):
            name = quantity.name if quantity.name in units else free_name(quantity.name, taken)
        alone = units == [name]
        if alone and law is PLAIN and not is_given and "probability" in quantity.keys:
            chance = quantity.keys["probability"]
            if chance not in by_probability:
                by_probability[chance] = Component(probability=chance)
            components[name] = by_probability[chance]
            continue
        laws = [events[unit].law for unit in units]
        with located(quantity.place):
            components[name] = _component(quantity, [] if alone else units, laws, is_given)
    return components


def _component(
    quantity: Quantity, units: list[str], laws: list[Adjusted], is_given: bool
) -> Component:
    keys, shares = quantity.keys, {law.share for law in laws}
    if 1 not in shares and not is_given:
        # A life test measures an event's rate, which a mere multiplier is not.
        keys = scaled(keys, max(shares))
        laws = [replace(law, share=law.share / max(shares)) for law in laws]
    own = () if all(law == PLAIN for law in laws) else tuple(laws)
    component = Component(**keys, units=units, _laws=own)
    if "sd" in keys and not is_given:
        mean = prior_of(component).mean
        if mean > keys["rate"] * (1 + _MOST_SHIFT):
            warnings.warn(
                f"{quantity.place}: the <normal-deviate> is cut at zero, which raises its mean "
                f"from {keys['rate']:.4g} to {mean:.4g}",
                ApproximationWarning,
                stacklevel=4,
            )
    return component
