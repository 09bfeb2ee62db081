import math

import pytest
from pytest import approx

import reliabkit as rk
from reliabkit.analysis.posterior.system import system_of
from reliabkit.files.openpsa import read_openpsa
from tests.files.openpsa.samples import TIME, call, event, group, parameter, tree, use

UNITS = ["fixed", "tested", "left", "right", "odd", "blank", "m1", "m2"]
FILLED = {"odd": {"probability": 0.01}, "blank": {"rate": 1e-6}}


@pytest.fixture
def read(tmp_path):
    data = (
        event("fixed", 0.1)
        + event("tested", call("periodic-test", 1e-4, 1000, 0, TIME))
        + parameter("pump", call("lognormal-deviate", 1e-5, 3, 0.95))
        + event("left", call("exponential", use("pump"), TIME))
        + event("right", call("exponential", call("mul", 2, use("pump")), 100))
        + event("odd", '<extern-function name="f"/>')
        + group("Valves", ["m1", "m2"], 0.1, 0.2)
    )
    path = tree(tmp_path, "or", data, UNITS)
    return lambda **given: read_openpsa(path, components={**FILLED, **given})


def chance(study, unit):
    """At the mean rate."""
    system = system_of(study)
    return system.posterior.nominal[0][system.units.index(unit)]


def after(hazard):
    return approx(-math.expm1(-hazard))


def test_events_that_the_tree_cannot_describe_are_described_by_the_study(read):
    assert (chance(read(), "odd"), chance(read(), "blank")) == (0.01, after(8760e-6))


def test_a_rate_replaces_a_probability(read):
    keys = {"rate": 1e-5, "alpha": 2, "test_cost": 4}
    assert read(fixed=keys).components["fixed"] == rk.Component(**keys)


def test_a_new_rate_keeps_the_periodic_test_and_a_probability_replaces_it(read):
    assert chance(read(tested={"rate": 2e-4, "alpha": 3}), "tested") == after(2e-4 * 760)
    assert chance(read(tested={"probability": 0.3}), "tested") == 0.3
    changed = read().changed({"tested.rate": None, "tested.probability": 0.3})
    assert chance(changed, "tested") == 0.3


@pytest.mark.parametrize(
    ("name", "keys", "merged"),
    [
        ("tested", {"alpha": 2}, {"rate": 1e-4, "alpha": 2}),
        ("tested", {"failures": 1, "hours": 900}, {"failures": 1, "hours": 900}),
        ("pump", {"test_cost": 5}, {"rate": 1e-5, "error_factor": 3, "test_cost": 5}),
        ("pump", {"alpha": 2}, {"rate": 1e-5, "alpha": 2}),
        (
            "pump",
            {"failures": 0, "hours": 900},
            {"rate": 1e-5, "error_factor": 3, "failures": 0, "hours": 900},
        ),
    ],
)
def test_partial_keys_add_to_what_the_tree_says(read, name, keys, merged):
    found = read(**{name: keys}).components[name].to_keys()
    found.pop("units", None)
    assert found == merged


def test_a_parameter_is_overridden_for_all_of_its_events(read):
    study = read(pump={"rate": 3e-5, "alpha": 2})
    assert (chance(study, "left"), chance(study, "right")) == (
        after(3e-5 * 8760),
        after(6e-5 * 100),
    )


def test_an_event_with_its_own_rate_leaves_the_shared_one(read):
    study = read(left={"rate": 5e-5, "alpha": 1})
    assert (study.units["left"], study.units["right"]) == ("left", "right")
    assert (chance(study, "left"), chance(study, "right")) == (
        after(5e-5 * 8760),
        after(2e-5 * 100),
    )


def test_units_gather_events_under_a_new_shared_rate(read):
    study = read(both={"rate": 1e-5, "alpha": 2, "units": ["fixed", "tested"]})
    assert study.components["both"].units == ("fixed", "tested")
    assert (chance(study, "fixed"), chance(study, "tested")) == (after(8760e-5), after(760e-5))


def test_a_common_cause_group_keeps_its_beta_factor(read):
    study = read(Valves={"probability": 0.5}, m2={"probability": 0.3})
    assert [chance(study, unit) for unit in ("m1", "Valves-CCF", "m2")] == approx([0.4, 0.1, 0.3])


def test_a_study_file_overrides_events_by_name(tmp_path):
    tree(tmp_path, "and", event("a", 0.1) + event("b", 0.2))
    path = tmp_path / "study.toml"
    path.write_text('fault_tree = "tree.xml"\n[components]\nb = { probability = 0.5 }\n')
    assert rk.assess(rk.load(path)).unreliability == approx(0.05)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"fixd": {"rate": 1}}, "components.fixd: .* no event or parameter 'fixd'; did you mean"),
        ({"fixed": {"rat": 1}}, "components.fixed: unknown key 'rat'"),
        ({"fixed": {"rate": -1}}, "components.fixed: rate cannot be negative"),
        ({"fixed": {"sd": 2}}, "components.fixed: .* contradict"),
        ({"fixed": 0.2}, "components.fixed: expected keys"),
        ({"left": {"test_cost": 2}}, "shares the uncertain 'pump' with right"),
        ({"odd": {"test_cost": 2}}, "<extern-function> is not supported"),
        ({"x": {"rate": 1, "units": ["odd"]}}, "'odd' is described twice"),
        ({"x": {"alpha": 1, "units": ["fixed", "tested"]}}, "its units differ"),
    ],
)
def test_bad_overrides_are_refused(read, given, message):
    with pytest.raises(rk.InputError, match=message):
        read(**given)


@pytest.mark.parametrize(
    "value",
    [
        1e-5,
        use("base"),
        call("mul", 5, call("gamma-deviate", 2, 1e-6)),
        call("add", use("base"), call("gamma-deviate", 2, 1e-6)),
        call("beta-deviate", 1, 1e5),
    ],
)
def test_a_new_parameter_value_reaches_every_use_and_no_other(tmp_path, value):
    data = parameter("base", call("gamma-deviate", 1, 1e-6)) + parameter("p", value)
    data += event("a", call("exponential", use("p"), TIME))
    data += event("b", call("exponential", call("mul", 2, use("p")), TIME))
    data += event("c", call("sqrt", use("p"))) + event("d", call("exponential", use("base"), TIME))
    study = read_openpsa(tree(tmp_path, "or", data, "abcd"), components={"p": {"rate": 4e-6}})
    expected = [after(4e-6 * 8760), after(8e-6 * 8760), approx(2e-3), after(1e-6 * 8760)]
    assert [chance(study, unit) for unit in "abcd"] == expected


def test_a_known_parameter_is_made_uncertain_for_all_that_scale_it(tmp_path):
    data = parameter("p", 1e-5) + event("a", call("exponential", use("p"), TIME))
    data += event("b", call("exponential", call("mul", 2, use("p")), TIME))
    study = read_openpsa(tree(tmp_path, "or", data), components={"p": {"alpha": 2}})
    assert study.components["p"].to_keys() == {"rate": 1e-5, "alpha": 2, "units": ["a", "b"]}
    assert chance(study, "b") == after(2e-5 * 8760)
