"""Which component matters?"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from reliabkit.analysis.factors import (
    CLASSICAL_MEASURES,
    UNCERTAINTY_MEASURES,
    Reachable,
    classical_measures,
    credible_improvement,
    share_of,
    uncertainty_measures,
)
from reliabkit.analysis.posterior.system import System, system_of
from reliabkit.analysis.triggers import structural_triggers, triggers
from reliabkit.common import checks, display
from reliabkit.common.arrays import Floats, Seed
from reliabkit.common.errors import InputError
from reliabkit.common.progress import progress
from reliabkit.common.randomness import seed_from
from reliabkit.model.study import Study, unknown_units

# These belong to a rate, so the units that share one all show the same value.
OF_THE_RATE = ("bier", "variance_improvement", "variance_rrw")


class ImportanceTable(pd.DataFrame):
    """A DataFrame that also says what it means. Anything derived from it is a plain one."""

    @property
    def summary(self) -> str:
        return str(self.attrs["summary"])

    def as_json(self) -> dict[str, Any]:
        """The fields of the command's JSON. A shared rate is listed beside its units."""
        components = self.to_dict("index")
        for name, units in self.attrs["shared"].items():
            row = components[units[0]]
            own = {k: v for k, v in row.items() if str(k).removesuffix("_se") in OF_THE_RATE}
            if own:
                components.setdefault(name, own)
        facts = {key: self.attrs[key] for key in ("unreliability", "time", "exact", "notes")}
        return {**facts, "components": components}

    def __repr__(self) -> str:
        table = pd.DataFrame(self).to_string(float_format=_cell, max_rows=self._most_rows())
        return display.as_text(self.summary, [table], self.attrs["notes"])

    def _repr_html_(self) -> str:
        table = pd.DataFrame(self).to_html(float_format=_cell, max_rows=self._most_rows())
        return display.as_html(self.summary, [table], self.attrs["notes"])

    @staticmethod
    def _most_rows() -> int | None:
        rows: int | None = pd.get_option("display.max_rows")
        return rows


def _cell(value: float) -> str:
    return display.format_probability(value) if 0.99 < value < 1 - 1e-12 else f"{value:.5g}"


_APPROXIMATE = ("fussell_vesely_product", "fussell_vesely_sum")
_STRUCTURAL = ("structural_birnbaum", "structural_barlow_proschan", "butler")
_COHERENT_ONLY = ("fussell_vesely", *_APPROXIMATE, "barlow_proschan", "butler")
MEASURES = (
    *CLASSICAL_MEASURES,
    "credible_improvement",
    "fussell_vesely",
    *_APPROXIMATE,
    "barlow_proschan",
    *_STRUCTURAL,
    *UNCERTAINTY_MEASURES,
)


def importance(
    study: Study,
    *,
    time: float | None = None,
    measures: Sequence[str] | str | None = None,
    reachable: Reachable | None = None,
    since: float | None = None,
    rng: Seed = 0,
) -> ImportanceTable:
    """A DataFrame with a row for each unit and a column for each of `measures`.

    By default: birnbaum, improvement, criticality, raw, rrw and diagnostic and, if a rate is
    uncertain, pan_tai, bier, variance_improvement and variance_rrw. On request: fussell_vesely
    (exact), its approximations fussell_vesely_product and fussell_vesely_sum, barlow_proschan,
    structural_birnbaum, structural_barlow_proschan and butler (a rank: 1 matters most).

    `reachable`, a reliability for every unit or a mapping of them by name, adds
    credible_improvement. `since` adds barlow_proschan, over the period from then to `time`.

    Sampled measures have a `<measure>_se` column, and `attrs["exact"]` is then false.
    `attrs["unreliability"]` is the system's, at each unit's mean failure probability.

    A fault tree without probabilities has the three structural measures only, and by default. Its
    unreliability is None.

    With G the system's unreliability, q a unit's, and G₁ and G₀ the system's with that unit failed
    and perfect: birnbaum B = G₁ − G₀, improvement = qB, criticality = qB/G, raw = G₁/G, rrw = G/G₀
    and diagnostic = qG₁/G. pan_tai is E[B²], and bier the share of the variance that goes if the
    unit's rate is fixed at its mean. `rng` seeds the sampled measures.
    """
    system = system_of(study, time)
    default = CLASSICAL_MEASURES + (UNCERTAINTY_MEASURES if system.posterior.uncertain.size else ())
    if unknown_units(study):
        default = _STRUCTURAL if system.diagram.coherent else _STRUCTURAL[:2]
    request = _Request(_chosen(measures, default, reachable, since), reachable, since, rng)
    unreliability, columns = request.measured(system)
    table = ImportanceTable(columns, index=pd.Index(system.units, name="component", dtype=str))
    shared = [system.names[component] for component in system.posterior.shared]
    table.attrs = {
        "unreliability": unreliability,
        "time": system.time,
        "exact": request.exact,
        "notes": [*study.notes, *request.notes],
        "shared": {name: list(study.components[name].units) for name in shared},
        "summary": _summary(system, columns, unreliability),
    }
    return table


