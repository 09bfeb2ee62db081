"""A campaign's rule: every number that a decision rests on, apart from the study."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from reliabkit.common.display import significant
from reliabkit.planning.campaigns.boundaries import Look


@dataclass(frozen=True)
class Offer:
    """One kind of article that a stage may take: a test of `subject`, or its other `source`.

    A test lasts `hours` at most. `price` is an article's expected cost, and `most` its worst. Each
    article adds `worth` to what is known of the subject, where the prior counts as 1, and no
    number of them removes the share `floor` of its variance.
    """

    subject: str
    source: str | None
    hours: float
    price: float
    most: float
    cap: float
    worth: float
    floor: float

    @property
    def name(self) -> str:
        return self.subject if self.source is None else f"{self.subject}: {self.source}"


@dataclass(frozen=True)
class StagedRule:
    """`first` is the first stage, by offer's name. No campaign costs more than `ceiling`."""

    offers: tuple[Offer, ...]
    first: Mapping[str, int]
    looks: tuple[Look, ...]
    ceiling: float
    calendar: float

    @property
    def serial(self) -> bool:
        """Whether it goes one test at a time."""
        return bool(self.first) and self.looks[0].stage == 0

    @property
    def stages(self) -> float:
        return math.inf if self.serial else self.looks[-1].stage

    def tests(self, counts: Mapping[str, int]) -> dict[str, int]:
        """Of these counts by offer's name, those that are articles."""
        names = (offer.name for offer in self.offers if offer.source is None)
        return {name: counts[name] for name in names if counts.get(name)}

    def sources(self, counts: Mapping[str, int]) -> dict[str, list[str]]:
        """Of these counts by offer's name, the other sources, by component."""
        bought: dict[str, list[str]] = {}
        for offer in self.offers:
            if offer.source is not None and counts.get(offer.name):
                bought.setdefault(offer.subject, []).append(offer.source)
        return bought

    @property
    def max_cost(self) -> float:
        if self.stages <= 1:
            most = sum(offer.most * self.first.get(offer.name, 0) for offer in self.offers)
        else:
            most = min(sum(o.most * o.cap for o in self.offers if o.most), self.ceiling)
        # Twelve digits, so that three tests at 0.1 cost 0.3.
        return significant(most, 12)

    @property
    def max_hours(self) -> float:
        """Infinite if an article may run to failure."""
        timed = [offer for offer in self.offers if offer.hours and offer.most <= self.ceiling]
        if self.serial:
            counts = [min(o.cap, self.ceiling // o.most if o.most else o.cap) for o in timed]
            total = sum(count * offer.hours for count, offer in zip(counts, timed, strict=True))
            if all(offer.most for offer in timed):
                total = min(total, self.ceiling * max((o.hours / o.most for o in timed), default=0))
            return float(min(total, self.calendar))
        first = max((offer.hours for offer in timed if offer.name in self.first), default=0.0)
        later = max((offer.hours for offer in timed), default=0.0)
        return first + (self.stages - 1) * later if self.stages > 1 else first
