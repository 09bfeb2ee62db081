"""How a campaign reads: its summary, its tables and its notes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from reliabkit.common.display import (
    Result,
    Table,
    format_number,
    format_percent,
    lasting,
    listed,
    significant,
)
from reliabkit.common.errors import Note
from reliabkit.model.bench import part_named
from reliabkit.model.component import has_range, untestable_because
from reliabkit.model.customer import unknown_to_customer
from reliabkit.model.study import Study, requirement_of
from reliabkit.planning.designer.loop import RARE
from reliabkit.planning.options.benches import clock_of
from reliabkit.planning.rules import wording
from reliabkit.planning.rules.risks import limited_risks, shares
from reliabkit.planning.rules.staged import ADAPTIVE, StagedRule
from reliabkit.planning.simulation.characteristics import Characteristics
from reliabkit.planning.simulation.validation import Validation

MOST_ROWS = 20
# Two designs of one study differ by about this share of their cost, by chance.
_DESIGN_NOISE = 0.02


def about(value: float) -> str:
    """A mean of simulated campaigns."""
    return format_number(significant(value, 3))


@dataclass(frozen=True, repr=False, kw_only=True)
class Described(Result):
    """What a campaign holds, and says of itself. `Campaign` adds what can be done with it."""

    study: Study
    status: str
    calendar: float | None
    budget: float | None
    _stages_asked: float
    _reason: str
    _rule: StagedRule
    _measured: Characteristics
    _checksum: str | None = field(default=None, compare=False)

    @cached_property
    def validation(self) -> Validation:
        """The risks, from draws that the design never saw. Its probabilities and their errors are
        also the campaign's own attributes, as in `campaign.consumer_risk`."""
        verdicts = np.array(self._measured.verdicts)
        return Validation(
            **shares(verdicts),
            rule="its rule accepts",
            draws=0 if self._measured.exact else int(verdicts.sum()),
            seed=self._measured.seed,
            notes=(),
            _requirement=requirement_of(self.study),
        )

    @property
    def consumer_risk_by_customer(self) -> float | None:
        """The consumer's risk that the requirement limits, under the customer's own priors."""
        if (verdicts := self._measured.by_customer) is None:
            return None
        consumer, _ = limited_risks(requirement_of(self.study))
        return shares(np.array(verdicts))[consumer]  # type: ignore[no-any-return]

    @property
    def consumer_risk_at_worst(self) -> float | None:
        """The largest chance found that a system is bad and accepted, over all true values of the
        components that the customer calls unknown. The others are drawn from their priors."""
        return None if self._measured.at_worst is None else self._measured.at_worst[0]

    @property
    def rule(self) -> tuple[str, ...]:
        """The decision rule, in sentences that go with `boundaries`."""
        return wording.sentences(self._rule, self.study.unit, requirement_of(self.study).time or 0)

    @property
    def summary(self) -> str:
        if not self._rule.first:
            shown = "do" if self.validation.pass_probability > 0.5 else "do not"
            opening = {
                "already-met": "No test is needed: accept the system.",
                "improve-design": "Testing would not help: the system is not accepted.",
            }.get(
                self.status,
                f"No campaign can be run, and the priors alone {shown} show the target.",
            )
            return f"{opening} {self._reason}"
        sentences = [self._outline(), self._spending(), *self._risks()]
        if self.status != "met":
            failure = "No campaign was found that keeps both risks."
            sentences[:0] = [failure, self._reason, "What follows is the best that can be done."]
        return " ".join(sentences)

    def _outline(self) -> str:
        rule = self._rule
        first = wording.purchases(rule.tests(rule.first), rule.sources(rule.first))
        if rule.stages == 1:
            return f"Run {first} in one stage."
        if rule.serial:
            return f"Run one test at a time, starting with {next(iter(rule.first))}."
        return f"Test in up to {rule.stages} stages, starting with {first}."

    def _spending(self) -> str:
        rule, measured, clock = self._rule, self._measured, clock_of(self.study)
        most = format_number(rule.max_cost)
        cost = f"The expected cost is {about(measured.expected_cost)}, and at most {most}."
        if measured.expected_cost == rule.max_cost:
            cost = f"The cost is {most}."
        if not rule.max_hours:
            return cost
        if math.isinf(measured.expected_hours):
            return (
                f"{cost} It has no mean duration: articles run to failure, and under these priors "
                "their mean life is infinite."
            )
        expected = lasting(significant(measured.expected_hours, 3), clock)
        if math.isinf(rule.max_hours):
            return f"{cost} It takes {expected} on average, since articles run to failure."
        longest = lasting(rule.max_hours, clock)
        if measured.expected_hours > 0.99 * rule.max_hours:
            return f"{cost} It takes {longest}."
        return f"{cost} It takes {expected} on average, and at most {longest}."

    def _risks(self) -> Iterator[str]:
        need = requirement_of(self.study)
        consumer, producer = (
            format_percent(getattr(self.validation, r) or 0) for r in limited_risks(need)
        )
        limits = f"{format_percent(need.consumer_risk)} and {format_percent(need.producer_risk)}"
        against = f"{'within' if self.status == 'met' else 'against'} the risks of {limits}"
        aim = "meet the target" if need.goal is None else f"reach the goal of {need.goal}"
        if need.risks == "posterior":
            yield (
                f"Of the systems that it accepts {consumer} miss the target, and of those that it "
                f"rejects {producer} {aim}, {against}."
            )
        elif 1 - self.validation.good_probability < RARE:
            yield (
                f"Hardly any system that the supplier's priors allow misses the target. It rejects "
                f"{producer} of those that {aim}, {against}."
            )
        else:
            yield (
                f"It accepts {consumer} of the systems that miss the target and rejects {producer} "
                f"of those that {aim}, {against}."
            )
        if (theirs := self.consumer_risk_by_customer) is not None:
            yield f"Under the customer's priors, the consumer's risk is {format_percent(theirs)}."
        if (worst := self.consumer_risk_at_worst) is not None:
            yield (
                f"At the worst true values found for {listed(unknown_to_customer(self.study))}, "
                f"the chance of accepting a bad system is {100 * worst:.3g}%."
            )

    def _test_rows(self) -> dict[str, tuple[float, ...]]:
        """By test: its hours and price, and its articles at first, on average and at the most."""
        rule, measured = self._rule, self._measured
        return {
            option.name: (
                option.hours,
                option.price,
                rule.first.get(option.name, 0),
                measured.articles(option.name),
                measured.most_articles[option.name],
            )
            for option in rule.options
            if option.name in measured.most_articles
        }

    def _stage_table(self, *, whole: bool = False) -> Table:
        """Where campaigns stop, and what each stage takes if it is reached.

        The `whole` table has durations and totals too.
        """
        measured, rule = self._measured, self._rule

        def long(time: float) -> str:
            return "no limit" if math.isinf(time) else lasting(time, clock_of(self.study))

        rows = [
            (
                stage.label,
                *map(format_percent, (stage.reached, stage.accept, stage.reject)),
                f"{sum(stage.articles.values()):,.1f}",
                about(stage.cost),
                long(significant(stage.hours, 3)),
            )
            for stage in measured.stages
        ]
        if whole and len(rows) > 1:
            passes = self.validation.pass_probability
            tests = f"{sum(map(measured.articles, measured.most_articles)):,.1f}"
            means = about(measured.expected_cost), long(significant(measured.expected_hours, 3))
            most = format_number(rule.max_cost), long(rule.max_hours)
            rows.append(("In all", "", *map(format_percent, (passes, 1 - passes)), tests, *means))
            rows.append(("At most", "", "", "", "", *most))
        header = ("stage", "reached", "accepts", "rejects", "mean tests", "mean cost", "duration")
        columns = 7 if whole and rule.max_hours else 6
        return Table(header[:columns], [row[:columns] for row in rows])

    def _tables(self) -> list[Table]:
        rule, rows = self._rule, self._test_rows()
        if not rule.first:
            return []
        options = {option.name: option for option in rule.options}
        ranked = sorted(rows, key=lambda name: (not rows[name][2], -rows[name][1] * rows[name][3]))
        names = [name for name in rows if name in ranked[:MOST_ROWS]]
        tests = [
            (
                name,
                wording.duration(options[name], self.study.unit),
                about(price),
                f"{first:,}",
                f"{mean:,.1f}",
                f"{most:,}",
            )
            for name, (_, price, first, mean, most) in rows.items()
            if name in names
        ]
        header = ("test", "each runs", "price", "stage 1", "expected in all", "most seen")
        known = [name for name, each in self.study.components.items() if untestable_because(each)]
        credits = wording.credit_table(rule, known)
        credits = credits._replace(rows=credits.rows[:MOST_ROWS])
        if rule.stages == 1:
            return [Table((*header[:3], "articles"), [row[:4] for row in tests]), credits]
        levels = [
            (str(number), *(f"{level.get(name, 0):,}" for name in names))
            for number, level in enumerate(rule.levels, start=1)
            if not rule.serial and len(names) <= MOST_ROWS // 2
        ]
        return [
            Table(header, tests),
            self._stage_table(),
            Table(("articles by level", *names), levels),
            credits,
            wording.boundary_table(
                rule, list(rule.looks[:: math.ceil(len(rule.looks) / MOST_ROWS)])
            ),
        ]

    @property
    def notes(self) -> tuple[str, ...]:
        if not self._rule.first:
            return self.study.notes
        found = (*self._method_notes(), *self._cautions(), *self._advice())
        return (*self.study.notes, *(Note(text, code) for code, text in found))

    def _notes(self) -> tuple[str, ...]:
        return self.notes

    def _method_notes(self) -> Iterator[tuple[str, str]]:
        checked, need = self.validation, requirement_of(self.study)
        yield "rule", " ".join(self.rule[: 2 if self._rule.stages == 1 else 1])
        error = max(getattr(checked, f"{risk}_se") or 0 for risk in limited_risks(need))
        method = (
            f"from {checked.draws:,} simulated campaigns that had no part in the design; the "
            f"standard error of each risk is {100 * error:.2g} points or less"
        )
        yield (
            "simulation",
            (
                f"Under the priors, {format_percent(checked.good_probability)} of systems meet the "
                f"target and {format_percent(checked.pass_probability)} are accepted. The figures "
                f"are {'sums over every possible result' if self._measured.exact else method}."
            ),
        )
        if self._measured.at_worst and not self._measured.exact:
            yield (
                "worst-case",
                (
                    "The worst case was found by search, so it is no proof; its standard error is "
                    f"{100 * self._measured.at_worst[1]:.2g} points. The other risks are averages "
                    "over priors."
                ),
            )

    def _cautions(self) -> Iterator[tuple[str, str]]:
        study, tested = self.study, self._measured.most_articles
        bad = 1 - self.validation.good_probability
        if bad < (1 - requirement_of(study).confidence) / 2 and not study.customer:
            yield (
                "priors-suffice",
                (
                    "The priors alone show the target with the confidence asked. The tests are "
                    "needed only for the consumer's risk, which is about the few systems that "
                    "miss it."
                ),
            )
        if any(map(has_range, study.components.values())):
            yield (
                "ranges",
                (
                    "The risks are averages over each range of shape or acceleration, and can be "
                    "far higher at one end of it."
                ),
            )
        if any(assembly.demands for assembly in study.assemblies.values()):
            yield (
                "pooled",
                (
                    "An approximation: after past trials of assemblies, the simulated systems "
                    "come from one weighted sample, whose own error is not in those standard "
                    "errors."
                ),
            )
        for name in (name for name in study.assemblies if name in tested):
            inside = dict.fromkeys(
                study.units.get(u, u) for u in part_named(study.structure, name).units
            )
            if parts := [part for part in inside if study.components[part].acceleration != 1]:
                yield (
                    "not-accelerated",
                    (
                        f"The trials of {name} are not accelerated: they run as in service, and "
                        f"the acceleration of {listed(parts)} does not apply to them. To age a "
                        "whole article faster, describe a bench that covers its parts."
                    ),
                )
        if undated := [
            o.name for o in self._rule.options if o.hours and not o.run_time and o.name in tested
        ]:
            yield (
                "undated",
                (
                    f"The duration leaves out the tests of {listed(undated)}, since nothing says "
                    "how long they last on the calendar. A bench's run_time would."
                ),
            )

    def _advice(self) -> Iterator[tuple[str, str]]:
        rule, measured, study = self._rule, self._measured, self.study
        for name, (cost, hours) in measured.one_more_slot.items():
            gains = [f"about {format_number(cost)} in expected cost"] * (
                cost > _DESIGN_NOISE * measured.expected_cost
            )
            time = f"about {lasting(abs(hours), clock_of(study))} on average"
            gains += [time] * (hours > _DESIGN_NOISE * measured.expected_hours)
            saved = " and ".join(gains) or "nothing that can be measured, in cost or in weeks"
            yield "one-more-slot", f"One more rig, or slot, on {name} would save {saved}."
        for option in rule.options:
            bench = study.benches.get(option.name)
            if (
                bench
                and not bench.test_hours
                and option.hours
                and option.name in measured.most_articles
            ):
                yield (
                    "length-chosen",
                    (
                        f"The length of a test on {option.name}, "
                        f"{wording.duration(option, study.unit)}, was chosen by the design. Check "
                        "that a run can hold it, or give test_hours."
                    ),
                )
        if rule.stages < self._stages_asked:
            with_one_more = rule.max_hours * (1 + 1 / max(rule.stages, 1))
            crowded = self.calendar is not None and with_one_more > self.calendar
            why = ": the calendar would leave each less time" * crowded
            yield (
                "fewer-stages",
                f"More stages than {rule.stages} were not found to do better{why}.",
            )
        if math.isinf(rule.max_hours):
            yield (
                "to-failure",
                "To shorten the tests, give a calendar, or test_hours and an acceleration.",
            )
        rows = (len(measured.most_articles), len(rule.credits), len(rule.looks))
        if max(rows) > MOST_ROWS or (rule.kind != ADAPTIVE and rows[0] > MOST_ROWS // 2):
            yield (
                "cut-short",
                "These tables are cut short. The campaign's file and its protocol have them whole.",
            )
