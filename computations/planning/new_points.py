"""What the computations of new points share: which points are new, and their error ellipses."""

from __future__ import annotations

import numpy as np

from ...geodesy.adjustment.directions import Ellipses
from ...geodesy.arrays import Array
from ...geodesy.outlines import ellipse_polygon, readable_magnification
from ...geodesy.positions import Positions
from ...reports.colours import ORANGE
from ...reports.map_styles import Magnified
from ...tables.model import columns, shapes
from ...tables.model.column import Column
from ...tables.model.findings import Findings
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry
from ...tables.records.stations import Stations
from ..framework.outputs import TableOutput
from ..framework.parameters import Number, OptionalNumber
from ..framework.topics import Topic

SD_DIRECTION = Number(
    "SD_DIRECTION",
    "Error of one pointing [″]",
    1,
    "Of a direction with weight 1.",
    least=1e-4,
    most=3600,
    topic=Topic.ERRORS,
)
MAGNIFICATION = OptionalNumber(
    "MAGNIFICATION",
    "Magnification of the ellipses",
    None,
    "Empty: a round number that makes them easy to see.",
    least=1e-3,
)
SEMI_MAJOR = Column("semi_major", "Major semi-axis of the standard error ellipse", "m", is_small=True)
SEMI_MINOR = Column("semi_minor", "Its minor semi-axis", "m", is_small=True)
BEARING = Column("major_az", "Bearing of its major axis; empty for a circle", "°")
MAGNIFIED = Column("magnified", "How many times too large it is drawn")
ELLIPSE_COLUMNS = (columns.POINT_ERR, SEMI_MAJOR, SEMI_MINOR, BEARING)
ELLIPSES = TableOutput(
    "ELLIPSES",
    "Error ellipses",
    Geometry.POLYGON,
    (columns.ID, *ELLIPSE_COLUMNS, MAGNIFIED),
    Magnified(ORANGE, MAGNIFIED),
)


def new_points(stations: Stations, marked_only: bool) -> Array:
    """Return the rows of the new points: with fixed = 0 or, unless `marked_only`, without a position."""
    table = stations.table
    is_new = table.flags(columns.FIXED) == 0
    if not marked_only:
        is_new |= ~stations.positions.known
    if not is_new.any():
        table.require(columns.FIXED)
        raise table.error(
            [], columns.FIXED, "there is no new point", "Mark one with fixed = 0.", code="no_new_point"
        )
    if is_new.all():
        raise table.error(
            [], columns.FIXED, "there is no known point", "Mark them with fixed = 1.", code="no_known_point"
        )
    return np.flatnonzero(is_new)


def ellipse_columns(ellipses: Ellipses) -> dict[Column, Array]:
    return {
        columns.POINT_ERR: ellipses.point_error,
        SEMI_MAJOR: ellipses.major,
        SEMI_MINOR: ellipses.minor,
        BEARING: np.degrees(ellipses.bearing),
    }


def ellipse_rows(
    ids: Array,
    centres: Positions,
    ellipses: Ellipses,
    true_bearing: Array,
    sight_length: float,
    magnification: float | None,
    findings: Findings,
) -> Rows:
    """Draw each point's error ellipse as a magnified polygon.

    Without a `magnification`, it takes one that suits the usual `sight_length`.
    """
    drawn = np.flatnonzero(np.isfinite(ellipses.major))
    factor = magnification or readable_magnification(ellipses.major[drawn], sight_length)
    findings.info(
        ELLIPSES.name, f"the error ellipses are drawn {factor:,.0f} times too large", code="ellipses_enlarged"
    )
    major = factor * ellipses.major
    minor = factor * ellipses.minor
    outlines = (ellipse_polygon(centres, row, major[row], minor[row], true_bearing[row]) for row in drawn)
    values = {columns.ID: ids, **ellipse_columns(ellipses), MAGNIFIED: np.full(len(ids), factor)}
    return Rows(
        {column: cells[drawn] for column, cells in values.items()},
        None,
        shapes.polygons(outlines, centres.crs),
    )
