"""Rays cut into legs that fit one DEM window, each a cubic in pixel coordinates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, batches, ragged
from ..errors import check_size
from ..progress import SILENT
from .dem import Dem
from .rays import Rays

MOST_LEGS = 20_000_000
LEG_CELLS = 512
_LEG_METRES = 20_000  # a cubic follows the geodesic to a millimetre over this length
_BATCH_LEGS = 15_000
_CUBIC_NODES = np.linspace(0, 1, 4)
_CUBIC_FIT = np.linalg.inv(np.vander(_CUBIC_NODES, increasing=True)).T


@dataclass(frozen=True)
class Legs:
    """Per leg, in the order of the rays: its `ray`, and the `start` and `span` of its t.

    `rows` and `columns` are [legs, 4], the pixel coordinates at four evenly spaced nodes.
    """

    ray: Array
    start: Array
    span: Array
    rows: Array
    columns: Array


def cubic_basis(share: Array) -> Array:
    """Return the weights of a leg's four nodes at each `share` of its length, [4, shares]."""
    return _CUBIC_FIT @ np.vander(share, 4, increasing=True).T


def cells_long(rows: Array, columns: Array) -> Array:
    """Return a bound on the cells that each leg passes along either axis.

    `rows` and `columns` are its nodes'. The whole leg is taken to be as quick as its quickest third.
    """
    per_third = np.maximum(np.abs(np.diff(rows)), np.abs(np.diff(columns)))
    return 3.1 * per_third.max(axis=1)


def _node_pixels(dem: Dem, rays: Rays, ray: Array, start: Array, span: Array) -> tuple[Array, Array]:
    """Return the rows and columns of the four nodes of each leg, [legs, 4]."""
    t = start[:, None] + span[:, None] * _CUBIC_NODES
    rows = np.empty(t.shape)
    columns = np.empty(t.shape)

    def place(batch: Array) -> None:
        rows[batch], columns[batch] = dem.pixel(*rays.position(ray[batch, None], t[batch]))

    SILENT.in_threads(place, batches(np.arange(len(ray)), _BATCH_LEGS))
    return rows, dem.unwrapped(columns, near=columns[:, :1])


def cut_into_legs(dem: Dem, rays: Rays, margin: Array, chosen: Array) -> Legs:
    """Cut the `rays` with the indices `chosen` into legs on the grid of `dem`.

    The share `margin` [rays] is left out at either end.
    """
    whole_span = 1 - 2 * margin[chosen]
    rows, columns = _node_pixels(dem, rays, chosen, margin[chosen], whole_span)
    needed = np.ceil(np.fmax(cells_long(rows, columns) / LEG_CELLS, rays.length[chosen] / _LEG_METRES))
    check_size(needed.sum(), MOST_LEGS, "pieces of sight", "Use a coarser DEM or shorter sights.")
    count = needed.astype(np.int64)
    item, number = ragged(count)
    ray = chosen[item]
    span = (whole_span / count)[item]
    start = margin[ray] + number * span
    # A ray of one leg has its nodes already.
    rows = rows[item]
    columns = columns[item]
    cut = count[item] > 1
    rows[cut], columns[cut] = _node_pixels(dem, rays, ray[cut], start[cut], span[cut])
    return Legs(ray, start, span, rows, columns)
