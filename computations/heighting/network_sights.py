"""Turns the sight table into a height network's observations: their errors, refraction and kinds."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...geodesy.adjustment import shared_errors
from ...geodesy.adjustment.height_inputs import Datum, Differences, Effect, Refraction, ZenithSights
from ...geodesy.adjustment.refraction_models import (
    RefractionModel,
    classical_error,
    error_of_weight,
    scaled_like,
)
from ...geodesy.arrays import Array, fill
from ...geodesy.heighting.lines import LineDistances, carried_heights
from ...geodesy.heighting.setups import rise_from_two_distances, tells_up_from_down
from ...geodesy.means import Estimate
from ...geodesy.progress import Progress
from ...geodesy.terrain.dem import Dem
from ...geodesy.terrain.placement import SightRays
from ...geodesy.terrain.sightlines import check_sights
from ...tables.model import columns
from ...tables.records.sights import Sights
from ..common import STANDARD_SETUP
from ..terrain.placing import place
from . import measuring
from .measuring import SD_HORIZ, Measured, Precision

WITH_GIVEN_K = ("constant", "column")


@dataclass(frozen=True)
class Weighting:
    """How the sights are weighted. `choice` is the value of WEIGHTS."""

    choice: str
    precision: Precision
    model: RefractionModel
    least_sd: float = 0.0

    def is_by_column(self, sights: Sights) -> bool:
        """Tell whether the weights come from the table's weight column."""
        return self.choice == "column" or (self.choice == "auto" and sights.table.has(columns.WEIGHT))

    def is_relative(self, sights: Sights) -> bool:
        """Tell whether the errors are known only up to a factor. The mixed model finds that factor itself."""
        return self.is_by_column(sights) and not self.model.is_mixed

    def errors(self, sights: Sights, measured: Measured) -> Array:
        """Return the standard deviations of the sights' height differences, in metres."""
        model = self.model
        if self.is_by_column(sights):
            sd = error_of_weight(sights.table.positive(columns.WEIGHT, required=True))
            if not model.is_mixed:
                return sd
            return scaled_like(sd, measured.geometry.error(measured.errors, model.k))
        if self.choice in ("haidl", "maly"):
            return classical_error(measured.geometry, measured.errors, model.k, self.choice)
        sd_k: Array | float = 0 if model.is_estimated else model.sd_k
        if model.name in WITH_GIVEN_K:
            sd_k = sights.sd_k(model.sd_k)
        return measured.geometry.error(measured.errors, model.k, sd_k)

    def shared(self, sights: Sights, measured: Measured) -> list[Effect]:
        """Return the parts of those errors that several sights have in common."""
        if self.is_by_column(sights) or self.choice == "haidl":
            return []
        if self.choice == "maly":
            return measuring.mark_effects(sights, self.precision)
        return measuring.shared_effects(sights, measured, self.precision)


def zenith_sights(
    sights: Sights, measured: Measured, weighting: Weighting, refraction: Refraction, formula: str
) -> ZenithSights:
    """Make the network's observations from sights with a zenith distance.

    The mixed model takes what sights share out of their own errors, and adds each line's lasting angle.
    """
    start, end, geometry = sights.start, sights.end, measured.geometry
    if not weighting.model.is_mixed:
        least_sd = 0.0 if weighting.is_relative(sights) else weighting.least_sd
        sd = weighting.errors(sights, measured)
        return ZenithSights(start, end, geometry, sd, refraction, formula, least_sd=least_sd)
    measured = measuring.as_in_the_field(sights, measured, weighting.precision)
    shared = weighting.shared(sights, measured)
    sd = shared_errors.own_error(weighting.errors(sights, measured), shared)
    lines = shared_errors.line_effect(start, end, geometry, weighting.model.sd_line)
    return ZenithSights(start, end, geometry, sd, refraction, formula, [lines, *shared], weighting.least_sd)


def read_refraction(
    sights: Sights, model: RefractionModel, marks: int, dem: Dem | None, progress: Progress
) -> Refraction:
    """Set up the given and the unknown refraction of each sight, as the model asks.

    The stations from number `marks` on are setups between marks.
    """
    table = sights.table
    if model.name == "column":
        table.numbers(columns.K, required=True)
    elif model.name not in WITH_GIVEN_K and table.has(columns.K):
        problem = f"the column 'k' is not used with REFRACTION={model.name}"
        sights.findings.warn(
            table.where(), problem, "Set REFRACTION to 'column' to use it.", code="k_column_unused"
        )
    above_ground = np.ones(len(sights))
    if model.needs_equivalent_height:
        above_ground = _equivalent_heights(sights, dem, model.k, progress)
    names = sights.stations.names
    k = sights.k(model.k) if model.name in WITH_GIVEN_K else np.full(len(sights), model.k)
    refraction = model.for_sights(names, sights.start, sights.set_id, k, above_ground)
    if model.is_mixed and table.has(columns.TIME):
        times = table.times(columns.TIME, strict=False)
        refraction = model.shared_by_time(refraction, sights.start, sights.end, times)
    return model.held_at_setups(refraction, sights.start >= marks)


