"""Fault trees in the Open-PSA Model Exchange Format. Reading them does not load `export`."""

from reliabkit.files.openpsa.reading import read_openpsa

__all__ = ["read_openpsa"]
