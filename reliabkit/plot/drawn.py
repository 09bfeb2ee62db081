"""The numbers that a figure draws, read back from it as one long table."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection, PathCollection, PolyCollection, QuadMesh
from matplotlib.container import BarContainer
from matplotlib.figure import Figure
from matplotlib.patches import StepPatch
from matplotlib.ticker import FixedLocator

from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.errors import InputError

# A mark's kind, its label, and its points as (x, y) or (x, y, value).
Series = tuple[str, object, Iterable[Iterable[Any]]]


def as_csv(figure: Figure, data: pd.DataFrame | bool) -> bytes:
    """`data`, or with True what `figure` draws, to six significant digits."""
    table = drawn(figure) if data is True else data
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"data must be a DataFrame, True or False, not {checks.shown(data)}")
    labelled = any(table.index.names) or not pd.api.types.is_integer_dtype(table.index)
    cells = table.map(_cell).rename(index=_cell, columns=_cell)
    return cells.to_csv(index=labelled, lineterminator="\n").encode()


def _cell(value: Any) -> Any:
    if isinstance(value, float | np.floating):
        # Near 1, the digits that matter come after the nines.
        nines = int(-np.log10(1 - value)) if 0.99 < value < 1 else 0
        return "" if np.isnan(value) else f"{value + 0.0:.{min(6 + nines, 16)}g}"
    # A spreadsheet would run such a name as a formula.
    return f"'{value}" if isinstance(value, str) and value.startswith(tuple("=+-@")) else value


def drawn(figure: Figure) -> pd.DataFrame:
    """A row for each point of each line, bar, area or cell. A diagram gives its texts."""
    rows = []
    panels = [ax for ax in figure.axes if ax.get_label() != "<colorbar>"]
    for panel, ax in enumerate(panels, start=1):
        across, up = _names(ax.xaxis), _names(ax.yaxis)
        for number, (mark, label, points) in enumerate(_series(ax), start=1):
            name = f"{mark} {number}" if str(label).startswith("_") else _as_typed(label)
            for x, y, *value in points:
                place = across.get(x, x), up.get(y, y)
                rows.append((panel, mark, name, *place, value[0] if value else np.nan))
    table = pd.DataFrame(rows, columns=["panel", "mark", "series", "x", "y", "value"])
    return table.dropna(axis="columns", how="all") if rows else table


def _as_typed(label: object) -> str:
    return " ".join(str(label).replace("\N{ZERO WIDTH SPACE}", "").replace(r"\$", "$").split())


def _names(axis: Axis) -> dict[float, str]:
    """What the positions stand for, on an axis of categories."""
    if axis.units is None and not isinstance(axis.get_major_locator(), FixedLocator):
        return {}
    places = list(axis.get_majorticklocs())
    if not np.array_equal(np.diff(places), np.ones(max(len(places) - 1, 0))):
        return {}
    labels = axis.get_major_formatter().format_ticks(places)
    return {place: _as_typed(label) for place, label in zip(places, labels, strict=True) if label}


def _series(ax: Axes) -> Iterator[Series]:
    if not ax.axison:
        yield from (("text", text.get_text(), [(np.nan, np.nan)]) for text in ax.texts)
        return
    for line in ax.lines:
        points = np.array(line.get_xydata(), dtype=float)
        # A rule across the axes has one coordinate only.
        if line.get_transform() is ax.get_xaxis_transform(which="grid"):
            yield "rule", line.get_label(), [(points[0, 0], np.nan)]
        elif line.get_transform() is ax.get_yaxis_transform(which="grid"):
            yield "rule", line.get_label(), [(np.nan, points[0, 1])]
        else:
            yield "line", line.get_label(), points
    for bars in ax.containers:
        if isinstance(bars, BarContainer):
            yield "bar", bars.get_label() or "_", _bars(bars)
    for patch in ax.patches:
        if isinstance(patch, StepPatch):
            heights, edges, _ = patch.get_data()
            yield "steps", patch.get_label(), zip(edges, [*heights, np.nan], strict=True)
    yield from _collections(ax)
    for image in ax.images:
        cells = _filled(image.get_array())
        if cells.ndim == 2:
            yield "cell", image.get_label(), [(x, y, v) for (y, x), v in np.ndenumerate(cells)]


def _filled(masked: Any) -> Floats:
    return np.ma.filled(np.ma.asarray(masked, dtype=np.float64), np.nan)


def _bars(bars: BarContainer) -> Iterator[tuple[float, float]]:
    for bar in bars:
        x, y = np.round(bar.get_center(), 12)
        yield (bar.get_width(), y) if bars.orientation == "horizontal" else (x, bar.get_height())


def _collections(ax: Axes) -> Iterator[Series]:
    for each in ax.collections:
        if isinstance(each, PathCollection):
            yield "point", each.get_label(), _filled(each.get_offsets())
        elif isinstance(each, QuadMesh):
            corners = np.asarray(each.get_coordinates())
            centres = ((corners[1:, 1:] + corners[:-1, :-1]) / 2).reshape(-1, 2)
            values = _filled(each.get_array())
            yield "cell", each.get_label(), np.column_stack([centres, values.ravel()])
        elif isinstance(each, LineCollection | PolyCollection):
            mark = "segment" if isinstance(each, LineCollection) else "area"
            outlines = [np.asarray(path.vertices) for path in each.get_paths()]
            yield mark, each.get_label(), [point for outline in outlines for point in outline]
