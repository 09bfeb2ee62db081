"""One call that draws any structure."""

from __future__ import annotations

import math
import textwrap
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING

from matplotlib.axes import Axes

from reliabkit.common import checks
from reliabkit.common.display import counted, format_probability
from reliabkit.common.errors import InputError
from reliabkit.model.structure import GATES, Structure
from reliabkit.model.study import Study
from reliabkit.plot.diagrams.blocks import block_sketch
from reliabkit.plot.diagrams.folding import Folder, Part
from reliabkit.plot.diagrams.painting import MARGIN, paint
from reliabkit.plot.diagrams.shading import Shading
from reliabkit.plot.diagrams.sketch import SMALL_FONT, Label, Sketch, extent, wrapped
from reliabkit.plot.diagrams.trees import tree_sketch
from reliabkit.plot.standing import MEASURE_LABELS
from reliabkit.plot.style import axes, plain, words

if TYPE_CHECKING:
    import pandas as pd

KINDS = ("blocks", "fault_tree")
PAGE = (820.0, 700.0)  # points
MOST_PARTS = 600
_ROOMS = (160, 110, 80, 60, 45, 32, 24, 16, 12)
_MOST_LEVELS = 24
_MOST_INCHES = 60.0
_NO_BLOCKS = ("not", "xor", "nand", "nor")


