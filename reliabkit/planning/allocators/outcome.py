"""What an allocator is, and what it finds. `planning/wording.py` puts that into sentences."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto
from typing import TYPE_CHECKING, NamedTuple, Protocol

from reliabkit.common.arrays import Ints
from reliabkit.planning.allocators.tracks import Allocation

if TYPE_CHECKING:
    from reliabkit.planning.allocators.problem import Problem


class Cause(Enum):
    """Why a plan falls short, where that is not simply its budget."""

    MISSES_AT_MEAN_RATES = auto()
    TOO_UNCERTAIN = auto()
    THIN_MARGIN = auto()
    CAPS = auto()
    STEP_LIMIT = auto()
    ROUNDS_SPENT = auto()
    RULE_IS_STUCK = auto()
    HARDLY_EVER_GOOD = auto()
    REJECTED_UNTESTED = auto()
    HARDLY_EVER_BAD = auto()
    RISKS_OUT_OF_REACH = auto()
    RISKS_OVER_CAPS = auto()
    RISKS_OVER_BUDGET = auto()


class Obstacle(NamedTuple):
    """`value` is the unreliability, the chance or the count that goes with the cause."""

    cause: Cause
    value: float = 0.0
    names: tuple[str, ...] = ()


class Step(NamedTuple):
    component: str | None
    cost: float
    lower: float


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """`status` is the Plan's. `needed` is the budget that would do, or a thin margin's tests.

    `steps` lead to a plan that was built test by test. A plan with its own `threshold` has the
    `tally` of the runs that confirmed it.
    """

    status: str
    allocation: Allocation
    obstacle: Obstacle | None = None
    improve: str | None = None
    proven: bool = False
    least_cost: float | None = None
    needed: float | None = None
    steps: tuple[Step, ...] = ()
    threshold: float | None = None
    tally: Ints | None = None


class Allocator(Protocol):
    # Whether its plans pass by the bound, or by a rule of their own.
    by_bound: bool

    def allocate(self, problem: Problem) -> Outcome: ...
