"""A reader who has only the printed rule and a calculator decides as the campaign does."""

import math
import re
from collections import Counter
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from pytest import approx

import reliabkit as rk
from reliabkit.report.by_hand import ByHand
from reliabkit.report.formula import Formula, Term
from tests.report.pages import random_rows, stored, tables_of, text_of

TABLES = ["loop", "bearing", "bridge", "two", "three", "tree", "mixed", "turns", "lives_in_turn"]


def calculated(text, **values):
    source = re.sub(r"(?<=\d),(?=\d{3})", "", text).replace("^", "**")
    source = source.translate(str.maketrans("×−", "*-"))
    return eval(source, {"__builtins__": {}, "exp": math.exp, "min": min}, values)


def with_values(text, known):
    return re.sub(r"R\([^)]*\)|R\d+", lambda symbol: repr(known[symbol[0]]), text)


class Reader:
    """It knows nothing but the page."""

    def __init__(self, markup):
        self.text, tables = text_of(markup), tables_of(markup)
        at = next(n for n, rows in enumerate(tables) if rows[0][1] == "R =")
        self.parts, self.lines = tables[at][1:], tables[at + 1]
        self.levels, self.boxes = {}, {}
        for header, *rows in (each for each in tables if each[0][0] == "test of"):
            for column, title in enumerate(header[2:], start=2):
                self.levels[title[6:]] = {row[0]: calculated(row[column]) for row in rows}
        for box in re.findall(r"(?s)<h4>.*?</table>", markup):
            if (rows := tables_of(box)[0])[0][0] != "failures":
                self.boxes[re.search(r"stage (\d+), at level (\d+)", box).groups()] = rows
        self.tests, so_far = list(next(iter(self.levels.values()))), Counter()
        for test, run, reject, accept in tables[-1][1:] if not self.boxes else ():
            so_far += {name: int(n) for n, name in re.findall(r"(\d+) of (\w+)", run)}
            self.levels[test] = dict(so_far)
            onward = f"go to level {int(test) + 1}"
            rows = [(f"{accept} or more", "accept"), (f"under {reject}", "reject"), ("any", onward)]
            self.boxes[test, test] = [row for row in rows if "never" not in row[0]]

    def totals(self, part, adds, rows):
        failures = exposure = 0
        for line, row in product(adds.split("\n"), rows):
            where, rule = re.fullmatch(r"(?:(.*): )?(.*?)(?:, (?:which|and).*)?", line).groups()
            test = self.tests[0] if len(self.tests) == 1 else part
            if where:
                test = where[3:] if where[:3] == "on " else f"{part}: {where.split(',')[0]}"
            if row["component"] != test or rule == "known":
                continue
            if "demands" in row:
                failures, exposure = failures + row["failures"], exposure + row["demands"]
                continue
            failed, time = row["failed"] and part in row.get("mode", part), row["hours"]
            if failed and (every := re.search(rf"{test} is inspected every (\S+)", self.text)):
                step = calculated(every[1])
                time = (time + step * (math.ceil(time / step) - 1)) / 2
            worth = re.search(r"and (\d+) to F", line)
            failures += failed * (int(worth[1]) if worth else 1)
            exposure += calculated(rule, t=time)
        return {"F": failures, "E": exposure}

    def estimate(self, rows):
        known = {}
        for number, (symbol, formula, adds) in enumerate(self.parts):
            if not adds.startswith("the same"):
                following = "".join(row[2] for row in self.parts[number + 1 :][:1])
                part = following.partition("those of ")[2] or symbol[2:-1]
                totals = self.totals(part, adds, rows)
            known[symbol] = calculated(formula, **totals)
        for symbol, formula, _ in self.lines:
            known[symbol] = calculated(with_values(formula[2:], known))
        return round(known["estimate"], 13)

    def decision(self, stage, level, estimate):
        for condition, decision in self.boxes[str(stage), level]:
            words = condition.split()
            if condition == "any" or (
                estimate < float(words[1]) if words[0] == "under" else estimate >= float(words[0])
            ):
                return decision


def played(campaign, reader, rng):
    rows, done, level, chance = [], Counter(), "1", rng.uniform(0.01, 0.6)
    for stage in range(1, 1000):
        rows += random_rows(campaign, Counter(reader.levels[level]) - done, stage, rng, chance)
        done, estimate = Counter(reader.levels[level]), reader.estimate(rows)
        decision = reader.decision(stage, level, estimate)
        if decision in ("accept", "reject"):
            return rows, (decision, stage, estimate)
        level = decision.removeprefix("go to level ")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", TABLES)
def test_the_printed_rule_is_the_rule(name):
    campaign, rng = stored(name), np.random.default_rng(0)
    reader, seen = Reader(ByHand(campaign).steps(with_example=False).markup), set()
    for _ in range(60 if math.isinf(campaign.stages) else 300):
        rows, (decision, stage, estimate) = played(campaign, reader, rng)
        step = campaign.decide(rows)
        assert (step.decision, step.stage) == (decision, stage)
        assert step.estimate == approx(estimate, abs=1e-9)
        seen |= {decision, stage}
    assert {"accept", "reject"} <= seen and len(seen) > 3


