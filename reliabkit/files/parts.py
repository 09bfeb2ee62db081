"""Read a table of components: a bill of materials, with the study file's keys as columns."""

import math
import re
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

from reliabkit.common import checks
from reliabkit.common.checks import MAX_COMPONENTS
from reliabkit.common.display import listed
from reliabkit.common.errors import InputError, located
from reliabkit.common.units import HOURS, folded
from reliabkit.files.tables.asides import skip_asides
from reliabkit.files.tables.cells import is_blank, is_number, number_in, rough_number, shown_text
from reliabkit.files.tables.grid import Grid
from reliabkit.files.tables.headers import Heading
from reliabkit.files.tables.layout import (
    HOW_MANY,
    PIECES,
    Column,
    Context,
    Kind,
    Layout,
    combined,
    life_in,
    squeezed,
)
from reliabkit.files.tables.reader import read_sparing_guesses, read_table
from reliabkit.files.text import parse_document
from reliabkit.model.component import TEXT_KEYS, Component
from reliabkit.model.knowledge import LEVEL_KEYS, from_datasheet, scale_for_mean
from reliabkit.model.quantities import unit_names

# Lives by which this share has failed, beside the B10 life that is a key of its own.
B_LIVES = {"b1_life": 0.01, "b5_life": 0.05, "b50_life": 0.5}

USING_A_SHAPE = (
    "a part that wears out has no constant rate. Name the column 'Weibull shape', and give those "
    "parts an MTTF, a B10 life or a scale"
)

_RATE = combined(",unit,predicted,part", "λ,lambda,failure rate,FR,hazard rate")
_SHAPE = combined("Weibull", "β,beta,slope,shape β,shape parameter,k")
_COLUMNS = {
    "name": Column(
        Kind.TEXT,
        "component,component name,part,part name,nom,composant",
        required=True,
        weak="description,désignation,event,item",
    ),
    "quantity": Column(
        Kind.COUNT,
        combined("qty,quantity", ",per,used,fitted,installed")
        + ",qté,quantité,no off,number off,Menge,Anzahl,cantidad",
        weak=combined("number,no", "of units,of parts,of items,used,fitted") + ",count,nombre,nb",
    ),
    "probability": Column(
        Kind.PROBABILITY, "probabilité,failure probability,probability of failure,PFD"
    ),
    "rate": Column(
        Kind.RATE,
        f"{_RATE},taux,taux de défaillance,taux de panne",
        weak="base failure rate,generic failure rate",
    ),
    "mtbf": Column(Kind.TIME, "mttf,mean life,mean time to failure,mean time between failures"),
    "alpha": Column(Kind.NUMBER, "α"),
    "beta": Column(Kind.TIME, "β"),
    "rate_min": Column(Kind.RATE, "λ min,lambda min,min rate,taux min"),
    "rate_max": Column(Kind.RATE, "λ max,lambda max,max rate,taux max"),
    "error_factor": Column(Kind.NUMBER, "ef,facteur d'erreur"),
    "sd": Column(Kind.RATE, "σ,standard deviation,écart type"),
    "weibull_shape": Column(
        Kind.NUMBER,
        f"{_SHAPE},β Weibull,beta Weibull,paramètre de forme,forme de Weibull",
        weak="shape,shape parameter,shape factor,shape β,shape beta,β shape,beta shape,slope",
        ranged=True,
    ),
    "scale": Column(
        Kind.TIME,
        "η,eta,weibull scale,weibull eta,weibull η,characteristic life,scale parameter,"
        "paramètre d'échelle,échelle",
    ),
    "b10": Column(Kind.TIME, combined("B10,L10", ",life,UNIT") + ",durée de vie B10"),
    **{key: Column(Kind.TIME) for key in B_LIVES},
    "reliability": Column(Kind.PROBABILITY, weak="fiabilité,R(t),R"),
    "time": Column(Kind.TIME, weak="at time,at,at UNIT,reliability time,mission time,mission"),
    "failures": Column(
        Kind.NUMBER,
        "field failures,number of failures,no of failures,défaillances,pannes,nb pannes,"
        "nombre de pannes",
    ),
    "hours": Column(Kind.TIME, "heures,field UNIT,field time", weak="UNIT"),
    "demands": Column(Kind.NUMBER, "trials,number of demands,sollicitations"),
    "units": Column(Kind.TEXT),
    "common_cause": Column(Kind.PROBABILITY, "beta factor,β factor,CCF,CCF beta,cause commune"),
    "test_cost": Column(
        Kind.COST,
        combined("cost per", "test,sample,article,specimen,test article")
        + ",cost sample,sample cost,article cost,coût d'essai,coût essai,coût par échantillon",
    ),
    "hour_cost": Column(
        Kind.HOURLY_COST, "cost per UNIT,cost UNIT,hourly cost,bench cost,coût horaire"
    ),
    "test_hours": Column(
        Kind.TIME, "test duration,test time,test length,test UNIT,durée d'essai", weak="duration"
    ),
    "acceleration": Column(
        Kind.NUMBER,
        "acceleration factor,AF,accel,accel factor,facteur d'accélération",
        ranged=True,
    ),
    "max_tests": Column(
        Kind.COUNT, combined("max,maximum", "tests,samples,articles") + ",samples available"
    ),
    "sources": Column(Kind.TEXT),
    # An FMEDA sheet has a row for each failure mode of a part.
    "mode": Column(Kind.REMARK, "failure mode,failure modes,fault mode,mode de défaillance"),
    "mode_share": Column(
        Kind.REMARK,
        combined(",mode,failure mode,failure,FM", "distribution,ratio,share,fraction,percentage"),
    ),
    "basis": Column(Kind.REMARK, weak="source of prior,prior source,data source,source"),
    "conditions": Column(Kind.REMARK, weak="test conditions"),
    "failure_criteria": Column(Kind.REMARK, weak="failure criterion"),
}

