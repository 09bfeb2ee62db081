"""The value of each basic event that the top event uses, common-cause events included."""

from __future__ import annotations

from collections.abc import Collection
from typing import NamedTuple

from reliabkit.common import checks
from reliabkit.common.errors import located
from reliabkit.files.openpsa.logic.definitions import Definition, Model
from reliabkit.files.openpsa.logic.groups import Group, Groups
from reliabkit.files.openpsa.stochastic.expressions import Expressions
from reliabkit.files.openpsa.stochastic.values import Term, Value, operated, settled, typical
from reliabkit.files.openpsa.syntax.elements import Element
from reliabkit.model.common_cause import shares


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