def importance_over_time(
    study: Study,
    times: Iterable[float],
    *,
    measures: Sequence[str] | str | None = None,
    reachable: Reachable | None = None,
    since: float | None = None,
    rng: Seed = 0,
) -> pd.DataFrame:
    """`importance` at each of `times`: a row for each time and unit.

    The columns are time, component, the system's unreliability, and the measures. The uncertainty
    measures come only on request. `attrs["notes"]` holds any cautions.
    """
    if isinstance(times, str) or not np.iterable(times):
        raise InputError(f"times must be a list of numbers, not {checks.shown(times)}")
    hours = [checks.non_negative("each of times", time) for time in times]
    if not hours:
        raise InputError("times is empty")
    system = system_of(study, hours[0])
    names = _chosen(measures, CLASSICAL_MEASURES, reachable, since)
    request, results = _Request(names, reachable, since, seed_from(rng)), []
    with progress("Ranking", len(hours), "times") as bar:
        for time in hours:
            results.append(request.measured(system.at(time)))
            bar.update()
    table = pd.DataFrame(
        {
            "time": np.repeat(hours, len(system.units)),
            "component": system.units * len(hours),
            "unreliability": np.repeat([total for total, _ in results], len(system.units)),
            **{name: np.concatenate([c[name] for _, c in results]) for name in results[0][1]},
        }
    )
    table.attrs = {"exact": request.exact, "notes": [*study.notes, *request.notes]}
    return table


def _chosen(
    measures: Sequence[str] | str | None,
    default: Sequence[str],
    reachable: Reachable | None,
    since: float | None,
) -> list[str]:
    if measures is None:
        measures = default
    given = [measures] if isinstance(measures, str) or not np.iterable(measures) else measures
    names = [checks.choice("a measure", name, MEASURES) for name in given]
    if not names:
        raise InputError(f"measures is empty; choose from {', '.join(MEASURES)}")
    if reachable is not None:
        names.append("credible_improvement")
    elif "credible_improvement" in names:
        raise InputError("credible_improvement needs reachable: the reliability a unit could have")
    return list(dict.fromkeys(names if since is None else [*names, "barlow_proschan"]))


@dataclass
class _Request:
    """What was asked for. It gathers the notes, and keeps what does not change with time."""

    names: list[str]
    reachable: Reachable | None
    since: float | None
    rng: Seed
    exact: bool = True
    notes: dict[str, None] = field(default_factory=dict)
    _structural: dict[str, Floats] = field(default_factory=dict)

    def measured(self, system: System) -> tuple[float | None, dict[str, Floats]]:
        """The unreliability, and the columns in the order asked for."""
        names = self.names
        undefined = [name for name in names if name in _COHERENT_ONLY]
        if undefined and not system.diagram.coherent:
            raise InputError(
                f"{undefined[0]} is undefined on this tree, which is not coherent: a failure can "
                f"restore the system. These are defined: {', '.join(CLASSICAL_MEASURES)}"
            )
        if (unknown := unknown_units(system.study)) and set(names) <= set(_STRUCTURAL):
            self._note(f"No probability is given for {display.listed(unknown)}.")
            return None, self._of_structure(system)
        total, columns = classical_measures(system, names)
        columns |= self._of_structure(system)
        if self.reachable is not None:
            gain = credible_improvement(system, columns["birnbaum"], self.reachable)
            columns["credible_improvement"] = gain
        for name in names:
            if name.startswith("fussell_vesely"):
                columns[name] = _fussell_vesely(system, name, total)
        if "barlow_proschan" in names:
            columns["barlow_proschan"] = self._barlow_proschan(system)
        if wanted := [name for name in names if name in UNCERTAINTY_MEASURES]:
            columns |= self._uncertainty(system, wanted)
        self._remark(total, columns)
        return total, {c: columns[c] for n in names for c in (n, f"{n}_se") if c in columns}

    def _of_structure(self, system: System) -> dict[str, Floats]:
        for name in self.names:
            if name in _STRUCTURAL and name not in self._structural:
                self._structural[name] = _structural(system, name)
        return self._structural

    def _barlow_proschan(self, system: System) -> Floats:
        since = checks.non_negative("since", 0 if self.since is None else self.since)
        if since > system.time:
            unit = system.study.unit
            raise InputError(
                f"since ({since:g} {unit}) must come before the time ({system.time:g} {unit})"
            )
        failures = triggers(system, since)
        if not failures.any():
            self._note("barlow_proschan is 0 over an interval in which the system cannot fail.")
        if any(c.probability for c in system.study.components.values()):
            self._note("A unit with a fixed probability triggers no failure in barlow_proschan.")
        return share_of(float(failures.sum()), failures)

    def _uncertainty(self, system: System, wanted: list[str]) -> dict[str, Floats]:
        self.exact = system.exact
        if not self.exact:
            self._note(f"The uncertainty measures are sampled, because {system.why_inexact}.")
        if system.tied:
            self._note(
                "The trials make the components depend on each other, so bier ranks them, and is "
                "no longer a share of the variance."
            )
        if system.posterior.shared.size:
            self._note(f"Units that share a rate all show that rate's {', '.join(OF_THE_RATE)}.")
        return uncertainty_measures(system, wanted, seed_from(self.rng))

    def _remark(self, total: float, columns: dict[str, Floats]) -> None:
        for name in _APPROXIMATE:
            if name in self.names:
                self._note(f"{name} is an approximation, never below the exact fussell_vesely.")
        if any((columns[name] < 0).any() for name in ("birnbaum", *self._structural)):
            self._note(
                "The tree is not coherent: where a Birnbaum factor is negative, that unit's "
                "failure makes the system's less likely."
            )
        if not total and {"criticality", "diagnostic", "raw", "rrw"} & {*self.names}:
            self._note("Where the system cannot fail, a share of its failure is 0, and 0/0 is 1.")

    def _note(self, text: str) -> None:
        self.notes[text] = None


