"""A study file's `structure`, `network` and `[blocks]`, read and written.

An expression such as `series(a, parallel(b, 'pump 2'))` is parsed, never evaluated.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from graphlib import CycleError, TopologicalSorter
from itertools import count
from typing import Any, NamedTuple

from reliabkit.common import checks
from reliabkit.common.checks import MAX_COMPONENTS, MAX_DEPTH
from reliabkit.common.display import listed
from reliabkit.common.errors import InputError, located
from reliabkit.model.structure import BLOCKS, GATES, Structure, network, series, substituted

KINDS = (*BLOCKS, *GATES)
MAX_INPUTS = 1_000_000

_BARE = r"""[^\s(),;='"\[\]{}][^\s(),;="\[\]{}]*+"""
_TOKEN = re.compile(
    rf"""\s*+(?:(?P<quoted>'(?>(?:[^']++|'')*)'|"(?>(?:[^"]++|"")*)")"""
    rf"""|(?P<call>{_BARE})\s*+\(|(?P<label>name)\s*+=|(?P<bare>{_BARE})|(?P<sign>\S))"""
)


class _Token(NamedTuple):
    kind: str
    text: str
    start: int


@dataclass
class _Call:
    kind: str
    start: int
    inputs: list[Structure | str] = field(default_factory=list)
    k: int | None = None
    name: str | None = None


def quoted(name: str) -> str:
    """A name as an expression writes it."""
    return name if re.fullmatch(_BARE, name) else "'" + name.replace("'", "''") + "'"


def parse_structure(text: str) -> Structure | str:
    """The structure, or the name if that is all there is. An error gives the column."""
    parser = _Parser(text)
    try:
        return parser.parse()
    except InputError as error:
        raise InputError(f"{parser.place()}: {error}") from None


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.at = 0
        self.tokens = self._tokens()
        self.open: list[_Call] = []
        self.names: set[str] = set()

    def place(self) -> str:
        line = self.text.count("\n", 0, self.at) + 1
        column = self.at - self.text.rfind("\n", 0, self.at)
        return f"line {line}, column {column}" if "\n" in self.text else f"column {column}"

    def parse(self) -> Structure | str:
        for _ in range(MAX_INPUTS):
            if self._input(next(self.tokens)):
                continue
            token = next(self.tokens)
            while token.kind == ")":
                self._close()
                token = next(self.tokens)
            if len(self.open) == 1:
                if token.kind == "end":
                    return self.open[0].inputs[0]
                raise InputError(f"{_described(token)} comes after the end of the structure")
            if token.kind != ",":
                raise self._unexpected(token, "a comma or a closing bracket")
        raise InputError(f"the structure has more inputs than the limit, {MAX_INPUTS:,}")

    def _tokens(self) -> Iterator[_Token]:
        self.open.append(_Call("", 0))
        for match in _TOKEN.finditer(self.text.rstrip()):
            kind = str(match.lastgroup)
            text, self.at = match[kind], match.start(kind)
            if kind == "quoted":
                text = text[1:-1].replace(text[0] * 2, text[0])
            yield _Token(text if kind == "sign" else kind, text, self.at)
        self.at = len(self.text.rstrip())
        while True:
            yield _Token("end", "", self.at)

    def _input(self, token: _Token) -> bool:
        """Take what stands between two commas. True if another input must follow at once."""
        call = self.open[-1]
        if call.kind in ("k_of_n", "atleast") and call.k is None:
            if token.kind != "bare" or not re.fullmatch(r"[+-]?[0-9]{1,9}", token.text):
                raise self._unexpected(token, f"a whole number, as in {call.kind}(2, a, b, c)")
            call.k = int(token.text)
        elif token.kind == "call":
            if len(self.open) > MAX_DEPTH:
                raise InputError(f"it is nested deeper than the limit, {MAX_DEPTH:,} levels")
            kind = checks.choice("the word before a bracket", token.text.lower(), KINDS)
            self.open.append(_Call(kind, token.start))
            return True
        elif token.kind in ("bare", "quoted"):
            self.names.add(checks.text("a name", token.text))
            if len(self.names) > 2 * MAX_COMPONENTS:
                raise InputError(f"it names more components than the limit, {MAX_COMPONENTS:,}")
            call.inputs.append(token.text)
        elif token.kind == "label" and call.kind and call.name is None:
            label = next(self.tokens)
            if label.kind not in ("bare", "quoted"):
                raise self._unexpected(label, "a name")
            call.name = label.text
        elif token.kind == ")":
            # An empty list, or a comma after the last input.
            self._close()
        else:
            raise self._unexpected(token, "a name, or a block such as series(a, b)")
        return False

    def _close(self) -> None:
        if len(self.open) == 1:
            raise InputError("unbalanced brackets: this one closes nothing")
        call = self.open.pop()
        self.at = call.start
        self.open[-1].inputs.append(Structure(call.kind, tuple(call.inputs), call.k, call.name))

    def _unexpected(self, token: _Token, wanted: str) -> InputError:
        if token.kind == "end" and len(self.open) > 1:
            self.at = self.open[-1].start
            return InputError(f"unbalanced brackets: {self.open[-1].kind}( is never closed")
        if token.kind in ("'", '"'):
            return InputError("this quote is never closed")
        hint = "; a name with spaces goes in quotes" if token.kind in ("bare", "call") else ""
        return InputError(
            f"expected {wanted}, not {_described(token)}{hint if 'comma' in wanted else ''}"
        )


def _described(token: _Token) -> str:
    return "nothing" if token.kind == "end" else checks.shown(token.text)


# A block whose key starts with this is only an abbreviation, and gives its part no name.
UNNAMED = "_"

Part = Structure | str


def read_structure(key: str, value: object, blocks: object, taken: Collection[str]) -> Structure:
    """`key` is "structure" or "network". No block may have one of the `taken` names."""
    with located(key):
        if key == "structure" and not isinstance(value, str):
            raise InputError(f'expected text such as "series(a, b)", not {checks.shown(value)}')
        if key == "network" and not isinstance(value, list):
            raise InputError(f"expected a list of [node, unit, node], not {checks.shown(value)}")
        top = _part(value)
    if not isinstance(blocks, Mapping):
        raise InputError(f"blocks must map each name to a structure, not {checks.shown(blocks)}")
    check_block_names(blocks, taken)
    if blocks:
        top = _with_blocks(top, blocks)
    return series(top) if isinstance(top, str) else top


def check_block_names(blocks: Collection[str], taken: Collection[str]) -> None:
    for name in blocks:
        if name in taken:
            raise InputError(f"blocks.{name}: a component has this name too")


def _part(value: object) -> Part:
    if isinstance(value, list):
        return network(value)
    return parse_structure(checks.text("a structure", value))


def _names(part: Part) -> tuple[str, ...]:
    return (part,) if isinstance(part, str) else part.units


def _with_blocks(top: Part, blocks: Mapping[str, object]) -> Part:
    parts = {}
    for name, value in blocks.items():
        with located(f"blocks.{name}"):
            parts[name] = _part(value)
    uses = {name: [n for n in _names(part) if n in parts] for name, part in parts.items()}
    try:
        order = list(TopologicalSorter(uses).static_order())
    except CycleError as error:
        cycle = listed(error.args[1][::-1], 10)
        raise InputError(f"blocks: a block contains itself: {cycle}") from None
    used = {*_names(top), *(name for names in uses.values() for name in names)}
    if unused := [repr(name) for name in parts if name not in used]:
        raise InputError(f"blocks: the structure never uses {listed(unused)}")
    built: dict[str, Part] = {}
    for name in order:
        part = parts[name]
        if isinstance(part, Structure) and part.name is None and not name.startswith(UNNAMED):
            part = replace(part, name=name)
        with located(f"blocks.{name}"):
            built[name] = _substituted(part, built)
    with located("structure"):
        return _substituted(top, built)


def _substituted(part: Part, built: Mapping[str, Part]) -> Part:
    if isinstance(part, str):
        return built.get(part, part)
    return substituted(part, built)


class Spelling:
    """A structure as expressions. A part that is named, shared or a network becomes a block."""

    def __init__(self, structure: Structure, taken: Collection[str]) -> None:
        self.rows = structure.rows
        self.top = len(self.rows) - 1
        names = Counter(row[3] for row in self.rows)
        uses = Counter(i for row in self.rows for i in row[1])
        in_network = {i for row in self.rows if row[0] == "network" for i in row[1]}
        spare = (key for number in count(1) if (key := f"{UNNAMED}{number}") not in taken)
        self.block_of: dict[int, str] = {}
        for number, (kind, _, _, name, _) in enumerate(self.rows):
            inner_network = kind == "network" and number != self.top
            if (
                name
                and name.strip()
                and names[name] == 1
                and name not in taken
                and name[0] != UNNAMED
            ):
                self.block_of[number] = name
            elif uses[number] > 1 or number in in_network or inner_network:
                self.block_of[number] = next(spare)

    def keys(self) -> dict[str, Any]:
        top = (
            quoted(self.block_of[self.top]) if self.top in self.block_of else self._value(self.top)
        )
        blocks = {name: self._value(number) for number, name in reversed(self.block_of.items())}
        return {"structure" if isinstance(top, str) else "network": top, "blocks": blocks or None}

    def _value(self, number: int) -> str | list[list[str]]:
        kind, inputs, _, _, edges = self.rows[number]
        if kind != "network":
            return self._expression(number)
        units = [i if isinstance(i, str) else self.block_of[i] for i in inputs]
        return [[start, unit, end] for unit, (start, end) in zip(units, edges, strict=True)]

    def _expression(self, root: int) -> str:
        pieces: list[str] = []
        # Text that is ready, or the number of a row to spell out.
        waiting: list[str | int] = [root]
        while waiting:
            item = waiting.pop()
            if isinstance(item, str):
                pieces.append(item)
                continue
            kind, inputs, k, name, _ = self.rows[item]
            named = [self.block_of.get(i, i) if isinstance(i, int) else i for i in inputs]
            terms = [i if isinstance(i, int) else quoted(i) for i in named]
            if k is not None:
                terms.insert(0, str(k))
            if name is not None and (name != self.block_of.get(item) or name.startswith(UNNAMED)):
                terms.append(f"name = {quoted(name)}")
            separated = [each for term in terms for each in (", ", term)][1:]
            waiting += [")", *reversed(separated), f"{kind}("]
        return "".join(pieces)
