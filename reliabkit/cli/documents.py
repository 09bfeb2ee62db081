"""The commands that write files: a study to start from, and a report."""

import os
from importlib import resources
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from reliabkit.cli import options as shared
from reliabkit.cli.job import Job
from reliabkit.cli.plans import DRAWS
from reliabkit.common.errors import InputError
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
    print(f"  reliabkit campaign {argument} --save campaign.toml")
    print("  reliabkit report campaign.toml -o protocol.html")
    print("  reliabkit decide campaign.toml results.csv")


def report(
    study: shared.StudyFile,
    output: Annotated[str, Option("--output", "-o", metavar="FILE.html", help="The page.")],
    method: shared.Method = "optimal",
    bound: shared.Bound = "posterior",
    budget: shared.Budget = None,
    calendar: shared.Calendar = None,
    zero_failures: shared.ZeroFailures = False,
    draws: shared.Draws = DRAWS,
    seed: shared.Seed = 0,
    gate: shared.Gate = None,
    node_limit: shared.NodeLimit = None,
) -> None:
    """Write one self-contained page for a review."""
    from reliabkit.model.study import requirement_of
    from reliabkit.report.running import report_page

    job = Job([study], gate=gate, node_limit=node_limit)
    job.check_target(output, [".html", ".htm"])
    title = job.study.name or Path(study).stem
    parameters = {
        "study_file": os.path.abspath(study),
        "inputs": [os.path.abspath(each) for each in job.inputs],
        "title": title,
        "gate": gate,
        "method": method,
        "bound": bound,
        "budget": budget,
        "calendar": job.duration("--calendar", calendar),
        "zero_failures": zero_failures,
        "draws": draws,
        "seed": seed,
    }
    with job.running() as loaded:
        requirement_of(loaded)
        page = report_page(title, parameters)
    print(f"Wrote {write_whole(output, page)}")
