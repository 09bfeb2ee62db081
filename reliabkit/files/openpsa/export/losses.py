"""What an export leaves out, or changes."""

from reliabkit.common.display import format_time, listed
from reliabkit.common.units import HOURS
from reliabkit.files.openpsa.stochastic.values import MISSION_TIME
from reliabkit.model.knowledge import KNOWLEDGE_CHECKS
from reliabkit.model.study import Study


def time_of(study: Study) -> float | None:
    return (study.requirement and study.requirement.time) or study.time


def losses(study: Study) -> list[str]:
    """A sentence for each."""
    keys = dict.fromkeys(key for each in study.components.values() for key in each.to_keys())
    lost = ["the requirement"] if study.requirement else []
    lost += [key for key in keys if key not in KNOWLEDGE_CHECKS and key != "units"]
    lost += [f"the unit ({study.unit})"] * (study.unit != HOURS)
    lost += ["the record of results"] * bool(study.record)
    sentences = [f"Open-PSA has no place for {listed(lost, 20)}"] if lost else []
    if (time := time_of(study)) is not None and time != MISSION_TIME:
        sentences.append(
            f"the time, {format_time(time, study.unit)}, is kept only in an attribute that "
            "reliabkit reads: give it to any other tool as the mission time"
        )
    components = study.components.items()
    if merged := [name for name, each in components if each.failures is not None]:
        sentences.append(f"the field data of {listed(merged)} are merged into the prior")
    if ageing := [n for n, each in components if each.weibull_shape and each.alpha]:
        sentences.append(
            f"the uncertain Weibull law of {listed(ageing)} reads back as a formula, which gets "
            "no life test"
        )
    return sentences
