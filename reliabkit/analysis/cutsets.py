"""Which failures, together, bring the system down? Which units, together, keep it up?"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from reliabkit.analysis.posterior.system import system_of
from reliabkit.common import checks
from reliabkit.common.display import Result, Table, counted, format_probability, listed
from reliabkit.common.errors import InputError
from reliabkit.common.lazy import pd
from reliabkit.engine.cutsets import minimal_sets
from reliabkit.model.study import Study, unknown_units

# Up to this many, all are listed by default; past it, only the most probable.
_ALL_UP_TO = 100_000
_DEFAULT_TOP = 1_000
_MOST_NAMES = 20_000_000
_SHOWN = 20


@dataclass(frozen=True, repr=False, kw_only=True)
class CutSets(Result):
    """Minimal cut sets or, if `paths`, minimal path sets.

    `count` and `by_order` are exact, up to `max_order`, however few are listed. `sets` holds
    units' names, most probable first. `probabilities` are those of all a cut set's units having
    failed, or of all a path set's working; they are None where the study has rates and no time,
    or an event with no probability.
    """

    count: int
    by_order: Mapping[int, int]
    sets: tuple[tuple[str, ...], ...]
    probabilities: tuple[float, ...] | None
    paths: bool
    max_order: int | None
    coherent: bool
    time: float | None
    notes: tuple[str, ...]

    @property
    def summary(self) -> str:
        noun = f"minimal {'path' if self.paths else 'cut'} set"
        within = "" if self.max_order is None else f" of at most {counted(self.max_order, 'unit')}"
        sentence = f"The system has {_amount(self.count)} {noun}{'s' * (self.count != 1)}{within}."
        if 0 in self.by_order or (not self.count and self.max_order is None):
            works = self.paths == bool(self.count)
            state = "failed" if self.paths else "working"
            when = "whatever its units do" if self.coherent else f"with every unit {state}"
            return f"{sentence} It {'works' if works else 'has failed'} {when}."
        if self.sets and self.probabilities:
            chance = format_probability(self.probabilities[0])
            sentence += f" The most probable is {{{listed(self.sets[0], 8)}}}, at {chance}."
        if not self.paths and 1 in self.by_order:
            sentence += f" {counted(self.by_order[1], 'unit')} can fail it alone."
        return sentence

    def to_dict(self) -> dict[str, Any]:
        """The fields of the command's JSON."""
        return {
            "count": self.count,
            "path_sets" if self.paths else "cut_sets": [list(names) for names in self.sets],
            "probabilities": None if self.probabilities is None else list(self.probabilities),
            "by_order": {str(order): count for order, count in self.by_order.items()},
            "max_order": self.max_order,
            "coherent": self.coherent,
            "time": self.time,
            "notes": list(self.notes),
        }

    def to_frame(self) -> pd.DataFrame:
        """A row for each listed set."""
        columns: dict[str, Any] = {
            "units": [", ".join(names) for names in self.sets],
            "order": np.array([len(names) for names in self.sets], int),
        }
        if self.probabilities is not None:
            columns["probability"] = np.array(self.probabilities, float)
        return pd.DataFrame(columns)

    def _tables(self) -> list[Table]:
        orders = [(str(order), _amount(count)) for order, count in self.by_order.items()]
        if len(orders) > _SHOWN:
            orders[_SHOWN:] = [("higher", _amount(sum(list(self.by_order.values())[_SHOWN:])))]
        rows = [[listed(names, 8) or "(no unit)"] for names in self.sets[:_SHOWN]]
        for row, chance in zip(rows, self.probabilities or (), strict=False):
            row.append(format_probability(chance))
        header = ["path set" if self.paths else "cut set"]
        return [
            Table(("order", "count"), orders),
            Table([*header, "probability"] if self.probabilities else header, rows),
        ]

    def _notes(self) -> tuple[str, ...]:
        hidden = f"The first {_SHOWN} of the {len(self.sets):,} listed are shown."
        return (*self.notes, hidden) if len(self.sets) > _SHOWN else self.notes


def _amount(count: int) -> str:
    """Python refuses to print an integer of thousands of digits, and nobody would read it."""
    return f"{count:,}" if count < 10**40 else f"about {Decimal(count):.4e}"


def cutsets(
    study: Study,
    *,
    time: float | None = None,
    max_order: int | None = None,
    top: int | None = None,
    count_only: bool = False,
    paths: bool = False,
) -> CutSets:
    """The smallest sets of units whose failure fails the system, counted exactly.

    With `paths`, the smallest sets whose working keeps it working. `max_order` leaves out sets of
    more units. The `top` most probable are listed, at each unit's mean failure probability: by
    default all of them, or 1,000 if there are more than 100,000. `count_only` lists none.

    `time` is the mission's length, by default the requirement's. The method is Rauzy's (1993).
    """
    max_order = None if max_order is None else checks.whole("max_order", max_order, least=1)
    top = None if top is None else checks.whole("top", top)
    untimed = time is None and isinstance(study, Study) and _needs_time(study)
    system = system_of(study, 0.0 if untimed else time)
    unknown = unknown_units(study)
    unweighted = untimed or bool(unknown)
    family = minimal_sets(system.diagram, paths=paths)
    count, by_order, notes = family.count(max_order), {}, []
    try:
        by_order = {order: n for order, n in enumerate(family.counts(max_order)) if n}
    except InputError:
        notes.append("There are too many to count by order; give max_order for the low orders.")
    if not system.diagram.coherent:
        notes.append(_NOT_COHERENT[bool(paths)])
    if top is None and not count_only:
        top = count if count <= _ALL_UP_TO else _DEFAULT_TOP
        top = min(top, _MOST_NAMES // max(family.largest_order, 1))
        if top < count:
            notes.append(f"Only the first {top:,} are listed; ask for another number with top.")
    wanted = 0 if count_only or top is None else min(top, count)
    if wanted * max([10, min(by_order, default=family.largest_order)]) > _MOST_NAMES:
        raise InputError(f"top = {top:,} is too many sets to hold; lower top or max_order")
    if unweighted:
        weights = np.full(len(system.units), 0.5)
        lacking = (
            f"No probability is given for {listed(unknown)}" if unknown else "No time is given"
        )
        if wanted:
            notes.append(f"{lacking}, so the smallest sets come first, with no probability.")
    else:
        weights = system.prior.working if paths else system.prior.failed
    found = family.most_probable(weights, wanted, max_order) if wanted else []
    values = weights.tolist()
    ranked = sorted((-math.prod(sorted(values[i] for i in s)), len(s), s) for s in found)
    return CutSets(
        count=count,
        by_order=by_order,
        sets=tuple(tuple(system.units[i] for i in members) for _, _, members in ranked),
        probabilities=None if unweighted else tuple(-float(chance) for chance, _, _ in ranked),
        paths=bool(paths),
        max_order=max_order,
        coherent=system.diagram.coherent,
        time=None if unweighted else system.time,
        notes=(*study.notes, *notes),
    )


def _needs_time(study: Study) -> bool:
    has_rates = any(component.probability is None for component in study.components.values())
    return has_rates and study.requirement is None and study.time is None


_NOT_COHERENT = (
    "The tree is not coherent. Each set fails the system while every other unit works; a further "
    "failure may restore it, so these sets overstate how it fails.",
    "The tree is not coherent. Each set keeps the system working while every other unit has "
    "failed; a further working unit may fail it, so these sets overstate how it works.",
)
