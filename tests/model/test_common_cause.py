import math

import pytest
from pytest import approx

import reliabkit as rk
from reliabkit.model.common_cause import causes, member_gates, shares
from reliabkit.model.structure import substituted


def unreliability(structure, model, factors, total):
    split = shares(model, factors, len(structure.units))
    events = causes("g", structure.units, split, set())
    chances = {each.name: {"probability": total * split[len(each.members)]} for each in events}
    return rk.assess(rk.Study(substituted(structure, member_gates(events)), chances)).unreliability


def test_alpha_factors_match_reliasoft_hotwire_125():
    """Its tests are staggered, for which the phi factors are α / C(n − 1, k − 1)."""
    three = rk.parallel(*"abc")
    staggered = unreliability(three, "phi-factor", [0.98, 0.013 / 2, 0.007], 0.05)
    assert staggered == approx(5.155371e-4, rel=1e-6)
    together = unreliability(three, "alpha-factor", [0.98, 0.013, 0.007], 0.05)
    assert together == approx(1.222275e-3, rel=1e-6)


@pytest.mark.parametrize(
    ("model", "factors"),
    [("beta-factor", [0.1]), ("MGL", [0.1, 0.3]), ("alpha-factor", [0.9, 0.05, 0.03, 0.02])],
)
def test_the_events_of_one_member_add_up_to_its_total(model, factors):
    split = shares(model, factors, 5)
    assert sum(math.comb(4, k - 1) * share for k, share in split.items()) == approx(1)


def test_a_beta_factor_in_a_network():
    both = rk.network([("in", "a", "out"), ("in", "b", "out")])
    assert unreliability(both, "beta-factor", [0.2], 0.1) == approx(1 - 0.98 * (1 - 0.08**2))


def test_events_are_named_after_their_members_and_never_take_a_name_in_use():
    names = [each.name for each in causes("g", "abc", [1, 2, 3], {"g-CCF"})]
    assert names == [*"abc", "g-CCF-a-b", "g-CCF-a-c", "g-CCF-b-c", "g-CCF-2"]


def test_a_group_with_too_many_events_is_refused_before_they_are_made():
    with pytest.raises(rk.InputError, match="'g' needs more events than the limit"):
        causes("g", [f"m{i}" for i in range(60)], range(1, 61), set())
