"""The classical terrain correction: rings of sectors around a station, each with a mean height."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, divide, fill, ragged
from ..constants import FOOT, G
from ..errors import InputError, check_size
from ..positions import travel
from .attraction import GREATEST_RADIUS, Pulls
from .dem import Dem
from .kernels import plumb_mean
from .lattice import Lattice

MOST_SECTORS = 5000
_MOST_SAMPLES = 48  # along either side of a sector
_ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII", "XIII"]


@dataclass(frozen=True)
class Zones:
    """One element per sector, ring by ring and clockwise from true north. Lengths in metres."""

    ring: Array
    number: Array
    inner: Array
    outer: Array
    start: Array
    width: Array

    @classmethod
    def of(cls, radii: Sequence[float], sectors: Sequence[int], names: Sequence[str] = ()) -> Zones:
        """`radii` bound the rings. `sectors` has one count for all rings, or one for each."""
        edges, rings = np.array(radii, dtype=float), len(radii) - 1
        if rings < 1 or edges[0] < 0 or not (np.diff(edges) > 0).all() or edges[-1] > GREATEST_RADIUS:
            raise InputError(f"The rings need two or more radii that rise, from 0 to {GREATEST_RADIUS:g} m.")
        if len(sectors) not in (1, rings) or min(sectors) < 1:
            raise InputError(f"Give one positive number of sectors, or one for each of the {rings} rings.")
        check_size(
            sum(sectors) * rings / len(sectors), MOST_SECTORS, "sectors around a station", "Use fewer."
        )
        counts = np.resize(sectors, rings)
        ring, number = ragged(counts)
        labels, width = (
            np.array(list(names) or [str(each + 1) for each in range(rings)]),
            2 * np.pi / counts[ring],
        )
        return cls(labels[ring], number + 1, edges[ring], edges[ring + 1], number * width, width)

    def __len__(self) -> int:
        return len(self.ring)

    @property
    def area(self) -> Array:
        return self.width / 2 * (self.outer**2 - self.inner**2)


_KILOMETRES = [0.5, 1, 1.5, 2, 3, 4, 6, 8, 11, 15, 20]
_HAMMER_FEET = [6.56, 54.6, 175, 558, 1280, 2936, 5018, 8578, 14662, 21826, 32490, 48365, 71996]
SCHEMES = {
    "mader": Zones.of([1000 * km for km in (0, *_KILOMETRES, 30)], [16], _ROMAN[:12]),
    "niethammer": Zones.of(
        [100, 200, 300, 400, *(1000 * km for km in (*_KILOMETRES, 26, 33, 42))], [8], [*"abcd", *_ROMAN]
    ),
    "hammer": Zones.of(
        [FOOT * feet for feet in _HAMMER_FEET], [4, 6, 6, 8, 8, 12, 12, 12, 16, 16, 16, 16], "BCDEFGHIJKLM"
    ),
}


def wedge(rim_height: Array, radius: Array, width: Array, density: float) -> Array:
    """Mader's wedge: the pull at the apex, in mGal, of the rock between the horizon and a cone."""
    return G * density * width * radius * (1 - radius / np.hypot(radius, rim_height))


def sector_pulls(zones: Zones, relative_height: Array, station_height: float, density: float) -> Pulls:
    """Each sector's share, from its mean height above the station.

    A sector that reaches the station is a wedge, whose rim is 1.5 times as high as its mean. Below the
    station it acts as a flat sector of half the rim's height, as Mader has it.
    """
    innermost, rim = zones.inner == 0, 1.5 * relative_height
    rise, factor = np.where(innermost, rim / 2, relative_height), G * density * zones.width

    def sheet(up: Array | float) -> Array:
        return np.hypot(zones.outer, up) - np.hypot(zones.inner, up)

    def sheet_integral(up: Array | float) -> Array:
        outer, inner = (r**2 * np.arcsinh(up / np.maximum(r, 1e-9)) for r in (zones.outer, zones.inner))
        return (up * sheet(up) + outer - inner) / 2

    flat, half, foot = (
        factor * (sheet(depth) - sheet(depth + rise)) for depth in (0, station_height / 2, station_height)
    )
    potential = sheet_integral(station_height) - sheet_integral(station_height + rise) + sheet_integral(rise)
    surface = np.where(innermost, wedge(rim, zones.outer, zones.width, density), flat)
    return Pulls(surface, half, foot, plumb_mean(factor * potential, np.array(station_height), half))


@dataclass(frozen=True)
class Rose:
    """Per sector: the mean height above the station, the share with heights, and the pulls."""

    relative_height: Array
    coverage: Array
    pulls: Pulls


def sector_rose(
    dem: Dem, longitude: float, latitude: float, height: float, zones: Zones, density: float
) -> Rose:
    """Mean heights from about one sample per cell, weighted by area. A void is level with the station."""
    lon, lat = np.array([longitude]), np.array([latitude])
    cell, own_column = dem.cell_sides(lon, lat).min(), dem.pixel(lon, lat)[1]

    def pixel(east: Array, north: Array) -> tuple[Array, Array]:
        row, column = dem.pixel(*travel(lon, lat, np.arctan2(east, north), np.hypot(east, north)))
        return row, dem.unwrapped(column, own_column)

    mean, coverage = np.empty((2, len(zones)))
    for first in np.flatnonzero(zones.number == 1):
        ring, inner, outer, width = (
            zones.outer == zones.outer[first],
            zones.inner[first],
            zones.outer[first],
            zones.width[first],
        )
        outward, around = np.clip(
            np.array([outer - inner, outer * width]) // cell + 1, 12, _MOST_SAMPLES
        ).astype(int)
        distance = inner + (outer - inner) * (np.arange(outward) + 0.5) / outward
        azimuth = (zones.start[ring, None] + width * (np.arange(around) + 0.5) / around)[..., None]
        east, north = distance * np.sin(azimuth), distance * np.cos(azimuth)
        points = np.array([east.ravel(), north.ravel()])
        ground = dem.interpolate(*Lattice(pixel, points).at(points)).reshape(east.shape)
        known = (np.isfinite(ground) * distance).sum(axis=(1, 2))
        mean[ring] = divide((np.nan_to_num(ground - height) * distance).sum(axis=(1, 2)), known)
        coverage[ring] = (known / (around * distance.sum())).round(9)
    pulls = sector_pulls(zones, fill(mean, 0), height, density)
    return Rose(mean, coverage, Pulls(*(coverage * each for each in vars(pulls).values())))
