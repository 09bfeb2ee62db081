"""The report's notebook run in this process, and what a reader sees of its page."""

import ast
import base64
import html
import re
import warnings
from importlib import resources

import matplotlib.pyplot as plt
import nbformat

from reliabkit.report.page import page_of

# Anything that one types: an option, a key, a call, a command, or a method's name.
JARGON = re.compile(
    r"--[a-z]|`|\brk\.|\w\(\)|\b[a-z]+_[a-z_]{2,}\b|\[[a-z]+\]|\b[a-z]+ = |\balpha\b|\bvalidate\b"
    r"|reliabkit [a-z]|\b(optimal|bier|risk) method|\b(thesis|delta|moments) bound"
)


def markup_of(study_file, results_file=None, **parameters):
    source = (resources.files("reliabkit.report") / "report.ipynb").read_text("utf-8")
    notebook, names = nbformat.reads(source, as_version=4), {}
    inputs = [str(each) for each in (study_file, results_file) if each]
    given = {"study_file": study_file, "results_file": results_file, "inputs": inputs}
    with plt.rc_context(), warnings.catch_warnings(action="always"):
        for cell in notebook.cells:
            tags = cell.metadata.setdefault("tags", [])
            if cell.cell_type == "code":
                shown = run(cell.source, names)
                cell.outputs = [{"data": {"text/html": shown.markup}}] if shown else []
            if "parameters" in tags:
                names |= {**given, "draws": 4000, **parameters}
    return page_of("Study", notebook)


def run(source, names):
    *body, last = ast.parse(source).body
    if not isinstance(last, ast.Expr):
        return exec(source, names)
    exec(compile(ast.Module(body, []), "cell", "exec"), names)
    return eval(compile(ast.Expression(last.value), "cell", "eval"), names)


def text_of(markup):
    """Cells are joined by bars, and each row or paragraph is a line."""
    body = re.sub(r"(?s)<(head|style)>.*?</\1>", "", markup).replace("\n", " ")
    body = re.sub(r"</t[dh]><t[dh][^>]*>", " | ", body)
    body = re.sub(r"</(p|tr|li|h\d|figcaption)>", "\n", body)
    lines = html.unescape(re.sub("<[^>]*>", "", body)).splitlines()
    return "\n".join(filter(None, (" ".join(line.split()) for line in lines)))


def labels_of(markup):
    """The texts of the figures, which matplotlib keeps as comments beside their outlines."""
    pictures = (base64.b64decode(each).decode() for each in re.findall(r'base64,([^"]+)', markup))
    return [html.unescape(text) for svg in pictures for text in re.findall("<!-- (.*) -->", svg)]


def jargon_in(markup, study):
    text = "\n".join([text_of(markup), *labels_of(markup)])
    text = re.sub(r"\S+\.(toml|csv|xml)", "", text)
    for name in sorted([*study.units, *study.components, *study.assemblies], key=len, reverse=True):
        text = text.replace(name, "part") if "_" in name else text
    return [text[max(found.start() - 30, 0) : found.end() + 30] for found in JARGON.finditer(text)]
