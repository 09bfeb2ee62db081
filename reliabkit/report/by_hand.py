"""The table rule on paper: every number that a decision needs, and the arithmetic of a stage."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from reliabkit.common.arrays import Floats
from reliabkit.common.display import Table, counted, format_number, listed, significant
from reliabkit.model.knowledge import span
from reliabkit.model.study import requirement_of
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.deciding.replay import Point, at_the_midpoint
from reliabkit.planning.rules import wording
from reliabkit.planning.rules.staged import ADAPTIVE, Look, StagedRule
from reliabkit.planning.statistics.estimate import DECIMALS, Credit, Estimate
from reliabkit.report.formula import Effect, Formula, Term, alike, effects_of, known_in
from reliabkit.report.markup import Html, cards, led, notes, table

_MOST_LEVELS, _MOST_LINES, _MOST_TERMS = 10, 400, 12
# Ways to share one number of failures among the parts, beyond which they are not gone through.
_MOST_WAYS = 5000
_OPEN = "by the estimate"


def exact(value: float) -> str:
    return f"{value:,.10g}"


def decision_at(rule: StagedRule, look: Look, value: float) -> str:
    if value >= look.accept or value < look.reject:
        return "accept" if value >= look.accept else "reject"
    level = format_number([band.level for band in look.bands if value >= band.start][-1])
    return f"go on to a cost of {level}" if rule.kind == ADAPTIVE else f"go to level {level}"


def heading(rule: StagedRule, stage: int, level: float) -> str:
    if rule.serial:
        return f"After test {stage}"
    where = "for a cost of" if rule.kind == ADAPTIVE else "at level"
    return f"After stage {stage}, {where} {format_number(level)}"


def card(rule: StagedRule, look: Look, *, can_accept: bool = True) -> tuple[str, Table, str]:
    """A look's title; its decisions, of which the first that fits holds; and a remark."""

    def text(edge: float) -> str:
        return wording.boundary_text(rule, edge)

    edges = [look.accept, *(band.start for band in reversed(look.bands))]
    edges = [edge for edge in dict.fromkeys(edges) if math.isfinite(edge)]
    rows = [(f"{text(edge)} or more", decision_at(rule, look, edge)) for edge in edges]
    rows.append((f"under {text(edges[-1])}" if edges else "any", decision_at(rule, look, -1e9)))
    remarks = ["This stage cannot accept."] * (look.accept == math.inf or not can_accept)
    remarks += ["This stage cannot reject."] * (look.reject == -math.inf)
    if rule.kind == ADAPTIVE and look.bands:
        remarks.append(f"If nothing more can be tested, accept from {text(look.cut)}.")
    return heading(rule, look.stage, look.level), Table((), rows), " ".join(remarks)


