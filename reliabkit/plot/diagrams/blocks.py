"""Block diagrams: the system works while a path of working blocks joins left to right.

A network's nodes stand in layers from "in" to "out", or, where that would tangle, as bus bars.
"""

from collections import deque
from collections.abc import Sequence
from itertools import combinations, pairwise
from statistics import fmean

from matplotlib.path import Path
from matplotlib.transforms import Bbox

from reliabkit.model.structure import SINK, SOURCE, Edges
from reliabkit.plot.diagrams.sketch import Part, Point, Sketch, box, box_size, tag, wrapped

GAP = 14.0
LANE_GAP = 8.0
PAGE_WIDTH = 720.0
LINK_GAP = 12.0
_MOST_LAYERED_LINKS = 80

Links = dict[tuple[str, str], Sketch]
Placed = tuple[Sketch, float, float]  # and its centre


def block_sketch(parts: Sequence[Part]) -> Sketch:
    """The whole diagram, between its two terminals."""
    drawn: dict[Part, Sketch] = {}
    for part in reversed(parts):
        if part.inputs:
            drawn[part] = _joined(part, _inputs(part, drawn))
    whole = drawn.get(parts[0]) or box(parts[0])
    sketch = Sketch()
    sketch.place(whole, GAP, 0)
    sketch.width += GAP
    sketch.wire((0, whole.entry), (GAP, whole.entry))
    sketch.wire((sketch.width - GAP, whole.exit), (sketch.width, whole.exit))
    sketch.dots += [(0, whole.entry), (sketch.width, whole.exit)]
    return sketch


def _inputs(part: Part, drawn: dict[Part, Sketch]) -> list[Sketch]:
    """Boxes one above the other share a width, and boxes side by side a height."""
    sizes = {each: box_size(each.text) for each in part.inputs if not each.inputs}
    widest, tallest = (max((size[i] for size in sizes.values()), default=0) for i in (0, 1))
    if part.kind in ("series", "or"):
        sizes = {each: (width, tallest) for each, (width, _) in sizes.items()}
    elif part.kind != "network":
        sizes = {each: (widest, height) for each, (_, height) in sizes.items()}
    return [drawn.pop(each) if each.inputs else box(each, sizes[each]) for each in part.inputs]


def _joined(part: Part, inputs: list[Sketch]) -> Sketch:
    if part.kind == "network":
        return _network(part.edges, inputs)
    if part.kind in ("series", "or"):
        return _chain(inputs)
    if part.k is None:
        return _side_by_side(inputs)
    working = part.k if part.kind == "k_of_n" else part.size - part.k + 1
    return _row([_side_by_side(inputs), tag(f"{working}/{part.size}")])


def _row(inputs: Sequence[Sketch]) -> Sketch:
    tops, level = [], 0.0
    for each in inputs:
        tops.append(level - each.entry)
        level = tops[-1] + each.exit
    sketch = Sketch(entry=-min(tops), exit=level - min(tops))
    for number, (each, top) in enumerate(zip(inputs, tops, strict=True)):
        x, y = sketch.width + (GAP if number else 0), top + sketch.entry
        if number:
            sketch.wire((x - GAP, y + each.entry), (x, y + each.entry))
        sketch.place(each, x, y)
    return sketch


def _chain(inputs: Sequence[Sketch]) -> Sketch:
    """In series. A chain too long for the page goes on in the next line, as text does."""
    lines: list[list[Sketch]] = [[]]
    used = 0.0
    for each in inputs:
        if lines[-1] and used + each.width > PAGE_WIDTH and len(inputs) > 3:
            lines.append([])
            used = 0.0
        lines[-1].append(each)
        used += each.width + GAP
    rows = [_row(line) for line in lines]
    if len(rows) == 1:
        return rows[0]
    right = max(row.width for row in rows) + 2 * GAP
    sketch = Sketch(width=right + GAP / 2, entry=rows[0].entry)
    sketch.wire((0, sketch.entry), (GAP, sketch.entry))
    top = 0.0
    for row, following in zip(rows, [*rows[1:], None], strict=True):
        sketch.place(row, GAP, top)
        sketch.exit = top + row.exit
        end = (GAP + row.width, sketch.exit)
        if following is None:
            sketch.wire(end, (sketch.width, sketch.exit))
            break
        between, top = top + row.height + GAP, top + row.height + 2 * GAP
        start = top + following.entry
        turn = [(right, sketch.exit), (right, between), (GAP / 3, between), (GAP / 3, start)]
        sketch.wire(end, *turn, (GAP, start))
    return sketch


