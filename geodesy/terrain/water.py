"""Seas and lakes on a DEM. Sights stop at their surface, and gravity sees their bed and their density."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import cast

import numpy as np

from .. import checks
from ..arrays import Array, fill
from ..positions import WGS84
from .bending import bend_limit
from .dem import Dem, as_dems, check_dem
from .shores import Shores, WaterBody
from .stored_heights import TILE

__all__ = ["SEAS", "SEA_WATER", "FloodedDem", "MassLayers", "Sounding", "Water", "WaterBody", "mass_layers"]

SEAS = ("none", "below_zero", "voids")
SEA_WATER = 1030.0  # kg/m³
_NO_WATER = -1.0  # the density of a view that shows the bed
_CORNERS = np.array([[0, 0, 1, 1], [0, 1, 0, 1]])[..., None]  # of a cell, as (row, column)
_ASHORE = 0.5  # metres above the water; in a shore's cell, a station so high is on land
_HIGHEST_SEA = 5.0  # metres; a polygon that is filled no higher tells the sea from dry hollows


@dataclass(frozen=True)
class Water:
    """The sea and the lakes that lie on a DEM.

    `sea` says which cells lie under sea water up to zero: "none", those "below_zero", or the "voids".
    `bodies`, whose outlines are in `crs`, replace the sea where they lie. Where they overlap, the highest
    counts. Water over a void has its surface, but no depth.
    """

    sea: str = "none"
    bodies: Sequence[WaterBody] = ()
    crs: str = WGS84

    def __post_init__(self) -> None:
        checks.check_choice(self.sea, "sea", SEAS)
        for body in self.bodies:
            checks.check_type(body, "bodies", WaterBody, "Give a list of WaterBody(outline, level).")

    @property
    def densities(self) -> set[float]:
        """The densities that the water may have, in kg/m³."""
        of_bodies = {body.density for body in self.bodies}
        return of_bodies if self.sea == "none" else {SEA_WATER, *of_bodies}

    @property
    def settles_sea(self) -> bool:
        """Whether it says what ground below zero is."""
        return self.sea != "none" or any(body.level <= _HIGHEST_SEA for body in self.bodies)


@dataclass(frozen=True)
class _View:
    """What a flooded DEM shows: the surface of the water of one `density`, or of all if that is None.

    Voids stay open, unless it `fills_voids`, for a coarser DEM that may know the bed. One that `is_coarser`
    takes over in a finer one's voids, so if those are sea, its own ground below zero is sea too.
    """

    density: float | None = None
    fills_voids: bool = True
    is_coarser: bool = False


class FloodedDem(Dem):
    """The DEM `dry` with `water` on it. Its heights are those of the water's surface, or else the ground's.

    `shoal_tiles` are the tiles, of those read so far, in which water lies over a void.
    `bodies_hold_water` gains True or False for each such tile that a body covers.
    """

    cached_tiles = 32  # they are soon made again from those of `dry`

    def __init__(self, dry: Dem, water: Water) -> None:
        check_dem(dry, "dry")
        checks.check_type(water, "water", Water, "Give Water(sea, bodies, crs).")
        self.dry: Dem = (dry.dry if isinstance(dry, FloodedDem) else dry).twin()
        if water.sea == "below_zero" or water.bodies:
            self.dry.highest_bed = 0.0 if water.settles_sea else -1.0
        vars(self).update(vars(self.dry.twin()))  # the grid, and the cautions
        self._lock = threading.Lock()
        self.water = water
        self.shores = Shores(water.bodies, water.crs, self.dry)
        self.shoal_tiles: set[tuple[int, int]] = set()
        self.bodies_hold_water: set[bool] = set()
        self.knows_sea = water.settles_sea
        self._view = _View()

    def close(self) -> None:
        self.dry.close()
        with self._lock:
            self._tiles.clear()

    def _unpack(self, tiles: Sequence[tuple[int, int]]) -> None:
        self.dry._unpack([tile for tile in tiles if tile not in self._tiles])

    def _viewed(self, view: _View) -> FloodedDem:
        """Return this DEM as it looks in another `view`."""
        if view == self._view:
            return self
        other = cast(FloodedDem, self.twin())
        other._view = view
        return other

    def _ground(self, row: int, column: int) -> Array:
        """Return the tile with this upper left cell, raised to the surface of the water in view."""
        rows = min(TILE, self.rows - row)
        columns = min(TILE, self.columns - column)
        heights = self.dry.read(row, column, rows, columns)
        void = np.isnan(heights)
        level = np.full(heights.shape, np.nan, np.float32)
        if self.water.sea == "below_zero":
            level[~void] = 0
        elif self.water.sea == "voids":
            level[void | self._view.is_coarser] = 0
        is_shown = np.full(heights.shape, self._view.density in (None, SEA_WATER))
        if self.water.bodies:
            for body, covered in self.shores.over(row, column, rows, columns):
                level[covered] = body.level
                if (ground := heights[covered]).size:
                    self.bodies_hold_water.add(not (ground >= np.float32(body.level)).all())
                is_shown[covered] = self._view.density in (None, body.density)
        np.copyto(heights, level, where=is_shown & (level > heights))
        has_no_depth = void & np.isfinite(level)
        if self._view.fills_voids and has_no_depth.any():
            np.copyto(heights, level, where=has_no_depth)
            self.shoal_tiles.add((row // TILE, column // TILE))
        return heights


def in_turn(dem: Dem, far: Dem | Sequence[Dem] | None) -> list[Dem]:
    """List `dem` and all the `far` DEMs that take over from it, the finest first."""
    dems = [dem]
    for far_dem in as_dems(far):
        dems += [far_dem, *far_dem.coarser]
    return dems


def nested(dems: Sequence[Dem], density: float | None = None) -> list[Dem]:
    """Return `dems`, the finest first, as each is to take over from the last.

    With a `density` in kg/m³, they show only the water that has it.
    """
    views = [_View(density, place == len(dems) - 1, place > 0) for place in range(len(dems))]
    return [dem._viewed(view) if isinstance(dem, FloodedDem) else dem for dem, view in zip(dems, views)]


@dataclass(frozen=True)
class MassLayers:
    """Nested DEMs of the `bed`, and by density of the `surfaces`, which off that water lie on the bed."""

    bed: list[Dem]
    surfaces: dict[float, list[Dem]]

    def weigh(self, to_bed: Array, to_surfaces: Sequence[Array], rock_density: Array | float) -> Array:
        """Return the effect of rock of `rock_density`, in kg/m³, and of the water.

        `to_bed` and `to_surfaces` are the effects of columns of unit density up to the bed and to each
        surface.
        """
        total = rock_density * to_bed
        for density, to_surface in zip(self.surfaces, to_surfaces):
            total = total + density * (to_surface - to_bed)
        return total


def mass_layers(dems: Sequence[Dem]) -> MassLayers:
    """Split nested `dems`, the finest first, into the bed and a surface for each density of water."""
    flooded = [dem for dem in dems if isinstance(dem, FloodedDem)]
    densities = sorted({density for dem in flooded for density in dem.water.densities})
    return MassLayers(nested(dems, _NO_WATER), {density: nested(dems, density) for density in densities})


def is_on_water(
    height: Array, bed: Array, surface: Array, is_shore: Array, cell_side: Array | float
) -> Array:
    """Return whether stations at `height` are in or over the water between `bed` and `surface`.

    Heights are in metres. `is_shore` marks the stations that have a dry cell beside them, where the DEM may
    put water although they stand on land. The longer its `cell_side`, the higher that land may be.
    """
    above_water = height - surface
    is_ashore = is_shore & (above_water > _ASHORE) & (above_water <= bend_limit(cell_side))
    return (surface > bed) & ~is_ashore


@dataclass(frozen=True)
class Sounding:
    """Per station: the heights of `bed` and `surface` in metres, and the water's `density`, NaN on land.

    This surface is level up to the shore, whereas that of a `FloodedDem` rises across the shore's cell.
    """

    bed: Array
    surface: Array
    density: Array

    @classmethod
    def at(
        cls, dems: Sequence[Dem], longitude: Array, latitude: Array, height: Array | float = np.nan
    ) -> Sounding:
        """Find the bed and the surface in nested `dems`, at each WGS84 `longitude` and `latitude`.

        Without a `height` in metres, a station is on the surface.
        """
        layers = mass_layers(dems)
        pixels = [np.array(dem.pixel(longitude, latitude)) for dem in dems]
        corners = [np.floor(pixel)[:, None] + _CORNERS for pixel in pixels]
        bed = _first_heights(layers.bed, pixels)
        bed_corners = _first_heights(layers.bed, corners)
        surface = bed
        density = np.full(len(bed), np.nan)
        cell_side = dems[0].cell_sides(longitude, latitude).max(axis=-1)
        for of_water, surfaces in layers.surfaces.items():
            top_corners = _first_heights(surfaces, corners)
            levels = np.where(top_corners > bed_corners, top_corners, -np.inf)
            level = np.minimum(levels.max(axis=0), _first_heights(surfaces, pixels))
            is_shore = np.isinf(levels).any(axis=0)
            density[is_on_water(np.asarray(height), bed, level, is_shore, cell_side)] = of_water
            surface = np.maximum(surface, level)
        return cls(bed, surface, density)

    @property
    def is_wet(self) -> Array:
        return np.isfinite(self.density)

    def is_on_bed(self, height: Array, reach: Array | float) -> Array:
        """Return whether stations at `height` are in water, nearer its bed than its surface.

        They may be at most `reach` metres above the bed.
        """
        return self.is_wet & (height - self.bed <= np.minimum(self.surface - height, reach))


def sounded_bed(surface: Array, depth: Array, height: Array) -> Array:
    """Return the height of a bed that lies `depth` below the water's `surface`; NaN without a depth.

    It is never above the station, which is at `height`. All are in metres.
    """
    return np.minimum(surface - depth, height)


def _first_heights(dems: Sequence[Dem], pixels: Sequence[Array]) -> Array:
    return reduce(fill, (dem.interpolate(*pixel) for dem, pixel in zip(dems, pixels)))
