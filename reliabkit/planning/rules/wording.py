"""A staged rule in sentences and tables, for the screen and for the protocol."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from decimal import Decimal

from reliabkit.common.display import Table, counted, format_number, format_time
from reliabkit.planning.options.catalogue import TestOption
from reliabkit.planning.rules.staged import ADAPTIVE, Look, StagedRule
from reliabkit.planning.statistics.estimate import FIXED
from reliabkit.planning.statistics.margin import DECIMALS

_MARGIN = (
    "The margin is 3/s × ((H*/H)^(1/3) − 1) + s/3. H is −ln of the system's reliability with each "
    "unit at its posterior mean, H* is −ln of the target, and s is the standard deviation of H, to "
    "first order, over H. It is about the number of standard deviations by which the system clears "
    "the target."
)
_ESTIMATE = "The estimate is the system's reliability with each component at its own estimate."
_LIFE = (
    "A unit with a life works with probability exp(−H), where H = (a + failures) / (b + exposure), "
    "and an article that ran t adds (acceleration × t / {time})^shape to the exposure."
)
_PASS_FAIL = "A pass/fail unit fails with probability (a + failures) / (b + demands)."


def statistic_name(rule: StagedRule) -> str:
    return "margin" if rule.kind == ADAPTIVE else "estimate"


def boundary_text(rule: StagedRule, value: float) -> str:
    """With all its digits, since the printed numbers are the rule."""
    if math.isinf(value):
        return "never"
    if rule.kind == ADAPTIVE:
        return f"{value + 0:.{DECIMALS}f}"
    return f"{Decimal(repr(value)):f}"


def value_text(rule: StagedRule, value: float) -> str:
    """With enough digits to show on which side of every boundary it lies."""
    if rule.kind == ADAPTIVE:
        return boundary_text(rule, value)
    edges = {edge for look in rule.looks for edge in (look.accept, *(b.start for b in look.bands))}
    for digits in range(4 + int(-math.log10(max(1 - value, 1e-9))), 16):
        text = f"{value:.{digits}f}"
        if all((value < edge) == (float(text) < edge) for edge in edges):
            break
    return text


def duration(option: TestOption, unit: str) -> str:
    """Of one article."""
    if math.isinf(option.hours):
        return "to failure"
    if option.source is not None:
        return "another source"
    return format_time(option.hours, unit) if option.hours else "one demand"


def purchases(tests: Mapping[str, int], sources: Mapping[str, list[str]]) -> str:
    counts = ((sum(tests.values()), "test"), (sum(map(len, sources.values())), "other source"))
    return " and ".join(counted(count, noun) for count, noun in counts if count)


def sentences(rule: StagedRule, unit: str, time: float) -> tuple[str, ...]:
    """The statistic first, and then what to do with it."""
    name, first = statistic_name(rule), rule.looks[0]
    statistic = _MARGIN if rule.kind == ADAPTIVE else " ".join(_formula(rule, unit, time))
    if rule.stages <= 1:
        when = "When every result is in" if rule.first else "No test is planned. With any results"
        accept = boundary_text(rule, first.accept)
        return statistic, f"{when}, accept if the {name} is {accept} or more, and otherwise reject."
    verdicts = [
        f"accept if the {name} is {boundary_text(rule, first.accept)} or more"
        if first.accept < math.inf
        else "the system cannot be accepted yet",
        f"reject if it is under {boundary_text(rule, first.reject)}"
        if first.reject > -math.inf
        else "it cannot be rejected yet",
    ]
    opening = f"After {'the first test' if rule.serial else 'stage 1'}, {', and '.join(verdicts)}."
    if rule.kind != ADAPTIVE:
        return (
            statistic,
            f"{opening} Otherwise go on to the level that the table gives for that estimate.",
            "After each later stage, do the same, with the rows for that stage and that level, and "
            "with all the results so far. A level gives the articles run in all by then.",
            f"After stage {rule.looks[-1].stage} at the latest, one boundary is left: accept at it "
            "or above, or else reject.",
        )
    return statistic, *_adaptive_steps(rule, opening, unit)


def _formula(rule: StagedRule, unit: str, time: float) -> Iterator[str]:
    yield _ESTIMATE
    if any(each.shape is not None for each in rule.credits):
        yield _LIFE.format(time=format_time(time, unit))
    if any(each.shape is None for each in rule.credits):
        yield _PASS_FAIL
    yield "a and b are the failures and the exposure credited before any test."


def _adaptive_steps(rule: StagedRule, opening: str, unit: str) -> Iterator[str]:
    if rule.serial:
        yield (
            f"{opening} Otherwise run one more. After each test, compare the margin with the "
            "boundaries for the cost so far, which close in as it grows."
        )
    else:
        yield (
            f"{opening} Otherwise go on to stage 2, which raises the cost to the level that the "
            f"table of boundaries gives for that margin: {_onward(rule, rule.looks[0])}."
        )
        if rule.stages > 2:
            middle = "stage 2" if rule.stages == 3 else "each later stage"
            yield (
                f"After {middle}, do the same, with the boundaries for the cost that it was to "
                "reach."
            )
        yield (
            f"After stage {rule.stages} one boundary is left: accept at it or above, or else "
            "reject."
        )
    yield (
        "Each further article goes where it removes the most doubt about the system for its price, "
        "given the results so far."
    )
    limits = [f"the cost cannot pass {format_number(rule.max_cost)}"]
    if math.isfinite(rule.calendar):
        limits.append(f"the time cannot pass {format_time(rule.calendar, unit)}")
    yield (
        f"In all, {' and '.join(limits)}. If no further article is possible, one boundary between "
        "the two decides."
    )


def _onward(rule: StagedRule, look: Look) -> str:
    if rule.kind == ADAPTIVE:
        levels = sorted({band.level for band in look.bands})
        return " to ".join(map(format_number, dict.fromkeys(levels[:1] + levels[-1:])))
    first, *others = look.bands or [None]
    starts = (f"from {boundary_text(rule, start)}, {level:.0f}" for start, level in others)  # type: ignore[misc]
    return "; ".join([f"{first.level:.0f}", *starts]) if first else ""


def boundary_table(rule: StagedRule, looks: list[Look]) -> Table:
    """A row for each look. Under the adaptive rule it is an outline, without the bands' edges."""
    header = ["after stage", "at level", "reject under", "accept from", "else go to level"]
    if rule.kind == ADAPTIVE:
        header[1], header[4] = (
            "from a cost of" if rule.serial else "of a cost up to",
            "else raise it to",
        )
    rows = [
        (
            str(look.stage),
            format_number(look.level),
            *(boundary_text(rule, edge) for edge in (look.reject, look.accept)),
            _onward(rule, look),
        )
        for look in looks
    ]
    columns = slice(1, 4) if rule.serial else slice(0, 5 if rule.stages > 1 else 4)
    return Table(header[columns], [row[columns] for row in rows])


def credit_table(rule: StagedRule, known: Collection[str]) -> Table:
    """What the formula needs of each component. One that is `known` has its value."""
    rows = []
    for name, a, b, shape, acceleration, *_ in rule.credits:
        ageing = (
            ("", "")
            if shape is None
            else (f"{shape:g}", f"{acceleration:g}" if acceleration else "by bench")
        )
        fixed = f"{'H' if shape else 'fails'} = {a / b:.6g}", "known", "", ""
        rows.append(
            (
                name,
                *(fixed if name in known and b == FIXED else (f"{a:,.10g}", f"{b:,.10g}", *ageing)),
            )
        )
    columns = 5 if any(row[3] for row in rows) else 3
    header = ("credited to", "failures, a", "exposure, b", "shape", "acceleration")
    return Table(header[:columns], [row[:columns] for row in rows])
