"""One result. An article with a serial counts once: by its failure, or by its last reading."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from reliabkit.common.display import counted, format_number, listed
from reliabkit.common.errors import InputError, in_file
from reliabkit.common.notes import Notes

Article = tuple[str, tuple[str, ...]]
_RUN = re.compile(r"\d+|[^\W\d_]+")
_PLACEHOLDER = re.compile(
    r"\W*(n\W?[ad]|none|nil|null|nan|tb[acd]|unknown|missing|illegible|blank|empty|xx+|"
    r"(no|without|sans)\s+(serial|s\W?n|number|label|num[eé]ro)\b.*|"
    r"not\s+\w+|inconnu|aucun|néant)?\W*",
    re.IGNORECASE,
)


class Reading(NamedTuple):
    """`count` articles alike, of a component, an assembly or a bench. A demand has no `hours`.

    `place` is where the user wrote it. `running` says that the test goes on, and `stage` which
    stage of a campaign it belongs to. A `void` test counts for nothing. `modes` are the components
    that failed on a bench. A failure found at an inspection was last seen working at `since`.
    """

    component: str
    hours: float | None
    failed: bool
    count: int = 1  # type: ignore[assignment]  # It hides tuple.count.
    serial: str | None = None
    place: str = "results"
    running: bool = False
    stage: int | None = None
    void: bool = False
    revision: str | None = None
    modes: tuple[str, ...] = ()
    since: float | None = None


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
    return f"{reading.component} {reading.serial!r}" if reading.serial else reading.component


def one_for_each_article(readings: Sequence[Reading], notes: Notes) -> list[Reading]:
    """Each article keeps the place in the order that its first reading had."""
    if not any(reading.serial for reading in readings):
        return list(readings)
    groups: dict[Article | int, list[Reading]] = {}
    for number, reading in enumerate(readings):
        groups.setdefault(article_of(reading) if reading.serial else number, []).append(reading)
    several = [group for group in groups.values() if len(group) > 1]
    if not several:
        return list(readings)
    notes.add(
        f"{sum(map(len, several)):,} readings are of {counted(len(several), 'article')}, by their "
        "serials: each counts once, by its failure or its last reading"
    )
    valid = ([each for each in group if not each.void] for group in several)
    starts: dict[str, float] = {}
    if logs := [log for log in valid if len(log) > 1]:
        _check_order(logs, notes)
        _check_failures(logs, notes)
    for log in logs:
        if (first := min(map(_time, log))) < max(map(_time, log)):
            starts[log[0].component] = min(first, starts.get(log[0].component, first))
    return [each for group in groups.values() for each in _summed_up(group, starts)]


def _summed_up(group: list[Reading], starts: Mapping[str, float]) -> list[Reading]:
    """An article's void tests, and its result. `starts` has the first inspection of each log."""
    voids = [each for each in group if each.void]
    if not (log := [each for each in group if not each.void]):
        return voids
    result = _counted(log)
    if not result.failed:
        return voids if any(is_voided(result, void) for void in voids) else [*voids, result]
    working = [_time(each) for each in log if _time(each) < _time(result)]
    if result.hours and result.hours == starts.get(result.component):
        working.append(0.0)
    modes = [mode for each in log if each.hours == result.hours for mode in each.modes]
    result = seen_working(result, max(working)) if working else result
    return [*voids, result._replace(modes=tuple(dict.fromkeys(modes)))]


def seen_working(failure: Reading, time: float) -> Reading:
    """The failure, of an article that still worked at this time."""
    if (failure.since or 0) <= time < _time(failure) and failure.since != failure.hours:
        return failure._replace(since=time)
    return failure


def is_between_readings(reading: Reading) -> bool:
    return reading.since is not None and reading.since != reading.hours


def is_voided(reading: Reading, void: Reading) -> bool:
    """Whether an article's life test ended void after this reading. A failure always stands."""
    if reading.failed or reading.hours is None or (reading.stage or 0) > (void.stage or 0):
        return False
    return void.hours is None or void.hours >= reading.hours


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
    outlived, again_on_demand = [], []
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
