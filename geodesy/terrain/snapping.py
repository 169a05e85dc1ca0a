"""Moves roughly located benchmarks to the nearest ground of their height."""

from __future__ import annotations

import numpy as np

from ..arrays import Array
from ..errors import check_size
from ..progress import SILENT, Progress
from .attraction import GREATEST_BEND
from .dem import Dem


def _contour_points(above: Array, own: Array, steps: Array) -> Array:
    """For each piece of the contour above = 0, its point nearest to `own`: [(row, column), pieces]."""
    row, column = np.indices((above.shape[0] - 1, above.shape[1] - 1)).reshape(2, -1)
    corners = np.array([[0, 0, 1, 1], [0, 1, 1, 0]])
    values = above[row[:, None] + corners[0], column[:, None] + corners[1]]
    following = np.roll(values, -1, axis=1)
    cell, edge = np.nonzero(
        ((values > 0) != (following > 0)) & np.isfinite(values.sum(axis=1, keepdims=True))
    )
    share = values[cell, edge] / (values - following)[cell, edge]
    crossing = (
        np.array([row[cell], column[cell]])
        + corners[:, edge] * (1 - share)
        + corners[:, (edge + 1) % 4] * share
    )
    start, step = crossing[:, ::2], crossing[:, 1::2] - crossing[:, ::2]
    to_own, along = steps @ (own[:, None] - start), steps @ step
    return start + step * np.clip((to_own * along).sum(axis=0) / ((along * along).sum(axis=0) + 1e-12), 0, 1)


def _snap_one(dem: Dem, pixel: Array, steps: Array, height: float, distance: float) -> Array:
    half = np.ceil(distance * np.linalg.norm(np.linalg.inv(steps), axis=1)).astype(int) + 1
    check_size(4 * half.prod(), 4_200_000, "cells around each station", "Lower SNAP.")
    corner = np.floor(pixel).astype(int) - half
    above, own = dem.read(*corner.tolist(), *(2 * half + 2).tolist()) - height, pixel - corner
    for points in (_contour_points(above, own, steps), np.array(np.nonzero(above == 0))):
        away = np.linalg.norm(steps @ (points - own[:, None]), axis=0)
        if away.min(initial=np.inf) <= distance:
            return corner + points[:, away.argmin()]
    # A summit or a pass may lie a little beyond every cell: then the cell that comes nearest will do.
    nodes = np.indices(above.shape).reshape(2, -1)
    away = np.linalg.norm(steps @ (nodes - own[:, None]), axis=0)
    misfit = np.where(away <= distance, np.nan_to_num(np.abs(above).ravel(), nan=np.inf), np.inf)
    best = (misfit + away / 1000).argmin()
    here = abs(dem.interpolate(pixel[:1], pixel[1:])[0] - height)
    return (
        corner + nodes[:, best] if misfit[best] <= GREATEST_BEND and not misfit[best] > here - 0.01 else pixel
    )


def snap(
    dem: Dem, longitude: Array, latitude: Array, height: Array, distance: float, progress: Progress = SILENT
) -> list[Array]:
    """New longitudes and latitudes. A station without a height, or with no such ground near, stays."""
    pixel = np.array(dem.pixel(longitude, latitude))
    steps, moved = dem.ground_steps(*pixel), pixel.copy()
    off_ground = ~(np.abs(dem.interpolate(pixel[0], pixel[1], progress.part(0, 0.2)) - height) < 1e-3)
    for station in progress.part(0.2, 1).each(
        list(np.flatnonzero(dem.contains(*pixel) & np.isfinite(height) & off_ground))
    ):
        moved[:, station] = _snap_one(dem, pixel[:, station], steps[station], height[station], distance)
    stays = (moved == pixel).all(axis=0)
    return [np.where(stays, old, new) for old, new in zip((longitude, latitude), dem.position(*moved))]
