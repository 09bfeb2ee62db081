"""Real results replayed through a campaign's rule, stage by stage."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from reliabkit.campaigns.offers import articles_in
from reliabkit.campaigns.referee import Course, Referee, Ruling
from reliabkit.campaigns.step import Point, Step
from reliabkit.campaigns.wording import duration
from reliabkit.common.arrays import Ints
from reliabkit.common.display import counted, format_time, listed
from reliabkit.common.errors import InputError, in_file
from reliabkit.common.notes import Notes
from reliabkit.model.component import offers
from reliabkit.model.knowledge import span
from reliabkit.model.readings import Reading, Results, readings_of
from reliabkit.model.record import take
from reliabkit.model.study import Study
from reliabkit.posterior.evidence import Evidence

# An article stopped within this share of its planned time ran as planned.
_ON_TIME = 0.02
_CAUTION = "They were used, but the campaign's risks were measured for the protocol as written"


class _Row(NamedTuple):
    """A row of the results: so many articles of one offer, in no known order."""

    name: str
    articles: int
    readings: list[Reading]


def decide(study: Study, referee: Referee, results: Results | None, reason: str) -> Step:
    """`reason` explains a campaign that holds no test."""
    notes = Notes()
    readings = readings_of(() if results is None else results, study, notes)
    intake = take(study.record, readings, "results", notes)
    # News of an article from before the campaign counts, but fills no place in a stage.
    earlier = [_Row("", 0, intake.followed)] if intake.followed else []
    rows = [*earlier, *_rows(study, intake.fresh)]
    replay = _Replay(referee, rows)
    left = replay.run()
    outside = ["articles from before the campaign have later readings"] if earlier else []
    if departures := [*outside, *replay.departures, *_off_duration(referee, rows, study.unit)]:
        notes.caution(f"The results depart from the protocol: {'; '.join(departures)}. {_CAUTION}")
    if not referee.rule.first:
        notes.lines.append(f"The campaign holds no test. {reason}")
    ruling = replay.ruling
    return Step(
        decision=_decision(ruling),
        stage=replay.course.stage + bool(ruling.going[0]),
        tests=referee.rule.tests(left),
        sources=referee.rule.sources(left),
        _remarks=tuple(notes.lines),
        _path=tuple(replay.path),
        _begun=replay.begun,
        _readings=tuple(reading for row in rows for reading in row.readings),
        _referee=referee,
        _before=study,
    )


def _rows(study: Study, readings: Sequence[Reading]) -> list[_Row]:
    rows = []
    for (name, _), group in groupby(readings, lambda each: (each.component, each.place)):
        own = list(group)
        if ": " in name and name not in study.components and (told := _of_source(study, own)):
            rows.append(_Row(name, 1, told))
        else:
            rows.append(_Row(name, sum(each.count for each in own), own))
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


def _decision(ruling: Ruling) -> str:
    return "continue" if ruling.going[0] else "accept" if ruling.accepted[0] else "reject"


class _Replay:
    """A stage ends with the row that completes it, so later rows never change an earlier look."""

    def __init__(self, referee: Referee, rows: Sequence[_Row]) -> None:
        self.referee, self.waiting = referee, deque(rows)
        self.names = [offer.name for offer in referee.rule.offers]
        self.departures: list[str] = []
        self.begun = False
        self.course, self.ruling = referee.start(1)
        self.path = [self._point(self.course, self.ruling)]

    def run(self) -> dict[str, int]:
        """Takes every row, and returns what is left to run of the stage at hand."""
        while self.waiting or self.ruling.going[0]:
            if not self.ruling.going[0]:
                self._overrun()
                continue
            left = dict(zip(self.names, self.ruling.orders[:, 0].tolist(), strict=True))
            rows: list[_Row] = []
            owed = sum(left.values())
            while self.waiting and owed:
                rows.append(row := self.waiting.popleft())
                owed -= min(max(left.get(row.name, 0), 0), row.articles)
                left[row.name] = left.get(row.name, 0) - row.articles
            # Before the stage is complete too, since weighing a result is what checks it.
            evidence, taken = self._weighed(rows)
            if extra := [f"{-n:,} of {name}" for name, n in left.items() if n < 0]:
                stage = self.course.stage + 1
                self.departures.append(f"stage {stage} has more than it asked, {listed(extra)}")
            if owed:
                self.begun = bool(rows)
                return {name: count for name, count in left.items() if count > 0}
            self._judge(self.referee.advance(self.course, self.ruling, evidence, taken))
        return {}

    def _overrun(self) -> None:
        """Rows after a verdict join the look that gave it: all of them if they give a verdict
        too, and else as many as it takes to call for another stage."""
        stage, verdict = self.course.stage, _decision(self.ruling)
        rows = list(self.waiting)
        if self.referee.judge(self._with(rows)).going[0]:
            taken = 1
            while not self.referee.judge(self._with(rows[:taken])).going[0]:
                taken += 1
            rows = rows[:taken]
        articles = sum(self.waiting.popleft().articles for _ in rows)
        self.path.pop()
        self._judge(self._with(rows))
        when = f"after stage {stage}" if stage else "with no test"
        self.departures.append(
            f"the rule said to {verdict} {when}, and {counted(articles, 'more result')} followed"
        )

    def _with(self, rows: Sequence[_Row]) -> Course:
        course, (evidence, taken) = self.course, self._weighed(rows)
        return course._replace(evidence=course.evidence + evidence, counts=course.counts + taken)

    def _weighed(self, rows: Sequence[_Row]) -> tuple[Evidence, Ints]:
        counts = dict.fromkeys(self.names, 0)
        for row in rows:
            if row.name in counts:
                counts[row.name] += row.articles
        evidence = self.referee.gauge.weigh(reading for row in rows for reading in row.readings)
        return evidence, np.array([*counts.values()], np.int64)[:, None]

    def _judge(self, course: Course) -> None:
        self.course, self.ruling = course, self.referee.judge(course)
        self.path.append(self._point(course, self.ruling))

    def _point(self, course: Course, ruling: Ruling) -> Point:
        referee, cost = self.referee, float(self.referee.allocator.committed(course.counts)[0])
        if not course.stage and referee.rule.first:
            return Point(0, 0.0, 0.0, referee.opening_margin, math.nan, math.nan, "continue")
        look, margin = referee.rule.looks[ruling.look[0]], float(ruling.margin[0])
        edges = look.reject, look.accept
        if not ruling.going[0] and look.reject <= margin < look.accept:
            edges = look.cut, look.cut
        return Point(course.stage, look.level, cost, margin, *edges, _decision(ruling))


def _off_duration(referee: Referee, rows: Sequence[_Row], unit: str) -> list[str]:
    tests = {offer.name: offer for offer in referee.rule.offers if offer.source is None}
    found: dict[str, str] = {}
    readings = (reading for row in rows if row.name in tests for reading in row.readings)
    for name, hours, failed, _, _, place in readings:
        if hours is None or not (planned := tests[name].hours):
            continue
        if hours > planned * (1 + _ON_TIME) or (not failed and hours < planned * (1 - _ON_TIME)):
            ran, asked = format_time(hours, unit), duration(tests[name], unit)
            found.setdefault(name, f"{name} ran {ran} and not {asked} ({place})")
    return [listed(list(found.values()), 3)] if found else []
