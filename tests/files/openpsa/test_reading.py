import codecs
import itertools
import math
import warnings

import pytest
from pytest import approx
from scipy import stats

import reliabkit as rk
from reliabkit.model.component import prior_of
from tests.analysis.truth_tables import has_failed
from tests.files.openpsa.samples import (
    TIME,
    call,
    event,
    formula,
    gate,
    group,
    model,
    parameter,
    scram_probability,
    tree,
    unreliability,
    use,
)

AB = event("a", 0.1) + event("b", 0.2)
GAMMA = call("gamma-deviate", 2, 1e-5)
FULL_TEST = (3e-4, 6e-4, 0.05, 700, 300, 0.02, 12)


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ("BSCU", 0.112409),
        ("HIPPS", 0.00162091),
        ("baobab1 baobab1-basic-events", 1.2823e-6),
        ("SmallTree", 0.0267768),
        ("theatre", 0.00207),
        ("three_motor", 0.0211538),
        ("two_train", 0.7225),
        ("common_cause", 0.0622587),
        ("substitutions", 0.329175),
    ],
)
def test_published_models_match_scram(models, files, expected):
    study = rk.load(*(models / f"openpsa/{name}.xml" for name in files.split()))
    assert f"{rk.assess(study).unreliability:.6g}" == f"{expected:.6g}"


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        (formula('atleast min="2"', *"abc"), lambda a, b, c: a + b + c >= 2),
        (formula('cardinality min="1" max="2"', *"abc"), lambda a, b, c: 1 <= a + b + c <= 2),
        (formula('cardinality min="0" max="1"', *"abc"), lambda a, b, c: a + b + c <= 1),
        (formula("nand", "a", formula("nor", "b", "c")), lambda a, b, c: not a or b or c),
        (formula("xor", *"abc"), lambda a, b, c: a ^ b ^ c),
        (formula("iff", "a", formula("imply", "b", "c")), lambda a, b, c: a == (c or not b)),
        (formula("and", "a", "a", formula("not", "b"), "on"), lambda a, b, c: a and not b),
        (formula("or", "a", "off", '<constant value="false"/>'), lambda a, b, c: a),
        (formula("iff", *"abc"), lambda a, b, c: (a == b) == c),
        (formula('atleast min="0"', *"abc"), lambda a, b, c: True),
        ('<event name=" b " type=" basic-event "/>', lambda a, b, c: b),
    ],
)
def test_formulas_have_their_truth_tables(tmp_path, text, truth):
    houses = '<define-house-event name="on"><constant value="true"/></define-house-event>'
    houses += '<define-house-event name="off"/>'
    structure = rk.load(model(tmp_path, gate("top", text) + AB + event("c", 0) + houses)).structure
    for state in itertools.product([False, True], repeat=3):
        assert has_failed(structure, set(itertools.compress("abc", state))) == truth(*state)


LAWS = [
    call("exponential", 1e-4, TIME),
    call("exponential", 1e-4, 24),
    call("exponential", call("mul", 3, GAMMA), call("div", call("add", TIME, 50), 4)),
    call("mul", 0.25, call("exponential", GAMMA, TIME)),
    call("Weibull", 9000, 2.5, 0, TIME),
    call("Weibull", 9000, 0.7, 800, TIME),
    call("Weibull", call("uniform-deviate", 8000, 9000), 2, 0, TIME),
    call("GLM", 0.01, 2e-4, 3e-4, TIME),
    call("GLM", 0.01, 2e-4, call("gamma-deviate", 4, 1e-3), TIME),
    call("periodic-test", 3e-4, 700, 300, TIME),
    call("periodic-test", 3e-4, 0.004, 700, 300, TIME),
    call("periodic-test", 3e-4, 3e-4, 700, 300, TIME),
    call("periodic-test", *FULL_TEST, '<bool value="true"/>', 0.9, 0.03, TIME),
    call("periodic-test", *FULL_TEST, '<bool value="false"/>', 0.9, 0.03, TIME),
    call("sub", 1, call("exp", call("neg", call("mul", GAMMA, TIME)))),
    call("max", 0.001, call("periodic-test", GAMMA, 700, 300, TIME)),
    call("mul", 1e-5, TIME),
    call("lognormal-deviate", 1e-3, 3, 0.9),
    call("lognormal-deviate", -7, 0.5),
    call("mul", 2, call("uniform-deviate", 0.01, 0.03)),
    call("normal-deviate", 0.1, 0.01),
    call("div", call("sqrt", call("pow", 3, 2)), call("max", 4, '<int value="8"/>'), "<pi/>"),
    call("ite", call("gt", TIME, 1000), call("mean", 0.1, 0.4), call("log10", 2)),
    call("beta-deviate", 3, 400),
    call("exponential", call("mul", GAMMA, call("uniform-deviate", 1, 3)), TIME),
    call("GLM", call("uniform-deviate", 0, 0.02), GAMMA, call("gamma-deviate", 4, 1e-3), TIME),
    call("exponential", call("lognormal-deviate", GAMMA, 3, 0.95), TIME),
    call("periodic-test", GAMMA, call("uniform-deviate", 0.01, 0.1), 700, 300, TIME),
    call("add", 0.1, call("uniform-deviate", -0.05, 0.01)),
    call("add", 0.1, call("normal-deviate", 0.001, 0.01)),
    call("switch", call("case", call("lt", TIME, 500), 0.1), call("case", 0, 0.2), GAMMA),
    call("ite", call("and", call("gt", TIME, 500), call("not", call("gt", TIME, 2e3))), 0.1, 0.2),
    call("mul", 0.5, call("or", call("leq", TIME, 100), call("geq", TIME, 8760))),
]


