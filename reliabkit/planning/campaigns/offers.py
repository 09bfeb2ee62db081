"""What a campaign may buy: one test of each component and assembly, and the other sources."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from reliabkit.analysis.posterior.system import System
from reliabkit.common.display import significant
from reliabkit.common.errors import InputError, located
from reliabkit.model.component import offers, untestable_because
from reliabkit.model.evidence import experiment_named
from reliabkit.model.experiments.base import Experiment
from reliabkit.model.knowledge import Source
from reliabkit.model.priors.base import Prior, Seen
from reliabkit.planning.campaigns.rule import Offer

# Anticipated failures, in multiples of what the prior is worth, at which to see what is learnt.
_AMOUNTS = 4.0 ** np.arange(-1, 7)
# Durations to try, in multiples of the mean life.
_DURATIONS = 2 ** np.arange(-12, 2.5, 0.5)
# A shorter test is taken if it costs no more than this times the best.
_AS_GOOD = 1.02


def offers_of(system: System, longest: float, budget: float, *, capped: bool) -> tuple[Offer, ...]:
    """No test lasts over `longest`, or can cost over `budget`. Without `capped`, none has a cap."""
    study = system.study
    found: list[Offer] = []
    for name, prior in zip(system.names, system.parts.priors, strict=True):
        if untestable_because(study.components[name]) or not prior.variance:
            continue
        with located(f"components.{name}"):
            experiment = _experiment(system, name, capped)
        tests = [_test(name, prior, each) for each in _durations(prior, experiment, longest)]
        found += _best([each for each in tests if each.cap and each.most <= budget])
        found += (_source(name, prior, experiment, s) for s in offers(study.components[name]))
    for name in study.assemblies:
        with located(f"assemblies.{name}"):
            trial = _experiment(system, name, capped)
        price = trial.cost(trial.hours)
        found.append(Offer(name, None, trial.hours, price, price, _cap(trial), 1.0, 0.0))
    usable = (each for each in found if each.cap and each.worth and each.floor < 1)
    return tuple(each for each in usable if each.most <= budget and each.hours <= longest)


def articles_in(source: Source) -> int:
    """A source is simulated, and entered in the results, as a whole number of tests."""
    return round(source.worth)


def _experiment(system: System, name: str, capped: bool) -> Experiment:
    experiment = experiment_named(system.study, name)
    if experiment.cost(experiment.hours) == 0:
        if experiment.cap is None:
            raise InputError("its tests are free and unlimited: give it a test_cost or max_tests")
        return experiment
    return experiment if capped else replace(experiment, cap=None)


def _cap(experiment: Experiment) -> float:
    return math.inf if experiment.cap is None else experiment.cap


def _durations(prior: Prior, experiment: Experiment, longest: float) -> Iterator[Experiment]:
    """From the shortest up. A duration that the study gives is only ever cut by the calendar."""
    # A shorter test can only be better if time costs money, or if ageing is in doubt.
    if math.isinf(experiment.hours) and (experiment.hour_cost or prior.further_scores):
        life = experiment.anticipate(prior.typical).hours
        shorter = (significant(life * share, 2) for share in _DURATIONS)
        yield from (experiment.lasting(hours) for hours in shorter if hours < longest)
    whole = experiment.lasting(min(experiment.hours, longest))
    if math.isfinite(whole.cost(whole.hours)):
        yield whole


def _test(name: str, prior: Prior, experiment: Experiment) -> Offer:
    failures, hours, _, detail = experiment.anticipate(prior.typical)
    price, most = (significant(experiment.cost(each), 12) for each in (hours, experiment.hours))
    worth, floor = _learning(prior, Seen(np.array(failures), np.zeros(()), detail))
    return Offer(name, None, experiment.hours, price, most, _cap(experiment), worth, floor)


def _source(name: str, prior: Prior, experiment: Experiment, source: Source) -> Offer:
    failures = experiment.anticipate(prior.typical).source_failures * articles_in(source)
    worth, floor = _learning(prior, Seen(np.array(failures), np.zeros(())))
    return Offer(name, source.name, 0.0, source.cost, source.cost, 1, worth, floor)


def _learning(prior: Prior, article: Seen) -> tuple[float, float]:
    """An article's worth and floor, fitted to the variance that more and more of them leave."""
    if not article.failures > 1e-100:
        return 0.0, 1.0
    spread = prior.variance / prior.mean**2
    failures = _AMOUNTS / np.clip(spread, 1e-4, 1)
    articles = failures / article.failures
    detail = None if article.detail is None else np.outer(article.detail, articles)
    mean, variance = prior.rate_after(Seen(failures, prior.exposure_keeping_mean(failures), detail))
    left = np.minimum.accumulate(np.minimum(variance / mean**2 / spread, 1))
    floor = 0.0 if left[-1] < 0.005 else float(left[-1])
    if floor > 0.99:
        return 0.0, 1.0
    # With a conjugate prior this is the worth itself, whatever the number of articles.
    gains = (1 - floor) / np.maximum(left - floor, 1e-12) - 1
    worth = np.interp(3, gains, gains / articles)
    return significant(worth, 6), significant(floor, 3)


def _best(tests: Sequence[Offer]) -> Sequence[Offer]:
    """The duration that costs least to remove four fifths of the variance that can be removed."""
    tests = [each for each in tests if each.worth]
    if len(tests) <= 1:
        return tests
    worth, floor, cap, price = (
        np.array([getattr(each, key) for each in tests])
        for key in ("worth", "floor", "cap", "price")
    )
    aim = 0.2 + 0.8 * (floor + (1 - floor) / (1 + cap * worth)).min()
    articles = ((1 - floor) / np.maximum(aim - floor, 1e-100) - 1) / worth
    costs = np.where(articles <= cap, np.maximum(articles, 1) * (price + 1e-100), np.inf)
    return [tests[int(np.argmax(costs <= costs.min() * _AS_GOOD))]]
