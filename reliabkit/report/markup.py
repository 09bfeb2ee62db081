"""Pieces of the report as HTML. Every text is escaped here, so users' text stays text."""

import base64
import io
import re
import warnings
from collections.abc import Iterable
from html import escape
from importlib import resources

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from reliabkit.common.display import Table

# A table of at most this many rows is printed on one page.
_SHORT = 15
# The browser itself then refuses any script or request, whatever a study's text may hold.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


class Html:
    """Markup, which goes in the page as it is. That of a section has its `heading`."""

    def __init__(self, *parts: "str | Html", heading: str = "") -> None:
        self.heading = heading
        self.markup: str = "\n".join(
            part.markup if isinstance(part, Html) else part for part in parts
        )

    def __bool__(self) -> bool:
        return bool(self.markup.strip())


def element(tag: str, text: str, style: str = "") -> Html:
    attribute = f' class="{style}"' if style else ""
    return Html(f"<{tag}{attribute}>{escape(text)}</{tag}>")


def section(heading: str, *parts: "str | Html", style: str = "") -> Html:
    """A `str` among the parts is a paragraph. With nothing to show, there is no section."""
    shown = [element("p", part) if isinstance(part, str) else part for part in parts if part]
    opening = f'<section id="{_anchor(heading)}" class="{style}">'
    whole = Html(opening, element("h2", heading), *shown, "</section>", heading=heading)
    return whole if shown else Html()


def _anchor(heading: str) -> str:
    return "-".join(re.findall("[a-z]+", heading.lower()))


def _to(heading: str) -> str:
    return f'<a href="#{_anchor(heading)}">{escape(heading)}</a>'


def link(text: str, heading: str) -> Html:
    """A paragraph that ends in a link to a section."""
    return Html(f"<p>{escape(text)} {_to(heading)}{'.' * (heading[-1] != '?')}</p>")


def contents(sections: Iterable[Html]) -> Html:
    items = (f"<li>{_to(each.heading)}</li>" for each in sections if each)
    return Html('<nav aria-label="Contents"><ol>', *items, "</ol></nav>")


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


def cards(boxes: Iterable[tuple[str, Table, str]]) -> Html:
    """Small tables side by side, each with a title and a remark. They wrap on a narrow screen."""
    parts = (
        Html("<div>", element("h4", title), cells.as_html(), notes([remark]), "</div>")
        for title, cells, remark in boxes
    )
    return Html('<div class="cards">', *parts, "</div>")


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


def document(title: str, *parts: Html) -> str:
    style = (resources.files(__package__) / "page.css").read_text(encoding="utf-8")
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{escape(title)}: reliability report</title>
<style>
{style}</style>
</head>
<body>
<main>
{Html(*filter(None, parts)).markup}
</main>
</body>
</html>
"""
