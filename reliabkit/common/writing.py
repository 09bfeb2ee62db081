"""Write a file whole or not at all."""

import os
import secrets
import shutil
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from reliabkit.common.errors import InputError


def write_whole(path: str | os.PathLike[str], content: bytes | str) -> Path:
    """Write beside the target, then rename over it. Text is written as UTF-8.

    A symbolic link stays, and the file that it names is written.
    """
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{secrets.token_hex(8)}.tmp"
    try:
        with tidy_if_terminated():
            try:
                with draft.open("xb") as stream:
                    stream.write(content.encode() if isinstance(content, str) else content)
                    stream.flush()
                    os.fsync(stream.fileno())
                if target.is_file():
                    shutil.copymode(target, draft)
                elif target.exists() and not target.is_dir():
                    raise InputError(f"{Path(path)}: cannot be written: it is no ordinary file")
                draft.replace(target)
            finally:
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{Path(path)}: cannot be written: {error.strerror}") from None
    return Path(path)


@contextmanager
def tidy_if_terminated() -> Iterator[None]:
    """Let SIGTERM unwind the program, which by default it ends at once with its drafts on disk."""
    ours = threading.current_thread() is threading.main_thread()
    if ours := ours and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
        signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        if ours:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
