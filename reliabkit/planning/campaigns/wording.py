"""How a campaign reads: its summary, its rule in words, its tables and its notes."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from reliabkit.common.display import (
    Table,
    counted,
    format_number,
    format_percent,
    format_time,
    significant,
)
from reliabkit.model.component import has_range
from reliabkit.model.study import requirement_of
from reliabkit.planning.campaigns.boundaries import DECIMALS, Look
from reliabkit.planning.campaigns.measuring import Measured, Stage
from reliabkit.planning.campaigns.rule import Offer, StagedRule
from reliabkit.planning.rules.risks import limited_risks

if TYPE_CHECKING:
    from reliabkit.planning.campaigns.result import Campaign

MOST_ROWS = 20
_WEEK, _YEAR = 168, 8760
_MARGIN = (
    "The margin is the number of standard deviations by which the system's reliability, as "
    "estimated from the priors and all results so far, clears the target."
)


def about(value: float) -> str:
    """A mean of simulated campaigns."""
    return format_number(significant(value, 3))


def margin_text(margin: float) -> str:
    return f"{margin + 0:.{DECIMALS}f}"


def duration(offer: Offer, unit: str) -> str:
    """Of one article."""
    if math.isinf(offer.hours):
        return "to failure"
    if offer.source is not None:
        return "another source"
    return format_time(offer.hours, unit) if offer.hours else "one demand"


def lasting(hours: float, unit: str) -> str:
    if unit != "h" or hours < 2 * _WEEK:
        return format_time(hours, unit)
    length, name = (_WEEK, "weeks") if hours < 2 * _YEAR else (_YEAR, "years")
    return f"{format_time(hours, unit)} ({hours / length:,.0f} {name})"


def summary(campaign: Campaign) -> str:
    if not campaign.stages:
        accepted = campaign.validation.pass_probability > 0.5
        opening = {
            "already-met": "No test is needed: accept the system.",
            "improve-design": "Testing would not help: the system is not accepted.",
        }.get(campaign.status, f"No campaign can be run, and the priors {_alone(accepted)}.")
        return f"{opening} {campaign._reason}"
    sentences = [_outline(campaign), _spending(campaign), _risks(campaign)]
    if campaign.status != "met":
        sentences[:0] = ["No campaign was found that keeps both risks.", campaign._reason]
        sentences[2] = f"The best that can be done: {sentences[2][0].lower()}{sentences[2][1:]}"
    return " ".join(sentences)


def _alone(accepted: bool) -> str:
    return f"alone {'do' if accepted else 'do not'} show the target with the confidence asked"


def _outline(campaign: Campaign) -> str:
    sources = sum(map(len, campaign.sources.values()))
    counts = ((sum(campaign.tests.values()), "test"), (sources, "other source"))
    first = " and ".join(counted(count, noun) for count, noun in counts if count)
    if campaign.stages == 1:
        return f"Run {first} in one stage."
    if math.isinf(campaign.stages):
        return f"Run one test at a time, starting with {next(iter(campaign._rule.first))}."
    return f"Test in up to {campaign.stages} stages, starting with {first}."


def _spending(campaign: Campaign) -> str:
    unit, most = campaign.study.unit, format_number(campaign.max_cost)
    cost = f"The expected cost is {about(campaign.expected_cost)}, and at most {most}."
    if campaign.expected_cost == campaign.max_cost:
        cost = f"The cost is {most}."
    if not campaign.max_hours:
        return cost
    expected = lasting(significant(campaign.expected_hours, 3), unit)
    if math.isinf(campaign.max_hours):
        return f"{cost} It takes {expected} on average, since articles run to failure."
    longest = lasting(campaign.max_hours, unit)
    if campaign.expected_hours > 0.99 * campaign.max_hours:
        return f"{cost} It takes {longest}."
    return f"{cost} It takes {expected} on average, and at most {longest}."


def _risks(campaign: Campaign) -> str:
    need = requirement_of(campaign.study)
    consumer, producer = (format_percent(getattr(campaign, r) or 0) for r in limited_risks(need))
    limits = f"{format_percent(need.consumer_risk)} and {format_percent(need.producer_risk)}"
    against = f"{'within' if campaign.status == 'met' else 'against'} the risks of {limits}"
    aim = "meet the target" if need.goal is None else f"reach the goal of {need.goal}"
    if need.risks == "posterior":
        return (
            f"Of the systems that it accepts {consumer} miss the target, and of those that it "
            f"rejects {producer} {aim}, {against}."
        )
    return (
        f"It accepts {consumer} of the systems that miss the target and rejects {producer} of "
        f"those that {aim}, {against}."
    )


def rule(staged: StagedRule, unit: str) -> tuple[str, ...]:
    first = staged.looks[0]
    accept, reject = margin_text(first.accept), margin_text(first.reject)
    if staged.stages <= 1:
        when = "When every result is in" if staged.first else "No test is planned. With any results"
        return _MARGIN, f"{when}, accept if the margin is {accept} or more, and otherwise reject."
    choice = (
        "Each further article goes where it removes the most doubt about the system for its price, "
        "given the results so far."
    )
    limits = [f"the cost cannot pass {format_number(staged.max_cost)}"]
    if math.isfinite(staged.calendar):
        limits.append(f"the time cannot pass {format_time(staged.calendar, unit)}")
    end = (
        f"In all, {' and '.join(limits)}. If no further article is possible, one boundary between "
        "the two decides."
    )
    if staged.serial:
        each = (
            "After each test, compare the margin with the boundaries for the cost so far. At "
            f"first, accept at {accept} or more and reject under {reject}; the two close in as "
            "the cost grows. In between, run one more test."
        )
        return _MARGIN, each, choice, end
    sentences = [
        f"After stage 1, accept if the margin is {accept} or more, and reject if it is under "
        f"{reject}. In between, go on to stage 2, which raises the cost to the level that the "
        f"table of boundaries gives for that margin: {_onward(first)}."
    ]
    if staged.stages > 2:
        middle = "stage 2" if staged.stages == 3 else "each later stage"
        sentences.append(
            f"After {middle}, do the same, with the boundaries for the cost that it was to reach."
        )
    last = (
        f"After stage {staged.stages} one boundary is left: accept at it or above, or else reject."
    )
    return _MARGIN, *sentences, last, choice, end


def _onward(look: Look) -> str:
    levels = sorted({band.level for band in look.bands})
    return " to ".join(map(format_number, dict.fromkeys(levels[:1] + levels[-1:])))


def label(stage: Stage) -> str:
    return str(stage.first) if stage.first == stage.last else f"{stage.first} to {stage.last}"


def test_rows(staged: StagedRule, measured: Measured) -> dict[str, tuple[float, ...]]:
    return {
        offer.name: (
            offer.hours,
            offer.price,
            staged.first.get(offer.name, 0),
            sum(stage.reached * stage.articles.get(offer.name, 0) for stage in measured.stages),
            measured.most_articles[offer.name],
        )
        for offer in staged.offers
        if offer.name in measured.most_articles
    }


def tables(campaign: Campaign) -> list[Table]:
    staged, measured, unit = campaign._rule, campaign._measured, campaign.study.unit
    offers, rows = {offer.name: offer for offer in staged.offers}, test_rows(staged, measured)
    ranked = sorted(rows, key=lambda name: (not rows[name][2], -rows[name][1] * rows[name][3]))
    tests = [
        (
            name,
            duration(offers[name], unit),
            about(price),
            f"{first:,}",
            f"{mean:,.1f}",
            f"{most:,}",
        )
        for name, (_, price, first, mean, most) in rows.items()
        if name in ranked[:MOST_ROWS]
    ]
    header = ("test", "each runs", "price", "stage 1", "expected in all", "most seen")
    if staged.stages == 1:
        return [Table((*header[:3], "articles"), [row[:4] for row in tests])]
    stages = [
        (
            label(stage),
            *map(format_percent, (stage.reached, stage.accept, stage.reject)),
            f"{sum(stage.articles.values()):,.1f}",
            about(stage.cost),
        )
        for stage in measured.stages
    ]
    stopping = Table(("stage", "reached", "accepts", "rejects", "mean tests", "mean cost"), stages)
    return [Table(header, tests), stopping, _boundaries(staged)]


def _boundaries(staged: StagedRule) -> Table:
    """An outline: `Campaign.boundaries` has every band."""
    looks = staged.looks[:: math.ceil(len(staged.looks) / MOST_ROWS)]
    rows = [
        (str(look.stage), format_number(look.level), *map(margin_text, (look.reject, look.accept)))
        for look in looks
    ]
    header = ("after stage", "of a cost up to", "reject under", "accept from", "else raise it to")
    if staged.serial:
        return Table(("from a cost of", *header[2:4]), [row[1:] for row in rows])
    return Table(header, [(*row, _onward(look)) for row, look in zip(rows, looks, strict=True)])


def notes(campaign: Campaign) -> tuple[str, ...]:
    staged, checked, found = campaign._rule, campaign.validation, list(campaign.study.notes)
    if not staged.first:
        return tuple(found)
    found.append(" ".join(campaign.rule[: 2 if staged.stages == 1 else 1]))
    need = requirement_of(campaign.study)
    error = max(getattr(checked, f"{risk}_se") or 0 for risk in limited_risks(need))
    found.append(
        f"Under the priors, {format_percent(checked.good_probability)} of systems meet the target "
        f"and {format_percent(checked.pass_probability)} are accepted. The figures are from "
        f"{checked.draws:,} simulated campaigns that had no part in the design; the standard "
        f"error of each risk is {100 * error:.2g} points or less."
    )
    if 1 - checked.good_probability < (1 - need.confidence) / 2:
        found.append(
            "The priors alone show the target with the confidence asked. The tests are needed only "
            "for the consumer's risk, which is about the few systems that miss it."
        )
    if any(map(has_range, campaign.study.components.values())):
        found.append(
            "The risks are averages over each range of shape or acceleration, and can be far "
            "higher at one end of it."
        )
    if any(assembly.demands for assembly in campaign.study.assemblies.values()):
        found.append(
            "An approximation: after past trials of assemblies, the simulated systems come from "
            "one weighted sample, whose own error is not in those standard errors."
        )
    if campaign.stages < campaign._stages_asked:
        why = ": the calendar would leave each less time" * (campaign.calendar is not None)
        found.append(f"More stages than {campaign.stages} were not found to do better{why}.")
    if math.isinf(campaign.max_hours):
        found.append("To shorten the tests, give a calendar, or test_hours and an acceleration.")
    if (tests := len(campaign._measured.most_articles)) > MOST_ROWS:
        found.append(f"Only {MOST_ROWS} of the {tests:,} kinds of test are shown.")
    if len(staged.looks) > MOST_ROWS:
        found.append("The table has only some of the boundaries; the campaign's file has them all.")
    return tuple(found)
