"""How a result shows itself: one sentence and a few tables, as text or HTML."""

from __future__ import annotations

import math
import textwrap
from abc import ABC, abstractmethod
from collections.abc import Sequence
from decimal import Decimal
from html import escape
from typing import Any, NamedTuple

from reliabkit.common.lazy import pd

TEXT_WIDTH = 88
_WEEK, _YEAR = 168, 8760


def format_probability(
    value: float, complement: float | None = None, *, beside: float | None = None
) -> str:
    """Four significant digits, and more near 1: 0.9999996 is never shown as 1.000.

    Give `complement` where 1 − value was computed without subtraction. A value just under
    `beside`, such as a target, gets the digits that show it to be under.
    """
    gap = 1 - value if complement is None else complement
    if 0 < gap < 1e-10:
        return f"1 - {gap:.3g}"
    if 0 < gap < 0.01:
        text = f"{1 - Decimal(gap):.{2 - math.floor(math.log10(gap))}f}".rstrip("0")
    else:
        text = f"{value:.4g}" if value < 0.1 or gap <= 0 else f"{value:.4f}"
    digits = 4
    while beside is not None and (value < beside) != (float(text) < beside):
        digits += 1
        text = f"{value:.{digits}g}"
    return text


def format_percent(value: float) -> str:
    """One decimal, and more where that would round to 0% or 100%."""
    edge = 100 * min(value, 1 - value)
    decimals = 1 if edge <= 0 or edge >= 0.1 else min(-math.floor(math.log10(edge)), 13)
    return f"{100 * value:.{decimals}f}".removesuffix(".0") + "%"


def significant(value: float, digits: int) -> float:
    """Rounded to so many significant digits."""
    return float(f"{value:.{digits}g}")


def format_number(value: float) -> str:
    """Five significant digits, with thousands written out."""
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value:,.5g}"


def format_time(value: float, unit: str) -> str:
    """A time or a life in the study's unit: "1,000 h", "20,000 km"."""
    return f"{format_number(value)} {unit}"


def lasting(time: float, unit: str) -> str:
    """A duration; a long one in hours also in weeks or years."""
    if unit != "h" or time < 2 * _WEEK:
        return format_time(time, unit)
    length, name = (_WEEK, "weeks") if time < 2 * _YEAR else (_YEAR, "years")
    return f"{format_time(time, unit)} ({time / length:,.0f} {name})"


def over_time(time: float | None, unit: str) -> str:
    """The words "over 1,000 h" after a space, or nothing where nothing depends on time."""
    return f" over {format_time(time, unit)}" if time else ""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str], most: int = 5, *, of: str | None = None) -> str:
    """Names in a sentence, cut short after `most`. Among counts, say what the rest are `of`."""
    left = len(names) - most
    rest = f", and some of {counted(left, f'other {of}')}" if of else f" and {left:,} more"
    return ", ".join(names[:most]) + rest * (left > 0)


class Table(NamedTuple):
    """Cells that are text already. The first column labels the rows; `header` may be empty."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def as_text(self) -> str:
        lines = [self.header, *self.rows] if self.header else self.rows
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join(
            "  ".join(["", line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])])
            for line in lines
        )

    def as_html(self) -> str:
        def row(cells: Sequence[str], tag: str) -> str:
            first = f'<{tag} style="text-align: left">{escape(cells[0])}</{tag}>'
            return f"<tr>{first}{''.join(f'<{tag}>{escape(c)}</{tag}>' for c in cells[1:])}</tr>"

        head = f"<thead>{row(self.header, 'th')}</thead>" if self.header else ""
        return f"<table>{head}<tbody>{''.join(row(r, 'td') for r in self.rows)}</tbody></table>"


def wrapped(text: str) -> str:
    return textwrap.fill(text, TEXT_WIDTH, break_on_hyphens=False, break_long_words=False)


def as_text(summary: str, tables: Sequence[str], notes: Sequence[str]) -> str:
    remarks = "\n".join(wrapped(f"Note: {note}") for note in notes)
    return "\n\n".join(filter(None, [wrapped(summary), *tables, remarks]))


def as_html(summary: str, tables: Sequence[str], notes: Sequence[str]) -> str:
    remarks = "".join(f"<p><small>Note: {escape(note)}</small></p>" for note in notes)
    # The classes stop Jupyter from reading `$` in a name as mathematics.
    return (
        '<div class="reliabkit-result tex2jax_ignore mathjax_ignore">'
        f"<p>{escape(summary)}</p>{''.join(tables)}{remarks}</div>"
    )


class Result(ABC):
    """What every result offers. Subclasses are `@dataclass(frozen=True, repr=False)`."""

    @property
    @abstractmethod
    def summary(self) -> str:
        """What the result means, in a plain sentence."""

    def to_frame(self) -> pd.DataFrame:
        """The numbers, unrounded. Unless a result has rows of its own, its fields are one row."""
        return frame([{k: v for k, v in vars(self).items() if k[0] != "_" and k != "notes"}])

    def _tables(self) -> Sequence[Table]:
        return ()

    def _notes(self) -> Sequence[str]:
        """Approximations and cautions, shown under the tables."""
        return getattr(self, "notes", ())

    def __repr__(self) -> str:
        tables = [table.as_text() for table in self._tables() if table.rows]
        return as_text(self.summary, tables, self._notes())

    def _repr_html_(self) -> str:
        tables = [table.as_html() for table in self._tables() if table.rows]
        return as_html(self.summary, tables, self._notes())


def frame(*args: Any, **kwargs: Any) -> pd.DataFrame:
    """A DataFrame. pandas loads only now, since most commands never need it."""
    return pd.DataFrame(*args, **kwargs)
