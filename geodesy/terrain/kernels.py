"""The pull of rock columns that reach from a station's level to the ground, per unit of G x density.

The upward pull of a thin column is the difference of 1/distance to its two ends. Over a block, both ends
are sheets of mass, whose potential is expanded to second order about the centroid.

Lengths are in metres. Each `*_pulls` returns a list of [stations] arrays: the upward pull at the station
and, given the stations' `height`, also at half height, at sea level, averaged along the plumb line, and the
pull toward east and north.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import Array

_LEVEL_CURVES_BEYOND = 5000  # metres; nearer, the level sheet's drop is not felt at the station itself
_WIDE_RING = 25_000  # metres; unless the ring reaches this far, as one of coarse cells does
_SEA_LEVEL_WITHIN = 0.1  # metres; a shorter plumb line is too short to divide by


def _dot(first: Array, second: Array) -> Array:
    return np.einsum("ij,ij->i", first, second)


def _simpson(surface: Array, half: Array, foot: Array) -> Array:
    return (surface + 4 * half + foot) / 6


@dataclass(frozen=True)
class Blocks:
    """Arrays [stations, blocks], relative to each station; `rise` is the ground above its level.

    `footprint` is a block's mean variance in east and north, and `spread` its height variance less that.
    `tilt` is east x cov(east, height) + north x cov(north, height). `oblong` is the same form in the
    footprint's unequal part, and None for square cells. `drop` is how far the level surface curves away.
    """

    east: Array
    north: Array
    distance2: Array
    rise: Array
    area: Array
    spread: Array
    east_covariance: Array
    north_covariance: Array
    footprint: float
    oblong: Array | None
    drop: Array | None


class _Sheet(NamedTuple):
    """Per block: the mean of 1/distance over a sheet, and 1/distance of its centroid."""

    potential: Array
    inverse: Array


def _expanded(second_order: Array, inverse2: Array) -> _Sheet:
    """Return the sheet whose potential is (1 + second_order) / distance.

    Both arguments are overwritten, which saves two large temporaries.
    """
    inverse = np.sqrt(inverse2, out=inverse2)
    second_order *= inverse
    second_order += inverse
    return _Sheet(second_order, inverse)


def _sheet(blocks: Blocks, up: Array, spread: Array | float, triple_tilt: Array | None) -> _Sheet:
    """Expand the potential of sheets that lie `up` above the point.

    For a distance d, the term of second order is (1.5 spread up² + 3 tilt up + 1.5 oblong) / d⁴ - spread /
    2d².
    """
    inverse2: Array = up * up + blocks.distance2
    np.divide(1, inverse2, out=inverse2)
    term: Array = np.multiply(up, 1.5 * spread)
    if triple_tilt is not None:
        term += triple_tilt
    term *= up
    # `up` may be one column for all blocks, so the next two steps cannot be made in place.
    if blocks.oblong is not None:
        term = np.add(term, 1.5 * blocks.oblong)
    term = np.multiply(term, inverse2)
    term -= 0.5 * spread
    term *= inverse2
    return _expanded(term, inverse2)


def _level_sheet(blocks: Blocks, up: Array) -> _Sheet:
    """Expand the potential of sheets without relief, whose spread is the footprint's alone."""
    return _sheet(blocks, up, -blocks.footprint, None)


def _horizon_sheet(blocks: Blocks) -> _Sheet:
    """Return `_level_sheet` for up = 0, at half the cost."""
    inverse2 = 1 / blocks.distance2
    if blocks.oblong is None:
        term = inverse2 * (0.5 * blocks.footprint)
    else:
        term = (1.5 * blocks.oblong * inverse2 + 0.5 * blocks.footprint) * inverse2
    return _expanded(term, inverse2)


def _column_potential(blocks: Blocks, up: Array, inverse: Array, moment: Array | float) -> Array:
    """Return the sheet's mean of asinh(up / horizontal distance), but for a term that cancels."""
    reach = np.abs(up) + 1 / inverse
    reach = np.where(up < 0, blocks.distance2 / reach, reach)  # up + distance, without cancellation
    if blocks.oblong is not None:
        moment = moment + blocks.oblong * (reach + 1 / inverse) / (2 * reach * reach)
    return np.log(reach) - moment * (inverse * inverse * inverse)


class _View(NamedTuple):
    """The columns seen from a point on the plumb line: how far above it their ends lie, and their pull."""

    level_up: Array
    level_inverse: Array
    ground_up: Array
    ground_inverse: Array
    pull: Array


