"""From Open-PSA files to a study."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from reliabkit.common.display import listed
from reliabkit.common.errors import InputError, located
from reliabkit.common.memory import uncollected
from reliabkit.common.units import HOURS
from reliabkit.files.openpsa.logic.definitions import Model
from reliabkit.files.openpsa.logic.gates import Gates
from reliabkit.files.openpsa.logic.groups import Groups
from reliabkit.files.openpsa.logic.substitutions import constrained
from reliabkit.files.openpsa.logic.tops import top_gate
from reliabkit.files.openpsa.stochastic.components import components_of
from reliabkit.files.openpsa.stochastic.evaluation import read_events
from reliabkit.files.openpsa.stochastic.overrides import checked_overrides
from reliabkit.files.openpsa.stochastic.values import MISSION_TIME
from reliabkit.files.openpsa.syntax.elements import Element
from reliabkit.files.openpsa.syntax.includes import read_roots
from reliabkit.files.text import PathLike, as_path
from reliabkit.model.study import Study

_MOST_NOTES = 5


@uncollected()
def read_openpsa(
    paths: PathLike | Iterable[PathLike],
    *,
    top: str | None = None,
    components: Mapping[str, Any] | None = None,
    unit: str = HOURS,
) -> Study:
    """The study of one top gate. Its time is 8,760 h, unless an export of ours kept another.

    `components` overrides events, parameters and common-cause groups by name, with the keys of a
    study file. `unit` is that file's unit of time, in which the tree's numbers are then taken.
    """
    several = isinstance(paths, Iterable) and not isinstance(paths, str)
    files = [as_path(path) for path in (paths if several else [paths])]  # type: ignore[union-attr]
    if not files:
        raise InputError("no file is given")
    names = listed([str(file) for file in files])
    overrides = checked_overrides({} if components is None else components)
    described = {unit for name, keys in overrides.items() for unit in keys["units"] or [name]}
    model = Model(read_roots(files))
    groups = Groups(model)
    gates = Gates(model, groups, described)
    gate = top_gate(model, gates, top, names)
    structure, idle = constrained(gates.structure(gate), model, gates)
    used = set(structure.units)
    events, notes = read_events(model, groups, gates.undeclared, used, overrides, unit)
    parts = components_of(events)
    undeclared = [each for each in gates.undeclared if each not in described]
    if len(notes) > _MOST_NOTES:
        hidden = len(notes) - _MOST_NOTES
        notes[_MOST_NOTES:] = [UserWarning(f"{hidden:,} more such remarks are not shown")]
    notes[:0] = map(UserWarning, (*_left_out(model, idle), *_schemes(groups), *_bare(undeclared)))
    name = (model.name or "").strip() or gate.scope.partition(".")[0] or None
    time = MISSION_TIME if model.time is None else model.time
    with located(names):
        study = Study(structure, parts, name=name, time=time, notes=[f"{n}." for n in notes])
    for note in notes:
        warnings.warn(note, stacklevel=5)
    return study


def _left_out(model: Model, idle: list[Element]) -> list[str]:
    by_noun: dict[str, list[str]] = {}
    for element, noun in (*model.left_out.items(), *((each, "substitution") for each in idle)):
        name = repr(element.name) if element.name else f"of line {element.line}"
        by_noun.setdefault(noun, []).append(name)
    if not by_noun:
        return []
    parts = [f"the {noun}{'s' * (len(own) > 1)} {listed(own, 3)}" for noun, own in by_noun.items()]
    remark = f"Only the fault tree is quantified. Left out: {'; '.join(parts)}"
    if by_noun.keys() & {"event tree", "rule", "alignment", "mission"} and any(
        each.tag.startswith("set-") for element in model.left_out for each in element.walk()
    ):
        remark += ". What they set, such as a house event, keeps the value of its definition"
    return [remark + (". No such substitution is on this top gate's events" if idle else "")]


def _schemes(groups: Groups) -> list[str]:
    alpha = [repr(name) for name, group in groups.used.items() if group.model == "alpha-factor"]
    if not alpha:
        return []
    return [
        f"The alpha factors of {listed(alpha)} are applied as Open-PSA specifies, for "
        "non-staggered testing; staggered tests would give rarer common failures"
    ]


def _bare(units: list[str]) -> list[str]:
    if not units:
        return []
    return [
        f"No basic event is defined, so these are taken for events without probabilities: "
        f"{listed(units)}. One of the model's files may be missing"
    ]
