"""Each basic event as a quantity, which may be shared, and a law that makes it a probability."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from reliabkit.common import checks
from reliabkit.common.errors import located
from reliabkit.files.openpsa.definitions import Definition, Model, members_of
from reliabkit.files.openpsa.deviates import Deviate
from reliabkit.files.openpsa.elements import Element
from reliabkit.files.openpsa.expressions import (
    Expressions,
    Named,
    Node,
    Term,
    Value,
    is_rate,
    typical,
)
from reliabkit.files.openpsa.laws import LAWS
from reliabkit.model.common_cause import free_name
from reliabkit.model.formula import Formula, Step, periodic_test
from reliabkit.model.laws import Demand, Law, Wear
from reliabkit.model.unavailability import Adjusted, Repairable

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


def common_events(model: Model) -> dict[str, str]:
    """For each member of a common-cause group, the name of the event that fails them all."""
    taken = (
        {event.true_name for event in model.events.by_name.values()} if model.group_of else set()
    )
    names = {group: free_name(f"{group}-CCF", taken) for group in model.groups.by_name}
    return {member: names[group.name] for member, group in model.group_of.items()}


def read_events(
    model: Model, common: Mapping[str, str], overridden: Collection[str]
) -> dict[str, Event]:
    """Every basic event, by its true name, in the order of the files."""
    expressions = Expressions(model.parameters, overridden)
    groups = {name: _group(group, expressions) for name, group in model.groups.by_name.items()}
    events: dict[str, Event] = {}
    for name, definition in model.events.by_name.items():
        element, unit = definition.element, definition.true_name
        if definition.kind != "basic-event":
            continue
        if unit in events:
            raise element.error(f"{unit!r} is defined twice")
        if name in common:
            events[unit], events[common[name]] = groups[model.group_of[name].name]
        elif element.children:
            events[unit] = _event(expressions.value(element, definition.scope), element, unit)
        else:
            events[unit] = Event(Quantity({}, element.place, refusal="no probability is given"))
    return events


def _group(group: Definition, expressions: Expressions) -> tuple[Event, Event]:
    """A member's own failure and the common one: 1 − β and β of the group's probability."""
    element, size = group.element, len(members_of(group.element))
    if (kind := element.attributes["model"].strip()) != "beta-factor":
        raise element.error(
            f"the common-cause model {checks.shown(kind)} is not supported, only 'beta-factor'"
        )
    parts = [p for c in element.children for p in (c.children if c.tag == "factors" else [c])]
    totals, factors = ([p for p in parts if p.tag == tag] for tag in ("distribution", "factor"))
    if size < 2 or len(totals) != 1 or len(factors) != 1:
        raise element.error(
            f"the group {group.name!r} needs two or more members, one <distribution> "
            "and one <factor>"
        )
    factor = factors[0]
    if "level" in factor.attributes and factor.whole("level") != size:
        raise factor.error(f"the level of a beta factor must be the number of members, {size}")
    beta = expressions.value(factor, group.scope)
    if isinstance(beta, Term):
        raise factor.error("a beta factor that is a deviate or a law is not supported")
    with located(factor.place):
        beta = checks.probability("the beta factor", beta)
    quantity, law = _event(expressions.value(totals[0], group.scope), totals[0], group.name)
    quantity = quantity._replace(
        identity=quantity.identity or element, name=quantity.name or group.name
    )
    own, common = (Event(quantity, replace(law, weight=law.weight * w)) for w in (1 - beta, beta))
    return own, common


def _event(value: Value, element: Element, name: str) -> Event:
    place = element.place
    if not isinstance(value, Term):
        _check_probability(value, element, name)
        return Event(_known("probability", value, place))
    node, drawn = value.node, value.node.deviate
    weighted_law = node.operation in LAWS and not value.offset and 0 < value.slope <= 1
    if weighted_law and (event := _built_in(node, place)):
        return Event(event.quantity, replace(event.law, weight=value.slope))
    if not node.timed and not (drawn and drawn.refusal):
        _check_probability(typical(value), element, name)
    if drawn is None and not node.timed:
        return Event(_known("probability", typical(value), place))
    if drawn and is_rate(value):
        _check_probability(value.slope * drawn.keys.get("rate_max", 0), element, name)
        return Event(_uncertain(drawn), Adjusted(Demand(), share=value.slope))
    formula = Formula(_steps(value), drawn.mean if drawn else 1.0, f"{place}: {name!r}")
    return Event(_uncertain(drawn) if drawn else Quantity({"rate": 1.0}, place), Adjusted(formula))


def _check_probability(value: float, element: Element, name: str) -> None:
    if not 0 <= value <= 1:
        raise element.children[0].error(
            f"the probability of {name!r} must be between 0 and 1, not {value}"
        )


def _known(key: str, value: float, place: str, name: str | None = None) -> Quantity:
    name = value.name if isinstance(value, Named) else name
    return Quantity({key: float(value)}, place, name and (key, name), name)


def _uncertain(drawn: Deviate) -> Quantity:
    return Quantity(drawn.keys, drawn.place, drawn, drawn.name, drawn.refusal)


def _built_in(node: Node, place: str) -> Event | None:
    """None where an argument other than the rate varies, or the time is not linear."""
    *terms, time = node.arguments
    rate = None if node.operation == "Weibull" else terms.pop(node.operation == "GLM")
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
    drawn = rate.node.deviate
    if drawn and is_rate(rate):
        return Event(_uncertain(drawn), replace(clock, law=law, share=rate.slope))
    if drawn and drawn.refusal:
        # The law is kept for a study file that gives this event its rate.
        return Event(Quantity({}, drawn.place, refusal=drawn.refusal), replace(clock, law=law))
    return None


def _steps(value: Term) -> tuple[Step, ...]:
    """Each distinct step once, inputs first."""
    steps: dict[Step, int] = {}
    position: dict[Node, int] = {}

    def added(operation: str, *inputs: int, number: float = 0.0) -> int:
        return steps.setdefault(Step(operation, inputs, float(number)), len(steps))

    def of(item: Value) -> int:
        if not isinstance(item, Term):
            return added("number", number=item)
        at = position[item.node]
        if item.slope != 1:
            at = added("mul", added("number", number=item.slope), at)
        return added("add", at, added("number", number=item.offset)) if item.offset else at

    stack = [value.node]
    while stack:
        node = stack[-1]
        inner = [a.node for a in node.arguments if isinstance(a, Term) and a.node not in position]
        if inner:
            stack.extend(inner)
        elif stack.pop() not in position:
            position[node] = added(node.operation, *map(of, node.arguments))
    of(value)
    return tuple(steps)
