"""A model's gates as a structure: its top event, and the substitutions that constrain it."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from reliabkit.common import checks
from reliabkit.common.display import counted, listed
from reliabkit.common.errors import InputError
from reliabkit.files.openpsa.definitions import Definition, Groups, Model, cycle
from reliabkit.files.openpsa.grammar import CONNECTIVES, REFERENCES, Element, checked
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


def top_gate(model: Model, gates: Gates, name: str | None, files: str) -> Definition:
    """The gate of this name, or else the only one that no other gate uses."""
    events = model.events
    every = [each for each in events.by_name.values() if each.kind == "gate"]
    if not every:
        beside = "event tree" in model.left_out.values()
        hint = ", and event trees are not quantified" if beside else ""
        raise InputError(f"{files}: no gate is defined{hint}; is one of the model's files missing?")
    if name is not None and (found := events.find(checks.text("gate", name), "", "gate")):
        return found
    inputs, undefined = _inputs(model, every)
    used = set().union(*inputs.values())
    tops = [gate for gate in every if gate.name not in used]
    names = listed([gate.name for gate in tops], 20)
    if name is not None:
        hint = checks.suggestion(name, [gate.name for gate in every])
        raise InputError(
            f"{files}: there is no gate {checks.shown(name)}"
            + (hint or f"; the top gates are {names}")
        )
    if len(tops) > 1:
        raise InputError(
            f"{files}: there are {len(tops):,} top gates ({names}); choose one with gate, as in "
            f'--gate {tops[0].name}, or gate="{tops[0].name}" in Python or a study file{undefined}'
        )
    reached = _reached(inputs, [top.name for top in tops])
    for gate in every:
        # Only a cycle puts a gate out of reach of every top, and the top meant may be in it.
        if gate.name not in reached:
            gates.structure(gate)
    return tops[0]


def _inputs(model: Model, gates: list[Definition]) -> tuple[dict[str, set[str]], str]:
    """The gates that each gate names; and a gate that is missing, which can leave a false top."""
    events, undefined = model.events, ""
    inputs: dict[str, set[str]] = {}
    for gate in gates:
        inputs[gate.name] = names = set()
        for each in (gate, *events.repeats.get(gate.name, ())):
            for element in each.element.walk():
                if element.tag == "basic-event" or element.tag not in REFERENCES:
                    continue
                if found := events.find(element.name, each.scope, "gate"):
                    names.add(found.name)
                elif element.tag == "gate" and not undefined:
                    why = events.why_not(element.name, each.scope, "gate")
                    undefined = f". At {element.place}, {why}"
    return inputs, undefined


def _reached(inputs: dict[str, set[str]], starts: list[str]) -> set[str]:
    reached, waiting = set(starts), list(starts)
    while waiting:
        fresh = inputs[waiting.pop()] - reached
        reached |= fresh
        waiting += fresh
    return reached


def constrained(top: Structure, model: Model, gates: Gates) -> tuple[Structure, list[Element]]:
    """The top and (hypothesis implies target), for each substitution on events that it uses.

    Also the substitutions that are on other events.
    """
    waiting, constraints = dict(model.substitutions), []
    # A target is a new event of the tree, which may bring in a further substitution.
    while due := [each for each in waiting if _concerns(each, waiting[each], model, gates)]:
        constraints += [_constraint(each, waiting.pop(each), gates) for each in due]
    return Structure("and", (top, *constraints)) if constraints else top, list(waiting)


def _concerns(substitution: Element, scope: str, model: Model, gates: Gates) -> bool:
    """A hypothesis that names no event, or an unknown one, is never passed over."""
    parts = [part for part in substitution.children if part.tag != "target"]
    references = [each for part in parts for each in part.walk() if each.tag in REFERENCES]
    for reference in references:
        found = model.events.find(reference.name, scope)
        if found is None or found.kind != "basic-event" or gates.uses(found):
            return True
    return not references


def _constraint(element: Element, scope: str, gates: Gates) -> Structure:
    label = f"the substitution {element.name!r}" if element.name else "this substitution"
    if checked(element).parts("source"):
        raise element.error(
            f"{label} has a <source>, which is not supported: it takes events out of cut sets, "
            "and no Boolean formula can do that. Write its effect into the gates in its place"
        )
    hypotheses, targets = element.parts("hypothesis"), element.parts("target")
    if len(hypotheses) != 1 or len(targets) != 1 or not targets[0].children:
        raise element.error(f"{label} needs one <hypothesis> and one <target>")
    hypothesis = gates.formula(hypotheses[0].only_child("formula"), scope)
    target = Structure("and", tuple(gates.formula(each, scope) for each in targets[0].children))
    return Structure("or", (Structure("not", (hypothesis,)), target))
