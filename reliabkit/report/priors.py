"""Where each prior came from, what it says, and how its component is tested, in words."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from scipy import special

from reliabkit.common.display import Table, format_percent, format_time, lasting, listed
from reliabkit.common.display import format_number as number
from reliabkit.common.units import per
from reliabkit.model.component import Component, is_unknown, on_demand, states_nothing, states_prior
from reliabkit.model.evidence import unfolded
from reliabkit.model.priors.ranged import Range
from reliabkit.model.priors.supplied import Distribution, Supplied
from reliabkit.model.study import Study
from reliabkit.report.markup import Html, notes, section, table


def agreed(study: Study) -> Html:
    """Every prior that is being agreed to, beside the customer's if they have their own."""
    recorded, rows = {reading.component for reading in study.record}, []
    for bench in (study.benches[name] for name in recorded & study.benches.keys()):
        recorded |= set(bench.names)
    for name, ours in unfolded(study).items():
        views = [_view(ours, study.unit, recorded=name in recorded)]
        if isinstance(theirs := study.customer.get(name), Component):
            views.append(_view(theirs, study.unit, recorded=name in recorded))
        elif study.customer:
            views.append("Unknown: they accept no prior." if theirs else "The same.")
        rows.append((name, *views))
    columns = ("the supplier's", "the customer's") if study.customer else ("what it says",)
    rows += [(name, *[seen] * len(columns)) for name, seen in _trials(study)]
    return section(
        "The priors",
        "A prior is what is believed of a component before these tests, and to sign is to agree to "
        "these. What is “stated” or “declared” is the word of its author, whose evidence the board "
        "should ask for. A prior with the weight of two failures counts as much as a test in which "
        "two were seen.",
        table(Table(("prior of", *columns), rows), "wide words priors"),
    )


def _view(component: Component, unit: str, *, recorded: bool) -> str:
    basis = f"\nBasis: {component.basis}" if component.basis else ""
    return f"From {_origin(component, recorded=recorded)}. {knowledge(component, unit)}{basis}"


def _ranged(value: float | Range) -> str:
    return " to ".join(map(number, value)) if isinstance(value, tuple) else number(value)


def some(count: float, noun: str) -> str:
    """As `counted`, for a count that need not be whole."""
    return f"{number(count)} {noun}{'s' * (count != 1)}"


def _origin(component: Component, *, recorded: bool) -> str:
    """`recorded` says that the study lists results of its tests."""
    c = component
    if c._laws:
        first = "the fault tree"
    elif not states_prior(c):
        first = ""
    elif isinstance(c.rate, Distribution) or isinstance(c.probability, Distribution):
        first = "a supplied distribution"
    elif c.rate_min is not None:
        first = "a stated range"
    else:
        doubts = (c.alpha, c.error_factor, c.sd)
        first = "a declared value" if doubts == (None,) * 3 else "a stated estimate"
    data = "data" if c.failures is not None or c.lives or c.intervals else ""
    data += ", with earlier tests" * bool(data and recorded)
    return " and ".join(filter(None, [first, data])) if first else f"{data} alone"


def knowledge(component: Component, unit: str) -> str:
    return " ".join(f"{each}." for each in _sentences(component, unit))


def _sentences(c: Component, unit: str) -> Iterator[str]:
    if states_nothing(c):
        yield "No probability is given" if is_unknown(c) else "Its values are drawn jointly"
    elif states_prior(c):
        yield _stated(c, unit)
    if c.failures is not None:
        extent = format_time(c.hours, unit) if c.hours is not None else ""
        extent += " of service or its equivalent" * bool(extent and c.acceleration != 1)
        seen = f"{some(c.failures, 'failure')} in {extent or some(c.demands or 0, 'demand')}"
        yield f"Seen: {seen}" if states_prior(c) else f"{seen}, on Jeffreys' neutral prior"
    if c.lives:
        failures, articles = (
            sum(n * failed for _, failed, n in c.lives),
            sum(n for *_, n in c.lives),
        )
        time = format_time(sum(each * n for each, _, n in c.lives), unit)
        seen = f"{some(failures, 'failure')} of {some(articles, 'article')}"
        yield f"Seen: {seen}, in {time} on the bench"
    if c.intervals:
        yield f"Found between two readings: {some(sum(n for *_, n in c.intervals), 'failure')}"
    if isinstance(c.acceleration, tuple):
        yield f"Its test's acceleration lies anywhere from {_ranged(c.acceleration)}"
    if c.units:
        yield f"Shared by {listed(c.units)}"
    if c.common_cause:
        yield f"A common cause takes all of them in {format_percent(c.common_cause)} of failures"
    if c._laws:
        yield "Applied as the fault tree says"


