"""A component: what is known of its failure rate, and how it can be tested."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.model.formula import Formula, Unknown
from reliabkit.model.joint_formula import ROWS, JointFormula
from reliabkit.model.knowledge import KNOWLEDGE_CHECKS, prior_from
from reliabkit.model.laws import Demand, Law, Wear
from reliabkit.model.priors import Known, Prior, Rows
from reliabkit.model.unavailability import Adjusted

MAX_SOURCES = 6


@dataclass(frozen=True)
class Source:
    """Knowledge bought once in place of tests. `worth` counts tests run to failure."""

    name: str
    cost: float
    worth: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Component:
    """The keys are those of the study file. Rates are per hour, and times in hours.

    What is known, one of:

    - `probability`: a fixed probability of failure.
    - `rate` or `mtbf`: a constant failure rate, known exactly.
    - `alpha` with `rate`, `mtbf` or `beta`: a Gamma prior whose mean is `rate`. `alpha` is the
      number of failures that the knowledge is worth.
    - `rate_min` and `rate_max`: an expert's range, uniform.
    - `rate` with `error_factor` (95th percentile over median) or `sd`: lognormal with that
      mean, or normal cut at zero.
    - `weibull_shape` and `scale`: ageing, with `alpha` if the scale is uncertain.

    `failures` in `hours` of field data update the prior given, or Jeffreys' if there is none.
    `units` names several units that fail independently but share this one rate and its tests.

    A test costs `test_cost` an article and `hour_cost` an hour on the bench. It stops at
    `test_hours`, or else at failure, and a bench hour counts as `acceleration` hours of service.
    `max_tests` caps the articles. `sources` offers other knowledge, such as
    `{"expert": {"cost": 3, "worth": 2}}`.
    """

    probability: float | None = None
    rate: float | None = None
    mtbf: float | None = None
    alpha: float | None = None
    beta: float | None = None
    rate_min: float | None = None
    rate_max: float | None = None
    error_factor: float | None = None
    sd: float | None = None
    weibull_shape: float | None = None
    scale: float | None = None
    failures: float | None = None
    hours: float | None = None
    units: Sequence[str] = ()
    test_cost: float = 1.0
    hour_cost: float = 0.0
    test_hours: float | None = None
    acceleration: float = 1.0
    max_tests: int | None = None
    sources: Sequence[Source] | Mapping[str, Mapping[str, float]] = ()
    # One law for each unit, where a fault-tree file gives more than the keys can say.
    _laws: tuple[Adjusted, ...] = ()
    _prior: Prior = field(init=False, compare=False)

    def __post_init__(self) -> None:
        known = {}
        for key, check in _CHECKS.items():
            value = getattr(self, key)
            if value is not _DEFAULTS[key]:
                value = check(key, value)
                object.__setattr__(self, key, value)
                if key in KNOWLEDGE_CHECKS:
                    known[key] = value
        object.__setattr__(self, "_prior", _prior(known, self._laws))
        if self._laws and len(self._laws) != max(len(self.units), 1):
            raise InputError("units cannot change: the fault tree gives each its own law")

    @classmethod
    def from_keys(cls, keys: object) -> Component:
        """From a table of keys; an unknown key is an error that suggests the nearest one."""
        if not isinstance(keys, Mapping):
            raise InputError(
                f"expected keys such as {{rate = 1e-6, alpha = 2}}, not {checks.shown(keys)}"
            )
        checks.known_keys(keys, KEYS)
        return cls(**keys)

    def to_keys(self) -> dict[str, Any]:
        """The keys that differ from their defaults, as a study file holds them."""
        keys = {k: getattr(self, k) for k in KEYS if getattr(self, k) != _DEFAULTS[k]}
        if self.units:
            keys["units"] = list(self.units)
        if self.sources:
            keys["sources"] = {s.name: {"cost": s.cost, "worth": s.worth} for s in offers(self)}
        return keys

    def __repr__(self) -> str:
        keys = ", ".join(f"{key}={value!r}" for key, value in self.to_keys().items())
        if is_unknown(self):
            return f"Component({keys}) with no probability"
        return f"Component({keys})" + (" under the fault tree's own law" if self._laws else "")


def _prior(known: Mapping[str, float], laws: Sequence[Adjusted]) -> Prior:
    """Two of a fault tree's laws need no keys."""
    kinds = set() if known else {type(each.law) for each in laws}
    if kinds == {Unknown}:
        return Known(math.nan)
    return Rows(ROWS) if kinds == {JointFormula} else prior_from(known)


