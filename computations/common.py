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
    "The density of the rock. A small value, such as 2.67, is taken as g/cm³.",
    least=0,
    most=6000,
    main=True,
)
K = Number(
    "K",
    "Refraction coefficient k",
    STANDARD_K,
    "k is the Earth's radius divided by the radius of the ray. It is about 0.13 high above the ground. Near "
    "the ground it can be negative.",
    least=-50,
    most=50,
    topic=Topic.REFRACTION,
)
FORMULA = Choice(
    "FORMULA",
    "Height formula",
    FORMULAS,
    "exact takes the ray as a circle above a sphere. The others are approximations from the literature. Use "
    "them only to compare with an older computation.",
    words={"haidl_short": "Haidl, short form"},
    sources={"haidl": literature.HAIDL, "haidl_short": literature.HAIDL},
)
INST_H = Number(
    "INST_H",
    "Instrument height [m]",
    STANDARD_SETUP,
    "The instrument's height above its mark. It is used where no column inst_h gives one.",
    least=0,
    most=1000,
)
TARGET_H = Number(
    "TARGET_H",
    "Target height [m]",
    STANDARD_SETUP,
    "The target's height above its mark. It is used where no column target_h gives one.",
    least=0,
    most=1000,
)
MIN_CLEARANCE = Number(
    "MIN_CLEARANCE",
    "Least clearance [m]",
    0,
    "A sight counts as clear only if it stays at least this far above the ground.",
    least=0,
    in_dialogs=1.0,  # more than an instrument's height would block every sight over level ground
)
MARK_RADIUS = OptionalNumber(
    "MARK_RADIUS",
    "Ground ignored around a mark [m]",
    None,
    "The ground within this distance of a station does not block its sights, because the DEM is too coarse "
    "to show it. If you leave this empty, it is the diagonal of one cell of the DEM.",
    least=0,
    topic=Topic.TERRAIN,
)
RADIUS = Number(
    "RADIUS",
    "Radius of the terrain [m]",
    30_000,
    "The terrain counts out to this distance from each station. It can be up to 167 km.",
    least=1,
    most=167_000,
    main=True,
)
SNAP = Number(
    "SNAP",
    "Snap distance [m]",
    0,
    "Use this if the positions are rough. For the computation, each station is moved by at most this "
    "distance, to the nearest ground that has its height. 0 moves nothing.",
    least=0,
    most=5000,
    topic=Topic.TERRAIN,
)
SD_ZENITH = Number(
    "SD_ZENITH",
    "Error of a zenith distance [″]",
    1.5,
    "It is used where no column sd_zenith gives the error.",
    least=1e-4,
    most=3600,
    topic=Topic.ERRORS,
)
SD_DIST = Number(
    "SD_DIST",
    "Error of a distance [m]",
    0.002,
    "It is used where no column sd_dist gives the error.",
    least=1e-6,
    most=100,
    topic=Topic.ERRORS,
)
SD_PPM = Number(
    "SD_PPM",
    "Error of a distance, proportional part [ppm]",
    2,
    "This part grows with the distance, and is added to SD_DIST. 2 ppm is 2 mm for each kilometre.",
    least=0,
    most=1000,
    topic=Topic.ERRORS,
)
SD_MARK = Number(
    "SD_MARK",
    "Error of an instrument or target height [m]",
    0.001,
    "How well you measured the height of the instrument or the target above its mark. A height of zero has "
    "no error.",
    least=0,
    most=10,
    topic=Topic.ERRORS,
)
SD_LEVELLING = Number(
    "SD_LEVELLING",
    "Error of 1 km of levelling [m]",
    0.001,
    "It is used where no column sd_dh gives the error. It grows with the square root of the length, so 4 km "
    "have twice this error.",
    least=1e-6,
    most=10,
    topic=Topic.ERRORS,
)
PRESSURE_UNIT = Choice(
    "PRESSURE_UNIT",
    "Pressure unit",
    ("auto", "hpa", "torr"),
    "auto compares the pressures with the heights of the stations, and so finds whether they are in hPa or "
    "Torr.",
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
