"""Files of other tools, recognised so that a refusal can say what they are."""

import re
from pathlib import Path

from reliabkit.common import checks
from reliabkit.common.errors import InputError

_ONLY_OPENPSA = "fault trees are read only in the Open-PSA format (.xml)"
_BY_TEXT = (
    (r'^\s*toplevel\s+"?[^\s;=][^;\n]*;', "a Galileo dynamic fault tree"),
    (r'\A\s*\{.*"toplevel"\s*:', "a dynamic fault tree in Storm's JSON"),
    (r"^\s*[\w.-]+\s*:=\s*\S", "a fault tree in Aralia's notation"),
    (r"^\s*(gate|basic-event)\s+[\w.-]+\s*=[^\n]*;", "a fault tree in XFTA's S2ML+SBE language"),
)
_BY_SUFFIX = {
    ".dft": "a Galileo dynamic fault tree",
    ".fta": "a fault tree of OpenFTA or a like tool",
    ".caf": "a CAFTA fault tree",
    ".ftl": "a SAPHIRE fault tree",
    ".sbe": "a fault tree in XFTA's S2ML+SBE language",
}
_BY_ROOT = {
    "scram": "a SCRAM project file: give the model files that it lists",
    "report": "a report of results: give the model that it was made from",
    "xfta": "an XFTA script: give the model that it loads",
}
_LOOKED_AT = 20_000


def refuse_foreign(text: str) -> None:
    """For text that is neither a study nor XML. It returns if the format is unknown."""
    start = "\n".join(filter(None, map(str.strip, text[:_LOOKED_AT].splitlines())))
    for pattern, what in _BY_TEXT:
        if re.search(pattern, start, re.MULTILINE | re.DOTALL):
            raise InputError(f"this is {what}; {_ONLY_OPENPSA}")
    if start.startswith("<"):
        raise InputError("this is XML, not a study file; an Open-PSA file's name must end in .xml")


def refuse_foreign_suffix(path: Path) -> None:
    if what := _BY_SUFFIX.get(path.suffix.lower()):
        raise InputError(f"by its name, this is {what}; {_ONLY_OPENPSA}")


def foreign_root(tag: str) -> str:
    """Why an XML file that begins with this element cannot be read."""
    if tag in _BY_ROOT:
        return f"this is not an Open-PSA model, but {_BY_ROOT[tag]}"
    name = checks.shown(tag)[1:-1]
    return f"this is not an Open-PSA model: it begins with <{name}>, not <opsa-mef>"
