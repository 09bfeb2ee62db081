"""The study: a structure, what is known of each component, and a requirement."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from types import MappingProxyType
from typing import Any

from reliabkit.common import checks
from reliabkit.common.display import counted, format_percent, listed, over_time
from reliabkit.common.errors import InputError, located
from reliabkit.common.limits import MAX_COMPONENTS
from reliabkit.common.notes import Notes
from reliabkit.common.units import checked_unit
from reliabkit.model.assembly import ASSEMBLY_KEYS, Assembly, assemblies_from
from reliabkit.model.component import KEYS, Component, is_unknown, on_demand
from reliabkit.model.datasheet import from_datasheet
from reliabkit.model.evidence import knowledge_after
from reliabkit.model.quantities import with_quantities
from reliabkit.model.readings import Reading, Results, readings_of, source_of
from reliabkit.model.record import Record, take
from reliabkit.model.requirement import REQUIREMENT_KEYS, Requirement, requirement_keys
from reliabkit.model.structure import Structure, series


@dataclass(frozen=True, init=False, repr=False)
class Study:
    """Everything that an analysis needs. Components and the requirement may be plain dicts.

    `assemblies` maps "system", or the name of a block or a gate, to its past trials and the cost
    of more: `{"system": {"demands": 12, "failures": 2, "test_cost": 20}}`.

    `time` is the default time of an analysis, for a study with no requirement. Every time and
    rate is in `unit`. `notes` say how the study's files were read, and go into every result.
    `record` lists the results that `updated` has taken; the components' knowledge holds them
    already, so it takes no part in a comparison.
    """

    structure: Structure
    components: Mapping[str, Component]
    requirement: Requirement | None
    name: str | None
    time: float | None
    assemblies: Mapping[str, Assembly]
    unit: str
    notes: tuple[str, ...] = field(compare=False)
    record: Record = field(compare=False)

    def __init__(
        self,
        structure: Structure | str,
        components: Mapping[str, Component | Mapping[str, Any]],
        requirement: Requirement | Mapping[str, Any] | None = None,
        name: str | None = None,
        time: float | None = None,
        *,
        assemblies: Mapping[str, Assembly | Mapping[str, Any]] | None = None,
        unit: str = "h",
        notes: Sequence[str] = (),
        record: Record = (),
    ) -> None:
        if isinstance(structure, str):
            structure = series(structure)
        if not isinstance(structure, Structure):
            raise InputError(f"structure must be a Structure, not {checks.shown(structure)}")
        structure, components, told = with_quantities(structure, _checked_size(components))
        checked = {
            "structure": structure,
            "components": MappingProxyType(_components(components)),
            "requirement": _requirement(requirement),
            "name": None if name is None else checks.text("name", name),
            "time": None if time is None else checks.non_negative("time", time),
            "unit": checked_unit(unit),
            "notes": (*notes, *told),
            "record": tuple(record),
        }
        self.__dict__.update(checked, _units=_match_units(structure, checked["components"]))
        if self.requirement and self.requirement.time is None and (timed := timed_part(self)):
            raise InputError(f"requirement: time is missing, and {timed!r} depends on it")
        taken = {**self.components, **self.units} if assemblies else {}
        self.__dict__["assemblies"] = MappingProxyType(
            assemblies_from({} if assemblies is None else assemblies, structure, taken)
        )
        untimed = [name for name, each in self.assemblies.items() if each.test_hours is None]
        if untimed and self.requirement is None and self.time is None and timed_part(self):
            raise InputError(
                f"assemblies.{untimed[0]}: give it test_hours, since the study has no time"
            )

    @property
    def units(self) -> Mapping[str, str]:
        """Each unit's component, in the order of the components."""
        return MappingProxyType(self.__dict__["_units"])

    def updated(self, results: Results) -> Study:
        """The study after real tests.

        `results` has one row an article: a DataFrame with the columns `component`, `hours` and
        `failed`, or such triples. Hours are bench hours; `acceleration` is applied to them.
        A demand or a trial has None for its hours, or a row has `demands` and `failures`.

        A row may also have a `count` of articles alike, or a `serial`. An article with a serial
        counts once, however often it is read, here or in the results taken before.
        """
        return with_results(self, results)[0]

    def changed(self, changes: Mapping[str, Any]) -> Study:
        """A copy with some keys changed, as in `{"c1.alpha": 5, "reliability": 0.9}`.

        A bare key belongs to the requirement. `"*.key"` changes every component, and the value
        None removes a key.
        """
        edits: dict[str, dict[str, Any]] = {}
        required = requirement_keys(self.requirement) if self.requirement else {}
        assemblies = {name: each.to_keys() for name, each in self.assemblies.items()}
        for path, value in changes.items():
            name, dot, key = path.rpartition(".")
            with located(path):
                if name in assemblies:
                    checks.known_keys([key], ASSEMBLY_KEYS)
                    assemblies[name] = _without_none(assemblies[name] | {key: value})
                    continue
                checks.known_keys([key], KEYS if dot else REQUIREMENT_KEYS)
                if not dot:
                    required[key] = value
                    continue
                if name != "*" and name not in self.components:
                    hint = checks.suggestion(name, self.components)
                    raise InputError(f"there is no component {name!r}{hint}")
            for each in [name] if name in self.components else self.components:
                edits.setdefault(each, {})[key] = value
        components = dict(self.components)
        for name, keys in edits.items():
            merged = {**components[name].to_keys(), **keys}
            with located(f"components.{name}"):
                components[name] = Component(**_without_none(merged), _laws=components[name]._laws)
        requirement = _requirement(_without_none(required) or None)
        return replace(self, components=components, requirement=requirement, assemblies=assemblies)  # type: ignore[arg-type]

    def __hash__(self) -> int:
        return hash((self.structure, frozenset(self.components.items()), self.requirement))

    def __reduce__(self) -> tuple[Any, ...]:
        keys = {each.name: getattr(self, each.name) for each in fields(self)}
        plain: dict[str, Any] = {
            k: dict(v) if isinstance(v, MappingProxyType) else v for k, v in keys.items()
        }
        return partial(Study, **plain), ()

    def __repr__(self) -> str:
        lines = [f"{self.name or 'Study'}: {self.structure!r}"]
        if need := self.requirement:
            lines.append(
                f"  to show: reliability {need.reliability}{over_time(need.time, self.unit)}, "
                f"with {format_percent(need.confidence)} confidence"
            )
        shown = list(self.components.items())[:12]
        lines += [f"  {name}: {component!r}" for name, component in shown]
        if len(self.components) > len(shown):
            lines.append(f"  and {counted(len(self.components) - len(shown), 'more component')}")
        lines += [f"  {name}: {assembly!r}" for name, assembly in self.assemblies.items()]
        return "\n".join(lines)


