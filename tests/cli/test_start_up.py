"""A command imports only what it needs, for each of these takes a fifth of a second or more."""

import subprocess
import sys

import reliabkit as rk

SLOW = {"matplotlib", "pandas", "scipy.special", "scipy.stats", "sympy"}


def test_assessing_a_tree_of_plain_probabilities_imports_nothing_slow(tmp_path, root):
    parts = {name: {"probability": 0.1} for name in "abc"}
    rk.save(rk.Study(rk.k_of_n(2, *parts), parts), tree := tmp_path / "tree.xml")
    command = [sys.executable, "-X", "importtime", "-m", "reliabkit", "assess", tree]
    for _ in range(2):  # the first run may have to compile, which imports more
        done = subprocess.run(command, cwd=root, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "numba" in imported
    assert not [name for name in imported if SLOW & {name, name.rpartition(".")[0]}]
