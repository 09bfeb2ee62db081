"""Execute one notebook through papermill, and keep only what a second run would give again."""

import ast
import base64
import copy
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbformat import NotebookNode

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.plot.saving import small_png
from tools.kernel import WakefulManager

KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
WIDGET_STATE = "application/vnd.jupyter.widget-state+json"
CELL_SECONDS = 300
# One thread each, since notebooks run side by side.
ENVIRONMENT = {
    "JUPYTER_PREFER_ENV_PATH": "1",
    "MPLBACKEND": "module://matplotlib_inline.backend_inline",
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
}


class NotebookError(Exception):
    """A notebook did not run to its end."""


def read(path: Path) -> Any:
    try:
        return nbformat.read(path, as_version=4)  # type: ignore[no-untyped-call]
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise InputError(f"{path}: is not a Jupyter notebook") from None


def tags(cell: NotebookNode) -> list[str]:
    return list(cell.metadata.get("tags", []))


def defaults(notebook: NotebookNode) -> dict[str, str]:
    """Each name that the `parameters` cell sets, with the source of its value."""
    cells = [cell for cell in notebook.cells if "parameters" in tags(cell)]
    if len(cells) != 1:
        raise InputError(f"one cell must be tagged `parameters`, not {len(cells)}")
    try:
        statements = ast.parse(cells[0].source).body
    except SyntaxError as error:
        raise InputError(f"the `parameters` cell, line {error.lineno}: {error.msg}") from None
    return {
        target.id: ast.unparse(statement.value)
        for statement in statements
        if isinstance(statement, ast.Assign)
        for target in statement.targets
        if isinstance(target, ast.Name)
    }


def check_parameters(path: Path, parameters: Mapping[str, Any]) -> None:
    """papermill itself only warns of a misspelt name, and then runs with the default."""
    notebook = read(path)
    with located(path.name):
        checks.known_keys([*parameters, "figures"], defaults(notebook))


def execute(path: Path, parameters: Mapping[str, Any], figures: Path, timeout: int) -> str:
    """The text of the executed notebook. It runs in its own folder, and draws into `figures`.

    A cell that takes over `timeout` seconds raises TimeoutError.
    This changes the environment and the working folder, so call it in a process of its own.
    """
    os.environ.update(ENVIRONMENT)
    source = read(path)
    source.metadata = nbformat.from_dict({"kernelspec": KERNEL})  # type: ignore[no-untyped-call]
    for cell in source.cells:
        cell.metadata.setdefault("tags", [])
        cell.metadata["papermill"] = {}
    try:
        done = papermill.execute_notebook(
            copy.deepcopy(source),
            None,
            parameters={**parameters, "figures": str(figures)},
            cwd=path.parent,
            progress_bar=False,
            execution_timeout=timeout,
            kernel_manager_class=WakefulManager,
            extra_arguments=["--log-level=CRITICAL", "--HistoryManager.enabled=False"],
        )
    except papermill.PapermillExecutionError as error:
        raise NotebookError(f"{path.name}: {_without_colour(error.traceback)}") from None
    except RuntimeError as error:
        raise NotebookError(f"{path.name}: {error}") from None
    _check_widgets(done, path)
    return str(nbformat.writes(_tidied(done, parameters))) + "\n"  # type: ignore[no-untyped-call]


def _without_colour(traceback: list[str]) -> str:
    return re.sub(r"\x1b\[[0-9;]*m", "", "\n".join(traceback))


def _check_widgets(notebook: NotebookNode, path: Path) -> None:
    """A widget catches what its callback raises, and shows it where papermill never looks."""
    widgets = notebook.metadata.get("widgets", {}).get(WIDGET_STATE, {}).get("state", {})
    for holder in [*(widget["state"] for widget in widgets.values()), *notebook.cells]:
        if "raises-exception" in holder.get("metadata", {}).get("tags", []):
            continue
        for output in holder.get("outputs", []):
            if output["output_type"] == "error":
                trace = _without_colour(output["traceback"])
                raise NotebookError(f"{path.name}: a widget's callback raised\n{trace}")


def _tidied(notebook: NotebookNode, parameters: Mapping[str, Any]) -> NotebookNode:
    """Without times, paths, versions and random identifiers."""
    cells, count = [], 0
    for cell in notebook.cells:
        if "injected-parameters" in tags(cell):
            if not parameters:
                continue
            cell.source = "\n".join(f"{name} = {value!r}" for name, value in parameters.items())
        cells.append(cell)
        cell.id = f"cell-{len(cells)}"
        cell.metadata = {"tags": tags(cell)} if tags(cell) else {}
        if "hide-input" in tags(cell):  # The site folds by the tag, and JupyterLab by this.
            cell.metadata["jupyter"] = {"source_hidden": True}
        if cell.cell_type == "code":
            count += 1
            cell.execution_count = count
            cell.outputs = _tidied_outputs(cell.outputs, count)
    notebook.cells, notebook.nbformat_minor = cells, 5
    notebook.metadata = {"kernelspec": KERNEL, "language_info": {"name": "python"}}
    return notebook


def _tidied_outputs(outputs: list[NotebookNode], count: int) -> list[NotebookNode]:
    kept: list[NotebookNode] = []
    for output in outputs:
        data = output.get("data", {})
        if WIDGET_VIEW in data:  # It is dead without its kernel.
            continue
        if "image/png" in data:
            picture = small_png(base64.b64decode(data["image/png"]))
            data["image/png"] = base64.b64encode(picture).decode()
        if "execution_count" in output:
            output.execution_count = count
        # Where the kernel cuts a stream into messages depends on timing.
        if output.output_type == "stream" and kept and kept[-1].get("name") == output.name:
            kept[-1].text += output.text
        else:
            kept.append(output)
    return kept
