"""The pull of rock columns that reach from a station's level to the ground, per unit of G x density.

The upward pull of a thin column is the difference of 1/distance to its two ends. Over a block, both ends
are sheets of mass, whose potential is expanded to second order about the centroid.

Every function returns [stations] rows: the upward pull at the station and, with `height`, also at half
height, at sea level, averaged along the plumb line, and the pull toward east and north.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array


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


def _sheet(
    blocks: Blocks, up: Array | None, spread: Array | float, tilt: Array | None
) -> tuple[Array, Array]:
    """Mean of 1/distance over sheets `up` above the point, and 1/distance of their centroids."""
    term: Array
    inverse2: Array
    if up is None:
        inverse2 = 1 / blocks.distance2
        term = (
            inverse2 * (-0.5 * spread)
            if blocks.oblong is None
            else (1.5 * blocks.oblong * inverse2 - 0.5 * spread) * inverse2
        )
    else:
        inverse2 = up * up + blocks.distance2
        np.divide(1, inverse2, out=inverse2)
        term = np.multiply(up, 1.5 * spread)
        if tilt is not None:
            term += tilt
        term *= up
        if blocks.oblong is not None:
            term = np.add(term, 1.5 * blocks.oblong)
        term = np.multiply(term, inverse2)
        term -= 0.5 * spread
        term *= inverse2
    inverse = np.sqrt(inverse2, out=inverse2)
    term *= inverse
    term += inverse
    return term, inverse


def _column_potential(blocks: Blocks, up: Array, inverse: Array, moment: Array | float) -> Array:
    """Mean over the sheet of asinh(up / horizontal distance), up to a term that cancels between ends."""
    reach = np.abs(up) + 1 / inverse
    reach = np.where(up < 0, blocks.distance2 / reach, reach)
    if blocks.oblong is not None:
        moment = moment + blocks.oblong * (reach + 1 / inverse) / (2 * reach * reach)
    return np.log(reach) - moment * (inverse * inverse * inverse)


def block_pulls(blocks: Blocks, height: Array | None, nearest: float) -> list[Array]:
    """`nearest` is about the least distance of any block."""
    tilt = blocks.east * blocks.east_covariance
    tilt += blocks.north * blocks.north_covariance
    triple_tilt, drop, area = 3 * tilt, blocks.drop, blocks.area
    ground = blocks.rise if drop is None else blocks.rise - drop
    # At the station itself the level sheet's drop is of second order, and felt only far away.
    level_sheet, _ = _sheet(
        blocks, None if drop is None or nearest < 5000 else -drop, -blocks.footprint, None
    )
    ground_sheet, inverse = _sheet(blocks, ground, blocks.spread, triple_tilt)
    pulls = [_dot(level_sheet - ground_sheet, area)]
    if height is None:
        return pulls
    depth = height.astype(np.float32)[:, None]
    for down in (depth / 2, depth):
        level_up, ground_up = down if drop is None else down - drop, ground + down
        level_sheet, level_inverse = _sheet(blocks, level_up, -blocks.footprint, None)
        ground_sheet, ground_inverse = _sheet(blocks, ground_up, blocks.spread, triple_tilt)
        pulls.append(_dot(level_sheet - ground_sheet, area))
    mean, moment = _simpson(*pulls), 0.5 * blocks.spread * ground + tilt
    tall = np.abs(height) > nearest / 1.5
    if tall.any():
        potential = _column_potential(blocks, level_up, level_inverse, -0.5 * blocks.footprint * level_up)
        potential -= _column_potential(
            blocks, ground_up, ground_inverse, moment + 0.5 * blocks.spread * depth
        )
        potential += _column_potential(blocks, ground, inverse, moment)
        level_up = np.zeros_like(depth) if drop is None else -drop
        potential -= _column_potential(blocks, level_up, 1 / np.sqrt(blocks.distance2), 0.0)
        mean[tall] = _dot(potential, area)[tall] / height[tall]
    cube = inverse * inverse * inverse
    radial = ground * inverse if drop is None else ground * inverse + drop / np.sqrt(blocks.distance2)
    radial = (radial / blocks.distance2 - 3 * moment * cube * inverse * inverse) * area
    cube *= area
    east = _dot(radial, blocks.east) + _dot(cube, blocks.east_covariance)
    return [*pulls, mean, east, _dot(radial, blocks.north) + _dot(cube, blocks.north_covariance)]


def point_pulls(east: Array, north: Array, rise: Array, area: Array, height: Array | None) -> list[Array]:
    """Thin columns at the nodes of a quadrature."""
    distance2 = east * east + north * north

    def pull(depth: Array | float) -> Array:
        return _dot(1 / np.sqrt(distance2 + depth**2) - 1 / np.sqrt(distance2 + (rise + depth) ** 2), area)

    pulls = [pull(0.0)]
    if height is None:
        return pulls
    depth, distance = height.astype(rise.dtype)[:, None], np.sqrt(distance2)
    pulls += [pull(depth / 2), pull(depth)]
    potential = (
        np.arcsinh(depth / distance) - np.arcsinh((rise + depth) / distance) + np.arcsinh(rise / distance)
    )
    radial = area * rise / (distance2 * np.sqrt(distance2 + rise * rise))
    return [
        *pulls,
        plumb_mean(_dot(potential, area), height, pulls[1]),
        _dot(radial, east),
        _dot(radial, north),
    ]


def plumb_mean(potential: Array, height: Array, half: Array) -> Array:
    """The potential difference over the height; for a station at sea level, the pull at half height."""
    short = np.abs(height) < 0.1
    return np.where(short, half, potential / np.where(short, 1, height))


def prism_pulls(east: Array, north: Array, rise: Array, height: Array | None) -> list[Array]:
    """Exact flat-topped prisms. `east` and `north` are [stations, cells, corners], anticlockwise."""
    step_east, step_north = np.roll(east, -1, axis=-1) - east, np.roll(north, -1, axis=-1) - north
    length = np.hypot(step_east, step_north)
    step_east, step_north = step_east / length, step_north / length
    # Each edge lies `across` from the station and runs from along[0] to along[1].
    across = east * step_north - north * step_east
    across = np.where(np.abs(across) < 1e-9, 1e-9, across)
    along = east * step_east + north * step_north
    along, top = np.array([along, along + length]), rise[..., None]

    def integrals(up: Array, with_wall: bool) -> tuple[Array, Array]:
        """Per edge, ∫dA/distance over its triangle at height `up`, and over its wall up to there."""
        offset2 = across**2 + up**2
        distance, sideways = np.sqrt(offset2 + along**2), np.arcsinh(along / np.sqrt(offset2))
        sheet = across * sideways - np.abs(up) * np.arctan(across * along / (offset2 + np.abs(up) * distance))
        wall = sheet
        if with_wall:
            wall = along * np.arcsinh(up / np.hypot(across, along)) + up * sideways
            wall -= across * np.arctan(along * up / (across * distance))
        return sheet[1] - sheet[0], wall[1] - wall[0]

    def total(values: Array) -> Array:
        return values.sum(axis=(1, 2))

    sheet, wall = integrals(top, height is not None)
    pulls = [total(integrals(0 * top, False)[0] - sheet)]
    if height is None:
        return pulls
    depth = height[:, None, None]
    pulls.append(total(integrals(depth / 2, False)[0] - integrals(top + depth / 2, False)[0]))
    (level_sheet, level_wall), (ground_sheet, ground_wall) = (
        integrals(depth, True),
        integrals(top + depth, True),
    )
    pulls.append(total(level_sheet - ground_sheet))
    volume = across * (level_wall - ground_wall + wall) + depth * level_sheet - (top + depth) * ground_sheet
    mean = plumb_mean(total(volume + top * sheet) / 2, height, pulls[1])
    return [*pulls, mean, -total(wall * step_north), total(wall * step_east)]
