"""What an export leaves out, or changes."""

from collections.abc import Callable
from dataclasses import replace

from reliabkit.common.display import format_time, listed
from reliabkit.common.errors import InputError
from reliabkit.common.units import HOURS
from reliabkit.files.openpsa.deviates import stated
from reliabkit.files.openpsa.values import MISSION_TIME
from reliabkit.model.component import Component, has_range, states_nothing, wear_of
from reliabkit.model.knowledge import KNOWLEDGE_CHECKS
from reliabkit.model.study import Study

_WRITTEN = {*KNOWLEDGE_CHECKS, "units", "common_cause", "lives", "intervals"}


def time_of(study: Study) -> float | None:
    return (study.requirement and study.requirement.time) or study.time


def without_ranges(component: Component) -> Component:
    """With the middle of its range of shapes, and its rate's prior alone."""
    if not has_range(component):
        return component
    if component.lives or component.intervals:
        raise InputError(
            "its test results tie its rate to its range of weibull_shape or acceleration, and "
            "Open-PSA has no deviate for that; save it as .toml, or export it before the results"
        )
    shape = component.weibull_shape and wear_of(component).shape
    return replace(component, weibull_shape=shape, acceleration=1.0)


def _is_tabulated(component: Component) -> bool:
    return not states_nothing(component) and stated(without_ranges(component))[0] == "histogram"


def _ages_uncertainly(component: Component) -> bool:
    shape = component.weibull_shape
    return isinstance(shape, tuple) or bool(shape and component.alpha)


_CHANGES: dict[str, Callable[[Component], bool]] = {
    "the data of {} are merged into the prior": lambda c: (
        c.failures is not None or bool(c.lives or c.intervals)
    ),
    "the prior of {} is approximated by a histogram with the same mean": _is_tabulated,
    "the uncertain Weibull law of {} reads back as a formula, which gets no life test": (
        _ages_uncertainly
    ),
}


def losses(study: Study) -> list[str]:
    """A clause for each."""
    keys = dict.fromkeys(key for each in study.components.values() for key in each.to_keys())
    lost = ["the requirement"] * bool(study.requirement)
    lost += [key for key in keys if key not in _WRITTEN]
    lost += ["the assemblies"] * bool(study.assemblies)
    lost += ["the benches"] * bool(study.benches) + ["the customer's view"] * bool(study.customer)
    lost += [f"the unit ({study.unit})"] * (study.unit != HOURS)
    lost += ["the record of results"] * bool(study.record)
    clauses = [f"Open-PSA has no place for {listed(lost, 20)}"] if lost else []
    if tried := [name for name, each in study.assemblies.items() if each.demands]:
        clauses.append(f"without the trials of {listed(tried)}, the file gives another reliability")
    if (time := time_of(study)) is not None and time != MISSION_TIME:
        clauses.append(
            f"the time, {format_time(time, study.unit)}, is kept only in an attribute that "
            "reliabkit reads: give it to any other tool as the mission time"
        )
    for change, concerns in _CHANGES.items():
        if names := [name for name, each in study.components.items() if concerns(each)]:
            clauses.append(change.format(listed(names)))
    return clauses
