"""The commands that analyse a model as it stands."""

from typing import Annotated

from typer import Option

import reliabkit as rk
from reliabkit.cli.job import Job
from reliabkit.cli.options import (
    AnyBound,
    Gate,
    Json,
    Model,
    NodeLimit,
    Output,
    Seed,
    Time,
    number,
    numbers,
)
from reliabkit.common.lazy import pd

_MEASURES_HELP = (
    "Separated by commas: birnbaum, improvement, criticality, raw, rrw, diagnostic, "
    "fussell_vesely, barlow_proschan, structural_birnbaum, structural_barlow_proschan, butler, "
    "pan_tai, bier, variance_improvement, variance_rrw, credible_improvement, "
    "fussell_vesely_product, fussell_vesely_sum."
)


def assess(
    model: Model,
    time: Time = None,
    bound: AnyBound = "posterior",
    seed: Seed = 0,
    gate: Gate = None,
    node_limit: NodeLimit = None,
    output: Output = None,
    as_json: Json = False,
) -> None:
    """Where do we stand? Reliability and its bounds."""
    from reliabkit.files.loading import with_units_in_doubt

    job = Job(model, gate=gate, node_limit=node_limit, output=output)
    with job.running() as study:
        at = job.duration("--time", time)
        result = rk.assess(with_units_in_doubt(study, at), time=at, bound=bound, rng=seed)
    job.answer(result, result.to_dict() if as_json else None)


def importance(
    model: Model,
    time: Time = None,
    measures: Annotated[list[str] | None, Option(metavar="a,b", help=_MEASURES_HELP)] = None,
    reachable: Annotated[
        list[str] | None,
        Option(metavar="R", help="For credible_improvement: one reliability, or c1=0.99,c2=0.98."),
    ] = None,
    since: Annotated[
        str | None, Option(metavar="T", help="For barlow_proschan: when the period starts.")
    ] = None,
    seed: Seed = 0,
    gate: Gate = None,
    node_limit: NodeLimit = None,
    output: Output = None,
    as_json: Json = False,
) -> None:
    """Which component matters? Importance measures."""
    job = Job(model, gate=gate, node_limit=node_limit, output=output)
    names = measures and [name.strip() for name in ",".join(measures).split(",") if name.strip()]
    goals: float | dict[str, float] | None = None
    if reachable and "=" in (text := ",".join(reachable)):
        goals = numbers("--reachable", reachable, "c1=0.99,c2=0.98")
    elif reachable:
        goals = number("--reachable", text)
    with job.running() as study:
        table = rk.importance(
            study,
            time=job.duration("--time", time),
            measures=names,
            reachable=goals,
            since=job.duration("--since", since),
            rng=seed,
        )
    with pd.option_context("display.max_rows", None):
        job.answer(table, table.as_json() if as_json else None)


def cutsets(
    model: Model,
    count: Annotated[bool, Option("--count", help="Only count them.")] = False,
    max_order: Annotated[
        int | None, Option(metavar="K", help="Only sets of at most K units.")
    ] = None,
    top: Annotated[int | None, Option(metavar="N", help="List the N most probable.")] = None,
    paths: Annotated[bool, Option("--paths", help="Minimal path sets instead.")] = False,
    time: Time = None,
    gate: Gate = None,
    node_limit: NodeLimit = None,
    output: Output = None,
    as_json: Json = False,
) -> None:
    """How can it fail? Minimal cut sets."""
    job = Job(model, gate=gate, node_limit=node_limit, output=output)
    with job.running() as study:
        sets = rk.cutsets(
            study,
            time=job.duration("--time", time),
            max_order=max_order,
            top=top,
            count_only=count,
            paths=paths,
        )
    job.answer(sets, sets.to_dict() if as_json else None)
