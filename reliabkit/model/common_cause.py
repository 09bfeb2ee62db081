"""Common-cause groups, as independent events that each fail some of a group's members.

A member has failed when any event that holds it has. An event's probability is a share of the
total probability of one member, and the share depends only on how many members it fails.
"""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple

from reliabkit.common import checks
from reliabkit.common.checks import MAX_COMPONENTS
from reliabkit.common.errors import InputError
from reliabkit.model.component import laws_of
from reliabkit.model.priors.laws import Adjusted, Law
from reliabkit.model.structure import Structure, substituted
from reliabkit.model.study import Study

MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")


class Cause(NamedTuple):
    """An event that fails these members together. A member's own failure keeps its name."""

    name: str
    members: tuple[str, ...]


def shares(model: str, factors: Sequence[Any], size: int) -> dict[int, Any]:
    """For each number of members, the share of one event that fails exactly that many.

    The formulas are Open-PSA's, whose alpha factors are for tests that are not staggered. Factors
    come in the order of their levels, and may be anything that has arithmetic.
    """
    if checks.choice("the common-cause model", model, MODELS) == "beta-factor":
        return {1: 1 - factors[0], size: factors[0]}
    if model == "phi-factor":
        return dict(enumerate(factors, start=1))
    if model == "MGL":
        by_level = [math.prod(factors[:k]) * (1 - rho) for k, rho in enumerate([*factors, 0])]
    else:
        weighted_factors = [level * alpha for level, alpha in enumerate(factors, start=1)]
        total = sum(weighted_factors)
        by_level = [each / total for each in weighted_factors]
    return {k + 1: share / math.comb(size - 1, k) for k, share in enumerate(by_level)}


def causes(
    group: str, members: Sequence[str], levels: Collection[int], taken: set[str]
) -> list[Cause]:
    """An event for each set of members whose size is among `levels`.

    `pumps-CCF` fails all of the group `pumps`, and `pumps-CCF-a-b` only a and b.
    """
    count = sum(math.comb(len(members), level) for level in levels)
    if count > MAX_COMPONENTS:
        raise InputError(
            f"the group {group!r} needs more events than the limit, {MAX_COMPONENTS:,}; "
            "give fewer levels, or a beta factor"
        )

    def name(struck: tuple[str, ...]) -> str:
        if len(struck) == 1:
            return struck[0]
        some = struck if len(struck) < len(members) else ()
        return free_name("-".join([group, "CCF", *some]), taken)

    return [Cause(name(each), each) for level in levels for each in combinations(members, level)]


def member_gates(events: Iterable[Cause]) -> dict[str, Structure]:
    """What stands for each member in a structure."""
    names: dict[str, list[str]] = {}
    for event in events:
        for member in event.members:
            names.setdefault(member, []).append(event.name)
    return {member: Structure("or", tuple(inputs)) for member, inputs in names.items()}


def weighted(law: Law, share: float) -> Adjusted:
    """The law of an event that has `share` of the probability that `law` gives."""
    whole = law if isinstance(law, Adjusted) else Adjusted(law)
    return replace(whole, weight=whole.weight * share)


def expanded(study: Study) -> Study:
    """The study with an event for each `common_cause`, as its fault tree would have it."""
    groups = {name: each for name, each in study.components.items() if each.common_cause}
    if not groups:
        return study
    components = dict(study.components)
    gates: dict[str, Structure] = {}
    taken = {*study.components, *study.units, *study.assemblies}
    for name, component in groups.items():
        split = shares("beta-factor", [component.common_cause], len(component.units))
        events, law = causes(name, component.units, split, taken), laws_of(component)[0]
        components[name] = replace(
            component,
            common_cause=0.0,
            units=[event.name for event in events],
            _laws=tuple(weighted(law, split[len(event.members)]) for event in events),
        )
        gates |= member_gates(events)
    return replace(study, structure=substituted(study.structure, gates), components=components)


def free_name(name: str, taken: set[str]) -> str:
    """`name`, numbered if need be. It is then taken too."""
    free, number = name, 1
    while free in taken:
        number += 1
        free = f"{name}-{number}"
    taken.add(free)
    return free