_SPREADS = ("alpha", "beta", "rate_min", "rate_max", "error_factor", "sd")
PARTS = Layout(
    "components",
    _COLUMNS,
    most_rows=MAX_COMPONENTS,
    titles=("parts", "components", "composants", "bom", "nomenclature"),
    name_key="name",
    labels=("quantity", "time", *TEXT_KEYS, "mode", "mode_share"),
    also_needs=" and a component's keys, such as rate, mtbf or b10",
    renaming='Say which column holds a key under [columns], as in name = "Description"',
    naming_the_encoding='encoding = "cp1251" at the top of the study',
    bare_units={"fit": "rate", "fits": "rate", "fpmh": "rate", "afr": "rate"},
    sure="name,component,component name,part,part name,nom,composant,probability,probabilité,"
    "failure probability,rate,λ,lambda,failure rate,taux,taux de défaillance,taux de panne,FIT,"
    "FITs,FPMH,mtbf,mttf,weibull_shape,paramètre de forme,forme de Weibull,scale,η,eta,"
    "weibull scale,paramètre d'échelle,échelle,failures,défaillances,pannes,nb pannes,"
    "nombre de pannes,hours,heures,units,test_cost,cost per test,coût d'essai,coût essai,"
    "hour_cost,cost per hour,coût horaire,test_hours,durée d'essai,acceleration,"
    "acceleration factor,max_tests,sources,"
    + ",".join(f"{key},{_COLUMNS[key].aliases}" for key in _SPREADS),
    summaries=(
        r"(system|overall|predicted|target|required)( (mtbf|mttf|reliability|failure|rate|λ).*)?|"
        r"(mtbf|mttf|reliability|availability|failure rate|λ)\b.*"
    ),
    weighty={
        r"shape|slope|weibull|\bforme\b": USING_A_SHAPE,
        r"\b[bl]\d+d?\b|\blife|duree de vie": (
            "a life counts only as b10, mtbf or scale, in a row that gives no other knowledge"
        ),
        r"duty|utili[sz]ation|usage": "every part is taken to run all the time; scale its rate",
        r"\bpi\b|π|multiplier|derating|(environment|quality|stress)\w* factor": (
            "multiply it into the rate"
        ),
        r"accel|\baf\b": "name it acceleration, or say so under [columns]",
        r"confidence|\bcl\b": "a value is taken as the mean; say how sure it is with alpha",
        r"redundan": "redundancy is written in the structure, as in parallel(pump)",
        r"^(?!.*(total|rate|cost|price|λ)).*\b(qty|qte|quantit\w+)\b|" + HOW_MANY: (
            "each row counts once. If it is a quantity, name it so, or say so under [columns]"
        ),
    },
)


_LIVES = ("b10", *B_LIVES, "reliability")
_TELLS_HOW_OFTEN = {*LEVEL_KEYS, *_LIVES, "failures"}
# "10⁶" is a number, and "Pump¹" has a footnote.
_FOOTNOTED = re.compile(r"(.{1,200}?) ?(?:[*†‡]+|[(\[]\d[)\]]|(?<=[^\W\d])[¹²³⁴-⁹])")


class Entry(NamedTuple):
    """A component's keys, and where they were written."""

    place: str
    keys: Any


