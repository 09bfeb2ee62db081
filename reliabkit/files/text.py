"""A file's bytes, text and TOML, however it was saved; and what another tool's file is."""

import codecs
import os
import re
import stat
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from reliabkit.common import checks
from reliabkit.common.checks import MAX_COMPONENTS, MAX_FILE_BYTES
from reliabkit.common.errors import InputError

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


_ONLY_OPENPSA = "fault trees are read only in the Open-PSA format (.xml)"
_BY_TEXT = (
    (r'^\s*toplevel\s+"?[^\s;=][^;\n]*;', "a Galileo dynamic fault tree"),
    (r'\A\s*\{.*"toplevel"\s*:', "a dynamic fault tree in Storm's JSON"),
    (r"^\s*[\w.-]+\s*:=\s*\S", "a fault tree in Aralia's notation"),
    (r"^\s*(gate|basic-event)\s+[\w.-]+\s*=[^\n]*;", "a fault tree in XFTA's S2ML+SBE language"),
)
_BY_SUFFIX = {
    ".dft": "a Galileo dynamic fault tree",
    ".fta": "a fault tree of OpenFTA or a like tool",
    ".caf": "a CAFTA fault tree",
    ".ftl": "a SAPHIRE fault tree",
    ".sbe": "a fault tree in XFTA's S2ML+SBE language",
}
_BY_ROOT = {
    "scram": "a SCRAM project file: give the model files that it lists",
    "report": "a report of results: give the model that it was made from",
    "xfta": "an XFTA script: give the model that it loads",
}
_LOOKED_AT = 20_000


def refuse_foreign(text: str) -> None:
    """For text that is neither a study nor XML. It returns if the format is unknown."""
    start = "\n".join(filter(None, map(str.strip, text[:_LOOKED_AT].splitlines())))
    for pattern, what in _BY_TEXT:
        if re.search(pattern, start, re.MULTILINE | re.DOTALL):
            raise InputError(f"this is {what}; {_ONLY_OPENPSA}")
    if start.startswith("<"):
        raise InputError("this is XML, not a study file; an Open-PSA file's name must end in .xml")


def refuse_foreign_suffix(path: Path) -> None:
    if what := _BY_SUFFIX.get(path.suffix.lower()):
        raise InputError(f"by its name, this is {what}; {_ONLY_OPENPSA}")


def foreign_root(tag: str) -> str:
    """Why an XML file that begins with this element cannot be read."""
    if tag in _BY_ROOT:
        return f"this is not an Open-PSA model, but {_BY_ROOT[tag]}"
    name = checks.shown(tag)[1:-1]
    return f"this is not an Open-PSA model: it begins with <{name}>, not <opsa-mef>"


MAX_TABLES = 1_000_000
MAX_VALUES = 3_000_000
_MOST_KEY_PARTS = 8

_STRING_OR_COMMENT = re.compile(
    r'''"""(?>(?:[^"\\]++|\\.?|"(?!""))*)"{0,5}|"(?>(?:[^"\\\n]++|\\.?)*)"?'''
    r"""|'''(?>(?:[^']++|'(?!''))*)'{0,5}|'[^'\n]*+'?|\#[^\n]*+""",
    re.DOTALL,
)
_COMPONENT_SECTION = re.compile(r"^\[components\]\n((?>(?:[^\[\n][^\n]*+\n?|\n)*))", re.MULTILINE)
_LONG_KEY = re.compile(rf"(?:\.[\w-]*+){{{_MOST_KEY_PARTS}}}")
_KEY_DOT = re.compile(r"\.(?=[\w.-]*+[=\]])")
_HINTS = (
    (r"[“”‘’«»]", "use straight quotes"),
    (r"\\", "write a path with / between folders"),
    (r"=\s*[-+]?\d+,\d", "write decimals with a point, as in 0.9"),
    (r"=\s*[-+]?[\d.]+\s*%", "write a fraction, as in 0.9 for 90%"),
    (r"=\s*[-+]?(\.\d|\d+\.(?!\d))", "a decimal point needs a digit on each side"),
    (r"=\s*\d[\d.e+-]*\s+\w", 'a number with a unit goes in quotes, as in "6 weeks"'),
    (r"=\s*[^\W\d]", "text goes in quotes"),
    (
        r"^\s*[^\"'=\s\[][^=]*?(\s\S|[^\x00-\x7f])[^=]*=",
        "a name with spaces or accents goes in quotes",
    ),
)


def parse_document(text: str) -> dict[str, Any]:
    _check_size(text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        refuse_foreign(text)
        raise InputError(_explained(str(error), text)) from None
    except RecursionError:
        raise InputError("lists or tables are nested far deeper than any key allows") from None
    except ValueError:
        raise InputError("a whole number has too many digits") from None


def _check_size(text: str) -> None:
    if sum(map(text.count, "\n\"'#")) > 4 * MAX_VALUES:
        raise InputError(f"the file has more lines or values than the limit, {MAX_VALUES:,}")
    bare = _STRING_OR_COMMENT.sub("", text).replace(" ", "").replace("\t", "")
    section = _COMPONENT_SECTION.search(bare)
    inline = len(re.findall(r"^[\w-]*+=\{", section[1], re.MULTILINE)) if section else 0
    headed = len(re.findall(r"^\[components\.[\w-]*+\]", bare, re.MULTILINE))
    if (count := inline + headed) > MAX_COMPONENTS:
        raise InputError(f"{count:,} components are more than the limit, {MAX_COMPONENTS:,}")
    if bare.count("=") + bare.count(",") > 2 * MAX_VALUES:
        raise InputError(f"the file has more values than the limit, {MAX_VALUES:,}")
    # tomllib's cost grows as the square of a dotted key's length.
    if _LONG_KEY.search(bare):
        raise InputError(f"a dotted key has more than {_MOST_KEY_PARTS} parts")
    tables = bare.count("{") + bare.count("[")
    if tables > MAX_TABLES or tables + sum(1 for _ in _KEY_DOT.finditer(bare)) > MAX_TABLES:
        raise InputError(f"the file has more tables and lists than the limit, {MAX_TABLES:,}")


def _explained(message: str, text: str) -> str:
    found = re.fullmatch(r"(.*) \(at line (\d+), column (\d+)\)", message, re.DOTALL)
    if not found:
        return f"this is not valid TOML: {message}"
    cause, number, column = found.groups()
    line = text.split("\n", int(number))[int(number) - 1][:200]
    if "overwrite" in cause or "twice" in cause or "Duplicate" in cause:
        hint = "; a key is given twice"
    else:
        hint = next((f"; {hint}" for pattern, hint in _HINTS if re.search(pattern, line)), "")
    return (
        f"line {number}, column {column}: {checks.shown(line.strip())} is not valid TOML "
        f"({cause[:1].lower()}{cause[1:200]}){hint}"
    )
