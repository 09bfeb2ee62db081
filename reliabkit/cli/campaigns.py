"""The commands that design a campaign, apply it to the results, and doubt its priors."""

from __future__ import annotations

import math
from typing import Annotated

from typer import Argument, Option

import reliabkit as rk
from reliabkit.cli import options as shared
from reliabkit.cli.job import Job, tell
from reliabkit.common.errors import InputError, NoRowsError

Stages = Annotated[
    str, Option(metavar="K", help="The most stages: 1 is a fixed plan, and inf one test at a time.")
]
Calendar = Annotated[
    str | None, Option(metavar="T", help=f"The most time for all stages. {shared.DURATION_HELP}")
]
Rule = Annotated[
    str | None,
    Option(
        metavar="R",
        help="table (checked by hand, articles known beforehand) or adaptive (a little cheaper). "
        "By default adaptive, unless the study has benches or a customer.",
    ),
]
Budget = Annotated[float | None, Option(metavar="N", help="The most that it may cost, at worst.")]


def stages_from(text: str) -> float:
    return math.inf if text.strip().lower() in ("inf", "∞") else shared.number("--stages", text)


def calendar_from(job: Job, text: str | None) -> float | str | None:
    """A time such as "6 months" goes on as text, where it is none of the study's own."""
    try:
        return job.duration("--calendar", text)
    except InputError:
        return text


def campaign(
    study: shared.StudyFile,
    stages: Stages = "3",
    calendar: Calendar = None,
    budget: Budget = None,
    rule: Rule = None,
    seed: shared.Seed = 0,
    save: Annotated[
        str | None, Option(metavar="FILE", help="Write the campaign to a new .toml file.")
    ] = None,
    overwrite: shared.Overwrite = False,
    gate: shared.Gate = None,
    node_limit: shared.NodeLimit = None,
    output: shared.Output = None,
    as_json: shared.Json = False,
) -> None:
    """Design tests in stages that keep both risks, and stop early."""
    most = stages_from(stages)
    job = Job([study], gate=gate, node_limit=node_limit, output=output)
    if save is not None:
        job.check_new(save, overwrite=overwrite)
    hours = calendar_from(job, calendar)
    with job.running() as loaded:
        designed = rk.campaign(
            loaded, stages=most, calendar=hours, budget=budget, rule=rule, rng=seed
        )
    if save is not None:
        tell(f"Wrote {rk.save(designed, save, overwrite=overwrite)}")
    hint = "To agree on it, add --save campaign.toml; `reliabkit decide` then judges each stage."
    more = [hint] if save is None and designed.stages else []
    job.answer(designed, designed.to_dict() if as_json else None, *more)


def decide(
    campaign: Annotated[
        str, Argument(metavar="CAMPAIGN", help="The file that `campaign --save` wrote.")
    ],
    results: Annotated[
        str | None,
        Argument(metavar="[RESULTS]", help="All results so far, in the order run: CSV or xlsx."),
    ] = None,
    encoding: shared.Encoding = None,
    node_limit: shared.NodeLimit = None,
    output: shared.Output = None,
    as_json: shared.Json = False,
) -> None:
    """Apply a campaign to the results: accept, reject or continue?"""
    also_reads = [] if results is None else [results]
    job = Job([campaign], node_limit=node_limit, output=output, also_reads=also_reads)
    if job.campaign is None:
        raise InputError(
            f"{campaign}: this is a study, not a campaign; design one with "
            f"`reliabkit campaign {campaign} --save campaign.toml`"
        )
    try:
        rows = rk.read_results(results, study=job.study, encoding=encoding) if results else None
    except NoRowsError:
        tell(f"{results} holds no results yet.")
        rows = None
    with job.running():
        step = job.campaign.decide(rows)
        fields = step.to_dict()
    job.answer(step, fields if as_json else None)


def sensitivity(
    study: Annotated[
        str, Argument(metavar="STUDY_OR_CAMPAIGN", help="A study file, or a saved campaign.")
    ],
    results: Annotated[
        str | None, Option(metavar="FILE", help="Test results to take first: CSV, TSV or xlsx.")
    ] = None,
    encoding: shared.Encoding = None,
    seed: shared.Seed = 0,
    gate: shared.Gate = None,
    node_limit: shared.NodeLimit = None,
    output: shared.Output = None,
    as_json: shared.Json = False,
) -> None:
    """What if the priors are wrong?"""
    also_reads = [] if results is None else [results]
    job = Job([study], gate=gate, node_limit=node_limit, output=output, also_reads=also_reads)
    rows = None if results is None else rk.read_results(results, study=job.study, encoding=encoding)
    with job.running() as loaded:
        found = rk.sensitivity(loaded, rows, campaign=job.campaign, rng=seed)
    job.answer(found, found.to_dict() if as_json else None)
