"""The sections on the system itself: its structure, its standing, and the doubts about that."""

import math

import pandas as pd

import reliabkit as rk
from reliabkit.common.display import Table, counted, format_percent, format_probability, listed
from reliabkit.common.errors import InputError
from reliabkit.model.study import Study
from reliabkit.planning.deciding.conflicts import SURPRISING
from reliabkit.planning.sensitivity.sensitivity import Sensitivity
from reliabkit.plot.style import axes
from reliabkit.report.markup import Html, figure, led, notes, section, table
from reliabkit.report.protocol import Protocol, stated

_MOST_RANKED, _MOST_PRIORS = 10, 5
# Above so many components, varying the priors takes many minutes.
_MOST_COMPONENTS = 250


def _ranking(study: Study, seed: int) -> pd.DataFrame:
    """The units, with those that matter most first."""
    uncertain = bool(rk.assess(study, bound="moments", rng=seed).variance)
    measures = ["birnbaum", "criticality", *["bier"] * uncertain]
    ranking = rk.importance(study, measures=measures, rng=seed)
    # Twins tie, and rounding keeps their order the same on every machine.
    keys = ranking[measures].abs().map(lambda value: float(f"{value:.9g}"))
    return ranking.loc[keys.sort_values(measures[::-1], ascending=False, kind="stable").index]


def system(study: Study) -> Html:
    size = f"{counted(len(study.units), 'unit')} of {counted(len(study.components), 'component')}"
    return section("The system", figure(rk.plot.diagram(study), f"Its structure: {size}."))


def standing(protocol: Protocol) -> Html:
    found = protocol.standing
    known = "the priors" if protocol.results is None else "the priors and the results"
    mean = format_probability(found.mean, found._complements[0])
    remarks = notes(stated(n) for n in found.notes if n not in protocol.after.notes)
    if not found.variance:
        return section("Where the system stands", protocol.claim(found), remarks)
    ax = rk.plot.distribution(
        protocol.after, bounds=found.bound, rng=protocol.seed, ax=axes(None, (6.4, 2.7))
    )
    handles, labels = ax.get_legend_handles_labels()
    lower = f"lower bound {format_probability(found.lower, beside=found.target)}"
    ax.legend(handles, [lower if "bound" in label else label for label in labels], loc="upper left")
    error = "" if found.exact else f", with a Monte Carlo error of {found.mean_se:.1e}"
    return section(
        "Where the system stands",
        f"{protocol.claim(found)} The mean is {mean}{error}.",
        figure(ax, f"What the system's reliability may be, from {known}."),
        remarks,
    )


def importance(protocol: Protocol) -> Html:
    ranking = _ranking(protocol.after, protocol.seed)
    columns = {
        "bier": ("share of the doubt", format_percent),
        "criticality": ("share of the failures", format_percent),
        "birnbaum": ("leverage", _leverage),
    }
    columns = {key: column for key, column in columns.items() if key in ranking}
    rows = [
        (str(name), *(shown(row[key]) for key, (_, shown) in columns.items()))
        for name, row in ranking.head(_MOST_RANKED).round(15).iterrows()
    ]
    doubt = (
        "The share of the doubt (Bier's measure) is the part of the uncertainty that would go if a "
        "component were known to be at its mean: it points to what is worth testing. "
    )
    remarks = [f"These are the first {_MOST_RANKED} of {len(ranking):,} units."]
    remarks *= len(ranking) > _MOST_RANKED
    if any("-CCF" in name and name not in protocol.study.components for name, *_ in rows):
        remarks.append("CCF stands for a failure of several units from a common cause.")
    if protocol.readings:
        remarks.append("The figures take in the results.")
    if "bier" in ranking and ranking.attrs["shared"]:
        remarks.append("Units of one component all show that component's share of the doubt.")
    if not ranking.attrs["exact"]:
        remarks.append("The shares of the doubt are approximate, since they are sampled.")
    return section(
        "Which components matter",
        f"{doubt * ('bier' in ranking)}The share of the failures (criticality) is the part of the "
        "system's chance of failure that would go if a unit were perfect: it points to what is "
        "worth improving. Leverage (Birnbaum's measure) is how much that chance moves with the "
        "unit's. Shares overlap, so they need not add up to 100%.",
        table(Table(("unit", *(title for title, _ in columns.values())), rows)),
        notes(remarks),
    )


def _leverage(value: float) -> str:
    return format_probability(value) if 0.99 < value < 1 - 1e-12 else f"{value:.3g}"


def wrong_priors(protocol: Protocol) -> Html:
    parts: list[str | Html] = []
    if len(protocol.study.components) > _MOST_COMPONENTS:
        parts.append(
            f"With more than {_MOST_COMPONENTS} components, this document does not vary the priors "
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
        return led(lead, f"No bound can be had from data alone: {stated(str(error))}")
    own = (note for note in found.notes if note not in protocol.after.notes)
    remarks = [stated(note) for note in own if getattr(note, "code", "") != "fixed-beforehand"]
    if protocol.readings and protocol.campaign and protocol.campaign.stages > 1:
        remarks.append(
            "Its confidence is approximate here, since the amount of testing depended on results."
        )
    when = "from the data held today" if protocol.results is None else "from all the data"
    return led(lead, protocol.claim(found), f"This is the classical bound, {when}.", *remarks)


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
    remarks = [n for n in found.notes if getattr(n, "code", "") == "scenario"]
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
