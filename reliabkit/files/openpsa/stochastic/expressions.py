"""The value of an expression, with its parameters followed and their units applied."""

from collections.abc import Collection, Generator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from reliabkit.common.errors import located
from reliabkit.files.openpsa.logic.definitions import Definition, Namespace, cycle
from reliabkit.files.openpsa.stochastic.deviates import deviate
from reliabkit.files.openpsa.stochastic.keys import scaled
from reliabkit.files.openpsa.stochastic.laws import LAWS
from reliabkit.files.openpsa.stochastic.units import UNITS, converted_by_hand, rescaled, unit_of
from reliabkit.files.openpsa.stochastic.values import (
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
)
from reliabkit.files.openpsa.syntax.elements import Element
from reliabkit.files.openpsa.syntax.grammar import TIMES, UNKNOWABLE
from reliabkit.model.deviates import DEVIATES


class _Context(NamedTuple):
    """Where names are looked up, and the span of time that counts as 1 there, in hours."""

    scope: str
    hours: float = 1.0


class _Measured(NamedTuple):
    """A value, and the units of the times and rates that went into it."""

    value: Value
    units: frozenset[str] = frozenset()


# It yields each evaluation whose result it needs, so that depth costs no stack.
_Evaluation = Generator[Any, _Measured, _Measured]


class Expressions:
    """Each parameter is evaluated once, so every use of it sees the same deviate.

    `symbols` are parameters that stay deviates, so that a new value can reach every use later;
    those in `given` have their new value now. Without `convert`, units are mere labels.
    """

    def __init__(
        self,
        parameters: Namespace,
        symbols: Collection[str],
        given: Mapping[str, Value],
        *,
        convert: bool = True,
    ) -> None:
        self._parameters, self._symbols, self._given = parameters, symbols, given
        self._convert = convert
        self._known: dict[str, _Measured] = {}
        self._opened: dict[str, None] = {}
        self._time = Term(Node("time", MISSION_TIME, timed=True))
        self.notes: list[Warning] = []
        # Each parameter that is not in hours, with its unit; and where the file converts a unit.
        self.not_in_hours: dict[str, str] = {}
        self.by_hand: dict[str, str] = {}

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
        return _Measured(*result).value

    def _evaluate(self, element: Element, context: _Context) -> _Evaluation:
        tag = element.tag
        if tag in ("float", "int", "bool"):
            return _Measured(_number(element))
        if tag in UNKNOWABLE:
            refusal = f"<{tag}> is not supported: the value of {element.name!r} is not in the tree"
            return _Measured(drawn(Deviate(element.place, refusal=refusal)))
        if tag in TIMES:
            self._note_unit("the mission time", unit_of(element))
            return _Measured(rescaled(self._time, context.hours, -1), frozenset({"hours"}))
        if tag == "parameter":
            return (yield from self._reference(element, context))
        if tag in ("ite", "switch"):
            return (yield from self._choice(element, context))
        values, units = [], frozenset[str]()
        for argument in _arguments(element):
            value, own = yield self._evaluate(argument, context)
            values.append(value)
            units |= own
        for unit in converted_by_hand(tag, values, units) if units else ():
            # A rate times 8,760 is a year's hazard, unless the result is to be in years-1.
            if unit != "hours-1" or context.hours != 1:
                self.by_hand.setdefault(unit, element.place)
        with located(element.place):
            if tag in DEVIATES:
                return _Measured(deviate(tag, values, element.place, self.notes), units)
            return _Measured(operated("GLM" if _is_glm(element) else tag, values), units)

    def _choice(self, element: Element, context: _Context) -> _Evaluation:
        """A branch that a fixed condition rules out is never evaluated."""
        cases, last = _cases(element)
        undecided, units = [], frozenset[str]()
        for condition, branch in cases:
            truth = settled((yield self._evaluate(condition, context)).value)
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
        return _Measured(result, units | own)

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
            unit, units = stated, frozenset({stated})
            value = rescaled(value, self._note_unit(found.name, unit), UNITS[unit].power)
        if unit := unit or stated:
            return _Measured(rescaled(value, context.hours, -UNITS[unit].power), units)
        if units and context.hours != 1:
            raise reference.error(
                f"{found.name!r} is computed from a time or a rate and has no unit, so it cannot "
                "be converted for use here; give it a unit"
            )
        return _Measured(value, units)

    def _parameter(self, parameter: Definition) -> _Evaluation:
        """In hours."""
        element, name = self._parameters.checked(parameter), parameter.true_name
        unit = unit_of(element)
        hours = self._note_unit(parameter.name, unit)
        self._opened[parameter.name] = None
        inside = element.only_child("expression")
        value, units = yield self._evaluate(inside, _Context(parameter.scope, hours))
        self._opened.popitem()
        if unit:
            value, units = rescaled(value, hours, UNITS[unit].power), frozenset({unit})
        value = _named(self._given.get(name, value), name)
        return _Measured(_symbol(value, parameter) if name in self._symbols else value, units)

    def _note_unit(self, name: str, unit: str | None) -> float:
        """The hours in the unit's span of time."""
        if unit is None or UNITS[unit].hours == 1:
            return 1.0
        self.not_in_hours[name] = unit
        return UNITS[unit].hours if self._convert else 1.0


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
