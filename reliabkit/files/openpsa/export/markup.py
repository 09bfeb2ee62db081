"""XML text, and names that the format allows."""

import re
import unicodedata
from xml.sax.saxutils import quoteattr

from reliabkit.common.errors import InputError
from reliabkit.files.openpsa.syntax.elements import OWN_TIME, TRUE_NAME
from reliabkit.model.common_cause import free_name

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ALLOWED = re.compile(r"[A-Za-z_]\w*(-\w+)*", re.ASCII)


def tag(element: str, *children: str, **attributes: object) -> str:
    opening = element + "".join(f" {key}={quoteattr(str(v))}" for key, v in attributes.items())
    return f"<{opening}>{''.join(children)}</{element}>" if children else f"<{opening}/>"


def number(value: float) -> str:
    return tag("float", value=repr(float(value)))


def note(true_name: str | None, name: str | None, time: float | None = None) -> list[str]:
    """The attributes, if any are needed, that restore a name which had to change, and a time."""
    kept = {} if time is None else {OWN_TIME: repr(float(time))}
    if true_name is not None and true_name != name:
        if _NOT_XML.search(true_name):
            raise InputError(f"XML cannot hold the control character in the name {true_name!r}")
        kept[TRUE_NAME] = true_name
    attributes = [tag("attribute", name=key, value=value) for key, value in kept.items()]
    return [tag("attributes", *attributes)] if kept else []


class Names:
    """Distinct names of ASCII letters, digits, `_` and inner `-`."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._count = 0

    def like(self, name: str) -> str:
        if not _ALLOWED.fullmatch(name):
            letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
            name = re.sub(r"\W", "_", letters)
            if not _ALLOWED.fullmatch(name) or name in self._taken:
                return self.numbered(f"_{name}_")
        return free_name(name, self._taken)

    def numbered(self, stem: str) -> str:
        self._count += 1
        return free_name(f"{stem}{self._count}", self._taken)


def is_allowed(name: str) -> bool:
    return bool(_ALLOWED.fullmatch(name))
