"""The `laws` key, in which a saved study keeps what its fault tree said beyond the other keys."""

from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields, replace
from typing import Any

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.model.component import KEYS, Component
from reliabkit.model.deviates import DEVIATES
from reliabkit.model.formula import OPERATIONS, Formula, Step, Unknown
from reliabkit.model.joint_formula import JointFormula, check_joint
from reliabkit.model.priors.laws import Demand, Law, Wear
from reliabkit.model.unavailability import Adjusted, PeriodicTest, Repairable

_KINDS: dict[str, Any] = {
    "wear": Wear,
    "demand": Demand,
    "repairable": Repairable,
    "periodic-test": PeriodicTest,
    "formula": Formula,
    "joint-formula": JointFormula,
    "unknown": Unknown,
}
_ADJUSTMENTS = ("share", "pace", "hours", "weight")
_LEAVES = ("rate", "time", "number")


def keys_of(component: Component) -> dict[str, Any]:
    """All that a study file must hold of this component."""
    laws = [_table(law) for law in component._laws]
    return component.to_keys() | ({"laws": laws} if laws else {})


def _table(law: Law) -> dict[str, Any]:
    adjusted = law if isinstance(law, Adjusted) else Adjusted(law)
    kind = next(name for name, each in _KINDS.items() if type(adjusted.law) is each)
    table = {"kind": kind, **_changed(adjusted.law), **_changed(replace(adjusted, law=Wear()))}
    if isinstance(adjusted.law, Formula):
        table["steps"] = [
            [name, *([number] if name == "number" else inputs)]
            for name, inputs, number in adjusted.law.steps
        ]
    table.pop("place", None)
    return table


def _changed(law: Any) -> dict[str, Any]:
    return {f.name: getattr(law, f.name) for f in fields(law) if getattr(law, f.name) != f.default}


def component_from(keys: object, place: str) -> Component:
    """`place` is for the errors that a formula can raise later, at some other time."""
    if not isinstance(keys, Mapping) or "laws" not in keys:
        return Component.from_keys(keys)
    others = {key: keys[key] for key in keys if key != "laws"}
    checks.known_keys(others, KEYS)
    units = Component(rate=0, units=others.get("units", ())).units
    with located("laws"):
        tables = keys["laws"]
        if not isinstance(tables, list) or len(tables) != max(len(units), 1):
            raise InputError(f"expected a list of one table a unit, not {checks.shown(tables)}")
        laws = tuple(_law(table, place) for table in tables)
    return Component(**others, _laws=laws)


def _law(table: object, place: str) -> Adjusted:
    if not isinstance(table, Mapping):
        raise InputError(f"expected a table with a kind, not {checks.shown(table)}")
    kind = _KINDS[checks.choice("kind", table.get("kind"), _KINDS)]
    own = {each.name: each.default for each in fields(kind) if each.name != "place"}
    checks.known_keys(table, ["kind", *own, *_ADJUSTMENTS])
    if missing := [key for key in own if own[key] is MISSING and key not in table]:
        raise InputError(f"{missing[0]} is missing")
    values = {
        key: _CHECKS.get(key, checks.non_negative)(key, value)
        for key, value in table.items()
        if key != "kind"
    }
    if values.get("duration", 0) > values.get("interval", 0):
        raise InputError("a test cannot last longer than its interval")
    terms = {key: values.pop(key) for key in own if key in values}
    if kind is JointFormula:
        check_joint(terms["steps"])
    elif any(step.operation in DEVIATES for step in terms.get("steps", ())):
        raise InputError("only a joint-formula can hold a deviate")
    if issubclass(kind, Formula | Unknown):
        terms["place"] = place
    return Adjusted(kind(**terms), **values)


def _takes(operation: str, count: int) -> bool:
    if operation in DEVIATES:
        return count - 1 in DEVIATES[operation].counts
    counts = (int(operation == "number"),) if operation in _LEAVES else OPERATIONS[operation].counts
    return count in counts if counts else count > 0


def _steps(key: str, value: object) -> tuple[Step, ...]:
    if not isinstance(value, list) or not value:
        raise InputError(
            f"{key} must be a list of [operation, inputs...], not {checks.shown(value)}"
        )
    steps: list[Step] = []
    for item in value:
        with located(f"{key}, step {len(steps)}"):
            name, *terms = item if isinstance(item, list) and item else [item]
            name = checks.choice("the operation", name, (*_LEAVES, *OPERATIONS, *DEVIATES))
            if not _takes(name, len(terms)):
                raise InputError(f"{name} cannot take {len(terms)} inputs")
            if name == "number":
                steps.append(Step(name, number=checks.finite(name, terms[0])))
                continue
            inputs = tuple(checks.whole("an input", term) for term in terms)
            if max(inputs, default=-1) >= len(steps):
                raise InputError("an input must be the number of an earlier step")
            steps.append(Step(name, inputs))
    return tuple(steps)


_CHECKS: dict[str, Callable[[str, object], Any]] = {
    **dict.fromkeys(("weight", "on_demand", "harm", "coverage", "bad_restart"), checks.probability),
    **dict.fromkeys(("interval", "shape", "scale"), checks.positive),
    **dict.fromkeys(("hours", "mean"), checks.finite),
    "available_in_test": checks.flag,
    "steps": _steps,
}
