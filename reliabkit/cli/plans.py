"""The commands that plan tests, validate a plan, and judge the results."""

from __future__ import annotations

import warnings
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import reliabkit as rk
from reliabkit.cli import options as shared
from reliabkit.cli.job import Job, tell
from reliabkit.common.display import Table, format_number, format_probability
from reliabkit.common.errors import InputError

if TYPE_CHECKING:
    from reliabkit.planning.plans.result import Plan

DRAWS = 200_000

Threshold = Annotated[
    float | None,
    Option(metavar="X", help="Accept when the posterior mean reaches X, as a risk plan does."),
]
RuleBound = Annotated[
    str | None,
    Option(metavar="B", help=f"Accept when this bound reaches the target: {shared.BOUNDS_HELP}"),
]


def plan(
    study: shared.StudyFile,
    method: shared.Method = "optimal",
    bound: shared.Bound = "posterior",
    budget: shared.Budget = None,
    calendar: shared.Calendar = None,
    zero_failures: shared.ZeroFailures = False,
    history: Annotated[bool, Option("--history", help="With bier, show every step.")] = False,
    validate: Annotated[bool, Option("--validate", help="Also show the plan's risks.")] = False,
    draws: shared.Draws = DRAWS,
    seed: shared.Seed = 0,
    gate: shared.Gate = None,
    node_limit: shared.NodeLimit = None,
    output: shared.Output = None,
    as_json: shared.Json = False,
) -> None:
    """What should we test, and how many times?"""
    if history and method != "bier":
        raise InputError("--history needs --method bier, the one method that goes test by test")
    job = Job([study], gate=gate, node_limit=node_limit, output=output)
    with job.running() as loaded:
        found = rk.plan(
            loaded,
            method=method,
            bound=bound,
            budget=budget,
            calendar=job.duration("--calendar", calendar),
            zero_failures=zero_failures,
            rng=seed,
        )
        fields = found.to_dict()
        more: list[object] = []
        if history:
            fields["history"] = found.history.to_dict("records")
            more.append(_steps(found))
        if validate and (found.total or found.sources):
            # The plan has said how the files were read.
            risks = rk.validate(replace(loaded, notes=()), found, draws=draws, rng=seed)
            fields["validation"] = risks.to_dict()
            more.append(risks)
        elif validate:
            fields["validation"] = None
            more.append("The plan holds no test, so there is nothing to validate.")
    job.answer(found, fields if as_json else None, *more)


def _steps(found: Plan) -> str:
    rows = [
        (
            str(step["step"]),
            step["component"] if step["step"] else "",
            format_number(step["cost"]),
            format_probability(step["lower"]),
        )
        for step in found.history.to_dict("records")
    ]
    return Table(("step", "tested", "cost", "lower bound"), rows).as_text()


def validate(
    study: shared.StudyFile,
    tests: Annotated[
        list[str], Option(metavar="c1=13,c2=6", help="The articles tested of each component.")
    ],
    bound: RuleBound = None,
    threshold: Threshold = None,
    zero_failures: Annotated[
        bool, Option("--zero-failures", help="Accept when no article fails.")
    ] = False,
    calendar: shared.Calendar = None,
    test_hours: Annotated[
        list[str] | None, Option(metavar="c1=2000", help="Stop these components' tests early.")
    ] = None,
    sources: Annotated[
        list[str] | None, Option(metavar="c2=expert", help="The other sources that are bought.")
    ] = None,
    draws: shared.Draws = DRAWS,
    seed: Annotated[
        int | None, Option(metavar="S", help="The seed. By default a fresh one, which is shown.")
    ] = None,
    gate: shared.Gate = None,
    node_limit: shared.NodeLimit = None,
    output: shared.Output = None,
    as_json: shared.Json = False,
) -> None:
    """How often does a plan mislead? Its four risks."""
    _check_one_rule(bound, threshold, zero_failures)
    counts: dict[str, Any] = shared.numbers("--tests", tests, "c1=13,c2=6")
    bought: dict[str, list[str]] = {}
    for name, source in shared.pairs("--sources", sources or (), "c2=expert"):
        bought.setdefault(name, []).append(source)
    job = Job([study], gate=gate, node_limit=node_limit, output=output)
    hours = shared.numbers("--test-hours", test_hours or (), "c1=2000", job.study.unit)
    with job.running() as loaded:
        risks = rk.validate(
            loaded,
            counts,
            bound=bound,
            threshold=threshold,
            zero_failures=zero_failures,
            calendar=job.duration("--calendar", calendar),
            test_hours=hours or None,
            sources=bought or None,
            draws=draws,
            rng=seed,
        )
    job.answer(risks, risks.to_dict() if as_json else None)


def _check_one_rule(bound: str | None, threshold: float | None, zero_failures: bool) -> None:
    flags = {"--bound": bound, "--threshold": threshold, "--zero-failures": zero_failures or None}
    given = [flag for flag, value in flags.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"{given[0]} and {given[1]} are two acceptance rules: give only one")


def update(
    study: shared.StudyFile,
    results: Annotated[
        str, Argument(metavar="RESULTS", help="CSV, TSV or xlsx: component, time, failed.")
    ],
    bound: shared.AnyBound = "posterior",
    threshold: Threshold = None,
    calendar: shared.Calendar = None,
    save: Annotated[
        str | None, Option(metavar="FILE", help="Write the updated study to a new .toml file.")
    ] = None,
    revised: Annotated[
        str | None,
        Option(metavar="NAME", help="After a campaign: drop the results of this old design."),
    ] = None,
    overwrite: shared.Overwrite = False,
    encoding: shared.Encoding = None,
    seed: shared.Seed = 0,
    gate: shared.Gate = None,
    node_limit: shared.NodeLimit = None,
    output: shared.Output = None,
    as_json: shared.Json = False,
) -> None:
    """The tests are done: did we pass, and what is left?"""
    job = Job([study], gate=gate, node_limit=node_limit, output=output, also_reads=[results])
    if save is not None:
        job.check_new(save, overwrite=overwrite)
    rows: Any = rk.read_results(results, study=job.study, encoding=encoding)
    with job.running() as loaded:
        if revised is not None:
            loaded, rows = _revised(job, rows, revised)
        outcome = rk.update(
            loaded,
            rows,
            bound=bound,
            threshold=threshold,
            calendar=job.duration("--calendar", calendar),
            rng=seed,
        )
    if save is not None:
        tell(f"Wrote {rk.save(outcome.study, save, overwrite=overwrite)}")
    if not as_json:
        # Planning what remains can take a while, and the verdict need not wait for it.
        print(outcome._without_plan(), flush=True)
    with job.running():
        remaining = outcome.plan
    if as_json:
        job.answer(outcome, outcome.to_dict())
        return
    job.export(outcome)
    if remaining is not None:
        print(f"\n{outcome._from_here()}")


def _revised(job: Job, rows: Any, name: str) -> tuple[rk.Study, Any]:
    from reliabkit.files.campaigns import checksum_of
    from reliabkit.model.record import Revision
    from reliabkit.planning.deciding.update import after_revision

    if job.campaign is None:
        raise InputError("--revised cites the campaign that tested the old design: give its file")
    # Its warnings would ask for this very command.
    with warnings.catch_warnings(action="ignore"):
        verdict = job.campaign.decide(rows).decision
    revision = Revision(name, Path(job.place).name, checksum_of(job.campaign), verdict)
    return after_revision(job.study, rows, revision)
