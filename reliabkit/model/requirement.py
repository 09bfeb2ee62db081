"""What must be shown."""

from dataclasses import KW_ONLY, dataclass, fields
from typing import Any

from reliabkit.common import checks
from reliabkit.common.errors import InputError

RISKS = ("average", "posterior")


@dataclass(frozen=True, repr=False)
class Requirement:
    """Show `reliability` over `time`, with one-sided `confidence`.

    `time` may be left out where nothing in the study depends on it.

    `b10` stands for both: a reliability of 0.9 at that time.

    `consumer_risk` caps the chance of passing a system that misses the target, and
    `producer_risk` the chance of failing one that meets it. With a `goal`, the reliability that
    the producer designs for, the producer's risk counts only systems that reach the goal.

    With `risks="posterior"`, the two limits apply the other way round, as in assurance testing:
    to the chance that a passed system is bad, and that a failed one is good.
    """

    reliability: float = None  # type: ignore[assignment]  # `b10` fills it in.
    time: float | None = None
    _: KW_ONLY
    confidence: float = 0.9
    consumer_risk: float = 0.1
    producer_risk: float = 0.2
    goal: float | None = None
    risks: str = "average"
    b10: float | None = None

    def __post_init__(self) -> None:
        if self.b10 is not None:
            life = checks.positive("b10", self.b10)
            if self.reliability not in (None, 0.9) or self.time not in (None, life):
                raise InputError("b10 is a reliability of 0.9 at that time: give one or the other")
            self.__dict__.update(reliability=0.9, time=life, b10=life)
        if self.reliability is None:
            raise InputError("reliability is missing")
        if self.time is not None:
            object.__setattr__(self, "time", checks.positive("time", self.time))
        for key in ("reliability", "confidence", "consumer_risk", "producer_risk"):
            object.__setattr__(self, key, checks.fraction(key, getattr(self, key)))
        checks.choice("risks", self.risks, RISKS)
        if self.goal is not None:
            object.__setattr__(self, "goal", checks.fraction("goal", self.goal))
            if self.goal < self.reliability:
                raise InputError(
                    f"goal ({self.goal}) must not be under the target ({self.reliability}): "
                    "it is the reliability that the producer designs for"
                )

    def __repr__(self) -> str:
        keys = ", ".join(f"{key}={value!r}" for key, value in requirement_keys(self).items())
        return f"Requirement({keys})"


REQUIREMENT_KEYS = tuple(each.name for each in fields(Requirement))


def requirement_keys(requirement: Requirement) -> dict[str, Any]:
    """As a study file holds them: keys that are not in use are left out."""
    implied = ("reliability", "time") if requirement.b10 else ()
    keys = {key: value for key, value in vars(requirement).items() if key not in implied}
    return {key: value for key, value in keys.items() if value not in (None, RISKS[0])}
