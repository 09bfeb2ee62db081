"""Units of life: times, distances and counts, and what converts to what."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from reliabkit.common import checks
from reliabkit.common.errors import InputError

HOURS = "h"
# In hours.
WEEK, YEAR = 168, 8760
# What a column named "distance" is in: the study's own unit, if that is a distance.
ANY_DISTANCE = "distance"


class Measure(NamedTuple):
    """So many of `base`. Only units with one base convert to each other."""

    base: str
    size: Decimal


# A month has no fixed length, so it converts to nothing.
_SIZES: dict[str, dict[str, int | Decimal]] = {
    HOURS: {
        "h hr hrs hour hours heure heures": 1,
        "min mins mn minute minutes": Decimal(1) / 60,
        "sec secs second seconds seconde secondes": Decimal(1) / 3600,
        "d day days j jour jours": 24,
        "wk wks week weeks semaine semaines": WEEK,
        "y yr yrs year years an ans annee annees": YEAR,
        "kh khr khrs khour khours": 1000,
    },
    "km": {
        "km kms kilometre kilometres kilometer kilometers": 1,
        "metre metres meter meters": Decimal("0.001"),
        "mi mile miles": Decimal("1.609344"),
    },
    "cycles": {"cycle cycles cyc": 1, "kcycle kcycles kcyc": 10**3, "mcycle mcycles": 10**6},
    "operations": {"operation operations ops manoeuvre manoeuvres": 1},
    "revolutions": {"revolution revolutions revs": 1},
    "months": {"month months mois": 1},
    **{
        f"{name}s": {f"{name} {name}s": 1}
        for name in ("actuation", "demand", "flight", "landing", "round", "start", "stroke")
    },
}
MEASURES = {
    name: Measure(base, Decimal(size))
    for base, sizes in _SIZES.items()
    for names, size in sizes.items()
    for name in names.split()
}
# Units of rate that have a name, as powers of ten per hour.
RATES = {"fit": -9, "fits": -9, "fpmh": -6, "pmh": -6}
# Likewise for a share.
SHARES = {"%": -2, "percent": -2, "pct": -2, "ppm": -6}
POWER = r"(?:1e|10\^|10(?=-)|e(?=-))([-+]?\d{1,2})"
_POWERS = {"thousand": 3, "mille": 3, "million": 6, "billion": 9, "milliard": 9}
_MULTIPLE = re.compile(rf"[x×]?(?:{POWER}|1(0*)s?(?:of)?|({'|'.join(_POWERS)})s?(?:of)?)(\D.*)")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")


def folded(text: str) -> str:
    """In lower case, without accents, and with 10⁻⁶ as 10^-6."""
    if text.isascii():
        return text.lower()
    text = re.sub("[⁰¹²³⁴-⁹⁻⁺]+", lambda match: "^" + match[0].translate(_SUPERSCRIPTS), text)
    text = unicodedata.normalize("NFKD", text).casefold().replace("−", "-").replace("’", "'")
    return "".join(each for each in text if unicodedata.category(each) not in ("Mn", "Cf"))


@lru_cache(maxsize=256)
def measure_of(unit: str) -> Measure:
    """A unit that is not known, such as "laps", is its own base."""
    name, power = re.sub(r"\s+", "", folded(unit)), 0
    if found := _MULTIPLE.fullmatch(name):
        power = int(found[1] or 0) + len(found[2] or "") + _POWERS.get(found[3], 0)
        name = found[4]
    base, size = MEASURES.get(name) or Measure(name.removesuffix("s"), Decimal(1))
    return Measure(base, size.scaleb(power))


def checked_unit(given: object) -> str:
    """A study's unit, as it will be shown. Hours are "h", however they were spelt."""
    unit = unicodedata.normalize("NFKC", checks.text("unit", given)).strip(" .")
    if len(unit) > 30 or not unit.isprintable() or not any(map(str.isalpha, unit)):
        raise InputError(f'unit must be a word such as "km" or "cycles", not {checks.shown(given)}')
    return HOURS if ratio(unit, HOURS) == 1 else unit


def in_words(unit: str) -> str:
    """A unit where no number stands before it: "hours", "km"."""
    return "hours" if unit == HOURS else unit


def per(unit: str) -> str:
    """The unit of a rate: "/h", "/cycle"."""
    return "/" + (unit.removesuffix("s") if unit.isalpha() and len(unit) > 3 else unit)


def other_unit(life: str | None, unit: str) -> str:
    """Why a life in `life` is of no use to a study in `unit`, and the remedies."""
    if life == "months":
        return "a month has no fixed length. Use days, weeks or years"
    named = "km" if life == ANY_DISTANCE else life
    remedy = f', or write the whole study in that unit, with unit = "{named}"' if life else ""
    return f"the study is in {in_words(unit)}. Give the values in {in_words(unit)}{remedy}"


def is_known(unit: str) -> bool:
    return measure_of(unit).base in (*_SIZES, ANY_DISTANCE)


def ratio(unit: str, to: str) -> Decimal | None:
    """How many of `to` make one `unit`, or None if they measure different things."""
    given, wanted = measure_of(unit), measure_of(to)
    if given.base == ANY_DISTANCE and wanted.base == "km":
        return given.size
    return given.size / wanted.size if given.base == wanted.base else None


def rate_of(unit: str) -> tuple[Decimal | None, str]:
    """Of a unit without spaces: so many failures, and per what, if not the study's own unit."""
    if unit in RATES:
        return Decimal(1).scaleb(RATES[unit]), HOURS
    share, slash, life = unit.partition("/")
    if share in SHARES and slash:
        return Decimal(1).scaleb(SHARES[share]), life
    scale = Decimal(1)
    if found := re.match(rf"[x×*]?{POWER}[.·*]?", unit):
        # "λ × 10⁶" means millionths to some authors, and millions to others.
        if int(found[1]) > 0:
            return None, ""
        scale, unit = scale.scaleb(int(found[1])), unit[found.end() :]
        if not unit:
            return scale, ""
    found = re.fullmatch(r"[1f]?/(.+)|([a-z]+)\^?-1", unit)
    return (scale, found[1] or found[2]) if found else (None, "")
