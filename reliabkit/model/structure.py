"""When a system works: block diagrams, fault trees and networks, as one kind of value."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import EllipsisType
from typing import Any

from reliabkit.common import checks
from reliabkit.common.checks import MAX_DEPTH
from reliabkit.common.display import counted
from reliabkit.common.errors import InputError
from reliabkit.engine.circuit import Gate, Graph, Op

BLOCKS = ("series", "parallel", "k_of_n")
GATES = ("and", "or", "atleast", "not", "xor", "nand", "nor", "true", "false")
# Blocks and gates that outlive the failure of an input.
REDUNDANT = ("parallel", "k_of_n", "and", "atleast")
SOURCE, SINK = "in", "out"
# In a series, every component that is not named elsewhere.
REST = "..."
_MOST_CAUTIONS = 5

Edges = tuple[tuple[str, str], ...]
# kind, inputs (a unit's name, or the number of an earlier row), k, name, edges
Row = tuple[str, tuple[str | int, ...], int | None, str | None, Edges]


@dataclass(frozen=True, eq=False, repr=False)
class Structure:
    """A block, gate or network whose inputs are units' names or other structures.

    Build one with `series`, `parallel`, `k_of_n`, `gate` or `network`. A name used twice is the
    same physical unit. Nothing here recurses, so depth costs no stack.
    """

    kind: str
    inputs: tuple[Structure | str, ...]
    k: int | None = None
    name: str | None = None
    edges: Edges = ()
    depth: int = field(init=False)

    def __post_init__(self) -> None:
        checks.choice("kind", self.kind, (*BLOCKS, *GATES, "network"))
        object.__setattr__(self, "inputs", tuple(self.inputs))
        depth = 1
        for item in self.inputs:
            if isinstance(item, Structure):
                depth = max(depth, item.depth + 1)
            elif not isinstance(item, str) or not item.strip():
                raise InputError(
                    f"{self.kind} takes units' names and other structures, not {checks.shown(item)}"
                )
        if depth > MAX_DEPTH:
            raise InputError(f"the structure is nested deeper than the limit, {MAX_DEPTH:,} levels")
        object.__setattr__(self, "depth", depth)
        self._check_arity()

    def _check_arity(self) -> None:
        count = len(self.inputs)
        exact = {"true": 0, "false": 0, "not": 1, "network": len(self.edges)}.get(self.kind)
        if exact is not None and count != exact:
            raise InputError(f"{self.kind} takes {counted(exact, 'input')}, not {count}")
        if exact is None and count == 0:
            raise InputError(f"{self.kind} needs at least one input")
        if self.kind in ("k_of_n", "atleast"):
            k = checks.whole(f"k of {self.kind}", self.k, least=1)
            # A lone name may have a quantity, which only its study knows.
            if k > count and not (count == 1 and isinstance(self.inputs[0], str)):
                raise InputError(f"{self.kind} has k = {k} but only {counted(count, 'input')}")
            object.__setattr__(self, "k", k)
        elif self.k is not None:
            raise InputError(f"{self.kind} takes no k")

    def walk(self) -> list[Structure]:
        """Every structure inside this one, once each, inputs first and this one last."""
        order: list[Structure] = []
        seen = {id(self)}
        stack = [(self, iter(self.inputs))]
        while stack:
            for item in stack[-1][1]:
                if not isinstance(item, str) and id(item) not in seen:
                    seen.add(id(item))
                    stack.append((item, iter(item.inputs)))
                    break
            else:
                order.append(stack.pop()[0])
        return order

    @cached_property
    def rows(self) -> tuple[Row, ...]:
        """The structure as a flat table, with equal parts merged."""
        numbers: dict[Row, int] = {}
        number_of: dict[int, int] = {}
        for node in self.walk():
            inputs = tuple([i if isinstance(i, str) else number_of[id(i)] for i in node.inputs])
            row = (node.kind, inputs, node.k, node.name, node.edges)
            number_of[id(node)] = numbers.setdefault(row, len(numbers))
        return tuple(numbers)

    @cached_property
    def units(self) -> tuple[str, ...]:
        """The names of the units, once each."""
        return tuple({i: None for row in self.rows for i in row[1] if isinstance(i, str)})

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Structure) and self.rows == other.rows)

    def __hash__(self) -> int:
        return hash(self.rows)

    def __reduce__(self) -> tuple[Any, ...]:
        return _from_rows, (self.rows,)

    def __repr__(self) -> str:
        if len(self.rows) > 40 or self.depth > 6 or len(self.units) > 60:
            return f"<{self.kind} of {counted(len(self.units), 'unit')}, {self.depth:,} deep>"
        texts: list[str] = []
        for kind, inputs, k, _, _ in self.rows:
            parts = [texts[i] if isinstance(i, int) else repr(i) for i in inputs]
            texts.append(f"{kind}({', '.join([str(k), *parts] if k else parts)})")
        return texts[-1]


def _from_rows(rows: Sequence[Row]) -> Structure:
    built: list[Structure] = []
    for kind, inputs, k, name, edges in rows:
        parts = tuple(built[i] if isinstance(i, int) else i for i in inputs)
        built.append(Structure(kind, parts, k, name, edges))
    return built[-1]


def series(*parts: Structure | str | EllipsisType) -> Structure:
    """Works while all of its parts work. `...` stands for every component not named elsewhere."""
    return Structure("series", tuple(REST if part is ... else part for part in parts))


def parallel(*parts: Structure | str) -> Structure:
    """Works while at least one of its parts works."""
    return _redundant(Structure("parallel", parts))


def k_of_n(k: int, *parts: Structure | str) -> Structure:
    """Works while at least `k` of its parts work."""
    return _redundant(Structure("k_of_n", parts, k))


def _redundant(block: Structure) -> Structure:
    names = [item for item in block.inputs if isinstance(item, str)]
    if twice := _repeated(names):
        warnings.warn(_one_unit(block.kind, block.k, twice[0], names.count(twice[0])), stacklevel=3)
    return block


def false_redundancies(structure: Structure) -> list[str]:
    """A caution for each name or part that stands twice in one redundant block."""
    cautions = []
    for kind, inputs, k, _, _ in structure.rows:
        for item in _repeated(inputs) if kind in REDUNDANT else ():
            if isinstance(item, str):
                cautions.append(_one_unit(kind, k, item, inputs.count(item)))
            else:
                cautions.append(
                    f"The same {structure.rows[item][0]}(...) stands twice in one {kind}. A name "
                    "is one physical unit, so this adds no redundancy. For two, give each part "
                    "quantity = 2, and name its units, as in series(pump#1, motor#1)"
                )
            if len(cautions) == _MOST_CAUTIONS:
                return list(dict.fromkeys(cautions))
    return list(dict.fromkeys(cautions))


def _repeated(items: Sequence[Any]) -> list[Any]:
    return [item for item, count in Counter(items).items() if count > 1]


def _one_unit(kind: str, k: int | None, name: str, count: int) -> str:
    shown = name if name.isidentifier() else repr(name)
    return (
        f"{name!r} stands {'twice' if count == 2 else f'{count} times'} in one {kind}, and is "
        f"read as one and the same unit, with no redundancy. For {count} of them, give it "
        f"quantity = {count}, and write {kind}({f'{k}, ' if k else ''}{shown})"
    )


def gate(
    kind: str, *inputs: Structure | str, k: int | None = None, name: str | None = None
) -> Structure:
    """A fault-tree gate. Its inputs are failures, and so is its output.

    `kind` is "and", "or", "atleast" (with `k`), "not", "xor" (an odd number of inputs), "nand",
    "nor", or, with no inputs, the house events "true" and "false". Gates and blocks nest freely.
    """
    return Structure(checks.choice("kind", kind, GATES), inputs, k, name)


def network(edges: Iterable[Sequence[Any]]) -> Structure:
    """Works while working units join the node "in" to the node "out".

    Each edge is (node, unit, node), and conducts both ways.
    """
    ends, units = [], []
    for number, edge in enumerate(edges, start=1):
        if isinstance(edge, str) or not isinstance(edge, Sequence) or len(edge) != 3:
            raise InputError(f"edge {number} must be [node, unit, node], not {checks.shown(edge)}")
        start, end = (checks.text(f"a node of edge {number}", edge[i]) for i in (0, 2))
        if start == end:
            raise InputError(f"edge {number} joins the node {start!r} to itself")
        ends.append((start, end))
        units.append(edge[1])
    _check_connected(ends)
    return Structure("network", tuple(units), edges=tuple(ends))


def _check_connected(ends: Sequence[tuple[str, str]]) -> None:
    """A part that no path reaches is a misspelt node, not a design."""
    neighbours: dict[str, list[str]] = {}
    for start, end in ends:
        neighbours.setdefault(start, []).append(end)
        neighbours.setdefault(end, []).append(start)
    for terminal in (SOURCE, SINK):
        if terminal not in neighbours:
            raise InputError(f"the network has no node named {terminal!r}")
    reached, waiting = {SOURCE}, [SOURCE]
    while waiting:
        fresh = set(neighbours[waiting.pop()]) - reached
        reached |= fresh
        waiting.extend(fresh)
    for node in (SINK, *neighbours):
        if node not in reached:
            raise InputError(f"no path joins {SOURCE!r} to the node {node!r}")


_OPS = {
    "series": Op.OR,
    "parallel": Op.AND,
    "k_of_n": Op.ATLEAST,
    "network": Op.DISCONNECTED,
    "or": Op.OR,
    "nor": Op.OR,
    "false": Op.OR,
    "and": Op.AND,
    "nand": Op.AND,
    "true": Op.AND,
    "atleast": Op.ATLEAST,
    "not": Op.NOT,
    "xor": Op.XOR,
}


def failure_graph(structure: Structure, units: Sequence[str]) -> Graph:
    """Variable i is true when `units[i]` has failed."""
    position: dict[str | int, int] = {unit: i for i, unit in enumerate(units)}
    gates: list[Gate] = []
    for number, (kind, inputs, k, _, edges) in enumerate(structure.rows):
        failures = len(inputs) - k + 1 if k and kind == "k_of_n" else k or 0
        nodes = {SOURCE: 0, SINK: 1}
        ends = [
            (nodes.setdefault(a, len(nodes)), nodes.setdefault(b, len(nodes))) for a, b in edges
        ]
        gates.append(Gate(_OPS[kind], tuple([position[i] for i in inputs]), failures, tuple(ends)))
        if kind in ("nand", "nor"):
            gates.append(Gate(Op.NOT, (len(units) + len(gates) - 1,)))
        position[number] = len(units) + len(gates) - 1
    return Graph(len(units), tuple(gates))


def substituted(structure: Structure, parts: Mapping[str, Structure | str]) -> Structure:
    """The structure with each of these parts in place of the unit of its name."""
    built: dict[int, Structure] = {}
    for node in structure.walk():
        inputs = [parts.get(i, i) if isinstance(i, str) else built[id(i)] for i in node.inputs]
        built[id(node)] = replace(node, inputs=tuple(inputs))
    return built[id(structure)]