def read_parts(path: Path, context: Context | None = None) -> dict[str, Entry]:
    return read_sparing_guesses(path, PARTS, context or Context(), _entries)


def _entries(grid: Grid) -> dict[str, Entry]:
    if grid.set_aside and grid.context.names and not grid.headings.keys() & _TELLS_HOW_OFTEN:
        raise InputError("nothing is known without that column")
    with located(grid.source):
        _settle_modes(grid)
        grid.drop_continuations()
        _settle_units(grid)
        _drop_footnote_marks(grid)
        skip_asides(grid)
        _skip_unused(grid)
        _settle_shape(grid)
        _settle_lives(grid)
    table = read_table(grid)
    columns = dict(table.columns)
    # Many parts lists have a Sources column that only cites a handbook.
    if (cited := set(columns.get("sources", ())) - {None}) and not any("=" in c for c in cited):
        grid.warnings.append(f"{table.source}: ignored the column 'sources'")
        del columns["sources"]
    entries: dict[str, Entry] = {}
    rows: dict[str, list[tuple[int, dict[str, Any]]]] = {}
    for number, *values in zip(table.rows, *columns.values(), strict=True):
        keys = {key: value for key, value in zip(columns, values, strict=True) if value is not None}
        place, name = f"{table.source}, row {number}", keys.pop("name", None)
        if name is None and keys.keys() <= {*TEXT_KEYS}:
            continue
        if name is None:
            raise InputError(f"{place}: the name is empty")
        # With units, the structure does not use the component's own name.
        name = name if "units" in keys else grid.context.name_of(name) or name
        rows.setdefault(name, []).append((number, keys))
    if "mode" in columns:
        grid.note("the rates of a part's failure modes were added up")
    for name, own in rows.items():
        keys = own[0][1] if len(own) == 1 else _over_modes(grid, name, own)
        keys = {k: v for k, v in keys.items() if "mode" not in k} if "mode" in columns else keys
        entries[name] = Entry(f"{table.source}, row {own[0][0]} ({name})", keys)
    _as_study_keys(grid, entries)
    _settle_guesses(grid, entries)
    return entries


def _settle_modes(grid: Grid) -> None:
    """An FMEDA sheet may write a part's name once, over its modes. Any other table has no modes."""
    names = grid.column("name")
    for at, mode in enumerate(grid.column("mode") if "mode" in grid.headings else ()):
        if at and names[at] == "" and mode != "" and "total" not in folded(shown_text(mode)):
            names[at] = grid.cells[at][grid.headings["name"].position] = names[at - 1]
    if "mode" not in grid.headings or len({squeezed(shown_text(n)) for n in names}) == len(names):
        grid.headings = {key: each for key, each in grid.headings.items() if "mode" not in key}


def _over_modes(grid: Grid, name: str, rows: list[tuple[int, dict[str, Any]]]) -> dict[str, Any]:
    """The keys of a part that has a row for each failure mode. Their rates add up."""
    whole: dict[str, Any] = {}
    modes = {None}
    for number, keys in rows:
        other = {
            k: v for k, v in keys.items() if k not in ("rate", "mode", "mode_share", *TEXT_KEYS)
        }
        differs = any(whole.get(key, value) != value for key, value in other.items())
        if whole and (differs or keys.get("mode") in modes or "rate" not in whole | keys):
            raise InputError(
                f"{grid.source}, row {number}: {name!r} is already in row {rows[0][0]}; give it "
                "one row with their whole quantity, or two names. Rates add up by 'failure mode'"
            )
        whole = keys | whole | {"mode": None}
        modes.add(keys.get("mode"))
    rates = [keys["rate"] for n, keys in rows if "rate" in keys and not grid.continues(n, "rate")]
    shares = {rough_number(keys.get("mode_share", "")) for _, keys in rows}
    if len(rates) > 1 and len(set(rates)) == 1:
        # Modes of unequal shares cannot have equal rates: each row repeats that of the part.
        if len(shares - {None}) > 1:
            return whole
        grid.caution(
            f"every mode of {name!r} has the same rate, and they were added up. If that is the "
            "rate of the whole part, write it once"
        )
    if 1 < len(rates) < len(rows):
        grid.caution(f"a mode of {name!r} has no rate of its own, and was taken never to occur")
    return whole | {"rate": math.fsum(rates)}


def _filled(grid: Grid, *keys: str) -> list[bool]:
    """For each row, whether it gives any of these keys."""
    columns = [grid.column(key) for key in keys if key in grid.headings] or [grid.column("")]
    if len(columns) == 1:
        return [not is_blank(cell) for cell in columns[0]]
    return [not all(map(is_blank, cells)) for cells in zip(*columns, strict=True)]