class ByHand:
    def __init__(self, campaign: Campaign) -> None:
        self.campaign, self.study, self.rule = campaign, campaign.study, campaign._rule
        assert isinstance(campaign._applied.statistic, Estimate)
        self.estimate, self.time = campaign._applied.statistic, requirement_of(self.study).time or 1
        last = self.rule.levels[-1]
        self.tests = [each for each in self.rule.options if each.name in last]
        self.effects = [e for e in effects_of(campaign) if e.credit and e.test.name in last]
        self.known = known_in(campaign)
        edges = [edge for look in self.rule.looks for edge in (look.reject, look.accept)]
        texts = (wording.boundary_text(self.rule, edge) for edge in edges if math.isfinite(edge))
        self.decimals = max([4, *(len(text.partition(".")[2]) for text in texts)]) + 2

    def steps(self, *, with_example: bool) -> Html:
        rule = self.rule
        if rule.serial:
            run = "Run the tests one at a time, in the order of the last table."
        elif rule.stages == 1:
            run = "There is one stage, at level 1."
        else:
            run = (
                "Stage 1 runs level 1. Levels are running totals, and may be skipped: to go to "
                "one, run what it adds as the next stage."
            )
        return Html(
            led(
                "Step 1. Run the articles.", run, "A void test does not count: run another article."
            ),
            self._levels(),
            self._by_failures(),
            led("Step 2. Work out each component's R,", *self._counting()),
            table(Table(("", "R =", "an article adds to E"), [*self._parts()]), "wide words sums"),
            led("Step 3. Work out the estimate.", f"Keep {self.decimals} decimals. ^ is a power."),
            self._lines(self._formula(np.zeros(len(rule.credits))), with_numbers=False),
            led("Step 4. Read the decision,", self._reading()),
            self._in_turn() if rule.serial else self._cards(),
            self._example() if with_example else "",
        )

    def _levels(self) -> Html:
        levels, tables = self.rule.levels[-1:] if self.rule.serial else self.rule.levels, []
        for start in range(0, len(levels), _MOST_LEVELS):
            own = levels[start : start + _MOST_LEVELS]
            titles = [f"level\N{NO-BREAK SPACE}{start + n + 1}" for n in range(len(own))]
            titles = ["at most"] if self.rule.serial else titles
            rows = [
                (
                    test.name,
                    wording.duration(test, self.study.unit),
                    *(f"{level.get(test.name, 0):,}" for level in own),
                )
                for test in self.tests
            ]
            tables.append(table(Table(("test of", "each runs", *titles), rows), "wide levels"))
        return Html(*tables)

    def _counting(self) -> Iterator[str]:
        yield (
            "when the stage is complete, from all the stages so far. F is its number of failures. "
            "E, its exposure, is the sum of what its articles add, failed or not."
        )
        if any(each.shape and not each.test.source for each in self.effects):
            yield f"t is the time that an article ran, in {self.study.unit}, as on the bench."
            if not any(bench.inspect_every for bench in self.study.benches.values()):
                yield "For a failure known only to lie between two readings, t is midway."
        for name in (test.name for test in self.tests if test.name in self.study.benches):
            if len((bench := self.study.benches[name]).names) > 1:
                yield (
                    f"Each article on {name} adds to the E of every component that it covers, and "
                    "to the F of those that failed."
                )
            if step := bench.inspect_every:
                yield (
                    f"{name} is inspected every {exact(step)} {self.study.unit}. For a component "
                    "found failed, t is midway between that inspection and the one before (or 0). "
                    "For the article's other components, t is that of the inspection."
                )

    def _adds(self, shape: float, pace: float, time: str) -> str:
        ratio = f"{f'{exact(pace)} × ' * (pace != 1)}{time} / {exact(self.time)}"
        return f"({ratio})^{exact(shape)}" if shape != 1 else ratio

    def _exposure(self, effect: Effect, time: float) -> float:
        each = (effect.pace * time / self.time) ** effect.shape if effect.shape else 1
        return effect.weight * each

    def _effect(self, effect: Effect) -> str:
        test, weight = effect.test, exact(effect.weight)
        if test.source and effect.shape:
            adds = f"{weight} × {self._adds(effect.shape, effect.pace, 't')}"
            return f"{test.source}, which estimates a life t: {adds}, and {weight} to F"
        if test.source:
            return f"{test.source}: {weight}, and the failures that it reports among those to F"
        by_unit = effect.credit is not None and len(alike(effect.credit)) > 1
        where = f"on {test.name}: " * (
            by_unit or (test.name != effect.part and len(self.tests) > 1)
        )
        if not effect.shape:
            return f"{where}1"
        whole = f", which is {self._exposure(effect, test.hours):.7g} for a full test"
        return where + self._adds(effect.shape, effect.pace, "t") + whole * (test.hours < math.inf)

    def _symbols(self, credit: Credit) -> Iterator[tuple[str, float, list[str]]]:
        for share, units in (groups := alike(credit)).items():
            own = f"each of {listed(units, 2)}" if len(units) > 1 else units[0]
            yield f"R({credit.name if len(groups) == 1 else own})", share, units

    def _chance(self, credit: Credit, share: float, failures: str, exposure: str) -> str:
        if credit.name in self.known:
            value = exact(share * credit.failures / credit.exposure)
        else:
            value = f"({exact(credit.failures)} + {failures}) / ({exact(credit.exposure)} + "
            value = f"{exact(share)} × " * (share != 1) + f"{value}{exposure})"
        if credit.shape:
            return f"exp(−{value})"
        return f"1 − min(1, {value})" if share > 1 else f"1 − {value}"

    def _parts(self) -> Iterator[tuple[str, str, str]]:
        for credit in self.rule.credits:
            adds = "\n".join(self._effect(e) for e in self.effects if e.part == credit.name)
            adds = adds or ("known" if credit.name in self.known else "not tested: F and E are 0")
            for symbol, share, _ in self._symbols(credit):
                yield symbol, self._chance(credit, share, "F", "E"), adds
                adds = f"the same F and E, those of {credit.name}"

    def _formula(self, estimates: Floats) -> Formula:
        working = self.estimate.chances(estimates[:, None])[1][:, 0].tolist()
        values = dict(zip(self.estimate.units, working, strict=True))
        units = {
            unit: Term(symbol, f"{values[unit]:.{self.decimals}f}", values[unit])
            for credit in self.rule.credits
            for symbol, _, own in self._symbols(credit)
            for unit in own
        }
        return Formula(self.estimate.structure, units, lambda n: f"R{n + 1}", self.decimals)

    def _lines(self, formula: Formula, *, with_numbers: bool) -> Html:
        if len(formula.lines) > _MOST_LINES:
            return notes([f"The formula has {len(formula.lines):,} lines: see the scorecard."])
        rows = []
        for symbol, what, term in formula.lines:
            value = f"{term.value:.{self.decimals}f}"
            worked = " = ".join(dict.fromkeys([term.numbers, value]))
            rows.append(
                (symbol, f"= {worked}") if with_numbers else (symbol, f"= {term.symbols}", what)
            )
        return table(Table((), rows), "words sums lines")

    def _reading(self) -> str:
        if self.rule.serial:
            return "in the row of the test just run. With neither verdict, run the next test."
        return (
            "in the box of the stage just run and of its level. Take the first line that fits the "
            "estimate, with all its decimals. The first verdict ends the campaign."
        )

    def _value(self, failures: Floats, exposure: Floats) -> Floats:
        """The estimate, given what the tests add to each row of the credits."""
        before = np.array([(each.failures, each.exposure) for each in self.rule.credits]).T
        estimates = (before[0, :, None] + failures) / (before[1] + exposure)[:, None]
        chances = self.estimate.chances(estimates)
        return self.estimate.diagram.probability(*chances)[1].round(DECIMALS)

    def _most_exposure(self, look: Look) -> Floats:
        level, added = self.rule.levels[int(look.level) - 1], Counter[str]()
        for effect in (each for each in self.effects if level.get(each.test.name)):
            whole = self._exposure(effect, math.inf if effect.test.source else effect.test.hours)
            added[effect.part] += level[effect.test.name] * whole  # type: ignore[assignment]
        return np.array([added[each.name] for each in self.rule.credits], float)

    def _can_accept(self, look: Look) -> bool:
        """Whether the best result reaches the boundary."""
        best = self._value(np.zeros((len(self.rule.credits), 1)), self._most_exposure(look))
        return bool(best[0] >= look.accept) or not self.estimate.diagram.coherent

    def _cards(self) -> Html:
        return cards(card(self.rule, k, can_accept=self._can_accept(k)) for k in self.rule.looks)

    def _in_turn(self) -> Html:
        rule, rows = self.rule, []
        printed = wording.boundary_table(rule, list(rule.looks)).rows
        for look, (level, reject, accept) in zip(rule.looks, printed, strict=True):
            before, now = (Counter(each) for each in ({}, *rule.levels)[int(look.level) - 1 :][:2])
            tests = ", ".join(f"{n:,} of {name}" for name, n in (now - before).items())
            rows.append((level, tests, reject, accept if self._can_accept(look) else "never"))
        return table(Table(("test", "run", "reject under", "accept from"), rows), "decides turns")

    def _by_failures(self) -> Html:
        """Where every test is pass or fail, a level fixes the exposure: only failures count."""
        if any(each.shape for each in self.effects) or not self.estimate.diagram.coherent:
            return Html()
        found = [(look, list(self._decisions_by_failures(look))) for look in self.rule.looks]
        if self.rule.serial:
            return self._failures_in_turn(found)
        boxes = []
        for look, decisions in found:
            rows, count = [], 0
            for decision, run in groupby(decisions):
                first, count = count, count + len(list(run))
                some = f"{first} to {count - 1}" if count > first + 1 else str(first)
                rows.append((f"{first} or more" if count == len(decisions) else some, decision))
            remark = "This stage cannot accept." * (not self._can_accept(look))
            title = heading(self.rule, look.stage, look.level)
            boxes.append((title, Table(("failures", "decision"), rows), remark))
        unsettled = any(_OPEN in decisions for _, decisions in found)
        return Html(
            led(
                "Only failures count here.",
                "Add them all up so far, and read the box of the stage just run and of its level. "
                "Steps 2 to 4 give the same decision.",
                f"Where it says “{_OPEN}”, it matters which failed: follow those steps."
                * unsettled,
            ),
            cards(boxes),
        )

    def _failures_in_turn(self, found: Sequence[tuple[Look, list[str]]]) -> Html:
        rows = [
            (
                format_number(look.level),
                f"{own.count('accept') - 1} or fewer" if "accept" in own else "–",
                f"{own.index('reject')} or more" if "reject" in own else "–",
            )
            for look, own in found
        ]
        if any(_OPEN in own for _, own in found):
            return Html()
        lead = led("Only failures count here,", "in all tests so far. Steps 2 to 4 say the same.")
        return Html(lead, table(Table(("after test", "accept at", "reject at"), rows), "turns"))

    def _decisions_by_failures(self, look: Look) -> Iterator[str]:
        """For 0, 1, 2… failures in all. The last holds for any more."""
        demands = self._most_exposure(look)
        one_more = np.eye(demands.size)[demands > 0]
        ways, rejected = np.zeros((1, demands.size)), set[str]()
        while 0 < len(ways) <= _MOST_WAYS / max(len(one_more), 1):
            values = self._value(ways.T, demands)
            decisions = {decision_at(self.rule, look, each) for each in set(values)} | rejected
            yield decisions.pop() if len(decisions) == 1 else _OPEN
            # One more failure never helps, so a way that rejects need not be followed.
            rejected |= {"reject"} if (values < look.reject).any() else set()
            ways = (ways[values >= look.reject, None] + one_more).reshape(-1, demands.size)
            ways = np.unique(ways[(ways <= demands).all(axis=1)], axis=0)
        yield from [_OPEN] * bool(len(ways))

    def _example(self) -> Html:
        """Made-up results of stage 1: one failure, or every life where articles run to failure."""
        rows: list[dict[str, Any]] = []
        told, unit, one_failed = [], self.study.unit, False
        for test in (each for each in self.tests if each.name in self.rule.first):
            if not (own := [each for each in self.effects if each.test is test]):
                continue
            effect, count = max(own, key=lambda e: bool(e.shape)), self.rule.first[test.name]
            row = {"component": test.name, "count": count, "stage": 1, "failed": False}
            failure = row | {"failed": True, "mode": effect.part}
            if effect.credit and effect.shape and (test.source or math.isinf(test.hours)):
                lives = (effect.credit.exposure / effect.credit.failures) ** (1 / effect.shape)
                life = significant(self.time * lives / effect.pace, 2)
                rows.append(failure | {"hours": life})
                told.append(f"{test.name}: {count:,} with a life of {exact(life)} {unit}")
                continue
            count, time, said = count * int(effect.weight), significant(0.4 * test.hours, 2), []
            if not (one_failed or test.source):
                bench, one_failed, count = self.study.benches.get(test.name), True, count - 1
                if bench and (step := bench.inspect_every):
                    time = min(step * math.ceil(time / step), test.hours)
                rows.append(failure | {"count": 1, "hours": time if effect.shape else None})
                when = f" at {exact(time)} {unit}" * bool(effect.shape)
                said.append(f"1 failed{f' by {effect.part}' * bool(bench)}{when}")
            rows.append(row | {"count": count, "hours": test.hours if effect.shape else None})
            said += [f"{count:,} {'survived' if effect.shape else 'passed'}"] * bool(count)
            told.append(f"{test.name}: {' and '.join(said)}")
        results = f"Suppose that stage 1 gives this. {'; '.join(told)}."
        path = self.campaign.decide(rows)._path
        return Html('<div class="example">', self.arithmetic(path, 1, results), "</div>")

    def arithmetic(self, path: Sequence[Point], stage: int, example: str = "") -> Html:
        point = path[stage]
        failures, exposure = (each[:, 0] for each in self.estimate.totals(point.evidence))
        earlier = self.estimate.totals(path[stage - 1].evidence)[1][:, 0]
        working = self.estimate.chances((failures / exposure)[:, None])[1][:, 0]
        values, rows = dict(zip(self.estimate.units, working, strict=True)), []
        for row, credit in enumerate(self.rule.credits):
            f, e = exact(round(failures[row] - credit.failures)), exposure[row] - credit.exposure
            before = earlier[row] - credit.exposure
            terms = [*[f"{before:,.7g}"] * bool(before), *self._terms(point, credit)]
            added = " = ".join(dict.fromkeys([" + ".join(terms) or "0", f"{e:,.7g}"]))
            for symbol, share, units in self._symbols(credit):
                chance = self._chance(credit, share, f, f"{e:,.7g}")
                rows.append((symbol, f, added, f"{chance} = {values[units[0]]:.{self.decimals}f}"))
        look = next(k for k in self.rule.looks if (k.stage, k.level) == (stage, point.level))
        title = heading(self.rule, stage, point.level)
        value = wording.value_text(self.rule, point.value)
        decision = decision_at(self.rule, look, point.value)
        return Html(
            led("A worked example.", example) if example else led(f"{title}."),
            table(Table(("", "F", "E", "R"), rows), "wide words sums"),
            self._lines(self._formula(failures / exposure), with_numbers=True),
            led(f"{title}, an estimate of {value} says: {decision}."),
        )

    def _terms(self, point: Point, credit: Credit) -> list[str]:
        """What the articles of one stage add to a component's exposure."""
        name, shape, counts = credit.name, credit.shape, Counter[str]()
        effects = {e.test.name: e for e in self.effects if e.part == name}
        for each in (r for row in point.rows if not row.running for r in row.readings):
            bench = self.study.benches.get(each.component)
            if credit.name in self.known or name not in (
                bench.names if bench else [each.component]
            ):
                continue
            effect, time = effects.get(each.component), each.hours or 0
            if each.since is not None and (not bench or name in each.modes):
                time = at_the_midpoint(each.since, time)
            if not shape:
                term = ""
            elif effect and time == effect.test.hours:
                term = f"{self._exposure(effect, time):.7g}"
            else:
                own = sum(span(self.study.components[name].acceleration)) / 2
                term = self._adds(shape, effect.pace if effect else own, exact(time))
            counts[term] += each.count
        if len(counts) > _MOST_TERMS:
            return [f"the sum over {counted(counts.total(), 'article')}"]
        return [
            " × ".join(filter(None, [f"{count:,}" * (count != 1 or not term), term]))
            for term, count in counts.items()
        ]
