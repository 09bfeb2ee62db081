"""The end of the report: its notes, its signatures, and the files and versions behind it."""

import hashlib
import math
import os
import platform
import warnings
from collections.abc import Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

import reliabkit as rk
from reliabkit.common.display import Table, counted, format_number, format_time
from reliabkit.files.campaigns import checksum_of
from reliabkit.files.tables.locating import split_sheet
from reliabkit.files.text import read_bytes
from reliabkit.report.markup import Html, bullets, element, section, table
from reliabkit.report.protocol import Protocol, sentence

_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "matplotlib", "papermill")
_METHODS = {
    "optimal": "a fixed plan of least cost",
    "bier": "a fixed plan, by Bier's measure",
    "risk": "a fixed plan that keeps both risks",
}


def _without_folders(text: str, inputs: Sequence[str]) -> str:
    """A page that is handed on should not show where its author keeps their files."""
    folders = {str(split_sheet(Path(each))[0].parent).rstrip(os.sep) for each in inputs}
    for folder in sorted(folders - {".", ""}, key=len, reverse=True):
        text = text.replace(folder + os.sep, "")
    return text


def keep_warnings(inputs: Sequence[str]) -> list[str]:
    """From now on each warning joins this list, to be reported."""
    kept: list[str] = []

    def keep(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        if issubclass(category, UserWarning) and "Glyph" not in str(message):
            kept.append(_without_folders(str(message), inputs))

    warnings.showwarning = keep
    return kept


def cautions(protocol: Protocol, warned: Sequence[str], inputs: Sequence[str]) -> Html:
    # Those on the bound stand beside it.
    beside = set(protocol.standing.notes) - set(protocol.study.notes)
    told = (*protocol.study.notes, *(n for n in protocol.notes() if n not in beside), *warned)
    texts = (_without_folders(text, inputs) for text in told)
    found = bullets(dict.fromkeys(sentence(protocol.plain(text)) for text in texts))
    return Html(element("h3", "Notes on this study"), found) if found else Html()


def approval(protocol: Protocol) -> Html:
    before = protocol.results is None
    meaning = (
        "The signatories agree to the priors and to the recommendation, and to any tests and "
        "decision rule above, before the tests start."
        if before
        else "The signatories confirm that the results above are complete and true, and agree to "
        "the recommendation."
    )
    checksum, footer = Html(), protocol.kind
    if protocol.campaign is not None:
        row = ("Checksum of the campaign", checksum_of(protocol.campaign))
        checksum = table(Table((), [row]), "wide words digest")
        footer += f", campaign {row[1][:12]}"
    roles = ("Prepared by", "Test laboratory", "For the producer", "For the customer")
    return section(
        "Approval",
        meaning,
        checksum,
        # On every printed page, so that none can be swapped. No user's text goes in here.
        Html(f'<style>@page {{ @bottom-left {{ content: "{footer}"; }} }}</style>'),
        table(Table(("Document number", "Revision", "Date"), [("", "", "")]), "wide words form"),
        table(
            Table(("", "Name", "Signature", "Date"), [(role, "", "", "") for role in roles]),
            "wide words form",
        ),
        style="approval",
    )


def provenance(
    protocol: Protocol, inputs: Sequence[str], options: Mapping[str, Any], gate: str | None
) -> Html:
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in _LIBRARIES)
    rows = [
        (
            "Software",
            f"reliabkit {rk.__version__}; Python {platform.python_version()}, {libraries}",
        ),
        ("Random seed", str(protocol.seed)),
    ]
    if asked := _asked(protocol, options, gate):
        rows.append(("Asked for", "; ".join(asked)))
    for name in inputs:
        digest = hashlib.sha256(read_bytes(split_sheet(Path(name))[0])).hexdigest()
        rows.append((Path(name).name, f"SHA-256 {digest}"))
    return section("Files and versions", table(Table((), rows), "wide words digest"))


def _asked(protocol: Protocol, options: Mapping[str, Any], gate: str | None) -> list[str]:
    asked = []
    if (campaign := protocol.campaign) is not None:
        options = {"budget": campaign.budget, "calendar": campaign.calendar}
        most = campaign._stages_asked
        asked.append(
            "one test at a time" if math.isinf(most) else f"at most {counted(int(most), 'stage')}"
        )
    if "method" in options:
        asked.append(_METHODS[options["method"]])
    if options.get("zero_failures"):
        asked.append("no failure allowed")
    if options.get("budget") is not None:
        asked.append(f"a budget of {format_number(options['budget'])}")
    if options.get("calendar") is not None:
        asked.append(f"a calendar of {format_time(options['calendar'], protocol.study.unit)}")
    return asked + [f"the top gate {gate}"] * (gate is not None)
