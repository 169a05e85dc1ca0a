"""Rays between stations that stand on a DEM."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geodesy.arrays import Array, floats, spread
from ...geodesy.terrain.rays import SHORTEST_SIGHT, Rays
from .dem import Placed


@dataclass(frozen=True)
class SightRays:
    """`rays` are those of the sights `usable`; `notes` says what the others lack."""

    rays: Rays
    usable: Array
    instrument_height: Array
    target_height: Array
    length: Array
    notes: Array

    def spread(self, values: Array) -> Array:
        """Values per ray as values per sight."""
        return spread(values, self.usable, len(self.notes))


def sight_rays(
    placed: Placed,
    start: Array,
    end: Array,
    instrument_height: Array | float,
    target_height: Array | float,
    k: Array | float,
) -> SightRays:
    placeless = ~(placed.usable[start] & placed.usable[end])
    length, azimuth = placed.positions.between(start, end)
    coincident = length < SHORTEST_SIGHT
    notes = placed.notes.texts[np.where(placed.usable[start], end, start)]
    notes[~placeless] = None
    notes[coincident] = "the two stations have the same position"
    usable = np.flatnonzero(~placeless & ~coincident)
    instrument, target, k = (
        floats(each, len(start))[usable] for each in (instrument_height, target_height, k)
    )
    start, end = start[usable], end[usable]
    rays = Rays.between(
        placed.positions,
        start,
        end,
        placed.height[start] + instrument,
        placed.height[end] + target,
        k,
        (length[usable], azimuth[usable]),
    )
    return SightRays(rays, usable, instrument, target, length, notes)
