"""Astronomical levelling along profiles."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.constants import ARCSECOND
from ...geodesy.levelling.astronomical import Deflections, level_profile
from ...geodesy.levelling.plumb_curvature import geoid_profile
from ...geodesy.levelling.routes import Route, both_kinds
from ...reports import charts
from ...reports.map_styles import ByValue
from ...reports.report import Report
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.notes import Notes
from ...tables.model.shapes import Geometry
from ...tables.records.astronomy import from_astronomy
from ...tables.records.stations import Stations
from ..common import DENSITY
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.outputs import Outcome, TableOutput
from ..framework.parameters import Choice, Crs
from ..framework.reporting import by_name
from ..framework.table_parameters import StationsInput
from ..framework.topics import Topic
from ..height_systems import warn_if_ellipsoidal
from . import lines

LONGEST_SECTION = 1000.0  # in mountains, after Niethammer
DRAWN_PROFILES = 12
SOURCES = {
    "deflections": (columns.XI, columns.ETA),
    "astronomical": (columns.ASTRO_LAT, columns.ASTRO_LON),
    "terrain": (columns.TOPO_XI, columns.TOPO_ETA),
}

STATIONS = StationsInput(
    *(column for pair in SOURCES.values() for column in pair),
    columns.SD_XI,
    columns.SD_ETA,
    columns.GRAVITY,
    columns.LINE_ID,
    lines.ORDER,
    help_text="The stations, in their order along the profile.",
)
SOURCE = Choice(
    "SOURCE",
    "Deflections from",
    ("auto", *SOURCES),
    "deflections reads the columns xi and eta. astronomical reads astro_lat and astro_lon. terrain reads "
    "topo_xi and topo_eta. auto uses the first of these pairs that the table has.",
    words={"auto": "Automatic"},
)
DATUM = Crs(
    "DATUM",
    "Datum of the deflections",
    "Deflections that are computed from astronomical coordinates refer to this datum. If you leave it "
    "empty, they refer to the datum of the stations.",
    topic=Topic.DATUM,
)
ORDER = Choice(
    "ORDER",
    "Order of the stations",
    ("table", "along_line"),
    "table keeps the order of the rows, or follows the column 'order' if there is one. along_line sorts the "
    "stations by their positions, and suits a straight profile.",
    words={"table": "As in the table", "along_line": "Along the line"},
)
HEIGHTS = Choice(
    "HEIGHTS",
    "The stations' heights are",
    ("levelled", "ellipsoidal"),
    "Say which kind of height your stations have. The other kind is computed.",
)

EPS = Column("eps", "Deflection along the profile", "″")
SD_EPS = Column("sd_eps", "Standard deviation of eps", "″", heading="Deflection along the profile: error")
DN = Column(
    "dn",
    "Rise of the level surface over the ellipsoid since the first station",
    "m",
    heading="Rise of the level surface",
)
SD_DN = Column(
    "sd_dn", "Standard deviation of dn", "m", heading="Rise of the level surface: error", is_small=True
)
DH_LEVEL = Column("dh_level", "Levelled height above the first station", "m", heading="Levelled rise")
DH_ELL = Column("dh_ell", "Ellipsoidal height above the first station", "m", heading="Ellipsoidal rise")
CURVATURE = Column(
    "curv_corr",
    "With gravity: the term E for the curvature of the plumb lines",
    "m",
    heading="Curvature of the plumb lines",
    is_small=True,
)
DN_GEOID = Column(
    "dn_geoid",
    "With gravity: rise of the geoid since the first station, which is dn minus curv_corr",
    "m",
    heading="Rise of the geoid",
)
DH_ORTHO = Column(
    "dh_ortho", "With gravity: orthometric height above the first station", "m", heading="Orthometric rise"
)
FIGURES = (EPS, SD_EPS, DN, SD_DN)
OUTPUT = TableOutput(
    "OUTPUT",
    "Astronomical levelling",
    Geometry.POINT,
    (*FIGURES, DH_LEVEL, DH_ELL, columns.XI, columns.ETA, CURVATURE, DN_GEOID, DH_ORTHO, columns.NOTE),
    ByValue(DN),
    extends="STATIONS",
)


def run(job: Job) -> Outcome:
    """Computes how far the level surface rises above the ellipsoid along a profile, from deflections of the
    vertical.

    This rise is the ellipsoidal height difference minus the levelled one (Villarceau's theorem). So you can
    give either kind of height, and get the other.

    The deflection is assumed to change evenly from one station to the next. The error 'sd_dn' does not
    include the error of this assumption. In mountains, keep the stations at most 1 km apart.

    If the stations have levelled heights and gravity, the curvature of the plumb lines is allowed for, and
    you also get the rise of the geoid. The other algorithms can use the columns xi and eta of the output.
    """
    stations = job[STATIONS]
    stations.check_ids(strict=False)
    stations.require_positions()
    if job[HEIGHTS] == "levelled":
        warn_if_ellipsoidal(stations, "Set HEIGHTS to ellipsoidal.")
    source = _source(stations, job[SOURCE])
    deflections = _deflections(stations, source, job[DATUM])
    notes = stations.notes()
    routes = [
        _route(stations, rows, job[ORDER] == "along_line", notes)
        for rows in job.progress.each(lines.ordered_lines(stations))
    ]
    values: dict[Column, Array] = defaultdict(lambda: np.zeros(len(stations)))
    for route in routes:
        rows = route.stations
        profile = level_profile(deflections, rows, route.sections, route.azimuth)
        levelled, ellipsoidal = both_kinds(stations.height[rows], profile.rise, job[HEIGHTS] == "levelled")
        values[EPS][rows] = profile.component / ARCSECOND
        values[SD_EPS][rows] = profile.sd_component / ARCSECOND
        values[DN][rows] = profile.rise
        values[SD_DN][rows] = profile.sd_rise
        values[DH_LEVEL][rows] = levelled
        values[DH_ELL][rows] = ellipsoidal
    if not (deflections.sd_xi.any() or deflections.sd_eta.any()):
        job.findings.info(
            stations.table.where(),
            "without the columns 'sd_xi' and 'sd_eta', the errors are unknown",
            code="deflection_errors_unknown",
        )
        values[SD_EPS][:] = np.nan
        values[SD_DN][:] = np.nan
    measured = stations.typed_deflections() if source == "terrain" else deflections
    values[columns.XI] = np.where(measured.given, measured.xi / ARCSECOND, np.nan)
    values[columns.ETA] = np.where(measured.given, measured.eta / ARCSECOND, np.nan)
    if stations.table.has(columns.GRAVITY) and job[HEIGHTS] == "levelled":
        values.update(_geoid_columns(stations, routes, values[DN], job[DENSITY], notes))
    output = stations.rows({**values, columns.NOTE: notes.texts})
    return Outcome({OUTPUT: output}, partial(_report, stations.ids, routes, values))


def _route(stations: Stations, rows: Array, sort: bool, notes: Notes) -> Route:
    """Trace one profile through its rows, and warn where a section is too long or doubles back."""
    if len(rows) < 2:
        raise stations.table.error(
            rows, None, "a profile needs at least two stations", "Add one.", code="profile_too_short"
        )
    if sort:
        rows = rows[stations.positions[rows].order_along_line()]
    route = Route.through(stations.positions, rows)
    notes.warn(
        rows[1:][route.sections > LONGEST_SECTION],
        "more than 1 km from the last station, which is far in mountains",
        code="section_too_long",
    )
    notes.warn(
        route.turning_back,
        "the profile doubles back here",
        "Sort the rows, or set ORDER to along_line.",
        code="profile_doubles_back",
    )
    return route


def _source(stations: Stations, chosen: str) -> str:
    """Return the chosen source of the deflections, or with auto the first that the table has."""
    if chosen != "auto":
        return chosen
    table = stations.table
    source = next((name for name, (north, _) in SOURCES.items() if table.has(north)), "deflections")
    names = " and ".join(f"'{column.name}'" for column in SOURCES[source])
    stations.findings.info(table.where(), f"the deflections come from {names}", code="deflection_source")
    return source


def _deflections(stations: Stations, source: str, datum: str | None) -> Deflections:
    """Read a deflection of the vertical for every station, from the columns of that source."""
    table, findings = stations.table, stations.findings
    for column in SOURCES[source]:
        table.numbers(column, required=True)
    if source == "terrain":
        text = (
            "deflections from the terrain lack the regional tilt, which adds 5 mm per km for each arcsecond"
        )
        findings.warn(table.where(), text, code="regional_tilt_missing")
    if source != "astronomical":
        return stations.typed_deflections(*SOURCES[source])
    all_stations = np.ones(len(stations), dtype=bool)
    xi, eta = from_astronomy(
        table, stations.require_positions(georeferenced=True), all_stations, datum, findings
    )
    return replace(stations.typed_deflections(), xi=xi, eta=eta, given=all_stations)


def _geoid_columns(
    stations: Stations, routes: list[Route], level_rise: Array, density: float, notes: Notes
) -> dict[Column, Array]:
    """Turn the level surface's rise into the geoid's, for each profile that has gravity and heights."""
    values = {column: np.full(len(stations), np.nan) for column in (CURVATURE, DN_GEOID, DH_ORTHO)}
    is_lacking = np.isnan(stations.gravity + stations.height)
    notes.warn(
        is_lacking,
        "without its gravity and height, its profile gives no geoid",
        "Fill them in.",
        code="no_geoid_without_gravity",
    )
    for route in routes:
        rows = route.stations
        if is_lacking[rows].any():
            continue
        profile = geoid_profile(level_rise[rows], stations.height[rows], stations.gravity[rows], density)
        values[CURVATURE][rows] = profile.curvature
        values[DN_GEOID][rows] = profile.geoid_rise
        values[DH_ORTHO][rows] = profile.orthometric_rise
    return values


def _report(ids: Array, routes: list[Route], values: Mapping[Column, Array], report: Report) -> None:
    """Chart the rise of the level surface along the first profiles, and list every station."""
    for route in routes[:DRAWN_PROFILES]:
        rise = 1000 * values[DN][route.stations]
        report.chart(
            "Rise of the level surface",
            charts.curves(route.along, {"dn": rise}, "Distance [m]", "Rise of the level surface [mm]"),
        )
    figures = by_name(values, {column: 4 if column.unit == "m" else 2 for column in values})
    report.table({"Station": ids, **figures})


COMPUTATION = computation(
    run,
    "Astronomical levelling",
    parameters=(STATIONS, SOURCE, DATUM, ORDER, HEIGHTS, DENSITY.advanced()),
    outputs=(OUTPUT,),
)
