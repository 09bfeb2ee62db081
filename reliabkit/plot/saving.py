"""A figure as files: fitted to its page, with its fonts and data, and the same bytes each time."""

import io
import os
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import LineCollection, PathCollection, PolyCollection, QuadMesh
from matplotlib.container import BarContainer
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import StepPatch
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, Formatter
from PIL import Image

from reliabkit.common import checks
from reliabkit.common.arrays import Floats
from reliabkit.common.errors import InputError
from reliabkit.common.writing import write_whole
from reliabkit.plot.style import SIZE, in_french, look

# Inches for one column, one and a half, and two: Elsevier's 90, 140 and 190 mm.
COLUMN_WIDTHS = {1: 90 / 25.4, 1.5: 140 / 25.4, 2: 190 / 25.4}
_PAGE_HEIGHT = 240 / 25.4
_SLIDE_ZOOM = 1.45


def save(
    figure: Figure | Axes,
    name: str,
    folder: str | os.PathLike[str] | None,
    *,
    data: pd.DataFrame | bool = False,
    columns: float | None = None,
) -> None:
    """Write `name`.pdf and `name`.png into `folder`, or nothing if that is None.

    `data` adds `name`.csv: a table of yours, or with True the numbers that are drawn. After
    `use_style(titles=False)` the figure loses its title, and is exactly `columns` of a journal
    wide: 1, 1.5 or 2, by default the fewest that suit it. The style's `width` overrides that, and
    French gets decimal commas. The files hold no date, so a figure always gives the same bytes.
    """
    if Path(checks.text("name", name)).name != name or not name.isprintable():
        raise InputError(f"name must be a file's name with no folder, not {checks.shown(name)}")
    if columns not in (None, *COLUMN_WIDTHS):
        raise InputError(f"columns must be 1, 1.5 or 2, not {checks.shown(columns)}")
    whole = whole_figure(figure)
    files = {} if folder is None or data is False else {"csv": as_csv(whole, data)}
    if look().language == "fr":
        _number_in_french(whole)
    _fit(whole, columns)
    if folder is None:
        return
    files |= _pictures(whole)
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder}: cannot be made a folder: {error.strerror}") from None
    for suffix, content in files.items():
        write_whole(Path(folder, f"{name}.{suffix}"), content)


def whole_figure(figure: Figure | Axes) -> Figure:
    whole: object = figure.figure if isinstance(figure, Axes) else figure
    if isinstance(whole, SubFigure):
        whole = whole.figure
    if not isinstance(whole, Figure):
        raise InputError(f"expected a matplotlib Figure or Axes, not {checks.shown(figure)}")
    return whole


def titles_of(ax: Axes) -> list[str]:
    return [*filter(None, (ax.get_title("left"), ax.get_title("center"), ax.get_title("right")))]


def _fit(figure: Figure, columns: float | None) -> None:
    # The size as drawn is remembered, so that saving twice does not scale twice.
    width, height = vars(figure).setdefault("_drawn_size", tuple(figure.get_size_inches()))
    if not look().titles:
        _remove_title(figure)
    asked = look().width
    if asked or look().for_journal:
        fewest = columns or _fewest_columns(figure, width)
        widths = [inches for count, inches in COLUMN_WIDTHS.items() if count >= fewest]
        if asked:
            _wrap(figure, asked / 25.4)
        for inches in [asked / 25.4] if asked else widths:
            # Text shrinks less than the figure, so a narrow one keeps more of its height.
            zoom = inches / width
            shrink = max(zoom, 0.72) if _has_axis(figure) else zoom
            figure.set_size_inches(inches, min(height * min(shrink, 1), _PAGE_HEIGHT))
            if columns or not _overflows(figure):
                break
    elif look().context == "talk":
        figure.set_size_inches(_SLIDE_ZOOM * width, _SLIDE_ZOOM * height)


