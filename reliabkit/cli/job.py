"""What every command does around its analysis: load the study, name it in errors, answer."""

from __future__ import annotations

import codecs
import io
import json
import math
import os
import sys
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import reliabkit as rk
from reliabkit.cli.options import duration
from reliabkit.common import checks
from reliabkit.common.errors import InputError, in_file, located

if TYPE_CHECKING:
    from reliabkit.model.study import Study

_TABLES = (".csv", ".tsv", ".xlsx")
_NODE_LIMIT = "RELIABKIT_NODE_LIMIT"


class Job:
    def __init__(
        self,
        paths: Sequence[str],
        *,
        gate: str | None = None,
        node_limit: int | None = None,
        output: str | None = None,
        also_reads: Sequence[str] = (),
    ) -> None:
        from reliabkit.files.kinds import read_files
        from reliabkit.model.study import Study

        self.place, self.node_limit, self.output = ", ".join(paths), node_limit, output
        found, inputs = read_files(paths, gate)
        self.campaign = None if isinstance(found, Study) else found
        self.study = found if isinstance(found, Study) else found.study
        self.inputs = [*inputs, *map(Path, also_reads)]
        if output is not None:
            self.check_target(output, _TABLES)

    def duration(self, option: str, text: str | None) -> float | None:
        """The value of an option such as `--calendar "6 weeks"`, in the study's unit."""
        return None if text is None else duration(option, text, self.study.unit)

    def check_target(self, path: str, suffixes: Collection[str]) -> None:
        """Refuse a bad destination before the work, not after it."""
        from reliabkit.files.tables.locating import split_sheet

        target = Path(path)
        with located(path):
            checks.choice("the ending", target.suffix.lower(), suffixes)
            if not os.path.isdir(target.parent):
                raise InputError(f"there is no folder {str(target.parent)!r}")
            inputs = [split_sheet(each)[0] for each in self.inputs]
            if os.path.exists(target) and any(map(target.samefile, filter(os.path.exists, inputs))):
                raise InputError("this is an input, which is never overwritten; give another name")

    def check_new(self, path: str, *, overwrite: bool) -> None:
        """For `--save`."""
        self.check_target(path, [".toml"])
        if os.path.lexists(path) and not overwrite:
            raise InputError(f"{path}: the file exists; give another name, or add --overwrite")

    @contextmanager
    def running(self) -> Iterator[Study]:
        before = os.environ.get(_NODE_LIMIT)
        if self.node_limit is not None:
            os.environ[_NODE_LIMIT] = str(self.node_limit)
        try:
            with in_file(self.place):
                yield self.study
        finally:
            os.environ.pop(_NODE_LIMIT, None)
            if before is not None:
                os.environ[_NODE_LIMIT] = before

    def export(self, result: Any) -> None:
        if self.output is not None:
            tell(f"Wrote {rk.export(result, self.output)}")

    def answer(self, result: Any, fields: Mapping[str, Any] | None, *more: object) -> None:
        """Export the result if asked. Print `fields` as JSON, or else the result and `more`."""
        # A count of cut sets can have more digits than Python prints by default.
        digits = sys.get_int_max_str_digits()
        sys.set_int_max_str_digits(0)
        try:
            self.export(result)
            if fields is not None:
                print_json(fields)
            else:
                print("\n\n".join(str(each) for each in (result, *more)))
        finally:
            sys.set_int_max_str_digits(digits)


_SPELT = {"α": "alpha", "β": "beta", "λ": "lambda", "σ": "sigma", "≥": ">=", "≤": "<=", "−": "-"}
_SPELT |= {"±": "+/-", "×": "x", "≈": "~", "–": "-", "—": "-", "’": "'", "…": "...", "→": "->"}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letter = error.object[error.start]
    bare = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return _SPELT.get(letter) or bare or ascii(letter)[1:-1], error.start + 1


def prepare_console() -> None:
    """A console with an old code page gets `alpha` for α, in place of a crash."""
    codecs.register_error("reliabkit-spell-out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="reliabkit-spell-out")


def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def tell(message: str) -> None:
    """A remark that is no part of the answer, so that `--json` output stays one object."""
    print(message, file=sys.stderr)


def print_json(fields: Mapping[str, Any]) -> None:
    print(json.dumps(_plain(fields), indent=2, allow_nan=False))


def _plain(value: Any) -> Any:
    """JSON has no infinity and no NaN: they become "inf" and null."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return _plain(value.tolist()) if hasattr(value, "tolist") else value
