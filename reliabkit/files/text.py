"""A file's bytes and text, however an editor or a spreadsheet saved it."""

import codecs
import os
import re
import stat
import unicodedata
from pathlib import Path

from reliabkit.common import checks
from reliabkit.common.errors import InputError
from reliabkit.common.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Not Windows-1252: a byte that it lacks, an accent in UTF-8, or a whole word outside ASCII.
_NOT_WESTERN = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]|[\xc2\xc3\xce][\x80-\xbf]|([\x80-\xff])(?!\1)[\x80-\x9f\xa1-\xff]{4}"
    rb"|[\xc0-\xff]{4}"
)


def as_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"expected the path of a file, not {checks.shown(path)}")
    return Path(path)


def read_bytes(path: Path) -> bytes:
    """The caller names the file in any error."""
    try:
        status = path.stat()
        if stat.S_ISDIR(status.st_mode):
            raise InputError("this is a folder, not a file")
        with path.open("rb") as stream:
            # A pipe has no size, so the read is capped too.
            content = b"" if status.st_size > MAX_FILE_BYTES else stream.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if max(status.st_size, len(content)) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than the limit, {MAX_FILE_BYTES // 2**20} MiB")
    return content


def checked_encoding(name: object) -> str | None:
    if name is None:
        return None
    try:
        "a".encode(encoding := checks.text("encoding", name))
    except (LookupError, ValueError):
        raise InputError(
            f"the encoding {checks.shown(name)} is unknown; some are cp1251 (Cyrillic), cp1250 "
            "(Central European), gb18030 (Chinese), cp932 (Japanese) and cp949 (Korean)"
        ) from None
    return encoding


def decode(content: bytes, named: str | None = None, how_to_name: str = "") -> str:
    """Unicode as marked, else as `named`, else UTF-8, else Windows-1252.

    Every line ends in a line feed. `how_to_name` shows, in an error, how an encoding is named.
    """
    encoding = _marked_encoding(content) or named
    try:
        text = content.decode(encoding or "utf-8")
    except UnicodeError as error:
        text = _legacy_text(content, getattr(error, "start", 0), encoding, how_to_name)
    if "\0" in text:
        raise InputError("this is not a text file")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return composed(text.lstrip("\ufeff").rstrip("\x1a"))


def composed(text: str) -> str:
    """Names that look alike must match: `à` in one character or two, a no-break space or not."""
    return unicodedata.normalize("NFC", text).replace("\xa0", " ").replace("\u202f", " ")


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows itself by a zero in every other byte.
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if max(even, odd) > len(content[:400]) / 4 and min(even, odd) <= max(even, odd) / 10:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _legacy_text(content: bytes, start: int, encoding: str | None, how_to_name: str) -> str:
    if encoding is None:
        if b"\0" in content:
            raise InputError("this is not a text file")
        foreign = _NOT_WESTERN.search(content)
        if foreign is None:
            return content.decode("cp1252")
        start = max(start, foreign.start())
    line = content.count(b"\n", 0, start) + 1
    cause = f"is not in {encoding}" if encoding else "in an unknown encoding"
    naming = f", or name its encoding, as in {how_to_name}" if how_to_name else ""
    raise InputError(f"line {line}: the text is damaged or {cause}; save as UTF-8{naming}")
