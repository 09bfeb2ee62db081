"""Write a study as a study file, or as an Open-PSA file."""

import os
import re
import warnings
from collections import Counter
from collections.abc import Callable, Collection
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any

import tomli_w

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.common.limits import MAX_FILE_BYTES
from reliabkit.common.writing import write_whole
from reliabkit.files.blocks import UNNAMED
from reliabkit.files.document import parse_document
from reliabkit.files.expression import quoted
from reliabkit.files.laws import keys_of
from reliabkit.files.loading import FORMAT, study_from
from reliabkit.files.records import record_sections
from reliabkit.files.text import PathLike, as_path, composed, decode
from reliabkit.model.customer import UNKNOWN, their_keys, unknown_to_customer
from reliabkit.model.priors.supplied import Distribution
from reliabkit.model.requirement import requirement_keys
from reliabkit.model.structure import Structure
from reliabkit.model.study import Study

if TYPE_CHECKING:
    from reliabkit.planning.campaigns.result import Campaign


def save(study: "Study | Campaign", path: PathLike, *, overwrite: bool = False) -> Path:
    """Write a `.toml` study file that stands alone, and that `load` reads back as an equal study.

    A path that ends in `.xml` gets Open-PSA, and a warning of what that format cannot hold.
    A campaign is written with its study and its rule, to be agreed and then left unchanged.
    A file that exists is replaced only with `overwrite=True`.
    """
    if not isinstance(study, Study):
        from reliabkit.files.campaigns import campaign_content

        content = campaign_content(study)
        return write_whole(_new_file(path, (".toml",), overwrite), content)
    target = _new_file(path, (".toml", ".xml"), overwrite)
    with located(target):
        if target.suffix.lower() == ".xml":
            content = _openpsa_file(study, target).encode()
        else:
            content = toml_content(study_document(study), study, lambda d: study_from(d, Path())[0])
    return write_whole(target, content)


def _new_file(path: PathLike, suffixes: Collection[str], overwrite: bool) -> Path:
    target = as_path(path)
    with located(target):
        checks.choice("the ending", target.suffix.lower(), suffixes)
        if os.path.lexists(target) and not overwrite:
            raise InputError("the file exists; give another name, or pass overwrite=True")
    return target


def _openpsa_file(study: Study, target: Path) -> str:
    from reliabkit.files.openpsa.export.losses import losses
    from reliabkit.files.openpsa.export.tree import openpsa_text

    text = openpsa_text(study)
    if lost := losses(study):
        warnings.warn(f"{target}: {'; '.join(lost)}. A .toml file keeps all", stacklevel=3)
    return text


def study_document(study: Study) -> dict[str, Any]:
    document = {
        "format": FORMAT,
        "name": study.name,
        "time": study.time,
        "unit": None if study.unit == "h" else study.unit,
        **_Layout(study.structure, {*study.components, *study.units}).keys(),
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


class _Layout:
    """A structure as expressions. A part that is named, shared or a network becomes a block."""

    def __init__(self, structure: Structure, taken: Collection[str]) -> None:
        self.rows = structure.rows
        self.top = len(self.rows) - 1
        names = Counter(row[3] for row in self.rows)
        uses = Counter(i for row in self.rows for i in row[1])
        in_network = {i for row in self.rows if row[0] == "network" for i in row[1]}
        spare = (key for number in count(1) if (key := f"{UNNAMED}{number}") not in taken)
        self.block_of: dict[int, str] = {}
        for number, (kind, _, _, name, _) in enumerate(self.rows):
            inner_network = kind == "network" and number != self.top
            if (
                name
                and name.strip()
                and names[name] == 1
                and name not in taken
                and name[0] != UNNAMED
            ):
                self.block_of[number] = name
            elif uses[number] > 1 or number in in_network or inner_network:
                self.block_of[number] = next(spare)

    def keys(self) -> dict[str, Any]:
        top = (
            quoted(self.block_of[self.top]) if self.top in self.block_of else self._value(self.top)
        )
        blocks = {name: self._value(number) for number, name in reversed(self.block_of.items())}
        return {"structure" if isinstance(top, str) else "network": top, "blocks": blocks or None}

    def _value(self, number: int) -> str | list[list[str]]:
        kind, inputs, _, _, edges = self.rows[number]
        if kind != "network":
            return self._expression(number)
        units = [i if isinstance(i, str) else self.block_of[i] for i in inputs]
        return [[start, unit, end] for unit, (start, end) in zip(units, edges, strict=True)]

    def _expression(self, root: int) -> str:
        pieces: list[str] = []
        # Text that is ready, or the number of a row to spell out.
        waiting: list[str | int] = [root]
        while waiting:
            item = waiting.pop()
            if isinstance(item, str):
                pieces.append(item)
                continue
            kind, inputs, k, name, _ = self.rows[item]
            named = [self.block_of.get(i, i) if isinstance(i, int) else i for i in inputs]
            terms = [i if isinstance(i, int) else quoted(i) for i in named]
            if k is not None:
                terms.insert(0, str(k))
            if name is not None and (name != self.block_of.get(item) or name.startswith(UNNAMED)):
                terms.append(f"name = {quoted(name)}")
            separated = [each for term in terms for each in (", ", term)][1:]
            waiting += [")", *reversed(separated), f"{kind}("]
        return "".join(pieces)
