"""Polynomials in the components' reliabilities r, and their means. It shares no engine code.

Rates are independent, so any such mean follows from E[r], E[r²], ... of each component, and each
of those is one integral. sympy does each one; none is looked up.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from string import ascii_lowercase
from typing import Any, NamedTuple

import sympy as sp
from sympy.polys.rings import PolyElement

from reliabkit.common.errors import InputError
from reliabkit.engine.circuit import Gate, Graph, Op
from reliabkit.model.component import Component, has_range, laws_of, on_demand, prior_of, wear_of
from reliabkit.model.priors.conjugate import Beta, Gamma, Known


def density(rate: sp.Expr, alpha: sp.Expr, beta: sp.Expr) -> sp.Expr:
    """The Gamma density of `rate`, with shape `alpha` and mean `alpha / beta`."""
    return beta**alpha * rate ** (alpha - 1) * sp.exp(-beta * rate) / sp.gamma(alpha)


def expectation(expression: sp.Expr, rate: sp.Symbol, alpha: sp.Expr, beta: sp.Expr) -> sp.Expr:
    """The mean of `expression` when `rate` follows Gamma(`alpha`, `beta`), by integration.

    Declare the symbols positive. Where the integral converges only for some values, the result
    is a `Piecewise` that gives the condition.
    """
    if not isinstance(rate, sp.Symbol):
        raise InputError(f"rate must be a sympy Symbol, not {rate!r}")
    for name, value in (("alpha", alpha), ("beta", beta)):
        if not sp.sympify(value, strict=True).is_positive:
            raise InputError(f"{name} must be a number above 0, or made with positive=True")
    integral = sp.integrate(expression * density(rate, alpha, beta), (rate, 0, sp.oo))
    if isinstance(integral, sp.Piecewise):
        (value, condition), *rest = integral.args
        return sp.Piecewise((_tidied(value), condition), *rest)
    return _tidied(integral)


def _tidied(value: sp.Expr) -> sp.Expr:
    """sympy leaves (β + t)^α as β^α (1 + t/β)^α, and ratios of Gamma functions uncancelled."""
    factored = sp.gammasimp(value).replace(lambda e: e.is_Pow, lambda e: sp.factor(e.base) ** e.exp)
    return sp.powsimp(sp.expand_power_base(factored), combine="exp")


@cache
def _survival() -> sp.Lambda:
    rate, alpha, beta, hours = sp.symbols("lambda alpha beta h", positive=True)
    return sp.Lambda((alpha, beta, hours), expectation(sp.exp(-rate * hours), rate, alpha, beta))


def mean_survival(alpha: sp.Expr, beta: sp.Expr, hours: sp.Expr) -> sp.Expr:
    """E[exp(−rate × hours)]. It is integrated once, for all components."""
    return _survival()(alpha, beta, hours)


TIME = sp.Symbol("t", positive=True)


class Knowledge(NamedTuple):
    """`moment(k)` is E[r^k] for one unit's reliability r. `values` has each symbol's number."""

    moment: Callable[[int], sp.Expr]
    certain: bool
    values: dict[sp.Symbol, float]


def knowledge_of(component: Component | None, number: int) -> Knowledge:
    """With no component, a Gamma rate whose parameters have no values."""
    alpha, beta, rate, chance, scale, shape = (
        sp.Symbol(f"{name}_{number}", positive=True)
        for name in ("alpha", "beta", "lambda", "Q", "eta", "gamma")
    )
    if component is None:
        return Knowledge(lambda k: mean_survival(alpha, beta, k * TIME), False, {})
    prior, wear = prior_of(component), wear_of(component)
    if component.common_cause or has_range(component):
        raise InputError(
            "formulas cannot take a common_cause, or a range of weibull_shape or acceleration"
        )
    if isinstance(prior, Beta) and not component._laws:
        weights = {alpha: prior.alpha, beta: prior.beta}
        return Knowledge(lambda k: sp.rf(beta, k) / sp.rf(alpha + beta, k), False, weights)
    if on_demand(component) and prior.certain and not component._laws:
        return Knowledge(lambda k: (1 - chance) ** k, True, {chance: prior.mean})
    if not isinstance(prior, Gamma | Known) or any(law != wear for law in laws_of(component)):
        raise InputError(
            "formulas need a value that is known, a rate with a Gamma prior, or a probability with "
            "a Beta prior"
        )
    hours, values = TIME, {}
    if component.weibull_shape is not None:
        hours, values = (TIME / scale) ** shape, {scale: wear.scale, shape: wear.shape}
    if isinstance(prior, Known):
        return Knowledge(lambda k: sp.exp(-k * rate * hours), True, {**values, rate: prior.mean})
    values |= {alpha: prior.alpha, beta: prior.beta}
    return Knowledge(lambda k: mean_survival(alpha, beta, k * hours), False, values)


def coefficients(graph: Graph) -> dict[tuple[int, ...], int]:
    """R in the units' reliabilities: each term's exponents, 0 or 1, and its coefficient."""
    count = graph.variables
    # In a state, bit i is set when unit i works.
    table = [
        int(not _fails(graph, [not state >> i & 1 for i in range(count)]))
        for state in range(2**count)
    ]
    for i in range(count):  # Möbius inversion
        for state in range(2**count):
            if state >> i & 1:
                table[state] -= table[state ^ 1 << i]
    return {
        tuple(state >> i & 1 for i in range(count)): coefficient
        for state, coefficient in enumerate(table)
        if coefficient
    }


def _fails(graph: Graph, failed: list[bool]) -> bool:
    for gate in graph.gates:
        failed.append(_output(gate, [failed[i] for i in gate.inputs]))
    return failed[-1]


def _output(gate: Gate, inputs: Sequence[bool]) -> bool:
    if gate.op == Op.DISCONNECTED:
        working = [set(ends) for ends, down in zip(gate.edges, inputs, strict=True) if not down]
        reached = {0}
        for _ in working:
            reached = reached.union(*(ends for ends in working if ends & reached))
        return 1 not in reached
    count = sum(inputs)
    return {
        Op.AND: count == len(inputs),
        Op.OR: count > 0,
        Op.ATLEAST: count >= gate.k,
        Op.NOT: count == 0,
        Op.XOR: count % 2 == 1,
    }[gate.op]


_MOST_FACTORED_TERMS = 40


class Algebra:
    """Polynomials in each component's r, and in the moments that take its place when averaged."""

    def __init__(self, knowledge: Sequence[Knowledge], most_powers: Sequence[int]) -> None:
        self.count = len(knowledge)
        self.moments: dict[sp.Symbol, sp.Expr] = {}
        # For each component and power of r: which generator stands for its mean, to what power.
        self._means: list[list[tuple[int, int]]] = []
        for i, (known, most) in enumerate(zip(knowledge, most_powers, strict=True), start=1):
            first, powers = self.count + len(self.moments), range(1, most + 1)
            for k in [1] if known.certain else powers:
                self.moments[sp.Symbol(f"{ascii_lowercase[k - 1]}_{i}")] = known.moment(k)
            self._means.append(
                [(first, k) if known.certain else (first + k - 1, 1) for k in powers]
            )
        self.r = [sp.Symbol(f"r_{i + 1}") for i in range(self.count)]
        self.ring = sp.ring([*self.r, *self.moments], sp.ZZ)[0]

    def polynomial(self, terms: Mapping[tuple[int, ...], int], owners: Sequence[int]) -> Any:
        """From terms in the units' reliabilities: units that share a rate have the same r."""
        total = self.ring.zero
        for exponents, coefficient in terms.items():
            powers = [0] * self.ring.ngens
            for owner, exponent in zip(owners, exponents, strict=True):
                powers[owner] += exponent
            total += self.ring({tuple(powers): coefficient})
        return total

    def averaged(self, polynomial: PolyElement, over: Sequence[int] | None = None) -> Any:
        terms: dict[tuple[int, ...], int] = {}
        for exponents, coefficient in polynomial.items():
            powers = list(exponents)
            for i in range(self.count) if over is None else over:
                if powers[i]:
                    generator, power = self._means[i][powers[i] - 1]
                    powers[i], powers[generator] = 0, powers[generator] + power
            terms[tuple(powers)] = terms.get(tuple(powers), 0) + coefficient
        return self.ring(terms)

    def mean(self, polynomial: PolyElement) -> sp.Expr:
        return readable(self.averaged(polynomial))

    def variance(self, polynomial: PolyElement) -> sp.Expr:
        square, mean = self.averaged(polynomial**2), self.averaged(polynomial)
        if square == mean**2:
            return sp.S.Zero
        return readable(square) - readable(mean) ** 2


def readable(polynomial: PolyElement) -> sp.Expr:
    """Factored if it is short, and as `a (1 − b)` where sympy would write `−a (b − 1)`."""
    if len(polynomial) > _MOST_FACTORED_TERMS:
        return polynomial.as_expr()
    sign, factors = polynomial.factor_list()
    parts = []
    for factor, power in factors:
        flipped = sign < 0 and power % 2 and len(factor) > 1
        sign = -sign if flipped else sign
        parts.append((-factor if flipped else factor).as_expr() ** power)
    return sp.Mul(sign, *parts)
