"""A solved job as the rows of its outputs."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from ...geodesy.adjustment.heights import Group
from ...geodesy.arrays import Array, fill, spread
from ...geodesy.numbering import positions_in
from ...geodesy.positions import Positions
from ...tables.model import columns, shapes
from ...tables.model.column import Column
from ...tables.model.notes import note_column
from ...tables.model.rows import Rows
from ...tables.records.levelling import SETUPS
from ..data.importobservations import H_KIND, RECORD
from ..framework.outputs import TableOutput
from ..levelling.closures import LOOP_LENGTH, OBSERVED, ROUTE
from ..levelling.tolerances import ALLOWED, PASSED
from ..networks.causes import OUTPUT_CAUSES, cause_rows
from ..networks.statistics import OUTLIER, RESIDUAL, SD_OBS, W_TEST
from . import outputs
from .assessment import Assessment
from .closures import Closures, SideShotChecks
from .control import KNOWN, LOCAL
from .level_checks import route_of
from .proposals import Proposal
from .roles import BACKSIGHT
from .sights import JobSights
from .solution import Solution


def results_of(
    assessment: Assessment, positions: Positions, grid_unit: float
) -> dict[TableOutput, Rows | Callable[[], Rows]]:
    """Return all outputs. Those that few runs ask for are made only when they are."""
    solution, faults = assessment.solution, assessment.faults
    ids = solution.observations.levels.points.ids
    causes = cause_rows([*faults.failing, *faults.doubts])
    ends = [positions_in(ids, causes.values[column]) for column in (columns.FROM_ID, columns.TO_ID)]
    suspects = faults.sights, faults.levels
    return {
        outputs.OUTPUT: point_rows(solution, assessment.role, positions, grid_unit),
        outputs.OUTPUT_OBSERVATIONS: observation_rows(solution, assessment.side_shots, suspects, positions),
        OUTPUT_CAUSES: replace(causes, shapes=shapes.lines(positions, *ends)),
        outputs.OUTPUT_CONTROL: control_rows(solution, assessment.known_misses, positions),
        outputs.LOOPS: cache(partial(loop_rows, solution, assessment.closures, positions)),
        outputs.OUTPUT_PAIRS: cache(partial(pair_rows, assessment.proposals, ids, positions)),
    }


def point_rows(solution: Solution, role: Array, positions: Positions, grid_unit: float) -> Rows:
    """Return a row for each point. Its coordinates are in a unit of `grid_unit` metres."""
    points = solution.observations.levels.points
    count = len(points)
    is_measured, has_height = solution.is_measured, np.isfinite(solution.height)
    datum = np.append(solution.holders.kind, "")[solution.part]
    notes = [
        (~has_height & (role == BACKSIGHT), "it was only sighted without a distance, so it has no height"),
        (~has_height & (role != BACKSIGHT), "no observation in use gives it a height"),
        (has_height & ~is_measured, "no observation in use reaches it, so it keeps its given height"),
        (is_measured & solution.datum.known, "held"),
        (datum == LOCAL, "a local height"),
        (solution.has_rounds & solution.is_checked, "rounds check its readings, but not its target height"),
    ]
    notes += [
        (points.numbers([kept]), f"also called '{name}'") for name, kept in points.survey.renamed.items()
    ]
    is_placed = np.isfinite(points.places)
    values = {
        columns.ID: points.ids,
        columns.H_ADJ: solution.height,
        columns.SD_H: solution.sd,
        outputs.H_FIELD: fill(
            points.values("recorded"), fill(solution.control.of_points(count, True), points.values("height"))
        ),
        outputs.ROLE: role,
        outputs.PART: np.where(is_measured, solution.part + 1, np.nan),
        outputs.CHECKED: solution.is_checked,
        outputs.DATUM: datum,
        columns.EASTING: np.where(is_placed, points.places.real, np.nan) / grid_unit,
        columns.NORTHING: np.where(is_placed, points.places.imag, np.nan) / grid_unit,
        outputs.PLACED: np.select([np.isfinite(points.file_places), is_placed], ["file", "provisional"], ""),
        H_KIND: points.values("kind_name"),
        columns.NOTE: note_column(count, notes),
    }
    return Rows(values, None, shapes.points(positions))


def _tests(solution: Solution, group: Group, rows: Array, count: int) -> dict[Column, Array]:
    """Return the adjustment's figures for `count` observations of a group, of which the `rows` are in it."""
    figures = {outputs.USED: np.isin(np.arange(count), rows)}
    if solution.adjusted is None:
        return figures | {column: np.full(count, np.nan) for column in (SD_OBS, W_TEST, columns.REDUNDANCY)}
    adjustment = solution.adjusted.adjustment
    is_own = solution.adjusted.network.group == group
    of_network = {
        SD_OBS: adjustment.sd,
        W_TEST: adjustment.w_test,
        columns.REDUNDANCY: adjustment.solution.redundancy,
    }
    return figures | {column: spread(values[is_own], rows, count) for column, values in of_network.items()}


