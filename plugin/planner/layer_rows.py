"""What the plan's layers hold."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from qgis.core import QgsGeometry

from ...geodesy.planning.assessment import Assessment
from .. import canvas
from . import texts
from .looks import Stroke, labelled_masts, mapped_lines, mark_of, strokes_of


class Row(NamedTuple):
    """A feature in WGS84, with its values in the order of its layer's fields."""

    geometry: QgsGeometry
    values: list[Any]


class Kind(NamedTuple):
    """One of the plan's layers: its table, its geometry, its fields' types, and what makes its rows."""

    table: str
    geometry: str
    fields: dict[str, str]
    rows: Callable[[Assessment], list[Row]]


def _rounded(value: float, decimals: int) -> float | None:
    return round(float(value), decimals) if np.isfinite(value) else None


def _station_rows(assessment: Assessment) -> list[Row]:
    used = assessment.used
    sights = np.bincount(np.r_[used.start, used.end], minlength=len(assessment.marks))
    return [
        Row(
            canvas.dot(station.longitude, station.latitude),
            [
                station.name,
                station.height,
                int(station.fixed),
                station.mast,
                _rounded(assessment.ground[index], 2),
                _rounded(assessment.sd_height[index], 5),
                int(sights[index]),
                mark_of(assessment, index).name.lower(),
                texts.station_label(assessment, index),
            ],
        )
        for index, station in enumerate(assessment.plan.stations)
    ]


def _sight_rows(assessment: Assessment) -> list[Row]:
    """Return the lines that belong on the map, in the order in which they are drawn."""
    lines, strokes = assessment.lines, strokes_of(assessment)
    labelled = labelled_masts(assessment, np.arange(len(lines)))
    rows = []
    for line in sorted(
        np.flatnonzero(mapped_lines(assessment)), key=lambda line: list(Stroke).index(strokes[line])
    ):
        ends = [assessment.plan.stations[end] for end in (lines.start[line], lines.end[line])]
        values = [
            *(end.name for end in ends),
            _rounded(lines.length[line], 1),
            _rounded(lines.clearance[line], 2),
            _rounded(lines.equivalent_height[line], 1),
            int(assessment.is_used[line]),
            strokes[line].name.lower(),
            texts.mast_label(assessment, line) if line in labelled else None,
        ]
        rows.append(Row(canvas.line((end.longitude, end.latitude) for end in ends), values))
    return rows


STATIONS = Kind(
    "planned_stations",
    "Point",
    {
        "id": "string(0)",
        "height": "double",
        "fixed": "integer",
        "mast": "double",
        "dem_h": "double",
        "plan_sd": "double",
        "sights": "integer",
        "state": "string(0)",
        "label": "string(0)",
    },
    _station_rows,
)
SIGHTS = Kind(
    "planned_sights",
    "LineString",
    {
        "from_id": "string(0)",
        "to_id": "string(0)",
        "length": "double",
        "clearance": "double",
        "equiv_h": "double",
        "planned": "integer",
        "state": "string(0)",
        "label": "string(0)",
    },
    _sight_rows,
)