def _settle_units(grid: Grid) -> None:
    """In a bill of materials, "Units" may hold names, a quantity, "pcs" or "FIT"."""
    if "units" not in grid.headings or "units" in grid.context.columns:
        return
    texts = {shown_text(cell) for cell in grid.column("units") if not is_blank(cell)}
    if not texts or any(map(grid.context.name_of, texts)):
        return
    if all(map(str.isdigit, texts)) and grid.context.names and "quantity" not in grid.headings:
        grid.rename("units", "quantity")
    elif all(
        re.fullmatch(PIECES, folded(text)) or life_in(text, Kind.RATE) or life_in(text, Kind.TIME)
        for text in texts
    ):
        del grid.headings["units"]


def _skip_unused(grid: Grid) -> None:
    """A row that the structure does not name, and that is not fitted or tells of no failure."""
    if not (grid.context.names or grid.context.takes_all) or "quantity" not in grid.headings:
        return
    told = _filled(
        grid, *(key for key in grid.headings if key not in ("name", "quantity", *TEXT_KEYS))
    )
    rows = zip(grid.rows, grid.column("name"), grid.column("quantity"), told, strict=True)
    unused = {
        number: f"row {number} ({checks.shown(text)}, {'none fitted' if tells else 'no data'})"
        for number, name, quantity, tells in rows
        if ((not tells and grid.context.names) or quantity in ("0", 0.0))
        and (text := shown_text(name))
        and not grid.context.name_of(text)
    }
    several = zip(grid.rows, grid.column("name"), grid.column("quantity"), strict=True)
    for number, name, quantity in several if unused else ():
        if number in unused and number < grid.rows[-1] and (rough_number(quantity) or 0) > 1:
            grid.caution(
                f"row {number} has {shown_text(quantity)} of {shown_text(name)!r} and no data. If "
                "it is an assembly, its parts' quantities were not multiplied by that number"
            )
    if unused:
        grid.drop(unused)
        grid.note(f"skipped {listed(list(unused.values()), 12)}, which the structure does not use")


def _settle_shape(grid: Grid) -> None:
    """A bare "shape" or "beta" is the Weibull's only beside a scale or a life."""
    ageing = _filled(grid, "scale", *_LIVES)
    beta = grid.headings.get("beta")
    if beta and "weibull_shape" not in grid.headings and "beta" not in grid.context.columns:
        given = [aged for aged, has in zip(ageing, _filled(grid, "beta"), strict=True) if has]
        if given and all(given) and not beta.unit and grid.headings.keys() & {"scale", "b10"}:
            grid.rename("beta", "weibull_shape")
            grid.note(f"{beta.text!r} was read as the Weibull shape, since it stands beside a life")
    if (shape := grid.headings.get("weibull_shape")) and shape.weak:
        rated = _filled(grid, *(key for key in LEVEL_KEYS if key != "scale"))
        idle = [has or not aged for has, aged in zip(rated, ageing, strict=True)]
        _ignore(grid, "weibull_shape", idle, USING_A_SHAPE)


def _settle_guesses(grid: Grid, entries: dict[str, Entry]) -> None:
    """Leave out a guess that a row cannot take: a "PFD" beside a rate, or a "Qty" of 2.5."""
    unsure = {key for key, each in grid.headings.items() if not each.sure} - {*TEXT_KEYS}
    # In the order in which they give way.
    guesses = [key for key in dict.fromkeys(["probability", *reversed(_COLUMNS)]) if key in unsure]
    misfits: dict[str, tuple[list[str], str]] = {}
    seen: dict[tuple[Any, ...], tuple[tuple[str, ...], str]] = {}
    for name, (_, keys) in entries.items() if guesses else ():
        own = [key for key in guesses if key in keys]
        if (alike := (*keys, *(str(keys[key]) for key in own))) not in seen:
            seen[alike] = _fewest_to_drop(keys, own)
        dropped, reason = seen[alike]
        for key in dropped:
            # A shape of 1 only repeats that the rate is constant.
            if (key, keys.pop(key)) != ("weibull_shape", 1):
                misfits.setdefault(key, ([], reason))[0].append(repr(name))
    for key, (names, reason) in misfits.items():
        _ignored_for(grid, grid.headings[key], names, reason)


