"""A plane for drawing some points true to scale and with north up: the azimuthal equidistant projection."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .positions import geodesic, travel


@dataclass(frozen=True)
class MapPlane:
    """A plane that touches the Earth at this `longitude` and `latitude`, in degrees."""

    longitude: float
    latitude: float

    @classmethod
    def around(cls, longitude: Array, latitude: Array) -> MapPlane:
        """Return the plane in the middle of points at `longitude` and `latitude`, in degrees.

        They may lie across the antimeridian. NaN is ignored.
        """
        direction = np.nanmean(np.exp(1j * np.radians(longitude)))
        return cls(float(np.angle(direction, deg=True)), float(np.nanmean(latitude)))

    def places(self, longitude: Array, latitude: Array) -> Array:
        """Project `longitude` and `latitude`, in degrees, to [..., (east, north)] in metres."""
        distance, azimuth = geodesic(np.array(self.longitude), np.array(self.latitude), longitude, latitude)
        return np.stack([distance * np.sin(azimuth), distance * np.cos(azimuth)], axis=-1)

    def positions(self, east: Array, north: Array) -> list[Array]:
        """Return the longitude and latitude in degrees of the places `east` and `north`, in metres."""
        azimuth = np.arctan2(east, north)
        return travel(np.array(self.longitude), np.array(self.latitude), azimuth, np.hypot(east, north))
