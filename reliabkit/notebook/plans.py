"""Plans in sentences and small tables. A plan that misses its target never reads as an answer."""

from collections.abc import Mapping

import pandas as pd

import reliabkit as rk
from reliabkit.common.display import counted, format_number, format_percent, listed
from reliabkit.plot.planning import SHOWN, most_tested

_NO_PLAN = "–"
_NOTICEABLE = 0.01


def shown(plan: rk.Plan) -> bool:
    return plan.status in SHOWN


def spread(plan: rk.Plan) -> str:
    """Such as "13 of c1, 6 of c2"."""
    tested = sorted(filter(plan.tests.get, plan.tests), key=lambda name: -plan.tests[name])
    return listed([f"{plan.tests[name]:,} of {name}" for name in tested], of="component") or "none"


def brief(plan: rk.Plan) -> str:
    """What the target takes, in one sentence; or why there is no such plan."""
    if plan.status != "met":
        return plan.summary
    return f"The target of {plan.target} takes {counted(plan.total, 'test')}: {spread(plan)}."


def caveat(plan: rk.Plan) -> str:
    """A warning where the plan's bound holds less confidence than was asked."""
    if plan.achieved_confidence > plan.confidence - _NOTICEABLE:
        return ""
    return (
        f"These numbers are for the {plan.bound} bound, which here holds "
        f"{format_percent(plan.achieved_confidence)} and not the {format_percent(plan.confidence)} "
        'asked. For a plan to act on, use the bound "posterior".'
    )


def compared(plans: Mapping[str, rk.Plan]) -> pd.DataFrame:
    """A row for each plan: the tests of the most tested components, its size and its status."""
    tests = pd.DataFrame([plan.tests for plan in plans.values()], index=list(plans))
    facts = [(plan.total, round(plan.cost, 1), plan.status) for plan in plans.values()]
    sizes = pd.DataFrame(facts, index=list(plans), columns=["total", "cost", "status"])
    if (sizes["cost"] == sizes["total"]).all():
        sizes = sizes.drop(columns="cost")
    return pd.concat([tests[most_tested(tests.sum())], sizes], axis="columns")


def totals(sweep: pd.DataFrame, *keys: str) -> "pd.Series[int]":
    """The tests in all at each point of a sweep where the target is shown."""
    return sweep[sweep["status"].isin(SHOWN)].groupby(list(keys))["total"].first()


def swept(sweep: pd.DataFrame, key: str, every: int = 1) -> pd.DataFrame:
    """A column for each value of `key`, and a dash where the target is not shown."""
    tests = sweep["tests"].astype(object).where(sweep["status"].isin(SHOWN), _NO_PLAN)
    table = sweep.assign(tests=tests).pivot(index="component", columns=key, values="tests")
    names = most_tested(sweep.groupby("component", sort=False)["tests"].sum())
    return table.loc[names].iloc[:, ::every].rename(columns=format_number)
