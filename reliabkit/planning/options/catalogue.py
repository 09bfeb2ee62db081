"""The tests on offer: how long each runs, what it costs, and what it is expected to teach."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from reliabkit.analysis.posterior.system import System
from reliabkit.common.arrays import Floats, Ints
from reliabkit.common.display import significant
from reliabkit.common.errors import InputError, located
from reliabkit.model.component import offers, untestable_because
from reliabkit.model.evidence import experiment_named
from reliabkit.model.experiments import Experiment
from reliabkit.model.knowledge import Source
from reliabkit.model.priors.base import Prior, Seen
from reliabkit.planning.options.benches import BenchTest, clock_of, run_time_of

# Anticipated failures, in multiples of what the prior is worth, at which to see what is learnt.
_AMOUNTS = 4.0 ** np.arange(-1, 7)
# Lengths to try, in mean lives: from one at which nothing fails to one at which nearly all does.
_LENGTHS = 2 ** np.arange(-12, 2.5, 0.5)
# For a fixed plan whose bench hours cost money: the shares of the longest test that are tried.
_PLAN_LENGTHS = (1, 0.95, 0.9, 0.85, 0.8, 0.7, 0.6, 0.5, 0.35, 0.25, 0.1)
# A shorter test is taken if it costs no more than this times the best, which is within the noise.
_AS_GOOD = 1.02
_FREE = "its tests are free and unlimited: give it a test_cost or max_tests"


class Lesson(NamedTuple):
    """What one article teaches of one subject.

    It adds `worth` to what is known, where the prior counts as 1. So n articles leave the share
    floor + (1 − floor) / (1 + n × worth) of its variance: no number of them removes the `floor`.
    """

    worth: float
    floor: float


@dataclass(frozen=True)
class TestOption:
    """One kind of article: a test of a component, an assembly or a bench, or another `source`.

    It lasts `hours` at most. `price` is its expected cost, and `most` its worst. A run holds up to
    `slots` of them, costs `run_cost` and takes `run_time` on the calendar. A source stands for
    `source_worth` tests, and runs none. `lessons` are by component or assembly.
    """

    __test__ = False  # Its name would make pytest collect it.

    subject: str
    hours: float
    price: float
    most: float
    cap: float
    run_time: float
    source: str | None = None
    source_worth: float = 0.0
    slots: float = math.inf
    run_cost: float = 0.0
    lessons: Mapping[str, Lesson] = field(default_factory=dict, compare=False)

    @property
    def name(self) -> str:
        return self.subject if self.source is None else f"{self.subject}: {self.source}"

    @property
    def price_in_full_runs(self) -> float:
        return self.price + self.run_cost / self.slots


def column(options: Sequence[TestOption], key: str) -> Floats:
    """One of their numbers, as a column to go with counts of articles by option and by case."""
    return np.array([getattr(option, key) for option in options], float).reshape(-1, 1)


def runs(options: Sequence[TestOption], orders: Ints) -> Floats:
    """How many runs each option needs for one stage's articles."""
    return np.asarray(np.maximum(np.ceil(orders / column(options, "slots")), orders > 0))


def run_costs(options: Sequence[TestOption], orders: Ints) -> Floats:
    if not any(option.run_cost for option in options):
        return np.zeros(orders.shape[1])
    return np.asarray((column(options, "run_cost") * runs(options, orders)).sum(axis=0))


def worst_cost(options: Sequence[TestOption], orders: Ints) -> Floats:
    """The most that a stage can cost, for each column of articles."""
    articles = np.einsum("j,jk->k", column(options, "most")[:, 0], orders)
    return np.asarray(articles + run_costs(options, orders))


def booked_time(options: Sequence[TestOption], orders: Ints) -> Floats:
    """The longest that a stage can last: options work side by side, and their runs in turn."""
    times = np.where(orders > 0, column(options, "run_time"), 0) * runs(options, orders)
    return np.asarray(times.max(axis=0, initial=0))


def checked_test(system: System, name: str) -> Experiment:
    """The test of a component or an assembly, as its study states it."""
    test = experiment_named(system.study, name)
    if not test.cost(test.hours) and test.cap is None:
        raise InputError(_FREE)
    return test


def plan_lengths(test: Experiment, calendar: float | None) -> list[Experiment]:
    """For a fixed plan, from the longest down. It is shortened only under a calendar."""
    longest = test.lasting(min(test.hours, calendar or math.inf))
    shares = _PLAN_LENGTHS if calendar and longest.hour_cost else (1,)
    return list(dict.fromkeys(longest.lasting(longest.hours * share) for share in shares))


