"""The first notebook, as a new user meets it."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time

import pytest

PATIENCE_MS = 240_000


@pytest.fixture
def lab(page, root, tmp_path):
    """The address of the first notebook, in a JupyterLab of its own on loopback."""
    pytest.importorskip("jupyterlab", reason="the notebook extra is not installed")
    [notebook] = root.glob("notebooks/00_*.ipynb")
    shutil.copytree(root / "data", tmp_path / "data")
    (tmp_path / "notebooks").mkdir()
    shutil.copy(notebook, tmp_path / "notebooks")
    token, runtime = secrets.token_hex(16), tmp_path / "runtime"
    environment = {key: value for key, value in os.environ.items() if key != "MPLBACKEND"}
    for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "IPYTHONDIR"):
        environment[name] = str(tmp_path / name)
    environment |= {"JUPYTER_RUNTIME_DIR": str(runtime), "JUPYTER_TOKEN": token}
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0"]
    options += ["--LabApp.expose_app_in_browser=True", "--LabApp.news_url=None"]
    options += ["--LabApp.extension_manager=readonly"]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    log = tmp_path / "lab.log"
    with log.open("w") as stream:
        command = [sys.executable, "-m", "jupyterlab", *options]
        server = subprocess.Popen(command, cwd=tmp_path, env=environment, stderr=stream)
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while "is running at" not in log.read_text():
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.2)
        url = json.loads((runtime / f"jpserver-{server.pid}.json").read_text())["url"]
        yield f"{url}lab/tree/notebooks/{notebook.name}?token={token}"
    finally:
        server.terminate()
        try:
            server.wait(60)
        finally:
            server.kill()


def test_the_first_notebook_runs_and_its_slider_moves_the_path(page, lab):
    from playwright.sync_api import expect

    page.set_default_timeout(PATIENCE_MS)
    page.goto(lab)
    page.get_by_text("| Idle").wait_for()
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    outputs = page.evaluate(
        "jupyterapp.shell.currentWidget.model.toJSON().cells.flatMap(cell => cell.outputs ?? [])"
    )
    assert not [output for output in outputs if output["output_type"] == "error"]
    # JupyterLab paints standard error pink, even where a progress bar has wiped itself.
    assert not [output for output in outputs if output.get("name") == "stderr"]
    assert "Designing" not in json.dumps(outputs)

    # JupyterLab draws only the cells in view.
    page.evaluate(
        """async () => {
            const notebook = jupyterapp.shell.currentWidget.content;
            const holds = cell => cell.model.sharedModel.getSource().includes("Slider(");
            await notebook.scrollToItem(notebook.widgets.findIndex(holds), "start");
        }"""
    )
    widget = page.locator(".widget-interact").first
    answer, readout = widget.locator("p"), widget.locator(".widget-readout")
    expect(answer).to_contain_text("Accept, after stage", timeout=PATIENCE_MS)
    path = widget.locator("img")
    before = path.get_attribute("src")
    handle, track = widget.locator(".noUi-handle").first, widget.locator(".noUi-base").first
    handle.hover()
    box = track.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"], box["y"] + box["height"] / 2, steps=5)
    page.mouse.up()
    expect(readout).to_have_text("3.00", timeout=PATIENCE_MS)
    # Parts that fail three times as often as believed.
    expect(answer).to_contain_text("Reject, after stage", timeout=PATIENCE_MS)
    expect(path).to_be_visible(timeout=PATIENCE_MS)
    assert path.get_attribute("src") != before
    assert not page.outside
