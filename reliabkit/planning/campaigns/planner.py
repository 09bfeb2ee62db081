"""From a study to a campaign."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from numbers import Real

from reliabkit.analysis.posterior.system import system_of
from reliabkit.common import checks
from reliabkit.common.arrays import Seed
from reliabkit.common.display import lasting
from reliabkit.common.errors import InputError
from reliabkit.common.randomness import seed_from
from reliabkit.common.units import HOURS, ratio
from reliabkit.model.bench import calendar_hours
from reliabkit.model.study import Study, requirement_of
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.planning.options.benches import clock_of, run_time_of
from reliabkit.planning.order.ranking import OwnRule, ranking_for
from reliabkit.planning.rules.staged import ADAPTIVE, TABLE
from reliabkit.planning.search import search


def campaign(
    study: Study,
    *,
    stages: float = 3,
    calendar: float | str | None = None,
    budget: float | None = None,
    rule: str | None = None,
    rank_by: str | OwnRule | None = None,
    rng: Seed = 0,
    executor: Executor | None = None,
) -> Campaign:
    """Tests in stages, and the rule that stops them as soon as the answer is clear.

    After each stage the rule accepts, rejects, or asks for more tests. It has the least expected
    cost found that keeps the consumer's risk, P(accept | bad), and the producer's, P(reject |
    good), over the whole campaign. The boundaries come from backward induction on simulated
    systems.

    - `stages`: the most stages. 1 is a fixed plan, and `math.inf` is one test at a time.
    - `calendar`: the most time for all stages, as a number in the study's unit or a text such as
      "6 months". Stages follow one another, and the tests of a stage run side by side.
    - `budget`: the most that the campaign may cost in the worst case.
    - `rule`: "table" knows every article beforehand, and can be checked by hand. "adaptive" chooses
      each stage's tests from the results, and costs a little less. It is the default, unless the
      study has benches or a customer, or `rank_by` is given: those need the table.
    - `rank_by`: the order of the tests, as for `plan`. By default, each next article goes where it
      removes most variance for its price.
    - `rng`, `executor`: the seed, and where to simulate (threads by default). The same seed gives
      the same campaign on any executor.

    Where the risks cannot be kept, the campaign is the best that can be had, and its summary says
    what would help.
    """
    requirement_of(study)
    kind, stages = _checked_kind(study, rule, rank_by), _checked_stages(stages)
    hours = None if calendar is None else _checked_calendar(study, calendar)
    budget = None if budget is None else checks.non_negative("budget", budget)
    finding, found = search(
        system_of(study),
        kind,
        stages=stages,
        calendar=hours,
        budget=budget,
        ranking=None if rank_by is None else ranking_for(rank_by),
        seed=seed_from(rng),
        executor=executor,
    )
    return Campaign(
        study=study,
        status=finding.status,
        calendar=hours,
        budget=budget,
        _stages_asked=stages,
        _reason=finding.reason,
        _rule=found.rule,
        _measured=found.measured,
    )


def _checked_kind(study: Study, rule: str | None, rank_by: object) -> str:
    if rank_by is not None and study.benches:
        raise InputError(
            "rank_by ranks components, and a bench tests several at once: leave it out"
        )
    given = {"benches": study.benches, "a customer": study.customer, "rank_by": rank_by is not None}
    needs = [what for what, there in given.items() if there]
    if rule is None:
        return TABLE if needs else ADAPTIVE
    if checks.choice("rule", rule, (TABLE, ADAPTIVE)) == ADAPTIVE and needs:
        raise InputError(f"the adaptive rule cannot take {needs[0]}: use the table rule")
    return rule


def _checked_stages(stages: object) -> float:
    if isinstance(stages, Real) and stages == math.inf:
        return math.inf
    try:
        return checks.whole("stages", stages, least=1)
    except InputError:
        raise InputError(
            "stages must be a whole number, 1 or more, or inf for one test at a time, "
            f"not {checks.shown(stages)}"
        ) from None


def _checked_calendar(study: Study, given: float | str) -> float:
    """In the unit of the study's clock."""
    clock = clock_of(study)
    if not isinstance(given, str):
        calendar = checks.positive("calendar", given)
    elif per_hour := ratio(HOURS, clock):
        calendar = calendar_hours(given, "calendar") * float(per_hour)
    else:
        raise InputError(
            f"calendar: the study is in {study.unit}, and nothing says how long a test lasts. Put "
            f'the tests on a bench with a run_time, such as "13 weeks", or give it in {study.unit}'
        )
    for name, bench in study.benches.items():
        if clock != study.unit and not bench.run_time:
            raise InputError(f"benches.{name}: give it a run_time, for its runs to fit a calendar")
        if (needed := run_time_of(study, name, bench.test_hours or 0)) > calendar * (1 + 1e-9):
            raise InputError(
                f"benches.{name}: one run takes {lasting(needed, clock)}, and cannot finish within "
                f"the calendar of {lasting(calendar, clock)}. Lengthen that, or shorten the run"
            )
    return calendar
