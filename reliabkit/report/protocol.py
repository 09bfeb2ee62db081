"""What the report needs of a campaign or a fixed plan, and the opening that both share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from reliabkit.analysis.standing import Assessment
from reliabkit.common.display import Table, format_percent, over_time
from reliabkit.common.units import ratio
from reliabkit.model.readings import Reading, Results, readings_of
from reliabkit.model.study import Study, requirement_of
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.deciding.conflicts import Conflict, conflict_notes
from reliabkit.planning.rules.risks import limited_risks
from reliabkit.planning.simulation.validation import Validation
from reliabkit.report.markup import Html, bullets, element, led, notes, section, table
from reliabkit.report.plain import Plain

_MOST_CAUTIONS = 5
# Tests that last longer are not recommended, unless a calendar was given that allows them.
_MOST_YEARS = 2
# The colours of the recommendation's box.
GOOD, OPEN, BAD = "met", "open", "blocked"
LOGGING = (
    "Log each article in the order run: its component, its serial number, its time on the bench "
    "with no acceleration applied, and whether it failed. A demand or a trial needs no time. Use "
    "new articles, and neither repair nor replace one that fails."
)


class Recommendation(NamedTuple):
    style: str
    advice: str
    reasons: Sequence[str]


class Protocol(ABC):
    """The tests of a study and their rule; with `results`, also what came of them."""

    campaign: Campaign | None = None

    def __init__(self, study: Study, results: Results | None, seed: int) -> None:
        self.study, self.results, self.seed = study, results, seed
        self.need, self.plain = requirement_of(study), Plain(study)

    @property
    @abstractmethod
    def after(self) -> Study:
        """The study with the results, if there are any."""

    @property
    @abstractmethod
    def standing(self) -> Assessment:
        """Of `after`."""

    @property
    @abstractmethod
    def conflicts(self) -> Sequence[Conflict]: ...

    @abstractmethod
    def recommendation(self) -> Recommendation: ...

    @abstractmethod
    def outcome(self) -> Html:
        """How the rule took the results."""

    @abstractmethod
    def tests(self) -> Html: ...

    @abstractmethod
    def rule(self) -> Html: ...

    @abstractmethod
    def risks(self) -> Html: ...

    @abstractmethod
    def notes(self) -> Sequence[str]: ...

    @property
    def kind(self) -> str:
        return "Reliability test protocol" if self.results is None else "Reliability test record"

    @cached_property
    def readings(self) -> list[Reading]:
        return [] if self.results is None else readings_of(self.results, self.study)

    def opening(self, title: str, warned: Sequence[str]) -> Html:
        """The title and the recommendation. `warned` are the warnings that the analyses gave."""
        need, (style, advice, reasons) = self.need, self.recommendation()
        asked = (
            f"Required: a reliability of at least {need.reliability}"
            f"{over_time(need.time, self.study.unit)}."
        )
        goal = f" The design goal is {need.goal}." if need.goal else ""
        conflicts = conflict_notes(self.conflicts)
        doubts = [*conflicts, *filter(_bears_on_the_answer, dict.fromkeys(warned))]
        more = len(doubts) > _MOST_CAUTIONS
        return Html(
            element("p", self.kind, "kind"),
            element("h1", title),
            element("p", asked + goal, "subtitle"),
            section(
                f"Recommendation: {advice}",
                *map(self.plain, reasons),
                led("Read before signing:") if doubts else "",
                bullets(sentence(self.plain(each)) for each in doubts[:_MOST_CAUTIONS]),
                notes(["More cautions are among the notes on this study."] * more),
                style=f"verdict {style}",
            ),
        )

    def go_ahead(
        self, what: str, risks: Validation, duration: float, calendar: float | None
    ) -> Recommendation:
        """For tests that keep both risks, which is not enough to make them worth running."""
        missing, reasons = risks.posterior_consumer_risk or 0, []
        if missing > 1 - self.need.confidence:
            reasons.append(
                f"Only {format_percent(risks.good_probability)} of the systems that the priors "
                f"allow meet the target, so {format_percent(missing)} of those accepted would "
                "still miss it."
            )
        if missing > 0.5:
            return Recommendation(BAD, "improve the design before testing", reasons)
        if (
            calendar is None
            and duration * float(ratio(self.study.unit, "years") or 0) > _MOST_YEARS
        ):
            reasons.append(
                "These tests would last for years. Agree a calendar, or shorter tests at a higher "
                "stress, and design them again."
            )
            return Recommendation(BAD, "shorten the tests before starting", reasons)
        return Recommendation(OPEN, f"run this test {what}", reasons)

    def risk_table(self, risks: Validation) -> Html:
        need, limits = self.need, limited_risks(self.need)
        aim = "meets the target" if need.goal is None else "reaches the goal"
        meanings = {
            "consumer_risk": "a system that misses the target is accepted",
            "producer_risk": f"a system that {aim} is rejected",
            "posterior_consumer_risk": "an accepted system misses the target",
            "posterior_producer_risk": f"a rejected system {aim}",
            "pass_probability": "the system is accepted",
        }
        rows = []
        for key, meaning in sorted(meanings.items(), key=lambda item: item[0] not in limits):
            chance, error = getattr(risks, key), getattr(risks, f"{key}_se")
            name = f" (the {key.split('_')[-2]}'s risk)" if key in limits else ""
            found = ("unknown", "")
            if chance is not None:
                found = format_percent(chance), f"{100 * error:.2g}%"
            rows.append((meaning + name, *found, format_percent(limits[key]) if name else ""))
        return table(Table(("the chance that", "is", "standard error", "limit"), rows), "wide")


def sentence(text: str) -> str:
    return text.removesuffix(".") + "."


def _bears_on_the_answer(warning: str) -> bool:
    """A column of suppliers or operators is ignored with a warning, and to no harm."""
    return "ignored the column" not in warning or "change the answer" in warning
