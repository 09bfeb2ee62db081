"""What each kind of study, campaign and result gives a review board to read."""

import math
import re
from dataclasses import replace

import pytest
from scipy import stats

import reliabkit as rk
from reliabkit.common.display import format_percent
from reliabkit.files.campaigns import checksum_of
from tests.report.pages import CAMPAIGNS, jargon_in, labels_of, markup_of, stored, text_of

NEED = {"reliability": 0.9, "time": 1000}


@pytest.fixture
def read(tmp_path):
    """The text of a report, which is checked for what every report must have, and must not."""

    def text(source, results=None, *, gate=None, **options):
        if isinstance(source, rk.Study | rk.Campaign):
            source = rk.save(source, tmp_path / "s.toml", overwrite=True)
        if results is not None:
            (tmp_path / "log.csv").write_text(results, encoding="utf-8")
        markup = markup_of(source, results and tmp_path / "log.csv", options=options, gate=gate)
        loaded, found = rk.load(source), text_of(markup)
        assert not jargon_in(markup, getattr(loaded, "study", loaded))
        assert found.splitlines()[3].startswith("Recommendation: ")
        assert "Document number | Revision | Date" in found and "Signature" in found
        assert "What if the priors are wrong?" in found and str(tmp_path) not in found
        assert not re.search(r"\b(nan|inf|None)\b(?! does)", found)
        return found

    return text


@pytest.fixture(scope="module")
def loop(root):
    return rk.load(root / "data/cooling_loop_campaign.toml")


def log_of(campaign, failing):
    """A lab's sheet for the first stage, in which the first `failing` of each component fail."""
    assert failing <= min(campaign.tests.values())
    rows = ["component,serial,hours,failed"]
    for name, count in campaign.tests.items():
        for number in range(count):
            failed, hours = number < failing, campaign.test_hours[name]
            time = (hours / 10 if failed else hours) or ""
            rows.append(f"{name},{name[0]}{number},{time},{'yes' if failed else 'no'}")
    return "\n".join(rows)


def test_a_protocol_holds_every_number_of_its_campaign(read, loop):
    text = read(loop)
    assert "Reliability test protocol" in text and "run this test campaign" in text
    assert checksum_of(loop) in text and "in no file yet" not in text
    assert "never tests sensor" in text.partition("The decision rule\n")[0]
    assert "a later stage may also ask for sensor" in text
    for name, count in loop.tests.items():
        assert re.search(rf"(?m)^{name} \| [^|]+ \| [^|]+ \| {count} \|", text)
    for stage, row in loop.schedule().iterrows():
        chances = " | ".join(format_percent(row[key]) for key in ("reached", "accept", "reject"))
        assert re.search(rf"(?m)^{stage} \| {re.escape(chances)} \|", text)
    assert f"(the consumer's risk) | {format_percent(loop.consumer_risk)} ±" in text


def test_a_lab_that_follows_the_printed_table_decides_as_the_campaign_does(read, loop):
    boxes = re.findall(r"After stage (\d), for a cost of (\S+)\n((?:.* \| .*\n)+)", read(loop))
    lines = {(int(stage), float(level)): text.splitlines() for stage, level, text in boxes}
    for band in loop.boundaries().to_dict("records"):
        *rows, under = lines[band["stage"], band["level"]]
        expected = band["decision"].replace(
            "continue", f"go on to a cost of {band['next_level']:g}"
        )
        for margin in (max(band["from"], -9), min(band["to"], 9) - 0.001):
            fits = [row for row in rows if margin >= float(row.split()[0])]
            assert [*fits, under][0].endswith(f" | {expected}")


def test_the_printed_formula_gives_the_margin(read):
    """One part, whose chance of failing has a Beta law: its moments are known."""
    study = rk.Study("fuse", {"fuse": {"probability": 0.2, "alpha": 1}}, {"reliability": 0.75})
    campaign = rk.campaign(study, stages=1)
    demands = campaign.tests["fuse"]
    text = read(campaign, f"component,demands,failures\nfuse,{demands},2")
    law = stats.beta(1 + 2, 4 + demands - 2)
    hazard = -math.log(1 - law.mean())
    spread = law.std() / (1 - law.mean()) / hazard
    margin = 3 / spread * ((-math.log(0.75) / hazard) ** (1 / 3) - 1) + spread / 3
    assert "The margin is 3/s × ((H*/H)^(1/3) − 1) + s/3" in text
    assert f"/ {hazard:.5g})^(1/3) − 1) + {spread:.5g} / 3 = {margin:.3f}" in text


