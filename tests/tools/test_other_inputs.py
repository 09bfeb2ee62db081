"""Plain papermill, from another folder, on inputs that the notebooks were not written for."""

import os
import re
from unittest import mock

import papermill
import pytest

import reliabkit as rk
from reliabkit.notebook import load_study
from tools.execution import ENVIRONMENT, defaults, read
from tools.notebooks import NOTEBOOKS

RESEARCH = [p for p in sorted(NOTEBOOKS.glob("*.ipynb")) if "study_file" in defaults(read(p))]
BRIDGE = "../data/bridge.toml"
# This one mixes rates, demands, ageing and shared units.
SECOND_STUDIES = dict.fromkeys(["01", "03", "11", "26"], "../data/cooling_loop.toml")
# Between them, the targets are harder, met already and out of reach.
SECOND_TARGETS = {
    "00": 0.8,
    "01": 0.85,
    "03": 0.99,
    "04": 0.8,
    "06": 0.99,
    "07": 0.7,
    "08": 0.82,
    "11": 0.99,
}
# Less simulation, where a notebook has a parameter for it.
LIGHTER = {"systems": 2, "campaigns": 5_000, "stages": 2, "parts": 1}
# What a publication prints is no result of these runs.
QUOTATION = re.compile(r"thesis (prints|reports|describes|confirms|validated)|as printed|her plan")


def run(path, folder, **parameters):
    """The text of every output."""
    own = defaults(read(path))
    parameters |= {name: min(most, int(own[name])) for name, most in LIGHTER.items() if name in own}
    with mock.patch.dict(os.environ, ENVIRONMENT):
        done = papermill.execute_notebook(
            path, None, parameters, cwd=folder, progress_bar=False, execution_timeout=300
        )
    outputs = [output for cell in done.cells for output in cell.get("outputs", [])]
    assert [output.text for output in outputs if output.get("name") == "stderr"] == []
    assert any("image/png" in output.get("data", {}) for output in outputs)
    texts = (output.get("text") or output.data.get("text/plain", "") for output in outputs)
    text = " ".join(" ".join(texts).split())
    assert not QUOTATION.search(text)
    assert not re.search(r"\b(nan|None)\b", text)
    return text


def names_target(text, target):
    return re.search(rf"\b{re.escape(str(target))}(?!\d)", text)


def test_every_notebook_on_a_question_of_any_system_takes_a_study():
    numbers = {"00", "01", "03", "04", "05", "06", "07", "08", "09", "11"}
    assert {path.name[:2] for path in RESEARCH} >= numbers


@pytest.mark.parametrize("path", RESEARCH, ids=lambda path: path.stem)
def test_on_a_second_study(path, tmp_path):
    study_file = SECOND_STUDIES.get(path.name[:2], BRIDGE)
    text = run(path, tmp_path, study_file=study_file)
    assert names_target(text, load_study(study_file).requirement.reliability)
    if not path.name.startswith(("04", "06")):  # Each ends with a proof on the thesis's structure.
        assert not re.search(r"\bc[1-4]\b", text)
    if path.name.startswith("00"):  # Results at the means, where articles run for years.
        assert "Accept, after stage" in text and "run until they fail" in text


@pytest.mark.parametrize("path", RESEARCH, ids=lambda path: path.stem)
def test_at_a_second_target(path, tmp_path):
    study_file = defaults(read(path))["study_file"].strip("'")
    own = load_study(study_file).requirement.reliability
    target = SECOND_TARGETS.get(path.name[:2], round(own - (1 - own) / 25, 5))
    text = run(path, tmp_path, target=target)
    assert names_target(text, target)
    if path.name.startswith("00"):
        assert "Why test, when what is known shows the target already?" in text
    if path.name.startswith("01"):
        assert rk.plan(load_study(study_file, target), method="bier").summary in text
