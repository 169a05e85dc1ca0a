"""Gathers what a report's map shows: the stations, the lines among the results, and the ground."""

from __future__ import annotations

import math
from contextlib import ExitStack
from dataclasses import replace
from functools import partial

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.datums import LocalCrs
from ...geodesy.errors import InputError
from ...geodesy.map_plane import MapPlane
from ...geodesy.positions import WGS84, transform
from ...reports import site_map
from ...reports.report import Report, counted
from ...reports.site_map import Frame, Site
from ...reports.verdict import Checks
from ...tables.model import columns, shapes
from ...tables.model.findings import Findings
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry, Shapes
from ...tables.records.links import Links
from ...tables.records.sketching import sketched
from .declaration import Declaration
from .dem_parameter import DemInput
from .job import Job
from .lengths import LENGTH_UNIT, METRES_PER_UNIT
from .outputs import Outcome, TableOutput

_TESTS = (
    ("suspect", 1, "Suspect"),
    ("outlier", 1, "Outlier"),
    ("passed", 0, "Beyond the tolerance"),
    ("visible", 0, "Blocked"),
)
_MOST_SKETCHED = 3000  # lines
_MOST_DRAWN = 20_000  # lines of one layer
_RELIEF_SHAPE = (240, 348)
_MOST_RELIEF_CELLS = 30_000_000  # of the DEM under the map


class MapSheet:
    """Lays geometries on one plane, in metres. The first that lies on the Earth gives the `plane`."""

    def __init__(self, local_unit: float) -> None:
        self._local_unit = local_unit
        self.plane: MapPlane | None = None
        self.is_local = False

    def places(self, corners: Array, crs: str | None) -> Array:
        """Project corners from their CRS onto the sheet."""
        self.is_local |= crs is None or isinstance(crs, LocalCrs)
        if crs is None or not np.isfinite(corners).any():
            return corners * self._local_unit
        longitude, latitude = transform(crs, WGS84, corners[..., 0], corners[..., 1])
        self.plane = self.plane or MapPlane.around(longitude, latitude)
        return self.plane.places(longitude, latitude)

    def points(self, given: Shapes) -> Array:
        return self.places(shapes.point_coordinates(given)[:, :2], given.crs)

    def lines(self, given: Shapes | None, wanted: Array | None = None) -> Array:
        """Project the straight lines, each once however often it was observed. `wanted` masks the rows."""
        corners = given.corners if given else None
        if given is None or corners is None or given.wkb_type != Geometry.LINE:
            return np.zeros((0, 2, 2))
        ends = corners.places if wanted is None else corners.places[wanted[corners.rows]]
        return self.places(np.unique(ends.reshape(-1, 4), axis=0).reshape(-1, 2, 2), given.crs)


def describe(declaration: Declaration, job: Job, outcome: Outcome, whole: Report, report: Report) -> None:
    """Add the map to `report`, which is a part of the `whole`."""
    results = {output: rows for output, rows in outcome.tables.items() if isinstance(rows, Rows)}
    sheet = MapSheet(METRES_PER_UNIT[job[LENGTH_UNIT]])
    try:
        site = _site(job, results, whole.checks, sheet)
    except InputError as error:
        report.text(f"There is no map. {error}")
        return
    if not len(site.known_places):
        return
    remarks = []
    ground = None
    if site.is_sketch:
        remarks.append("Most stations have no coordinates, so this only shows what is joined to what.")
    elif unplaced := int(np.isnan(site.places).any(axis=1).sum()):
        remarks.append(f"Not shown, for want of coordinates: {counted(unplaced, 'station')}.")
    dem = declaration.dem
    if dem is not None and job.has(dem) and sheet.plane:
        try:
            ground = _ground(dem, job, sheet.plane, site.frame)
        except InputError as error:
            remarks.append(f"There is no relief. {error}")
    if (site.errors > 0).any():
        remarks.append("The errors are the heights' standard deviations.")
    steps = {label: _thinning_step(lines) for label, lines in site.lines.items()}
    remarks += [f"{label}: one line in {step} is drawn." for label, step in steps.items() if step > 1]
    drawn = replace(site, lines=_thinned(site.lines), flagged=_thinned(site.flagged), unit=report.unit)
    if len(outcome.control_points):
        is_control = np.isin(site.names, outcome.control_points)
        drawn = replace(drawn, is_fixed=is_control, fixed_label="Control point")
    title = "Sketch" if site.is_sketch else "Map"
    report.heading(title)
    report.chart(f"{title} of the stations", partial(site_map.draw_site, drawn, ground), site_map.HEIGHT)
    if remarks:
        report.text(" ".join(remarks))


def _thinning_step(lines: Array) -> int:
    """Return n such that every nth of these lines is drawn."""
    return max(math.ceil(len(lines) / _MOST_DRAWN), 1)


def _thinned(by_label: dict[str, Array]) -> dict[str, Array]:
    return {label: lines[:: _thinning_step(lines)] for label, lines in by_label.items()}


