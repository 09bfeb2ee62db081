"""A component: what is known of its failure rate, and how it can be tested."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial
from typing import Any

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.model.experiments import DemandTest, Experiment, LifeTest, RangedLifeTest
from reliabkit.model.formula import ROWS, Formula, JointFormula, Rows, Unknown
from reliabkit.model.knowledge import (
    DATA_KEYS,
    KNOWLEDGE_CHECKS,
    Source,
    number_or_range,
    prior_from,
    sources_from,
    span,
)
from reliabkit.model.priors.base import Prior, gaps_of, total_seen
from reliabkit.model.priors.conjugate import Known
from reliabkit.model.priors.laws import Adjusted, Demand, Law, Wear
from reliabkit.model.priors.ranged import Range, Ranged


@dataclass(frozen=True, kw_only=True, repr=False)
class Component:
    """The keys are those of the study file. Times and rates are in the study's unit.

    What is known, one of:

    - `probability`: a fixed probability of failure. With `alpha` it is the mean of a Beta prior,
      and with `error_factor` of a lognormal one, cut at 1. A test is then one demand.
    - `rate` or `mtbf`: a constant failure rate, known exactly.
    - `alpha` with `rate`, `mtbf` or `beta`: a Gamma prior whose mean is `rate`. `alpha` is the
      number of failures that the knowledge is worth.
    - `rate_min` and `rate_max`: an expert's range, uniform.
    - `rate` with `error_factor` (95th percentile over median) or `sd`: lognormal with that
      mean, or normal cut at zero.
    - `weibull_shape` and `scale`: ageing, with `alpha` if the scale is uncertain.
    - `rate` or `probability` as a frozen `scipy.stats` distribution, or an array of samples.

    `failures` in `hours` or in `demands` update the prior given, or Jeffreys' if there is none.
    `units` names several units that share this one rate and its tests. They fail independently,
    but for a share `common_cause` of each one's failures, which takes them all. A `quantity`
    asks for that many units, which its study names.

    `weibull_shape` and `acceleration` may be ranges, such as `[1.5, 3]`. Test results are then
    kept in `lives`, as rows of time, failed and count. `intervals` has the failures that were
    found at an inspection, as rows of the time last seen working, the time found, and count.

    A test costs `test_cost` an article and `hour_cost` an hour on the bench. It stops at
    `test_hours`, or else at failure, and a bench hour counts as `acceleration` hours of service.
    `max_tests` caps the articles. `sources` offers other knowledge, such as
    `{"expert": {"cost": 3, "worth": 2}}`.

    `basis` says where the prior comes from. With `conditions` and `failure_criteria`, which
    describe the test, it is free text for the protocol.
    """

    probability: Any = None
    rate: Any = None
    mtbf: float | None = None
    alpha: float | None = None
    beta: float | None = None
    rate_min: float | None = None
    rate_max: float | None = None
    error_factor: float | None = None
    sd: float | None = None
    weibull_shape: float | Range | None = None
    scale: float | None = None
    failures: float | None = None
    hours: float | None = None
    demands: float | None = None
    lives: Sequence[tuple[float, bool, int]] = ()
    intervals: Sequence[tuple[float, float, int]] = ()
    units: Sequence[str] = ()
    quantity: int | None = None
    common_cause: float = 0.0
    test_cost: float = 1.0
    hour_cost: float = 0.0
    test_hours: float | None = None
    acceleration: float | Range = 1.0
    max_tests: int | None = None
    sources: Sequence[Source] | Mapping[str, Mapping[str, float]] = ()
    basis: str | None = None
    conditions: str | None = None
    failure_criteria: str | None = None
    # One law for each unit, where a fault-tree file gives more than the keys can say.
    _laws: tuple[Adjusted, ...] = ()
    # A factor on the stated prior's mean, for asking what would follow if that were wrong.
    _doubt: float = 1.0
    _prior: Prior = field(init=False, compare=False)

    def __post_init__(self) -> None:
        own = vars(self)
        given = {k: check(k, own[k]) for k, check in _CHECKS.items() if own[k] is not _DEFAULTS[k]}
        own.update(given)
        known = {key: value for key, value in given.items() if key in KNOWLEDGE_CHECKS}
        object.__setattr__(self, "_prior", _prior(known, self._laws, self._doubt))
        if self.lives or self.intervals or has_range(self):
            object.__setattr__(self, "_prior", _with_lives(self))
        _check_keys_apply(self)
        if self._laws and (self.quantity or len(self._laws) != max(len(self.units), 1)):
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
        keys |= {key: list(value) for key, value in keys.items() if isinstance(value, tuple)}
        for key in keys.keys() & {"lives", "intervals"}:
            keys[key] = [list(row) for row in keys[key]]
        if self.sources:
            keys["sources"] = {s.name: {"cost": s.cost, "worth": s.worth} for s in offers(self)}
        return keys

    def __repr__(self) -> str:
        keys = ", ".join(f"{key}={value!r}" for key, value in self.to_keys().items())
        if is_unknown(self):
            return f"Component({keys}) with no probability"
        return f"Component({keys})" + (" under the fault tree's own law" if self._laws else "")


def _prior(known: Mapping[str, Any], laws: Sequence[Adjusted], doubt: float) -> Prior:
    """Two of a fault tree's laws need no keys."""
    kinds = set() if known else {type(each.law) for each in laws}
    if kinds == {Unknown}:
        return Known(math.nan)
    return Rows(ROWS) if kinds == {JointFormula} else prior_from(known, doubt)


