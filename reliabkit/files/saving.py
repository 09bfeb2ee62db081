"""A study, as the keys of its file."""

import re
import warnings
from collections.abc import Callable
from typing import Any

import tomli_w

from reliabkit.common.checks import MAX_FILE_BYTES
from reliabkit.common.errors import InputError, located
from reliabkit.files.loading import FORMAT
from reliabkit.files.stored import keys_of, record_sections
from reliabkit.files.structures import Spelling
from reliabkit.files.text import composed, decode, parse_document
from reliabkit.model.customer import UNKNOWN, their_keys, unknown_to_customer
from reliabkit.model.priors.supplied import Distribution
from reliabkit.model.requirement import requirement_keys
from reliabkit.model.study import Study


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
