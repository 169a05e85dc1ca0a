"""Rough places on a local grid for stations that have none, good enough to draw their network."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from .arrays import Array, fill, groups
from .numbering import line_keys, number_rows

_MOST_SETUPS = 1000
_PIVOTS = 30
_SMOOTHING_STEPS = 60


def sketch(count: int, start: Array, end: Array, length: Array, direction: Array, setup: Array) -> Array:
    """Lay out `count` stations from the lines `start` to `end`, as [stations, (east, north)].

    The places are in the unit of `length`, and NaN for a station on no line. `direction` is clockwise in
    radians, from a zero that the lines of one `setup` share. Without directions, the places only keep the
    lengths as well as they can, so the sketch may be mirrored or bent.
    """
    usual = float(np.nanmedian(length)) if np.isfinite(length).any() else 100.0
    lines = number_rows(line_keys(start, end))
    longest = np.full(len(lines), np.nan)
    np.fmax.at(longest, lines.number, length)
    line_length = np.maximum(fill(longest, usual), 1e-3 * usual)
    graph = coo_matrix((line_length, (start[lines.first], end[lines.first])), (count, count)).tocsr()
    _, part = connected_components(graph, directed=False)
    places = np.full(count, np.nan, dtype=complex)
    east = 0.0
    for rows in groups(part[start]):
        members = np.unique(np.r_[start[rows], end[rows]])
        rays = longest[lines.number[rows]] * np.exp(1j * (np.pi / 2 - direction[rows]))
        layout = _by_directions(count, start[rows], end[rows], rays, setup[rows])[members]
        if np.isnan(layout).any():
            layout = _by_lengths(graph[members][:, members])
        places[members] = layout - layout.real.min() + east
        east = places[members].real.max() + usual
    return np.column_stack([places.real, np.where(np.isnan(places), np.nan, places.imag)])


def _by_directions(count: int, start: Array, end: Array, rays: Array, setup: Array) -> Array:
    """Place the stations by polar `rays`, as east + i north.

    Each setup is turned to fit the points that it shares with those before it.
    """
    places = np.full(count, np.nan, dtype=complex)
    rows = np.flatnonzero(np.isfinite(rays))
    if not len(rows):
        return places
    figures = []
    setups = groups(number_rows(start[rows], setup[rows]).number)
    for members in setups[:_MOST_SETUPS]:
        own = rows[members]
        targets, first = np.unique(end[own], return_index=True)
        figures.append((np.r_[start[own[0]], targets], np.r_[0, rays[own][first]]))
    places[start[rows[0]]] = 0
    while figures:
        shared = [np.isfinite(places[points]).sum() for points, _ in figures]
        if not max(shared):
            break
        points, local = figures.pop(int(np.argmax(shared)))
        known = np.isfinite(places[points])
        middle = places[points[known]].mean()
        local = local - local[known].mean()
        turn = np.angle(np.vdot(local[known], places[points[known]] - middle))
        places[points[~known]] = middle + local[~known] * np.exp(1j * turn)
    return places


def _by_lengths(graph: coo_matrix) -> Array:
    """Place the stations by the lines' lengths alone, as east + i north.

    Multidimensional scaling of the shortest routes to some pivots comes first, then springs along the lines.
    """
    count = graph.shape[0]
    pivots = np.unique(np.linspace(0, count - 1, _PIVOTS).astype(np.int64))
    squares = dijkstra(graph, directed=False, indices=pivots).T ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1, keepdims=True) + squares.mean()
    axes, sizes, _ = np.linalg.svd(centred, full_matrices=False)
    places = (axes[:, :2] * np.sqrt(sizes[:2])) @ np.array([1, 1j])
    lines = graph.tocoo()
    places *= lines.data.sum() / np.abs(places[lines.col] - places[lines.row]).sum()
    degree = np.bincount(np.r_[lines.row, lines.col], minlength=count)
    for _ in range(_SMOOTHING_STEPS):
        along = places[lines.col] - places[lines.row]
        stretch = (along - lines.data * np.exp(1j * np.angle(along))) / 2
        pull = np.zeros(count, dtype=complex)
        np.add.at(pull, lines.row, stretch)
        np.add.at(pull, lines.col, -stretch)
        places += pull / degree
    return places