def _rise_of_sights(solution: Solution, sights: JobSights) -> Array:
    """Return the height difference of each sight, with the k that the adjustment found."""
    k = np.full(len(sights), solution.method.refraction.k)
    if solution.adjusted is not None:
        k[solution.selection.sights] = solution.adjusted.heights.k
    return sights.geometry.height_difference(k, fill(solution.height[sights.start], 0))


def residuals_of(solution: Solution) -> Array:
    """Return the adjusted less the observed difference of each sight, and then of each levelled one."""
    sights, levels = solution.observations.sights, solution.observations.levels
    start, end, rise = levels.start, levels.end, levels.rise
    if sights is not None:
        start, end = np.r_[sights.start, start], np.r_[sights.end, end]
        rise = np.r_[_rise_of_sights(solution, sights), rise]
    is_comparable = (solution.part[start] == solution.part[end]) | ~solution.is_measured[end]
    return np.where(is_comparable, solution.height[end] - solution.height[start] - rise, np.nan)


def _sight_values(solution: Solution, sights: JobSights, suspects: Array) -> dict[Column, Array]:
    count = len(sights)
    rows = solution.selection.sights
    has_wrong_face, is_stray = sights.wrong_rounds
    tests = _tests(solution, Group.SIGHT, rows, count)
    notes = [
        (sights.is_left_out, "left out"),
        (sights.is_orientation & ~tests[outputs.USED], "it only set the circle"),
        (np.isnan(sights.rough_rise) & ~sights.is_orientation, "it has no distance"),
        (np.unique(sights.rounds.sight[has_wrong_face]), "its two faces disagree"),
        (np.unique(sights.rounds.sight[is_stray]), "its rounds disagree"),
    ]
    is_suspect = np.isin(np.arange(count), np.r_[suspects, sights.rounds.sight[has_wrong_face | is_stray]])
    return {
        outputs.KIND: np.where(sights.is_orientation, "orientation", "sight"),
        columns.DH: _rise_of_sights(solution, sights),
        **tests,
        OUTLIER: is_suspect,
        outputs.LEFT_OUT: sights.is_left_out,
        columns.LENGTH: sights.across,
        outputs.ROUNDS: sights.means.rounds,
        columns.FILE: sights.file,
        RECORD: sights.line,
        outputs.KEY: np.array([sights.key(sight) for sight in range(count)], dtype=object),
        columns.NOTE: note_column(count, notes),
    }


def _level_values(solution: Solution, side_shots: SideShotChecks, suspects: Array) -> dict[Column, Array]:
    levels = solution.observations.levels
    count = len(levels)
    disagreeing = side_shots.rows[side_shots.failing]
    notes = [
        (levels.is_left_out, "left out"),
        (levels.is_return, "it ends where it starts"),
        (np.setdiff1d(side_shots.rows, disagreeing), "it agrees with the other reading of its point"),
        (disagreeing, "it disagrees with the other reading of its point"),
    ]
    return {
        outputs.KIND: np.select([levels.is_side, levels.run > 0], ["side_shot", "setup"], "difference"),
        columns.DH: levels.rise,
        **_tests(solution, Group.LEVELLING, solution.selection.levels, count),
        OUTLIER: np.isin(np.arange(count), np.r_[suspects, disagreeing]),
        outputs.LEFT_OUT: levels.is_left_out,
        columns.LENGTH: levels.length,
        outputs.ROUNDS: np.full(count, np.nan),
        columns.FILE: levels.file,
        RECORD: levels.line,
        outputs.KEY: np.array([levels.key(row) for row in range(count)], dtype=object),
        columns.NOTE: note_column(count, notes),
    }