def _side_by_side(inputs: Sequence[Sketch]) -> Sketch:
    """In parallel."""
    if len(inputs) == 1:
        return inputs[0]
    width = max(each.width for each in inputs) + 2 * GAP
    sketch = Sketch(width=width)
    entries, exits = [], []
    for number, each in enumerate(inputs):
        x, y = (width - each.width) / 2, sketch.height + (LANE_GAP if number else 0)
        sketch.place(each, x, y)
        entries.append(y + each.entry)
        exits.append(y + each.exit)
        sketch.wire((0, entries[-1]), (x, entries[-1]))
        sketch.wire((width - x, exits[-1]), (width, exits[-1]))
    sketch.wire((0, entries[0]), (0, entries[-1]))
    sketch.wire((width, exits[0]), (width, exits[-1]))
    sketch.entry, sketch.exit = (entries[0] + entries[-1]) / 2, (exits[0] + exits[-1]) / 2
    return sketch


def _network(edges: Edges, blocks: Sequence[Sketch]) -> Sketch:
    """`blocks` lie on `edges`. Those between the same two nodes are drawn side by side."""
    layers = _layers(edges)
    order = {node: i for i, node in enumerate(node for layer in layers for node in layer)}
    grouped: dict[tuple[str, str], list[Sketch]] = {}
    for (a, b), block in zip(edges, blocks, strict=True):
        grouped.setdefault((a, b) if order[a] < order[b] else (b, a), []).append(block)
    links = {ends: _side_by_side(group) for ends, group in grouped.items()}
    tags = {node: tag(wrapped(node, 12, 3)) for node in order}
    if len(links) <= _MOST_LAYERED_LINKS:
        for stretch, along in ((1, 0.5), (1.4, 0.5), (1.7, 0.3), (2.4, 0.27)):
            if sketch := _layered(layers, links, tags, stretch, along):
                return sketch
    return _bus_bars(order, links, tags)


def _layers(edges: Edges) -> list[list[str]]:
    """Nodes by their distance from "in", each layer sorted to lie near its neighbours."""
    neighbours: dict[str, list[str]] = {}
    for a, b in edges:
        neighbours.setdefault(a, []).append(b)
        neighbours.setdefault(b, []).append(a)
    distance, waiting = {SOURCE: 0}, deque([SOURCE])
    while waiting:
        node = waiting.popleft()
        for other in neighbours[node]:
            if other not in distance:
                distance[other] = distance[node] + 1
                waiting.append(other)
    del distance[SINK]
    grouped: dict[int, list[str]] = {}
    for node, steps in distance.items():
        grouped.setdefault(steps, []).append(node)
    layers = [*grouped.values(), [SINK]]
    for before, layer in pairwise(layers):
        place = {node: i for i, node in enumerate(before)}
        layer.sort(
            key=lambda node: fmean([place[n] for n in neighbours[node] if n in place] or [0])
        )
    return layers