def _wrap(figure: Figure, inches: float) -> None:
    """Where the width is fixed, a long title or label takes more lines, within its own panel."""
    for text in figure.texts:
        text.set_wrap(True)
    for ax in figure.axes:
        room = 0.75 * inches * figure.dpi / getattr(ax.get_gridspec(), "ncols", 1)
        for text in ax.findobj(Text):
            line = text.get_text()
            if line in (*titles_of(ax), ax.get_xlabel()) and "$" not in line and "\n" not in line:
                letters = len(line) * room / max(text.get_window_extent().width, 1)
                text.set_text(textwrap.fill(line, int(letters) + 1, break_long_words=False))


class _FrenchTicks(Formatter):
    def __init__(self, english: Formatter) -> None:
        self.english = english

    def __call__(self, x: float, pos: int | None = None) -> str:
        return in_french(self.english(x, pos))

    def set_locs(self, locs: list[float]) -> None:
        self.english.set_locs(locs)

    def get_offset(self) -> str:
        return in_french(self.english.get_offset())


def _number_in_french(figure: Figure) -> None:
    """Once only, since the 1,234 that 1.234 becomes would next be read as thousands."""
    if vars(figure).get("_in_french"):
        return
    vars(figure)["_in_french"] = True
    for text in figure.findobj(Text):
        text.set_text(in_french(text.get_text()))
    for axis in figure.findobj(Axis):
        axis.set_major_formatter(_FrenchTicks(axis.get_major_formatter()))
        axis.set_minor_formatter(_FrenchTicks(axis.get_minor_formatter()))


def _remove_title(figure: Figure) -> None:
    """Where several panels have titles, those are their names, which a caption refers to."""
    if figure.get_suptitle():
        figure.suptitle("").set_visible(False)
    titled = [ax for ax in figure.axes if titles_of(ax)]
    if len(titled) == 1:
        titled[0].set_title("", loc="left")
        titled[0].set_title("", loc="center")
        titled[0].set_title("", loc="right")


def _has_axis(figure: Figure) -> bool:
    return any(ax.axison for ax in figure.axes if ax.get_label() != "<colorbar>")


def _fewest_columns(figure: Figure, width: float) -> float:
    if _has_axis(figure):
        return 1 if width <= SIZE[0] else 2
    # A diagram's text shrinks with it.
    return next((count for count, inches in COLUMN_WIDTHS.items() if inches >= 0.8 * width), 2)


def _overflows(figure: Figure) -> bool:
    figure.draw_without_rendering()
    # In older matplotlib, a tight box leaves out the width of an axis's label.
    labels = [ax.xaxis.label for ax in figure.axes if ax.axison and ax.xaxis.get_visible()]
    ink = figure.get_tightbbox(
        bbox_extra_artists=[*figure.get_default_bbox_extra_artists(), *labels]
    )
    return bool(ink.x0 < -0.01 or ink.x1 > figure.get_figwidth() + 0.01)


def _pictures(figure: Figure) -> dict[str, bytes]:
    pdf, png = io.BytesIO(), io.BytesIO()
    blank = {"CreationDate": None, "Creator": None, "Producer": None}
    # Cropping would change the width that a journal asks for.
    crop, dpi = (None, 600) if look().for_journal or look().width else ("tight", 160)
    # Type 42 embeds the fonts as TrueType: journals refuse matplotlib's default Type 3.
    with mpl.rc_context({"pdf.fonttype": 42, "savefig.bbox": crop}):
        figure.savefig(pdf, format="pdf", metadata=blank)
        figure.savefig(png, format="png", dpi=dpi)
    return {"pdf": pdf.getvalue(), "png": small_png(png.getvalue())}


def small_png(png: bytes) -> bytes:
    """The same picture in 256 colours and without metadata: about a third of the size."""
    with Image.open(io.BytesIO(png)) as image:
        white = Image.new("RGBA", image.size, "white")
        flat = Image.alpha_composite(white, image.convert("RGBA")).convert("RGB")
        dpi = image.info.get("dpi")
    packed = io.BytesIO()
    flat.quantize(256, dither=Image.Dither.NONE).save(packed, "png", dpi=dpi)
    return packed.getvalue()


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
