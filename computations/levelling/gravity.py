"""The parameters and columns from which mean gravity along the plumb lines comes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...geodesy.arrays import Array, fill
from ...geodesy.errors import InputError
from ...geodesy.levelling.gravity_field import in_milligal
from ...geodesy.levelling.interpolation import bouguer_model, interpolate_gravity
from ...geodesy.levelling.orthometric import METHODS, REFERENCE_GRAVITY, PlumbLines
from ...geodesy.progress import Progress
from ...geodesy.terrain.attraction import Pulls, TerrainModel
from ...geodesy.terrain.dem import Dem
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.input_table import InputTable
from ...tables.model.notes import Notes
from ...tables.records.stations import Stations
from ..common import DENSITY, RADIUS, SNAP
from ..framework import literature
from ..framework.dem_parameter import DemInput
from ..framework.job import Job
from ..framework.parameters import Bundle, Choice, Number, Switch
from ..framework.topics import Topic
from ..terrain.placing import DEM_FAR, station_terrain


class _Gravity(Number):
    """A value of gravity in any usual unit, which the run gets in mGal."""

    def open(self, checked: float, job: Job) -> float:
        (gravity,) = in_milligal(np.array([checked]))
        if np.isnan(gravity):
            raise InputError(
                f"{self.name} is {checked:g}, which is not gravity on Earth. Give about 980620 mGal."
            )
        return float(gravity)


DEM = DemInput(
    help_text="The methods that allow for the terrain use it. Without a DEM, they read the columns tc, "
    "tc_half, tc_foot and tc_mean.",
    optional=True,
)
METHOD = Choice(
    "METHOD",
    "Mean gravity along the plumb line",
    tuple(METHODS),
    "Orthometric heights need the mean gravity inside the rock below each benchmark. helmert and baeschlin "
    "estimate it without the terrain. The others need a DEM, or the tc columns from 'Terrain correction'. "
    "niethammer is the most exact.",
    main=True,
    words={
        "mader_plate": "Mader's plate",
        "mader_cylinder": "Mader's cylinder",
        "half_height": "At half the height",
    },
    sources={
        "baeschlin": literature.MADER,
        "mader_plate": literature.MADER,
        "mader_cylinder": literature.MADER,
        "niethammer": literature.MADER,
    },
)
REF_GRAVITY = _Gravity(
    "REF_GRAVITY",
    "Reference gravity [mGal]",
    REFERENCE_GRAVITY,
    "A dynamic height is the geopotential number divided by this value. The default is the normal gravity "
    "of GRS80 at the latitude 45°.",
    least=0,
)
SD_GRAVITY = Number(
    "SD_GRAVITY",
    "Error of observed gravity [mGal]",
    0.1,
    "It is used where no column sd_gravity gives the error.",
    least=0,
    most=500,
    topic=Topic.ERRORS,
)
SD_DENSITY = Number(
    "SD_DENSITY",
    "Error of the density [kg/m³]",
    100,
    "How uncertain the density of the rock below a benchmark is. A small value, such as 0.1, is taken as "
    "g/cm³.",
    least=0,
    most=3000,
    topic=Topic.ERRORS,
)
NORMAL_GRAVITY = Switch(
    "NORMAL_GRAVITY",
    "Without gravity, apply the normal-orthometric correction",
    False,
    "This correction needs the latitudes of the benchmarks. It allows for the flattening of the Earth, but "
    "not for mountains. In high mountains it is wrong by decimetres.",
)
NORMAL_ORTHOMETRIC = "normal-orthometric"
_MOST_GRAMS_PER_CM3 = 3

GRAVITY_ERROR = Column("sd_gravity", "Error of observed gravity", "mGal", aliases="sigma_g m_g")
G_USED = Column("g_used", "Gravity at the benchmark, observed or interpolated", "mGal", heading="Gravity")
SD_G_USED = Column("sd_g_used", "Standard deviation of g_used", "mGal", heading="Gravity: error")
SD_ORTHO = Column(
    "sd_ortho",
    "The error that h_ortho gets from density and gravity. It does not include the error of the levelling.",
    "m",
    heading="Error from density and gravity",
    is_small=True,
)
GRAVITY_ERRORS = (G_USED, SD_G_USED, SD_ORTHO)
G_MEAN = Column("g_mean", "Mean gravity along the plumb line", "mGal")
GEOPOT = Column("geopot", "Geopotential number", "m²/s²")
H_DYNAMIC = Column("h_dynamic", "Dynamic height", "m")
H_NORMAL = Column("h_normal", "Normal height on GRS80; it needs a latitude", "m", heading="Normal height")
H_ORTHO = Column("h_ortho", "Orthometric height", "m")
HEIGHT_SYSTEMS = (G_MEAN, GEOPOT, H_DYNAMIC, H_NORMAL, H_ORTHO)
_PULL_COLUMNS = {
    "surface": columns.TC,
    "half": columns.TC_HALF,
    "foot": columns.TC_FOOT,
    "mean": columns.TC_MEAN,
}


@dataclass(frozen=True)
class GravitySettings:
    """The values of the parameters that say how mean gravity along a plumb line is found."""

    dem: Dem | None
    method: str
    density: float
    reference_gravity: float
    radius: float
    snap: float
    far: Dem | None
    sd_gravity: float
    sd_density: float


GRAVITY = Bundle(
    GravitySettings,
    dem=DEM,
    method=METHOD,
    density=DENSITY.advanced(),
    reference_gravity=REF_GRAVITY,
    radius=RADIUS.advanced(),
    snap=SNAP,
    far=DEM_FAR,
    sd_gravity=SD_GRAVITY,
    sd_density=SD_DENSITY,
)


def plumb_lines(
    stations: Stations, settings: GravitySettings, progress: Progress
) -> tuple[PlumbLines, Notes]:
    """Gather the gravity and the terrain's pulls at each benchmark, with the notes on them.

    The pulls come from the DEM if there is one and the method needs them, and otherwise from the table.
    """
    if METHODS[settings.method] and settings.dem is not None:
        model = TerrainModel(settings.radius, settings.density)
        terrain = station_terrain(stations, settings.dem, settings.far, model, settings.snap, progress)
        pulls, notes = terrain.effects.pulls, terrain.notes
    else:
        if settings.dem is not None:
            stations.findings.info(
                "DEM", f"the method {settings.method} does not use the DEM", code="dem_unused"
            )
        notes = stations.notes()
        pulls = _given_pulls(stations.table, settings.method, notes)
    return PlumbLines(stations.gravity, settings.density, pulls, settings.radius), notes


def _given_pulls(table: InputTable, method: str, notes: Notes) -> Pulls:
    """Read the terrain's pulls in mGal from their columns, and warn where the method lacks one."""
    given = {name: table.numbers(column, within=(-1000, 1000)) for name, column in _PULL_COLUMNS.items()}
    for name in METHODS[method]:
        column = _PULL_COLUMNS[name]
        table.require(column, f", and the method {method} needs it or a DEM")
        notes.warn(
            np.isnan(given[name]),
            f"no orthometric height without '{column.name}'",
            code="terrain_effect_missing",
        )
    return Pulls(**given)


