"""The sections on the system itself: its structure, its priors, and what matters in it."""

import pandas as pd

import reliabkit as rk
from reliabkit.common.display import Table, counted, format_percent, format_probability
from reliabkit.model.evidence import unfolded
from reliabkit.model.study import Study
from reliabkit.plot.style import axes
from reliabkit.report import priors
from reliabkit.report.markup import Html, figure, notes, section, table
from reliabkit.report.protocol import Protocol

MOST_COMPONENTS = 60
MOST_RANKED = 10


def ranking_of(study: Study, seed: int) -> pd.DataFrame:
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


def knowledge(study: Study, ranking: pd.DataFrame) -> Html:
    components, names, cut = unfolded(study), list(study.components), []
    if len(names) > MOST_COMPONENTS:
        owners = dict.fromkeys(study.units[unit] for unit in ranking.index if unit in study.units)
        cut = [
            f"These are the {MOST_COMPONENTS} that matter most, of {len(names):,} components.",
            "The files named at the end have them all.",
        ]
        names = list(owners)[:MOST_COMPONENTS]
    recorded = {reading.component for reading in study.record}
    rows = [
        (
            name,
            priors.origin(components[name], recorded=name in recorded),
            priors.knowledge(components[name], study.unit),
        )
        for name in names
    ]
    header = ("prior of", "comes from", "what it says")
    return section(
        "Where each prior came from",
        "A prior is what is believed of a component before these tests. What is “stated” or "
        "“declared” is the word of the study's author, whose evidence the board should ask for. "
        "A prior with the weight of two failures counts as much as a test in which two were seen.",
        table(Table(header, [*rows, *priors.trials(study)]), "wide words"),
        notes(cut),
    )


def standing(protocol: Protocol) -> Html:
    found = protocol.standing
    known = "the priors" if protocol.results is None else "the priors and the results"
    mean = format_probability(found.mean, found._complements[0])
    remarks = notes(protocol.plain(n) for n in found.notes if n not in protocol.after.notes)
    if not found.variance:
        return section("Where the system stands", found.summary, remarks)
    ax = rk.plot.distribution(
        protocol.after, bounds=found.bound, rng=protocol.seed, ax=axes(None, (6.4, 2.7))
    )
    handles, labels = ax.get_legend_handles_labels()
    lower = f"lower bound {format_probability(found.lower, beside=found.target)}"
    ax.legend(handles, [lower if "bound" in label else label for label in labels], loc="upper left")
    error = "" if found.exact else f", with a Monte Carlo error of {found.mean_se:.1e}"
    return section(
        "Where the system stands",
        f"{found.summary} Its mean is {mean}{error}.",
        figure(ax, f"What the system's reliability may be, from {known}."),
        remarks,
    )


def importance(protocol: Protocol, ranking: pd.DataFrame) -> Html:
    columns = {
        "bier": ("share of the doubt", format_percent),
        "criticality": ("share of the failures", format_percent),
        "birnbaum": ("leverage", _leverage),
    }
    columns = {key: column for key, column in columns.items() if key in ranking}
    rows = [
        (str(name), *(shown(row[key]) for key, (_, shown) in columns.items()))
        for name, row in ranking.head(MOST_RANKED).round(15).iterrows()
    ]
    doubt = (
        "The share of the doubt (Bier's measure) is the part of the uncertainty that would go if a "
        "component were known exactly: it points to what is worth testing. "
    )
    remarks = [f"These are the first {MOST_RANKED} of {len(ranking):,} units."]
    remarks *= len(ranking) > MOST_RANKED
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
