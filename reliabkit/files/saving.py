"""A study, as the keys of its file.

Only `save` writes `laws`, `[[record]]` and `[[revised]]`, so they are read back here too.
`laws` keeps what a fault tree said beyond the other keys, `[[record]]` the results that the study
has taken, and `[[revised]]` its changes of design.
"""

import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import MISSING, fields, replace
from typing import Any

import tomli_w

from reliabkit.common import checks
from reliabkit.common.checks import MAX_FILE_BYTES
from reliabkit.common.errors import InputError, located
from reliabkit.files.structures import Spelling
from reliabkit.files.text import composed, decode, parse_document
from reliabkit.model.component import KEYS, Component
from reliabkit.model.customer import UNKNOWN, their_keys, unknown_to_customer
from reliabkit.model.formula import (
    DEVIATES,
    OPERATIONS,
    Formula,
    JointFormula,
    Step,
    Unknown,
    check_joint,
)
from reliabkit.model.priors.laws import Adjusted, Demand, Law, PeriodicTest, Repairable, Wear
from reliabkit.model.priors.supplied import Distribution
from reliabkit.model.readings import Reading
from reliabkit.model.record import Record, Revision
from reliabkit.model.requirement import requirement_keys
from reliabkit.model.study import Study

FORMAT = 1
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


_RECORD_KEYS = (
    "component",
    "serial",
    "hours",
    "failed",
    "count",
    "void",
    "revision",
    "modes",
    "since",
)


def record_sections(record: Record) -> list[dict[str, Any]]:
    sheets: dict[str, list[dict[str, Any]]] = {}
    for reading in record:
        keys = {key: getattr(reading, key) for key in _RECORD_KEYS}
        keys["count"] = None if reading.count == 1 else reading.count
        keys |= {"void": reading.void or None, "modes": list(reading.modes) or None}
        sheets.setdefault(reading.place, []).append(
            {k: v for k, v in keys.items() if v is not None}
        )
    return [{"source": source, "results": results} for source, results in sheets.items()]


def record_from(sections: object) -> Record:
    readings = []
    with located("record"):
        for section in _tables(sections, ("source", "results")):
            source = checks.text("source", section.get("source"))
            with located(source):
                readings += [
                    _reading(keys, source) for keys in _tables(section.get("results"), _RECORD_KEYS)
                ]
    return tuple(readings)


def revised_from(sections: object) -> list[Revision]:
    with located("revised"):
        return [
            Revision(*(checks.text(key, section.get(key)) for key in Revision._fields))
            for section in _tables(sections, Revision._fields)
        ]


def _tables(given: object, keys: tuple[str, ...]) -> list[Mapping[str, Any]]:
    if not isinstance(given, list) or not all(isinstance(each, Mapping) for each in given):
        raise InputError(f"expected a list of {{{', '.join(keys)}}}, not {checks.shown(given)}")
    for each in given:
        checks.known_keys(each, keys)
    return given


def _reading(keys: Mapping[str, Any], source: str) -> Reading:
    failed = checks.flag("failed", keys.get("failed"))
    return Reading(
        checks.text("component", keys.get("component")),
        checks.non_negative("hours", keys["hours"]) if "hours" in keys else None,
        failed,
        checks.whole("count", keys.get("count", 1), least=1),
        checks.text("serial", keys["serial"]) if "serial" in keys else None,
        source,
        void=checks.flag("void", keys.get("void", False)),
        revision=checks.text("revision", keys["revision"]) if "revision" in keys else None,
        modes=tuple(checks.each("modes", keys.get("modes", []), checks.text)),
        since=checks.non_negative("since", keys["since"]) if "since" in keys else None,
    )


def study_document(study: Study) -> dict[str, Any]:
    document = {
        "format": FORMAT,
        "name": study.name,
        "time": study.time,
        "unit": None if study.unit == "h" else study.unit,
        **Spelling(study.structure, {*study.components, *study.units}).keys(),
        "requirement": study.requirement and requirement_keys(study.requirement),
        "components": {
            name: _stored(f"components.{name}", keys_of(each))
            for name, each in study.components.items()
        },
        "assemblies": {name: each.to_keys() for name, each in study.assemblies.items()} or None,
        "benches": {name: each.to_keys() for name, each in study.benches.items()} or None,
        "customer": _customer(study) or None,
        "revised": [each._asdict() for each in study.revised] or None,
        "record": record_sections(study.record) or None,
    }
    return {key: value for key, value in document.items() if value is not None}


def toml_content(
    document: dict[str, Any], study: Study, read: Callable[[dict[str, Any]], Study]
) -> bytes:
    """The document's bytes, once `read` has been seen to find the same `study` in them."""
    text = tomli_w.dumps(document)
    if composed(text) != text:
        # Reading would join a letter and its accent, unless they are escaped.
        text = re.sub(r"[^\x00-\x7f]", lambda found: f"\\U{ord(found[0]):08x}", text)
    content = text.encode(errors="replace")
    with located("the study cannot be saved"):
        if len(content) > MAX_FILE_BYTES:
            raise InputError(f"its file would pass the limit, {MAX_FILE_BYTES // 2**20} MiB")
        with warnings.catch_warnings(action="ignore"):
            again = read(parse_document(decode(content)))
        if again != study or again.record != study.record:
            raise InputError("it would not read back the same")
    return content


def _customer(study: Study) -> dict[str, Any] | str:
    if len(unknown_to_customer(study)) == len(study.components) > 0:
        return UNKNOWN
    return {
        name: each if isinstance(each, str) else _stored(f"customer.{name}", their_keys(each))
        for name, each in study.customer.items()
    }


def _stored(place: str, keys: dict[str, Any]) -> dict[str, Any]:
    for key, value in keys.items():
        if isinstance(value, Distribution):
            if value.stored is None:
                raise InputError(
                    f"{place}: its {key} is {value!r}, and a file can hold only a named "
                    "law of scipy.stats. Give samples of it instead"
                )
            keys[key] = value.stored
    return keys