@pytest.mark.parametrize("law", LAWS, ids=range(len(LAWS)))
def test_laws_match_scram_and_survive_export(tmp_path, law):
    """The times fall before the first test, on a test, inside one, and between two."""
    path = tree(tmp_path, "or", event("a", law) + event("b", 0))
    study = rk.load(path)
    rk.save(study, tmp_path / "again.xml")
    for time in (100, 1000, 1705, 8760):
        ours = unreliability(study, time)
        assert unreliability(rk.load(tmp_path / "again.xml"), time) == approx(ours, rel=1e-12)
        assert ours == approx(scram_probability(path, time), rel=6e-6)


@pytest.mark.parametrize(
    ("law", "expected"),
    [
        (call("exponential", 1e-20, TIME), 8760e-20),
        (call("GLM", 0, 1e-20, 0.1, TIME), 1e-19),
        (call("GLM", 0.25, 0, 0, TIME), 0.25),
        (call("periodic-test", 1e-20, 1000, 0, TIME), 760e-20),
        (call("periodic-test", 1e-20, 1 / 760, 8000, 0, TIME), 760e-20 + 8000e-20 / math.e),
    ],
)
def test_rare_failures_keep_their_digits(tmp_path, law, expected):
    study = rk.load(tree(tmp_path, "or", event("a", law), "a"))
    assert unreliability(study) == approx(expected, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("deviate", "law"),
    [
        (GAMMA, stats.gamma(2, scale=1e-5)),
        (call("mul", 3, GAMMA), stats.gamma(2, scale=3e-5)),
        (call("uniform-deviate", 1e-5, 4e-5), stats.uniform(1e-5, 3e-5)),
        (call("normal-deviate", 1e-4, 1e-5), stats.norm(1e-4, 1e-5)),
        (call("lognormal-deviate", -10, 0.8), stats.lognorm(0.8, scale=math.exp(-10))),
        (
            call("lognormal-deviate", 1e-5, math.exp(stats.norm.ppf(0.9)), 0.9),
            stats.lognorm(1, scale=1e-5 / math.exp(0.5)),
        ),
    ],
)
def test_deviates_become_priors(tmp_path, deviate, law):
    study = rk.load(tree(tmp_path, "or", event("a", call("exponential", deviate, TIME)), "a"))
    prior = prior_of(study.components["a"])
    assert (prior.mean, prior.variance) == approx(law.stats(), rel=1e-8, abs=0)


def test_a_parameter_used_twice_is_one_uncertain_rate(tmp_path):
    data = parameter("rate", GAMMA) + parameter("alias", use("rate"))
    data += event("a", call("exponential", use("rate"), TIME))
    data += event("b", call("exponential", call("mul", 2, use("alias")), TIME))
    study = rk.load(tree(tmp_path, "or", data))
    assert study.units == {"a": "rate", "b": "rate"}
    mean, square = ((1 + k * 3e-5 * 8760) ** -2 for k in (1, 2))
    result = rk.assess(study)
    assert (result.mean, result.variance) == approx((mean, square - mean**2), rel=1e-3)


