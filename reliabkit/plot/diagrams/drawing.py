"""One call that draws any structure, with each box in its own colour or shaded by importance."""

from __future__ import annotations

import math
import textwrap
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any

import matplotlib as mpl
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize, to_rgb
from matplotlib.typing import ColorType

from reliabkit.analysis.measures import importance
from reliabkit.common import checks
from reliabkit.common.display import counted
from reliabkit.common.errors import InputError
from reliabkit.model.structure import GATES, Structure
from reliabkit.model.study import Study
from reliabkit.plot.diagrams.blocks import block_sketch
from reliabkit.plot.diagrams.sketch import (
    MARGIN,
    SMALL_FONT,
    Folder,
    Label,
    Part,
    Sketch,
    extent,
    paint,
    wrapped,
)
from reliabkit.plot.diagrams.trees import tree_sketch
from reliabkit.plot.standing import MEASURE_LABELS, measure_text
from reliabkit.plot.style import PALETTE, axes, colours, escaped, plain, words

KINDS = ("blocks", "fault_tree")
PAGE = (820.0, 700.0)  # points
MOST_PARTS = 600
_ROOMS = (160, 110, 80, 60, 45, 32, 24, 16, 12)
_UNCOLOURED = "#F2F2F2"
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
        ax.set_title(escaped(title), loc="center")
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
            lines.append(whose + measure_text(sign * part.value))
        part.text = "\n".join(lines)
    notes = []
    if max(drawn.values(), default=0) > 1:
        notes.append(words("* the same unit, drawn again", "* la même unité, répétée"))
    if any(part.kind in ("folded", "more") for part in parts):
        notes.append(words("dashed: folded away", "en tirets : replié"))
    if as_tree and any(part.kind == "network" for part in parts):
        notes.append(words("square gate: a network is cut", "porte carrée : réseau coupé"))
    return notes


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


class Shading:
    """`values` holds each unit's importance, and is empty where none was asked for."""

    def __init__(self, model: Study | Structure, colour_by: Any, time: float | None) -> None:
        is_study = isinstance(model, Study)
        self.owners = model.units if isinstance(model, Study) else {u: u for u in model.units}
        self.measure = colour_by if isinstance(colour_by, str) else getattr(colour_by, "name", "")
        self.exact = True
        if isinstance(colour_by, str):
            if not isinstance(model, Study):
                raise InputError(
                    f"colouring by {colour_by} needs a Study; for a bare structure, "
                    "give colour_by a value for each unit"
                )
            table = importance(model, time=time, measures=[colour_by])
            self.exact = f"{colour_by}_se" not in table
            colour_by = table[colour_by]
        self.values = {} if colour_by is None else self._checked(colour_by)
        # Butler's measure is a rank, so the least is the most important.
        self.sign = -1 if self.measure == "butler" else 1
        self.scale = None if colour_by is None else self._scale()
        names = list(self.owners.values()) if is_study else sorted(self.owners)
        self._own = colours(names) if len(set(names)) <= len(PALETTE) else {}

    def _checked(self, given: Any) -> dict[str, float]:
        if not isinstance(given, Mapping) and getattr(given, "ndim", None) != 1:
            raise InputError(
                "colour_by must be a measure's name, or map each unit to a number (one column of "
                f"an importance table), not a {type(given).__name__}"
            )
        if not hasattr(given, "items"):
            raise InputError("colour_by needs the units' names: pass a dict or a pandas Series")
        values = {}
        for unit, value in given.items():
            if unit not in self.owners:
                hint = checks.suggestion(unit, self.owners)
                raise InputError(f"colour_by: there is no unit {checks.shown(unit)}{hint}")
            if not isinstance(value, Real):
                raise InputError(f"colour_by: {unit} must be a number, not {checks.shown(value)}")
            values[unit] = float(value)
        return values

    def _scale(self) -> ScalarMappable:
        finite = [value for value in self.values.values() if math.isfinite(value)] or [1.0]
        low, high = min(finite), max(finite)
        if math.inf in self.values.values():
            high += abs(high) / 3  # keeps the darkest shade for infinity
        if low > 0 and high > 1000 * low:
            norm: Normalize = LogNorm(low, high)
        else:
            low = low if self.sign < 0 else min(low, 0)
            norm = Normalize(low, high if high > low else low + 1)
        return ScalarMappable(norm, mpl.colormaps["YlOrBr_r" if self.sign < 0 else "YlOrBr"])

    def fill(self, part: Part | None) -> ColorType:
        if part is None:
            return "white"
        if self.scale is not None and not math.isnan(part.value):
            norm = self.scale.norm
            assert isinstance(norm, Normalize) and norm.vmin is not None and norm.vmax is not None
            value = min(max(self.sign * part.value, norm.vmin), norm.vmax)
            return self.scale.cmap(float(norm(value)))
        if self.scale is None and self._own and part.kind == "unit":
            red, green, blue = (
                0.75 + 0.25 * c for c in to_rgb(self._own[self.owners[part.name or ""]])
            )
            return red, green, blue
        return _UNCOLOURED