def observation_rows(
    solution: Solution, side_shots: SideShotChecks, suspects: tuple[Array, Array], positions: Positions
) -> Rows:
    """Return a row for each sight, and then for each levelled difference. The `suspects` are rows of each."""
    sights, levels = solution.observations.sights, solution.observations.levels
    suspect_sights, suspect_levels = suspects
    values = _level_values(solution, side_shots, suspect_levels)
    start, end = levels.start, levels.end
    if sights is not None:
        of_sights = _sight_values(solution, sights, suspect_sights)
        values = {column: np.concatenate([of_sights[column], cells]) for column, cells in values.items()}
        start, end = np.r_[sights.start, start], np.r_[sights.end, end]
    ends = {columns.FROM_ID: levels.points.ids[start], columns.TO_ID: levels.points.ids[end]}
    values = {**ends, **values, RESIDUAL: residuals_of(solution)}
    return Rows(values, None, shapes.lines(positions, start, end))


def control_rows(solution: Solution, known_misses: Array, positions: Positions) -> Rows:
    """Return a row for each known height, and then for each control height of a point that was observed."""
    control, points = solution.control, solution.observations.levels.points
    known = np.flatnonzero(solution.known.is_known)
    miss = np.where(solution.is_check, solution.miss, np.nan)
    if (sights := solution.observations.sights) is not None:
        bare = solution.observations.orientations
        by_angle = spread(
            solution.height[sights.start[bare]] + sights.rough_rise[bare], sights.end[bare], len(points)
        )
        is_only_sighted = ~solution.is_measured[control.point] & ~control.is_stand_in
        miss = np.where(is_only_sighted, by_angle[control.point] - control.height, miss)
    is_held = (
        solution.datum.known[control.point]
        & ~solution.known.is_known[control.point]
        & (solution.raw_miss == 0)
    )
    miss = np.where(is_held, known_misses[control.point], miss)
    rows = np.flatnonzero(solution.is_measured[control.point] | np.isfinite(miss))
    entries = [control.entries[row] for row in rows]
    nothing = np.full(len(known), np.nan)
    point = np.r_[known, control.point[rows]]
    values = {
        columns.ID: points.ids[point],
        outputs.GIVEN: np.r_[solution.known.height[known], control.height[rows]],
        outputs.SOURCE: np.array(
            [KNOWN] * len(known) + [entry.source.name.lower() for entry in entries], dtype=object
        ),
        outputs.HELD: np.r_[solution.is_measured[known], is_held[rows]],
        outputs.MISS: np.r_[known_misses[known], miss[rows]],
        ALLOWED: np.r_[nothing, np.where(solution.is_check, solution.allowed_miss, np.nan)[rows]],
        PASSED: np.r_[nothing, solution.control_passes[rows]],
        columns.FILE: np.array([""] * len(known) + [entry.file for entry in entries], dtype=object),
        RECORD: np.r_[nothing, [entry.line or np.nan for entry in entries]],
    }
    return Rows(values, None, shapes.points(positions[point]))


def loop_rows(solution: Solution, closures: Closures, positions: Positions) -> Rows:
    """Return a row for each misclosure of the levelling."""
    levels = solution.observations.levels
    routes = [" – ".join(route_of(closures, number, levels)) for number in range(len(closures.kind))]
    values = {
        ROUTE: np.array(routes, dtype=object),
        outputs.LOOP_KIND: closures.kind,
        LOOP_LENGTH: closures.length,
        SETUPS: closures.setups,
        OBSERVED: closures.misclosure,
        ALLOWED: closures.allowed,
        PASSED: closures.passed,
    }
    return Rows(values, None, shapes.paths(positions, closures.points))


def pair_rows(proposals: Sequence[Proposal], ids: Array, positions: Positions) -> Rows:
    """Return a row for each two points that may be one."""
    point = np.array([proposal.point for proposal in proposals], dtype=np.int64)
    other = np.array([proposal.other for proposal in proposals], dtype=np.int64)
    values = {
        columns.FROM_ID: ids[point],
        columns.TO_ID: ids[other],
        outputs.REASON: np.array([proposal.reason for proposal in proposals], dtype=object),
        outputs.DIFFERENCE: np.array([proposal.difference for proposal in proposals]),
        outputs.SAME_ENTRY: np.array(
            [f"{name}={kept}" for name, kept in zip(ids[point], ids[other])], dtype=object
        ),
        columns.FILE: np.array([proposal.file for proposal in proposals], dtype=object),
        RECORD: np.array([proposal.line for proposal in proposals]),
    }
    return Rows(values, None, shapes.lines(positions, point, other))
