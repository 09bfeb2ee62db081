"""The manual's examples run and print what it says, and its links lead somewhere.

A page's blocks run in order, in one folder that holds the project's files:

- `python` and `sh` blocks are run. A `text` block just after one is what it must print, where `...`
  stands for anything.
- A block whose paragraph ends in "as `NAME`:" is saved as that file, and one whose paragraph ends
  in "to `NAME`:" is added to it. A `toml` block must be one of those, and its file must load.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import reliabkit as rk

ROOT = Path(__file__).parent.parent
MANUAL = sorted(ROOT.glob("docs/*.md"))
PAGES = [ROOT / "README.md", ROOT / "data/README.md", *MANUAL]
BLOCK = re.compile(
    r"(?:\b(?P<verb>as|to)\s`(?P<file>[\w/-]+\.\w+)`:\n\n)?^```(?P<kind>\w+)\n(?P<code>.*?)^```\n"
    r"(?:\n```text\n(?P<shown>.*?)^```$)?",
    re.DOTALL | re.MULTILINE,
)
# .ci/run makes the installs and runs make. Benchmarks take minutes, and are run by hand.
RUN_ELSEWHERE = re.compile(r"^(make\b|conda |.*pip install |.*tests\.benchmarks\.)", re.MULTILINE)


def examples(page):
    blocks = BLOCK.finditer(page.read_text("utf-8"))
    return [
        block
        for block in blocks
        if block["file"]
        or block["kind"] in ("python", "toml")
        or (block["kind"] == "sh" and not RUN_ELSEWHERE.search(block["code"]))
    ]


@pytest.fixture
def clone(tmp_path, monkeypatch):
    """A copy of the project to work in. The package is linked, and so stays compiled."""
    for folder in ("data", "docs", "notebooks", "tools"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for name in ("README.md", "LICENSE", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "reliabkit").symlink_to(ROOT / "reliabkit")
    (tmp_path / ".venv").symlink_to(sys.prefix)
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(ROOT / "notebooks/course")  # for the lessons' self-checks
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    with plt.rc_context():
        yield
        rk.plot.use_style()
    plt.close("all")


@pytest.mark.parametrize("page", [p for p in PAGES if examples(p)], ids=lambda p: p.name)
def test_examples_print_what_the_page_shows(page, clone, capsys):
    namespace = {"__name__": "__main__"}
    for block in examples(page):
        if block["file"]:
            mode = "w" if block["verb"] == "as" else "a"
            with open(block["file"], mode, encoding="utf-8") as file:
                file.write(block["code"])
            if block["kind"] == "toml":
                rk.load(block["file"])
        elif block["kind"] == "python":
            exec(compile(block["code"], str(page), "exec"), namespace)
        else:
            assert block["kind"] == "sh", f"say which file this is saved as:\n{block['code']}"
            print(shell(block["code"]), end="")
        printed = capsys.readouterr().out
        if block["shown"]:
            assert matches(block["shown"], printed), f"{block['code']}\nprinted:\n{printed}"


def shell(commands):
    done = subprocess.run(["bash", "-ec", commands], capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, f"{commands}\n{done.stderr}"
    return done.stdout


def matches(shown, printed):
    shown, printed = (re.sub(r" +$", "", each, flags=re.MULTILINE) for each in (shown, printed))
    return doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS)


def test_only_dots_stand_for_other_text():
    assert matches("7 tests\n...\n", "7 tests  \nand\nmore\n")
    assert not matches("7 tests\n...\n", "8 tests\nand\nmore\n")
    assert not matches("7 tests\n", "7 tests\nand more\n")


@pytest.mark.parametrize("page", PAGES, ids=lambda p: str(p.relative_to(ROOT)))
def test_links_resolve(page):
    broken = []
    for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{path}#{anchor}")
    assert not broken


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_make_target_in_the_manual_exists():
    targets = re.findall(r"^([\w-]+):", (ROOT / "Makefile").read_text("utf-8"), re.MULTILINE)
    text = "".join(page.read_text("utf-8") for page in PAGES)
    named = re.findall(r"`make ([a-z-]+)", text)
    for block in BLOCK.finditer(text):
        named += re.findall(r"^make ([a-z-]+)", block["code"], re.MULTILINE)
    assert "test" in named
    assert set(named) <= set(targets)


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page.name for page in MANUAL if f"docs/{page.name}" not in readme] == []


def test_the_api_page_names_everything_public():
    page = (ROOT / "docs/api.md").read_text("utf-8")
    assert [name for name in rk.__all__ if not re.search(rf"[`.]{name}`", page)] == []


def test_every_data_file_has_its_origin():
    page = (ROOT / "data/README.md").read_text("utf-8")
    files = [path.relative_to(ROOT / "data") for path in ROOT.glob("data/**/*.*")]
    assert [file for file in files if file.suffix != ".md" and file.as_posix() not in page] == []
