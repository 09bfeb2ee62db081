"""What the report needs of a campaign or a fixed plan, and the opening that both share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.standing import Assessment
from reliabkit.common.display import Table, format_percent, format_time, over_time
from reliabkit.common.units import ratio
from reliabkit.model.readings import Reading, Results, readings_of
from reliabkit.model.study import Study, requirement_of
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.deciding.conflicts import Conflict, conflict_notes
from reliabkit.planning.options.benches import clock_of
from reliabkit.planning.rules.risks import limited_risks, shares
from reliabkit.planning.simulation.validation import Validation
from reliabkit.report.markup import Html, bullets, element, led, link, section, table

_MOST_CAUTIONS = 5
# Tests that last longer are not recommended, unless a calendar was given that allows them.
_MOST_YEARS = 2
# The colours of the recommendation's box.
GOOD, OPEN, BAD = "met", "open", "blocked"


class Recommendation(NamedTuple):
    style: str
    advice: str
    reasons: Sequence[str | Html]


class Protocol(ABC):
    """The tests of a study and their rule; with `results`, also what came of them.

    `after` is the study with the results, and `standing` its assessment. Acceptance is `withheld`
    if there are results, and the rule does not accept them.
    """

    campaign: Campaign | None = None
    after: Study
    standing: Assessment
    conflicts: Sequence[Conflict]
    withheld: bool

    def __init__(self, study: Study, results: Results | None, seed: int) -> None:
        self.study, self.results, self.seed = study, results, seed
        self.need = requirement_of(study)

    @abstractmethod
    def recommendation(self) -> Recommendation: ...

    def outcome(self) -> Html:
        """How the rule took the results."""
        return Html()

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

    def claim(self, found: Assessment) -> str:
        """What a bound shows. It never calls the target met where the rule does not accept."""
        disputed = bool(self.study.customer) and found is self.standing
        whose = " That rests on the supplier's priors." * disputed
        if not (self.withheld and found.met):
            return found.summary + whose
        return (
            f"{replace(found, target=None).summary}{whose} It is for information: the decision "
            "is by the agreed rule, and not by this bound."
        )

    def opening(self, title: str, warned: Sequence[str]) -> Html:
        """The title and the recommendation. `warned` are the warnings that the analyses gave."""
        need, (style, advice, reasons) = self.need, self.recommendation()
        asked = (
            f"a reliability of at least {need.reliability}{over_time(need.time, self.study.unit)}"
        )
        if need.b10:
            asked = f"a B10 life of at least {format_time(need.b10, self.study.unit)}"
            asked += " (a reliability of 0.9 over that life)"
        goal = f" The design goal is {need.goal}." if need.goal else ""
        earlier = [
            f"The design of {name} was revised after the campaign {file} (checksum {checksum}), "
            f"whose verdict was: {verdict}. The old design's results are left out."
            for name, file, checksum, verdict in self.study.revised
        ]
        conflicts = conflict_notes(self.conflicts)
        doubts = [*conflicts, *filter(_bears_on_the_answer, dict.fromkeys(warned))]
        more = len(doubts) > _MOST_CAUTIONS
        return Html(
            element("p", self.kind, "kind"),
            element("h1", title),
            element("p", f"Required: {asked}.{goal}", "subtitle"),
            section(
                f"Recommendation: {advice}",
                *reasons,
                *earlier,
                led("Read before signing:") if doubts else "",
                bullets(map(stated, doubts[:_MOST_CAUTIONS])),
                link("More cautions are among the notes under", "Assumptions") if more else "",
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
            and duration * float(ratio(clock_of(self.study), "years") or 0) > _MOST_YEARS
        ):
            reasons.append(
                "These tests would last for years. Agree a calendar, or shorter tests at a higher "
                "stress, and design them again."
            )
            return Recommendation(BAD, "shorten the tests before starting", reasons)
        return Recommendation(OPEN, f"run this test {what}", reasons)

    def risk_table(
        self, risks: Validation, by_customer: Sequence[Sequence[int]] | None = None
    ) -> Html:
        """`by_customer` counts the verdicts under the customer's priors."""
        theirs = {} if by_customer is None else shares(np.array(by_customer))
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
            name = f" (the {key.split('_')[-2]}'s risk)" if key in limits else ""
            views = [(getattr(risks, key), getattr(risks, f"{key}_se"))]
            views += [(theirs[key], theirs[f"{key}_se"])] if theirs else []
            limit = format_percent(limits[key]) if name else ""
            if limit and theirs and "producer" in key:
                limit += ", for the supplier"
            rows.append((meaning + name, *(_chance(*view) for view in views), limit))
        columns = ["under the supplier's priors", "under the customer's"] if theirs else ["is"]
        return table(Table(("the chance that", *columns, "limit"), rows), "wide")


def _chance(chance: float | None, error: float) -> str:
    """With its standard error."""
    if chance is None:
        return "unknown"
    return format_percent(chance) + f"\N{NO-BREAK SPACE}± {100 * error:.2g}" * bool(error)


def conduct(*, staged: bool) -> Html:
    """What the lab must do, under any rule."""
    steps = [
        "Use a new article for each test, a demand included. Run each for its time or until it "
        "fails, and neither repair nor replace one that fails.",
        f"Log each article: {'its stage, ' * staged}its test, its serial number, the time that "
        "it ran (not multiplied by the acceleration), and whether it failed; on a bench that "
        "covers several components, also which. A demand or a trial needs no time.",
        "A test is void only if its outcome cannot be known, for a cause outside the article: a "
        "fault of the rig, a wrong set-up, or a loss. Both parties must agree on that, and a "
        "failure under the agreed conditions is never void. A void test counts for nothing, stays "
        "in the log, and is run again on a new article.",
        "The first verdict stands, and later results do not change it. Other tests, other "
        "durations, a change of design, or a second attempt after a rejection change the risks, "
        "and must be recorded as departures from this protocol.",
    ]
    return Html(element("h3", "Running the tests"), bullets(steps, "ol"))


def stated(note: str) -> str:
    """A note as a sentence, without any advice on what to type."""
    return str(getattr(note, "fact", note)).removesuffix(".") + "."


def _bears_on_the_answer(warning: str) -> bool:
    """A column of suppliers or operators is ignored with a warning, and to no harm."""
    return "ignored the column" not in warning or "change the answer" in warning
