"""reports/sample.html is what the command in docs/reports.md writes today."""

import re

import pytest

from reliabkit.cli import main
from tests.report.pages import labels_of, text_of

SAMPLE = "reports/sample.html"
COMMAND = "report data/cooling_loop_table.toml --results data/cooling_loop_table_results.csv -o"
DECIMAL = re.compile(r"\d+\.\d+")


def lines_of(markup):
    """The text, the style and the figures' words. Versions and drawings vary with the machine."""
    text = [line for line in text_of(markup).splitlines() if not line.startswith("Software |")]
    words = [label for label in labels_of(markup) if re.search("[a-z]{3}", label)]
    return [*markup.partition("<body>")[0].splitlines(), *text, *words]


def alike(stored, fresh):
    """The same words, and the same numbers but for a rounding of the last decimal."""
    if DECIMAL.sub("#", stored) != DECIMAL.sub("#", fresh):
        return False
    return all(
        abs(float(old) - float(new)) < 1.5 * 10 ** -len(old.partition(".")[2])
        for old, new in zip(DECIMAL.findall(stored), DECIMAL.findall(fresh), strict=True)
    )


def test_a_changed_word_or_number_is_seen():
    assert alike("at least 0.9239 of 15", "at least 0.9240 of 15")
    for changed in ("at most 0.9239 of 15", "at least 0.9241 of 15", "at least 0.9239 of 16"):
        assert not alike("at least 0.9239 of 15", changed)


def test_the_sample_is_fresh(root, tmp_path, monkeypatch):
    rewrite = f"reliabkit {COMMAND} {SAMPLE}"
    assert rewrite in (root / "docs/reports.md").read_text("utf-8")
    monkeypatch.chdir(root)
    with pytest.raises(SystemExit) as stop:
        main([*COMMAND.split(), str(tmp_path / "fresh.html")])
    assert not stop.value.code
    stored, fresh = (
        lines_of(p.read_text("utf-8")) for p in (root / SAMPLE, tmp_path / "fresh.html")
    )
    changed = [pair for pair in zip(stored, fresh, strict=False) if not alike(*pair)]
    assert not changed[:1] and len(stored) == len(fresh), f"If the change is right: {rewrite}"
