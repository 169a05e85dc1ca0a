"""Gives the results of a network without coordinates the geometries of a sketch."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...geodesy.arrays import Array, fill
from ...geodesy.errors import InputError
from ...geodesy.numbering import positions_in
from ...geodesy.positions import Positions
from ...geodesy.sketch import sketch
from ..model import columns, shapes
from ..model.column import Column
from ..model.findings import Findings
from ..model.input_table import InputTable
from ..model.shapes import Shapes
from .angles import read_angles


def lacks_positions(tables: Mapping[str, InputTable]) -> bool:
    """Return whether most lines of these results have no geometry."""
    lines = [table.data for table in tables.values() if _is_of_lines(table)]
    drawn = sum(sum(map(bool, data.shapes.wkb)) for data in lines if data.shapes)
    return 2 * drawn < sum(map(len, lines))


def sketched(tables: Mapping[str, InputTable]) -> dict[str, Shapes | None]:
    """Sketch the network on a local grid, and return the geometries for each table of stations or lines."""
    lines = [table for table in tables.values() if _is_of_lines(table)]
    starts = np.concatenate([table.ids(columns.FROM_ID) for table in lines])
    ends = np.concatenate([table.ids(columns.TO_ID) for table in lines])
    is_line = (starts != "") & (ends != "") & (starts != ends)
    ids = np.unique(np.r_[starts[is_line], ends[is_line]])
    length = np.concatenate([_length(table) for table in lines])
    direction = np.concatenate([_angles(table, columns.DIRECTION) for table in lines])
    setup = np.concatenate([table.ids(columns.SET_ID) for table in lines])
    start, end = (positions_in(ids, names[is_line]) for names in (starts, ends))
    places = sketch(len(ids), start, end, length[is_line], direction[is_line], setup[is_line])
    east, north = np.vstack([places, [np.nan, np.nan]]).T  # the last is for unknown ids
    positions = Positions.of(east, north, None)

    def shapes_of(table: InputTable) -> Shapes | None:
        if _is_of_lines(table):
            rows = (positions_in(ids, table.ids(column)) for column in (columns.FROM_ID, columns.TO_ID))
            return shapes.lines(positions, *rows)
        key = columns.ID if table.has(columns.ID) else columns.NAME
        return shapes.points(positions[positions_in(ids, table.ids(key))])

    return {name: shapes_of(table) for name, table in tables.items()}


def _is_of_lines(table: InputTable) -> bool:
    return table.find(columns.FROM_ID) is not None and table.find(columns.TO_ID) is not None


def _angles(table: InputTable, column: Column) -> Array:
    """Read a column of angles in radians, or return NaN if it cannot be read."""
    try:
        angles, _ = read_angles(table, column, "auto", (), Findings())
    except InputError:
        return np.full(len(table), np.nan)
    return angles


def _length(table: InputTable) -> Array:
    """Return each line's horizontal length in metres, from whichever distance it has, or NaN."""
    try:
        slope, level, other = (
            table.numbers(column) for column in (columns.SLOPE_DIST, columns.HORIZ_DIST, columns.LENGTH)
        )
    except InputError:
        return np.full(len(table), np.nan)
    steepness = np.abs(np.sin(fill(_angles(table, columns.ZENITH), np.pi / 2)))
    return fill(level, fill(slope * steepness, other))
