"""The protocol of a campaign, and its record."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import matplotlib.pyplot as plt

import reliabkit as rk
from reliabkit.analysis.standing import Assessment
from reliabkit.common.display import format_percent, listed
from reliabkit.model.readings import Results
from reliabkit.model.study import Study
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.deciding.conflicts import Conflict
from reliabkit.planning.sensitivity.scenarios import untested_in
from reliabkit.report import stage_tables
from reliabkit.report.markup import Html, bullets, element, figure, notes, section
from reliabkit.report.protocol import BAD, GOOD, LOGGING, OPEN, Protocol, Recommendation
from reliabkit.report.stage_tables import margin_text

_DRAWS, _DRAWS_IF_LARGE, _LARGE = 40_000, 5000, 100
_COSTS = "Costs are in the study's own money or points."


class Staged(Protocol):
    """`agreed` says that the campaign came from its own file. `draws` are for the curves."""

    campaign: Campaign

    def __init__(
        self,
        campaign: Campaign,
        results: Results | None = None,
        *,
        agreed: bool = True,
        draws: int | None = None,
        seed: int = 0,
    ) -> None:
        super().__init__(campaign.study, results, seed)
        self.campaign, self.agreed, self.step = campaign, agreed, campaign.decide(results)
        usual = _DRAWS_IF_LARGE if len(self.study.units) > _LARGE else _DRAWS
        self.draws = usual if draws is None else draws

    @property
    def after(self) -> Study:
        return self.step.study

    @cached_property
    def standing(self) -> Assessment:
        return rk.assess(self.after, rng=self.seed)

    @property
    def conflicts(self) -> Sequence[Conflict]:
        return self.step._conflicts

    def recommendation(self) -> Recommendation:
        return self._before_tests() if self.results is None else self._after_tests()

    def _before_tests(self) -> Recommendation:
        campaign, status = self.campaign, self.campaign.status
        reasons = [campaign.summary, f"From what is known today: {_lowered(self.standing.summary)}"]
        if status == "already-met":
            return Recommendation(GOOD, "accept the system with no test", reasons)
        if status == "improve-design":
            return Recommendation(BAD, "improve the design before testing", reasons)
        if status != "met":
            return Recommendation(BAD, "do not start; the limits on testing are too tight", reasons)
        checked = campaign.validation
        reasons[0] += f" The chance of acceptance is {format_percent(checked.pass_probability)}."
        if self.standing.met:
            reasons[1] += " So these tests are needed only to keep the consumer's risk."
        style, advice, more = self.go_ahead(
            "campaign", checked, campaign.expected_hours, campaign.calendar
        )
        reasons += [*more, *self._on_trust()]
        if not self.agreed:
            reasons.append(
                "This campaign was designed from the study, and is in no file yet. The rule needs "
                "that file: save the campaign, and sign the protocol that is made from it."
            )
        return Recommendation(style, advice, reasons)

    def _after_tests(self) -> Recommendation:
        step, confidence = self.step, format_percent(self.need.confidence)
        reasons = [step.summary, f"With these results: {_lowered(self.standing.summary)}"]
        style, advice = {
            "accept": (GOOD, "accept the system"),
            "reject": (BAD, "reject the system"),
            "continue": (
                OPEN,
                f"no verdict yet; {'complete' if step._begun else 'run'} stage {step.stage}",
            ),
        }[step.decision]
        if step.decision == "accept" and not self.standing.met:
            style, advice = OPEN, "accept by the agreed rule, though the target is not shown"
            reasons[1] += (
                " Acceptance means that the agreed rule is passed; it does not show the target "
                f"with {confidence} confidence."
            )
        elif step.decision != "accept" and self.standing.met:
            reasons[1] += " The decision is by the agreed rule, and not by this bound."
        if self.campaign.stages and self.campaign.status != "met":
            reasons.append("This campaign does not keep both of the risks that were asked.")
        if step.decision == "accept":
            reasons += self._on_trust()
        if not self.agreed:
            reasons.append(
                "The campaign was designed anew from the study for this record. The decision holds "
                "only if its checksum, given with the signatures, is that of the signed protocol."
            )
        return Recommendation(style, advice, reasons)

    def _on_trust(self) -> list[str]:
        if not self.campaign.stages or not (untested := untested_in(self.campaign)):
            return []
        tried = self.study.assemblies.keys() & self.campaign._measured.most_articles.keys()
        return [
            f"{'Apart from its trials of assemblies, the' if tried else 'The'} campaign seldom or "
            f"never tests {listed(untested)}. There the verdict rests on what was known before: "
            "see “What if the priors are wrong?”"
        ]

    def outcome(self) -> Html:
        step, parts = self.step, [stage_tables.path(self.step)]
        if len(step._path) > 1:
            ax = rk.plot.boundaries(self.campaign, step)
            caption = f"The margin after each complete stage. {self.campaign.rule[0]}"
            parts.append(figure(ax, caption))
        if step.decision == "continue":
            parts += [element("h3", f"Still to run in stage {step.stage}")]
            parts += [stage_tables.to_run(self.campaign, step)]
        return Html(*parts)

    def tests(self) -> Html:
        campaign = self.campaign
        if not campaign.stages:
            return Html()
        order = (
            "Stages follow one another, and the articles of a stage run side by side. The first "
            "stage is fixed. The articles of a later one are chosen from the results, so its "
            "figures are means over the campaigns that reach it."
        )
        if campaign.stages == 1:
            order = "There is one stage, whose articles run side by side."
        elif campaign._rule.serial:
            order = (
                "Each stage is one test, chosen from the results before it. The figures for later "
                "stages are means over the campaigns that reach them."
            )
        return section(
            "The tests" if campaign.status == "met" else "The best tests within the limits",
            f"{order} {_COSTS}",
            stage_tables.tests(campaign),
            stage_tables.stages(campaign),
            figure(rk.plot.schedule(campaign), "The articles on the bench, stage by stage."),
        )

    def rule(self) -> Html:
        campaign = self.campaign
        if not campaign.stages:
            return Html()
        margin, *deciding = campaign.rule
        steps = [
            f"Run every article of the stage, each for its time or until it fails. {LOGGING}",
            "When the stage is complete, compute the margin with the software named at the end, "
            "from the whole log and the campaign's file, whose checksum is given with the "
            f"signatures. {margin} Before any test it is {margin_text(self.step._path[0].value)}.",
            " ".join(deciding[:-2] or deciding),
        ]
        if campaign.stages > 1:
            listing = "The computation of the margin also lists the articles to run next."
            steps.append(f"{listing} {' '.join(deciding[-2:])}")
        steps.append(
            "Stop at the first verdict. Other tests, other durations, or a second attempt after a "
            "rejection, change the risks, and must be recorded as departures from this protocol."
        )
        drawn = len(self.step._path) == 1 and campaign.stages > 1
        return section(
            "The decision rule",
            bullets(map(self.plain, steps), "ol"),
            stage_tables.boundaries(campaign),
            figure(rk.plot.boundaries(campaign), "The boundaries on the margin.") if drawn else "",
        )

    def risks(self) -> Html:
        campaign = self.campaign
        if not campaign.stages:
            return Html()
        runs, checked = campaign.simulate(self.draws, rng=self.seed), campaign.validation
        left, right = plt.subplots(1, 2, figsize=(7.6, 3), layout="constrained")[1]
        rk.plot.acceptance_curve(campaign, runs, ax=left)
        rk.plot.cost_curve(campaign, runs, ax=right).legend().remove()
        return section(
            "The risks",
            "Results scatter, so any test can accept a bad system or reject a good one. These "
            "chances hold over the whole campaign, and are averages over the systems that the "
            f"priors allow, of which {format_percent(checked.good_probability)} meet the target.",
            self.risk_table(checked),
            notes([f"From {checked.draws:,} simulated campaigns that had no part in the design."]),
            figure(
                left,
                "What the campaign does to a system of each true reliability, on average. The "
                f"bands are two standard errors of {self.draws:,} simulated campaigns.",
            ),
        )

    def notes(self) -> Sequence[str]:
        # These are said in other sections, or are about tables that the report has in full.
        said = (
            self.campaign.rule[0],
            "Under the priors,",
            "The priors alone",
            "Only ",
            "The table",
        )
        return [
            *(note for note in self.campaign.notes if not note.startswith(said)),
            *(self.step._remarks if self.results is not None else ()),
        ]


def _lowered(text: str) -> str:
    return text[0].lower() + text[1:]
