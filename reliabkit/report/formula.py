"""The table rule's estimate as lines of arithmetic, for a calculator or a spreadsheet."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from reliabkit.analysis.posterior.system import diagram_of
from reliabkit.model.component import untestable_because
from reliabkit.model.knowledge import span
from reliabkit.model.structure import Structure
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.options.catalogue import TestOption
from reliabkit.planning.statistics.estimate import Credit, accelerations

# A longer product goes on over several lines, and a larger block of twins becomes a diagram.
_MOST_FACTORS, _MOST_TWINS = 20, 40
_ATOM, _PRODUCT, _SUM = range(3)
_IN_SERIES, _IN_PARALLEL = ("series", "or", "false"), ("parallel", "and", "true")


class Effect(NamedTuple):
    """What one article of a `test` adds to a component's totals: as much as `weight` articles.

    A life counts at `pace` times its time. A component with no `credit` cannot be moved by tests.
    """

    test: TestOption
    part: str
    credit: Credit | None
    pace: float
    weight: float

    @property
    def shape(self) -> float | None:
        return self.credit and self.credit.shape


def known_in(campaign: Campaign) -> set[str]:
    """The components that no test can move."""
    return {name for name, each in campaign.study.components.items() if untestable_because(each)}


def effects_of(campaign: Campaign) -> list[Effect]:
    study, effects, known = campaign.study, [], known_in(campaign)
    credits = {each.name: each for each in campaign._rule.credits if each.name not in known}
    for test in campaign._rule.options:
        bench = study.benches.get(test.subject)
        for part in bench.names if bench else [test.subject]:
            credit, pace = credits.get(part), 1.0
            if credit and credit.shape and test.source:
                # A source estimates the life in service, which is taken at the lowest acceleration.
                speeds = span(study.components[part].acceleration)
                pace = sum(speeds) / 2 / speeds[0]
            elif credit and credit.shape:
                pace = dict(accelerations(campaign._applied.system, part))[test.subject]
            effects.append(Effect(test, part, credit, pace, test.source_worth or 1))
    return effects


def alike(credit: Credit) -> dict[float, list[str]]:
    """A component's units, by their share of its estimate."""
    groups: dict[float, list[str]] = {}
    for unit, share in credit.units.items():
        groups.setdefault(share, []).append(unit)
    return groups


class Term(NamedTuple):
    """A chance of working: in symbols, with numbers for those, and as a value."""

    symbols: str
    numbers: str
    value: float
    binding: int = _ATOM

    def within(self, form: str, value: float, binding: int, *, holds: int) -> Term:
        """Put in the place of {} in `form`, in brackets if it binds more loosely than `holds`."""
        form = form if self.binding <= holds else form.replace("{}", "({})")
        return Term(form.format(self.symbols), form.format(self.numbers), value, binding)


_ZERO, _ONE = Term("0", "0", 0.0), Term("1", "1", 1.0)


def _joined(terms: Sequence[Term], sign: str, value: float, binding: int) -> Term:
    if len(terms) == 1:
        return terms[0]
    parts = [each.within("{}", 0, _ATOM, holds=binding) for each in terms]
    symbols, numbers, *_ = zip(*parts, strict=True)
    return Term(sign.join(symbols), sign.join(numbers), value, binding)


def _product(terms: Iterable[Term]) -> Term:
    counts = Counter(each for each in terms if each != _ONE)
    if _ZERO in counts or not counts:
        return _ZERO if counts else _ONE
    factors = [
        each.within(f"{{}}^{count}", each.value**count, _PRODUCT, holds=_ATOM)
        if count > 1
        else each
        for each, count in counts.items()
    ]
    return _joined(factors, " × ", math.prod(each.value for each in factors), _PRODUCT)


def _sum(terms: Iterable[Term]) -> Term:
    kept = [each for each in terms if each != _ZERO] or [_ZERO]
    return _joined(kept, " + ", sum(each.value for each in kept), _SUM)


def _not(term: Term) -> Term:
    return term.within("1 − {}", 1 - term.value, _SUM, holds=_PRODUCT)


class Formula:
    """The system's chance of working, from each unit's. The last of `lines` is the system's.

    Each line has its symbol, what it stands for, and its term. `symbol` names a line by its number.
    A block whose inputs are independent has its usual formula. Anything else is a decision diagram,
    with a line for each node: if this unit works, then one chance, and otherwise another.
    """

    def __init__(
        self,
        structure: Structure,
        units: Mapping[str, Term],
        symbol: Callable[[int], str],
        decimals: int = 6,
    ) -> None:
        self.lines: list[tuple[str, str, Term]] = []
        self._symbol, self._decimals = symbol, decimals
        uses = Counter(each for row in structure.rows for each in row[1])
        if max(uses.values(), default=1) > 1:
            blocks = [self._nodes(structure, {unit: units[unit] for unit in structure.units})]
        else:
            blocks = []
            for kind, inputs, k, name, edges in structure.rows:
                terms = [units[i] if isinstance(i, str) else blocks[i] for i in inputs]
                block = self._block(kind, terms, k, edges)
                what = f"{k} of {len(terms)}" if kind == "k_of_n" else kind
                last = len(blocks) == len(structure.rows) - 1
                blocks.append(block if last else self._named(block, name or what))
        self.lines.append(("estimate", "the system", blocks[-1]))

    def _named(self, term: Term, what: str) -> Term:
        if term.binding == _ATOM:
            return term
        self.lines.append((self._symbol(len(self.lines)), what, term))
        return Term(self.lines[-1][0], f"{term.value:.{self._decimals}f}", term.value)

    def _all(self, terms: Sequence[Term]) -> Term:
        factors = [_product([each] * count) for each, count in Counter(terms).items()]
        while len(factors) > _MOST_FACTORS:
            factors[:_MOST_FACTORS] = [self._named(_product(factors[:_MOST_FACTORS]), "so far")]
        return _product(factors)

    def _block(
        self, kind: str, terms: list[Term], k: int | None, edges: tuple[tuple[str, str], ...]
    ) -> Term:
        if kind in _IN_SERIES:
            return self._all(terms)
        if kind in _IN_PARALLEL:
            return terms[0] if len(terms) == 1 else _not(self._all([*map(_not, terms)]))
        if k and len(set(terms)) == 1 and (n := len(terms)) <= _MOST_TWINS:
            ways = {j: math.comb(n, j) for j in range(k if kind == "k_of_n" else n - k + 1, n + 1)}
            return _sum(
                _product([Term(str(w), str(w), w), *terms[:j], *map(_not, terms[j:])])
                for j, w in reversed(ways.items())
            )
        inputs = {str(number): term for number, term in enumerate(terms)}
        return self._nodes(Structure(kind, tuple(inputs), k, edges=edges), inputs)

    def _nodes(self, structure: Structure, inputs: Mapping[str, Term]) -> Term:
        table = diagram_of(structure, tuple(inputs)).table
        # The diagram is true when the system has failed.
        slots = [_ONE, _ZERO, *inputs.values()]
        uses = Counter(slot for _, *below in table.nodes() for slot in below)
        for node, tested, if_failed, if_working in table.nodes():
            ways = [slots[tested], slots[if_working]], [_not(slots[tested]), slots[if_failed]]
            term = _sum(map(_product, ways))
            # A product that is used once needs no line of its own.
            brief = term.binding == _PRODUCT and term.symbols.count("×") < _MOST_FACTORS
            unnamed = node == table.root or (brief and uses[node] == 1)
            slots.append(term if unnamed else self._named(term, "node"))
        return slots[table.root]
