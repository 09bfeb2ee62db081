"""An article with a serial counts once: by its failure, or else by its last reading."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from reliabkit.common.display import counted, format_number, listed
from reliabkit.common.errors import InputError, in_file
from reliabkit.common.notes import Notes

if TYPE_CHECKING:
    from reliabkit.model.readings import Reading

Article = tuple[str, tuple[str, ...]]
_RUN = re.compile(r"\d+|[^\W\d_]+")
_PLACEHOLDER = re.compile(
    r"\W*(n\W?[ad]|none|nil|null|nan|tb[acd]|unknown|missing|illegible|blank|empty|xx+|"
    r"(no|without|sans)\s+(serial|s\W?n|number|label|num[eé]ro)\b.*|"
    r"not\s+\w+|inconnu|aucun|néant)?\W*",
    re.IGNORECASE,
)


def serial_in(cell: object) -> str | None:
    """None for a placeholder such as "-" or "n/a", which would make many articles one."""
    # pandas turns a column of whole serials into floats as soon as one is missing.
    text = str(cell).strip().removesuffix(".0")
    return None if _PLACEHOLDER.fullmatch(text) else text


def article_of(reading: Reading) -> Article:
    """Who an article is. A spreadsheet turns 007 into 7, and a hand turns SN-7 into sn 7."""
    runs = _RUN.findall(str(reading.serial).casefold()) or [str(reading.serial)]
    return reading.component, tuple(run.lstrip("0") for run in runs)


def label(reading: Reading) -> str:
    return f"{reading.component} {reading.serial!r}"


def one_for_each_article(readings: Sequence[Reading], notes: Notes) -> list[Reading]:
    """Each article keeps the place in the order that its first reading had."""
    if not any(reading.serial for reading in readings):
        return list(readings)
    groups: dict[Article | int, list[Reading]] = {}
    for number, reading in enumerate(readings):
        groups.setdefault(article_of(reading) if reading.serial else number, []).append(reading)
    logs = [group for group in groups.values() if len(group) > 1]
    if not logs:
        return list(readings)
    notes.add(
        f"{sum(map(len, logs)):,} readings are of {counted(len(logs), 'article')}, by their "
        "serials: each counts once, by its failure or its last reading"
    )
    _check_order(logs, notes)
    _check_failures(logs, notes)
    return [_counted(group) for group in groups.values()]


def _time(reading: Reading) -> float:
    return reading.hours or 0.0


def _counted(log: list[Reading]) -> Reading:
    failures = [reading for reading in log if reading.failed]
    if failures:
        return min(failures, key=_time)
    return max(log, key=lambda reading: (_time(reading), not reading.running))


def _check_order(logs: list[list[Reading]], notes: Notes) -> None:
    """A log runs forward or backward in time. One that does both may hold a slip."""
    steps = [(log[0], _time(b) - _time(a)) for log in logs for a, b in pairwise(log)]
    back = dict.fromkeys(label(first) for first, step in steps if step < 0)
    if back and any(step > 0 for _, step in steps):
        notes.caution(
            f"The readings of {listed(list(back))} go back in time, and the longest was counted. "
            "Each reading must give the article's whole time on test"
        )
    elif not back and not any(step for _, step in steps) and logs[0][0].hours is not None:
        notes.caution(
            f"Every reading of {label(logs[0][0])} has the same time, which was counted once. "
            "Each reading must give the article's whole time on test, not the time since the last"
        )


def _check_failures(logs: list[list[Reading]], notes: Notes) -> None:
    outlived, between, again_on_demand = [], [], []
    for log in logs:
        first = _counted(log)
        if not first.failed:
            continue
        later = sorted((each for each in log if _time(each) > _time(first)), key=_time)
        for revived, again in pairwise(later):
            if again.failed and not revived.failed:
                with in_file(again.place):
                    raise InputError(
                        f"{label(again)} fails at {format_number(_time(first))}, works, and fails "
                        "again. Give a repaired article a new serial, and its time since the repair"
                    )
        if first.hours is None and sum(each.failed for each in log) > 1:
            again_on_demand.append(label(first))
        if later:
            outlived.append(label(first))
        if any(_time(each) < _time(first) for each in log):
            between.append(label(first))
    if outlived:
        notes.caution(
            f"Readings after the first failure of {listed(outlived)} were left out. If an article "
            "was repaired or replaced, give it a new serial, and its time since then"
        )
    if again_on_demand:
        notes.caution(
            f"{listed(again_on_demand)} failed in several rows, which were counted as one failure "
            "in one demand. If they are separate demands, give the article one row, with its "
            "demands and failures"
        )
    if between:
        notes.add(
            f"The failure of {listed(between)} counts at the reading that found it, though it may "
            "have come any time since the reading before"
        )
