"""Solves a job: every point's height and error, the control with its misses, and what is checked."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ...fieldfiles.survey import Source
from ...geodesy.adjustment.connections import checked_stations
from ...geodesy.adjustment.heights import Datum
from ...geodesy.adjustment.refraction_models import RefractionModel
from ...geodesy.adjustment.statistics import Options
from ...geodesy.adjustment.unknown_deflections import Neglect, UnknownDeflections
from ...geodesy.arrays import Array, fill
from ...geodesy.constants import MEAN_RADIUS
from ...geodesy.heighting.lines import carried_heights
from ...geodesy.levelling.tolerances import Tolerances, verdict
from ...geodesy.numbering import line_keys, number_rows
from ...geodesy.progress import Progress
from ..networks.statistics import Adjusted
from .control import FileControl, Holders, best_holders, datum_shifts, first_holders
from .decisions import KnownHeights
from .network import Observations, Selection, job_network, select, with_side_shot_means

_SD_FACTOR = 3  # errors of a height by which a control point may miss it
_CONTROL_ERROR = 0.01  # metres by which a control height itself may be off, beside a total station's sights


@dataclass(frozen=True)
class Method:
    """How a job is adjusted and judged. `sd_deflection` is the scatter of unknown deflections, in radians."""

    refraction: RefractionModel
    options: Options
    limits: Tolerances
    sd_deflection: float


@dataclass(frozen=True)
class Solution:
    """A job with these `holders`, once it is `adjusted`. That is None if no observation gives a height.

    Arrays are per point and in metres, unless they are said to belong to the control.
    """

    observations: Observations
    method: Method
    known: KnownHeights
    control: FileControl
    selection: Selection
    holders: Holders
    datum: Datum
    adjusted: Adjusted | None

    @property
    def part(self) -> Array:
        return self.selection.part

    @property
    def is_measured(self) -> Array:
        return self.part >= 0

    @cached_property
    def height(self) -> Array:
        """A point that nothing reaches keeps the height that the user or the file gives it."""
        count = len(self.part)
        given = fill(self.known.height, self.control.of_points(count))
        if self.adjusted is None:
            return given
        height = with_side_shot_means(self.adjusted.heights.height, self.observations, self.datum.known)
        return np.where(self.is_measured, height, given)

    @cached_property
    def deflections(self) -> UnknownDeflections:
        """The deflections of the vertical at the stations of the adjusted sights. A job knows none."""
        sights, rows = self.observations.sights, self.selection.sights
        azimuth = np.zeros(0) if sights is None else sights.azimuth[rows]
        return UnknownDeflections(self.method.sd_deflection, azimuth, np.ones(len(rows), dtype=bool))

    @cached_property
    def sd(self) -> Array:
        if self.adjusted is None:
            return np.full(len(self.part), np.nan)
        of_deflections = self.deflections.errors(self.adjusted.network, self.adjusted.adjustment.solution)
        return np.where(self.is_measured, np.hypot(self.adjusted.heights.sd_height, of_deflections), np.nan)

    @cached_property
    def neglect(self) -> Neglect | None:
        """What usual deflections would do to the heights, if that matters and the errors leave it out."""
        if self.adjusted is None:
            return None
        adjusted = self.adjusted
        return self.deflections.neglect(adjusted.network, adjusted.adjustment.solution, self.height, self.sd)

    @cached_property
    def levelled_tolerance(self) -> Array:
        """What the levelling from the datum to each point may miss by; NaN where no levelling leads."""
        levels, limits = self.observations.levels, self.method.limits
        rows = np.r_[self.observations.on_lines, self.observations.side_shots]
        held = np.flatnonzero(self.datum.known)
        if not len(rows) or not len(held):
            return np.full(len(self.part), np.nan)
        rows = rows[number_rows(line_keys(levels.start[rows], levels.end[rows])).first]

        def from_datum(amount: Array) -> Array:
            is_usable = np.isfinite(amount[rows])
            ends = levels.start[rows][is_usable], levels.end[rows][is_usable]
            graph = csr_matrix((amount[rows][is_usable], ends), shape=(len(self.part),) * 2)
            total = dijkstra(graph, directed=False, indices=held, min_only=True)
            return np.where(np.isfinite(total), total, np.nan)

        length = fill(levels.length, 2 * limits.sight * levels.setups)
        return limits.of_loop.allowed(from_datum(length), np.maximum(from_datum(levels.setups), 1))

    @cached_property
    def _curvature(self) -> Array:
        """What curvature adds to each height on the way from the datum. Controllers may leave it out."""
        sights, rows, level_rows = self.observations.sights, self.selection.sights, self.selection.levels
        of_sights = np.zeros(0) if sights is None else sights.across[rows] ** 2 / (2 * MEAN_RADIUS)
        start, end = self.observations.ends(rows, level_rows)
        at_datum = np.where(self.datum.known, 0, np.nan)
        return fill(carried_heights(at_datum, start, end, np.r_[of_sights, np.zeros(len(level_rows))]), 0)

    @cached_property
    def allowed_miss(self) -> Array:
        """Per entry of the control: by how much it may miss."""
        point = self.control.point
        curvature = np.abs(self._curvature[point]) * (self.control.source != Source.KEYED_IN)
        by_sights = _CONTROL_ERROR + _SD_FACTOR * self.sd[point] + curvature
        own_sd = fill(self.control.values("sd"), 0)
        holder_sd = np.r_[own_sd, 0][np.r_[self.holders.entry, -1][self.part[point]]]
        return fill(self.levelled_tolerance[point], by_sights) + _SD_FACTOR * np.hypot(own_sd, holder_sd)

    @cached_property
    def raw_miss(self) -> Array:
        """Per entry of the control: the adjusted less the given height; NaN where nothing reaches it."""
        point = self.control.point
        return np.where(self.is_measured[point], self.height[point] - self.control.height, np.nan)

    @cached_property
    def datum_shift(self) -> Array:
        """Per entry of the control: how far the user's datum is above the file's."""
        return datum_shifts(self.part, self.control, self.raw_miss, self.known.is_known)

    @property
    def miss(self) -> Array:
        """Per entry of the control: its miss, without a difference of the datums."""
        return self.raw_miss - self.datum_shift

    @cached_property
    def is_check(self) -> Array:
        """Per entry of the control: whether it is compared with the result.

        Heights that the instrument carried are not, once readings are left out from which it computed them.
        """
        control, sights = self.control, self.observations.sights
        has_left_out = self.observations.levels.is_left_out.any() or (
            sights is not None and sights.is_left_out.any()
        )
        is_outdated = (control.source == Source.CARRIED) & has_left_out
        is_result = control.values("is_result") == 1
        is_held = self.known.is_known[control.point] | (
            self.datum.known[control.point] & (self.raw_miss == 0)
        )
        is_held |= (self.datum_shift != 0) & (self.miss == 0)  # the shift was taken from it
        return np.isfinite(self.raw_miss) & ~control.is_stand_in & ~is_held & ~is_outdated & ~is_result

    @cached_property
    def control_passes(self) -> Array:
        """Per entry of the control: 1 if it agrees with the result, 0 if not, and NaN if it is no check."""
        return np.where(self.is_check, verdict(self.miss, self.allowed_miss), np.nan)

    @cached_property
    def has_rounds(self) -> Array:
        """Whether a point that is never a station was sighted in several rounds from one station."""
        has_rounds = np.zeros(len(self.part), dtype=bool)
        if (sights := self.observations.sights) is not None:
            rows = self.observations.measured
            rounds_of_kin = np.bincount(sights.kin[rows], sights.means.rounds[rows])
            has_rounds[sights.end[rows[rounds_of_kin[sights.kin[rows]] > 1]]] = True
            has_rounds[sights.start[rows]] = False
        return has_rounds

    @cached_property
    def is_checked(self) -> Array:
        """Whether a second route to the datum, a control point that agrees, or a second round checks it."""
        observations, sights = self.observations, self.observations.measured
        if observations.sights is not None:  # a sight's kin share its heights, and are no second route
            sights = sights[number_rows(observations.sights.kin[sights]).first]
        start, end = observations.ends(sights, np.r_[observations.on_lines, observations.side_shots])
        is_repeated = self.has_rounds[end] & (np.arange(len(end)) < len(sights))
        is_datum = self.datum.known.copy()
        is_datum[
            self.control.point[(self.control_passes == 1) & (self.control.source == Source.KEYED_IN)]
        ] = True
        return checked_stations(np.r_[start, start[is_repeated]], np.r_[end, end[is_repeated]], is_datum)

    @property
    def unchecked(self) -> Array:
        """The points that were measured, but that nothing checks."""
        return np.flatnonzero(self.is_measured & ~self.is_checked)

    def known_misses(self, progress: Progress) -> Array:
        """Return by how much the observations and the other held heights miss each held one; else NaN."""
        return (
            np.full(len(self.part), np.nan) if self.adjusted is None else self.adjusted.held_misses(progress)
        )


def solve_job(
    observations: Observations,
    known: KnownHeights,
    control: FileControl,
    released: Array,
    method: Method,
    progress: Progress,
) -> Solution:
    """Adjust a job on its known heights, and each part without any on one of the files' own."""
    points = observations.levels.points
    file_height = np.where(released, np.nan, points.values("height"))
    measured_part = observations.measured_parts()
    has_known = np.isin(measured_part, measured_part[known.is_known])
    is_fixed = points.values("fixed") & np.isfinite(file_height) & ~has_known
    is_held = known.is_known | is_fixed
    held = Datum(
        height=np.where(is_fixed, file_height, known.height),
        known=is_held,
        sd=np.where(is_fixed, points.values("sd_height"), known.sd),
    )
    is_alone = np.bincount(measured_part)[measured_part] == 1
    own_height = fill(control.of_points(len(points)), control.of_points(len(points), with_stand_ins=True))
    has_height = is_held | np.isfinite(np.where(is_alone, control.of_points(len(points)), own_height))
    selection = select(observations, is_held, has_height)

    def solved_on(holders: Holders, share: Progress) -> Solution:
        datum = _with_holders(held, holders)
        adjusted = None
        if len(selection.sights) or len(selection.levels):
            network = job_network(observations, selection, datum, method.refraction)
            adjusted = Adjusted.of(network, method.options, share)
        return Solution(observations, method, known, control, selection, holders, datum, adjusted)

    holders = first_holders(selection, control, known.is_known, is_fixed, file_height)
    first = solved_on(holders, progress.part(0, 0.6))
    better = best_holders(holders, selection.part, control, first.raw_miss, first.allowed_miss)
    return first if np.array_equal(better.entry, holders.entry) else solved_on(better, progress.part(0.6, 1))


def _with_holders(held: Datum, holders: Holders) -> Datum:
    """Return the datum of the known and fixed heights, with the points that hold the other parts."""
    has_holder = holders.point >= 0
    height = held.height.copy()
    is_held = held.known.copy()
    height[holders.point[has_holder]] = holders.height[has_holder]
    is_held[holders.point[has_holder]] = True
    return Datum(height, is_held, held.sd)
