"""Which protocol a report is of."""

from collections.abc import Mapping
from typing import Any

import reliabkit as rk
from reliabkit.model.readings import Results
from reliabkit.model.study import Study
from reliabkit.planning.campaigns.result import Campaign
from reliabkit.report.fixed import Fixed
from reliabkit.report.protocol import Protocol
from reliabkit.report.staged import Staged

_OF_A_PLAN = {"method", "bound", "zero_failures"}


def protocol_of(
    loaded: Study | Campaign,
    results: Results | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    draws: int | None = None,
    seed: int = 0,
) -> Protocol:
    """A campaign is taken as it is. A study gets one, unless it is met or `options` ask for a plan.

    `options` are those of `campaign` or of `plan` that the user gave.
    """
    options = options or {}
    if isinstance(loaded, Campaign):
        return Staged(loaded, results, draws=draws, seed=seed)
    if options.keys() & _OF_A_PLAN or ("stages" not in options and rk.assess(loaded).met):
        plan = rk.plan(loaded, rng=seed, **options)
        return Fixed(plan, results, calendar=options.get("calendar"), draws=draws, seed=seed)
    campaign = rk.campaign(loaded, rng=seed, **options)
    return Staged(campaign, results, agreed=False, draws=draws, seed=seed)
