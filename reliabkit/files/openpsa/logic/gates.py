"""The gates of a model, as a structure."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from reliabkit.common.display import counted
from reliabkit.common.errors import InputError
from reliabkit.files.openpsa.logic.definitions import Definition, Model, cycle
from reliabkit.files.openpsa.logic.groups import Groups
from reliabkit.files.openpsa.syntax.elements import Element
from reliabkit.files.openpsa.syntax.grammar import CONNECTIVES
from reliabkit.model.structure import Structure

Input = Structure | str
_COUNTING = ("atleast", "cardinality", "xor", "iff")
_TYPES = ("event", "gate", "basic-event", "house-event")


class _Frame(NamedTuple):
    """A formula being built; `gate` if it is a gate's whole formula."""

    element: Element
    scope: str
    gate: Definition | None
    waiting: Iterator[Element]
    inputs: list[Input]


class Gates:
    """Only what is asked for is built, so a fault elsewhere in the files blocks nothing.

    `described` names events that need no definition, because a study file gives one. Nor does any
    in a model that defines no basic event at all. `undeclared` gives each one's first use.
    """

    def __init__(self, model: Model, groups: Groups, described: Collection[str]) -> None:
        self._model, self._groups, self._described = model, groups, described
        self._events = model.events
        self._bare = all(each.kind != "basic-event" for each in model.events.by_name.values())
        self._built: dict[str, Input] = {}
        self.undeclared: dict[str, Element] = {}

    def uses(self, event: Definition) -> bool:
        """Whether anything built so far refers to it."""
        return event.name in self._built

    def structure(self, gate: Definition) -> Structure:
        return self._build(self._opened(gate), {gate.name: None})

    def formula(self, element: Element, scope: str) -> Structure:
        return self._build(_frame(element, scope, None), {})

    def _opened(self, gate: Definition) -> _Frame:
        return _frame(self._events.checked(gate).only_child("formula"), gate.scope, gate)

    def _build(self, first: _Frame, opened: dict[str, None]) -> Structure:
        stack = [first]
        while True:
            frame = stack[-1]
            for child in frame.waiting:
                if child.tag in CONNECTIVES:
                    stack.append(_frame(child, frame.scope, None))
                    break
                found = self._input(child, frame.scope)
                if not isinstance(found, Definition):
                    frame.inputs.append(found)
                    continue
                if found.name in opened:
                    raise child.error(f"the gates form a cycle: {cycle(opened, found.name)}")
                opened[found.name] = None
                stack.append(self._opened(found))
                break
            else:
                structure = _connected(stack.pop())
                if frame.gate:
                    self._built[opened.popitem()[0]] = structure
                if not stack:
                    return structure
                stack[-1].inputs.append(structure)

    def _input(self, element: Element, scope: str) -> Input | Definition:
        """What a leaf of a formula stands for, or the gate that must be built first."""
        if element.tag == "constant":
            return _constant(element.truth())
        name, kind = element.name, element.tag
        if kind == "event":
            kind = element.word("type", kind)
        if found := self._events.find(name, scope, kind):
            if found.name not in self._built and found.kind != "gate":
                self._built[found.name] = self._leaf(found)
            return self._built.get(found.name, found)
        if kind not in _TYPES:
            raise element.error(f"type must be one of {', '.join(_TYPES[1:])}, not {kind!r}")
        may_be_basic = name and kind in ("event", "basic-event")
        known = self._events.find(name, scope)
        if may_be_basic and not known and (self._bare or name in self._described):
            self.undeclared.setdefault(name, element)
            return name
        raise element.error(self._events.why_not(name, scope, kind))

    def _leaf(self, event: Definition) -> Input:
        if event.name in self._model.group_of:
            return self._groups.of(event).gates[event.true_name]
        element = self._events.checked(event)
        if event.kind == "basic-event":
            return event.true_name
        # The format's default for a house event is false.
        on = bool(element.children) and element.only_child("constant").truth()
        return _constant(on, event.true_name)


def _frame(formula: Element, scope: str, gate: Definition | None) -> _Frame:
    inputs = formula.children if formula.tag in CONNECTIVES else [formula]
    return _Frame(formula, scope, gate, iter(inputs), [])


def _constant(truth: bool, name: str | None = None) -> Structure:
    return Structure("true" if truth else "false", (), name=name)


def _connected(frame: _Frame) -> Structure:
    element, inputs = frame.element, tuple(frame.inputs)
    kind = element.tag if element.tag in CONNECTIVES else "or"
    if kind in _COUNTING:
        _check_distinct(element, inputs)
    least, most = (element.whole(k) if k in element.attributes else None for k in ("min", "max"))
    try:
        return _structure(kind, inputs, least, most, frame.gate and frame.gate.true_name)
    except InputError as error:
        raise element.error(str(error)) from None


def _structure(
    kind: str, inputs: tuple[Input, ...], least: int | None, most: int | None, name: str | None
) -> Structure:
    if kind == "imply" and len(inputs) != 2:
        raise InputError(f"imply takes 2 inputs, not {len(inputs)}")
    if kind == "iff":
        # The format's iff is associative: true when an even number of its inputs are false.
        if len(inputs) % 2:
            return Structure("xor", inputs, name=name)
        return Structure("not", (Structure("xor", inputs),), name=name)
    if kind == "imply":
        return Structure("or", (Structure("not", inputs[:1]), inputs[1]), name=name)
    if kind == "atleast" and least == 0:
        return _constant(True, name)
    if least is None or most is None:
        return Structure(kind, inputs, least, name)
    if not 0 <= least <= most <= len(inputs):
        raise InputError(
            f"cardinality cannot run from {least} to {most} with {counted(len(inputs), 'input')}"
        )
    terms = [Structure("atleast", inputs, least) if least else _constant(True)]
    if most < len(inputs):
        terms.append(Structure("not", (Structure("atleast", inputs, most + 1),)))
    return Structure("and", tuple(terms), name=name)


def _check_distinct(element: Element, inputs: tuple[Input, ...]) -> None:
    """A repeated input is harmless in `and` and `or`, but here it would count twice."""
    seen: set[str | int] = set()
    for child, item in zip(element.children, inputs, strict=True):
        key = item if isinstance(item, str) else id(item)
        if key in seen:
            raise child.error(f"{child.name!r} appears twice in this <{element.tag}>")
        seen.add(key)