@dataclass(frozen=True)
class Neighbours:
    """The stations at the ends of each section, its length and the stations' rough heights, in metres."""

    start: Array
    end: Array
    length: Array
    height: Array


def with_gaps_filled(
    stations: Stations, given: PlumbLines, neighbours: Neighbours, notes: Notes
) -> tuple[PlumbLines, Array]:
    """Interpolate missing gravity from the neighbouring benchmarks, through the Bouguer anomaly.

    Return the completed plumb lines, and the error of each interpolated value in mGal (NaN elsewhere).
    """
    terrain = np.full(len(stations), np.nan) if given.pulls is None else given.pulls.surface
    model = bouguer_model(neighbours.height, stations.positions.latitude, given.density, terrain)
    interpolated = interpolate_gravity(
        given.gravity, model, neighbours.start, neighbours.end, neighbours.length
    )
    filled = np.flatnonzero(np.isfinite(interpolated.sd))
    notes.add(filled, "its gravity is interpolated through the Bouguer anomaly")
    if len(filled):
        worst = interpolated.sd[filled].max()
        text = (
            f"it is empty, so it is interpolated through the Bouguer anomaly, to ±{worst:.1f} mGal at worst"
        )
        stations.findings.warn(
            stations.table.where(filled, columns.GRAVITY), text, code="gravity_interpolated"
        )
    return replace(given, gravity=interpolated.value), interpolated.sd


def error_columns(
    stations: Stations, used: PlumbLines, sd_filled: Array, height: Array, settings: GravitySettings
) -> dict[Column, Array]:
    """Return the gravity that was used, its error, and the error that follows for the orthometric height.

    `sd_filled` is the error of interpolated gravity in mGal, and NaN elsewhere.
    """
    sd_observed = stations.table.numbers(GRAVITY_ERROR, settings.sd_gravity, within=(0, 500))
    sd_gravity = np.where(np.isnan(used.gravity), np.nan, np.hypot(fill(sd_filled, 0), sd_observed))
    is_in_grams = settings.sd_density < _MOST_GRAMS_PER_CM3
    sd_density = settings.sd_density * (1000 if is_in_grams else 1)
    return {
        G_USED: used.gravity,
        SD_G_USED: sd_gravity,
        SD_ORTHO: used.height_error(height, settings.method, sd_gravity, sd_density),
    }