def _with_lives(component: Component) -> Prior:
    prior, wear = component._prior, wear_of(component)
    learns_shape = isinstance(component.weibull_shape, tuple)
    if has_range(component) and not on_demand(component) and (learns_shape or not prior.certain):
        ranges = span(component.weibull_shape or 1.0), span(component.acceleration)
        prior = Ranged(prior, *ranges, scale=wear.scale, time=wear.scale)
    if not component.lives and not component.intervals:
        return prior
    if prior.certain or on_demand(component):
        key = "lives" if component.lives else "intervals"
        raise InputError(f"{key} are the results of life tests, and need an uncertain rate")
    test = experiment_of(component)
    # A failure between two readings is a survival to the first, and then a failure in the gap.
    lives = [*component.lives, *((since, False, n) for since, _, n in component.intervals)]
    with located("lives"):
        seen = total_seen((test.weigh(time, failed), n) for time, failed, n in lives)
    prior = prior.updated(float(seen.failures), float(seen.exposure), seen.detail)
    if not component.intervals:
        return prior
    if isinstance(prior, Ranged):
        return replace(prior, intervals=tuple(component.intervals))
    speed = span(component.acceleration)[0]
    return prior.inspected(gaps_of(component.intervals, wear.shape, speed / wear.scale))


def _check_keys_apply(component: Component) -> None:
    """A key that could change the answer is never ignored."""
    if component.common_cause and max(len(component.units), component.quantity or 0) < 2:
        raise InputError("common_cause needs two or more units, or a quantity")
    if component.common_cause and component._laws:
        raise InputError("common_cause contradicts its fault tree: define the group there")
    if component.sources and has_range(component):
        raise InputError("sources cannot go with a range of weibull_shape or acceleration")
    if component._prior.on_demand:
        if component.acceleration != 1:
            raise InputError("acceleration multiplies a time, and a pass/fail part has none")
        for source in offers(component):
            checks.whole(f"the worth of {source.name}, in demands,", source.worth)


def _unit_names(key: str, value: object) -> tuple[str, ...]:
    if isinstance(value, str) or not isinstance(value, Sequence):
        raise InputError(f"{key} must be a list of names, not {checks.shown(value)}")
    return tuple(checks.text(f"each of {key}", name) for name in value)


def _lives(key: str, value: Any) -> tuple[tuple[float, bool, int], ...]:
    lives = []
    for number, row in enumerate(checks.sequence(key, value), start=1):
        with located(f"{key}, row {number}"):
            if not isinstance(row, list | tuple) or len(row) != 3 or not isinstance(row[1], bool):
                raise InputError(f"expected [time, failed, count], not {checks.shown(row)}")
            time, count = checks.non_negative("time", row[0]), checks.whole("count", row[2])
            lives.append((time, row[1], count))
    return tuple(sorted(lives))


