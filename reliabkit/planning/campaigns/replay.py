"""Rows of results replayed through a campaign's rule, stage by stage."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.posterior.evidence import Evidence
from reliabkit.common.arrays import Ints
from reliabkit.common.display import counted, listed
from reliabkit.model.readings import Reading
from reliabkit.planning.campaigns.referee import Course, Referee, Ruling
from reliabkit.planning.campaigns.step import Point


class Row(NamedTuple):
    """A row of the results: so many articles of one offer, in no known order."""

    name: str
    articles: int
    readings: list[Reading]


def decision_of(ruling: Ruling) -> str:
    return "continue" if ruling.going[0] else "accept" if ruling.accepted[0] else "reject"


class Replay:
    """A stage ends with the row that completes it, so later rows never change an earlier look."""

    def __init__(
        self, referee: Referee, rows: Sequence[Row], *, by_component: bool = False
    ) -> None:
        self.referee, self.waiting, self.by_component = referee, deque(rows), by_component
        self.names = [offer.name for offer in referee.rule.offers]
        self.departures: list[str] = []
        self.begun = self.exceeded = False
        self.course, self.ruling = referee.start(1)
        self.path = [self._point(self.course, self.ruling)]

    def run(self) -> dict[str, int]:
        """Takes every row, and returns what is left to run of the stage at hand."""
        while self.waiting or self.ruling.going[0]:
            if not self.ruling.going[0]:
                self._overrun()
                continue
            left = dict(zip(self.names, self.ruling.orders[:, 0].tolist(), strict=True))
            rows: list[Row] = []
            owed = sum(left.values())
            while owed and (row := self._next_row(left)):
                rows.append(row)
                owed -= min(max(left.get(row.name, 0), 0), row.articles)
                left[row.name] = left.get(row.name, 0) - row.articles
            # Before the stage is complete too, since weighing a result is what checks it.
            evidence, taken = self._weighed(rows)
            if extra := [f"{-n:,} of {name}" for name, n in left.items() if n < 0]:
                stage, self.exceeded = self.course.stage + 1, True
                self.departures.append(f"stage {stage} has more than it asked, {listed(extra)}")
            if owed:
                self.begun = bool(rows)
                return {name: count for name, count in left.items() if count > 0}
            self._judge(self.referee.advance(self.course, self.ruling, evidence, taken))
        return {}

    def _next_row(self, left: dict[str, int]) -> Row | None:
        for index, row in enumerate(self.waiting):
            if not self.by_component or left.get(row.name, 0) > 0:
                del self.waiting[index]
                return row
        return None

    def _overrun(self) -> None:
        """Rows after a verdict join the look that gave it: all of them if they give a verdict
        too, and else as many as it takes to call for another stage."""
        stage, verdict = self.course.stage, decision_of(self.ruling)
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

    def _with(self, rows: Sequence[Row]) -> Course:
        course, (evidence, taken) = self.course, self._weighed(rows)
        return course._replace(evidence=course.evidence + evidence, counts=course.counts + taken)

    def _weighed(self, rows: Sequence[Row]) -> tuple[Evidence, Ints]:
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
        return Point(course.stage, look.level, cost, margin, *edges, decision_of(ruling))
