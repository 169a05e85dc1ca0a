"""Places for a new station of a height network."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.errors import InputError, listing
from ...geodesy.planning.allowed_ground import AllowedGround
from ...geodesy.planning.assessment import Assessment, assess
from ...geodesy.planning.candidates import SightRules
from ...geodesy.planning.network_plan import NetworkPlan, Settings
from ...geodesy.planning.station_sites import Site, find_station_sites
from ...geodesy.positions import WGS84, Positions
from ...reports.colours import BLUE
from ...reports.map_styles import ByRule, Rule, recommended
from ...reports.report import Numbers, Report
from ...tables.model import columns, shapes
from ...tables.model.column import Column
from ...tables.model.findings import Findings
from ...tables.model.input_table import InputTable
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry
from ..common import SIGHT_RULES
from ..framework.canopy_parameters import CoveredDemInput
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.outputs import Outcome, TableOutput, ValueOutput
from ..framework.parameters import Bundle, Count
from ..framework.table_parameters import PlainTable
from ..heighting.measuring import PRECISION, Precision
from ..networks.statistics import NETWORK
from ..terrain.placing import place
from .plan_tables import positions_in_crs
from .planned_stations import MAX_DISTANCE, MAX_SLOPE, ROUNDS, STATIONS, planned_stations

DEM = CoveredDemInput()
ALLOWED = PlainTable(
    "ALLOWED", "Allowed ground", (), "Polygons in which the new station must lie.", optional=True
)
COUNT = Count(
    "COUNT", "Number of places", 10, "Near copies of a better place are left out.", least=1, most=100
)

RANK = Column("rank", "1 is the best", kind=int)
JOINED = Column("joined", "Detached stations that it ties in", kind=int)
SD_WORST = Column(
    "sd_worst", "Largest error of a height with it, detached stations aside", "m", is_small=True
)
SD_GAIN = Column(
    "sd_gain", "By how much it lowers that error; empty if it ties stations in", "m", is_small=True
)
SEES = Column("sees", "The stations that it sees", kind=str)
SLOPE = Column("slope", "Slope of its ground", "%")
BEST_FIRST = ByRule((Rule("others", '"rank" > 1', BLUE, 0.8), recommended("best", '"rank" = 1')))
OUTPUT = TableOutput(
    "OUTPUT",
    "Places for a station",
    Geometry.POINT,
    (
        columns.ID,
        RANK,
        columns.EASTING,
        columns.NORTHING,
        columns.HEIGHT,
        JOINED,
        SD_WORST,
        SD_GAIN,
        columns.SD_H,
        SEES,
        columns.CLEARANCE,
        columns.EQUIV_H,
        SLOPE,
        columns.NOTE,
    ),
    BEST_FIRST,
)
OUTPUT_SIGHTS = TableOutput(
    "OUTPUT_SIGHTS",
    "Sights from the places",
    Geometry.LINE,
    (columns.FROM_ID, columns.TO_ID, RANK, columns.LENGTH, columns.CLEARANCE, columns.EQUIV_H),
    BEST_FIRST,
)
WORST = ValueOutput("WORST_ERROR", "Largest error of a height without a new station", "m")
DETACHED = ValueOutput("DETACHED", "Stations that are detached without a new station")


def _settings(
    longest: float, rounds: int, percent: float, precision: Precision, rules: SightRules
) -> Settings:
    return Settings(
        sd_zenith=precision.zenith,
        sd_distance=precision.distance,
        sd_mark=precision.mark,
        rounds=rounds,
        longest=longest,
        steepest=percent / 100,
        rules=rules,
    )


SETTINGS = Bundle(
    _settings, longest=MAX_DISTANCE, rounds=ROUNDS, percent=MAX_SLOPE, precision=PRECISION, rules=SIGHT_RULES
)


def run(job: Job) -> Outcome:
    """Finds places for a new station that join detached parts, or else lower the worst error most.

    The network consists of all clear sights up to the longest, observed from both ends. The errors are those
    of the pre-analysis with mixed refraction. Places whose sights run high above the ground are preferred,
    and every proposed sight passes the exact check. The search sifts the DEM, so it may miss a slightly
    better cell. The DEM knows nothing of access: visit more than one place.
    """
    stations, dem = job[STATIONS], job[DEM]
    placement, _ = place(stations, dem, job.step(0.05))
    usable = {stations.names[row] for row in placement.on_dem}
    planned = tuple(
        station for station in planned_stations(stations, placement.surveyed) if station.name in usable
    )
    if len(planned) < 2:
        raise stations.table.error(
            [], None, "fewer than two stations are on the DEM", "Give two or more.", code="too_few_stations"
        )
    crs = placement.positions.crs or WGS84
    allowed = _allowed_ground(job[ALLOWED], crs, job.findings) if job.has(ALLOWED) else None
    assessment = assess(dem, NetworkPlan(planned, job[SETTINGS]), progress=job.step(0.1))
    sites = find_station_sites(assessment, job[COUNT], allowed, job.progress)
    if not sites:
        where = "No place on the allowed ground" if allowed else "No place"
        raise InputError(
            f"{where} sees two of the stations. Raise MAX_DISTANCE or MAX_SLOPE, or give them masts."
        )
    _warn_if_not_enough(assessment, sites[0].after, job.findings)

    new = [site.after.plan.stations[-1] for site in sites]
    positions = positions_in_crs(
        crs, [station.longitude for station in new], [station.latitude for station in new]
    )
    names = _new_names(stations.names, len(sites))
    values = {
        columns.ID: names,
        columns.EASTING: positions.x,
        columns.NORTHING: positions.y,
        **_site_columns(assessment, sites),
    }
    tables = {
        OUTPUT: Rows(values, None, shapes.points(positions)),
        OUTPUT_SIGHTS: _sight_rows(assessment, sites, names, positions),
    }
    before = {WORST: float(assessment.sd_height.max()), DETACHED: assessment.standing.detached}
    return Outcome(tables, partial(_report, assessment, values), before)


def _allowed_ground(table: InputTable, stations_crs: str, findings: Findings) -> AllowedGround:
    """Read the polygons in which the new station must lie, and refuse any other geometry."""
    import shapely.wkb
    from shapely.errors import ShapelyError

    polygons = []
    remedy = "Give a layer of polygons with straight edges."
    for row, wkb in enumerate(table.data.shapes.wkb if table.data.shapes else ()):
        try:
            shape = shapely.wkb.loads(bytes(wkb)) if wkb else None
        except (ShapelyError, NotImplementedError) as error:
            raise table.error(
                [row], None, "the geometry cannot be read", remedy, code="geometry_unreadable"
            ) from error
        if shape is None or shape.is_empty:
            continue
        if shape.geom_type not in ("Polygon", "MultiPolygon"):
            raise table.error([row], None, "the geometry is no polygon", remedy, code="not_a_polygon")
        if not shape.is_valid:
            raise table.error(
                [row],
                None,
                "the polygon is invalid",
                "Mend it with 'Fix geometries'.",
                code="polygon_invalid",
            )
        polygons += list(getattr(shape, "geoms", [shape]))
    if not polygons:
        raise table.error([], None, "it has no polygons", remedy, code="no_polygons")
    if table.crs is None:
        findings.warn(
            table.where(),
            "it has no CRS, so the stations' is assumed",
            "Assign one.",
            code="allowed_crs_assumed",
        )
    return AllowedGround(polygons, table.crs or stations_crs)


def _warn_if_not_enough(before: Assessment, best: Assessment, findings: Findings) -> None:
    """Say so if even the best place leaves stations detached, or does not lower the worst error."""
    detached = np.flatnonzero(np.isnan(best.sd_height[: len(before.marks)]))
    if len(detached):
        names = listing(f"'{before.plan.names[station]}'" for station in detached)
        remedy = "Add the best place and search again, or raise MAX_DISTANCE."
        findings.warn(
            NETWORK,
            f"one new station is not enough; the best leaves {names} detached",
            remedy,
            code="one_station_not_enough",
        )
    elif not before.standing.detached and best.standing.worst >= before.standing.worst:
        findings.info(NETWORK, "no new station lowers the worst error", code="no_better_site")


def _new_names(taken: list[str], count: int) -> Array:
    """Name the places N1, N2 and so on, skipping the names that are taken."""
    used = {name.upper() for name in taken}
    names = (f"N{number + 1}" for number in range(count + len(taken)))
    return np.array([name for name in names if name not in used][:count])


def _site_columns(before: Assessment, sites: list[Site]) -> dict[Column, Any]:
    """Return what each place would do for the network, and what its own sights and ground are like."""
    names = before.plan.names
    was_detached = np.isnan(before.sd_height)
    joined = np.array([(was_detached & np.isfinite(site.after.sd_height[:-1])).sum() for site in sites])
    worst = np.array([site.after.standing.worst for site in sites])
    remaining = [site.after.standing.detached for site in sites]
    return {
        RANK: np.arange(len(sites)) + 1,
        columns.HEIGHT: [site.after.marks.height[-1] for site in sites],
        JOINED: joined,
        SD_WORST: worst,
        SD_GAIN: np.where(joined > 0, np.nan, before.standing.worst - worst),
        columns.SD_H: [site.after.sd_height[-1] for site in sites],
        SEES: [", ".join(names[station] for station in site.lines.start) for site in sites],
        columns.CLEARANCE: [site.lines.clearance.min() for site in sites],
        columns.EQUIV_H: [site.lines.equivalent_height.min() for site in sites],
        SLOPE: [100 * site.slope for site in sites],
        columns.NOTE: [f"stations that stay detached: {count}" if count else None for count in remaining],
    }


def _sight_rows(before: Assessment, sites: list[Site], names: Array, places: Positions) -> Rows:
    """Return a row for each sight from a station to one of the new places."""
    old = before.marks.positions
    positions = positions_in_crs(
        places.crs or WGS84, np.r_[old.longitude, places.longitude], np.r_[old.latitude, places.latitude]
    )
    site_number = np.repeat(np.arange(len(sites)), [len(site.lines) for site in sites])

    def joined(name: str) -> Array:
        return np.concatenate([getattr(site.lines, name) for site in sites])

    values = {
        columns.FROM_ID: np.array(before.plan.names)[joined("start")],
        columns.TO_ID: names[site_number],
        RANK: site_number + 1,
        columns.LENGTH: joined("length"),
        columns.CLEARANCE: joined("clearance"),
        columns.EQUIV_H: joined("equivalent_height"),
    }
    return Rows(values, None, shapes.lines(positions, joined("start"), len(before.marks) + site_number))


def _report(before: Assessment, values: Mapping[Column, Any], report: Report) -> None:
    """Describe the network as it is, and list the places."""
    standing = before.standing
    state = f"{standing.detached} are detached"
    if not standing.detached:
        state = f"the worst error is {1000 * standing.worst:.1f} mm, at {before.worst_station}"
    report.text(f"The {len(before.marks)} stations have {len(before.used)} clear sights, and {state}.")
    report.table(
        {
            "Place": values[columns.ID],
            "Height [m]": Numbers(values[columns.HEIGHT], 0),
            "Stations tied in": Numbers(values[JOINED], 0),
            "Worst error [mm]": Numbers(1000 * values[SD_WORST], 1),
            "Gain [mm]": Numbers(1000 * values[SD_GAIN], 1),
            "Least clearance [m]": Numbers(values[columns.CLEARANCE], 1),
            "Slope [%]": Numbers(values[SLOPE], 0),
            "Sees": values[SEES],
        }
    )


COMPUTATION = computation(
    run,
    "Station sites",
    parameters=(STATIONS, DEM, ALLOWED, SETTINGS, COUNT),
    outputs=(OUTPUT, OUTPUT_SIGHTS),
    values=(WORST, DETACHED),
)
