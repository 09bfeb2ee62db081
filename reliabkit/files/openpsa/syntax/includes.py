"""A model's files, each with the files that it includes, from its own folder and nowhere else."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.common.limits import MAX_FILE_BYTES
from reliabkit.files.foreign import foreign_root
from reliabkit.files.openpsa.syntax.elements import Element
from reliabkit.files.openpsa.syntax.grammar import ROOTS
from reliabkit.files.openpsa.syntax.parsing import MAX_ELEMENTS, parse
from reliabkit.files.text import as_path, read_bytes

MOST_NESTED = 50
MOST_INCLUDES = 10_000
_ADDRESS = re.compile(r"[A-Za-z][\w+.-]+:|//")
# Steps such as /name, /* and /name[@name='pumps'], of which the first may begin with //.
_PATH = re.compile(r"""xpointer\((/?(?:/(?:[\w-]+|\*)(?:\[@[\w-]+=(?:'[^']*'|"[^"]*")\])?)+)\)""")


class _Size(NamedTuple):
    elements: int = 0
    length: int = 0
    includes: int = 0


def read_roots(paths: Iterable[Path]) -> list[Element]:
    """Each file's root element, with every include replaced by what it names."""
    # A file reached twice gives the very same elements, which then count as defined once.
    read: dict[Path, tuple[Element, _Size]] = {}
    roots = [_Reader(path, read).root(path) for path in paths]
    for root in roots:
        if root.tag not in ROOTS:
            raise root.error(foreign_root(root.tag))
    return roots


class _Reader:
    """One given file. The limits on size hold for it and its includes together."""

    def __init__(self, path: Path, read: dict[Path, tuple[Element, _Size]]) -> None:
        self._folder, self._read = _real(path.parent), read
        self._open: dict[Path, Path] = {}
        self._size = _Size()

    def root(self, path: Path) -> Element:
        real = _real(path)
        if real in self._read:
            self._count(self._read[real][1], path)
            return self._read[real][0]
        with located(path):
            content = read_bytes(path)
        before = self._size
        root, elements, length, may_include = parse(content, path)
        self._count(_Size(elements, length), path)
        self._open[real] = path
        for element in root.walk() if may_include else ():
            if element.children and any(map(_is_include, element.children)):
                element.children = self._expanded(element.children)
        del self._open[real]
        self._read[real] = root, _Size(*(a - b for a, b in zip(self._size, before, strict=True)))
        return root

    def _count(self, more: _Size, path: Path) -> None:
        self._size = _Size(*map(sum, zip(self._size, more, strict=True)))
        limits = (
            (MAX_ELEMENTS, f"{MAX_ELEMENTS:,} elements"),
            (MAX_FILE_BYTES, f"{MAX_FILE_BYTES // 2**20} MiB"),
            (MOST_INCLUDES, f"{MOST_INCLUDES:,} includes"),
        )
        for size, (most, limit) in zip(self._size, limits, strict=True):
            if size > most:
                raise InputError(f"{path}: with this file, the model passes the limit of {limit}")

    def _expanded(self, children: list[Element]) -> list[Element]:
        return [each for c in children for each in (self._included(c) if _is_include(c) else [c])]

    def _included(self, include: Element) -> list[Element]:
        with located(include.place):
            path = self._target(include)
        self._count(_Size(includes=1), path)
        if not os.path.exists(path):
            # XInclude's fallback is the author's own choice for a missing file.
            for child in include.children:
                if child.tag.endswith(":fallback"):
                    return self._expanded(child.children)
        if not os.path.isfile(path):
            raise include.error(f"there is no file {str(path)!r} to include")
        chosen = _pointed(self.root(path), include)
        return [each for e in chosen for each in (e.children if e.tag in ROOTS else [e])]

    def _target(self, include: Element) -> Path:
        name = include.word("file") or unquote(include.word("href"))
        if not name:
            raise InputError("an include must name a file, with href or file")
        if include.word("parse", "xml") != "xml":
            raise InputError(f"{checks.shown(name)} can be included only as XML")
        path = include.file.parent / as_path(name.replace("\\", "/"))
        if _ADDRESS.match(name) or not _real(path).is_relative_to(self._folder):
            raise InputError(
                f"{checks.shown(name)} is outside the model's folder, and is not read; copy it "
                "into the folder, and include the copy"
            )
        if _real(path) in self._open:
            chain = " -> ".join(each.name for each in (*self._open.values(), path))
            raise InputError(f"the includes form a cycle: {chain}")
        if len(self._open) > MOST_NESTED:
            raise InputError(f"includes are nested deeper than the limit, {MOST_NESTED}")
        return path


def _real(path: Path) -> Path:
    """With every link followed. Unlike `Path.resolve`, it does not raise on a loop of them."""
    return Path(os.path.realpath(path))


def _is_include(element: Element) -> bool:
    return element.tag == "include" or element.tag.endswith(":include")


def _pointed(root: Element, include: Element) -> list[Element]:
    """The elements that the include's xpointer chooses, by ElementTree's XPath."""
    if not (pointer := include.word("xpointer")):
        return [root]
    if not (path := _PATH.fullmatch(pointer)):
        raise include.error(
            f"the xpointer {checks.shown(pointer)} is not supported; give a plain path, "
            "such as xpointer(/opsa-mef/*)"
        )
    document = ElementTree.Element("")
    copies = [(ElementTree.SubElement(document, root.tag, root.attributes), root)]
    for copy, element in copies:
        copies += [(ElementTree.SubElement(copy, c.tag, c.attributes), c) for c in element.children]
    originals = dict(copies)
    chosen = [originals[copy] for copy in document.findall(f".{path[1]}")]
    if not chosen and root.children:
        raise include.error(f"the xpointer {checks.shown(pointer)} finds nothing in {root.file}")
    return chosen
