"""Real test results, in any form that a user may give, as one list in the order run."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from reliabkit.common import checks
from reliabkit.common.errors import InputError, in_file

# A DataFrame, or rows: (component, hours, failed), or mappings with a DataFrame's columns.
Results = Iterable[Any]
_COLUMNS = ("component", "hours", "failed", "count", "serial", "demands", "failures")


class Reading(NamedTuple):
    """`count` articles alike. A demand has no `hours`. `place` is where the user wrote it."""

    component: str
    hours: float | None
    failed: bool
    count: int = 1
    serial: str | None = None
    place: str = "results"


def readings_of(results: Results) -> list[Reading]:
    """Each row is checked by itself here; `Study.updated` checks it against the study."""
    readings: list[Reading] = []
    for place, row in _placed_rows(results):
        if isinstance(row, Reading):
            readings.append(row)
            continue
        with in_file(place):
            readings += _read(_cells(row), place)
    return readings


def _placed_rows(results: Any) -> Iterator[tuple[str, Any]]:
    if hasattr(results, "columns"):
        columns = [column for column in _COLUMNS if column in results.columns]
        for needed in ("component", "failures" if "demands" in columns else "failed"):
            if needed not in columns:
                raise InputError(f"the results have no column {needed!r}")
        source = results.attrs.get("source", "results")
        table = results[columns].astype(object)
        for label, *row in table.where(table.notna(), None).itertuples():
            yield f"{source}, row {label}", dict(zip(columns, row, strict=True))
    elif isinstance(results, str | Mapping) or not isinstance(results, Iterable):
        raise InputError(
            "results must be a DataFrame or rows of (component, hours, failed); "
            "read_results reads them from a file"
        )
    else:
        for number, row in enumerate(results, start=1):
            yield f"results, row {number}", row


def _cells(row: Any) -> dict[str, Any]:
    """The cells that are not empty."""
    try:
        cells = dict(row if isinstance(row, Mapping) else zip(_COLUMNS[:3], row, strict=True))
    except (TypeError, ValueError):
        cells = {}
    if "component" not in cells or not {"failed", "demands"} & cells.keys():
        raise InputError(f"expected component, hours, failed, not {checks.shown(row)}")
    return {
        key: value
        for key, value in cells.items()
        if value is not None and not (isinstance(value, float) and math.isnan(value))
    }


def _read(cells: Mapping[str, Any], place: str) -> list[Reading]:
    name = checks.text("component", cells.get("component"))
    hours = checks.non_negative("hours", cells["hours"]) if "hours" in cells else None
    count = checks.whole("count", cells.get("count", 1))
    serial = str(cells["serial"]) if "serial" in cells else None
    if "demands" in cells:
        demands = checks.whole("demands", cells["demands"])
        failures = checks.whole("failures", cells.get("failures"))
        if failures > demands:
            raise InputError(f"{failures:,} failures are more than the {demands:,} demands")
        outcomes = {False: demands - failures, True: failures}
    elif str(failed := cells.get("failed")) in ("True", "False", "1", "0", "1.0", "0.0"):
        outcomes = {str(failed) in ("True", "1", "1.0"): 1}
    else:
        raise InputError(f"failed must be true or false, not {checks.shown(failed)}")
    return [
        Reading(name, hours, outcome, count * articles, serial, place)
        for outcome, articles in outcomes.items()
        if count * articles
    ]