def _without_none(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}


def with_results(study: Study, results: Results) -> tuple[Study, list[Reading]]:
    """The updated study, and what these results told it that it did not hold already."""
    notes = Notes()
    readings = readings_of(results, study, notes)
    if not readings:
        raise InputError("there are no results: give one row an article (component, hours, failed)")
    intake = take(study.record, readings, source_of(results), notes)
    knowledge = knowledge_after(study, intake.changes)
    told = tuple(dict.fromkeys((*study.notes, *notes.lines)))
    return replace(study, **knowledge, record=intake.record, notes=told), intake.changes


def requirement_of(study: Study) -> Requirement:
    """The requirement, for an analysis that cannot do without one."""
    if study.requirement is None:
        raise InputError("the study has no [requirement]: give it a reliability and a time")
    return study.requirement


def timed_part(study: Study) -> str | None:
    """The first component whose chance of failing depends on the time, if there is one."""
    return next((name for name, each in study.components.items() if not on_demand(each)), None)


def unknown_units(study: Study) -> list[str]:
    """The events to which a fault tree gives no probability."""
    return [unit for unit, owner in study.units.items() if is_unknown(study.components[owner])]


def _checked_size(given: object) -> Mapping[str, Any]:
    if not isinstance(given, Mapping):
        raise InputError(f"components must map each name to its keys, not {checks.shown(given)}")
    if len(given) > MAX_COMPONENTS:
        raise InputError(f"{len(given):,} components are more than the limit, {MAX_COMPONENTS:,}")
    return given


def _components(given: Mapping[str, Any]) -> dict[str, Component]:
    components = {}
    for name, keys in given.items():
        checks.text("a component's name", name)
        if isinstance(keys, Component):
            components[name] = keys
        else:
            with located(f"components.{name}"):
                components[name] = Component.from_keys(from_datasheet(keys))
    return components


def _requirement(given: object) -> Requirement | None:
    if given is None or isinstance(given, Requirement):
        return given
    with located("requirement"):
        if not isinstance(given, Mapping):
            raise InputError(f"expected a reliability and a time, not {checks.shown(given)}")
        checks.known_keys(given, REQUIREMENT_KEYS)
        if "reliability" not in given:
            raise InputError("reliability is missing")
        return Requirement(**given)


def _match_units(structure: Structure, components: Any) -> dict[str, str]:
    owners: dict[str, str] = {}
    for name, component in components.items():
        for unit in component.units or (name,):
            if unit in owners or (unit != name and unit in components):
                raise InputError(f"components.{name}: the unit {unit!r} is described twice")
            owners[unit] = name
    if len(owners) > MAX_COMPONENTS:
        raise InputError(f"{len(owners):,} units are more than the limit, {MAX_COMPONENTS:,}")
    used = set(structure.units)
    unused = [unit for unit in owners if unit not in used]
    for unit in structure.units:
        if unit in components and unit not in owners:
            names = listed(components[unit].units)
            raise InputError(f"structure: {unit!r} is a shared rate; name its units ({names})")
        if unit not in owners:
            hint = checks.suggestion(unit, unused or owners)
            raise InputError(f"structure: {unit!r} is not among the components{hint}")
    if unused:
        raise InputError(
            f"components: the structure never uses {listed([repr(unit) for unit in unused])}"
        )
    return owners
