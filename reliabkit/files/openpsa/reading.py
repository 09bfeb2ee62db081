"""From Open-PSA files to a study: its structure, then its events, then its components."""

import warnings
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any

from reliabkit.common.display import listed
from reliabkit.common.errors import InputError, located
from reliabkit.common.lazy import uncollected
from reliabkit.common.units import HOURS
from reliabkit.files.openpsa.conversions import Conversions
from reliabkit.files.openpsa.definitions import Groups, Model
from reliabkit.files.openpsa.deviates import Keys, as_probability, scaled
from reliabkit.files.openpsa.events import (
    PLAIN,
    Event,
    Quantity,
    events_of,
    linked_events,
    unknown_event,
)
from reliabkit.files.openpsa.expressions import Expressions, Source, read_sources
from reliabkit.files.openpsa.gates import Gates, constrained, top_gate
from reliabkit.files.openpsa.grammar import Element
from reliabkit.files.openpsa.overrides import (
    checked_overrides,
    gives_value,
    new_value,
    overridden,
)
from reliabkit.files.openpsa.parsing import read_roots
from reliabkit.files.openpsa.values import MISSION_TIME, Deviate, Value, deviates_of
from reliabkit.files.text import PathLike, as_path
from reliabkit.model.common_cause import free_name
from reliabkit.model.component import Component
from reliabkit.model.priors.laws import Adjusted, Demand
from reliabkit.model.study import Study

_MOST_NOTES = 5


@uncollected()
def read_openpsa(
    paths: PathLike | Iterable[PathLike],
    *,
    top: str | None = None,
    components: Mapping[str, Any] | None = None,
    unit: str = HOURS,
) -> Study:
    """The study of one top gate. Its time is 8,760 h, unless an export of ours kept another.

    `components` overrides events, parameters and common-cause groups by name, with the keys of a
    study file. `unit` is that file's unit of time, in which the tree's numbers are then taken.
    """
    several = isinstance(paths, Iterable) and not isinstance(paths, str)
    files = [as_path(path) for path in (paths if several else [paths])]  # type: ignore[union-attr]
    if not files:
        raise InputError("no file is given")
    names = listed([str(file) for file in files])
    overrides = checked_overrides({} if components is None else components)
    described = {unit for name, keys in overrides.items() for unit in keys["units"] or [name]}
    model = Model(read_roots(files))
    groups = Groups(model)
    gates = Gates(model, groups, described)
    gate = top_gate(model, gates, top, names)
    structure, idle = constrained(gates.structure(gate), model, gates)
    used = set(structure.units)
    events, notes = read_events(model, groups, gates.undeclared, used, overrides, unit)
    parts = components_of(events)
    undeclared = [each for each in gates.undeclared if each not in described]
    if len(notes) > _MOST_NOTES:
        hidden = len(notes) - _MOST_NOTES
        notes[_MOST_NOTES:] = [UserWarning(f"{hidden:,} more such remarks are not shown")]
    notes[:0] = map(UserWarning, (*_left_out(model, idle), *_schemes(groups), *_bare(undeclared)))
    name = (model.name or "").strip() or gate.scope.partition(".")[0] or None
    time = MISSION_TIME if model.time is None else model.time
    with located(names):
        study = Study(structure, parts, name=name, time=time, notes=[f"{n}." for n in notes])
    for note in notes:
        warnings.warn(note, stacklevel=5)
    return study


def _left_out(model: Model, idle: list[Element]) -> list[str]:
    by_noun: dict[str, list[str]] = {}
    for element, noun in (*model.left_out.items(), *((each, "substitution") for each in idle)):
        name = repr(element.name) if element.name else f"of line {element.line}"
        by_noun.setdefault(noun, []).append(name)
    if not by_noun:
        return []
    parts = [f"the {noun}{'s' * (len(own) > 1)} {listed(own, 3)}" for noun, own in by_noun.items()]
    remark = f"Only the fault tree is quantified. Left out: {'; '.join(parts)}"
    if by_noun.keys() & {"event tree", "rule", "alignment", "mission"} and any(
        each.tag.startswith("set-") for element in model.left_out for each in element.walk()
    ):
        remark += ". What they set, such as a house event, keeps the value of its definition"
    return [remark + (". No such substitution is on this top gate's events" if idle else "")]


def _schemes(groups: Groups) -> list[str]:
    alpha = [repr(name) for name, group in groups.used.items() if group.model == "alpha-factor"]
    if not alpha:
        return []
    return [
        f"The alpha factors of {listed(alpha)} are applied as Open-PSA specifies, for "
        "non-staggered testing; staggered tests would give rarer common failures"
    ]


def _bare(units: list[str]) -> list[str]:
    if not units:
        return []
    return [
        f"No basic event is defined, so these are taken for events without probabilities: "
        f"{listed(units)}. One of the model's files may be missing"
    ]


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
