"""Functions that release 1.0.0 offered, and that Plumbline itself no longer calls."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from ..fieldfiles.joining import join_surveys
from ..fieldfiles.readers.gsi import STATION_CODES, gsi_records
from ..fieldfiles.readers.m5 import m5_records
from ..fieldfiles.survey import Survey
from ..fieldfiles.text.text_table import TextTable, decode, parse_text
from ..geodesy import checks
from ..geodesy.arrays import Array, number_keys
from ..geodesy.positions import Positions
from ..geodesy.terrain.dem import Dem
from ..geodesy.terrain.zones import Rose, Zones, sector_roses

if TYPE_CHECKING:
    from shapely.geometry import Polygon

_ARC_STEP = 2 * np.pi / 96


def number_lines(start: Array, end: Array) -> tuple[Array, list[tuple[int, int]]]:
    """Number the pairs of stations `start` and `end`, whichever way they are observed."""
    lower = np.minimum(start, end).tolist()
    higher = np.maximum(start, end).tolist()
    return number_keys(zip(lower, higher))


def sector_polygons(zones: Zones, positions: Positions, station: int) -> list[Polygon]:
    """Return a polygon for each sector of `zones` around the point `station` of `positions`, ring by ring."""
    from shapely.geometry import Polygon  # only here, so that everything else works without shapely

    polygons = []
    for first in np.flatnonzero(zones.number == 1):
        width = zones.width[first]
        inner = zones.inner[first]
        outer = zones.outer[first]
        steps = int(np.ceil(width / _ARC_STEP - 1e-9))
        arcs = zones.start[zones.outer == outer, None] + np.linspace(0, width, steps + 1)
        corners = positions.moved(np.array(station), arcs[:, None], np.array([[outer], [inner]]))
        for outside, inside in np.stack([corners.x, corners.y], axis=-1):
            if len(arcs) == 1:  # a whole ring or disc
                holes = [inside[:-1]] if inner else None
                polygons.append(Polygon(outside[:-1], holes))
            else:
                way_back = inside[::-1] if inner else inside[:1]
                polygons.append(Polygon(np.r_[outside, way_back]))
    return polygons


def sector_rose(
    dem: Dem,
    longitude: float,
    latitude: float,
    height: float,
    zones: Zones,
    density: float,
    curvature: bool | None = None,
) -> Rose:
    """Compute the sectors of `zones` on a `dem`, around one station at WGS84 `longitude` and `latitude`.

    `height` is in metres, and `density` in kg/m³.

    Mean heights come from about one sample per cell, weighted by area. A void is level with the station.
    Water lies between the mean heights of its bed and of its surface. Without a word on its `curvature`, the
    Earth is round if any sector holds water, and else flat.
    """
    place = np.array([longitude]), np.array([latitude]), np.array([height])
    densities = np.array([checks.as_density(density)])
    (rose,) = sector_roses(dem, *place, zones, densities, curvature=curvature)
    return rose


def parse_table(data: bytes, names: Collection[str] = ()) -> TextTable:
    """Read the table in `data`, whose header probably holds some of `names`, as `header_key` spells them."""
    return parse_text(*decode(data), names)


def read_gsi(lines: list[str], station_codes: Collection[str] = STATION_CODES) -> Survey:
    """Read the points and observations in the `lines` of a Leica GSI file.

    `station_codes` are the codes whose block names a station (word 42) and its height (word 43).
    """
    return join_surveys([gsi_records(lines, station_codes)])


def read_m5(lines: list[str]) -> Survey:
    """Read the points and observations in the `lines` of a Trimble M5 file."""
    return join_surveys([m5_records(lines)])
