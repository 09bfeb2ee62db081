"""One file's bytes as elements.

Expat is used directly, since it gives line numbers and is several times faster than a tree
builder. It opens nothing by itself.
"""

import re
from pathlib import Path
from typing import Any, NamedTuple
from xml.parsers import expat

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.common.limits import MAX_COMPONENTS, MAX_DEPTH, MAX_FILE_BYTES
from reliabkit.files.foreign import refuse_foreign
from reliabkit.files.openpsa.syntax.elements import OWN_TIME, STRAY_TEXT, TRUE_NAME, Element
from reliabkit.files.text import composed, decode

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
