"""Self-checks for the lessons' exercises. They know an answer without showing it.

To set an exercise of your own, give `SelfCheck` the `fingerprint` of its answer, or give
`CodeCheck` some arguments and the `fingerprints` of what your own function returns for them.
"""

import copy
import hashlib
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction
from numbers import Real
from typing import Any

from wording import same_word, synonyms, tr

_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?")
_DIGITS = 3
# Parts a verdict from whatever the student's own function printed before it.
VERDICT = "=== verdict ==="


def fingerprint(answer: object) -> str:
    """Of a name, or of a number to three significant digits."""
    numbers = _readings(answer)
    text = f"{numbers[0] + 0:.{_DIGITS - 1}e}" if numbers else _name(answer)
    return hashlib.sha256(text.encode()).hexdigest()[:8]


def fingerprints(function: Callable[..., object], cases: Sequence[tuple[Any, ...]]) -> str:
    """The key of a `CodeCheck`, from a function that is known to be right."""
    return " ".join(fingerprint(function(*case)) for case in cases)


def _name(answer: object) -> str:
    return str(answer).strip().lower()


def _readings(answer: object) -> list[float]:
    """The numbers that an answer can mean: "2,003" is 2003 in English and 2.003 in French."""
    candidates: list[Any]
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


def _is_cut_to_two_digits(key: str, number: float) -> bool:
    near = (number + n * _last_place(number) for n in range(-5, 6))
    return float(f"{number:.1e}") == number and key in map(fingerprint, near)


def _lies_between(key: str, low: float, high: float) -> bool:
    number = max(low, high / 1000)
    while number < high and fingerprint(number) != key:
        number += _last_place(number) / 2
    return key in (fingerprint(min(number, high)), fingerprint(high))


def _is_the_complement(key: str, number: float) -> bool:
    """0.952 is one minus 0.0477, though it has lost a digit of it on the way."""
    if not 0 < number < 1:
        return False
    decimals = len(f"{number:.12f}".rstrip("0")) - len("0.")
    doubt = 0.5 * 10.0 ** -max(decimals, 2)
    rest = 1 - number
    return _matches(key, rest) or _lies_between(key, rest - doubt, rest + doubt)


def _is_the_inverse(key: str, number: float) -> bool:
    if not 1e-100 < number < 1e100:
        return False
    doubt = _last_place(number) / 2
    return _lies_between(key, 1 / (number + doubt), 1 / (number - doubt))


def _slip(key: str, number: float) -> str:
    """A remark on a wrong number that is the right one in a common disguise, or nothing."""
    if _is_the_complement(key, number):
        return tr("That is one minus the answer: is the question about working, or about failing?")
    if _is_the_inverse(key, number):
        return tr("That is one over the answer: which way up should the ratio be?")
    return ""


def _confusion(name: str) -> str:
    """The remark on a confusion that has a name. Any other text is a remark of your own."""
    remarks = {
        "criticality": tr(
            "That is the criticality, not Fussell-Vesely: it leaves out the states in which "
            "another cut set has failed too."
        ),
        "fussell_vesely": tr(
            "That is Fussell-Vesely, not the criticality: it also counts the states in which "
            "repairing this unit would not be enough."
        ),
        "diagnostic": tr(
            "That is the diagnostic measure: it also counts the states in which the unit has "
            "failed without being to blame."
        ),
        "raw_less_1": tr("That is RAW less 1. Here RAW is G1 / G, with nothing subtracted."),
    }
    return remarks.get(name, name)


def _described(answer: object) -> str:
    if isinstance(answer, str | Real):
        return repr(answer) if isinstance(answer, str) else str(answer)
    return tr("a value of type {}", type(answer).__name__)


def _number_fault(answer: object) -> str | None:
    if isinstance(answer, tuple):
        return tr('Python splits a number at a comma. Write 0.25 or 1250, or use quotes: "0,25".')
    if not _readings(answer):
        return tr(
            "Give one number, with no unit, and not {}. "
            'These are all read: 0.25, 1 / 4, "0,25" and "25%".',
            _described(answer),
        )
    return None


def read_back(answer: object) -> None:
    """For homework: say how an answer will be read, and not whether it is right."""
    if answer is None:
        print(tr("No answer yet."))
    elif callable(answer):
        print(tr("Your function will be tried on several cases when it is marked."))
    elif fault := _number_fault(answer):
        print(tr("Check the format. {}", fault))
    else:
        numbers = (tr("{:.6g}", number) for number in _readings(answer))
        print(tr("Your answer reads as {}.", tr(" or ").join(numbers)))


