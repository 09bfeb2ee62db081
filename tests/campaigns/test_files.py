"""A campaign's file is a contract. Those in format_*/ are never made again: mend the code."""

import json
import math
import re
import shutil
import tomllib
from pathlib import Path

import pytest

import reliabkit as rk
from reliabkit.files.campaigns import checksum_of

STORED = Path(__file__).with_name("format_1")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["every_kind", "one_at_a_time"])
def test_a_stored_campaign_gives_its_stored_decisions(name):
    campaign = rk.load(STORED / f"{name}.toml")
    for played in json.loads((STORED / f"{name}.json").read_text("utf-8")):
        for expected in played["steps"]:
            step = campaign.decide(played["results"][: expected.pop("rows")])
            assert {key: getattr(step, key) for key in expected} == expected


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_decisions_on_both_sides_of_every_constant_are_as_released():
    """Made with commit 0977a2d. Each pair lies within 0.4% of where a constant turns a decision."""
    cases = json.loads((STORED / "edges.json").read_text("utf-8"))
    campaigns = {name: rk.load(STORED / f"{name}.toml") for name in {c["campaign"] for c in cases}}
    for case in cases:
        step = campaigns[case.pop("campaign")].decide(case.pop("results"))
        about = case.pop("about")
        assert {key: getattr(step, key) for key in case} == case, about


@pytest.mark.parametrize("name", ["every_kind", "one_at_a_time", "cooling_loop", "trials"])
def test_a_stored_campaign_is_saved_again_with_the_same_checksum(name, tmp_path):
    again = rk.save(rk.load(STORED / f"{name}.toml"), tmp_path / "again.toml")
    assert tomllib.loads(again.read_text()) == tomllib.loads((STORED / f"{name}.toml").read_text())


def test_a_stored_table_rule_decides_as_its_printed_protocol_does():
    tables = STORED.with_name("format_2")
    step = rk.load(tables / "cooling_loop.toml").decide(
        rk.read_results(tables / "cooling_loop.csv")
    )
    assert step.decision == "accept"
    assert [*step.to_frame()["estimate"][1:]] == pytest.approx([0.942715, 0.9493745], abs=1e-7)


@pytest.mark.parametrize(("failures", "decision"), [(0, "accept"), (1, "accept"), (2, "reject")])
def test_a_stored_rule_for_benches_decides_by_its_credits(failures, decision):
    campaign = rk.load(STORED.with_name("format_2") / "benches.toml")
    step = campaign.decide([("chamber", 504, article < failures) for article in range(8)])
    board = (1 + failures) / (38.05 + 8 * 60 * 504 / 8760)
    assert step.estimate == pytest.approx(math.exp(-1 / 92.61 - 1 / 77.3 - board))
    assert step.decision == decision


def test_a_stored_campaign_still_has_the_risks_that_it_states():
    campaign = rk.load(STORED / "every_kind.toml")
    played = campaign.simulate(4000)
    assert played.accepted.mean() == pytest.approx(campaign.pass_probability, abs=0.025)
    assert played.cost.mean() == pytest.approx(campaign.expected_cost, rel=0.05)


def test_the_shipped_campaign_is_for_the_shipped_study_and_accepts_its_results(root, loop):
    campaign = rk.load(root / "data/cooling_loop_campaign.toml")
    assert (campaign.study, campaign.status, campaign.max_hours) == (loop, "met", 12 * 168)
    step = campaign.decide(rk.read_results(root / "data/cooling_loop_results.csv", study=loop))
    assert (step.decision, step.stage) == ("accept", 2)
    assert rk.load(root / "reliabkit/cli/starter/study.toml") == loop


def test_a_campaign_reads_back_equal(staged, thesis, tmp_path):
    for number, campaign in enumerate([staged, rk.campaign(thesis.changed({"reliability": 0.5}))]):
        path = rk.save(campaign, tmp_path / f"{number}.toml")
        again = rk.load(path)
        assert again == campaign
        assert (repr(again), again.to_dict()) == (repr(campaign), campaign.to_dict())
        assert checksum_of(again) == checksum_of(campaign)
        assert checksum_of(campaign) in path.read_text()


def test_the_file_needs_neither_the_fault_tree_nor_plain_names(root, tmp_path):
    tree = rk.Study(rk.parallel("è", 'b "2"'), {"è": {"rate": 1e-4}, 'b "2"': {"rate": 1e-4}})
    rk.save(tree, tmp_path / "tree.xml")
    loaded = rk.load(tmp_path / "tree.xml")
    changes = {
        f"{name}.{k}": v for name in loaded.components for k, v in (("rate", 1e-4), ("alpha", 2))
    }
    campaign = rk.campaign(loaded.changed(changes | {"reliability": 0.6, "time": 8760}), stages=1)
    (tmp_path / "tree.xml").unlink()
    assert rk.load(rk.save(campaign, tmp_path / "c.toml")).decide().tests == campaign.tests != {}


@pytest.fixture
def text(root):
    return (root / "data/cooling_loop_campaign.toml").read_text("utf-8")


def test_what_an_editor_or_a_mail_changes_is_no_damage(root, text, tmp_path):
    path = tmp_path / "c.toml"
    path.write_text(f"# Agreed on Monday\n{text}\n\n", "utf-16", newline="\r\n")
    assert rk.load(path) == rk.load(root / "data/cooling_loop_campaign.toml")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (r"accept = 2", "accept = 1", "edited or damaged"),
        (r"reliability = 0\.9", "reliability = 0.8", "edited or damaged"),
        (r"checksum = .*", "", "edited or damaged"),
        (r'kind = "campaign"', "", "edited or damaged"),
        (r"(?s)\[study\].*", "", "edited or damaged"),
        (r"(?s)\[asked\].*", "", "edited or damaged"),
        (r"(?s)bands = \[.*", "bands = [", "not valid TOML"),
        (r"format = 1", "format = 3", "from a later version"),
    ],
)
def test_an_edited_or_damaged_file_is_refused(text, tmp_path, old, new, words):
    changed, found = re.subn(old, new, text, count=1)
    assert found
    (tmp_path / "c.toml").write_text(changed)
    with pytest.raises(rk.InputError, match=rf"c\.toml: .*{words}"):
        rk.load(tmp_path / "c.toml")


def test_saving_replaces_nothing_unasked_and_writes_only_toml(staged, tmp_path):
    path = Path(shutil.copy(STORED / "every_kind.toml", tmp_path))
    with pytest.raises(rk.InputError, match="the file exists"):
        rk.save(staged, path)
    with pytest.raises(rk.InputError, match=r"must be one of \.toml"):
        rk.save(staged, tmp_path / "c.xml")
    assert rk.load(rk.save(staged, path, overwrite=True)) == staged
