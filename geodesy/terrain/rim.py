"""The blocks of a ring, and what is kept of those that the circle's rim cuts.

A table of blocks is an array [FIELDS, ...] in metres. A block's `footprint` is the covariance matrix of east
and north over it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Array

# The rows of a table of blocks. The area is that with heights; the rest is as in `kernels.Blocks`.
FIELDS = 7
EAST, NORTH, HEIGHT, AREA, SPREAD, EAST_COVARIANCE, NORTH_COVARIANCE = range(FIELDS)
IN_PLANE = slice(EAST, NORTH + 1)
IN_SPACE = slice(EAST, HEIGHT + 1)
COVARIANCES = slice(EAST_COVARIANCE, NORTH_COVARIANCE + 1)

_FACING = 0.3  # the least cosine between the radius and the side of a block on which its void lies
_SHARE_NOISE = 0.02  # by so much the steps of the cells and the bow of the rim blur a block's shares


class Voids(NamedTuple):
    """Per block: its `whole_area`, whether only a part has heights, and that part's `offset` from the
    middle, [(east, north), blocks]."""

    whole_area: Array
    is_partial: Array
    offset: Array


def oblong(footprint: Array, east: Array, north: Array) -> Array | None:
    """Return `Blocks.oblong` of blocks with this `footprint` at `east` and `north`; None if square."""
    (east_variance, sheared), (_, north_variance) = footprint.tolist()
    unequal = (east_variance - north_variance) / 2
    if np.hypot(unequal, sheared) < 0.005 * east_variance:
        return None
    return unequal * (east * east - north * north) + (2 * sheared) * east * north


def cut_at_rim(values: Array, distance2: Array, radius: float, footprint: Array, partly: bool) -> Array:
    """Keep of each block what lies within `radius` metres, in place, and return that share.

    `values` is the table of blocks with this `footprint`, and `distance2` their squared distance. Unless
    `partly`, a block counts whole or not at all, as flat cells do.
    """
    east, north, rise, area, _, east_covariance, north_covariance = values
    distance = np.sqrt(distance2)
    if not partly:
        inside = (distance <= radius).astype(np.float32)
        area *= inside
        return inside

    # Seen along the radius, a block is a strip of the same variance.
    variance: Array | float = float(np.trace(footprint)) / 2
    unequal = oblong(footprint, east, north)
    if unequal is not None:
        variance = variance + unequal / distance2
    width = (12 * variance) ** 0.5
    rim = radius - variance / (2 * radius)  # on average, as the circle curves away across the block
    inside = np.minimum(np.maximum((rim - distance) / width + 0.5, 0), 1)
    area *= inside

    # The centroid of what is left lies nearer, and up or down the block's slope.
    shift = (inside - 1) * (width / 2) / distance
    rise += shift * (east * east_covariance + north * north_covariance) / variance
    scale = shift + 1
    east *= scale
    north *= scale
    distance2 *= scale * scale
    return inside


def _share_within(gap: Array, sides: Array) -> Array:
    """Return the share of parallelograms before a line `gap` beyond their middles.

    `sides` [2, blocks] are their sides as measured across that line.
    """
    first, second = np.maximum(sides, 1e-3 * sides.max(axis=0))

    def corner(offset: Array) -> Array:
        return np.maximum(gap + offset / 2, 0) ** 2

    outer_corners = corner(first + second) + corner(-first - second)
    inner_corners = corner(first - second) + corner(second - first)
    return (outer_corners - inner_corners) / (2 * first * second)


def spare_outer_voids(values: Array, index: Array, voids: Voids, radius: float, steps: Array) -> None:
    """Make whole, in place, the blocks on the rim whose void lies beyond it, since the cut takes that part.

    `values` [FIELDS, stations, blocks] are the blocks `index` as seen from the stations, `voids` are those of
    their window, and `radius` is the rim's. `steps` is metres per block, [(east, north), (per row, per
    column)].
    """
    flat = values.reshape(FIELDS, -1)
    entry = np.flatnonzero(voids.is_partial.take(index, mode="wrap"))
    diagonal = np.linalg.norm(steps)
    away = np.sqrt(flat[EAST].take(entry) ** 2 + flat[NORTH].take(entry) ** 2)
    entry = entry[np.abs(away - radius) < diagonal]
    block = index.take(entry)
    offset = voids.offset.take(block, axis=1)
    middle = flat[IN_PLANE].take(entry, axis=1).astype(float) - offset
    distance = np.maximum(np.sqrt((middle**2).sum(axis=0)), 1e-9)
    outward = middle / distance
    variance = (steps**2).sum() / 24
    gap = radius - variance / (2 * radius) - distance
    inside = _share_within(gap, np.abs(np.einsum("ak,an->kn", steps, outward)))
    faces_outward = (offset * outward).sum(axis=0) < -_FACING * np.sqrt((offset**2).sum(axis=0))
    spared = np.flatnonzero(faces_outward & (inside < 1 - 1e-6))

    entry = entry[spared]
    whole_area = voids.whole_area[block[spared]]
    known = flat[AREA, entry] / whole_area
    needed = np.maximum(inside[spared] - _SHARE_NOISE, 1e-9)
    slope = flat[COVARIANCES, entry] / variance
    flat[AREA, entry] = whole_area * np.minimum(known / needed, 1)
    flat[HEIGHT, entry] -= (slope * offset[:, spared]).sum(axis=0)
    flat[IN_PLANE, entry] = middle[:, spared]
