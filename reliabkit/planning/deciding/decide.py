"""From real results to a step: which articles count, and what there is to say of the others."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import groupby

from reliabkit.common.display import counted, format_time, listed
from reliabkit.common.errors import InputError, Notes, in_file
from reliabkit.model.component import offers
from reliabkit.model.knowledge import span
from reliabkit.model.readings import Reading, Results, readings_of
from reliabkit.model.record import is_between_readings, take
from reliabkit.model.study import Study
from reliabkit.planning.deciding.replay import Replay, Row, word_for
from reliabkit.planning.deciding.step import Step
from reliabkit.planning.rules.staged import ADAPTIVE, DecisionRule, StagedRule
from reliabkit.planning.rules.wording import duration, statistic_name, value_text

# An article stopped within this share of its planned time ran as planned.
ON_TIME = 0.02
_CAUTION = "They were used, but the campaign's risks were measured for the protocol as written"
_ADD_STAGES = "add a column 'stage', with the number of each row's stage"


def decide(study: Study, rule: DecisionRule, results: Results | None, reason: str) -> Step:
    """`reason` explains a campaign that holds no test."""
    notes = Notes()
    readings = readings_of(() if results is None else results, study, notes)
    intake = take(study.record, readings, "results", notes)
    valid, void = ([each for each in intake.fresh if each.void == which] for which in (False, True))
    _check_stages(valid)
    # News of an article from before the campaign counts, but fills no place in a stage.
    rows = [Row("", 0, intake.followed)] if intake.followed else []
    rows += _rows(study, rule.rule, valid)
    replay = _replayed(rule, rows, notes)
    if running := [row for row in rows if row.running]:
        notes.add(
            f"Still running: {_articles(running)}. The rule takes an article when its test is "
            "over, so these are among any tests still to run. If one was stopped, mark it as "
            "survived"
        )
    if void:
        places = _articles([Row(each.component, each.count, [each]) for each in void])
        notes.add(f"Void: {places}. A void test counts for nothing, and reopens its place")
    if departures := list(_departures(study, replay, bool(intake.followed))):
        notes.caution(f"The results depart from the protocol: {'; '.join(departures)}. {_CAUTION}")
    if replay.excess and not replay.labelled:
        notes.add(f"The rows were taken to be in the order run. If they were sorted, {_ADD_STAGES}")
    for caution in filter(None, (_left_apart(replay), _turns_on_a_date(replay, rows))):
        notes.caution(caution)
    if not rule.rule.first:
        notes.lines.append(f"The campaign holds no test. {reason}")
    step = Step(
        decision=word_for(replay.decision),
        stage=replay.state.stage + bool(replay.decision.going[0]),
        tests=rule.rule.tests(replay.left),
        sources=rule.rule.sources(replay.left),
        _remarks=tuple(notes.lines),
        _doubt_of_order=partial(_doubt_of_order, replay, rows),
        _path=tuple(replay.path),
        _begun=tuple(replay.begun),
        _apart=tuple(replay.waiting),
        _readings=(*(reading for row in rows for reading in row.readings), *void),
        _rule=rule,
        _before=study,
    )
    # A sheet can be sorted with one click. Rows in a list are in their program's own order, so
    # there the note is enough, unless they do not fit the stages.
    if hasattr(results, "columns") or replay.excess or replay.waiting:
        for note in step._order_notes:
            warnings.warn(note, stacklevel=3)
    return step


def _check_stages(readings: Sequence[Reading]) -> None:
    unstaged = [each for each in readings if each.stage is None]
    if unstaged and len(unstaged) < len(readings):
        with in_file(unstaged[0].place):
            raise InputError("the stage is empty: give it in every row, or in none")


def _rows(study: Study, rule: StagedRule, readings: Sequence[Reading]) -> Iterator[Row]:
    planned = {option.name: option.hours for option in rule.options}

    def row_of(reading: Reading) -> tuple[str, str, bool]:
        short = (reading.hours or 0) < planned.get(reading.component, 0) * (1 - ON_TIME)
        return reading.component, reading.place, reading.running and short

    for (name, _, running), group in groupby(readings, row_of):
        own = list(group)
        if ": " in name and name not in study.components and (told := _of_source(study, own)):
            yield Row(name, 1, told)
        else:
            yield Row(name, sum(each.count for each in own), own, running)


def _of_source(study: Study, row: list[Reading]) -> list[Reading]:
    """What another source said, as the tests that it is worth. Empty if the row is no source's."""
    for name, component in study.components.items():
        for source in offers(component):
            if row[0].component != f"{name}: {source.name}":
                continue
            if row[0].hours is None:
                return [each._replace(component=name) for each in row]
            if not row[0].failed or sum(each.count for each in row) > 1:
                with in_file(row[0].place):
                    raise InputError("give a source as one failure, at the life that it estimates")
            hours = row[0].hours / span(component.acceleration)[0]
            return [row[0]._replace(component=name, hours=hours, count=round(source.worth))]
    return []


