"""The verdict on an adjusted network: its causes, what they mean for each row, and its findings."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from ...geodesy.adjustment.causes import Cause, Diagnosis, FieldNotes, Kind, diagnose
from ...geodesy.adjustment.heights import Group
from ...geodesy.arrays import Array
from ...geodesy.errors import InputError, listing
from ...geodesy.progress import SILENT, Progress
from ...reports import adjustment as pages
from ...reports.causes import Fault, Place
from ...reports.report import Report, counted
from ...reports.verdict import Checks, GlobalTest
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.findings import Findings
from ...tables.model.notes import Notes
from ...tables.records.levelling import BENCHMARK
from ...tables.records.links import Links
from .causes import TablePlaces, name_faults, warn_of_faults
from .error_limits import warn_of_spent_check
from .statistics import (
    FAILS_ALONE,
    KEPT,
    NETWORK,
    OUTLIER,
    REMOVED,
    RESIDUAL,
    SD_OBS,
    SUSPECT,
    W_TEST,
    Adjusted,
)

_SHARED_TESTS = {Group.LINE: "its line as a whole", Group.INSTRUMENT: "its setup's instrument height"}
_BEYOND_CHANCE = 0.005  # the share of clean jobs whose worst test is as bad


@dataclass(frozen=True)
class Judged(Adjusted):
    """An adjusted network with its `diagnosis`, and the `faults` that this names.

    `doubts` are further faults that ask for a look, but do not fail the job.
    """

    diagnosis: Diagnosis
    faults: list[Fault]
    doubts: Sequence[Fault] = ()

    @property
    def named(self) -> list[Fault]:
        """The faults, and then the doubts."""
        return [*self.faults, *self.doubts]

    @classmethod
    def by(cls, adjusted: Adjusted, diagnosis: Diagnosis, place_of: Callable[[Cause], Place]) -> Judged:
        """Judge an adjustment by its `diagnosis`. `place_of` finds a cause in the inputs."""
        faults = name_faults(adjusted.network, diagnosis, place_of)
        return cls(
            adjusted.network, adjusted.options, adjusted.heights, adjusted.adjustment, diagnosis, faults
        )

    @cached_property
    def _rank(self) -> Array:
        """For each observation, the first rank among the causes that lie in it, or 0."""
        rank = np.zeros(len(self.network.sd), dtype=np.int64)
        for cause in reversed(self.diagnosis.causes):
            if cause.kind is not Kind.INDEX:
                rank[cause.rows] = cause.rank
        return rank

    @cached_property
    def _is_unexplained(self) -> Array:
        """For each observation, whether it fails its test at full weight, and no cause accounts for that."""
        is_failing = self.adjustment.outlier & (self.adjustment.weight_factor == 1)
        return is_failing & ~self.diagnosis.is_explained & (self._rank == 0)

    @cached_property
    def _is_suspect(self) -> Array:
        """For each observation, whether a cause lies in it, or it fails its test for no known reason."""
        is_dealt_with = self.adjustment.outlier & (self.adjustment.weight_factor < 1)
        return (self._rank > 0) | is_dealt_with | (self._is_unexplained & (not self._are_outliers_chance))

    @cached_property
    def _are_outliers_chance(self) -> bool:
        """Whether the tests that still fail are no worse than so many tests are by chance."""
        if self.diagnosis.is_too_noisy:
            return False
        tests = self.adjustment.w_test / np.fmax(self.diagnosis.excess, 1)
        limit = -special.ndtri(_BEYOND_CHANCE / 2 / max(np.isfinite(tests).sum(), 1))
        return bool(self.faults) or not (np.abs(tests[self._is_unexplained]) > limit).any()

    def _note_outliers(self, notes: Notes, rows: Array, subject: str, remedy: str, code: str) -> None:
        """Note that the `subject` of these `rows` fails its test. It is a warning unless that is chance."""
        if self._are_outliers_chance:
            notes.add(rows, f"{subject} fails its test, as a few among many do by chance")
        else:
            notes.warn(
                rows, f"{subject} fails the outlier test, and is still in the result", remedy, code=code
            )

    def _rows_of(self, groups: Array) -> Array:
        """Return the observation of each row of a table, whose rows are of these `groups`."""
        rows = np.empty(len(groups), dtype=np.int64)
        for group in np.unique(groups):
            rows[groups == group] = np.flatnonzero(self.network.group == group)
        return rows

    def test_columns(self, group: Group | Array, notes: Notes) -> dict[Column, Array]:
        """Return the residuals and tests for the table that the `notes` are on, and note its outliers.

        `group` is the kind of observation of all its rows, or of each.
        """
        groups = np.full(len(notes.texts), group)
        rows = self._rows_of(groups)
        adjustment = self.adjustment
        network_values = {
            RESIDUAL: adjustment.solution.residual,
            SD_OBS: adjustment.sd,
            columns.REDUNDANCY: adjustment.solution.redundancy,
            W_TEST: adjustment.w_test,
            columns.MDB: adjustment.mdb,
            OUTLIER: self._with_shared_errors(adjustment.outlier),
            SUSPECT: self._with_shared_errors(self._is_suspect),
            REMOVED: adjustment.removed,
            KEPT: adjustment.weight_factor,
        }
        values = {column: cells[rows] for column, cells in network_values.items()}
        is_removed = values[REMOVED] > 0
        is_in_result = adjustment.outlier[rows] & ~is_removed
        values[FAILS_ALONE] = self._is_suspect[rows]
        notes.warn(
            is_removed,
            "left out by data snooping, as it fails the outlier test",
            "Check it in the field book. The heights do not rest on it.",
            code="outlier_left_out",
        )
        notes.warn(
            is_in_result & (values[KEPT] < 1),
            "an outlier; its weight was lowered",
            code="outlier_weight_lowered",
        )
        for rank, fault in enumerate(self.faults, 1):
            notes.add(values[OUTLIER] & (self._rank[rows] == rank), _note_of(fault, rank))
        is_explained = self._with_shared_errors(self.diagnosis.is_explained)[rows] & ~values[SUSPECT]
        notes.add(is_explained, "it fails its test only because of an error elsewhere")
        remedy = "One error can make its neighbours fail too: start with the largest standardised residual."
        self._note_outliers(notes, self._is_unexplained[rows], "it", remedy, "outlier_in_result")
        notes.add(np.isnan(values[columns.MDB]) & ~is_removed, "no other observation checks it")

        sights = np.flatnonzero(groups == Group.SIGHT)
        if len(sights):
            self._note_shared_errors(sights, notes)
        return {**values, columns.NOTE: notes.texts}

    def _with_shared_errors(self, is_marked: Array) -> Array:
        """Return the observations `is_marked`, with the sights of any line or setup among them."""
        with_sights = is_marked.copy()
        for group in _SHARED_TESTS:
            with_sights[: len(self.network.sights.sd)] |= self.network.of_effect(group, is_marked) > 0
        return with_sights

    def _note_shared_errors(self, sights: Array, notes: Notes) -> None:
        """Note the rows `sights` whose line or setup fails as a whole. Their residuals hardly show it."""
        network, adjustment = self.network, self.adjustment
        remedy = "Check the heights above the marks, the target, and what the ray passes over."
        for group, subject in _SHARED_TESTS.items():
            fails = network.of_effect(group, self._is_unexplained) > 0
            self._note_outliers(notes, sights[fails], subject, remedy, "group_outlier_in_result")
            is_freed = network.of_effect(group, adjustment.outlier & (adjustment.weight_factor < 1)) > 0
            text = f"{subject} is an outlier, and no longer holds the heights"
            notes.warn(sights[is_freed], text, remedy, code="group_outlier_freed")

    def station_notes(self, notes: Notes) -> Array:
        """Note the stations whose height is undetermined, unchecked or at fault, and return all notes."""
        count = len(notes.texts)
        is_undetermined = np.isnan(self.heights.sd_height[:count])
        has_benchmarks = BENCHMARK.name in notes.table.names
        is_turning_point = notes.table.quietly().flags(BENCHMARK) == 0 if has_benchmarks else False
        notes.add(is_undetermined & is_turning_point, "a turning point, which is in no section")
        notes.warn(
            is_undetermined & np.logical_not(is_turning_point),
            "no observation reaches it, so its height is undetermined",
            code="height_undetermined",
        )
        self._note_measured_heights(notes, Group.KNOWN_HEIGHT, "known", "Check the height and the mark.")
        self._note_measured_heights(notes, Group.GNSS, "GNSS", "Check the antenna's height.")
        for cause in self.diagnosis.causes:
            if cause.kind is Kind.KNOWN_HEIGHT:
                fault = self.faults[cause.rank - 1]
                notes.add(np.array(cause.stations), _note_of(fault, cause.rank))
        return notes.texts

    def _note_measured_heights(self, notes: Notes, group: Group, kind: str, remedy: str) -> None:
        """Note the stations whose height of this `group` was left out or fails its test."""
        adjustment, stations = self.adjustment, self.network.measured_station
        is_own = self.network.group == group
        is_removed = is_own & (adjustment.removed > 0)
        is_lowered = is_own & adjustment.outlier & (adjustment.weight_factor < 1) & ~is_removed
        code = f"{kind.lower()}_height"
        notes.warn(stations[is_removed], f"data snooping left out its {kind} height", code=f"{code}_left_out")
        text = f"its {kind} height is an outlier; its weight was lowered"
        notes.warn(stations[is_lowered], text, remedy, code=f"{code}_outlier")
        failing = stations[is_own & self._is_unexplained]
        self._note_outliers(notes, failing, f"its {kind} height", remedy, f"{code}_outlier")

    @cached_property
    def _unchecked(self) -> tuple[int, int]:
        """How many heights nothing checks, and how many were found in all."""
        network = self.network
        is_found = network.observed.copy()
        is_found[network.anchors] = network.datum.free
        return int((is_found & ~self.diagnosis.is_checked).sum()), int(is_found.sum())

    def _global_test(self) -> GlobalTest:
        """Return how the global test comes out, once the causes are mended."""
        adjustment = self.adjustment
        if not adjustment.dof:
            return GlobalTest.UNCHECKED
        if self.diagnosis.is_too_noisy:
            return GlobalTest.ERRORS_TOO_SMALL
        if np.isnan(self.diagnosis.excess):
            return GlobalTest.NOT_POSSIBLE
        lowest_m0, _ = adjustment.m0_limits
        return GlobalTest.PASSED if adjustment.m0 >= lowest_m0 else GlobalTest.ERRORS_TOO_LARGE

    @cached_property
    def checks(self) -> Checks:
        """The results of the tests, for the verdict. Its counts are of the inputs' rows."""
        network, adjustment = self.network, self.adjustment
        is_row = (network.group < Group.SET) & ~network.is_prior

        def rows(is_marked: Array) -> int:
            return int((self._with_shared_errors(is_marked) & is_row).sum())

        has_full_weight = adjustment.weight_factor == 1
        is_lowered = adjustment.outlier & ~has_full_weight & (adjustment.removed == 0)
        unchecked, heights = self._unchecked
        return Checks(
            pages.datum_kind(network),
            tuple(network.names[station] for station in network.anchors),
            self._global_test(),
            outliers=rows(self._is_suspect & has_full_weight),
            left_out=rows(adjustment.removed > 0),
            faults=self.faults,
            doubts=self.doubts,
            unchecked=unchecked,
            heights=heights,
            by_chance=rows(self._is_unexplained & ~self._is_suspect) if self.diagnosis.passes else 0,
            lowered=rows(is_lowered),
            misses=self._misses,
        )

    def _misses(self) -> dict[str, float]:
        """Return the miss of each held station. There is none where k or the geoid needs them all held."""
        if self.network.datum.free:
            return {}
        try:
            misses = self.held_misses(SILENT)
        except InputError:
            return {}
        return {self.network.names[station]: float(misses[station]) for station in self.network.anchors}

    def judge(self, findings: Findings) -> None:
        """Warn of the faults, and of what concerns the adjustment as a whole."""
        network, adjustment, diagnosis = self.network, self.adjustment, self.diagnosis
        warn_of_faults(self.named, findings)
        priors = np.flatnonzero(adjustment.outlier & network.is_prior & ~diagnosis.is_explained)
        if len(priors):
            text = f"the prior does not fit {network.describe_touched(priors)}"
            findings.warn(NETWORK, text, "Raise K_PRIOR_SD.", code="prior_does_not_fit")
        unchecked, heights = self._unchecked
        if adjustment.dof and not self.faults:
            warn_of_spent_check(self, findings)
        if not adjustment.dof and not self.faults:
            text = "nothing checks the heights, and their errors rest on the given ones alone"
            findings.warn(NETWORK, f"there is no redundancy: {text}", code="no_redundancy")
        elif unchecked:
            is_unchecked = network.observed & ~diagnosis.is_checked
            named = listing(f"'{network.names[station]}'" for station in np.flatnonzero(is_unchecked))
            text = f"nothing checks {unchecked} of the {counted(heights, 'height')}: {named}"
            findings.info(NETWORK, text, "A second way to a point would check it.", code="heights_unchecked")
        if diagnosis.is_too_noisy:
            mended = " even without the named faults," if self.faults else ""
            findings.warn(
                NETWORK,
                f"the global test fails:{mended} the residuals are {diagnosis.excess:.2f} times what the "
                "given errors allow",
                "No single fault explains that. Check the given errors, the units, and the model.",
                code="global_test_failed",
            )
        elif 0 < adjustment.dof < 3 and self._are_errors_scaled and not self.faults:
            text = "with under three degrees of freedom, errors scaled by the residuals are unreliable"
            findings.warn(NETWORK, text, "Try VARIANCE=apriori.", code="few_degrees_of_freedom")

    @property
    def _are_errors_scaled(self) -> bool:
        return self.options.a_posteriori and not self.network.loose_groups

    def overview(self, report: Report, system: str) -> None:
        """Add the faults and the adjustment's main figures to a report. `system` names the heights."""
        pages.faults(report, self.named)
        pages.overview(report, self.network, self.adjustment, self.checks, system)

    def residuals(self, report: Report) -> None:
        """Add the residuals to a report. Only the suspect ones stand out."""
        pages.residuals(report, self.network, replace(self.adjustment, outlier=self._is_suspect))


def _note_of(fault: Fault, rank: int) -> str:
    """Return the note for a row in which this fault lies, or may lie."""
    return fault.text() if len(fault.rivals) == 1 else f"it is one of the rivals for the fault of rank {rank}"


def judge_levelling(adjusted: Adjusted, links: Links, progress: Progress) -> Judged:
    """Judge a network that has only the levelled differences `links`, and perhaps GNSS heights."""
    sources = {Group.LEVELLING: (links.table, np.arange(len(links)))}
    places = TablePlaces(adjusted.network, links.stations.table, sources)
    return Judged.by(
        adjusted,
        diagnose(adjusted.network, adjusted.adjustment, FieldNotes(), adjusted.options.relative, progress),
        places,
    )
