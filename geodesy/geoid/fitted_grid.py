"""A geoid grid with its fitted correction, as a new grid of longitudes and latitudes that PROJ can apply."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import RectBivariateSpline

from ..arrays import Array, batches
from ..constants import MEAN_RADIUS
from ..errors import InputError
from ..positions import Positions
from ..progress import SILENT, Progress
from .grid import Geoid

_TOLERANCE = 0.001  # metres, by which interpolation between the new nodes may miss the grid or the fit
_MOST_NODES = 4_000_000
_MARGIN = 0.1  # of the stations' extent
_LEAST_MARGIN = 5000.0  # metres
_PROBES = 1000
_NODES_AT_ONCE = 100_000
_METRES_PER_DEGREE = np.radians(MEAN_RADIUS)

Undulation = Callable[[Array, Array], Array]  # in metres, at longitudes and latitudes


@dataclass(frozen=True)
class FittedGrid:
    """The `undulation` [rows from north to south, columns] in metres, with NaN for voids.

    `transform` is GDAL's geotransform of the cells' corners, in WGS84 degrees. A node is a cell's centre.
    """

    undulation: Array
    transform: tuple[float, ...]


@dataclass(frozen=True)
class _Lattice:
    """Nodes `step` apart, one of which is at `origin`, over the box from `low` to `high`.

    Each is (longitude, latitude) in degrees.
    """

    origin: Array
    step: Array
    low: Array
    high: Array

    def axes(self) -> list[Array]:
        """Return the nodes' longitudes and latitudes, both rising."""
        first = np.floor((self.low - self.origin) / self.step)
        last = np.ceil((self.high - self.origin) / self.step)
        longitude, latitude = (
            self.origin[axis] + self.step[axis] * np.arange(first[axis], last[axis] + 1) for axis in (0, 1)
        )
        return [longitude, latitude[np.abs(latitude) <= 90]]

    @property
    def size(self) -> float:
        """About how many nodes there are."""
        return float(np.prod((self.high - self.low) / self.step + 2))

    def worst_miss(self, undulation: Undulation, probes: Array) -> float:
        """Return the most by which bilinear interpolation misses the `undulation` at `probes` [points, 2]."""
        cell, within = np.divmod((probes - self.origin) / self.step, 1)
        interpolated = np.zeros(len(probes))
        for corner in np.array([[0, 0], [0, 1], [1, 0], [1, 1]]):
            weight = np.where(corner, within, 1 - within).prod(axis=1)
            longitude, latitude = (self.origin + self.step * (cell + corner)).T
            interpolated += weight * undulation(longitude, np.clip(latitude, -90, 90))
        return float(np.fmax.reduce(np.abs(interpolated - undulation(*probes.T)), initial=0))

    def refined(self, undulation: Undulation, probes: Array) -> _Lattice:
        """Halve the steps until the `undulation` is met at the `probes`, or the nodes would be too many."""
        lattice = self
        while 4 * lattice.size <= _MOST_NODES and lattice.worst_miss(undulation, probes) > _TOLERANCE:
            lattice = replace(lattice, step=lattice.step / 2)
        return lattice

    def sampled(self, undulation: Undulation, progress: Progress) -> Array:
        """Return the `undulation` at the nodes, as [longitudes, latitudes]."""
        longitude, latitude = np.meshgrid(*self.axes(), indexing="ij")
        parts = progress.each(batches(np.arange(longitude.size), _NODES_AT_ONCE))
        nodes = [undulation(longitude.take(part), latitude.take(part)) for part in parts]
        return np.concatenate(nodes).reshape(longitude.shape)


def _first_lattice(geoid: Geoid, places: Array) -> _Lattice:
    """Return a lattice around the `places`: the geoid's own nodes if it is one of degrees, or as dense."""
    low = places.min(axis=0)
    high = places.max(axis=0)
    _, middle_latitude = (low + high) / 2
    degrees_per_metre = np.array([1 / max(np.cos(np.radians(middle_latitude)), 0.01), 1]) / _METRES_PER_DEGREE
    margin = np.maximum(_MARGIN * (high - low), _LEAST_MARGIN * degrees_per_metre)
    margin[0] = min(margin[0], (360 - (high - low)[0]) / 2)
    origin, step = geoid.lattice_in_degrees() or (low, geoid.spacing(*places[:1].T) * degrees_per_metre)
    return _Lattice(origin, step, np.maximum(low - margin, [-360, -90]), np.minimum(high + margin, [360, 90]))


def fitted_grid(
    geoid: Geoid, correction: Undulation, positions: Positions, progress: Progress = SILENT
) -> FittedGrid:
    """Sample the `geoid` plus its `correction` over the stations' `positions` and a margin around them.

    The nodes are made denser until interpolating between them is good to a millimetre, or they are too many.
    """
    stations = positions[np.isfinite(geoid.undulation(positions.longitude, positions.latitude))]
    if not len(stations.x):
        raise InputError("No station lies on the geoid grid, so there is no area to write.")
    # Counted from the first station, longitudes do not jump at the antimeridian.
    first = (stations.longitude[0] + 180) % 360 - 180
    places = np.column_stack([first + (stations.longitude - first + 180) % 360 - 180, stations.latitude])

    lattice = _first_lattice(geoid, places)
    generator = np.random.default_rng(0)
    anywhere = generator.uniform(lattice.low, lattice.high, (_PROBES, 2))
    probes = np.concatenate([anywhere, generator.permutation(places)[:_PROBES]])
    while lattice.size > _MOST_NODES:
        lattice = replace(lattice, step=2 * lattice.step)
    # The correction is costly, so it is computed only as densely as it needs itself.
    coarse = lattice.refined(correction, probes)
    between = RectBivariateSpline(
        *coarse.axes(), coarse.sampled(correction, progress.part(0, 0.7)), kx=1, ky=1
    )
    lattice = coarse.refined(geoid.undulation, probes)
    longitudes, latitudes = lattice.axes()
    nodes = lattice.sampled(geoid.undulation, progress.part(0.7, 1)) + between(longitudes, latitudes)
    width, height = lattice.step
    transform = longitudes[0] - width / 2, width, 0, latitudes[-1] + height / 2, 0, -height
    return FittedGrid(np.ascontiguousarray(nodes.T[::-1], np.float32), tuple(map(float, transform)))
