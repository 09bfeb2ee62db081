"""Read an FMECA sheet."""

from __future__ import annotations

from reliabkit.common.lazy import pd
from reliabkit.files.tables.asides import is_total
from reliabkit.files.tables.cells import shown_text
from reliabkit.files.tables.grid import Grid
from reliabkit.files.tables.layout import Column, Context, Kind, Layout
from reliabkit.files.tables.reader import Table, read_sparing_guesses, read_table
from reliabkit.files.text import PathLike, checked_encoding

_RATINGS = {
    "severity": "s,sev,gravité,sévérité,g",
    "occurrence": "o,occ,occurence,frequency,fréquence,f",
    "detection": "d,det,détectabilité,non-détection",
}


_BEFORE = ("{}", "{} before", "{} avant", "initial {}")
_AFTER = ("{} after", "{} après", "new {}", "revised {}")


def _rating(key: str, forms: tuple[str, ...], *, required: bool = False) -> Column:
    names = [key, *_RATINGS[key].split(",")]
    return Column(Kind.RATING, ",".join(f.format(n) for n in names for f in forms), required)


FMECA = Layout(
    "failure modes",
    {
        "item": Column(Kind.TEXT, "component,part,name,composant,élément", required=True),
        "mode": Column(
            Kind.TEXT, "failure mode,potential failure mode,mode de défaillance", required=True
        ),
        "cause": Column(Kind.TEXT, "causes,failure cause,potential cause"),
        "effect": Column(Kind.TEXT, "effects,failure effect,potential effect,effet,effets"),
        **{key: _rating(key, _BEFORE, required=True) for key in _RATINGS},
        "action": Column(
            Kind.TEXT, "actions,recommended action,corrective action,action corrective"
        ),
        **{f"{key}_after": _rating(key, _AFTER) for key in _RATINGS},
    },
    most_rows=100_000,
    titles=("fmeca", "fmea", "amdec"),
    keeps_extras=True,
    sure=",".join(_rating(k, ("{}", *_AFTER)).aliases for k in _RATINGS),
)


def read_fmeca(path: PathLike, *, encoding: str | None = None) -> pd.DataFrame:
    """An FMECA sheet from a CSV, TSV or xlsx file, for `design.fmeca`.

    One row a failure mode: `item`, `mode`, `severity`, `occurrence` and `detection`, and if
    wanted `cause`, `effect`, `action` and the three ratings with `_after`. Other columns are kept
    as text. The index holds the file's row numbers. `encoding` names a code page, such as
    "cp1251", for text that is neither Unicode nor Western European.
    """
    table = read_sparing_guesses(path, FMECA, Context(encoding=checked_encoding(encoding)), _read)
    ratings = [key for key in table.columns if key.removesuffix("_after") in _RATINGS]
    return table.to_frame().astype(dict.fromkeys(ratings, float))


def _read(grid: Grid) -> Table:
    grid.drop_continuations()
    rows = zip(grid.rows, grid.column("item"), grid.column("mode"), strict=True)
    grid.drop({n for n, item, mode in rows if mode == "" and is_total(shown_text(item))})
    return read_table(grid)
