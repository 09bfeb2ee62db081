"""The results that a study has taken, so that none is taken twice in silence.

A record is a tuple of readings, one for each article or for each group of articles alike. The
`place` of each names the sheet that brought it.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple

from reliabkit.common.display import counted, listed
from reliabkit.common.notes import Notes
from reliabkit.model.serials import Reading, article_of, is_voided, label, seen_working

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
