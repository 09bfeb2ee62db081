"""The value of each basic event that the top event uses, with parameters and units followed."""

from __future__ import annotations

from collections.abc import Collection, Generator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from reliabkit.common import checks
from reliabkit.common.errors import located
from reliabkit.files.openpsa.conversions import (
    UNITS,
    Conversions,
    Measured,
    Trace,
    origin,
    rescaled,
    unit_of,
)
from reliabkit.files.openpsa.definitions import Definition, Group, Groups, Model, Namespace, cycle
from reliabkit.files.openpsa.deviates import deviate, scaled
from reliabkit.files.openpsa.grammar import TIMES, UNKNOWABLE, Element
from reliabkit.files.openpsa.values import (
    LAWS,
    MISSION_TIME,
    Deviate,
    Named,
    Node,
    Term,
    Value,
    as_rate,
    drawn,
    operated,
    settled,
    typical,
)
from reliabkit.model.common_cause import shares
from reliabkit.model.formula import DEVIATES


class _Context(NamedTuple):
    """Where names are looked up, and the span of time that counts as 1 there, in hours."""

    scope: str
    hours: float = 1.0


# It yields each evaluation whose result it needs, so that depth costs no stack.
_Evaluation = Generator[Any, Measured, Measured]


class Expressions:
    """Each parameter is evaluated once, so every use of it sees the same deviate.

    `symbols` are parameters that stay deviates, so that a new value can reach every use later;
    those in `given` have their new value now. What is converted `by_hand` is left alone.
    """

    def __init__(
        self,
        parameters: Namespace,
        symbols: Collection[str],
        given: Mapping[str, Value],
        by_hand: Conversions,
    ) -> None:
        self._parameters, self._symbols, self._given = parameters, symbols, given
        self._by_hand = by_hand
        self._known: dict[str, Measured] = {}
        self._opened: dict[str, None] = {}
        self._time = Term(Node("time", MISSION_TIME, timed=True))
        self.notes: list[Warning] = []
        # Each parameter that is not in hours, with its unit; and what the file converts by itself.
        self.not_in_hours: dict[str, str] = {}
        self.found = Conversions()

    def value(self, holder: Element, scope: str) -> Value:
        """Of the one expression inside `holder`."""
        only = holder.only_child("expression")
        if only.tag == "float":
            return only.number()
        stack = [self._evaluate(only, _Context(scope))]
        result: Any = None
        while stack:
            try:
                stack.append(stack[-1].send(result))
                result = None
            except StopIteration as done:
                stack.pop()
                result = done.value
        value, trace = Measured(*result)
        self.found.close(trace, holder.place)
        return value

    def _evaluate(self, element: Element, context: _Context) -> _Evaluation:
        tag = element.tag
        if tag in ("float", "int", "bool"):
            return Measured(_number(element))
        if tag in UNKNOWABLE:
            refusal = f"<{tag}> is not supported: the value of {element.name!r} is not in the tree"
            return Measured(drawn(Deviate(element.place, refusal=refusal)))
        if tag in TIMES:
            self._note_unit("the mission time", unit_of(element))
            return Measured(rescaled(self._time, context.hours, -1), origin("", "hours"))
        if tag == "parameter":
            return (yield from self._reference(element, context))
        if tag in ("ite", "switch"):
            return (yield from self._choice(element, context))
        operands = []
        for argument in _arguments(element):
            operands.append((yield self._evaluate(argument, context)))
        values = [each.value for each in operands]
        units = self.found.through(tag, operands, element.place)
        with located(element.place):
            if tag in DEVIATES:
                return Measured(deviate(tag, values, element.place, self.notes), units)
            return Measured(operated("GLM" if _is_glm(element) else tag, values), units)

    def _choice(self, element: Element, context: _Context) -> _Evaluation:
        """A branch that a fixed condition rules out is never evaluated."""
        cases, last = _cases(element)
        undecided = []
        units: Trace = frozenset()
        for condition, branch in cases:
            truth, own = yield self._evaluate(condition, context)
            if context.hours == 1:
                self.found.close(own, condition.place)
            truth = settled(truth)
            if isinstance(truth, Term):
                value, own = yield self._evaluate(branch, context)
                undecided.append((truth, value))
                units |= own
            elif truth:
                last = branch
                break
        result, own = yield self._evaluate(last, context)
        for truth, value in reversed(undecided):
            result = operated("ite", [truth, value, result])
        return Measured(result, units | own)

    def _reference(self, reference: Element, context: _Context) -> _Evaluation:
        found = self._parameters.find(reference.name, context.scope)
        if found is None:
            why = self._parameters.why_not(reference.name, context.scope, "parameter")
            raise reference.error(why)
        if found.name in self._opened:
            raise reference.error(f"the parameters form a cycle: {cycle(self._opened, found.name)}")
        if found.name not in self._known:
            self._known[found.name] = yield self._parameter(found)
        value, units = self._known[found.name]
        unit, stated = unit_of(found.element), unit_of(reference)
        if unit and stated and UNITS[unit].power != UNITS[stated].power:
            raise reference.error(f"{found.name!r} is defined in {unit}, not in {stated}")
        if stated and not unit and not units:
            unit, units = stated, origin(found.name, stated)
            value = rescaled(value, self._note_unit(found.name, unit), UNITS[unit].power)
        if unit := unit or stated:
            hours = 1.0 if found.name in self._by_hand.labels else context.hours
            return Measured(rescaled(value, hours, -UNITS[unit].power), units)
        if units and context.hours != 1:
            raise reference.error(
                f"{found.name!r} is computed from a time or a rate and has no unit, so it cannot "
                "be converted for use here; give it a unit"
            )
        return Measured(value, units)

    def _parameter(self, parameter: Definition) -> _Evaluation:
        """In hours, unless the model converts it by itself."""
        element, name = self._parameters.checked(parameter), parameter.true_name
        unit = unit_of(element)
        hours = self._note_unit(parameter.name, unit)
        span = UNITS[unit].hours if unit and parameter.name not in self._by_hand.within else 1.0
        self._opened[parameter.name] = None
        inside = element.only_child("expression")
        value, units = yield self._evaluate(inside, _Context(parameter.scope, span))
        self._opened.popitem()
        if unit:
            self.found.close(units, element.place, span, parameter.name)
            value, units = rescaled(value, hours, UNITS[unit].power), origin(parameter.name, unit)
        value = _named(self._given.get(name, value), name)
        return Measured(_symbol(value, parameter) if name in self._symbols else value, units)

    def _note_unit(self, name: str, unit: str | None) -> float:
        """The hours in the unit's span of time."""
        if unit is None or UNITS[unit].hours == 1:
            return 1.0
        self.not_in_hours[name] = unit
        return 1.0 if name in self._by_hand.labels else UNITS[unit].hours


