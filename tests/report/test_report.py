import base64
import html
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import reliabkit as rk
from reliabkit.cli import main
from tests.report.pages import CAMPAIGNS, text_of

TITLE = "</title><script>document.title = 'ran'</script> *R&D* {{ 1 }}"
ODD = ["<img src=x onerror=alert(1)>", "$a_1$ $\\bad{$", "_[link](x) `=1`", "泵"]
HEADINGS = ["The decision rule", "The tests", "The system", "The risks"]
HEADINGS += ["The priors", "Where the system stands", "Which components matter"]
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

    assert page.locator("nav a").all_inner_texts() == HEADINGS
    assert page.evaluate("[...document.links].every(a => document.querySelector(a.hash))")

    too_wide = "document.documentElement.scrollWidth > window.innerWidth"
    page.set_viewport_size({"width": 380, "height": 800})
    assert not page.evaluate(too_wide)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 672, "height": 980})  # A4, less the margins
    assert not page.evaluate(too_wide)
    assert 3 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 5


def test_the_notebook_builds_the_same_page_under_papermill(root, tmp_path):
    papermill = pytest.importorskip("papermill", reason="the notebook extra is not installed")
    study = str(CAMPAIGNS / "one.toml")
    parameters = {"study_file": study, "results_file": None, "output": str(tmp_path / "a.html")}
    papermill.execute_notebook(root / "reports/report.ipynb", None, parameters, progress_bar=False)
    with pytest.raises(SystemExit):
        main(["report", study, "-o", str(tmp_path / "b.html")])
    theirs, ours = ((tmp_path / name).read_text("utf-8") for name in ("a.html", "b.html"))
    assert theirs == ours and "A worked example" in ours


def test_the_command_needs_no_notebook_extra_and_takes_a_rule_and_months(tmp_path, monkeypatch):
    for name in ("papermill", "ipykernel", "nbformat", "mistune", "psutil"):
        monkeypatch.setitem(sys.modules, name, None)
    study = rk.save(rk.load(CAMPAIGNS / "bearing.toml").study, tmp_path / "s.toml")
    options = ["--rule=table", "--stages=1", "--calendar=12 months", "--draws=2000"]
    with pytest.raises(SystemExit) as stop:
        main(["report", str(study), "-o", str(tmp_path / "r.html"), *options])
    text = text_of((tmp_path / "r.html").read_text("utf-8"))
    assert not stop.value.code and "a calendar of 8,760 h" in text and "A worked example" in text


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("data/cooling_loop_campaign.toml --budget 3", "as it was agreed, so --budget cannot"),
        ("data/thesis.toml --rule table --bound delta", "--rule asks for a campaign"),
        ("data/thesis.toml --method x", "method must be one of"),
        ("data/thesis.toml --stages 2 --method bier", "and --method for a fixed plan: give one"),
    ],
)
def test_options_that_contradict_are_refused(root, tmp_path, monkeypatch, capsys, line, message):
    monkeypatch.chdir(root)
    with pytest.raises(SystemExit) as stop:
        main(["report", *line.split(), "-o", str(tmp_path / "r.html")])
    assert stop.value.code and message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
