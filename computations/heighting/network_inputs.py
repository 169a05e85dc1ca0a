"""A height network's inputs, read as its observations and put together."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geodesy.adjustment.heights import Datum, Differences, HeightNetwork
from ...geodesy.adjustment.refraction_models import RefractionModel
from ...geodesy.arrays import Array
from ...geodesy.heighting.lines import LineDistances
from ...geodesy.levelling.routes import to_ellipsoidal
from ...tables.model import columns
from ...tables.model.findings import Findings
from ...tables.records import weather
from ...tables.records.astronomy import DEFLECTION_SOURCES
from ...tables.records.levelling import Levelling, read_levelling
from ...tables.records.sights import Sights
from ..common import FORMULA, SD_LEVELLING
from ..framework import literature
from ..framework.dem_parameter import DemInput
from ..framework.job import Job
from ..framework.parameters import Bundle, Choice
from ..framework.sights_if_any import SightsIfAny
from ..framework.table_parameters import StationsInput
from ..framework.topics import Topic
from ..height_systems import GNSS_COLUMNS, warn_if_ellipsoidal
from ..networks import statistics
from ..networks.datum import DATUM, DATUM_COLUMNS
from ..networks.error_limits import SD_FLOOR
from ..networks.inputs import distances_input, levelling_input
from ..networks.refraction import REFRACTION_MODEL
from ..networks.statistics import NETWORK
from . import measuring, network_sights, network_systems
from .free_setups import SetupSightsInput
from .measuring import GEOMETRY_COLUMNS, PRECISION, SD_HORIZ, Measured
from .network_sights import Weighting
from .network_systems import ELLIPSOIDAL, MIXED, NEARLY_LEVELLED, HeightKinds

STATIONS = StationsInput(
    *DATUM_COLUMNS,
    *GNSS_COLUMNS,
    *DEFLECTION_SOURCES,
    help_text="At least one station needs a height and fixed = 1, or a GNSS height in the column h_ell.",
)


class _Sights(SightsIfAny, SetupSightsInput):
    """Sights that may be absent in a model, and may be observed from setups between marks."""

    pass


SIGHTS = _Sights(
    STATIONS,
    *GEOMETRY_COLUMNS,
    SD_HORIZ,
    columns.WEIGHT,
    columns.K,
    columns.SD_K,
    columns.EQUIV_H,
    columns.TIME,
    *weather.AT_INSTRUMENT,
    help_text="Zenith distances, one-way or reciprocal, with slope or horizontal distances. A steep sight "
    "may have both distances and no zenith distance. A setup between two marks needs no row among "
    "the stations.",
)
LEVELLING = levelling_input(
    STATIONS, "Levelled height differences, which are adjusted together with the sights.", optional=True
)
DISTANCES = distances_input(STATIONS, optional=True)
DEM = DemInput(
    help_text="Only Hradilek's model needs it. It gives the heights of the rays above the ground, where the "
    "sights have no equiv_h.",
    optional=True,
)
WEIGHTS = Choice(
    "WEIGHTS",
    "Weights of the sights",
    ("auto", "errors", "maly", "haidl", "column"),
    "errors uses all the errors that affect a sight. maly uses only those of the zenith distance and of the "
    "instrument and target heights. haidl weights by the distance. column uses the column weight, in which "
    "1 stands for an error of 1 m. auto uses that column if there is one, and otherwise the errors.",
    words={"auto": "Automatic", "errors": "By the errors", "column": "By the weight column"},
    sources={"maly": literature.MALY, "haidl": literature.HAIDL},
    topic=Topic.ERRORS,
)
WEIGHTING = Bundle(Weighting, choice=WEIGHTS, precision=PRECISION, model=REFRACTION_MODEL, least_sd=SD_FLOOR)


@dataclass(frozen=True)
class Observations:
    """Everything that a height network adjusts.

    Of the `sights`, the `angled` ones have a zenith distance, and the `steep` ones two distances.
    """

    kinds: HeightKinds
    datum: Datum
    sights: Sights
    angled: Sights
    measured: Measured
    distances: LineDistances
    weighting: Weighting
    levelling: Levelling | None
    steep: Differences

    @property
    def is_relative(self) -> bool:
        """Whether the sights' errors are known only up to a factor."""
        return self.weighting.is_relative(self.angled)

    @property
    def lines(self) -> Differences:
        """The levelled differences, followed by those from two distances."""
        return _levelled(self.levelling).followed_by(self.steep)


def _levelled(levelling: Levelling | None) -> Differences:
    return levelling.differences if levelling else Differences()


