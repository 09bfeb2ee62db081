import nbformat
import pytest

import reliabkit as rk
from reliabkit.report import kernel, running


def run(source):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    notebook.metadata["kernelspec"] = {"name": "python3", "language": "python", "display_name": ""}
    return running.executed(notebook, {})


def test_a_stalled_kernel_is_an_error_and_not_a_hang(monkeypatch):
    monkeypatch.setattr(kernel, "STALL_SECONDS", 4)
    with pytest.raises(rk.InputError, match="stalled, and was stopped"):
        run("import threading; threading.Event().wait()")


def test_a_busy_kernel_is_left_alone_until_the_time_limit(monkeypatch):
    monkeypatch.setattr(kernel, "STALL_SECONDS", 4)
    monkeypatch.setattr(running, "MOST_SECONDS", 6)
    with pytest.raises(rk.InputError, match=r"stopped after 0\.1 minutes"):
        run("while True: pass")


def test_a_kernel_that_dies_is_an_error():
    with pytest.raises(rk.InputError, match="perhaps for memory"):
        run("import os; os._exit(1)")
