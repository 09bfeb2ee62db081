"""The commands that write files: a study to start from, and a report."""

import os
from collections.abc import Collection
from contextlib import suppress
from importlib import resources
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import reliabkit as rk
from reliabkit.cli import campaigns
from reliabkit.cli import options as shared
from reliabkit.cli.job import Job
from reliabkit.common import checks
from reliabkit.common.errors import InputError, NoRowsError
from reliabkit.common.writing import write_whole

_STARTERS = ("study.toml", "parts.csv")


def init(
    folder: Annotated[str, Argument(metavar="[FOLDER]", help="Created if need be.")] = ".",
) -> None:
    """Write a commented study and a parts table to start from."""
    targets = [Path(folder, name) for name in _STARTERS]
    for target in targets:
        if os.path.lexists(target):
            raise InputError(f"{target}: the file exists; give another folder")
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: the folder cannot be made: {error.strerror}") from None
    for target in targets:
        write_whole(target, (resources.files(__package__) / "starter" / target.name).read_bytes())
    study, parts = targets
    argument = f'"{study}"' if " " in str(study) else study
    print(f"Wrote {study} and {parts}. Describe your system in them, then run:")
    print(f"  reliabkit campaign {argument} --rule table --save campaign.toml")
    print("  reliabkit report campaign.toml -o protocol.html")
    print("  reliabkit decide campaign.toml results.csv")


def report(
    study: Annotated[
        str, Argument(metavar="STUDY_OR_CAMPAIGN", help="A study, or a saved campaign.")
    ],
    output: Annotated[
        str,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The page (.html), or a campaign's scorecard (.xlsx).",
        ),
    ],
    results: Annotated[
        str | None, Option(metavar="FILE", help="All results so far: the page is their record.")
    ] = None,
    stages: Annotated[
        str | None, Option(metavar="K", help="The most stages of a study's campaign; else 3.")
    ] = None,
    budget: campaigns.Budget = None,
    calendar: campaigns.Calendar = None,
    rule: campaigns.Rule = None,
    method: Annotated[
        str | None, Option(metavar="M", help="A fixed plan, by this method of `plan`.")
    ] = None,
    bound: Annotated[
        str | None, Option(metavar="B", help=f"A fixed plan for this bound: {shared.BOUNDS_HELP}")
    ] = None,
    zero_failures: Annotated[
        bool, Option("--zero-failures", help="A fixed plan that allows no failure.")
    ] = False,
    draws: Annotated[
        int | None,
        Option(metavar="N", help="Simulations for a plan's risks, or for a campaign's curves."),
    ] = None,
    seed: shared.Seed = 0,
    encoding: shared.Encoding = None,
    gate: shared.Gate = None,
    node_limit: shared.NodeLimit = None,
) -> None:
    """Write the test protocol to sign, or with --results the record; or the lab's scorecard."""
    from reliabkit.model.study import requirement_of

    also_reads = [] if results is None else [results]
    job = Job([study], gate=gate, node_limit=node_limit, also_reads=also_reads)
    job.check_target(output, [".html", ".htm", ".xlsx"])
    asked = {
        "stages": None if stages is None else campaigns.stages_from(stages),
        "budget": budget,
        "calendar": campaigns.calendar_from(job, calendar),
        "rule": rule,
        "method": method,
        "bound": bound,
        "zero_failures": zero_failures or None,
    }
    options = {key: value for key, value in asked.items() if value is not None}
    _check_options(options, study, agreed=job.campaign is not None)
    if output.lower().endswith(".xlsx"):
        print(f"Wrote {write_whole(output, _scorecard(job, results))}")
        return
    if results is not None:
        # Read here too, so that a bad sheet is refused before the work, and under its own name.
        with suppress(NoRowsError):
            rk.read_results(results, study=job.study, encoding=encoding)
    draws = None if draws is None else checks.whole("--draws", draws, least=1)
    with job.running() as loaded:
        requirement_of(loaded)
        import matplotlib

        from reliabkit.report.page import report_page

        matplotlib.use("Agg")
        page = report_page(
            study, results, options=options, gate=gate, encoding=encoding, draws=draws, seed=seed
        )
    print(f"Wrote {write_whole(output, page)}")


def _scorecard(job: Job, results: str | None) -> bytes:
    from reliabkit.report.scorecard import scorecard

    if results is not None:
        raise InputError("a scorecard is written empty, for the lab to fill: leave out --results")
    with job.running():
        if job.campaign is None:
            raise InputError(
                "a scorecard is of a saved campaign, and this is a study; design one with "
                f"`reliabkit campaign {job.place} --rule table --save campaign.toml`"
            )
        return scorecard(job.campaign, job.study.name or Path(job.place).stem)


def _check_options(options: Collection[str], path: str, *, agreed: bool) -> None:
    flags = [f"--{key.replace('_', '-')}" for key in options]
    if agreed and flags:
        raise InputError(
            f"{path}: a saved campaign is reported as it was agreed, so {flags[0]} cannot change "
            "it; give the study instead"
        )
    of_a_plan = [flag for flag in flags if flag in ("--method", "--bound", "--zero-failures")]
    of_a_campaign = [flag for flag in flags if flag in ("--stages", "--rule")]
    if of_a_campaign and of_a_plan:
        raise InputError(
            f"{of_a_campaign[0]} asks for a campaign, and {of_a_plan[0]} for a fixed plan: give one"
        )
