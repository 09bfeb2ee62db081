"""The components' posterior at one time, as independent factors, and the evidence that moves it.

Arrays have a row for each component or unit, and a column for each case. Priors of one family are
computed together, so a closed form serves all its rows at once.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.model.priors.base import Moments, Prior, Seen
from reliabkit.model.priors.laws import Law, survival


@dataclass(frozen=True)
class Evidence:
    """A row for each of `subjects`: components by their number, and after them the assemblies.

    A case may be one plan, one of many rival plans, or a simulated campaign. `detail` has, by
    row, the further statistics of the tests that have any.
    """

    subjects: Ints
    failures: Floats
    exposure: Floats
    detail: Mapping[int, Floats] = field(default_factory=dict)

    @classmethod
    def of(cls, seen: Mapping[int, Seen], cases: int = 1) -> Evidence:
        """From what was seen of each subject."""
        failures, exposure = np.empty((2, len(seen), cases))
        detail = {}
        for row, each in enumerate(seen.values()):
            failures[row], exposure[row] = each.failures, each.exposure
            if each.detail is not None:
                detail[row] = each.detail.reshape(len(each.detail), -1) + np.zeros(cases)
        return cls(np.fromiter(seen, np.int64, len(seen)), failures, exposure, detail)

    @property
    def cases(self) -> int:
        return int(self.exposure.shape[1])

    def seen(self, rows: Any) -> Seen:
        """Of one row, or of several whose tests are of one kind."""
        detail = None
        if self.detail:
            own = np.arange(self.subjects.size)[rows]
            if np.ravel(own)[0] in self.detail:
                parts = [self.detail[row] for row in np.ravel(own).tolist()]
                detail = np.stack(parts, axis=1) if np.ndim(own) else parts[0]
        return Seen(self.failures[rows], self.exposure[rows], detail)

    def take(self, cases: Any) -> Evidence:
        detail = {row: each[:, cases] for row, each in self.detail.items()}
        return Evidence(self.subjects, self.failures[:, cases], self.exposure[:, cases], detail)

    def only(self, rows: Ints) -> Evidence:
        detail = {new: self.detail[old] for new, old in enumerate(rows) if old in self.detail}
        return Evidence(self.subjects[rows], self.failures[rows], self.exposure[rows], detail)

    def __add__(self, other: Evidence) -> Evidence:
        """Both together. One of them may have a single case, which then joins every case."""
        subjects = np.union1d(self.subjects, other.subjects)
        cases = other.cases if self.cases == 1 else self.cases
        failures, exposure = np.zeros((2, subjects.size, cases))
        detail: dict[int, Floats] = {}
        for part in (self, other):
            rows = np.searchsorted(subjects, part.subjects)
            failures[rows] += part.failures
            exposure[rows] += part.exposure
            for row, each in part.detail.items():
                detail[int(rows[row])] = detail.get(int(rows[row]), np.zeros(cases)) + each
        return Evidence(subjects, failures, exposure, detail)

    def as_rows(self) -> Floats:
        """Every number, with a column for each case. Equal columns are equal outcomes."""
        return np.vstack([self.failures, self.exposure, *self.detail.values()])


NO_EVIDENCE = Evidence.of({})


class Posterior:
    """`laws` has those of each component's units, which are neighbours in every array."""

    def __init__(self, priors: Sequence[Prior], laws: Sequence[Sequence[Law]], time: float) -> None:
        self.time = time
        self.priors = [prior.at(time) for prior in priors]
        self.laws = [law for each in laws for law in each]
        self.unit_count = np.array([len(each) for each in laws], np.int64)
        self.first_unit = np.cumsum(self.unit_count) - self.unit_count
        self.owner = np.repeat(np.arange(len(laws)), self.unit_count)
        self.mean_rate = np.array([prior.mean for prior in self.priors], float)
        self.rate_variance = np.array([prior.variance for prior in self.priors], float)
        self.uncertain = np.flatnonzero([not prior.certain for prior in self.priors])
        self.shared = self.uncertain[self.unit_count[self.uncertain] > 1]
        exposures = [law.exposure(time) for law in self.laws]
        self.has_exposure = np.array([h is not None for h in exposures], bool)
        self.exposure = np.array([h or 0.0 for h in exposures], float)

    def units_of(self, components: Ints) -> tuple[Ints, Ints]:
        """The units of these components, and each unit's row among the components."""
        counts = self.unit_count[components]
        rows = np.repeat(np.arange(components.size), counts)
        within = np.arange(rows.size) - (np.cumsum(counts) - counts)[rows]
        return self.first_unit[components][rows] + within, rows

    def summed(self, by_unit: Floats) -> Floats:
        """Each component's total over its units."""
        if self.owner.size == self.unit_count.size:
            return by_unit
        return np.add.reduceat(by_unit, self.first_unit)

    # At given rates.

    @cached_property
    def _law_number(self) -> Ints:
        numbers: dict[int, int] = {}
        return np.array([numbers.setdefault(id(law), unit) for unit, law in enumerate(self.laws)])

    def _other_laws(self, units: Ints) -> Iterator[tuple[Law, Ints]]:
        """Each law that has no exposure, and the rows where it stands."""
        rows = np.flatnonzero(~self.has_exposure[units])
        for number, own in _grouped(self._law_number[units[rows]]) if rows.size else ():
            yield self.laws[number], rows[own]

    def chances(self, units: Ints, rates: Floats) -> tuple[Floats, Floats]:
        """P(failed) and P(working) of these units at these rates."""
        failed, working = survival(rates * self.exposure[units, None])
        for law, rows in self._other_laws(units):
            failed[rows], working[rows] = law.chances(rates[rows], self.time)
        return failed, working

    def slopes(self, units: Ints, rates: Floats, working: Floats) -> Floats:
        """dq/dλ, given P(working) at the same rates."""
        slopes: Floats = working * self.exposure[units, None]
        for law, rows in self._other_laws(units):
            step = 1e-5 * rates[rows]
            above, below = (law.chances(rates[rows] + s, self.time)[0] for s in (step, -step))
            slopes[rows] = (above - below) / np.where(step > 0, 2 * step, 1.0)
        return slopes

    def true_chances(self, rates: Floats) -> tuple[Floats, Floats]:
        """`chances` of every unit, from a row of rates for each uncertain component."""
        units, rows = self._uncertain_units
        failed, working = self.chances(units, rates[rows] if self.shared.size else rates)
        if units.size == self.owner.size:
            return failed, working
        return replaced(self.nominal[0], units, failed), replaced(self.nominal[1], units, working)

    @cached_property
    def _uncertain_units(self) -> tuple[Ints, Ints]:
        return self.units_of(self.uncertain)

    @cached_property
    def nominal(self) -> tuple[Floats, Floats, Floats]:
        """Each unit's P(failed), P(working) and dq/dλ, at the mean rates."""
        units, rates = np.arange(self.owner.size), self.mean_rate[self.owner, None]
        failed, working = self.chances(units, rates)
        return failed[:, 0], working[:, 0], self.slopes(units, rates, working)[:, 0]

    # After evidence.

    @cached_property
    def _families(self) -> tuple[list[Prior], Ints, Ints]:
        """The stacked priors; and for each component, the number of its family and its row."""
        members: dict[Hashable, list[int]] = {}
        for component in self.uncertain.tolist():
            members.setdefault(self.priors[component].family, []).append(component)
        stacks, (family, row) = [], np.zeros((2, len(self.priors)), np.int64)
        for number, own in enumerate(members.values()):
            stacks.append(self.priors[own[0]].stacked([self.priors[each] for each in own]))
            family[own], row[own] = number, np.arange(len(own))
        return stacks, family, row

    def _factors(self, components: Ints) -> Iterator[tuple[Prior, Any]]:
        """For each family: a prior with a row for each of these components in it, and the rows."""
        stacks, family, row = self._families
        groups = [(0, slice(None))] if len(stacks) == 1 else _grouped(family[components])
        for number, rows in groups if components.size else ():
            yield stacks[number].rows(row[components[rows]]), rows

    @cached_property
    def _closed_forms(self) -> Floats:
        """By unit; NaN where there is none."""
        pairs = zip(self.owner.tolist(), self.laws, strict=True)
        return np.array([self.priors[c].closed_form(law, self.time) for c, law in pairs], float)

    @property
    def in_closed_form(self) -> bool:
        return all(prior.family is not prior for prior in self._families[0])

    def rates(self, evidence: Evidence) -> tuple[Floats, Floats]:
        """The posterior mean and variance of the rate of each component in the evidence."""
        mean, variance = np.empty((2, *evidence.exposure.shape))
        for prior, rows in self._factors(evidence.subjects):
            mean[rows], variance[rows] = prior.rate_after(evidence.seen(rows))
        return mean, variance

    def moments(self, evidence: Evidence) -> tuple[Ints, Moments]:
        """The units of the components in the evidence, and their posterior moments."""
        units, rows = self.units_of(evidence.subjects)
        terms, values = self._closed_forms[units], np.empty((3, units.size, evidence.cases))
        closed, others = np.flatnonzero(~np.isnan(terms)), np.flatnonzero(np.isnan(terms))
        for prior, own in self._factors(self.owner[units[closed]]):
            found = prior.closed_chances(terms[closed[own], None], evidence.seen(rows[closed[own]]))
            if len(found.failed) == units.size:
                return units, found
            values[:, closed[own]] = found
        for unit, own in _grouped(units[others]):
            prior, seen = self.priors[self.owner[unit]], evidence.seen(rows[others[own]])
            values[:, others[own]] = prior.chances_after(self.laws[unit], self.time, seen)
        return units, Moments(*values)

    def unit_moments(self, evidence: Evidence) -> Moments:
        """Of every unit."""
        units, changed = self.moments(evidence)
        return Moments(*(replaced(a, units, b) for a, b in zip(self.before, changed, strict=True)))

    @cached_property
    def before(self) -> Moments:
        """Each unit's moments before any further test."""
        nothing = np.zeros((self.uncertain.size, 1))
        units, moments = self.moments(Evidence(self.uncertain, nothing, nothing))
        certain = (*self.nominal[:2], np.zeros(self.owner.size))
        return Moments(
            *(replaced(a, units, b)[:, 0] for a, b in zip(certain, moments, strict=True))
        )

    def exposure_keeping_mean(self, components: Ints, failures: Floats) -> Floats:
        exposure = np.empty_like(failures)
        for prior, rows in self._factors(components):
            exposure[rows] = prior.exposure_keeping_mean(failures[rows])
        return exposure

    def priors_after(self, evidence: Evidence = NO_EVIDENCE) -> list[Prior]:
        """Of each uncertain component, after one case of evidence."""
        priors = list(self.priors)
        columns = (evidence.subjects, evidence.failures[:, 0], evidence.exposure[:, 0])
        for row, (c, *seen) in enumerate(zip(*(each.tolist() for each in columns), strict=True)):
            priors[c] = priors[c].updated(seen[0], seen[1], evidence.detail.get(row))
        return [priors[component] for component in self.uncertain.tolist()]


def _grouped(labels: Ints) -> Iterator[tuple[int, Any]]:
    """Each label, and the places where it stands."""
    order = np.argsort(labels, kind="stable")
    for group in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if order.size else ():
        yield int(labels[group[0]]), group


def replaced(everywhere: Floats, rows: Ints, values: Floats) -> Floats:
    """A column of `everywhere` for each case, with these rows set to `values`."""
    table = np.empty((everywhere.size, values.shape[1]))
    table[:] = everywhere[:, None]
    table[rows] = values
    return table
