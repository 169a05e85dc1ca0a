"""Stands stations on a DEM, and draws rays between them. Lengths are in metres, with NaN where unknown."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, fill, floats, spread
from ..positions import Positions, geodesic
from ..progress import SILENT, Progress
from .attraction import Pulls, TerrainEffects, TerrainModel, terrain_effects
from .dem import Dem
from .rays import SHORTEST_SIGHT, Rays
from .snapping import snap
from .water import FloodedDem, Sounding, nested
from .zones import Rose, Zones


@dataclass(frozen=True)
class Placement:
    """Per station: the `surveyed` height, the DEM's `ground`, and whether it lies `outside` the DEM.

    On water, `ground` is its surface. `water` is None if the DEM has none.
    """

    positions: Positions
    surveyed: Array
    ground: Array
    outside: Array
    water: Sounding | None = None

    @classmethod
    def on(
        cls, dems: Sequence[Dem], positions: Positions, surveyed: Array, progress: Progress = SILENT
    ) -> Placement:
        """Stand stations at `positions`, with their `surveyed` heights, on nested `dems`.

        The first DEM that has a height at a station gives it.
        """
        ground = np.full(len(surveyed), np.nan)
        outside = positions.known
        for number, dem in enumerate(nested(dems)):
            row, column = dem.pixel(positions.longitude, positions.latitude)
            share = progress.part(number / len(dems), (number + 1) / len(dems))
            ground = fill(ground, dem.interpolate(row, column, share))
            outside = outside & ~dem.contains(row, column)
        has_water = any(isinstance(dem, FloodedDem) for dem in dems)
        water = Sounding.at(dems, positions.longitude, positions.latitude, surveyed) if has_water else None
        return cls(positions, surveyed, ground, outside, water)

    @property
    def height(self) -> Array:
        """Each station's surveyed height, else the DEM's."""
        return fill(self.surveyed, self.ground)

    @property
    def usable(self) -> Array:
        """Whether each station has a position and a height."""
        return self.positions.known & np.isfinite(self.height)

    @property
    def on_dem(self) -> Array:
        """The numbers of the usable stations within the DEM."""
        return np.flatnonzero(self.usable & ~self.outside)

    @property
    def above_ground(self) -> Array:
        """Each station's height above the ground; zero in water, between its bed and its surface."""
        bed = self.ground if self.water is None else self.water.bed
        return self.height - np.clip(self.height, bed, self.ground)

    def usual_offset(self) -> float:
        """Return the median of the surveyed heights above the ground; 0 if there are none."""
        offsets = np.where(np.isnan(self.surveyed), np.nan, self.above_ground)
        return float(np.nanmedian(offsets)) if np.isfinite(offsets).any() else 0.0


@dataclass(frozen=True)
class SightRays:
    """Sights, and the rays of those that are `usable`.

    `rays` and the two heights above the marks are per usable sight. The rest is per sight.
    """

    start: Array
    end: Array
    length: Array
    usable: Array
    rays: Rays
    instrument_height: Array
    target_height: Array

    @classmethod
    def between(
        cls,
        placement: Placement,
        start: Array,
        end: Array,
        above_marks: tuple[Array | float, Array | float],
        k: Array | float,
    ) -> SightRays:
        """Draw rays from the stations `start` to `end` of a `placement`, with the refraction `k`.

        `above_marks` are the instrument's and the target's height, in metres.
        """
        length, azimuth = placement.positions.between(start, end)
        usable = np.flatnonzero(placement.usable[start] & placement.usable[end] & (length >= SHORTEST_SIGHT))
        instrument, target = (floats(height, len(start))[usable] for height in above_marks)
        rays = Rays.between(
            placement.positions,
            start[usable],
            end[usable],
            placement.height[start[usable]] + instrument,
            placement.height[end[usable]] + target,
            floats(k, len(start))[usable],
            (length[usable], azimuth[usable]),
        )
        return cls(start, end, length, usable, rays, instrument, target)

    def __len__(self) -> int:
        return len(self.start)

    def spread(self, values: Array) -> Array:
        """Rearrange `values` per ray as values per sight, with NaN for a sight without a ray."""
        return spread(values, self.usable, len(self))


def effects_at(
    placement: Placement,
    dem: Dem,
    model: TerrainModel,
    far: Dem | None,
    snap_distance: float,
    progress: Progress = SILENT,
    density: Array | None = None,
    depth: Array | None = None,
) -> tuple[TerrainEffects, Array]:
    """Compute the terrain's effects at the stations of a `placement`, and how far each was moved.

    A station moves up to `snap_distance` metres, to ground of its own height. `dem`, `model`, `far`,
    `density` and `depth` are as in `terrain_effects`. A station off the DEM gets NaN.
    """
    rows = placement.on_dem
    given = placement.positions[rows]
    longitude, latitude = given.longitude, given.latitude
    if snap_distance:
        longitude, latitude = snap(
            dem, longitude, latitude, placement.surveyed[rows], snap_distance, progress.part(0, 0.3)
        )
        progress = progress.part(0.3, 1)
    own_density = None if density is None else density[rows]
    own_depth = None if depth is None else depth[rows]
    on_dem = terrain_effects(
        dem, longitude, latitude, placement.height[rows], model, far, progress, own_density, own_depth
    )
    moved, _ = geodesic(given.longitude, given.latitude, longitude, latitude)

    def for_all(values: Array) -> Array:
        return spread(values, rows, len(placement.surveyed))

    effects = TerrainEffects(
        pulls=Pulls(**{name: for_all(values) for name, values in vars(on_dem.pulls).items()}),
        xi=for_all(on_dem.xi),
        eta=for_all(on_dem.eta),
        coverage=for_all(on_dem.coverage),
        above_dem=for_all(on_dem.above_dem),
        near_void=for_all(on_dem.near_void),
        bend_limit=for_all(on_dem.bend_limit),
    )
    return effects, for_all(moved)


@dataclass(frozen=True)
class Roses:
    """The roses of several stations as one: every array is [stations, sectors]. Pulls are in mGal."""

    zones: Zones
    pulls: Pulls
    coverage: Array
    relative_height: Array

    @classmethod
    def of(cls, roses: Sequence[Rose], zones: Zones) -> Roses:
        """Stack the `roses` of several stations, which all have these `zones`."""

        def stacked(rows: list[Array]) -> Array:
            return np.reshape(rows, (-1, len(zones)))

        pulls = Pulls(
            surface=stacked([rose.pulls.surface for rose in roses]),
            half=stacked([rose.pulls.half for rose in roses]),
            foot=stacked([rose.pulls.foot for rose in roses]),
            mean=stacked([rose.pulls.mean for rose in roses]),
        )
        coverage = stacked([rose.coverage for rose in roses])
        return cls(zones, pulls, coverage, stacked([rose.relative_height for rose in roses]))

    def total_pulls(self) -> Pulls:
        """Sum the sectors' pulls for each station."""
        return Pulls(**{name: values.sum(axis=1) for name, values in vars(self.pulls).items()})

    def total_coverage(self) -> Array:
        """Return for each station the share of its sectors' area that has heights."""
        return (self.coverage @ self.zones.area / self.zones.area.sum()).round(9)
