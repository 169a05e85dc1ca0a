"""The height difference of each sight."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ...geodesy.adjustment.combining import Rises, among_all, lasting, part_of_lines
from ...geodesy.arrays import Array, fill, spread
from ...geodesy.geoid.systems import declared_system
from ...geodesy.heighting.centring import stray_rounds
from ...geodesy.heighting.formulas import haidl_k, hartl_k
from ...geodesy.heighting.setups import rise_from_two_distances
from ...geodesy.means import Estimate
from ...reports import charts
from ...reports.map_styles import ByValue
from ...reports.report import MOST_LISTED, Report
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.model.notes import Notes
from ...tables.model.shapes import Geometry
from ...tables.records.astronomy import DEFLECTION_SOURCES
from ...tables.records.sights import Sights
from ..common import FORMULA, K
from ..framework import literature
from ..framework.declaration import computation
from ..framework.job import Job
from ..framework.outputs import Outcome, TableOutput
from ..framework.parameters import Bundle, Choice, Number
from ..framework.reporting import by_name, row_names
from ..framework.table_parameters import StationsInput
from ..framework.topics import Topic
from ..networks.inputs import distances_input
from . import measuring
from .free_setups import SetupSightsInput
from .measuring import DEFLECTIONS, GEOMETRY_COLUMNS, MEASURING, PRECISION, SD_HORIZ, Measured, Precision

_GROSS_ERROR_FACTOR = 10  # times a sight's error
STATIONS = StationsInput(*DEFLECTION_SOURCES)
SIGHTS = SetupSightsInput(
    STATIONS,
    *GEOMETRY_COLUMNS,
    SD_HORIZ,
    columns.K,
    columns.SD_K,
    columns.TIME,
    help_text="Zenith distances with slope or horizontal distances. A steep sight may have both distances "
    "and no zenith distance. A setup between two marks needs no row among the stations.",
)
DISTANCES = distances_input(STATIONS, optional=True)
REFRACTION = Choice(
    "REFRACTION",
    "Refraction",
    ("constant", "hartl", "haidl"),
    "constant uses the column k, or the parameter K where that is empty. hartl computes k from the mean "
    "height of the sight. haidl takes k from the time of day, and holds from 5 to 19 h in summer.",
    words={
        "constant": "A given k",
        "hartl": "Hartl's k, by height",
        "haidl": "Haidl's k, by the time of day",
    },
    sources={"haidl": literature.HAIDL},
)
SD_K = Number(
    "SD_K",
    "Error of k",
    0.033,
    "The default is Gauss's value, for sights high above the ground. For sights near the ground, use 0.5 or "
    "more. Repeating a sight does not reduce this error.",
    least=0,
    topic=Topic.REFRACTION,
)
HEIGHTS = Choice(
    "HEIGHTS",
    "The stations' heights are",
    ("auto", "levelled", "ellipsoidal"),
    "This matters only if the stations have deflections of the vertical. The result h_target is of the same "
    "kind. auto takes the heights as levelled, unless the CRS of the stations declares ellipsoidal heights.",
    words={"auto": "Automatic"},
)

K_USED = Column("k_used", "The refraction coefficient used", heading="k")
DH_MEAN = Column("dh_mean", "Weighted mean of all rows on the same line", "m", heading="Mean of the line")
SD_MEAN = Column(
    "sd_mean",
    "Standard deviation of dh_mean, from the given errors or from the scatter, whichever gives more",
    "m",
    heading="Mean of the line: error",
    is_small=True,
)
H_TARGET = Column(
    "h_target",
    "Height of the target, of the same kind as the stations' heights. It is the weighted mean from all "
    "observers of known height.",
    "m",
    heading="Target's height",
)
SD_TARGET = Column(
    "sd_target",
    "Standard deviation of h_target, from the given errors or from the scatter, whichever gives more",
    "m",
    heading="Target's height: error",
    is_small=True,
)
OUTPUT = TableOutput(
    "OUTPUT",
    "Height differences",
    Geometry.LINE,
    (
        columns.DH,
        columns.SD_DH,
        K_USED,
        DH_MEAN,
        SD_MEAN,
        H_TARGET,
        SD_TARGET,
        columns.ANGLE_UNIT,
        columns.NOTE,
    ),
    ByValue(columns.SD_DH),
    extends="SIGHTS",
)


@dataclass(frozen=True)
class _Model:
    """The height formula and the refraction that the user chose."""

    formula: str
    refraction: str
    k: float
    sd_k: float


MODEL = Bundle(_Model, formula=FORMULA, refraction=REFRACTION, k=K, sd_k=SD_K)


def run(job: Job) -> Outcome:
    """Computes the height difference of each sight, from mark to mark, with its error.

    The default formula is exact for a circular ray. A sight without a zenith distance gets its height
    difference from its slope and horizontal distances, if it is at least 20 gon steep. The rough heights of
    the stations then show whether it goes up or down.

    With deflections of the vertical, the height differences are ellipsoidal. The target's height h_target is
    always of the same kind as the heights of your stations. For a setup between two marks, h_target is
    carried over from the mark whose height is known.
    """
    sights, precision = job[SIGHTS], job[PRECISION]
    notes = sights.notes()
    has_angle = np.isfinite(sights.readings)
    if not sights.table.has(columns.SLOPE_DIST):
        sights.table.require(columns.ZENITH)
    nothing = np.full(len(sights), np.nan)
    rises = Rises(sights.start, sights.end, nothing, nothing, nothing, [])
    k = nothing.copy()
    if has_angle.any():
        distances = measuring.line_distances(
            sights.where(has_angle), job.optional(DISTANCES), precision.distance
        )
        usable = has_angle.copy()
        usable[has_angle] = ~measuring.lacks_distance(sights.where(has_angle), distances)
        notes.warn(has_angle & ~usable, measuring.NO_DISTANCE, measuring.DISTANCE_REMEDY, code="no_distance")
        angled = sights.where(usable)
        measured = measuring.measure(angled, distances, precision, job[DEFLECTIONS])
        from_angles, k[usable] = _from_angles(angled, measured, job[MODEL], precision)
        rises = _with_rows_filled(rises, usable, from_angles)
        notes.warn(usable & np.isnan(k), "Haidl's k holds only from 5 to 19 h", code="outside_haidl_hours")
    if not has_angle.all():
        rises = _with_rows_filled(rises, ~has_angle, _from_distances(sights.where(~has_angle), precision))
        _check_distances(sights, ~has_angle, rises, notes)
    line = rises.line_means()
    like_stations = _in_stations_system(rises, sights, job[HEIGHTS], notes) if job[DEFLECTIONS] else rises
    target = like_stations.target_heights(sights.stations.height)
    _check_agreement(sights, rises, line, target, notes)
    values = {
        columns.DH: rises.rise,
        columns.SD_DH: rises.sd,
        K_USED: k,
        DH_MEAN: line.value,
        SD_MEAN: line.sd,
        H_TARGET: target.value,
        SD_TARGET: target.sd,
    }
    rows = sights.rows({**values, columns.ANGLE_UNIT: sights.unit_column(), columns.NOTE: notes.texts})
    return Outcome({OUTPUT: rows}, partial(_report, job[MODEL], sights, values))


def _check_agreement(sights: Sights, rises: Rises, line: Estimate, target: Estimate, notes: Notes) -> None:
    """Warn of sights that disagree with their line, target or other sets, since the means include them."""
    distance = fill(sights.slope_distance, fill(sights.level_distance, fill(sights.datum_distance, 0)))
    allowed = _GROSS_ERROR_FACTOR * rises.sd + distance**2 / (2 * sights.radius)  # and a whole unit of k
    is_from_setup = np.isnan(sights.stations.height[sights.start])
    is_gross = (np.abs(rises.rise - line.value) > allowed) | (is_from_setup & (target.sd > allowed))
    notes.warn(
        is_gross,
        "it disagrees grossly with other sights of its line or target, and all are in the means",
        "Check the readings, and that each setup between marks is a set of its own.",
        code="sight_disagrees_grossly",
    )
    # As angles, and without the error of k, which the rounds share.
    length = np.where(distance > 0, distance, np.nan)
    noise = np.sqrt(np.maximum(rises.sd**2 - fill(rises.from_k, 0) ** 2, 0))
    slope = Estimate(rises.rise / length, noise / length)
    sd_k = np.abs(rises.from_k) * 2 * sights.radius / length**2
    is_stray = stray_rounds(sights.start, sights.end, slope, length, sights.radius, sd_k)
    notes.warn(is_stray & ~is_gross, *measuring.STRAY_ROUND, code="stray_round")


def _with_rows_filled(rises: Rises, is_solved: Array, solved: Rises) -> Rises:
    """Return the `rises` with the rows that are `is_solved` taken from `solved`, which has only those."""
    rows = np.flatnonzero(is_solved)
    count = len(is_solved)
    return replace(
        rises,
        rise=fill(rises.rise, spread(solved.rise, rows, count)),
        sd=fill(rises.sd, spread(solved.sd, rows, count)),
        from_k=fill(rises.from_k, spread(solved.from_k, rows, count)),
        effects=[*rises.effects, *(among_all(effect, rows, count) for effect in solved.effects)],
    )


def _in_stations_system(rises: Rises, sights: Sights, kind: str, notes: Notes) -> Rises:
    """Turn ellipsoidal differences into levelled ones, if they are to be added to levelled heights."""
    stations = sights.stations
    deflections = stations.deflections()
    is_deflected = deflections.given[sights.start] & np.isfinite(rises.rise + sights.azimuth)
    if not is_deflected.any():
        return rises
    if kind == "auto":
        system = declared_system(stations.table.crs)
        kind = "ellipsoidal" if system and system.is_ellipsoidal else "levelled"
        problem = f"the stations' heights are taken as {kind}, and so are the targets'"
        sights.findings.info(
            stations.table.where(), problem, "If they are not, set HEIGHTS.", code="station_system_assumed"
        )
    if kind == "ellipsoidal":
        return rises
    notes.warn(
        is_deflected & ~deflections.given[sights.end] & np.isfinite(stations.height[sights.start]),
        "the target has no deflection, so its height assumes the observer's",
        "Each arcsecond of difference is worth 2.4 mm per km.",
        code="target_without_deflection",
    )
    surface = deflections.rise_to_any(sights.start, sights.end, sights.azimuth, sights.datum_distance)
    error = lasting((sights.start, sights.end), surface.sd * is_deflected)
    return rises.plus(np.where(is_deflected, -surface.value, 0), error)


def _from_angles(
    sights: Sights, measured: Measured, model: _Model, precision: Precision
) -> tuple[Rises, Array]:
    """Compute the height differences from zenith distances, and return them with each sight's k."""
    geometry, table = measured.geometry, sights.table
    if measured.deflected.any():
        sights.findings.info(
            table.where(),
            "deflections are applied, so the height differences are ellipsoidal",
            code="heights_ellipsoidal",
        )
    rough = geometry.height_difference(model.k)
    observer = measuring.station_heights(sights, geometry, rough)[sights.start]
    k = sights.k(model.k)
    sd_k: Array | float = model.sd_k
    if model.refraction == "hartl":
        table.refuse(
            np.isnan(observer),
            None,
            "Hartl's k needs heights",
            "Give one of the stations a height.",
            code="no_height",
        )
        k = hartl_k(mean_height=observer + rough / 2)
    elif model.refraction == "haidl":
        hours = sights.hours()
        table.refuse(
            np.isnan(hours),
            columns.TIME,
            "Haidl's k needs the time of day",
            "Fill it in.",
            code="no_time_of_day",
        )
        k = haidl_k(hours)
    else:
        sd_k = sights.sd_k(model.sd_k)
    rise = geometry.height_difference(k, fill(observer, 0), model.formula)
    measured = measuring.as_in_the_field(sights, measured, precision)
    sd = geometry.error(measured.errors, k, sd_k)
    effects = measuring.shared_effects(sights, measured, precision)
    return Rises(sights.start, sights.end, rise, sd, geometry.per_k(k) * sd_k, effects), k


