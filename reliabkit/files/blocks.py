"""A study file's `structure` or `network`, with the named parts of `[blocks]` put in place."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from reliabkit.common import checks
from reliabkit.common.display import listed
from reliabkit.common.errors import InputError, located
from reliabkit.files.expression import parse_structure
from reliabkit.model.structure import Structure, network, series

# A block whose key starts with this is only an abbreviation, and gives its part no name.
UNNAMED = "_"

Part = Structure | str


def read_structure(key: str, value: object, blocks: object, taken: Collection[str]) -> Structure:
    """`key` is "structure" or "network". No block may have one of the `taken` names."""
    with located(key):
        if key == "structure" and not isinstance(value, str):
            raise InputError(f'expected text such as "series(a, b)", not {checks.shown(value)}')
        if key == "network" and not isinstance(value, list):
            raise InputError(f"expected a list of [node, unit, node], not {checks.shown(value)}")
        top = _part(value)
    if not isinstance(blocks, Mapping):
        raise InputError(f"blocks must map each name to a structure, not {checks.shown(blocks)}")
    check_block_names(blocks, taken)
    if blocks:
        top = _with_blocks(top, blocks)
    return series(top) if isinstance(top, str) else top


def check_block_names(blocks: Collection[str], taken: Collection[str]) -> None:
    for name in blocks:
        if name in taken:
            raise InputError(f"blocks.{name}: a component has this name too")


def _part(value: object) -> Part:
    if isinstance(value, list):
        return network(value)
    return parse_structure(checks.text("a structure", value))


def _names(part: Part) -> tuple[str, ...]:
    return (part,) if isinstance(part, str) else part.units


def _with_blocks(top: Part, blocks: Mapping[str, object]) -> Part:
    parts = {}
    for name, value in blocks.items():
        with located(f"blocks.{name}"):
            parts[name] = _part(value)
    uses = {name: [n for n in _names(part) if n in parts] for name, part in parts.items()}
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        cycle = listed(error.args[1][::-1], 10)
        raise InputError(f"blocks: a block contains itself: {cycle}") from None
    used = {*_names(top), *(name for names in uses.values() for name in names)}
    if unused := [repr(name) for name in parts if name not in used]:
        raise InputError(f"blocks: the structure never uses {listed(unused)}")
    built: dict[str, Part] = {}
    for name in order:
        part = parts[name]
        if isinstance(part, Structure) and part.name is None and not name.startswith(UNNAMED):
            part = replace(part, name=name)
        with located(f"blocks.{name}"):
            built[name] = _substituted(part, built)
    with located("structure"):
        return _substituted(top, built)


def _substituted(part: Part, built: Mapping[str, Part]) -> Part:
    if isinstance(part, str):
        return built.get(part, part)
    new: dict[int, Structure] = {}
    for node in part.walk():
        inputs = [built.get(i, i) if isinstance(i, str) else new[id(i)] for i in node.inputs]
        new[id(node)] = replace(node, inputs=tuple(inputs))
    return new[id(part)]
