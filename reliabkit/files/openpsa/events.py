"""Each basic event as a quantity, which may be shared, and a law that makes it a probability."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from reliabkit.files.openpsa.deviates import cut_at_zero, depth, raised
from reliabkit.files.openpsa.expressions import Source
from reliabkit.files.openpsa.values import (
    LAWS,
    MISSION_TIME,
    Deviate,
    Named,
    Node,
    Term,
    Value,
    as_rate,
    deviates_of,
    nodes_of,
    steps_of,
    typical,
)
from reliabkit.model.common_cause import weighted
from reliabkit.model.formula import MIDDLE_ROW, Formula, JointFormula, Unknown, periodic_test
from reliabkit.model.priors.laws import Adjusted, Demand, Law, Repairable, Wear

PLAIN = Adjusted()


class Quantity(NamedTuple):
    """A rate or a probability. Events whose quantities have the same `identity` share it."""

    keys: Mapping[str, Any]
    place: str
    identity: Hashable = None
    name: str | None = None
    refusal: str | None = None


class Event(NamedTuple):
    quantity: Quantity
    law: Adjusted = PLAIN


def unknown_event(name: str, place: str) -> Event:
    return Event(Quantity({}, place), Adjusted(Unknown(f"{place}: {name!r}")))


def events_of(
    sources: Mapping[str, Source], described: Mapping[str, bool], notes: list[Warning]
) -> dict[str, Event]:
    """`described` has each name that a study file describes: True if it gives a whole new value."""
    replaced = {name for name, wholly in described.items() if wholly}
    kept = {
        unit: source
        for unit, source in sources.items()
        if isinstance(source.value, Term) and not (unit in replaced or source.value.node.is_refused)
    }
    joint: dict[str, Event] = {}
    for terms in linked_events(kept):
        joint |= _joint_events(terms, sources)
    heights = _heights({u: s for u, s in kept.items() if u not in joint}, described, notes)
    events = {}
    for unit, source in sources.items():
        event = joint.get(unit) or _event(unit, source, heights, replaced=unit in replaced)
        events[unit] = _in_group(event, source) if source.group else event
    return events


def _in_group(event: Event, source: Source) -> Event:
    assert source.group is not None
    quantity = event.quantity._replace(
        identity=event.quantity.identity or source.group.element,
        name=event.quantity.name or source.group.name,
    )
    return Event(quantity, weighted(event.law, source.weight))


def _joint_events(terms: Mapping[str, Term], sources: Mapping[str, Source]) -> dict[str, Event]:
    deviates = list({each: None for term in terms.values() for each in deviates_of(term)})
    columns = {each: column for column, each in enumerate(deviates)}
    name = next((each.name for each in deviates if each.name), None)
    quantity = Quantity({}, deviates[0].place, deviates[0], name)
    laws: dict[Term, Adjusted] = {}
    for unit, term in terms.items():
        if term not in laws:
            source = sources[unit]
            if not term.node.timed:
                _check_probability(typical(term), source, unit)
            place = f"{source.element.place}: {unit!r}"
            laws[term] = Adjusted(JointFormula(steps_of(term, columns=columns), MIDDLE_ROW, place))
    return {unit: Event(quantity, laws[term]) for unit, term in terms.items()}


def _heights(
    sources: Mapping[str, Source], described: Mapping[str, bool], notes: list[Warning]
) -> dict[Deviate, float]:
    """Give each deviate that reaches below zero keys that do not; and say how far each rose."""
    users: dict[Deviate, dict[str, Source]] = {}
    for unit, source in sources.items():
        assert isinstance(source.value, Term)
        for deviate in source.value.node.deviates:
            if depth(deviate) and not described.get(deviate.name or ""):
                users.setdefault(deviate, {})[unit] = source
    heights = {}
    for deviate, own in users.items():
        height = depth(deviate)
        laws = [_event(unit, source, {deviate: height}).law.law for unit, source in own.items()]
        # A study file speaks of the deviate itself, never of a raised one.
        if not described.keys() & {deviate.name, *own} and all(map(_takes_any_rate, laws)):
            deviate.keys, heights[deviate] = raised(deviate.keys, height), height
        else:
            deviate.keys = cut_at_zero(deviate, notes)
    return heights


def _takes_any_rate(law: Law) -> bool:
    return isinstance(law, Formula) and not np.isnan(law.unclipped(np.zeros(1), MISSION_TIME)[0])


def _event(
    name: str, source: Source, heights: Mapping[Deviate, float], *, replaced: bool = False
) -> Event:
    value, place = source.value, source.element.place
    if value is None:
        return unknown_event(name, place)
    if not isinstance(value, Term):
        _check_probability(value, source, name)
        return Event(_known("probability", value, place))
    node = value.node
    weighted_law = node.operation in LAWS and not value.offset and 0 < value.slope <= 1
    if weighted_law and (event := _built_in(value, place, replaced)):
        return Event(event.quantity, replace(event.law, weight=value.slope))
    if needs_draws(value):
        return Event(_missing(value))
    if not node.timed and not node.is_refused:
        _check_probability(typical(value), source, name)
    if not node.deviates and not node.timed:
        return Event(_known("probability", typical(value), place))
    if deviate := as_rate(value):
        _check_probability(value.slope * deviate.keys.get("rate_max", 0), source, name)
        return Event(_uncertain(deviate), Adjusted(Demand(), share=value.slope))
    quantity, mean, height = Quantity({"rate": 1.0}, place), 1.0, 0.0
    for deviate in node.deviates:
        height = heights.get(deviate, 0.0)
        quantity, mean = _uncertain(deviate), deviate.mean + height
    formula = Formula(steps_of(value, height=height), mean, f"{place}: {name!r}")
    return Event(quantity, Adjusted(formula))


def _check_probability(value: float, source: Source, name: str) -> None:
    if not 0 <= value <= 1:
        raise source.element.children[0].error(
            f"the probability of {name!r} must be between 0 and 1, not {value}"
        )


def _known(key: str, value: float, place: str, name: str | None = None) -> Quantity:
    name = value.name if isinstance(value, Named) else name
    return Quantity({key: float(value)}, place, name and (key, name), name)


def _uncertain(deviate: Deviate) -> Quantity:
    return Quantity(deviate.keys, deviate.place, deviate, deviate.name, deviate.refusal)


def _missing(value: Term) -> Quantity:
    """For an event that is refused, unless a study file gives its value."""
    deviates = deviates_of(value)
    first = next((each for each in deviates if each.refusal), deviates[0])
    return Quantity({}, first.place, refusal=first.refusal or "its value is missing")


def _built_in(value: Term, place: str, replaced: bool) -> Event | None:
    """None where an argument other than the rate varies, or the time is not linear.

    An event whose rate is `replaced` always keeps its law, its other terms at their means.
    """
    node = value.node
    *terms, time = node.arguments
    rate = None if node.operation == "Weibull" else terms.pop(node.operation == "GLM")
    if replaced and rate is not None:
        *terms, time = map(_at_mean, (*terms, time))
    numbers = [float(term) for term in terms if not isinstance(term, Term)]
    if len(numbers) < len(terms):
        return None
    if not isinstance(time, Term):
        clock = Adjusted(pace=0.0, hours=float(time))
    elif time.node.operation == "time" and time.slope > 0:
        clock = Adjusted(pace=time.slope, hours=time.offset)
    else:
        return None
    if rate is None:
        scale, shape, delay = numbers
        keys = {"weibull_shape": shape, "scale": scale}
        return Event(Quantity(keys, place), replace(clock, hours=clock.hours - delay))
    law: Law = Wear()
    if numbers:
        law = Repairable(*numbers) if node.operation == "GLM" else periodic_test(*numbers)
    if not isinstance(rate, Term):
        return Event(_known("rate", rate, place, node.name), replace(clock, law=law))
    if (deviate := as_rate(rate)) and not needs_draws(rate):
        return Event(_uncertain(deviate), replace(clock, law=law, share=rate.slope))
    if rate.node.is_refused or (replaced and rate.node.deviates):
        # The law is kept for a study file that gives this event its rate.
        return Event(_missing(rate), replace(clock, law=law))
    return None


def _at_mean(value: Value) -> Value:
    varies = isinstance(value, Term) and (value.node.timed or value.node.is_refused)
    return value if varies else typical(value)


_STEPWISE = ("eq", "df", "lt", "gt", "leq", "geq", "floor", "ceil", "mod")


def linked_events(sources: Mapping[str, Source]) -> list[dict[str, Term]]:
    """Each event that one component's keys cannot describe, with all that share a deviate with it.

    Leaving those out would take one uncertain quantity for two.
    """
    terms = {u: s.value for u, s in sources.items() if isinstance(s.value, Term)}
    seeds = [unit for unit, term in terms.items() if needs_draws(term)]
    if not seeds:
        return []
    deviates = {unit: deviates_of(term) for unit, term in terms.items()}
    users: dict[Deviate, list[str]] = {}
    for unit, own in deviates.items():
        for deviate in own:
            users.setdefault(deviate, []).append(unit)
    leader: dict[str, str] = {}
    for seed in seeds:
        waiting = [seed]
        while waiting:
            if (unit := waiting.pop()) not in leader:
                leader[unit] = seed
                waiting += [other for each in deviates[unit] for other in users.pop(each, ())]
    linked: dict[str, dict[str, Term]] = {}
    for unit, term in terms.items():
        if unit in leader:
            linked.setdefault(leader[unit], {})[unit] = term
    return list(linked.values())


def needs_draws(term: Term) -> bool:
    if len(deviates := term.node.deviates) != 1:
        return bool(deviates)
    if not deviates[0].keys:
        return not deviates[0].refusal
    return any(map(_jumps, nodes_of(term)))


def _jumps(node: Node) -> bool:
    """Whether its value may jump as a deviate moves, which would defeat quadrature."""
    if node.operation == "periodic-test":
        return any(isinstance(each, Term) and each.node.deviates for each in node.arguments[1:])
    return node.operation in _STEPWISE and bool(node.deviates)
