"""A campaign's tables: its tests, stages and boundaries, and the path that the results took."""

from __future__ import annotations

import math

from reliabkit.common.display import (
    Table,
    format_number,
    format_percent,
    lasting,
    listed,
    significant,
)
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.campaigns.wording import about
from reliabkit.planning.deciding.step import Step
from reliabkit.planning.rules.staged import Look
from reliabkit.report import priors
from reliabkit.report.markup import Html, notes, table

MOST_LATER_TESTS = 20
_MOST_STAGE_COLUMNS = 4


def _mean(count: float) -> str:
    return f"{count:,.1f}" if count >= 0.05 else "rarely" if count else "0"


def tests(campaign: Campaign) -> Html:
    """Every test of the first stage, since the lab must run them, and the main later ones."""
    found, later = campaign._test_rows(), campaign._measured.stages[1:]
    first = campaign._rule.first
    others = sorted(found.keys() - first.keys(), key=lambda n: (-found[n][1] * found[n][3], n))
    hidden = set(others[MOST_LATER_TESTS:])
    columns = {
        f"stage\N{NO-BREAK SPACE}{each.label}, mean": [each.articles.get(name, 0) for name in found]
        for each in (later if len(later) < _MOST_STAGE_COLUMNS else ())
    }
    if later:
        columns["expected in all"] = [expected for *_, expected, _ in found.values()]
    rows = [
        (
            name,
            priors.testing(campaign.study, name, hours),
            about(price),
            f"{count:,}",
            *(_mean(column[row]) for column in columns.values()),
            *[f"{most:,}"] * bool(later),
        )
        for row, (name, (hours, price, count, _, most)) in enumerate(found.items())
        if name not in hidden
    ]
    counts = ("articles in stage 1", *columns, "most seen") if later else ("articles",)
    remarks = ["“Most seen” is the most that any simulated campaign took."] * bool(later)
    if any(offer.price != offer.most for offer in campaign._rule.options if offer.name in found):
        remarks.append("Where the time on the bench is paid for, the cost of one is a mean.")
    unlisted = [o.name for o in campaign._rule.options if o.name in hidden or o.name not in found]
    if later and unlisted:
        remarks.append(f"Less likely, a later stage may also ask for {listed(unlisted)}.")
    header = ("test of", "each article", "cost of one", *counts)
    return Html(table(Table(header, rows), "wide described"), notes(remarks))


def stages(campaign: Campaign) -> Html:
    unit, found = campaign.study.unit, campaign._measured.stages

    def long(hours: float) -> str:
        return lasting(significant(hours, 3), unit) if hours else "–"

    rows = [
        (
            each.label,
            f"{sum(each.articles.values()):,.{int(each.first > 1)}f}",
            about(each.cost),
            long(each.hours),
            *map(format_percent, (each.reached, each.accept, each.reject)),
        )
        for each in found
    ]
    if len(found) > 1:
        articles = sum(each.reached * sum(each.articles.values()) for each in found)
        ends = (
            format_percent(p) for p in (sum(s.accept for s in found), sum(s.reject for s in found))
        )
        means = f"{articles:,.1f}", about(campaign.expected_cost), long(campaign.expected_hours)
        longest = campaign.max_hours
        most = "no limit" if math.isinf(longest) else lasting(longest, unit) if longest else "–"
        rows.append(("In all, expected", *means, "", *ends))
        rows.append(("In all, at most", "", format_number(campaign.max_cost), most, "", "", ""))
    chances = ("chance that it is run", "stops there: accepted", "stops there: rejected")
    header = ("stage", "articles", "cost", "mean duration", *chances)
    return table(Table(header, rows), "wide totals" if len(found) > 1 else "wide")


def margin_text(margin: float) -> str:
    return f"{margin + 0:.3f}" if abs(margin) < 1e9 else "never"


def boundaries(campaign: Campaign) -> Html:
    """The whole rule: no row is ever left out."""
    looks = campaign._rule.looks
    if campaign.stages == 1:
        return Html()
    header = ["after stage", "planned total cost", "reject under", "accept from"]
    rows = [
        [str(look.stage), format_number(look.level), *map(margin_text, (look.reject, look.accept))]
        for look in looks
    ]
    if campaign._rule.serial:
        header, rows = ["from a total cost of", *header[2:]], [row[1:] for row in rows]
    else:
        header.append("in between, plan the next stage to a total cost of")
        rows = [[*row, _onward(look)] for row, look in zip(rows, looks, strict=True)]
    for row, look in zip(rows, looks, strict=True):
        row.append("" if look.reject == look.accept else margin_text(look.cut))
    header.append("if nothing can be tested, accept from")
    remark = (
        "The table of boundaries. A total cost counts each article so far at the most that it "
        "could have cost. Margins are rounded to three decimals."
    )
    return Html(table(Table(header, rows), "wide lines"), notes([remark]))


def _onward(look: Look) -> str:
    if len(look.bands) == 1:
        return format_number(look.bands[0].level)
    return "\n".join(
        f"from {margin_text(band.start)}: {format_number(band.level)}" for band in look.bands
    )


def path(step: Step) -> Html:
    serial = step._rule.rule.serial
    rows = [
        (str(stage), format_number(cost if serial else level), *map(margin_text, margins), decision)
        for stage, level, cost, *margins, decision, _, _ in step._path
        if stage
    ]
    cost = "total cost" if serial else "planned total cost"
    header = ("after stage", cost, "margin", "reject under", "accept from", "decision")
    return table(Table(header, rows), "wide")


def to_run(campaign: Campaign, step: Step) -> Html:
    rows = [
        (
            offer.name,
            priors.testing(campaign.study, offer.name, offer.hours),
            f"{step.tests.get(offer.name, 1):,}",
            about(offer.price * step.tests.get(offer.name, 1)),
        )
        for offer in campaign._rule.options
        if offer.name in step.tests or offer.source in step.sources.get(offer.subject, ())
    ]
    return table(Table(("test of", "each article", "articles", "cost"), rows), "wide described")
