"""What is known of a component, and how it is tested, in words."""

from reliabkit.common.display import format_number as number
from reliabkit.common.display import listed
from reliabkit.common.units import per
from reliabkit.model.component import (
    Component,
    is_unknown,
    offers,
    states_nothing,
    untestable_because,
)


def _ranged(value: float | tuple[float, float]) -> str:
    return " to ".join(map(number, value)) if isinstance(value, tuple) else number(value)


def knowledge(component: Component, unit: str) -> str:
    parts = [_stated(component, unit)]
    if component.failures is not None and component.hours is not None:
        noun = "failure" if component.failures == 1 else "failures"
        parts.append(
            f"{number(component.failures)} {noun} seen in {number(component.hours)} {unit}"
        )
    if component.units:
        parts.append(f"shared by {listed(component.units)}")
    if component._laws:
        parts.append("applied as its fault tree says")
    return "; ".join(parts)


def _stated(component: Component, unit: str) -> str:
    c = component
    worth = "" if c.alpha is None else f"α = {number(c.alpha)}"
    if states_nothing(c):
        return "no probability" if is_unknown(c) else "deviates drawn jointly"
    if c.probability is not None:
        return f"fails with probability {c.probability}"
    if c.weibull_shape is not None and c.scale is not None:
        ageing = f"Weibull, shape {_ranged(c.weibull_shape)}, scale {number(c.scale)} {unit}"
        return f"{ageing}, {worth or 'known exactly'}"
    if c.beta is not None:
        return f"Gamma prior, {worth}, β = {number(c.beta)} {unit}"
    if c.rate_min is not None:
        return f"a rate between {c.rate_min:.4g} and {c.rate_max:.4g} {per(unit)}, uniform"
    if c.rate is None and c.mtbf is None:
        return "Jeffreys' prior"
    value = f"rate {c.rate:.4g} {per(unit)}" if c.mtbf is None else f"MTBF {number(c.mtbf)} {unit}"
    if c.error_factor is not None:
        return f"{value}, lognormal, error factor {number(c.error_factor)}"
    if c.sd is not None:
        return f"{value}, normal, deviation {c.sd:.4g} {per(unit)}"
    return f"{value}, Gamma prior, {worth}" if worth else f"{value}, known exactly"


def testing(component: Component, unit: str) -> str:
    if untestable_because(component):
        return "not tested"
    parts = [f"costs {number(component.test_cost)}"]
    if component.hour_cost:
        parts[0] += f" and {number(component.hour_cost)} {per(unit)}"
    if component.test_hours is not None:
        parts.append(f"stops at {number(component.test_hours)} {unit}")
    if component.acceleration != 1:
        parts.append(f"accelerated {_ranged(component.acceleration)} times")
    if component.max_tests is not None:
        parts.append(f"at most {component.max_tests:,}")
    parts += [
        f"or {each.name} (costs {number(each.cost)}, worth {number(each.worth)})"
        for each in offers(component)
    ]
    return "; ".join(parts)
