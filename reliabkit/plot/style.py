"""What all figures share: theme, colours, language, and text that stays text."""

import re
from collections.abc import Iterable, Mapping
from itertools import cycle
from typing import NamedTuple

from matplotlib.axes import Axes

from reliabkit.common import checks
from reliabkit.common.errors import InputError

# Okabe and Ito's colour-blind-safe palette, with wine for its yellow, which fades on white.
PALETTE = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#882255", "#555555")
BLUE, RED, GREEN, ORANGE, PINK, SKY, WINE, GREY = PALETTE
INK, FAINT = "#222222", "#DDDDDD"
# For a quantity, where a hue would suggest a component.
COLOUR_MAP = "cividis"
SIZE = (6.4, 3.8)
_BREAK = "\N{ZERO WIDTH SPACE}"
LANGUAGES = ("en", "fr")
CONTEXTS = ("paper", "talk")


class Look(NamedTuple):
    """What `use_style` was last given."""

    language: str = "en"
    context: str = "paper"
    titles: bool = True
    width: float | None = None
    labels: Mapping[str, str] = {}

    @property
    def for_journal(self) -> bool:
        return self.context == "paper" and not (self.titles and self.width is None)


_look = Look()


def use_style(
    language: str = "en",
    *,
    context: str = "paper",
    titles: bool = True,
    width: float | None = None,
    labels: Mapping[str, str] | None = None,
) -> None:
    """Give every later figure the project's seaborn theme, and labels in "en" or "fr".

    `context` is "paper", or "talk" for slides. With `titles=False`, `save` leaves the title to a
    caption, and fits a paper's figure to a journal's columns; `width` fits it to so many mm.
    `labels` maps long names to short ones. This is the only function that changes matplotlib's
    settings.
    """
    import seaborn as sns

    global _look
    if not isinstance(titles, bool):
        raise InputError(f"titles must be True or False, not {checks.shown(titles)}")
    if not isinstance(labels, Mapping | None):
        raise InputError(f"labels must map long names to short ones, not {checks.shown(labels)}")
    if width is not None and not 30 <= checks.positive("width", width) <= 1000:
        raise InputError(f"width is in mm, from 30 to 1,000, not {width:g}")
    _look = Look(
        checks.choice("language", language, LANGUAGES),
        checks.choice("context", context, CONTEXTS),
        titles,
        width,
        {name: checks.text(f"the label of {name}", text) for name, text in (labels or {}).items()},
    )
    # Seaborn's paper context sets labels in 9.6 points; journals print them in 7 or 8.
    font_scale = 0.8 if _look.for_journal else 0.85 if context == "talk" else 1
    sns.set_theme(
        context=context,
        style="ticks",
        palette=list(PALETTE),
        font="DejaVu Sans",  # It comes with matplotlib, so every machine draws the same figure.
        font_scale=font_scale,
        color_codes=False,
        rc={
            "axes.edgecolor": GREY,
            "axes.formatter.useoffset": False,
            "axes.spines.right": False,
            "axes.spines.top": False,
            "axes.titlelocation": "left",
            "figure.constrained_layout.use": True,
            "figure.dpi": 100,
            "figure.figsize": SIZE,
            "figure.titlesize": "medium",
            "grid.color": FAINT,
            "image.cmap": COLOUR_MAP,
            # Without a frame, a legend's marks read as data.
            "legend.edgecolor": FAINT,
            "legend.fancybox": False,
            "legend.framealpha": 0.92,
            "patch.force_edgecolor": False,
        },
    )


def look() -> Look:
    return _look


def words(english: str, french: str) -> str:
    """The label in the language that `use_style` was last given."""
    return french if _look.language == "fr" else english


def colours(names: Iterable[str]) -> dict[str, str]:
    """One colour for each component, by its place in the study. They repeat after eight."""
    return dict(zip(dict.fromkeys(names), cycle(PALETTE)))


def axes(ax: Axes | None, size: tuple[float, float] = SIZE) -> Axes:
    """`ax`, or the axes of a new figure of `size` inches."""
    if ax is None:
        import matplotlib.pyplot as plt

        return plt.subplots(figsize=size, layout="constrained")[1]
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, not {checks.shown(ax)}")
    return ax


def plain(text: object, most: int | None = None) -> str:
    """A user's text as a label: its short form, if it has one, cut to `most` characters."""
    label = short(str(text))
    return escaped(label if most is None or len(label) <= most else label[: most - 1] + "…")


def short(name: str) -> str:
    """The name's label. In French, an unseen break keeps "pump 2.5" from being read as a number."""
    label = _look.labels.get(name, name)
    return re.sub(r"(?<=\d[.,])(?=\d)", _BREAK, label) if _look.language == "fr" else label


def escaped(text: str) -> str:
    """So that `$` starts no formula, and a leading `_` hides no legend entry."""
    label = "".join(c if c.isprintable() or c in ("\n", _BREAK) else " " for c in text)
    return _BREAK * label.startswith("_") + label.replace("$", r"\$")


def in_french(text: str) -> str:
    """The numbers in a text as French writes them: 1,234.5 and 90% become 1 234,5 and 90 %."""
    text = re.sub(
        r"(?<![\d.,])[1-9]\d{0,2}(,\d{3})+(?!\d)", lambda m: m[0].replace(",", "\u202f"), text
    )
    # In a formula, a bare comma is followed by a space.
    comma = "{,}" if re.search(r"(?<!\\)\$", text) else ","
    return re.sub(r"(?<=\d)%", "\u202f%", re.sub(r"(?<=\d)\.(?=\d)", comma, text))
