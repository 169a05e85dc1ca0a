"""The classical terrain correction: rings of sectors around a station, each with a mean height."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, repeat

import numpy as np

from ..arrays import Array, batches, fill, ragged
from ..constants import FOOT, G
from ..ellipsoid import gauss_radius
from ..errors import InputError, check_size
from ..progress import SILENT, Progress
from .anomalies import as_densities
from .attraction import GREATEST_BEND, GREATEST_RADIUS, Pulls
from .dem import Dem
from .kernels import plumb_mean
from .low_ground import caution_about_circles
from .ring_masses import FlatRings, SphericalRings
from .sector_means import Patch, Ring, near_to_near, sector_means, sharing_patches
from .water import FloodedDem, MassLayers, Sounding, mass_layers

MOST_SECTORS = 5000
_BATCH_STATIONS = 12
_BATCH_ROSES = 100
_ROMAN = ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII", "XIII"]


@dataclass(frozen=True)
class Zones:
    """One element per sector, ring by ring and clockwise from true north.

    `ring` is the ring's name, and `number` counts from 1 within it. The radii `inner` and `outer` are in
    metres; the azimuth `start` and the angle `width` in radians.
    """

    ring: Array
    number: Array
    inner: Array
    outer: Array
    start: Array
    width: Array

    @classmethod
    def of(cls, radii: Sequence[float], sectors: Sequence[int], names: Sequence[str] = ()) -> Zones:
        """Make rings between the `radii` [m], with their `names`, or else with numbers.

        `sectors` has one count for all rings, or one for each.
        """
        edges = np.array(radii, dtype=float)
        rings = len(edges) - 1
        if rings < 1 or edges[0] < 0 or not (np.diff(edges) > 0).all() or edges[-1] > GREATEST_RADIUS:
            raise InputError(f"The rings need two or more radii that rise, from 0 to {GREATEST_RADIUS:g} m.")
        if len(sectors) not in (1, rings) or min(sectors) < 1:
            raise InputError(f"Give one positive number of sectors, or one for each of the {rings} rings.")
        total = sum(sectors) * rings / len(sectors)
        check_size(total, MOST_SECTORS, "sectors around a station", "Use fewer.")
        counts = np.resize(sectors, rings)
        ring, number = ragged(counts)
        labels = np.array(list(names) or [str(index + 1) for index in range(rings)])
        width = 2 * np.pi / counts[ring]
        return cls(labels[ring], number + 1, edges[ring], edges[ring + 1], number * width, width)

    def __len__(self) -> int:
        return len(self.ring)

    @property
    def area(self) -> Array:
        """The area of each sector, in m²."""
        return self.width / 2 * (self.outer**2 - self.inner**2)

    @property
    def rings(self) -> list[Ring]:
        first = np.flatnonzero(self.number == 1)
        counts = np.diff(first, append=len(self))
        return list(map(Ring, self.inner[first].tolist(), self.outer[first].tolist(), counts.tolist()))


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
    """Return the pull at the apex, in mGal, of the rock between the horizon and a cone. Mader (1954).

    The cone is `rim_height` high at `radius`, in metres. `width` is in radians, `density` in kg/m³.
    """
    return G * density * width * radius * (1 - radius / np.hypot(radius, rim_height))


def sector_pulls(
    zones: Zones,
    relative_height: Array,
    station_height: Array | float,
    density: float,
    wedges: Array | bool = True,
    earth_radius: Array | float | None = None,
) -> Pulls:
    """Return the upward pulls in mGal of each sector of `zones`, from its mean `relative_height`.

    That is in metres above the station, `station_height` in metres above sea level, and `density` in kg/m³.

    A sector that reaches the station is a wedge, whose rim is 1.5 times as high as its mean. Below the
    station it acts as a flat sector of half the rim's height, as in Mader (1954). Without `wedges`, as for
    the bed under a boat, it is flat like the others. With an `earth_radius`, the sectors lie on that sphere.
    """
    innermost = (zones.inner == 0) & wedges
    rim = 1.5 * relative_height
    rise = np.where(innermost, rim / 2, relative_height)
    factor = G * density * zones.width
    flat = FlatRings(zones.inner, zones.outer)
    rings = flat if earth_radius is None else SphericalRings(zones.inner, zones.outer, earth_radius)

    def pull(earth: FlatRings | SphericalRings, at_height: Array | float) -> Array:
        return factor * earth.pull(station_height, station_height + rise, at_height)

    def potential(at_height: Array | float) -> Array:
        return factor * rings.potential(station_height, station_height + rise, at_height)

    surface = pull(rings, station_height)
    wedge_excess = wedge(rim, zones.outer, zones.width, density) - pull(flat, station_height)
    half = pull(rings, station_height / 2)
    mean = plumb_mean(potential(station_height) - potential(0), np.array(station_height), half)
    return Pulls(surface + np.where(innermost, wedge_excess, 0), half, pull(rings, 0), mean)


@dataclass(frozen=True)
class Rose:
    """Per sector: the ground's mean height above the station in metres, the share with heights, the pulls."""

    relative_height: Array
    coverage: Array
    pulls: Pulls
    is_round: bool = False  # of the Earth on which it was computed