def _replayed(rule: DecisionRule, rows: Sequence[Row], notes: Notes) -> Replay:
    """In the order of the rows, unless they make whole stages only when taken by component."""
    replay = Replay(rule, rows)
    if replay.excess and not replay.labelled:
        regrouped = Replay(rule, rows, by_component=True)
        if not (regrouped.excess or regrouped.begun or regrouped.waiting):
            notes.add(
                "The rows seem to be sorted by component. Those of each component were taken to "
                "be in the order run, and they then match the protocol"
            )
            return regrouped
    return replay


def _articles(rows: Sequence[Row]) -> str:
    counts = Counter[str]()
    for row in rows:
        counts[row.name] += row.articles
    return listed([f"{count:,} of {name}" for name, count in counts.items()])


def _departures(study: Study, replay: Replay, followed: bool) -> Iterator[str]:
    rule = replay.rule.rule
    rows = [row for point in replay.path for row in point.rows] + replay.begun
    if followed:
        yield "articles from before the campaign have later readings"
    if rows and not rule.first:
        verdict = word_for(replay.rule.start(1)[1])
        articles = counted(sum(row.articles for row in rows), "more result")
        yield f"the rule said to {verdict} with no test, and {articles} followed"
    for stage, excess in replay.excess.items():
        extra = listed([f"{count:,} of {name}" for name, count in excess.items()])
        yield f"stage {stage} has more than it asked, {extra}"
    credited = {each.name for each in rule.credits} | study.benches.keys()
    unread = {r.component for row in rows for r in row.readings} - credited
    if rule.credits and unread:
        yield f"the formula has no place for {listed(sorted(unread))}, which did not count"
    tests = {option.name: option for option in rule.options if option.source is None}
    off: dict[str, str] = {}
    over = (each for row in rows if row.name in tests and not row.running for each in row.readings)
    for name, hours, failed, _, _, place, *_ in over:
        if hours is None or not (planned := tests[name].hours):
            continue
        if hours > planned * (1 + ON_TIME) or (not failed and hours < planned * (1 - ON_TIME)):
            ran, asked = format_time(hours, study.unit), duration(tests[name], study.unit)
            hint = ", unless it is still on test: then mark it as running" * (hours < planned)
            off.setdefault(name, f"{name} ran {ran} and not {asked} ({place}){hint}")
    if off:
        yield listed(list(off.values()), 3)


def _left_apart(replay: Replay) -> str | None:
    """What to say of the rows that no stage took."""
    if not (rows := replay.waiting):
        return None
    rule, last, places = replay.rule.rule, replay.path[-1], f"from {rows[0].readings[0].place}"
    replay.weigh(rows)  # Which checks them.
    if replay.decision.going[0]:
        return (
            f"No stage {min(row.stage or 0 for row in rows)} has been reached, since stage "
            f"{last.stage + 1} is not complete. So {_articles(rows)} did not count ({places}). "
            "Check the column 'stage'"
        )
    with_them = replay.with_rows(rows)[1]
    value = float(with_them.value[0])
    if word_for(with_them) != last.decision:
        way = "They point the other way"
    elif (value >= last.value) == (last.decision == "accept"):
        way = "They point the same way"
    else:
        way = "They weaken it, but would not have changed it"
    return (
        f"The rule said to {last.decision} after stage {last.stage}, and that verdict stands. The "
        f"results after it are listed apart, and did not count: {_articles(rows)} ({places}). "
        f"{way}: with them, the {statistic_name(rule)} would be {value_text(rule, value)}"
    )


def _turns_on_a_date(replay: Replay, rows: Sequence[Row]) -> str | None:
    """The adaptive rule dates a failure at the reading that found it, which favours the
    supplier."""
    found = [each for row in rows for each in row.readings if is_between_readings(each)]
    if replay.rule.rule.kind != ADAPTIVE or not found:
        return None
    # Not at 0 itself, which a Weibull law of unknown shape cannot take.
    earliest = Replay(
        replay.rule,
        rows,
        by_component=replay.by_component,
        dating=lambda since, found: max(since, 1e-6 * found),
    )
    if (other := word_for(earliest.decision)) == word_for(replay.decision):
        return None
    return (
        f"The verdict turns on when, between two readings, an article failed ({found[0].place}). "
        "The agreed rule counts a failure at the reading that found it; at the reading before, it "
        f"would say to {other}"
    )


def _doubt_of_order(replay: Replay, rows: Sequence[Row]) -> list[str]:
    """A note if, for want of stages, another order of the rows would give another decision."""
    if replay.labelled or not replay.rule.rule.first:
        return []

    def badness(row: Row) -> tuple[float, float]:
        failures = sum(each.count for each in row.readings if each.failed)
        return failures / max(row.articles, 1), -(row.readings[0].hours or 0)

    beyond_one_stage = replay.excess or replay.waiting or len(replay.path) + bool(replay.begun) > 2
    for worst_first in (True, False) if beyond_one_stage else ():
        ordered = sorted(rows, key=badness, reverse=worst_first)
        other = word_for(Replay(replay.rule, ordered, by_component=True).decision)
        if other != word_for(replay.decision):
            return [
                "The order of the rows decides: they were taken to be in the order run, and in "
                f"another order the rule would say to {other}. To settle it, {_ADD_STAGES}."
            ]
    return []
