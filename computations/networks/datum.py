"""Which stations tie a height network down."""

from __future__ import annotations

import numpy as np

from ...geodesy.adjustment.heights import Datum
from ...geodesy.arrays import Array
from ...geodesy.levelling.interpolation import parts_of
from ...tables.model import columns
from ...tables.records.stations import Stations
from ..framework.parameters import Choice
from ..framework.topics import Topic
from .statistics import NETWORK

DATUM_COLUMNS = (columns.FIXED, columns.SD_HEIGHT, columns.IN_DATUM)
DATUM = Choice(
    "DATUM",
    "Datum",
    ("auto", "fixed", "weighted", "free"),
    "What holds the network. With fixed, the stations that have fixed = 1 keep their heights. With "
    "weighted, they may move as far as their sd_height makes likely. With free, only the mean height of the "
    "datum points is kept. auto chooses by the columns fixed, sd_height and in_datum.",
    words={"auto": "Automatic"},
    topic=Topic.DATUM,
)


def read_datum(
    stations: Stations, height: Array, mode: str, planning: bool = False, has_gnss: Array | bool = False
) -> Datum:
    """Decide from the stations' columns which heights hold the network, and how firmly.

    `mode` is the value of DATUM. A plan may do without a fixed station: its network is then free. So may a
    network in which some station `has_gnss`, which then holds it.
    """
    table = stations.table
    is_fixed = table.flags(columns.FIXED) == 1
    in_datum = table.flags(columns.IN_DATUM) == 1
    sd = table.numbers(columns.SD_HEIGHT, within=(0, 1000))
    has_height = np.isfinite(height)
    is_unmarked = table.find(columns.FIXED) is None
    is_fixed &= has_height | np.logical_not(has_gnss)
    has_own_datum = is_fixed.any() or in_datum.any() or (is_unmarked and has_height.any())
    if np.any(has_gnss) and not has_own_datum and mode != "free":
        return Datum(height, is_fixed)
    may_be_free = planning or in_datum.any() or (is_unmarked and has_height.all())
    if mode == "free" or (mode == "auto" and not is_fixed.any() and may_be_free):
        points = _datum_points(in_datum, is_fixed, has_height)
        return _free_datum(stations, height, points, is_asked_for=mode == "free" or bool(in_datum.any()))
    if is_unmarked and has_height.any():
        is_fixed = has_height
        held = stations.named(np.flatnonzero(is_fixed))
        stations.findings.warn(
            table.where(),
            f"there is no column 'fixed', so the stations with a height are held: {held}",
            code="stations_with_height_held",
        )
    if not is_fixed.any():
        problem = (
            f"no station is fixed, so the heights of {stations.named(range(len(stations)))} are undetermined"
        )
        raise table.error(
            [],
            columns.FIXED,
            problem,
            "Give a station a height and fixed = 1, or set DATUM to 'free'.",
            code="no_fixed_station",
        )
    table.refuse(
        is_fixed & ~has_height,
        columns.HEIGHT,
        "a fixed station needs its height",
        "Fill it in.",
        code="fixed_without_height",
    )
    if mode == "weighted":
        table.require(columns.SD_HEIGHT)
        problem = "a weighted datum needs a positive error here"
        table.refuse(
            is_fixed & ~(sd > 0), columns.SD_HEIGHT, problem, "Fill it in.", code="datum_error_missing"
        )
    return Datum(height, is_fixed, np.nan if mode == "fixed" else sd)


def _datum_points(in_datum: Array, is_fixed: Array, has_height: Array) -> Array:
    """Choose the datum points: the marked ones, else the fixed ones, else those with a height."""
    for points in (in_datum, is_fixed, has_height):
        if points.any():
            return points
    return np.ones(len(has_height), dtype=bool)


def hold_each_part(datum: Datum, stations: Stations, start: Array, end: Array) -> Datum:
    """Fix the datum points of a free network that falls into parts, if each part has exactly one.

    The observations lead from `start` to `end`. Any other datum is returned as it is.
    """
    if not datum.free:
        return datum
    part = parts_of(start, end, len(stations))
    observed = np.unique(part[start])
    is_held = datum.known & np.isin(part, observed) & np.isfinite(stations.height)
    if len(observed) < 2 or not np.array_equal(np.sort(part[is_held]), observed):
        return datum
    held = stations.named(np.flatnonzero(is_held))
    stations.findings.warn(
        NETWORK,
        f"it falls into {len(observed)} parts that nothing connects, which hang on the heights of {held}",
        "Compare heights only within a part, unless those are known ones.",
        code="network_in_parts",
    )
    return Datum(datum.height, is_held)


def _free_datum(stations: Stations, height: Array, points: Array, is_asked_for: bool) -> Datum:
    """Return a datum that keeps the mean height of the `points`, with a warning unless it was asked for."""
    table, findings = stations.table, stations.findings
    has_height = np.isfinite(height)
    if (points & has_height).any():
        table.refuse(
            points & ~has_height,
            columns.HEIGHT,
            "a datum point needs an approximate height",
            "Fill it in.",
            code="datum_point_without_height",
        )
    else:
        findings.warn(
            table.where(),
            "no datum point has a height, so their mean height is set to zero",
            code="datum_set_to_zero",
        )
    tell = findings.info if is_asked_for else findings.warn
    names = stations.named(np.flatnonzero(points))
    tell(
        table.where(),
        f"no station is held fixed: the network is free and keeps the mean height of {names}",
        code="free_network",
    )
    return Datum(height if has_height.any() else np.zeros(len(height)), points, free=True)
