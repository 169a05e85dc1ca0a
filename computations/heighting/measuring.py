"""Gives each sight its distance, deflection and errors, from wherever the inputs have them."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...geodesy.adjustment import shared_errors
from ...geodesy.adjustment.height_inputs import Effect
from ...geodesy.arrays import Array, fill
from ...geodesy.constants import STANDARD_K
from ...geodesy.heighting import air
from ...geodesy.heighting.centring import errors_before_centring
from ...geodesy.heighting.formulas import DATUM, SightErrors, SightGeometry
from ...geodesy.heighting.lines import LineDistances, carried_heights
from ...geodesy.heighting.setups import (
    centred_distances,
    complete,
    rise_per_metre,
    to_the_normal,
)
from ...geodesy.means import Estimate
from ...geodesy.terrain.rays import SHORTEST_SIGHT
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.records import weather
from ...tables.records.distances import read_distances
from ...tables.records.links import Links
from ...tables.records.sights import DISTANCE_COLUMNS, HEIGHT_COLUMNS, ZENITH_COLUMNS, Sights
from ..common import SD_DIST, SD_MARK, SD_ZENITH
from ..framework.parameters import Bundle, Switch
from ..framework.table_parameters import ANGLE_UNIT
from ..framework.topics import Topic

DEFLECTIONS = Switch(
    "DEFLECTIONS",
    "Apply deflections of the vertical",
    True,
    "It applies to sights from stations that have xi and eta. Their height differences are then ellipsoidal.",
    topic=Topic.DATUM,
)
SD_HORIZ = Column(
    "sd_horiz", "Error of the horizontal distance, for heights from two distances", "m", is_small=True
)
NO_DISTANCE = "there is no distance"
DISTANCE_REMEDY = "Give 'slope_dist' or 'horiz_dist', or positions for both stations."
STRAY_ROUND = (
    "it disagrees with the other sets of this sight, and is in their mean",
    "Check its readings and its heights above the marks, unless refraction changed that much.",
)
GEOMETRY_COLUMNS = (*ZENITH_COLUMNS, *DISTANCE_COLUMNS, columns.GRID_DIST, *HEIGHT_COLUMNS)
_GREATEST_RISE = 20_000.0


@dataclass(frozen=True)
class Precision:
    """The errors of whatever has none of its own: arcseconds for a zenith distance, else metres."""

    zenith: float
    distance: float
    mark: float


PRECISION = Bundle(Precision, zenith=SD_ZENITH, distance=SD_DIST, mark=SD_MARK)
MEASURING = (ANGLE_UNIT, DEFLECTIONS, PRECISION)


@dataclass(frozen=True)
class Measured:
    """The sights' geometry and errors. Those that are `deflected` were turned to the ellipsoid's normal."""

    geometry: SightGeometry
    errors: SightErrors
    deflected: Array


def lacks_distance(sights: Sights, distances: LineDistances) -> Array:
    """Mark the sights for which no input gives a distance, and refuse the table if that is all of them.

    Instruments often record some sights without one.
    """
    slope = sights.slope_distance
    lacking = np.isnan(slope) & np.isnan(sights.arcs().distance)
    if lacking.any():
        known = distances.before(LineDistances.of(sights.start, sights.end, slope, np.ones(len(slope))))
        lacking &= np.isnan(known.between(sights.start, sights.end).value)
    if lacking.all():
        sights.table.refuse(lacking, columns.HORIZ_DIST, NO_DISTANCE, DISTANCE_REMEDY, code="no_distance")
    return lacking


def line_distances(sights: Sights, table: Links | None, default_sd: float) -> LineDistances:
    """Read the table of distances, but only if some sight needs it."""
    needs_one = np.isnan(sights.slope_distance) & ~sights.arcs().observed
    return read_distances(table if needs_one.any() else None, default_sd)


def own_distances(sights: Sights, default_sd: float) -> LineDistances:
    """Return the distances that these sights, which all have a zenith distance, can lend to others."""
    return centred_distances(sights.setups(), sights.zenith, sights.slope(default_sd))


def measurable(sights: Sights, distances: LineDistances) -> Sights:
    """Leave out the sights that have no distance."""
    return sights.without(lacks_distance(sights, distances), NO_DISTANCE)


def measure(
    sights: Sights, distances: LineDistances, precision: Precision, use_deflections: bool
) -> Measured:
    """Work out the geometry and the errors of sights that all have a zenith distance and some distance."""
    setups = sights.setups()
    completed = complete(setups, sights.zenith, sights.slope(precision.distance), sights.arcs(), distances)
    _check_positions(sights, completed.from_positions, completed.geometry.distance)
    geometry = completed.geometry
    errors = SightErrors(
        sights.sd_zenith(precision.zenith), completed.sd_distance, setups.mark_error(precision.mark)
    )
    deflected = np.zeros(len(sights), dtype=bool)
    if use_deflections:
        deflections = sights.stations.deflections()
        deflected = deflections.given[sights.start]
        _check_deflections(sights, deflected)
        geometry, errors = to_the_normal(geometry, errors, deflections, sights.start, fill(sights.azimuth, 0))
    is_impossible = ~(np.abs(geometry.height_difference(STANDARD_K)) < _GREATEST_RISE)
    sights.table.refuse(
        is_impossible,
        columns.ZENITH,
        "this is an impossible angle at this distance",
        "Check both.",
        code="angle_impossible",
    )
    return Measured(geometry, errors, deflected)


def errors_in_the_field(
    sights: Sights, geometry: SightGeometry, errors: SightErrors, precision: Precision
) -> SightErrors:
    """Return the errors as they were before centring, so that a setup can share those of its marks.

    Only sights that were reduced to the marks change.
    """
    if not sights.is_centred.any():
        return errors
    sd_marks = sights.marks(precision.mark).error
    return errors_before_centring(errors, geometry, sd_marks, sights.gained_in_centring())


def as_in_the_field(sights: Sights, measured: Measured, precision: Precision) -> Measured:
    """Return the measured sights with their errors as they were before centring."""
    errors = errors_in_the_field(sights, measured.geometry, measured.errors, precision)
    return replace(measured, errors=errors)


def mark_effects(sights: Sights, precision: Precision) -> list[Effect]:
    """Return the errors of the instrument and target heights, as effects that their sights share."""
    marks = sights.marks(precision.mark)
    return shared_errors.mark_effects(marks.setups, marks.sd)


def shared_effects(sights: Sights, measured: Measured, precision: Precision) -> list[Effect]:
    """Return the parts of the error budget that several sights have in common.

    These are the heights above the marks, the distances and the deflections. `measured` comes from
    `as_in_the_field`.
    """
    start, geometry = sights.start, measured.geometry
    effects = mark_effects(sights, precision)
    effects.append(shared_errors.distance_effect(start, sights.end, geometry, measured.errors.distance))
    if measured.deflected.any():
        deflections = sights.stations.deflections()
        effects += shared_errors.deflection_effects(start, geometry, deflections, fill(sights.azimuth, 0))
    return effects


def _check_positions(sights: Sights, from_positions: Array, distance: Array) -> None:
    """Warn of distances that come from the stations' positions, and refuse coincident stations."""
    is_coincident = from_positions & (distance < SHORTEST_SIGHT)
    sights.table.refuse(
        is_coincident,
        None,
        "the two stations are coincident",
        "Check their positions.",
        code="stations_coincident",
    )
    if from_positions.any():
        sensitivity = rise_per_metre(sights.zenith[from_positions]).max()
        sights.findings.warn(
            sights.table.where(np.flatnonzero(from_positions)),
            "the distance comes from the positions",
            f"Each metre that they are off changes a height difference by up to {sensitivity:.3f} m.",
            code="distance_from_positions",
        )


