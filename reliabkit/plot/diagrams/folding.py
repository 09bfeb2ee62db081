"""The part of a structure that a picture has room for."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

from reliabkit.model.structure import Edges, Structure

Input = str | int  # a unit's name, or a row of the structure


@dataclass(eq=False)
class Part:
    """One thing to draw. `kind` is a structure's kind, "unit", "folded", "more" or "transfer"."""

    kind: str
    name: str | None = None
    k: int | None = None
    size: int = 0  # its inputs, drawn or not
    edges: Edges = ()
    inputs: list[Part] = field(default_factory=list)
    hidden: Sequence[Input] = ()  # what is not drawn, and that this part stands for
    mark: str = ""  # joins a transfer to the gate that it repeats
    value: float = math.nan  # a unit's importance, or the greatest among the hidden units
    text: str = ""


class Folder:
    """Opens a structure level by level, the most important inputs first if values are given."""

    def __init__(self, structure: Structure, values: Mapping[str, float]) -> None:
        self.rows = structure.rows
        self.peak: dict[Input, float] = dict(values.items())
        for number, row in enumerate(self.rows):
            self.peak[number] = self._peak(row[1])
        self._counts: dict[tuple[Input, ...], int] = {}

    def _peak(self, items: Sequence[Input]) -> float:
        values = (self.peak.get(item, math.nan) for item in items)
        return max((value for value in values if not math.isnan(value)), default=math.nan)

    def _rank(self, item: Input) -> float:
        value = self.peak.get(item, math.nan)
        return math.inf if math.isnan(value) else -value

    def example(self, item: Input) -> str | None:
        """A unit inside, by which to recognise a part that has no name: the most important."""
        while isinstance(item, int):
            if not self.rows[item][1]:
                return None
            item = min(self.rows[item][1], key=self._rank)
        return item

    def count(self, items: Sequence[Input]) -> int:
        """How many different units these inputs hold."""
        key = tuple(items)
        if key not in self._counts:
            seen, waiting = set(key), list(key)
            while waiting:
                item = waiting.pop()
                if isinstance(item, int):
                    fresh = set(self.rows[item][1]) - seen
                    seen |= fresh
                    waiting.extend(fresh)
            self._counts[key] = sum(isinstance(item, str) for item in seen)
        return self._counts[key]

    def parts(
        self, *, depth: int, room: int, most_inputs: Callable[[int], int], transfers: bool
    ) -> list[Part]:
        """About `room` parts at most, each before its inputs, so the first is the whole."""
        parts = [self._closed(len(self.rows) - 1)]
        opened: dict[int, Part] = {}
        marks = 0
        level = parts[:]
        for number in range(depth):
            below: list[Part] = []
            closed = [part for part in level if part.kind == "folded"]
            for part in sorted(closed, key=lambda part: self._rank(part.hidden[0])):
                row = int(part.hidden[0])
                if transfers and row in opened:
                    continue
                kind, inputs = self.rows[row][:2]
                most = len(inputs) if kind == "network" else most_inputs(number)
                if len(parts) + len(below) + min(len(inputs), most) <= room or (
                    number == 0 and kind != "network"
                ):
                    self._open(part, row, most)
                    opened[row] = part
                    below += part.inputs
            parts += below
            level = below
            if not level:
                break
        for part in parts:
            if transfers and part.kind == "folded" and (twin := opened.get(int(part.hidden[0]))):
                if not twin.mark:
                    marks += 1
                    twin.mark = str(marks)
                # Its units are drawn, with their values, under the gate that it repeats.
                part.kind, part.mark, part.value = "transfer", twin.mark, math.nan
        return parts

    def _closed(self, item: Input) -> Part:
        value = self.peak.get(item, math.nan)
        if isinstance(item, str):
            return Part("unit", item, value=value)
        kind, inputs, k, name, edges = self.rows[item]
        if not inputs:
            return Part(kind, name)
        return Part("folded", name, k, len(inputs), edges, hidden=(item,), value=value)

    def _open(self, part: Part, row: int, most: int) -> None:
        part.kind, inputs = self.rows[row][:2]
        part.hidden, part.value = (), math.nan
        if len(inputs) <= most:
            part.inputs = [self._closed(item) for item in inputs]
            return
        order = sorted(range(len(inputs)), key=lambda i: self._rank(inputs[i]))
        rest = [inputs[i] for i in order[most - 1 :]]
        part.inputs = [self._closed(inputs[i]) for i in sorted(order[: most - 1])]
        part.inputs.append(Part("more", size=len(rest), hidden=rest, value=self._peak(rest)))
