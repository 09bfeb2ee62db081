"""What the files define, which definition a name refers to, and the common-cause groups."""

from collections.abc import Collection, Iterable
from functools import cached_property
from typing import NamedTuple

from reliabkit.common import checks
from reliabkit.common.errors import located
from reliabkit.files.openpsa.grammar import (
    LEFT_OUT,
    OWN_TIME,
    ROOTS,
    TRUE_NAME,
    Element,
    check_container,
    checked,
)
from reliabkit.model.common_cause import MODELS, Cause, causes, member_gates
from reliabkit.model.structure import Structure

_NAMED_CONTAINERS = ("define-fault-tree", "define-component")
_CONTAINERS = (*ROOTS, *_NAMED_CONTAINERS, "model-data")
# Every private name holds its containers' names, so deep nesting would fill memory.
_LONGEST_PATH = 1000


class Definition(NamedTuple):
    """`kind` is the tag that refers to it. A private `name` begins with its `scope`.

    `scope` is the containers' names, each followed by a full stop.
    """

    kind: str
    name: str
    scope: str
    element: Element

    @property
    def true_name(self) -> str:
        return self.element.attributes.get(TRUE_NAME, self.name)


class Namespace:
    """A name means the definition in the same container, else a public one, else a full path."""

    def __init__(self) -> None:
        self.by_name: dict[str, Definition] = {}
        # Each definition of a name that was taken, under that of the first.
        self.repeats: dict[str, list[Definition]] = {}
        self._by_path: dict[str, Definition] = {}

    def add(self, kind: str, element: Element, scope: str, private: bool) -> Definition:
        name = element.name
        if not name:
            raise element.error(f"<{element.tag}> needs a name")
        definition = Definition(kind, scope + name if private else name, scope, element)
        first = self.by_name.get(definition.name) or self._by_path.get(scope + name)
        if first is None:
            self.by_name[definition.name] = self._by_path[scope + name] = definition
            return definition
        if first.element is not element and not _declares_member(first.element, element):
            self.repeats.setdefault(first.name, []).append(definition)
        return first

    def find(self, name: str, scope: str = "", kind: str = "event") -> Definition | None:
        found = self._by_path.get(scope + name)
        if found and kind in (found.kind, "event"):
            return found
        for found in (self.by_name.get(name), self._by_path.get(name)):
            if found and kind in (found.kind, "event"):
                return found
        return None

    def checked(self, definition: Definition) -> Element:
        """Its element. A fault in a definition matters only once something needs it."""
        for again in self.repeats.get(definition.name, ()):
            raise again.element.error(
                f"{again.element.name!r} is defined twice, first at {definition.element.place}"
            )
        return checked(definition.element)

    def why_not(self, name: str, scope: str, kind: str) -> str:
        what = f"the {kind.replace('-', ' ')} {checks.shown(name)}"
        if other := self.find(name, scope):
            return f"{what} is a {other.kind.replace('-', ' ')}, at {other.element.place}"
        for path in self.by_name:
            if path.endswith(f".{name}"):
                return f"{what} is not defined here; a private one is named {path!r}"
        alike = [each.name for each in self.by_name.values() if kind in (each.kind, "event")]
        return f"{what} is not defined in any file given{checks.suggestion(name, alike)}"


def _declares_member(*pair: Element) -> bool:
    """Some tools also declare a group's members, with no probability of their own."""
    tags = {element.tag for element in pair if not element.children}
    return tags == {"basic-event", "define-basic-event"}


