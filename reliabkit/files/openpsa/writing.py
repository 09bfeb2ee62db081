"""From a study to Open-PSA text, in the plain forms that every tool reads."""

import heapq
from collections.abc import Mapping, Sequence
from itertools import combinations

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.files.openpsa.writing_data import DataWriter, Names, is_allowed, note, tag, time_of
from reliabkit.model.common_cause import expanded
from reliabkit.model.structure import SINK, SOURCE, Edges, Row
from reliabkit.model.study import Study

_MOST_NETWORK_GATES = 200_000
_GATE_OF_BLOCK = {"series": "or", "parallel": "and", "k_of_n": "atleast"}


def openpsa_text(study: Study) -> str:
    """The structure, what is known of each unit, and the time. `losses` tells what is not there."""
    if not isinstance(study, Study):
        raise InputError(f"expected a Study, not {checks.shown(study)}")
    study, names = expanded(study), Names()
    # Names that are allowed go first, so that none of them has to change.
    events = {unit: names.like(unit) for unit in sorted(study.units, key=is_allowed, reverse=True)}
    gates = _GateWriter(names, {u: tag("basic-event", name=name) for u, name in events.items()})
    for row in study.structure.rows:
        gates.add(row, top=row is study.structure.rows[-1])
    data = DataWriter(events)
    for name, component in study.components.items():
        with located(f"components.{name}"):
            data.add(name, component)
    title = Names().like(study.name or "system")
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        "<opsa-mef>",
        *(f"  {line}" for line in note(study.name, title, time_of(study))),
        f'  <define-fault-tree name="{title}">',
        *(f"    {line}" for line in reversed(gates.lines)),
        "  </define-fault-tree>",
        "  <model-data>",
        *(f"    {line}" for line in (*gates.houses, *data.lines)),
        "  </model-data>",
        "</opsa-mef>",
    ]
    return "\n".join(lines) + "\n"


class _GateWriter:
    """One flat formula a gate. Methods take and return references, as XML."""

    def __init__(self, names: Names, events: Mapping[str, str]) -> None:
        self._names, self._events = names, events
        self._rows: list[str] = []
        self.lines: list[str] = []
        self.houses: list[str] = []

    def add(self, row: Row, *, top: bool) -> None:
        kind, parts, k, name, edges = row
        inputs = [self._events[i] if isinstance(i, str) else self._rows[i] for i in parts]
        if kind in ("true", "false"):
            house = self._names.like(name or kind)
            inside = (*note(name, house), tag("constant", value=kind))
            self.houses.append(tag("define-house-event", *inside, name=house))
            reference = tag("house-event", name=house)
            self._rows.append(self._gate(reference, "top") if top else reference)
            return
        if kind == "network":
            formula = self._network(inputs, edges)
        else:
            failures = len(inputs) - k + 1 if k and kind == "k_of_n" else k
            formula = self._formula(_GATE_OF_BLOCK.get(kind, kind), inputs, failures)
        self._rows.append(self._gate(formula, name or ("top" if top else None)))

    def _gate(self, formula: str, true_name: str | None = None) -> str:
        name = self._names.like(true_name) if true_name else self._names.numbered("G")
        self.lines.append(tag("define-gate", *note(true_name, name), formula, name=name))
        return tag("gate", name=name)

    def _formula(self, kind: str, inputs: Sequence[str], k: int | None = None) -> str:
        if kind == "atleast" and k in (1, len(inputs)):
            kind = "or" if k == 1 else "and"
        distinct = dict.fromkeys(inputs)
        if kind in ("atleast", "xor") and len(distinct) < len(inputs):
            # The format forbids a repeated input, so each gets a gate of its own.
            distinct = dict.fromkeys(map(self._gate, inputs))
        first, *rest = distinct
        if not rest:
            return tag("not", first) if kind in ("not", "nand", "nor") else first
        if kind == "xor":
            for other in rest[:-1]:
                first = self._gate(tag("xor", first, other))
            return tag("xor", first, rest[-1])
        return tag(kind, *distinct, min=k) if kind == "atleast" else tag(kind, *distinct)

    def _network(self, inputs: Sequence[str], edges: Edges) -> str:
        """Remove the nodes one by one, least connected first, and link their neighbours instead.

        A link has failed when all of its routes have, so no path is ever listed.
        """
        links: dict[str, dict[str, _Link]] = {}

        def join(one: str, other: str, route: _Link) -> None:
            if other in links.setdefault(one, {}):
                route = _Link("and", links[one][other], route)
            links[one][other] = links.setdefault(other, {})[one] = route

        for ends, reference in zip(edges, inputs, strict=True):
            join(*ends, _Link(reference))
        waiting = sorted((len(near), n) for n, near in links.items() if n not in (SOURCE, SINK))
        made = 0
        while waiting:
            degree, node = heapq.heappop(waiting)
            if node not in links or degree != len(links[node]):
                continue
            made += degree * (degree - 1)
            if made > _MOST_NETWORK_GATES:
                raise InputError(f"the network needs more than {_MOST_NETWORK_GATES:,} gates")
            near = links.pop(node)
            for one, other in combinations(near, 2):
                join(one, other, _Link("or", near[one], near[other]))
            for other in near:
                del links[other][node]
                if other not in (SOURCE, SINK):
                    heapq.heappush(waiting, (len(links[other]), other))
        return self._written(links[SOURCE][SINK], inputs)

    def _written(self, last: "_Link", inputs: Sequence[str]) -> str:
        """Only the links that the last one needs, since any other would be a second top gate."""
        references: dict[_Link, str] = {}
        stack = [last]
        while stack:
            link = stack[-1]
            if missing := [part for part in link.parts if part not in references]:
                stack.extend(missing)
            elif stack.pop() not in references:
                parts = [references[part] for part in link.parts]
                references[link] = (
                    self._gate(self._formula(link.kind, parts)) if parts else link.kind
                )
        top, reached = references[last], set(references.values())
        # A dead end cannot matter: top or (top and dead ends) keeps its units in the tree.
        if dead := [reference for reference in inputs if reference not in reached]:
            return tag("or", top, self._gate(self._formula("and", [top, *dead])))
        return top


class _Link:
    """A gate's kind and parts or, with no parts, a reference."""

    def __init__(self, kind: str, *parts: "_Link") -> None:
        self.kind, self.parts = kind, parts
