"""Parts lists and bills of materials."""

from reliabkit.files.parts.columns import PARTS
from reliabkit.files.parts.reading import Entry, read_parts

__all__ = ["PARTS", "Entry", "read_parts"]
