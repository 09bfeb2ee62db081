"""Notebooks that people have copied import `system_of` from here."""

from reliabkit.analysis.posterior.system import system_of

__all__ = ["system_of"]
