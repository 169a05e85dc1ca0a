"""The height system that a CRS declares, and the shift between two such systems. Nothing is downloaded."""

from __future__ import annotations

import os
import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pyproj
from pyproj.crs import CompoundCRS
from pyproj.transformer import AreaOfInterest, TransformerGroup

from ..arrays import Array, fill
from ..errors import InputError, listing
from ..positions import WGS84, Positions, parsed_crs, transform
from .grid import Geoid

WGS84_ELLIPSOID = "EPSG:4979"
EGM96 = "EPSG:4326+5773"
_LEAST_OFFSET = 5.0  # metres; a smaller offset may be the DEM's own error, or a forest
_USUAL_UNDULATIONS = (15.0, 110.0)


@dataclass(frozen=True)
class HeightSystem:
    """A system of heights. Those of one `surface` are the same, whatever their unit.

    `crs` is a geographic CRS with such heights.
    """

    name: str
    surface: str
    is_ellipsoidal: bool
    crs: str


@lru_cache(maxsize=32)
def declared_system(crs: str | None) -> HeightSystem | None:
    """Return the height system of a compound or three-dimensional `crs`; None if it declares none."""
    if not crs:
        return None
    parsed = _unbound(parsed_crs(crs))
    geodetic = parsed.geodetic_crs
    if geodetic is None or parsed.is_geocentric or len(parsed.axis_info) < 3:
        return None
    # As it is declared, the vertical part may be bound to a grid of its own.
    declared = next((part for part in parsed.sub_crs_list if _unbound(part).is_vertical), None)
    vertical = None if declared is None else _unbound(declared)
    if vertical is None or "ellipsoid" in f"{vertical.name} {vertical.datum.name}".lower():
        surface = f"ellipsoid of {geodetic.ellipsoid.semi_major_metre:.0f} m"
        return HeightSystem(
            f"ellipsoidal height on {geodetic.name}", surface, True, geodetic.to_3d().to_wkt()
        )
    surface = vertical.datum.name
    if surface.lower() in ("unknown", "unnamed", ""):
        if declared is None or not declared.is_bound:  # a GeoTIFF that gives only a unit
            return None
        # Older versions of PROJ do not name the datum after its grid.
        surface = f"heights above {declared.coordinate_operation.params[0].value}"
    with_heights = CompoundCRS(vertical.name, [geodetic, declared])
    name = surface if vertical.name == "unknown" else vertical.name
    return HeightSystem(name, surface, False, with_heights.to_wkt())


def _unbound(crs: Any) -> Any:
    return crs.source_crs if crs.is_bound else crs


def _operations(source: str, target: str, positions: Positions) -> Any:
    """Return PROJ's transformations between two CRSs for the area of the `positions`."""
    known = positions.known
    longitude = (positions.longitude[known] + 180) % 360 - 180
    latitude = positions.latitude[known]
    area = AreaOfInterest(longitude.min(), latitude.min(), longitude.max(), latitude.max())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # that a better grid could be fetched
        return TransformerGroup(source, target, always_xy=True, area_of_interest=area)


def _is_usable_offline(transformer: Any, needs_grid: bool) -> bool:
    """Return whether a transformation is neither PROJ's guess of no shift, nor needs a download."""
    steps = transformer.operations or [pyproj.crs.CoordinateOperation.from_json(transformer.to_json())]
    grids = [grid for step in steps for grid in step.grids]
    is_guess = "ballpark vertical" in transformer.description.lower()
    is_local = all(os.path.isfile(grid.full_name) for grid in grids)
    return not is_guess and is_local and ("vgridshift" in transformer.definition or not needs_grid)


