"""Build the site. Any warning fails the build."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

from tools.site import gallery, navigation, reference

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
FOLDERS = ("data", "docs", "figures", "notebooks", "reliabkit", "reports", "tests", "tools")
FILES = ("README.md", "LICENSE", "CITATION.cff")


def gather(source: Path) -> None:
    hidden = shutil.ignore_patterns(".*", "__pycache__")
    for folder in FOLDERS:
        shutil.copytree(ROOT / folder, source / folder, ignore=hidden)
    for name in FILES:
        shutil.copy(ROOT / name, source)
    gallery.write(source)
    reference.write(source)
    navigation.write(source)


def build(site: Path) -> int:
    """Replace `site`, if the build succeeds, and return the exit code."""
    with tempfile.TemporaryDirectory() as scratch:
        source, built = Path(scratch, "source"), Path(scratch, "html")
        gather(source)
        options = ["--quiet", "--fail-on-warning", "--keep-going", "--conf-dir", str(HERE)]
        options += ["--doctree-dir", str(Path(scratch, "doctrees"))]
        if code := build_main([*options, str(source), str(built)]):
            return code
        shutil.rmtree(site, ignore_errors=True)
        shutil.copytree(built, site)
    print(f"Open {site / 'index.html'}")
    return 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m tools.site", description=__doc__)
    parser.add_argument("-o", "--output", type=Path, default=ROOT / "build", help="gets site/")
    sys.exit(build(parser.parse_args().output / "site"))