@pytest.mark.parametrize("name", TABLES)
def test_each_equation_of_the_example_and_of_a_record_is_true(name):
    campaign, rng = stored(name), np.random.default_rng(1)
    hand = ByHand(campaign)
    reader = Reader(hand.steps(with_example=False).markup)
    rows, _ = max((played(campaign, reader, rng) for _ in range(8)), key=lambda run: run[1][1])
    path = campaign.decide(rows)._path
    example = hand.steps(with_example=True).markup.partition("A worked example")[2]
    for markup in (example, *(hand.arithmetic(path, n).markup for n in range(1, len(path)))):
        cells = [cell for table in tables_of(markup) for row in table for cell in row]
        equations = [cell.removeprefix("= ").split(" = ") for cell in cells if " = " in cell]
        assert equations
        for left, right in (each for each in equations if "the sum over" not in each[0]):
            assert calculated(left) == approx(calculated(right), rel=1e-5, abs=1e-6)
        said = re.search(r"an estimate of (\S+) says", markup)[1]
        assert float(cells[-1].split()[-1]) == approx(float(said), abs=1e-4)


@pytest.mark.parametrize("name", ["one", "three"])
def test_where_only_failures_count_the_table_starts_from_them(name):
    campaign = stored(name)
    markup = ByHand(campaign).steps(with_example=False).markup
    reader, settled = Reader(markup), 0
    for box in re.findall(r"(?s)<h4>.*?</table>", markup.partition("Step 2.")[0]):
        stage, level = re.search(r"stage (\d+), at level (\d+)", box).groups()
        starts = [(int(row[0].split()[0]), row[1]) for row in tables_of(box)[0][1:]]
        for failures in product(range(8), repeat=len(reader.tests)):
            said = [decision for start, decision in starts if start <= sum(failures)][-1]
            rows = [
                {"component": part, "demands": reader.levels[level][part], "failures": count}
                for part, count in zip(reader.tests, failures, strict=True)
            ]
            if said != "by the estimate" or name == "one":
                settled += 1
                assert said == reader.decision(stage, level, reader.estimate(rows))
    assert settled > 30


def test_one_demand_at_a_time_has_its_numbers_of_failures():
    campaign = stored("turns")
    markup = ByHand(campaign).steps(with_example=False).markup
    reader = Reader(markup)
    for test, accept, reject in tables_of(markup)[1][1:]:
        for failures in range(int(test) + 1):
            rows = [{"component": "fuse", "demands": int(test), "failures": failures}]
            decision = reader.decision(test, test, reader.estimate(rows))
            assert (decision == "accept") == (accept != "–" and failures <= int(accept.split()[0]))
            assert (decision == "reject") == (reject != "–" and failures >= int(reject.split()[0]))


@pytest.mark.parametrize(("accept", "cannot"), [(0.98, False), (0.99, True), (math.inf, True)])
def test_a_stage_that_cannot_accept_says_so(accept, cannot):
    """With no failure in 29 demands, the estimate is 1 − 0.5/30."""
    rule = stored("one")._rule
    looks = (replace(rule.looks[0], accept=accept), *rule.looks[1:])
    campaign = replace(stored("one"), _rule=replace(rule, looks=looks))
    text = text_of(ByHand(campaign).steps(with_example=True).markup)
    assert text.count("This stage cannot accept.") == 2 * cannot
    assert "inf" not in text


@pytest.mark.parametrize(
    "structure",
    [
        rk.k_of_n(2, "a", "b", rk.series("c", "d"), "e"),
        rk.gate("atleast", "a", "b", "c", k=2),
        rk.gate("xor", "a", rk.gate("nand", "b", rk.gate("not", "c"))),
        rk.gate("nor", "a", rk.gate("and", "b", rk.gate("true")), rk.gate("false")),
        rk.parallel(rk.series("a", "b"), rk.series("a", "c")),
        rk.series(*(f"u{n}" for n in range(45))),
        rk.k_of_n(3, *(f"twin{n}" for n in range(5))),
        rk.gate("atleast", *(f"twin{n}" for n in range(5)), k=2),
        rk.parallel("a"),
    ],
)
def test_the_formula_of_any_structure_is_its_reliability(structure):
    works = {u: 0.8 if "twin" in u else 0.99 - n / 150 for n, u in enumerate(structure.units)}
    terms = {u: Term(f"R({u[:4]})", repr(chance), chance) for u, chance in works.items()}
    known = {term.symbols: term.value for term in terms.values()}
    for symbol, _, term in Formula(structure, terms, lambda n: f"R{n}").lines:
        known[symbol] = calculated(with_values(term.symbols, known))
        assert term.value == approx(known[symbol])
    study = rk.Study(structure, {u: {"probability": 1 - chance} for u, chance in works.items()})
    assert known["estimate"] == approx(rk.assess(study).nominal, rel=1e-12)
