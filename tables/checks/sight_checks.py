"""Holds observations against each other and against the stations, and warns of what cannot both be true."""

from __future__ import annotations

import numpy as np

from ...geodesy.arrays import Array, fill
from ...geodesy.constants import FOOT, STANDARD_K
from ...geodesy.heighting.cross_checks import same_sign_both_ways
from ...geodesy.heighting.formulas import LEVEL, SLOPE, SightGeometry
from ..model import columns
from ..model.column import Column
from ..records.links import Links
from ..records.sights import Sights

_ROUGH_HEIGHT = 50.0  # metres by which a station's height may be off, unless it is fixed
_FIXED_HEIGHT = 1.0
_WILDEST_K = 3.0
_OTHER_UNITS = {"feet": 1 / FOOT, "metres": FOOT, "km": 0.001, "mm": 1000.0}


def check_sights(sights: Sights) -> None:
    """Warn of sights whose signs, height differences or distances contradict the other data."""
    distance = fill(sights.slope_distance, fill(sights.level_distance, sights.datum_distance))
    kind = np.where(np.isnan(sights.slope_distance), LEVEL, SLOPE)
    heights = sights.instrument_height, sights.target_height
    with np.errstate(invalid="ignore", divide="ignore"):
        rise = SightGeometry(sights.zenith, distance, kind, sights.radius, *heights).height_difference(
            STANDARD_K
        )
    refraction = _WILDEST_K * distance**2 / (2 * sights.radius)
    _check_signs(sights, columns.ZENITH, rise, refraction + 0.5)
    _check_heights(sights, columns.ZENITH, rise, refraction)
    _check_unit(sights, columns.SLOPE_DIST, sights.slope_distance * np.sin(sights.zenith))
    _check_unit(sights, columns.HORIZ_DIST, sights.level_distance)


def check_differences(links: Links) -> None:
    """Warn of levelled differences that contradict their back runs or the stations' heights."""
    rise = links.table.quietly().numbers(columns.DH)
    _check_signs(links, columns.DH, rise, 0.0)
    _check_heights(links, columns.DH, rise, 0.0)


def _check_signs(links: Links, column: Column, rise: Array, noise: Array | float) -> None:
    """Warn of lines that rise, or fall, in both directions by more than `noise` metres."""
    rows = same_sign_both_ways(links.start, links.end, rise, noise)
    if len(rows):
        problem = "the height difference has the same sign there and back"
        links.findings.warn(
            links.table.where(rows, column),
            problem,
            "Check the ids, the signs and the angles.",
            code="same_sign_both_ways",
        )


def _check_heights(links: Links, column: Column, rise: Array, noise: Array | float) -> None:
    """Warn of height differences that miss those of the stations by far more than `noise` metres."""
    stations = links.stations
    height = np.where(stations.height == 0, np.nan, stations.height)  # which often stands for none
    is_fixed = stations.marked_fixed
    allowed = np.where(is_fixed[links.start] & is_fixed[links.end], _FIXED_HEIGHT, _ROUGH_HEIGHT)
    miss = np.abs(rise - (height[links.end] - height[links.start]))
    rows = np.flatnonzero(miss > allowed + noise)
    if len(rows):
        problem = f"this misses the stations' heights by up to {miss[rows].max():.1f} m"
        links.findings.warn(
            links.table.where(rows, column),
            problem,
            "Check the ids, the units and the heights.",
            code="misses_station_heights",
        )


def _check_unit(sights: Sights, column: Column, level: Array) -> None:
    """Warn if the horizontal distances `level` fit the stations' positions only in another unit."""
    is_known = np.isfinite(level) & (sights.datum_distance > 0)
    if not is_known.any():
        return
    ratio = np.median(level[is_known] / sights.datum_distance[is_known])
    for unit, expected in _OTHER_UNITS.items():
        if abs(ratio / expected - 1) < 0.03:
            problem = f"these distances are {ratio:.3g} times those between the positions, as if in {unit}"
            remedy = "State each column's unit in its header, or set LENGTH_UNIT."
            sights.findings.warn(
                sights.table.where(column=column), problem, remedy, code="distance_unit_doubtful"
            )
