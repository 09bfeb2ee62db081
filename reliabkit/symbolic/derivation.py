"""The variance and the uncertainty measures of a small system, as formulas."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import sympy as sp

from reliabkit.common import checks
from reliabkit.common.display import Result, Table, counted, listed
from reliabkit.common.errors import InputError, located
from reliabkit.common.lazy import pd
from reliabkit.model.structure import Structure, failure_graph
from reliabkit.model.study import Study
from reliabkit.symbolic.algebra import (
    TIME,
    Algebra,
    Knowledge,
    coefficients,
    knowledge_of,
    readable,
)

# A formula can have 3^units terms.
MOST_UNITS = 7
# Var(q) = b − a² cancels twice as many digits as q has leading zeros.
_DIGITS = 250
_MEASURES = {
    "birnbaum": "B",
    "pan_tai": "PT",
    "variance_improvement": "VI",
    "bier": "Bier",
    "variance_rrw": "RRWV",
}


@dataclass(frozen=True, repr=False, kw_only=True)
class Derivation(Result):
    """Formulas in which subscript i stands for the i-th of `components`.

    `reliability` is R in the components' reliabilities r. The others are written in the moments
    a = E[r], b = E[r²] and so on, whose closed forms are in `moments`. `mean` and `variance` are
    R's, and each measure maps a unit's name to its formula.
    """

    components: tuple[str, ...]
    reliability: sp.Expr
    moments: Mapping[sp.Symbol, sp.Expr]
    mean: sp.Expr
    variance: sp.Expr
    birnbaum: Mapping[str, sp.Expr]
    pan_tai: Mapping[str, sp.Expr]
    variance_improvement: Mapping[str, sp.Expr]
    bier: Mapping[str, sp.Expr]
    variance_rrw: Mapping[str, sp.Expr]
    _values: Mapping[sp.Symbol, float] = field(compare=False)

    @property
    def summary(self) -> str:
        return f"R = {self.reliability}, where r is a component's reliability."

    def closed_form(self, formula: sp.Expr) -> sp.Expr:
        """`formula` with each moment written out in α, β and t."""
        return sp.sympify(formula, strict=True).xreplace(self.moments)

    def evaluate(self, formula: sp.Expr, *, time: float | None = None) -> float:
        """The value of `formula` for the study, with no digit lost to cancellation."""
        given = dict(self._values)
        if time is not None:
            given[TIME] = checks.non_negative("time", time)
        formula = sp.sympify(formula, strict=True)
        if unknown := self.closed_form(formula).free_symbols - set(given):
            names = ", ".join(sorted(map(str, unknown)))
            raise InputError(f"no value for {names}: derive from a Study, and give it a time")
        floats = {symbol: sp.Float(value, _DIGITS) for symbol, value in given.items()}
        # As fractions, terms that cancel in the algebra cancel exactly.
        exact = {
            symbol: sp.Rational(self.moments.get(symbol, symbol).xreplace(floats).evalf(_DIGITS))
            for symbol in formula.free_symbols
        }
        value = formula.xreplace(exact)
        if value is sp.nan:
            raise InputError("the formula is 0/0 here, since nothing is uncertain at this time")
        return float(sp.oo if value is sp.zoo else value)

    def latex(self) -> str:
        r"""All the formulas, as an `aligned` environment. `sympy.latex` gives a single one."""
        lines = [("R", self.reliability), *((sp.latex(s), e) for s, e in self.moments.items())]
        lines += [(r"\mathrm{E}[R]", self.mean), (r"\mathrm{Var}(R)", self.variance)]
        for measure, mark in _MEASURES.items():
            lines += [
                (rf"I^{{\mathrm{{{mark}}}}}(\text{{{_latex_text(unit)}}})", formula)
                for unit, formula in getattr(self, measure).items()
            ]
        body = " \\\\\n".join(f"{name} &= {sp.latex(formula)}" for name, formula in lines)
        return f"\\begin{{aligned}}\n{body}\n\\end{{aligned}}"

    def to_frame(self) -> pd.DataFrame:
        """The formulas, laid out as `importance` lays out its numbers."""
        columns = {measure: dict(getattr(self, measure)) for measure in _MEASURES}
        return pd.DataFrame(columns).rename_axis("component")

    def _tables(self) -> list[Table]:
        numbers = [(name, str(i)) for i, name in enumerate(self.components, start=1)]
        return [Table(("component", "subscript"), numbers)]


def _latex_text(name: str) -> str:
    special = {"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}"}
    return "".join(special.get(c, "\\" + c if c in "#$%&_{}" else c) for c in name)


def derive(study: Study | Structure) -> Derivation:
    """The formulas for a system of up to seven units.

    With a bare structure, each unit has a Gamma rate of its own. A study also says which rates are
    known or shared, and gives `Derivation.evaluate` its numbers.
    """
    if not isinstance(study, Study | Structure):
        raise InputError(f"expected a Study or a Structure, not {checks.shown(study)}")
    if not 1 <= len(study.units) <= MOST_UNITS:
        raise InputError(
            f"formulas are for 1 to {MOST_UNITS} units, and this system has "
            f"{counted(len(study.units), 'unit')}; `importance` gives the numbers for any size"
        )
    if isinstance(study, Structure):
        units = sorted(study.units)
        knowledge = {unit: knowledge_of(None, i) for i, unit in enumerate(units, start=1)}
        return _derive(study, {unit: unit for unit in units}, knowledge, None)
    if tried := [name for name, each in study.assemblies.items() if each.demands]:
        raise InputError(
            f"formulas take the components to be independent, and trials of {listed(tried)} tie "
            "them together"
        )
    knowledge = {}
    for number, (name, component) in enumerate(study.components.items(), start=1):
        with located(f"components.{name}"):
            knowledge[name] = knowledge_of(component, number)
    time = study.requirement.time if study.requirement else study.time
    return _derive(study.structure, study.units, knowledge, time)


def _derive(
    structure: Structure,
    owner_of: Mapping[str, str],
    knowledge: Mapping[str, Knowledge],
    time: float | None,
) -> Derivation:
    names, units = list(knowledge), list(owner_of)
    owners = [names.index(owner_of[unit]) for unit in units]
    algebra = Algebra(list(knowledge.values()), [2 * owners.count(i) for i in range(len(names))])
    terms = coefficients(failure_graph(structure, units))
    system = algebra.polynomial(terms, owners)
    variance = algebra.variance(system)
    measures: dict[str, Any] = {measure: {} for measure in _MEASURES}
    for place, (unit, owner) in enumerate(zip(units, owners, strict=True)):
        slope_terms = {(*e[:place], 0, *e[place + 1 :]): c for e, c in terms.items() if e[place]}
        slope, r = algebra.polynomial(slope_terms, owners), algebra.ring.gens[owner]
        pan_tai = algebra.mean(slope**2)
        if owners.count(owner) == 1:
            improvement = pan_tai * algebra.variance(r)
        else:  # The total Sobol variance of the shared rate.
            improvement = algebra.mean(system**2 - algebra.averaged(system, [owner]) ** 2)
        at_means = [(each, algebra.averaged(each)) for each in algebra.ring.gens[: len(names)]]
        rest = algebra.variance(system.subs(r, 1))
        measures["birnbaum"][unit] = readable(slope.compose(at_means))
        measures["pan_tai"][unit] = pan_tai
        measures["variance_improvement"][unit] = improvement
        measures["bier"][unit] = improvement / variance if variance != 0 else sp.S.Zero
        measures["variance_rrw"][unit] = (
            sp.S.One if variance == 0 else sp.oo if rest == 0 else variance / rest
        )
    values = {symbol: value for each in knowledge.values() for symbol, value in each.values.items()}
    return Derivation(
        components=tuple(names),
        reliability=readable(system),
        moments=algebra.moments,
        mean=algebra.mean(system),
        variance=variance,
        _values=values if time is None else {**values, TIME: time},
        **measures,
    )
