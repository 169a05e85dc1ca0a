"""Parameters that several algorithms have."""

from __future__ import annotations

from ..geodesy.constants import STANDARD_DENSITY, STANDARD_K
from ..geodesy.errors import InputError
from ..geodesy.heighting.formulas import FORMULAS
from ..geodesy.planning.candidates import SightRules
from .framework import literature
from .framework.job import Job
from .framework.parameters import Bundle, Choice, Number, OptionalNumber
from .framework.topics import Topic

STANDARD_SETUP = 1.5  # a tripod's height
_MOST_GRAMS_PER_CM3 = 25


class _Density(Number):
    """A rock density in kg/m³ or g/cm³, which the run gets in kg/m³."""

    def open(self, checked: float, job: Job) -> float:
        density = checked
        if checked < _MOST_GRAMS_PER_CM3:
            job.findings.info(self.name, f"{checked:g} is taken as g/cm³", code="density_in_grams")
            density = 1000 * checked
        if not 500 <= density <= 6000:
            raise InputError(f"DENSITY is {density:g} kg/m³, which no terrain has. Give about 2670, or 2.67.")
        return density


DENSITY = _Density(
    "DENSITY",
    "Rock density [kg/m³]",
    STANDARD_DENSITY,
    "A value such as 2.67 is taken as g/cm³.",
    least=0,
    most=6000,
    main=True,
)
K = Number(
    "K",
    "Refraction coefficient k",
    STANDARD_K,
    "The Earth's radius over the ray's. It may be negative.",
    least=-50,
    most=50,
    topic=Topic.REFRACTION,
)
FORMULA = Choice(
    "FORMULA",
    "Height formula",
    FORMULAS,
    "exact: a circular ray over the sphere. The others are the papers' approximations, for comparison.",
    words={"haidl_short": "Haidl, short form"},
    sources={"haidl": literature.HAIDL, "haidl_short": literature.HAIDL},
)
INST_H = Number(
    "INST_H",
    "Instrument height [m]",
    STANDARD_SETUP,
    "Above the mark, where no inst_h column gives it.",
    least=0,
    most=1000,
)
TARGET_H = Number(
    "TARGET_H",
    "Target height [m]",
    STANDARD_SETUP,
    "Above the mark, where no target_h column gives it.",
    least=0,
    most=1000,
)
MIN_CLEARANCE = Number(
    "MIN_CLEARANCE",
    "Least clearance [m]",
    0,
    "A sight counts as clear only this far above the ground.",
    least=0,
    in_dialogs=1.0,  # more than an instrument's height would block every sight over level ground
)
MARK_RADIUS = OptionalNumber(
    "MARK_RADIUS",
    "Ground ignored around a mark [m]",
    None,
    "Ground this near a station does not hide it. Empty: the diagonal of a DEM cell.",
    least=0,
    topic=Topic.TERRAIN,
)
RADIUS = Number(
    "RADIUS",
    "Radius of the terrain [m]",
    30_000,
    "On the ground, up to 167 km.",
    least=1,
    most=167_000,
    main=True,
)
SNAP = Number(
    "SNAP",
    "Snap distance [m]",
    0,
    "Moves a roughly located station to the nearest ground of its height within this distance. 0: off.",
    least=0,
    most=5000,
    topic=Topic.TERRAIN,
)
SD_ZENITH = Number(
    "SD_ZENITH",
    "Error of a zenith distance [″]",
    1.5,
    "Where no sd_zenith column gives it.",
    least=1e-4,
    most=3600,
    topic=Topic.ERRORS,
)
SD_DIST = Number(
    "SD_DIST",
    "Error of a distance [m]",
    0.002,
    "Where no sd_dist column gives it.",
    least=1e-6,
    most=100,
    topic=Topic.ERRORS,
)
SD_PPM = Number(
    "SD_PPM",
    "Error of a distance, proportional part [ppm]",
    2,
    "It is added to SD_DIST.",
    least=0,
    most=1000,
    topic=Topic.ERRORS,
)
SD_MARK = Number(
    "SD_MARK",
    "Error of an instrument or target height [m]",
    0.001,
    "It counts for each such height that is not zero.",
    least=0,
    most=10,
    topic=Topic.ERRORS,
)
SD_LEVELLING = Number(
    "SD_LEVELLING",
    "Error of 1 km of levelling [m]",
    0.001,
    "Where no sd_dh column gives the error, it is this times the root of the length in km.",
    least=1e-6,
    most=10,
    topic=Topic.ERRORS,
)
PRESSURE_UNIT = Choice(
    "PRESSURE_UNIT",
    "Pressure unit",
    ("auto", "hpa", "torr"),
    "auto tells hPa from Torr by the stations' heights.",
    words={"auto": "Automatic", "hpa": "hPa"},
    topic=Topic.UNITS,
)
SIGHT_RULES = Bundle(
    SightRules,
    instrument_height=INST_H,
    target_height=TARGET_H,
    k=K,
    least_clearance=MIN_CLEARANCE,
    mark_radius=MARK_RADIUS,
)
