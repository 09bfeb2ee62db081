"""Real results: those of these tests, and those that the study held before."""

from collections.abc import Sequence

from reliabkit.common.display import Table, format_time
from reliabkit.model.readings import Reading
from reliabkit.model.record import tally_of
from reliabkit.report.markup import Html, element, notes, section, table
from reliabkit.report.protocol import Protocol

MOST_LINES = 400


def results(protocol: Protocol) -> Html:
    if protocol.results is None:
        return Html()
    return section(
        "The results",
        _totals(protocol.readings, protocol.study.unit) or "The log holds no result yet.",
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
    return section("Annex: the articles", *parts, style="annex")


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


def _outcome(reading: Reading) -> str:
    if reading.running:
        return "running"
    return "failed" if reading.failed else "passed" if reading.hours is None else "survived"


def _result(reading: Reading) -> tuple[str, float | None, str]:
    return reading.component, reading.hours, _outcome(reading)


def _log(readings: Sequence[Reading], unit: str) -> Html:
    # Neighbours with the same result share a line.
    lines: list[tuple[Reading, list[Reading]]] = []
    for reading in readings:
        if not lines or _result(lines[-1][0]) != _result(reading):
            lines.append((reading, []))
        lines[-1][1].append(reading)
    serials = any(reading.serial for reading in readings)
    rows = [
        (
            first.component,
            *[", ".join(each.serial for each in alike if each.serial)] * serials,
            f"{sum(each.count for each in alike):,}",
            "–" if first.hours is None else format_time(first.hours, unit),
            _outcome(first),
        )
        for first, alike in lines[:MOST_LINES]
    ]
    header = ("test of", *["serial numbers"] * serials, "articles", "time on the bench", "outcome")
    cut = f"These are the first {MOST_LINES} of {len(lines):,} lines. The log has them all."
    style = "wide described" if serials else ""
    return Html(table(Table(header, rows), style), notes([cut] * (len(lines) > MOST_LINES)))
