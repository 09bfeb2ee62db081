"""A study file's `[components]`, laid over the events of its fault tree."""

from collections.abc import Mapping
from dataclasses import replace

from reliabkit.common import checks
from reliabkit.common.display import listed
from reliabkit.common.errors import InputError, located
from reliabkit.files.openpsa.deviates import Keys, deviate, scaled, stated
from reliabkit.files.openpsa.events import PLAIN, Event, Quantity
from reliabkit.files.openpsa.values import Deviate, Value
from reliabkit.model.component import KEYS, Component, prior_of
from reliabkit.model.formula import Formula, JointFormula, Unknown
from reliabkit.model.knowledge import DATA_KEYS, KNOWLEDGE_CHECKS
from reliabkit.model.priors.laws import Adjusted, Demand, Wear
from reliabkit.model.priors.supplied import is_distribution

_SPREAD = {"alpha", "error_factor", "sd"}
_FIELD_DATA = set(DATA_KEYS)
_NOT_A_RATE = {"probability", "demands", "weibull_shape"}


def checked_overrides(given: object) -> dict[str, Keys]:
    if not isinstance(given, Mapping):
        raise InputError(f"components must map each name to its keys, not {checks.shown(given)}")
    overrides: dict[str, Keys] = {}
    for name, keys in given.items():
        with located(f"components.{checks.text('the name of a component', name)}"):
            keys = keys.to_keys() if isinstance(keys, Component) else keys
            if not isinstance(keys, Mapping):
                Component.from_keys(keys)
            checks.known_keys(keys, KEYS)
            overrides[name] = {
                **keys,
                "units": Component(rate=0, units=keys.get("units", ())).units,
            }
    return overrides


def gives_value(keys: Keys) -> bool:
    """Whether the keys say all by themselves, whatever the tree knows."""
    return bool((keys.keys() & KNOWLEDGE_CHECKS.keys()) - _SPREAD - _FIELD_DATA)


def new_value(old: Deviate, entry: Keys, *, only_if_certain: bool) -> Value | None:
    """What an entry makes of a parameter that is drawn jointly with other deviates."""
    keys = {key: value for key, value in entry.items() if key != "units"}
    if not gives_value(keys):
        if old.refusal:
            raise InputError(old.refusal)
        keys = dict(_quantity("", keys, Quantity(old.keys, old.place)).keys)
    component = Component(**keys)
    is_certain = prior_of(component).certain and "weibull_shape" not in keys
    if only_if_certain and not is_certain:
        return None
    if not is_certain and (keys.keys() - KNOWLEDGE_CHECKS.keys() or "weibull_shape" in keys):
        raise InputError(
            "an event uses it together with other deviates, so it takes only a value or a prior, "
            "and no test. To plan tests of it, give each of those others a fixed rate here"
        )
    tag, numbers = stated(component)
    return numbers[0] if is_certain else deviate(tag, numbers, old.place, [])


def overridden(events: Mapping[str, Event], overrides: Mapping[str, Keys]) -> dict[str, Event]:
    """Parameters and common-cause groups go first, so that an event's own entry wins."""
    result = dict(events)
    users: dict[str, list[str]] = {}
    for unit, event in events.items():
        if event.quantity.name:
            users.setdefault(event.quantity.name, []).append(unit)
    claimed: set[str] = set()
    for name, given in sorted(
        overrides.items(), key=lambda o: bool(o[1]["units"] or o[0] in events)
    ):
        keys = {key: value for key, value in given.items() if key != "units"}
        with located(f"components.{name}"):
            if not given["units"] and name not in events and name in users:
                result |= _parameter(name, keys, {unit: result[unit] for unit in users[name]})
                continue
            units = given["units"] or (name,)
            for unit in units:
                if unit not in events:
                    hint = checks.suggestion(unit, [*events, *users])
                    raise InputError(f"the fault tree uses no event or parameter {unit!r}{hint}")
                if unit in claimed or (unit != name and name in events and name not in units):
                    raise InputError(
                        f"the event {unit if unit in claimed else name!r} is described twice"
                    )
                claimed.add(unit)
            result |= _events(name, keys, {unit: result[unit] for unit in units}, result)
    return result