def proj_shift(source: HeightSystem, target: HeightSystem, positions: Positions) -> Array:
    """Return what PROJ adds to a height in `source` to give that in `target`, at the `positions`.

    It is in metres, and NaN where PROJ cannot say.
    """
    x, y = transform(
        WGS84, pyproj.CRS(source.crs).geodetic_crs.to_wkt(), positions.longitude, positions.latitude
    )
    *_, height_axis = pyproj.CRS(target.crs).axis_info
    metres = height_axis.unit_conversion_factor * (-1 if height_axis.direction == "down" else 1)
    shift = np.full(len(x), np.nan)
    needs_grid = source.is_ellipsoidal != target.is_ellipsoidal
    for transformer in _operations(source.crs, target.crs, positions).transformers:
        if np.isnan(shift[positions.known]).any() and _is_usable_offline(transformer, needs_grid):
            *_, height = transformer.transform(x.tolist(), y.tolist(), [0.0] * len(x))
            shift = fill(shift, np.where(np.isfinite(height), metres * np.array(height), np.nan))
    return shift


def _system(crs: str) -> HeightSystem:
    system = declared_system(crs)
    if system is None:
        raise InputError(f"PROJ's database lacks {crs}. Reinstall PROJ's data.")
    return system


def _proj_undulation(system: HeightSystem, positions: Positions) -> Array:
    return proj_shift(system, _system(WGS84_ELLIPSOID), positions)


def global_undulation(positions: Positions) -> Array:
    """Return EGM96's undulation at the `positions` in metres, or NaN if PROJ does not have that grid here."""
    return _proj_undulation(_system(EGM96), positions)


def height_shift(
    source: HeightSystem, target: HeightSystem, positions: Positions, geoid: Geoid | None = None
) -> tuple[Array, bool]:
    """Return what to add to heights in `source` for those in `target`, and whether `geoid` gave it.

    The shift is in metres at the `positions`, and NaN where unknown. Between two systems above sea level,
    `geoid` stands for the one of which PROJ has no grid.
    """
    if source.surface == target.surface:
        return np.zeros(len(positions.x)), False
    given = None if geoid is None else geoid.undulation(positions.longitude, positions.latitude)
    if given is not None and source.is_ellipsoidal != target.is_ellipsoidal:
        return (-given if source.is_ellipsoidal else given), True
    shift = proj_shift(source, target, positions)
    if given is None or source.is_ellipsoidal or np.isfinite(shift).any():
        return shift, False
    of_source = _proj_undulation(source, positions)
    if np.isfinite(of_source).any():
        return of_source - given, True
    return given - _proj_undulation(target, positions), True


def lacking_grids(source: HeightSystem, target: HeightSystem, positions: Positions) -> str:
    """List the missing files of PROJ's best way from `source` to `target` at the `positions`.

    The text is for a message, and empty if PROJ knows none.
    """
    best = _operations(source.crs, target.crs, positions).unavailable_operations[:1]
    return listing(grid.short_name for operation in best for grid in operation.grids if not grid.available)


def geoid_like_offset(above_ground: Array, positions: Positions, geoid: Geoid | None = None) -> float:
    """Return the stations' median height `above_ground` if that is steadily the geoid's, up or down; else 0.

    Heights are in metres. The undulation at the `positions` is from `geoid`, else from PROJ's EGM96. With
    neither, any usual size will do.
    """
    known = np.isfinite(above_ground)
    if not known.any():
        return 0.0
    offset = float(np.median(above_ground[known]))
    scatter = np.median(np.abs(above_ground[known] - offset))
    if abs(offset) < _LEAST_OFFSET or scatter > abs(offset) / 4:
        return 0.0
    middle = positions[np.flatnonzero(known)[[known.sum() // 2]]]
    undulation = np.full(1, np.nan) if geoid is None else geoid.undulation(middle.longitude, middle.latitude)
    if np.isnan(undulation).all():
        undulation = global_undulation(middle)
    size = abs(undulation.item())
    if np.isnan(size):
        least, most = _USUAL_UNDULATIONS
        return offset if known.sum() >= 3 and least < abs(offset) < most else 0.0
    return offset if abs(abs(offset) - size) < 2 + size / 5 else 0.0
