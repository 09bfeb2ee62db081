"""Sentences, figures and sliders, as a notebook shows them."""

import gc
import os
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython.display import display
from IPython.utils.capture import capture_output
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from reliabkit.common.display import wrapped
from reliabkit.common.progress import in_batch_kernel
from reliabkit.plot.drawn import as_csv
from reliabkit.plot.saving import save, whole_figure

# Names a folder that also gets each figure's data, for the test that compares them.
DATA_VARIABLE = "RELIABKIT_FIGURE_DATA"


class _Paragraph:
    def __init__(self, text: str) -> None:
        self.text = text

    def __repr__(self) -> str:
        return wrapped(self.text)

    def _repr_html_(self) -> str:
        # The classes stop Jupyter from reading `$` in a name as mathematics.
        return f'<p class="tex2jax_ignore mathjax_ignore">{escape(self.text, quote=False)}</p>'


def say(*sentences: object) -> None:
    """Show a paragraph of plain text. A false argument is left out: `say(met and "It is met.")`."""
    if text := " ".join(str(sentence) for sentence in sentences if sentence):
        display(_Paragraph(text))  # type: ignore[no-untyped-call]


def show(
    figure: Figure | Axes,
    name: str,
    folder: str | os.PathLike[str] | None,
    *,
    data: pd.DataFrame | bool = True,
    columns: float | None = None,
) -> None:
    """Save a figure with its data, as `reliabkit.plot.save` does, and show it."""
    save(figure, name, folder, data=data, columns=columns)
    if copies := os.environ.get(DATA_VARIABLE):
        Path(copies, f"{name}.csv").write_bytes(as_csv(whole_figure(figure), data))
    plt.show()


def interact(**sliders: Any) -> Callable[[Callable[..., None]], Any]:
    """`ipywidgets.interact`. Run in batch, it only tries the callback once, unseen.

    papermill can hang while it feeds a widget, and would not notice a callback that raises.
    """
    import ipywidgets

    def try_once(callback: Callable[..., None]) -> Callable[..., None]:
        with capture_output():
            callback(**{name: slider.value for name, slider in sliders.items()})
        return callback

    if in_batch_kernel():
        return try_once
    # Every few redraws the collector would walk all the imported libraries, and double the wait.
    gc.collect()
    gc.freeze()
    return ipywidgets.interact(**sliders)  # type: ignore[no-any-return]
