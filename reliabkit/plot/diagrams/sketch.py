"""A drawing, and its painting on axes. Lengths are in points, and y runs down the page."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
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

from reliabkit.plot.diagrams.folding import Part
from reliabkit.plot.style import INK, escaped, short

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