@dataclass(frozen=True)
class SelfCheck:
    """One answer: a name if `among` lists the choices, a count if `whole`, or else a number.

    `slips` gives a remark for the fingerprint of each wrong number that you expect.
    """

    key: str
    _: KW_ONLY
    among: Sequence[str] = ()
    whole: bool = False
    slips: Mapping[str, str] = field(default_factory=dict)

    def accepts(self, answer: object) -> bool:
        numbers = _readings(answer)
        if not numbers:
            return self.key in map(fingerprint, synonyms(_name(answer)))
        if self.whole or self.among:
            return any(n.is_integer() and fingerprint(n) == self.key for n in numbers)
        return any(_matches(self.key, n) for n in numbers)

    def check(self, answer: object, *after_a_comma: object) -> None:
        """Say whether the answer is right, is wrong, or is not in a form that can be judged."""
        answer = (answer, *after_a_comma) if after_a_comma else answer
        if answer is not None and answer is not ...:
            hinted = self.accepts(answer) or self._format_fault(answer) or self._remark(answer)
            print(self.verdict(answer), *([] if hinted else [tr("Try the hint.")]))
        elif self.among:
            print(tr("Put your answer, in quotes, in place of None, and run this cell again."))
        else:
            print(tr("Put your answer in place of None, and run this cell again."))

    def verdict(self, answer: object) -> str:
        if self.accepts(answer):
            return tr("Correct.")
        if fault := self._format_fault(answer):
            return tr("Check the format. {}", fault)
        if self.among:
            return tr("Not yet: it is not {}.", _name(answer))
        wrong = tr("Not yet: {:.6g} is not the answer.", _readings(answer)[0])
        return f"{wrong} {self._remark(answer)}".strip()

    def _remark(self, answer: object) -> str:
        if self.among or self.whole:
            return ""
        numbers = _readings(answer)
        for key, name in self.slips.items():
            if any(_matches(key, n) or _is_cut_to_two_digits(key, n) for n in numbers):
                return _confusion(name)
        return next(filter(None, (_slip(self.key, number) for number in numbers)), "")

    def _format_fault(self, answer: object) -> str | None:
        if self.among:
            if isinstance(answer, str | Real) and any(
                same_word(str(answer), c) for c in self.among
            ):
                return None
            choices = ", ".join(repr(tr(choice)) for choice in self.among)
            return tr("Give one of {}, with its quotes.", choices)
        if fault := _number_fault(answer):
            return fault
        numbers = _readings(answer)
        if self.whole:
            return None if any(n.is_integer() for n in numbers) else tr("Give a whole number.")
        if any(_matches(self.key, n / 100) for n in numbers):
            return tr('If that is a percentage, write its sign, in quotes: "25%".')
        is_slip = any(fingerprint(n) in self.slips for n in numbers)
        if not is_slip and any(_is_cut_to_two_digits(self.key, n) for n in numbers):
            return tr("That is close, but give three significant digits.")
        return None


@dataclass(frozen=True)
class CodeCheck:
    """A function that the student writes. It is called on each case, and returns one number."""

    cases: Sequence[tuple[Any, ...]]
    key: str

    def accepts(self, function: object) -> bool:
        return self._fault(function, "") is None

    def check(self, function: object) -> None:
        """Say that the function is right, or name the first call that goes wrong, and how."""
        print(self.verdict(function, tr("Try the hint.")))

    def verdict(self, function: object, advice: str = "") -> str:
        return self._fault(function, advice) or tr("Correct, in all {} cases.", len(self.cases))

    def _fault(self, function: object, advice: str) -> str | None:
        if not callable(function):
            return tr("Check the format. Give the function itself: its name, with no brackets.")
        name = getattr(function, "__name__", "function")
        for case, key in zip(self.cases, self.key.split(), strict=True):
            call = f"{name}({', '.join(map(repr, case))})"
            try:
                # A copy, since a function that changes its arguments would spoil the next try.
                value = function(*copy.deepcopy(case))
            except Exception as error:
                return tr(
                    "Your code stopped: {} raised {}\nRun that call in a new cell to see where.",
                    call,
                    f"{type(error).__name__}: {error}",
                )
            if value is ...:
                return tr("Write your code in place of the three dots, and run this cell again.")
            if value is None:
                return tr("Check the format. {} gave nothing back: end it with `return`.", call)
            numbers = [] if isinstance(value, str) else _readings(value)
            if not numbers:
                given = _described(value)
                return tr("Check the format. {} must return one number, not {}.", call, given)
            if not _matches(key, numbers[0]):
                wrong = tr("Not yet: {} gives {:.6g}, which is not the answer.", call, numbers[0])
                return f"{wrong} {_slip(key, numbers[0]) or advice}".strip()
        return None


def mark(check: SelfCheck | CodeCheck, answer: object) -> None:
    """For homework: give the verdict, and fail as a test does unless the answer is right."""
    right = check.accepts(answer)
    print(VERDICT, tr("No answer was given.") if answer is None else check.verdict(answer))
    if not right:
        raise AssertionError
