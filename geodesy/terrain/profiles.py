"""Ground and ray along a sight, sampled for drawing and for integrating over the air."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .. import checks
from ..arrays import Array
from .dem import Dem, check_dem
from .rays import Rays, check_rays
from .sightlines import GRAZING, mark_shares
from .water import FloodedDem

_FEWEST_POINTS = 33


@dataclass(frozen=True)
class Profile:
    """Per point, in metres: its `distance` from the observer, and the heights of `ground` (NaN in voids)
    and `ray` above sea level. Positions are WGS84 degrees. On water, `ground` is its surface, and `bed` lies
    below that, or is NaN if unknown. `bed` is None for a DEM without water. `tops` are those of its
    trees and buildings, or of the ground where it has none; None for a bare DEM.
    """

    distance: Array
    ground: Array
    ray: Array
    longitude: Array
    latitude: Array
    at_mark: Array  # true where the ground is too near a mark to hide it
    bed: Array | None = None
    tops: Array | None = None

    @property
    def surface(self) -> Array:
        """The height in metres that the ray must clear: that of the ground, or of what stands on it."""
        return self.ground if self.tops is None else self.tops

    @property
    def clearance(self) -> Array:
        """Metres from the surface up to the ray."""
        return self.ray - self.surface

    @property
    def blocked(self) -> Array:
        """True where the surface hides the target."""
        return (self.clearance < -GRAZING) & ~self.at_mark


def profile(
    dem: Dem,
    rays: Rays,
    ray: int,
    through: float = np.nan,
    mark_radius: float | None = None,
    most_points: int = 4000,
) -> Profile:
    """Sample the ground of `dem` under one of the `rays`, that with the index `ray`.

    There are two points to a cell, but `most_points` at most. Points are added at the edges of the marks'
    zones (see `check_sights` for `mark_radius`), and at `through` metres from the observer unless that is
    NaN.
    """
    check_dem(dem)
    check_rays(rays)
    ray = checks.as_indices(checks.as_whole_number(ray, "ray"), "ray", len(rays)).item()
    most_points = checks.as_whole_number(most_points, "most_points", least=2)
    length = rays.length[ray]
    extra = checks.as_measured_each(through, "through", 1)
    checks.check_within(extra, "through", 0, length, f"Give a distance along the sight, 0 to {length:g} m.")

    single_ray = Rays(**{name: values[ray : ray + 1] for name, values in vars(rays).items()})
    margin = mark_shares(dem, single_ray, mark_radius).item()
    grids = dem, *(cover.tops for cover in dem.covers)
    sides = [grid.cell_sides(single_ray.longitude, single_ray.latitude).min() for grid in grids]
    cell = np.nan_to_num(np.fmin.reduce(sides), nan=length)
    count = int(np.clip(2 * length / cell + 2, _FEWEST_POINTS, most_points))
    t = np.r_[np.linspace(0, 1, count), margin, 1 - margin, np.nan_to_num(extra / length)]
    t = np.unique(t.round(12))
    longitude, latitude = rays.position(ray, t)
    ground = tops = dem.height(longitude, latitude)
    for cover in dem.covers:
        is_covered = np.minimum(t, 1 - t) > max(margin, cover.clearing / length) - 1e-11
        tops = np.where(is_covered, np.fmax(tops, cover.tops.height(longitude, latitude)), tops)
    return Profile(
        distance=t * length,
        ground=ground,
        ray=rays.height(ray, t),
        longitude=longitude,
        latitude=latitude,
        at_mark=np.minimum(t, 1 - t) < margin - 1e-11,
        bed=dem.dry.height(longitude, latitude) if isinstance(dem, FloodedDem) else None,
        tops=tops if dem.covers else None,
    )