def _fussell_vesely(system: System, name: str, total: float) -> Floats:
    from reliabkit.engine.cutsets import minimal_sets
    from reliabkit.engine.set_measures import cut_set_failed

    failed, working, _ = system.prior
    if name == "fussell_vesely":
        return np.minimum(share_of(total, cut_set_failed(system.diagram, failed, working)), 1)
    sets = minimal_sets(system.diagram)
    approximation = sets.sums if name == "fussell_vesely_sum" else sets.upper_bounds
    return share_of(total, approximation(failed)[1])


def _structural(system: System, name: str) -> Floats:
    if name == "butler":
        from reliabkit.engine.set_measures import butler_ranks

        return np.asarray(butler_ranks(system.diagram))
    if name == "structural_barlow_proschan":
        return structural_triggers(system.diagram, len(system.units))
    half = np.full(len(system.units), 0.5)
    return system.diagram.gradient(half, half)[2]


def _summary(system: System, columns: dict[str, Floats], unreliability: float | None) -> str:
    if unreliability is None:
        name, values = next(iter(columns.items()))
        unit = system.units[int(values.argmin() if name == "butler" else abs(values).argmax())]
        return f"By its place in the structure alone, no unit matters more than {unit} ({name})."
    chance = display.format_probability(unreliability)
    if system.tied or system.posterior.shared.size:
        ties = "the assemblies' trials on how they vary together" if system.tied else "shared rates"
        sentences = [
            f"With each unit at its mean, the system fails with probability {chance}; that leaves "
            f"out the effect of {ties}, which `assess` includes."
        ]
    elif system.posterior.uncertain.size:
        sentences = [f"The system's mean probability of failure is {chance}."]
    else:
        sentences = [f"The system fails with probability {chance}."]
    if "birnbaum" in columns and columns["birnbaum"].any():
        unit = system.units[int(abs(columns["birnbaum"]).argmax())]
        sentences.append(f"It is most sensitive to {unit} (Birnbaum).")
    if "criticality" in columns and (columns["criticality"] > 0).any():
        unit = system.units[int(columns["criticality"].argmax())]
        share = display.format_percent(columns["criticality"].max())
        sentences.append(f"A perfect {unit} would cut that probability most, by {share}.")
    if "bier" in columns and columns["bier"].any():
        sentences.append(_most_uncertain(system, columns))
    return " ".join(sentences)


def _most_uncertain(system: System, columns: dict[str, Floats]) -> str:
    """Bier's is the total Sobol index. What knowledge removes on average is the first-order one."""
    row = int(columns["bier"].argmax())
    name, total = system.study.units[system.units[row]], min(columns["bier"][row], 1)
    share = f"{display.format_percent(total)} of the variance"
    if not (system.exact and {"birnbaum", "pan_tai"} <= columns.keys()):
        return f"The most uncertainty involves {name}: {share}, alone or with others (Bier)."
    first_order = total * columns["birnbaum"][row] ** 2 / columns["pan_tai"][row]
    return (
        f"The most uncertainty involves {name}: knowing it exactly would remove {share} if it "
        f"turned out at its mean (Bier), and {display.format_percent(first_order)} on average."
    )
