"""What all figures share: theme, colours, language, and text that stays text."""

from collections.abc import Iterable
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
LANGUAGES = ("en", "fr")
CONTEXTS = ("paper", "talk")


class Look(NamedTuple):
    """What `use_style` was last given."""

    language: str = "en"
    context: str = "paper"
    titles: bool = True

    @property
    def for_journal(self) -> bool:
        return self.context == "paper" and not self.titles


_look = Look()


def use_style(language: str = "en", *, context: str = "paper", titles: bool = True) -> None:
    """Give every later figure the project's seaborn theme, and labels in "en" or "fr".

    `context` is "paper", or "talk" for slides. With `titles=False`, `save` leaves the title to a
    caption, and fits a paper's figure to a journal's columns. This is the only function that
    changes matplotlib's settings.
    """
    import seaborn as sns

    global _look
    if not isinstance(titles, bool):
        raise InputError(f"titles must be True or False, not {checks.shown(titles)}")
    _look = Look(
        checks.choice("language", language, LANGUAGES),
        checks.choice("context", context, CONTEXTS),
        titles,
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
    """A user's text as a label: `$` starts no formula, and a leading `_` hides no legend entry.

    Text longer than `most` characters is cut short.
    """
    label = "".join(c if c.isprintable() or c == "\n" else " " for c in str(text))
    if most is not None and len(label) > most:
        label = label[: most - 1] + "…"
    return ("\N{ZERO WIDTH SPACE}" if label.startswith("_") else "") + label.replace("$", r"\$")
