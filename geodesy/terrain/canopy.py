"""Trees and buildings on a DEM. Sights must clear them, but stations stand on the ground below."""

from __future__ import annotations

import threading

import numpy as np

from .. import checks
from ..arrays import Array, fill
from .dem import Cover, Dem, check_dem
from .stored_heights import TILE
from .water import FloodedDem

CANOPY_KINDS = ("above_ground", "surface")
CLEARING = 100.0  # metres
_NODES = 33  # along a tile's side, at which one grid is located on another; it is smooth between them
_TALLEST = 100.0  # metres; the median of any real canopy is less
_BURIED = 10.0  # metres; more than two models of the same ground differ by, in the median
_LOOKS_LIKE_SURFACE = (
    "The DEM is covered by trees and buildings that are mostly over 100 m high. If their raster is a surface "
    "model, set CANOPY_KIND to surface."
)
_LOOKS_LIKE_HEIGHTS = (
    "The DEM lies far above the surface model of trees and buildings. If that holds heights above the "
    "ground, set CANOPY_KIND to above_ground."
)
_BEYOND_RASTER = (
    "The DEM has sights that leave the raster of trees and buildings, so only the ground counts there. Give "
    "a raster that covers all sights."
)


def _located(grid: Dem, other: Dem, row: int, column: int, shape: tuple[int, int]) -> list[Array]:
    """Return the rows and columns in `other` of a window of `grid`, from the cell (`row`, `column`) on."""
    rows, columns = shape
    node_rows = np.linspace(0, rows - 1, _NODES)
    node_columns = np.linspace(0, columns - 1, _NODES)
    at_nodes = grid.pixel_in(other, *np.meshgrid(row + node_rows, column + node_columns, indexing="ij"))
    down, across = (
        np.array([np.interp(np.arange(count), nodes, unit) for unit in np.eye(_NODES)])
        for count, nodes in ((rows, node_rows), (columns, node_columns))
    )
    return [down.T @ fill(np.where(np.isinf(pixel), np.nan, pixel), -1e9) @ across for pixel in at_nodes]


class _Tops(Dem):
    """The tops of what stands on the `ground`, above sea level, on the cells of `grid`."""

    cached_tiles = 64

    def __init__(self, grid: Dem, ground: Dem) -> None:
        vars(self).update(vars(grid.twin()))
        self._lock = threading.Lock()
        self.knows_sea = True  # the scan of the ground cautions about that
        self.low_tiles = set()
        self.covers = ()
        self._grid = grid
        self._below = ground

    def _unpack(self, tiles: object) -> None:
        """Read nothing ahead, since the tiles are made from other DEMs."""

    def _sampled(self, source: Dem, row: int, column: int) -> Array:
        """Return the values of `source` at the cells of the tile with this upper left cell."""
        shape = min(TILE, self.rows - row), min(TILE, self.columns - column)
        if source is self._grid:
            return source.read(row, column, *shape)
        rows, columns = _located(self._grid, source, row, column, shape)
        return source.interpolate(rows, columns).astype(np.float32)


class _EvenTops(_Tops):
    """The `ground`, raised by one `height` wherever it is land."""

    def __init__(self, ground: Dem, height: float) -> None:
        super().__init__(ground, ground)
        self._height = np.float32(height)

    def _ground(self, row: int, column: int) -> Array:
        ground = self._sampled(self._below, row, column)
        if not isinstance(self._below, FloodedDem):
            return ground + self._height
        is_land = self._below.dry.read(row, column, *ground.shape) >= ground
        return ground + self._height * is_land


class _RasterTops(_Tops):
    """The `ground` under a `raster` of one of the CANOPY_KINDS. A void in that holds nothing."""

    def __init__(self, grid: Dem, ground: Dem, raster: Dem, kind: str) -> None:
        super().__init__(grid, ground)
        self._raster = raster
        self._is_surface = kind == "surface"

    def _ground(self, row: int, column: int) -> Array:
        ground = self._sampled(self._below, row, column)
        values = self._sampled(self._raster, row, column)
        height = values - ground if self._is_surface else values
        known = height[::4, ::4][np.isfinite(height[::4, ::4])]
        usual = np.median(known) if len(known) else 0
        if usual > _TALLEST and not self._is_surface:
            self._below.caution(_LOOKS_LIKE_SURFACE)
        if usual < -_BURIED and self._is_surface:
            self._below.caution(_LOOKS_LIKE_HEIGHTS)
        return (ground + np.fmax(height, 0)).astype(np.float32)


def caution_about_reach(dem: Dem, longitude: Array, latitude: Array) -> None:
    """Add to the cautions of `dem` if a WGS84 `longitude` and `latitude` lies outside its raster of trees."""
    for raster in (cover.raster for cover in dem.covers if cover.raster):
        if not raster.contains(*raster.pixel(longitude, latitude)).all():
            dem.caution(_BEYOND_RASTER)


def _cell_area(dem: Dem) -> float:
    return float(abs(np.linalg.det(dem.ground_steps(np.array(dem.rows / 2), np.array(dem.columns / 2)))))


def _raster_cover(ground: Dem, raster: Dem, kind: str) -> Cover:
    """Lay a raster on the ground, on the finer of their two grids, so that neither loses any detail."""
    raster = raster.twin()
    raster.highest_bed = 0.0  # open land is flat at zero, and may end in a cliff of trees
    on_ground_grid = _RasterTops(ground, ground, raster, kind)
    is_finer = _cell_area(raster) <= 1.01 * _cell_area(ground)
    tops = _RasterTops(raster, ground, raster, kind) if is_finer else on_ground_grid
    return Cover(tops, on_ground_grid, raster=raster)


def with_canopy(
    dem: Dem,
    raster: Dem | None = None,
    kind: str = "above_ground",
    height: float = 0.0,
    clearing: float = CLEARING,
) -> Dem:
    """Return the `dem` with trees and buildings that sights must clear. Its own heights stay the ground's.

    The `raster` holds their heights "above_ground", or is a "surface" model, as `kind` says. One `height` in
    metres covers all land, except within the `clearing`, in metres, around either end of a sight.
    """
    check_dem(dem)
    checks.check_choice(kind, "kind", CANOPY_KINDS)
    checks.check_not_negative(checks.as_number(height, "height"), "height")
    checks.check_not_negative(checks.as_number(clearing, "clearing"), "clearing")
    if raster is None and not height:
        return dem
    covered = dem.twin()
    covers = []
    if raster is not None:
        check_dem(raster, "raster")
        covers.append(_raster_cover(covered, raster, kind))
    if height:
        tops = _EvenTops(covered, height)
        covers.append(Cover(tops, tops, clearing))
    covered.covers = tuple(covers)
    return covered
