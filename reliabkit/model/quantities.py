"""A component's `quantity`: its units get names, and the structure uses them."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from reliabkit.common import checks
from reliabkit.common.checks import MAX_COMPONENTS
from reliabkit.common.display import listed
from reliabkit.common.errors import InputError, located
from reliabkit.model.component import Component
from reliabkit.model.structure import REDUNDANT, REST, Structure

# The units of "pump" are "pump#1", "pump#2" and so on.
NUMBER_SIGN = "#"
_MOST_TOLD = 20


class Counted(NamedTuple):
    """A structure of units, the components' keys with `units` for `quantity`, and what was done."""

    structure: Structure
    components: dict[str, Any]
    notes: list[str]


def with_quantities(
    structure: Structure, components: Mapping[str, Any], places: Mapping[str, str] | None = None
) -> Counted:
    """A bare name stands for all its units in series; alone in a redundant block, for its units."""
    keys, units, total = dict(components), dict[str, Sequence[str]](), 0
    for name, stated in components.items():
        given = stated.to_keys() if isinstance(stated, Component) and stated.quantity else stated
        if not isinstance(given, Mapping) or "quantity" not in given:
            continue
        keys[name] = {key: value for key, value in given.items() if key != "quantity"}
        with located(places[name] if places else f"components.{name}"):
            quantity = checks.whole("quantity", given["quantity"], least=1)
            if (total := total + quantity) > MAX_COMPONENTS:
                raise InputError(f"there are more units than the limit, {MAX_COMPONENTS:,}")
            if names := unit_names(name, quantity, given.get("units")):
                units[name] = keys[name]["units"] = names
    if REST in structure.units and REST not in keys:
        structure = _with_rest(structure, keys, units)
    readings: dict[str, dict[str, None]] = {name: {} for name in units}
    if units:
        structure = _expanded(structure, units, readings)
    _check_votes(structure)
    told = [
        f"{name} × {len(units[name])}, {' and '.join(ways) or 'each named in the structure'}"
        for name, ways in readings.items()
        if len(units[name]) > 1
    ]
    rest = f"; and {len(told) - _MOST_TOLD:,} more" if len(told) > _MOST_TOLD else ""
    notes = [f"Quantities were read so: {'; '.join(told[:_MOST_TOLD])}{rest}."] if told else []
    return Counted(structure, keys, notes)


def _with_rest(
    structure: Structure, components: Mapping[str, Any], counted: Collection[str]
) -> Structure:
    """The structure, with every unit that it does not name in the place of "..."."""
    holders = [kind for kind, inputs, *_ in structure.rows for item in inputs if item == REST]
    if holders != ["series"]:
        raise InputError(f"structure: {REST} can stand only once, and only in a series")
    used, rest = set(structure.units), []
    for name, keys in components.items():
        own = keys.get("units") if isinstance(keys, Mapping) else getattr(keys, "units", ())
        units = own if own and isinstance(own, list | tuple) else [name]
        if name in counted and used.isdisjoint(units) and name not in units:
            units = [name]
        if name not in used or name in units:
            rest += [unit for unit in units if unit not in used]
    new: dict[int, Structure] = {}
    for node in structure.walk():
        parts = [item if isinstance(item, str) else new[id(item)] for item in node.inputs]
        inputs = [each for part in parts for each in (rest if part == REST else [part])]
        if node.inputs and not inputs:
            raise InputError(f"structure: every component is named, so series({REST}) is empty")
        new[id(node)] = replace(node, inputs=tuple(inputs))
    return new[id(structure)]


def _check_votes(structure: Structure) -> None:
    """Refuse a vote among the units of a name that turned out to have no quantity."""
    for kind, inputs, k, _, _ in structure.rows:
        if k is not None and k > len(inputs):
            raise InputError(
                f"structure: {kind} has k = {k} but only 1 input; name the others, or give "
                f"{inputs[0]!r} a quantity"
            )


def unit_names(name: str, quantity: int, given: Any) -> Sequence[str]:
    if quantity > MAX_COMPONENTS:
        raise InputError(f"there are more units than the limit, {MAX_COMPONENTS:,}")
    if not given:
        numbers = range(1, quantity + 1) if quantity > 1 else ()
        return [f"{name}{NUMBER_SIGN}{number}" for number in numbers]
    if not isinstance(given, list | tuple) or not all(isinstance(each, str) for each in given):
        raise InputError(f"units must be a list of names, not {checks.shown(given)}")
    if len(given) != quantity:
        raise InputError(
            f"the quantity is {quantity:,}, but units names {len(given):,} ({listed(given)}): "
            "correct one of them"
        )
    return given


def _expanded(
    structure: Structure, units: Mapping[str, Sequence[str]], readings: dict[str, dict[str, None]]
) -> Structure:
    # A component may bear the name of one of its own units.
    bare = {name: names for name, names in units.items() if name not in names}
    chains = {name: Structure("series", tuple(names)) for name, names in bare.items()}
    new: dict[int, Structure] = {}
    for node in structure.walk():
        inputs: list[Structure | str] = []
        for item in node.inputs:
            if not isinstance(item, str) or item not in bare:
                inputs.append(item if isinstance(item, str) else new[id(item)])
            elif node.kind in REDUNDANT and len(node.inputs) == 1:
                readings[item][_as_voted(node, item, len(bare[item]))] = None
                inputs += bare[item]
            else:
                readings[item]["in series (all must work)"] = None
                inputs += bare[item] if node.kind in ("series", "or") else [chains[item]]
        new[id(node)] = replace(node, inputs=tuple(inputs))
    return new[id(structure)]


def _as_voted(node: Structure, name: str, quantity: int) -> str:
    if node.k is None:
        return "in parallel (one must work)"
    if node.k > quantity:
        raise InputError(
            f"structure: {node.kind} has k = {node.k} but {name!r} has {quantity} units"
        )
    return f"of which {node.k if node.kind == 'k_of_n' else quantity - node.k + 1} must work"
