"""Bodies of water as polygons, and the cells of a DEM that they cover."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import checks
from ..arrays import Array, ragged
from ..errors import InputError
from ..positions import WGS84, metres_per_unit, transform
from .dem import Dem

FRESH_WATER = 1000.0  # kg/m³
_SAMPLES = 9  # along either side of a window, to find where it lies among the polygons
_PIECES = 128  # per side of a window; so short a piece of shore is straight in any CRS
_SHAPELY = threading.Lock()  # before version 2, its threads share one context


@dataclass(frozen=True)
class WaterBody:
    """Water of `density` in kg/m³ up to `level` in metres, within `outline`: a shapely (multi)polygon."""

    outline: Any
    level: float
    density: float = FRESH_WATER

    def __post_init__(self) -> None:
        if getattr(self.outline, "geom_type", "") not in ("Polygon", "MultiPolygon") or self.outline.is_empty:
            raise InputError("`outline` is no polygon. Give a shapely Polygon or MultiPolygon.")
        checks.store(
            self, level=checks.as_number(self.level, "level"), density=checks.as_density(self.density)
        )


class Shores:
    """Water `bodies` whose outlines are in `crs`, over the grid of `dem`."""

    def __init__(self, bodies: Sequence[WaterBody], crs: str, dem: Dem) -> None:
        self._bodies = sorted(bodies, key=lambda body: body.level)
        self._crs = crs
        self._dem = dem
        with _SHAPELY:
            self._bounds = np.reshape([body.outline.bounds for body in self._bodies], (-1, 4)).T
        self._is_geographic = metres_per_unit(crs) is None

    def over(self, row: int, column: int, rows: int, columns: int) -> Iterator[tuple[WaterBody, Array]]:
        """Yield each body near a window, the highest last, with a mask of the cells that it covers.

        The window has `rows` x `columns` cells from (`row`, `column`) on. A cell counts by its centre.
        """
        for body, box in self.near(row, column, rows, columns):
            edges = [self._pixels(ring, box, column + columns / 2) for ring in _rings_within(body, box)]
            if edges:
                corner = np.array([row, column])[:, None]
                yield body, covered_cells([ring - corner for ring in edges], rows, columns)

    def near(self, row: int, column: int, rows: int, columns: int) -> list[tuple[WaterBody, Array]]:
        """Return the bodies whose bounds meet a window's, each with the latter: west, south, east, north.

        The window has `rows` x `columns` cells from (`row`, `column`) on.
        """
        down = np.linspace(row - 1, row + rows, _SAMPLES)
        across = np.linspace(column - 1, column + columns, _SAMPLES)
        x, y = transform(WGS84, self._crs, *self._dem.position(down[:, None], across[None, :]))
        known = np.isfinite(x + y)
        if not known.any():
            return []
        x = x[known]
        y = y[known]
        turns = [0]
        if self._is_geographic:
            x = np.degrees(np.unwrap(np.radians(x)))
            turns = [0, -360, 360]
        margin = np.array([-np.ptp(x), -np.ptp(y), np.ptp(x), np.ptp(y)]) / 20
        box = np.array([x.min(), y.min(), x.max(), y.max()]) + margin
        own_west, own_south, own_east, own_north = self._bounds
        overlaps = []
        for turn in turns:
            turned = box + np.array([turn, 0, turn, 0])
            west, south, east, north = turned
            meets = (own_west < east) & (own_east > west) & (own_south < north) & (own_north > south)
            overlaps += [(index, turned) for index in np.flatnonzero(meets)]
        overlaps.sort(key=lambda overlap: overlap[0])
        return [(self._bodies[index], turned) for index, turned in overlaps]

    def _pixels(self, ring: Array, box: Array, middle_column: float) -> Array:
        """Convert a closed `ring` [corners, (x, y)] to [(row, column), corners], dividing long edges."""
        west, south, east, north = box
        steps = np.diff(ring, axis=0)
        lengths = np.abs(steps / [east - west, north - south]).max(axis=1)
        counts = (lengths * _PIECES).astype(np.int64) + 1
        edge, piece = ragged(counts)
        x, y = np.r_[ring[edge] + steps[edge] * (piece / counts[edge])[:, None], ring[:1]].T
        longitude, latitude = transform(self._crs, WGS84, x, y)
        row, column = self._dem.pixel(longitude, np.clip(latitude, -90, 90))
        pixels = np.array([row, self._dem.unwrapped(column, np.array(middle_column))])
        return pixels[:, np.isfinite(pixels).all(axis=0)]


def _rings_within(body: WaterBody, box: Array) -> list[Array]:
    """Return the shores and islands of a body within `box`. Farther ones may be beyond the DEM's CRS."""
    from shapely.ops import clip_by_rect  # only here, so that everything else works without shapely

    with _SHAPELY:
        clipped = clip_by_rect(body.outline, *box)
        parts = [part for part in getattr(clipped, "geoms", [clipped]) if part.geom_type == "Polygon"]
        rings = [ring for part in parts if not part.is_empty for ring in (part.exterior, *part.interiors)]
        return [np.array(ring.coords)[:, :2] for ring in rings]


def covered_cells(rings: Sequence[Array], rows: int, columns: int) -> Array:
    """Return a mask [`rows`, `columns`] of the cells whose centres lie within an odd number of `rings`.

    Each ring is [(row, column), n].
    """
    start_row, start_column = np.concatenate(rings, axis=1)
    end_row, end_column = np.concatenate([np.roll(ring, -1, axis=1) for ring in rings], axis=1)
    first = np.clip(np.ceil(np.minimum(start_row, end_row)), 0, rows).astype(np.int64)
    stop = np.clip(np.ceil(np.maximum(start_row, end_row)), 0, rows).astype(np.int64)
    edge, step = ragged(stop - first)
    row = first[edge] + step
    share = (row - start_row[edge]) / (end_row - start_row)[edge]
    crossing = start_column[edge] + share * (end_column - start_column)[edge]
    column = np.clip(np.ceil(crossing), 0, columns).astype(np.int64)
    toggles = np.zeros((rows, columns + 1), dtype=bool)
    np.logical_xor.at(toggles, (row, column), True)
    return np.logical_xor.accumulate(toggles, axis=1)[:, :columns]
