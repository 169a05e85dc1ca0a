"""From readings to observations between the marks (Wunderlich 1985, 2.1.2.4).

Angles are in radians and lengths in metres, one per sight. `instrument` and `target` are heights above the
marks, and `radius` reaches from the Earth's centre to the observer.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..angles import first_face
from ..arrays import Array, divide, fill
from ..means import weighted_means


@dataclass(frozen=True)
class FaceMeans:
    """The mean over both faces of each group of readings.

    `index_error` is what both faces read too much; NaN without both. `scatter` is the standard deviation of
    one reading about its face's mean; NaN without repeats.
    """

    zenith: Array
    sd: Array
    index_error: Array
    scatter: Array
    count: Array


def face_means(group: Array, readings: Array, sd: Array) -> FaceMeans:
    """Return the mean zenith distance of the `readings` that share a `group` number, weighted by `sd`.

    Each face counts half, however often it was read, so that the index error cancels.
    """
    size = int(group.max()) + 1
    zenith = first_face(readings)
    second = readings > np.pi
    face_one = weighted_means(group, np.where(second, np.nan, zenith), sd, size)
    face_two = weighted_means(group, np.where(second, zenith, np.nan), sd, size)
    deviation = zenith - np.where(second, face_two.mean[group], face_one.mean[group])
    squares = np.bincount(group, fill(deviation, 0) ** 2, size)
    dof = np.maximum(face_one.count - 1, 0) + np.maximum(face_two.count - 1, 0)
    return FaceMeans(
        zenith=fill((face_one.mean + face_two.mean) / 2, np.fmax(face_one.mean, face_two.mean)),
        sd=fill(np.hypot(face_one.formal, face_two.formal) / 2, np.fmax(face_one.formal, face_two.formal)),
        index_error=(face_one.mean - face_two.mean) / 2,
        scatter=np.sqrt(divide(squares, dof)),
        count=face_one.count + face_two.count,
    )


def correct_distance(reading: Array, air_ppm: Array, additive_constant: Array, scale_ppm: Array) -> Array:
    """Correct a distance `reading` for the air and the instrument.

    `air_ppm` is the refractivity that the instrument assumes, less the true one. It, `scale_ppm` and the
    `additive_constant` in metres all lengthen the distance where they are positive.
    """
    return reading * (1 + 1e-6 * air_ppm) * (1 + 1e-6 * scale_ppm) + additive_constant


def effective_target_height(target_height: Array, eccentricity: Array, zenith: Array) -> Array:
    """Return the height at which a sight at this `zenith` distance passes over the target's mark.

    The target's face stands at `target_height`, and `eccentricity` nearer the observer. Wunderlich (1985),
    eq. 2,20.
    """
    return target_height + eccentricity / np.tan(zenith)


def distance_between_marks(
    slope: Array, zenith: Array, instrument: Array, target: Array, radius: Array
) -> Array:
    """Reduce a `slope` distance from `instrument` to `target` to that from mark to mark.

    `zenith` is that of the measured line. The result is exact on the sphere of this `radius`.
    """
    across = slope * np.sin(zenith)
    up = slope * np.cos(zenith)
    angle = np.arctan2(across, radius + up)
    return np.hypot(across - target * np.sin(angle), up + instrument - target * np.cos(angle))


def zenith_between_marks(
    zenith: Array, mark_distance: Array, instrument: Array, target: Array, radius: Array
) -> Array:
    """Reduce a `zenith` distance from `instrument` to `target` to that from mark to mark.

    The marks are `mark_distance` apart, and the refraction angle stays as it was. Wunderlich (1985), eq.
    2,14, with the convergence of the two plumb lines on a sphere of this `radius`.
    """
    angle = mark_distance * np.sin(zenith) / radius
    sine = (target * np.sin(zenith - angle) - instrument * np.sin(zenith)) / mark_distance
    return zenith + np.arcsin(np.where(np.abs(sine) < 1, sine, np.nan))


def zenith_from_heights(slope: Array, rise: Array, radius: Array) -> Array:
    """Return the zenith distance of a straight line of length `slope` that climbs `rise`.

    It starts `radius` from the Earth's centre. The result is NaN if it cannot climb so far.
    """
    cosine = (rise * (2 * radius + rise) - slope**2) / (2 * radius * slope)
    return np.arccos(np.where(np.abs(cosine) <= 1, cosine, np.nan))


def arc_on_datum(slope: Array, start_height: Array, end_height: Array, radius: Array) -> Array:
    """Reduce a `slope` distance from `start_height` to `end_height` to the arc at height 0.

    It is NaN if the distance is too short. Here `radius` is that of the datum. The chord follows exactly from
    the law of cosines.
    """
    level_square = slope**2 - (end_height - start_height) ** 2
    square = level_square / (1 + start_height / radius) / (1 + end_height / radius)
    chord = np.sqrt(np.where(square >= 0, square, np.nan))
    return 2 * radius * np.arcsin(chord / (2 * radius))


def centring_errors(zenith: Array, distance: Array, sd_marks: Array) -> tuple[Array, Array]:
    """Return the errors that centring adds to a `zenith` distance and to a slope `distance`.

    `sd_marks` is the error of instrument minus target height. Wunderlich (1985), eqs. 2,17 and 2,19.
    """
    sd_zenith = sd_marks * np.sin(zenith) / distance
    sd_distance = sd_marks * np.abs(np.cos(zenith))
    return sd_zenith, sd_distance
