"""What the arguments of Open-PSA's built-in laws mean, and the values that they may take."""

from collections.abc import Sequence

from reliabkit.common.checks import finite, non_negative, positive, probability
from reliabkit.common.errors import InputError

LAWS = ("exponential", "GLM", "Weibull", "periodic-test")

_RATE = ("failure rate", non_negative)
_REPAIR = ("repair rate", non_negative)
_TIME = ("time", non_negative)
_TESTS = (("test interval", positive), ("time of the first test", non_negative))
_ARGUMENTS = {
    ("exponential", 2): (_RATE, _TIME),
    ("GLM", 4): (("probability on demand", probability), _RATE, _REPAIR, _TIME),
    ("Weibull", 4): (("scale", positive), ("shape", positive), ("delay", non_negative), _TIME),
    ("periodic-test", 4): (_RATE, *_TESTS, _TIME),
    ("periodic-test", 5): (_RATE, _REPAIR, *_TESTS, _TIME),
    ("periodic-test", 11): (
        _RATE,
        ("failure rate during a test", non_negative),
        _REPAIR,
        *_TESTS,
        ("probability that a test breaks the unit", probability),
        ("test duration", non_negative),
        ("availability during a test", finite),
        ("test coverage", probability),
        ("probability of a bad restart", probability),
        _TIME,
    ),
}


def check_arguments(law: str, numbers: Sequence[float], *, any_time: bool) -> None:
    """With `any_time`, the law may begin later than the usual mission ends."""
    for argument, number in zip(_ARGUMENTS[law, len(numbers)], numbers, strict=True):
        meaning, check = argument
        if argument is not _TIME or not any_time:
            check(f"the {meaning} of <{law}>", number)
    if len(numbers) == 11 and numbers[6] > numbers[3]:
        raise InputError(f"a test of {numbers[6]:g} h cannot recur every {numbers[3]:g} h")
