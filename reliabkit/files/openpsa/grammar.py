"""An XML element that knows its file and line, and which elements may stand where."""

from __future__ import annotations

import difflib
import math
import re
from pathlib import Path
from typing import NamedTuple

from reliabkit.common import checks
from reliabkit.common.errors import InputError
from reliabkit.model.formula import DEVIATES, OPERATIONS

# Our own `<attribute>`s: a name that the format forbids, such as "pump A", and the study's time.
TRUE_NAME = "reliabkit-name"
OWN_TIME = "reliabkit-mission-time"
# The tag of text that stands where only elements may.
STRAY_TEXT = "#text"


class Element:
    """`children` leaves out labels and attributes, which describe and never compute."""

    __slots__ = ("attributes", "children", "file", "line", "name", "tag")

    def __init__(self, tag: str, attributes: dict[str, str], file: Path, line: int) -> None:
        self.tag, self.attributes, self.file, self.line = tag, attributes, file, line
        self.name = attributes["name"].strip() if "name" in attributes else ""
        self.children: list[Element] = []

    @property
    def place(self) -> str:
        return f"{self.file}: line {self.line}"

    def word(self, key: str, default: str = "") -> str:
        """An attribute, without the spaces that the format allows around it."""
        return self.attributes.get(key, default).strip()

    def error(self, message: str) -> InputError:
        return InputError(f"{self.place}: {message}")

    def parts(self, tag: str) -> list[Element]:
        return [child for child in self.children if child.tag == tag]

    def walk(self) -> list[Element]:
        """This element and all that it holds, level by level."""
        found = [self]
        for element in found:
            found += element.children
        return found

    def only_child(self, what: str) -> Element:
        if len(self.children) != 1:
            subject = repr(self.name) if "name" in self.attributes else f"<{self.tag}>"
            raise self.error(f"{subject} must hold one {what}, not {len(self.children)}")
        return self.children[0]

    def truth(self) -> bool:
        value = self.word("value").lower()
        if value not in ("true", "false", "1", "0"):
            raise self.error(f"<{self.tag}> must be true or false, not {checks.shown(value)}")
        return value in ("true", "1")

    def whole(self, key: str) -> int:
        text = self.word(key)
        if not re.fullmatch(r"[+-]?[0-9]{1,18}", text):
            raise self.error(
                f"{key} of <{self.tag}> must be a whole number, not {checks.shown(text)}"
            )
        return int(text)

    def number(self, key: str = "value") -> float:
        text = self.attributes[key]
        try:
            number = math.nan if "_" in text else float(text)
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            subject = f"<{self.tag}>" if key == "value" else key
            hint = "; write a decimal point, and no separator of thousands" if "," in text else ""
            raise self.error(f"{subject} must be a finite number, not {checks.shown(text)}{hint}")
        return number


ROOTS = ("opsa-mef", "open-psa")
REFERENCES = frozenset({"event", "gate", "basic-event", "house-event"})
CONNECTIVES = frozenset(
    {"and", "or", "atleast", "not", "xor", "nand", "nor", "iff", "imply", "cardinality"}
)
TIMES = ("system-mission-time", "mission-time")
# Valid expressions whose value a fault tree does not hold.
UNKNOWABLE = ("extern-function", "test-initiating-event", "test-functional-event")
# What stands beside the fault trees and is not quantified, with the noun for it.
LEFT_OUT = {
    "define-event-tree": "event tree",
    "define-initiating-event": "initiating event",
    "define-initiating-event-group": "initiating event group",
    "define-consequence": "consequence",
    "define-consequence-group": "consequence group",
    "define-rule": "rule",
    "define-alignment": "alignment",
    "define-mission": "mission",
    "define-extern-library": "external library",
    "define-extern-function": "external function",
}

_FORMULAS = REFERENCES | CONNECTIVES | {"constant"}
_EXPRESSIONS = frozenset(
    {*OPERATIONS, *TIMES, *UNKNOWABLE, "float", "int", "bool", "parameter", "switch", "histogram"}
    | {tag for tag in DEVIATES if tag.endswith("-deviate")}
)
_DATA = frozenset({"define-basic-event", "define-house-event", "define-parameter"})
_TREE = _DATA | {"define-gate", "define-component", "define-CCF-group", "define-substitution"}
_MODEL = _TREE.union(LEFT_OUT, {"define-fault-tree", "model-data"})
_DYNAMIC_GATES = ("pand", "por", "priority", "seq", "spare", "csp", "wsp", "hsp", "fdep")


class _Rule(NamedTuple):
    children: frozenset[str]
    needs: frozenset[str]
    takes: frozenset[str]


def _rule(children: frozenset[str] = frozenset(), needs: str = "", may: str = "") -> _Rule:
    takes = {*needs.split(), *may.split(), TRUE_NAME, OWN_TIME, "xmlns"}
    return _Rule(children, frozenset(needs.split()), frozenset(takes))