def _intervals(key: str, value: Any) -> tuple[tuple[float, float, int], ...]:
    intervals = []
    for number, row in enumerate(checks.sequence(key, value), start=1):
        with located(f"{key}, row {number}"):
            if not isinstance(row, list | tuple) or len(row) != 3:
                raise InputError(f"expected [since, found, count], not {checks.shown(row)}")
            since, found = (checks.non_negative("a time", each) for each in row[:2])
            if since >= found:
                raise InputError("the time last seen working must be before the time found")
            intervals.append((since, found, checks.whole("count", row[2], least=1)))
    return tuple(sorted(intervals))


TEXT_KEYS = ("basis", "conditions", "failure_criteria")
_CHECKS: dict[str, Any] = {
    **KNOWLEDGE_CHECKS,
    "lives": _lives,
    "intervals": _intervals,
    "units": _unit_names,
    "quantity": partial(checks.whole, least=1),
    "common_cause": checks.probability,
    "test_cost": checks.non_negative,
    "hour_cost": checks.non_negative,
    "test_hours": checks.positive,
    "acceleration": number_or_range,
    "max_tests": checks.whole,
    "sources": sources_from,
    **dict.fromkeys(TEXT_KEYS, checks.text),
}
KEYS = tuple(_CHECKS)
_DEFAULTS = {f.name: f.default for f in fields(Component)}
_EXPONENTIAL, _DEMAND = Wear(), Demand()


def offers(component: Component) -> tuple[Source, ...]:
    """The component's other sources of knowledge."""
    return sources_from("sources", component.sources)


def prior_of(component: Component) -> Prior:
    """What is known of the rate, field data included. With ageing, the rate is relative: 1."""
    return component._prior


def states_nothing(component: Component) -> bool:
    """Whether all that is known of it, if anything, is in its fault tree's laws."""
    return all(getattr(component, key) is None for key in KNOWLEDGE_CHECKS)


def states_prior(component: Component) -> bool:
    """Whether its keys give more than field data."""
    return any(getattr(component, key) is not None for key in KNOWLEDGE_CHECKS.keys() - DATA_KEYS)


def has_formula(component: Component) -> bool:
    """Whether it is a term of its fault tree's formulas, and so need not be a rate at all."""
    laws = laws_of(component) if component._laws else ()
    return any(
        isinstance(each, Adjusted) and isinstance(each.law, Formula | JointFormula) for each in laws
    )


def is_unknown(component: Component) -> bool:
    """Whether it is an event to which its fault tree gives no probability."""
    laws = component._laws
    return bool(laws) and isinstance(laws[0].law, Unknown) and states_nothing(component)


def wear_of(component: Component) -> Wear:
    """How a test article's hours turn into exposure. Of a range, it has the middle shape."""
    if component.weibull_shape is None or component.scale is None:
        return _EXPONENTIAL
    return Wear(sum(span(component.weibull_shape)) / 2, component.scale)


def laws_of(component: Component) -> tuple[Law, ...]:
    """The law of each unit."""
    law = _DEMAND if on_demand(component) else wear_of(component)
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
    """Why tests can teach nothing about this component, or None if they can."""
    if is_unknown(component):
        return "it has no probability; give it a rate with alpha, or another prior"
    if component._prior.certain:
        return "it is known exactly; give it alpha, or another prior, for tests to count"
    laws = [each.law for each in laws_of(component) if isinstance(each, Adjusted)]
    if any(isinstance(law, Demand) for law in laws) and not on_demand(component):
        return "it is a probability on demand; give it probability with alpha for tests to count"
    if any(isinstance(law, Formula) for law in laws):
        return "it is a term of a formula, and a life test measures a rate"
    return None


def has_range(component: Component) -> bool:
    return isinstance(component.weibull_shape, tuple) or isinstance(component.acceleration, tuple)


def on_demand(component: Component) -> bool:
    return component.probability is not None or component.demands is not None


def experiment_of(component: Component) -> Experiment:
    """How the component is tested, if it can be."""
    terms: dict[str, Any] = {
        "test_cost": component.test_cost,
        "hour_cost": component.hour_cost,
        "cap": component.max_tests,
    }
    if on_demand(component):
        return DemandTest(hours=component.test_hours or 0.0, **terms)
    terms["hours"], terms["wear"] = component.test_hours or math.inf, wear_of(component)
    terms["acceleration"] = sum(span(component.acceleration)) / 2
    if has_range(component):
        return RangedLifeTest(shapes=span(component.weibull_shape or 1.0), **terms)
    return LifeTest(**terms)