def _from_distances(sights: Sights, precision: Precision) -> Rises:
    """Compute the height differences from slope and horizontal distances.

    The sights of a line share the error of its horizontal distance.
    """
    slope = sights.slope(precision.distance)
    sd_arc = sights.table.numbers(SD_HORIZ, slope.sd, within=(0, 1000))
    given = sights.setups(), sights.stations.height, slope, sights.arcs()
    rise = rise_from_two_distances(*given, sd_arc, precision.mark)
    without_arc = rise_from_two_distances(*given, np.zeros(len(sights)), precision.mark)
    effect = part_of_lines(sights.start, sights.end, rise, without_arc.sd)
    return Rises(sights.start, sights.end, rise.value, rise.sd, np.zeros(len(sights)), [effect])


def _check_distances(sights: Sights, rows: Array, rises: Rises, notes: Notes) -> None:
    """Warn of those `rows` whose height from two distances is lacking or doubtful."""
    height = sights.stations.height
    arcs = sights.arcs()
    has_both = np.isfinite(sights.slope_distance + arcs.distance)
    is_solved = rows & np.isfinite(rises.rise)
    lacks_heights = np.isnan(height[sights.start] + height[sights.end])
    notes.warn(
        rows & ~has_both, "it has neither a zenith distance nor both distances", code="no_angle_or_distances"
    )
    notes.warn(
        rows & has_both & ~is_solved,
        "too flat for a height from distances",
        "Within 20 gon of the horizon, observe a zenith distance.",
        code="too_flat_for_distances",
    )
    notes.warn(
        is_solved & lacks_heights,
        "taken as rising",
        "Give both stations rough heights to tell up from down.",
        code="taken_as_rising",
    )
    notes.warn(
        is_solved & ~arcs.observed,
        "the horizontal distance comes from the positions",
        "Give its error in a column 'sd_horiz'.",
        code="distance_from_positions",
    )


def _report(model: _Model, sights: Sights, values: Mapping[Column, Array], report: Report) -> None:
    """Name the formula, chart each sight against its line's mean, and list every sight."""
    report.text(
        f"Formula: {FORMULA.words_for(model.formula)}. Refraction: {REFRACTION.words_for(model.refraction)}."
    )
    from_mean = 1000 * (values[columns.DH] - values[DH_MEAN])
    chart = charts.by_name(
        sights.labels, from_mean, "From the line's mean [mm]", 1000 * values[columns.SD_DH]
    )
    report.chart("Each sight against the mean of its line", chart)
    report.table({**row_names(sights.table), **by_name(values, 4)}, MOST_LISTED)


COMPUTATION = computation(
    run,
    "Trigonometric heights",
    parameters=(STATIONS, SIGHTS, DISTANCES, MODEL, *MEASURING, HEIGHTS),
    outputs=(OUTPUT,),
    sources=(literature.WUNDERLICH,),
)
