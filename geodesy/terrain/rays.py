"""The geometry of sight rays above the ellipsoid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, floats
from ..errors import refuse
from ..positions import Positions, travel

SHORTEST_SIGHT = 0.01


@dataclass(frozen=True)
class Rays:
    """Circular rays of radius R/k along geodesics. `t` runs from 0 at the observer to 1 at the target.

    The height is start + rise t - t (1 - t) (sag + skew (1 - 2t)), which is the circle to third order.
    """

    longitude: Array
    latitude: Array
    azimuth: Array
    length: Array
    radius: Array
    start_height: Array
    rise: Array
    k: Array
    sag: Array
    skew: Array
    lift: Array  # by how much `sag` shrinks per unit of k

    @classmethod
    def between(
        cls,
        positions: Positions,
        start: Array,
        end: Array,
        start_height: Array,
        end_height: Array,
        k: Array | float,
        lines: tuple[Array, Array] | None = None,
    ) -> Rays:
        """Rays from the points `start` to the points `end`. The heights include instrument and target.
        `lines` are their lengths and azimuths, if the caller has them already."""
        length, azimuth = lines or positions.between(start, end)
        rise, k = end_height - start_height, floats(k, len(length))
        refuse(~(length >= SHORTEST_SIGHT) | np.isnan(rise + k), "a sight needs two positions and heights.")
        radius = positions.radius(start, end, azimuth)
        angle, middle = length / radius, radius + start_height + rise / 2
        level = angle * middle
        lift = np.hypot(level, rise) ** 3 / (2 * radius * level)
        sag = angle * level / 2 + rise**2 / middle - k * lift
        skew = -(5 - 9 * k + 3 * k**2) / 12 * angle**2 * rise
        origin = positions.longitude[start], positions.latitude[start]
        return cls(*origin, azimuth, length, radius, start_height, rise, k, sag, skew, lift)

    def __len__(self) -> int:
        return len(self.length)

    def height(self, ray: Array | int, t: Array) -> Array:
        bow = t * (1 - t) * (self.sag[ray] + self.skew[ray] * (1 - 2 * t))
        return self.start_height[ray] + self.rise[ray] * t - bow

    def position(self, ray: Array | int, t: Array) -> list[Array]:
        return travel(self.longitude[ray], self.latitude[ray], self.azimuth[ray], t * self.length[ray])
