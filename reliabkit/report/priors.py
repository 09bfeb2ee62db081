"""Where each prior came from, what it says, and how its component is tested, in words."""

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from reliabkit.common.display import format_number as number
from reliabkit.common.display import format_percent, format_time, listed
from reliabkit.common.units import per
from reliabkit.model.component import Component, is_unknown, on_demand, states_nothing, states_prior
from reliabkit.model.priors.ranged import Range
from reliabkit.model.priors.supplied import Distribution, Supplied
from reliabkit.model.study import Study


def _ranged(value: float | Range) -> str:
    return " to ".join(map(number, value)) if isinstance(value, tuple) else number(value)


def some(count: float, noun: str) -> str:
    """As `counted`, for a count that need not be whole."""
    return f"{number(count)} {noun}{'s' * (count != 1)}"


def origin(component: Component, *, recorded: bool) -> str:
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


def trials(study: Study) -> list[tuple[str, str, str]]:
    """A row for each assembly that has been tried."""
    rows = []
    for name, each in study.assemblies.items():
        if each.demands:
            long = f" of {format_time(each.test_hours, study.unit)}" if each.test_hours else ""
            seen = f"{some(each.failures, 'failure')} in {some(each.demands, 'trial')}{long}"
            rows.append((name, "trials of the assembly", f"{seen}, which bear on all its parts."))
    return rows


def testing(study: Study, name: str, hours: float) -> str:
    """What is done to one article that lasts `hours` at most; or else what another source is."""
    if name in study.assemblies:
        long = f" of {format_time(hours, study.unit)}" if hours else ""
        return f"one trial{long} of a new assembly: pass or fail"
    if name not in study.components:
        return "another source of knowledge, bought once"
    component = study.components[name]
    if on_demand(component):
        return "one demand: pass or fail"
    long = "to failure" if math.isinf(hours) else f"for {format_time(hours, study.unit)}"
    faster = f", accelerated {_ranged(component.acceleration)} times"
    return f"runs {long}{faster * (component.acceleration != 1)}"
