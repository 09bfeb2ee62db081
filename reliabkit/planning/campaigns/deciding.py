"""From real results to a step: which articles count, in what order, and how they departed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import groupby

from reliabkit.common.display import format_time, listed
from reliabkit.common.errors import InputError, in_file
from reliabkit.common.notes import Notes
from reliabkit.model.component import offers
from reliabkit.model.knowledge import span
from reliabkit.model.readings import Reading, Results, readings_of
from reliabkit.model.record import take
from reliabkit.model.study import Study
from reliabkit.planning.campaigns.offers import articles_in
from reliabkit.planning.campaigns.referee import Referee
from reliabkit.planning.campaigns.replay import Replay, Row, decision_of
from reliabkit.planning.campaigns.step import Step
from reliabkit.planning.campaigns.wording import duration

# An article stopped within this share of its planned time ran as planned.
_ON_TIME = 0.02
_CAUTION = "They were used, but the campaign's risks were measured for the protocol as written"
_IN_ORDER = (
    "The rows were taken to be in the order run. If they were sorted since, the decision may be "
    "wrong: add a column 'stage', with the number of each row's stage"
)


def decide(study: Study, referee: Referee, results: Results | None, reason: str) -> Step:
    """`reason` explains a campaign that holds no test."""
    notes = Notes()
    readings = readings_of(() if results is None else results, study, notes)
    intake = take(study.record, readings, "results", notes)
    # News of an article from before the campaign counts, but fills no place in a stage.
    earlier = [Row("", 0, intake.followed)] if intake.followed else []
    over, on_the_bench = _split_by_end(referee, _in_stage_order(intake.fresh))
    rows = [*earlier, *_rows(study, over)]
    replay, left = _replayed(referee, rows, notes)
    if on_the_bench:
        notes.add(_still_running(on_the_bench))
    outside = ["articles from before the campaign have later readings"] if earlier else []
    if departures := [*outside, *replay.departures, *_off_duration(referee, rows, study.unit)]:
        notes.caution(f"The results depart from the protocol: {'; '.join(departures)}. {_CAUTION}")
    if replay.exceeded and not any(each.stage is not None for each in over):
        notes.add(_IN_ORDER)
    if not referee.rule.first:
        notes.lines.append(f"The campaign holds no test. {reason}")
    ruling = replay.ruling
    return Step(
        decision=decision_of(ruling),
        stage=replay.course.stage + bool(ruling.going[0]),
        tests=referee.rule.tests(left),
        sources=referee.rule.sources(left),
        _remarks=tuple(notes.lines),
        _path=tuple(replay.path),
        _begun=replay.begun or bool(on_the_bench),
        _readings=(*(reading for row in rows for reading in row.readings), *on_the_bench),
        _referee=referee,
        _before=study,
    )


def _in_stage_order(readings: Sequence[Reading]) -> Sequence[Reading]:
    unstaged = [each for each in readings if each.stage is None]
    if unstaged and len(unstaged) < len(readings):
        with in_file(unstaged[0].place):
            raise InputError("the stage is empty: give it in every row, or in none")
    return sorted(readings, key=lambda each: each.stage or 0)


def _split_by_end(
    referee: Referee, readings: Sequence[Reading]
) -> tuple[list[Reading], list[Reading]]:
    """The articles whose test is over, and those that are running and have time still to run."""
    planned = {offer.name: offer.hours for offer in referee.rule.offers}
    over: list[Reading] = []
    on_the_bench: list[Reading] = []
    for each in readings:
        short = (each.hours or 0) < planned.get(each.component, 0) * (1 - _ON_TIME)
        (on_the_bench if each.running and short else over).append(each)
    return over, on_the_bench


def _still_running(readings: Sequence[Reading]) -> str:
    counts: Counter[str] = Counter()
    for each in readings:
        counts[each.component] += each.count
    running = listed([f"{n:,} of {name}" for name, n in counts.items()], of="component")
    return (
        f"Still running: {running}. The rule "
        "takes an article when its test is over, so these are among any tests still to run. If "
        "one was stopped, mark it as survived"
    )


def _replayed(referee: Referee, rows: Sequence[Row], notes: Notes) -> tuple[Replay, dict[str, int]]:
    """In the order of the rows, unless they make whole stages only when taken by component."""
    replay = Replay(referee, rows)
    left = replay.run()
    if replay.exceeded and not any(each.stage for row in rows for each in row.readings):
        regrouped = Replay(referee, rows, by_component=True)
        rest = regrouped.run()
        if not (regrouped.departures or regrouped.begun or regrouped.waiting):
            notes.add(
                "The rows seem to be sorted by component. Those of each component were taken to "
                "be in the order run, and they then match the protocol"
            )
            return regrouped, rest
    return replay, left


def _rows(study: Study, readings: Sequence[Reading]) -> list[Row]:
    rows = []
    for (name, _), group in groupby(readings, lambda each: (each.component, each.place)):
        own = list(group)
        if ": " in name and name not in study.components and (told := _of_source(study, own)):
            rows.append(Row(name, 1, told))
        else:
            rows.append(Row(name, sum(each.count for each in own), own))
    return rows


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
            return [row[0]._replace(component=name, hours=hours, count=articles_in(source))]
    return []


def _off_duration(referee: Referee, rows: Sequence[Row], unit: str) -> list[str]:
    tests = {offer.name: offer for offer in referee.rule.offers if offer.source is None}
    found: dict[str, str] = {}
    readings = (reading for row in rows if row.name in tests for reading in row.readings)
    for name, hours, failed, _, _, place, *_ in readings:
        if hours is None or not (planned := tests[name].hours):
            continue
        if hours > planned * (1 + _ON_TIME) or (not failed and hours < planned * (1 - _ON_TIME)):
            ran, asked = format_time(hours, unit), duration(tests[name], unit)
            hint = ", unless it is still on test: then mark it as running" * (hours < planned)
            found.setdefault(name, f"{name} ran {ran} and not {asked} ({place}){hint}")
    return [listed(list(found.values()), 3)] if found else []
