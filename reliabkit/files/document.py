"""A study file's TOML, with its size checked before the slow work of parsing it."""

import re
import tomllib
from typing import Any

from reliabkit.common import checks
from reliabkit.common.errors import InputError
from reliabkit.common.limits import MAX_COMPONENTS
from reliabkit.files.foreign import refuse_foreign

MAX_TABLES = 1_000_000
MAX_VALUES = 3_000_000
_MOST_KEY_PARTS = 8

_STRING_OR_COMMENT = re.compile(
    r'''"""(?:[^"\\]++|\\.?|"(?!""))*+"{0,5}|"(?:[^"\\\n]++|\\.?)*+"?'''
    r"""|'''(?:[^']++|'(?!''))*+'{0,5}|'[^'\n]*+'?|\#[^\n]*+""",
    re.DOTALL,
)
_COMPONENT_SECTION = re.compile(r"^\[components\]\n((?:[^\[\n][^\n]*+\n?|\n)*+)", re.MULTILINE)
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
