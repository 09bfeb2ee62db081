"""What tests showed, or might show, as arrays with a column for each case."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from reliabkit.common.arrays import Floats, Ints
from reliabkit.model.priors.base import Seen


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
