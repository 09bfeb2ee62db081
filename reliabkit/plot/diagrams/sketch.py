"""The part of a structure that a picture has room for, its drawing, and its painting on axes.

Lengths are in points, and y runs down the page.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.patches import Polygon
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.typing import ColorType

from reliabkit.model.structure import Edges, Structure
from reliabkit.plot.style import INK, escaped, short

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


FONT = 9.0
SMALL_FONT = 7.5
LINE = 1.25  # a line's height over the font's size
PADDING = 6.0
_LETTERS, _LINES = 18, 4

Point = tuple[float, float]


class Shape(NamedTuple):
    """A closed outline. It takes the colour of `part`, if it has one."""

    points: Sequence[Point]
    part: Part | None = None


class Label(NamedTuple):
    """Text, centred. `part` is the one whose colour lies behind it."""

    x: float
    y: float
    text: str
    size: float = FONT
    part: Part | None = None


@dataclass
class Sketch:
    """It fills the rectangle from (0, 0) to (`width`, `height`).

    A block's wires meet its left and right sides at the heights `entry` and `exit`. A tree's
    wire meets its top, `entry` from the left.
    """

    width: float = 0.0
    height: float = 0.0
    entry: float = 0.0
    exit: float = 0.0
    shapes: list[Shape] = field(default_factory=list)
    wires: list[Sequence[Point]] = field(default_factory=list)
    dots: list[Point] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)

    def place(self, other: Sketch, x: float, y: float) -> None:
        """Copy `other` in, with its top left corner at (x, y), and grow to hold it."""

        def moved(points: Sequence[Point]) -> list[Point]:
            return [(a + x, b + y) for a, b in points]

        self.shapes += [Shape(moved(points), part) for points, part in other.shapes]
        self.wires += map(moved, other.wires)
        self.dots += moved(other.dots)
        self.labels += [label._replace(x=label.x + x, y=label.y + y) for label in other.labels]
        self.width = max(self.width, x + other.width)
        self.height = max(self.height, y + other.height)

    def wire(self, *points: Point) -> None:
        self.wires.append(points)


def wrapped(name: str, letters: int = _LETTERS, lines: int = _LINES) -> str:
    """A few short lines. A longer name loses its middle, since its end often tells it apart."""
    name = short("".join(c if c.isprintable() else " " for c in " ".join(name.split())))
    rows = [""]
    # A line may end after a separator, between the words of CamelCase, or where it is full.
    pieces = re.split(r"(?<=[ _./-])|(?<=[a-z0-9])(?=[A-Z][a-z])", name)
    for word in (cut for piece in pieces for cut in re.findall(rf".{{1,{letters}}} ?", piece)):
        if rows[-1] and len((rows[-1] + word).rstrip()) > letters:
            rows.append("")
        rows[-1] += word
    if len(rows) > lines:
        rows = [*rows[: lines - 1], "…" + name[1 - letters :]]
    return "\n".join(row.strip() for row in rows)


def extent(text: str, size: float = FONT) -> Point:
    """The width and height of some lines of text."""
    font = findfont(FontProperties())
    lines = text.split("\n")
    return size * max(_width(line, font) for line in lines), size * LINE * len(lines)


@lru_cache(maxsize=4096)
def _width(line: str, font: str) -> float:
    properties = FontProperties(fname=font, size=100)
    width = text_to_path.get_text_width_height_descent(line, properties, ismath=False)[0]
    # Hinting widens small text a little.
    return 1.08 * float(width) / 100


def rectangle(x: float, y: float, width: float, height: float) -> list[Point]:
    return [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]


def box_size(text: str) -> Point:
    width, height = extent(text)
    return max(width + 2 * PADDING, 40), max(height + 1.5 * PADDING, 24)


def box(part: Part, size: Point | None = None, *, coloured: bool = True) -> Sketch:
    """The part's text in a rectangle, with the wires at mid-height."""
    width, height = size or box_size(part.text)
    owner = part if coloured else None
    return Sketch(
        width,
        height,
        height / 2,
        height / 2,
        shapes=[Shape(rectangle(0, 0, width, height), owner)],
        labels=[Label(width / 2, height / 2, part.text, part=owner)],
    )


def tag(text: str) -> Sketch:
    """Small text in an outline with cut corners: a vote, or a network's node."""
    width, height = extent(text, SMALL_FONT)
    width, height, cut = max(width + 8, 16), height + 6, 4
    across = [cut, width - cut, width, width, width - cut, cut, 0, 0]
    down = [0, 0, cut, height - cut, height, height, height - cut, cut]
    return Sketch(
        width,
        height,
        height / 2,
        height / 2,
        shapes=[Shape(list(zip(across, down, strict=True)))],
        labels=[Label(width / 2, height / 2, text, SMALL_FONT)],
    )


MARGIN = 6.0


class FittedText(Text):
    """Text that shrinks and grows with the drawing, so it stays in its box on any axes."""

    def __init__(self, label: Label, colour: str) -> None:
        super().__init__(label.x, label.y, escaped(label.text), color=colour, usetex=False)
        self.set(ha="center", va="center_baseline" if "\n" not in label.text else "center")
        self.set(linespacing=LINE - 0.1, parse_math=True, zorder=4, in_layout=False)
        self.set_fontsize(label.size)
        self._size_in_sketch = label.size

    def draw(self, renderer: RendererBase) -> None:
        origin, step = self.get_transform().transform([(0, 0), (1, 0)])[:, 0]
        scale = (step - origin) / renderer.points_to_pixels(1.0)
        # Through the font, since the artist's own setter would ask for another redraw.
        self.get_fontproperties().set_size(self._size_in_sketch * scale)
        super().draw(renderer)


def paint(sketch: Sketch, ax: Axes, fill: Callable[[Part | None], ColorType]) -> None:
    ax.add_collection(LineCollection(sketch.wires, colors=INK, linewidths=0.9, zorder=1))
    for points, part in sketch.shapes:
        dashes = "--" if part is not None and part.kind in ("folded", "more") else "-"
        ax.add_artist(Polygon(points, fc=fill(part), ec=INK, lw=0.9, ls=dashes, zorder=2))
    for label in sketch.labels:
        red, green, blue = to_rgb(fill(label.part))
        dark = 0.3 * red + 0.59 * green + 0.11 * blue < 0.55
        ax.add_artist(FittedText(label, "white" if dark else INK))
    if sketch.dots:
        ax.plot(*zip(*sketch.dots, strict=True), "o", color=INK, markersize=3, zorder=3)
    ax.set(xlim=(-MARGIN, sketch.width + MARGIN), ylim=(sketch.height + MARGIN, -MARGIN))
    ax.set_aspect("equal")
    ax.set_axis_off()
