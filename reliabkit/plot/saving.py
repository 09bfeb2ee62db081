"""A figure as files: fitted to its page, with its fonts and data, and the same bytes each time."""

from __future__ import annotations

import io
import os
from pathlib import Path
from typing import TYPE_CHECKING

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from PIL import Image

from reliabkit.common import checks
from reliabkit.common.errors import InputError
from reliabkit.common.writing import write_whole
from reliabkit.plot.style import SIZE, look

if TYPE_CHECKING:
    import pandas as pd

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
    wide: 1, 1.5 or 2, by default the fewest that suit it. The files hold no date, so the same
    figure always gives the same bytes.
    """
    if Path(checks.text("name", name)).name != name or not name.isprintable():
        raise InputError(f"name must be a file's name with no folder, not {checks.shown(name)}")
    if columns not in (None, *COLUMN_WIDTHS):
        raise InputError(f"columns must be 1, 1.5 or 2, not {checks.shown(columns)}")
    whole = whole_figure(figure)
    _fit(whole, columns)
    if folder is None:
        return
    files = _pictures(whole)
    if data is not False:
        from reliabkit.plot.drawn import as_csv

        files["csv"] = as_csv(whole, data)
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
    if look().context == "talk":
        figure.set_size_inches(_SLIDE_ZOOM * width, _SLIDE_ZOOM * height)
    elif look().for_journal:
        fewest = columns or _fewest_columns(figure, width)
        for inches in (inches for count, inches in COLUMN_WIDTHS.items() if count >= fewest):
            # Text shrinks less than the figure, so a narrow one keeps more of its height.
            zoom = inches / width
            shrink = max(zoom, 0.72) if _has_axis(figure) else zoom
            figure.set_size_inches(inches, min(height * min(shrink, 1), _PAGE_HEIGHT))
            if columns or not _overflows(figure):
                break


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
    ink = figure.get_tightbbox()
    return bool(ink.x0 < -0.01 or ink.x1 > figure.get_figwidth() + 0.01)


def _pictures(figure: Figure) -> dict[str, bytes]:
    pdf, png = io.BytesIO(), io.BytesIO()
    blank = {"CreationDate": None, "Creator": None, "Producer": None}
    # Cropping would change the width that a journal asks for.
    crop, dpi = (None, 600) if look().for_journal else ("tight", 160)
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
