"""What a reader sees of a report, and the campaigns and results that the tests share."""

import base64
import html
import math
import re
from functools import cache
from pathlib import Path

import reliabkit as rk
from reliabkit.report.page import report_page

CAMPAIGNS = Path(__file__).parent / "campaigns"
# An option, a key, a call, a command, or a method's name.
JARGON = re.compile(
    r"--[a-z]|`|\brk\.|\w\(\)|\b[a-z]+_[a-z_]{2,}\b|\[[a-z]+\]|\balpha\b|\bvalidate\b"
    r"|reliabkit [a-z]|\b(optimal|bier|risk) method"
)


@cache
def stored(name):
    return rk.load(CAMPAIGNS / f"{name}.toml")


def markup_of(study_file, results_file=None, **parameters):
    return report_page(study_file, results_file, draws=4000, **parameters)


def tables_of(markup):
    """Each table as rows of texts."""
    return [
        [
            [html.unescape(cell) for cell in re.findall(r"(?s)<t[dh][^>]*>(.*?)</t[dh]>", row)]
            for row in re.findall(r"(?s)<tr>(.*?)</tr>", table)
        ]
        for table in re.findall(r"(?s)<table>(.*?)</table>", markup)
    ]


def random_rows(campaign, tests, stage, rng, chance):
    """Made-up results of these articles, each of which fails with this chance."""
    study, rows = campaign.study, []
    for name, count in tests.items():
        part, _, source = name.partition(": ")
        bench, hours = study.benches.get(name), campaign.test_hours.get(name, math.inf)
        row = {"stage": stage, "component": name}
        if part in study.assemblies or (not bench and not campaign.credits()["shape"][part] > 0):
            demands = round(study.components[part].sources[0].worth) if source else count
            failures = int(rng.binomial(demands, chance / 4))
            rows += [row | {"demands": demands, "failures": failures}] * bool(count)
            continue
        for _ in range(count):
            failed = math.isinf(hours) or bool(rng.random() < chance)
            mean_life = study.requirement.time * 2 / chance
            time = rng.exponential(mean_life) if math.isinf(hours) else rng.uniform(0, hours)
            time = max(round(time, 1), 0.1) if failed else hours
            article = row | {"hours": time, "failed": failed}
            if bench and failed:
                step = bench.inspect_every or 0.1
                modes = rng.choice(bench.names, rng.integers(1, 3)).tolist()
                found = min(round(step * math.ceil(time / step), 1), hours)
                article |= {"hours": found, "mode": "; ".join(dict.fromkeys(modes))}
            rows.append(article)
    return rows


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