def test_a_rejection_names_the_conflict_first_and_lists_the_articles(read, loop):
    articles = loop.tests["controller"]
    text = read(loop, log_of(loop, 5))
    opening = text.partition("The results\n")[0]
    assert "Reliability test record" in opening and "reject the system" in opening
    assert "Read before signing" in opening and "Conflict with the prior: " in opening
    assert f"controller | {articles} | 5 | {5 * 67.2 + (articles - 5) * 672:,.0f} h" in text
    assert "controller | c0, c1, c2, c3, c4 | 5 | 67.2 h | failed" in text


def test_a_record_ranks_the_components_with_its_results(read, loop, tmp_path):
    text = read(loop, log_of(loop, 5))
    after = loop.study.updated(rk.read_results(tmp_path / "log.csv", study=loop.study))
    shares = [
        rk.importance(study, measures=["criticality"]).at["inlet valve", "criticality"]
        for study in (loop.study, after)
    ]
    row = re.search(r"(?m)^inlet valve \| \S+% \| (\S+%)", text)
    assert row[1] == format_percent(shares[1]) != format_percent(shares[0])


def test_an_unfinished_stage_says_what_is_left_and_a_departure_is_flagged(read, loop):
    text = read(loop, "component,hours,failed\ncontroller,100,no")
    assert "no verdict yet; complete stage 1" in text
    assert re.search(r"Read before signing:\nThe results depart from the protocol", text)
    left = text.partition("Still to run in stage 1")[2].splitlines()[2]
    assert left.startswith("controller") and f"| {loop.tests['controller'] - 1} |" in left


def test_a_study_gets_the_campaign_that_the_command_would_design(read, tmp_path):
    parts = {"belt": {"mtbf": 15_000, "alpha": 1, "hour_cost": 1e-4, "max_tests": 500}}
    study = rk.Study("belt", parts, NEED, unit="km")
    text = read(study, stages=2, calendar=20_000)
    assert "at most 2 stages; a calendar of 20,000 km" in text and "in no file yet" in text
    assert not re.search(r"\b(h|hours?)\b", text)
    again = read(study, "component,km,failed\nbelt,10,yes", stages=2, calendar=20_000)
    assert re.search("Checksum.*", text)[0] in again and "designed anew" in again


def test_one_test_at_a_time_under_either_rule(read, root):
    text = read(rk.load(root / "tests/campaigns/format_1/one_at_a_time.toml"))
    assert "After each test, compare" in text and "from a cost of | reject under" in text
    text = read(stored("turns"), "component,failed\nfuse,no")
    assert "test | run | reject under | accept from" in text
    assert "After test 1, an estimate of 0.8333 says" in text


def test_an_acceptance_that_shows_little_says_so_in_its_first_line(read):
    study = rk.Study("fuse", {"fuse": {"probability": 0.5, "alpha": 8}}, {"reliability": 0.72})
    protocol = read(study, stages=1)
    assert "improve the design before testing" in protocol.splitlines()[3]
    missing = re.search(r"an accepted system misses the target \| (\S+)%", protocol)[1]
    assert float(missing) > 50 and f"so {missing}% of those accepted would still miss" in protocol
    demands = int(re.search(r"Run (\d+) tests", protocol)[1])
    log = f"component,demands,failures\nfuse,{demands},{demands // 5}"
    assert "though the target is not shown" in read(study, log, stages=1).splitlines()[3]


@pytest.mark.parametrize(
    ("target", "options", "advice"),
    [
        (0.7, {}, "accept the system with no further test"),
        (0.5, {"stages": 3}, "accept the system with no test"),
        (0.97, {}, "improve the design"),
        (0.84, {"budget": 3}, "the limits on testing are too tight"),
        (0.82, {"bound": "thesis"}, "less confidence than is required"),
        (0.84, {"bound": "moments"}, "this plan does not keep both risks"),
        (0.84, {"bound": "moments", "budget": 3}, "the limits on testing are too tight"),
        (0.88, {"bound": "moments"}, "improve the design"),
        (0.84, {"method": "risk", "bound": "moments"}, "shorten the tests before starting"),
        (0.84, {"method": "risk", "bound": "moments", "calendar": 1e5}, "run this test plan"),
        (0.84, {"stages": 1}, "shorten the tests before starting"),
    ],
)
def test_the_recommendation_follows_the_verdict(read, thesis, target, options, advice):
    text = read(thesis.changed({"reliability": target}), **options)
    assert advice in text.splitlines()[3]


