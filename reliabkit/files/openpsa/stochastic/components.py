"""From the basic events that the top event uses to a study's components."""

from collections.abc import Hashable, Mapping
from dataclasses import replace

from reliabkit.common.display import listed
from reliabkit.common.errors import InputError, located
from reliabkit.files.openpsa.stochastic.events import PLAIN, Event, Quantity
from reliabkit.files.openpsa.stochastic.keys import as_probability, scaled
from reliabkit.model.common_cause import free_name
from reliabkit.model.component import Component
from reliabkit.model.priors.laws import Demand
from reliabkit.model.unavailability import Adjusted


def components_of(events: Mapping[str, Event]) -> dict[str, Component]:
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
                f"{quantity.place}: {quantity.refusal}, for the event {listed(units)}. Write a "
                "number in its place, or give the event a probability or a rate under [components] "
                "in a study file"
            )
        name, is_given = units[0], quantity.identity == ("given", quantity.name)
        if quantity.name and (is_given or len(units) > 1):
            name = quantity.name if quantity.name in units else free_name(quantity.name, taken)
        alone = units == [name]
        if alone and law is PLAIN and not is_given and quantity.keys.keys() == {"probability"}:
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
    if all(law.law == Demand() for law in laws) and (on_demand := as_probability(keys)):
        keys, laws = on_demand, [replace(law, law=PLAIN.law) for law in laws]
    own = () if all(law == PLAIN for law in laws) else tuple(laws)
    return Component(**keys, units=units, _laws=own)
