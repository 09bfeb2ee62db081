"""From files to one page that loads nothing: the protocol to sign, or with results the record."""

from __future__ import annotations

import hashlib
import math
import os
import platform
import warnings
from collections.abc import Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

import reliabkit as rk
from reliabkit.common.display import Table, counted, format_number, format_time
from reliabkit.common.errors import NoRowsError
from reliabkit.files.campaigns import checksum_of
from reliabkit.files.kinds import read_files
from reliabkit.files.tables.locating import split_sheet
from reliabkit.files.text import PathLike, read_bytes
from reliabkit.model.readings import Results
from reliabkit.model.study import Study
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.options.benches import clock_of
from reliabkit.report import background, priors, record
from reliabkit.report.fixed import Fixed
from reliabkit.report.markup import Html, bullets, contents, document, element, section, table
from reliabkit.report.protocol import Protocol, stated
from reliabkit.report.staged import Staged

_OF_A_PLAN, _OF_A_CAMPAIGN = {"method", "bound", "zero_failures"}, {"stages", "rule"}
_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "matplotlib")
_METHODS = {
    "optimal": "a fixed plan of least cost",
    "bier": "a fixed plan, by Bier's measure",
    "risk": "a fixed plan that keeps both risks",
}
_ASSUMPTIONS = (
    "The structure holds every way in which the system can fail, and each unit either works or "
    "has failed.",
    "Units fail independently, but for any common cause that the priors or the structure state.",
    "A failure rate is constant and nothing is repaired, unless its prior says otherwise.",
    "The priors are fair statements of what is known. Confidence and risks are probabilities under "
    "them: an optimistic prior gives an optimistic verdict.",
    "Test articles are like the units in service, and any acceleration is as stated.",
)


def report_page(
    study_file: PathLike,
    results_file: PathLike | None = None,
    *,
    options: Mapping[str, Any] | None = None,
    gate: str | None = None,
    encoding: str | None = None,
    draws: int | None = None,
    seed: int = 0,
) -> str:
    """The HTML for a study or a saved campaign. `options` are those of `campaign` or of `plan`."""
    options = options or {}
    with plt.rc_context(), warnings.catch_warnings(record=True, action="always") as caught:
        rk.plot.use_style()
        loaded, inputs = read_files([study_file], gate)
        study = loaded if isinstance(loaded, Study) else loaded.study
        results: Results | None = None
        if results_file is not None:
            inputs.append(Path(results_file))
            try:
                results = rk.read_results(results_file, study=study, encoding=encoding)
            except NoRowsError:
                results = []
        protocol = _protocol_of(loaded, results, options, draws, seed)
        title = study.name or Path(study_file).stem
        opening = protocol.opening(title, _warned(caught, inputs))
        sections = [
            record.results(protocol),
            protocol.rule(),
            protocol.tests(),
            background.system(study),
            protocol.risks(),
            priors.agreed(study),
            record.earlier(protocol),
            background.standing(protocol),
            background.importance(protocol),
            background.wrong_priors(protocol),
        ]
        sections += [
            section("Assumptions", bullets(_ASSUMPTIONS), _notes(protocol, caught, inputs)),
            _approval(protocol),
            _provenance(protocol, inputs, options, gate),
            record.annex(protocol),
        ]
    return document(title, opening, contents(sections), *sections)


def _protocol_of(
    loaded: Study | Campaign,
    results: Results | None,
    options: Mapping[str, Any],
    draws: int | None,
    seed: int,
) -> Protocol:
    """A campaign is taken as it is. A study gets one, unless it is met or a plan is asked for."""
    if isinstance(loaded, Campaign):
        return Staged(loaded, results, draws=draws, seed=seed)
    # A plan heeds neither a customer's priors nor benches.
    staged = options.keys() & _OF_A_CAMPAIGN or loaded.customer or loaded.benches
    if options.keys() & _OF_A_PLAN or (not staged and rk.assess(loaded).met):
        plan = rk.plan(loaded, rng=seed, **options)
        return Fixed(plan, results, calendar=options.get("calendar"), draws=draws, seed=seed)
    campaign = rk.campaign(loaded, rng=seed, **options)
    return Staged(campaign, results, agreed=False, draws=draws, seed=seed)


def _without_folders(text: str, inputs: Sequence[Path]) -> str:
    """A page that is handed on should not show where its author keeps their files."""
    folders = {str(split_sheet(each)[0].parent).rstrip(os.sep) for each in inputs}
    for folder in sorted(folders - {".", ""}, key=len, reverse=True):
        text = text.replace(folder + os.sep, "")
    return text


def _warned(caught: Sequence[warnings.WarningMessage], inputs: Sequence[Path]) -> list[str]:
    texts = (str(each.message) for each in caught if issubclass(each.category, UserWarning))
    return [_without_folders(text, inputs) for text in texts]


def _notes(
    protocol: Protocol, caught: Sequence[warnings.WarningMessage], inputs: Sequence[Path]
) -> Html:
    # Those on the bound stand beside it.
    beside = set(protocol.standing.notes) - set(protocol.study.notes)
    told = (*protocol.study.notes, *(note for note in protocol.notes() if note not in beside))
    texts = (_without_folders(stated(text), inputs) for text in (*told, *_warned(caught, inputs)))
    found = bullets(dict.fromkeys(texts))
    return Html(element("h3", "Notes on this study"), found) if found else Html()


def _approval(protocol: Protocol) -> Html:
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


def _provenance(
    protocol: Protocol, inputs: Sequence[Path], options: Mapping[str, Any], gate: str | None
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
        digest = hashlib.sha256(read_bytes(split_sheet(name)[0])).hexdigest()
        rows.append((name.name, f"SHA-256 {digest}"))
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
        asked.append(f"a calendar of {format_time(options['calendar'], clock_of(protocol.study))}")
    return asked + [f"the top gate {gate}"] * (gate is not None)
