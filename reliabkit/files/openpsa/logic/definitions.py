"""What the files define, and which definition a name refers to."""

from collections.abc import Collection, Iterable
from typing import NamedTuple

from reliabkit.common import checks
from reliabkit.common.errors import located
from reliabkit.files.openpsa.syntax.elements import OWN_TIME, TRUE_NAME, Element
from reliabkit.files.openpsa.syntax.grammar import LEFT_OUT, ROOTS, check_container, checked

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
