"""The classical terrain correction, by sectors."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import partial

import numpy as np

from ...geodesy.arrays import Array, batches, spread
from ...geodesy.errors import InputError, check_size
from ...geodesy.positions import Positions
from ...geodesy.progress import Progress
from ...geodesy.terrain.attraction import GREATEST_BEND
from ...geodesy.terrain.dem import Dem
from ...geodesy.terrain.placement import Placement, Roses
from ...geodesy.terrain.sector_outlines import SectorOutlines
from ...geodesy.terrain.zones import SCHEMES, Zones, sector_roses
from ...reports import map_styles
from ...reports.map_styles import ByValue
from ...reports.report import Report
from ...reports.sectors import draw_rose
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.findings import Findings
from ...tables.model.polygon_shapes import polygon_wkb
from ...tables.model.rows import Rows
from ...tables.model.shapes import Geometry, Shapes
from ..common import DENSITY
from ..framework import literature
from ..framework.declaration import computation
from ..framework.dem_parameter import DemInput
from ..framework.job import Job
from ..framework.outputs import Outcome, TableOutput
from ..framework.parameters import Choice, Text
from ..framework.reporting import by_name
from ..framework.table_parameters import StationsInput
from .placing import (
    STATION_DENSITY,
    density_range,
    note_coverage,
    note_water,
    place,
    pull_columns,
    station_densities,
)

MOST_POLYGONS = 1_000_000
DRAWN_ROSES = 12
_BATCH_STATIONS = 32

STATIONS = StationsInput(STATION_DENSITY)
DEM = DemInput()
ZONES = Choice(
    "ZONES",
    "Zones",
    (*SCHEMES, "custom"),
    "Mader's zones reach from the station to 30 km, and Niethammer's from 100 m to 42 km. Hammer's zones B "
    "to M reach from 2 m to 21.9 km. custom uses the rings that you give in RINGS.",
    main=True,
    sources={"mader": literature.MADER, "niethammer": literature.MADER},
)
RINGS = Text(
    "RINGS",
    "Radii of custom rings [m]",
    "List the radii from the smallest to the largest, such as 0, 100, 500, 2000.",
)
RING_SECTORS = Text(
    "RING_SECTORS",
    "Sectors per custom ring",
    "Give one number for all rings, or a number for each ring. If you leave it empty, each ring has 8 "
    "sectors.",
)

EARTH = Choice(
    "EARTH",
    "Shape of the Earth",
    ("auto", "flat", "round"),
    "flat is the classical method. With zones out to 30 km, round differs from it by 0.26 mGal for each "
    "kilometre of mean height. auto uses round if any sector holds water, and otherwise flat.",
    words={"auto": "Automatic"},
)

RING = Column("ring", "Name of the ring", kind=str)
SECTOR = Column("sector", "Number of the sector, clockwise from true north", kind=int)
R_INNER = Column("r_inner", "Inner radius", "m")
R_OUTER = Column("r_outer", "Outer radius", "m")
REL_HEIGHT = Column("rel_height", "Mean height of the ground above the station", "m")

OUTPUT = TableOutput(
    "OUTPUT",
    "Stations with sector sums",
    Geometry.POINT,
    (*columns.TERRAIN_PULLS, columns.COVERAGE, columns.NOTE),
    ByValue(columns.TC),
    extends="STATIONS",
)
SECTORS = TableOutput(
    "SECTORS",
    "Sectors",
    Geometry.POLYGON,
    (columns.ID, RING, SECTOR, R_INNER, R_OUTER, REL_HEIGHT, *columns.TERRAIN_PULLS, columns.COVERAGE),
    map_styles.Rose(columns.TC, R_OUTER),
)


def run(job: Job) -> Outcome:
    """Computes the classical terrain correction, from rings of sectors around each station.

    Each sector takes its mean height from the DEM. A mean height smooths the relief, so the sum tends to be
    smaller than the rigorous terrain correction. Where the DEM has a void, the ground counts as level with
    the station.

    If the first ring starts at the station, its sectors are Mader's sloping wedges. If it starts farther
    out, the ground inside it counts as flat.

    Water that you give in SEA or WATER counts with its own density. By default, the Earth is taken as round
    if any sector holds water, and otherwise as flat.
    """
    stations = job[STATIONS]
    zones = _zones(job[ZONES], job[RINGS], job[RING_SECTORS], job.findings)
    stations.check_ids(strict=False)
    if job.wants(SECTORS):
        _check_polygons(zones, len(stations))
    placement, notes = place(stations, job[DEM], job.step(0.06))
    rows = placement.on_dem
    density = station_densities(stations, job[DENSITY])
    roses, is_round = _roses(job[DEM], placement, zones, density, job[EARTH], job.step(0.8))
    totals = {**pull_columns(roses.total_pulls()), columns.COVERAGE: roses.total_coverage()}
    values = {column: spread(cells, rows, len(stations)) for column, cells in totals.items()}
    note_coverage(notes, values[columns.COVERAGE])
    notes.warn(
        np.abs(placement.above_ground) > GREATEST_BEND,
        f"more than {GREATEST_BEND:g} m off the DEM",
        code="station_off_dem",
    )
    note_water(notes, placement)
    tables = {
        OUTPUT: lambda: stations.rows({**values, columns.NOTE: notes.texts}),
        SECTORS: lambda: _sectors(stations.ids[rows], placement.positions[rows], roses, job.progress),
    }
    settings = (
        f"Zones: {ZONES.words_for(job[ZONES])}, on a {'round' if is_round else 'flat'} Earth. "
        f"Density: {density_range(density)} kg/m³."
    )
    return Outcome(tables, partial(_report, settings, stations.ids, values, stations.ids[rows], roses))


def _zones(scheme: str, rings: str, sectors: str, findings: Findings) -> Zones:
    """Return the named scheme of zones, or parse the custom one from its radii and its numbers of sectors."""
    if scheme != "custom":
        if rings:
            findings.warn("RINGS", "it is not used, because ZONES is not 'custom'", code="rings_unused")
        return SCHEMES[scheme]
    try:
        radii = [float(radius) for radius in re.findall(r"[^\s,;]+", rings)]
        counts = [int(count) for count in re.findall(r"[^\s,;]+", sectors or "8")]
        return Zones.of(radii, counts)
    except ValueError as error:
        remedy = error if isinstance(error, InputError) else "Give plain numbers, separated by commas."
        raise InputError(f"RINGS is '{rings}' and RING_SECTORS '{sectors}'. {remedy}") from error


def _check_polygons(zones: Zones, stations: int) -> None:
    check_size(len(zones) * stations, MOST_POLYGONS, "sectors", "Skip SECTORS, or select fewer stations.")


def _roses(
    dem: Dem, placement: Placement, zones: Zones, density: Array, earth: str, progress: Progress
) -> tuple[Roses, bool]:
    """Compute the sectors around each station on the DEM, and tell whether any took the Earth as round."""
    rows = placement.on_dem
    places = placement.positions[rows]
    height = placement.height[rows]
    curvature = None if earth == "auto" else earth == "round"
    roses = sector_roses(
        dem, places.longitude, places.latitude, height, zones, density[rows], progress, curvature
    )
    return Roses.of(roses, zones), any(rose.is_round for rose in roses)


def _sectors(ids: Array, positions: Positions, roses: Roses, progress: Progress) -> Rows:
    """Return a polygon for every sector of every station, with its mean height and its pulls."""
    zones = roses.zones
    _check_polygons(zones, len(ids))
    scheme = {RING: zones.ring, SECTOR: zones.number, R_INNER: zones.inner, R_OUTER: zones.outer}
    per_sector = {
        **pull_columns(roses.pulls),
        columns.COVERAGE: roses.coverage,
        REL_HEIGHT: roses.relative_height,
    }
    values = {
        columns.ID: np.repeat(ids, len(zones)),
        **{column: np.tile(cells, len(ids)) for column, cells in scheme.items()},
        **{column: cells.ravel() for column, cells in per_sector.items()},
    }
    outlines = SectorOutlines(zones)

    def polygons_around(stations: Array) -> list[bytes]:
        by_ring = [polygon_wkb(boundaries) for boundaries in outlines.around(positions, stations)]
        return list(np.hstack(by_ring).ravel())

    parts = progress.in_threads(polygons_around, batches(np.arange(len(ids)), _BATCH_STATIONS))
    return Rows(
        values, None, Shapes(Geometry.POLYGON, [wkb for part in parts for wkb in part], positions.crs)
    )


def _report(
    settings: str, ids: Array, values: Mapping[Column, Array], rose_ids: Array, roses: Roses, report: Report
) -> None:
    """List each station's sums, and draw the sector roses of the first stations."""
    report.text(f"{settings} Pulls are upward and in mGal.")
    report.table({"Station": ids, **by_name(values, 3)})
    for name, corrections in zip(rose_ids[:DRAWN_ROSES], roses.pulls.surface):
        title = f"{name}: {corrections.sum():.2f} mGal"
        report.chart(title, partial(draw_rose, title, roses.zones, corrections))


COMPUTATION = computation(
    run,
    "Terrain sectors",
    parameters=(STATIONS, DEM, ZONES, DENSITY, RINGS, RING_SECTORS, EARTH),
    outputs=(OUTPUT, SECTORS),
    sources=(literature.MADER,),
)
