"""A saved study's past: `[[record]]` for its results, and `[[revised]]` for changes of design."""

from collections.abc import Mapping
from typing import Any

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.model.readings import Reading
from reliabkit.model.record import Record, Revision

_KEYS = ("component", "serial", "hours", "failed", "count", "void", "revision", "modes", "since")


def record_sections(record: Record) -> list[dict[str, Any]]:
    sheets: dict[str, list[dict[str, Any]]] = {}
    for reading in record:
        keys = {key: getattr(reading, key) for key in _KEYS}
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
                    _reading(keys, source) for keys in _tables(section.get("results"), _KEYS)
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
