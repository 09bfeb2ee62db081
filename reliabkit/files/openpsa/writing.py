"""From a study to Open-PSA text, in the plain forms that every tool reads, and what that loses."""

import heapq
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from xml.sax.saxutils import quoteattr

from reliabkit.common import checks
from reliabkit.common.display import format_time, listed
from reliabkit.common.errors import InputError, located
from reliabkit.common.units import HOURS
from reliabkit.files.openpsa.deviates import stated
from reliabkit.files.openpsa.grammar import OWN_TIME, TRUE_NAME
from reliabkit.files.openpsa.values import MISSION_TIME
from reliabkit.model.common_cause import expanded, free_name
from reliabkit.model.component import Component, has_range, laws_of, states_nothing, wear_of
from reliabkit.model.formula import DEVIATES, Formula, Unknown
from reliabkit.model.knowledge import KNOWLEDGE_CHECKS
from reliabkit.model.priors.laws import Adjusted, Demand, Law, PeriodicTest, Repairable, Wear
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

    def __init__(self, names: "Names", events: Mapping[str, str]) -> None:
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


_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ALLOWED = re.compile(r"[A-Za-z_]\w*(-\w+)*", re.ASCII)


def tag(element: str, *children: str, **attributes: object) -> str:
    opening = element + "".join(f" {key}={quoteattr(str(v))}" for key, v in attributes.items())
    return f"<{opening}>{''.join(children)}</{element}>" if children else f"<{opening}/>"


def number(value: float) -> str:
    return tag("float", value=repr(float(value)))


def note(true_name: str | None, name: str | None, time: float | None = None) -> list[str]:
    """The attributes, if any are needed, that restore a name which had to change, and a time."""
    kept = {} if time is None else {OWN_TIME: repr(float(time))}
    if true_name is not None and true_name != name:
        if _NOT_XML.search(true_name):
            raise InputError(f"XML cannot hold the control character in the name {true_name!r}")
        kept[TRUE_NAME] = true_name
    attributes = [tag("attribute", name=key, value=value) for key, value in kept.items()]
    return [tag("attributes", *attributes)] if kept else []


class Names:
    """Distinct names of ASCII letters, digits, `_` and inner `-`."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._count = 0

    def like(self, name: str) -> str:
        if not _ALLOWED.fullmatch(name):
            letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
            name = re.sub(r"\W", "_", letters)
            if not _ALLOWED.fullmatch(name) or name in self._taken:
                return self.numbered(f"_{name}_")
        return free_name(name, self._taken)

    def numbered(self, stem: str) -> str:
        self._count += 1
        return free_name(f"{stem}{self._count}", self._taken)


def is_allowed(name: str) -> bool:
    return bool(_ALLOWED.fullmatch(name))


_TIME = tag("system-mission-time")
_LONGEST_INLINE = 200


class DataWriter:
    """`events` gives each unit's name in the file."""

    def __init__(self, events: Mapping[str, str]) -> None:
        self._events, self._names = events, Names()
        # The parameter for each column of the joint draws of one component.
        self._columns: dict[float, str] = {}
        # The parameter for its Weibull shape, if that is a range.
        self._shape: str | None = None
        self.lines: list[str] = []

    def add(self, name: str, component: Component) -> None:
        self._columns.clear()
        component, shape = without_ranges(component), component.weibull_shape
        self._shape = None
        if isinstance(shape, tuple):
            self._shape = self._parameter(tag("uniform-deviate", *map(number, shape)))
        rate = "" if states_nothing(component) else _rate(component)
        if component.units and rate:
            rate = self._parameter(rate, name)
        for unit, law in zip(component.units or [name], laws_of(component), strict=True):
            event, chance = self._events[unit], self._chance(law, rate, component)
            self.lines.append(tag("define-basic-event", *note(unit, event), chance, name=event))

    def _parameter(self, expression: str, true_name: str | None = None) -> str:
        name = self._names.like(true_name) if true_name else self._names.numbered("P")
        self.lines.append(tag("define-parameter", *note(true_name, name), expression, name=name))
        return tag("parameter", name=name)

    def _chance(self, law: Law, rate: str, component: Component) -> str:
        used = law if isinstance(law, Adjusted) else Adjusted(law)
        if isinstance(used.law, Unknown):
            return ""
        law, rate = used.law, _times(used.share, rate)
        ageing = isinstance(law, Wear) and component.weibull_shape is not None
        delay = max(-used.hours, 0.0) if ageing else 0.0
        time = _times(used.pace, _TIME) if used.pace else number(used.hours + delay)
        if used.pace and used.hours + delay:
            time = tag("add", time, number(used.hours + delay))
        if isinstance(law, Wear) and ageing:
            chance = _weibull(
                number(law.scale), self._shape or number(law.shape), delay, time, rate
            )
        elif isinstance(law, Wear):
            chance = tag("exponential", rate, time)
        elif isinstance(law, Demand):
            chance = _times(law.factor, rate)
        elif isinstance(law, Repairable):
            chance = tag("GLM", number(law.on_demand), rate, number(law.repair_rate), time)
        elif isinstance(law, PeriodicTest):
            chance = tag("periodic-test", rate, *_terms(law), time)
        else:
            assert isinstance(law, Formula)
            chance = self._formula(law, rate, time)
        return _times(used.weight, chance)

    def _formula(self, formula: Formula, rate: str, time: str) -> str:
        """A step used twice becomes a parameter, so that a deviate stays one deviate."""
        uses = Counter(i for step in formula.steps for i in step.inputs)
        texts: list[str] = []
        for position, (operation, inputs, value) in enumerate(formula.steps):
            if operation in DEVIATES:
                column = formula.steps[inputs[0]].number
                if column not in self._columns:
                    text = _deviate(operation, [texts[i] for i in inputs[1:]])
                    self._columns[column] = self._parameter(text)
                texts.append(self._columns[column])
                continue
            leaves = {"rate": rate, "time": time, "number": number(value)}
            text = leaves.get(operation) or tag(operation, *[texts[i] for i in inputs])
            repeated = uses[position] > 1 and (inputs or "-deviate" in text)
            if repeated or (uses[position] and len(text) > _LONGEST_INLINE):
                text = self._parameter(text)
            texts.append(text)
        return texts[-1]


