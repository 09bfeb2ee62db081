"""The package's messages, reworded for a reader who has never run it."""

import re
from collections.abc import Iterable

from reliabkit.model.component import KEYS, offers
from reliabkit.model.requirement import REQUIREMENT_KEYS
from reliabkit.model.study import Study

# Advice on which command, option or method to try next.
_PHRASES = {
    r"A campaign \(`[^)]*\)": "A staged campaign",
    r": validate gives the risks, and the risk method keeps them": "",
    r": see a zero-failure plan, or the risk method": "",
    r"\. Use the optimal method": "",
    r"The optimal method": "A least-cost plan",
    r"the optimal method": "a least-cost plan",
    r"The bier method": "Ranking by Bier's measure",
    r" \(a smaller alpha\)": "",
    r"; the posterior bound would not": "",
    r"\bthesis bound\b": "bound of Nicolas (2021)",
    r"\bmoments bound\b": "bound from the mean and variance",
    r"\bdelta bound\b": "linearised bound",
}
_KEYS = {
    **{key: key.replace("_", " ") for key in (*KEYS, *REQUIREMENT_KEYS) if "_" in key},
    "max_tests": "cap on the articles",
    "test_hours": "test duration",
    "weibull_shape": "Weibull shape",
    "rate_min": "lowest rate",
    "rate_max": "highest rate",
    "hour_cost": "running cost",
    "alpha": "prior's weight",
}
_KEY = rf"(?P<lead>\b(?:the|their|its|a) )?\b(?P<key>{'|'.join(_KEYS)})\b"
# Messages quote what they repeat from a user's file.
_QUOTED = r"(?<!\w)'[^']*'(?!\w)"


class Plain:
    """Call it on a message. The study's own names, and `other_names`, stay as they are."""

    def __init__(self, study: Study, other_names: Iterable[str] = ()) -> None:
        sources = (source.name for each in study.components.values() for source in offers(each))
        names = {*study.components, *study.units, *study.assemblies, *sources, *other_names}
        alike = sorted(filter(re.compile(_KEY).search, names), key=len, reverse=True)
        kept = "|".join([_QUOTED, *(rf"(?:\b(?:the|a) )?{re.escape(name)}" for name in alike)])
        self._words = re.compile(f"{kept}|{_KEY}")

    def __call__(self, message: str) -> str:
        for phrase, instead in _PHRASES.items():
            message = re.sub(phrase, instead, message)
        return self._words.sub(_in_words, message)


def _in_words(found: re.Match[str]) -> str:
    return f"{found['lead'] or 'the '}{_KEYS[found['key']]}" if found["key"] else found[0]
