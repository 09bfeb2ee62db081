"""Small Open-PSA files, and SCRAM's answer to them."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from reliabkit.analysis.posterior.system import system_of

TIME = "<system-mission-time/>"


def call(tag, *arguments):
    inside = (a if isinstance(a, str) else f'<float value="{a!r}"/>' for a in arguments)
    return f"<{tag}>{''.join(inside)}</{tag}>"


def _defined(tag, name, expression):
    return call(tag, expression).replace(">", f' name="{name}">', 1) + "\n"


def event(name, expression):
    return _defined("define-basic-event", name, expression)


def parameter(name, expression, unit=None):
    text = _defined("define-parameter", name, expression)
    return text.replace(">", f' unit="{unit}">', 1) if unit else text


def gate(name, formula):
    return _defined("define-gate", name, formula)


def use(name):
    return f'<parameter name="{name}"/>'


def formula(tag, *inputs):
    """`tag` may carry attributes. An input is a name or a formula."""
    inside = "".join(i if i.startswith("<") else f'<event name="{i}"/>' for i in inputs)
    return f"<{tag}>{inside}</{tag.split()[0]}>"


def model(folder, body, name="tree.xml"):
    """The body begins on line 3."""
    path = folder / name
    text = f'<opsa-mef>\n<define-fault-tree name="T">\n{body}</define-fault-tree>\n</opsa-mef>\n'
    path.write_text(text, encoding="utf-8")
    return path


def tree(folder, kind, data, inputs="ab"):
    """One gate, on line 3, over the events that `data` defines from line 4."""
    return model(folder, gate("top", formula(kind, *inputs)) + data)


def scram_probability(path, time=8760):
    if shutil.which("scram") is None:
        pytest.skip("needs the scram program")
    options = ["--bdd", "--probability", "true", "--ccf", "true", "--limit-order", "1"]
    options += ["--mission-time", str(time)]
    run = subprocess.run(["scram", *options, path], capture_output=True, text=True, timeout=60)
    assert run.returncode == 0, run.stderr
    return float(ElementTree.fromstring(run.stdout).find(".//sum-of-products").get("probability"))


def group(name, members, total, factors, kind="beta-factor"):
    """`factors` is one expression, a list of them, or a mapping from their levels."""
    listed = "".join(f'<basic-event name="{member}"/>' for member in members)
    if isinstance(factors, dict):
        each = [call("factor", v).replace(">", f' level="{k}">', 1) for k, v in factors.items()]
    else:
        each = [call("factor", v) for v in (factors if isinstance(factors, list) else [factors])]
    inside = f"<members>{listed}</members>{call('distribution', total)}{call('factors', *each)}"
    return f'<define-CCF-group name="{name}" model="{kind}">{inside}</define-CCF-group>\n'


def beside(path, text):
    """Put `text` after the file's fault tree."""
    path.write_text(path.read_text().replace("</opsa-mef>", f"{text}</opsa-mef>"))
    return path


def unreliability(study, time=None):
    """At the mean rates, without the simulation that `assess` adds."""
    system = system_of(study, time)
    return float(system.diagram.probability(*system.posterior.nominal[:2])[0])
