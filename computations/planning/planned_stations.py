"""A station table as the stations of a plan, and the parameters that set a plan up."""

from __future__ import annotations

import numpy as np

from ...geodesy.arrays import Array
from ...geodesy.planning.network_plan import Settings, Station
from ...tables.model import columns
from ...tables.model.column import Column
from ...tables.records.stations import Stations
from ..framework.parameters import Count, Number
from ..framework.table_parameters import StationsInput

MOST_MAST = 1000.0
MAST = Column("mast", "A mast that lifts instrument and target", "m")
STATIONS = StationsInput(
    columns.FIXED,
    columns.SD_HEIGHT,
    MAST,
    help_text="Those with fixed = 1 count as known. Without any, the network is free.",
)
MAX_DISTANCE = Number(
    "MAX_DISTANCE",
    "Longest sight [m]",
    Settings.longest,
    "Every clear sight up to this length counts as observed.",
    least=1,
    most=200_000,
    main=True,
)
ROUNDS = Count(
    "ROUNDS",
    "Rounds",
    Settings.rounds,
    "The sets in which each station observes its sights.",
    least=1,
    most=24,
)
MAX_SLOPE = Number(
    "MAX_SLOPE",
    "Steepest ground [%]",
    100 * Settings.steepest,
    "A new station keeps off steeper slopes.",
    least=0,
    most=1000,
)


def _number_or_none(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def planned_stations(stations: Stations, height: Array) -> tuple[Station, ...]:
    """Turn the stations that have a position into those of a plan.

    `height` has their own heights in the DEM's system, in metres or NaN.
    """
    stations.check_ids()
    table = stations.table
    positions = stations.require_positions(georeferenced=True, every=False)
    is_fixed = table.flags(columns.FIXED) == 1
    mast = table.numbers(MAST, 0, within=(0, MOST_MAST))
    sd_height = table.numbers(columns.SD_HEIGHT, within=(0, 1000))
    return tuple(
        Station(
            name=stations.names[row],
            longitude=float(positions.longitude[row]),
            latitude=float(positions.latitude[row]),
            height=_number_or_none(height[row]),
            fixed=bool(is_fixed[row]),
            mast=float(mast[row]),
            sd_height=_number_or_none(sd_height[row]),
        )
        for row in np.flatnonzero(positions.known)
    )
