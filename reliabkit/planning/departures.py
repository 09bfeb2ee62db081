"""How the tests that were run differ from those that were planned."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from reliabkit.common.display import listed
from reliabkit.model.record import Record, tally_of
from reliabkit.planning.result import Plan
from reliabkit.planning.rules.acceptance import Rule


class Departures(NamedTuple):
    """`short` says that some planned test is not complete. `failures` are those since the plan."""

    short: bool
    failures: int
    notes: tuple[str, ...]


def departures_from(plan: Plan, record: Record, rule: Rule) -> Departures:
    run: Counter[str] = Counter()
    complete: Counter[str] = Counter()
    failures = 0
    for (name, hours, failed), count in (tally_of(record) - tally_of(plan._study.record)).items():
        planned = plan.test_hours.get(name, float("inf"))
        run[name] += count
        complete[name] += count * (failed or hours is None or hours >= planned * (1 - 1e-9))
        failures += count * failed
    lacking = [f"{n} ({complete[n]:,} of {t:,})" for n, t in plan.tests.items() if complete[n] < t]
    extra = [name for name, count in run.items() if count > plan.tests.get(name, 0)]
    notes = []
    if lacking:
        effect = "Its rule cannot accept until they are" if rule.needs_whole_plan else _OTHER_RISKS
        which = listed(lacking, of="component")
        notes.append(f"The plan's tests are not complete: {which}. {effect}.")
    if extra:
        notes.append(f"There are more tests of {listed(extra)} than planned. {_OTHER_RISKS}.")
    return Departures(bool(lacking), failures, tuple(notes))


_OTHER_RISKS = "The results were used, but the risks are not those that were validated"