def _check_deflections(sights: Sights, deflected: Array) -> None:
    """Refuse deflected sights without an azimuth, and warn if only some observers have deflections."""
    remedy = "Give both stations a position, or turn DEFLECTIONS off."
    sights.table.refuse(
        deflected & np.isnan(sights.azimuth),
        None,
        "deflections need the sight's azimuth",
        remedy,
        code="no_azimuth",
    )
    if deflected.any() and not deflected.all():
        names = sights.stations.named(np.unique(sights.start[~deflected]))
        sights.findings.warn(
            sights.stations.table.where(),
            f"the inputs mix two height systems: {names} have no deflections, "
            "so their sights follow the level surface while the others are ellipsoidal",
            code="deflections_partial",
        )


def station_heights(sights: Sights, geometry: SightGeometry, rough_rise: Array) -> Array:
    """Return every station's height, as given or carried along the sights. It is NaN where neither is."""
    height = carried_heights(sights.stations.height, sights.start, sights.end, rough_rise)
    unreduced = np.equal(geometry.kind, DATUM) & np.isnan(height[sights.start])
    if unreduced.any():
        sights.findings.warn(
            sights.table.where(np.flatnonzero(unreduced)),
            "no height is known, so the distance is used as at sea level",
            "That makes the height difference 0.016% too small for each 1000 m of height.",
            code="distance_at_sea_level",
        )
    return height


def gradient_columns(
    sights: Sights, k: Estimate, zenith: Array, height: Array, pressure_unit: str
) -> dict[Column, Array]:
    """Return the temperature gradient that each sight's k implies. `height` is per station."""
    measured = weather.read_weather(sights, weather.AT_INSTRUMENT, height[sights.start], pressure_unit)
    gradient, sd = air.implied_gradient(k.value, k.sd, measured.temperature, measured.pressure, zenith)
    return {columns.GRADIENT: gradient, columns.SD_GRAD: sd}
