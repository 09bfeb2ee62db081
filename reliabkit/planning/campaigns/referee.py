"""The rule applied. Simulation and `decide` both come here, with many cases or with one."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.posterior.evidence import Evidence
from reliabkit.analysis.posterior.system import System
from reliabkit.common.arrays import Bools, Floats, Ints
from reliabkit.planning.campaigns.allocation import Allocator
from reliabkit.planning.campaigns.boundaries import Boundaries
from reliabkit.planning.campaigns.gauge import Gauge
from reliabkit.planning.campaigns.rule import StagedRule


class Course(NamedTuple):
    """Campaigns at the end of a stage: what they have seen, taken, aimed to spend and booked."""

    stage: int
    evidence: Evidence
    counts: Ints
    level: Floats
    hours: Floats


class Ruling(NamedTuple):
    """For each case, its margin, its look, and whether it goes on or else is accepted.

    `level` and `orders` are the next stage's, with a column for each case that goes on.
    """

    margin: Floats
    look: Ints
    going: Bools
    accepted: Bools
    level: Floats
    orders: Ints


class Referee:
    def __init__(self, system: System, rule: StagedRule) -> None:
        self.rule = rule
        self.gauge = Gauge(system, rule.offers)
        self.boundaries = Boundaries(rule.looks)
        self.allocator = Allocator(self.gauge, rule.ceiling)

    @cached_property
    def opening_margin(self) -> float:
        return float(self.gauge.before_tests().margin[0])

    def start(self, cases: int) -> tuple[Course, Ruling]:
        """Before any test, every case goes on to the first stage, if the rule has one."""
        rule, zeros = self.rule, np.zeros(cases)
        first = np.array([rule.first.get(offer.name, 0) for offer in rule.offers], np.int64)
        orders = np.repeat(first[:, None], cases, axis=1)
        course = Course(0, Evidence.of({}, cases), 0 * orders, zeros, zeros)
        if not rule.first:
            return course, self.judge(course)
        going, level = np.ones(cases, bool), zeros + rule.looks[0].level
        return course, Ruling(zeros, np.zeros(cases, np.int64), going, ~going, level, orders)

    def advance(self, course: Course, ruling: Ruling, evidence: Evidence, taken: Ints) -> Course:
        """The cases that went on, once they have `taken` articles and seen this new evidence."""
        going = np.flatnonzero(ruling.going)
        return Course(
            course.stage + 1,
            course.evidence.take(going) + evidence,
            course.counts[:, going] + taken,
            ruling.level,
            course.hours[going] + self.booked(ruling.orders),
        )

    def booked(self, orders: Ints) -> Floats:
        """How long a stage may last: its articles run side by side."""
        hours = np.where(orders > 0, self.allocator.hours[:, None], 0)
        return np.asarray(hours.max(axis=0, initial=0))

    def judge(self, course: Course) -> Ruling:
        rule, boundaries = self.rule, self.boundaries
        gauged = self.gauge.read(course.evidence, course.counts)
        margin = gauged.margin
        if rule.serial:
            look = boundaries.find(0, self.allocator.committed(course.counts))
        else:
            look = boundaries.find(course.stage, course.level)
        accepted = margin >= boundaries.accept[look]
        going = ~accepted & (margin >= boundaries.reject[look])
        open_ = np.flatnonzero(going)
        level = boundaries.next_level(look[open_], margin[open_])
        orders = self.allocator.take(
            gauged.take(open_),
            course.counts[:, open_],
            level,
            limit=1 if rule.serial else np.inf,
            hours=rule.calendar - course.hours[open_] if np.isfinite(rule.calendar) else None,
        )
        possible = orders.any(axis=0)
        if not possible.all():
            stuck = open_[~possible]
            going[stuck], accepted[stuck] = False, margin[stuck] >= boundaries.cut[look[stuck]]
            level, orders = level[possible], orders[:, possible]
        return Ruling(margin, look, going, accepted, level, orders)