def read_observations(job: Job) -> Observations:
    """Read the datum, the sights and the levelling, and give each observation its geometry and error."""
    marks, weighting, precision = job[STATIONS], job[WEIGHTING], job[PRECISION]
    distances = measuring.line_distances(job[SIGHTS], job.optional(DISTANCES), precision.distance)
    sights = network_sights.usable(job[SIGHTS], distances)
    kinds = HeightKinds(marks, sights.stations, job[network_systems.SETTINGS])
    datum = network_sights.with_setups(kinds.datum(job[DATUM]), len(sights.stations))
    angled = sights.where(np.isfinite(sights.readings))
    if not len(angled):
        weighting = Weighting("errors", precision, RefractionModel("constant"))
    measured = kinds.measure(angled, distances, precision)
    levelling = read_levelling(job[LEVELLING], job[SD_LEVELLING]) if job.has(LEVELLING) else None
    rough_rise = measured.geometry.height_difference(weighting.model.k)
    rough_differences = Differences(angled.start, angled.end, rough_rise, np.ones(len(angled)))
    sights, steep = network_sights.from_two_distances(
        sights, rough_differences.followed_by(_levelled(levelling)), kinds.above_ellipsoid(datum), precision
    )
    lines = _levelled(levelling)
    datum = kinds.for_each_part(datum, np.r_[sights.start, lines.start], np.r_[sights.end, lines.end])
    return Observations(kinds, datum, sights, angled, measured, distances, weighting, levelling, steep)


def _check_balance(given: Observations, findings: Findings) -> None:
    """Warn if relative weights are mixed with true errors, since nothing says how the two compare."""
    differs_from_levelling = given.levelling is not None and given.levelling.relative != given.is_relative
    has_true_errors = len(given.steep.sd) > 0 or np.isfinite(given.kinds.gnss.value).any()
    if differs_from_levelling or (given.is_relative and has_true_errors):
        findings.warn(
            NETWORK, statistics.ARBITRARY_BALANCE, "Set ESTIMATE_VARIANCES.", code="weights_balance_arbitrary"
        )


def assemble(given: Observations, job: Job) -> tuple[HeightNetwork, str]:
    """Assemble the network, and return it with the name of its height system."""
    kinds, datum, model = given.kinds, given.datum, given.weighting.model
    _check_balance(given, job.findings)
    dem = job.optional(DEM) if model.needs_equivalent_height else None
    refraction = network_sights.read_refraction(given.angled, model, len(kinds.marks), dem, job.step(0.1))
    observed = network_sights.zenith_sights(
        given.angled, given.measured, given.weighting, refraction, job[FORMULA]
    )
    if kinds.is_joined:
        joined = kinds.network(datum, given.sights, observed, given.lines, job.step(0.05))
        return joined, kinds.system(joined)
    deflected = given.measured.deflected
    if not deflected.any():
        warn_if_ellipsoidal(kinds.marks)
    system, converted = _height_system(deflected, given.levelling, datum.known.sum(), job.findings)
    return HeightNetwork(kinds.stations.names, datum, observed, converted.followed_by(given.steep)), system


def _height_system(
    deflected: Array, levelling: Levelling | None, known_heights: int, findings: Findings
) -> tuple[str, Differences]:
    """Name the system of the adjusted heights, and return it with the levelled differences in that system."""
    if not deflected.any():
        findings.info(
            NETWORK,
            "without deflections of the vertical, the heights are approximately levelled ones",
            code="heights_approximately_levelled",
        )
        return NEARLY_LEVELLED, _levelled(levelling)
    findings.info(
        NETWORK,
        "deflections of the vertical are applied, so the heights are ellipsoidal",
        code="heights_ellipsoidal",
    )
    if known_heights > 1:
        findings.warn(
            NETWORK,
            "the heights are ellipsoidal",
            "If the known ones are levelled, the inputs mix two height systems: set KNOWN_HEIGHTS.",
            code="known_heights_must_be_ellipsoidal",
        )
    differences = Differences()
    is_pure = deflected.all()
    if levelling:
        links = levelling.links
        deflections = links.stations.deflections()
        differences, converted = to_ellipsoidal(
            levelling.differences, deflections, links.azimuth, links.datum_distance
        )
        is_pure &= converted.all()
        findings.warn(
            links.table.where(),
            "the inputs mix two height systems: ellipsoidal sights and levelled differences",
            f"{converted.sum()} of the {len(links)} differences have deflections at both ends and were made "
            "ellipsoidal, which holds for lines of about a kilometre.",
            code="height_systems_mixed",
        )
    return ELLIPSOIDAL if is_pure else MIXED, differences
