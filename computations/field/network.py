"""Chooses the observations that carry a job's heights, and adjusts them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ...geodesy.adjustment import shared_errors
from ...geodesy.adjustment.connections import needed_to_connect, parts_of
from ...geodesy.adjustment.height_inputs import Effect
from ...geodesy.adjustment.heights import Datum, Group, HeightNetwork, ZenithSights
from ...geodesy.adjustment.refraction_models import RefractionModel
from ...geodesy.arrays import Array, fill
from ...geodesy.constants import ARCSECOND
from ...geodesy.heighting.formulas import SightErrors
from .levels import JobLevels
from .sights import JobSights

_USUAL_INDEX_ERROR = 3 * ARCSECOND  # that stays in a sight of one face, where no pairs tell it
SD_ORIENTATION = 0.1  # metres by which a pointing that only sets the circle may miss its target


@dataclass(frozen=True)
class Observations:
    """All that a job has observed. `sights` is None if it has no zenith distance."""

    sights: JobSights | None
    levels: JobLevels

    @property
    def measured(self) -> Array:
        """The sights in use that have a distance, and are meant to give a height."""
        if self.sights is None:
            return np.zeros(0, dtype=np.int64)
        return np.flatnonzero(self._is_usable(self.sights) & ~self.sights.is_orientation)

    @property
    def orientations(self) -> Array:
        """The sights in use that only set the circle, but whose distance follows from other records."""
        if self.sights is None:
            return np.zeros(0, dtype=np.int64)
        return np.flatnonzero(self._is_usable(self.sights) & self.sights.is_orientation)

    @staticmethod
    def _is_usable(sights: JobSights) -> Array:
        return ~sights.is_left_out & np.isfinite(sights.rough_rise)

    @property
    def on_lines(self) -> Array:
        return np.flatnonzero(self.levels.is_on_line)

    @property
    def side_shots(self) -> Array:
        levels = self.levels
        return np.flatnonzero(levels.is_side & ~levels.is_left_out & ~levels.is_return)

    def ends(self, sights: Array, levels: Array) -> tuple[Array, Array]:
        """Return the points at the start and at the end of these sights, and then of these levelled rows."""
        start, end = self.levels.start[levels], self.levels.end[levels]
        if self.sights is None:
            return start, end
        return np.r_[self.sights.start[sights], start], np.r_[self.sights.end[sights], end]

    def measured_parts(self) -> Array:
        """Return a number for each point, the same for those that measured sights and levelling connect."""
        ends = self.ends(self.measured, np.r_[self.on_lines, self.side_shots])
        return parts_of(*ends, len(self.levels.points))


@dataclass(frozen=True)
class Selection:
    """The `sights` and `levels` that are adjusted, and each point's `part`, from 0; -1 if nothing reaches it.

    `order` is each point's place in the order of the work.
    """

    sights: Array
    levels: Array
    part: Array
    order: Array


def _as_one_part(part: Array, is_member: Array) -> Array:
    """Return the parts, with one number for all those that have a member."""
    return np.where(np.isin(part, part[is_member]), part.max() + 1, part)


def select(observations: Observations, is_held: Array, has_height: Array) -> Selection:
    """Choose the observations to adjust, where the points `is_held` are tied to each other by their heights.

    A side shot is adjusted only where nothing else leads to its point or joins two lines, so it never bends
    a line. Likewise, a pointing that only set the circle is used only where neither a measured shot nor a
    point that `has_height` gives one.
    """
    count = len(is_held)
    none = np.zeros(0, dtype=np.int64)
    sides = observations.side_shots
    blocks = parts_of(*observations.ends(observations.measured, observations.on_lines), count)
    needed_sides = sides[needed_to_connect(*observations.ends(none, sides), _as_one_part(blocks, is_held))]

    bare = observations.orientations
    with_heights = _as_one_part(observations.measured_parts(), has_height)
    needed_bare = bare[needed_to_connect(*observations.ends(bare, none), with_heights)]

    sights = np.sort(np.r_[observations.measured, needed_bare])
    start, end = observations.ends(sights, np.sort(np.r_[observations.on_lines, sides]))
    visits = np.column_stack([start, end]).ravel()
    order = np.full(count, len(visits))
    np.minimum.at(order, visits, np.arange(len(visits)))
    connected = parts_of(start, end, count)
    in_order = np.array(list(dict.fromkeys(connected[start].tolist())), dtype=np.int64)
    number = np.full(count, -1)
    number[in_order] = np.arange(len(in_order))
    return Selection(sights, np.sort(np.r_[observations.on_lines, needed_sides]), number[connected], order)


class JobNetwork(HeightNetwork):
    """A network whose errors grow to what its residuals show, but never fall below the stated accuracy."""

    @property
    def loose_groups(self) -> tuple[int, ...]:
        measured = [group for group in (Group.SIGHT, Group.LEVELLING) if (self.group == group).any()]
        return tuple(dict.fromkeys((*super().loose_groups, *measured)))

    @property
    def least_factors(self) -> Mapping[int, float]:
        return {Group.SIGHT: 1.0, Group.LEVELLING: 1.0}


def zenith_sights(sights: JobSights, rows: Array, model: RefractionModel) -> ZenithSights:
    """Return these sights as a network takes them, with the errors that they share."""
    settings = sights.settings
    start = sights.start[rows]
    end = sights.end[rows]
    geometry = sights.geometry[rows]
    setups = sights.setups[rows]
    errors = SightErrors(
        sights.means.sd_zenith[rows], sights.sd_distance[rows], setups.mark_error(settings.sd_mark)
    )
    least = np.where(sights.is_orientation[rows], SD_ORIENTATION, settings.sd_floor)
    total = np.hypot(geometry.error(errors, model.k, 0 if model.is_estimated else model.sd_k), least)

    marks = shared_errors.mark_effects(setups, settings.sd_mark)
    index_lever = sights.means.index_lever[rows] * geometry.per_angle(model.k)
    index_number = np.where(index_lever != 0, sights.file_number[rows], -1)
    effects = [
        *marks,
        Effect(index_number, index_lever, np.full(len(rows), _USUAL_INDEX_ERROR), Group.SHARED),
    ]
    if model.is_mixed:
        effects.insert(0, shared_errors.line_effect(start, end, geometry, model.sd_line))
    set_id = (sights.setup[rows] + 1).astype(str)
    refraction = model.for_sights(sights.points.names, start, set_id, model.k, np.ones(len(rows)))
    return ZenithSights(
        start, end, geometry, shared_errors.own_error(total, marks), refraction, "exact", effects
    )


def job_network(
    observations: Observations, selection: Selection, datum: Datum, model: RefractionModel
) -> JobNetwork:
    """Assemble the network of the selected observations."""
    sights = None
    if observations.sights is not None and len(selection.sights):
        sights = zenith_sights(observations.sights, selection.sights, model)
    levels = observations.levels
    return JobNetwork(levels.points.names, datum, sights, levels.differences(selection.levels))


def with_side_shot_means(height: Array, observations: Observations, is_held: Array) -> Array:
    """Return the heights, with the mean of its readings for each point that only side shots reach."""
    levels = observations.levels
    sides = observations.side_shots
    count = len(height)
    in_lines = np.r_[
        np.concatenate(observations.ends(observations.measured, observations.on_lines)), levels.start[sides]
    ]
    readings = np.bincount(levels.end[sides], minlength=count)
    is_mean = (readings > 1) & ~is_held & (np.bincount(in_lines, minlength=count) == 0)
    sums = np.bincount(levels.end[sides], fill(height[levels.start[sides]], 0) + levels.rise[sides], count)
    return np.where(is_mean, sums / np.maximum(readings, 1), height)