def _fewest_to_drop(keys: dict[str, Any], guesses: list[str]) -> tuple[tuple[str, ...], str]:
    """The guesses without which a row makes a component, and why it makes none with them."""
    # In a fault tree, a row may add only to what the tree knows.
    filled = keys if keys.keys() & _TELLS_HOW_OFTEN else keys | {"rate": 1.0}
    reason = ""
    for size in sorted({*range(4), len(guesses)}) if guesses else ():
        for dropped in combinations(guesses, size):
            kept = {key: value for key, value in filled.items() if key not in dropped}
            try:
                component = Component.from_keys(from_datasheet(kept))
                if component.quantity:
                    unit_names("", component.quantity, component.units)
                return dropped, reason
            except InputError as error:
                reason = reason or str(error)
    return (), ""


def _ignored_for(grid: Grid, heading: Heading, names: list[str], remedy: str) -> None:
    grid.caution(
        f"ignored the column {heading.text!r} for {listed(names)}, where it would change the "
        f"answer: {remedy}"
    )


def _settle_lives(grid: Grid) -> None:
    """A prediction sheet computes lives and reliabilities from its rates: the rates are read."""
    for count, key in enumerate(_LIVES):
        if key in grid.headings:
            known = _filled(grid, *LEVEL_KEYS, *_LIVES[:count])
            _ignore(grid, key, known, "each row gives one kind of knowledge; empty the other cell")
    if "time" in grid.headings:
        timed = "reliability" in grid.headings and not grid.headings["reliability"].at
        _ignore(grid, "time", [not (timed and has) for has in _filled(grid, "reliability")], "")
    if "hours" in grid.headings and grid.headings["hours"].weak and "failures" not in grid.headings:
        del grid.headings["hours"]


def _ignore(grid: Grid, key: str, idle: list[bool], remedy: str) -> None:
    """Leave a column out of these rows, or out of the table if no other row fills it.

    It is then reported like any column that is not read.
    """
    heading, filled = grid.headings[key], _filled(grid, key)
    rows = [at for at, has in enumerate(filled) if has and idle[at]]
    if len(rows) == sum(filled):
        del grid.headings[key]
        return
    # A shape of 1 only repeats that the rate is constant.
    idle_values = ("1", "1.0", 1.0) if key == "weibull_shape" else ()
    lost = [at for at in rows if grid.cells[at][heading.position] not in idle_values]
    for at in rows:
        grid.cells[at][heading.position] = ""
    if lost and remedy:
        names = [repr(shown_text(grid.cells[at][grid.headings["name"].position])) for at in lost]
        _ignored_for(grid, heading, names, remedy)


def _drop_footnote_marks(grid: Grid) -> None:
    for key, heading in grid.headings.items():
        is_value = grid.context.name_of if key == "name" else is_number
        for cells, cell in zip(grid.cells, grid.column(key), strict=True):
            marked = (
                isinstance(cell, str) and not cell[-1:].isdecimal() and _FOOTNOTED.fullmatch(cell)
            )
            if marked and is_value(marked[1]) and cell not in grid.context.names:
                cells[heading.position] = marked[1]


def _as_study_keys(grid: Grid, entries: dict[str, Entry]) -> None:
    """Turn what only a table can say into the keys of a study file."""
    at = grid.headings.get("reliability")
    time = None
    if at and at.at:
        place = f"{grid.source}: {grid.place(at.position)}"
        time = number_in(place, at.at, Kind.TIME, grid.context.unit or HOURS)
    # A datasheet's MTBF is one over the rate in useful life, and may far exceed the mean life.
    mean = grid.headings.get("mtbf")
    of_a_mean = mean and re.search("mttf|meanlife|meantimeto", squeezed(mean.text))
    special = {"units", "sources", "weibull_shape", *_LIVES}.intersection(grid.headings)
    for place, keys in entries.values() if special else ():
        with located(place):
            if "units" in keys:
                keys["units"] = list(
                    filter(None, map(str.strip, re.split("[,;|\n]", keys["units"])))
                )
            if "sources" in keys:
                keys["sources"] = _sources(keys["sources"])
            if time is not None and "reliability" in keys:
                keys["time"] = time
            for key in B_LIVES.keys() & keys.keys():
                keys |= {"reliability": 1 - B_LIVES[key], "time": keys.pop(key)}
            if of_a_mean and {"mtbf", "weibull_shape"} <= keys.keys() and "scale" not in keys:
                keys["scale"] = scale_for_mean(keys.pop("mtbf"), keys["weibull_shape"])


def _sources(text: str) -> object:
    try:
        return parse_document(f"sources = {text if text[0] == '{' else '{' + text + '}'}")[
            "sources"
        ]
    except InputError:
        raise InputError(
            f"sources must look like expert = {{cost = 3, worth = 2}}, not {checks.shown(text)}"
        ) from None