def test_an_uncertain_probability_keeps_its_variance_and_cannot_be_life_tested(tmp_path):
    study = rk.load(tree(tmp_path, "or", event("a", call("uniform-deviate", 0.1, 0.4)), "a"))
    result = rk.assess(study)
    assert (result.mean, result.variance, result.lower) == approx((0.75, 0.0075, 0.63), rel=1e-4)
    with pytest.raises(rk.InputError, match="probability on demand"):
        study.updated([("a", 100, False)])


@pytest.mark.parametrize("total", [0.1, call("exponential", GAMMA, TIME)])
def test_a_beta_factor_group_splits_the_probability(tmp_path, total):
    path = tree(tmp_path, "and", group("Pumps", "abc", total, 0.2), "abc")
    study = rk.load(path)
    q = 0.1 if total == 0.1 else -math.expm1(-2e-5 * 8760)
    assert unreliability(study) == approx(1 - (1 - 0.2 * q) * (1 - (0.8 * q) ** 3), rel=1e-12)
    assert rk.cutsets(study).sets == (("Pumps-CCF",), ("a", "b", "c"))


def test_private_names_hide_public_ones_and_are_reached_by_path(tmp_path):
    inner = gate("g", formula("and", "a", "b")) + event("a", use("p")) + parameter("p", 0.5)
    body = gate("top", formula("or", "a", "c.g")) + AB + parameter("p", 0.9)
    path = model(
        tmp_path, f'{body}<define-component name="c" role="private">{inner}</define-component>'
    )
    study = rk.load(path)
    assert set(study.units) == {"a", "b", "T.c.a"}
    assert unreliability(study) == approx(1 - 0.9 * (1 - 0.5 * 0.2))


def test_several_files_make_one_model_and_several_tops_need_a_name(tmp_path):
    gates = gate("either", formula("or", *"ab")) + gate("both", formula("and", "a", "inner"))
    paths = (
        model(tmp_path, gates + gate("inner", formula("or", "b"))),
        model(tmp_path, AB, "data.xml"),
    )
    with pytest.raises(rk.InputError, match=r"2 top gates \(either, both\)"):
        rk.load(*paths)
    with pytest.raises(rk.InputError, match="no gate 'Both'; did you mean 'both'"):
        rk.load(*paths, gate="Both")
    answers = [unreliability(rk.load(*paths, gate=top)) for top in ("either", "both", "inner")]
    assert answers == approx([0.28, 0.02, 0.2])


def test_deep_and_branching_parameters_cost_neither_stack_nor_time(tmp_path):
    """Written out, p3000 would have 2^3000 leaves."""
    data = parameter("p0", call("mul", 1e-5, TIME)) + event("a", use("p3000"))
    data += "".join(parameter(f"p{i + 1}", call("max", *[use(f"p{i}")] * 2)) for i in range(3000))
    rk.save(rk.load(tree(tmp_path, "or", data, "a")), tmp_path / "again.xml")
    assert unreliability(rk.load(tmp_path / "again.xml")) == approx(0.0876)


@pytest.mark.parametrize(
    ("declared", "mark", "encoding"),
    [
        ("UTF-8", codecs.BOM_UTF8, "utf-8"),
        ("UTF-8", codecs.BOM_UTF16_LE, "utf-16-le"),
        ("UTF-16", b"", "utf-8"),
        ("UTF-8", b"\r\n", "cp1252"),
        ("ISO-8859-1", b"", "latin-1"),
        ("ISO-8859-1", b"", "utf-8"),
        ("macintosh", b"", "mac-roman"),
    ],
)
def test_files_as_editors_save_them(tmp_path, declared, mark, encoding):
    path = tree(
        tmp_path, "or", event("débit", '<label>Gêné</label><float value=" 1E-1 "/>'), ["débit"]
    )
    text = f'<?xml version="1.0" encoding="{declared}"?>\n<!DOCTYPE opsa-mef>\n'
    text += path.read_text(encoding="utf-8")
    path.write_bytes(mark + text.replace("\n", "\r\n").encode(encoding))
    with warnings.catch_warnings(action="error"):
        assert rk.load(path).components == {"débit": rk.Component(probability=0.1)}
