import base64
import html
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import reliabkit as rk
from reliabkit.cli import main
from reliabkit.report.running import report_page

TITLE = "</title><script>document.title = 'ran'</script> *R&D* {{ 1 }}"
ODD = ["<img src=x onerror=alert(1)>", "$a_1$ $\\bad{$", "_[link](x) `=1`", "泵"]
HEADINGS = ["The system", "The tests", "The decision rule", "The risks"]
HEADINGS += ["Where each prior came from", "Where the system stands", "Which components matter"]
HEADINGS += ["What if the priors are wrong?", "Assumptions", "Approval", "Files and versions"]


@pytest.fixture(scope="module")
def report(tmp_path_factory, thesis):
    """The thesis case under awkward names, in a folder with an awkward name."""
    folder = tmp_path_factory.mktemp("report") / "l'étude {1}"
    folder.mkdir()
    (folder / "random.py").write_text("raise SystemExit('a file beside the study was imported')")
    rows = [
        f"{n};{c.rate};{c.alpha};X" for n, c in zip(ODD, thesis.components.values(), strict=True)
    ]
    (folder / "p.csv").write_text("\n".join(["name;rate;alpha;Supplier", *rows]), encoding="utf-8")
    structure = 'series("{}", "{}", parallel("{}", "{}"))'.format(*ODD)
    (folder / "s.toml").write_text(
        f"name = \"{TITLE}\"\nstructure = '{structure}'\ncomponents = 'p.csv'\n"
        "requirement = {reliability = 0.84, time = 10000}",
        encoding="utf-8",
    )
    options = ["--method=bier", "--bound=thesis", "--seed=77", "--draws=20000"]
    command = [
        sys.executable,
        "-P",
        "-m",
        "reliabkit",
        "report",
        "s.toml",
        "-o",
        "r.html",
        *options,
    ]
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=600)
    assert done.returncode == 0, done.stderr.decode()
    return folder / "r.html"


def test_the_page_holds_the_findings_their_caveats_and_no_path(report):
    markup = report.read_text(encoding="utf-8")
    text = html.unescape(re.sub("<[^>]*>", " ", markup))
    assert "19 tests should show" in text
    assert "not with the 90% confidence asked" in text
    assert "p.csv: ignored the column 'Supplier'" in text
    assert f"reliabkit {rk.__version__}" in text and re.search(r"seed\s+77", text)
    assert report.parent.name not in text
    assert "<script" not in markup


def test_the_page_in_a_browser(report, page):
    events = []
    for kind in ("console", "pageerror", "dialog"):
        page.on(kind, lambda event: events.append(event))
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [page.url]
    assert not events
    assert page.locator("h1").inner_text() == TITLE
    verdict, *headings = page.locator("h2").all_inner_texts()
    assert verdict.endswith("this plan does not keep both risks") and headings == HEADINGS
    assert page.locator(".words td:first-child").all_inner_texts()[:4] == ODD
    assert page.evaluate("[...document.images].map(i => i.naturalWidth > 0)") == [True] * 2
    boxes = base64.b64decode(page.locator("img").first.get_attribute("src").partition(",")[2])
    assert {ODD[1], ODD[3]} <= {text.strip() for text in ElementTree.fromstring(boxes).itertext()}

    too_wide = "document.documentElement.scrollWidth > window.innerWidth"
    page.set_viewport_size({"width": 380, "height": 800})
    assert not page.evaluate(too_wide)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 672, "height": 980})  # A4, less the margins
    assert not page.evaluate(too_wide)
    assert 3 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 5


def test_bad_input_met_inside_the_notebook_comes_back_as_one_message(root):
    with pytest.raises(rk.InputError, match=r"^method must be one of"):
        report_page("t", {"study_file": str(root / "data/thesis.toml"), "options": {"method": "x"}})


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("data/cooling_loop_campaign.toml --budget 3", "as it was agreed, so --budget cannot"),
        ("data/thesis.toml --stages 2 --method bier", "and --method for a fixed plan: give one"),
    ],
)
def test_options_that_contradict_are_refused(root, tmp_path, monkeypatch, capsys, line, message):
    monkeypatch.chdir(root)
    with pytest.raises(SystemExit) as stop:
        main(["report", *line.split(), "-o", str(tmp_path / "r.html")])
    assert stop.value.code and message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
