"""The customer's view: their own prior for a component, or none at all."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol, TypeVar

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.model.component import Component, on_demand
from reliabkit.model.knowledge import (
    DATASHEET_KEYS,
    KNOWLEDGE_CHECKS,
    LEVEL_KEYS,
    from_datasheet,
)

UNKNOWN = "unknown"
# What either party says for itself. The units and the tests are common to both.
_THEIR_KEYS = (*KNOWLEDGE_CHECKS, "lives", "intervals", "basis")
_SPREADS = {"alpha", "error_factor", "sd"}


@dataclass(frozen=True, match_args=False)
class Disputed(Protocol):
    """What this module needs of a study."""

    components: Mapping[str, Component]
    customer: Mapping[str, Component | str]


_Study = TypeVar("_Study", bound=Disputed)


def customers_study(study: _Study) -> _Study:
    """The study with the customer's priors. What they call unknown keeps the supplier's keys."""
    theirs = {name: each for name, each in study.customer.items() if isinstance(each, Component)}
    return replace(study, components={**study.components, **theirs}, customer={})


def unknown_to_customer(study: Disputed) -> tuple[str, ...]:
    """The components for which the customer accepts no prior."""
    return tuple(name for name in study.components if study.customer.get(name) == UNKNOWN)


def their_keys(component: Component) -> dict[str, Any]:
    """What `[customer]` holds of a component."""
    return {key: value for key, value in component.to_keys().items() if key in _THEIR_KEYS}


def customer_from(given: object, components: Mapping[str, Component]) -> dict[str, Component | str]:
    """Checked, by name. Each prior comes with the units and the tests of the supplier's."""
    if isinstance(given, str) and given.lower() == UNKNOWN:
        return dict.fromkeys(components, UNKNOWN)
    if not isinstance(given, Mapping):
        raise InputError(
            f'customer must be "{UNKNOWN}", or give their prior for some components, not '
            f"{checks.shown(given)}"
        )
    views: dict[str, Component | str] = {}
    for name, keys in given.items():
        with located(f"customer.{name}"):
            if name not in components:
                hint = checks.suggestion(name, components)
                raise InputError(f"there is no component {name!r}{hint}")
            unknown = isinstance(keys, str) and keys.lower() == UNKNOWN
            views[name] = UNKNOWN if unknown else _their_component(keys, components[name])
    return views


def _their_component(given: object, supplied: Component) -> Component:
    if isinstance(given, Component):
        keys = their_keys(given)
    elif isinstance(given, Mapping):
        checks.known_keys(given, (*_THEIR_KEYS, *DATASHEET_KEYS))
        keys = from_datasheet(_completed(given, supplied))
    else:
        raise InputError(
            f'expected "{UNKNOWN}", or a prior such as {{rate = 1e-6, alpha = 1}}, not '
            f"{checks.shown(given)}"
        )
    if on_demand(Component(**keys)) != on_demand(supplied):
        raise InputError(
            "it passes or fails on demand, so give a probability"
            if on_demand(supplied)
            else "it has a life, so give a rate or a life, and not a probability"
        )
    common = {key: value for key, value in supplied.to_keys().items() if key not in _THEIR_KEYS}
    return Component(**common, **keys, _laws=supplied._laws)


def _completed(given: Mapping[str, Any], supplied: Component) -> dict[str, Any]:
    """A spread alone is about the supplier's mean, and a life alone has the supplier's shape."""
    keys, own = dict(given), supplied.to_keys()
    if keys.keys() & _SPREADS and keys.keys().isdisjoint((*LEVEL_KEYS, *DATASHEET_KEYS)):
        keys |= {key: own[key] for key in ("probability", "rate", "mtbf", "scale") if key in own}
    if "weibull_shape" in own and keys.keys() & {"scale", *DATASHEET_KEYS}:
        keys.setdefault("weibull_shape", own["weibull_shape"])
    return keys
