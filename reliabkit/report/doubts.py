"""What if the priors are wrong? The customer's first question, in one short section."""

import math

import reliabkit as rk
from reliabkit.common.display import Table, format_percent, format_probability, listed
from reliabkit.common.errors import InputError
from reliabkit.planning.deciding.conflicts import SURPRISING
from reliabkit.planning.sensitivity.sensitivity import Sensitivity
from reliabkit.report.markup import Html, led, notes, section, table
from reliabkit.report.protocol import Protocol, sentence

_MOST_PRIORS = 5
# Above so many components, these two analyses take many minutes.
MOST_COMPONENTS = 250


def wrong_priors(protocol: Protocol) -> Html:
    parts: list[str | Html] = []
    if len(protocol.study.components) > MOST_COMPONENTS:
        parts.append(
            f"With more than {MOST_COMPONENTS} components, this document does not vary the priors "
            "or do without them, since that takes long. Ask for it as a separate analysis."
        )
    else:
        tested = protocol.campaign if protocol.campaign and protocol.campaign.stages else None
        found = rk.sensitivity(protocol.after, campaign=tested, rng=protocol.seed)
        parts += [_without_priors(protocol), _one_prior(protocol, found), _campaign(found)]
    return section("What if the priors are wrong?", *parts, _conflicts(protocol))


def _without_priors(protocol: Protocol) -> Html:
    lead = "If no prior is trusted."
    try:
        found = rk.assess(protocol.after, bound="classical", rng=protocol.seed)
    except InputError as error:
        return led(
            lead, f"No bound can be had from data alone: {sentence(protocol.plain(str(error)))}"
        )
    # Of each note, what it finds and not what it advises.
    remarks = [
        protocol.plain(note.partition(" Give test results")[0])
        for note in found.notes
        if note not in protocol.after.notes and not note.startswith("The classical bound holds")
    ]
    if protocol.readings and protocol.campaign and protocol.campaign.stages > 1:
        remarks.append(
            "Its confidence is approximate here, since the amount of testing depended on results."
        )
    when = "from the data held today" if protocol.results is None else "from all the data"
    return led(lead, found.summary, f"This is the classical bound, {when}.", *remarks)


def _one_prior(protocol: Protocol, found: Sensitivity) -> Html:
    lead, now, factors = "If one prior is wrong.", found.assessment, found.to_frame()
    ranked = [n for n in found._ranked() if factors.at[n, "halved"] != factors.at[n, "doubled"]]
    if not ranked:
        return led(lead, "No prior has a stated mean that moves the bound.")
    factor = found.prior_factors[ranked[0]]
    bound = format_probability(now.lower, beside=now.target)
    opening = f"With the priors, the {format_percent(now.confidence)} lower bound is {bound}."
    if protocol.standing.bound != now.bound:
        opening += " That is the quantile itself, and not the approximation used above."
    if not 0 < factor < math.inf:
        turn = f"No one prior, however wrong, would {'lose' if now.met else 'show'} the target."
    elif now.met:
        turn = f"The target is no longer shown if {ranked[0]} is believed to fail {_times(factor)}."
    else:
        turn = f"The target would be shown if {ranked[0]} were believed to fail {_times(factor)}."
    rows = [
        (
            name,
            *(
                format_probability(float(bound), beside=now.target)
                for bound in factors.loc[[name], ["doubled", "halved"]].to_numpy()[0]
            ),
            _times(found.prior_factors[name]),
        )
        for name in ranked[:_MOST_PRIORS]
    ]
    turns = f"change that {'loses' if now.met else 'shows'} the target"
    header = ("prior of", "bound if it fails twice as often", "half as often", turns)
    together = "Priors from one source may all be wrong together, and then matter more."
    return Html(led(lead, opening, turn, together), table(Table(header, rows), "wide"))


def _times(factor: float) -> str:
    if not 0 < factor < math.inf:
        return "none"
    return f"{float(f'{factor:.{5 if abs(factor - 1) < 0.01 else 3}g}'):,g} times as often"


def _campaign(found: Sensitivity) -> Html:
    if not found.scenarios:
        return Html()
    rows = [
        (
            each["description"],
            *("–" if each[risk] is None else format_percent(each[risk]) for risk in found._risks),
        )
        for each in found.scenarios.values()
    ]
    worst = ""
    if found._worst is not None:
        blame, risk = found._worst.blame, found._worst.risk
        chance = "over 99.9%" if risk > 0.999 else format_percent(risk)
        through = f"; it fails most through {max(blame, key=lambda n: blame[n])}" if blame else ""
        worst = (
            "The stated risks are averages. Of the systems that just miss the target, the worst "
            f"that a search found is accepted {chance} of the time{through}."
        )
    remarks = [n for n in found.notes if n.startswith(("The campaign seldom", "A wrong accel"))]
    errors = (each[f"{r}_se"] or 0 for each in found.scenarios.values() for r in found._risks)
    remarks.append(f"The standard errors are at most {100 * max(errors):.2g} points.")
    return Html(
        led("If the campaign was designed on wrong beliefs,", "its risks are as below.", worst),
        table(Table(("if", "consumer's risk", "producer's risk"), rows), "wide"),
        notes(remarks),
    )


def _conflicts(protocol: Protocol) -> Html:
    lead, rare = "If the results contradict a prior.", f"under 1 chance in {1 / SURPRISING:.0f}"
    if not protocol.readings:
        return led(
            lead, f"The record of new tests names any result to which its prior gave {rare}."
        )
    if not protocol.conflicts:
        return led(lead, f"None does: no prior gave its component's results {rare}.")
    names = [f"{c.name} ({'worse' if c.worse else 'better'})" for c in protocol.conflicts]
    return led(
        lead,
        f"The priors gave the results of {listed(names, 20)} {rare}.",
        "The recommendation says what to do about it.",
    )
