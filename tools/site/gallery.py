"""A page of every figure, under the notebook that draws it."""

import re
from pathlib import Path

from tools.site.navigation import notebooks_by_kind, title_of

_OPENING = """# Gallery

Each figure leads to the notebook that draws it. To redraw one for a paper or a talk, see
[figures for a paper](docs/research.md#figures-for-a-paper).
"""


def write(source: Path) -> None:
    kinds = notebooks_by_kind(source).values()
    notebooks = {path: path.read_text("utf-8") for kind in kinds for path in kind}
    cards: dict[Path, list[str]] = {notebook: [] for notebook in notebooks}
    for figure in sorted(source.glob("figures/*.png")):
        notebook = _drawer(figure, notebooks)
        cards[notebook].append(_card(figure, notebook.relative_to(source)))
    sections = [
        "\n".join([f"## {title_of(notebook)}\n", "::::{container} gallery", *its_cards, "::::\n"])
        for notebook, its_cards in cards.items()
        if its_cards
    ]
    (source / "gallery.md").write_text("\n".join([_OPENING, *sections]), "utf-8")


def _drawer(figure: Path, notebooks: dict[Path, str]) -> Path:
    """A figure starts with its notebook's number, or else its notebook names it."""
    for notebook, text in notebooks.items():
        if figure.name[:3] == notebook.name[:3] or f'\\"{figure.stem}\\"' in text:
            return notebook
    raise SystemExit(f"No notebook draws figures/{figure.name}.")


def _card(figure: Path, notebook: Path) -> str:
    name = re.sub(r"^(lesson_)?\d+_", "", figure.stem).replace("_", " ").capitalize()
    forms = [figure.with_suffix(suffix) for suffix in (".pdf", ".csv")]
    links = [f"[{form.suffix[1:].upper()}](figures/{form.name})" for form in forms if form.exists()]
    picture = f"[![{name}](figures/{figure.name})]({notebook.as_posix()})"
    return f":::{{container}}\n{picture}\n\n{name}\n\n{' '.join(links)}\n:::"
