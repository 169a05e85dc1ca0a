"""The mean height of the ground in sectors, from samples about a cell apart."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from ..arrays import Array, batches, divide, groups
from ..positions import travel
from .dem import Dem
from .lattice import FIT, NODES

_FEWEST_SAMPLES = 12  # along either side of a sector
_MOST_SAMPLES = 48
_MANY_SAMPLES = 6000
_BATCH_SAMPLES = 80_000  # fewer would keep the threads waiting on each other, more would leave the cache
_MOST_CELLS = 25_000_000  # of a patch
_GROUP_CELLS = 2048  # the side of a square of stations on a DEM that is larger than that
_STRIP_CELLS = 512
_DEGREES = np.add.outer(np.arange(4), np.arange(4)).ravel()  # of the terms of a bicubic
_BY_DEGREE = np.equal.outer(np.arange(7), _DEGREES)


@dataclass(frozen=True)
class Ring:
    """So many equal `sectors` between two radii in metres, clockwise from north."""

    inner: float
    outer: float
    sectors: int

    def sample_counts(self, cell: float) -> tuple[int, int]:
        """Return how many samples a sector gets outward and around, for cells of `cell` metres."""
        sides = self.outer - self.inner, self.outer * 2 * np.pi / self.sectors
        outward, around = (int(min(max(side // cell + 1, _FEWEST_SAMPLES), _MOST_SAMPLES)) for side in sides)
        return outward, around


@lru_cache(maxsize=64)
def _polar_terms(ring: Ring, outward: int, around: int) -> tuple[Array, Array, Array]:
    """Return the samples' distances, and the two factors of a bicubic in east and north.

    These are its terms on the rim, [16, azimuths], and the powers of the distance over the outer radius, [7,
    distances].
    """
    distance = ring.inner + (ring.outer - ring.inner) * (np.arange(outward) + 0.5) / outward
    count = ring.sectors * around
    azimuth = 2 * np.pi * (np.arange(count) + 0.5) / count
    east = np.vander(np.sin(azimuth), 4, increasing=True).T
    north = np.vander(np.cos(azimuth), 4, increasing=True).T
    on_rim = (east[:, None] * north[None]).reshape(16, count)
    return distance, on_rim, np.vander(distance / ring.outer, 7, increasing=True).T


def sharing_patches(dem: Dem, longitude: Array, latitude: Array) -> list[Array]:
    """Group the stations at `longitude` and `latitude` so that one `Patch` of `dem` serves each group."""
    if (dem.rows + 1) * (dem.columns + 1) <= _MOST_CELLS:
        return groups(np.zeros(len(longitude)))
    row, column = np.array(dem.pixel(longitude, latitude)) // _GROUP_CELLS
    return groups(row * 2**20 + column)


def near_to_near(dem: Dem, longitude: Array, latitude: Array) -> Array:
    """Order the stations at `longitude` and `latitude` so that each finds its cells of `dem` cached."""
    row, column = dem.pixel(longitude, latitude)
    return np.lexsort((column, row // _STRIP_CELLS))


class _Scratch:
    """Arrays that one thread uses again and again. Fresh memory would cost as much as the arithmetic."""

    def __init__(self) -> None:
        self._kept: dict[tuple[str, Any], Array] = {}

    def array(self, name: str, shape: tuple[int, ...], kind: Any) -> Array:
        """Return an array of this `shape` and `kind`, in the memory kept under `name`."""
        size = math.prod(shape)
        key = name, np.dtype(kind)
        if key not in self._kept or len(self._kept[key]) < size:
            self._kept[key] = np.empty(max(size, 2 * _BATCH_SAMPLES), kind)
        return self._kept[key][:size].reshape(shape)

    def like(self, name: str, model: Array, kind: Any = None) -> Array:
        return self.array(name, model.shape, kind or model.dtype)


class Patch:
    """The part of `dem` around some stations, read once for all of them.

    It spans the rings of `radii` [m] as far as memory allows. Beyond it, the DEM is read sample by sample.
    """

    def __init__(self, dem: Dem, longitude: Array, latitude: Array, radii: Array) -> None:
        self.dem = dem
        pixel = np.array(dem.pixel(longitude, latitude))
        cells_per_metre = np.linalg.norm(np.linalg.inv(dem.ground_steps(*pixel)), axis=-1).max(axis=0)
        size = np.array([dem.rows, dem.columns])
        self._first = self._last = np.zeros(2, dtype=np.int64)
        for radius in np.sort(radii):
            reach = 1.03 * radius * cells_per_metre + 2
            first = np.maximum(pixel.min(axis=1) - reach, -1).astype(np.int64)
            last = np.minimum(pixel.max(axis=1) + reach, size).astype(np.int64)
            if (last > first).all() and np.prod(last - first) <= _MOST_CELLS:
                self._first = first
                self._last = last
        shape = self._last - self._first + 2
        self._nodes = dem.read_nodes(*self._first.tolist(), *shape.tolist())

    def heights(self, pixel: Array, scratch: _Scratch) -> Array:
        """Interpolate bilinearly at `pixel` [(row, column), ...]; NaN in voids and outside.

        `pixel` is overwritten, and the result may lie in the memory of `scratch`.
        """
        dem = self.dem
        flat = pixel.reshape(2, -1)
        least = flat.min(axis=1)
        most = flat.max(axis=1)
        edge = np.array([dem.rows, dem.columns]) - 0.5
        is_inside = (least >= -0.5).all() and (most <= edge).all()
        starts_in_patch = (np.maximum(least, -0.5) >= self._first).all()
        ends_in_patch = (np.minimum(most, edge) <= self._last).all()
        if not (starts_in_patch and ends_in_patch) or (dem.is_global and not is_inside):
            return dem.interpolate(*pixel)
        before = [axis < -0.5 for axis, first in zip(pixel, least) if first < -0.5]
        beyond = [axis > own_edge for axis, last, own_edge in zip(pixel, most, edge) if last > own_edge]
        flat -= self._first.astype(flat.dtype)[:, None]
        heights = self._bilinear(pixel, scratch, mode="wrap" if is_inside else "clip")
        for outside in (*before, *beyond):
            heights[outside] = np.nan
        return heights

    def _bilinear(self, pixel: Array, scratch: _Scratch, mode: Literal["wrap", "clip"]) -> Array:
        """Interpolate within the patch, in place. Of numpy's modes for indices, wrap is the faster."""
        corner = np.floor(pixel, out=scratch.like("corner", pixel))
        down, right = np.subtract(pixel, corner, out=pixel)
        whole = scratch.like("whole", pixel, np.int32)  # a patch is small enough
        np.copyto(whole, corner, casting="unsafe")
        top, left = whole
        _, width = self._nodes.shape
        top *= width
        top += left
        index = scratch.like("index", top, np.int64)
        index[...] = top
        nodes = self._nodes.ravel()
        upper_left, upper_right, lower_left, lower_right = (
            nodes[step:].take(index, mode=mode, out=scratch.like(f"node {place}", index, np.float32))
            for place, step in enumerate((0, 1, width, width + 1))
        )
        upper = _blend(upper_left, upper_right, right)
        lower = _blend(lower_left, lower_right, right)
        return _blend(upper, lower, down)


