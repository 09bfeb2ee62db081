"""Each component's symbols, and the moments of its reliability in terms of them."""

from collections.abc import Callable
from typing import NamedTuple

import sympy as sp

from reliabkit.common.errors import InputError
from reliabkit.model.component import Component, has_range, laws_of, on_demand, prior_of, wear_of
from reliabkit.model.priors.conjugate import Beta, Gamma, Known
from reliabkit.symbolic.integrals import mean_survival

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