def _stated(c: Component, unit: str) -> str:
    weight = "taken as exact"
    if c.alpha is not None:
        law = "Beta" if on_demand(c) else "Gamma"
        weight = f"with the weight of {some(c.alpha, 'failure')} ({law} prior)"
    elif c.error_factor is not None:
        weight = f"within an error factor of {number(c.error_factor)} (lognormal prior)"
    elif c.sd is not None:
        weight = f"with a standard deviation of {c.sd:.4g} {per(unit)} (normal prior)"
    if c.weibull_shape is not None and c.scale is not None:
        shape = "anywhere from " * isinstance(c.weibull_shape, tuple) + _ranged(c.weibull_shape)
        return f"Weibull life of shape {shape}, and scale {format_time(c.scale, unit)}, {weight}"
    if c.beta is not None and c.alpha is not None:
        return f"As if {some(c.alpha, 'failure')} in {format_time(c.beta, unit)} (Gamma prior)"
    if c.rate_min is not None:
        return f"Failure rate anywhere from {c.rate_min:.4g} to {c.rate_max:.4g} {per(unit)}"
    if c.mtbf is not None:
        return f"MTBF {format_time(c.mtbf, unit)}, {weight}"
    what, value, each = ("Failure rate", c.rate, f" {per(unit)}")
    if c.probability is not None:
        what, value, each = "Probability of failure", c.probability, ""
    if isinstance(value, Distribution):
        return f"{what} {Supplied(value, on_demand(c)).mean:.3g}{each} on average, {_own(value)}"
    return f"{what} {value:.6g}{each}, {weight}"


def _own(law: Distribution) -> str:
    low, high = np.exp(law.curve(special.ndtri([0.05, 0.95])))
    basis = f", from {len(law.stored):,} samples" if isinstance(law.stored, list) else ""
    return f"and 90% sure to lie between {low:.3g} and {high:.3g}{basis}"


def _trials(study: Study) -> Iterator[tuple[str, str]]:
    for name, each in study.assemblies.items():
        if each.demands:
            long = f" of {format_time(each.test_hours, study.unit)}" if each.test_hours else ""
            seen = f"{some(each.failures, 'failure')} in {some(each.demands, 'trial')}{long}"
            yield name, f"From trials of the assembly. {seen}, which bear on all its parts."


def testing(study: Study, name: str, hours: float) -> str:
    """What is done to one article that lasts `hours` at most; or else what another source is."""
    if name in study.assemblies:
        long = f" of {format_time(hours, study.unit)}" if hours else ""
        return f"one trial{long} of a new assembly: pass or fail"
    if name in study.benches:
        return ". ".join(_on_bench(study, name, hours))
    if name not in study.components:
        return "another source of knowledge, bought once"
    component = study.components[name]
    if on_demand(component):
        return "one demand: pass or fail"
    long = "to failure" if math.isinf(hours) else f"for {format_time(hours, study.unit)}"
    faster = f", accelerated {_ranged(component.acceleration)} times"
    return f"runs {long}{faster * (component.acceleration != 1)}"


def _on_bench(study: Study, name: str, hours: float) -> Iterator[str]:
    bench = study.benches[name]
    covers = [
        f"{part} ({'one demand' if on_demand(own) else f'× {_ranged(speed or own.acceleration)}'})"
        for part, speed in bench.covers
        for own in [study.components[part]]
    ]
    long = f"runs for {format_time(hours, study.unit)} or to its first failure, and " * bool(hours)
    yield f"{long}tests {', '.join(covers)}"
    if bench.inspect_every:
        yield f"It is inspected every {format_time(bench.inspect_every, study.unit)}"
    run = [f"holds {some(bench.slots, 'article')}"] if bench.slots else []
    run += [f"costs {number(bench.run_cost)} more"] * bool(bench.run_cost)
    run += [f"takes {lasting(bench.run_time, 'h')}"] if bench.run_time else []
    yield from [f"A run {', '.join(run)}"] * bool(run)


def conditions(study: Study, tests: Iterable[str]) -> Html:
    """The conditions and failure criteria of these tests, and of the components on their benches.

    A gap is shown, since it must be filled before anyone can say that an article failed.
    """
    rows: list[tuple[str, ...]] = []
    for name in (each for each in tests if each not in study.assemblies):
        bench = study.benches.get(name)
        own = bench or study.components[name]
        rows.append((name, own.conditions or "", own.failure_criteria or ""))
        for part in bench.names if bench else ():
            texts = study.components[part].conditions, study.components[part].failure_criteria
            rows += [(f"{part}, on {name}", *(text or "" for text in texts))] * any(texts)
    if not any(text for row in rows for text in row[1:]):
        return notes(["The study gives no test conditions or failure criteria: attach them."])
    shown = [(name, *(text or "not given" for text in texts)) for name, *texts in rows]
    return table(Table(("test of", "conditions", "failure criteria"), shown), "wide words priors")
