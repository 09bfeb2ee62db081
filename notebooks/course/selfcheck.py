"""Self-checks for the lessons' exercises. They know an answer without showing it.

To set an exercise of your own, give `SelfCheck` the `fingerprint` of its answer, or give
`CodeCheck` some arguments and the `fingerprints` of what your own function returns for them.
"""

import copy
import hashlib
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from numbers import Real

_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_DIGITS = 3


def fingerprint(answer: object) -> str:
    """Of a name, or of a number to three significant digits."""
    numbers = _readings(answer)
    text = f"{numbers[0] + 0:.{_DIGITS - 1}e}" if numbers else _name(answer)
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def fingerprints(function: Callable[..., object], cases: Sequence[tuple]) -> str:
    """The key of a `CodeCheck`, from a function that is known to be right."""
    return " ".join(fingerprint(function(*case)) for case in cases)


def _name(answer: object) -> str:
    return str(answer).strip().lower()


def _readings(answer: object) -> list[float]:
    """The numbers that an answer can mean: "2,003" is 2003 in English and 2.003 in French."""
    if isinstance(answer, Real) and not isinstance(answer, bool):
        candidates, scale = [answer], 1
    elif isinstance(answer, str):
        text = re.sub(r"(?<=\d)\s(?=\d{3}\b)|\s+(?=[%/])|(?<=/)\s+", "", answer.strip())
        text, scale = text.replace("−", "-").removesuffix("%"), 100 if text.endswith("%") else 1
        candidates = [text.replace(",", "")] if _THOUSANDS.fullmatch(text) else []
        candidates.append(text.replace(",", "."))
    elif getattr(answer, "shape", ()) == () and type(answer).__name__ != "bool":
        candidates, scale = [answer], 1  # sympy's numbers, and arrays of no dimension
    else:
        return []
    numbers = []
    for each in candidates:
        try:
            number = float(Fraction(each) if isinstance(each, str) and "/" in each else each)
        except (TypeError, ValueError, ArithmeticError):
            continue
        if math.isfinite(number):
            numbers.append(number / scale)
    return numbers


def _last_place(number: float) -> float:
    return 10.0 ** (math.floor(math.log10(abs(number))) - _DIGITS + 1) if number else 0.0


def _matches(key: str, number: float) -> bool:
    # Rounding along the way may have moved the last digit.
    slack = 0.6 * _last_place(number)
    return key in {fingerprint(number + shift) for shift in (-slack, 0, slack)}


def _slip(key: str, number: float) -> str:
    """A remark on a wrong number that is the right one in a common disguise, or nothing."""
    if 0 < number < 1 and _matches(key, 1 - number):
        return " That is one minus the answer: is the question about working, or about failing?"
    if number and _matches(key, 1 / number):
        return " That is one over the answer: which way up should the ratio be?"
    return ""


def _described(answer: object) -> str:
    if isinstance(answer, str | Real):
        return repr(answer) if isinstance(answer, str) else str(answer)
    return f"a value of type {type(answer).__name__}"


@dataclass(frozen=True)
class SelfCheck:
    """One answer: a name if `among` lists the choices, a count if `whole`, or else a number."""

    key: str
    _: KW_ONLY
    among: Sequence[str] = ()
    whole: bool = False

    def accepts(self, answer: object) -> bool:
        numbers = _readings(answer)
        if self.whole or self.among:
            return any(n.is_integer() and fingerprint(n) == self.key for n in numbers) or (
                not numbers and fingerprint(answer) == self.key
            )
        return any(_matches(self.key, n) for n in numbers) or fingerprint(answer) == self.key

    def check(self, answer: object, *after_a_comma: object) -> None:
        """Say whether the answer is right, is wrong, or is not in a form that can be judged."""
        print(self._verdict((answer, *after_a_comma) if after_a_comma else answer))

    def _verdict(self, answer: object) -> str:
        if answer is None or answer is ...:
            quoted = ", in quotes," if self.among else ""
            return f"Put your answer{quoted} in place of None, and run this cell again."
        if self.accepts(answer):
            return "Correct."
        if fault := self._format_fault(answer):
            return f"Check the format. {fault}"
        if self.among:
            return f"Not yet: it is not {_name(answer)}. Try the hint."
        number = _readings(answer)[0]
        slip = "" if self.whole else _slip(self.key, number)
        return f"Not yet: {number:.6g} is not the answer.{slip or ' Try the hint.'}"

    def _format_fault(self, answer: object) -> str | None:
        if self.among:
            if isinstance(answer, str | Real) and _name(answer) in map(_name, self.among):
                return None
            return f"Give one of {', '.join(map(repr, self.among))}, with its quotes."
        if isinstance(answer, tuple):
            return 'Python splits a number at a comma. Write 0.25 or 1250, or use quotes: "0,25".'
        numbers = _readings(answer)
        if not numbers:
            return (
                f"Give one number, with no unit, and not {_described(answer)}. "
                'These are all read: 0.25, 1 / 4, "0,25" and "25%".'
            )
        if self.whole:
            return None if any(n.is_integer() for n in numbers) else "Give a whole number."
        if any(_matches(self.key, n / 100) for n in numbers):
            return 'If that is a percentage, write its sign, in quotes: "25%".'
        if any(map(self._is_rounded_from_the_answer, numbers)):
            return "That is close, but give three significant digits."
        return None

    def _is_rounded_from_the_answer(self, number: float) -> bool:
        step = _last_place(number)
        near = (number + n * step for n in range(-5, 6))
        return float(f"{number:.1e}") == number and self.key in map(fingerprint, near)


@dataclass(frozen=True)
class CodeCheck:
    """A function that the student writes. It is called on each case, and returns one number."""

    cases: Sequence[tuple]
    key: str

    def accepts(self, function: object) -> bool:
        return self._fault(function) is None

    def check(self, function: object) -> None:
        """Say that the function is right, or name the first call that goes wrong, and how."""
        print(self._fault(function) or f"Correct, in all {len(self.cases)} cases.")

    def _fault(self, function: object) -> str | None:
        if not callable(function):
            return "Check the format. Give the function itself: its name, with no brackets."
        name = getattr(function, "__name__", "function")
        for case, key in zip(self.cases, self.key.split(), strict=True):
            call = f"{name}({', '.join(map(repr, case))})"
            try:
                # A copy, since a function that changes its arguments would spoil the next try.
                value = function(*copy.deepcopy(case))
            except Exception as error:
                return (
                    f"Your code stopped: {call} raised {type(error).__name__}: {error}\n"
                    "Run that call in a new cell to see where."
                )
            if value is ...:
                return "Write your code in place of the three dots, and run this cell again."
            if value is None:
                return f"Check the format. {call} gave nothing back: end it with `return`."
            numbers = [] if isinstance(value, str) else _readings(value)
            if not numbers:
                return f"Check the format. {call} must return one number, not {_described(value)}."
            if not _matches(key, numbers[0]):
                slip = _slip(key, numbers[0]) or " Try the hint."
                return f"Not yet: {call} gives {numbers[0]:.6g}, which is not the answer.{slip}"
        return None
