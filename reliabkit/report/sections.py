"""The report's sections, from the results that its notebook computes."""

import hashlib
import math
import os
import platform
import warnings
from collections.abc import Iterable, Mapping, Sequence
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

import reliabkit as rk
from reliabkit.analysis.assessment import Assessment
from reliabkit.common.display import (
    Table,
    counted,
    format_number,
    format_percent,
    format_probability,
    format_time,
    over_time,
)
from reliabkit.files.tables.locating import split_sheet
from reliabkit.files.text import read_bytes
from reliabkit.model.study import Study, requirement_of
from reliabkit.planning.result import Plan
from reliabkit.planning.validation_result import Validation
from reliabkit.report import wording
from reliabkit.report.markup import Html, bullets, element, figure, notes, table
from reliabkit.rules.standing import falls_short

MOST_COMPONENTS = 60
MOST_RANKED = 15
MOST_TESTED = 100
_LIBRARIES = ("numpy", "scipy", "numba", "pandas", "matplotlib", "papermill")
_HEADLINES = {
    "already-met": ("met", "The requirement is met by what is already known"),
    "met": ("", "The requirement is not shown yet: tests are needed"),
    "over-budget": ("blocked", "The requirement cannot be shown within the limits on testing"),
    "improve-design": ("blocked", "The requirement is unlikely to be shown: improve the design"),
}


