import ast
import re

import pytest

import reliabkit as rk
from reliabkit.report import priors
from reliabkit.report.plain import Plain
from tests.report.pages import JARGON

# The modules whose sentences a report repeats.
SPEAKERS = ["campaigns/wording", "campaigns/obstacles", "campaigns/step", "planning/wording"]
SPEAKERS += ["planning/departures", "planning/update_result", "rules/wording", "model/record"]
SPEAKERS += ["analysis/classical_bound", "doubts/scenarios", "files/result_rows"]


def sentences_in(path):
    tree = ast.parse(path.read_text("utf-8"))
    unsaid = [node for node in ast.walk(tree) if isinstance(node, ast.Expr | ast.Raise)]
    unsaid = [node for node in unsaid if not isinstance(getattr(node, "value", None), ast.Call)]
    skipped = {inner for node in unsaid for inner in ast.walk(node)}
    for node in set(ast.walk(tree)) - skipped:
        if isinstance(node, ast.Constant) and isinstance(node.value, str) and " " in node.value:
            yield re.sub(r"\{\w*\}", "", node.value)


@pytest.mark.parametrize("module", SPEAKERS)
def test_no_message_reaches_the_page_with_a_key_or_a_command_in_it(root, thesis, module):
    plain, said = Plain(thesis), list(sentences_in(root / f"reliabkit/{module}.py"))
    assert said and not [plain(each) for each in said if JARGON.search(plain(each))]


def test_a_users_names_are_not_reworded():
    names = ["alpha", "max_tests rig"]
    plain = Plain(rk.Study(rk.series(*names), {name: {"probability": 0.1} for name in names}))
    assert (
        plain("Raise max_tests of alpha, max_tests rig; ignored the column 'test_hours'.")
        == "Raise the cap on the articles of alpha, max_tests rig; ignored the column 'test_hours'."
    )


def test_every_kind_of_knowledge_is_put_in_words(root):
    components = rk.load(root / "tests/files/format_1/every_key.toml").components
    of_tests = ("test_cost", "hour_cost", "test_hours", "acceleration")
    for component in components.values():
        words = priors.knowledge(component, "h").replace(",", "")
        shown = [float(number) for number in re.findall(r"\d+(?:\.\d+)?(?:e-\d+)?", words)]
        stated = [v for key, v in component.to_keys().items() if key not in of_tests]
        assert all(v in shown for v in stated if isinstance(v, float)), words
