"""Whether an article failed, from the word that a lab wrote. A word in doubt is refused."""

import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from reliabkit.common import checks
from reliabkit.common.errors import InputError
from reliabkit.common.units import folded

VOID = "void"

_FAILED = (
    "failed,fail,fails,failure,nok,not ok,ko,ng,no go,nogo,broken,broke,dead,doa,dead on arrival,"
    "defective,faulty,fractured,reject,rejected,not passed,defaillant,defaillante,defaillance,"
    "panne,en panne,hs,echec,rupture,casse,non conforme"
)
_RUNNING = ("running", "still running", "ongoing", "in progress", "on test", "in test", "en cours")
_SURVIVED = (
    "survived,survivor,surviving,s,censored,right censored,suspended,suspension,susp,passed,pass,p,"
    "ok,okay,go,good,success,successful,working,functional,intact,alive,run out,runout,no failure,"
    "no fail,not failed,unfailed,failure free,nf,censure,suspendu,survivant,conforme,reussi,succes,"
    f"ras,{','.join(_RUNNING)}"
)
# The test, and not the article, went wrong.
_VOID = re.compile(
    r"(void|voided|invalid|invalidated|not valid|lost|annulee?|invalide|"
    r"(rig|bench|chamber|equipment) (fault|failure))( ?[(:,;].*| at \d.*)?"
)
_OUTCOMES = dict.fromkeys(_FAILED.split(","), True) | dict.fromkeys(_SURVIVED.split(","), False)
_ANSWERS = dict.fromkeys(["1", "true", "t", "yes", "y", "vrai", "v", "oui"], True)
_ANSWERS |= dict.fromkeys(["0", "false", "no", "n", "faux", "non"], False)
# These say that a test is over, and not how it ended.
_OVER = ("complete", "completed", "done", "finished", "ended", "stopped", "closed", "termine")
_NOT_BEGUN = ("not started", "not tested", "not run", "pending", "planned", "queued", "waiting")
_ALARM = re.compile(r"\b(failed|broke|broken|burnt|cracked|seized|fractured|died|en panne)\b")
_NO_ALARM = re.compile(r"\b(no|none|not|never|nothing|if|aucune?|pas)\b|=")
_WITH_A_CAUSE = re.compile(r"(\w+) ?(?:[(:,;]|- |at \d)(?!.*\b(no|none|not|nil)\b)")
_LEGEND = re.compile(r"([^=,;/()\[\]]+)=([^=,;/()\[\]]+)")


def _word(text: str) -> str:
    word = " ".join(re.sub(r"[-_.*†]", " ", folded(text[:60])).split())
    return (
        {"1 0": "1", "1,0": "1", "0 0": "0", "0,0": "0"}.get(word, word) if text[:1] != "-" else ""
    )


def is_outcome(cell: object) -> bool:
    """Whether a cell holds a word for an outcome, as a total or a footnote would not."""
    word = _word(str(cell))
    known = word in _OUTCOMES or word in _ANSWERS or word == "f" or _is_void(str(cell))
    return known and not word.isdigit()


def _is_void(text: str) -> bool:
    return bool(_VOID.fullmatch(_word(text.replace(" - ", ": "))))


def says_failed(text: str) -> bool:
    """Whether a word means a failure under any header: "NOK", or "Failed (leak)"."""
    caused = _WITH_A_CAUSE.match(folded(text[:200]))
    return _OUTCOMES.get(caused[1] if caused else _word(text), False)


def tells_of_a_failure(remark: str) -> bool:
    plain = folded(remark[:500])
    return says_failed(remark) or bool(_ALARM.search(plain) and not _NO_ALARM.search(plain))


def is_not_begun(cell: object) -> bool:
    return _word(str(cell)) in _NOT_BEGUN


def is_running(cell: object) -> bool:
    return _word(str(cell)) in _RUNNING


class Doubt(NamedTuple):
    """A word that settles nothing. It is `harmless` if another column may settle the row."""

    reason: str
    harmless: bool


def meanings(
    header: str, yes_means: bool | None, texts: Collection[str]
) -> dict[str, bool | str | Doubt | None]:
    """For each text of a column: whether it says "failed", VOID, None if blank, or a doubt.

    `yes_means` is True under a header such as "failed", False under "censored" or "passed", and
    None under "status".
    """
    words = {text: _word(text) for text in (*texts, "")}
    present = set(words.values())
    known = dict(_OUTCOMES)
    if yes_means is not None:
        known |= {word: answer == yes_means for word, answer in _ANSWERS.items()}
    # F is false to some and failed to others: its partner tells, and under "passed" both agree.
    if yes_means is True and present & {"t", "v"}:
        known |= {} if present & {"s", "p", "c"} else {"f": False}
    elif yes_means is not True or present & {"s", "p", "c", "ok", "nf"}:
        known |= {} if yes_means is None and present & {"t", "v", "m"} else {"f": True}
    # C is censored beside a word for failure, and could be a complete life without one.
    if any(known.get(word) for word in present) and "s" not in present:
        known["c"] = False
    known |= _legend(header, known)
    return {
        text: known.get("blank", known.get("empty"))
        if word in ("", "n/a", "na", "–", "—")
        else known[word]
        if word in known
        else VOID
        if _is_void(text)
        else says_failed(text) or Doubt(_remedy(text, header, yes_means), word in _OVER)
        for text, word in words.items()
    }


def _legend(header: str, known: Mapping[str, bool]) -> dict[str, bool]:
    """What a header such as "Status (1 = failed, 0 = survived)" says of its words."""
    legend = {}
    for left, right in _LEGEND.findall(header):
        word, meaning = _word(left.strip()), _word(right.strip())
        if meaning not in known or (meaning.isdigit() and word in known):
            word, meaning = meaning, word
        if meaning not in known:
            raise InputError(
                f"the header {header!r} must say failed or survived of {left.strip()!r}, not "
                f"{right.strip()!r}"
            )
        legend[word] = known[meaning]
    for word, other in ("01", "10"):
        if word in legend:
            legend.setdefault(other, not legend[word])
    return legend


def _remedy(text: str, header: str, yes_means: bool | None) -> str:
    name, shown = header.split("(")[0].strip(), checks.shown(text)
    answers = "failed or survived" if yes_means is None else "yes or no"
    return (
        f"{shown} under {name!r} could mean either outcome. Write {answers} ({VOID} if the test "
        "went wrong), or say in the header what it means: "
        f"'{name} ({text[:20]} = failed)' or '{name} ({text[:20]} = survived)'"
    )