def _site(job: Job, results: dict[TableOutput, Rows], checks: Checks | None, sheet: MapSheet) -> Site:
    """Gather the stations, lines and points that the map shows, and the lines that fail a test."""
    geometries = {output: rows.shapes for output, rows in results.items()}
    station_rows = _station_rows(job, results)
    sketch = _sketch(station_rows, results)
    station_shapes = sketch.get("STATIONS", station_rows.geometries)
    geometries.update({output: sketch[output.name] for output in results if output.name in sketch})
    names = _names(station_rows)
    places = sheet.points(station_shapes) if station_shapes else np.full((len(names), 2), np.nan)
    lines = {}
    points = {}
    flagged: dict[str, Array] = {}
    for output, rows in results.items():
        given = geometries[output]
        repeats_stations = rows is station_rows or output.restates_stations
        if output.geometry is Geometry.LINE and not output.restates_lines and len(own := sheet.lines(given)):
            lines[output.label] = own
            for label, fails in _failures(rows).items():
                flagged[label] = np.concatenate([flagged.get(label, own[:0]), sheet.lines(given, fails)])
        elif output.geometry is Geometry.POINT and given and len(rows) and not repeats_stations:
            points[output.label] = sheet.points(given)
    if not lines and isinstance(levelling := job.opened.get("LEVELLING"), Links):
        sections = shapes.lines(levelling.stations.positions, levelling.start, levelling.end)
        lines["Levelling"] = sheet.lines(sections)
    errors = np.asarray(station_rows.values.get(columns.SD_H, np.full(len(names), np.nan)), dtype=float)
    return Site(
        names,
        places,
        _is_fixed(station_rows, names, errors, checks),
        errors,
        lines,
        points,
        flagged,
        north="Grid N" if sheet.is_local else "N",
        fixed_label="Datum point" if checks and checks.datum != "fixed" else "Fixed point",
        is_sketch=bool(sketch),
    )


def _failures(rows: Rows) -> dict[str, Array]:
    """Return a mask of the failing rows for each test that they have, by the test's label."""
    by_name = {column.name: np.asarray(values) for column, values in rows.values.items()}
    if "suspect" in by_name:  # the verdict has sorted the outliers
        del by_name["outlier"]
    return {label: by_name[name] == value for name, value, label in _TESTS if name in by_name}


def _station_rows(job: Job, results: dict[TableOutput, Rows]) -> Rows:
    """Return the result that has the stations, or else the stations as they were given."""
    for output, rows in results.items():
        is_imported = columns.ID in rows.values and "STATIONS" not in job.opened
        if output.geometry is Geometry.POINT and (output.extends == "STATIONS" or is_imported):
            return rows
    stations = job.opened.get("STATIONS")
    if stations is None:
        return Rows({})
    return Rows({}, stations.table, shapes.points(stations.positions))


def _names(stations: Rows) -> Array:
    table = stations.source
    if columns.ID in stations.values or table is None:
        return np.asarray(stations.values.get(columns.ID, ()), dtype=str)
    return table.ids(columns.ID if table.find(columns.ID) is not None else columns.NAME)


def _is_fixed(stations: Rows, names: Array, errors: Array, checks: Checks | None) -> Array:
    """Mark the stations that were held. One that was given as fixed but got an error was not."""
    if checks is not None:
        return np.isin(names, checks.anchors)
    table = stations.source
    if table is None or columns.FIXED not in table.declared:
        return np.zeros(len(names), dtype=bool)
    return (table.flags(columns.FIXED) == 1) & ~(errors > 0)


def _sketch(stations: Rows, results: dict[TableOutput, Rows]) -> dict[str, Shapes | None]:
    """Lay out a network in which most stations have no position; otherwise return nothing.

    The shapes are by the outputs' names, and the stations' are under STATIONS.
    """
    placed = sum(map(bool, stations.geometries.wkb)) if stations.geometries else 0
    tables = {
        output.name: rows.source
        for output, rows in results.items()
        if rows.source is not None and rows.source.find(columns.FROM_ID) and rows.source.find(columns.TO_ID)
    }
    if stations.source is None or 2 * placed >= len(stations) or not tables:
        return {}
    if sum(map(len, tables.values())) > _MOST_SKETCHED:
        raise InputError(
            f"Most stations have no coordinates, and a sketch takes {_MOST_SKETCHED:,} lines at most."
        )
    return sketched({**tables, "STATIONS": stations.source})


def _ground(parameter: DemInput, job: Job, plane: MapPlane, frame: Frame) -> Array | None:
    """Sample the DEM's heights over the map's frame, for its relief.

    The run has closed its DEM, so it is opened again, and without its water.
    """
    rows, across = _RELIEF_SHAPE
    east = frame.west + (np.arange(across) + 0.5) * (frame.east - frame.west) / across
    north = frame.north - (np.arange(rows) + 0.5) * (frame.north - frame.south) / rows
    kept = (parameter, parameter.band, parameter.z_factor, parameter.crs, LENGTH_UNIT)
    given = {setting.name: job.given.get(setting.name) for setting in kept}
    with ExitStack() as cleanup:
        dem = Job(given, job.catalogue, findings=Findings(), cleanup=cleanup)[parameter]
        row, column = dem.pixel(*plane.positions(*np.meshgrid(east, north)))
        is_inside = dem.contains(row, column)
        if not is_inside.any():
            return None
        if np.ptp(row[is_inside]) * np.ptp(column[is_inside]) > _MOST_RELIEF_CELLS:
            raise InputError(f"The map covers over {_MOST_RELIEF_CELLS:,} cells of the DEM.")
        heights = dem.interpolate(row, column)
    return heights if np.isfinite(heights).any() else None
