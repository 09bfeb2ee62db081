"""The French follows the English: nothing is missing, and nothing is left over."""

import ast
import re
import string

import pytest

import reliabkit as rk
from tools.course import COURSE, LESSONS, comments, french_file, translate, wording
from tools.execution import read
from tools.notebooks import ROOT

TRANSLATED = [LESSONS[number] for number in (1, 2, 3, 4, 6)]


def numbers(text):
    return sorted(re.findall(r"\d+(?:\.\d+)?", text))


def in_english_style(french):
    joined = re.sub(r"(?<=\d)(\u00a0|\\,)(?=\d{3})", "", french)
    return re.sub(r"(?<=\d)(,|\{,\})(?=\d)", ".", joined)


@pytest.mark.parametrize("lesson", TRANSLATED, ids=lambda path: path.stem)
def test_each_cell_of_prose_has_its_french_with_the_same_numbers(lesson):
    french = read(lesson)
    translate(french, lesson)
    assert "modèle de langage" in french.cells[0].source
    for one, other in zip(read(lesson).cells, french.cells, strict=True):
        if one.cell_type == "code":
            assert ast.dump(ast.parse(one.source)) == ast.dump(ast.parse(other.source))
            continue
        english, prose = (
            re.sub(r"`[^`]*`|sections 2\.2\.2 \w+ 3\.2", "", c.source) for c in (one, other)
        )
        assert not re.search(r"\d\.\d", prose)
        english = re.sub(r"(?<=\d)(,|\{,\})(?=\d{3})", "", english).replace(",", " ")
        assert set(numbers(english)) <= set(numbers(in_english_style(prose))), prose
        assert one.source.count("<details>") == other.source.count("<details>")


def test_a_reworded_cell_is_refused_with_the_marker_that_it_needs():
    notebook = read(LESSONS[2])
    notebook.cells[0].source += " More."
    with pytest.raises(rk.InputError, match=r"(?s)no French for <!-- \w{8} Lesson 2.*has changed"):
        translate(notebook, LESSONS[2])
    assert sorted(COURSE.glob("fr/*.md")) == list(map(french_file, TRANSLATED))


def phrases_in(code):
    calls = [node for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Call)]
    texts = [call.args[0] for call in calls if ast.unparse(call.func) in ("tr", "wording.tr")]
    assert not any(isinstance(text, ast.JoinedStr) for text in texts), "give `tr` the values apart"
    return {text.value for text in texts if isinstance(text, ast.Constant)}


def test_the_phrases_are_exactly_those_that_the_code_uses():
    cells = [c.source for path in TRANSLATED for c in read(path).cells if c.cell_type == "code"]
    modules = [p.read_text("utf-8") for p in (*COURSE.glob("*.py"), *ROOT.glob("tools/*.py"))]
    used = set().union(*map(phrases_in, cells + modules), *map(comments, cells))
    assert used - set(wording.PHRASES) == set(), "missing from fr/phrases.toml"
    assert set(wording.PHRASES) - used == set(), "stale in fr/phrases.toml"


def test_a_phrase_takes_the_same_values_in_both_languages():
    def fields(text):
        return [part[1:] for part in string.Formatter().parse(text) if part[1] is not None]

    assert [en for en, fr in wording.PHRASES.items() if fields(en) != fields(fr)] == []