def _number(element: Element) -> float:
    if element.tag == "float":
        return element.number()
    return float(element.truth() if element.tag == "bool" else element.whole("value"))


def _is_glm(element: Element) -> bool:
    """The specification also calls it the exponential with four parameters."""
    return element.tag == "exponential" and len(element.children) == 4


def _arguments(element: Element) -> list[Element]:
    if element.tag != "histogram":
        return element.children
    bins = element.parts("bin")
    if not bins or element.children[1:] != bins or any(len(b.children) != 2 for b in bins):
        raise element.error("<histogram> takes its lower end, and then <bin>s of 2 numbers each")
    return [element.children[0], *(number for each in bins for number in each.children)]


def _cases(element: Element) -> tuple[list[list[Element]], Element]:
    """Each condition with its branch, and the branch for when none holds."""
    children = element.children
    if element.tag == "ite":
        if len(children) != 3:
            raise element.error(f"<ite> takes 3 arguments, not {len(children)}")
        return [children[:2]], children[2]
    cases = element.parts("case")
    if not children or children[:-1] != cases or any(len(c.children) != 2 for c in cases):
        raise element.error(
            "<switch> takes <case>s of a condition and a value each, and then one last value"
        )
    return [case.children for case in cases], children[-1]


def _named(value: Value, name: str) -> Value:
    """The innermost parameter gives the name: the others are only its aliases."""
    if isinstance(value, Term):
        if (inner := as_rate(value)) and not inner.name:
            slope = value.slope
            keys = scaled(inner.keys, slope)
            value = drawn(replace(inner, keys=keys, mean=inner.mean * slope, factor=slope))
        owner = _owner(value.node)
        owner.name = owner.name or name
    elif not isinstance(value, Named):
        value = Named(value)
        value.name = name
    return value


