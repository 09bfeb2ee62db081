"""The protocol of a campaign, and its record."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import matplotlib.pyplot as plt
import numpy as np

import reliabkit as rk
from reliabkit.common.display import Table, format_percent, listed
from reliabkit.model.customer import unknown_to_customer
from reliabkit.model.readings import Results
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.campaigns.wording import about
from reliabkit.planning.deciding.replay import Point
from reliabkit.planning.rules import wording
from reliabkit.planning.rules.staged import ADAPTIVE
from reliabkit.planning.sensitivity.scenarios import untested_in
from reliabkit.planning.statistics.margin import Margin
from reliabkit.report import priors
from reliabkit.report.by_hand import ByHand, card, heading
from reliabkit.report.markup import (
    Html,
    bullets,
    cards,
    element,
    figure,
    led,
    link,
    notes,
    section,
    table,
)
from reliabkit.report.protocol import BAD, GOOD, OPEN, Protocol, Recommendation, conduct

_DRAWS, _DRAWS_IF_LARGE, _LARGE = 40_000, 5000, 100
# One test at a time, only so many of the last stages are worked through.
_WORKED_IN_TURN = 2
_MOST_DEVIATIONS = 12
# The codes of the campaign's notes that stand beside the tests, and of those that are said anew.
_ON_THE_TESTS = ("one-more-slot", "length-chosen", "undated")
_SAID = ("rule", "simulation", "worst-case", "priors-suffice", "cut-short", "to-failure")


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
        self.after, self.conflicts = self.step.study, self.step._conflicts
        self.standing = rk.assess(self.after, rng=seed)
        self.withheld = results is not None and self.step.decision != "accept"
        usual = _DRAWS_IF_LARGE if len(self.study.units) > _LARGE else _DRAWS
        self.draws = usual if draws is None else draws

    @cached_property
    def by_hand(self) -> ByHand | None:
        return None if self.campaign._rule.kind == ADAPTIVE else ByHand(self.campaign)

    def recommendation(self) -> Recommendation:
        return self._before_tests() if self.results is None else self._after_tests()

    def _before_tests(self) -> Recommendation:
        campaign, status = self.campaign, self.campaign.status
        reasons: list[str | Html] = [campaign.summary, self.claim(self.standing)]
        if status == "already-met":
            return Recommendation(GOOD, "accept the system with no test", reasons)
        if status == "improve-design":
            return Recommendation(BAD, "improve the design before testing", reasons)
        if status != "met":
            return Recommendation(BAD, "do not start; the limits on testing are too tight", reasons)
        checked = campaign.validation
        summary = f"{campaign.summary} The chance of acceptance is "
        summary += f"{format_percent(checked.pass_probability)}."
        if self.standing.met:
            summary += " The supplier's priors alone show the target: testing is for the consumer."
        style, advice, more = self.go_ahead(
            "campaign", checked, campaign.expected_hours, campaign.calendar
        )
        reasons = [summary, *more, *self._on_trust()]
        if not self.agreed:
            reasons.append(
                "This campaign was designed from the study, and is in no file yet. Save it, and "
                "sign the protocol that is made from that file."
            )
        return Recommendation(style, advice, reasons)

    def _after_tests(self) -> Recommendation:
        step, claim = self.step, self.claim(self.standing)
        todo = f"no verdict yet; {'complete' if step._begun else 'run'} stage {step.stage}"
        style, advice = {
            "accept": (GOOD, "accept the system"),
            "reject": (BAD, "reject the system"),
            "continue": (OPEN, todo),
        }[step.decision]
        if step.decision == "accept" and not self.standing.met:
            style, advice = OPEN, "accept by the agreed rule, though the target is not shown"
            claim += (
                " Acceptance means that the agreed rule is passed; it does not show the target "
                f"with {format_percent(self.need.confidence)} confidence."
            )
        reasons: list[str | Html] = [step.summary, claim]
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

    def _on_trust(self) -> list[Html]:
        if not self.campaign.stages or not (untested := untested_in(self.campaign)):
            return []
        tried = self.study.assemblies.keys() & self.campaign._measured.most_articles.keys()
        text = (
            f"{'Apart from its trials of assemblies, the' if tried else 'The'} campaign seldom or "
            f"never tests {listed(untested)}. There the verdict rests on what was known before: see"
        )
        return [link(text, "What if the priors are wrong?")]

    def outcome(self) -> Html:
        step, rule = self.step, self.campaign._rule
        parts = [table(step._path_table(), "wide decides")]
        if step.decision == "continue":
            parts += [element("h3", f"Still to run in stage {step.stage}")]
            parts += [table(step._to_run_table())]
        if step._apart:
            parts += [element("h3", "Results that did not count")]
            parts += [table(step._apart_table(), "wide decides")]
        if stages := range(1, len(step._path))[-_WORKED_IN_TURN if rule.serial else 0 :]:
            parts.append(element("h3", "The arithmetic"))
            for stage in stages:
                hand = self.by_hand
                parts.append(
                    hand.arithmetic(step._path, stage) if hand else self._margin(step._path[stage])
                )
            caption = f"The {wording.statistic_name(rule)} after each complete stage."
            parts.append(figure(rk.plot.boundaries(self.campaign, step), caption))
        return Html(*parts)

    def _margin(self, point: Point) -> Html:
        """The adaptive rule's arithmetic, at one look."""
        rule, statistic = self.campaign._rule, self.campaign._applied.statistic
        assert isinstance(statistic, Margin)
        folded = statistic.read(point.evidence, rule.columns([{}])).linear.folded()
        hazard = float(np.logaddexp(0, folded.odds.item(0)))
        deviation = math.sqrt(folded.variance.item(0)) * -math.expm1(-hazard)
        spread, target = f"{deviation / hazard:.5g}", f"{statistic.target_hazard:.5g}"
        names, shares = statistic.system.names, folded.shares[:, 0]
        squares = " + ".join(f"{deviation * math.sqrt(share):.5g}²" for share in shares)
        of_parts = len(shares) == len(names) <= _MOST_DEVIATIONS
        rows = [
            ("H", f"= −ln {math.exp(-hazard):.8g} = {hazard:.5g}"),
            ("its deviation", f"= √({squares}) " * of_parts + f"= {deviation:.5g}"),
            ("s", f"= {deviation:.5g} / {hazard:.5g} = {spread}"),
            (
                "margin",
                f"= 3 / {spread} × (({target} / {hazard:.5g})^(1/3) − 1) + {spread} / 3 = "
                + wording.value_text(rule, point.value),
            ),
        ]
        title = heading(rule, point.stage, point.level) if point.stage else "Before any test"
        order = f"The squares are those of {listed(names, len(names))}." * of_parts
        return Html(led(f"{title}.", order), table(Table((), rows), "words sums lines"))

    def rule(self) -> Html:
        campaign, rule = self.campaign, self.campaign._rule
        if not campaign.stages:
            return Html()
        if self.by_hand:
            steps = self.by_hand.steps(with_example=self.results is None)
            return section("The decision rule", steps, style="rule")
        margin, *deciding = campaign.rule
        texts = [
            f"When a stage is complete, compute the margin from all the results so far. {margin} "
            "The deviation of H is the root of a sum of squares: for each component, its units' "
            "posterior standard deviations times their leverage, over the system's reliability. "
            "Trials of assemblies then correct both. The margin is rounded to three decimals, and "
            "held within ±99.",
            " ".join(deciding),
            "This rule needs the software and the campaign's file, which compute the posteriors "
            "and choose the next articles. A cost counts each article at the most that it could "
            "have cost.",
        ]
        boxes = cards(card(rule, look) for look in rule.looks)
        if rule.serial:
            header, rows = wording.boundary_table(rule, list(rule.looks))
            cuts = (wording.boundary_text(rule, look.cut) for look in rule.looks)
            rows = [(*row, cut) for row, cut in zip(rows, cuts, strict=True)]
            boxes = table(Table((*header, "if nothing can be tested, from"), rows), "decides")
        example = self._margin(self.step._path[0])
        return section("The decision rule", bullets(texts, "ol"), example, boxes, style="rule")

    def tests(self) -> Html:
        campaign, rule = self.campaign, self.campaign._rule
        if not campaign.stages:
            return Html()
        found, later = campaign._test_rows(), campaign.stages > 1
        most = rule.levels[-1] if rule.levels else {name: row[4] for name, row in found.items()}
        tests = [each for each in rule.options if each.name in most]
        rows = [
            (
                test.name,
                priors.testing(self.study, test.name, test.hours),
                about(test.price),
                f"{rule.first.get(test.name, 0):,}",
                *[f"{campaign._measured.articles(test.name):,.1f}", f"{most[test.name]:,}"] * later,
            )
            for test in tests
        ]
        counts = ["in stage 1", "expected in all", "at most" if rule.levels else "most seen"]
        header = ("test of", "each article", "cost of one", *(counts if later else ["articles"]))
        remarks = ["Costs are in the study's own money or points."]
        if any(test.price != test.most for test in tests):
            remarks.append("Where the time on the bench is paid for, the cost of one is a mean.")
        unlisted = [each.name for each in rule.options if each not in tests]
        if later and unlisted and not rule.levels:
            remarks.append(f"Less likely, a later stage may also ask for {listed(unlisted)}.")
        timeline = any(test.name in self.study.benches for test in tests)
        return section(
            "The tests" if campaign.status == "met" else "The best tests within the limits",
            "Stages follow one another. " * later
            + "Within a stage, different tests run side by side"
            + ", and the runs of a bench follow one another." * timeline
            + "." * (not timeline),
            table(Table(header, rows), "wide described"),
            notes(remarks),
            priors.conditions(self.study, [test.subject for test in tests if not test.source]),
            table(campaign._stage_table(whole=True), "wide totals"),
            notes(["A stage's tests, cost and duration are means, if it is reached."] * later),
            figure(
                rk.plot.schedule(campaign),
                "The timeline of the runs." if timeline else "The articles, stage by stage.",
            ),
            bullets(note for note in campaign.notes if getattr(note, "code", "") in _ON_THE_TESTS),
            conduct(staged=later),
        )

    def risks(self) -> Html:
        campaign = self.campaign
        if not campaign.stages:
            return Html()
        runs, checked = campaign.simulate(self.draws, rng=self.seed), campaign.validation
        spread = campaign._applied.system.diagram.coherent
        left, right = plt.subplots(1, 2, figsize=(7.6, 3.5), layout="constrained")[1]
        rk.plot.acceptance_curve(campaign, runs, spread=spread, rng=self.seed, ax=left)
        rk.plot.cost_curve(campaign, runs, ax=right).legend().remove()
        left.legend().remove()
        left.figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=4)
        source = f"From {checked.draws:,} simulated campaigns that had no part in the design. "
        source += "After ± stands the standard error, in points."
        return section(
            "The risks",
            "Results scatter, so any test can accept a bad system or reject a good one. These "
            "chances hold over the whole campaign. Under the supplier's priors, "
            f"{format_percent(checked.good_probability)} of systems meet the target.",
            self.risk_table(checked, campaign._measured.by_customer),
            notes([source if checked.draws else "These are sums over every possible result."]),
            *self._guarantees(),
            figure(
                left,
                "What the campaign does to a system of each true reliability. The blue line is the "
                f"mean of {self.draws:,} simulated campaigns, within two standard errors."
                + " The orange band runs from the best to the worst way to spread the "
                "unreliability among the components, as found by search." * spread,
            ),
        )

    def _guarantees(self) -> Iterator[Html]:
        campaign, unknown = self.campaign, unknown_to_customer(self.study)
        yield led(
            "What is an average.",
            "Every figure of that table is a mean over the systems that the priors allow. One "
            "particular system may be accepted far more often, or far less.",
        )
        if (at_worst := campaign._measured.at_worst) is None:
            yield led(
                "What is guaranteed.",
                "Nothing, for one particular system, or if the priors are wrong.",
                "The customer may name components for which they accept no prior: a campaign then "
                "keeps their risk at every true value of those." * (not unknown),
            )
            return
        (risk, error), limit = at_worst, format_percent(self.need.consumer_risk)
        kept = campaign.status == "met"
        others = len(unknown) < len(self.study.components)
        yield led(
            "What is guaranteed." if kept else "What could not be guaranteed.",
            f"The customer accepts no prior for {listed(unknown, 20)}. Whatever the true values "
            f"there, the chance that the system misses the target and is accepted "
            f"{'stays' if kept else 'was to stay'} within {limit}. At the worst values it is "
            f"{100 * risk:.3g}%, with a standard error of {100 * error:.2g} points.",
            "The other components are drawn from the customer's priors, so over them this is still "
            "an average." * others,
            "The worst case was found by search, which is no proof that none is worse.",
        )

    def notes(self) -> Sequence[str]:
        said = (*_SAID, *_ON_THE_TESTS)
        return [
            *(note for note in self.campaign.notes if getattr(note, "code", "") not in said),
            *(self.step._remarks if self.results is not None else ()),
        ]
