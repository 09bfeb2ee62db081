"""A model's files as elements, with what each includes from its own folder and nowhere else.

Expat is used directly, since it gives line numbers and is several times faster than a tree
builder. It opens nothing by itself.
"""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree
from xml.parsers import expat

from reliabkit.common import checks
from reliabkit.common.checks import MAX_COMPONENTS, MAX_DEPTH, MAX_FILE_BYTES
from reliabkit.common.errors import InputError, located
from reliabkit.files.openpsa.grammar import OWN_TIME, ROOTS, STRAY_TEXT, TRUE_NAME, Element
from reliabkit.files.text import as_path, composed, decode, foreign_root, read_bytes, refuse_foreign

MAX_ELEMENTS = 20 * MAX_COMPONENTS
_NOTES = frozenset({"label", "attributes"})
_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,100}?encoding\s*=\s*[\"']([\w.-]+)")
_ENTITY = re.compile(r"&(?!(?:amp|lt|gt|quot|apos);)([^\s#&;]+);")
_UNPARSED = re.compile(r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)", re.DOTALL)


class Parsed(NamedTuple):
    """`length` counts its entities as expanded."""

    root: Element
    elements: int
    length: int
    may_include: bool


def parse(content: bytes, path: Path) -> Parsed:
    with located(path):
        text = _text(content)
        if not text.strip():
            raise InputError("the file is empty")
        if not text.lstrip().startswith("<"):
            refuse_foreign(text)
    parser = _Parser(text, path)
    return Parsed(parser.root(), parser.count, len(content) + parser.expansion, "include" in text)


class _Parser:
    def __init__(self, text: str, path: Path) -> None:
        # Editors leave blank lines above the XML declaration, where XML allows none.
        self._body, self._path = text.lstrip(), path
        self._skipped = text.count("\n", 0, len(text) - len(self._body))
        self._document = Element("", {}, path, 0)
        self._open = [self._document]
        self._entities: dict[str, str] = {}
        self._expat = expat.ParserCreate()
        self.count = self.expansion = 0

    def root(self) -> Element:
        parser, close = self._expat, self._open.pop
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = lambda tag: close()
        parser.CharacterDataHandler = self._characters
        parser.EntityDeclHandler = self._entity
        parser.AttlistDeclHandler = self._attribute_list
        parser.EndDoctypeDeclHandler = self._check_entities
        try:
            parser.Parse(self._body, True)
        except expat.ExpatError as error:
            last = self._open[-1]
            inside = f"; <{last.tag}> of line {last.line} is open" if last.tag else ""
            cause = expat.ErrorString(error.code)
            raise self._error(f"this is not valid XML: {cause}{inside}") from None
        finally:
            del self._expat  # Its handlers refer back to us, which would keep the text alive.
        if not self._document.children:
            raise InputError(f"{self._path}: the file holds nothing but a description")
        return self._document.children[0]

    def _error(self, message: str) -> InputError:
        line = self._expat.CurrentLineNumber + self._skipped
        return InputError(f"{self._path}: line {line}: {message}")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        stack = self._open
        line = self._expat.CurrentLineNumber + self._skipped
        element = Element(tag, attributes, self._path, line)
        if tag not in _NOTES:
            stack[-1].children.append(element)
        if tag == "attribute" and element.name in (TRUE_NAME, OWN_TIME) and stack[1:]:
            stack[-2].attributes[element.name] = composed(attributes.get("value", ""))
        stack.append(element)
        self.count += 1
        if len(stack) > MAX_DEPTH:
            raise self._error(f"elements are nested deeper than the limit, {MAX_DEPTH:,} levels")
        if self.count > MAX_ELEMENTS:
            raise self._error(f"the file has more elements than the limit, {MAX_ELEMENTS:,}")

    def _characters(self, data: str) -> None:
        if data.isspace():
            return
        siblings = self._open[-1].children
        if not siblings or siblings[-1].tag != STRAY_TEXT:
            line = self._expat.CurrentLineNumber + self._skipped
            siblings.append(Element(STRAY_TEXT, {"value": data}, self._path, line))

    def _entity(self, name: str, is_parameter: bool, value: str | None, *_: Any) -> None:
        """Only plain text is expanded: that cannot multiply, nor open a file."""
        if value is None or is_parameter:
            cause = "names another file" if value is None else "is a parameter entity"
        elif _ENTITY.search(value):
            cause = "holds another entity"
        else:
            self._entities.setdefault(name, value)
            return
        reference = f"{'%' if is_parameter else '&'}{name[:80]};"
        raise self._error(
            f"the entity {checks.shown(name)} {cause}, which is not supported; write the text that "
            f"it stands for in place of each {reference} and then delete its declaration"
        )

    def _attribute_list(self, tag: str, key: str, _: str, default: str | None, *__: Any) -> None:
        if default is not None:
            raise self._error(
                f"a default for {checks.shown(key)} is not supported; write it in each "
                f"<{tag[:80]}> that lacks it, and then delete this declaration"
            )

    def _check_entities(self) -> None:
        """Where a DOCTYPE names a file, expat would pass over an unknown entity in silence."""
        for found in _ENTITY.finditer(_UNPARSED.sub("", self._body)):
            if found[1] not in self._entities:
                raise self._error(
                    f"the entity {checks.shown(found[1])} is not declared in this file; write "
                    f"the text that it stands for in place of each {found[0][:80]}"
                )
        uses = _ENTITY.finditer(self._body)
        self.expansion = sum(len(self._entities.get(use[1], "")) for use in uses)
        if len(self._body) + self.expansion > MAX_FILE_BYTES:
            raise self._error(
                f"its entities make the file larger than the limit, {MAX_FILE_BYTES // 2**20} MiB"
            )


def _text(content: bytes) -> str:
    """A declared code page is believed, unless an editor has since saved the file as Unicode."""
    declared = _DECLARED.match(content)
    encoding = declared[1].decode() if declared else "utf-8"
    is_utf8 = content.decode(errors="ignore").encode() == content
    if is_utf8 or encoding.lower().startswith(("utf", "unicode", "us-ascii", "ascii")):
        return decode(content)
    try:
        return decode(content.decode(encoding).encode())
    except (LookupError, ValueError):
        raise InputError(f"line 1: cannot be read as {encoding}; save it as UTF-8") from None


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
