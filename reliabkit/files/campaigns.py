"""A campaign's file: its study, every number of its rule, what was measured, and a checksum."""

from __future__ import annotations

import hashlib
import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.files.loading import study_from
from reliabkit.files.saving import study_document, toml_content
from reliabkit.model.component import offers
from reliabkit.model.study import Study
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.options.catalogue import Lesson, TestOption
from reliabkit.planning.rules.staged import ADAPTIVE, TABLE, Band, Look, StagedRule
from reliabkit.planning.simulation.characteristics import Characteristics, Stage
from reliabkit.planning.statistics.estimate import Credit

# The format is the kind of rule. Every key is written out here, so that no renaming elsewhere can
# change a file or its checksum.
_FORMATS = {ADAPTIVE: 1, TABLE: 2}
FORMAT = max(_FORMATS.values())
_STAGE_KEYS = ("first", "last", "reached", "accept", "reject", "cost", "hours", "articles")
_HEADER = b"""\
# A test campaign, to be agreed before testing. `reliabkit decide` applies it to the results.
# No value may be edited, since the checksum covers them all. Comments may be added.
"""


def campaign_content(campaign: object) -> bytes:
    if not isinstance(campaign, Campaign):
        raise InputError(f"expected a Study or a Campaign, not {checks.shown(campaign)}")
    document = _document(campaign)
    signed = {"kind": "campaign", "format": document["format"], "checksum": _checksum(document)}
    signed |= document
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
    return {
        "kind": "campaign",
        "format": _FORMATS[rule.kind],
        "status": campaign.status,
        "reason": campaign._reason,
        "asked": _given(asked),
        "rule": _adaptive_section(rule) if rule.kind == ADAPTIVE else _table_section(rule),
        "measured": _measured_section(campaign._measured),
        "study": study_document(campaign.study),
    }


def _option_keys(option: TestOption) -> dict[str, Any]:
    keys = {"subject": option.subject, "source": option.source, "hours": option.hours}
    return _given(keys | {"price": option.price, "most": option.most, "cap": option.cap})


def _look_sections(looks: Iterable[Look], statistic: str) -> list[dict[str, Any]]:
    return [
        {
            "stage": look.stage,
            "level": look.level,
            "reject": look.reject,
            "cut": look.cut,
            "accept": look.accept,
            "bands": [{statistic: start, "level": level} for start, level in look.bands],
        }
        for look in looks
    ]


def _adaptive_section(rule: StagedRule) -> dict[str, Any]:
    lessons = (option.lessons[option.subject] for option in rule.options)
    return {
        "offers": [
            _option_keys(option) | {"worth": worth, "floor": floor}
            for option, (worth, floor) in zip(rule.options, lessons, strict=True)
        ],
        "first": rule.first,
        "looks": _look_sections(rule.looks, "margin"),
        "ceiling": rule.ceiling,
        "calendar": rule.calendar,
    }


def _table_section(rule: StagedRule) -> dict[str, Any]:
    return {
        "one_at_a_time": rule.serial,
        "levels": list(rule.levels),
        "tests": [
            _option_keys(o) | {"slots": o.slots, "run_cost": o.run_cost, "run_time": o.run_time}
            for o in rule.options
        ],
        "credits": [
            {"name": name, "failures": a, "exposure": b}
            | _given(
                {"shape": shape, "acceleration": acceleration, "units": units, "weights": weights}
            )
            for name, a, b, shape, acceleration, units, weights in rule.credits
        ],
        "looks": _look_sections(rule.looks, "estimate"),
    }


def _measured_section(measured: Characteristics) -> dict[str, Any]:
    keys = {
        "seed": measured.seed,
        "verdicts": measured.verdicts,
        "expected_cost": measured.expected_cost,
        "expected_cost_se": measured.expected_cost_se,
        "expected_hours": measured.expected_hours,
        "most_articles": measured.most_articles,
        "exact": measured.exact or None,
        "by_customer": measured.by_customer,
        "at_worst": measured.at_worst,
        "one_more_slot": measured.one_more_slot or None,
        "stages": [{key: getattr(stage, key) for key in _STAGE_KEYS} for stage in measured.stages],
    }
    return _given(keys)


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
            f"up to format {FORMAT}: upgrade reliabkit"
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
    stages = tuple(Stage(*(keys[key] for key in _STAGE_KEYS)) for keys in measured["stages"])
    return Campaign(
        study=study,
        status=document["status"],
        calendar=asked.get("calendar"),
        budget=asked.get("budget"),
        _stages_asked=asked["stages"],
        _reason=document["reason"],
        _rule=(_adaptive_rule if document["format"] == _FORMATS[ADAPTIVE] else _table_rule)(
            rule, study
        ),
        _measured=Characteristics(**{**measured, "stages": stages}),
        _checksum=document["checksum"],
    )


def _option(keys: Mapping[str, Any], study: Study) -> TestOption:
    subject, source = keys["subject"], keys.get("source")
    worths = {each.name: each.worth for each in offers(study.components[subject])} if source else {}
    return TestOption(
        subject,
        hours=keys["hours"],
        price=keys["price"],
        most=keys["most"],
        cap=keys["cap"],
        run_time=keys.get("run_time", keys["hours"]),
        source=source,
        source_worth=round(worths[source]) if source else 0.0,
        slots=keys.get("slots", math.inf),
        run_cost=keys.get("run_cost", 0.0),
        lessons={subject: Lesson(keys["worth"], keys["floor"])} if "worth" in keys else {},
    )


def _looks(sections: Iterable[Mapping[str, Any]], statistic: str) -> tuple[Look, ...]:
    def bands(look: Mapping[str, Any]) -> tuple[Band, ...]:
        return tuple(Band(band[statistic], band["level"]) for band in look["bands"])

    return tuple(
        Look(each["stage"], each["level"], each["reject"], each["cut"], each["accept"], bands(each))
        for each in sections
    )


def _adaptive_rule(section: Mapping[str, Any], study: Study) -> StagedRule:
    options = tuple(_option(keys, study) for keys in section["offers"])
    first, looks = section["first"], _looks(section["looks"], "margin")
    serial = bool(first) and looks[0].stage == 0
    return StagedRule(
        ADAPTIVE, options, first, looks, serial, section["ceiling"], section["calendar"]
    )


def _table_rule(section: Mapping[str, Any], study: Study) -> StagedRule:
    keys = ("name", "failures", "exposure", "shape", "acceleration", "units", "weights")
    return StagedRule(
        TABLE,
        tuple(_option(each, study) for each in section["tests"]),
        section["levels"][0] if section["levels"] else {},
        _looks(section["looks"], "estimate"),
        section["one_at_a_time"],
        levels=tuple(section["levels"]),
        credits=tuple(Credit(*map(each.get, keys)) for each in section["credits"]),
    )
