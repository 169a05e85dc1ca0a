"""Judges a solved job: all its checks, what they have to tell, and the grounds of its verdict."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.progress import Progress
from ...reports.verdict import Checks, DatumKind, GlobalTest
from ...tables.model.findings import Findings
from ..networks.error_limits import warn_of_neglect, warn_of_spent_check
from . import instrument_checks, job_checks, level_checks
from .closures import Closures, SideShotChecks, closures_of, side_shot_checks
from .control import LOCAL
from .faults import JobFaults, faults_of, warn_of_network
from .proposals import Proposal, proposals_of
from .roles import roles_of
from .solution import Solution


@dataclass(frozen=True)
class Assessment:
    """A `solution` and its checks. `role` and `known_misses`, in metres, are per point."""

    solution: Solution
    role: Array
    known_misses: Array
    closures: Closures
    side_shots: SideShotChecks
    faults: JobFaults
    proposals: list[Proposal]

    @classmethod
    def of(cls, solution: Solution, progress: Progress) -> Assessment:
        """Make every check of a solution."""
        closures = closures_of(solution, progress)
        side_shots = side_shot_checks(solution)
        faults = faults_of(solution, closures, side_shots, progress.part(0, 0.6))
        known_misses = solution.known_misses(progress.part(0.6, 1))
        return cls(
            solution, roles_of(solution), known_misses, closures, side_shots, faults, proposals_of(solution)
        )

    def tell(self, findings: Findings) -> None:
        """Tell what the checks found, the faults first."""
        solution = self.solution
        sights, levels = solution.observations.sights, solution.observations.levels
        if sights is not None:
            instrument_checks.warn_of_rounds(sights, findings)
        warn_of_network(self.faults, findings)
        level_checks.tell_of_closures(self.closures, levels, bool(self.faults.of_network), findings)
        job_checks.tell_of_replaced(solution, findings)
        job_checks.tell_of_control(solution, findings)
        level_checks.tell_of_side_shots(self.side_shots, levels, solution.datum.known, findings)
        level_checks.tell_of_sight_lengths(levels, solution.method.limits, findings)
        if sights is not None:
            instrument_checks.tell_of_accuracy(sights, findings)
            if not self.faults.failing:
                instrument_checks.tell_of_agreement(sights, findings)
            instrument_checks.tell_of_unused(solution, sights, findings)
            warn_of_neglect(
                solution.neglect, sights.points.names, solution.sd, findings, reads_deflections=False
            )
        if solution.adjusted is not None and not self.faults.of_network:
            warn_of_spent_check(solution.adjusted, findings)
        job_checks.tell_of_parts(solution, findings)
        job_checks.tell_of_unchecked(solution, self.role, self.proposals, findings)
        job_checks.tell_of_lacking(solution, self.role, findings)

    @property
    def checks(self) -> Checks:
        """The grounds of the verdict."""
        solution = self.solution
        test = GlobalTest.PASSED if solution.is_checked.any() else GlobalTest.UNCHECKED
        if np.isfinite(self.faults.excess):
            test = GlobalTest.ERRORS_TOO_SMALL
        ids = solution.observations.levels.points.ids
        origins = job_checks.holders_of(solution, LOCAL)
        held = np.setdiff1d(np.flatnonzero(solution.datum.known & solution.is_measured), origins)
        return Checks(
            DatumKind.FIXED,
            tuple(ids[held].tolist()),
            test,
            outliers=0,
            faults=self.faults.failing,
            doubts=self.faults.doubts,
            unchecked=len(solution.unchecked),
            heights=int(solution.is_measured.sum()),
            origins=tuple(ids[origins].tolist()),
        )
