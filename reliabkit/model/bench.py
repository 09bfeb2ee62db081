"""Tests of several components at once: a bench that ages them, or an assembly tried as one."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields, replace
from functools import partial
from typing import Any, Protocol

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.common.units import HOURS, YEAR, ratio
from reliabkit.model.component import Component, on_demand
from reliabkit.model.experiments import Trial
from reliabkit.model.knowledge import number_or_range
from reliabkit.model.structure import Structure

_DURATION = re.compile(r"\s*([-+]?[\d.]+(?:e[-+]?\d+)?)\s*(\D*?)\s*", re.IGNORECASE)
# A reading up to this share of the spacing after an inspection belongs to that inspection.
LATE = 0.05


def calendar_hours(value: object, name: str = "a time on the calendar") -> float:
    """The hours in a text such as "13 weeks". A bare number is hours; a month, 1/12 of a year."""
    if not isinstance(value, str):
        return checks.positive(name, value)
    if found := _DURATION.fullmatch(value):
        unit = found[2] or HOURS
        size = YEAR / 12 if ratio(unit, "months") else ratio(unit, HOURS)
        if size and found[1].count(".") < 2 and found[1].strip("+-."):
            return checks.positive(name, float(found[1])) * float(size)
    raise InputError(
        f'{name} must be hours, days, weeks, months or years, as in "13 weeks", not '
        f"{checks.shown(value)}"
    )


@dataclass(frozen=True, kw_only=True, repr=False)
class Bench:
    """The keys are those of `[benches.NAME]` in the study file.

    `covers` has each component that an article ages in, with its acceleration on this bench, or
    None for the component's own. It may be given as a mapping, or as a list of names.

    An article costs `test_cost`, and `hour_cost` for each unit of its time. It stops at its first
    failure, or at `test_hours`; with `inspect_every`, failures are found only so often. Those
    times are in the study's unit. A run holds `slots` articles, costs `run_cost` however full,
    and takes `run_time` hours on the calendar. `max_tests` caps the articles.
    """

    covers: tuple[tuple[str, float | None], ...]
    test_hours: float | None = None
    test_cost: float = 1.0
    hour_cost: float = 0.0
    max_tests: int | None = None
    slots: int | None = None
    run_cost: float = 0.0
    run_time: float | None = None
    inspect_every: float | None = None
    conditions: str | None = None
    failure_criteria: str | None = None

    def __post_init__(self) -> None:
        for each in fields(self):
            if (value := getattr(self, each.name)) is not each.default:
                object.__setattr__(self, each.name, _CHECKS[each.name](each.name, value))

    @property
    def names(self) -> tuple[str, ...]:
        """The components that it covers."""
        return tuple(name for name, _ in self.covers)

    def inspected_before(self, time: float) -> float | None:
        """The last inspection before the one at `time`; None if articles are always watched."""
        if self.inspect_every is None or not time:
            return None
        return max(math.ceil(time / self.inspect_every - LATE) - 1, 0) * self.inspect_every

    def to_keys(self) -> dict[str, Any]:
        """The keys that differ from their defaults, as a study file holds them."""
        keys = {f.name: v for f in fields(self) if (v := getattr(self, f.name)) != f.default}
        stated = {name: "own" if speed is None else speed for name, speed in self.covers}
        return keys | {"covers": list(stated) if set(stated.values()) == {"own"} else stated}

    def __repr__(self) -> str:
        return f"Bench({', '.join(f'{k}={v!r}' for k, v in self.to_keys().items())})"


def _covers(key: str, value: Any) -> tuple[tuple[str, Any], ...]:
    items = value.items() if isinstance(value, Mapping) else checks.sequence(key, value)
    covers: dict[str, Any] = {}
    for item in items:
        name, speed = item if isinstance(item, tuple) and len(item) == 2 else (item, None)
        if checks.text(f"each name in {key}", name) in covers:
            raise InputError(f"{key} names {name!r} twice")
        own = speed is None or (isinstance(speed, str) and speed == "own")
        covers[name] = None if own else number_or_range(f"the acceleration of {name}", speed)
    if not covers:
        raise InputError(f"{key} is empty: name the components that an article ages in")
    return tuple(covers.items())


_CHECKS: dict[str, Any] = {
    "covers": _covers,
    "test_hours": checks.positive,
    "test_cost": checks.non_negative,
    "hour_cost": checks.non_negative,
    "max_tests": checks.whole,
    "slots": partial(checks.whole, least=1),
    "run_cost": checks.non_negative,
    "run_time": lambda key, value: calendar_hours(value, key),
    "inspect_every": checks.positive,
    "conditions": checks.text,
    "failure_criteria": checks.text,
}
BENCH_KEYS = tuple(_CHECKS)


@dataclass(frozen=True, match_args=False)
class Equipped(Protocol):
    """What this module needs of a study."""

    components: Mapping[str, Component]
    benches: Mapping[str, Bench]


def time_factor(study: Equipped, bench_name: str, component: str) -> float:
    """A time on this bench, times this, is the equivalent time in the component's own test."""
    speed = dict(study.benches[bench_name].covers)[component]
    own = study.components[component].acceleration
    return 1.0 if speed is None or isinstance(own, tuple) else speed / own


