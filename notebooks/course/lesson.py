"""What every lesson starts with: its language, its data, and its tables and figures."""

import math
import os
from numbers import Real
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from wording import decimal_commas, in_french, tr, use_language

import reliabkit as rk
from reliabkit import notebook

__all__ = ["data_file", "ratio", "show", "start", "tr", "translated", "within"]
_HERE = Path(__file__).resolve().parent


def start(language: str, *, context: str = "paper", titles: bool = True) -> None:
    rk.plot.use_style(language, context=context, titles=titles)
    use_language(language)


def data_file(name: str) -> Path:
    """A students' folder has its own data, and the course in the project shares the project's."""
    beside = _HERE / "data" / name
    return beside if beside.exists() else _HERE.parent.parent / "data" / name


def within(name: str, value: object, low: float, high: float) -> None:
    """Stop at a parameter that is no number, and warn of one outside the lesson's range."""
    if not isinstance(value, Real):
        typed = tr("{} must be a number, with a decimal point as in 0.25, not {!r}.", name, value)
        raise rk.InputError(typed)
    if not low <= float(value) <= high:
        warning = tr("This lesson is made for {} from {:,.10g} to {:,.10g}.", name, low, high)
        notebook.say(warning, tr("With {:g}, a later cell may stop.", value))


def ratio(top: float, bottom: float, *, of_zeros: float) -> float:
    """A quotient that is infinite where only `bottom` is 0, and `of_zeros` where both are."""
    if bottom:
        return top / bottom
    return math.inf if top else of_zeros


def translated(table: "pd.DataFrame | pd.Series[Any]") -> pd.DataFrame:
    """A table to read, in the lesson's language. In French its numbers are text."""
    frame = pd.DataFrame(table)
    if not in_french():
        return frame
    frame = frame.apply(_french_column).rename(index=_french, columns=_french)
    return frame.rename_axis(index=_french(frame.index.name), columns=_french(frame.columns.name))


def _french(value: Any) -> Any:
    return tr(str(value)) if isinstance(value, str | bool) else value


def _french_column(column: "pd.Series[Any]") -> "pd.Series[Any]":
    if column.dtype.kind != "f":
        return column.astype(object).map(_french)
    numbers = pd.Series(column.to_numpy()).to_string(index=False).replace("inf", "∞").split()
    return pd.Series([decimal_commas(number) for number in numbers], column.index)


def show(
    drawing: Figure | Axes,
    name: str | None = None,
    folder: str | os.PathLike[str] | None = None,
    **options: Any,
) -> None:
    """Show a figure in the lesson's language. One that has a name is saved in `folder`."""
    # The package names a network's nodes, and no argument can translate those.
    for text in drawing.figure.findobj(Text):
        text.set_text(tr(text.get_text()))
    if name is None:
        rk.plot.save(drawing, "unsaved", None)  # This gives it decimal commas.
        plt.show()
    else:
        notebook.show(drawing, name, folder, **options)
