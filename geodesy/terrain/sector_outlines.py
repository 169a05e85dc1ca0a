"""The outlines of the sectors around many stations at once, true to the ground."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..positions import Positions
from .sector_means import Ring
from .zones import Zones

_ARC_STEP = 2 * np.pi / 96


def _polar_boundaries(ring: Ring) -> list[Array]:
    """Return each sector's closed outline and any hole, [sectors, corners], as distance + i azimuth."""
    width = 2 * np.pi / ring.sectors
    steps = int(np.ceil(width / _ARC_STEP - 1e-9))
    step = (np.arange(ring.sectors)[:, None] * steps + np.arange(steps + 1)) % (ring.sectors * steps)
    azimuth = (step * width / steps).round(14)  # so that neighbours share their corners exactly
    outside = ring.outer + 1j * azimuth
    inside = ring.inner + 1j * azimuth
    if ring.sectors == 1:
        return [outside, inside] if ring.inner else [outside]
    way_back = inside[:, ::-1] if ring.inner else inside[:, :1]
    return [np.hstack([outside, way_back, outside[:, :1]])]


class SectorOutlines:
    """The outlines of the sectors of `zones`. A corner that several share is placed only once."""

    def __init__(self, zones: Zones) -> None:
        rings = [_polar_boundaries(ring) for ring in zones.rings]
        self._corners = np.unique(np.concatenate([boundary.ravel() for ring in rings for boundary in ring]))
        self._rings = [[self._corners.searchsorted(boundary) for boundary in ring] for ring in rings]

    def around(self, positions: Positions, stations: Array) -> list[list[Array]]:
        """Place the outlines around the `stations` among `positions`, in their CRS.

        Returns per ring the outline and any hole, as [stations, sectors, corners, (x, y)].
        """
        moved = positions.moved(stations[:, None], self._corners.imag, self._corners.real)
        corners = np.stack([moved.x, moved.y], axis=-1)
        return [[corners[:, boundary] for boundary in ring] for ring in self._rings]
