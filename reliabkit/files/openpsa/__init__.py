"""Fault trees in the Open-PSA Model Exchange Format."""

from reliabkit.files.openpsa.export.losses import losses
from reliabkit.files.openpsa.export.tree import openpsa_text
from reliabkit.files.openpsa.reading import read_openpsa

__all__ = ["losses", "openpsa_text", "read_openpsa"]
