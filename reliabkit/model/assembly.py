"""A block, a gate or the whole system, tried as one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.model.experiments.base import Trial
from reliabkit.model.structure import Structure

WHOLE_SYSTEM = "system"
_CHECKS = {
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
            object.__setattr__(self, key, _CHECKS[key](key, value))
        if self.failures > self.demands:
            raise InputError(
                f"failures ({self.failures:,}) cannot be more than demands ({self.demands:,})"
            )

    def to_keys(self) -> dict[str, Any]:
        """The keys that differ from their defaults, as a study file holds them."""
        kept = {f.name for f in fields(self) if getattr(self, f.name) != f.default}
        kept |= {"failures"} if self.demands else set()
        return {key: getattr(self, key) for key in _CHECKS if key in kept}

    def __repr__(self) -> str:
        return f"Assembly({', '.join(f'{k}={v!r}' for k, v in self.to_keys().items())})"


ASSEMBLY_KEYS = tuple(_CHECKS)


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
