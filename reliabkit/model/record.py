"""Results, one an article, and the record of those that a study has taken.

An article with a serial counts once: by its failure, or else by its last reading. A record is a
tuple of readings, one for each article or for each group of articles alike, so that none is taken
twice in silence. The `place` of each names the sheet that brought it.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import count, pairwise
from typing import NamedTuple

from reliabkit.common.display import counted, format_number, listed
from reliabkit.common.errors import InputError, Notes, in_file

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
        if (first := min(map(_time, log))) < _time(_counted(log)):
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


Record = tuple[Reading, ...]
# Articles by their component, time and outcome.
Tally = Counter[tuple[str, float | None, bool]]
# Fewer articles than this may well follow as many others with longer times by chance.
_FEWEST_FOLLOWED = 3


class Revision(NamedTuple):
    """The design of `name` changed after a campaign: its file's name, checksum and verdict."""

    name: str
    campaign: str
    checksum: str
    verdict: str


class Intake(NamedTuple):
    """What a sheet adds: `fresh` articles, and `followed` ones that the record holds already.

    Each of those comes twice: as it is now, and as it was, with a count of -1.
    """

    fresh: list[Reading]
    followed: list[Reading]
    record: Record

    @property
    def changes(self) -> list[Reading]:
        return [*self.fresh, *self.followed]


def take(record: Record, readings: Sequence[Reading], source: str, notes: Notes) -> Intake:
    """What these readings, one an article, add to the record."""
    held = {article_of(each): each for each in record if each.serial and not each.void}
    voided = {(article_of(each), each.hours) for each in record if each.serial and each.void}
    fresh, later, disputed, replaced = [], [], [], list[Reading]()
    timed = _timed(record, readings) if held else set()
    for new in readings:
        old = held.get(article_of(new)) if new.serial else None
        if new.void and new.serial and (article_of(new), new.hours) in voided:
            continue
        if old is None or (new.void and not is_voided(old, new)):
            fresh.append(new)
            continue
        if (news := _news(old, new, timed=new in timed)) and old not in replaced[-1:]:
            later.append(news)
            replaced.append(old)
        before, now = old.hours or 0, new.hours or 0
        if (new.failed and now < before) or (old.failed and now > before):
            disputed.append(label(new))
    _tell(len(readings) - len(fresh), len(later), disputed, notes, any_new=bool(fresh or later))
    _check_repeats(record, fresh, notes)
    places = {each.place for each in record}
    names = (source if number == 1 else f"{source} ({number})" for number in count(1))
    place, gone = next(name for name in names if name not in places), set(replaced)
    kept = [each for each in record if each not in gone]
    followed = [*later, *(each._replace(count=-1) for each in replaced)]
    return Intake(fresh, followed, (*kept, *_grouped([*later, *fresh], place)))


def _timed(record: Record, readings: Sequence[Reading]) -> set[Reading]:
    """The failures that a sheet dates between its inspections, and so has timed as they came."""
    read = Counter(each[:2] for each in (*record, *readings))
    last: dict[str, float] = {}
    for each in (reading for reading in readings if not reading.failed):
        last[each.component] = max(last.get(each.component, 0), each.hours or 0)
    return {
        each
        for each in readings
        if each.failed and each.since is None and read[each[:2]] == 1
        if (each.hours or 0) < last.get(each.component, 0)
    }


def _news(old: Reading, new: Reading, *, timed: bool) -> Reading | None:
    """The article as it is now known, if a new reading adds to the one that is held."""
    before, now = old.hours or 0, new.hours or 0
    if new.failed and not old.failed:
        return new if timed else seen_working(new, before)
    if not old.failed:
        return new if new.void or now > before else None
    if new.failed and now < before:
        return new
    narrowed = old if new.since is None else seen_working(old, new.since)
    return None if narrowed == old else narrowed


def _tell(held: int, followed: int, disputed: list[str], notes: Notes, *, any_new: bool) -> None:
    if held and not any_new:
        notes.caution(
            "The study holds these results already, by their serials: they were not counted again"
        )
    elif held:
        notes.add(
            f"The study held {held:,} of these articles already, by their serials. "
            f"Only what is new was counted: {counted(followed, 'later reading')}"
        )
    if disputed:
        notes.caution(
            f"These results contradict the study's record of {listed(disputed)}, and the earliest "
            "failure was counted. If these are other articles, give them other serials"
        )


def _grouped(readings: Iterable[Reading], place: str) -> list[Reading]:
    counts: Counter[Reading] = Counter()
    for each in readings:
        counts[each._replace(count=1, place=place, running=False, stage=None)] += each.count
    return [each._replace(count=number) for each, number in counts.items()]


def tally_of(readings: Iterable[Reading]) -> Tally:
    tally: Tally = Counter()
    for each in readings:
        if not each.void:
            tally[each.component, each.hours, each.failed] += each.count
    return tally


def _check_repeats(record: Record, fresh: list[Reading], notes: Notes) -> None:
    """Without serials on both sides, only a likeness can show that results came before."""
    unnamed = {each.component for each in fresh if not each.serial}
    sheets: dict[str, list[Reading]] = {}
    for each in record:
        if each.component in unnamed or not each.serial:
            sheets.setdefault(each.place, []).append(each)
    if not sheets or all(each.void for each in fresh):
        return
    new, olds = tally_of(fresh), {place: tally_of(each) for place, each in sheets.items()}
    whole = tally_of(each for sheet in sheets.values() for each in sheet)
    if new <= whole:
        likeness, alike = "these results", [place for place, old in olds.items() if old & new]
    else:
        likeness = "some of these results, or earlier readings of the same articles,"
        alike = [place for place, old in olds.items() if _goes_on(old, new)]
    if alike:
        timed = all(hours is not None for _, hours, _ in new)
        remedy = "give each article a serial" if timed else "give only the new results"
        notes.caution(
            f"The study holds {likeness} already, from {listed(alike)}. With no serials to tell, "
            "they were counted again, as new articles. If they are the same, the verdict is "
            f"wrong: apply the latest sheet to the first study, or {remedy}"
        )


def _goes_on(old: Tally, new: Tally) -> bool:
    """Whether `new` looks like a later state of the cumulative sheet `old`, for any component."""
    if any(hours and failed for _, hours, failed in old & new):
        return True
    before, after = _by_component(old), _by_component(new)
    shared = before.keys() & after.keys()
    # A failure at a given time would have come again as it was.
    if any(hours and failed and name in shared for name, hours, failed in old):
        return False
    if any(before[name] <= after[name] for name in shared):
        return True
    timed = [name for name in shared if all(hours is not None for _, hours, _ in before[name])]
    read_later = [
        name
        for name in timed
        if after[name].total() == before[name].total()
        and _shortest(after[name]) >= _shortest(before[name])
    ]
    return sum(before[name].total() for name in read_later) >= _FEWEST_FOLLOWED


def _by_component(tally: Tally) -> dict[str, Tally]:
    own: dict[str, Tally] = {}
    for key, number in tally.items():
        own.setdefault(key[0], Counter())[key] = number
    return own


def _shortest(tally: Tally) -> float:
    return min(hours or 0 for _, hours, _ in tally)
