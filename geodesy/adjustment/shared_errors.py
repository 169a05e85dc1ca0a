"""Errors that several sights share, so that repeating the sights does not average them out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Array, floats
from ..constants import STANDARD_K
from ..deflections import Deflections
from ..heighting.formulas import SightGeometry
from ..heighting.setups import Setups
from ..numbering import line_keys, number_rows
from .height_inputs import Effect, Group

_LEAST_OWN_SHARE = 1e-6  # of a sight's variance, against rounding


def _effect(keys: Sequence[Array], lever: Array | float, sd: Array | float, group: Group) -> Effect:
    """Return an effect with one value for the sights that agree in all `keys` and have an error."""
    count = len(keys[0])
    sd = floats(sd, count)
    number = np.where(sd > 0, number_rows(*keys, sd).number, -1)
    return Effect(number, floats(lever, count), sd, group)


def only_shared(effect: Effect) -> Effect:
    """Return the `effect` without the values that touch a single sight, which are mere noise."""
    return replace(effect, number=np.where(effect.is_shared, effect.number, -1))


def line_effect(start: Array, end: Array, geometry: SightGeometry, sd_angle: float) -> Effect:
    """Return the refraction angle that each directed line keeps all day, as a random effect.

    The sights of `geometry` run from the stations `start` to `end`. `sd_angle` is in radians.
    """
    return _effect((start, end), geometry.per_angle(STANDARD_K), sd_angle, Group.LINE)


def mark_effects(setups: Setups, sd_mark: Array | float) -> list[Effect]:
    """Return the errors of the instrument and target heights in `setups`, each of `sd_mark` metres.

    A setup is a station with one instrument height. A target height is shared along its line.
    """
    instrument = setups.instrument_height
    target = setups.target_height
    return [
        only_shared(_effect((setups.start, instrument), 1, sd_mark * (instrument != 0), Group.INSTRUMENT)),
        only_shared(_effect((setups.start, setups.end, target), -1, sd_mark * (target != 0), Group.SHARED)),
    ]


def distance_effect(start: Array, end: Array, geometry: SightGeometry, sd_distance: Array) -> Effect:
    """Return the error that sights share if they have their distance from one measurement.

    That is assumed where sights between the stations `start` and `end` have the very same distance in
    `geometry`. `sd_distance` is in metres.
    """
    keys = line_keys(start, end), floats(geometry.distance, len(start))
    return only_shared(_effect(keys, geometry.per_distance(STANDARD_K), sd_distance, Group.SHARED))


def deflection_effects(
    start: Array, geometry: SightGeometry, deflections: Deflections, azimuth: Array
) -> list[Effect]:
    """Return the errors of a station's ξ and η in `deflections`, which tilt all its sights together.

    The sights of `geometry` leave the stations `start` in the `azimuth`, in radians.
    """
    per_angle = geometry.per_angle(STANDARD_K) * deflections.given[start]
    components = (np.cos(azimuth), deflections.sd_xi), (np.sin(azimuth), deflections.sd_eta)
    return [
        only_shared(_effect((start,), per_angle * share, sd[start], Group.SHARED)) for share, sd in components
    ]


def own_error(total: Array, effects: Sequence[Effect]) -> Array:
    """Return what is left of each sight's `total` error, in metres, once the `effects` carry their parts."""
    variance = total**2 - sum(effect.variance for effect in effects)
    return np.sqrt(np.maximum(variance, _LEAST_OWN_SHARE * total**2))
