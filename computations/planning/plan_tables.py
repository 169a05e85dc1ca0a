"""A plan for the field: the tables of its GeoPackage."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ...fieldfiles.text.angles import AngleUnit
from ...geodesy.errors import InputError
from ...geodesy.planning.assessment import Assessment
from ...geodesy.planning.network_plan import NetworkPlan
from ...geodesy.planning.pointings import Pointings
from ...geodesy.positions import WGS84, Positions, parsed_crs, transform
from ...geodesy.progress import SILENT
from ...tables.io.geopackage_reader import read_geopackage
from ...tables.model import columns, shapes
from ...tables.model.column import Column
from ...tables.model.fields import Field
from ...tables.model.shapes import Shapes
from ...tables.model.table import Table
from ..framework.job import Job
from ..framework.outputs import Catalogue
from .plan_surroundings import Surroundings
from .plan_text import plan_as_text, plan_from_text, surroundings_from_text
from .planned_stations import MAST, STATIONS, planned_stations

STATION_LAYER = "stations"
SIGHT_LAYER = "sights"
PLAN_LAYER = "plumbline_plan"

DEM_H = Column("dem_h", "Height of the DEM", "m")
PLAN_SD = Column("plan_sd", "Predicted error of the height", "m")
PLAN_AZ = Column("plan_az", "Expected azimuth from true north")
PLAN_ZEN = Column("plan_zen", "Expected zenith distance")
PLAN_UNIT = Column("plan_unit", "Unit of these two", kind=str)
PLAN_LEN = Column("plan_len", "Expected slope distance", "m")
PLAN_TEXT = Column("plan", "The plan as JSON", kind=str)


def _table(values: Mapping[Column, Any], geometries: Shapes | None = None) -> Table:
    """Make a table that has a field for each column."""
    fields = []
    for column, cells in values.items():
        if column.kind is str:
            fields.append(Field.of_texts(column.name, cells))
        else:
            fields.append(Field.of_numbers(column.name, column.kind, cells))
    return Table(tuple(fields), geometries)


def positions_in_crs(crs: str, longitude: Any, latitude: Any) -> Positions:
    """Make positions in the CRS from longitudes and latitudes on WGS84."""
    longitude = np.array(longitude)
    latitude = np.array(latitude)
    x, y = transform(WGS84, crs, longitude, latitude)
    return Positions(x, y, crs, longitude, latitude)


def horizontal_crs(crs: str) -> str:
    """Return the CRS without its vertical part, which might declare feet where a plan has metres."""
    parsed = parsed_crs(crs)
    return str(parsed.sub_crs_list[0].to_wkt()) if parsed.is_compound else crs


def plan_tables(
    assessment: Assessment, unit: AngleUnit, surroundings: Surroundings | None = None
) -> dict[str, Table]:
    """Return the tables of a plan's GeoPackage by their layers' names, in the DEM's CRS.

    The sights have a row for each reading, with `zenith` still empty.
    """
    marks = assessment.marks
    names = np.array(assessment.plan.names)
    positions = positions_in_crs(
        horizontal_crs(assessment.dem.crs), marks.positions.longitude, marks.positions.latitude
    )
    # The DEM's height would pass for a known one, and shift the whole adjusted network by metres.
    awaits_height = [station.fixed and station.height is None for station in assessment.plan.stations]
    stations = {
        columns.ID: names,
        columns.HEIGHT: np.where(awaits_height, np.nan, marks.height),
        columns.FIXED: marks.fixed,
        columns.IN_DATUM: np.full(len(marks), marks.is_free),
        columns.SD_HEIGHT: marks.sd,
        MAST: marks.mast,
        DEM_H: assessment.ground,
        PLAN_SD: assessment.sd_height,
    }
    planned = Pointings.of(assessment, assessment.plan.settings.rounds)
    rounds = planned.rounds
    unread = np.full(len(rounds.start), np.nan)
    sights = {
        columns.FROM_ID: names[rounds.start],
        columns.TO_ID: names[rounds.end],
        columns.SET_ID: rounds.number.astype(str),
        columns.ZENITH: unread,
        columns.SLOPE_DIST: unread,
        columns.INST_H: planned.instrument_height,
        columns.TARGET_H: planned.target_height,
        PLAN_AZ: unit.from_radians(planned.azimuth).round(4),
        PLAN_ZEN: unit.from_radians(planned.zenith).round(4),
        PLAN_UNIT: np.full(len(unread), unit.value),
        PLAN_LEN: planned.distance.round(2),
        columns.CLEARANCE: planned.clearance.round(2),
    }
    return {
        STATION_LAYER: _table(stations, shapes.points(positions)),
        SIGHT_LAYER: _table(sights, shapes.lines(positions, rounds.start, rounds.end)),
        PLAN_LAYER: _table({PLAN_TEXT: [plan_as_text(assessment.plan, surroundings)]}),
    }


def _stored_text(path: Path) -> str:
    """Return the JSON in a plan's GeoPackage."""
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check its path.")
    try:
        (text,) = read_geopackage(path, PLAN_LAYER, SILENT).cells[PLAN_TEXT.name]
    except (InputError, KeyError, ValueError) as error:
        remedy = "For other stations, choose their layer under Data and start from that."
        raise InputError(f"{path.name} holds no saved plan. {remedy}") from error
    return str(text)


def read_surroundings(path: Path) -> Surroundings:
    """Read from a plan's GeoPackage what its sights were checked against."""
    return surroundings_from_text(_stored_text(path))


def read_plan(path: Path, catalogue: Catalogue) -> NetworkPlan:
    """Read a plan from its GeoPackage, with any edits that were made to its station layer since."""
    plan = plan_from_text(_stored_text(path))
    job = Job({STATIONS.name: f"{path}|layername={STATION_LAYER}"}, catalogue)
    with job.cleanup:
        listed = planned_stations(job[STATIONS], job[STATIONS].height)
        ground = dict(zip(job[STATIONS].names, job[STATIONS].table.numbers(DEM_H)))
    stations = []
    for station in listed:
        has_dem_height = station.height == ground[station.name]
        stations.append(replace(station, height=None) if has_dem_height else station)
    gone = set(plan.names) - {station.name for station in listed}
    return replace(plan.without(gone), stations=tuple(stations))