def _unit_names(key: str, value: object) -> tuple[str, ...]:
    if isinstance(value, str) or not isinstance(value, Sequence):
        raise InputError(f"{key} must be a list of names, not {checks.shown(value)}")
    return tuple(checks.text(f"each of {key}", name) for name in value)


def _sources(key: str, value: object) -> tuple[Source, ...]:
    if isinstance(value, tuple) and all(isinstance(item, Source) for item in value):
        return value
    if not isinstance(value, Mapping):
        raise InputError(f"{key} must look like {{expert = {{cost = 3, worth = 2}}}}")
    if len(value) > MAX_SOURCES:
        raise InputError(f"{key} lists {len(value)}, and the limit is {MAX_SOURCES} a component")
    sources = []
    for name, terms in value.items():
        with located(f"{key}.{checks.text('the name of a source', name)}"):
            if isinstance(terms, Mapping):
                checks.known_keys(terms, ("cost", "worth"))
            if not isinstance(terms, Mapping) or len(terms) != 2:
                raise InputError("give its cost, and its worth in equivalent tests")
            cost = checks.non_negative("cost", terms["cost"])
            sources.append(Source(name, cost, checks.positive("worth", terms["worth"])))
    return tuple(sources)


_CHECKS: dict[str, Any] = {
    **KNOWLEDGE_CHECKS,
    "units": _unit_names,
    "test_cost": checks.non_negative,
    "hour_cost": checks.non_negative,
    "test_hours": checks.positive,
    "acceleration": checks.positive,
    "max_tests": checks.whole,
    "sources": _sources,
}
KEYS = tuple(_CHECKS)
_DEFAULTS = {f.name: f.default for f in fields(Component)}
_EXPONENTIAL, _DEMAND = Wear(), Demand()


def offers(component: Component) -> tuple[Source, ...]:
    """The component's other sources of knowledge."""
    return _sources("sources", component.sources)


def prior_of(component: Component) -> Prior:
    """What is known of the rate, field data included. With ageing, the rate is relative: 1."""
    return component._prior


def states_nothing(component: Component) -> bool:
    """Whether all that is known of it, if anything, is in its fault tree's laws."""
    return all(getattr(component, key) is None for key in KNOWLEDGE_CHECKS)


def is_unknown(component: Component) -> bool:
    """Whether it is an event to which its fault tree gives no probability."""
    laws = component._laws
    return bool(laws) and isinstance(laws[0].law, Unknown) and states_nothing(component)


def wear_of(component: Component) -> Wear:
    """How a test article's hours turn into exposure."""
    if component.weibull_shape is None or component.scale is None:
        return _EXPONENTIAL
    return Wear(component.weibull_shape, component.scale)


def laws_of(component: Component) -> tuple[Law, ...]:
    """The law of each unit."""
    law = wear_of(component) if component.probability is None else _DEMAND
    if not component._laws:
        return (law,) * max(len(component.units), 1)

    def superseded(own: Law) -> bool:
        """Keys changed since the file was read must never be ignored."""
        if isinstance(own, Unknown | JointFormula):
            return not states_nothing(component)
        rateless = isinstance(own, Formula) and not own.uses_rate
        return law is not _EXPONENTIAL or (rateless and component._prior != Known(1.0))

    return tuple(
        replace(each, law=law) if superseded(each.law) else each for each in component._laws
    )


def untestable_because(component: Component) -> str | None:
    """Why life tests can teach nothing about this component, or None if they can."""
    if is_unknown(component):
        return "it has no probability; give it a rate with alpha, or another prior"
    if isinstance(component._prior, Known):
        return "it is known exactly; give it alpha, or another prior, for tests to count"
    laws = [each.law for each in laws_of(component) if isinstance(each, Adjusted)]
    if any(isinstance(law, Demand) for law in laws):
        return "it is a probability on demand, and a life test measures a rate"
    if any(isinstance(law, Formula) for law in laws):
        return "it is a term of a formula, and a life test measures a rate"
    return None


def with_evidence(component: Component, failures: float, exposure: float) -> Component:
    """The component after more data. Exposure is in the units of `wear_of`."""
    shape, scale, alpha = component.weibull_shape, component.scale, component.alpha
    if shape is not None and scale is not None and alpha is not None:
        stretch = math.pow((alpha + exposure) / (alpha + failures), 1 / shape)
        return replace(component, alpha=alpha + failures, scale=scale * stretch)
    return replace(
        component,
        failures=(component.failures or 0) + failures,
        hours=(component.hours or 0) + exposure,
    )
