"""An estimate of the terrain correction between the radius and the rim of the spherical cap.

The DEM is only sampled, on thin rings, so that the cost does not grow with its resolution. Where it has no
heights, the ground is taken to go on as in the ring before.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array, batches, divide, fill
from ..constants import MEAN_RADIUS, G
from ..progress import SILENT, Progress
from .anomalies import CAP_RADIUS
from .dem import Dem
from .rings import TerrainModel
from .water import mass_layers

_RINGS_PER_DOUBLING = 3
_AZIMUTHS = 48
_SEEDS = np.array([0.1, 0.3, 0.6, 0.85])  # of the radius: rings within it, for a DEM that ends there
_NODES_PER_RADIUS = 8  # at least; stations and samples move to the nodes of a lattice, and so share them
_BATCH_STATIONS = 20_000


class _Samples(NamedTuple):
    """One ring: `pixel` is [(row, column), centres, azimuths], and `centre` tells each station's."""

    pixel: Array
    centre: Array


def _distinct(pixel: Array) -> tuple[Array, Array]:
    """Return the different columns of `pixel`, [(row, column), n], and which of them each is."""
    row, column = pixel
    places, which = np.unique(row + 1j * column, return_inverse=True)
    return np.array([places.real, places.imag]), which


def _ring_samples(dem: Dem, pixel: Array, cell_sides: Array, radius: float) -> _Samples:
    """Place samples on a ring of `radius` metres around each station, on a lattice that they share."""
    spacing = 2 ** np.floor(np.log2(radius / (_NODES_PER_RADIUS * cell_sides)))[:, None]
    middle = np.array([[dem.rows - 1], [dem.columns - 1]]) / 2  # the same lattice whichever way the rows run
    centres, centre = _distinct(middle + np.round((pixel - middle) / spacing) * spacing)
    azimuth = 2 * np.pi * (np.arange(_AZIMUTHS) + 0.5) / _AZIMUTHS
    on_ground = radius * np.array([np.sin(azimuth), np.cos(azimuth)])
    to_cells = np.linalg.inv(dem.ground_steps(*centres))
    offsets = np.round(to_cells @ on_ground / spacing) * spacing
    return _Samples(centres[:, :, None] + offsets.swapaxes(0, 1), centre)


def _heights(dems: Sequence[Dem], pixel: Array) -> Array:
    """Interpolate in the finest of `dems` that has a height, at pixel coordinates of the first."""
    dem, *coarser = dems
    heights = dem.interpolate(*pixel)
    for far in coarser:
        void = np.isnan(heights)
        heights[void] = far.interpolate(*dem.pixel_in(far, *pixel[:, void]))
    return heights


def _ring_heights(dems: Sequence[Dem], rings: Sequence[_Samples]) -> list[Array]:
    """Return each ring's heights, [centres, azimuths]. All are read at once, so each tile only once."""
    flat = [ring.pixel.reshape(2, -1) for ring in rings]
    nodes, node = _distinct(np.concatenate(flat, axis=1))
    ends = np.cumsum([pixel.shape[1] for pixel in flat])
    heights = _heights(dems, nodes)[node]
    return [of_ring.reshape(-1, _AZIMUTHS) for of_ring in np.split(heights, ends[:-1])]


def ring_pull(rise: Array, inner: float, outer: float, curvature: bool) -> Array:
    """Return the upward pull, per unit of G x density, of a thin ring from the station's level to `rise`.

    That and the radii `inner` and `outer` are in metres. With `curvature`, the ring falls away with the
    Earth.
    """
    drop = inner * outer / (2 * MEAN_RADIUS) if curvature else 0.0

    def sheet(up: Array | float) -> Array:
        return np.hypot(outer, up) - np.hypot(inner, up)

    return 2 * np.pi * (sheet(-drop) - sheet(rise - drop))


def _unit_pull(
    dems: Sequence[Dem], rings: Sequence[_Samples], edges: Array, height: Array, curvature: bool
) -> Array:
    """Sum the rings' upward pulls, per unit of G x density.

    `rings` are the seeds, and then those between the radii `edges`.
    """
    total = np.zeros(len(height))
    mean = np.full(len(height), np.nan)
    square = np.full(len(height), np.nan)
    for number, (ring, ground) in enumerate(zip(rings, _ring_heights(dems, rings)), -len(_SEEDS)):
        count = np.isfinite(ground).sum(axis=1)
        share = count[ring.centre] / _AZIMUTHS
        own_mean = divide(np.nansum(ground, axis=1), count)[ring.centre]
        own_square = divide(np.nansum(ground**2, axis=1), count)[ring.centre]
        mean = share * fill(own_mean, 0) + (1 - share) * fill(mean, own_mean)
        square = share * fill(own_square, 0) + (1 - share) * fill(square, own_square)
        if number < 0:
            continue
        # Half the ring lies a standard deviation above its mean, and half as far below.
        deviation = np.sqrt(np.maximum(square - mean**2, 0))
        for ground_height in (mean - deviation, mean + deviation):
            rise = fill(ground_height - height, 0)
            total += ring_pull(rise, edges[number], edges[number + 1], curvature) / 2
    return total


def terrain_beyond(
    dems: Sequence[Dem],
    longitude: Array,
    latitude: Array,
    height: Array,
    density: Array,
    model: TerrainModel,
    progress: Progress = SILENT,
) -> Array:
    """Estimate the upward pull in mGal of the terrain and water from `model.radius` out to CAP_RADIUS.

    `dems` nest, the finest first. The stations are at WGS84 `longitude` and `latitude` and at `height`
    metres, amid rock of `density` in kg/m³, each [stations].
    """
    pull = np.zeros(len(height))
    if model.radius >= CAP_RADIUS or not len(height):
        return pull
    count = int(np.ceil(_RINGS_PER_DOUBLING * np.log2(CAP_RADIUS / model.radius)))
    edges = np.geomspace(model.radius, CAP_RADIUS, count + 1)
    radii = np.r_[_SEEDS * model.radius, np.sqrt(edges[:-1] * edges[1:])]
    dem = dems[0]
    layers = mass_layers(dems)
    pixel = np.array(dem.pixel(longitude, latitude))
    cell_sides = dem.cell_sides(longitude[:1], latitude[:1]).ravel()
    row, _ = pixel
    for batch in progress.each(batches(np.argsort(row), _BATCH_STATIONS)):
        rings = [_ring_samples(dem, pixel[:, batch], cell_sides, radius) for radius in radii]
        to_bed, *to_surfaces = (
            _unit_pull(layer, rings, edges, height[batch], model.curvature)
            for layer in (layers.bed, *layers.surfaces.values())
        )
        pull[batch] = G * layers.weigh(to_bed, to_surfaces, density[batch])
    return pull