def _layered(
    layers: list[list[str]], links: Links, tags: dict[str, Sketch], stretch: float, along: float
) -> Sketch | None:
    """Straight links with their block `along` the way; None if anything would overlap."""
    across, down = (
        stretch
        * sum(max(getattr(s, side) for s in each.values()) + 2 * LINK_GAP for each in (links, tags))
        for side in ("width", "height")
    )
    at = {
        node: (across * column, down * (row - (len(layer) - 1) / 2))
        for column, layer in enumerate(layers)
        for row, node in enumerate(layer)
    }
    placed: dict[object, Placed] = {node: (tags[node], *at[node]) for node in at}
    wires: list[tuple[list[Point], set[object]]] = []
    for (a, b), block in links.items():
        (xa, ya), (xb, yb) = at[a], at[b]
        share = 0.5 if xa == xb or min(map(len, layers[1:-1]), default=1) == 1 else along
        x, y = xa + share * (xb - xa), ya + share * (yb - ya)
        placed[a, b] = (block, x, y)
        if not block.wires:  # a lone box hides the wire behind it
            wires.append(([at[a], at[b]], {a, b, (a, b)}))
        elif xa == xb:
            return None
        else:
            top, half = y - block.height / 2, block.width / 2
            for node, side, level in ((a, -1, block.entry), (b, 1, block.exit)):
                ends = [(x + side * (half + lead), top + level) for lead in (LINK_GAP, 0)]
                wires.append(([at[node], *ends], {node, (a, b)}))
    boxes = {
        key: Bbox.from_bounds(x - s.width / 2, y - s.height / 2, s.width, s.height).padded(3)
        for key, (s, x, y) in placed.items()
    }
    if any(one.overlaps(other) for one, other in combinations(boxes.values(), 2)):
        return None
    for points, own in wires:
        path = Path(points)
        if any(path.intersects_bbox(b, filled=False) for k, b in boxes.items() if k not in own):
            return None
    left, top = Bbox.union(list(boxes.values())).min
    sketch = Sketch(entry=-top, exit=-top)
    for each, x, y in placed.values():
        sketch.place(each, x - each.width / 2 - left, y - each.height / 2 - top)
    sketch.wires += [[(x - left, y - top) for x, y in points] for points, _ in wires]
    sketch.wire((0, -top), (-left, -top))
    sketch.wire((at[SINK][0] - left, -top), (sketch.width, -top))
    return sketch


def _bus_bars(order: dict[str, int], links: Links, tags: dict[str, Sketch]) -> Sketch:
    """Each node is an upright bar, and each link has a lane. Wires join only at a dot."""
    lanes: list[list[tuple[str, str]]] = []
    for a, b in sorted(links, key=lambda ends: (order[ends[0]], order[ends[1]])):
        free = next((lane for lane in lanes if order[lane[-1][1]] <= order[a]), None)
        if free is None:
            lanes.append(free := [])
        free.append((a, b))
    room = dict.fromkeys(order, 0.0)
    for (a, _), block in links.items():
        room[a] = max(room[a], block.width + 2 * LINK_GAP)
    bar = {SOURCE: tags[SOURCE].width / 2 + LINK_GAP}
    for a, b in pairwise(order):
        bar[b] = bar[a] + max(room[a], (tags[a].width + tags[b].width) / 2 + LINK_GAP)
    sketch = Sketch(width=bar[SINK] + tags[SINK].width / 2 + LINK_GAP)
    head = max(each.height for each in tags.values())
    for node, each in tags.items():
        sketch.place(each, bar[node] - each.width / 2, (head - each.height) / 2)
    lowest = dict.fromkeys(order, 0.0)
    for lane in lanes:
        level = sketch.height + LINK_GAP + max(links[ends].entry for ends in lane)
        for a, b in lane:
            block, x = links[a, b], bar[a] + LINK_GAP
            sketch.place(block, x, level - block.entry)
            end = level - block.entry + block.exit
            sketch.wire((bar[a], level), (x, level))
            sketch.wire((x + block.width, end), (bar[b], end))
            sketch.dots += [(bar[a], level), (bar[b], end)]
            lowest[a], lowest[b] = max(lowest[a], level), max(lowest[b], end)
    sketch.wires += [[(bar[node], head / 2), (bar[node], lowest[node])] for node in order]
    sketch.entry = sketch.exit = head / 2
    sketch.wire((0, head / 2), (bar[SOURCE], head / 2))
    sketch.wire((bar[SINK], head / 2), (sketch.width, head / 2))
    return sketch