_OPERATION = _rule(_EXPRESSIONS)
_BASIC_EVENTS = frozenset({"basic-event"})
_RULES = {
    **dict.fromkeys(ROOTS, _rule(_MODEL, may="name")),
    **dict.fromkeys((*_EXPRESSIONS, "distribution", "bin", "case"), _OPERATION),
    **dict.fromkeys(CONNECTIVES, _rule(_FORMULAS)),
    **dict.fromkeys((*REFERENCES, "test-initiating-event"), _rule(needs="name")),
    **dict.fromkeys(("float", "int", "bool", "constant"), _rule(needs="value")),
    **dict.fromkeys(TIMES, _rule(may="unit")),
    "define-fault-tree": _rule(_TREE, "name"),
    "define-component": _rule(_TREE, "name", "role"),
    "model-data": _rule(_DATA | {"define-CCF-group"}),
    "define-gate": _rule(_FORMULAS, "name", "role"),
    "define-house-event": _rule(frozenset({"constant", "bool"}), "name", "role"),
    "define-basic-event": _rule(_EXPRESSIONS, "name", "role"),
    "define-parameter": _rule(_EXPRESSIONS, "name", "role unit"),
    "define-CCF-group": _rule(
        frozenset({"members", "distribution", "factor", "factors"}), "name model", "role"
    ),
    "members": _rule(_BASIC_EVENTS),
    "factors": _rule(frozenset({"factor"})),
    "factor": _rule(_EXPRESSIONS, may="level"),
    "define-substitution": _rule(frozenset({"hypothesis", "source", "target"}), may="name type"),
    "hypothesis": _rule(_FORMULAS),
    "source": _rule(_BASIC_EVENTS),
    "target": _rule(_BASIC_EVENTS | {"constant"}),
    "event": _rule(needs="name", may="type"),
    "atleast": _rule(_FORMULAS, "min"),
    "cardinality": _rule(_FORMULAS, "min max"),
    "parameter": _rule(needs="name", may="unit"),
    "histogram": _rule(_EXPRESSIONS | {"bin"}),
    "switch": _rule(_EXPRESSIONS | {"case"}),
    "extern-function": _rule(_EXPRESSIONS, "name"),
    "test-functional-event": _rule(needs="name state"),
}


def check_container(container: Element) -> None:
    """Only what it holds directly: a definition is checked when the top event needs it."""
    rule = _RULES[container.tag]
    _check_attributes(container, rule)
    for child in container.children:
        if child.tag not in rule.children:
            raise child.error(_misplaced(child, container, rule))


def checked(definition: Element) -> Element:
    """The definition, once all that it holds is known to be in its place."""
    waiting = [(definition, _RULES[definition.tag])]
    for element, rule in waiting:
        if element.attributes.keys() != rule.needs:
            _check_attributes(element, rule)
        for child in element.children:
            if child.tag not in rule.children:
                raise child.error(_misplaced(child, element, rule))
            is_plain = child.name and len(child.attributes) == 1 and not child.children
            if is_plain and child.tag in REFERENCES:
                continue  # Most elements are so.
            # <and>, <or> and <not> join events in a gate, and truth values in an expression.
            joins_values = child.tag in CONNECTIVES and "float" in rule.children
            waiting.append((child, _OPERATION if joins_values else _RULES[child.tag]))
    return definition


def _misplaced(child: Element, parent: Element, rule: _Rule) -> str:
    tag = checks.shown(child.tag)[1:-1]
    if tag == STRAY_TEXT:
        return f"<{parent.tag}> cannot hold the text {checks.shown(child.word('value'))}"
    if tag in _RULES or tag in LEFT_OUT:
        return f"<{tag}> cannot stand inside <{parent.tag}>"
    if tag.lower() in _DYNAMIC_GATES:
        return f"<{tag}> is a dynamic gate, which is not supported: Open-PSA trees are static"
    return f"<{tag}> is not an element of Open-PSA{_misspelt(tag, rule.children)}"


def _check_attributes(element: Element, rule: _Rule) -> None:
    for key in element.attributes:
        # One with a prefix belongs to another tool's namespace.
        if key not in rule.takes and ":" not in key:
            raise element.error(
                f"the attribute {checks.shown(key)} of <{element.tag}> is not supported"
                + _misspelt(key, rule.takes)
            )
    for key in sorted(rule.needs - element.attributes.keys()):
        raise element.error(f"<{element.tag}> needs the attribute {key!r}")


def _misspelt(word: str, known: frozenset[str]) -> str:
    """Only a very near word is offered: <cosh> for <cost> would load, and be wrong."""
    spellings = {re.sub(r"[-_]", "", each.lower()): each for each in known}
    plain = re.sub(r"[-_]", "", word.lower())
    near = difflib.get_close_matches(plain[:100], spellings, n=1, cutoff=0.85)
    return f"; did you mean {spellings[near[0]]!r}?" if near else ""
