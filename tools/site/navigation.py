"""The site's menus. They follow the README's list of pages, and take every notebook."""

import json
import re
from collections.abc import Iterable
from pathlib import Path

_MANUAL = re.compile(r"^## The manual\n(.*?)(?=^## )", re.DOTALL | re.MULTILINE)
_PART = re.compile(r"^### (.*?)\n(.*?)(?=^### |\Z)", re.DOTALL | re.MULTILINE)
_LISTED_PAGE = re.compile(r"^\| \[[^]]*\]\(([^)#]+)\.md\)", re.MULTILINE)
# Jupyter keeps a heading's capitals in its anchor, and the site does not.
_JUPYTER_ANCHOR = re.compile(r"\]\((\w+\.ipynb)?#[\w-]+\)")
# These have a place of their own in the top bar.
_TUTORIAL, _NOTEBOOKS = "docs/tutorial", "docs/notebooks"


def write(source: Path) -> None:
    """Make the README the home page, and a page of each part of its list."""
    readme = (source / "README.md").read_text("utf-8")
    parts = []
    for title, table in _PART.findall(_MANUAL.findall(readme)[0]):
        pages = [page for page in _LISTED_PAGE.findall(table) if page != _NOTEBOOKS]
        parts.append(title.lower().replace(" ", "-"))
        (source / f"{parts[-1]}.md").write_text(f"# {title}\n{table}{toctree(pages)}", "utf-8")

    top_bar = [f"Tutorial <{_TUTORIAL}>", *parts, f"Notebooks <{_NOTEBOOKS}>", "gallery"]
    (source / "README.md").unlink()
    (source / "index.md").write_text(readme + toctree(top_bar), "utf-8")
    for page in [*source.glob("*/*.md"), *source.glob("notebooks/**/*.ipynb")]:
        text = page.read_text("utf-8").replace("](../README.md", "](../index.md")
        page.write_text(_JUPYTER_ANCHOR.sub(lambda link: link[0].lower(), text), "utf-8")
    _list_notebooks(source)


def _list_notebooks(source: Path) -> None:
    with (source / f"{_NOTEBOOKS}.md").open("a", encoding="utf-8") as page:
        for caption, group in notebooks_by_kind(source).items():
            pages = [*group[0].parent.glob("README.md"), *group]
            names = (f"/{path.relative_to(source).with_suffix('').as_posix()}" for path in pages)
            page.write(toctree(names, caption))


def notebooks_by_kind(source: Path) -> dict[str, list[Path]]:
    """Each kind in the order to read it."""
    folders = {"Research": "notebooks", "Lessons": "notebooks/course"}
    return {kind: sorted(source.glob(f"{folder}/*.ipynb")) for kind, folder in folders.items()}


def title_of(notebook: Path) -> str:
    first_cell = json.loads(notebook.read_text("utf-8"))["cells"][0]
    return "".join(first_cell["source"]).splitlines()[0].lstrip("# ")


def toctree(pages: Iterable[str], caption: str | None = None) -> str:
    options = [":hidden:", *([f":caption: {caption}"] if caption else [])]
    return "\n".join(["", "```{toctree}", *options, "", *pages, "```", ""])
