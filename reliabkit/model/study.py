"""The study: a structure, what is known of each component, and a requirement."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from types import MappingProxyType
from typing import Any

from reliabkit.common import checks
from reliabkit.common.checks import MAX_COMPONENTS
from reliabkit.common.display import counted, format_percent, listed, over_time
from reliabkit.common.errors import InputError, Notes, located
from reliabkit.common.lazy import uncollected
from reliabkit.common.units import checked_unit
from reliabkit.model.bench import (
    ASSEMBLY_KEYS,
    BENCH_KEYS,
    Assembly,
    Bench,
    assemblies_from,
    benches_from,
)
from reliabkit.model.component import KEYS, Component, is_unknown, on_demand, untestable_because
from reliabkit.model.customer import customer_from, customers_study
from reliabkit.model.evidence import check_bench_times, knowledge_after
from reliabkit.model.knowledge import from_datasheet
from reliabkit.model.quantities import with_quantities
from reliabkit.model.readings import Reading, Results, component_readings, readings_of, source_of
from reliabkit.model.record import Record, Revision, is_between_readings, label, take
from reliabkit.model.requirement import REQUIREMENT_KEYS, Requirement, requirement_keys
from reliabkit.model.structure import Structure, series


@dataclass(frozen=True, init=False, repr=False)
class Study:
    """Everything that an analysis needs. Components and the requirement may be plain dicts.

    `assemblies` maps "system", or the name of a block or a gate, to its past trials and the cost
    of more: `{"system": {"demands": 12, "failures": 2, "test_cost": 20}}`.

    `benches` maps a name to the keys of a rig that tests several components in one article:
    `{"rig": {"covers": {"seal": 3, "cage": 8}, "test_hours": 600, "slots": 4}}`.

    `customer` maps a component's name to the customer's own prior, or to "unknown" if they accept
    none. `customer="unknown"` says so of every component.

    `revised` cites each campaign after which a design was changed.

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
    benches: Mapping[str, Bench]
    customer: Mapping[str, Component | str]
    revised: tuple[Revision, ...]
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
        benches: Mapping[str, Bench | Mapping[str, Any]] | None = None,
        customer: Mapping[str, Component | Mapping[str, Any] | str] | str | None = None,
        revised: Sequence[tuple[str, str, str, str]] = (),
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
            "revised": tuple(Revision(*each) for each in revised),
        }
        self.__dict__.update(checked, _units=_match_units(structure, checked["components"]))
        if self.requirement and self.requirement.time is None and (timed := timed_part(self)):
            raise InputError(f"requirement: time is missing, and {timed!r} depends on it")
        taken = {**self.components, **self.units} if assemblies or benches else {}
        self.__dict__["assemblies"] = MappingProxyType(
            assemblies_from({} if assemblies is None else assemblies, structure, taken)
        )
        rigs, parts = benches_from(
            {} if benches is None else benches, self.components, {*taken, *self.assemblies}
        )
        views = customer_from({} if customer is None else customer, parts)
        for key, value in (("benches", rigs), ("components", parts), ("customer", views)):
            self.__dict__[key] = MappingProxyType(value)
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
        counts once, however often it is read, here or in the results taken before. A failure
        that follows an earlier reading is taken to lie between the two.

        For an article on a bench, give the bench's name, and what failed in the place of `failed`:
        `("endurance", 400000, "seal")`. "void" there marks a test that counts for nothing.
        """
        return with_results(self, results)[0]

    def changed(self, changes: Mapping[str, Any]) -> Study:
        """A copy with some keys changed, as in `{"c1.alpha": 5, "reliability": 0.9}`.

        A bare key belongs to the requirement. `"*.key"` changes every component, and the value
        None removes a key. A bench or an assembly is named as a component is.
        """
        edits: dict[str, dict[str, Any]] = {}
        required = requirement_keys(self.requirement) if self.requirement else {}
        assemblies = {name: each.to_keys() for name, each in self.assemblies.items()}
        benches = {name: each.to_keys() for name, each in self.benches.items()}
        for path, value in changes.items():
            name, dot, key = path.rpartition(".")
            with located(path):
                if name in assemblies or name in benches:
                    tests = benches if name in benches else assemblies
                    checks.known_keys([key], BENCH_KEYS if name in benches else ASSEMBLY_KEYS)
                    tests[name] = _without_none(tests[name] | {key: value})
                    continue
                checks.known_keys([key], KEYS if dot else REQUIREMENT_KEYS)
                if not dot:
                    required = _with_key(required, key, value)
                    continue
                if name != "*" and name not in self.components:
                    hint = checks.suggestion(name, [*self.components, *benches])
                    raise InputError(f"there is no component {name!r}{hint}")
            for each in [name] if name in self.components else self.components:
                edits.setdefault(each, {})[key] = value
        components = dict(self.components)
        for name, keys in edits.items():
            merged = components[name].to_keys()
            # Open-PSA's lognormal deviate is a "rate" wherever it stands.
            if {"probability", "error_factor"} <= merged.keys() and "probability" not in keys:
                keys = {"probability" if key == "rate" else key: keys[key] for key in keys}
            merged |= keys
            with located(f"components.{name}"):
                components[name] = Component(**_without_none(merged), _laws=components[name]._laws)
        changed: dict[str, Any] = {"assemblies": assemblies, "benches": benches}
        requirement = _requirement(_without_none(required) or None)
        return replace(self, components=components, requirement=requirement, **changed)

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
        lines += [f"  {name}: {bench!r}" for name, bench in self.benches.items()]
        if self.customer:
            lines.append(f"  the customer has another view of {listed(list(self.customer))}")
        return "\n".join(lines)


def _without_none(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}


def _with_key(required: dict[str, Any], key: str, value: Any) -> dict[str, Any]:
    """A B10 life replaces a reliability and a time, and a change of either spells it out."""
    if key == "b10" and value is not None:
        required = required | {"reliability": None, "time": None}
    elif key in ("reliability", "time") and required.get("b10"):
        required = required | {"reliability": 0.9, "time": required["b10"], "b10": None}
    return required | {key: value}


@uncollected()
def with_results(study: Study, results: Results) -> tuple[Study, list[Reading]]:
    """The updated study, and the readings of each component that were new to it."""
    notes = Notes()
    readings = readings_of(results, study, notes)
    # A change of design may leave no result standing.
    if not readings and not study.revised:
        raise InputError("there are no results: give one row an article (component, hours, failed)")
    intake = take(study.record, readings, source_of(results), notes)
    check_bench_times(study, intake.changes)
    if found := [r for r in intake.changes if r.count > 0 and is_between_readings(r)]:
        notes.add(
            f"The failure of {listed([label(each) for each in found])} was found at an "
            "inspection, and counts as lying anywhere since the reading before"
        )
    if void := sum(each.count for each in intake.changes if each.void):
        notes.add(f"Left out {counted(void, 'void test')}, which the record keeps")
    knowledge, changes = _learnt(study, study, intake.changes)
    if study.customer:
        theirs = _learnt(customers_study(study), study, intake.changes)[0]["components"]
        knowledge["customer"] = {
            name: view if isinstance(view, str) else theirs[name]
            for name, view in study.customer.items()
        }
    told = tuple(dict.fromkeys((*study.notes, *notes.lines)))
    return replace(study, **knowledge, record=intake.record, notes=told), changes


def _learnt(
    party: Study, study: Study, readings: list[Reading]
) -> tuple[dict[str, Any], list[Reading]]:
    """One party's knowledge after the readings, and those that it can learn from.

    A component in dispute may be tested for the other's sake, though this party knows it exactly.
    """
    sure = {name for name in study.customer if untestable_because(party.components[name])}
    own = [each for each in readings if each.component not in sure]
    return knowledge_after(party, own), component_readings(party, own)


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
