"""Arithmetic, reduced to numbers wherever it depends on neither the time nor a deviate.

What remains becomes the steps of a formula. The built-in laws have their arguments checked here.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from reliabkit.common.checks import finite, non_negative, positive, probability
from reliabkit.common.errors import InputError
from reliabkit.common.units import YEAR
from reliabkit.model.formula import OPERATIONS, Step

MISSION_TIME = float(YEAR)


class Named(float):
    """A number that comes straight from a parameter. Arithmetic on it gives a plain one."""

    name: str


@dataclass(eq=False)
class Deviate:
    """One uncertain quantity: `factor` × the distribution `tag` of its arguments.

    `keys` describe it as a component, where they can. `name` is its parameter's. `refusal` says
    why it cannot be used, which is an error only if no study file describes the event instead.
    """

    place: str
    mean: float = math.nan
    keys: Mapping[str, Any] = field(default_factory=dict)
    tag: str = ""
    arguments: Sequence[Value] = ()
    factor: float = 1.0
    name: str | None = None
    refusal: str | None = None


@dataclass(eq=False)
class Node:
    """One of OPERATIONS, "time", or "rate" for `deviate` itself.

    `typical` is its value at the deviates' means and the mission time. `name` is its parameter's.
    `deviates` are the first two that it rests on, which is enough to tell one from several.
    """

    operation: str
    typical: float
    arguments: Sequence[Value] = ()
    timed: bool = False
    deviates: tuple[Deviate, ...] = ()
    is_refused: bool = False
    deviate: Deviate | None = None
    name: str | None = None


class Term(NamedTuple):
    """`slope` × `node` + `offset`. Kept apart, so that a scaled rate is still seen as a rate."""

    node: Node
    slope: float = 1.0
    offset: float = 0.0


Value = float | Term


def typical(value: Value) -> float:
    return value.slope * value.node.typical + value.offset if isinstance(value, Term) else value


def as_rate(value: Value) -> Deviate | None:
    """The deviate, if the value is a plain multiple of one."""
    if isinstance(value, Term) and value.slope > 0 and not value.offset:
        return value.node.deviate
    return None


def settled(value: Value) -> Value:
    """A law over fixed hours is a number too, once its rate no longer has to be kept."""
    constant = isinstance(value, Term) and not value.node.timed and not value.node.deviates
    return typical(value) if constant else value


def drawn(deviate: Deviate) -> Term:
    return Term(_node("rate", deviate.mean, deviate.arguments, deviate))


def _node(
    operation: str, value: float, arguments: Sequence[Value], own: Deviate | None = None
) -> Node:
    inner = [each.node for each in arguments if isinstance(each, Term)]
    deviates = dict.fromkeys([own] if own else []) | {d: None for n in inner for d in n.deviates}
    is_refused = bool(own and own.refusal) or any(node.is_refused for node in inner)
    timed = any(node.timed for node in inner)
    return Node(operation, value, arguments, timed, tuple(deviates)[:2], is_refused, own)


def nodes_of(value: Value) -> list[Node]:
    """Every node that the value rests on, once each, arguments first."""
    order: dict[Node, None] = {}
    stack = [value.node] if isinstance(value, Term) else []
    while stack:
        terms = (each for each in stack[-1].arguments if isinstance(each, Term))
        if inner := [term.node for term in terms if term.node not in order]:
            stack += reversed(inner)
        else:
            order[stack.pop()] = None
    return list(order)


def deviates_of(value: Value) -> list[Deviate]:
    return [node.deviate for node in nodes_of(value) if node.deviate]


def operated(tag: str, arguments: Sequence[Value]) -> Value:
    """One of OPERATIONS."""
    function, counts = OPERATIONS[tag]
    values = [settled(each) for each in arguments]
    if len(values) not in counts if counts else not values:
        expected = " or ".join(map(str, counts)) or "1 or more"
        raise InputError(f"<{tag}> takes {expected} arguments, not {len(values)}")
    terms = [value for value in values if isinstance(value, Term)]
    numbers = [np.float64(typical(value)) for value in values]
    result = math.nan
    if all(map(math.isfinite, numbers)):
        if tag in LAWS:
            check_arguments(tag, numbers, any_time=any(term.node.timed for term in terms))
        with np.errstate(all="ignore"):
            result = float(function(*numbers))
    # With a term, it may be a branch that is never taken; if it is taken, its event says so.
    if not terms and not math.isfinite(result):
        raise InputError(f"<{tag}> of {', '.join(f'{n:g}' for n in numbers[:5])} is {result}")
    if not terms and tag not in LAWS:
        return result
    if len(terms) == 1 and (line := _line(tag, values, terms[0])):
        return line if line.slope else line.offset
    return Term(_node(tag, result, values))


def _line(tag: str, values: Sequence[Value], term: Term) -> Term | None:
    """The result where it is linear in its only term."""
    numbers = [value for value in values if not isinstance(value, Term)]
    leads, product = values[0] is term, math.prod(numbers)
    if tag == "add":
        slope, offset = 1.0, sum(numbers)
    elif tag == "sub":
        slope, offset = (1.0, -sum(numbers)) if leads else (-1.0, numbers[0] - sum(numbers[1:]))
    elif tag in ("mul", "neg"):
        slope, offset = product if tag == "mul" else -1.0, 0.0
    elif tag == "div" and leads and product:
        slope, offset = 1 / product, 0.0
    else:
        return None
    return Term(term.node, slope * term.slope, slope * term.offset + offset)


LAWS = ("exponential", "GLM", "Weibull", "periodic-test")

_RATE = ("failure rate", non_negative)
_REPAIR = ("repair rate", non_negative)
_TIME = ("time", non_negative)
_TESTS = (("test interval", positive), ("time of the first test", non_negative))
_ARGUMENTS = {
    ("exponential", 2): (_RATE, _TIME),
    ("GLM", 4): (("probability on demand", probability), _RATE, _REPAIR, _TIME),
    ("Weibull", 4): (("scale", positive), ("shape", positive), ("delay", non_negative), _TIME),
    ("periodic-test", 4): (_RATE, *_TESTS, _TIME),
    ("periodic-test", 5): (_RATE, _REPAIR, *_TESTS, _TIME),
    ("periodic-test", 11): (
        _RATE,
        ("failure rate during a test", non_negative),
        _REPAIR,
        *_TESTS,
        ("probability that a test breaks the unit", probability),
        ("test duration", non_negative),
        ("availability during a test", finite),
        ("test coverage", probability),
        ("probability of a bad restart", probability),
        _TIME,
    ),
}


def check_arguments(law: str, numbers: Sequence[float], *, any_time: bool) -> None:
    """With `any_time`, the law may begin later than the usual mission ends."""
    for argument, number in zip(_ARGUMENTS[law, len(numbers)], numbers, strict=True):
        meaning, check = argument
        if argument is not _TIME or not any_time:
            check(f"the {meaning} of <{law}>", number)
    if len(numbers) == 11 and numbers[6] > numbers[3]:
        raise InputError(f"a test of {numbers[6]:g} h cannot recur every {numbers[3]:g} h")


def steps_of(
    value: Term, *, height: float = 0.0, columns: Mapping[Deviate, int] | None = None
) -> tuple[Step, ...]:
    """Each distinct step once, inputs first.

    The one deviate is the component's rate less `height`. With `columns`, there may be several,
    and each is drawn from its own.
    """
    steps: dict[Step, int] = {}
    position: dict[Node, int] = {}

    def added(operation: str, *inputs: int, number: float = 0.0) -> int:
        return steps.setdefault(Step(operation, inputs, float(number)), len(steps))

    def line(at: int, slope: float, offset: float) -> int:
        if slope != 1:
            at = added("mul", added("number", number=slope), at)
        return added("add", at, added("number", number=offset)) if offset else at

    def of(item: Value) -> int:
        if isinstance(item, Term):
            return line(position[item.node], item.slope, item.offset)
        return added("number", number=item)

    for node in nodes_of(value):
        if node.deviate is None:
            position[node] = added(node.operation, *map(of, node.arguments))
        elif columns is None:
            position[node] = line(added("rate"), 1, -height)
        else:
            draw = added(node.deviate.tag, of(columns[node.deviate]), *map(of, node.arguments))
            position[node] = line(draw, node.deviate.factor, 0)
    of(value)
    return tuple(steps)
