"""The arguments and options that several commands share."""

import re
from collections.abc import Iterator, Sequence
from typing import Annotated

from typer import Argument, Option

from reliabkit.common import checks
from reliabkit.common.errors import InputError

BOUNDS_HELP = "posterior, moments, delta or thesis."
DURATION_HELP = "In the study's unit, or as in '6 weeks'."

Model = Annotated[
    list[str], Argument(metavar="MODEL...", help="A study file, or one or more Open-PSA files.")
]
StudyFile = Annotated[str, Argument(metavar="STUDY", help="A study file (TOML).")]
Time = Annotated[
    str | None,
    Option(
        metavar="T",
        help=f"{DURATION_HELP} By default the requirement's; 8,760 h for an Open-PSA file.",
    ),
]
AnyBound = Annotated[
    str,
    Option(metavar="B", help=f"The lower bound: {BOUNDS_HELP} Or classical, with no prior."),
]
Bound = Annotated[str, Option(metavar="B", help=f"The lower bound: {BOUNDS_HELP}")]
Method = Annotated[
    str,
    Option(
        metavar="M",
        help="optimal (least cost), bier (one test at a time) or risk (keeps both risks).",
    ),
]
Budget = Annotated[float | None, Option(metavar="N", help="The most that the tests may cost.")]
Calendar = Annotated[
    str | None,
    Option(metavar="T", help=f"No test may last longer. {DURATION_HELP}"),
]
ZeroFailures = Annotated[
    bool, Option("--zero-failures", help="Plan on seeing no failure in tests of limited length.")
]
Draws = Annotated[int, Option(metavar="N", help="How many test campaigns to simulate.")]
Seed = Annotated[int, Option(metavar="S", help="The seed of the random draws.")]
Gate = Annotated[
    str | None, Option(metavar="NAME", help="The top gate, where a fault tree has several.")
]
NodeLimit = Annotated[
    int | None, Option(metavar="N", min=1, help="The most nodes that a decision diagram may have.")
]
Encoding = Annotated[
    str | None,
    Option(metavar="NAME", help="The results' code page, such as cp1251, if it is not Western."),
]
Overwrite = Annotated[
    bool, Option("--overwrite", help="Let --save replace a file that is not an input.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object, and nothing else.")]
Output = Annotated[
    str | None,
    Option("--output", "-o", metavar="FILE", help="Also write the table: .csv, .tsv or .xlsx."),
]

# A name may hold commas and equals signs, so each pair ends at its value.
_PAIR = re.compile(r"(.+?)=([^,=]*)(?:,|$)", re.DOTALL)


def pairs(option: str, texts: Sequence[str], example: str) -> Iterator[tuple[str, str]]:
    """The names and values in texts such as "c1=13,c2=6"."""
    for text in texts:
        start = 0
        while start < len(text):
            pair = _PAIR.match(text, start)
            if pair is None:
                rest = checks.shown(text[start:])
                raise InputError(f"{option}: expected pairs such as {example}, not {rest}")
            yield pair[1].strip(), pair[2].strip()
            start = pair.end()


def numbers(
    option: str, texts: Sequence[str], example: str, unit: str | None = None
) -> dict[str, float]:
    """The values by name. Given the study's `unit`, they are durations."""
    values: dict[str, float] = {}
    for name, text in pairs(option, texts, example):
        if name in values:
            raise InputError(f"{option}: {name!r} is given twice")
        what = f"{option}: {name}"
        values[name] = number(what, text) if unit is None else duration(what, text, unit)
    return values


def duration(what: str, text: str, unit: str) -> float:
    """A plain number, or one with a unit that converts to the study's."""
    try:
        return float(text)
    except ValueError:
        from reliabkit.files.tables.cells import number_in
        from reliabkit.files.tables.layout import Kind

        return number_in(what, text, Kind.TIME, unit)


def number(what: str, text: str) -> float:
    try:
        return int(text) if text.lstrip("-").isdigit() else float(text)
    except ValueError:
        raise InputError(f"{what} needs a number, not {checks.shown(text)}") from None
