"""Ground and ray along a sight, sampled for drawing and for integrating over the air."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .dem import Dem
from .rays import Rays
from .sightlines import mark_shares


@dataclass(frozen=True)
class Profile:
    """Heights above sea level at distances from the observer. `ground` is NaN in voids."""

    distance: Array
    ground: Array
    ray: Array
    longitude: Array
    latitude: Array
    at_mark: Array  # true where the ground is too near a mark to hide it

    @property
    def clearance(self) -> Array:
        return self.ray - self.ground

    @property
    def blocked(self) -> Array:
        return (self.clearance < -1e-4) & ~self.at_mark


def profile(
    dem: Dem,
    rays: Rays,
    ray: int,
    through: float = np.nan,
    mark_radius: float | None = None,
    most_points: int = 4000,
) -> Profile:
    """The profile of one ray, sampled twice a cell and at the distance `through`."""
    one = Rays(**{name: values[ray : ray + 1] for name, values in vars(rays).items()})
    length, margin = one.length[0], mark_shares(dem, one, mark_radius)[0]
    cell = np.nan_to_num(dem.cell_sides(one.longitude, one.latitude).min(), nan=length)
    even = np.linspace(0, 1, int(np.clip(2 * length / cell + 2, 33, most_points)))
    t = np.unique(np.r_[even, margin, 1 - margin, np.nan_to_num(through / length)].round(12))
    longitude, latitude = one.position(0, t)
    at_mark = np.minimum(t, 1 - t) < margin - 1e-11
    return Profile(
        t * length, dem.height(longitude, latitude), one.height(0, t), longitude, latitude, at_mark
    )