def _view_from(blocks: Blocks, depth: Array, ground_up: Array, triple_tilt: Array) -> _View:
    """View the columns from `depth` below the station, above which the ground lies by `ground_up`."""
    level_up = depth if blocks.drop is None else depth - blocks.drop
    ground_up = ground_up + depth
    level = _level_sheet(blocks, level_up)
    ground = _sheet(blocks, ground_up, blocks.spread, triple_tilt)
    pull = _dot(level.potential - ground.potential, blocks.area)
    return _View(level_up, level.inverse, ground_up, ground.inverse, pull)


def _potential_difference(
    blocks: Blocks, foot: _View, depth: Array, ground_up: Array, inverse: Array, moment: Array
) -> Array:
    """Return the columns' potential at the station less that at its foot, `depth` below.

    `ground_up`, `inverse` and `moment` are those of the ground sheet as seen from the station.
    """
    level_moment = -0.5 * blocks.footprint * foot.level_up
    potential = _column_potential(blocks, foot.level_up, foot.level_inverse, level_moment)
    ground_moment = moment + 0.5 * blocks.spread * depth
    potential -= _column_potential(blocks, foot.ground_up, foot.ground_inverse, ground_moment)
    potential += _column_potential(blocks, ground_up, inverse, moment)
    level_up = np.zeros_like(depth) if blocks.drop is None else -blocks.drop
    potential -= _column_potential(blocks, level_up, 1 / np.sqrt(blocks.distance2), 0.0)
    return _dot(potential, blocks.area)


def _sideways_pulls(blocks: Blocks, ground_up: Array, inverse: Array, moment: Array) -> list[Array]:
    """Return the pulls toward east and north, at the station."""
    cube = inverse * inverse * inverse
    radial = ground_up * inverse
    if blocks.drop is not None:
        radial = radial + blocks.drop / np.sqrt(blocks.distance2)
    radial = (radial / blocks.distance2 - 3 * moment * cube * inverse * inverse) * blocks.area
    cube *= blocks.area
    east = _dot(radial, blocks.east) + _dot(cube, blocks.east_covariance)
    north = _dot(radial, blocks.north) + _dot(cube, blocks.north_covariance)
    return [east, north]


def block_pulls(blocks: Blocks, height: Array | None, nearest: float, farthest: float = 0.0) -> list[Array]:
    """Sum the pulls of `blocks` of cells, to second order, on stations at `height` above sea level.

    `nearest` and `farthest` are about the range of the blocks' distances.
    """
    tilt = blocks.east * blocks.east_covariance
    tilt += blocks.north * blocks.north_covariance
    triple_tilt = 3 * tilt
    ground_up = blocks.rise if blocks.drop is None else blocks.rise - blocks.drop
    if blocks.drop is None or (nearest < _LEVEL_CURVES_BEYOND and farthest < _WIDE_RING):
        level = _horizon_sheet(blocks)
    else:
        level = _level_sheet(blocks, -blocks.drop)
    ground = _sheet(blocks, ground_up, blocks.spread, triple_tilt)
    surface = _dot(level.potential - ground.potential, blocks.area)
    if height is None:
        return [surface]

    depth = height.astype(np.float32)[:, None]
    half = _view_from(blocks, depth / 2, ground_up, triple_tilt).pull
    foot = _view_from(blocks, depth, ground_up, triple_tilt)
    moment = 0.5 * blocks.spread * ground_up + tilt
    # Simpson's rule will do for a plumb line that is short beside the blocks' distance.
    mean = _simpson(surface, half, foot.pull)
    tall = np.abs(height) > nearest / 1.5
    if tall.any():
        potential = _potential_difference(blocks, foot, depth, ground_up, ground.inverse, moment)
        mean[tall] = potential[tall] / height[tall]
    east, north = _sideways_pulls(blocks, ground_up, ground.inverse, moment)
    return [surface, half, foot.pull, mean, east, north]


