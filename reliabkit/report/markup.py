"""Pieces of the report as HTML. Every text is escaped here, so users' text stays text."""

import base64
import io
import warnings
from collections.abc import Iterable
from html import escape

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from reliabkit.common.display import Table

# A table of at most this many rows is printed on one page.
_SHORT = 15


class Html:
    """Markup that a notebook shows as it is."""

    def __init__(self, *parts: "str | Html") -> None:
        self.markup: str = "\n".join(
            part.markup if isinstance(part, Html) else part for part in parts
        )

    def __bool__(self) -> bool:
        return bool(self.markup.strip())

    def _repr_html_(self) -> str:
        return self.markup


def element(tag: str, text: str, style: str = "") -> Html:
    attribute = f' class="{style}"' if style else ""
    return Html(f"<{tag}{attribute}>{escape(text)}</{tag}>")


def section(heading: str, *parts: "str | Html", style: str = "") -> Html:
    """A `str` among the parts is a paragraph. With nothing to show, there is no section."""
    shown = [element("p", part) if isinstance(part, str) else part for part in parts if part]
    opening = f'<section class="{style}">' if style else "<section>"
    return Html(opening, element("h2", heading), *shown, "</section>") if shown else Html()


def led(lead: str, *sentences: str) -> Html:
    """A paragraph whose first words are bold."""
    rest = element("span", " ".join(filter(None, sentences)))
    return Html("<p>", element("strong", lead), rest, "</p>")


def notes(texts: Iterable[str]) -> Html:
    """One paragraph in small type."""
    text = " ".join(texts)
    return element("p", text, "note") if text else Html()


def bullets(texts: Iterable[str], tag: str = "ul") -> Html:
    items = [element("li", text) for text in texts]
    return Html(f"<{tag}>", *items, f"</{tag}>") if items else Html()


def table(cells: Table, style: str = "") -> Html:
    classes = f"table {style}{' short' * (len(cells.rows) <= _SHORT)}"
    return Html(f'<div class="{classes}">{cells.as_html()}</div>' if cells.rows else "")


def figure(ax: Axes, caption: str) -> Html:
    """The figure as an embedded SVG. It is then closed."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        picture = _svg(ax, "path")
        # For a script that matplotlib's font lacks, the browser draws the text with its own.
        if any("Glyph" in str(each.message) for each in caught):
            picture = _svg(ax, "none")
    plt.close(ax.figure.figure)
    source = f"data:image/svg+xml;base64,{base64.b64encode(picture).decode()}"
    image = f'<img src="{source}" alt="{escape(caption)}">'
    return Html("<figure>", image, element("figcaption", caption), "</figure>")


def _svg(ax: Axes, letters: str) -> bytes:
    stream = io.BytesIO()
    with plt.rc_context({"svg.hashsalt": "reliabkit", "svg.fonttype": letters}):
        blank = dict.fromkeys(("Date", "Creator", "Format", "Type"))
        ax.figure.figure.savefig(stream, format="svg", bbox_inches="tight", metadata=blank)
    return stream.getvalue()