def _owner(node: Node) -> Deviate | Node:
    """What a parameter's name goes to."""
    return node.deviate or (node.deviates[0] if len(node.deviates) == 1 else node)


def _symbol(value: Value, parameter: Definition) -> Value:
    name, place = parameter.true_name, parameter.element.place
    if not isinstance(value, Term):
        return drawn(Deviate(place, float(value), {"rate": float(value)}, name=name))
    owner, is_whole = _owner(value.node), value[1:] == (1, 0)
    has_keys = isinstance(owner, Deviate) and owner.keys
    is_simple = value.node.operation in ("rate", *LAWS) and (has_keys or not value.node.deviates)
    if owner.name == name and is_whole and is_simple:
        return value
    refusal = f"{name!r} is no plain rate or prior, so its entry must give a whole value"
    return drawn(Deviate(place, name=name, refusal=refusal))


class Source(NamedTuple):
    """An event's probability is `weight` × `value`. `value` is None if the files give none."""

    value: Value | None
    element: Element
    weight: float = 1.0
    group: Definition | None = None


def read_sources(
    model: Model, groups: Groups, used: Collection[str], expressions: Expressions
) -> dict[str, Source]:
    """By true name, in the order of the files."""
    sources: dict[str, Source] = {}
    waiting = dict(groups.used)
    for name, event in model.events.by_name.items():
        element, unit = event.element, event.true_name
        if name in model.group_of:
            if group := waiting.pop(model.group_of[name].name, None):
                sources |= {u: s for u, s in _of_group(group, expressions).items() if u in used}
        elif event.kind == "basic-event" and unit in used:
            if unit in sources:
                raise element.error(f"{unit!r} is defined twice")
            value = expressions.value(element, event.scope) if element.children else None
            sources[unit] = Source(value, element)
    return sources


def _of_group(group: Group, expressions: Expressions) -> dict[str, Source]:
    definition, holder = group.definition, group.distribution
    total = expressions.value(holder, definition.scope)
    factors = [settled(expressions.value(each, definition.scope)) for each in group.factors]
    _check_factors(group, factors)
    fixed = not any(isinstance(factor, Term) for factor in factors)
    if not fixed and not (isinstance(total, Term) and total.node.timed):
        with located(holder.place):
            _check_typical("the group's probability", total)
    by_level = {}
    with located(definition.element.place):
        for level, share in shares(group.model, [*map(_Factor, factors)], group.size).items():
            if isinstance(share.value, Term):
                by_level[level] = Source(operated("mul", [share.value, total]), holder)
            else:
                by_level[level] = Source(total, holder, share.value, definition)
    # The first member leads, as it does in the file, and the others follow its common events.
    first, *others = group.causes
    ordered = [first, *sorted(others, key=lambda cause: len(cause.members) == 1)]
    return {cause.name: by_level[len(cause.members)] for cause in ordered}


def _check_factors(group: Group, factors: list[Value]) -> None:
    for element, factor in zip(group.factors, factors, strict=True):
        with located(element.place):
            _check_typical(f"a factor of the {group.model} model", factor)
    if group.model == "alpha-factor" and not any(map(typical, factors)):
        raise group.definition.element.error("the alpha factors cannot all be 0")


def _check_typical(what: str, value: Value) -> None:
    """One that cannot be known is refused later, unless a study file describes the events."""
    if not (isinstance(value, Term) and value.node.is_refused):
        checks.probability(what, typical(value))


class _Factor:
    """A value with the arithmetic that `shares` needs, since a factor may be a deviate."""

    def __init__(self, value: Value) -> None:
        self.value = value

    def _with(self, tag: str, other: _Factor | float) -> _Factor:
        return _Factor(operated(tag, [self.value, getattr(other, "value", other)]))

    def __add__(self, other: _Factor | float) -> _Factor:
        return self._with("add", other)

    def __mul__(self, other: _Factor | float) -> _Factor:
        return self._with("mul", other)

    def __truediv__(self, other: _Factor | float) -> _Factor:
        return self._with("div", other)

    def __rsub__(self, other: float) -> _Factor:
        return _Factor(other)._with("sub", self)

    __radd__, __rmul__ = __add__, __mul__
