"""A DEM of ellipsoidal heights, brought to sea level as it is read."""

from __future__ import annotations

import threading

import numpy as np

from ..arrays import Array
from ..terrain.dem import Dem
from .grid import Geoid

_NODES = 65  # along a tile's side, at which the geoid is looked up; it is smooth between them
_GEOID_LOCK = threading.Lock()  # nested DEMs share one open grid
_NO_GEOID = (
    "The DEM reaches beyond GEOID, and counts as a void there. If stations need that ground, give a grid "
    "that covers more."
)


def _stretched(nodes: Array, count: int) -> Array:
    """Interpolate `count` rows linearly between the rows of `nodes`."""
    place = np.linspace(0, len(nodes) - 1, count)
    before = np.minimum(place.astype(np.int64), len(nodes) - 2)
    share = (place - before)[:, None]
    return nodes[before] + share * (nodes[before + 1] - nodes[before])


class SeaLevelDem(Dem):
    """The DEM `ellipsoidal`, less the undulation of `geoid`. It has a void where that has no value."""

    def __init__(self, ellipsoidal: Dem, geoid: Geoid) -> None:
        vars(self).update(vars(ellipsoidal.twin()))
        self.low_tiles = set()
        self.is_converted = True
        self._geoid = geoid

    def _ground(self, row: int, column: int) -> Array:
        """Return the tile with this upper left cell, less the undulation."""
        heights = super()._ground(row, column)
        rows, columns = heights.shape
        node_rows = row + np.linspace(0, rows - 1, _NODES)
        node_columns = column + np.linspace(0, columns - 1, _NODES)
        longitude, latitude = self.position(*np.meshgrid(node_rows, node_columns, indexing="ij"))
        with _GEOID_LOCK:
            at_nodes = self._geoid.undulation(longitude, latitude)
        undulation = _stretched(_stretched(at_nodes.T, columns).T, rows)
        if (np.isnan(undulation) & np.isfinite(heights)).any():
            self.caution(_NO_GEOID)
        return (heights - undulation).astype(np.float32)
