"""Merges the readings of a sight, and centres them on the marks. Wunderlich (1985), section 2.1.2.4.

Lengths are in metres and angles in radians, with NaN where a value is missing.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, fill
from ..constants import STANDARD_K
from ..means import Estimate, from_the_others, is_farthest, weighted_means
from ..numbering import Numbering, line_keys, number_rows
from . import reductions
from .formulas import LEVEL, SLOPE, SightErrors, SightGeometry, true_zenith
from .lines import LineDistances, carried_heights, mean_rise
from .setups import Arcs, Setups, rise_from_two_distances, tells_up_from_down

_STRAY_ERRORS = 5
_CHANGE_OF_K = 0.5  # from round to round, in all but the air near the ground
_LEAST_ROUNDS = 30  # from so many, the table shows its own change of k
_ERRORS_OF_K = 3
_STRAY_MEDIANS = 5  # times the median change
_LEAST_CHANGE_OF_K = 0.2


def group_readings(setups: Setups, set_id: Array, eccentricity: Array, readings: Array) -> Numbering:
    """Group the zenith `readings` of one sight in one set. A distance read alone stays alone.

    The readings of a group agree in their `setups`, `set_id` and the target's `eccentricity`.
    """
    alone = np.where(np.isnan(readings), np.arange(len(readings)) + 1, 0)
    heights = setups.instrument_height, setups.target_height
    return number_rows(setups.start, setups.end, set_id, *heights, eccentricity, alone)


@dataclass(frozen=True)
class Merged:
    """The means of each group of readings.

    `slope` is corrected for the air, and `raw_slope` is as it was read.
    """

    faces: reductions.FaceMeans
    slope: Estimate
    raw_slope: Array
    distances_disagree: Array
    count: Array

    @property
    def zenith(self) -> Estimate:
        return Estimate(self.faces.zenith, self.faces.sd)


def merge_readings(group: Array, readings: Estimate, raw_slope: Array, slope: Estimate) -> Merged:
    """Average the readings that share a `group` number.

    `readings` are those of the vertical circle, in either face. The slope distance is `raw_slope` as it was
    read, and `slope` as corrected for the air.
    """
    faces = reductions.face_means(group, readings.value, readings.sd)
    distances = weighted_means(group, slope.value, slope.sd)
    # Repeats within minutes share the instrument's and the air's errors, so they do not average out.
    sd = distances.formal * np.sqrt(distances.count)
    return Merged(
        faces=faces,
        slope=Estimate(distances.mean, sd),
        raw_slope=weighted_means(group, raw_slope, slope.sd).mean,
        distances_disagree=distances.empirical > 5 * sd,
        count=np.fmax(faces.count, distances.count),
    )


def rise_of_distances(setups: Setups, slope: Estimate, arcs: Arcs, height: Array) -> Array:
    """Return the height difference between the marks of `setups`, from `slope` distances and `arcs`.

    It is NaN unless a steep sight has observed both, and the stations' rough `height` tells up from down.
    """
    rise = rise_from_two_distances(setups, height, slope, arcs, slope.sd, 0).value
    return np.where(arcs.observed & tells_up_from_down(height, setups.start, setups.end, rise), rise, np.nan)


def centre_distances(
    setups: Setups, zenith: Array, slope: Estimate, rough_rise: Array, sd_mark: float
) -> Estimate:
    """Reduce the `slope` distances of `setups` to those from mark to mark.

    That needs only a rough inclination: the sight's own `zenith` distance, that of its line, or that of the
    `rough_rise` from mark to mark. `sd_mark` is the error of a height above a mark.
    """
    start, end = setups.start, setups.end
    instrument, target, radius = setups.instrument_height, setups.target_height, setups.radius
    incline = zenith
    if (np.isnan(zenith) & np.isfinite(slope.value)).any():
        line = number_rows(line_keys(start, end)).number
        length = fill(slope.value, weighted_means(line, slope.value).mean[line])
        geometry = SightGeometry(zenith, length, SLOPE, radius, instrument, target)
        sighted = geometry.height_difference(STANDARD_K)
        rise = fill(mean_rise(start, end, sighted).value, rough_rise)
        from_rise = reductions.zenith_from_heights(slope.value, rise + target - instrument, radius)
        incline = fill(zenith, from_rise)
    centred = reductions.distance_between_marks(slope.value, incline, instrument, target, radius)
    _, added = reductions.centring_errors(incline, slope.value, setups.mark_error(sd_mark))
    at_marks = (instrument == 0) & (target == 0)
    return Estimate(np.where(at_marks, slope.value, centred), np.hypot(slope.sd, fill(added, 0)))


def rough_distance(
    setups: Setups, zenith: Array, level: Array, datum_distance: Array, height: Array
) -> Array:
    """Estimate the slope distance between the marks of `setups`, from the `zenith` distance and an arc.

    The arc is that at the observer's `level`, or else the `datum_distance`, raised to the station's `height`.
    """
    radius = setups.radius
    arc = fill(level, datum_distance * (1 + fill(height[setups.start], 0) / radius))
    sights = SightGeometry(zenith, arc, LEVEL, radius, setups.instrument_height, setups.target_height)
    _, chord = true_zenith(sights.height_difference(STANDARD_K), arc, radius, np.zeros(len(arc)))
    return chord


def centre_zeniths(
    setups: Setups, zenith: Estimate, eccentricity: Array, distance: Array, sd_mark: float
) -> Estimate:
    """Reduce the `zenith` distances of `setups` to those from mark to mark, which are `distance` apart.

    The target's face stands `eccentricity` nearer the observer than its mark. `sd_mark` is the error of a
    height above a mark.
    """
    instrument = setups.instrument_height
    aimed = reductions.effective_target_height(setups.target_height, eccentricity, zenith.value)
    at_marks = (instrument == 0) & (setups.target_height == 0) & (aimed == 0)
    moved = reductions.zenith_between_marks(zenith.value, distance, instrument, aimed, setups.radius)
    centred = np.where(at_marks, zenith.value, moved)
    added, _ = reductions.centring_errors(zenith.value, distance, setups.mark_error(sd_mark))
    return Estimate(centred, np.where(np.isnan(centred), np.nan, np.hypot(zenith.sd, fill(added, 0))))


def errors_before_centring(
    errors: SightErrors, geometry: SightGeometry, sd_marks: Array, gained: tuple[Array, Array]
) -> SightErrors:
    """Take the error `sd_marks` out of the `errors` of angle and distance, where centring had put it.

    `gained` are the variances that the two gained then, and 0 for the other sights of `geometry`. No more
    than that is taken.
    """
    of_angle, of_distance = reductions.centring_errors(geometry.zenith, geometry.distance, sd_marks)
    angle_gained, distance_gained = gained
    angle_variance = errors.angle**2 - np.minimum(of_angle**2, angle_gained)
    distance_variance = errors.distance**2 - np.minimum(of_distance**2, distance_gained)
    return SightErrors(np.sqrt(angle_variance), np.sqrt(np.maximum(distance_variance, 0)), sd_marks)


@dataclass(frozen=True)
class Centred:
    """Each sight's observations from mark to mark.

    `own_slope` is from its own reading, and `line_slope` the mean of its line. `slope` is its own, else the
    one that was given for its line.
    """

    zenith: Estimate
    own_slope: Array
    slope: Estimate
    line_slope: Estimate


def centre(
    setups: Setups,
    merged: Merged,
    eccentricity: Array,
    arcs: tuple[Array, Array],
    height: Array,
    rough_rise: Array,
    given: LineDistances,
    sd_mark: float,
) -> Centred:
    """Reduce the `merged` zenith and slope distances of `setups` to those from mark to mark.

    A sight without a distance borrows its line's, from the other sights or the `given` ones. Failing that, it
    comes from the stations' `height` and the `arcs`: the horizontal distances at the observer's level and on
    the datum, as far as known. `eccentricity` is as in `centre_zeniths`, and `rough_rise` and `sd_mark` as in
    `centre_distances`.
    """
    start, end = setups.start, setups.end
    own = centre_distances(setups, merged.faces.zenith, merged.slope, rough_rise, sd_mark)
    line_slope = LineDistances.of(start, end, own.value, own.sd).before(given).between(start, end)
    distance = fill(own.value, line_slope.value)
    if np.isnan(distance).any():
        distance = fill(distance, rough_distance(setups, merged.faces.zenith, *arcs, height))
    zenith = centre_zeniths(setups, merged.zenith, eccentricity, distance, sd_mark)
    listed = given.between(start, end)
    slope = Estimate(fill(own.value, listed.value), np.where(np.isnan(own.value), listed.sd, own.sd))
    return Centred(zenith, own.value, slope, line_slope)


def stray_rounds(
    start: Array, end: Array, zenith: Estimate, distance: Array, radius: Array, sd_k: Array | float = 0.0
) -> Array:
    """Mark the sights from `start` to `end` whose `zenith` distance strays from their other rounds.

    Neither noise nor the usual change of refraction, or three times `sd_k`, explains those. `distance` is the
    sight's length, and `radius` the Earth's.
    """
    direction = number_rows(start, end).number
    apart = from_the_others(direction, zenith.value)
    per_k = np.where(distance > 0, distance / (2 * radius), np.nan)
    changes = (apart / per_k)[np.isfinite(apart / per_k)]
    change_of_k = _CHANGE_OF_K
    if len(changes) >= _LEAST_ROUNDS:
        change_of_k = max(_STRAY_MEDIANS * float(np.median(changes)), _LEAST_CHANGE_OF_K)
    allowed = _STRAY_ERRORS * zenith.sd + np.fmax(change_of_k, _ERRORS_OF_K * sd_k) * per_k
    return (apart > allowed) & is_farthest(direction, apart)


@dataclass(frozen=True)
class SetMeans:
    """The mean zenith distances over all sets.

    `first` is a sight that stands for each mean, and `scatter` the error of one set.
    """

    first: Array
    zenith: Estimate
    scatter: Array
    count: Array


def means_over_sets(start: Array, end: Array, zenith: Estimate) -> SetMeans:
    """Average over all sets the `zenith` distances of the sights from the stations `start` to `end`.

    There is one mean for each direction with zenith distances, and one for each line that has none.
    """
    line = number_rows(line_keys(start, end)).number
    has_angle = np.isfinite(zenith.value)
    line_has_angle = np.bincount(line, has_angle)[line] > 0
    rows = np.flatnonzero(has_angle | ~line_has_angle)
    groups = number_rows(line[rows], np.where(has_angle, start + 1, 0)[rows])
    means = weighted_means(groups.number, zenith.value[rows], zenith.sd[rows])
    return SetMeans(
        first=rows[groups.first],
        zenith=Estimate(means.mean, means.cautious_error),
        scatter=means.empirical * np.sqrt(means.count),
        count=np.bincount(groups.number),
    )


def errors_of_means(start: Array, end: Array, zenith: Estimate, sd_as_read: Array) -> tuple[Array, Array]:
    """Return the noise of each of `means_over_sets`, and its error with that of the marks.

    The sights run from `start` to `end`. `zenith` is centred, and `sd_as_read` its error before that. More
    sets lower only the noise.
    """
    means = means_over_sets(start, end, Estimate(zenith.value, sd_as_read))
    direction = number_rows(start, end).number
    gained = weighted_means(direction, np.maximum(zenith.sd**2 - sd_as_read**2, 0)).mean
    noise = means.zenith.sd
    return noise, np.sqrt(noise**2 + gained[direction[means.first]])


@dataclass(frozen=True)
class Flattened:
    """Per sight: the arc at the `level` of the observer's mark, and that on the `datum`.

    `from_heights` marks those whose slope is known only from the stations' heights.
    """

    level: Array
    datum: Array
    from_heights: Array


def flatten(
    setups: Setups, centred: Centred, deflection: Array, height: Array, of_distances: Array
) -> Flattened:
    """Reduce the `centred` slope distances of `setups` to arcs, at the observer's level and on the datum.

    `deflection` is the observer's, along each sight, and `height` is per station. The slope is the mean of
    the line's zenith distances, in which refraction cancels if they are reciprocal. Failing those, it is that
    of the rise `of_distances`.
    """
    start, end, radius = setups.start, setups.end, setups.radius
    distance = fill(centred.slope.value, centred.line_slope.value)
    sighted = SightGeometry(centred.zenith.value + deflection, distance, SLOPE, radius)
    directions = number_rows(start, end)
    first = directions.first
    one_way = weighted_means(directions.number, sighted.height_difference(STANDARD_K)).mean
    observed = fill(mean_rise(start[first], end[first], one_way).value[directions.number], of_distances)
    rise = fill(observed, height[end] - height[start])
    observer = carried_heights(height, start, end, rise)[start]
    known_or_zero = fill(observer, 0)
    arc = reductions.arc_on_datum(distance, known_or_zero, known_or_zero + rise, radius)
    return Flattened(
        level=arc * (1 + known_or_zero / radius),
        datum=np.where(np.isnan(observer), np.nan, arc),
        from_heights=np.isnan(observed) & np.isfinite(arc),
    )
