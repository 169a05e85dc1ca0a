"""Pairs the runs between two benchmarks into a section. In metres."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, divide, groups, number_keys


def setups_error(setups: Array, per_setup: float) -> Array:
    """Return the error of a run of so many `setups`, each with an error of `per_setup` metres."""
    return per_setup * np.sqrt(setups)


def error_of_mean(sd: Array, runs: Array) -> Array:
    """Return the error of the mean of so many `runs`, each with the error `sd`."""
    return sd / np.sqrt(runs)


@dataclass(frozen=True)
class Sections:
    """The sections of a levelling, and the runs that belong to each.

    `start` and `end` are per section, as its first run has them. Per run, `number` is its section and `sign`
    is 1 forward and -1 back.
    """

    start: Array
    end: Array
    number: Array
    sign: Array

    @classmethod
    def of(cls, start: Array, end: Array) -> Sections:
        """Group the runs from the benchmarks `start` to `end` into sections, in the order first levelled."""
        number, _ = number_keys(frozenset(ends) for ends in zip(start.tolist(), end.tolist()))
        _, first = np.unique(number, return_index=True)
        return cls(start[first], end[first], number, np.where(start == start[first][number], 1, -1))

    @property
    def runs(self) -> Array:
        """The number of runs in each section."""
        return np.bincount(self.number)

    def mean(self, values: Array) -> Array:
        """Return each section's mean of those `values` [runs] that are known."""
        is_known = np.isfinite(values)
        sums = np.bincount(self.number, np.where(is_known, values, 0))
        return divide(sums, np.bincount(self.number, is_known))

    def mean_rise(self, rise: Array) -> Array:
        """Return each section's mean forward height difference, from each run's `rise`."""
        return self.mean(self.sign * rise)

    def mean_error(self, sd: Array) -> Array:
        """Return the error of `mean_rise`, from the runs' own errors `sd`."""
        return np.sqrt(np.bincount(self.number, sd**2)) / self.runs

    def largest(self, values: Array) -> Array:
        """Return for each section that of its runs' `values` which is furthest from zero."""
        size = np.nan_to_num(np.abs(values), nan=-1).round(12)
        return np.array([values[runs[size[runs].argmax()]] for runs in groups(self.number)])

    def _deviations(self, rise: Array) -> Array:
        return self.sign * rise - self.mean_rise(rise)[self.number]

    def difference(self, rise: Array) -> Array:
        """Return each section's discrepancy, from each run's `rise`; NaN for a single run.

        Of two runs, it is the forward plus the back difference. Of more, it is the most by which one differs
        from the mean of the others.
        """
        runs = self.runs[self.number]
        from_others = self._deviations(rise) * divide(runs, runs - 1)
        return self.largest(self.sign * from_others)

    def forward_and_back(self, rise: Array) -> Array:
        """Return each section's mean forward plus mean back `rise`; NaN unless it has both."""
        forward = self.mean(np.where(self.sign > 0, rise, np.nan))
        back = self.mean(np.where(self.sign < 0, rise, np.nan))
        return forward + back

    def error_per_kilometre(self, rise: Array, length: Array, counted: Array) -> float:
        """Estimate the error of 1 km of double run, in metres, from the sections that `counted` marks.

        `rise` is per run and `length` per section, in metres. With two runs each, it is ½ √(Σ (d²/L) / n),
        for n differences d over L km.
        """
        squares = np.bincount(self.number, self._deviations(rise) ** 2) / (length / 1000)
        counted = counted & np.isfinite(squares)
        dof = (self.runs - 1)[counted].sum()
        return float(np.sqrt(squares[counted].sum() / dof / 2)) if dof else np.nan

    def lines(self, counted: Array) -> list[Array]:
        """Split the sections that `counted` marks into lines, wherever one does not touch the one before."""
        sections = np.flatnonzero(counted)
        ends = [{self.start[section], self.end[section]} for section in sections]
        breaks = [place for place in range(1, len(ends)) if not ends[place] & ends[place - 1]]
        return np.split(sections, breaks) if len(sections) else []
