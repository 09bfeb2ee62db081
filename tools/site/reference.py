"""The API reference: a page for each public module, from its `__all__` and its docstrings."""

import inspect
import re
from pathlib import Path
from types import ModuleType

import reliabkit
from reliabkit.common.display import Result
from tools.site.navigation import toctree

MODULES = (reliabkit, reliabkit.plot, reliabkit.demonstration, reliabkit.design, reliabkit.symbolic)


def write(source: Path) -> None:
    """Write the pages under docs/api.md, and link the names on that page to them."""
    folder = source / "docs" / "api"
    folder.mkdir()
    for module in MODULES:
        (folder / f"{module.__name__}.rst").write_text(_page(module), "utf-8")

    overview = source / "docs" / "api.md"
    text = re.sub(r"(?<!`)`([\w.]+)`(?!`)", _linked, overview.read_text("utf-8"))
    overview.write_text(text + toctree(f"api/{module.__name__}" for module in MODULES), "utf-8")


def _linked(code: re.Match[str]) -> str:
    name = code[1]
    if name in {module.__name__ for module in MODULES}:
        return f"{{py:mod}}`{name}`"
    return f"{{py:obj}}`~reliabkit.{name}`" if name in reliabkit.__all__ else code[0]


def _page(module: ModuleType) -> str:
    members = {name: getattr(module, name) for name in sorted(module.__all__)}
    classes = [name for name, member in members.items() if inspect.isclass(member)]
    functions = [name for name in members if callable(members[name]) and name not in classes]
    title = module.__name__
    lines = [title, "=" * len(title), "", f".. automodule:: {title}", "", ".. autosummary::"]
    lines += ["   :nosignatures:", "", *(f"   {name}" for name in [*functions, *classes]), ""]
    for name in functions:
        lines += [f".. autofunction:: {name}", ""]
    for name in classes:
        # Users do not make results, so their constructors are not shown.
        call = "()" if issubclass(members[name], Result | Exception) else ""
        lines += [f".. autoclass:: {name}{call}", "   :members:", "   :undoc-members:"]
        lines += ["   :inherited-members: BaseException, tuple", ""]
    return "\n".join(lines)
