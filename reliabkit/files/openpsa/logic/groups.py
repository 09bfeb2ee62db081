"""Common-cause groups: their members, their factors, and the events that stand for them."""

from functools import cached_property
from typing import NamedTuple

from reliabkit.common import checks
from reliabkit.common.errors import located
from reliabkit.files.openpsa.logic.definitions import Definition, Model, members_of
from reliabkit.files.openpsa.syntax.elements import Element
from reliabkit.model.common_cause import MODELS, Cause, causes, member_gates
from reliabkit.model.structure import Structure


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