@pytest.mark.parametrize(
    ("rows", "advice"),
    [
        ("{0},no,{1}", "accept the system"),
        ("{0},no,1", "no verdict yet"),
        ("{0},no,{1}\na,5,yes,1", "do not accept"),
    ],
)
def test_a_fixed_plan_judges_its_results_by_its_own_rule(read, rows, advice):
    study = rk.Study("a", {"a": {"mtbf": 12_000, "alpha": 1, "test_hours": 2000}}, NEED)
    plan = rk.plan(study, zero_failures=True)
    log = "component,hours,failed,count\na," + rows.format(2000, plan.total)
    text = read(study, log, zero_failures=True)
    assert text.splitlines()[3].startswith(f"Recommendation: {advice}")
    assert "accept the system if no article has failed" in text


@pytest.mark.parametrize(("mtbf", "advice"), [(1e5, "accept"), (1e3, "improve the design")])
def test_a_study_with_nothing_to_test(read, mtbf, advice):
    text = read(rk.Study("a", {"a": {"mtbf": mtbf}}, NEED))
    assert advice in text.splitlines()[3] and "The decision rule" not in text
    assert f"a | From a declared value. MTBF {mtbf:,.0f} h, taken as exact." in text


def test_a_fault_tree_that_is_not_coherent(read, tmp_path):
    events = "".join(
        f'<define-basic-event name="{name}"><float value="0.01"/></define-basic-event>'
        for name in "ab"
    )
    gate = '<define-gate name="top"><xor><event name="a"/><event name="b"/></xor></define-gate>'
    (tmp_path / "t.xml").write_text(
        f'<opsa-mef><define-fault-tree name="t">{gate}{events}</define-fault-tree></opsa-mef>'
    )
    (tmp_path / "t.toml").write_text(
        'fault_tree = "t.xml"\nrequirement = {reliability = 0.9, time = 10}'
    )
    text = read(tmp_path / "t.toml")
    assert "Reliability over 10 h is 0.9802" in text
    assert "No bound can be had from data alone" in text


def test_every_kind_of_prior_and_an_earlier_record(read):
    parts = {
        "own": {"rate": stats.uniform(1e-6, 1e-6)},
        "drawn": {"probability": [0.001 * n for n in range(1, 21)]},
        "fuse": {"probability": 0.001, "alpha": 2, "failures": 1, "demands": 70},
        "belt": {"weibull_shape": 2, "scale": 30_000, "alpha": 3},
        "seal": {"weibull_shape": [1.5, 3], "scale": 9e4, "alpha": 1, "acceleration": [10, 40]},
        "fan": {"rate_min": 1e-6, "rate_max": 2e-6, "units": ["f1", "f2"], "common_cause": 0.05},
    }
    structure = rk.series("own", "drawn", "fuse", "belt", "seal", rk.parallel("f1", "f2"))
    trials = {"system": {"demands": 12, "failures": 0}}
    study = rk.Study(structure, parts, NEED, assemblies=trials, notes=["As typed."])
    study = study.updated([("belt", 9000, True), ("belt", 20_000, False)])
    text, found = read(study), rk.assess(study)
    standing = text.rpartition("Where the system stands")[2].partition("Which components")[0]
    assert found.summary in standing and f"Monte Carlo error of {found.mean_se:.1e}" in standing
    assert "The Monte Carlo error of the lower bound is about" in standing
    for expected in (
        "own | From a supplied distribution. Failure rate 1.5e-06 /h on average, and 90% sure to "
        "lie between 1.05e-06 and 1.95e-06.",
        "from 20 samples",
        "0.001, with the weight of 2 failures (Beta prior). Seen: 1 failure in 70 demands.",
        "belt | From a stated estimate and data, with earlier tests. Weibull life of shape 2, "
        "and scale 30,000 h, with the weight of 3 failures (Gamma prior). Seen: 1 failure",
        "shape anywhere from 1.5 to 3",
        "acceleration lies anywhere from 10 to 40",
        "A common cause takes all of them in 5% of failures",
        "system | From trials of the assembly. 0 failures in 12 trials",
        "belt | 2 | 1 | 29,000 h",
        "belt | 1 | 9,000 h | failed",
    ):
        assert expected in text