def stated_options(
    plan: Iterable[tuple[str, float, int, Sequence[Source]]],
) -> tuple[list[TestOption], Ints]:
    """A given plan, to be simulated: from each component's length, articles and other sources."""
    options, counts = [], []
    for name, hours, articles, sources in plan:
        options += [TestOption(name, hours, 0.0, 0.0, articles, hours)] * bool(articles)
        options += [TestOption(name, 0.0, 0.0, 0.0, 1, 0.0, s.name, s.worth) for s in sources]
        counts += [articles] * bool(articles) + [1] * len(sources)
    return options, np.array(counts, np.int64)


def options_for(
    system: System,
    longest: float,
    budget: float,
    caps: Mapping[str, float],
    *,
    for_plan: bool = False,
) -> tuple[TestOption, ...]:
    """One test of each component, assembly and bench, at its best length, and the other sources.

    No stage of them need last over `longest`, and no article can cost over `budget`. `caps`
    replace those of the study. `for_plan` counts as `plan` does: an article at its expected cost.
    """
    study, found = system.study, list[TestOption]()
    covered = {name for bench in study.benches.values() for name, _ in bench.covers}
    # In a study in km whose benches give the calendar, a test alone has no known duration.
    timed = clock_of(study) == study.unit
    for name, prior in zip(system.names, system.parts.priors, strict=True):
        if untestable_because(study.components[name]) or not prior.variance:
            continue
        with located(f"components.{name}"):
            test = experiment_named(study, name) if name in covered else checked_test(system, name)
        lengths = (
            plan_lengths(test, longest if longest < math.inf else None)[::-1]
            if for_plan
            else _lengths(prior, test, longest if timed else math.inf)
        )
        alone = [_alone(name, prior, each, caps, timed, for_plan) for each in lengths]
        if name not in covered:
            found += _best([each for each in alone if each.most <= budget], {name: 1.0})
        for source in offers(study.components[name]):
            # A campaign's results give a source as a whole number of tests.
            worth = source.worth if for_plan else round(source.worth)
            failures = test.anticipate(prior.typical).source_failures * worth
            lessons = {name: _lesson(prior, Seen(np.array(failures), np.zeros(())))}
            terms = (0.0, source.cost, source.cost, 1, 0.0, source.name, worth)
            found.append(TestOption(name, *terms, lessons=lessons))
    for name in () if for_plan else study.assemblies:
        with located(f"assemblies.{name}"):
            trial = checked_test(system, name)
        price, cap = trial.cost(trial.hours), _cap(name, trial.cap, caps)
        lessons, run_time = {name: Lesson(1.0, 0.0)}, trial.hours * timed
        found.append(TestOption(name, trial.hours, price, price, cap, run_time, lessons=lessons))
    for name in study.benches:
        with located(f"benches.{name}"):
            lengths_on_bench = list(_on_bench(system, name, longest, caps))
        slopes = system.sensitivity()[1][:, 0]
        shares = dict(zip(system.names, slopes**2 * system.posterior.rate_variance, strict=True))
        found += _best([o for o in lengths_on_bench if o.most + o.run_cost <= budget], shares)
    return tuple(
        option
        for option in found
        if _teaches(option) and option.most <= budget and option.run_time <= longest * (1 + 1e-9)
    )


def _teaches(option: TestOption) -> bool:
    return bool(option.cap) and any(lesson.worth for lesson in option.lessons.values())


def _cap(name: str, stated: int | None, caps: Mapping[str, float]) -> float:
    return math.inf if stated is None else caps.get(name, stated)


def _lengths(prior: Prior, test: Experiment, longest: float) -> Iterator[Experiment]:
    """From the shortest up. A length that the study gives is only ever cut by the calendar."""
    # A shorter test can only be better if time costs money, or if ageing is in doubt.
    if math.isinf(test.hours) and (test.hour_cost or prior.further_scores):
        life = test.anticipate(prior.typical).hours
        shorter = (significant(life * share, 2) for share in _LENGTHS)
        yield from (test.lasting(hours) for hours in shorter if hours < longest)
    whole = test.lasting(min(test.hours, longest))
    if math.isfinite(whole.cost(whole.hours)):
        yield whole