class Model:
    """The definitions of one or several files. `time` is the one that an export of ours kept."""

    def __init__(self, roots: Iterable[Element]) -> None:
        self.events, self.parameters, self.groups = Namespace(), Namespace(), Namespace()
        self.group_of: dict[str, Definition] = {}
        self.substitutions: dict[Element, str] = {}
        self.left_out: dict[Element, str] = {}
        self.name: str | None = None
        self.time: float | None = None
        for root in roots:
            self.name = self.name or root.attributes.get(TRUE_NAME, root.attributes.get("name"))
            if OWN_TIME in root.attributes:
                self._take_time(root)
            waiting = [(root, "", False)]
            while waiting:
                waiting.extend(reversed(self._take(*waiting.pop())))

    def _take_time(self, root: Element) -> None:
        time = root.number(OWN_TIME)
        with located(root.place):
            checks.non_negative(OWN_TIME, time)
        if self.time not in (None, time):
            raise root.error(f"{OWN_TIME} is {time:g} here, and {self.time:g} in another file")
        self.time = time

    def _take(self, element: Element, scope: str, private: bool) -> list[tuple[Element, str, bool]]:
        """Register a definition, or return what a container holds."""
        tag = element.tag
        if "role" in element.attributes and tag not in LEFT_OUT:
            with located(element.place):
                role = checks.choice("role", element.word("role"), ("public", "private"))
            private = role == "private"
        if tag in _CONTAINERS:
            check_container(element)
            scope += f"{element.name}." if tag in _NAMED_CONTAINERS else ""
            if len(scope) > _LONGEST_PATH:
                raise element.error(f"its path is longer than {_LONGEST_PATH:,} characters")
            return [(child, scope, private) for child in element.children]
        if tag in LEFT_OUT:
            self.left_out[element] = LEFT_OUT[tag]
        elif tag == "define-substitution":
            self.substitutions[element] = scope
        elif tag == "define-parameter":
            self.parameters.add("parameter", element, scope, private)
        elif tag == "define-CCF-group":
            group = self.groups.add("CCF-group", element, scope, private)
            for member in members_of(element):
                name = self.events.add("basic-event", member, scope, private).name
                if self.group_of.setdefault(name, group) is not group:
                    self.events.repeats.setdefault(name, []).append(group._replace(element=member))
        else:
            self.events.add(tag.removeprefix("define-"), element, scope, private)
        return []


def members_of(group: Element) -> list[Element]:
    """Wherever they stand, so that a misplaced one is refused with its group, not passed over."""
    return [each for each in group.walk() if each.tag in ("basic-event", "event")]


def cycle(opened: Collection[str], again: str) -> str:
    """The names from `again` round to itself."""
    names = list(opened)
    path = [*names[names.index(again) :], again]
    if len(path) > 24:
        path[12:-12] = [f"({len(path) - 24:,} more)"]
    return " -> ".join(path)


class Group(NamedTuple):
    """`factors` are in the order of their levels. `gates` has one for each member."""

    definition: Definition
    model: str
    distribution: Element
    factors: list[Element]
    size: int
    causes: list[Cause]
    gates: dict[str, Structure]


class Groups:
    """A group is read when one of its members is first used."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self.used: dict[str, Group] = {}

    def of(self, member: Definition) -> Group:
        definition = self._model.group_of[member.name]
        if definition.name not in self.used:
            self.used[definition.name] = self._read(definition)
        return self.used[definition.name]

    @cached_property
    def _taken(self) -> set[str]:
        return {event.true_name for event in self._model.events.by_name.values()}

    def _read(self, definition: Definition) -> Group:
        element, events = self._model.groups.checked(definition), self._model.events
        with located(element.place):
            model = checks.choice("the common-cause model", element.word("model"), MODELS)
        members = []
        for reference in members_of(element):
            member = events.find(reference.name, definition.scope)
            assert member is not None
            events.checked(member)
            if member.true_name in members:
                raise reference.error(f"{reference.name!r} appears twice in this group")
            members.append(member.true_name)
        distributions = element.parts("distribution")
        factors = [each for each in element.walk() if each.tag == "factor"]
        if len(members) < 2 or len(distributions) != 1 or not factors:
            raise element.error(
                f"the group {definition.name!r} needs two or more members, one <distribution> "
                "and a <factor>"
            )
        by_level = _by_level(factors, model, len(members))
        with located(element.place):
            found = causes(definition.name, members, sorted({1, *by_level}), self._taken)
        ordered = [by_level[level] for level in sorted(by_level)]
        gates = member_gates(found)
        return Group(definition, model, distributions[0], ordered, len(members), found, gates)


def _by_level(factors: list[Element], model: str, size: int) -> dict[int, Element]:
    """A factor with no level follows the one before it. The highest levels may be left out."""
    lowest = {"beta-factor": size, "MGL": 2}.get(model, 1)
    by_level, level = {}, lowest - 1
    for factor in factors:
        level = factor.whole("level") if "level" in factor.attributes else level + 1
        if model == "beta-factor" and level != size:
            raise factor.error(
                f"a beta-factor group has one factor, whose level is its number of members, {size}"
            )
        if not lowest <= level <= size:
            raise factor.error(
                f"the levels of this {model} group run from {lowest} to {size}; this is {level}"
            )
        if level in by_level:
            raise factor.error(f"level {level} has two factors")
        by_level[level] = factor
    for level in range(lowest, max(by_level)):
        if level not in by_level:
            raise by_level[max(by_level)].error(f"the factor of level {level} is missing")
    return by_level