def test_what_is_cut_says_so_and_no_prior_is(read):
    parts = {f"p{n}": {"rate": 1e-8, "alpha": 2} for n in range(251)}
    log = "\n".join(["component,hours,failed", *(f"p0,{n + 1},no" for n in range(401))])
    text = read(rk.Study(rk.series(...), parts, NEED), log)
    for said in ("first 10 of 251", "more than 250", "first 400 of 401 lines"):
        assert said in text
    assert text.count("From a stated estimate.") == 251


def test_a_bench_has_its_runs_its_conditions_and_its_b10(read):
    markup = markup_of(CAMPAIGNS / "bearing.toml")
    text = text_of(markup)
    assert "Required: a B10 life of at least 1,200,000 km" in text
    assert "A run holds 4 articles, costs 20,000 more, takes 2,184 h (13 weeks)" in text
    assert "One more rig, or slot, on endurance would save about" in text
    assert "Each run and its articles, on the longest path (weeks)" in labels_of(markup)
    text = read(stored("mixed"))
    for row in ("=1+1 | 85 °C | No output", "rig | Salt fog | not given", "Basis: <b>Handbook</b>"):
        assert row in text
    assert "seal, on rig | not given | Leaks 1 ml" in text


def test_the_two_views_stand_side_by_side(read):
    campaign = stored("two")
    text = read(campaign)
    ours, theirs = re.search(r"(?m)^c3 \| (From.*) \| (From.*)", text).groups()
    assert "3e-06 /h" in ours and ours.endswith("Basis: Ten tests of the same part")
    assert "8e-06 /h" in theirs and theirs.endswith("Basis: Another supplier's field returns")
    risks = re.search(r"\(the consumer's risk\) \| (\S+) .* \| (\S+) .* \| 10%", text).groups()
    assert risks == tuple(
        map(format_percent, (campaign.consumer_risk, campaign.consumer_risk_by_customer))
    )
    assert "What is guaranteed. Nothing" in text


def test_a_guarantee_says_how_it_was_found(read):
    text = read(stored("three"))
    guarantee = re.search("What is guaranteed.*", text)[0]
    assert "stays within 10%" in guarantee and "found by search" in guarantee
    assert f"it is {100 * stored('three').consumer_risk_at_worst:.3g}%" in guarantee
    assert "still an average" not in guarantee and "| Unknown: they accept no prior." in text


def test_a_rejection_never_calls_the_target_met_and_later_rows_stand_apart(tmp_path):
    """The customer accepts no prior, and the supplier's outweighs three failures."""
    parts = {"igniter": {"probability": 0.03, "alpha": 30}}
    study = replace(stored("one").study, components=parts)
    rows = ["component,count,result,stage,revision", "igniter,26,pass,1,A", "igniter,3,fail,1,A"]
    rows += ["igniter,2,void,1,A", "igniter,400,pass,2,B"]
    saved = rk.save(replace(stored("one"), study=study, _checksum=None), tmp_path / "c.toml")
    (tmp_path / "log.csv").write_text("\n".join(rows))
    text = text_of(markup_of(saved, tmp_path / "log.csv"))
    assert "Recommendation: reject the system" in text and " is met" not in text
    assert "It is for information" in text and "They point the other way" in text
    assert (
        text.partition("Results that did not count")[2]
        .splitlines()[2]
        .startswith("igniter | | 400")
    )
    assert "2 void tests counted for nothing" in text and "igniter | 2 | 1 | A | void" in text
    assert "pool the designs 'A', 'B'" in text.partition("The results\n")[0]


def test_a_revised_design_cites_the_campaign_before_it(read, thesis):
    study = replace(
        thesis.changed({"reliability": 0.7}), revised=[("c1", "a.toml", "f" * 64, "reject")]
    )
    cited = (
        f"c1 was revised after the campaign a.toml (checksum {'f' * 64}), whose verdict was: reject"
    )
    assert cited in read(study)
