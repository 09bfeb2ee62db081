"""Run the notebooks: `python -m tools.notebooks --help`."""

import argparse
import ast
import multiprocessing
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from pathlib import Path
from typing import Any

import nbformat

from reliabkit.common import checks
from reliabkit.common.errors import InputError
from reliabkit.common.writing import write_whole
from tools import reproduction
from tools.course import COURSE, french_file, translate
from tools.execution import CELL_SECONDS, NotebookError, check_parameters, execute

ROOT = Path(__file__).resolve().parent.parent
NOTEBOOKS, FIGURES = ROOT / "notebooks", ROOT / "figures"
TABLES = ROOT / "reports" / "tables"


def stored() -> list[Path]:
    """The research notebooks, then the lessons."""
    return [*sorted(NOTEBOOKS.glob("*.ipynb")), *sorted(COURSE.glob("*.ipynb"))]


def find(name: str) -> Path:
    """A notebook by its path, or by the start of its name, such as `03` or `course/2`."""
    if Path(name).is_file():
        return Path(name).resolve()
    matches = [p for p in stored() if p.relative_to(NOTEBOOKS).as_posix().startswith(name)]
    if len(matches) > 1:
        raise InputError(f"{name!r} starts the names of {len(matches)} notebooks")
    if not matches:
        hint = checks.suggestion(Path(name).stem, [path.stem for path in stored()])
        raise InputError(f"there is no notebook {name!r}{hint}")
    return matches[0]


def parse_parameters(pairs: Sequence[Sequence[str]]) -> dict[str, Any]:
    """A value is a Python literal, or else text."""
    parameters = {}
    for name, text in pairs:
        if name == "figures":
            raise InputError("give the folder for the figures with -o, not as a parameter")
        try:
            parameters[name] = ast.literal_eval(text)
        except (ValueError, SyntaxError):
            parameters[name] = text
    return parameters


def run_all(
    paths: Sequence[Path], parameters: Mapping[str, Any], jobs: int, timeout: int
) -> tuple[dict[Path, bytes], dict[str, bytes]]:
    """The executed notebooks, and their figures and tables by name. Nothing is written yet."""
    for path in paths:
        check_parameters(path, parameters)
    notebooks: dict[Path, bytes] = {}
    figures: dict[str, bytes] = {}
    with (
        tempfile.TemporaryDirectory() as scratch,
        ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn")) as pool,
    ):
        folders = {path: Path(scratch, str(number)) for number, path in enumerate(paths)}
        running = {
            pool.submit(_timed, path, parameters, folders[path], timeout): path for path in folders
        }
        try:
            for future in as_completed(running):
                path, (text, seconds) = running[future], future.result()
                print(f"{seconds:6.1f} s  {path.name}", flush=True)
                in_french = parameters.get("language") == "fr" and french_file(path).is_file()
                notebooks[path] = (_translated(text, path) if in_french else text).encode()
                for file in filter(Path.is_file, folders[path].rglob("*")):
                    name = file.relative_to(folders[path]).as_posix()
                    if name in figures:
                        raise NotebookError(f"{path.name}: another notebook draws {name} too")
                    figures[name] = file.read_bytes()
        finally:
            pool.shutdown(cancel_futures=True)
    return notebooks, figures


def _translated(text: str, lesson: Path) -> str:
    notebook = nbformat.reads(text, as_version=4)  # type: ignore[no-untyped-call]
    translate(notebook, lesson)
    return f"{nbformat.writes(notebook)}\n"  # type: ignore[no-untyped-call]


def _timed(
    path: Path, parameters: Mapping[str, Any], folder: Path, timeout: int
) -> tuple[str, float]:
    start = time.perf_counter()
    folder.mkdir()
    # Now and then an idle kernel never answers a request; only a new kernel helps.
    for _ in range(2):
        try:
            return execute(path, parameters, folder, timeout), time.perf_counter() - start
        except TimeoutError:
            print(f"{path.name}: no answer in {timeout} s", file=sys.stderr, flush=True)
    raise NotebookError(f"{path.name}: timed out twice; if a cell is that slow, raise --timeout")


def publish(files: Mapping[Path, bytes]) -> int:
    """Write the files that differ, each one whole, and count them."""
    changed = [p for p, content in files.items() if not p.is_file() or p.read_bytes() != content]
    for path in changed:
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{path.parent}: cannot be made a folder: {error.strerror}") from None
        write_whole(path, files[path])
    return len(changed)


def _place(name: str, folder: Path) -> Path:
    """The stored tables stand apart from the stored figures."""
    is_stored_table = folder == FIGURES and name.startswith("tables/")
    return TABLES / Path(name).name if is_stored_table else folder / name


def regenerate(options: argparse.Namespace) -> dict[Path, bytes]:
    """Every file that the command is to write."""
    paths = [find(name) for name in options.notebooks] or stored()
    parameters = parse_parameters(options.parameter)
    folder = options.output.resolve()
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{options.output}: is a file, and -o takes a folder")
    if parameters and folder == FIGURES:
        raise InputError("other parameters would replace the stored figures: give -o FOLDER")
    if options.command == "run" and folder in (NOTEBOOKS, paths[0].parent):
        raise InputError(f"{options.output}: the result would replace the notebook itself")
    jobs = checks.whole("--jobs", options.jobs, least=1)
    timeout = checks.whole("--timeout", options.timeout, least=1)
    notebooks, figures = run_all(paths, parameters, jobs, timeout)
    files = {_place(name, folder): content for name, content in figures.items()}
    if options.command == "store":
        files |= notebooks
    elif options.command == "run":
        files |= {folder / path.name: content for path, content in notebooks.items()}
    elif not options.notebooks and folder == FIGURES:
        files[reproduction.REPORT] = reproduction.report().encode()
    return files


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m tools.notebooks")
    commands = parser.add_subparsers(dest="command", required=True)
    for name, count, purpose in (
        ("figures", "*", "redraw figures/; with no notebook named, the reproduction table too"),
        ("store", "+", "execute notebooks, store their outputs in place, and redraw their figures"),
        ("run", 1, "run one notebook with other parameters, into another folder"),
    ):
        command = commands.add_parser(name, help=purpose, description=purpose)
        command.set_defaults(parameter=[])
        command.add_argument(
            "notebooks", nargs=count, metavar="NOTEBOOK", help="a path, or 03, or course/2"
        )
        command.add_argument(
            "-o", "--output", type=Path, default=FIGURES, required=name == "run", metavar="FOLDER"
        )
        command.add_argument("-j", "--jobs", type=int, default=2, help="notebooks at a time")
        command.add_argument("--timeout", type=int, default=CELL_SECONDS, help="seconds a cell")
        if name != "store":
            command.add_argument(
                "-p", "--parameter", nargs=2, action="append", metavar=("NAME", "VALUE")
            )
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options, start = _parser().parse_args(arguments), time.perf_counter()
    try:
        files = regenerate(options)
        changed = publish(files)
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except NotebookError as error:
        print(f"error: {error}\nNo file was changed.", file=sys.stderr)
        return 1
    print(f"{time.perf_counter() - start:6.1f} s  in all; {changed} of {len(files)} files changed")
    return 0


if __name__ == "__main__":
    sys.exit(main())