def keep_warnings(study_file: str) -> list[str]:
    """From now on each warning joins this list, without the study's folder, to be reported."""
    kept: list[str] = []

    def keep(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        if issubclass(category, UserWarning) and "Glyph" not in str(message):
            kept.append(str(message).replace(f"{Path(study_file).parent}{os.sep}", ""))

    warnings.showwarning = keep
    return kept


def verdict(
    study: Study, title: str, standing: Assessment, plan: Plan, risks: Validation | None
) -> Html:
    need = requirement_of(study)
    style, headline = _HEADLINES[plan.status]
    if standing.met and falls_short(need.confidence, standing.achieved_confidence, standing.bound):
        style, headline = "", "The target is met, but with less confidence than is required"
    elif standing.met:
        style, headline = _HEADLINES["already-met"]
    elif plan.status == "already-met":
        # The risk method can accept on its own rule, with no test, where the bound does not.
        style, headline = "", "No test is needed to keep both risks, but the bound is not reached"
    asked = (
        f"Required: a reliability of {need.reliability}{over_time(need.time, study.unit)}, "
        f"with {format_percent(need.confidence)} confidence."
    )
    findings = {"Today": standing.summary, "Plan": plan.summary, "Risks": risks and risks.summary}
    return Html(
        element("h1", title),
        element("p", asked, "subtitle"),
        f'<section class="verdict {style}">',
        element("h2", headline),
        *(
            Html("<p>", element("strong", f"{label}."), element("span", text), "</p>")
            for label, text in findings.items()
            if text
        ),
        notes(["These figures rest on the assumptions and approximations listed at the end."]),
        "</section>",
    )


def diagram(study: Study) -> Html:
    size = f"{counted(len(study.units), 'unit')}"
    return figure(rk.plot.diagram(study), f"The structure of the system, which has {size}.")


def knowledge(study: Study, ranking: pd.DataFrame) -> Html:
    names, cut = list(study.components), []
    if len(names) > MOST_COMPONENTS:
        owners = dict.fromkeys(study.units[unit] for unit in _ranked(ranking).index)
        cut = [f"These are the {MOST_COMPONENTS} that matter most, of {len(names):,} components."]
        names = list(owners)[:MOST_COMPONENTS]
    rows = [
        (
            name,
            wording.knowledge(study.components[name], study.unit),
            wording.testing(study.components[name], study.unit),
        )
        for name in names
    ]
    return Html(table(Table(("component", "what is known", "a test"), rows), "words"), notes(cut))


def standing(study: Study, found: Assessment, seed: int) -> Html:
    parts = [element("p", found.summary), *map(table, found._tables())]
    if found.variance:
        ax = rk.plot.distribution(study, bounds=found.bound, rng=seed)
        parts.append(figure(ax, "What the system's reliability may be, before any new test."))
    return Html(*parts)


def _ranked(ranking: pd.DataFrame) -> pd.DataFrame:
    by = ["bier", "birnbaum"] if "bier" in ranking else ["birnbaum"]
    return ranking.sort_values(by, ascending=False, key=abs, kind="stable")


def _measure(value: float) -> str:
    return format_probability(value) if 0.99 < value < 1 - 1e-12 else f"{value:.4g}"


def importance(ranking: pd.DataFrame) -> Html:
    top = _ranked(ranking).head(MOST_RANKED)
    titles = {"birnbaum": "Birnbaum", "criticality": "criticality", "bier": "Bier"}
    titles = {
        key: title for key, title in (titles | {"bier_se": "its error"}).items() if key in top
    }
    rows = [(str(name), *(_measure(row[key]) for key in titles)) for name, row in top.iterrows()]
    uncertain = "bier" in ranking
    caption = "Where the uncertainty comes from." if uncertain else "What the system depends on."
    cut = f"These are the first {len(top)} of {len(ranking):,} units."
    return Html(
        element("p", ranking.attrs["summary"]),
        figure(rk.plot.importance(ranking, top=MOST_RANKED), caption),
        table(Table(("unit", *titles.values()), rows)),
        notes([cut] * (len(top) < len(ranking))),
    )


def plan(found: Plan) -> Html:
    rows, spent = [], found.to_frame()["cost"].to_dict()
    names = list(found.tests)
    if len(names) > MOST_TESTED:
        names.sort(key=lambda name: -spent[name])
    for name in names:
        count = found.tests[name]
        if count or name in found.sources:
            hours = found.test_hours.get(name, math.inf)
            length = "to failure" if math.isinf(hours) else format_time(hours, found._study.unit)
            bought = [", ".join(found.sources.get(name, ()))] * bool(found.sources)
            rows.append(
                (name, f"{count:,}", length * bool(count), *bought, format_number(spent[name]))
            )
    header = ["component", "tests", "each runs", *["other sources"] * bool(found.sources), "cost"]
    total = ["Total", f"{found.total:,}", *[""] * (len(header) - 3), format_number(found.cost)]
    cut = f"The {MOST_TESTED} costliest of {len(rows):,} rows are shown; plan -o exports all."
    return Html(
        element("p", found.summary),
        table(Table(header, [*rows[:MOST_TESTED], total] if rows else [])),
        notes([cut] * (len(rows) > MOST_TESTED)),
        notes(found.notes),
    )


def risks(found: Validation | None) -> Html:
    if found is None:
        return element("p", "The plan holds no test, so there is no campaign to simulate.")
    return Html(element("p", found.summary), *map(table, found._tables()), notes(found._notes()))


def cautions(*groups: Iterable[str]) -> Html:
    texts = dict.fromkeys(text for group in groups for text in group)
    return Html(element("p", "For this study in particular:"), bullets(texts)) if texts else Html()


def provenance(inputs: Sequence[str], settings: Mapping[str, object]) -> Html:
    """What it takes to get the same page again."""
    given = {key.replace("_", " "): value for key, value in settings.items()}
    seed = given.pop("seed")
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in _LIBRARIES)
    rows = [
        ("reliabkit", rk.__version__),
        ("seed", str(seed)),
        (
            "options",
            ", ".join(
                _option(key, v) for key, v in given.items() if v is not None and v is not False
            ),
        ),
        ("libraries", f"Python {platform.python_version()}, {libraries}"),
    ]
    for name in inputs:
        digest = hashlib.sha256(read_bytes(split_sheet(Path(name))[0])).hexdigest()
        rows.append((Path(name).name, f"SHA-256 {digest}"))
    return table(Table((), rows), "words wrapping")


def _option(key: str, value: object) -> str:
    return key if value is True else f"{key} {value}"
