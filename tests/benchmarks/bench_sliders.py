"""How long each lesson's sliders take to redraw: `python -m tests.benchmarks.bench_sliders`.

A redraw is the callback and the PNG that Jupyter would show, at each end and the middle of each
slider. Notebooks may be named as arguments, such as `05`.
"""

import contextlib
import io
import re
import statistics
import sys
import time

import matplotlib.pyplot as plt

from tools.course import COURSE, LESSONS
from tools.execution import read
from tools.notebooks import find

TARGET = 0.5  # seconds


def show():
    for number in plt.get_fignums():
        plt.figure(number).savefig(io.BytesIO(), format="png", bbox_inches="tight")
    plt.close("all")


def positions(slider):
    if hasattr(slider, "options"):
        values = list(slider.options)
        return values[0], values[len(values) // 2], values[-1]
    if hasattr(slider, "base"):
        return slider.base**slider.min, slider.value, slider.base**slider.max
    return slider.min, slider.value, slider.max


def redraws(path):
    """The wall-clock and CPU seconds of each redraw."""
    names = {}
    for cell in read(path).cells:
        if cell.cell_type != "code":
            continue
        exec(cell.source, names)
        if "interact(" in cell.source:
            callback = names[re.search(r"^def (explore\w*)", cell.source, re.MULTILINE)[1]]
            for slider in callback.widget.kwargs_widgets:
                for value in positions(slider):
                    wall, cpu = time.perf_counter(), time.process_time()
                    callback(**{**callback.widget.kwargs, slider._kwarg: value})
                    yield time.perf_counter() - wall, time.process_time() - cpu


def main():
    plt.switch_backend("Agg")
    plt.show = show
    print(f"{'notebook':36} redraws  median (s)  worst (s)  worst CPU (s)  worst / target")
    for path in [find(name) for name in sys.argv[1:]] or LESSONS.values():
        with contextlib.chdir(COURSE), contextlib.redirect_stdout(io.StringIO()):
            wall, cpu = zip(*redraws(path), strict=True)
        print(
            f"{path.stem:36} {len(wall):7} {statistics.median(wall):11.3f} {max(wall):10.3f} "
            f"{max(cpu):14.3f} {max(wall) / TARGET:15.2f}"
        )


if __name__ == "__main__":
    main()
