"""The command that doubts the priors."""

from typing import Annotated

from typer import Argument, Option

import reliabkit as rk
from reliabkit.cli import options as shared
from reliabkit.cli.job import Job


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
