"""Real results: those of these tests, and those that the study held before."""

from collections.abc import Sequence
from itertools import groupby

from reliabkit.common.display import Table, counted, format_time
from reliabkit.model.readings import Reading
from reliabkit.model.record import is_between_readings, tally_of
from reliabkit.report.markup import Html, element, link, notes, section, table
from reliabkit.report.protocol import Protocol

_MOST_LINES = 400
_ANNEX = "Annex: the articles"


def results(protocol: Protocol) -> Html:
    if protocol.results is None:
        return Html()
    voids = sum(each.count for each in protocol.readings if each.void)
    void = voids and counted(voids, "void test")
    return section(
        "The results",
        _totals(protocol.readings, protocol.study.unit) or "The log holds no result yet.",
        link(f"{void} counted for nothing: see", _ANNEX) if void else "",
        protocol.outcome(),
    )


def earlier(protocol: Protocol) -> Html:
    record = protocol.study.record
    if not record:
        return Html()
    sheets = ", ".join(dict.fromkeys(reading.place for reading in record))
    return section(
        "Earlier results",
        f"The priors above already hold these results, from {sheets}.",
        _totals(record, protocol.study.unit),
    )


def annex(protocol: Protocol) -> Html:
    """Every article, in the order run."""
    logs = {"These tests": protocol.readings, "Earlier results": protocol.study.record}
    parts = [
        Html(element("h3", title), _log(readings, protocol.study.unit))
        for title, readings in logs.items()
        if readings
    ]
    return section(_ANNEX, *parts, style="annex")


def _totals(readings: Sequence[Reading], unit: str) -> Html:
    sums: dict[str, list[float]] = {}
    for (name, hours, failed), count in tally_of(readings).items():
        own = sums.setdefault(name, [0, 0, 0])
        own[:] = own[0] + count, own[1] + count * failed, own[2] + count * (hours or 0)
    rows = [
        (name, f"{articles:,}", f"{failures:,}", format_time(time, unit) if time else "–")
        for name, (articles, failures, time) in sums.items()
    ]
    return table(Table(("test of", "articles", "failed", "time on the bench, in all"), rows))


def _cells(reading: Reading, unit: str) -> dict[str, str]:
    outcome = "failed" if reading.failed else "passed" if reading.hours is None else "survived"
    outcome = "void" if reading.void else "running" if reading.running else outcome
    time = "" if reading.hours is None else f"{reading.hours:,.10g} {unit}"
    if is_between_readings(reading):
        time = f"{reading.since:,.10g} to {time}"
    return {
        "test of": reading.component,
        "stage": str(reading.stage or ""),
        "design": reading.revision or "",
        "time on the bench": time,
        "outcome": ": ".join(filter(None, [outcome, ", ".join(reading.modes)])),
    }


def _log(readings: Sequence[Reading], unit: str) -> Html:
    """Neighbours with the same result share a line, and a column with nothing in it is left out."""
    lines = []
    for cells, run in groupby(readings, lambda reading: _cells(reading, unit)):
        alike = list(run)
        serials = ", ".join(each.serial for each in alike if each.serial)
        count = f"{sum(each.count for each in alike):,}"
        lines.append({"test of": "", "serial numbers": serials, "articles": count} | cells)
    header = [key for key in lines[0] if any(line[key] for line in lines)]
    rows = [[line[key] for key in header] for line in lines[:_MOST_LINES]]
    cut = f"These are the first {_MOST_LINES} of {len(lines):,} lines. The log has them all."
    style = "wide decides" + " described" * ("serial numbers" in header)
    return Html(table(Table(header, rows), style), notes([cut] * (len(lines) > _MOST_LINES)))
