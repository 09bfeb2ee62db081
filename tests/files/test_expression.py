import random
import re

import pytest

import reliabkit as rk
from reliabkit.files.structures import parse_structure

NAMES = [
    "a",
    "001",
    "NA",
    "pompe à eau",
    "l'eau",
    'say "x"',
    "f(x), y",
    "series",
    "name",
    "2",
    "a=b",
]


def random_case(rng, depth):
    """A structure, and a text for it that owes nothing to the package's writer."""

    def gap():
        return rng.choice(["", "", " ", "\n  ", "\t"])

    if depth == 0:
        name, quote = rng.choice(NAMES), rng.choice("'\"")
        bare = re.fullmatch(r"\w+", name) and rng.random() < 0.7
        return name, name if bare else quote + name.replace(quote, 2 * quote) + quote
    cases = [random_case(rng, rng.randrange(depth)) for _ in range(rng.randint(1, 4))]
    parts, texts = map(list, zip(*cases, strict=True))
    kind = rng.choice(["series", "parallel", "k_of_n"])
    if kind == "k_of_n":
        k = rng.randint(1, len(parts))
        parts, texts = [k, *parts], [str(k), *texts]
    inside = ",".join(gap() + text + gap() for text in texts) + rng.choice(["", ","])
    return getattr(rk, kind)(*parts), f"{kind}{gap()}({inside})"


def test_any_spelling_of_a_random_structure_parses_to_it():
    rng = random.Random(1)
    for _ in range(300):
        structure, text = random_case(rng, 4)
        assert parse_structure(text) == structure, text


def test_damaged_text_parses_or_is_refused_with_a_column():
    rng, refused = random.Random(2), 0
    for _ in range(1500):
        text = random_case(rng, 3)[1]
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice(["", *"(),'\"=;[ 0-"]) + text[at + rng.randrange(3) :]
        try:
            parse_structure(text)
        except rk.InputError as error:
            assert re.match(r"(line \d+, )?column \d+: ", str(error))
            refused += 1
    assert 500 < refused < 1500


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("series(a, parallel(b, c)", "column 1: unbalanced brackets"),
        ("series(a, b))", "column 13: unbalanced brackets"),
        ("series(a, k_of_n(3, b, c))", "column 11: k_of_n has k = 3 but only 2 inputs"),
        ("k_of_n(0, a)", "1 or more"),
        ("k_of_n(1.5, a, b)", "column 8: expected a whole number"),
        ("series(a,\n  paralel(b))", "line 2, column 3: .*did you mean 'parallel'"),
        ("series(a,, b)", "column 10: expected a name"),
        ("series(a; b)", "column 9: expected a comma"),
        ("series(feed pump)", "column 13: .*in quotes"),
        ("series('a, b)", "column 8: this quote is never closed"),
        ("series()", "at least one input"),
        ("a, b", "column 2: ',' comes after the end"),
        ("__import__('os').getcwd()", "column 1: the word before a bracket"),
    ],
)
def test_an_error_gives_the_column_and_the_cause(text, message):
    with pytest.raises(rk.InputError, match=message):
        parse_structure(text)


def test_ten_thousand_levels_parse_and_one_more_is_refused():
    assert parse_structure("series(" * 10_000 + "a" + ")" * 10_000).depth == 10_000
    with pytest.raises(rk.InputError, match=r"column 70001: .*10,000 levels"):
        parse_structure("series(" * 10_001 + "a" + ")" * 10_001)
