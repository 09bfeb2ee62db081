"""`load` and `save`: a study file, a campaign's file or Open-PSA, each sent to its own module.

Those of campaigns and fault trees are imported only when needed, since that takes a while.
"""

import os
import warnings
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reliabkit.common import checks
from reliabkit.common.errors import InputError, located
from reliabkit.common.writing import write_whole
from reliabkit.files.loading import study_from
from reliabkit.files.saving import study_document, toml_content
from reliabkit.files.text import (
    PathLike,
    as_path,
    decode,
    parse_document,
    read_bytes,
    refuse_foreign_suffix,
)
from reliabkit.model.study import Study

if TYPE_CHECKING:
    from reliabkit.planning.campaigns.result import Campaign

_OPENPSA_SUFFIXES = (".xml", ".opsa", ".mef")
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls")


def load(*paths: PathLike, gate: str | None = None) -> Any:
    """The `Study` in one study file (TOML), or in one or more Open-PSA files (`.xml`).

    `gate` names the top gate of a fault tree that has several. A campaign's file, as `save` writes
    it, gives a `Campaign`.
    """
    return read_files(paths, gate)[0]


def read_files(paths: Sequence[PathLike], top: str | None) -> tuple["Study | Campaign", list[Path]]:
    """What the files hold, and every file that was read for it."""
    files = [as_path(path) for path in paths]
    if not files:
        raise InputError("give a study file, or one or more Open-PSA files")
    others = [file for file in files if file.suffix.lower() not in _OPENPSA_SUFFIXES]
    if not others:
        from reliabkit.files.openpsa import read_openpsa

        return read_openpsa(files, top=top), files
    with located(others[0]):
        refuse_foreign_suffix(others[0])
        if len(files) > 1:
            raise InputError("a study file is read alone; only Open-PSA files (.xml) go together")
        if others[0].suffix.lower() in _TABLE_SUFFIXES:
            raise InputError(
                "this is a table, not a study; name it in a study file, as in "
                f'components = "{others[0].name}" (`reliabkit init` writes one)'
            )
        document = parse_document(decode(read_bytes(others[0])))
        # Any one of these will do, so that a damaged campaign is not taken for a study.
        if document.get("kind") == "campaign" or "checksum" in document or "rule" in document:
            from reliabkit.files.campaigns import campaign_from

            if top is not None:
                raise InputError("a campaign holds its study whole, so no top gate can be chosen")
            return campaign_from(document), files
        study, named = study_from(document, others[0].parent, top)
    return study, [*files, *named]


def save(study: "Study | Campaign", path: PathLike, *, overwrite: bool = False) -> Path:
    """Write a `.toml` study file that stands alone, and that `load` reads back as an equal study.

    A path that ends in `.xml` gets Open-PSA, and a warning of what that format cannot hold.
    A campaign is written with its study and its rule, to be agreed and then left unchanged.
    A file that exists is replaced only with `overwrite=True`.
    """
    if not isinstance(study, Study):
        from reliabkit.files.campaigns import campaign_content

        content = campaign_content(study)
        return write_whole(_new_file(path, (".toml",), overwrite), content)
    target = _new_file(path, (".toml", ".xml"), overwrite)
    with located(target):
        if target.suffix.lower() == ".xml":
            content = _openpsa_file(study, target).encode()
        else:
            content = toml_content(study_document(study), study, lambda d: study_from(d, Path())[0])
    return write_whole(target, content)


def _new_file(path: PathLike, suffixes: Collection[str], overwrite: bool) -> Path:
    target = as_path(path)
    with located(target):
        checks.choice("the ending", target.suffix.lower(), suffixes)
        if os.path.lexists(target) and not overwrite:
            raise InputError("the file exists; give another name, or pass overwrite=True")
    return target


def _openpsa_file(study: Study, target: Path) -> str:
    from reliabkit.files.openpsa.writing import losses, openpsa_text

    text = openpsa_text(study)
    if lost := losses(study):
        warnings.warn(f"{target}: {'; '.join(lost)}. A .toml file keeps all", stacklevel=3)
    return text
