"""Phrases that the results share."""

from reliabkit.common.display import counted, format_number, format_percent
from reliabkit.demonstration.hazards import ROUNDING

# No test makes anything certain, however near to 1 its chance is rounded.
_NEARLY_CERTAIN = 1 - 1e-9


def chance_text(chance: float) -> str:
    if chance > _NEARLY_CERTAIN:
        return f"over {_NEARLY_CERTAIN:.7%}"
    return format_percent(chance)


def hours_text(hours: float) -> str:
    return f"{format_number(hours)} h"


def life_text(fraction: float) -> str:
    """'10% life': the age by which that fraction has failed."""
    return f"{100 * fraction:.{10 if fraction < _NEARLY_CERTAIN else 17}g}% life"


def confidence_text(confidence: float) -> str:
    return f"{chance_text(confidence)} confidence"


def held_text(achieved: float, asked: float) -> str:
    """The confidence that a claim holds, set against that asked for if it falls short."""
    if achieved >= asked - ROUNDING:
        return confidence_text(achieved)
    if chance_text(achieved) == chance_text(asked):
        return f"slightly less than the {confidence_text(asked)} asked for"
    return f"only {confidence_text(achieved)}, not the {format_percent(asked)} asked for"


def risk_text(risk: float) -> str:
    """Four significant digits, so that 10.04% is not taken for 10%."""
    if risk < 1e-300:
        return "under 1e-298%"
    return f"{100 * risk:.4g}%" if risk < 0.99 else chance_text(risk)


def allowed_text(failures: int) -> str:
    return f"at most {counted(failures, 'failure')}" if failures else "no failure"
