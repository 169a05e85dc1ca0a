"""Sights as they were set up, and the geometry that follows from whatever distances there are.

Lengths are in metres and angles in radians. Every array is [sights], with NaN where a value is missing.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..angles import first_face
from ..arrays import Array, divide, fill
from ..constants import ARCSECOND, DEGREE
from ..deflections import Deflections
from ..means import Estimate
from ..numbering import number_rows, positions_in, sight_keys
from ..positions import Positions, metres_per_unit
from .formulas import DATUM, LEVEL, SLOPE, SightErrors, SightGeometry, rise_from_distances
from .lines import LineDistances
from .reductions import distance_between_marks, zenith_between_marks


@dataclass(frozen=True)
class Setups:
    """The stations `start` and `end` of each sight, and the heights above their marks.

    `radius` is the Earth's along the sight.
    """

    start: Array
    end: Array
    instrument_height: Array
    target_height: Array
    radius: Array

    def __getitem__(self, rows: Array) -> Setups:
        return Setups(**{name: values[rows] for name, values in vars(self).items()})

    def mark_error(self, sd_mark: Array | float) -> Array:
        """Return the error of instrument minus target height; each that is not zero has `sd_mark`."""
        factor = np.hypot(self.instrument_height != 0, self.target_height != 0)  # 0, 1 or 1.414
        return sd_mark * factor.astype(float)


@dataclass(frozen=True)
class Marks:
    """The `setups` as they stood in the field, where each height above a mark has the error `sd`."""

    setups: Setups
    sd: Array

    @property
    def error(self) -> Array:
        return self.setups.mark_error(self.sd)


@dataclass(frozen=True)
class Arcs:
    """Horizontal distances. `kind` is LEVEL or DATUM; those not `observed` come from the positions."""

    distance: Array
    kind: Array
    observed: Array

    @classmethod
    def best_of(cls, from_grid: Array, level: Array, from_positions: Array, is_georeferenced: bool) -> Arcs:
        """Take each sight's arc `from_grid`, else at the observer's `level`, else `from_positions`.

        The first lies on the datum, and so does the last if the stations' CRS `is_georeferenced`.
        """
        given = fill(from_grid, level)
        on_datum = np.isfinite(from_grid) | (np.isnan(given) & is_georeferenced)
        return cls(fill(given, from_positions), np.where(on_datum, DATUM, LEVEL), np.isfinite(given))


def grid_scale(positions: Positions, start: Array, end: Array, datum_distance: Array) -> Array:
    """Return the grid distance between the `positions` `start` and `end`, over their `datum_distance`.

    It is NaN unless the positions are in a projected CRS.
    """
    unit = metres_per_unit(positions.crs) if positions.crs else None
    on_map = np.hypot(positions.x[end] - positions.x[start], positions.y[end] - positions.y[start])
    return divide(on_map * (unit or np.nan), datum_distance)


@dataclass(frozen=True)
class Completed:
    """Sights that all have a distance.

    `from_positions` marks those that have nothing better than their stations' positions.
    """

    geometry: SightGeometry
    sd_distance: Array
    from_positions: Array


def centred_distances(setups: Setups, zenith: Array, slope: Estimate) -> LineDistances:
    """Return each line's mean distance from mark to mark, from the `slope` distances of `setups`.

    `zenith` is that of each measured line.
    """
    between_marks = distance_between_marks(
        slope.value, zenith, setups.instrument_height, setups.target_height, setups.radius
    )
    return LineDistances.of(setups.start, setups.end, between_marks, slope.sd)


def complete(setups: Setups, zenith: Array, slope: Estimate, arcs: Arcs, others: LineDistances) -> Completed:
    """Give each sight of `setups` a distance: its own `slope`, else its line's, else one of the `arcs`.

    An observed arc comes before the line's distance, which is from `others` or from other sights. That runs
    from mark to mark, so the `zenith` distance is centred to match.
    """
    instrument, target, radius = setups.instrument_height, setups.target_height, setups.radius
    lacking = np.isnan(slope.value) & ~arcs.observed
    borrowed = np.zeros(len(zenith), dtype=bool)
    if lacking.any():
        own = centred_distances(setups, zenith, slope)
        of_line = others.before(own).between(setups.start, setups.end)
        borrowed = lacking & np.isfinite(of_line.value)
        centred = zenith_between_marks(zenith, of_line.value, instrument, target, radius)
        zenith = np.where(borrowed, centred, zenith)
        slope = Estimate(
            np.where(borrowed, of_line.value, slope.value), np.where(borrowed, of_line.sd, slope.sd)
        )
    geometry = SightGeometry(
        zenith=zenith,
        distance=fill(slope.value, arcs.distance),
        kind=np.where(np.isfinite(slope.value), SLOPE, arcs.kind),
        radius=radius,
        instrument_height=np.where(borrowed, 0, instrument),
        target_height=np.where(borrowed, 0, target),
    )
    return Completed(geometry, slope.sd, lacking & ~borrowed)


def rise_per_metre(zenith: Array) -> Array:
    """Return how much a height difference at `zenith` changes, either way, per horizontal metre."""
    return np.abs(1 / np.tan(zenith))


def rise_from_two_distances(
    setups: Setups, height: Array, slope: Estimate, arcs: Arcs, sd_arc: Array, sd_mark: float
) -> Estimate:
    """Return the height difference between the marks of `setups`, from `slope` distances and `arcs`.

    It is NaN for sights that are too flat. `sd_arc` is the arcs' error, and `sd_mark` that of a height above
    a mark. Wunderlich (1985), eq. 3,40. `height` has the stations' rough heights, which tell up from down;
    without them a sight is taken to rise.
    """
    instrument, target = setups.instrument_height, setups.target_height
    is_upward = ~(height[setups.end] < height[setups.start])
    on_datum = arcs.kind == DATUM
    rise = np.sqrt(np.maximum(slope.value**2 - arcs.distance**2, 0))
    for _ in range(3):  # an observer without a height stands below the target by the rise that is sought
        observer = fill(height[setups.start], fill(height[setups.end] - rise, 0))
        mark_radius = setups.radius + observer
        arc = arcs.distance * (mark_radius + instrument) / np.where(on_datum, setups.radius, mark_radius)
        to_target, sd = rise_from_distances(
            slope.value, arc, mark_radius + instrument, is_upward, slope.sd, sd_arc
        )
        rise = to_target + instrument - target
    return Estimate(rise, np.hypot(sd, setups.mark_error(sd_mark)))


def tells_up_from_down(height: Array, start: Array, end: Array, rise: Array) -> Array:
    """Return whether the rough `height` differs clearly enough from `start` to `end` to sign a `rise`."""
    return np.abs(height[end] - height[start]) > np.abs(rise) / 3


@dataclass(frozen=True)
class UnitEvidence:
    """Tests of whether readings of the vertical circle have been taken in their right unit.

    Each returns misfits and the misfits to allow. `height` is per station; the rest is per sight.
    """

    setups: Setups
    height: Array
    slope: Array
    level: Array
    datum_distance: Array

    def reciprocal(self, readings: Array) -> tuple[Array, Array]:
        """Test whether the `readings` at a line's two ends add up to two right angles and a little."""
        setups = self.setups
        zenith = first_face(readings)
        distance = fill(self.level, fill(self.slope * np.sin(zenith), self.datum_distance))
        offset = setups.target_height - setups.instrument_height
        centred = zenith + fill(offset * np.sin(zenith) ** 2 / np.maximum(distance, 1), 0)
        there, back = self._reciprocal_rows(np.flatnonzero(np.isfinite(zenith)))
        central_angle = distance[there] / setups.radius[there]
        misfit = centred[there] + centred[back] - np.pi - fill(central_angle, 0)
        return misfit, fill(central_angle + 60 * ARCSECOND, 0.5 * DEGREE)

    def _reciprocal_rows(self, rows: Array) -> tuple[Array, Array]:
        """Return the last of these rows for each direction, and that of the opposite direction."""
        start, end = self.setups.start, self.setups.end
        latest_first = rows[::-1]
        there = latest_first[number_rows(start[latest_first], end[latest_first]).first]
        opposite = positions_in(sight_keys(start[there], end[there]), sight_keys(end[there], start[there]))
        return there[opposite >= 0], there[opposite[opposite >= 0]]

    def known_heights(self, readings: Array) -> tuple[Array, Array]:
        """Test the `readings` against the zenith distances that the stations' heights imply."""
        setups = self.setups
        aimed_at = self.height[setups.end] + setups.target_height
        rise = aimed_at - self.height[setups.start] - setups.instrument_height
        across = np.sqrt(np.maximum(self.slope**2 - rise**2, 0))
        distance = np.maximum(fill(self.level, fill(across, self.datum_distance)), 0.01)
        half_angle = distance / setups.radius / 2
        misfit = first_face(readings) - np.arctan2(distance, rise) - half_angle
        if not np.nan_to_num(self.height).any():  # heights that are all zero are placeholders
            misfit = misfit + np.nan
        return misfit, half_angle + 0.2 / distance + 30 * ARCSECOND


def to_the_normal(
    geometry: SightGeometry, errors: SightErrors, deflections: Deflections, observer: Array, azimuth: Array
) -> tuple[SightGeometry, SightErrors]:
    """Turn the zenith distances of `geometry` from the plumb line to the ellipsoid's normal.

    The `deflections` are taken at each station `observer`, in the sight's `azimuth`, and their errors join
    the `errors`. Wunderlich (1985), eq. 2,4.
    """
    component, sd_component = deflections.along(observer, azimuth)
    turned = replace(geometry, zenith=geometry.zenith + component)
    return turned, replace(errors, angle=np.hypot(errors.angle, sd_component))
