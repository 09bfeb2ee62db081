"""A protocol on a telephone and on paper, in Chromium and in Firefox."""

import base64
import itertools
import json
import shutil
import socket
import subprocess
import time

import pytest

from tests.report.pages import CAMPAIGNS, markup_of

# Of the cells that hold a decision: how many, and how many lie outside the screen.
OFF_SCREEN = """
const cells = [...document.querySelectorAll(".cards td:last-child, .decides td:last-child")];
const outside = cells.filter(cell => cell.getBoundingClientRect().right > innerWidth);
const wide = document.documentElement.scrollWidth > innerWidth;
return {width: innerWidth, wide, any: cells.length > 0, outside: outside.length};
"""
FITS = {"width": 390, "wide": False, "any": True, "outside": 0}
FIRST_SHEET = ("Recommendation: run", "level 8", "exp(−(1 + F) / (33.33 + E))", "says: go to level")
# It takes a port of its own on loopback, and can reach no other machine.
PREFERENCES = {"marionette.port": 0, "network.dns.disabled": True, "network.proxy.type": 0}


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    log = folder / "log.csv"
    log.write_text(
        "component,hours,failed,count\ncontroller,672,no,8\ninlet valve,,no,16\npump,9,no,1"
    )
    for name, results in (("protocol", None), ("record", log)):
        (folder / f"{name}.html").write_text(markup_of(CAMPAIGNS / "loop.toml", results), "utf-8")
    return folder


@pytest.fixture
def firefox(tmp_path):
    """A function that sends a command to a headless Firefox, by its Marionette protocol."""
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("there is no Firefox: install Debian's firefox-esr package")
    lines = (f"user_pref({json.dumps(k)}, {json.dumps(v)});" for k, v in PREFERENCES.items())
    (tmp_path / "user.js").write_text("\n".join(lines))
    command = [program, "--headless", "--marionette", "--no-remote", "--profile", tmp_path]
    browser = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        port, deadline = tmp_path / "MarionetteActivePort", time.monotonic() + 120
        while not (port.exists() and port.read_text()):
            assert time.monotonic() < deadline and browser.poll() is None, "Firefox did not start"
            time.sleep(0.1)
        with socket.create_connection(("127.0.0.1", int(port.read_text())), 120) as link:
            stream, numbers = link.makefile("rb"), itertools.count()

            def answer():
                return json.loads(
                    stream.read(
                        int(
                            b"".join(
                                itertools.takewhile(
                                    bytes.isdigit, iter(lambda: stream.read(1), b"")
                                )
                            )
                        )
                    )
                )

            def send(name, **parameters):
                message = json.dumps([0, next(numbers), f"WebDriver:{name}", parameters])
                link.sendall(f"{len(message)}:{message}".encode())
                *_, error, result = answer()
                assert error is None, error
                return result.get("value")

            answer()
            send("NewSession")
            yield send
    finally:
        browser.terminate()
        browser.wait(60)


def first_sheet(pdf):
    if not shutil.which("pdftotext"):
        pytest.skip("there is no pdftotext: install Debian's poppler-utils package")
    command = ["pdftotext", "-layout", "-l", "1", "-", "-"]
    done = subprocess.run(command, input=pdf, capture_output=True, check=True)
    return " ".join(done.stdout.decode().split())


def test_in_chromium(pages, page):
    page.set_viewport_size({"width": 390, "height": 800})
    for name in ("record", "protocol"):
        page.goto((pages / f"{name}.html").as_uri())
        assert page.evaluate(f"() => {{{OFF_SCREEN}}}") == FITS
    printed = first_sheet(page.pdf(format="A4"))
    assert [words for words in FIRST_SHEET if words not in printed] == []


def test_in_firefox(pages, firefox):
    for name in ("record", "protocol"):
        # Its window cannot be made so narrow, but a frame can.
        (frame := pages / "frame.html").write_text(f'<iframe src="{name}.html" width=390></iframe>')
        firefox("Navigate", url=frame.as_uri())
        firefox("SwitchToFrame", id=0)
        assert firefox("ExecuteScript", script=OFF_SCREEN, args=[]) == FITS
    firefox("Navigate", url=(pages / "protocol.html").as_uri())
    (pages / "firefox.pdf").write_bytes(
        base64.b64decode(firefox("Print", page={"width": 21, "height": 29.7}))
    )
    printed = first_sheet((pages / "firefox.pdf").read_bytes())
    assert [words for words in FIRST_SHEET if words not in printed] == []
