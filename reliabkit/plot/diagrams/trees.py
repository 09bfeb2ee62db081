"""Fault trees, top event first. The gates' outlines are schemdraw's."""

import math
from collections.abc import Sequence
from functools import cache

from schemdraw import logic
from schemdraw.segments import Segment

from reliabkit.plot.diagrams.sketch import (
    SMALL_FONT,
    Label,
    Part,
    Point,
    Shape,
    Sketch,
    box,
    box_size,
    rectangle,
)

GAP = 10.0
STEM = 7.0
GATE = 24.0  # points to a unit of schemdraw's, which is a gate's width
EVENT = 16.0

_GATE_OF = {"series": "or", "parallel": "and", "k_of_n": "or", "atleast": "or"}


def tree_sketch(parts: Sequence[Part], *, stacked: bool) -> Sketch:
    """`stacked` puts a gate's events one under the other, which makes the tree narrower."""
    drawn: dict[Part, Sketch] = {}
    for part in reversed(parts):
        if not part.inputs:
            continue
        events = [each for each in part.inputs if not each.inputs]
        sizes = [box_size(each.text) for each in events]
        if stacked and len(events) > 1:
            branches = [drawn.pop(each) for each in part.inputs if each.inputs]
            branches.append(_column(events, max(width for width, _ in sizes)))
        else:
            height = max((height for _, height in sizes), default=0)
            drawn |= {
                each: _over(box(each, (width, height)), _event_symbol(each))
                for each, (width, _) in zip(events, sizes, strict=True)
            }
            branches = [drawn.pop(each) for each in part.inputs]
        head = _gate_symbol(part)
        if part.text:
            head = _over(box(part, coloured=False), head)
        drawn[part] = _branching(_marked(head, part.mark), branches)
    return drawn.get(parts[0]) or _over(box(parts[0]), _event_symbol(parts[0]))


def _over(upper: Sketch, lower: Sketch) -> Sketch:
    middle = max(upper.width, lower.width) / 2
    sketch = Sketch(entry=middle)
    sketch.place(upper, middle - upper.width / 2, 0)
    sketch.place(lower, middle - lower.width / 2, upper.height + STEM)
    sketch.wire((middle, upper.height), (middle, upper.height + STEM))
    return sketch


def _marked(head: Sketch, mark: str) -> Sketch:
    """A triangle at the side shows the gate that transfers elsewhere refer to."""
    if not mark:
        return head
    triangle = _triangle(mark)
    sketch = Sketch(entry=head.entry)
    sketch.place(head, 0, 0)
    sketch.place(triangle, head.width + 3, 0)
    level = 0.7 * triangle.height
    sketch.wire((head.entry, level), (head.width + 3 + triangle.width / 2, level))
    return sketch


def _branching(head: Sketch, branches: Sequence[Sketch]) -> Sketch:
    below = Sketch()
    stems: list[float] = []
    for branch in branches:
        x = below.width + (GAP if stems else 0)
        below.place(branch, x, STEM)
        stems.append(x + branch.entry)
        below.wire((stems[-1], 0), (stems[-1], STEM))
    below.wire((stems[0], 0), (stems[-1], 0))
    middle = (stems[0] + stems[-1]) / 2
    sketch = Sketch(entry=max(middle, head.entry))
    sketch.place(head, sketch.entry - head.entry, 0)
    sketch.place(below, sketch.entry - middle, head.height + STEM)
    sketch.wire((sketch.entry, head.height), (sketch.entry, head.height + STEM))
    return sketch


def _column(events: Sequence[Part], width: float) -> Sketch:
    """A trunk on the left, with each event's box and then its symbol to the right."""
    sketch, level = Sketch(), 0.0
    for event in events:
        frame, symbol = box(event, (width, box_size(event.text)[1])), _event_symbol(event)
        level = sketch.height + 4 + frame.height / 2
        sketch.place(frame, STEM, level - frame.height / 2)
        sketch.place(symbol, STEM + width + 4, level - symbol.height / 2)
        sketch.wire((0, level), (STEM + width + 4 + symbol.width / 2, level))
    sketch.wire((0, 0), (0, level))
    return sketch


def _circle(x: float, y: float, radius: float) -> list[Point]:
    angles = [math.tau * step / 32 for step in range(32)]
    return [(x + radius * math.cos(a), y + radius * math.sin(a)) for a in angles]


def _triangle(mark: str) -> Sketch:
    width, height = 18 + 4 * len(mark), EVENT + 2
    outline = Shape([(width / 2, 0), (width, height), (0, height)])
    labels = [Label(width / 2, 0.68 * height, mark, SMALL_FONT)] if mark else []
    return Sketch(width, height, shapes=[outline], labels=labels)


def _event_symbol(part: Part) -> Sketch:
    """A circle is basic, a house is certain or impossible, a diamond is not developed here."""
    half = EVENT / 2
    if part.kind == "transfer":
        return _triangle(part.mark)
    if part.kind == "unit":
        points = _circle(half, half, half)
    elif part.hidden:
        points = [(half, 0), (EVENT, half), (half, EVENT), (0, half)]
    else:
        points = [(half, 0), (EVENT, 6), (EVENT, EVENT), (0, EVENT), (0, 6)]
    return Sketch(EVENT, EVENT, shapes=[Shape(points, part)])


@cache
def _outlines(kind: str) -> list[list[Point]]:
    """The gate turned to point up: its body, then the second arc of an exclusive or."""
    element = getattr(logic, "Not" if kind == "not" else "And" if "and" in kind else "Xor")()
    paths = [each.path for each in element.segments if isinstance(each, Segment)]
    chosen = paths[1:2] if kind == "not" else paths[: 2 if kind == "xor" else 1]
    tip = max(x for x, _ in chosen[0])
    return [[(GATE * (y + 0.5), GATE * (tip - x)) for x, y in path] for path in chosen]


def _gate_symbol(part: Part) -> Sketch:
    kind = _GATE_OF.get(part.kind, part.kind)
    body, *arcs = [rectangle(0, 0, GATE, GATE)] if kind == "network" else _outlines(kind)
    height = max(y for points in (body, *arcs) for _, y in points)
    gate = Sketch(GATE, height, shapes=[Shape(body)], wires=list(arcs))
    gate.wire((GATE / 2, height / 2), (GATE / 2, height))
    if kind == "network":  # a small bridge
        a, b, c = 4.0, GATE / 2, GATE - 4
        gate.shapes += [Shape([(side, b), (b, a), (b, c)]) for side in (a, c)]
    vote = ""
    if part.k is not None:
        vote = f"{part.k if part.kind == 'atleast' else part.size - part.k + 1}/{part.size}"
        size = min(SMALL_FONT, 1.45 * GATE / len(vote))
        gate.labels.append(Label(GATE / 2, 0.55 * height, vote, size))
    sketch = Sketch(entry=GATE / 2)
    if kind in ("not", "nand", "nor"):
        sketch.shapes.append(Shape(_circle(GATE / 2, 3, 3)))
        sketch.height = 6
    sketch.place(gate, 0, sketch.height)
    return sketch
