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
    """Per group. `index_error` is what both faces read too much; NaN without both.
    `scatter` is the standard deviation of one reading about its face's mean; NaN without repeats."""

    zenith: Array
    sd: Array
    index_error: Array
    scatter: Array
    count: Array


def face_means(group: Array, readings: Array, sd: Array) -> FaceMeans:
    """The mean zenith distance of the `readings` that share a `group` number.

    Each face counts half, however often it was read, so that the index error cancels.
    """
    size = int(group.max()) + 1
    zenith = first_face(readings)
    second = readings > np.pi
    one = weighted_means(group, np.where(second, np.nan, zenith), sd, size)
    two = weighted_means(group, np.where(second, zenith, np.nan), sd, size)
    deviation = zenith - np.where(second, two.mean[group], one.mean[group])
    squares = np.bincount(group, fill(deviation, 0) ** 2, size)
    spare = np.maximum(one.count - 1, 0) + np.maximum(two.count - 1, 0)
    return FaceMeans(
        zenith=fill((one.mean + two.mean) / 2, np.fmax(one.mean, two.mean)),
        sd=fill(np.hypot(one.formal, two.formal) / 2, np.fmax(one.formal, two.formal)),
        index_error=(one.mean - two.mean) / 2,
        scatter=np.sqrt(divide(squares, spare)),
        count=one.count + two.count,
    )


def correct_distance(reading: Array, air_ppm: Array, additive_constant: Array, scale_ppm: Array) -> Array:
    """A distance corrected for the air and the instrument.

    `air_ppm` is the refractivity that the instrument assumes, less the true one.
    """
    return reading * (1 + 1e-6 * air_ppm) * (1 + 1e-6 * scale_ppm) + additive_constant


def effective_target_height(target_height: Array, eccentricity: Array, zenith: Array) -> Array:
    """Where the sight passes over the mark, if the target's face stands `eccentricity` nearer the
    observer.

    Wunderlich (1985), eq. 2,20.
    """
    return target_height + eccentricity / np.tan(zenith)


def distance_between_marks(
    slope: Array, zenith: Array, instrument: Array, target: Array, radius: Array
) -> Array:
    """The slope distance from mark to mark, exact on the sphere; `zenith` is that of the measured line."""
    across = slope * np.sin(zenith)
    up = slope * np.cos(zenith)
    angle = np.arctan2(across, radius + up)
    return np.hypot(across - target * np.sin(angle), up + instrument - target * np.cos(angle))


def zenith_between_marks(
    zenith: Array, mark_distance: Array, instrument: Array, target: Array, radius: Array
) -> Array:
    """The zenith distance from mark to mark. The refraction angle stays as it was.

    Wunderlich (1985), eq. 2,14, with the convergence of the two plumb lines.
    """
    angle = mark_distance * np.sin(zenith) / radius
    sine = (target * np.sin(zenith - angle) - instrument * np.sin(zenith)) / mark_distance
    return zenith + np.arcsin(np.where(np.abs(sine) < 1, sine, np.nan))


def zenith_from_heights(slope: Array, rise: Array, radius: Array) -> Array:
    """The zenith distance of a straight line of length `slope` that climbs `rise`; NaN if it cannot."""
    cosine = (rise * (2 * radius + rise) - slope**2) / (2 * radius * slope)
    return np.arccos(np.where(np.abs(cosine) <= 1, cosine, np.nan))


def arc_on_datum(slope: Array, start_height: Array, end_height: Array, radius: Array) -> Array:
    """A slope distance between two heights, reduced to the arc at height 0; NaN if it is too short.

    Here `radius` is that of the datum. The chord follows exactly from the law of cosines.
    """
    square = (
        (slope**2 - (end_height - start_height) ** 2)
        / (1 + start_height / radius)
        / (1 + end_height / radius)
    )
    chord = np.sqrt(np.where(square >= 0, square, np.nan))
    return 2 * radius * np.arcsin(chord / (2 * radius))


def centring_errors(zenith: Array, distance: Array, sd_marks: Array) -> tuple[Array, Array]:
    """What the error of the two heights adds to the zenith distance and to the distance.

    Wunderlich (1985), eqs. 2,17 and 2,19.
    """
    sd_zenith = sd_marks * np.sin(zenith) / distance
    sd_distance = sd_marks * np.abs(np.cos(zenith))
    return sd_zenith, sd_distance
