"""A notebook's tables: shown, and written as LaTeX (booktabs) and CSV.

The French is model-written.
"""

import math
import re
import unicodedata
from numbers import Real
from pathlib import Path

import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from reliabkit import notebook as nb
from reliabkit.common.writing import write_whole
from reliabkit.plot.saving import as_csv
from reliabkit.plot.style import in_french, words

# The names in the package's results, as a paper would write them in English and in French.
_NAMES = {
    "component": ("component", "composant"),
    "tests": ("tests", "essais"),
    "cost": ("cost", "coût"),
    "status": ("status", "état"),
    "met": ("met", "atteint"),
    "already-met": ("already met", "déjà atteint"),
    "over-budget": ("over budget", "hors budget"),
    "improve-design": ("improve design", "à reconcevoir"),
    "pass_probability": ("P(pass)", "P(accepté)"),
    "consumer_risk": ("consumer's risk", "risque client"),
    "producer_risk": ("producer's risk", "risque fournisseur"),
    "posterior_producer_risk": ("P(good | fail)", "P(bon | refusé)"),
    "birnbaum": ("Birnbaum", "Birnbaum"),
    "criticality": ("criticality", "facteur critique"),
    "pan_tai": ("Pan-Tai", "Pan-Tai"),
    "bier": ("Bier", "Bier"),
    "variance_improvement": ("variance improvement", "amélioration en variance"),
    "variance_rrw": ("variance RRW", "RRW en variance"),
    "posterior": ("posterior", "a posteriori"),
    "thesis": ("thesis", "mémoire"),
    "risk": ("risk", "risques"),
    "rate": ("rate", "taux"),
    "probability": ("probability", "probabilité"),
    "scale": ("scale", "échelle"),
    "True": ("yes", "oui"),
    "False": ("no", "non"),
}
_SYMBOLS = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    **{sign: f"{{{sign}}}" for sign in "[*"},  # After a row's end, each would start an option.
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "–": "--",
    "−": "$-$",
    "×": r"$\times$",
    "∞": r"$\infty$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "⁶": "$^6$",
    "\u202f": r"\,",
    "\n": " ",
}


def table(frame: pd.DataFrame, name: str, folder: str | Path | None, *, digits: int = 3) -> None:
    """Show `frame` to `digits` significant digits, and write it into `folder`/tables, if given."""
    shown = frame.apply(_column, digits=digits)
    shown = shown.rename(index=_heading, columns=_swept if frame.columns.name else _heading)
    for labels in (shown.index, shown.columns):
        labels.names = [each and _heading(each) for each in labels.names]
    with pd.option_context("display.max_columns", None, "display.max_rows", None):
        display(shown)
    if folder is not None:
        (tables := Path(folder, "tables")).mkdir(parents=True, exist_ok=True)
        write_whole(tables / f"{name}.tex", latex(shown).encode())
        write_whole(tables / f"{name}.csv", as_csv(Figure(), frame))


def inputs(study, names) -> pd.DataFrame:
    """The priors of these components, each in two numbers."""
    known = [nb.belief(study, name)[:3] for name in names]
    columns = [words("known by its", "connu par"), words("mean", "moyenne"), "α"]
    return pd.DataFrame(known, pd.Index(names, name="component"), columns)


def _column(values: pd.Series, digits: int) -> pd.Series:
    """Measured values keep their last zeros, so that 1.00 stands over 1.07."""
    measured = values.dtype.kind == "f" and not values.equals(values.round(digits - 1))
    return values.astype(object).map(lambda value: _cell(value, digits, zeros=measured))


def _heading(label: object) -> str:
    if isinstance(label, str) and label.endswith(".alpha"):
        return f"α ({label.removesuffix('.alpha')})"
    return _cell(label, 6)


def _swept(value: str | float) -> str:
    """Named columns are the values of a sweep, and may be text already."""
    return words(value, in_french(value)) if isinstance(value, str) else _heading(value)


def _cell(value: object, digits: int, *, zeros: bool = False) -> str:
    if value is None or value is pd.NA or (isinstance(value, Real) and math.isnan(value)):
        return "–"
    if isinstance(value, bool) or not isinstance(value, Real):
        return words(*_NAMES[str(value)]) if str(value) in _NAMES else str(value)
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    if (value == round(value) and not zeros) or abs(value) >= 10**digits:
        text = f"{round(value):,}"
    else:
        # Near 1, the digits that matter come after the nines.
        nines = int(-math.log10(1 - value)) if 0.99 < value < 1 else 0
        text = f"{value:{'#' * zeros}.{digits + nines}g}".removesuffix(".")
    return words(text, in_french(text))


def latex(cells: pd.DataFrame) -> str:
    """A `tabular` of cells that are text already. Each level of the columns has a row."""
    index, columns = cells.index, cells.columns
    blank = [""] * (index.nlevels - 1)
    head = [
        [*blank, columns.names[level] or "", *columns.get_level_values(level)]
        for level in range(columns.nlevels)
    ]
    if columns.names[-1] is None:
        head[-1][: index.nlevels] = [name or "" for name in index.names]
    labels = index.to_frame(index=False)
    if index.nlevels > 1:  # A group is named once.
        groups = labels.iloc[:, 0]
        labels.iloc[:, 0] = groups.mask(groups == groups.shift(), "")
    body = [[*left, *row] for left, row in zip(labels.to_numpy(), cells.to_numpy(), strict=True)]
    head, body = ([" & ".join(map(_tex, row)) + r" \\" for row in rows] for rows in (head, body))
    begin = rf"\begin{{tabular}}{{{'l' * index.nlevels}{'r' * len(columns)}}}"
    lines = [begin, r"\toprule", *head, r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]
    return "\n".join(lines) + "\n"


def _tex(text: str) -> str:
    if power := re.fullmatch(r"(-?\d(?:[.,]\d+)?)e([+-]\d\d+)", text):
        return rf"${power[1].replace(',', '{,}')} \times 10^{{{int(power[2])}}}$"
    return "".join(map(_letter, re.sub(r"^-(?=\d)", "−", text)))


def _letter(letter: str) -> str:
    """pdfLaTeX reads Latin letters as they are. Other scripts need XeLaTeX or LuaLaTeX."""
    if "α" <= letter <= "ω" and letter not in "ος":
        return rf"$\{unicodedata.name(letter).split()[-1].lower().replace('lamda', 'lambda')}$"
    return _SYMBOLS.get(letter, letter)
