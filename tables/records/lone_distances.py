"""A distance on a row of its own serves the angles of its line that have none."""

from __future__ import annotations

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.heighting.cross_checks import with_other_setup
from ...geodesy.means import weighted_means
from ...geodesy.numbering import line_keys, number_rows, sight_keys
from ..model import columns
from .sights import Sights


def with_lone_distances(sights: Sights) -> Sights:
    """Give each angle without a distance the mean of its line's distances that have no angle.

    A slope distance is adapted to the angle's instrument and target heights. The rows that only lend their
    distance are set aside.
    """
    has_angle = np.isfinite(sights.readings)
    slope, level = sights.slope_distance, sights.level_distance
    lacks = has_angle & np.isnan(slope) & np.isnan(level)
    is_lone = ~has_angle & (np.isnan(slope) != np.isnan(level))
    if not (lacks.any() and is_lone.any()):
        return sights
    lacks &= np.isnan(sights.table.positive(columns.GRID_DIST))
    line = number_rows(line_keys(sights.start, sights.end)).number
    direction = number_rows(sight_keys(sights.start, sights.end)).number

    def mean(group: Array, values: Array) -> Array:
        return weighted_means(group, np.where(is_lone, values, np.nan)).mean[group]

    sense = np.sign(sights.end - sights.start)
    rise_of_setup = sights.target_height - sights.instrument_height
    lent_setup = sense * mean(line, np.where(np.isnan(slope), np.nan, sense * rise_of_setup))
    borrowed = with_other_setup(mean(line, slope), sights.zenith, rise_of_setup - lent_setup)
    takes_slope = lacks & np.isfinite(borrowed)
    takes_level = lacks & ~takes_slope & np.isfinite(mean(direction, level))
    sights.slope_distance = np.where(takes_slope, borrowed, slope)
    sights.level_distance = np.where(takes_level, mean(direction, level), level)
    sights.sd_distance = np.where(takes_slope, mean(line, sights.sd_distance), sights.sd_distance)
    lends = np.isin(line, line[takes_slope]) & np.isfinite(slope)
    lends |= np.isin(direction, direction[takes_level]) & np.isfinite(level)
    return sights.without(
        is_lone & lends, "its distance serves the angles of its line", warn=False, code="distance_lent"
    )
