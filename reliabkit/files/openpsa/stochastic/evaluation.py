"""The events that the top event uses, with units applied and a study file's entries laid over."""

from collections.abc import Collection, Mapping

from reliabkit.common.display import listed
from reliabkit.common.errors import InputError, located
from reliabkit.common.units import HOURS
from reliabkit.files.openpsa.logic.definitions import Model
from reliabkit.files.openpsa.logic.groups import Groups
from reliabkit.files.openpsa.stochastic.conversions import Conversions
from reliabkit.files.openpsa.stochastic.events import Event, events_of, unknown_event
from reliabkit.files.openpsa.stochastic.expressions import Expressions
from reliabkit.files.openpsa.stochastic.keys import Keys
from reliabkit.files.openpsa.stochastic.links import linked_events
from reliabkit.files.openpsa.stochastic.overrides import gives_value, new_value, overridden
from reliabkit.files.openpsa.stochastic.sources import Source, read_sources
from reliabkit.files.openpsa.stochastic.values import Deviate, Value, deviates_of
from reliabkit.files.openpsa.syntax.elements import Element


def read_events(
    model: Model,
    groups: Groups,
    undeclared: Mapping[str, Element],
    used: Collection[str],
    overrides: Mapping[str, Keys],
    unit: str,
) -> tuple[dict[str, Event], list[Warning]]:
    """The events by name, and what the reader should be told of them."""
    parameters = {n for n, keys in overrides.items() if n not in used and not keys["units"]}
    described = {
        u: gives_value(keys) for n, keys in overrides.items() for u in keys["units"] or [n]
    }
    given: dict[str, Value] = {}

    def evaluated(by_hand: Conversions) -> tuple[dict[str, Source], Expressions]:
        symbols = parameters - given.keys()
        expressions = Expressions(model.parameters, symbols, given, by_hand)
        return read_sources(model, groups, used, expressions), expressions

    sources, expressions = evaluated(Conversions())
    by_hand = expressions.found
    by_hand.check()
    converted = [name for name in expressions.not_in_hours if name not in by_hand.labels]
    if converted and unit != HOURS:
        raise InputError(
            f"the study is in {unit}, but the fault tree's units convert "
            f"{listed(converted)} to hours; give the study in hours"
        )
    if by_hand.labels or by_hand.within:
        sources, expressions = evaluated(by_hand)
    # A parameter among joint draws is no component, so its new value goes into the expressions.
    while due := _new_values(_drawn_jointly(sources, described, parameters - {*given}), overrides):
        given |= due
        sources, expressions = evaluated(by_hand)
    notes = [*_on_units(expressions.not_in_hours, by_hand.labels), *expressions.notes]
    events = events_of(sources, described, notes)
    events |= {name: unknown_event(name, use.place) for name, use in undeclared.items()}
    rest = {name: keys for name, keys in overrides.items() if name not in given}
    return overridden(events, rest) if rest else events, notes


def _drawn_jointly(
    sources: Mapping[str, Source], described: Mapping[str, bool], parameters: Collection[str]
) -> dict[str, Deviate]:
    if not parameters:
        return {}
    linked = linked_events({u: source for u, source in sources.items() if not described.get(u)})
    found = (each for terms in linked for term in terms.values() for each in deviates_of(term))
    return {each.name: each for each in found if each.name and each.name in parameters}


def _new_values(deviates: Mapping[str, Deviate], overrides: Mapping[str, Keys]) -> dict[str, Value]:
    """Plain numbers first, since with them the rest may need no joint draws."""
    for certain in (True, False):
        values = {}
        for name, deviate in deviates.items():
            with located(f"components.{name}"):
                value = new_value(deviate, overrides[name], only_if_certain=certain)
            if value is not None:
                values[name] = value
        if values:
            return values
    return {}


def _on_units(units: Mapping[str, str], labels: Mapping[str, str]) -> list[Warning]:
    texts = []
    if left := [f"{name} ({units[name]}, at {place})" for name, place in labels.items()]:
        texts.append(
            f"The model converts a unit by itself for these, so they are taken as written: "
            f"{listed(left)}"
        )
    if names := [f"{name} ({unit})" for name, unit in units.items() if name not in labels]:
        texts.append(
            f"These are converted to hours, at 8,760 to the year: {listed(names)}. A number with "
            "no unit is in hours. SCRAM converts nothing; to read as it does, remove the unit "
            "attributes"
        )
    return [UserWarning(text) for text in texts]