def _times(factor: float, expression: str) -> str:
    return expression if factor == 1 else tag("mul", number(factor), expression)


def _rate(component: Component) -> str:
    kind, numbers = stated(component)
    return number(*numbers) if kind == "float" else _deviate(kind, [*map(number, numbers)])


def _deviate(operation: str, arguments: Sequence[str]) -> str:
    if not operation.startswith("histogram"):
        return tag(operation, *arguments)
    bins = zip(arguments[1::2], arguments[2::2], strict=True)
    return tag("histogram", arguments[0], *(tag("bin", *pair) for pair in bins))


def _weibull(scale: str, shape: str, delay: float, time: str, rate: str) -> str:
    """The relative rate, which `alpha` makes a deviate, multiplies the cumulative hazard."""
    if rate == number(1):
        return tag("Weibull", scale, shape, number(delay), time)
    if delay:
        time = tag("max", tag("sub", time, number(delay)), number(0))
    return tag("exponential", rate, tag("pow", tag("div", time, scale), shape))


def _terms(law: PeriodicTest) -> list[str]:
    """The arguments between the rate and the time, in the shortest of the three forms."""
    tests = [number(law.interval), number(law.first)]
    if law == PeriodicTest(law.interval, law.first):
        return tests
    if law == PeriodicTest(law.interval, law.first, law.repair_rate):
        return [number(law.repair_rate), *tests]
    return [
        *map(number, (law.rate_in_test, law.repair_rate, law.interval, law.first, law.harm)),
        number(law.duration),
        tag("bool", value=str(law.available_in_test).lower()),
        *map(number, (law.coverage, law.bad_restart)),
    ]


_WRITTEN = {*KNOWLEDGE_CHECKS, "units", "common_cause", "lives", "intervals"}


def time_of(study: Study) -> float | None:
    return (study.requirement and study.requirement.time) or study.time


def without_ranges(component: Component) -> Component:
    """With the middle of its range of shapes, and its rate's prior alone."""
    if not has_range(component):
        return component
    if component.lives or component.intervals:
        raise InputError(
            "its test results tie its rate to its range of weibull_shape or acceleration, and "
            "Open-PSA has no deviate for that; save it as .toml, or export it before the results"
        )
    shape = component.weibull_shape and wear_of(component).shape
    return replace(component, weibull_shape=shape, acceleration=1.0)


def _is_tabulated(component: Component) -> bool:
    return not states_nothing(component) and stated(without_ranges(component))[0] == "histogram"


def _ages_uncertainly(component: Component) -> bool:
    shape = component.weibull_shape
    return isinstance(shape, tuple) or bool(shape and component.alpha)


_CHANGES: dict[str, Callable[[Component], bool]] = {
    "the data of {} are merged into the prior": lambda c: (
        c.failures is not None or bool(c.lives or c.intervals)
    ),
    "the prior of {} is approximated by a histogram with the same mean": _is_tabulated,
    "the uncertain Weibull law of {} reads back as a formula, which gets no life test": (
        _ages_uncertainly
    ),
}


def losses(study: Study) -> list[str]:
    """A clause for each."""
    keys = dict.fromkeys(key for each in study.components.values() for key in each.to_keys())
    lost = ["the requirement"] * bool(study.requirement)
    lost += [key for key in keys if key not in _WRITTEN]
    lost += ["the assemblies"] * bool(study.assemblies)
    lost += ["the benches"] * bool(study.benches) + ["the customer's view"] * bool(study.customer)
    lost += [f"the unit ({study.unit})"] * (study.unit != HOURS)
    lost += ["the record of results"] * bool(study.record)
    clauses = [f"Open-PSA has no place for {listed(lost, 20)}"] if lost else []
    if tried := [name for name, each in study.assemblies.items() if each.demands]:
        clauses.append(f"without the trials of {listed(tried)}, the file gives another reliability")
    if (time := time_of(study)) is not None and time != MISSION_TIME:
        clauses.append(
            f"the time, {format_time(time, study.unit)}, is kept only in an attribute that "
            "reliabkit reads: give it to any other tool as the mission time"
        )
    for change, concerns in _CHANGES.items():
        if names := [name for name, each in study.components.items() if concerns(each)]:
            clauses.append(change.format(listed(names)))
    return clauses