def diagram(
    model: Study | Structure,
    *,
    kind: str | None = None,
    colour_by: str | Mapping[str, float] | pd.Series[float] | None = None,
    time: float | None = None,
    depth: int | None = None,
    title: str | None = None,
    captions: Mapping[str, str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a study or a structure, as "blocks" or as a "fault_tree"; by default, as it was written.

    `colour_by` is an importance measure, evaluated at `time`, or a number for each unit. A model
    too large for a page is folded: a dashed box stands for what is hidden, and takes the colour
    of its most important unit. `depth` opens that many levels instead, up to 600 boxes. To look
    inside a folded part, draw that part. `captions` gives units a text under their names.
    """
    structure = model.structure if isinstance(model, Study) else model
    if not isinstance(structure, Structure):
        raise InputError(f"expected a Study or a Structure, not {checks.shown(model)}")
    as_tree = _as_tree(structure, kind)
    if depth is not None:
        depth = checks.whole("depth", depth, least=1)
    shading = Shading(model, colour_by, time)
    checks.known_keys(captions or {}, structure.units)
    sketch = _fitted(structure, shading, as_tree, depth, captions or {})
    width, height = ((side + 2 * MARGIN) / 72 for side in (sketch.width, sketch.height))
    zoom = min(1.2 if width < 5 else 1, _MOST_INCHES / max(width, height))
    if title is not None:
        title = textwrap.fill(title, max(int(11 * zoom * width), 55))
    if shading.scale is not None:
        height = max(height, 1.5)
    size = (
        max(zoom * width, 4.6 if title else 0) + (0.1 if shading.scale is None else 1.1),
        zoom * height + (0.1 if title is None else 0.4 + 0.2 * title.count("\n")),
    )
    ax = axes(ax, size)
    paint(sketch, ax, shading.fill)
    if title is not None:
        ax.set_title(plain(title), loc="center")
    if shading.scale is not None:
        known = MEASURE_LABELS.get(str(shading.measure))
        label = words(*known) if known else plain(str(shading.measure or "").replace("_", " "), 40)
        label += "" if shading.exact else words(" (sampled)", " (estimé)")
        shrink = min(1, 3.5 / size[1])
        ax.figure.colorbar(shading.scale, ax=ax, label=label, shrink=shrink, pad=0.02)
    return ax


def _as_tree(structure: Structure, kind: str | None) -> bool:
    kinds = {row[0] for row in structure.rows}
    if kind is None:
        return not kinds.isdisjoint(GATES)
    if checks.choice("kind", kind, KINDS) == "fault_tree":
        return True
    if negating := [each for each in _NO_BLOCKS if each in kinds]:
        raise InputError(
            f"a {negating[0]!r} gate has no block diagram: draw it with kind='fault_tree'"
        )
    return False


def _fitted(
    structure: Structure,
    shading: Shading,
    as_tree: bool,
    depth: int | None,
    captions: Mapping[str, str],
) -> Sketch:
    """The fullest sketch that fits the page, or the one of the depth asked for."""
    folder = Folder(structure, {unit: shading.sign * v for unit, v in shading.values.items()})

    def attempt(room: int, most_inputs: Callable[[int], int]) -> Sketch:
        parts = folder.parts(
            depth=depth or _MOST_LEVELS, room=room, most_inputs=most_inputs, transfers=as_tree
        )
        notes = _write(parts, folder, shading.sign, as_tree)
        for part in parts:
            if part.kind == "unit" and part.name and part.name in captions:
                part.text += f"\n{captions[part.name]}"
        sketch = tree_sketch(parts, stacked=False) if as_tree else block_sketch(parts)
        if as_tree and sketch.width > PAGE[0]:
            sketch = tree_sketch(parts, stacked=True)
        return _with_notes(sketch, notes)

    def fits(sketch: Sketch, pages: float = 1) -> bool:
        return sketch.width <= pages * PAGE[0] and sketch.height <= pages * PAGE[1]

    if depth is not None or structure.kind == "network":
        return attempt(MOST_PARTS, lambda level: MOST_PARTS - 1)
    if sum(len(row[1]) for row in structure.rows) < _ROOMS[0]:
        sketch = attempt(_ROOMS[0], lambda level: _ROOMS[0])
        if fits(sketch, 1.4):  # to see a model whole is worth some smaller print
            return sketch
    for room in _ROOMS:
        widest = (room // 3, max(room // 8, 4))
        sketch = attempt(room, lambda level: widest[level > 0])  # noqa: B023 (used at once)
        if fits(sketch):
            break
    return sketch


def _write(parts: Sequence[Part], folder: Folder, sign: int, as_tree: bool) -> list[str]:
    """Give each part its text, and return the notes that the marks need."""
    drawn = Counter(part.name for part in parts if part.kind == "unit")
    for part in parts:
        lines = [wrapped(part.name)] if part.name else []
        if part.kind == "unit" and drawn[part.name] > 1:
            lines[0] += " *"
        elif part.kind in ("true", "false"):
            lines.append(
                words("(certain)", "(certain)")
                if part.kind == "true"
                else words("(never)", "(jamais)")
            )
        elif part.kind == "transfer" and not lines:
            lines.append(words(f"as at {part.mark}", f"comme en {part.mark}"))
        elif part.kind in ("folded", "more"):
            count = folder.count(part.hidden)
            if part.kind == "folded" and not lines and (unit := folder.example(part.hidden[0])):
                lines.append(f"{wrapped(unit, lines=2)}, …")
            if part.kind == "more":
                lines.append(words(f"{part.size:,} more", f"{part.size} de plus"))
            if part.kind == "folded" or count != part.size:
                noun = words("event", "événement") if as_tree else words("unit", "unité")
                lines.append(f"({counted(count, noun)})")
        if not math.isnan(part.value):
            # A part's own importance can exceed that of every unit in it, so say whose this is.
            whose = words("worst one: ", "le pire : ") if part.hidden else ""
            lines.append(whose + _number(sign * part.value))
        part.text = "\n".join(lines)
    notes = []
    if max(drawn.values(), default=0) > 1:
        notes.append(words("* the same unit, drawn again", "* la même unité, répétée"))
    if any(part.kind in ("folded", "more") for part in parts):
        notes.append(words("dashed: folded away", "en tirets : replié"))
    if as_tree and any(part.kind == "network" for part in parts):
        notes.append(words("square gate: a network is cut", "porte carrée : réseau coupé"))
    return notes


def _number(value: float) -> str:
    if 0.99 < value < 1 - 1e-12:
        return format_probability(value)
    return f"{value:.{4 if 1 < value < 1.1 or 1e3 <= value < 1e4 else 3}g}".replace("inf", "∞")


def _with_notes(sketch: Sketch, notes: Sequence[str]) -> Sketch:
    if not notes:
        return sketch
    text = "      ".join(notes)
    if extent(text, SMALL_FONT)[0] > sketch.width:
        text = "\n".join(notes)
    width, height = extent(text, SMALL_FONT)
    page = Sketch(max(width, sketch.width), sketch.height + height + 10)
    page.place(sketch, (page.width - sketch.width) / 2, 0)
    page.labels.append(Label(page.width / 2, page.height - height / 2, text, SMALL_FONT))
    return page