def _parameter(name: str, keys: Keys, users: Mapping[str, Event]) -> dict[str, Event]:
    """Each event goes on using the parameter as the tree says."""
    if len({event.quantity.identity for event in users.values()}) > 1:
        raise InputError(f"the tree uses {name!r} in different ways; describe its events instead")
    _check_not_joint(users)
    first = next(iter(users.values()))
    afresh = _stands_alone(keys, first)
    quantity = _quantity(name, keys, None if afresh else first.quantity)
    changed = {}
    for unit, (_, law) in users.items():
        if isinstance(law.law, Formula) and not quantity.refusal:
            if keys.keys() & _NOT_A_RATE:
                raise InputError(f"{unit!r} computes with {name!r}; give its value as rate")
            mean = prior_of(Component(**quantity.keys)).mean
            law = replace(law, law=replace(law.law, mean=mean))
        if afresh and isinstance(law.law, Demand):
            law = replace(law, law=Wear())
        changed[unit] = Event(quantity, law)
    return changed


def _events(
    name: str, keys: Keys, own: Mapping[str, Event], everyone: Mapping[str, Event]
) -> dict[str, Event]:
    _check_not_joint(own)
    first = next(iter(own.values()))
    if _stands_alone(keys, first):
        quantity = _quantity(name, keys, None)
        return {unit: Event(quantity, _kept(event.law, keys)) for unit, event in own.items()}
    before = first.quantity
    if any(event.quantity.keys != before.keys for event in own.values()):
        raise InputError("its units differ in the fault tree; give the rate that they share")
    if _is_uncertain(before):
        sharing = [u for u, event in everyone.items() if event.quantity.identity == before.identity]
        if others := [unit for unit in sharing if unit not in own]:
            raise InputError(
                f"it shares the uncertain {before.name!r} with {listed(others)}: put these keys "
                "under that name, or give this event a rate of its own"
            )
    if len(own) == 1 and not before.refusal:
        before = before._replace(keys=scaled(before.keys, first.law.share))
        own = dict.fromkeys(own, Event(before, replace(first.law, share=1.0)))
    quantity = _quantity(name, keys, before)
    return {unit: Event(quantity, event.law) for unit, event in own.items()}


def _check_not_joint(events: Mapping[str, Event]) -> None:
    for unit, event in events.items():
        if isinstance(event.law.law, JointFormula):
            raise InputError(
                f"{unit!r} rests on deviates that are drawn jointly, which these keys cannot "
                "change; give that event a whole rate or probability of its own"
            )


def _is_uncertain(quantity: Quantity) -> bool:
    keys = quantity.keys
    return bool(keys.keys() & {*_SPREAD, *_FIELD_DATA, "rate_min"}) or is_distribution(
        keys.get("rate")
    )


def _stands_alone(keys: Keys, event: Event) -> bool:
    """Whether the keys replace the tree's knowledge. Field data update a prior of their kind."""
    if gives_value(keys):
        return True
    law = event.law.law
    on_demand = isinstance(law, Demand) or "probability" in event.quantity.keys
    fits = on_demand == ("demands" in keys) and not isinstance(law, Formula)
    updates = fits and (_is_uncertain(event.quantity) or keys.keys() & _SPREAD)
    return bool(keys.keys() & _FIELD_DATA) and not updates


def _quantity(name: str, keys: Keys, before: Quantity | None) -> Quantity:
    if before is None:
        return Quantity(keys, f"components.{name}", ("given", name), name)
    if before.refusal:
        return before
    kept = {k: v for k, v in before.keys.items() if k not in _SPREAD or not keys.keys() & _SPREAD}
    if keys.keys() & _SPREAD and is_distribution(kept.get("rate")):
        kept["rate"] = prior_of(Component(rate=kept["rate"])).mean
    return Quantity({**kept, **keys}, f"components.{name}", ("given", name), name)


def _kept(law: Adjusted, keys: Keys) -> Adjusted:
    """A new rate is the event's own. Its tests, repairs and hours stay as the tree has them."""
    if keys.keys() & _NOT_A_RATE or isinstance(law.law, Demand | Formula | Unknown):
        return PLAIN
    return replace(law, share=1.0, weight=1.0)
