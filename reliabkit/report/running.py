"""Run the report's notebook through papermill, in a kernel of this very Python."""

import logging
import os
import tempfile
from collections.abc import Mapping
from importlib import resources, util
from typing import Any

from reliabkit.common.errors import InputError
from reliabkit.report.page import page_of

_NEEDED = ("papermill", "ipykernel", "mistune", "psutil")
# A kernel that works on one cell for this long will never end, whatever the study.
MOST_SECONDS = 3600


def report_page(title: str, parameters: Mapping[str, Any]) -> str:
    """The HTML of the report. `parameters` are those of report.ipynb."""
    if not all(map(util.find_spec, _NEEDED)):
        raise InputError('a report needs the notebook extra: pip install "reliabkit[notebook]"')
    import nbformat

    source = (resources.files(__package__) / "report.ipynb").read_text(encoding="utf-8")
    notebook = nbformat.reads(source, as_version=4)  # type: ignore[no-untyped-call]
    return page_of(title, executed(notebook, parameters))


def executed(notebook: Any, parameters: Mapping[str, Any]) -> Any:
    import papermill
    from nbclient.exceptions import CellTimeoutError, DeadKernelError

    from reliabkit.report.kernel import Watchdog, own_kernel

    for cell in notebook.cells:
        cell.metadata.setdefault("tags", [])
        cell.metadata["papermill"] = {}
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    # An empty folder, so that neither a user's scripts nor their IPython profile can run.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch, Watchdog() as watchdog:
        try:
            return papermill.execute_notebook(
                notebook,
                None,
                parameters=dict(parameters),
                kernel_name="python3",
                kernel_manager_class=own_kernel(watchdog),
                cwd=scratch,
                execution_timeout=MOST_SECONDS,
                progress_bar=os.isatty(2) and os.environ.get("RELIABKIT_PROGRESS") != "0",
                extra_arguments=[
                    "--log-level=ERROR",
                    "--HistoryManager.enabled=False",
                    f"--ipython-dir={scratch}",
                ],
            )
        except papermill.PapermillExecutionError as error:
            if error.ename in _input_errors():
                raise InputError(error.evalue) from None
            if error.ename == MemoryError.__name__:
                raise MemoryError from None
            raise
        except CellTimeoutError:
            why = f"was stopped after {MOST_SECONDS / 60:g} minutes"
        except DeadKernelError:
            why = "was stopped, perhaps for memory"
            if watchdog.stalled:
                why = "stalled, and was stopped; try again"
        except RuntimeError as error:
            if "kernel" not in str(error).lower():
                raise
            why = f"could not start ({error}); try again"
    raise InputError(f"the report's computation {why}")


def _input_errors() -> set[str]:
    """An error comes back from the kernel by its name alone."""
    from reliabkit.engine.limit import TooLargeError

    kinds: list[type[Exception]] = [InputError, TooLargeError, *InputError.__subclasses__()]
    return {each.__name__ for each in kinds}
