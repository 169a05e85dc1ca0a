"""Joins the points of field files to the user's own stations, for one run."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.positions import Positions
from ...geodesy.progress import SILENT
from ..io.geopackage_reader import read_geopackage
from ..model import columns, shapes
from ..model.fields import Field
from ..model.findings import Findings
from ..model.input_table import InputTable
from ..model.table import Table
from .added_stations import with_stations
from .amendments import with_field
from .levelling import BENCHMARK
from .stations import Stations

_SAME_PLACE = 5.0  # in the grid's unit


def with_field_points(package: Path, name: str, table: InputTable) -> InputTable:
    """Add to the stations in `table` the points of a GeoPackage's table that they lack, without heights.

    The new points keep their coordinates if the points that both tables have agree.
    """
    points = read_geopackage(package, name, SILENT).table()
    own = Stations(table.quietly(), Findings())
    ids = points[columns.ID.name].astype(str)
    rows = own.find(ids)
    joined = replace(with_stations(own, ids[rows < 0]).table, reading=table.reading)
    flags = np.r_[np.ones(len(own)), _numbers(points, BENCHMARK.name)[rows < 0]]
    joined = with_field(joined, BENCHMARK.name, Field.of_numbers(BENCHMARK.name, int, flags))
    east, north = (_numbers(points, column.name) for column in (columns.EASTING, columns.NORTHING))
    shared = rows >= 0
    apart = np.hypot(
        east[shared] - own.positions.x[rows[shared]], north[shared] - own.positions.y[rows[shared]]
    )
    if not (np.isfinite(apart).any() and np.nanmax(apart) < _SAME_PLACE):
        return joined
    x = np.r_[own.positions.x, east[~shared]]
    y = np.r_[own.positions.y, north[~shared]]
    placed = shapes.points(Positions.of(x, y, own.positions.crs))
    if not own.table.has(columns.HEIGHT):  # the points' Z would go with their geometries
        joined = with_field(
            joined, "height", Field.of_numbers("height [m]", float, Stations(joined, Findings()).height)
        )
    return replace(joined, data=replace(joined.data, shapes=placed), crs=own.positions.crs)


def _numbers(points: Table, name: str) -> Array:
    field = points.field(name)
    return field.numbers() if field.is_numeric else np.full(len(points), np.nan)