@dataclass(frozen=True)
class _Stations:
    """The stations, with one element each. On land, one stands both on the bed and on the surface."""

    longitude: Array
    latitude: Array
    height: Array
    density: Array
    is_on_bed: Array
    is_on_surface: Array

    @classmethod
    def on(cls, dem: Dem, longitude: Array, latitude: Array, height: Array, density: Array) -> _Stations:
        """Find whether stations at `longitude`, `latitude` and `height` stand on the bed or the surface.

        The water is that of the `dem`, and `density` is the rock's.
        """
        is_on_bed = is_on_surface = np.ones(len(height), dtype=bool)
        if isinstance(dem, FloodedDem):
            water = Sounding.at([dem], longitude, latitude, height)
            below_surface = water.surface - height
            is_on_bed = ~water.is_wet | water.is_on_bed(height, GREATEST_BEND)
            is_on_surface = ~water.is_wet | (~is_on_bed & (np.abs(below_surface) <= GREATEST_BEND))
        return cls(longitude, latitude, height, density, is_on_bed, is_on_surface)

    def __getitem__(self, rows: Array) -> _Stations:
        return _Stations(**{name: values[rows] for name, values in vars(self).items()})


def _means(zones: Zones, patches: Sequence[Patch], stations: _Stations) -> Array:
    """Return the sectors' means as [patches, (mean height, coverage), stations, sectors]."""
    return np.array(
        [sector_means(patch, stations.longitude, stations.latitude, zones.rings) for patch in patches]
    )


def _all_means(grounds: Sequence[Dem], stations: _Stations, zones: Zones, progress: Progress) -> Array:
    """Return the `_means` of the `grounds`: the bed and then each water's surface."""
    dem, *_ = grounds
    count = len(stations.height)
    means = np.empty((len(grounds), 2, count, len(zones)))
    done = 0
    for members in sharing_patches(dem, stations.longitude, stations.latitude):
        share = progress.part(done / count, (done + len(members)) / count)
        places = stations.longitude[members], stations.latitude[members]
        patches = [Patch(ground, *places, np.unique(zones.outer)) for ground in grounds]
        in_order = members[near_to_near(dem, *places)]
        parts = [stations[batch] for batch in batches(in_order, _BATCH_STATIONS)]
        means[:, :, in_order] = np.concatenate(
            share.in_threads(partial(_means, zones, patches), parts), axis=2
        )
        done += len(members)
    return means


def _roses(zones: Zones, layers: MassLayers, stations: _Stations, means: Array, is_round: bool) -> list[Rose]:
    """Turn the sectors' mean heights into each station's rose of pulls."""
    (bed, coverage), *surfaces = means
    height = stations.height[:, None]
    earth_radius = gauss_radius(stations.latitude)[:, None] if is_round else None

    def unit_pulls(mean: Array, wedges: Array) -> Array:
        pulls = sector_pulls(zones, fill(mean - height, 0), height, 1.0, wedges[:, None], earth_radius)
        return np.array([pulls.surface, pulls.half, pulls.foot, pulls.mean])

    to_bed = unit_pulls(bed, wedges=stations.is_on_bed)
    # A water's surface lies on the bed wherever that water is absent, and must then cancel against it.
    to_surfaces = [
        np.where(mean > bed, unit_pulls(mean, stations.is_on_surface), to_bed) for mean, _ in surfaces
    ]
    pulls = coverage * layers.weigh(to_bed, to_surfaces, stations.density[:, None])
    return list(map(Rose, bed - height, coverage, map(Pulls, *pulls), repeat(is_round)))


def sector_roses(
    dem: Dem,
    longitude: Array,
    latitude: Array,
    height: Array,
    zones: Zones,
    density: Array,
    progress: Progress = SILENT,
    curvature: bool | None = None,
) -> list[Rose]:
    """Compute the sectors of `zones` on a `dem`, around stations at WGS84 `longitude` and `latitude`.

    Their `height` is in metres, and `density` in kg/m³. Mean heights come from about one sample per cell,
    weighted by area. A void is level with the station. Water lies between the mean heights of its bed and of
    its surface. Without a word on its `curvature`, the Earth is round if any sector holds water, and else
    flat.
    """
    layers = mass_layers([dem])
    grounds = [layer for (layer,) in (layers.bed, *layers.surfaces.values())]
    stations = _Stations.on(dem, longitude, latitude, height, as_densities(density))
    means = _all_means(grounds, stations, zones, progress.part(0, 0.95))
    (bed, _), *surfaces = means
    is_round = any((surface > bed).any() for surface, _ in surfaces) if curvature is None else curvature

    def roses_of(rows: Array) -> list[Rose]:
        return _roses(zones, layers, stations[rows], means[:, :, rows], is_round)

    parts = progress.part(0.95, 1).in_threads(roses_of, batches(np.arange(len(height)), _BATCH_ROSES))
    if len(height):
        caution_about_circles([dem], longitude, latitude, zones.outer.max())
    return list(chain.from_iterable(parts))