def _blend(first: Array, second: Array, share: Array) -> Array:
    """Return the value at `share` of the way from `first` to `second`, which may be overwritten."""
    second -= first
    blended = np.multiply(second, share, out=second if second.dtype == share.dtype else None)
    blended += first
    return blended


def _bicubics(dem: Dem, longitude: Array, latitude: Array, rings: Sequence[Ring]) -> Array:
    """Fit pixel coordinates as bicubics in east and north over each ring's outer radius.

    The coefficients are [stations, rings, (row, column), 16].
    """
    outer = np.array([ring.outer for ring in rings])[:, None, None]
    east, north = np.meshgrid(NODES, NODES, indexing="ij")
    own = longitude.reshape(-1, 1, 1, 1), latitude.reshape(-1, 1, 1, 1)
    row, column = dem.pixel(*travel(*own, np.arctan2(east, north), outer * np.hypot(east, north)))
    _, own_column = dem.pixel(*own)
    at_nodes = np.stack([row, dem.unwrapped(column, own_column)], axis=2)
    return (FIT @ at_nodes @ FIT.T).reshape(len(longitude), len(rings), 2, 16)


def _weighted_means(ground: Array, distance: Array) -> tuple[Array, Array]:
    """Return each sector's mean height and coverage, from `ground` [sectors, around, outward].

    A sample's area grows as its `distance`.
    """
    _, around, _ = ground.shape
    whole_area = around * distance.sum()
    volume = np.einsum("sao->so", ground, dtype=float) @ distance
    known_area = np.full(len(ground), whole_area)
    with_voids = np.flatnonzero(np.isnan(volume))
    if len(with_voids):
        samples = ground[with_voids]
        void = np.isnan(samples)
        samples[void] = 0
        known_area[with_voids] = (around - void.sum(axis=1)) @ distance
        volume[with_voids] = samples.sum(axis=1, dtype=float) @ distance
    return divide(volume, known_area), (known_area / whole_area).round(9)


def _ring_means(
    patch: Patch, ring: Ring, counts: tuple[int, int], bicubics: Array, scratch: _Scratch
) -> Array:
    """Return [(mean, coverage), stations, sectors], from `bicubics` [stations, (row, column), 16]."""
    outward, around = counts
    distance, on_rim, powers = _polar_terms(ring, outward, around)
    by_degree = (bicubics.swapaxes(0, 1)[:, :, None] * _BY_DEGREE) @ on_rim
    # Among many samples, the rounding of single precision averages out.
    kind = np.float32 if ring.sectors * around * outward > _MANY_SAMPLES else np.float64
    pixel = scratch.array("pixel", (2, len(bicubics), ring.sectors * around, outward), kind)
    np.matmul(by_degree.swapaxes(2, 3).astype(kind, order="C"), powers.astype(kind, order="C"), out=pixel)
    means = _weighted_means(patch.heights(pixel, scratch).reshape(-1, around, outward), distance)
    return np.reshape(means, (2, len(bicubics), ring.sectors))


def sector_means(patch: Patch, longitude: Array, latitude: Array, rings: Sequence[Ring]) -> Array:
    """Average the ground of a `patch` in the sectors of `rings` around each `longitude` and `latitude`.

    Returns [(mean height in metres, the share that has one), stations, sectors].
    """
    cells = patch.dem.cell_sides(longitude, latitude).min(axis=-1).tolist()
    bicubics = _bicubics(patch.dem, longitude, latitude, rings)
    scratch = _Scratch()
    of_rings = []
    for number, ring in enumerate(rings):
        counts = [ring.sample_counts(cell) for cell in cells]
        means = np.empty((2, len(cells), ring.sectors))
        for outward, around in set(counts):
            alike = np.flatnonzero([of_station == (outward, around) for of_station in counts])
            at_a_time = max(_BATCH_SAMPLES // (ring.sectors * outward * around), 1)
            for batch in batches(alike, at_a_time):
                means[:, batch] = _ring_means(
                    patch, ring, (outward, around), bicubics[batch, number], scratch
                )
        of_rings.append(means)
    return np.concatenate(of_rings, axis=2)