def point_pulls(east: Array, north: Array, rise: Array, area: Array, height: Array | None) -> list[Array]:
    """Sum the pulls of thin columns at the nodes of a quadrature, on stations at `height`.

    Each lies `east` and `north` of its station, reaches up to `rise`, and stands for its `area`. All four are
    [stations, nodes].
    """
    distance2 = east * east + north * north

    def pull(depth: Array | float) -> Array:
        to_level = np.sqrt(distance2 + depth**2)
        to_ground = np.sqrt(distance2 + (rise + depth) ** 2)
        return _dot(1 / to_level - 1 / to_ground, area)

    surface = pull(0.0)
    if height is None:
        return [surface]

    depth = height.astype(rise.dtype)[:, None]
    half = pull(depth / 2)
    foot = pull(depth)
    distance = np.sqrt(distance2)
    at_foot = np.arcsinh((rise + depth) / distance) - np.arcsinh(depth / distance)
    at_station = np.arcsinh(rise / distance)
    mean = plumb_mean(_dot(at_station - at_foot, area), height, half)
    radial = area * rise / (distance2 * np.sqrt(distance2 + rise * rise))
    return [surface, half, foot, mean, _dot(radial, east), _dot(radial, north)]


def plumb_mean(potential: Array, height: Array, half: Array) -> Array:
    """Return the mean pull along the plumb line: the difference of `potential` over the `height`.

    A station at sea level gets `half`, the pull at half height.
    """
    short = np.abs(height) < _SEA_LEVEL_WITHIN
    return np.where(short, half, potential / np.where(short, 1, height))


class _Edges:
    """The edges of cells, [stations, cells, edges]. Each points toward (`east`, `north`), passes the station
    at the distance `across`, and runs between the two ends in `along`, [2, ...]."""

    def __init__(self, corner_east: Array, corner_north: Array) -> None:
        step_east = np.roll(corner_east, -1, axis=-1) - corner_east
        step_north = np.roll(corner_north, -1, axis=-1) - corner_north
        length = np.hypot(step_east, step_north)
        self.east = step_east / length
        self.north = step_north / length
        across = corner_east * self.north - corner_north * self.east
        self.across = np.where(np.abs(across) < 1e-9, 1e-9, across)
        start = corner_east * self.east + corner_north * self.north
        self.along = np.array([start, start + length])

    def _terms(self, up: Array) -> tuple[Array, Array, Array]:
        """Return at either end the distance, ∫ds/distance along the edge, and the sheet's antiderivative."""
        offset2 = self.across**2 + up**2
        distance = np.sqrt(offset2 + self.along**2)
        sideways = np.arcsinh(self.along / np.sqrt(offset2))
        solid_angle = np.arctan(self.across * self.along / (offset2 + np.abs(up) * distance))
        return distance, sideways, self.across * sideways - np.abs(up) * solid_angle

    def sheet(self, up: Array) -> Array:
        """Return ∫dA/distance over the triangle between each edge and the plumb line, at the height `up`."""
        _, _, sheet = self._terms(up)
        return sheet[1] - sheet[0]

    def sheet_and_wall(self, up: Array) -> tuple[Array, Array]:
        """Return `sheet`, and the same integral over each edge's wall from the point's level to `up`."""
        distance, sideways, sheet = self._terms(up)
        wall = self.along * np.arcsinh(up / np.hypot(self.across, self.along)) + up * sideways
        wall -= self.across * np.arctan(self.along * up / (self.across * distance))
        return sheet[1] - sheet[0], wall[1] - wall[0]


def _total(per_edge: Array) -> Array:
    return per_edge.sum(axis=(1, 2))


def prism_pulls(east: Array, north: Array, rise: Array, height: Array | None) -> list[Array]:
    """Sum the exact pulls of flat-topped prisms, edge by edge, on stations at `height`.

    `east` and `north` are [stations, cells, corners], anticlockwise; `rise` is [stations, cells].
    """
    edges = _Edges(east, north)
    top = rise[..., None]
    horizon = edges.sheet(0 * top)
    if height is None:
        return [_total(horizon - edges.sheet(top))]

    sheet, wall = edges.sheet_and_wall(top)
    surface = _total(horizon - sheet)
    depth = height[:, None, None]
    half = _total(edges.sheet(depth / 2) - edges.sheet(top + depth / 2))
    level_sheet, level_wall = edges.sheet_and_wall(depth)
    ground_sheet, ground_wall = edges.sheet_and_wall(top + depth)
    foot = _total(level_sheet - ground_sheet)
    # A body's potential is half the sum, over its faces, of the face's distance times its own potential.
    walls = edges.across * (level_wall - ground_wall + wall)
    faces = walls + depth * level_sheet - (top + depth) * ground_sheet + top * sheet
    mean = plumb_mean(_total(faces) / 2, height, half)
    return [surface, half, foot, mean, -_total(wall * edges.north), _total(wall * edges.east)]
