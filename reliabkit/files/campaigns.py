"""A campaign's file: its study, every number of its rule, what was measured, and a checksum."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.files.loading import study_from
from reliabkit.files.saving import study_document, toml_content
from reliabkit.planning.campaigns.boundaries import Band, Look
from reliabkit.planning.campaigns.measuring import Measured, Stage
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.campaigns.rule import Offer, StagedRule

FORMAT = 1
_HEADER = b"""\
# A test campaign, to be agreed before testing. `reliabkit decide` applies it to the results.
# No value may be edited, since the checksum covers them all. Comments may be added.
"""


def campaign_content(campaign: object) -> bytes:
    if not isinstance(campaign, Campaign):
        raise InputError(f"expected a Study or a Campaign, not {checks.shown(campaign)}")
    document = _document(campaign)
    signed = {"kind": "campaign", "format": FORMAT, "checksum": _checksum(document), **document}
    return _HEADER + toml_content(signed, campaign.study, lambda read: campaign_from(read).study)


def checksum_of(campaign: Campaign) -> str:
    """That of the file that it came from, or else of the file that `save` would write."""
    return campaign._checksum or _checksum(_document(campaign))


def _document(campaign: Campaign) -> dict[str, Any]:
    rule = campaign._rule
    asked = {
        "stages": campaign._stages_asked,
        "calendar": campaign.calendar,
        "budget": campaign.budget,
    }
    looks = [vars(look) | {"bands": [b._asdict() for b in look.bands]} for look in rule.looks]
    return {
        "kind": "campaign",
        "format": FORMAT,
        "status": campaign.status,
        "reason": campaign._reason,
        "asked": _given(asked),
        "rule": vars(rule) | {"offers": [_given(vars(o)) for o in rule.offers], "looks": looks},
        "measured": asdict(campaign._measured),
        "study": study_document(campaign.study),
    }


def _given(keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in keys.items() if value is not None}


def _checksum(document: Mapping[str, Any]) -> str:
    """Of the values, so that line endings, encodings and comments do not count."""
    values = {key: value for key, value in document.items() if key != "checksum"}
    text = json.dumps(values, sort_keys=True, separators=(",", ":"), default=str)
    return hashlib.sha256(text.encode()).hexdigest()


def campaign_from(document: Mapping[str, Any]) -> Campaign:
    if (number := checks.whole("format", document.get("format", FORMAT), least=1)) > FORMAT:
        raise InputError(
            f"format = {number} is from a later version of reliabkit, and this one reads campaigns "
            f"of format {FORMAT}: upgrade reliabkit"
        )
    if document.get("checksum") != _checksum(document):
        raise InputError(
            "this campaign was edited or damaged after it was saved: its checksum does not match. "
            "Use the copy that was agreed, or change the study and design the campaign again"
        )
    try:
        return _campaign(document)
    except InputError:
        raise
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"this is no campaign that reliabkit wrote: {error!r}") from None


def _campaign(document: Mapping[str, Any]) -> Campaign:
    with located("study"):
        study = study_from(document["study"], Path())[0]
    rule, measured, asked = document["rule"], document["measured"], document["asked"]
    offers = tuple(Offer(**(dict.fromkeys(["source"]) | keys)) for keys in rule["offers"])
    looks = tuple(
        Look(**{**keys, "bands": tuple(Band(**band) for band in keys["bands"])})
        for keys in rule["looks"]
    )
    stages = tuple(Stage(**keys) for keys in measured["stages"])
    return Campaign(
        study=study,
        status=document["status"],
        calendar=asked.get("calendar"),
        budget=asked.get("budget"),
        _stages_asked=asked["stages"],
        _reason=document["reason"],
        _rule=StagedRule(**{**rule, "offers": offers, "looks": looks}),
        _measured=Measured(**{**measured, "stages": stages}),
        _checksum=document["checksum"],
    )
