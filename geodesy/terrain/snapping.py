"""Moves roughly located benchmarks to the nearest ground of their height."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..errors import check_size
from ..progress import SILENT, Progress
from .attraction import GREATEST_BEND
from .dem import Dem

_MOST_CELLS = 4_200_000
_CORNERS = np.array([[0, 0, 1, 1], [0, 1, 1, 0]])  # as (row, column), once round a square of four nodes


def _contour_points(above: Array, own: Array, steps: Array) -> Array:
    """Return the point nearest to `own` on each piece of the contour above = 0: [(row, column), pieces]."""
    rows, columns = above.shape
    squares = np.indices((rows - 1, columns - 1), dtype=np.int64).reshape(2, -1)
    corner_row, corner_column = squares[:, :, None] + _CORNERS[:, None]
    values = above[corner_row, corner_column]
    following = np.roll(values, -1, axis=1)
    changes_sign = (values > 0) != (following > 0)
    is_whole = np.isfinite(values.sum(axis=1, keepdims=True))
    square, edge = np.nonzero(changes_sign & is_whole)
    share = values[square, edge] / (values - following)[square, edge]
    crossing = squares[:, square] + _CORNERS[:, edge] * (1 - share) + _CORNERS[:, (edge + 1) % 4] * share

    # The contour enters and leaves each square, so the crossings come in pairs.
    start = crossing[:, ::2]
    step = crossing[:, 1::2] - start
    to_own = steps @ (own[:, None] - start)
    along = steps @ step
    nearest = (to_own * along).sum(axis=0) / ((along * along).sum(axis=0) + 1e-12)
    return start + step * np.clip(nearest, 0, 1)


def _snap_one(dem: Dem, pixel: Array, steps: Array, height: float, distance: float) -> Array:
    """Return one station's new (row, column). `steps` is as from `Dem.ground_steps`."""
    cells_per_metre = np.linalg.norm(np.linalg.inv(steps), axis=1)
    half = np.ceil(distance * cells_per_metre).astype(np.int64) + 1
    check_size(4 * half.prod(), _MOST_CELLS, "cells around each station", "Lower SNAP.")
    corner = np.floor(pixel).astype(np.int64) - half
    shape = 2 * half + 2
    above = dem.read(*corner.tolist(), *shape.tolist()) - np.float32(height)  # alike in numpy 1 and 2
    own = pixel - corner

    def metres_to(points: Array) -> Array:
        return np.linalg.norm(steps @ (points - own[:, None]), axis=0)

    on_contour = _contour_points(above, own, steps)
    on_level_ground = np.array(np.nonzero(above == 0))
    for points in (on_contour, on_level_ground):
        away = metres_to(points)
        if away.min(initial=np.inf) <= distance:
            return corner + points[:, away.argmin()]

    # A summit or a pass may lie a little beyond every cell: then the cell that comes nearest will do.
    nodes = np.indices(above.shape, dtype=np.int64).reshape(2, -1)
    away = metres_to(nodes)
    misfit = np.nan_to_num(np.abs(above).ravel(), nan=np.inf)
    misfit = np.where(away <= distance, misfit, np.inf)
    best = (misfit + away / 1000).argmin()  # of equal cells, the nearest
    own_misfit = abs(dem.interpolate(*pixel[:, None]).item() - height)
    is_no_better = misfit[best] > own_misfit - 0.01
    if is_no_better or misfit[best] > GREATEST_BEND:
        return pixel
    return corner + nodes[:, best]


def snap(
    dem: Dem, longitude: Array, latitude: Array, height: Array, distance: float, progress: Progress = SILENT
) -> list[Array]:
    """Move stations to the nearest ground of `dem` that has their `height` in metres.

    `longitude` and `latitude` are WGS84 degrees, [stations], and so are the results. A station without a
    height, or with no such ground within `distance` metres, stays.
    """
    row, column = dem.pixel(longitude, latitude)
    steps = dem.ground_steps(row, column)
    ground = dem.interpolate(row, column, progress.part(0, 0.2))
    on_ground = np.abs(ground - height) < 1e-3
    to_move = np.flatnonzero(dem.contains(row, column) & np.isfinite(height) & ~on_ground)
    pixel = np.array([row, column])
    moved = pixel.copy()
    for station in progress.part(0.2, 1).each(list(to_move)):
        moved[:, station] = _snap_one(dem, pixel[:, station], steps[station], height[station], distance)
    stays = (moved == pixel).all(axis=0)
    new_longitude, new_latitude = dem.position(*moved)
    return [np.where(stays, longitude, new_longitude), np.where(stays, latitude, new_latitude)]