def _equivalent_heights(sights: Sights, dem: Dem | None, k: float, progress: Progress) -> Array:
    """Return each sight's equivalent height above the ground, from its column or else from the DEM."""
    heights = sights.table.positive(columns.EQUIV_H)
    if dem is not None and np.isnan(heights).any():
        placement, _ = place(sights.stations, dem, progress.part(0, 0.2))
        above_marks = sights.heights_in_the_field(STANDARD_SETUP, STANDARD_SETUP)
        lines = SightRays.between(placement, sights.start, sights.end, above_marks, k)
        clearances = check_sights(
            dem, lines.rays, lines.instrument_height, lines.target_height, None, progress.part(0.2, 1)
        )
        heights = fill(heights, lines.spread(clearances.equivalent_height))
    remedy = "Fill it in, or give a DEM on which this sight is clear."
    sights.table.refuse(
        np.isnan(heights),
        columns.EQUIV_H,
        "Hradilek's model needs the equivalent height",
        remedy,
        code="no_equivalent_height",
    )
    return heights


def _has_two_distances(sights: Sights) -> Array:
    """Mark the sights with both a slope and a horizontal distance.

    A horizontal distance from the positions counts only if its error is stated.
    """
    arcs = sights.arcs()
    is_stated = arcs.observed | np.isfinite(sights.table.numbers(SD_HORIZ))
    return is_stated & np.isfinite(sights.slope_distance + arcs.distance)


def usable(sights: Sights, distances: LineDistances) -> Sights:
    """Keep the sights with a zenith distance and some distance, and those with two distances instead."""
    has_angle = np.isfinite(sights.readings)
    is_observed = has_angle | _has_two_distances(sights)
    if not is_observed.any():
        sights.table.require(columns.ZENITH)
    sights = sights.without(~is_observed, "the zenith distance is empty")
    has_angle = np.isfinite(sights.readings)
    lacking = np.zeros(len(sights), dtype=bool)
    lacking[has_angle] = measuring.lacks_distance(sights.where(has_angle), distances)
    return sights.without(lacking, measuring.NO_DISTANCE)


def two_distance_rise(sights: Sights, height: Array, precision: Precision) -> Estimate:
    """Compute every sight's rise from its slope and horizontal distances, by Wunderlich's (3,40).

    `height` has the stations' rough heights.
    """
    slope = sights.slope(precision.distance)
    sd_arc = sights.table.numbers(SD_HORIZ, slope.sd, within=(0, 1000))
    return rise_from_two_distances(sights.setups(), height, slope, sights.arcs(), sd_arc, precision.mark)


def from_two_distances(
    sights: Sights, others: Differences, datum: Datum, precision: Precision
) -> tuple[Sights, Differences]:
    """Derive height differences for the sights that have two distances and no zenith distance.

    Return the sights without those that give no height, and the differences. The `others` and the stations'
    rough heights tell up from down.
    """
    lacks_angle = np.isnan(sights.readings)
    if not lacks_angle.any():
        return sights, Differences()
    held = np.where(datum.known, datum.height, np.nan)
    rough = fill(carried_heights(held, others.start, others.end, others.rise), datum.height)
    rough = carried_heights(rough, others.start, others.end, others.rise)
    is_flat = lacks_angle & np.isnan(two_distance_rise(sights, rough, precision).value)
    too_flat = "the zenith distance is empty, and within 20 gon of the horizon two distances give no height"
    sights = sights.without(is_flat, too_flat)

    rise = two_distance_rise(sights, rough, precision).value
    is_ambiguous = np.isnan(sights.readings) & ~tells_up_from_down(rough, sights.start, sights.end, rise)
    sights = sights.without(is_ambiguous, "its stations need rough heights to tell up from down")
    steep = sights.where(np.isnan(sights.readings))
    first = _differences(steep, two_distance_rise(steep, rough, precision))
    # A distance on the datum grows with the observer's height, which should therefore be better than rough.
    all_differences = others.followed_by(first)
    better = fill(
        carried_heights(held, all_differences.start, all_differences.end, all_differences.rise), rough
    )
    return sights, _differences(steep, two_distance_rise(steep, better, precision))


def _differences(sights: Sights, rise: Estimate) -> Differences:
    return Differences(sights.start, sights.end, rise.value, rise.sd, from_distances=True)


def with_setups(datum: Datum, stations: int) -> Datum:
    """Extend the marks' datum to so many `stations`, with the setups between marks as unknown ones."""
    setups = stations - len(datum.height)
    nothing = np.full(setups, np.nan)
    return replace(
        datum,
        height=np.r_[datum.height, nothing],
        known=np.r_[datum.known, np.zeros(setups, dtype=bool)],
        sd=np.r_[np.broadcast_to(datum.sd, datum.height.shape), nothing],
    )
