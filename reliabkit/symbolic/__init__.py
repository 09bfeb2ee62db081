"""Formulas for a small system's variance and importance measures, derived with sympy."""

from reliabkit.symbolic.algebra import density, expectation
from reliabkit.symbolic.derivation import Derivation, derive

__all__ = ["Derivation", "density", "derive", "expectation"]