def _alone(
    name: str,
    prior: Prior,
    test: Experiment,
    caps: Mapping[str, float],
    timed: bool,
    at_price: bool,
) -> TestOption:
    failures, hours, _, detail = test.anticipate(prior.typical)
    # Twelve digits, so that three tests at 0.1 cost 0.3.
    price, most = (significant(test.cost(each), 12) for each in (hours, test.hours))
    return TestOption(
        name,
        test.hours,
        price,
        price if at_price else most,
        _cap(name, test.cap, caps),
        test.hours if timed else 0.0,
        lessons={name: _lesson(prior, Seen(np.array(failures), np.zeros(()), detail))},
    )


def _on_bench(
    system: System, name: str, longest: float, caps: Mapping[str, float]
) -> Iterator[TestOption]:
    """The bench at each length worth trying, from the shortest up."""
    bench, whole = system.study.benches[name], BenchTest.of(system, name, math.inf)
    priced = bench.test_cost or bench.hour_cost or (bench.run_cost and bench.slots)
    if not priced and bench.max_tests is None:
        raise InputError(_FREE)
    priors = [system.parts.priors[mode.subject] for mode in whole.modes]
    typical = [prior.typical for prior in priors]
    for hours in [bench.test_hours] if bench.test_hours else whole.lengths(_LENGTHS, longest):
        test = replace(whole, hours=hours)
        mean_hours, shares = test.anticipate(typical)
        lessons = {}
        for mode, prior, share in zip(test.modes, priors, shares, strict=True):
            if prior.variance:
                article = mode.test.lasting(hours * mode.factor).anticipate(prior.typical)
                alone = _lesson(prior, Seen(np.array(article[0]), np.zeros(()), article.detail))
                lessons[system.names[mode.subject]] = alone._replace(worth=alone.worth * share)
        price, most = (bench.test_cost + bench.hour_cost * each for each in (mean_hours, hours))
        run_time, slots = run_time_of(system.study, name, hours), bench.slots or math.inf

        yield TestOption(
            name,
            hours,
            significant(price, 12),
            significant(most, 12),
            _cap(name, bench.max_tests, caps),
            run_time,
            slots=slots,
            run_cost=bench.run_cost,
            lessons=lessons,
        )


def _lesson(prior: Prior, article: Seen) -> Lesson:
    """Fitted to the variance that more and more such articles leave."""
    if not article.failures > 1e-100:
        return Lesson(0.0, 1.0)
    spread = prior.variance / prior.mean**2
    failures = _AMOUNTS / np.clip(spread, 1e-4, 1)
    articles = failures / article.failures
    detail = None if article.detail is None else np.outer(article.detail, articles)
    mean, variance = prior.rate_after(Seen(failures, prior.exposure_keeping_mean(failures), detail))
    left = np.minimum.accumulate(np.minimum(variance / mean**2 / spread, 1))
    floor = 0.0 if left[-1] < 0.005 else float(left[-1])
    if floor > 0.99:
        return Lesson(0.0, 1.0)
    # With a conjugate prior this is the worth itself, whatever the number of articles.
    gains = (1 - floor) / np.maximum(left - floor, 1e-12) - 1
    worth = np.interp(3, gains, gains / articles)
    return Lesson(significant(worth, 6), significant(floor, 3))


def _best(lengths: Sequence[TestOption], shares: Mapping[str, float]) -> list[TestOption]:
    """The length that costs least to remove four fifths of the variance that any can remove.

    That is about what a campaign removes. `shares` are each subject's part of the variance.
    """
    lengths = [each for each in lengths if _teaches(each)]
    if len(lengths) <= 1:
        return list(lengths)
    counts = np.geomspace(1, 1e12, 600)

    def left(option: TestOption) -> Floats:
        articles = np.minimum(counts, option.cap)
        parts = [
            shares[name] * (floor + (1 - floor) / (1 + articles * worth))
            for name, (worth, floor) in option.lessons.items()
        ]
        return np.asarray(np.sum(parts, axis=0))

    curves = [left(option) for option in lengths]
    before = sum(shares[name] for name in lengths[0].lessons)
    aim = 0.2 * before + 0.8 * min(curve[-1] for curve in curves)
    needed = [np.interp(aim, curve[::-1], counts[::-1], left=np.inf) for curve in curves]
    costs = np.array(needed) * (column(lengths, "price_in_full_runs")[:, 0] + 1e-100)
    return [lengths[int(np.argmax(costs <= costs.min() * _AS_GOOD))]]
