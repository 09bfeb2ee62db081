"""Programs read our JSON, so each command is held to what release 0.1.0 printed.

``released/COMMAND.json`` holds that output, and is never refreshed. Exact values must match to
seven digits. ``within`` gives the tolerance of each simulated value: five standard deviations of
the release's own answers over eight seeds, or its sampling error where the seed had no say.
For campaigns, held to commit 0977a2d, it is five standard errors of the difference of two runs.
The wording of notes and summaries is free. A new key is listed in ``released/added_keys.txt``.
"""

import json
from fnmatch import fnmatchcase
from pathlib import Path

import pytest

RELEASED = Path(__file__).parent / "released"
CASES = {
    line: case
    for file in sorted(RELEASED.glob("*.json"))
    for line, case in json.loads(file.read_text("utf-8")).items()
}
ADDED = [
    line.split()
    for line in (RELEASED / "added_keys.txt").read_text("utf-8").splitlines()
    if line.strip() and not line.startswith("#")
]


def breaks(old, new, within, added, path=""):
    """Each way in which ``new`` would break a program that was written against ``old``."""
    if type(new) is not type(old):
        yield f"{path}: {old!r} became {new!r}, of another type"
    elif isinstance(old, dict):
        prefix = f"{path}/" if path else ""
        for key in old.keys() - new.keys():
            yield f"{prefix}{key} is gone"
        for key in new.keys() - old.keys():
            if not any(fnmatchcase(prefix + key, pattern) for pattern in added):
                yield f"{prefix}{key} is new: if that is meant, list it in added_keys.txt"
        for key in old.keys() & new.keys():
            yield from breaks(old[key], new[key], within, added, prefix + key)
    elif path.endswith("notes"):
        yield from (f"{path}: {note!r} is no text" for note in new if not isinstance(note, str))
    elif path == "summary":
        return
    elif isinstance(old, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from breaks(*pair, within, added, f"{path}/{index}")
    elif isinstance(old, float) or path in within:
        if new != pytest.approx(old, rel=1e-7, abs=max(within.get(path, 0), 1e-15)):
            yield f"{path}: {old!r} became {new!r}"
    elif new != old:
        yield f"{path}: {old!r} became {new!r}"


@pytest.mark.parametrize("line", CASES)
def test_the_json_is_as_released(run, monkeypatch, line):
    monkeypatch.chdir(RELEASED / "inputs")
    command = line.split()[0]
    seed = ["--seed=0"] if command == "validate" else []
    found = run(line, "--json", *seed).json
    added = [pattern for name, pattern in ADDED if name == command]
    problems = sorted(breaks(CASES[line]["json"], found, CASES[line]["within"], added))
    assert not problems, "\n".join(problems)


@pytest.mark.parametrize(
    ("change", "broken"),
    [
        ({"risk": 0.105, "notes": ["Other words."], "extra": 1}, False),
        ({"risk": 0.12}, True),
        ({"cost": 2}, True),
        ({"cost": 2.00001}, True),
        ({"tests": {}}, True),
        ({"tests": {"a": 3}}, True),
        ({"sets": [["a"], ["b"]]}, True),
        ({"unlisted": 1}, True),
    ],
)
def test_each_kind_of_break_is_seen(change, broken):
    old = {"risk": 0.1, "cost": 2.0, "tests": {"a": 2}, "sets": [["a"]], "notes": []}
    assert any(breaks(old, old | change, {"risk": 0.01}, ["extra"])) == broken