def benches_from(
    given: object, components: Mapping[str, Component], taken: Collection[str]
) -> tuple[dict[str, Bench], dict[str, Component]]:
    """The benches, checked, and the components with any range that a bench gives them.

    A range is an unknown that results teach, so it belongs to what is known of the component.
    `taken` has the names of the components, their units and the assemblies.
    """
    if not isinstance(given, Mapping):
        raise InputError(f"benches must map each name to its keys, not {checks.shown(given)}")
    benches: dict[str, Bench] = {}
    for name, keys in given.items():
        with located(f"benches.{checks.text('the name of a bench', name)}"):
            if name in taken:
                raise InputError("a component, a unit or an assembly has this name too")
            benches[name] = _bench(keys, components)
    ranged = dict(components)
    for name, bench in benches.items():
        for part, speed in bench.covers:
            if isinstance(speed, tuple) and speed != ranged[part].acceleration:
                with located(f"benches.{name}: {part}"):
                    ranged[part] = _with_range(ranged[part], speed)
    for name, bench in benches.items():
        with located(f"benches.{name}"):
            covers = [(n, _speed(n, speed, components[n], ranged[n])) for n, speed in bench.covers]
        benches[name] = replace(bench, covers=tuple(covers))
    return benches, ranged


def _bench(keys: Any, components: Mapping[str, Component]) -> Bench:
    if not isinstance(keys, Bench):
        if not isinstance(keys, Mapping):
            raise InputError(f'expected keys such as covers = ["seal"], not {checks.shown(keys)}')
        checks.known_keys(keys, BENCH_KEYS)
        if "covers" not in keys:
            raise InputError("covers is missing: name the components that an article ages in")
    bench = keys if isinstance(keys, Bench) else Bench(**keys)
    for name, speed in bench.covers:
        if name not in components:
            hint = checks.suggestion(name, components)
            raise InputError(f"it covers {name!r}, which is not among the components{hint}")
        if on_demand(components[name]) and speed not in (None, 1):
            raise InputError(f"{name!r} meets one demand, so its acceleration must be 1")
    return bench


def _with_range(component: Component, speed: tuple[float, float]) -> Component:
    if component.lives or component.intervals:
        raise InputError("its results were counted at its own acceleration, which cannot change")
    return replace(component, acceleration=speed)


def _speed(name: str, speed: Any, before: Component, after: Component) -> float | None:
    """None for a range, which has become the component's own."""
    if not isinstance(after.acceleration, tuple):
        return speed  # type: ignore[no-any-return]
    if (speed or before.acceleration) != after.acceleration:
        raise InputError(
            f"the acceleration of {name!r} is one unknown, in the range "
            f"{list(after.acceleration)}, and cannot be another here. Give it that range on every "
            "bench, or numbers everywhere"
        )
    return None


WHOLE_SYSTEM = "system"
_TRIAL_CHECKS = {
    "demands": checks.whole,
    "failures": checks.whole,
    "test_cost": checks.non_negative,
    "hour_cost": checks.non_negative,
    "test_hours": checks.positive,
    "max_tests": checks.whole,
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Assembly:
    """`failures` in `demands` past trials. The other keys are those of a component's tests."""

    demands: int = 0
    failures: int = 0
    test_cost: float = 1.0
    hour_cost: float = 0.0
    test_hours: float | None = None
    max_tests: int | None = None

    def __post_init__(self) -> None:
        for key, value in self.to_keys().items():
            object.__setattr__(self, key, _TRIAL_CHECKS[key](key, value))
        if self.failures > self.demands:
            raise InputError(
                f"failures ({self.failures:,}) cannot be more than demands ({self.demands:,})"
            )

    def to_keys(self) -> dict[str, Any]:
        """The keys that differ from their defaults, as a study file holds them."""
        kept = {f.name for f in fields(self) if getattr(self, f.name) != f.default}
        kept |= {"failures"} if self.demands else set()
        return {key: getattr(self, key) for key in _TRIAL_CHECKS if key in kept}

    def __repr__(self) -> str:
        return f"Assembly({', '.join(f'{k}={v!r}' for k, v in self.to_keys().items())})"


ASSEMBLY_KEYS = tuple(_TRIAL_CHECKS)


def trial_of(assembly: Assembly, mission: float) -> Trial:
    return Trial(
        test_cost=assembly.test_cost,
        hour_cost=assembly.hour_cost,
        hours=assembly.test_hours or mission,
        cap=assembly.max_tests,
    )


def assemblies_from(given: object, structure: Structure, taken: Mapping[str, Any]) -> Any:
    """Checked, by name. `taken` has the names of the components and their units."""
    if not isinstance(given, Mapping):
        raise InputError(f"assemblies must map each name to its keys, not {checks.shown(given)}")
    assemblies = {}
    for name, keys in given.items():
        with located(f"assemblies.{checks.text('the name of an assembly', name)}"):
            if name in taken:
                raise InputError("this is the name of a component; name a block or a gate")
            part_named(structure, name)
            assemblies[name] = keys if isinstance(keys, Assembly) else _assembly(keys)
    return assemblies


def _assembly(keys: object) -> Assembly:
    if not isinstance(keys, Mapping):
        raise InputError(
            f"expected keys such as {{demands = 12, failures = 2}}, not {checks.shown(keys)}"
        )
    checks.known_keys(keys, ASSEMBLY_KEYS)
    if ("demands" in keys) != ("failures" in keys):
        raise InputError("past trials need both demands and failures")
    return Assembly(**keys)


def part_named(structure: Structure, name: str) -> Structure:
    parts = [part for part in structure.walk() if part.name is not None]
    named = list(dict.fromkeys(part for part in parts if part.name == name))
    if len(named) > 1:
        raise InputError("several different parts of the structure have this name")
    if named or name == WHOLE_SYSTEM:
        return named[0] if named else structure
    names = [WHOLE_SYSTEM, *(str(part.name) for part in parts)]
    hint = checks.suggestion(name, names) or (
        f". Use {WHOLE_SYSTEM!r}, a name from [blocks], or the name of a block or a gate"
    )
    raise InputError(f"it is not in the structure{hint}")
